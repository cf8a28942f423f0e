"""The search that stands in while the kernels compile. It needs NumPy alone.

Iterated local search: exchange two blocks of machines, descend by insertions, and keep the result
unless it is worse. A large plant, where each descent takes long, is first annealed. Under rules,
the layout that ignores them is then mended.

Mending walks as `loop.constrained.annealing` does: a move exchanges the places from a up to b with
those from c up to d, and a rule may be broken at a price that rises while it stays broken. But each
step prices a whole batch of moves, and makes the best after noise has been added.
"""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from solvers.loop.heuristics.levels import (
    FEWEST_MACHINES,
    offer_layouts_by_level,
    orders_by_dense_fit,
)
from solvers.model.layout import turned_to
from solvers.model.numbers import Floats, Ints, Longs
from solvers.model.problem import Problem, has_constraints
from solvers.model.rules import Quantity
from solvers.runtime.run import Run, without_rules

BATCH = 1500
BATCHES = 40
# In so many moves of a batch the origin changes its place, which turns all others round past it.
ORIGIN_MOVES = 30
# So many of a batch's moves, the cheapest, have their rules priced; and so many more of those that
# bear on a broken rule.
CANDIDATES, MENDING_CANDIDATES = 150, 450
LONGEST_REPAIR = 4
# Temperatures and weights are in units of the mean entry of the skew matrix.
HOT, COLD = 1.0, 0.02
GROWTH, DECAY = 1.3, 0.97
WEIGHT_RANGE = (0.05, 1e7)
# Breaking a rule at all counts this much, and each place that it is missed by adds 1.
BREACH = 2.0
FIRST_STEPS = 150

# By then it gains little, and the compiler can use its core.
SECONDS = 4.0
# Under rules, they are at first ignored for this long, and for so much longer with each machine.
# Mending takes a multiple of that, and then both are repeated for twice the time.
FREE_SECONDS, FREE_SECONDS_A_MACHINE = 0.2, 0.001
MENDING_FACTOR = 4
STARTS = 30
# A start is given up after this many rounds without gain for each machine.
IDLE_ROUNDS = 4
LONGEST_BLOCK = 30
# From this size on, annealing gains faster than shaking.
ANNEALED_MACHINES = 150
# One for each sweep over the machines, in units of the mean entry of the skew matrix.
TEMPERATURES = np.geomspace(3.0, 0.1, 40)
SWEEPS_AN_OFFER = 5
RANDOM_STREAM = 3_000_000


def mend(
    run: Run, start: Sequence[int], generator: np.random.Generator, should_end: Callable[[], bool]
) -> None:
    """Walks of growing length, from `start` and from the run's best layout in turn."""
    problem = run.problem
    run.offer(start)
    if problem.size < 3:
        return
    skew, rules = run.ordering.whole_skew, _Rules(problem)
    unit = float(np.abs(skew).sum(dtype=float)) / problem.size**2 or 1.0
    batches = [_random_moves(problem.size, generator) for _ in range(BATCHES)]
    for walk in itertools.count():
        order = turned_to((run.order or start) if walk % 2 else start, problem.origin)
        weights = np.ones(len(problem.rules))
        penalties = rules.penalties(order, np.ones((4, 1), dtype=np.int64))[:, 0]
        value, best_value = 0.0, np.inf
        for temperature in np.geomspace(HOT, COLD, FIRST_STEPS * (1 + walk // 2)):
            if should_end():
                return
            moves = batches[generator.integers(BATCHES)]
            changes = _changes(skew, order, moves) / unit
            scores = changes - generator.gumbel(scale=temperature, size=BATCH)
            chosen = np.argpartition(scores, CANDIDATES)[:CANDIDATES]
            if penalties.any():
                chosen = np.append(chosen, rules.mending_moves(order, moves, penalties, scores))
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
    other = 1 + (place + up_to(either(size - 2, min(2 * LONGEST_REPAIR, size - 2))) - 1) % (
        size - 1
    )
    a, d = np.minimum(place, other), np.maximum(place, other) + 1
    left = either(1, up_to(LONGEST_REPAIR))
    right = either(left, up_to(LONGEST_REPAIR))
    style = generator.integers(3, size=BATCH)
    b = np.minimum(a + left * (style != 0), d - 1)
    moves = np.array([a, b, np.maximum(d - right * (style != 1), b), d])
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

    def mending_moves(self, order: Longs, moves: Longs, penalties: Floats, scores: Floats) -> Longs:
        """The cheapest of the moves that part or join the two machines of a broken rule."""
        ends = np.argsort(order)[self._pairs[:, penalties > 0]][..., None]
        blocks = (ends >= moves[:, None, None]).sum(axis=0) % 4
        useful = np.flatnonzero((blocks[0] != blocks[1]).any(axis=0))
        return useful[np.argsort(scores[useful])[:MENDING_CANDIDATES]]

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
        by_position = measure == Quantity.POSITION
        figures = np.where(by_position, centres[1] - centres[0], places[1] - places[0])
        figures += lap * (places[1] < places[0])
        beyond = np.maximum(low - figures, figures - high)
        other_way = lap - beyond - (high - low)
        misses = np.where(
            outside, -beyond, np.where(other_way > 0, np.minimum(beyond, other_way), beyond)
        )
        units = np.where(by_position, starts[-1] / len(order), 1.0)
        return np.where(misses > 0, BREACH + misses / units, 0.0)


def search(run: Run) -> None:
    """Improve the run's layout for a few seconds; under rules, at least until there is one."""
    problem, generator = run.problem, run.generator(RANDOM_STREAM)

    def is_done() -> bool:
        return run.over or (run.seconds > SECONDS and run.order is not None)

    def after(seconds: float) -> Callable[[], bool]:
        end = run.seconds + seconds
        return lambda: is_done() or run.seconds > end

    if not has_constraints(problem):
        search_freely(run, generator, is_done)
        return
    free = without_rules(run, np.inf)
    span = FREE_SECONDS + FREE_SECONDS_A_MACHINE * problem.size
    while free.order is not None and not is_done():
        search_freely(free, generator, after(span))
        mend(run, free.order, generator, after(MENDING_FACTOR * span))
        span *= 2


def search_freely(run: Run, generator: np.random.Generator, should_end: Callable[[], bool]) -> None:
    """For a run without rules, which has a layout."""
    size, skew = run.problem.size, run.ordering.whole_skew
    if size < FEWEST_MACHINES:
        for order in orders_by_dense_fit(run.problem):
            descend(skew, order, should_end)
            run.offer(order)
    offer_layouts_by_level(run, lambda skew, order: descend(skew, order, should_end))
    for start in range(STARTS):
        order = np.array(generator.permutation(size) if start else run.order, dtype=np.int32)
        if size >= ANNEALED_MACHINES:
            _anneal(run, order, generator, should_end)
        descend(skew, order, should_end)
        run.offer(order)
        idle = 0
        while idle < IDLE_ROUNDS * size and size > 3:
            if should_end():
                return
            trial, change = _shaken(skew, order, generator)
            change += descend(skew, trial, should_end)
            idle = 0 if change < 0 else idle + 1
            if change <= 0:
                order = trial
            if change < 0:
                run.offer(order)


def descend(skew: Ints, order: Ints, should_end: Callable[[], bool]) -> int:
    """Insert until no insertion gains, as `insertion.descend` does; return the change of value."""
    total, places = 0, np.arange(len(order))
    while not should_end():
        # Row p holds what each machine costs just after place p, against standing first.
        costs = skew[order].cumsum(axis=0, dtype=np.int32)
        gains = costs[places, order] - costs.min(axis=0)[order]
        movers = np.flatnonzero(gains)
        if not len(movers):
            break
        for machine in order[movers[np.argsort(-gains[movers])]].tolist():
            savings = skew[machine].take(order).cumsum()
            place, after = int((order == machine).argmax()), int(savings.argmax())
            if change := int(savings[place] - savings[after]):
                total += change
                _insert(order, place, after)
    return total


def _anneal(
    run: Run, order: Ints, generator: np.random.Generator, should_end: Callable[[], bool]
) -> None:
    """Each sweep gives each machine a new place, with a chance of ``exp(saving / temperature)``.

    The largest saving plus Gumbel noise is a draw from that distribution.
    """
    size, skew = len(order), run.ordering.whole_skew
    unit = np.abs(skew).sum(dtype=float) / size**2
    for sweep, temperature in enumerate(TEMPERATURES):
        if should_end():
            return
        noise = generator.gumbel(scale=temperature * unit, size=2 * size)
        for machine, first in enumerate(generator.integers(size, size=size).tolist()):
            savings = skew[machine].take(order).cumsum() + noise[first : first + size]
            _insert(order, int((order == machine).argmax()), int(savings.argmax()))
        if sweep % SWEEPS_AN_OFFER == 0:
            run.offer(order)


def _insert(order: Ints, place: int, after: int) -> None:
    """Move the machine at `place` to just after the one now at `after`."""
    machine = order[place]
    if after >= place:
        order[place:after] = order[place + 1 : after + 1]
        order[after] = machine
    else:
        order[after + 2 : place + 1] = order[after + 1 : place]
        order[after + 1] = machine


def _shaken(skew: Ints, order: Ints, generator: np.random.Generator) -> tuple[Ints, int]:
    """The loop with two neighbouring blocks exchanged, and the change of value."""
    turned = np.roll(order, generator.integers(len(order)))
    first, second = 1 + generator.integers(min(len(order) // 2, LONGEST_BLOCK), size=2)
    left, right, rest = np.split(turned, [first, first + second])
    return np.concatenate([right, left, rest]), -int(skew[left][:, right].sum(dtype=np.int64))
