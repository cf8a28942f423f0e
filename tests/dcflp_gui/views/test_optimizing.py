import threading
from dataclasses import replace

import pytest
from PySide6.QtCore import QThread
from PySide6.QtWidgets import QMessageBox

from dcflp_gui import generate
from dcflp_gui.editing import commands
from dcflp_gui.project.optimization import RunSettings
from solvers import Progress, Result, SolverError, Status
from tests.edits import reorder

COMPILE_MILLISECONDS = 180_000
# From enumerating all layouts of the gearbox cell.
OPTIMUM = 152675.0
BEST = (0, 1, 3, 2, 4, 7, 8, 5, 6)


@pytest.fixture
def running(window, press, qtbot, monkeypatch):
    """In a run that has the optimum and a weak bound at once, and goes on until it is stopped."""

    def solve(problem, method, *arguments, progress, stop, **options):
        while not stop():
            progress(Progress(BEST, OPTIMUM, 150000.0, 6.0))
            threading.Event().wait(0.005)
        return Result(BEST, OPTIMUM, 150000.0, 6.0, Status.FEASIBLE, method)

    monkeypatch.setattr("dcflp_gui.project.optimization.solve", solve)
    with qtbot.waitSignal(window.optimizer.progressed):
        press(window, "optimize")
    return window


def test_optimize_proves_the_gearbox_optimum_in_one_undo_step(window, press, qtbot):
    with qtbot.waitSignal(window.optimizer.finished, timeout=COMPILE_MILLISECONDS):
        press(window, "optimize")
    result = window.result
    qtbot.waitUntil(lambda: "Proven optimal" in result.verdict.text())
    assert (result.cost.text(), result.saving.text()) == ("152,675 m", "12.1 % less than “As-is”")
    # (173606 - 152675) m at 0.02 a metre; the peak load rises from 5282 to 5569.
    assert "418.62 €" in result.recommendation.text()
    assert "5.4\xa0% further" in result.warning.text()
    press(window, "undo")
    qtbot.waitUntil(lambda: result.cost.text() == "173,606 m")
    assert not window.document.is_modified


def test_stop_ends_a_real_run_and_keeps_its_best_layout(window, press, qtbot, tmp_path, answer):
    size = 150
    rows = [[(row * column) % 7 for column in range(size)] for row in range(size)]
    lines = [[size], [1 + machine % 5 for machine in range(size)], *rows]
    path = tmp_path / "large.txt"
    path.write_text("\n".join(" ".join(map(str, line)) for line in lines))

    def choose_random_variant(dialog):
        variant = dialog.corrections.variant
        qtbot.waitUntil(lambda: variant.currentData() == "one-way")
        variant.setCurrentIndex(variant.findData("random"))
        qtbot.waitUntil(dialog.import_button.isEnabled)
        dialog.import_button.click()

    answer(choose_random_variant)
    assert window.files.open(path)
    window.solving.time_limit.setValue(600)
    listed = window.document.project.order
    press(window, "optimize")
    qtbot.waitUntil(lambda: window.document.project.order != listed, timeout=COMPILE_MILLISECONDS)
    with qtbot.waitSignal(window.optimizer.finished, timeout=30_000) as ending:
        press(window, "stop")
    assert window.document.project.order == ending.args[0].result.order != listed


def bounds_shown(window, press, method, size):
    """Optimize a random plant. The set that is returned grows as bounds reach the window."""
    window.document.open(generate("random", size))
    window.solving.choose(RunSettings(method))
    window.solving.time_limit.setValue(600)
    bounds = set()
    window.optimizer.progressed.connect(lambda progress: bounds.add(progress.lower_bound or 0.0))
    press(window, "optimize")
    return bounds


@pytest.mark.parametrize(("method", "size"), [("bnb", 70), ("sdp", 50)])
def test_a_real_bound_rises_in_the_window_and_outlasts_stop(window, press, qtbot, method, size):
    bounds = bounds_shown(window, press, method, size)
    qtbot.waitUntil(lambda: len(bounds - {0.0}) > 1, timeout=COMPILE_MILLISECONDS)
    press(window, "stop")
    qtbot.waitUntil(lambda: not window.optimizer.is_running, timeout=30_000)
    run = window.document.project.valid_run
    assert run.method == method
    assert run.lower_bound >= max(bounds)


def test_the_conic_method_proves_a_small_plant_in_the_window(window, press, qtbot):
    with qtbot.waitSignal(window.optimizer.finished, timeout=COMPILE_MILLISECONDS):
        bounds_shown(window, press, "sdp-conic", 7)
    qtbot.waitUntil(lambda: "Proven optimal" in window.result.verdict.text())
    assert window.document.project.valid_run.method == "sdp-conic"


def test_cost_bound_gap_and_bar_follow_the_run(running, qtbot):
    result = running.result
    qtbot.waitUntil(lambda: result.cost.text() == "152,675 m")
    assert result.facts.labels["Lower bound"].text() == "150,000 m"
    assert result.verdict.text() == "No layout can be more than 1.8 % better"
    assert result.bar.value() / result.bar.maximum() == 6 / 30


def test_a_gap_that_is_too_wide_is_not_the_verdict(running, press, qtbot):
    with qtbot.waitSignal(running.optimizer.finished):
        press(running, "stop")
    project, result = running.document.project, running.result
    running.document.open(replace(project, last_run=replace(project.last_run, lower_bound=15267.5)))
    qtbot.waitUntil(lambda: result.verdict.text() == "Best layout found; not proven optimal")
    assert result.facts.labels["Gap"].text() == "90.0 %"


def test_an_answer_for_older_data_is_not_used(running, qtbot):
    commands.delete_machines(running.document, [2])
    edited = running.document.project
    with qtbot.assertNotEmitted(running.optimizer.finished, wait=100):
        assert running.commands["optimize"].isEnabled()
    assert running.document.project is edited
    assert "data changed" in running.messages.label.text()


def test_a_move_by_hand_stays_and_the_answer_becomes_a_named_layout(running, press, qtbot):
    by_hand = (0, 2, 1, 3, 4, 5, 6, 7, 8)
    reorder(running.document, by_hand)
    with qtbot.waitSignal(running.optimizer.finished):
        press(running, "stop")
    project = running.document.project
    assert (project.order, project.layouts[-1].order) == (by_hand, BEST)
    running.messages.offer.click()
    assert running.document.project.order == BEST


def test_a_rename_does_not_disturb_the_run(running, press, qtbot):
    commands.rename_machine(running.document, 1, "Band saw")
    with qtbot.waitSignal(running.optimizer.finished):
        press(running, "stop")
    assert (running.document.project.order, running.document.project.names[1]) == (BEST, "Band saw")


def test_the_bound_grades_a_layout_made_by_hand_until_the_data_changes(running, press, qtbot):
    with qtbot.waitSignal(running.optimizer.finished):
        press(running, "stop")
    reorder(running.document, range(9))
    # 1 - 150000 / 173606
    qtbot.waitUntil(lambda: "more than 13.6 % better" in running.result.verdict.text())
    commands.set_flow(running.document, 0, 1, 1)
    qtbot.waitUntil(lambda: running.result.verdict.text() == "Not optimized")
    assert "Lower bound" not in running.result.facts.labels


def test_the_method_and_the_advanced_settings_reach_the_solver(
    window, press, answer, qtbot, monkeypatch
):
    calls = []

    def solve(problem, *arguments, start, relaxation, **options):
        calls.append((*arguments, start, relaxation))
        return Result(BEST[::-1], 999999.0, None, 0.1, Status.FEASIBLE, "sdp")

    def choose(dialog):
        dialog.method.choose("sdp")
        dialog.seed.setValue(7)
        dialog.threads.setValue(1)
        dialog.relaxation.setCurrentText("basic")
        dialog.from_current.click()
        dialog.accept()

    monkeypatch.setattr("dcflp_gui.project.optimization.solve", solve)
    window.solving.time_limit.setValue(4)
    answer(choose)
    window.commands["method"].trigger()
    assert window.solving.method.isVisible()
    with qtbot.waitSignal(window.optimizer.finished):
        press(window, "optimize")
    assert calls == [("sdp", 4.0, 7, 1, None, "basic")]
    assert window.document.project.order == tuple(range(9)), "a worse layout replaces none"


def test_an_answer_does_not_reach_a_project_that_was_opened_meanwhile(running, qtbot):
    running.document.open(running.document.project)
    qtbot.waitUntil(running.commands["optimize"].isEnabled)
    assert not running.document.is_modified


def test_a_run_stopped_while_compiling_leaves_no_trace(window, press, qtbot, monkeypatch):
    def solve(problem, method, *arguments, start, progress, stop, **options):
        progress(Progress(None, None, None, 0.0, compiling=True))
        while not stop():
            threading.Event().wait(0.005)
        return Result(start, problem.cost(start), None, 0.0, Status.FEASIBLE, method)

    monkeypatch.setattr("dcflp_gui.project.optimization.solve", solve)
    press(window, "optimize")
    qtbot.waitUntil(lambda: "Compiling" in window.result.detail.text())
    press(window, "stop")
    qtbot.waitUntil(lambda: window.result.verdict.text() == "Not optimized")
    assert not window.document.is_modified


def test_a_solver_failure_is_a_message(window, press, qtbot, monkeypatch):
    def solve(*arguments, **options):
        raise SolverError("HiGHS ended without an answer")

    monkeypatch.setattr("dcflp_gui.project.optimization.solve", solve)
    with qtbot.waitSignal(window.optimizer.failed):
        press(window, "optimize")
    assert "HiGHS ended without an answer" in window.messages.label.text()
    assert not window.document.is_modified
    assert window.commands["optimize"].isEnabled()


def test_closing_during_a_run_leaves_no_thread(running, answer):
    answer(lambda box: box.button(QMessageBox.StandardButton.Discard).click())
    assert running.close()
    assert not any(thread.isRunning() for thread in running.findChildren(QThread))


def test_without_a_baseline_the_message_compares_with_the_start_of_the_run(window, press, qtbot):
    project = replace(window.document.project, layouts=(), baseline=None, has_machine_list=False)
    window.document.open(project)
    with qtbot.waitSignal(window.optimizer.finished, timeout=COMPILE_MILLISECONDS):
        press(window, "optimize")
    # 1 - 152675 / 173606
    assert "12.1 % less loaded travel than “Before the run”" in window.messages.label.text()
