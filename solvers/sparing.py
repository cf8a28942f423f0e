"""Among optimal layouts on free track or stations, one that moves fewer machines.

On a one-way loop, a machine that sends as much as it receives can stand anywhere between its
neighbours at the same travel. A search that does not count moves would shift it for nothing.
"""

import math
from dataclasses import replace
from operator import attrgetter

from solvers.packing import exact_packing
from solvers.problem import Problem
from solvers.result import Result, Status
from solvers.run import SAME_VALUE, Run
from solvers.stages import Stages, modules_for
from solvers.watching import Settings

MOST_SECONDS = 1.0
# As a share of the travel: enough for a proof to notice, and too little to buy a move with travel.
MOVE_COST = 1e-8


def with_fewer_moves(problem: Problem, result: Result, settings: Settings) -> Result:
    """The result, or one of the same value and travel that leaves more machines where they are."""
    seconds = min(settings.time_limit - result.seconds, MOST_SECONDS)
    tied = _counting_moves(problem, result) if seconds > 0 else None
    if tied is None or settings.should_stop():
        return result
    assert result.order is not None and result.cost is not None and result.value is not None
    placement = problem.placement
    start = placement.layout(result.order, result.positions)
    quiet = replace(settings, time_limit=seconds, progress=None, carrier=None)
    found = Stages(quiet, [start]).solve(tied, "auto")
    run = Run(problem, time_limit=math.inf, seed=0, threads=1)
    run.begin_at(placement.layout(found.order or start.order, found.positions))
    best = result
    if run.cost <= result.cost * (1 + SAME_VALUE):
        run.raise_bound(result.value)
        best = min(result, run.result(result.method), key=attrgetter("moved"))
    return replace(best, seconds=result.seconds + found.seconds)


def _counting_moves(problem: Problem, result: Result) -> Problem | None:
    """The problem whose optimum is that layout.

    None where it would take far longer than the proof did: if that was of a packed problem, or if
    more must be compiled.
    """
    goal = problem.goal
    is_wanted = problem.placement.has_positions and goal.name in ("travel", "peak")
    if not (is_wanted and result.status == Status.OPTIMAL and result.moved):
        return None
    if exact_packing(problem) is not None:
        return None
    max_peak = result.value if goal.name == "peak" else goal.max_peak
    move_cost = MOVE_COST * (result.cost or 1.0)
    goal = replace(goal, name="money", price=1, horizon=1, move_costs=move_cost, max_peak=max_peak)
    tied = replace(problem, goal=goal)
    is_compiled = set(modules_for(tied, "auto")) <= set(modules_for(problem, result.method))
    return tied if is_compiled else None
