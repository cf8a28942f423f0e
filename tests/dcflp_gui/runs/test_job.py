import threading

from dcflp_gui.runs.job import Job, failure_message
from solvers import InputError


def test_work_runs_on_another_thread_and_signals_arrive_on_this_one(qtbot):
    job = Job(lambda report, should_stop: report(0.5) or threading.get_ident())
    seen = []
    job.progressed.connect(lambda share: seen.append((share, threading.get_ident())))
    with qtbot.waitSignal(job.succeeded) as outcome:
        job.start()
    assert outcome.args[0] != threading.get_ident()
    assert seen == [(0.5, threading.get_ident())]


def test_an_exception_becomes_a_message(qtbot):
    def work(report, should_stop):
        raise InputError("row 3 is empty")

    job = Job(work)
    with qtbot.waitSignal(job.failed) as outcome:
        job.start()
    assert failure_message(outcome.args[0]) == "row 3 is empty"


def until_stopped(report, should_stop):
    while not should_stop():
        threading.Event().wait(0.001)
    return "best so far"


def test_a_stopped_job_still_hands_over_its_value(qtbot):
    job = Job(until_stopped)
    with qtbot.waitSignal(job.succeeded) as outcome:
        job.start()
        job.stop()
    assert outcome.args == ["best so far"]


def test_an_abandoned_job_says_nothing_more(qtbot):
    job = Job(until_stopped)
    job.start()
    with qtbot.assertNotEmitted(job.ended, wait=20):
        job.abandon()
