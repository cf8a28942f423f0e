"""Repairing a layout of the one-way loop so that it obeys the rules. It needs NumPy alone.

A move exchanges the places from a up to b with those from c up to d. Unlike an insertion, that can
leave a pinned machine between them where it is. Each step prices a whole batch of moves, and makes
the best after noise has been added. A rule may be broken at a price that rises while it stays so.
"""

import itertools
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from solvers.model.layout import turned_to
from solvers.model.numbers import Floats, Ints, Longs
from solvers.model.problem import Problem
from solvers.model.rules import BREACH, POSITION, miss
from solvers.runtime.run import Run
from solvers.schedule import Schedule

BATCH = 1500
BATCHES = 40
# In so many moves of a batch the origin changes its place, which turns all others round past it.
ORIGIN_MOVES = 30
# So many of a batch's moves, the cheapest, have their rules priced; and so many more of those that
# bear on a broken rule.
CANDIDATES, REPAIR_CANDIDATES = 150, 450
LONGEST_BLOCK = 4
# Temperatures and weights are in units of the mean entry of the skew matrix.
HOT, COLD = 1.0, 0.02
GROWTH, DECAY = 1.3, 0.97
WEIGHT_RANGE = (0.05, 1e7)
FIRST_STEPS = 150


def repair(
    run: Run, start: Sequence[int], generator: np.random.Generator, should_end: Callable[[], bool]
) -> None:
    """Seek layouts that obey the rules, from `start` and from the run's best layout in turn."""
    problem = run.problem
    run.offer(start)
    if problem.size < 3:
        return
    skew, rules = run.ordering.whole_skew, _Rules(problem)
    unit = float(np.abs(skew).sum(dtype=float)) / problem.size**2 or 1.0
    batch = cache(lambda _: _random_moves(problem.size, generator))
    for walk in itertools.count():
        if should_end():
            return
        order = turned_to((run.order or start) if walk % 2 else start, problem.origin)
        weights = np.ones(len(problem.rules))
        penalties = rules.penalties(order, np.ones((4, 1), dtype=np.int64))[:, 0]
        value, best_value = 0.0, np.inf
        steps = FIRST_STEPS * (1 + walk // 2)
        for temperature, _ in Schedule(HOT, COLD, steps).steps(should_end, most_at_once=1):
            moves = batch(generator.integers(BATCHES))
            changes = _changes(skew, order, moves) / unit
            scores = changes - generator.gumbel(scale=temperature, size=BATCH)
            chosen = np.argpartition(scores, CANDIDATES)[:CANDIDATES]
            if penalties.any():
                chosen = np.append(chosen, rules.repairing_moves(order, moves, penalties, scores))
            trials = rules.penalties(order, moves[:, chosen])
            totals = scores[chosen] + weights @ trials
            if totals[best := totals.argmin()] < weights @ penalties:
                a, b, c, d = moves[:, chosen[best]]
                order[a:d] = np.concatenate([order[c:d], order[b:c], order[a:b]])
                penalties, value = trials[:, best], value + changes[chosen[best]]
            if value < best_value and not penalties.any():
                best_value = value
                run.offer(order)
            weights = np.clip(weights * np.where(penalties, GROWTH, DECAY), *WEIGHT_RANGE)


def _random_moves(size: int, generator: np.random.Generator) -> Longs:
    """Rows a, b, c and d: insertions and swaps of short blocks, and moves of the origin."""

    def either(one: Longs | int, other: Longs | int, chance: float = 0.5) -> Longs:
        return np.where(generator.random(BATCH) < chance, one, other)

    def up_to(highest: Longs | int) -> Longs:
        return 1 + generator.integers(highest, size=BATCH)

    place = up_to(size - 1)
    other = 1 + (place + up_to(either(size - 2, min(2 * LONGEST_BLOCK, size - 2))) - 1) % (size - 1)
    a, d = np.minimum(place, other), np.maximum(place, other) + 1
    left = either(1, up_to(LONGEST_BLOCK))
    right = either(left, up_to(LONGEST_BLOCK))
    style = generator.integers(3, size=BATCH)
    b = np.minimum(np.where(style == 0, a, a + left), d - 1)
    moves = np.array([a, b, np.maximum(np.where(style == 1, d, d - right), b), d])
    moves[:, :ORIGIN_MOVES] = [[1], [0], [0], [size]]
    moves[1:3, :ORIGIN_MOVES] = 2 + generator.integers(size - 2, size=ORIGIN_MOVES)
    return moves


def _changes(skew: Ints, order: Longs, moves: Longs) -> Longs:
    """The change of value by each move, from sums over the leading rows and columns."""
    sums = np.zeros((len(order) + 1,) * 2, dtype=np.int64)
    skew[order].take(order, axis=1).cumsum(axis=1).cumsum(axis=0, out=sums[1:, 1:])
    a, b, c, d = moves
    # The first block passes b to d, and the second b to c. The sums are skew-symmetric too.
    changes: Longs = sums[a, d] - sums[a, b] - sums[b, c] - sums[c, d]
    return changes


class _Rules:
    """The rules' conditions as columns, to be judged after many moves at once."""

    def __init__(self, problem: Problem) -> None:
        conditions = problem.conditions
        self._lengths = problem.lengths
        # A condition on one machine is one on its way from the origin.
        self._pairs = np.array(
            [
                (problem.origin, each.machine) if each.other is None else (each.machine, each.other)
                for each in conditions
            ]
        ).T
        self._ranges = np.array([each.range for each in conditions], dtype=float).T[:, :, None]

    def repairing_moves(
        self, order: Longs, moves: Longs, penalties: Floats, scores: Floats
    ) -> Longs:
        """The cheapest of the moves that part or join the two machines of a broken rule."""
        ends = np.argsort(order)[self._pairs[:, penalties > 0]][..., None]
        blocks = (ends >= moves[:, None, None]).sum(axis=0) % 4
        useful = np.flatnonzero((blocks[0] != blocks[1]).any(axis=0))
        return useful[np.argsort(scores[useful])[:REPAIR_CANDIDATES]]

    def penalties(self, order: Longs, moves: Longs) -> Floats:
        """For each rule and each move, how far the rule is then from being met."""
        starts = np.append(0.0, self._lengths[order].cumsum())
        places = np.argsort(order)[self._pairs][..., None]
        centres = starts[places] + self._lengths[self._pairs][..., None] / 2
        block = (places >= moves[:, None, None]).sum(axis=0)

        def shifts(edges: Floats | Longs) -> Floats:
            a, b, c, d = edges
            by_block = np.array([0 * a, d - b, (d - c) - (b - a), a - c, 0 * a])
            return np.take_along_axis(by_block[None], block, axis=1)

        places, centres = places + shifts(moves), centres + shifts(starts[moves])
        measure, low, high, lap, outside, _ = self._ranges
        by_position = measure == POSITION
        figures = np.where(by_position, centres[1] - centres[0], places[1] - places[0])
        figures += np.where(places[1] < places[0], lap, 0.0)
        misses = miss(figures, low, high, lap, outside)
        units = np.where(by_position, starts[-1] / len(order), 1.0)
        return np.where(misses > 0, BREACH + misses / units, 0.0)
