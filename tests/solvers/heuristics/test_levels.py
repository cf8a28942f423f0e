"""Large sparse plants, whose optimum is known because every flow can go to a neighbour."""

import math

import numpy as np
import pytest

from solvers import Problem, Rule, solve
from solvers.loop import search
from solvers.loop.heuristics.insertion import descend, order_value
from solvers.loop.heuristics.levels import offer_layouts_by_level
from solvers.model.ordering import reduce_to_ordering
from solvers.runtime.run import Run


def lines(size, count, closed=False):
    """So many production lines, shuffled, and their cost when each stands in its own order."""
    generator = np.random.default_rng(size)
    lengths, flows = generator.integers(1, 9, size), np.zeros((size, size))
    for line in generator.permutation(size).reshape(count, -1):
        flows[line[:-1], line[1:]] = 7 if closed else generator.integers(1, 50, len(line) - 1)
        flows[line[-1], line[0]] = 7 * closed
    return Problem(lengths, flows), (flows * np.add.outer(lengths, lengths)).sum() / 2


@pytest.mark.parametrize(("count", "closed"), [(1, False), (4, False), (1, True)])
def test_lines_are_laid_out_in_their_order(count, closed):
    problem, best = lines(600, count, closed)
    run = Run(problem, time_limit=math.inf, seed=0, threads=1)
    offer_layouts_by_level(run)
    assert run.cost == best


def test_auto_proves_a_line_too_long_for_the_tree():
    problem, best = lines(900, 1)
    result = solve(problem, time_limit=120)
    assert (result.cost, result.status) == (best, "optimal")


def test_memetic_search_reaches_the_order_of_a_line():
    problem, best = lines(700, 1)
    costs = []
    result = solve(
        problem,
        "memetic",
        120,
        progress=lambda progress: costs.append(progress.cost),
        stop=lambda: costs.count(best) > 2,
    )
    assert result.cost == best


def test_a_descent_that_would_creep_on_is_cut_short_and_keeps_its_account():
    size, generator = 2000, np.random.default_rng(1)
    flows = np.zeros((size, size))
    for _ in range(20):
        route = np.sort(generator.choice(size, size // 5, replace=False))
        flows[route[:-1], route[1:]] += generator.integers(1, 50)
    skew = reduce_to_ordering(Problem(generator.integers(1, 9, size), flows)).whole_skew
    order = generator.permutation(size).astype(np.int32)
    before = order_value(skew, order)
    assert before + descend(skew, order) == order_value(skew, order)
    assert descend(skew, order) < 0


def test_a_rule_that_the_best_order_obeys_does_not_hide_it():
    problem, best = lines(600, 1)
    source, target = np.argwhere(problem.flows)[5].tolist()
    ruled = Problem(problem.lengths, problem.flows, [Rule("next", source, target)])
    run = Run(ruled, time_limit=math.inf, seed=0, threads=1)
    run.raise_bound(best)
    for seconds in (1, 4, 16, 64):
        search.improve(run, seconds, run.generator(0))
    assert run.cost == best
