"""Simulated annealing on any track, for any goal, within the rules and limits.

A walk makes random moves on an encoded layout: it swaps, inserts and reverses blocks of the
sequence. It lowers ``energy + sum(weight[r] * penalty[r])``, where the energy is the goal's value
in the walk's units. The penalties are adaptive: the weight of a rule or limit rises for as long as
it stays broken, and so does that of machines that find no room. A move is made if it raises the sum
by at most ``-temperature * log(u)``, with u uniform in (0, 1].
"""

import math
from collections.abc import Callable, Sequence

import numba
import numpy as np

from solvers.general.encoding import (
    HOME,
    OVERLOAD,
    OVERMOVED,
    Decoded,
    Encoding,
    decode,
    encoding_of,
    layout_of_sequence,
    new_decoded,
    sequence_of_layout,
    sequence_of_order,
    travel_change,
    whole_travel,
)
from solvers.general.scoring import (
    DRIVEN,
    MOVES,
    MOVING,
    PEAK,
    REGRET,
    TRAVEL,
    VEHICLES,
    WORKLOAD,
    Scoring,
    is_away,
    score,
    scoring_of,
    weighted,
)
from solvers.loop.constrained.penalties import BREACH
from solvers.model.evaluation import evaluate
from solvers.model.layout import Layout
from solvers.model.numbers import Floats, Longs
from solvers.model.problem import Problem, staying_layout
from solvers.model.rules import MACHINE, OTHER
from solvers.runtime.kernels import kernel
from solvers.runtime.random_stream import random_below, seeded_state
from solvers.runtime.run import Run
from solvers.schedule import Schedule, next_walk_moves

LONGEST_BLOCK = 4
# So many slots are looked through for a block of a given length.
MATCHING_REACH = 12
# Temperatures and weights are in units of a mean machine's traffic over one spacing. A walk from a
# good layout starts somewhere between warm and hot, so that some walks mend it and some remake it.
HOT, WARM, COLD = 1.0, 0.03, 0.008
GROWTH, DECAY = 1.05, 0.998
WEIGHT_RANGE = (0.05, 1e7)
# The first walk has this many moves for each pair of items, and each later one twice as many.
FIRST_MOVES = 30
MOST_FIRST_MOVES = 100_000
# Stop is looked at after about this many items decoded and flows priced: hundredths of a second.
SLICE_WORK = 10_000_000
# So many turns of a guiding order are tried on a loop.
MOST_TURNS = 48
# Where the goal is not travel, this share of the travel leads the walk across its plateaus.
TRAVEL_SHARE = 0.05
# A few moves are long ones, far above a usual move in energy, so under a limit on moves a walk is
# up to this much hotter. It starts with up to this weight on the limit: a large plant melts under
# a light one, and a small plant cannot trade one move for another under a heavy one.
MOST_HEAT, MOST_MOVE_WEIGHT = 24.0, 100.0
# A walk that aims at one vehicle fewer prices the workload at no more than so many times its worth.
STEEPEST_WORKLOAD = 20.0


@kernel(allocates=False)
def _draw_slots(encoding: Encoding, now: Decoded, size: int, state: Longs) -> tuple[int, int]:
    """Two slots: often that of a broken rule's machine, and one near by or at a partner."""
    machine = random_below(state, len(now.slots))
    row = random_below(state, 4 * len(now.penalties))
    if row < len(encoding.conditions) and now.penalties[row] > 0:
        machine = int(encoding.conditions[row, MACHINE if random_below(state, 2) else OTHER])
    slot = now.slots[machine] if random_below(state, 4) else random_below(state, size)
    partners = encoding.partner_starts[machine + 1] - encoding.partner_starts[machine]
    style, near, reach = random_below(state, 4), slot, 2 * LONGEST_BLOCK
    if style == 0:
        return slot, random_below(state, size)
    if style == 1 and partners:
        partner = encoding.partners[
            encoding.partner_starts[machine] + random_below(state, partners)
        ]
        near, reach = now.slots[partner], 2
    return slot, (near + size * reach + random_below(state, 2 * reach + 1) - reach) % size


@kernel(allocates=False)
def _reverse(sequence: Longs, start: int, stop: int) -> None:
    for step in range((stop - start) // 2):
        left, right = start + step, stop - 1 - step
        sequence[left], sequence[right] = sequence[right], sequence[left]


@kernel(allocates=False)
def _exchange(sequence: Longs, a: int, b: int, c: int, d: int) -> None:
    """The blocks from a up to b and from c up to d trade places, by four reversals."""
    _reverse(sequence, a, b)
    _reverse(sequence, b, c)
    _reverse(sequence, c, d)
    _reverse(sequence, a, d)


@kernel(allocates=False)
def _draw_blocks(slot: int, other: int, size: int, state: Longs) -> tuple[int, int, int, int]:
    """Two blocks to exchange: a swap, an insertion, or a turn of all. With b < 0, a reversal."""
    low, high, style = min(slot, other), max(slot, other), random_below(state, 32)
    if style == 0:
        return 0, high, high, size
    if style < 5:
        return low, -1, -1, high + 1
    left = 1 if random_below(state, 4) else 1 + random_below(state, LONGEST_BLOCK)
    right = left if random_below(state, 2) else 1 + random_below(state, LONGEST_BLOCK)
    if style < 19:
        left, right = (left, 0) if slot < other else (0, left)
    b = min(low + left, high + 1)
    return low, b, max(high + 1 - right, b), high + 1


@kernel(allocates=False)
def _way_home(encoding: Encoding, scoring: Scoring, now: Decoded, state: Longs) -> tuple[int, int]:
    """The slot of a machine that has moved, and that of the one nearest its home; or else -1."""
    size = len(now.slots)
    first = random_below(state, size)
    for step in range(size):
        machine = (first + step) % size
        home = encoding.homes[machine]
        if not np.isnan(home) and is_away(scoring, machine, now.positions[machine]):
            slot, least = 0, np.inf
            for station in range(len(encoding.spots)):
                if abs(encoding.spots[station] - home) < least:
                    slot, least = station, abs(encoding.spots[station] - home)
            for other in range(0 if len(encoding.spots) else size):
                if abs(now.positions[other] - home) < least:
                    slot, least = now.slots[other], abs(now.positions[other] - home)
            return now.slots[machine], slot
    return -1, -1


@kernel(allocates=False)
def _equal_blocks(
    encoding: Encoding, sequence: Longs, slot: int, other: int, state: Longs
) -> tuple[int, int, int, int]:
    """Two short blocks of one length, near these slots: no other machine moves when they swap."""
    size, half = len(sequence), 0.0
    end = min(slot + 1 + (random_below(state, 4) == 0), size)
    for machine in sequence[slot:end]:
        half += encoding.halves[machine] if machine >= 0 else 0.0
    for step in range(MATCHING_REACH):
        first, left = (other + size + (step + 1) // 2 * (step % 2 * 2 - 1)) % size, half
        for last in range(first, min(first + 2, size)):
            left -= encoding.halves[sequence[last]] if sequence[last] >= 0 else 0.0
            if abs(left) <= encoding.slack and last < slot:
                return first, last + 1, slot, end
            if abs(left) <= encoding.slack and first >= end:
                return slot, end, first, last + 1
    return slot, end, end, min(end + 1, size)


@kernel(allocates=False)
def random_move(
    encoding: Encoding, scoring: Scoring, solution: Longs, now: Decoded, state: Longs
) -> None:
    """Change the solution in place. The machines that it carries get new modes."""
    size = len(solution) - encoding.modes
    slot, other = -1, -1
    if len(encoding.homes) and random_below(state, 4) == 0:
        slot, other = _way_home(encoding, scoring, now, state)
    homing = solution[slot] if slot >= 0 else -1
    if slot < 0:
        slot, other = _draw_slots(encoding, now, size, state)
    a, b, c, d = _draw_blocks(slot, other, size, state)
    if homing < 0 and len(encoding.homes) and not len(encoding.spots) and random_below(state, 4):
        a, b, c, d = _equal_blocks(encoding, solution[:size], slot, other, state)
    for carried in range(a, d if encoding.modes else a):
        machine = solution[carried]
        if machine >= 0 and (carried < b or carried >= c):
            solution[size + machine] = HOME if machine == homing else random_below(state, HOME)
    if b < 0:
        _reverse(solution, a, d)
    else:
        _exchange(solution, a, b, c, d)


class SequenceAnnealer:
    """Anneals on one thread. `rule_weights` show, after a walk, which rules were hard to obey."""

    def __init__(self, run: Run, generator: np.random.Generator) -> None:
        self.run, self._generator, problem = run, generator, run.problem
        self._encoding, self._scoring = encoding_of(problem, generator), scoring_of(problem)
        self._weights = np.ones_like(new_decoded(self._encoding).penalties)
        self.rule_weights = self._weights[: len(problem.rules)]
        self._moves = min(FIRST_MOVES * (problem.size + 2) ** 2, MOST_FIRST_MOVES)
        self._energies = _energies(problem, self._scoring, self._encoding.spacing)
        amounts = self._scoring.amounts
        self._mean_flow = float(amounts.mean()) if len(amounts) else 1.0
        self._guide: Longs | None = None
        self._walks = 0

    def follow(self, order: Sequence[int] | Longs) -> None:
        """Let the next walk start from this order, turned and mirrored as suits the track best."""
        problem, encoding = self.run.problem, self._encoding
        turns = min(problem.size, MOST_TURNS) if problem.placement.kind.closed else 1
        decoded, scores = new_decoded(encoding), {}
        for way in (1, -1) if problem.placement.kind.two_way else (1,):
            for turn in np.linspace(0, problem.size, turns, endpoint=False).astype(int):
                if self.run.over:
                    return
                sequence = sequence_of_order(encoding, problem, np.roll(order[::way], turn))
                self.run.offer_layout(self._layout(sequence, decoded))
                energy = self._energies @ decoded.figures
                scores[energy + problem.size * decoded.penalties.sum()] = sequence
        if problem.goal.max_moves is None or 2 * problem.goal.max_moves > problem.size:
            self._guide = scores[min(scores)]

    def walk(self, should_end: Callable[[], bool]) -> None:
        """One walk from hot or warm to cold. The next is twice as long, if the time allows."""
        run, began = self.run, self.run.seconds
        solution, hottest = self._start()
        energies = self._aim_at_fleet() if self._scoring.prices[VEHICLES] else self._energies
        encoding, state = self._encoding, seeded_state(self._generator)
        now, trial = new_decoded(encoding), new_decoded(encoding)
        self._layout(solution, now)
        best, levels = solution.copy(), np.array([now.figures[TRAVEL], math.inf, math.inf])
        walk = (solution, solution.copy(), now, trial, self._weights, best, levels)
        self._weights[:] = 1.0
        if run.problem.goal.max_moves is not None:
            energies = energies / MOST_HEAT ** self._generator.uniform(0.3, 1)
            self._weights[OVERMOVED] = MOST_MOVE_WEIGHT ** self._generator.random()
        work = 20 * len(solution) + len(encoding.partners) + 100
        work += 4 * len(self._scoring.amounts) + 20 * self._scoring.demands.size
        schedule, offered, since_offer = Schedule(hottest, COLD, self._moves), [math.inf] * 2, 0
        for temperature, count in schedule.steps(should_end, SLICE_WORK // work):
            settings = (energies, self._mean_flow, temperature, count, state)
            _try_moves(encoding, self._scoring, *walk, *settings)
            since_offer += count
            # Evaluating a large layout takes longer than a step, so that is done once a stage.
            if since_offer >= schedule.moves // schedule.stages and levels[1:].tolist() != offered:
                run.offer_layout(self._layout(best, trial))
                offered, since_offer = levels[1:].tolist(), 0
        if levels[1:].tolist() != offered:
            run.offer_layout(self._layout(best, trial))
        if not should_end():
            self._moves = next_walk_moves(self._moves, run.seconds - began, run.seconds_left)

    def _aim_at_fleet(self) -> Floats:
        """The energies of the next walk, whose slope leads to the steps of whole vehicles.

        Half of the walks price the workload as if vehicles could be divided. The others pay only
        for workload beyond a target: the best layout's vehicles, or one fewer.
        """
        energies, generator, target = self._energies.copy(), self._generator, 0.0
        if generator.integers(2) and (layout := self.run.layout) is not None:
            best, fewer = evaluate(self.run.problem, layout), generator.integers(2)
            target = float((best.vehicles or 0) - fewer)
            excess = (best.workload or 0.0) - target if fewer else generator.random()
            energies[WORKLOAD] *= generator.uniform(1, 2) / max(excess, 1 / STEEPEST_WORKLOAD)
        self._scoring = self._scoring._replace(least_workload=target)
        return energies

    def _start(self) -> tuple[Longs, float]:
        """The first solution and temperature: the guide, the best layout, today's or any."""
        problem, generator, layout = self.run.problem, self._generator, self.run.layout
        self._walks += 1
        warmth = math.exp(generator.uniform(math.log(WARM), math.log(HOT)))
        if self._guide is not None:
            guide, self._guide = self._guide, None
            return guide, WARM
        if (len(self._encoding.nudges) or self._encoding.modes) and len(self._encoding.held) == 1:
            self._encoding = encoding_of(problem, generator)
        # A walk too short to order a melted layout only mends.
        can_melt = self._moves >= FIRST_MOVES * problem.size**2
        if problem.goal.counts_moves and not self._walks % 2:
            layout, can_melt = staying_layout(problem) or layout, False
        if layout is not None and (self._walks % 2 or not can_melt):
            is_warm = can_melt or problem.goal.counts_moves
            return sequence_of_layout(self._encoding, problem, layout), warmth if is_warm else WARM
        sequence = sequence_of_order(self._encoding, problem, generator.permutation(problem.size))
        return sequence, HOT

    def _layout(self, solution: Longs, decoded: Decoded) -> Layout:
        """Decode a solution. Its figures and penalties are left in `decoded`."""
        _decode_fully(self._encoding, self._scoring, solution, decoded, self._mean_flow)
        return layout_of_sequence(self.run.problem, decoded.places, decoded.positions)


def _energies(problem: Problem, scoring: Scoring, spacing: float) -> Floats:
    """What a unit of each figure adds to the energy: about 1 for a usual machine's usual move."""
    unit = 2 * problem.demand.total / problem.size * spacing or 1.0
    energies, prices = np.zeros(MOVES + 1), scoring.prices
    energies[TRAVEL] = TRAVEL_SHARE / unit
    if price := prices[TRAVEL] + prices[DRIVEN] + prices[VEHICLES] * scoring.driving:
        energies[:] = prices / (price * unit)
        energies[WORKLOAD], energies[VEHICLES] = energies[VEHICLES], 0.0
    elif prices[MOVING]:
        energies[MOVING] = 1 / (scoring.move_costs.mean() or 1.0)
    if prices[PEAK] and len(scoring.amounts):
        energies[PEAK] = 1 / scoring.amounts.mean()
        energies[TRAVEL] *= problem.size * spacing / problem.loop_length / math.sqrt(problem.size)
    if prices[REGRET]:
        energies[REGRET] = scoring.least_mean / unit
    return energies


_PROBLEM = Problem([1.0], [[0.0]])
_EXAMPLE = encoding_of(_PROBLEM, np.random.default_rng(0))
ENCODING, DECODED = numba.typeof(_EXAMPLE), numba.typeof(new_decoded(_EXAMPLE))
SCORING = numba.typeof(scoring_of(_PROBLEM))
_WHOLES, _REALS, _REAL = numba.int64[::1], numba.float64[::1], numba.float64


@kernel(allocates=False)
def _judge(scoring: Scoring, decoded: Decoded, mean_flow: float) -> None:
    """Fill in the figures, whose travel is set, and the penalties of the limits."""
    score(scoring, decoded.positions, decoded.places, decoded.figures)
    overload = (decoded.figures[PEAK] - scoring.max_peak) / mean_flow
    overmoved = decoded.figures[MOVES] - scoring.max_moves
    decoded.penalties[OVERLOAD] = BREACH + overload if overload > 0 else 0.0
    decoded.penalties[OVERMOVED] = overmoved if overmoved > 0 else 0.0


@kernel(numba.void(ENCODING, SCORING, _WHOLES, DECODED, _REAL), allocates=False)
def _decode_fully(
    encoding: Encoding, scoring: Scoring, solution: Longs, decoded: Decoded, mean_flow: float
) -> None:
    decode(encoding, solution, decoded, True)
    decoded.figures[TRAVEL] = whole_travel(encoding, decoded.positions)
    _judge(scoring, decoded, mean_flow)


@kernel(allocates=False)
def _copy(source: Longs, target: Longs) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@kernel(
    numba.void(
        *(ENCODING, SCORING, _WHOLES, _WHOLES, DECODED, DECODED, _REALS, _WHOLES, _REALS, _REALS),
        *(_REAL, _REAL, numba.int64, _WHOLES),
    ),
    allocates=False,
)
def _try_moves(
    encoding: Encoding,
    scoring: Scoring,
    solution: Longs,
    changed: Longs,
    now: Decoded,
    trial: Decoded,
    weights: Floats,
    best: Longs,
    levels: Floats,
    energies: Floats,
    mean_flow: float,
    temperature: float,
    moves: int,
    state: Longs,
) -> None:
    """Try so many moves at one temperature, and keep the `best` solution that has no penalty.

    `levels` holds the travel of the walk, and the value and the travel of `best`.
    """
    size, is_plain = len(solution) - encoding.modes, len(scoring.homes) + len(scoring.amounts) == 0
    needs_places = scoring.counts_peak or len(scoring.demands) > 0
    decode(encoding, solution, now, needs_places)
    now.figures[TRAVEL] = levels[0]
    _judge(scoring, now, mean_flow)
    for count in range(moves):
        if count % (2 * size + 1) == 0:
            for row in range(len(weights)):
                weight = weights[row] * (GROWTH if now.penalties[row] else DECAY)
                weights[row] = min(max(weight, WEIGHT_RANGE[0]), WEIGHT_RANGE[1])
        penalty, value = weighted(weights, now.penalties), weighted(scoring.prices, now.figures)
        if penalty == 0 and (value < levels[1] or (value == levels[1] and levels[0] < levels[2])):
            levels[1], levels[2] = value, levels[0]
            _copy(solution, best)
        if size < 1:
            return
        _copy(solution, changed)
        random_move(encoding, scoring, changed, now, state)
        decode(encoding, changed, trial, needs_places)
        uniform = (1 + random_below(state, 2**30)) / 2**30
        allowed = penalty + weighted(energies, now.figures) - temperature * np.log(uniform)
        trial.figures[TRAVEL] = levels[0] + travel_change(encoding, now.positions, trial.positions)
        if not is_plain:
            _judge(scoring, trial, mean_flow)
        if weighted(weights, trial.penalties) + weighted(energies, trial.figures) <= allowed:
            levels[0] = trial.figures[TRAVEL]
            now, trial = trial, now
            _copy(changed, solution)
