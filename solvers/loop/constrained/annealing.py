"""Simulated annealing among layouts that obey the rules.

Rules cut the insertion neighbourhood into islands, which the scan and crossover cannot leave. So
this walk may break rules at a price, and the price of each rises for as long as it stays broken.
Only layouts that break none are offered.

The walk lowers ``energy = cost / unit + sum(weight[r] * penalty[r])`` over the rules r. By the
Metropolis rule, a move is made if it raises the energy by at most ``-temperature * log(u)``, with
u uniform in (0, 1]. The cost of a move is known first, so that limit often spares the penalties.
"""

import math
from collections.abc import Callable, Sequence

import numba
import numpy as np

from solvers.loop.constrained.penalties import WALK, Move, Walk, measure_from, new_walk, price_rules
from solvers.loop.heuristics.insertion import copy_order, descend
from solvers.model.layout import turned_to
from solvers.model.numbers import Floats, Ints, Longs
from solvers.runtime.kernels import kernel
from solvers.runtime.random_stream import random_below, seeded_state
from solvers.runtime.run import Run
from solvers.schedule import Schedule, next_walk_moves

# Temperatures, and the rules' weights, are in units of the mean entry of the skew matrix.
HOT, COLD = 1.5, 0.02
MENDING = (0.1, 0.005)
# After each few moves a broken rule's weight grows, and the others' shrink.
GROWTH, DECAY = 1.05, 0.998
WEIGHT_RANGE = (0.05, 1e7)
# The first walk has this many moves for each pair of machines, and each later one twice as many.
FIRST_MOVES = 30
MOST_FIRST_MOVES = 500_000
SLICE_MOVES = 20_000
LONGEST_BLOCK = 4


def anneal_repeatedly(
    run: Run, generator: np.random.Generator, should_end: Callable[[], bool], seconds: float
) -> None:
    """Walks of growing length, the last of which is cut to fit the `seconds` given."""
    end, moves = run.seconds + seconds, first_moves(run)
    while not should_end():
        began = run.seconds
        anneal(run, generator, moves, should_end)
        longer = next_walk_moves(moves, run.seconds - began, end - run.seconds)
        moves = max(first_moves(run), longer)


def first_moves(run: Run) -> int:
    """The length of the first walk."""
    return min(FIRST_MOVES * run.problem.size**2, MOST_FIRST_MOVES)


def anneal(
    run: Run,
    generator: np.random.Generator,
    moves: int,
    should_end: Callable[[], bool],
    start: Sequence[int] | None = None,
) -> Floats:
    """One walk from hot to cold. Returns the rules' weights, which show the hard ones.

    A walk from `start` stays cool, to mend that layout without melting it.
    """
    problem, skew = run.problem, run.ordering.whole_skew
    walk, state = new_walk(problem), seeded_state(generator)
    if start is not None:
        walk.order[:] = turned_to(start, problem.origin)
    elif run.order is not None and generator.random() < 0.5:
        walk.order[:] = run.order
    else:
        walk.order[:] = generator.permutation(problem.size)
        descend(skew, walk.order)
        walk.order[:] = turned_to(walk.order.tolist(), problem.origin)
    unit = float(np.abs(skew[:, : problem.size]).mean()) or 1.0
    best, levels = walk.order.copy(), np.array([0.0, math.inf])
    hot, cold = (HOT, COLD) if start is None else MENDING
    for temperature, count in Schedule(hot, cold, moves).steps(should_end, SLICE_MOVES):
        best_before = levels[1]
        _try_moves(skew, walk, best, levels, unit, temperature, count, state)
        if levels[1] < best_before:
            run.offer(best)
    return walk.weights


@kernel()
def _draw_move(walk: Walk, penalties: Floats, state: Longs) -> Move:
    """A random exchange of two short blocks, often near by or at a broken rule's machine."""
    size = len(walk.order)
    place = 1 + random_below(state, size - 1)
    rule = random_below(state, 4 * len(penalties))
    if rule < len(penalties) and penalties[rule] > 0:
        machine = walk.firsts[rule] if random_below(state, 2) else walk.seconds[rule]
        place = max(1, walk.places[machine])
    style = random_below(state, 32)
    if style == 0:
        # The origin changes its place, which turns all the others round past it.
        place = min(place, 2 + random_below(state, LONGEST_BLOCK))
        place = place if random_below(state, 2) else size + 1 - place
        return 1, place, place, size
    reach = size if random_below(state, 2) else 2 * LONGEST_BLOCK
    other = 1 + (place - 1 + size * reach + random_below(state, 2 * reach) - reach) % (size - 1)
    low, high = min(place, other), max(place, other)
    left = 1 if random_below(state, 2) else 1 + random_below(state, LONGEST_BLOCK)
    right = left if random_below(state, 2) else 1 + random_below(state, LONGEST_BLOCK)
    if style < 20:
        left, right = (left, 0) if place < other else (0, right)
    a = max(1, low - random_below(state, left))
    d = min(size, high + 1 + random_below(state, right))
    b = min(a + left, d)
    return a, b, max(d - right, b), d


@kernel()
def _price_move(skew: Ints, order: Ints, move: Move) -> int:
    """Each pair that the move turns round, i having been before j, adds ``-skew[i, j]``."""
    a, b, c, d = move
    change = 0
    for place in range(a, b):
        for passed in range(b, d):
            change -= skew[order[place], order[passed]]
    for place in range(c, d):
        for passed in range(b, c):
            change += skew[order[place], order[passed]]
    return change


@kernel()
def _make_move(walk: Walk, move: Move, scratch: Ints) -> None:
    a, b, c, d = move
    target = a
    for start, end in ((c, d), (b, c), (a, b)):
        for place in range(start, end):
            scratch[target] = walk.order[place]
            target += 1
    for place in range(a, d):
        walk.order[place] = scratch[place]
    measure_from(walk, a)


@kernel(
    numba.void(
        numba.int32[:, ::1],
        WALK,
        numba.int32[::1],
        numba.float64[::1],
        numba.float64,
        numba.float64,
        numba.int64,
        numba.int64[::1],
    )
)
def _try_moves(
    skew: Ints,
    walk: Walk,
    best: Ints,
    levels: Floats,
    unit: float,
    temperature: float,
    moves: int,
    state: Longs,
) -> None:
    """Try `moves` moves. `levels` holds the walk's value and that of `best`, from its start."""
    size, weights = len(walk.order), walk.weights
    scratch = np.empty(size, dtype=np.int32)
    penalties, trial_penalties = np.empty(len(weights)), np.empty(len(weights))
    measure_from(walk, 0)
    stay = (size, size, size, size)
    penalty = price_rules(walk, stay, penalties)
    for count in range(moves):
        if penalty == 0 and levels[0] < levels[1]:
            levels[1] = levels[0]
            copy_order(walk.order, best)
        if size < 3:
            return
        if count % (2 * size) == 0:
            for rule in range(len(weights)):
                weight = weights[rule] * (GROWTH if penalties[rule] else DECAY)
                weights[rule] = min(max(weight, WEIGHT_RANGE[0]), WEIGHT_RANGE[1])
            penalty = price_rules(walk, stay, penalties)
        move = _draw_move(walk, penalties, state)
        change = _price_move(skew, walk.order, move)
        uniform = (1 + random_below(state, 2**30)) / 2**30
        allowed = penalty - change / unit - temperature * np.log(uniform)
        if allowed < 0:
            continue
        trial_penalty = price_rules(walk, move, trial_penalties)
        if trial_penalty <= allowed:
            _make_move(walk, move, scratch)
            levels[0] += change
            penalty, penalties, trial_penalties = trial_penalty, trial_penalties, penalties
