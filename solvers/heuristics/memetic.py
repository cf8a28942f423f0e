"""Memetic search with managed diversity, after Lugo, Segura and Miranda.

Every child is improved by local search. Survivors are kept a least distance apart, and that
distance falls to zero over the time given, so that the search narrows just as its time runs out.
Each thread has a population of its own; near the end, all take in the best layout of any.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from solvers.arrays import Ints
from solvers.heuristics import vns
from solvers.heuristics.blocks import descend_with_blocks
from solvers.heuristics.insertion import order_value
from solvers.heuristics.levels import is_large_and_sparse, offer_layouts_by_level
from solvers.heuristics.multistart import rounds_per_slice
from solvers.heuristics.population import breed, select_survivors
from solvers.problem import Problem, has_constraints
from solvers.random_stream import seeded_state
from solvers.run import Run
from solvers.starting import find_first_layout

# The least distance at the start: the mean shift of a machine, as a share of the loop's places.
FIRST_SPACING = 0.07
# A population is the square root of the children that the time allows, over this.
GENERATIONS_FACTOR = 2
POPULATION_RANGE = (4, 200)
FIRST_POPULATION = 4
# The incumbent joins at this share of the time. Earlier, it would draw all others towards itself.
INCUMBENT_JOINS = 0.8
# With no time limit, the search starts anew after this long, and after twice as long each time.
FIRST_SPAN_SECONDS = 10.0
# Block exchanges pay for themselves if a machine has at most this many partners, on average.
SPARSE_PARTNERS = 8
# One child may look at about this many exchanges: a twentieth of a second.
EXCHANGE_WORK = 2e8
# Sparse plants have wide plateaus, so shaking goes on for this share of the time without a gain.
LEAST_SHAKING_SHARE = 0.4


def search(run: Run) -> None:
    if has_constraints(run.problem):
        find_first_layout(run)
    else:
        offer_layouts_by_level(run)
    span, stream = FIRST_SPAN_SECONDS, 0
    while not run.over:
        improve_on_all_threads(run, run.seconds_left if run.time_limit < math.inf else span, stream)
        span, stream = 2 * span, stream + 1


def improve_on_all_threads(run: Run, seconds: float, stream: int) -> None:
    run.in_parallel(
        [partial(improve, run, seconds, run.generator(stream, own)) for own in range(run.threads)]
    )


def improve(run: Run, seconds: float, generator: np.random.Generator) -> None:
    """Search on this thread for `seconds`, within the rules if there are any."""
    seconds = min(seconds, run.seconds_left)
    if has_constraints(run.problem):
        from solvers.ruled.search import improve_within_rules

        improve_within_rules(run, seconds, generator, improve)
        return
    end = run.seconds + seconds
    if is_large_and_sparse(run.problem):
        _shake_incumbent(run, generator, end)
    started = run.seconds

    def elapsed_share() -> float:
        return 1.0 if run.over or end <= started else (run.seconds - started) / (end - started)

    _evolve(run, generator, elapsed_share)


def _shake_incumbent(run: Run, generator: np.random.Generator, end: float) -> None:
    """In a large sparse plant, small shakes gain far more than crossing does, while they gain."""
    skew, order = run.ordering.whole_skew, np.array(run.order, dtype=np.int32)
    best_value, state = math.inf, seeded_state(generator)
    least = run.seconds + LEAST_SHAKING_SHARE * (end - run.seconds)
    while run.seconds < least:
        for best in vns.improve(skew, order, state):
            if (value := order_value(skew, best)) < best_value:
                best_value = value
                run.offer(best)
            if run.over or run.seconds >= end:
                return


def _evolve(run: Run, generator: np.random.Generator, elapsed_share: Callable[[], float]) -> None:
    size, skew = run.problem.size, run.ordering.whole_skew
    exchanges = _exchanges_a_child(run.problem)
    founders: list[Ints] = []
    best_value, count, began = math.inf, FIRST_POPULATION, elapsed_share()
    while len(founders) < 2 * count:
        if elapsed_share() >= 1:
            return
        founders.append(generator.permutation(size).astype(np.int32))
        descend_with_blocks(skew, founders[-1], exchanges)
        if (value := order_value(skew, founders[-1])) < best_value:
            best_value = value
            run.offer(founders[-1])
        children = len(founders) / max(elapsed_share() - began, 1e-9)
        count = int(np.clip(math.sqrt(children) / GENERATIONS_FACTOR, *POPULATION_RANGE))
    orders = np.array(founders[-2 * count :])
    values = np.array([order_value(skew, order) for order in orders])

    state, weights, joined = seeded_state(generator), _weights(skew), False
    batch = 1 if exchanges and size > 100 else rounds_per_slice(size)
    while (share := elapsed_share()) < 1:
        if share > INCUMBENT_JOINS and not joined:
            orders[-1], joined = np.array(run.order), True
            values[-1] = order_value(skew, orders[-1])
        select_survivors(orders, values, weights, FIRST_SPACING * size * (1 - share))
        for first in range(count, 2 * count, batch):
            breed(skew, orders, values, first, min(first + batch, 2 * count), exchanges, state)
            if values[best := values.argmin()] < best_value:
                best_value = values[best]
                run.offer(orders[best])
            if elapsed_share() >= 1:
                return


def _weights(skew: Ints) -> Ints:
    """How much each machine's place matters, in whole numbers with a mean of about 16.

    Layouts that differ only in idle machines are alike. A hub counts as the next busiest machine.
    """
    stakes = np.abs(skew).sum(axis=1, dtype=np.float64) + 1
    stakes = np.minimum(stakes, np.sort(stakes)[-2:].min())
    return np.asarray(np.ceil(16 * stakes / stakes.mean()), dtype=np.int32)


def _exchanges_a_child(problem: Problem) -> int:
    partners = np.count_nonzero(problem.flows != problem.flows.T) / problem.size
    return int(EXCHANGE_WORK / problem.size**3 * 6) if partners <= SPARSE_PARTNERS else 0
