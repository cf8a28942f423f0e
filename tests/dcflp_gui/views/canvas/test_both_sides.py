from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt

from dcflp_gui.editing import commands
from dcflp_gui.project.parts import Machine
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_settings import TrackSettings
from dcflp_gui.views.canvas import texts
from dcflp_gui.views.canvas.hits import HitKind
from tests.dcflp_gui.floor_cases import RECTANGLE, column, drawn, plant

TRACKS = {
    "loop": TrackSettings("loop", "free", 40.0),
    "row": TrackSettings("row", "free", 40.0),
    "stations": TrackSettings("loop", "stations", 40.0, station_count=4, sides="both"),
    "corridor": TrackSettings("row"),
}


def show(user, project):
    commands.replace_project(user.document, project, "Open")
    user.document.undo_stack.clear()
    user.canvas.stage.fit()


def facing(user, track):
    """Saw faces Mill, and Lathe stands further on, outside."""
    machines = (
        Machine("Saw", 4.0, position=10.0),
        Machine("Mill", 4.0, position=10.0, side="inside"),
        Machine("Lathe", 4.0, position=20.0),
    )
    flows = np.array([[0, 5, 1], [0, 0, 3], [2, 0, 0]], dtype=float)
    project = Project(machines, flows, track=TRACKS[track])
    if track == "stations":
        project = project.with_layout(project.placement.layout_on(np.array([2, 3, 4])))
    show(user, project)


def middle(user, name):
    return user.pixel(user.scene.middles[user.index(name)])


def beside(user, position, side):
    scene = user.canvas.stage.scene
    return user.pixel(scene.point_beside(scene.shares(position), scene.frame.depth / 2 + 4, side))


def sides(user):
    return "".join(side[0] for side in user.project.layout.sides)


@pytest.mark.parametrize("track", TRACKS)
def test_each_of_two_facing_machines_is_hit_on_its_own_side(user, track):
    facing(user, track)
    for name, other in (("Saw", "outside, opposite Mill"), ("Mill", "inside, opposite Saw")):
        point = complex(user.scene.middles[user.index(name)])
        hit = user.canvas.hit(point)
        assert (hit.part, hit.machine) == (HitKind.MACHINE, user.index(name))
        assert other in texts.tooltip(user.scene, hit, point)
    empty = beside(user, user.project.layout.positions[2], -1)
    assert not user.canvas.hit(complex(empty.x(), empty.y())).is_machine


@pytest.mark.parametrize("track", TRACKS)
def test_dragging_across_the_track_changes_the_side_in_one_step(user, track):
    facing(user, track)
    target = beside(user, user.project.layout.positions[2] + 0.1, -1)
    user.hold_and_move(middle(user, "Saw"), target)
    user.release(target)
    assert (sides(user), user.steps) == ("iio", 1)
    if track != "corridor":
        assert user.project.layout.positions.tolist() == [20, 10, 20]
    user.document.undo_stack.undo()
    assert sides(user) == "oio"


@pytest.mark.parametrize("track", TRACKS)
def test_the_keys_keep_sides_right(user, track):
    facing(user, track)
    user.document.select([0])
    user.press("X")
    assert sides(user) == "iio"
    user.press("Return", "Right", "X", "Return")
    assert sides(user) == "oio"
    user.document.select([1])
    user.press("Ctrl+Right", "R", "Ctrl+D")
    assert sides(user) == "oioi"
    user.press("N", "Esc")
    assert sides(user) == "oioii"
    user.document.select([1, 2])
    user.press("S", "P")
    assert sides(user) == "ooiii"
    assert [entry.rule.side for entry in user.project.rules] == ["outside", "inside"]
    assert user.project.evaluate().can_be_built


def test_a_double_click_adds_a_machine_on_that_side_and_resizing_keeps_it_there(user):
    facing(user, "loop")
    user.drag(middle(user, "Lathe"), beside(user, 18, -1))
    user.double_click(beside(user, 30, -1))
    user.press("Esc")
    assert sides(user) == "oiii"
    user.drag(beside(user, 19.95, -1), beside(user, 22, -1))
    assert (sides(user), user.project.machines[2].length) == ("oiii", pytest.approx(6, abs=0.2))


def test_a_swap_by_dragging_takes_the_machine_on_the_pointer_s_side(user):
    facing(user, "row")
    user.drag(middle(user, "Lathe"), middle(user, "Mill"), Qt.KeyboardModifier.ControlModifier)
    assert (sides(user), user.project.layout.positions.tolist()) == ("ooi", [10, 20, 10])


def test_changing_to_a_full_side_is_refused(user):
    facing(user, "row")
    commands.change_length(user.document, 1, 19.0)
    blocked = replace(user.project.track, blocked=((20.0, 40.0, "inside"),))
    commands.change_track(user.document, blocked)
    user.document.select([0])
    user.press("X")
    assert sides(user) == "oio"
    assert user.refusals == ["The other side of the track has no room for Saw."]


def test_on_a_floor_changing_sides_finds_room_beside_a_column(user):
    """Mill is 6 long, and inside the column takes the track from 15 to 16."""
    show(user, plant(drawn(RECTANGLE), sides=("", "", "inside"), obstacles=[column(15.5 + 2j)]))
    user.document.select([1])
    user.press("X")
    assert (sides(user), user.project.layout.positions[1]) == ("oii", 12)
    assert user.project.evaluate().fits


def test_on_a_floor_a_machine_that_fits_nowhere_on_the_other_side_stays(user):
    """Inside, the store leaves a strip of 2.5 all round, and Mill is 3 deep."""
    square, store = drawn((0, 30, 30 + 30j, 30j)), column(15 + 15j, 24.0, "Store")
    show(user, plant(square, sides=("", "", "inside"), obstacles=[store]))
    user.document.select([1])
    user.press("X")
    assert (sides(user), user.steps) == ("ooi", 0)


def test_while_a_machine_is_dragged_the_floor_is_tinted_where_it_fits(user):
    project = plant(drawn(RECTANGLE), sides=("", "", "inside"), obstacles=[column(20 + 22j)])
    show(user, replace(project, direct_flows=np.zeros((3, 3))))
    view, paper = user.canvas.stage.floor_view, user.scene.plant.style.palette.paper
    user.hold_and_move(middle(user, "Mill"), beside(user, 20, 1))
    image = user.canvas.grab().toImage()

    def is_tinted(point):
        return image.pixelColor(user.pixel(view.pixel(point))).name() != paper

    assert is_tinted(10 + 22j) and is_tinted(10 + 17j)
    # Behind its own depth, behind the column, and where only a shorter machine would fit.
    assert not any(map(is_tinted, (10 + 16j, 20 + 23j, 1.5 - 2j)))
    user.release(beside(user, 20, 1))
