import math
from dataclasses import replace

import ezdxf
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from dcflp_gui.editing import commands, floor_commands
from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.floor import read_underlay
from dcflp_gui.reports.formats import export
from dcflp_gui.views.canvas import texts
from tests.dcflp_gui.floor_cases import RECTANGLE, STADIUM_LENGTH, column, drawn, hall, plant

LEFT = Qt.MouseButton.LeftButton


class Drafter:
    """Works on the floor, by its own coordinates, with a grid of 1."""

    def __init__(self, user):
        self.user, self.toolbox = user, user.canvas.toolbox

    def open(self, project):
        self.user.document.open(replace(project, floor=replace(project.floor, grid=1.0)))
        self.user.canvas.repaint()

    def choose(self, name):
        self.toolbox.choose(name)
        QTest.qWait(1)
        self.user.canvas.repaint()

    def at(self, point):
        return self.user.pixel(self.user.canvas.stage.floor_view.pixel(complex(point)))

    def point(self, point):
        QTest.mouseMove(self.user.canvas, self.at(point))
        QTest.qWait(1)
        self.user.canvas.repaint()

    def click(self, *points):
        for point in points:
            self.point(point)
            QTest.mouseClick(self.user.canvas, LEFT, pos=self.at(point))

    def drag(self, start, end):
        self.user.drag(self.at(start), self.at(end))

    def note(self):
        return [text for text, _ in self.toolbox.note()]

    def one_step(self, act, *arguments):
        """What `act` makes of the project, after checking that Undo takes all of it back."""
        document = self.user.document
        before, steps = document.project, document.undo_stack.index()
        act(*arguments)
        after = document.project
        assert document.undo_stack.index() == steps + 1, self.toolbox.refusal
        document.undo()
        assert document.project == before
        document.redo()
        assert document.project == after
        return after


@pytest.fixture
def drafter(user):
    drafter = Drafter(user)
    drafter.open(plant(drawn(RECTANGLE), obstacles=[column(25 - 2j)]))
    return drafter


def corners(project):
    return [at for at, _ in project.floor.track.corners]


def middles(project):
    return project.footprints().middles


def test_a_track_is_drawn_on_a_bare_floor_with_snapping_and_a_live_length(user):
    drafter = Drafter(user)
    drafter.open(user.project)
    drafter.choose("draw")
    drafter.click(1.2 + 0.9j, 17.8 + 1.1j, 5 + 5j)
    user.press("Backspace")
    drafter.point(18.1 + 9.8j)
    assert drafter.note()[:2] == ["This leg 9 m", "In all 26 m"]
    drafter.click(18.1 + 9.8j, 0.9 + 10.2j)
    project = drafter.one_step(drafter.click, 1 + 1j)
    assert corners(project) == [1 + 1j, 18 + 1j, 18 + 10j, 1 + 10j]
    assert (project.track.placement, project.track.length) == ("free", 52)
    assert drafter.toolbox.name == "machines"


def test_a_click_where_the_first_corner_was_clicked_closes_the_track(user):
    drafter = Drafter(user)
    drafter.open(user.project)
    drafter.choose("draw")
    first = 1.45 + 1.45j
    drafter.click(first, 18 + 1j, 18 + 10j, 1 + 10j)
    drafter.point(first)
    assert not drafter.toolbox.tool.is_near(1 + 1j)  # The grid has taken the corner out of reach.
    project = drafter.one_step(drafter.click, first)
    assert corners(project) == [1 + 1j, 18 + 1j, 18 + 10j, 1 + 10j] and project.floor.track.closed


def test_a_track_and_an_obstacle_are_drawn_by_keyboard_alone(user):
    drafter = Drafter(user)
    drafter.open(user.project)
    drafter.choose("draw")
    for key, steps in (("Right", 0), ("Right", 12), ("Up", 8), ("Left", 12)):
        user.press(*[key] * steps, "Space")
    first, *others = corners(drafter.one_step(user.press, "Return"))
    assert [each - first for each in others] == [12, 12 + 8j, 8j]
    drafter.choose("obstacles")
    user.press("Shift+Right", "Esc")
    assert (user.steps, drafter.toolbox.name) == (1, "obstacles")
    project = drafter.one_step(user.press, "Shift+Right", "Right", "Up", "Space")
    first, *others = project.floor.obstacles[0].points
    assert [each - first for each in others] == [2, 2 + 1j, 1j]


def test_a_slanting_leg_snaps_to_a_right_angle_and_a_row_stays_open(drafter, user):
    drafter.open(plant(drawn(RECTANGLE, closed=False)))
    drafter.choose("draw")
    drafter.click(0, 12 + 9j, 6.1 + 17.1j)
    project = drafter.one_step(user.press, "Return")
    assert corners(project) == pytest.approx([0, 12 + 9j, 6 + 17j])
    assert not project.floor.track.closed


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ((0, 20 + 20j, 20, 20j), "crosses itself"),
        ((0, 3, 3 + 2j, 2j), "too short"),
        ((0,), "three"),
    ],
)
def test_a_bad_path_is_refused_and_can_be_mended(drafter, user, points, cause):
    drafter.choose("draw")
    drafter.click(*points)
    user.press("Return")
    assert cause in drafter.note()[0]
    assert (user.steps, drafter.toolbox.name) == (0, "draw")
    user.press("Esc", "Esc")
    assert drafter.toolbox.name == "machines"


def test_corners_are_moved_added_and_removed_while_machines_stay(drafter, user):
    before = middles(user.project)
    drafter.choose("corners")
    assert corners(drafter.one_step(drafter.drag, 20j, -2 + 18j))[3] == -2 + 18j
    assert corners(drafter.one_step(drafter.drag, 15 + 19j, 15 + 12j))[3] == 15 + 12j
    project = drafter.one_step(user.double_click, drafter.at(15 + 12j))
    assert len(corners(project)) == 4
    assert project.track.length == pytest.approx(50 + math.hypot(32, 2) + math.hypot(2, 18))
    assert middles(project) == pytest.approx(before)
    drafter.drag(-2 + 18j, 33 + 10j)
    assert "crosses itself" in drafter.note()[0]
    assert user.project == project


def test_the_start_slides_along_the_track(drafter, user):
    before, scale = middles(user.project), user.canvas.stage.floor_view.scale
    drafter.choose("corners")
    project = drafter.one_step(drafter.drag, 0.5j + 12j / scale, 10 + 1j)
    assert project.layout.positions.tolist() == [95, 5, 30]
    assert middles(project) == pytest.approx(before)


def test_stretches_are_blocked_changed_and_freed_by_dragging(drafter, user):
    drafter.choose("block")
    assert drafter.one_step(drafter.drag, 2, 3j).track.blocked == ((97, 2),)
    assert drafter.one_step(drafter.drag, 3j, 8j).track.blocked == ((92, 2),)
    assert drafter.one_step(user.double_click, drafter.at(5j)).track.blocked == ()


def test_stations_are_placed_moved_and_removed(drafter, user):
    def stations(project):
        return [(each.position, each.max_length) for each in project.track.track.stations]

    drafter.choose("stations")
    project = drafter.one_step(drafter.drag, 20 + 20j, 14 + 20j)
    assert stations(project) == [(5, None), (15, None), (40, None), (63, 6)]
    assert stations(drafter.one_step(drafter.click, 10j))[-1] == (90, None)
    assert drafter.one_step(drafter.drag, 15, 19).layout.positions.tolist() == [5, 19, 40]
    drafter.point(10j)
    assert len(stations(drafter.one_step(user.press, "Del"))) == 4


def test_with_both_sides_in_use_stretches_and_stations_take_the_pointer_s_side(drafter, user):
    commands.change_track(user.document, replace(user.project.track, sides="both"))
    drafter.choose("block")
    assert drafter.one_step(drafter.drag, 20 + 1j, 24 + 1j).track.blocked == ((20, 24, "inside"),)
    assert drafter.one_step(drafter.drag, 26, 29).track.blocked[-1] == (26, 29)
    drafter.choose("stations")
    project = drafter.one_step(drafter.click, 15 + 1j)
    assert [each.side for each in project.track.stations if each.position == 15][-1] == "inside"


def test_obstacles_are_drawn_moved_named_and_deleted(drafter, user):
    drafter.choose("obstacles")
    project = drafter.one_step(drafter.drag, 9.1 + 4j, 11 + 6.2j)
    assert project.floor.obstacles[1].points == (9 + 4j, 11 + 4j, 11 + 6j, 9 + 6j)
    drafter.one_step(drafter.drag, 10 + 5j, 15 - 3j)
    user.double_click(drafter.at(15 - 3j))
    drafter.one_step(user.answer, "Door")
    assert texts.fault_lines(user.scene) == ["Mill collides with Door"]
    assert len(drafter.one_step(user.press, "Del").floor.obstacles) == 1


def test_a_collision_shows_while_dragging_and_is_no_refusal(drafter, user):
    user.hold_and_move(drafter.at(15 - 2j), drafter.at(24 - 2j))
    assert "Mill collides with Column" in user.note()
    assert len(user.scene.overlaps) == 1
    project = drafter.one_step(user.release, drafter.at(24 - 2j))
    assert project.layout.positions[1] == pytest.approx(24, abs=0.1)
    assert drafter.one_step(user.press, "X").layout.sides[1] == "inside"
    assert texts.fault_lines(user.scene) == []


def lay_under(user, path):
    underlay = read_underlay(path, user.project, Feedback())
    floor_commands.change_floor(user.document, "Open", underlay=underlay)


def test_a_picture_is_scaled_by_two_clicks_and_the_ruler_then_agrees(user, tmp_path):
    user.canvas.grab().scaled(400, 300).save(str(tmp_path / "plan.png"))
    lay_under(user, tmp_path / "plan.png")
    drafter = Drafter(user)
    drafter.choose("scale")
    width = user.project.floor.underlay.box[1].real
    drafter.click(0.25 * width + 5j, 0.75 * width + 5j)
    user.answer("0")
    assert user.steps == 1
    assert drafter.one_step(user.answer, "40").floor.underlay.scale == pytest.approx(0.2, rel=0.01)
    drafter.choose("ruler")
    drafter.click(10 + 10j, 40 + 50j)
    assert float(drafter.note()[0].split()[1]) == pytest.approx(50, abs=0.2)


def test_a_picked_track_goes_back_into_the_drawing_where_the_window_shows_it(user, tmp_path):
    at = 4.5e8 + 5.3e9j
    lay_under(user, hall(tmp_path / "hall.dxf", scale=1000, units=4, at=at))
    drafter = Drafter(user)
    drafter.choose("pick")
    project = drafter.one_step(drafter.click, at / 1000 + 35 + 5j)
    assert project.track.length == pytest.approx(STADIUM_LENGTH)
    export(project, tmp_path / "layout.dxf")
    document, view = ezdxf.readfile(tmp_path / "layout.dxf"), user.canvas.stage.floor_view
    placed = document.modelspace().query("*[layer=='MACHINES']")
    assert (document.units, [each.dxf.name for each in placed]) == (4, user.names())
    for block in placed:
        outline = next(iter(block.virtual_entities())).vertices_in_wcs()
        pixels = view.pixels([complex(each.x, each.y) / 1000 for each in outline])
        shown = user.scene.blocks[user.index(block.dxf.name)]
        assert pixels[[1, 0, 3, 2]] == pytest.approx(shown, abs=1e-3)


def test_the_underlay_is_painted_follows_a_pan_and_can_be_hidden(drafter, user, qtbot, tmp_path):
    def has_wall():
        user.canvas.repaint()
        qtbot.waitUntil(lambda: not user.canvas.backdrop.is_working)
        image, at = user.canvas.grab().toImage(), drafter.at(-12 + 5j)
        return any(
            image.pixelColor(at.x() + x, at.y()) != image.pixelColor(2, 2) for x in (-1, 0, 1)
        )

    lay_under(user, hall(tmp_path / "hall.dxf"))
    assert has_wall()
    user.canvas.stage.pan(40 + 10j)
    assert has_wall()
    floor_commands.change_underlay(user.document, "Hide", hidden_layers=frozenset({"WALLS"}))
    assert not has_wall()


def add_lines(*lines):
    def add(document):
        for points in lines:
            document.modelspace().add_lwpolyline(points, dxfattribs={"layer": "AISLE"})

    return add


CROSSED = add_lines(
    [(10, 14), (0, 14), (0, 0), (10, 0)],
    [(10, 0), (30, 0), (30, 14), (10, 14)],
    [(10, 0), (10, 14)],
)


@pytest.mark.parametrize(
    ("clicks", "length"),
    [([20 + 7j], 68), ([5 + 7j], 48), ([7j, 10 + 7j], 48), ([7j, 30 + 7j], 88)],
)
def test_of_several_loops_one_is_picked_by_a_point_or_its_pieces(user, tmp_path, clicks, length):
    lay_under(user, hall(tmp_path / "hall.dxf", track=None, more=CROSSED))
    drafter = Drafter(user)
    drafter.choose("pick")
    assert drafter.one_step(drafter.click, *clicks).track.length == length


def test_a_gap_is_shown_with_its_width_and_closed_by_a_click(user, tmp_path):
    broken = add_lines([(15.5, 0), (30, 0), (30, 14), (0, 14), (0, 0), (15, 0)])
    lay_under(user, hall(tmp_path / "hall.dxf", track=None, more=broken))
    drafter = Drafter(user)
    drafter.choose("pick")
    drafter.click(20 + 7j)
    assert [(gap.middle, gap.width) for gap in drafter.toolbox.tool.gaps] == [(15.25, 0.5)]
    assert drafter.one_step(drafter.click, 15.25).track.length == 88
