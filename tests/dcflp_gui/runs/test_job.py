import threading
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QObject

from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Document
from dcflp_gui.project.parts import Machine
from dcflp_gui.project.project import Project
from dcflp_gui.runs.job import Job, ProjectJob, end_jobs
from solvers import InputError


@pytest.fixture
def owner(qapp):
    owner = QObject()
    yield owner
    end_jobs(owner)


@pytest.fixture
def document():
    return Document(Project((Machine("A"), Machine("B")), np.array([[0, 1.0], [0, 0]])))


def until_stopped(*arguments):
    *given, report, should_stop = arguments
    report("begun")
    while not should_stop():
        threading.Event().wait(0.001)
    report("stopping")
    return given


def begin(qtbot, job, work=until_stopped, *arguments):
    with qtbot.waitSignal(job.progressed):
        job.start(work, *arguments)


def test_work_runs_on_another_thread_and_signals_arrive_on_this_one(qtbot, owner):
    job, seen = Job(owner), []
    job.progressed.connect(lambda share: seen.append((share, threading.get_ident())))
    with qtbot.waitSignal(job.succeeded) as outcome:
        job.start(lambda report, should_stop: report(0.5) or threading.get_ident())
    assert outcome.args[0] != threading.get_ident()
    assert seen == [(0.5, threading.get_ident())]


def test_a_stopped_job_still_hands_over_its_value(qtbot, owner):
    job = Job(owner)
    with qtbot.waitSignal(job.succeeded) as outcome:
        job.start(until_stopped, "best so far")
        job.stop()
    assert outcome.args == [["best so far"]] and job.was_stopped


def test_a_cancelled_job_says_nothing_more(qtbot, owner):
    job = Job(owner)
    begin(qtbot, job)
    with qtbot.assertNotEmitted(job.progressed), qtbot.assertNotEmitted(job.ended, wait=20):
        job.cancel_and_wait()
    assert not job.is_running and job.progress is None


def test_a_new_run_waits_for_the_one_that_it_replaces_and_alone_answers(qtbot, owner):
    job, released, steps, answers = Job(owner), threading.Event(), [], []

    def slow_to_stop(report, should_stop):
        report("begun")
        released.wait(20)
        steps.append("first")
        return "first"

    job.succeeded.connect(answers.append)
    begin(qtbot, job, slow_to_stop)
    job.start(lambda *_: steps.append("second") or "second")
    job.start(lambda *_: steps.append("third") or "third")
    qtbot.wait(20)
    with qtbot.waitSignal(job.ended):
        released.set()
    assert (steps, answers) == (["first", "third"], ["third"])


def test_a_job_that_is_deleted_stops_its_work(qtbot, owner):
    job, returned = Job(owner), threading.Event()
    begin(qtbot, job, lambda *both: (until_stopped(*both), returned.set()))
    job.deleteLater()
    qtbot.waitUntil(returned.is_set)


def test_ending_a_windows_jobs_waits_for_those_that_were_cancelled_before(qtbot, owner):
    job, returned = Job(owner), threading.Event()

    def slow_to_stop(*both):
        until_stopped(*both)
        threading.Event().wait(0.05)
        returned.set()

    begin(qtbot, job, slow_to_stop)
    job.cancel()
    end_jobs(owner)
    assert returned.is_set()


def test_an_exception_becomes_a_remark(qtbot, owner, document):
    def work(project, report, should_stop):
        raise InputError("row 3 is empty")

    job = ProjectJob(document, owner)
    with qtbot.waitSignal(job.failed):
        job.start(work)
    assert job.remark == "The search failed: row 3 is empty."


def test_an_answer_outlives_other_edits_and_holds_only_for_its_data(qtbot, owner, document):
    job, snapshot = ProjectJob(document, owner), document.project
    begin(qtbot, job)
    commands.rename_machine(document, 0, "Saw")
    with qtbot.waitSignal(job.succeeded):
        job.stop()
    assert job.answer[0] is snapshot
    commands.set_flow(document, 0, 1, 5)
    assert job.answer is None
    document.undo()
    assert job.answer[0] is snapshot


def test_a_change_of_the_data_drops_the_answer_even_if_it_is_undone(qtbot, owner, document):
    job = ProjectJob(document, owner)
    begin(qtbot, job)
    with qtbot.assertNotEmitted(job.succeeded, wait=50):
        commands.set_flow(document, 0, 1, 5)
        assert job.remark == "The data changed, so the search was stopped."
        document.undo()
    assert (job.is_running, job.answer, job.remark) == (False, None, "")


@pytest.mark.parametrize("factor", [1, 2])
def test_opening_a_project_drops_the_answer_without_a_remark(qtbot, owner, document, factor):
    job, project = ProjectJob(document, owner), document.project
    begin(qtbot, job)
    with qtbot.assertNotEmitted(job.succeeded, wait=50):
        document.open(replace(project, direct_flows=factor * project.direct_flows))
    assert (job.is_running, job.is_outdated, job.remark) == (False, False, "")
