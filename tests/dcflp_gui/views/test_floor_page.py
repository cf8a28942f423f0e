import math

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox

from dcflp_gui.editing import commands, floor_commands
from dcflp_gui.files.examples import EXAMPLES
from dcflp_gui.files.project_file import read_project
from dcflp_gui.project.parts import Machine
from dcflp_gui.project.project import Project
from dcflp_gui.resource_files import resource_path
from dcflp_gui.views.widgets import reveal
from tests.dcflp_gui.floor_cases import RECTANGLE, column, drawn, hall, plant


def example(name):
    return read_project(next(each.path for each in EXAMPLES if each.name == name))


def test_a_plain_project_shows_nothing_of_floors(window):
    assert not window.floor.isVisible()
    assert "depth" not in [each.field for each in window.machines.view.sheet.columns]


def test_a_plan_is_opened_dimmed_and_taken_back_a_step_at_a_time(window, answer, tmp_path, qtbot):
    def choose_centimetres(dialog):
        dialog.findChild(QComboBox).setCurrentText("cm")
        dialog.accept()

    before, panel = window.document.project, window.floor
    window.document.select([1])
    answer(choose_centimetres)
    window.floor.open_drawing(hall(tmp_path / "hall.dxf", scale=100, units=0))
    qtbot.waitUntil(lambda: panel.layers.count() == 3)
    panel.opacity.setValue(20)
    panel.layers.item(2).setCheckState(Qt.CheckState.Unchecked)
    floor_commands.take_obstacles(window.document, ["COLUMNS"])
    floor = window.document.project.floor
    assert (floor.underlay.opacity, floor.underlay.hidden_layers) == (0.2, {"WALLS"})
    assert floor.obstacles[0].points == (10 - 2j, 11 - 2j, 11 - 1j, 10 - 1j)
    for _ in range(4):
        window.document.undo()
    assert window.document.project == before


@pytest.fixture
def panel(empty_window):
    """The Floor page, on the shop's drawing."""
    empty_window.floor.open_drawing(resource_path("examples", "shop.dxf"))
    return empty_window.floor


def take(panel, *buttons):
    """Press these in turn, and return the steps that were offered as the next."""
    offered = []
    for name in (*buttons, None):
        panel.refresh()
        offered += [name for name, step in panel.steps.items() if step.property("is_next")]
        if name:
            assert panel.buttons[name].isVisibleTo(panel)
            panel.buttons[name].click()
    return offered


def test_the_proposed_layers_give_todays_plant_in_one_click_a_step(panel):
    offered = take(panel, "track", "obstacles", "machines", "width")
    assert offered == ["track", "obstacles", "machines", "track", "flows"]
    project = panel.document.project
    assert (len(project.machines), len(project.floor.obstacles)) == (24, 16)
    assert (project.names[0], project.machines[0].length, project.floor.track.width) == (
        "Goods in",
        6,
        2.4,
    )
    assert panel.steps["track"].status.text() == "It is 131.71 m long, and runs clockwise."
    panel.window().commands["reverse_direction"].trigger()
    take(panel)
    assert "anticlockwise" in panel.steps["track"].status.text()
    assert panel.document.project.baseline is None
    assert panel.document.undo_stack.count() == 6


def test_a_doubt_about_the_unit_is_settled_by_a_click(panel):
    panel.unit.textActivated.emit("in")
    assert take(panel, "unit") == ["drawing", "track"]
    assert panel.steps["drawing"].status.text() == "shop.dxf measures 66.6 by 40.6 m."


def test_a_machine_is_paired_with_a_spare_outline_by_a_click(panel):
    document = panel.document
    commands.set_machines(document, [Machine("Paint booth", 6), Machine("Furnace", 12)])
    take(panel, "track", "machines", "pair")
    warning = panel.steps["machines"].warning.text()
    assert warning.startswith("Only in the list: Paint booth. Only in the drawing, and left as obs")
    assert len(document.project.floor.obstacles) == 23
    tool = panel.window().drawing.canvas.toolbox.tool
    tool.pixel = tool.view.pixel(178 + 66j)
    tool.click()
    project = document.project
    assert (project.machines[0].centre, project.machines[0].depth) == pytest.approx(
        (178.7 + 67j, 5)
    )
    assert (len(project.floor.obstacles), project.standing_assumptions) == (22, ())
    assert project.is_current(project.listed)


def test_a_damaged_plan_changes_nothing(window, answer, tmp_path):
    said = []
    (tmp_path / "hall.dxf").write_text("0\nSECTION\n")
    answer(lambda box: (said.append(box.text()), box.accept()))
    window.floor.open_drawing(tmp_path / "hall.dxf")
    assert "damaged or cut short" in said[0]
    assert window.document.undo_stack.count() == 0


def test_the_panel_rounds_corners_and_reverses(window, qtbot):
    document, panel = window.document, window.floor
    document.open(plant(drawn(RECTANGLE), obstacles=[column(15 - 3j)]))
    reveal(panel)
    qtbot.waitUntil(lambda: "Mill collides with Column" in panel.steps["flows"].warning.text())
    for text in ("-1", "2"):
        panel.fields["radius"].setText(text)
        panel.fields["radius"].editingFinished.emit()
    length = 100 - 4 * 4 + 4 * math.pi
    assert document.project.track.length == pytest.approx(length)
    before = document.project.layout.positions
    window.commands["reverse_direction"].trigger()
    assert document.project.layout.positions == pytest.approx(length - before)
    assert document.undo_stack.count() == 2


def test_reversing_todays_direction_can_become_a_proposal(window):
    document = window.document
    document.open(plant(drawn(RECTANGLE)))
    today = document.project.evaluate().travel
    window.commands["reverse_direction"].trigger()
    other_way = document.project.evaluate().travel
    assert document.project.baseline_evaluation.travel == other_way != today
    window.messages.offer.click()
    project = document.project
    assert (project.baseline_evaluation.travel, project.evaluate().travel) == (today, other_way)
    assert document.undo_stack.count() == 1


def test_an_open_path_cannot_become_a_loop(window, qtbot):
    window.document.open(plant(drawn(RECTANGLE, closed=False)))
    reveal(window.track)
    qtbot.waitUntil(lambda: not window.track.length.isEnabled())
    window.track.kind.setCurrentIndex(0)
    window.track.kind.activated.emit(0)
    assert "a loop needs a closed one" in window.track.refusal.text()
    assert window.document.project.track.kind == "row"


def test_cells_have_no_floor(window):
    window.document.open(example("drive-plant"))
    for name in ("draw_tool", "open_floor"):
        assert not window.commands[name].isEnabled()
        assert "A floor is for one track" in window.commands[name].toolTip()


def test_the_example_hall_fits():
    project = example("hall")
    assert project.evaluate().can_be_built


def test_machines_that_still_await_their_places_raise_no_alarm(empty_window, qtbot):
    """In the order of their list they collide, but the drawing says where they stand."""
    shop, panel = example("shop"), empty_window.floor
    machines = tuple(Machine(each.name, each.length, depth=each.depth) for each in shop.machines)
    empty_window.document.open(Project(machines, shop.flows))
    panel.open_drawing(resource_path("examples", "shop.dxf"))
    for step in ("track", "obstacles"):
        panel.catch_up()
        panel.buttons[step].click()
    assert empty_window.document.project.evaluate().collisions
    qtbot.waitUntil(lambda: "places from the drawing" in empty_window.result.detail.text())
    panel.catch_up()
    assert not panel.steps["flows"].warning.text()
