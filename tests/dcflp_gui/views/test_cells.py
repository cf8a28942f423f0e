"""A plant of cells in the window: the overview, a cell on the canvas, and the dialogs."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication

from dcflp_gui.editing import cell_commands, commands
from dcflp_gui.editing.track_document import MAIN
from dcflp_gui.files.examples import EXAMPLES
from dcflp_gui.files.project_file import read_project, write_project
from dcflp_gui.project.cells.tracks import track_figures, track_project
from dcflp_gui.project.wording import travel_text
from solvers import InputError, Rule
from tests.edits import reorder

DRIVES = next(example for example in EXAMPLES if example.name == "drive-plant").path
LEFT, Key = Qt.MouseButton.LeftButton, Qt.Key
GEARS = 2


@pytest.fixture
def drives(empty_window):
    empty_window.document.open(read_project(DRIVES))
    QApplication.processEvents()
    return empty_window


def pixel(canvas, point):
    at = (complex(point) - canvas.point_of(0)) * canvas.overview.scale
    return QPoint(round(at.real), round(at.imag))


def machine_pixel(window, name):
    canvas, project = window.drawing.overview, window.document.project
    machine, plant = project.names.index(name), project.cell_plant
    box = next(box for box in canvas.overview.boxes if box.cell == plant.cell_of[machine])
    return pixel(canvas, box.scene.middles[plant.numbers[machine]])


def title_pixel(window, name):
    box = next(box for box in window.drawing.overview.overview.boxes if box.name == name)
    return pixel(window.drawing.overview, complex(box.area.right() - 6, box.area.center().y()))


def travel(window):
    project = window.document.project
    return travel_text(project.evaluate().travel, "m")


def cells_in_order(window):
    project = window.document.project
    return [each.name for each in track_figures(project, project.layout)[:-1]]


def test_a_plain_project_shows_nothing_of_cells(window):
    assert not (window.cells.isVisible() or window.drawing.overview.isVisible())
    assert window.drawing.track.project is window.document.project


def test_each_track_s_own_project_has_its_share_of_the_travel():
    project = read_project(DRIVES)
    peak = replace(project.named_demands[0], name="Peak", routings=project.routings[:5], weight=3)
    project = project.with_demands([project.named_demands[0], peak])
    for track in track_figures(project, project.layout):
        own = track_project(project, track.index, project.layout)
        assert own.evaluate().travel == pytest.approx(track.cost)
        assert own.evaluate().peak == track.peak_load


def test_a_machine_is_dragged_into_another_cell_with_the_cost_following(drives, qtbot):
    canvas, before, order = drives.drawing.overview, drives.document.project, cells_in_order(drives)
    target = machine_pixel(drives, "Furnace")
    qtbot.mousePress(canvas, LEFT, pos=machine_pixel(drives, "Bar store"))
    qtbot.mouseMove(canvas, target)
    told = [text for text, _ in canvas.gesture.lines]
    qtbot.mouseRelease(canvas, LEFT, pos=target)
    assert drives.document.project.machines[0].cell == "Gears"
    assert f"Loaded travel {travel(drives)}" in told
    assert " ".join(order) in " ".join(cells_in_order(drives) * 2)
    drives.document.undo()
    assert drives.document.project == before


def test_a_cell_is_dragged_along_the_main_track(drives, qtbot):
    canvas, target = drives.drawing.overview, title_pixel(drives, "Housings")
    qtbot.mousePress(canvas, LEFT, pos=title_pixel(drives, "Assembly"))
    qtbot.mouseMove(canvas, target)
    qtbot.mouseRelease(canvas, LEFT, pos=target)
    assert cells_in_order(drives) == ["Shafts", "Gears", "Housings", "Assembly"]


def test_a_cell_is_edited_on_the_canvas_as_any_track(drives, qtbot, keys):
    document, view = drives.document, drives.drawing
    view.setFocus()
    qtbot.mouseDClick(view.overview, LEFT, pos=machine_pixel(drives, "Chucker"))
    assert view.canvas.isVisible() and view.track.title == "Gears"
    chucker = document.project.names.index("Chucker")
    document.select([chucker])
    keys((Key.Key_Right, Qt.KeyboardModifier.ControlModifier), "p")
    # After the blank store and the first hobber, each 4 long, with a clearance of 1.
    assert document.project.rules[-1].rule == Rule("fixed", chucker, value=5 + 5 + 2.25)
    keys("n", "Lapper", Key.Key_Return)
    project = document.project
    assert (project.machines[-1].name, project.machines[-1].cell) == ("Lapper", "Gears")
    assert project.order.index(40) == project.order.index(chucker) + 1
    commands.set_flow(view.track, 11, 1, 7.0)
    assert document.project.direct_flows[40, project.names.index("Blank store")] == 7
    keys(Key.Key_Delete, Key.Key_Escape)
    assert view.overview.isVisible() and len(document.project.machines) == 40


def test_the_gate_is_no_machine_and_the_main_track_has_only_cells(drives):
    track, before = drives.drawing.track, drives.document.project
    for edit in (
        lambda: commands.delete_machines(track, [0]),
        lambda: commands.rename_machine(track, 0, "Door"),
        lambda: commands.set_flow(track, 0, 2, 5.0),
        lambda: commands.pin_machines(track, [0]),
    ):
        with pytest.raises(InputError, match="gate is no machine"):
            edit()
    track.show_track(MAIN)
    with pytest.raises(InputError, match="these are the cells"):
        commands.add_machine(track)
    assert drives.document.project is before
    commands.change_length(track, GEARS, 30.0)
    commands.rename_machine(track, GEARS, "Wheels")
    project = drives.document.project
    assert (project.cells[GEARS].frontage, project.machines[20].cell) == (30, "Wheels")


def test_cells_are_typed_into_the_tables_and_saved(window, tmp_path):
    document, sheet = window.document, window.machines.view.sheet
    before = document.project
    window.cells.in_use.click()
    sheet.setData(sheet.index(0, 2), "Dock")
    assert [cell.name for cell in document.project.cells] == ["Cell 1", "Dock"]
    sheet.setData(sheet.index(1, 2), "")
    with pytest.raises(InputError, match=f"{before.names[1]} is in no cell"):
        document.project.problem()
    assert not window.drawing.overview.grab().isNull()
    cells = window.cells.view.sheet
    cells.entering(1, 0, [["Quay", "line", "4"], ["Spare", "", ""]])()
    cell_commands.move_to_cell(document, [1], "Quay")
    with pytest.raises(InputError, match="Spare has no machines"):
        document.project.problem()
    cells.delete([2])
    cell_commands.hold_machines(document, [1], True)
    assert [(cell.kind, cell.machines) for cell in document.project.problem().cells][1] == (
        "row",
        (0, 1),
    )
    write_project(document.project, tmp_path / "a.dcflp")
    assert read_project(tmp_path / "a.dcflp") == document.project
    while document.undo_text:
        document.undo()
    assert document.project == before


def test_after_a_run_each_cell_has_its_own_verdict(drives, qtbot):
    with qtbot.waitSignal(drives.optimizer.finished, timeout=200_000):
        drives.commands["optimize"].trigger()
    track = drives.drawing.track
    track.show_track(GEARS)
    reorder(track, [0, *track.project.order[2:], track.project.order[1]])
    project = drives.document.project
    verdicts = {each.name: each.verdict for each in track_figures(project, project.layout)}
    assert verdicts.pop("Gears") != "Proven optimal"
    assert set(verdicts.values()) == {"Proven optimal"}


def test_found_cells_and_another_kind_of_cell_are_adopted_in_one_step_each(window, qtbot, press):
    document, page = window.document, window.alternatives

    def adopt(title, column):
        qtbot.waitUntil(lambda: not page.search.job.is_running, timeout=200_000)
        page.refresh()
        row = [texts[0] for texts in page.table.rows].index(title)
        shown = page.table.rows[row][column]
        page.table.selectRow(row)
        assert window.drawing.picture.isVisible() and document.project.layout == before
        press(window, "adopt_alternative")
        assert shown.startswith(travel(window)) and window.drawing.overview.isVisible()

    before = document.project.layout
    window.commands["find_cells"].trigger()
    page.cells.count.setValue(3)
    press(window, "search")
    adopt("2", 2)
    assert len(document.project.cells) == 2
    before = document.project.layout
    window.commands["compare_tracks"].trigger()
    adopt("Cell 1: row", 1)
    assert document.project.cells[0].kind == "row" and document.undo_stack.count() == 2
