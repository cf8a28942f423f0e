"""Goals and limits on the packed one-way loop, against the whole integer program in HiGHS.

    python -m tests.benchmarks.goals [PART ...]

Times are the processor's, of all threads together, so that a busy machine changes little.
"""

import statistics
import sys
import time
from dataclasses import replace
from functools import partial

from solvers import Goal, solve, trade_off
from solvers.loop.exact.ilp_child import Bridge
from solvers.loop.exact.ilp_model import full_program
from solvers.model.evaluation import evaluate
from solvers.model.objective import objective_of
from tests.solvers.linear_cases import ROUTINGS, routed_plant

SECONDS = 30.0
SEEDS = (0, 1)


def posed(name, routing, size, seed=0, **limits):
    """The baseline is the listed order. Moving all machines costs a tenth of its travel."""
    problem = routed_plant(routing, size, seed, 3 if name == "regret" else 1)
    baseline = problem.placement.layout(range(size)).positions
    move_cost = round(problem.cost(range(size)) / size / 10)
    return replace(problem, goal=Goal(name, 1.0, 1.0, move_cost, baseline, **limits))


def timed(problem, seconds=SECONDS, threads=1):
    """The result, and the processor's time up to the proof. Ties may take longer."""
    solve(problem, time_limit=0.01, threads=1)  # Loads the kernels.
    began, proofs = time.process_time(), []

    def note(progress):
        if progress.order is not None and progress.gap == 0:
            proofs.append(time.process_time())

    result = solve(problem, time_limit=seconds, threads=threads, progress=note)
    return result, min([*proofs, time.process_time()]) - began


def interrupt_at(processor_time, event):
    event.data_in.user_interrupt = time.process_time() > processor_time


def against_highs(problems):
    """HiGHS gets one thread and gap 0. Stating the model and its least costs are not timed."""
    ratios = []
    for label, problem in problems.items():
        result, ours = timed(problem)
        goal = replace(problem.goal, least_costs=result.least_costs)
        bridge = Bridge(full_program(replace(problem, goal=goal)))
        bridge.require_integers()
        began, end = time.process_time(), "proven"
        bridge.highs.cbMipInterrupt += partial(interrupt_at, began + SECONDS)
        try:
            bridge.solve()
        except RuntimeError:
            end = "open"
        theirs = time.process_time() - began
        ratios.append(theirs / ours)
        print(
            f"{label:10} {result.status} in {ours:5.2f} s; HiGHS {end} after {theirs:5.1f} s",
            flush=True,
        )
    print(f"ratio: least {min(ratios):.1f}, geometric mean {statistics.geometric_mean(ratios):.0f}")


def plants(name, size, seeds=SEEDS, **limits):
    return {
        f"{routing} {seed}": posed(name, routing, size, seed, **limits)
        for routing in ROUTINGS
        for seed in seeds
    }


def peak():
    against_highs(plants("peak", 25))


def regret():
    against_highs(plants("regret", 40, [0]))


def money():
    against_highs(plants("money", 20, [0]))


def moves():
    against_highs(plants("travel", 40, [0], max_moves=5))


def peak_at_40():
    for label, problem in plants("peak", 40).items():
        result, used = timed(problem, threads=2)
        print(f"{label:10} gap {result.gap:.2%} after {used:.1f} s", flush=True)


def compromises():
    for label, problem in plants("peak", 25, [0]).items():
        began = time.process_time()
        found = trade_off(problem, "peak", SECONDS, threads=1)
        used = time.process_time() - began
        print(f"{label:10} {len(found.points)} points, complete {found.complete}, {used:.1f} s")


def judged(problem, order, least_costs):
    """The value; for regret, one more than it, against these least costs."""
    problem = replace(problem, goal=replace(problem.goal, least_costs=least_costs))
    return evaluate(problem, problem.placement.layout(order)).value + objective_of(problem).offset


def gap(problem, result):
    return (result.value - result.lower_bound) / (result.value + objective_of(problem).offset)


def large():
    """200 machines: how far the layout after 2 s is from that after 10 s, and the gaps."""
    for routing in ROUTINGS[:3]:
        least = solve(posed("peak", routing, 200), time_limit=2).value
        cases = [("peak", {}), ("regret", {}), ("money", {})]
        cases += [("travel", {"max_peak": 1.03 * least}), ("travel", {"max_moves": 10})]
        for name, limits in cases:
            problem = posed(name, routing, 200, **limits)
            early, late = (timed(problem, seconds, 2)[0] for seconds in (2, 10))
            if early.order is None:
                print(f"{routing:7} {name:7} {' '.join(limits):9} no layout", flush=True)
                continue
            first, last = (judged(problem, each.order, late.least_costs) for each in (early, late))
            print(
                f"{routing:7} {name:7} {' '.join(limits):9} {first / last - 1:+.1%}; "
                f"gap {gap(problem, early):.1%}, then {gap(problem, late):.1%}",
                flush=True,
            )


PARTS = (peak, regret, money, moves, peak_at_40, compromises, large)

if __name__ == "__main__":
    for part in PARTS:
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            print(f"== {part.__name__}", flush=True)
            part()
