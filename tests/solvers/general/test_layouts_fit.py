"""Every layout that leaves a search fits its hall, by a check that shares no geometry with it."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import dcflp_gui
from solvers import Demand, Goal, solve, solve_plan, trade_off
from solvers.general.reinsertion import Reinsertion
from solvers.model.evaluation import evaluate
from solvers.runtime.run import Run
from tests.solvers.general.test_interim import after
from tests.solvers.hall_cases import random_site, with_shortcuts

EXAMPLES = Path(__file__).parents[3] / "resources" / "examples"
SIZE = 12
# The kind of track, the sides in use, and the number of shortcuts. The index is the seed.
HALLS = [
    ("loop", "both", 0),
    ("loop", "both", 2),
    ("two-way", "both", 0),
    ("loop", "one", 1),
    ("row", "both", 0),
    ("loop", "both", 1),
]


def hall(seed):
    """Every other machine has feed points, and in single file the deep ones are inside."""
    kind, sides, shortcuts = HALLS[seed % len(HALLS)]
    size, random = SIZE if sides == "both" else 7, np.random.default_rng(seed)
    site = with_shortcuts(random_site(seed, size, kind), seed, shortcuts)
    infeeds, outfeeds = random.uniform(-0.5, 0.5, (2, size)) * site.lengths * (np.arange(size) % 2)
    problem = site.problem(sides, infeeds=infeeds, outfeeds=outfeeds)
    return site, replace(problem, sides=np.where(site.depths > 3, "inside", "outside").tolist())


def watched(problem, method="auto"):
    """What a run reports until it has had a layout for a moment, and then its result."""
    seen, has_waited = [], after(4)

    def has_enough():
        return any(each.order for each in seen) and has_waited()

    result = solve(problem, method, threads=1, progress=seen.append, stop=has_enough)
    assert result.order
    return [*seen, result]


def from_today(problem):
    """Today's layout is a good one for the reverse flows."""
    found = watched(replace(problem, flows=problem.flows.T), "memetic")[-1]
    today = problem.placement.layout(found.order, found.positions, found.sides)
    goal = Goal("money", 1, 1, 50, today.positions, baseline_sides=today.sides)
    return replace(problem, goal=goal)


def check(site, problem, standings):
    layouts = {(each.order, each.positions, each.sides) for each in standings if each.order}
    assert layouts
    for order, positions, sides in layouts:
        assert not site.faults(order, positions, sides or [problem.sides[at] for at in order])


@pytest.mark.parametrize("seed", range(len(HALLS)))
def test_each_layout_of_a_run_fits(seed):
    site, problem = hall(seed)
    for posed in (problem, replace(problem, goal=Goal("peak")), from_today(problem)):
        check(site, problem, watched(posed))


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_each_layout_of_a_trade_off_or_a_plan_fits(seed):
    (site, problem), fronts, plans = hall(seed), [], []
    problem = from_today(problem)
    against = ("moves", "peak")[seed % 2]
    fronts.append(trade_off(problem, against, 0.4, threads=1, progress=fronts.append))
    check(site, problem, [point for front in fronts for point in front.points])
    periods = replace(problem, flows=None, demands=[Demand(problem.flows), Demand(problem.flows.T)])
    plans.append(solve_plan(periods, 0.4, threads=1, progress=plans.append))
    check(site, problem, [period for plan in plans for period in plan.periods])


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_search_that_needs_no_kernels_finds_layouts_that_fit(seed):
    site, problem = hall(seed)
    run = Run(problem, time_limit=np.inf, seed=0, threads=1)
    Reinsertion(run).search(after(60))
    check(site, problem, [run.progress()])


def test_that_search_soon_saves_money_in_the_shop():
    problem = dcflp_gui.load(EXAMPLES / "shop.dcflp").problem()
    today = evaluate(problem, problem.placement.like(problem.baseline))
    run = Run(problem, time_limit=np.inf, seed=0, threads=1)
    run.begin_at(today.layout)
    Reinsertion(run).search(after(60))
    assert run.value < 0.95 * today.money


def test_a_trade_off_of_the_shop_begins_with_a_proof_for_no_move():
    problem, fronts = dcflp_gui.load(EXAMPLES / "shop.dcflp").problem(), []

    def has_proof():
        return any(front.points and front.points[0].status == "optimal" for front in fronts)

    found = trade_off(problem, "moves", 2, threads=1, progress=fronts.append, stop=has_proof)
    assert (found.points[0].moved, found.points[0].status) == (0, "optimal")
    assert found.points[0].cost == pytest.approx(7_246_676.0, abs=0.1)
    for point in found.points:
        layout = problem.placement.layout(point.order, point.positions, point.sides)
        assert evaluate(problem, layout).fits
