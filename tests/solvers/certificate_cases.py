"""Certificates as JSON, and the truth about their data by exact enumeration of the definition."""

import json
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate, permutations

import numpy as np

from solvers import Problem, Rule, solve, verify
from tests.solvers.cases import all_orders
from tests.solvers.rule_cases import obeys


def tournament(size, seed):
    """A flow of 1 one way or the other between all machines: the root's bound often falls short."""
    generator = np.random.default_rng([size, seed])
    upper = np.triu(generator.random((size, size)) < 0.5, 1)
    return Problem(generator.integers(1, 4, size), upper + np.tril(~upper.T, -1))


def certified(problem, path, **options):
    result = solve(problem, **{"time_limit": 120, "threads": 1, "certify": True, **options})
    result.certificate.write(path)
    return result


def read_exactly(path):
    return json.loads(path.read_text(), parse_float=lambda text: Fraction(Decimal(text)))


def verdict_on(content, path):
    path.write_text(json.dumps(content))
    return verify(path)


def exact_cost(file, order):
    lengths, flows = file["lengths"], file["flows"]
    ends = accumulate(2 * lengths[machine] for machine in order)
    doubled = {machine: end - lengths[machine] for machine, end in zip(order, ends, strict=True)}
    lap = 2 * sum(lengths)
    trips = (flows[a][b] * ((doubled[b] - doubled[a]) % lap) for a, b in permutations(order, 2))
    return Fraction(sum(trips)) / 2


def allowed_orders(file):
    rules = [Rule("origin", file["first"]), *(Rule(**rule) for rule in file["rules"])]
    problem = Problem(np.array(file["lengths"], float), np.array(file["flows"], float), rules)
    orders = all_orders(problem)
    for rule in rules:
        orders = orders[obeys(problem, rule, orders)]
    return orders.tolist()


def least_cost(file):
    return min(exact_cost(file, order) for order in allowed_orders(file))
