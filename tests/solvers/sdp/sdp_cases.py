"""What the tests of the semidefinite methods share."""

import itertools
import math

import numpy as np

from solvers import Problem
from solvers.runtime.run import Run
from solvers.sdp import bundle, conic, low_rank
from solvers.sdp.cutting_planes import work

# A tournament with a gap under SDP_basic. About one in a hundred of this size has one.
LENGTHS = [105, 102, 103, 104, 103, 103, 104, 105, 102, 100]
FLOWS = [
    [0, 0, 100, 0, 101, 104, 0, 0, 0, 101],
    [101, 0, 104, 103, 103, 0, 105, 105, 0, 0],
    [0, 0, 0, 102, 103, 101, 0, 101, 104, 0],
    [105, 0, 0, 0, 0, 0, 101, 0, 100, 100],
    [0, 0, 0, 100, 0, 101, 102, 103, 0, 0],
    [0, 102, 0, 104, 0, 0, 0, 100, 0, 0],
    [101, 0, 104, 0, 0, 101, 0, 101, 104, 0],
    [103, 0, 0, 100, 0, 0, 0, 0, 103, 0],
    [103, 102, 0, 0, 105, 100, 0, 0, 0, 104],
    [0, 101, 101, 0, 104, 104, 103, 102, 0, 0],
]


def tournament():
    # The odd factors leave costs no common step that a bound could be rounded up to.
    return Problem(np.array(LENGTHS) * math.pi, np.array(FLOWS) / math.e)


def new_run(problem, relaxation="strong", time_limit=math.inf):
    run = Run(problem, time_limit=time_limit, seed=0, threads=1, relaxation=relaxation)
    run.offer(range(problem.size))
    return run


def reports_of(method, problem, relaxation="strong"):
    """All bounds as certified, and the best cost from the listed order, without a child process."""
    sent = {"bound": [], "order": [range(problem.size)]}
    if method == "sdp":
        run = new_run(problem, relaxation)
        raise_bound = run.raise_bound
        run.raise_bound = lambda bound: (sent["bound"].append(bound), raise_bound(bound))
        low_rank.tighten_bound(run, 1)
        return sent["bound"], run.cost
    tighten = {"sdp-bundle": bundle.tighten, "sdp-conic": conic.tighten}[method]
    settings = {"seed": 0, "threads": 1, "relaxation": relaxation}
    start = range(problem.size)
    work(lambda kind, value: sent[kind].append(value), tighten, problem, start, math.inf, settings)
    return sent["bound"], problem.cost(sent["order"][-1])


def vector_of(relaxation, order):
    places = np.argsort(order)
    places = (places[relaxation.machines] - places[relaxation.anchor]) % len(order)
    return np.array([1.0] + [np.sign(b - a) for a, b in itertools.combinations(places, 2)])


def all_cuts(relaxation):
    pairs = range(1, relaxation.dimension)
    signs = list(itertools.product((1, -1), repeat=2))
    triangles = [
        (hub, a_sign * a, 0, 0, b_sign * b, 0, 0)
        for hub, a, b in itertools.combinations(range(relaxation.dimension), 3)
        for a_sign, b_sign in signs
    ]
    products = [
        (0, *(a_sign * terms), b_sign * pair, 0, 0)
        for terms in relaxation.orientations
        for pair in pairs
        for a_sign, b_sign in signs
    ]
    products += [
        (0, *(a_sign * a), *(b_sign * b))
        for a, b in itertools.combinations(relaxation.orientations, 2)
        for a_sign, b_sign in signs
    ]
    return np.array(triangles + products, dtype=np.int32).reshape(-1, 7)


def all_stars(size):
    stars = [
        [centre, *np.multiply((1, *signs), members), *[0] * (7 - count)]
        for centre in range(size)
        for count in (3, 5, 7)
        for members in itertools.combinations(np.delete(np.arange(1, size + 1), centre), count)
        for signs in itertools.product((1, -1), repeat=count - 1)
    ]
    return np.array(stars, dtype=np.int8).reshape(-1, 8)
