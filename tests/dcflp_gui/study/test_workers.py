import contextlib
import os
import signal

import pytest

from dcflp_gui.reports.study_plots import gap_curves, proof_curves
from dcflp_gui.study.instances import generated_instance
from dcflp_gui.study.results import Moment, Setup, StudyRow, prepare_for_rows, read_rows
from dcflp_gui.study.study import BestKnown, Study
from dcflp_gui.study.workers import ClusterWorkers, LocalWorkers, Task
from solvers import SolverError
from solvers.runtime import children


@pytest.fixture
def started(monkeypatch):
    """The child processes that a test starts. It takes over none that waits from an earlier one."""
    processes, start_child = [], children.start_child

    @contextlib.contextmanager
    def start_and_note(*arguments, **options):
        with start_child(*arguments, **options) as process:
            processes.append(process)
            yield process

    monkeypatch.setattr(children, "start_child", start_and_note)
    monkeypatch.setattr(children, "_idle", {})
    yield processes
    children._close_idle()


def planned(tmp_path, count):
    """Runs that last their whole 0.3 s, since the instance is too large for the method to end."""
    instance, path = generated_instance("random", 300, 1), tmp_path / "results.csv"
    tasks = [Task(instance, Setup("vns", "", 0.3, 1, True), seed) for seed in range(count)]
    return Study(path, prepare_for_rows(path), [instance]), tasks


def run(study, tasks, workers, report=lambda rows: None, stopped=lambda: False):
    study.run(tasks, workers, report, stopped, lambda: None)
    rows = read_rows(study.path)
    assert len(study.path.read_text().splitlines()) == 1 + len(rows)
    return rows


def test_a_stopped_study_resumes(tmp_path):
    study, tasks = planned(tmp_path, 4)
    first = run(study, tasks, LocalWorkers(1), stopped=lambda: bool(study.rows))
    assert len(first) == 1
    rows = run(*planned(tmp_path, 4), LocalWorkers(2))
    assert rows[0] == first[0]
    assert sorted(row.key.seed for row in rows if not row.failed) == [0, 1, 2, 3]


def test_a_process_that_dies_costs_one_row_and_the_next_does_the_rest(tmp_path, started):
    study, tasks = planned(tmp_path, 3)

    def kill_once(rows):
        if len(started) == 1:
            started[0].kill()

    rows = run(study, tasks, LocalWorkers(1), kill_once)
    assert [row.status for row in rows] == ["error", "feasible", "feasible"]
    assert len(started) == 2


def test_stop_ends_the_runs_under_way_and_they_leave_no_row(tmp_path, started):
    study, (task,) = planned(tmp_path, 1)
    endless = Task(task.instance, task.setup._replace(time_limit=600.0), 0)
    rows = run(study, [endless, task], LocalWorkers(2), stopped=lambda: bool(study.rows))
    assert [row.key for row in rows] == [task.key]
    assert sorted(process.poll() is None for process in started) == [False, True]


def test_a_process_that_hangs_at_its_start_ends_the_study_in_a_message(
    tmp_path, monkeypatch, started
):
    study, tasks = planned(tmp_path, 1)
    workers = LocalWorkers(1)
    workers.prepare(tasks, lambda: None, lambda: False)
    (tmp_path / "numpy.py").write_text("import time; time.sleep(600)")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(children, "SILENT_SECONDS", 0.5)
    with pytest.raises(SolverError, match="no sign of life"):
        run(study, tasks, workers)
    assert all(process.poll() is not None for process in started)


def test_a_cluster_loses_and_doubles_no_row_when_a_worker_is_killed(tmp_path, cluster):
    study, tasks = planned(tmp_path, 10)
    victims = [cluster.workers[0].pid]

    def kill_once(rows):
        if rows and victims:
            os.kill(victims.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

    rows = run(study, tasks, ClusterWorkers(cluster.scheduler_address), kill_once)
    assert not victims
    assert sorted(row.key.seed for row in rows if not row.failed) == list(range(10))


def test_curves_follow_the_traces():
    instance, setup = generated_instance("random", 5, 1), Setup("ilp", "", 4.0, 1, True)
    rows = [
        StudyRow(Task(instance, setup, seed).key, 5, status, "1", 10, bound, end, (), trace)
        for seed, (status, bound, end) in enumerate([("optimal", 10, 2.0), ("feasible", 8, 4.0)])
        for trace in [(Moment(0.5, 10, 5), Moment(2.0, 10, bound))]
    ]
    (proofs,), (gaps,) = proof_curves(rows), gap_curves(rows, BestKnown())
    assert (proofs.seconds[1:], proofs.values) == ([2, 4], [0, 50, 50])
    assert list(dict.fromkeys(gaps.values)) == pytest.approx([100, 50, 10])
