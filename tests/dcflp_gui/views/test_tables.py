from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QLocale, Qt
from PySide6.QtWidgets import QApplication

from dcflp_gui.editing import commands
from dcflp_gui.editing.sheet import block_from_text
from solvers import InputError
from tests.edits import reorder

Key = Qt.Key
ENTER, TAB = Key.Key_Return, Key.Key_Tab
CONTROL, SHIFT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier
COPY, CUT, PASTE = ((key, CONTROL) for key in (Key.Key_C, Key.Key_X, Key.Key_V))


def flows(window):
    return window.document.project.flows


def test_a_plant_is_typed_into_an_empty_window(empty_window, click, keys, qtbot):
    window = empty_window
    qtbot.waitUntil(window.result.first_steps.isVisible)
    click(window, window.machines, 0, 0)
    keys("Saw", TAB, "2.5", ENTER, "Mill", TAB, "4", ENTER, "Drill", TAB, "1", ENTER)
    machines = window.document.project.machines
    assert [(each.name, each.length) for each in machines] == [
        ("Saw", 2.5),
        ("Mill", 4),
        ("Drill", 1),
    ]
    qtbot.waitUntil(lambda: "no flows" in window.notices.label.text())
    click(window, window.flows, 0, 1)
    keys("10", Key.Key_Right, "2", Key.Key_Down, "3", ENTER)
    assert flows(window).tolist() == [[0, 10, 2], [0, 0, 3], [0, 0, 0]]
    # 10 * 3.25 + 2 * 5.75 + 3 * 2.5
    qtbot.waitUntil(lambda: window.result.cost.text() == "51.5 m")
    qtbot.waitUntil(window.notices.label.isHidden)


def test_a_bad_entry_stays_in_its_cell_with_the_cause(window, click, keys):
    view = window.machines.view
    click(window, window.machines, 1, 1)
    keys("0", ENTER)
    assert view.refusal.isVisible()
    assert "must be greater than zero" in view.refusal.text()
    assert QApplication.focusWidget().text() == "0"
    assert not window.document.is_modified
    keys(".5", ENTER)
    assert window.document.project.machines[1].length == 0.5
    assert view.refusal.isHidden()


def test_escape_or_a_click_elsewhere_gives_up_a_bad_entry(window, click, keys):
    view = window.machines.view
    click(window, window.machines, 1, 0)
    keys("mill", ENTER)
    assert "already a machine named" in view.refusal.text()
    keys(Key.Key_Escape, "mill", ENTER)
    click(window, window.machines, 4, 2)
    assert view.state() != view.State.EditingState
    assert view.refusal.isVisible()
    assert not window.document.is_modified


def test_the_machines_of_the_example_fit_across_their_panel(window):
    QApplication.processEvents()
    view = window.machines.view
    assert view.horizontalHeader().length() <= view.viewport().width()


def test_the_heading_of_the_lengths_has_room_for_its_unit(window):
    project = window.document.project
    settings = replace(project.settings, length_unit="turret slots")
    commands.replace_project(window.document, replace(project, settings=settings), "Change unit")
    header = window.machines.view.horizontalHeader()
    assert (
        header.sectionSize(1) > header.fontMetrics().horizontalAdvance("Length (turret slots)") + 11
    )


def test_a_click_elsewhere_takes_a_good_entry(window, click, keys):
    click(window, window.machines, 9, 0)
    keys("Press")
    click(window, window.machines, 2, 1)
    assert window.document.project.names[9:] == ["Press"]
    assert window.document.selection == (2,)


def test_numbers_are_typed_and_shown_as_the_locale_writes_them(window, click, keys):
    QLocale.setDefault(QLocale("de_DE"))
    click(window, window.flows, 0, 1)
    keys("1.513,25", ENTER)
    assert flows(window)[0, 1] == 1513.25
    assert window.flows.sheet.index(0, 1).data() == "1513,25"


def test_a_shortcut_takes_in_the_half_typed_cell(window, click, keys):
    click(window, window.flows, 0, 1)
    keys("7")
    window.commands["copy_chart"].trigger()
    assert QApplication.clipboard().text().splitlines()[1].startswith("Receiving\t\t7\t600")


def test_a_range_is_cut_and_pasted_in_one_step_each(window, click, keys):
    click(window, window.flows, 0, 2)
    click(window, window.flows, 1, 3, SHIFT)
    keys(CUT)
    assert QApplication.clipboard().text() == "600\t453\n1200\t313\n"
    assert not flows(window)[:2, 2:4].any()
    click(window, window.flows, 7, 0)
    keys(PASTE)
    assert flows(window)[7:, :2].tolist() == [[600, 453], [1200, 313]]
    assert window.document.undo_stack.count() == 2


def test_one_copied_value_fills_a_range_and_delete_clears_it(window, click, keys):
    QApplication.clipboard().setText("5\r\n")
    click(window, window.flows, 0, 0)
    click(window, window.flows, 1, 1, SHIFT)
    keys(PASTE)
    assert flows(window)[:2, :2].tolist() == [[0, 5], [5, 0]]
    keys(Key.Key_Delete)
    assert not flows(window)[:2, :2].any()
    assert len(window.document.project.machines) == 9


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1\t2\n3\tmany", "Saw → Shipping: “many” is not a number"),
        ("1\t-2", "must not be negative"),
        ("1\t2\t3", "room for 9 × 2"),
    ],
)
def test_a_bad_paste_changes_nothing(window, click, keys, text, cause):
    QApplication.clipboard().setText(text)
    click(window, window.flows, 0, 7)
    keys(PASTE)
    assert cause in window.flows.view.refusal.text()
    assert not window.document.is_modified


def test_a_chart_with_names_is_pasted_by_them(window, click, keys):
    QApplication.clipboard().setText("\tmill\tSaw\nShipping\t1\t2\nSaw\t-\tx\n")
    click(window, window.flows, 5, 5)
    keys(PASTE)
    assert (flows(window)[8, 3], flows(window)[8, 1], flows(window)[1, 3]) == (1, 2, 0)


@pytest.mark.parametrize(
    ("chart", "message"),
    [
        (
            "\tLathe\tMil\nLathe\t\t1\nMill\t2\t",
            "“Mil” in the pasted first row names no machine. Did you mean .Mill.",
        ),
        ("From\tLathe\tMill\nLahte\t\t1\nMill\t2\t", "“Lahte” .* column .* mean .Lathe."),
        ("\tSaw\tTotal\nMill\t1\t1", "“Total” .* Paste as import"),
        ("\tSaw\tsaw\nMill\t1\t1", "“saw” stands twice"),
        ("1\t2\n3\tSaw", "“Saw” is not a number"),
    ],
)
def test_a_pasted_chart_is_refused_by_the_name_that_is_wrong(window, chart, message):
    with pytest.raises(InputError, match=message):
        window.flows.sheet.entering(0, 3, block_from_text(chart))


def test_totals_and_loop_order(window):
    sheet = window.flows.sheet
    # Receiving sends 1513 + 600 + 453 + 250, and Shipping gets 453 + 2363.
    assert (sheet.index(0, 9).data(), sheet.index(9, 8).data()) == ("2816", "2816")
    window.flows.ordering.setCurrentText("As laid out")
    reorder(window.document, (0, 8, 7, 6, 5, 4, 3, 2, 1))
    assert (sheet.name(1), sheet.index(2, 1).data()) == ("Shipping", "2363")


def test_a_new_layout_does_not_move_the_cell_that_is_being_typed_in(window, click, keys):
    window.flows.ordering.setCurrentText("As laid out")
    click(window, window.flows, 0, 1)
    keys("4")
    reorder(window.document, (0, 8, 7, 6, 5, 4, 3, 2, 1))
    keys("2", ENTER)
    assert flows(window)[0, 1] == 42
    assert window.flows.sheet.name(1) == "Shipping"


def test_a_routing_is_typed_with_completion_and_adds_its_trips(window, click, keys):
    click(window, window.routings, 0, 0)
    keys("Shaft", TAB, "101", TAB, "10", TAB, "rec", ENTER, "saw > hob", TAB, ENTER)
    assert window.document.project.routings[0].steps == (0, 1, 4)
    assert flows(window)[1, 4] == 11


def test_a_cell_tells_its_sources_and_survives_a_round_trip(window, click, keys):
    window.routings.sheet.entering(0, 0, [["Shaft", "101", "10", "Receiving > Saw"]])()
    click(window, window.flows, 0, 1)
    assert window.flows.explanation.text() == (
        "Receiving → Saw: 1524 trips (1513 typed directly and 11 from Shaft)"
    )
    keys((Key.Key_A, CONTROL), COPY, PASTE)
    assert flows(window)[0, 1] == 1524


def test_an_unknown_step_is_refused_with_the_near_match(window, click, keys):
    click(window, window.routings, 0, 3)
    keys("Saw > Grindr", ENTER)
    assert "did you mean “Grinder”?" in window.routings.view.refusal.text()
    assert not window.document.project.routings


def test_a_pasted_list_adds_machines_in_one_step(empty_window, click, keys):
    QApplication.clipboard().setText("Name\tLength (m)\n<b>Saw</b>\t2\n=1+1\t3.5\n")
    click(empty_window, empty_window.machines, 0, 0)
    keys(PASTE)
    assert empty_window.document.project.names == ["<b>Saw</b>", "=1+1"]
    assert empty_window.document.undo_stack.count() == 1


def test_machines_are_added_duplicated_and_deleted(window, click, keys, press):
    before = window.document.project
    press(window, "add_machine")
    keys("A & B", ENTER)
    assert window.commands["undo"].text() == "&Undo: Edit Machine 10"
    click(window, window.machines, 9, 0)
    press(window, "duplicate_machines")
    assert window.commands["undo"].text() == "&Undo: Duplicate A && B"
    click(window, window.machines, 1, 0)
    keys(Key.Key_Delete)
    assert window.document.project.names[1:] == [*before.names[2:], "A & B", "A & B 2"]
    keys(*[(Key.Key_Z, CONTROL)] * 4)
    assert window.document.project == before


def test_a_second_lathe_shares_the_trips_and_says_what_that_changes(window, click, keys, press):
    before, sheet = window.document.project, window.machines.view.sheet
    lathe = before.names.index("Lathe")
    click(window, window.machines, lathe, 0)
    press(window, "duplicate_machines")
    assert "Lathe takes 50 % and Lathe 2 takes 50 %" in window.messages.label.text()
    assert "was 173,606 m" in window.messages.label.text()
    share = [column.field for column in sheet.columns].index("share")
    sheet.setData(sheet.index(lathe, share), "80")
    assert sheet.text(len(before.machines), share) == "20"
    sent = window.document.project.flows[[lathe, -1]].sum(axis=1)
    assert sent == pytest.approx(before.flows[lathe].sum() * np.array([0.8, 0.2]))


def test_the_columns_for_feed_points_are_there_on_request(window):
    sheet = window.machines.view.sheet
    assert "infeed" not in [column.field for column in sheet.columns]
    window.commands["feed_point_columns"].trigger()
    sheet.setData(sheet.index(0, [column.field for column in sheet.columns].index("infeed")), "-1")
    assert window.document.project.machines[0].infeed == -1


def test_the_selection_is_shared_both_ways(window, click):
    click(window, window.flows, 2, 4)
    assert window.document.selection == (2, 4)
    assert window.machines.view.selected_rows() == [2, 4]
    click(window, window.machines, 6, 1)
    assert window.document.selection == (6,)
