"""Small problems of every awkward kind, and their costs by enumeration of the definition."""

from itertools import combinations, permutations

import numpy as np

from solvers import Problem, Track

KINDS = (
    "whole",
    "decimal",
    "irrational",
    "tiny flows",
    "huge flows",
    "mixed scales",
    "thousandfold lengths",
    "zero",
    "symmetric",
    "nearly symmetric",
    "disconnected",
    "ties",
)


def figure_2_4():
    flows = np.zeros((4, 4))
    flows[0, 1] = flows[0, 3] = flows[3, 2] = 1
    flows[0, 2] = flows[3, 1] = 2
    return Problem([1, 2, 3, 4], flows)


def random_problem(size, seed, kind="whole"):
    generator = np.random.default_rng([size, seed])
    shape = (size, size)
    lengths = generator.integers(1, 10, size).astype(float)
    flows = generator.integers(1, 10, shape) * (generator.random(shape) < 0.6) * 1.0
    match kind:
        case "decimal":
            lengths, flows = lengths / 10 + 0.5, flows / 100
        case "irrational":
            lengths, flows = np.sqrt(lengths + 0.1), flows * generator.random(shape)
        case "tiny flows":
            flows = flows * 1e-6
        case "huge flows":
            flows = flows * 1e11 + generator.integers(0, 1000, shape)
        case "mixed scales":
            flows = flows * 10.0 ** generator.integers(-6, 12, shape)
        case "thousandfold lengths":
            lengths = lengths * generator.choice([0.01, 10], size)
        case "zero":
            flows = 0 * flows
        case "symmetric":
            flows = (flows + flows.T) * np.pi
        case "nearly symmetric":
            flows = (flows + flows.T) * 1e5 + generator.integers(0, 2, shape)
        case "disconnected":
            parts = generator.integers(3, size=size)
            flows = flows * (parts[:, None] == parts)
        case "ties":
            lengths, flows = np.ones(size), (flows > 6) * 1.0
    return Problem(lengths, flows)


def all_orders(problem):
    others = [machine for machine in range(problem.size) if machine != problem.origin]
    return np.array([(problem.origin, *rest) for rest in permutations(others)])


def defined_costs(problem, orders):
    """Walk on from each machine, adding up half lengths: nothing of the solvers is used."""
    orders = np.atleast_2d(orders)
    costs, walked = np.zeros(len(orders)), np.zeros(orders.shape)
    reached = orders
    for _ in range(problem.size - 1):
        following = np.roll(reached, -1, axis=1)
        walked += (problem.lengths[reached] + problem.lengths[following]) / 2
        costs += (problem.flows[orders, following] * walked).sum(axis=1)
        reached = following
    return costs


def optimum(problem):
    return defined_costs(problem, all_orders(problem)).min()


def on_track(problem, kind):
    return Problem(problem.lengths, problem.flows, track=Track(kind))


def two_way_costs(problem, orders):
    """On a packed row or two-way loop, by adding up half lengths each way."""
    orders = np.atleast_2d(orders)
    along, traffic = problem.lengths[orders], problem.flows + problem.flows.T
    costs = np.zeros(len(orders))
    for one, other in combinations(range(problem.size), 2):
        way = along[:, one + 1 : other].sum(axis=1)
        if problem.track.kind == "two-way":
            way = np.minimum(way, along[:, :one].sum(axis=1) + along[:, other + 1 :].sum(axis=1))
        way += (along[:, one] + along[:, other]) / 2
        costs += traffic[orders[:, one], orders[:, other]] * way
    return costs


def priced_orders(problem):
    """Each layout of a packed track of any kind, and its cost."""
    if problem.track.kind == "row":
        orders = np.array(list(permutations(range(problem.size))))
    else:
        orders = all_orders(problem)
    costs = defined_costs if problem.track.kind == "loop" else two_way_costs
    return orders, costs(problem, orders)
