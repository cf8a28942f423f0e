from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit

from dcflp_gui.editing import commands
from dcflp_gui.files.examples import EXAMPLES
from dcflp_gui.files.project_file import read_project
from dcflp_gui.views.widgets import reveal
from solvers import Result, Rule, Status
from tests.edits import rearrange, reorder

BEST = (0, 1, 3, 2, 4, 7, 8, 5, 6)


def cells(page, row, *names):
    """The texts in the columns whose headings begin with these names."""
    page.catch_up()
    texts = dict(zip(page.view.headings, page.view.rows[row], strict=True))
    return [next(texts[each] for each in texts if each.startswith(name)) for name in names]


def naming(name):
    return lambda dialog: (dialog.findChild(QLineEdit).setText(name), dialog.accept())


@pytest.fixture
def rules(window):
    reveal(window.rules)
    return window.rules


def rule_texts(panel):
    return [panel.rules.item(row).text() for row in range(panel.rules.count())]


def test_layouts_are_kept_renamed_restored_and_deleted(window, press, click, answer):
    document = window.document
    reorder(document, BEST)
    reveal(window.layouts)
    answer(naming("Plan B"))
    press(window, "keep_layout")
    assert cells(window.layouts, 2, "Layout", "Change", "Saving") == [
        "Plan B",
        "−12.1 %",
        "418.62 €",
    ]
    click(window, window.layouts, 1, 0)
    assert window.drawing.previewed.order == tuple(range(9)) != document.project.order
    press(window, "restore_layout")
    assert document.project.order == tuple(range(9))
    click(window, window.layouts, 2, 0)
    press(window, "choose_baseline")
    answer(naming("Plan C"))
    window.commands["rename_layout"].trigger()
    assert document.project.baseline == "Plan C"
    # 173606 / 152675
    assert cells(window.layouts, 0, "Change") == ["+13.7 %"]
    press(window, "delete_layout")
    assert [texts[0] for texts in window.layouts.view.rows] == [
        "Current",
        "As listed",
        "As-is",
    ]


def test_the_first_layout_kept_is_the_baseline(empty_window, press, answer):
    for _ in range(3):
        commands.add_machine(empty_window.document)
    answer(lambda dialog: dialog.accept())
    empty_window.commands["keep_layout"].trigger()
    assert empty_window.document.project.baseline == "As-is"


def test_delete_removes_the_chosen_layout_or_rule_and_no_machine(window, rules, click, keys, qtbot):
    commands.add_rule(window.document, Rule("next", 1, 2))
    click(window, window.layouts, 1, 0)
    keys(Qt.Key.Key_Delete)
    reveal(rules)
    qtbot.waitUntil(lambda: rules.rules.count() == 1)
    rules.rules.setFocus()
    rules.rules.setCurrentRow(0)
    keys(Qt.Key.Key_Delete)
    project = window.document.project
    assert (project.layouts, project.rules, len(project.machines)) == ((), (), 9)


def test_a_name_that_is_taken_is_refused_in_the_dialog(window, press, answer):
    def try_taken_name(dialog):
        naming("as-is")(dialog)
        assert "already a layout" in dialog.refusal.text()
        dialog.reject()

    answer(try_taken_name)
    window.commands["keep_layout"].trigger()
    assert not window.document.is_modified


def test_the_comparison_lists_the_machines_that_move(window):
    reorder(window.document, (0, 2, 1, 3, 4, 5, 6, 7, 8))
    reveal(window.layouts)
    # Each of the two moves by the other's length. Saw is first, as it has to be parked.
    assert [list(texts[:3]) for texts in window.layouts.moves.rows] == [
        ["Saw", "2 → 3", "3.2 m forward"],
        ["Lathe", "3 → 2", "2.5 m back"],
    ]
    assert "Moving Saw and Lathe" in window.layouts.heading.text()


def open_example(window, name):
    [example] = [each for each in EXAMPLES if each.path.stem == name]
    window.document.open(read_project(example.path))
    return window.document.project


def test_a_machine_put_across_the_aisle_on_a_bend_has_its_distance_and_a_warning(window, qtbot):
    project = open_example(window, "shop")
    washer = project.names.index("Washer")
    positions, inside = project.layout.positions.copy(), project.layout.inside.copy()
    positions[washer] -= 10.5
    inside[washer] = False
    moved = replace(project.layout, positions=positions, inside=inside)
    rearrange(window.document, project.placement.like(moved))
    reveal(window.layouts)
    assert [texts[2] for texts in window.layouts.moves.rows] == ["10.5 m back, to the other side"]
    qtbot.waitUntil(lambda: "Washer does not stand along" in window.result.warning.text())


def test_the_result_says_that_it_is_a_mean_of_the_demands(window, qtbot):
    first = open_example(window, "shifting-mix").demands.names[0]
    qtbot.waitUntil(lambda: f"the mean of {first} (20.0\xa0%)" in window.result.mean.text())


def test_vehicles_follow_their_data_for_every_layout(window, keys, qtbot):
    reorder(window.document, BEST)
    reveal(window.vehicles)
    # The loop is 35 m, and 18,077 trips take 40 s each to handle, in 160 h at 85 %:
    # (5569 * 35 / 1 + 18077 * 40) / 489600 = 1.875.
    assert window.document.project.flows.sum() == 18077
    assert cells(window.vehicles, 0, "Peak", "Driven", "Change") == ["5,569", "194,915 m", "+5.4 %"]
    assert cells(window.vehicles, 1, "Peak") == ["5,282"]
    assert "5.4\xa0% further" in window.vehicles.warning.text()
    speed = window.vehicles.fields["speed"]
    speed.setFocus()
    speed.selectAll()
    keys("0.5", Qt.Key.Key_Return)
    # (5569 * 35 / 0.5 + 18077 * 40) / 489600
    assert cells(window.vehicles, 0, "Vehicles") == ["3 (busy 76 % of the time)"]
    speed.selectAll()
    keys("0", Qt.Key.Key_Return)
    assert "greater than zero" in window.vehicles.refusal.text()
    assert window.document.project.vehicles.speed == 0.5


def test_settings_are_one_step_and_a_bad_one_is_refused(window, press, answer):
    def fill(dialog):
        dialog.clearance.setText("-1")
        dialog.accept()
        assert "must not be negative" in dialog.refusal.text()
        dialog.clearance.setText("0.5")
        dialog.length_unit.setEditText("ft")
        dialog.accept()

    answer(fill)
    press(window, "settings")
    assert window.machines.summary.text() == "9 machines, a loop of 39.5 ft"
    assert window.document.undo_stack.count() == 1


def test_a_rule_is_added_shown_as_broken_and_switched_off(
    window, rules, press, answer, keys, qtbot
):
    def state(dialog):
        dialog.kind.setCurrentText("comes before")
        dialog.accept()

    window.document.select([3, 1])
    answer(state)
    press(window, "add_rule")
    qtbot.waitUntil(lambda: rule_texts(rules) == ["Mill comes before Saw\nBroken"])
    qtbot.waitUntil(lambda: "Mill comes before Saw" in window.result.detail.text())
    window.activateWindow()
    rules.rules.setCurrentRow(0)
    qtbot.keyClick(rules.rules, Qt.Key.Key_Space)
    assert not window.document.project.active_rules
    qtbot.waitUntil(lambda: rule_texts(rules) == ["Mill comes before Saw"])


def test_rules_follow_renames_deletions_and_undo(window, rules, qtbot):
    document = window.document
    commands.add_rules(document, [Rule("next", 1, 2), Rule("position", 8, value=9)], "Add")
    commands.rename_machine(document, 2, "Turn")
    qtbot.waitUntil(lambda: rule_texts(rules)[:1] == ["Turn directly follows Saw"])
    commands.delete_machines(document, [1])
    qtbot.waitUntil(lambda: len(rule_texts(rules)) == 1)
    assert "beyond the loop" in rule_texts(rules)[0]
    document.undo_stack.undo()
    qtbot.waitUntil(
        lambda: rule_texts(rules) == ["Turn directly follows Saw", "Shipping has place 9"]
    )


def test_the_origin_is_chosen_in_the_rules_panel(window, rules, qtbot):
    qtbot.waitUntil(lambda: rules.origin.count() == 9)
    qtbot.keyClick(rules.origin, Qt.Key.Key_Down)
    assert window.document.project.origin == 1


def test_a_conflict_is_marked_until_the_rules_change(window, press, qtbot, monkeypatch):
    document, panel = window.document, window.rules
    cycle = [Rule("before", 1, 2), Rule("before", 2, 3), Rule("before", 3, 1)]
    commands.add_rules(document, [Rule("next", 4, 5), Rule("next", 6, 7), *cycle], "Add")
    commands.switch_rule(document, 0, False)
    # The solver counts only the rules that are on.
    result = Result(None, None, None, 0.1, Status.INFEASIBLE, "auto", (1, 2, 3), True)
    monkeypatch.setattr(
        "dcflp_gui.project.optimization.solve", lambda *arguments, **options: result
    )
    press(window, "optimize")

    def marked():
        return ["In conflict" in text for text in rule_texts(panel)]

    qtbot.waitUntil(lambda: marked() == [False, False, True, True, True])
    assert "“Mill comes before Saw”" in window.messages.label.text()
    commands.switch_rule(document, 4, False)
    qtbot.waitUntil(lambda: not any(marked()))


def test_the_price_of_the_rules_is_the_difference_of_two_optima(window, rules, qtbot, press):
    order = range(9)
    commands.add_rules(window.document, [Rule("next", a, a + 1) for a in order[:-1]], "Add")
    press(window, "rule_cost")
    qtbot.waitUntil(lambda: "rules cost" in rules.price.text(), timeout=180_000)
    # These rules allow only the listed order.
    assert "173,606 m with them against 152,675 m without; both are proven" in rules.price.text()
    commands.set_flow(window.document, 0, 1, 1)
    qtbot.waitUntil(rules.price.isHidden)


def test_the_rule_dialog_keeps_a_pins_digits_and_lets_it_follow_the_baseline(window, rules, answer):
    pin = Rule("fixed", 3, value=29 / 3)
    commands.add_rule(window.document, pin)
    rules.refresh()
    rules.rules.setCurrentRow(0)
    answer(lambda dialog: dialog.accept(), lambda dialog: (dialog.value.clear(), dialog.accept()))
    window.commands["edit_rule"].trigger()
    assert window.document.project.active_rules == (pin,)
    window.commands["edit_rule"].trigger()
    # Half of Receiving, Saw, Lathe, and half of Mill: 2 + 2.5 + 3.2 + 2.25.
    assert window.document.project.active_rules == (Rule("fixed", 3, value=9.95),)


def test_the_warning_stands_beside_each_statement_of_the_saving(window, qtbot):
    reorder(window.document, BEST)
    reveal(window.layouts)
    for panel in (window.result, window.layouts):
        qtbot.waitUntil(lambda panel=panel: "5.4\xa0% further" in panel.warning.text())
    table, sign = window.layouts.view.model(), Qt.ItemDataRole.DecorationRole
    assert [table.index(row, 0).data(sign) is not None for row in (0, 1)] == [True, False]


def test_a_saving_in_money_has_its_currency_and_period(window):
    reorder(window.document, BEST)
    reveal(window.layouts)
    assert cells(window.layouts, 0, "Saving\nper month") == ["418.62 €"]


@pytest.fixture
def set_period(window):
    def change(period):
        document = window.document
        commands.change_settings(document, replace(document.project.settings, period=period))
        window.vehicles.refresh()

    return change


def test_the_proposed_hours_follow_the_period(window, set_period):
    commands.change_project(window.document, "Change vehicles", vehicles=None)
    set_period("year")
    window.vehicles.wanted.click()
    assert window.document.project.vehicles.period_hours == 1920


def test_a_period_that_tells_no_hours_asks_for_them(window, set_period):
    document, page = window.document, window.vehicles
    commands.change_project(document, "Change vehicles", vehicles=None)
    set_period("")
    page.wanted.click()
    hours = page.fields["period_hours"]
    assert document.project.vehicles is None and "Enter the working hours" in page.hours_note.text()
    assert hours.isEnabled() and not hours.text()
    hours.setText("700")
    hours.editingFinished.emit()
    assert document.project.vehicles.period_hours == 700


def test_a_new_period_changes_the_hours_in_the_same_undo_step(window, set_period):
    document = window.document
    before = document.project
    set_period("week")
    assert document.project.vehicles == replace(before.vehicles, period_hours=40)
    assert window.vehicles.fields["period_hours"].text() == "40"
    document.undo()
    assert document.project == before
