"""The general exact method: a good layout by annealing, and then a complete search below it."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from solvers.bounds import neighbour_bound
from solvers.general.annealing import Annealer
from solvers.general.enumeration import Enumeration
from solvers.general.heuristic import anneal, find_first_layout
from solvers.general.scoring import Cutoffs
from solvers.mip.parent import can_be_stated, prove_in_child, start_child_early
from solvers.model.goal import IDLE_WORKLOAD
from solvers.model.numbers import PROOF_TOLERANCE
from solvers.model.objective import ROUNDING, Money, lost_digits
from solvers.model.placements import FreeTrack
from solvers.model.problem import Problem, is_classical
from solvers.runtime.run import SAME_VALUE, Run, SideRun
from solvers.sizes import ENUMERATED_MACHINES, SMALL_MACHINES

# Annealing goes on beside the proof, with this share of its thread.
ANNEALING_SHARE = 0.1
# More would each get too few of the nodes that are shared out.
MOST_PARTS = 4
# The program is cut off by annealing's value, so annealing has a head start: this long for each
# pair of machines, and at most this share of the time.
HEAD_START_SECONDS = 0.0005
HEAD_START_SHARE = 0.3
# A large program is searched depth first for this share of the time, and then best first.
DEPTH_FIRST_SHARE = 0.3
RANDOM_STREAM = 6_000_000
# The Lagrange multipliers that are tried for the workload, in units of the price of a vehicle.
MULTIPLIERS = (0.0, 1.0, 3.0, 10.0, 100.0)


def search(run: Run) -> None:
    """Find a first layout, and then prove the optimum."""
    run.raise_travel_bound(neighbour_bound(run.problem))
    find_first_layout(run)
    prove(run)


def prove(run: Run, guide: Sequence[int] | None = None) -> None:
    """Search completely, once the run has a layout. Annealing starts from `guide`."""
    problem = run.problem
    if is_classical(problem) and problem.size <= ENUMERATED_MACHINES:
        _enumerate(run, guide)
    elif can_be_stated(problem):
        _solve_program(run, guide)
    run.in_parallel([partial(anneal, run, thread, guide) for thread in range(run.threads)])


def _solve_program(run: Run, guide: Sequence[int] | None) -> None:
    """Anneal on all threads. The first gives way to the program, while that brings the bound."""

    def work(thread: int) -> None:
        annealer = Annealer(run, run.generator(RANDOM_STREAM, thread))
        if guide is not None:
            annealer.follow(guide)

        def anneal_for(seconds: float) -> None:
            end = run.seconds + seconds
            while not (run.over or run.seconds > end):
                annealer.walk(lambda: run.over or run.seconds > end)

        if not thread:
            size = run.problem.size
            anneal_for(min(HEAD_START_SECONDS * size**2, HEAD_START_SHARE * run.seconds_left))
            seconds = DEPTH_FIRST_SHARE * run.seconds_left if size > SMALL_MACHINES else math.inf
            others = run.bound or 0.0
            if prove_in_child(run, seconds) > others and size > SMALL_MACHINES:
                anneal_for(seconds if run.threads == 1 else 0.0)
                prove_in_child(run, is_best_first=True)
        anneal_for(math.inf)

    if not run.over:
        start_child_early()
        run.in_parallel([partial(work, thread) for thread in range(run.threads)])


def _enumerate(run: Run, guide: Sequence[int] | None) -> None:
    """Enumerate the vertices on all threads."""
    problem, parts = run.problem, min(run.threads, MOST_PARTS)
    trees = [
        Enumeration(problem.placement, problem.conditions, problem, share=(part, parts))
        for part in range(parts)
    ]
    # Past a proof it goes on, to settle ties by travel. Those of the peak get a run of their own.
    settles_ties = problem.goal.name not in ("travel", "peak") and run.layout is not None

    def is_done() -> bool:
        return run.halted or (run.over and not settles_ties)

    def work(part: int) -> None:
        tree, annealer = trees[part], Annealer(run, run.generator(RANDOM_STREAM, part))
        if guide is not None and not part:
            annealer.follow(guide)
        while not (is_done() or tree.has_ended):
            began = run.seconds
            annealer.walk(is_done)
            pause = run.seconds + (run.seconds - began) / ANNEALING_SHARE

            def should_pause(pause: float = pause) -> bool:
                return is_done() or run.seconds > pause

            for layout in tree.layouts(should_pause, partial(cutoffs, run)):
                run.offer_layout(layout)

    if not is_done():
        run.in_parallel([partial(work, part) for part in range(parts)])
    if all(tree.has_ended for tree in trees) and run.layout is not None:
        if has_optimum_at_a_vertex(problem):
            run.raise_bound(run.value)
        elif problem.goal.counts_driving and has_optimum_at_a_vertex(_priced(problem, 0.0)):
            _raise_fleet_bound(run)


def cutoffs(run: Run) -> Cutoffs:
    """What a complete search must look at, allowing for the digits that its sums lose."""
    lost = lost_digits(run.problem)
    noise = run.objective.lost_with(lost)
    tie = run.value + SAME_VALUE * (run.value + run.objective.offset) + noise
    if run.problem.goal.name == "peak":
        return run.cutoff + noise, -math.inf, -math.inf
    return run.cutoff + noise, tie, run.cost * (1 - PROOF_TOLERANCE) + lost


def has_optimum_at_a_vertex(problem: Problem) -> bool:
    """Whether the enumeration meets an optimum. On free track, one may split a gap in two.

    For a given order, loaded and driven travel are linear or concave in the positions. Regret and
    the peak of a two-way loop are not, and nor are whole vehicles where loads ride both ways,
    unless the running costs all rise and fall with the driven travel of one demand.
    """
    goal, kind = problem.goal, problem.placement.kind
    if not isinstance(problem.placement, FreeTrack):
        return True
    if goal.name == "regret" or (goal.counts_peak and kind.closed and kind.two_way):
        return False
    if goal.counts_driving and goal.prices.vehicle and kind.two_way:
        return not goal.prices.travel and len(problem.each_demand) == 1
    return True


def _raise_fleet_bound(run: Run) -> None:
    """Bound the money by Lagrangian relaxation, where whole vehicles may pay for a split gap.

    N vehicles can drive only so far. With a price in place of that limit, an optimum is a vertex
    again. Each such price gives a bound that is linear in N, and the bound on the money is the
    least, over N, of the largest of those.
    """
    problem, goal = run.problem, run.problem.goal
    lines: list[tuple[float, float]] = []
    assert goal.vehicles is not None
    fewest = 0
    for demand in problem.each_demand:
        alone = replace(problem, flows=demand.flows, demands=(), goal=goal.priced(0.0, 0.0, 1.0))
        fleet = Money(alone).fewest_vehicles(_least_value(run, alone), demand.total)
        fewest = max(fewest, int(fleet))

    def bound_with(fleet: int) -> float:
        return max(start + slope * fleet for start, slope in lines)

    for multiplier in MULTIPLIERS:
        if run.over:
            return
        price = multiplier * goal.prices.vehicle
        least = _least_value(run, _priced(problem, price * goal.vehicles.workload(1.0, 0.0)))
        handling = goal.vehicles.workload(0.0, problem.demand.total) - IDLE_WORKLOAD
        lines.append(((least + price * handling) * (1 - ROUNDING), goal.prices.vehicle - price))
        fleets = range(fewest, fewest + 2**53)
        best = bisect_left(fleets, True, key=lambda at: bound_with(at + 1) >= bound_with(at))
        run.raise_bound(min(bound_with(fewest + best), run.value))


def _priced(problem: Problem, surcharge: float) -> Problem:
    """With no price for vehicles, and this much more for a unit of driven travel."""
    goal, prices = problem.goal, problem.goal.prices
    return replace(
        problem, goal=goal.priced(prices.travel, goal.move_costs, prices.driven + surcharge)
    )


def _least_value(run: Run, related: Problem) -> float:
    """A bound on the value of a related problem. Its best layout is offered to the run."""
    side = SideRun(run, related, math.inf, run.threads)
    side.offer_layout(run.layout)
    prove(side)
    run.offer_layout(side.layout)
    return side.bound or 0.0
