import threading
from pathlib import Path

import pytest
from PySide6.QtCore import QItemSelection, QItemSelectionModel, QPoint, Qt
from PySide6.QtWidgets import QApplication, QMenu

from dcflp_gui.editing import commands
from dcflp_gui.files.examples import GEARBOX
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.files.project_file import read_project
from dcflp_gui.importing.loading import read_input
from dcflp_gui.importing.sources import Pasted
from dcflp_gui.views.importing import dialog as dialog_module
from dcflp_gui.views.importing.dialog import ImportDialog
from tests.plants import GEARBOX_FOR_TRAVEL

SAMPLES = Path(__file__).resolve().parents[2] / "samples"
PLANT = read_project(GEARBOX_FOR_TRAVEL)


@pytest.fixture
def preview(application, qtbot):
    dialogs = []

    def preview(origin, current=None):
        origin = Pasted(origin) if isinstance(origin, str) else origin
        dialogs.append(ImportDialog(None, origin, ImportOptions(), current))
        qtbot.addWidget(dialogs[-1])
        dialogs[-1].show()
        return settled(qtbot, dialogs[-1])

    yield preview
    for dialog in dialogs:
        dialog.job.cancel_and_wait()


def settled(qtbot, dialog):
    qtbot.waitUntil(lambda: not dialog.job.is_running, timeout=20_000)
    return dialog


def choose(qtbot, dialog, choice, value):
    choice.setCurrentIndex(choice.findData(value))
    assert not dialog.import_button.isEnabled()
    settled(qtbot, dialog)


def test_it_shows_what_was_recognised(preview):
    dialog = preview(SAMPLES / "workbook.xlsx")
    controls = dialog.corrections
    assert controls.sheet.currentText() == "Automatic: Flows"
    assert controls.range.placeholderText() == "Automatic: B4:K12"
    assert controls.machines_sheet.currentText() == "Automatic: Equipment"
    assert "OUTFLOW" in dialog.notices.notes.toPlainText()
    assert dialog.project.fingerprint == PLANT.fingerprint


def test_a_refusal_marks_its_cell_and_a_control_settles_it(preview, qtbot):
    dialog = preview(SAMPLES / "bad" / "chart-ambiguous.tsv")
    assert "1.2 or 1200" in dialog.status.text() and "--" not in dialog.status.text()
    assert dialog.grids["flows"].cells.fault == (1, 2)
    assert not dialog.import_button.isEnabled()
    choose(qtbot, dialog, dialog.corrections.decimal, "point")
    assert dialog.project.flows[0, 1] == 1200


def test_a_click_on_a_column_changes_its_role(preview, qtbot):
    dialog = preview("From\tTo\tTrips\tNext year\nA\tB\t3\t7\n")
    header = dialog.grids["flows"].horizontalHeader()
    point = QPoint(header.sectionViewportPosition(3) + 15, 8)
    qtbot.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=point)
    menu = dialog.findChild(QMenu)
    trips = next(action for action in menu.actions() if action.text() == "Trips")
    qtbot.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(trips).center())
    assert settled(qtbot, dialog).project.flows[0, 1] == 7


def test_selected_cells_become_the_range(preview, qtbot):
    dialog = preview("From\tTo\tTrips\nA\tB\t3\nB\tC\t4\n")
    grid = dialog.grids["flows"]
    box = QItemSelection(grid.cells.index(0, 0), grid.cells.index(1, 2))
    grid.selectionModel().select(box, QItemSelectionModel.SelectionFlag.Select)
    qtbot.mouseClick(dialog.use_selection, Qt.MouseButton.LeftButton)
    assert settled(qtbot, dialog).project.names == ["A", "B"]


def test_kind_and_direction_can_be_corrected(preview, qtbot):
    dialog = preview("1\t2\t5\n2\t3\t6\n3\t1\t7\n")
    choose(qtbot, dialog, dialog.corrections.direction, "from=columns")
    assert dialog.project.flows[1, 0] == 2
    choose(qtbot, dialog, dialog.corrections.kind, "moves")
    assert dialog.project.flows.tolist() == [[0, 5, 0], [0, 0, 6], [7, 0, 0]]


def test_a_second_file_and_the_encoding_can_be_chosen(preview, qtbot):
    dialog = preview(SAMPLES / "chart-german.csv")
    dialog.corrections.machines.take(SAMPLES / "machines-german.csv")
    assert settled(qtbot, dialog).project.fingerprint == PLANT.fingerprint
    dialog.corrections.machines.take(None)
    choose(qtbot, dialog, dialog.corrections.encoding, "cp1251")
    assert dialog.project.names[1] == "Sдge"


def test_a_benchmark_is_offered_its_variants(preview, qtbot):
    dialog = preview("2\n1 1\n0 5\n5 0\n")
    assert dialog.corrections.variant.isVisible()
    assert dialog.project.flows.tolist() == [[0, 5], [0, 0]]
    choose(qtbot, dialog, dialog.corrections.variant, None)
    assert dialog.project.flows.tolist() == [[0, 5], [5, 0]]


def test_lengths_are_added_to_the_open_project(preview):
    project = preview("Machine\tLength\nsaw\t9\n", PLANT).project
    assert project.names == PLANT.names
    assert project.machines[1].length == 9 and project.machines[1].group == "Cutting"


def test_cancel_stops_a_read_that_runs_off_the_gui_thread(application, qtbot, monkeypatch):
    threads = []

    def endless(origin, options, target, opened, report, should_stop):
        threads.append(threading.current_thread())
        report(0.5)
        while not should_stop():
            threading.Event().wait(0.005)

    monkeypatch.setattr(dialog_module, "attempt", endless)
    dialog = ImportDialog(None, Pasted("x"), ImportOptions(), None)
    qtbot.addWidget(dialog)
    dialog.show()
    qtbot.waitUntil(lambda: dialog.bar.value() == 500)
    with qtbot.waitSignal(dialog.rejected):
        qtbot.keyClick(dialog, Qt.Key.Key_Escape)
    assert threads != [threading.main_thread()] and dialog.project is None


def test_pasted_moves_are_added_in_one_undo_step(window, answer, qtbot):
    def add(dialog):
        settled(qtbot, dialog).add.click()
        qtbot.mouseClick(settled(qtbot, dialog).import_button, Qt.MouseButton.LeftButton)

    QApplication.clipboard().setText("From\tTo\tTrips\nsaw\tLathe\t5\nWasher\tPacking\t2\n")
    answer(add)
    window.commands["paste_import"].trigger()
    project = window.document.project
    assert project.names == [*PLANT.names, "Packing"]
    assert (project.flows[1, 2], project.flows[7, 9], project.lengths[1]) == (1205, 2, 2.5)
    window.document.undo_stack.undo()
    assert window.document.project == PLANT


def said(dialog):
    return dialog.notices.warnings.text()


def test_flows_with_the_project_s_names_replace_its_flows(preview, qtbot):
    dialog = preview("From\tTo\tTrips\nsaw\tLathe\t5\n", PLANT)
    assert dialog.renew.isChecked()
    assert dialog.project.machines == PLANT.machines and dialog.project.flows.sum() == 5
    assert "1 changed" in dialog.status.text() and "become 5." in dialog.status.text()
    dialog.add.click()
    assert "Replace the flows" in said(settled(qtbot, dialog))
    dialog.replace.click()
    assert "length 1" in said(settled(qtbot, dialog)) and dialog.replace.isChecked()
    assert preview("From\tTo\tTrips\nsaw\tKiln\t5\n", PLANT).replace.isChecked()


def test_new_flows_are_one_undo_step(window, answer, qtbot):
    answer(lambda dialog: settled(qtbot, dialog).import_button.click())
    QApplication.clipboard().setText("From\tTo\tTrips\nSaw\tLathe\t5\n")
    window.commands["paste_import"].trigger()
    project = window.document.project
    assert (project.machines, project.layouts) == (PLANT.machines, PLANT.layouts)
    assert project.flows.sum() == 5
    window.document.undo_stack.undo()
    assert window.document.project == PLANT


@pytest.mark.parametrize(
    ("file", "control", "value", "trips"),
    [
        ("periods-summed.csv", "pick", "Scenario=High", 55),
        ("periods-summed.csv", "demands", "none", 75),
        ("routing-versions.csv", "pick", "Group_Counter=2", 20),
        ("hidden-rows.xlsx", "hidden_rows", "skip", 23),
    ],
)
def test_a_control_follows_the_advice(preview, qtbot, file, control, value, trips):
    dialog = preview(SAMPLES / "kinds" / file)
    choice = getattr(dialog.corrections, control)
    assert choice.isVisible() and "--" not in said(dialog) + dialog.status.text()
    choose(qtbot, dialog, choice, value)
    assert dialog.project.flows.sum() == trips
    assert said(dialog).count("Warning: ") == 1, "only that of the lengths"


def test_hidden_rows_and_two_spellings_must_be_answered(preview, qtbot, tmp_path):
    assert not preview(SAMPLES / "kinds" / "hidden-rows.xlsx").import_button.isEnabled()
    (tmp_path / "demand.csv").write_text("Part,Qty\nShafts,20\nLid,7\n")
    dialog = preview("Part,Route\nShaft,A > B\nLid,B > C\n")
    dialog.corrections.quantities.take(tmp_path / "demand.csv")
    assert "'Shaft' / 'Shafts'" in settled(qtbot, dialog).status.text()
    assert "--" not in dialog.status.text() and dialog.corrections.similar_products.isVisible()
    choose(qtbot, dialog, dialog.corrections.similar_products, "same")
    assert dialog.project.flows.sum() == 27


def test_quantities_become_a_demand_once_their_span_is_known(preview, qtbot):
    plant = read_project(GEARBOX.path.with_name("conveyor.dcflp"))
    rows = [f"{each.product}\t{each.quantity / 4}" for each in plant.routings]
    dialog = preview("\n".join(["Part\tQuantity", *rows]), plant)
    assert dialog.as_demand.isChecked() and dialog.span.isVisible()
    assert "“Covers”" in dialog.status.text() and not dialog.import_button.isEnabled()
    dialog.span.setText("0.25")
    base, pasted = settled(qtbot, dialog).project.named_demands
    assert pasted.routings == base.routings == plant.routings


def test_a_typed_length_ends_the_made_up_unit(window, preview):
    document = window.document
    document.open(preview("From\tTo\tTrips\nSaw\tLathe\t5\n").project)
    commands.change_length(document, 0, 2.5)
    assert document.project.settings.length_unit == "m"
    document.undo_stack.undo()
    assert document.project.settings.length_unit == "units"


def test_the_order_of_day_and_month_is_asked_for(preview, qtbot):
    dialog = preview("Case,Activity,Time\n1,A,03/04/2025\n1,B,04/03/2025\n")
    assert dialog.corrections.date_order.isVisible()
    choose(qtbot, dialog, dialog.corrections.date_order, "month-first")
    assert dialog.project.flows[0, 1] == 1


def test_quantities_can_come_from_a_file_whose_column_is_chosen(preview, qtbot, tmp_path):
    (tmp_path / "demand.csv").write_text("Part,2026,2027\nHub,20,1\nLid,7,2\n")
    dialog = preview(SAMPLES / "kinds" / "erp-field-names.csv")
    assert "no quantity" in said(dialog) and dialog.corrections.quantities.isVisible()
    dialog.corrections.quantities.take(tmp_path / "demand.csv")
    assert settled(qtbot, dialog).project.demands.names == ["2026", "2027"]
    assert dialog.tabs.isTabVisible(2)
    dialog.grids["quantities"].role_chosen.emit(2, "quantity")
    assert settled(qtbot, dialog).project.flows.sum() == 2 * 1 + 2


def test_each_version_can_be_made_a_product_of_its_own(preview, qtbot):
    dialog = preview(SAMPLES / "kinds" / "routing-versions.csv")
    dialog.grids["flows"].role_chosen.emit(1, "product")
    assert [each.product for each in settled(qtbot, dialog).project.routings] == ["Hub 1", "Hub 2"]


def test_roles_are_set_by_clicks_where_no_heading_is_known(preview, qtbot):
    dialog = preview("Honnét\tMerre\tKm\tDarab\nA\tB\t9\t3\nB\tC\t9\t4\n")
    grid = dialog.grids["flows"]
    assert dialog.project is None and "--" not in dialog.status.text()
    for column, role in ((0, "from"), (1, "to"), (3, "trips")):
        assert grid.cells.takes_role(column)
        grid.role_chosen.emit(column, role)
        settled(qtbot, dialog)
    assert dialog.project.flows.tolist() == [[0, 3, 0], [0, 0, 4], [0, 0, 0]]
    lines = map(dialog.plant.topLevelItem, range(dialog.plant.topLevelItemCount()))
    assert [(each.text(0), each.text(2)) for each in lines] == [("A", "3"), ("B", "4"), ("C", "0")]


def test_a_refresh_asks_about_new_columns_and_is_one_undo_step(window, answer, qtbot, tmp_path):
    def check_and_refresh(dialog):
        assert "New: 'Driver'" in said(settled(qtbot, dialog))
        assert "3 trips in all become 8" in dialog.status.text()
        dialog.import_button.click()

    (file := tmp_path / "moves.csv").write_text("From,To,Trips,Plan\nSaw,Mill,1,3\n")
    before = read_input(file, ImportOptions(columns="trips=D")).project
    window.document.open(before)
    file.write_text("From,To,Trips,Driver\nSaw,Mill,8,Kim\n")
    answer(check_and_refresh)
    window.commands["refresh_data"].trigger()
    assert window.document.project.flows.sum() == 8
    window.document.undo_stack.undo()
    assert window.document.project == before
