"""Proofs in built halls, beside a plain model: ``python -m tests.benchmarks.halls PART ...``.

=====  ===========================================================================
money  each hall for 30 s, by `auto` on two threads and by CP-SAT with eight workers
moves  five moves at 40 machines, and the trade-off against moves at 25
shop   the example shop, plain and with work centres, feed points and its cross aisle
=====  ===========================================================================

Times are on the clock, and ours include the start of the child process where that is needed.
"""

import itertools
import statistics
import sys
import time
import warnings
from dataclasses import replace

from ortools.sat.python import cp_model

from solvers import solve, trade_off
from tests.benchmarks.built_halls import BEST_KNOWN, listed_halls, shop_problem

SECONDS = 30.0
MOST_MOVES = 8
# The halls' lengths are whole numbers, so centres lie on halves.
STEPS = 2


def plain_model(problem):
    """Travel is a lap for each flow that runs backwards, plus a term in each position.

    Returns the model, and the money that a unit of its objective stands for.
    """
    model, length = cp_model.CpModel(), round(STEPS * problem.loop_length)
    lengths, homes = (
        [round(STEPS * at) for at in each] for each in (problem.lengths, problem.homes)
    )
    both_sides, machines = problem.placement.has_both_sides, range(problem.size)
    positions = [model.new_int_var(each // 2, length - each // 2, "") for each in lengths]
    inside, stays = ([model.new_bool_var("") for _ in machines] for _ in range(2))
    for i in machines:
        model.add(positions[i] == homes[i]).only_enforce_if(stays[i])
        on_its_side = model.add(inside[i] == int(problem.homes_inside[i]))
        on_its_side.only_enforce_if([stays[i]] if both_sides else [])
    for rule in problem.rules:
        model.add(stays[rule.machine] >= (rule.kind == "fixed"))
    blocks = [
        model.new_fixed_size_interval_var(round(STEPS * start), round(STEPS * (end - start)), "")
        for start, end, *_ in problem.track.blocked
    ]
    for file in (inside, [~each for each in inside]) if both_sides else [[True] * problem.size]:
        intervals = [
            model.new_optional_fixed_size_interval_var(at - size // 2, size, is_there, "")
            for at, size, is_there in zip(positions, lengths, file, strict=True)
        ]
        model.add_no_overlap(intervals + blocks)
    flows = {(i, j): int(amount) for i, j, amount in zip(*problem.demand.trips, strict=True)}
    backwards = {pair: model.new_bool_var("") for pair in flows}
    for (i, j), literal in backwards.items():
        model.add(positions[i] <= positions[j]).only_enforce_if(~literal)
        model.add(positions[i] > positions[j]).only_enforce_if(literal)
        model.add_bool_or([literal if homes[i] > homes[j] else ~literal, ~stays[i], ~stays[j]])
        if not both_sides and (j, i) in flows:
            model.add(literal + backwards[j, i] == 1)
    for cycle in itertools.permutations(machines, 3):
        pairs = list(zip(cycle, cycle[1:] + cycle[:1], strict=True))
        if cycle[0] == min(cycle) and all(pair in flows for pair in pairs):
            model.add_bool_or([backwards[pair] for pair in pairs])
    unit = problem.goal.prices.travel / STEPS
    rides = (
        amount * (positions[j] - positions[i] + length * backwards[i, j])
        for (i, j), amount in flows.items()
    )
    moving = (round(problem.move_costs[i] / unit) * ~stays[i] for i in machines)
    model.minimize(sum(rides) + sum(moving))
    return model, unit


def by_cp_sat(problem):
    """The money, the bound and the seconds."""
    began, solver = time.perf_counter(), cp_model.CpSolver()
    model, unit = plain_model(problem)
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 8, SECONDS
    solver.solve(model)
    seconds = time.perf_counter() - began
    return solver.objective_value * unit, solver.best_objective_bound * unit, seconds


def by_auto(problem, seconds=SECONDS):
    solve(problem, time_limit=0)  # Loads the kernels.
    began = time.perf_counter()
    result = solve(problem, time_limit=seconds, threads=2)
    return result.value, result.lower_bound, time.perf_counter() - began


def worded(value, bound, seconds):
    verdict = f"proven in {seconds:4.1f} s" if bound >= value else f"gap {1 - bound / value:12.1%}"
    return f"{value:10,.2f}, {verdict}"


def money(halls):
    times = []
    for name, problem in halls.items():
        ours, theirs = by_auto(problem), by_cp_sat(problem)
        print(f"{name:13} {worded(*ours)}; CP-SAT {worded(*theirs)}", flush=True)
        if theirs[1] >= theirs[0]:
            times.append((ours[2], theirs[2]))
    ours, theirs = (sum(each) for each in zip(*times, strict=True))
    mean = statistics.geometric_mean(one / other for one, other in times)
    print(f"its proofs take us {ours / theirs:.2f} of its time in all; geometric mean {mean:.2f}")


def moves(halls):
    for name, problem in halls.items():
        if problem.size == 40:
            limited = replace(problem, goal=replace(problem.goal, max_moves=5))
            print(f"{name:13} in 5 moves: {worded(*by_auto(limited))}", flush=True)
        if problem.size == 25:
            limited = replace(problem, goal=replace(problem.goal, max_moves=MOST_MOVES))
            for label, posed in ((f"of at most {MOST_MOVES}", limited), ("of any number", problem)):
                found = trade_off(posed, "moves", 60, threads=2)
                proven = [point.moved for point in found.points if point.status == "optimal"]
                print(
                    f"{name:13} {label}: after {found.seconds:.0f} s, proven {proven}", flush=True
                )


def shop(_):
    for variant in BEST_KNOWN:
        print(f"shop, {variant:7} {worded(*by_auto(shop_problem(variant), 60))}", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    halls = {row["instance"]: problem for row, problem in listed_halls()}
    for part in sys.argv[1:] or ("money", "moves", "shop"):
        globals()[part](halls)
