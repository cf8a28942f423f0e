"""Handing a run to the child process that searches its mixed-integer program."""

from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

from solvers.conflicts import NoRoomError
from solvers.model.problem import Problem
from solvers.runtime.children import work_in_child
from solvers.runtime.run import Run

# The program has literals for each pair of machines. Loads need some for each trip and machine.
MOST_MACHINES = 100
MOST_LOAD_TERMS = 50_000
MOST_BERTHS = 20_000
# The child cannot be told of a better layout. It starts afresh if one closes this share of the gap.
RESTART_SHARE = 0.1


def can_be_stated(problem: Problem) -> bool:
    """Whether the program describes this problem, is of a size to be solved, and has its solver."""
    placement, goal, size = problem.placement, problem.goal, problem.size
    if placement.has_feed_points or problem.track.shortcuts or size > MOST_MACHINES:
        return False
    trips = sum(len(demand.trips.amounts) for demand in problem.each_demand)
    if (goal.counts_peak or goal.counts_driving) and trips * size > MOST_LOAD_TERMS:
        return False
    places = len(problem.track.stations) + len(problem.track.blocked)
    return size * places <= MOST_BERTHS and find_spec("ortools") is not None


def search_in_child(run: Run, should_stop: Callable[[], bool]) -> None:
    """Find the run a first layout or a conflict, or raise the error that a machine has no room."""
    findings = []

    def receive(kind: str, value: Any) -> None:
        if kind == "no room":
            findings.append(value)
        else:
            run.receive(kind, value)

    def is_done() -> bool:
        # A conflict goes on shrinking.
        return run.halted if run.conflict else should_stop()

    if can_be_stated(run.problem):
        work_in_child("solvers.mip.child", (run.problem, None), receive, is_done)
    if findings:
        raise NoRoomError(run.problem, *findings[-1])


def prove_in_child(run: Run) -> None:
    """Raise the bound of a run that has a layout, until it is over or the child gives up."""
    known, bound = run.value, 0.0

    def receive(kind: str, value: Any) -> None:
        nonlocal known, bound
        before = run.value
        run.receive(kind, value)
        known = run.value if run.value < before else known
        bound = value if kind == "bound" else bound

    def is_outdated() -> bool:
        return known - run.value > RESTART_SHARE * (known - (run.bound or 0.0)) and not run.proven

    def is_done() -> bool:
        # Past its own proof, the child goes on to settle ties by travel.
        return run.halted or is_outdated() or (run.proven and bound < run.cutoff)

    while not run.over:
        known = run.value
        work_in_child("solvers.mip.child", (run.problem, run.layout), receive, is_done)
        if not is_outdated():
            return
