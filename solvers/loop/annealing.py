"""Simulated annealing on the packed one-way loop: under rules, and for the peak and regret.

A move takes out a block of machines, prices every place for it, and draws one. The origin stays in
place 0. Rules cut this neighbourhood into islands, so a walk may break a rule or the limit on the
peak, at a price that rises for as long as it stays broken. Only layouts that break none count.

With `surplus` for outflow less inflow, and `back` for the flow that passes the end of the order,

    peak = back + the largest surplus of a first part of the order
    travel = L * back - the sum of position * surplus

When the block passes a machine, `back` grows by the block's net flow to it. So one pass over the
order prices all places for one demand. Lengths are shares of the loop here, which makes travel the
mean load: all figures and temperatures are then flows.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numba
import numpy as np

from solvers.loop.exact.side_rows import reachable_limit
from solvers.model.layout import turned_to
from solvers.model.numbers import Floats, Ints, Longs
from solvers.model.problem import Problem, has_constraints
from solvers.model.rules import (
    BREACH,
    HIGH,
    LAP,
    LOW,
    MACHINE,
    MEASURE,
    OTHER,
    OUTSIDE,
    POSITION,
    condition_table,
    miss,
)
from solvers.runtime.kernels import kernel
from solvers.runtime.random_stream import random_below, seeded_state
from solvers.runtime.run import Run
from solvers.schedule import Schedule

# The least of ``energy + temperature * NOISE[any]`` is a draw from Boltzmann's distribution.
NOISE = np.log(-np.log((np.arange(1024) + 0.5) / 1024))
LEAST_NOISE = float(NOISE.min())
# After each few moves the price of a broken rule or limit grows, and the others shrink.
GROWTH, DECAY, LIMIT_DECAY = 1.1, 0.99, 0.93
PRICE_RANGE = (0.02, 1e7)
# Figures that are this close, relatively, differ only by the rounding of many moves.
TIE = 1e-12

PEAK, TRAVEL, REGRET = range(3)
BEST_VALUE, BEST_TRAVEL, LIMIT_PRICE = range(3)

# Temperatures, in units of the mean net flow.
HOT, WARM, COLD = 0.5, 0.1, 0.04
# A walk ends with this share of its moves at ever lower temperatures, down to the last.
FREEZING_SHARE, FROZEN = 0.15, 1e-3
# Places priced between two looks at the clock: a few milliseconds.
SLICE_WORK = 300_000
# A first walk has this many moves for each machine, and prices no more places than this.
FIRST_MOVES, MOST_FIRST_WORK = 30, 100_000_000
# Most blocks are short. A long one has no more than so many flows for each machine of the plant.
SHORT_BLOCK, LONG_BLOCK_FLOWS = 4, 20
_FIGURES = {"peak": PEAK, "travel": TRAVEL, "regret": REGRET}

# The places from the first up to the second trade with those from there up to the third.
Move = tuple[int, int, int]
_miss = kernel(inline="always")(miss)


class Loads(NamedTuple):
    """The demands as arrays, and what is asked of them. It never changes, and can be shared."""

    starts: Longs  # The net flows out of machine i under demand d begin at starts[d * size + i].
    partners: Ints
    net_flows: Floats
    surpluses: Floats  # By demand and machine.
    matched: Floats  # By demand: the load of flows that return the way they came.
    weights: Floats
    regret_scales: Floats  # By demand: what makes its travel comparable with the others'.
    shares: Floats
    figure: int  # The one to lower: PEAK, TRAVEL or REGRET.
    max_peak: float
    unit: float  # Of temperatures and of the rules' prices.
    longest_block: int


class Walk(NamedTuple):
    """A layout under search, with the rules as arrays."""

    lengths: Floats
    conditions: Floats
    weights: Floats  # What a unit of each rule's penalty costs; it grows while the rule is broken.
    penalties: Floats
    order: Ints
    places: Ints
    starts: Floats  # Where each place begins, and last the length of the loop.


class Scratch(NamedTuple):
    """The working arrays for one move of a block.

    All but `rest` and `pulls` are indexed by the place before which the block is put into `rest`.
    """

    rest: Ints
    pulls: Floats  # The block's net flow to each machine.
    levels: Floats  # The surplus of the machines before the place ...
    later_levels: Floats  # ... and the largest from there on.
    backs: Floats  # By demand and place.
    travels: Floats
    figures: Floats  # By figure and place.


def _loads_of(problem: Problem) -> Loads:
    """The problem's demands and goal as the arrays that the kernels take."""
    size, goal, demands = problem.size, problem.goal, problem.each_demand
    counts, partners, net_flows, surpluses, matched = [], [], [], [], []
    for demand in demands:
        flows = demand.flows
        net = flows - flows.T
        sources, targets = np.nonzero(net)
        counts.append(np.bincount(sources, minlength=size))
        partners.append(targets.astype(np.int32))
        net_flows.append(net[sources, targets])
        surpluses.append(net.sum(axis=1))
        matched.append(np.minimum(flows, flows.T).sum() / 2)
    least = np.array(goal.least_costs or np.zeros(len(demands)))
    scales = np.divide(least.mean(), least, out=np.zeros(len(least)), where=least > 0)
    amounts = np.concatenate(net_flows)
    return Loads(
        np.cumsum(np.concatenate([[0], *counts]), dtype=np.int64),
        np.concatenate(partners),
        amounts,
        np.array(surpluses),
        np.array(matched),
        problem.shares,
        scales,
        problem.lengths / problem.loop_length,
        _FIGURES[goal.name],
        math.inf if goal.max_peak is None else reachable_limit(problem) * (1 + TIE),
        float(np.abs(amounts).mean()) if len(amounts) else 1.0,
        max(LONG_BLOCK_FLOWS * size**2 * len(demands) // max(len(amounts), 1), SHORT_BLOCK),
    )


def _new_walk(problem: Problem) -> Walk:
    conditions = condition_table(problem.conditions if has_constraints(problem) else ())
    weights, penalties = np.ones((2, len(conditions)))
    order, places = np.zeros((2, problem.size), dtype=np.int32)
    starts = np.zeros(problem.size + 1)
    return Walk(np.array(problem.lengths), conditions, weights, penalties, order, places, starts)


def _new_scratch(demands: int, size: int) -> Scratch:
    pulls, levels, later_levels = np.zeros((3, size + 1))
    backs, travels = np.zeros((2, demands, size + 1))
    rest, figures = np.zeros(size, dtype=np.int32), np.zeros((3, size + 1))
    return Scratch(rest, pulls, levels, later_levels, backs, travels, figures)


@kernel(allocates=False)
def _line_up(walk: Walk, first_place: int) -> None:
    """Bring `places` and `starts` up to date with `order`."""
    for place in range(first_place, len(walk.order)):
        walk.places[walk.order[place]] = place
        walk.starts[place + 1] = walk.starts[place] + walk.lengths[walk.order[place]]


@kernel(inline="always")
def _after(starts: Floats, move: Move, place: int) -> tuple[int, float]:
    """The place and the start that the machine now at `place` has after the move."""
    first, middle, end = move
    if place < first or place >= end:
        return place, starts[place]
    if place < middle:
        return place + end - middle, starts[place] + (starts[end] - starts[middle])
    return place - (middle - first), starts[place] - (starts[middle] - starts[first])


@kernel(allocates=False)
def _price_rules(walk: Walk, move: Move) -> float:
    """Fill in each rule's penalty after the move, and return their weighted sum."""
    lengths, starts, places, table = walk.lengths, walk.starts, walk.places, walk.conditions
    mean_length, total = starts[-1] / len(places), 0.0
    for rule in range(len(table)):
        first, second, lap = int(table[rule, MACHINE]), int(table[rule, OTHER]), table[rule, LAP]
        if first == second:
            first = walk.order[0]
        first_place, first_start = _after(starts, move, places[first])
        second_place, second_start = _after(starts, move, places[second])
        figure, unit = float(second_place - first_place), 1.0
        if table[rule, MEASURE] == POSITION.value:
            figure = second_start - first_start + (lengths[second] - lengths[first]) / 2
            unit = mean_length
        if second_place < first_place:
            figure += lap
        missed = _miss(figure, table[rule, LOW], table[rule, HIGH], lap, table[rule, OUTSIDE])
        walk.penalties[rule] = BREACH + missed / unit if missed > 0 else 0.0
        total += walk.weights[rule] * walk.penalties[rule]
    return total


@kernel(allocates=False)
def _measure(loads: Loads, walk: Walk, scratch: Scratch) -> None:
    """Put each demand's `back` and travel of the layout itself in place 0, which no block takes."""
    size = len(walk.order)
    for demand in range(len(loads.weights)):
        back, moment = loads.matched[demand], 0.0
        for machine in range(size):
            row, place = demand * size + machine, walk.places[machine]
            for entry in range(loads.starts[row], loads.starts[row + 1]):
                if walk.places[loads.partners[entry]] < place:
                    back += max(loads.net_flows[entry], 0.0)
            centre = walk.starts[place] / walk.starts[size] + loads.shares[machine] / 2
            moment += centre * loads.surpluses[demand, machine]
        scratch.backs[demand, 0], scratch.travels[demand, 0] = back, back - moment


@kernel(allocates=False, fastmath=True)
def _price_places(loads: Loads, order: Ints, first: int, end: int, scratch: Scratch) -> None:
    """Fill in the figures for each place of the block ``order[first:end]``."""
    size, rest, pulls, figures = len(order), scratch.rest, scratch.pulls, scratch.figures
    levels, later, shares = scratch.levels, scratch.later_levels, loads.shares
    count = size - (end - first)
    for place in range(count):
        rest[place] = order[place if place < first else place + end - first]
    for place in range(count + 1):
        figures[PEAK, place] = figures[TRAVEL, place] = figures[REGRET, place] = 0.0
    for demand in range(len(loads.weights)):
        surpluses, backs = loads.surpluses[demand], scratch.backs[demand]
        for machine in range(size):
            pulls[machine] = 0.0
        surplus, inner, share = 0.0, 0.0, 0.0
        for place in range(first, end):
            row = demand * size + order[place]
            for entry in range(loads.starts[row], loads.starts[row + 1]):
                pulls[np.uint32(loads.partners[entry])] += loads.net_flows[entry]
            surplus += surpluses[order[place]]
            inner, share = max(inner, surplus), share + shares[order[place]]
        travels = scratch.travels[demand]
        level, back, travel = 0.0, 0.0, 0.0
        for place in range(count):
            passed, after = np.uint32(rest[place]), np.uint32(place + 1)
            level += surpluses[passed]
            back += pulls[passed]
            travel += pulls[passed] - shares[passed] * surplus + share * surpluses[passed]
            levels[after], backs[after], travels[after] = level, back, travel
        for place in range(count):
            before = np.uint32(count - place)
            later[before] = level = max(level, levels[before])
        back, travel, level = backs[0] - backs[first], travels[0] - travels[first], 0.0
        weight, scale = loads.weights[demand], loads.regret_scales[demand]
        for place in range(count):
            at = np.uint32(place + 1)
            backs[at] += back
            travels[at] += travel
            level = max(level, levels[at])
            peak = backs[at] + max(level, levels[at] + inner, later[at] + surplus)
            figures[PEAK, at] = max(figures[PEAK, at], peak)
            figures[TRAVEL, at] += weight * travels[at]
            figures[REGRET, at] = max(figures[REGRET, at], scale * travels[at])


@kernel(inline="always")
def _move_to(first: int, end: int, place: int) -> Move:
    return (place, first, end) if place < first else (first, end, place + end - first)


@kernel(allocates=False)
def _draw_block(size: int, longest: int, state: Longs) -> tuple[int, int]:
    """Mostly one machine; else a few, or many."""
    style = random_below(state, 8)
    most = 1 if style < 4 else SHORT_BLOCK if style < 7 else longest
    count = 1 + random_below(state, min(most, size - 1))
    first = 1 + random_below(state, size - count)
    if random_below(state, size) == 0:  # All the others pass the origin, if they go to the end.
        first = 1
    return first, first + count


@kernel(inline="always")
def _draw_place(
    loads: Loads,
    walk: Walk,
    figures: Floats,
    first: int,
    end: int,
    heat: float,
    limit_price: float,
    state: Longs,
) -> tuple[int, float]:
    """A place for the block, and the price of the rules that it breaks there.

    The block's own place comes first, as few others then need a closer look.
    """
    places = len(walk.order) - (end - first)
    chosen, least, chosen_penalty = first, np.inf, 0.0
    for turn in range(places):
        place = first + turn if first + turn <= places else first + turn - places
        excess = max(figures[PEAK, np.uint32(place)] - loads.max_peak, 0.0)
        energy = figures[np.uint32(loads.figure), np.uint32(place)] + limit_price * excess
        if energy + heat * LEAST_NOISE < least:
            energy += heat * NOISE[random_below(state, len(NOISE))]
            penalty = 0.0
            if energy < least and len(walk.conditions):
                penalty = loads.unit * _price_rules(walk, _move_to(first, end, place))
            if energy + penalty < least:
                chosen, least, chosen_penalty = place, energy + penalty, penalty
    return chosen, chosen_penalty


@kernel(allocates=False)
def _put_block(order: Ints, first: int, end: int, chosen: int, scratch: Scratch) -> None:
    count = end - first
    for step in range(count):
        index = step if chosen < first else count - 1 - step  # Never over what is yet to be read.
        order[chosen + index] = order[first + index]
    for place in range(min(first, chosen), max(first, chosen)):
        order[place + count if chosen < first else place] = scratch.rest[place]
    for demand in range(len(scratch.backs)):
        scratch.backs[demand, 0] = scratch.backs[demand, chosen]
        scratch.travels[demand, 0] = scratch.travels[demand, chosen]


@kernel(allocates=False)
def _adapt_prices(walk: Walk, trace: Floats, is_over_limit: bool) -> None:
    for rule in range(len(walk.weights)):
        price = walk.weights[rule] * (GROWTH if walk.penalties[rule] else DECAY)
        walk.weights[rule] = min(max(price, PRICE_RANGE[0]), PRICE_RANGE[1])
    price = trace[LIMIT_PRICE] * (GROWTH if is_over_limit else LIMIT_DECAY)
    trace[LIMIT_PRICE] = min(max(price, PRICE_RANGE[0]), PRICE_RANGE[1])


_PROBLEM = Problem([1.0], [[0.0]])
_ARRAYS = map(numba.typeof, (_loads_of(_PROBLEM), _new_walk(_PROBLEM), _new_scratch(2, 2)))
_ORDER, _REALS, _REAL = numba.int32[::1], numba.float64[::1], numba.float64


@kernel(
    numba.boolean(*_ARRAYS, _ORDER, _REALS, _REAL, _REAL, numba.int64, numba.int64[::1]),
    allocates=False,
)
def _make_moves(
    loads: Loads,
    walk: Walk,
    scratch: Scratch,
    best: Ints,
    trace: Floats,
    temperature: float,
    cooling: float,
    moves: int,
    state: Longs,
) -> bool:
    """Make `moves` moves, each `cooling` times as warm as the last. True if `best` is new.

    It is the best layout on the way that breaks no rule or limit, and `trace` has its figures.
    """
    order, figures, size, found = walk.order, scratch.figures, len(walk.order), False
    _line_up(walk, 0)
    _measure(loads, walk, scratch)
    for count in range(moves):
        first, end = _draw_block(size, loads.longest_block, state)
        _price_places(loads, order, first, end, scratch)
        heat, limit_price = temperature * loads.unit, trace[LIMIT_PRICE]
        chosen, penalty = _draw_place(loads, walk, figures, first, end, heat, limit_price, state)
        if chosen != first:
            _put_block(order, first, end, chosen, scratch)
            if len(walk.conditions):
                _line_up(walk, min(first, chosen))
        is_over_limit = figures[PEAK, chosen] > loads.max_peak
        value, travel = figures[loads.figure, chosen], figures[TRAVEL, chosen]
        is_better = value < trace[BEST_VALUE] * (1 - TIE) or (
            value <= trace[BEST_VALUE] * (1 + TIE) and travel < trace[BEST_TRAVEL] * (1 - TIE)
        )
        if is_better and not (is_over_limit or penalty):
            trace[BEST_VALUE], trace[BEST_TRAVEL], found = value, travel, True
            for place in range(size):
                best[place] = order[place]
        if count % size == size - 1:
            _price_rules(walk, _move_to(first, end, first))
            _adapt_prices(walk, trace, is_over_limit)
        temperature *= cooling
    return found


# With many demands, the loads take seconds to work out.
_known_loads: WeakKeyDictionary[Problem, Loads] = WeakKeyDictionary()


class LoopAnnealer:
    """One thread's walks. Each offers the best layout on its way that meets rules and limit.

    `rule_weights` show, after a walk, which rules were hard to obey.
    """

    def __init__(self, run: Run, generator: np.random.Generator) -> None:
        self.run, problem = run, run.problem
        if problem not in _known_loads:
            _known_loads[problem] = _loads_of(problem)
        self._loads, self._walk = _known_loads[problem], _new_walk(problem)
        self._scratch = _new_scratch(len(problem.each_demand), problem.size)
        self.rule_weights, self._best = self._walk.weights, self._walk.order.copy()
        self._trace = np.array([math.inf, math.inf, 1.0])
        self._state = seeded_state(generator)
        work = problem.size * len(problem.each_demand) + len(self._loads.partners) // problem.size
        # Each slice begins by going through all flows, which must not take most of its time.
        self._slice = 1 + max(SLICE_WORK, 2 * len(self._loads.partners)) // work
        self.first_moves = min(FIRST_MOVES * problem.size, MOST_FIRST_WORK // work)

    def walk(
        self, start: Sequence[int], moves: int, heat: float, should_end: Callable[[], bool]
    ) -> bool:
        """Anneal from `start`, cooling from the temperature `heat`. True if the run has gained."""
        if self.run.problem.size <= 2:
            return False
        self._walk.order[:] = turned_to(start, self.run.problem.origin)
        self._walk.weights[:] = 1.0
        cold, freezing = min(COLD, heat / 2), int(FREEZING_SHARE * moves)
        gained = self._cool(Schedule(heat, cold, moves - freezing, stages=1), should_end)
        return self._cool(Schedule(cold, FROZEN, freezing, stages=1), should_end) or gained

    def _cool(self, schedule: Schedule, should_end: Callable[[], bool]) -> bool:
        """The kernel cools after every move, so that a short walk needs only one call."""
        cooling, gained = schedule.temperature(1 / max(schedule.moves, 1)) / schedule.hot, False
        arrays = self._loads, self._walk, self._scratch, self._best, self._trace
        for temperature, count in schedule.steps(should_end, self._slice):
            if _make_moves(*arrays, temperature, cooling, count, self._state):
                gained |= self.run.offer(self._best)
        return gained
