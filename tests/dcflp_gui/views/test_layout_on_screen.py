"""During a run, everything works on the one layout that is on the screen."""

import csv
import threading
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from dcflp_gui.editing import commands, layout_commands
from dcflp_gui.files.project_file import read_project
from dcflp_gui.runs import autosave
from dcflp_gui.views.widgets import reveal
from solvers import Progress, Result, SolverError, Status
from tests.edits import reorder

Answer = QMessageBox.StandardButton
# Layouts of the gearbox cell, each cheaper than the last. BEST is the optimum, by enumeration.
LISTED, BETTER, BEST = tuple(range(9)), (0, 1, 3, 2, 4, 5, 6, 7, 8), (0, 1, 3, 2, 4, 7, 8, 5, 6)
BOUND = 150000.0


class Run:
    """A run in the window that finds what the test says, and goes on until it is stopped."""

    def __init__(self, window, qtbot):
        self._window, self._qtbot = window, qtbot
        self.latest, self.failure = Progress(None, None, None, 0.0), None

    def solve(self, problem, method, *arguments, progress, stop, **options):
        while not stop():
            if self.failure:
                raise self.failure
            progress(self.latest)
            threading.Event().wait(0.005)
        last = self.latest
        return Result(last.order, last.cost, last.lower_bound, 1.0, Status.FEASIBLE, method)

    def find(self, order, bound=BOUND, compiling=False):
        """Returns once the window has taken it in."""
        document = self._window.document
        cost = document.project.problem().cost(order)
        self.latest = Progress(order, cost, bound, 1.0, compiling)

        def recorded():
            record = document.project.valid_run
            return record is not None and (record.cost, record.lower_bound) == (cost, bound)

        self._qtbot.waitUntil(recorded)

    def stop(self):
        self._window.commands["stop"].trigger()
        self._qtbot.waitUntil(lambda: not self._window.optimizer.is_running)


@pytest.fixture
def run(window, qtbot, monkeypatch):
    run = Run(window, qtbot)
    monkeypatch.setattr("dcflp_gui.project.optimization.solve", run.solve)
    costs = [window.document.project.problem().cost(order) for order in (LISTED, BETTER, BEST)]
    assert costs[0] > costs[1] > costs[2]
    window.commands["optimize"].trigger()
    return run


@pytest.fixture
def path(tmp_path, monkeypatch):
    """What the user chooses to save or export to, without its ending."""
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "plant"), ""))
    return tmp_path / "plant"


def test_drawing_figures_tables_and_plots_show_the_best_so_far(window, run, qtbot):
    window.flows.ordering.setCurrentIndex(1)
    reveal(window.traffic)
    run.find(BEST)
    qtbot.waitUntil(
        lambda: window.result.facts.labels["Driven travel, at least"].text() == "194,915 m"
    )
    qtbot.waitUntil(lambda: window.traffic.loads.project.order == BEST)
    assert window.drawing.canvas.stage.scene.order == BEST
    reveal(window.layouts)
    assert window.layouts.view.rows[0][1] == window.result.cost.text() == "152,675 m"
    assert tuple(window.flows.sheet.machines) == BEST


def test_the_gap_is_that_of_a_layout_made_by_hand(window, run, qtbot):
    run.find(BETTER)
    reorder(window.document, LISTED)
    run.find(BEST)
    result = window.result
    qtbot.waitUntil(lambda: result.cost.text() == "173,606 m")
    # 1 - 150000 / 173606
    assert result.verdict.text() == "No layout can be more than 13.6 % better"
    assert result.facts.labels["Gap"].text() == "13.6 %"
    assert "best so far" not in result.caption.text()


def test_the_best_so_far_is_one_named_layout_however_often_the_user_moves(window, run):
    document = window.document
    reorder(document, LISTED[::-1])
    run.find(BETTER)
    reorder(document, BEST[::-1])
    run.find(BEST)
    assert [layout.order for layout in document.project.layouts] == [LISTED, BEST]
    run.stop()
    assert [layout.order for layout in document.project.layouts] == [LISTED, BEST]


def test_restoring_the_runs_layout_follows_the_run_again(window, run):
    document = window.document
    reorder(document, LISTED[::-1])
    run.find(BETTER)
    # The next layout is found, but not yet shown.
    window.optimizer.progress = replace(run.latest, order=BEST, cost=152675.0)
    reorder(document, document.project.layouts[-1].order)
    assert document.project.order == BEST


def test_a_better_bound_leaves_the_selected_move_selected(window, run, qtbot):
    panel = window.layouts
    reveal(panel)
    run.find(BETTER)
    qtbot.waitUntil(lambda: len(panel.moves.rows) == 2)
    view = panel.moves
    view.selectRow(1)
    run.find(BETTER, BOUND + 1)
    panel.refresh()
    assert [index.row() for index in view.selectionModel().selectedRows()] == [1]


def test_keep_takes_the_layout_on_screen_and_the_run_goes_on(window, run):
    run.find(BETTER)
    layout_commands.keep_layout(window.document, "Halfway")
    run.find(BEST)
    run.stop()
    project = window.document.project
    assert (project.order, [each.order for each in project.layouts]) == (BEST, [LISTED, BETTER])


def test_export_takes_the_layout_on_screen(window, run, path):
    run.find(BEST)
    window.exporting.export(".csv")
    names = window.document.project.names
    cells = csv.reader(path.with_suffix(".csv").read_text("utf-8-sig").splitlines())
    assert tuple(names.index(cell) for row in cells for cell in row if cell in names) == BEST


def test_save_takes_the_layout_on_screen_and_a_better_one_is_unsaved_again(window, run, path):
    run.find(BETTER)
    assert window.files.save()
    assert read_project(path.with_suffix(".dcflp")) == window.document.project
    assert not window.isWindowModified()
    run.find(BEST)
    assert window.isWindowModified()


def test_autosave_takes_the_layout_on_screen(own_window, window, run, qtbot, monkeypatch):
    monkeypatch.setattr(autosave, "DELAY_MILLISECONDS", 0)
    with qtbot.waitSignal(window.files.autosave.job.ended):
        run.find(BEST)
    [copy] = autosave.recovery_folder().glob("*.dcflp")
    assert read_project(copy).order == BEST


@pytest.mark.parametrize("action", ["quit", "new"])
def test_leaving_offers_to_save_the_best_so_far(window, run, path, answer, action):
    run.find(BEST)
    answer(lambda box: box.button(Answer.Save).click())
    window.commands[action].trigger()
    assert read_project(path.with_suffix(".dcflp")).order == BEST


def test_a_change_of_data_leaves_the_layout_on_screen_as_a_step_of_its_own(window, run):
    document = window.document
    run.find(BEST)
    commands.pin_machines(document, [7])
    assert not window.optimizer.is_running
    assert (document.project.order, document.project.broken_rules()) == (
        BEST,
        [],
    )
    document.undo()
    assert (document.project.order, document.project.valid_run.lower_bound) == (BEST, BOUND)
    document.undo()
    assert (document.project.order, document.is_modified) == (LISTED, False)


def test_undo_takes_back_the_runs_layout_and_redo_returns_to_the_run(window, run):
    run.find(BETTER)
    assert window.commands["undo"].text() == "&Undo: Optimize"
    window.commands["undo"].trigger()
    assert window.document.project.order == LISTED
    window.commands["redo"].trigger()
    run.find(BEST)
    project = window.document.project
    assert (project.order, len(project.layouts)) == (BEST, 1)


def test_after_a_move_during_a_run_one_undo_takes_back_the_move(window, run):
    document = window.document
    run.find(BETTER)
    reorder(document, LISTED[::-1])
    run.find(BEST, BOUND + 1)
    run.stop()
    ended = document.project
    assert document.undo_text == "Move machines"
    document.undo()
    project = document.project
    assert (project.order, project.layouts[-1].order) == (BETTER, BEST)
    assert project.valid_run.lower_bound == BOUND + 1
    while document.undo_text:
        document.undo()
    assert (document.project.order, len(document.project.layouts)) == (LISTED, 1)
    while document.redo_text:
        document.redo()
    assert document.project == ended


def test_a_better_bound_alone_does_not_stand_in_the_way_of_undo(window, run):
    run.find(BEST)
    commands.rename_machine(window.document, 1, "Band saw")
    run.find(BEST, BOUND + 1)
    window.commands["undo"].trigger()
    project = window.document.project
    assert (project.names[1], project.order) == ("Saw", BEST)
    assert project.valid_run.lower_bound == BOUND + 1


def test_an_import_takes_what_the_run_found_while_its_dialog_was_open(window, run, answer, qtbot):
    def add_to_project(dialog):
        dialog.add.click()
        qtbot.waitUntil(dialog.import_button.isEnabled)
        run.find(BEST)
        dialog.import_button.click()

    QApplication.clipboard().setText("From\tTo\tTrips\nSaw\tPress\t40\nPress\tMill\t30\n")
    answer(add_to_project)
    window.files.import_data(None)
    assert window.document.project.order == (*BEST, 9)


def test_a_run_interrupts_neither_typing_nor_a_question(window, run, click, keys):
    window.flows.ordering.setCurrentIndex(1)
    click(window, window.flows, 0, 2)
    keys("7")
    run.find(BETTER)
    keys("7")
    assert QApplication.focusWidget().text() == "77"
    keys(Qt.Key.Key_Escape)
    reveal(window.drawing)
    window.document.select([1])
    window.drawing.canvas.commands["rename"].trigger()
    run.find(BEST)
    assert window.drawing.canvas.prompt.isVisible()


def test_a_layout_found_while_compiling_shows_and_outlasts_stop(window, run, qtbot):
    run.find(BEST, None, compiling=True)
    qtbot.waitUntil(lambda: window.result.cost.text() == "152,675 m")
    assert "Compiling" in window.result.detail.text()
    run.stop()
    assert (window.document.project.order, window.document.undo_stack.count()) == (BEST, 1)


def test_a_failed_run_leaves_its_layout_but_not_its_bound(window, run, qtbot):
    before = window.document.project
    run.find(BEST)
    with qtbot.waitSignal(window.optimizer.failed):
        run.failure = SolverError("a layout lies below the bound")
    assert window.document.project == replace(before, order=BEST)
