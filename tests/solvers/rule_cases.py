"""Random rules, and their meaning worked out apart from the solvers."""

import numpy as np

from solvers import Problem, Rule

KINDS = ("position", "at", "fixed", "before", "next", "adjacent", "apart", "within")


def rules_met_by(problem, order, count, generator):
    """Rules of all kinds that this layout obeys, with little to spare."""
    size, loop = problem.size, problem.loop_length
    along = problem.lengths[order]
    centres = np.cumsum(along) - along / 2 - along[0] / 2
    rules = [Rule("origin", order[0])]
    for kind in generator.choice(KINDS, count).tolist():
        one, other = generator.choice(size, 2, replace=False)
        if kind in ("next", "adjacent"):
            other = (one + (generator.choice([-1, 1]) if kind == "adjacent" else 1)) % size
        if kind == "before":
            one, other = sorted((one, other))
        distance = (centres[other] - centres[one]) % loop
        values = {
            "position": one + 1,
            "at": centres[one],
            "fixed": centres[one],
            "apart": min(distance, loop - distance) * generator.uniform(0.7, 1),
            "within": distance * generator.uniform(1, 1.3),
        }
        second = None if kind in ("position", "at", "fixed") else order[other]
        rules.append(Rule(kind, order[one], second, values.get(kind)))
    return Problem(problem.lengths, problem.flows, rules)


def any_rules(problem, count, generator):
    """Rules that may well conflict, with whole distances that layouts can meet exactly."""
    rules = [Rule("origin", generator.integers(problem.size))]
    for kind in generator.choice(KINDS, count).tolist():
        one, other = generator.choice(problem.size, 2, replace=False)
        distance = generator.integers(int(problem.loop_length) + 1)
        values = {
            "position": generator.integers(problem.size) + 1,
            "at": distance,
            "fixed": reachable_centre(problem, rules[0].machine, one, generator),
            "apart": distance // 2,
            "within": distance,
        }
        rules.append(
            Rule(
                kind, one, None if kind in ("position", "at", "fixed") else other, values.get(kind)
            )
        )
    return Problem(problem.lengths, problem.flows, rules)


def reachable_centre(problem, origin, machine, generator):
    passed = generator.random(problem.size) < 0.5
    passed[[origin, machine]] = False
    ends = (problem.lengths[origin] + problem.lengths[machine]) / 2
    return 0 if machine == origin else ends + problem.lengths[passed].sum()


def obeys(problem, rule, orders):
    """For each of `orders`, which start at the origin, whether it obeys `rule`."""
    loop, size = problem.loop_length, problem.size
    along = problem.lengths[orders]
    places = np.argsort(orders, axis=1)
    centres = np.take_along_axis(np.cumsum(along, axis=1) - along / 2 - along[:, :1] / 2, places, 1)
    one, other = rule.machines[0], rule.machines[-1]
    steps = (places[:, other] - places[:, one]) % size
    distance = (centres[:, other] - centres[:, one]) % loop
    value, slack = rule.value or 0, 1e-12 * loop
    offset = np.abs(centres[:, one] - value)
    return {
        "origin": places[:, one] == 0,
        "position": places[:, one] == value - 1,
        "at": np.minimum(offset, loop - offset) <= problem.lengths[one] / 2 + slack,
        "fixed": np.minimum(offset, loop - offset) <= slack,
        "before": places[:, one] < places[:, other],
        "next": steps == 1,
        "adjacent": (steps == 1) | (steps == size - 1),
        "apart": (distance >= value - slack) & (loop - distance >= value - slack),
        "within": distance <= value + slack,
    }[rule.kind]
