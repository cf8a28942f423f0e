"""The search that stands in while the kernels compile. It needs NumPy alone.

Iterated local search: exchange two blocks of machines, descend by insertions, and keep the result
unless it is worse. A large plant, where each descent takes long, is first annealed. Under rules,
the layout that ignores them is then mended.
"""

from collections.abc import Callable

import numpy as np

from solvers.arrays import Ints
from solvers.heuristics.interim_mending import mend
from solvers.heuristics.levels import FEWEST_MACHINES, offer_layouts_by_level, orders_by_dense_fit
from solvers.problem import has_constraints
from solvers.run import Run, without_rules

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
