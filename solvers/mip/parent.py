"""Handing a run to the child process that searches its mixed-integer program."""

import math
import time
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

from solvers.conflicts import NoRoomError
from solvers.model.problem import Problem
from solvers.runtime.children import keep_ready, work_in_child
from solvers.runtime.run import Run
from solvers.sizes import SMALL_MACHINES

CHILD = "solvers.mip.benders"
# Larger programs take longer to state than a run lasts. Loads have a term for each trip and
# machine, and rides for each trip and pair of shortcuts.
MOST_MACHINES = 100
MOST_TERMS = 50_000
MOST_SLOTS = 20_000
# The child cannot be told of a better layout. A depth-first search starts afresh if one closes this
# share of the gap, but not in its first seconds, in which it may well end.
RESTART_SHARE = 0.1
RESTART_SECONDS = 2.0
# The child has this long to end its job by itself, and so be kept: before the time is up, and after
# a proof. In a small plant, it has longer to look for less travel among layouts of equal value.
ENDING_SECONDS = 0.1
TIE_SECONDS = 1.0


def can_be_stated(problem: Problem) -> bool:
    """Whether the program is of a size to be solved, and has its solver."""
    goal, size, track = problem.goal, problem.size, problem.track
    trips = sum(len(demand.trips.amounts) for demand in problem.each_demand)
    loads = size * (1 + len(track.shortcuts)) if goal.counts_peak or goal.counts_driving else 0
    terms = trips * (loads + len(track.shortcuts) ** 2)
    slots = size * (len(track.stations) + len(track.blocked))
    is_in_reach = size <= MOST_MACHINES and terms <= MOST_TERMS and slots <= MOST_SLOTS
    return is_in_reach and find_spec("ortools") is not None


def start_child_early() -> None:
    """Let the child start up while other work is done."""
    keep_ready(CHILD)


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
        start_child_early()
        work_in_child(CHILD, (run.problem, None), receive, is_done)
    if findings:
        raise NoRoomError(run.problem, *findings[-1])


def prove_in_child(run: Run, seconds: float = math.inf, *, is_best_first: bool = False) -> float:
    """Raise the bound of a run that has a layout, for so long or until the child gives up.

    Returns the child's own bound.
    """
    end = min(run.seconds + seconds, run.time_limit)
    deadline = time.time() + end - run.seconds - ENDING_SECONDS
    known, bound, began = run.value, 0.0, run.seconds
    ending = TIE_SECONDS if run.problem.size <= SMALL_MACHINES else ENDING_SECONDS

    def receive(kind: str, value: Any) -> None:
        nonlocal known, bound
        before = run.value
        run.receive(kind, value)
        known = run.value if run.value < before else known
        bound = max(bound, value) if kind == "bound" else bound

    def is_outdated() -> bool:
        if is_best_first or run.proven or run.seconds < began + RESTART_SECONDS:
            return False
        return known - run.value > RESTART_SHARE * (known - (run.bound or 0.0))

    def is_done() -> bool:
        nonlocal end
        end = min(end, run.seconds + ending) if run.proven else end
        return run.halted or run.seconds > end or is_outdated()

    while not run.over and time.time() < deadline - ENDING_SECONDS:
        known, began = run.value, run.seconds
        work_in_child(CHILD, (run.problem, run.layout, is_best_first, deadline), receive, is_done)
        if not is_outdated():
            break
    return bound
