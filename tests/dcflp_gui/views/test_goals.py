"""The gearbox cell's figures are those of cli/test_goals.py."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt

from dcflp_gui.editing import commands
from dcflp_gui.editing.layout_commands import change_goal
from dcflp_gui.files.examples import GEARBOX
from dcflp_gui.files.project_file import read_project
from dcflp_gui.project.goal_settings import GoalSettings
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.project.parts import Assumption, Machine, Settings
from dcflp_gui.project.project import Project
from dcflp_gui.project.trade_offs import AXES, kept_curve
from tests.edits import reorder


def finish(qtbot, window, cost):
    qtbot.waitUntil(lambda: not window.optimizer.is_running, timeout=180_000)
    qtbot.waitUntil(lambda: window.result.cost.text() == cost)


def set_goal(window, **changes):
    project = window.document.project
    change_goal(window.document, replace(project.goal, **changes), project.settings.price)


def test_the_remedy_is_one_click_and_one_undo_step(window, qtbot, press):
    press(window, "optimize")
    finish(qtbot, window, "152,675 m")
    qtbot.waitUntil(window.result.remedy.isVisible)
    assert window.result.recommendation.text() == (
        "Moving 6 machines for 23,500 € does not pay: it needs 12.1 % less loaded travel than "
        "“As-is”, saves 418.62 € per month and pays back in 56.1 months, beyond the horizon."
    )
    before = window.document.project
    # Tabu search takes no limit.
    window.solving.choose(RunSettings("tabu"))
    qtbot.mouseClick(window.result.remedy, Qt.MouseButton.LeftButton)
    finish(qtbot, window, "162,651 m")
    assert window.document.project.goal.max_peak == 5282
    assert not window.result.warning.isVisible()
    window.document.undo()
    assert window.document.project == before


def test_the_bound_is_in_the_units_of_the_goal(window, qtbot, press, answer):
    def choose_peak(dialog):
        dialog.goal.setCurrentText("Peak load")
        dialog.max_moves.setText("2.5")
        dialog.accept()
        assert "whole number" in dialog.refusal.text()
        dialog.max_moves.setText("2")
        dialog.accept()

    answer(choose_peak)
    press(window, "goal")
    press(window, "optimize")
    finish(qtbot, window, "4,969 trips")
    qtbot.waitUntil(lambda: window.result.verdict.text() == "Proven optimal")
    assert window.result.facts.labels["Lower bound"].text() == "4,969 trips"


def test_a_limit_that_cannot_be_met_offers_the_least_that_can(window, qtbot, press):
    set_goal(window, max_peak=4000)
    press(window, "optimize")
    qtbot.waitUntil(window.messages.offer.isVisible, timeout=180_000)
    assert "a peak load of 4,969 trips" in window.messages.label.text()
    qtbot.mouseClick(window.messages.offer, Qt.MouseButton.LeftButton)
    finish(qtbot, window, "162,651 m")


def test_a_saving_that_is_outweighed_is_not_shown_as_a_gain(window, qtbot, press):
    set_goal(window, driven_price=0.05)
    press(window, "optimize")
    finish(qtbot, window, "152,675 m")
    assert window.result.saving.property("tone") == "warning"
    assert "costs an extra 83.63 €" in window.result.recommendation.text()


def test_a_point_of_the_trade_off_is_previewed_and_adopted_with_its_proof(window, qtbot, press):
    before = window.document.project
    press(window, "trade_off")
    page = window.alternatives
    qtbot.waitUntil(lambda: not page.search.job.is_running, timeout=180_000)
    qtbot.waitUntil(lambda: [texts[0] for texts in page.table.rows] == ["0", "2", "6"])
    spot = page.plot.plot.spot_of(page.search.curve.points[1]).toPoint()
    qtbot.mouseClick(page.plot, Qt.MouseButton.LeftButton, pos=spot)
    assert "Moving Lathe and Mill" in page.outcome.text()
    assert window.drawing.previewed.order == (0, 1, 3, 2, 4, 5, 6, 7, 8)
    assert window.document.project.layout == before.layout
    assert not window.document.is_modified
    for key, point in ((Qt.Key.Key_Down, 2), (Qt.Key.Key_Up, 1)):  # The table does the same.
        qtbot.keyClick(page.table, key)
        assert page.plot.marked == page.search.curve.points[point]
        assert window.drawing.previewed.layout == page.plot.marked.layout
    press(window, "adopt_alternative")
    assert window.drawing.canvas.isVisible() and "keeps to at most 2 moves" in page.outcome.text()
    finish(qtbot, window, "162,651 m")
    assert window.result.verdict.text() == "Proven optimal"
    assert window.document.project.goal.max_moves == 2
    window.document.undo()
    assert replace(window.document.project, trade_offs=()) == before


def test_one_click_on_the_start_up_example_gives_the_swap(empty_window, qtbot, press):
    window = empty_window
    window.document.open(read_project(GEARBOX.path))
    window.document.select([1])
    press(window, "optimize")
    finish(qtbot, window, "119,209 €")  # 36 * 0.02 * 162,650.9, and 900 + 1,200 for the moves.
    assert window.result.verdict.text() == "Proven optimal"
    assert "total cost over 36 months" in window.result.goal.text()
    assert window.result.recommendation.text() == (
        "Move Lathe and Mill for 2,100 €: that needs 6.3 % less loaded travel than “As-is”, saves "
        "219.10 € per month and pays back in 9.6 months."
    )
    assert not window.document.selection, "it would fade the rest of the drawing"
    assert not window.result.warning.isVisible()


def test_a_price_brings_a_horizon_of_three_years(empty_window, qtbot, press, answer):
    window, document = empty_window, empty_window.document
    document.open(Project((Machine("A"), Machine("B")), np.array([[0, 1.0], [0, 0]])))
    commands.change_settings(document, Settings(price=2))
    qtbot.waitUntil(lambda: "set the period" in window.result.advice.text())
    commands.change_settings(document, Settings(price=2, period="week"))
    assert document.project.goal.horizon == 156
    qtbot.waitUntil(lambda: window.result.advice.text().endswith("move cost for the machines."))

    def type_a_price(dialog):
        qtbot.keyClicks(dialog.price, "3")
        assert dialog.horizon.text() == "36"
        dialog.activateWindow()
        qtbot.waitUntil(dialog.isActiveWindow)
        qtbot.mouseClick(dialog.horizon, Qt.MouseButton.LeftButton)
        qtbot.waitUntil(dialog.horizon.hasSelectedText)
        qtbot.keyClicks(dialog.horizon, "24")
        assert dialog.horizon.text() == "24", "what is typed replaces the proposal"
        dialog.move_cost.setText("1")
        dialog.accept()

    document.open(replace(document.project, settings=Settings(period="month"), goal=GoalSettings()))
    answer(type_a_price)
    press(window, "goal")
    assert document.project.taken_goal.name == "money"


def test_the_result_leads_to_the_prices_which_ask_for_the_period(empty_window, qtbot, answer):
    window, document = empty_window, empty_window.document
    document.open(Project((Machine("A"), Machine("B")), np.array([[0, 1.0], [0, 0]])))
    set_goal(window, move_cost=100)
    qtbot.waitUntil(window.result.prices.isVisible)

    def fill_in(dialog):
        assert dialog.period.isVisible()
        qtbot.keyClicks(dialog.price, "3")
        qtbot.keyClicks(dialog.period, "month")
        dialog.accept()

    answer(fill_in)
    window.result.prices.click()
    assert (document.project.settings.period, document.project.goal.horizon) == ("month", 36)
    qtbot.waitUntil(window.result.prices.isHidden)


def test_optimize_keeps_a_layout_made_by_hand_and_measures_against_it(window, qtbot, press):
    document = window.document
    document.open(replace(document.project, layouts=(), baseline=None))
    reorder(document, [0, 8, 7, 6, 5, 4, 3, 2, 1])
    before = document.project
    press(window, "optimize")
    finish(qtbot, window, "152,675 m")
    assert document.project.baseline_layout == before.layout
    assert "than “By hand 1”" in window.result.saving.text()
    assert "is now the baseline" in window.messages.label.text()
    document.undo()
    assert document.project == before
    document.redo()
    # A variation on the optimum is kept too, but would hide the saving as a baseline.
    reorder(document, [0, 1, 3, 2, 4, 7, 8, 6, 5])
    press(window, "optimize")
    finish(qtbot, window, "152,675 m")
    # New figures leave an optimum that is out of date, which nobody made by hand.
    commands.set_flow(document, 8, 1, 9000)
    press(window, "optimize")
    qtbot.waitUntil(lambda: not window.optimizer.is_running)
    assert [each.name for each in document.project.layouts] == ["By hand 1", "By hand 2"]
    assert document.project.baseline == "By hand 1"


def test_assumptions_stand_beside_the_result_until_they_are_confirmed(window, qtbot):
    document = window.document
    document.open(replace(document.project, assumptions=(Assumption("Nobody <b>counted."),)))
    qtbot.waitUntil(lambda: "Nobody <b>counted." in window.result.assumptions.text())
    qtbot.mouseClick(window.result.confirm, Qt.MouseButton.LeftButton)
    qtbot.waitUntil(window.result.assumptions.isHidden)
    document.undo()
    qtbot.waitUntil(window.result.assumptions.isVisible)


def test_the_project_keeps_the_trade_off_that_was_studied(window, qtbot, press):
    press(window, "trade_off")
    job = window.alternatives.search.job
    qtbot.waitUntil(lambda: not job.is_running, timeout=180_000)
    studied = [(point.layout, point.is_proven) for point in job.answer.points]
    kept = kept_curve(window.document.project, AXES["moves"])
    assert [(point.layout, point.is_proven) for point in kept.points] == studied
    commands.set_flow(window.document, 8, 1, 9000)
    assert kept_curve(window.document.project, AXES["moves"]) is None


def test_adopting_a_layout_keeps_the_one_made_by_hand(window):
    document = window.document
    reorder(document, [0, 8, 7, 6, 5, 4, 3, 2, 1])
    by_hand = document.project.layout
    commands.adopt_layout(document, document.project.placement.layout(range(9)), "Adopt")
    assert document.project.layouts_here["By hand 1"] == by_hand
