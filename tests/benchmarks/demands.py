"""Plans, the draws of the saving, and memory: ``python -m tests.benchmarks.demands [PART ...]``."""

import gc
import itertools
import sys
import tempfile
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np

import dcflp_gui
from dcflp_gui.importing.loading import ImportOptions, read_input
from solvers import Goal, Problem, solve, solve_plan
from solvers.plans.plan import periods_of, value_of
from tests.solvers.linear_cases import routed_plant

SECONDS = 30.0


def plans():
    """30 machines, 10 periods. Moving all machines costs a share of one period's least travel."""
    for routing, share in itertools.product(("mixed", "random"), (0.02, 0.1, 0.3)):
        problem = routed_plant(routing, 30, 0, 10)
        optima = [solve(Problem(problem.lengths, each.flows)) for each in problem.demands]
        move_cost = round(share * np.mean([each.cost for each in optima]) / 30, 1)
        problem = replace(problem, goal=Goal(price=1.0, move_costs=move_cost))
        layouts = [problem.placement.layout(each.order) for each in optima]
        always = value_of(problem, periods_of(problem, layouts))
        never = solve(Problem(problem.lengths, sum(each.flows for each in problem.demands))).cost
        plan = solve_plan(problem, SECONDS)
        print(
            f"{routing:10} share {share}: {plan.value:,.0f}, gap {plan.gap:.2%} after "
            f"{plan.seconds:.0f} s; never move {never / plan.value - 1:+.2%}, always the optimum "
            f"{always / plan.value - 1:+.2%}",
            flush=True,
        )


def draws():
    for kind in ("plant", "random"):
        project = dcflp_gui.generate(kind, 100).with_order(
            np.random.default_rng(0).permutation(100)
        )
        began = time.process_time()
        dcflp_gui.uncertainty(project)
        print(
            f"{kind}, {np.count_nonzero(project.flows)} flows: {time.process_time() - began:.2f} s"
        )


def memory():
    """500 machines, and 2,000 flows in each demand. A matrix for each would take 2 MB."""
    generator = np.random.default_rng(0)
    for count in (2, 10, 100):
        rows = [
            f"S{demand},M{source},M{(source + step) % 500},5"
            for demand in range(count)
            for source, step in zip(*generator.integers(1, 500, (2, 2000)), strict=True)
        ]
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "moves.csv")
            path.write_text("\n".join(["Scenario,From,To,Trips", *rows]))
            tracemalloc.start()
            project = read_input(path, ImportOptions(demands_by="Scenario")).project
            problem = project.problem()
            gc.collect()
            held, peak = (size / 1e6 for size in tracemalloc.get_traced_memory())
            tracemalloc.stop()
        print(f"{len(problem.demands)} demands: {held:.1f} MB held, {peak:.0f} MB while reading")


if __name__ == "__main__":
    for part in (plans, draws, memory):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
