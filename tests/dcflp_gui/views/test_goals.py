"""The gearbox cell's figures are those of cli/test_goals.py."""

from dataclasses import replace

from PySide6.QtCore import Qt

from dcflp_gui.editing.goal_commands import change_goal
from dcflp_gui.views.trade_off import TradeOffDialog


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
    assert "23,500 €, and pays back in 56.1 months, beyond" in window.result.payback.text()
    before = window.document.project
    # Tabu search takes no limit.
    window.solving.method.setCurrentIndex(window.solving.method.findData("tabu"))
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
    assert window.result.facts["Lower bound"].text() == "4,969 trips"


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
    assert "costs an extra 83.63 €" in window.result.money.text()


def test_a_point_of_the_trade_off_is_previewed_and_adopted_with_its_proof(window, qtbot, press):
    before = window.document.project
    press(window, "trade_off")
    dialog = window.findChild(TradeOffDialog)
    qtbot.waitUntil(lambda: not dialog.search.is_running, timeout=180_000)
    assert [point.figure for point in dialog.table.points] == [0, 2, 6]
    qtbot.waitUntil(dialog.plot.isVisible)
    spot = dialog.plot.picture.spot_of(dialog.table.points[1]).toPoint()
    qtbot.mouseMove(dialog.windowHandle(), dialog.plot.mapTo(dialog, spot))
    qtbot.waitUntil(lambda: "Moves Lathe and Mill" in dialog.preview.text.text())
    assert window.document.project is before
    qtbot.mouseClick(dialog.plot, Qt.MouseButton.LeftButton, pos=spot)
    assert not dialog.search.is_running
    dialog.reject()
    finish(qtbot, window, "162,651 m")
    assert window.result.verdict.text() == "Proven optimal"
    assert window.document.project.goal.max_moves == 2
    window.document.undo()
    assert window.document.project == before
