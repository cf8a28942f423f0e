import math

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox

from dcflp_gui.files.examples import EXAMPLES
from dcflp_gui.files.project_file import read_project
from tests.dcflp_gui.floor_cases import RECTANGLE, column, drawn, hall, plant


def example(name):
    return read_project(next(each.path for each in EXAMPLES if each.name == name))


def test_a_plain_project_shows_nothing_of_floors(window):
    assert window.workspace.docks["Floor"].isHidden()
    assert not window.loop.tools.isVisible()
    assert "depth" not in [each.field for each in window.machines.view.sheet.columns]


def test_a_plan_is_opened_dimmed_and_taken_back_a_step_at_a_time(window, answer, tmp_path, qtbot):
    def choose_centimetres(dialog):
        dialog.findChild(QComboBox).setCurrentText("cm")
        dialog.accept()

    before, panel = window.document.project, window.floor
    window.document.select([1])
    answer(choose_centimetres)
    window.flooring.open_plan(hall(tmp_path / "hall.dxf", scale=100, units=0))
    qtbot.waitUntil(lambda: panel.layers.count() == 3)
    panel.opacity.setValue(20)
    panel.layers.item(2).setCheckState(Qt.CheckState.Unchecked)
    panel.layers.setCurrentRow(0)
    panel.obstacle_button.click()
    floor = window.document.project.floor
    assert (floor.underlay.opacity, floor.underlay.hidden_layers) == (0.2, {"WALLS"})
    assert floor.obstacles[0].points == (10 - 2j, 11 - 2j, 11 - 1j, 10 - 1j)
    for _ in range(4):
        window.document.undo()
    assert window.document.project == before


def test_a_damaged_plan_changes_nothing(window, answer, tmp_path):
    said = []
    (tmp_path / "hall.dxf").write_text("0\nSECTION\n")
    answer(lambda box: (said.append(box.text()), box.accept()))
    window.flooring.open_plan(tmp_path / "hall.dxf")
    assert "damaged or cut short" in said[0]
    assert window.document.undo_stack.count() == 0


def test_the_panel_rounds_corners_and_reverses(window, press, qtbot):
    document, panel = window.document, window.floor
    document.open(plant(drawn(RECTANGLE), obstacles=[column(15 - 3j)]))
    window.workspace.reveal(panel)
    qtbot.waitUntil(lambda: "Mill collides with Column" in panel.status.text())
    for text in ("-1", "2"):
        panel.fields["radius"].setText(text)
        panel.fields["radius"].editingFinished.emit()
    length = 100 - 4 * 4 + 4 * math.pi
    assert document.project.track.length == pytest.approx(length)
    before = document.project.layout.positions
    press(window, "reverse_path")
    assert document.project.layout.positions == pytest.approx(length - before)
    assert document.undo_stack.count() == 2


def test_an_open_path_cannot_become_a_loop(window, qtbot):
    window.document.open(plant(drawn(RECTANGLE, closed=False)))
    window.workspace.reveal(window.track)
    qtbot.waitUntil(lambda: not window.track.length.isEnabled())
    window.track.kind.setCurrentIndex(0)
    window.track.kind.activated.emit(0)
    assert "a loop needs a closed one" in window.track.refusal.text()
    assert window.document.project.track.kind == "row"


def test_cells_have_no_floor(window):
    window.document.open(example("drive-plant"))
    window.loop.canvas.toolbox.actions["draw"].trigger()
    assert not window.loop.canvas.stage.shows_floor


def test_the_example_hall_fits():
    project = example("hall")
    assert project.evaluate().can_be_built
