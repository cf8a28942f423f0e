"""Goals and limits on the packed one-way loop, with awkward data, priced by the definitions."""

from dataclasses import replace

import numpy as np

from solvers import Demand, Goal, Problem
from tests.solvers.cases import all_orders, defined_costs, random_problem
from tests.solvers.rule_cases import obeys, rules_met_by

ROUTINGS = ("chain", "mixed", "random", "few", "busy")


def routed_plant(routing, size, seed, demands=1):
    """Products that each visit 3 to 8 machines: in one sequence, roughly so, or in any.

    There are as many as machines; `few` has half, and `busy` three times that. With several
    demands each has its own quantities, and lacks a fifth of the products.
    """
    generator, flows = np.random.default_rng([seed, size]), np.zeros((demands, size, size))
    for _ in range({"few": size // 2, "busy": 3 * size}.get(routing, size)):
        route = generator.choice(size, generator.integers(3, 9), replace=False)
        if routing in ("chain", "mixed"):
            blur = generator.normal(0, size / 4 * (routing == "mixed"), len(route))
            route = route[np.argsort(route + blur)]
        for each in flows:
            is_made = demands == 1 or generator.random() < 0.8
            each[route[:-1], route[1:]] += is_made * generator.integers(5, 200)
    names = generator.permutation(size)
    lengths = generator.integers(2, 12, size)
    return Problem(lengths, demands=[Demand(each[np.ix_(names, names)]) for each in flows])


def defined_peaks(problem, orders):
    """Each flow loads the stretches from its source up to its target."""
    places, peaks = np.argsort(orders, axis=1), np.zeros(len(orders))
    for demand in problem.each_demand:
        loads = np.zeros(orders.shape)
        for source, target, amount in zip(*demand.trips, strict=True):
            passed = (np.arange(problem.size) - places[:, [source]]) % problem.size
            loads += amount * (passed < (places[:, [target]] - places[:, [source]]) % problem.size)
        peaks = np.maximum(peaks, loads.max(axis=1))
    return peaks


def defined_positions(problem, orders):
    along = problem.lengths[orders]
    centres = np.cumsum(along, axis=1) - along / 2 - along[:, :1] / 2
    return np.take_along_axis(centres, np.argsort(orders, axis=1), 1)


def enumerated(name, kind, seed, size=7, limits=(), rules=0, demands=1):
    """A problem, the orders that it allows, and their values. Each limit cuts off most layouts."""
    generator = np.random.default_rng([seed, 1])
    problem = random_problem(size, seed, kind)
    problem = rules_met_by(problem, generator.permutation(size), rules, generator)
    each = [random_problem(size, seed + 100 * number, kind).flows for number in range(demands)]
    problem = replace(problem, flows=None, demands=[Demand(flows, 1 + seed % 3) for flows in each])
    orders = all_orders(problem)
    for rule in problem.rules:
        orders = orders[obeys(problem, rule, orders)]
    alone = [defined_costs(Problem(problem.lengths, flows), orders) for flows in each]
    costs, peaks = np.mean(alone, axis=0), defined_peaks(problem, orders)
    positions = defined_positions(problem, orders)
    baseline = positions[np.argsort(peaks)[len(peaks) // 50]]
    moves = np.abs(positions - baseline) > 1e-11 * problem.loop_length
    move_costs = generator.random(size) * (np.ptp(costs) / size)
    goal = Goal(
        name,
        price=0.5,
        move_costs=move_costs,
        baseline=baseline,
        max_peak=np.sort(peaks)[len(peaks) // 50] if "peak" in limits else None,
        max_moves=size // 2 if "moves" in limits else None,
        least_costs=tuple(float(each.min()) for each in alone) if name == "regret" else (),
    )
    regrets = [each / each.min() - 1 for each in alone if each.min()]
    values = {
        "travel": costs,
        "peak": peaks,
        "money": 0.5 * costs + moves @ move_costs,
        "regret": np.max([0 * costs, *regrets], axis=0),
    }[name]
    is_allowed = np.ones(len(orders), dtype=bool)
    if goal.max_peak is not None:
        is_allowed &= peaks <= goal.max_peak * (1 + 1e-10)
    if goal.max_moves is not None:
        is_allowed &= moves.sum(axis=1) <= goal.max_moves
    return replace(problem, goal=goal), orders[is_allowed], values[is_allowed]
