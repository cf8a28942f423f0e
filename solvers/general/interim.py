"""The search that stands in while the kernels compile. It needs NumPy alone.

It is simulated annealing on the problem's packing, for least travel. A move takes out a machine,
prices every place for it in one pass, and draws a place with a chance of ``exp(-cost /
temperature)``. The least cost after Gumbel noise is such a draw.

On a packed one-way loop with rules, each walk's layout is then repaired to obey them. Where the
packing says little, as in a hall or where moves count, `reinsertion` searches instead.
"""

import itertools
import math
from collections.abc import Callable
from functools import partial

import numpy as np

from solvers.general.reinsertion import Reinsertion
from solvers.loop.heuristics.levels import orders_by_dense_fit, orders_by_sparse_fit
from solvers.loop.repair import repair
from solvers.model.numbers import Floats, Longs
from solvers.model.ordering import reduce_to_ordering
from solvers.model.packing import Packing, travel_of_orders
from solvers.model.problem import Problem, has_constraints, is_classical, is_packed_loop
from solvers.runtime.run import Run
from solvers.schedule import Schedule, next_walk_moves

# After this time it gains little, and the compiler can use its core. It goes on for longer if it
# has yet to meet the rules.
SECONDS, SECONDS_WITH_NO_LAYOUT = 4.0, 15.0
# Up to this size, eigenvectors and dense least squares take a fraction of a second.
MOST_DENSE_MACHINES = 700
# The first walk has this many moves for each machine, and each later one so many times as many.
# One long walk ends lower than several short ones, so the short one is only for an early layout.
FIRST_SWEEPS, GROWTH = 20, 8
# Temperatures are in units of what it costs to pass one machine, on average.
# A plant finds its order between the first two. A few sweeps down to the last then settle it.
HOT, COLD, FROZEN = 2.0, 0.2, 0.01
FREEZING_SWEEPS = 6
# On a two-way track that average is mostly of places far from all of a machine's partners. The
# unit there is this share of it, which did best on generated plants.
TWO_WAY_HEAT = 0.3
# Repairing a layout gets this multiple of the time that its walk took, and at least these seconds.
REPAIR_FACTOR, REPAIR_SECONDS = 4, 0.8
# Stop is looked at after this many moves at most.
SLICE_MOVES = 400
# In a large plant, to offer an order takes longer than a sweep over all its machines.
SWEEPS_AN_OFFER = 3
# The unit of temperature is measured on about this many machines.
UNIT_SAMPLE = 20
RANDOM_STREAM = 4_000_000


def search(run: Run) -> None:
    """Improve the run's layout for a few seconds, in walks of growing length."""
    problem = run.problem
    repairs = has_constraints(problem) and is_packed_loop(problem)
    reinserts = problem.placement.has_positions and (
        problem.goal.counts_moves or not is_classical(problem)
    )

    def should_end(deadline: float = math.inf) -> bool:
        limit = SECONDS_WITH_NO_LAYOUT if (repairs or reinserts) and run.layout is None else SECONDS
        return run.over or run.seconds > min(limit, deadline)

    if reinserts:
        if problem.hall is None and not problem.goal.counts_moves:
            improve(run, FIRST_SWEEPS)
        Reinsertion(run).search(should_end)
        return
    annealer, moves = InsertionAnnealer(run), FIRST_SWEEPS * problem.size
    generator, repair_seconds = run.generator(RANDOM_STREAM + 1), REPAIR_SECONDS
    while problem.size > 2 and not should_end():
        began = run.seconds
        annealer.walk(Schedule(HOT, COLD, moves), should_end)
        annealer.walk(Schedule(COLD, FROZEN, FREEZING_SWEEPS * problem.size), should_end)
        seconds = run.seconds - began
        if repairs:
            deadline = run.seconds + max(REPAIR_FACTOR * seconds, repair_seconds)
            repair(run, annealer.best.tolist(), generator, partial(should_end, deadline))
            repair_seconds *= 2
        longer = next_walk_moves(moves, seconds, SECONDS - run.seconds, GROWTH)
        moves = max(longer, FIRST_SWEEPS * problem.size)


def improve(run: Run, sweeps: int) -> None:
    """Give another search its start: orders that follow the flows, and a walk of so many sweeps."""
    if run.over:
        return
    annealer = InsertionAnnealer(run)
    if sweeps:
        annealer.walk(Schedule(COLD, FROZEN, sweeps * run.problem.size), lambda: run.over)


class InsertionAnnealer:
    """Walks over packed orders. Each starts from `best`, which has the least travel so far."""

    def __init__(self, run: Run) -> None:
        self._run, self._generator = run, run.generator(RANDOM_STREAM)
        self._packing = Packing(run.problem)
        packed = self._packing.packed
        self._costs = TwoWayCosts(packed) if packed.placement.kind.two_way else OneWayCosts(packed)
        self.best, self._least_travel = np.arange(packed.size), np.inf
        orders = np.array(_first_orders(packed, lambda: run.over))
        self._offer(orders[travel_of_orders(packed, orders).argmin()])

    def walk(self, schedule: Schedule, should_end: Callable[[], bool]) -> None:
        """Cool down once, moving the machines in turn, and offer the order now and then."""
        order, generator, size = self.best.copy(), self._generator, len(self.best)
        if size < 3:
            return
        self._costs.start(order)
        unit, machines = self._unit(order), itertools.cycle(range(size))
        unoffered = 0
        for temperature, count in schedule.steps(should_end, SLICE_MOVES):
            # Each move takes a random stretch of this noise, which is quicker than drawing its own.
            noise = generator.gumbel(scale=temperature * unit, size=2 * size)
            for offset in generator.integers(size, size=count).tolist():
                machine = next(machines)
                place = (order == machine).argmax()
                order[1 : place + 1] = order[:place]
                order[0] = machine
                place = (self._costs.savings(order) + noise[offset : offset + size]).argmax()
                order[:place] = order[1 : place + 1]
                order[place] = machine
                self._costs.moved(machine, order)
            unoffered += count
            if unoffered >= SWEEPS_AN_OFFER * size:
                self._offer(order)
                self._costs.start(order)  # On a two-way loop, the balances have drifted.
                unoffered = 0
        self._offer(order)

    def _unit(self, order: Longs) -> float:
        """What it costs to pass one machine, on average over a sample of machines."""
        places = range(0, len(order), 1 + len(order) // UNIT_SAMPLE)
        trials = [np.append(order[place], np.delete(order, place)) for place in places]
        mean = float(np.abs(np.diff([self._costs.savings(trial) for trial in trials])).mean())
        return (TWO_WAY_HEAT * mean if isinstance(self._costs, TwoWayCosts) else mean) or 1.0

    def _offer(self, order: Longs) -> None:
        self._run.offer_layout(self._packing.layout_of(order.tolist()))
        travel = travel_of_orders(self._packing.packed, order[None])[0]
        if travel < self._least_travel:
            self.best, self._least_travel = order.copy(), travel


def _first_orders(packed: Problem, should_end: Callable[[], bool]) -> list[Longs]:
    """The machines as listed, and orders that follow the flows."""
    orders = [np.arange(packed.size)]
    is_small = packed.size <= MOST_DENSE_MACHINES
    if not packed.placement.kind.two_way:
        fits = orders_by_dense_fit(packed) if is_small else orders_by_sparse_fit(packed, should_end)
        orders += [order.astype(np.int64) for order in fits]
    elif is_small and packed.size >= 3:
        # The lowest eigenvectors of the Laplacian put partners near each other. A little traffic
        # between all machines gives an order to parts that exchange nothing.
        traffic = packed.demand.traffic
        traffic = traffic / (traffic.max() or 1.0) + 1e-4 / packed.size
        _, vectors = np.linalg.eigh(np.diag(traffic.sum(axis=1)) - traffic)
        for keys in (vectors[:, 1], vectors[:, 2], np.arctan2(vectors[:, 1], vectors[:, 2])):
            orders += [np.argsort(keys), np.argsort(-keys)]
    return orders


class OneWayCosts:
    """Prices insertions on a one-way loop, by the skew matrix of `solvers.model.ordering`."""

    def __init__(self, packed: Problem) -> None:
        self._skew = reduce_to_ordering(packed).skew

    def start(self, order: Longs) -> None:
        """Nothing here depends on the order."""

    def savings(self, order: Longs) -> Floats:
        """The travel that is saved if the first machine moves to each place."""
        savings: Floats = self._skew[order[0]].take(order).cumsum()
        return savings

    def moved(self, machine: int, order: Longs) -> None:
        """Nothing here depends on the order."""


class TwoWayCosts:
    """Prices insertions on a row or a two-way loop, by balances as `solvers.row` does.

    A machine's balance is its traffic with those behind it, less that with those ahead. The prices
    are exact on a row. On a loop they miss other machines' loads that change their direction.
    """

    def __init__(self, packed: Problem) -> None:
        self._packed, self._traffic = packed, packed.demand.traffic
        self._is_closed, self._lap = packed.placement.kind.closed, packed.loop_length
        self._centres, self._balances = np.zeros((2, packed.size))

    def start(self, order: Longs) -> None:
        """Work out all balances for this order."""
        self._measure(order)
        sources, targets, amounts = self._packed.demand.trips
        pulls = amounts * self._direction(self._centres[targets] - self._centres[sources])
        size = len(order)
        self._balances[:] = np.bincount(targets, pulls, size) - np.bincount(sources, pulls, size)

    def savings(self, order: Longs) -> Floats:
        """The travel that is saved if the first machine moves to each place."""
        machine, rest = order[0], order[1:]
        self._without_machine = self._balances - self._pulls(machine)
        lengths, traffic = self._packed.lengths[rest], self._traffic[machine, rest]
        # The machine's traffic up to each other machine, and up to half a lap beyond that.
        passed = traffic.cumsum() - traffic / 2
        total = within_reach = traffic.sum()
        if self._is_closed:
            centres, lap = lengths.cumsum() - lengths / 2, lengths.sum()
            twice = np.append(centres, centres + lap), np.append(passed, passed + total)
            within_reach = np.interp(centres + lap / 2, *twice)
        own_balances = 2 * (passed - within_reach) + total
        gains = self._packed.lengths[machine] * self._without_machine[rest] - lengths * own_balances
        return np.append(0.0, gains.cumsum())

    def moved(self, machine: int, order: Longs) -> None:
        """Update the balances, once the machine that was last priced has its place in `order`."""
        self._measure(order)
        pulls = self._pulls(machine)
        self._balances = self._without_machine + pulls
        self._balances[machine] = -pulls.sum()

    def _measure(self, order: Longs) -> None:
        lengths = self._packed.lengths[order]
        self._centres[order] = lengths.cumsum() - lengths / 2

    def _pulls(self, machine: int) -> Floats:
        """What this machine adds to the balance of each other one."""
        offsets = self._centres - self._centres[machine]
        pulls: Floats = self._traffic[machine] * self._direction(offsets)
        return pulls

    def _direction(self, offsets: Floats) -> Floats:
        """1 where the shorter way leads forward, and -1 where it leads back."""
        if self._is_closed:
            offsets = offsets - self._lap * np.rint(offsets / self._lap)
        signs: Floats = np.sign(offsets)
        return signs
