"""Simulated annealing on any track, for any goal, within the rules and limits.

The walk changes a sequence, and lowers ``energy + sum(weight[r] * penalty[r])``. The energy is the
goal's value in the walk's units. The weight of a rule or limit rises for as long as it stays
broken, and so does that of machines that find no room. A move is made if it raises that sum by at
most ``-temperature * log(u)``, with u uniform in (0, 1].
"""

import math
from collections.abc import Callable, Sequence

import numba
import numpy as np

from solvers.general.changes import change
from solvers.general.decoding import (
    OVERLOAD,
    OVERMOVED,
    Decoded,
    decode,
    new_decoded,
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
    score,
    scoring_of,
    weighted,
)
from solvers.general.sequences import (
    Course,
    course_of,
    layout_of_sequence,
    sequence_of_layout,
    sequence_of_order,
)
from solvers.loop.constrained.penalties import BREACH
from solvers.model.evaluation import evaluate
from solvers.model.layout import Layout
from solvers.model.numbers import Floats, Longs
from solvers.model.problem import Problem, staying_layout
from solvers.runtime.kernels import kernel
from solvers.runtime.random_stream import random_below, seeded_state
from solvers.runtime.run import Run

# Temperatures and weights are in units of a mean machine's traffic over one spacing. A walk from a
# good layout starts somewhere between warm and hot, so that some walks mend it and some remake it.
HOT, WARM, COLD = 1.0, 0.03, 0.008
STAGES = 40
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


class SequenceAnnealer:
    """For one thread. `rule_weights` show, after a walk, which rules were hard to obey."""

    def __init__(self, run: Run, generator: np.random.Generator) -> None:
        self.run, self._generator, problem = run, generator, run.problem
        self._course, self._scoring = course_of(problem, generator), scoring_of(problem)
        self._weights = np.ones_like(new_decoded(self._course).penalties)
        self.rule_weights = self._weights[: len(problem.rules)]
        self._moves = min(FIRST_MOVES * (problem.size + 2) ** 2, MOST_FIRST_MOVES)
        self._energies = _energies(problem, self._scoring, self._course.spacing)
        amounts = self._scoring.amounts
        self._mean_flow = float(amounts.mean()) if len(amounts) else 1.0
        self._guide: Longs | None = None
        self._walks = 0

    def follow(self, order: Sequence[int] | Longs) -> None:
        """Let the next walk start from this order, turned and mirrored as suits the track best."""
        problem, course = self.run.problem, self._course
        turns = min(problem.size, MOST_TURNS) if problem.placement.kind.closed else 1
        decoded, scores = new_decoded(course), {}
        for way in (1, -1)[: 1 + problem.placement.kind.two_way]:
            for turn in np.linspace(0, problem.size, turns, endpoint=False).astype(int):
                if self.run.over:
                    return
                sequence = sequence_of_order(course, problem, np.roll(order[::way], turn))
                self.run.offer_layout(self._layout(sequence, decoded))
                energy = self._energies @ decoded.figures
                scores[energy + problem.size * decoded.penalties.sum()] = sequence
        if problem.goal.max_moves is None or 2 * problem.goal.max_moves > problem.size:
            self._guide = scores[min(scores)]

    def walk(self, should_end: Callable[[], bool]) -> None:
        """One walk from hot or warm to cold. The next is twice as long, if the time allows."""
        run, began = self.run, self.run.seconds
        genes, hottest = self._start()
        energies = self._aim_at_fleet() if self._scoring.prices[VEHICLES] else self._energies
        course, state = self._course, seeded_state(self._generator)
        now, trial = new_decoded(course), new_decoded(course)
        self._layout(genes, now)
        best, levels = genes.copy(), np.array([now.figures[TRAVEL], math.inf, math.inf])
        self._weights[:] = 1.0
        if run.problem.goal.max_moves is not None:
            energies = energies / MOST_HEAT ** self._generator.uniform(0.3, 1)
            self._weights[OVERMOVED] = MOST_MOVE_WEIGHT ** self._generator.random()
        walk = (course, self._scoring, genes, genes.copy(), now, trial, self._weights, best, levels)
        work = 20 * len(genes) + len(course.partners) + 100
        work += 4 * len(self._scoring.amounts) + 20 * self._scoring.demands.size
        at_once, a_stage = max(1, SLICE_WORK // work), max(self._moves // STAGES, 1)
        for temperature in np.geomspace(hottest, COLD, STAGES):
            best_before = levels[1:].tolist()
            for done in range(0, a_stage, at_once):
                if should_end():
                    break
                count = min(a_stage - done, at_once)
                _try_moves(*walk, energies, self._mean_flow, temperature, count, state)
            if levels[1:].tolist() != best_before:
                run.offer_layout(self._layout(best, trial))
            if should_end():
                return
        affordable = self._moves * run.seconds_left / max(run.seconds - began, 1e-6)
        self._moves = int(max(STAGES, min(2 * self._moves, 0.45 * affordable + self._moves / 8)))

    def _aim_at_fleet(self) -> Floats:
        """The energies of the next walk, whose slope leads to the steps of whole vehicles.

        A walk prices the workload as if vehicles could be divided, or keeps to the best layout's
        vehicles and makes the rest of the bill least, or aims at one vehicle fewer.
        """
        energies, layout, aim = self._energies.copy(), self.run.layout, self._generator.integers(3)
        target = 0.0
        if aim and layout is not None:
            best = evaluate(self.run.problem, layout)
            target = float((best.vehicles or 0) + 1 - aim)
            excess = (best.workload or 0.0) - target if aim == 2 else self._generator.random()
            energies[WORKLOAD] *= self._generator.uniform(1, 2) / max(excess, 1 / STEEPEST_WORKLOAD)
        self._scoring = self._scoring._replace(least_workload=target)
        return energies

    def _start(self) -> tuple[Longs, float]:
        problem, generator, layout = self.run.problem, self._generator, self.run.layout
        self._walks += 1
        warmth = math.exp(generator.uniform(math.log(WARM), math.log(HOT)))
        if self._guide is not None:
            guide, self._guide = self._guide, None
            return guide, WARM
        if (len(self._course.nudges) or self._course.modes) and len(self._course.held) == 1:
            self._course = course_of(problem, generator)
        # A walk too short to order a melted layout only mends.
        can_melt = self._moves >= FIRST_MOVES * problem.size**2
        if problem.goal.counts_moves and not self._walks % 2:
            layout, can_melt = staying_layout(problem) or layout, False
        if layout is not None and (self._walks % 2 or not can_melt):
            is_warm = can_melt or problem.goal.counts_moves
            return sequence_of_layout(self._course, problem, layout), warmth if is_warm else WARM
        sequence = sequence_of_order(self._course, problem, generator.permutation(problem.size))
        return sequence, HOT

    def _layout(self, genes: Longs, decoded: Decoded) -> Layout:
        """Also leaves its figures and penalties in `decoded`."""
        _decode_fully(self._course, self._scoring, genes, decoded, self._mean_flow)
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
_EXAMPLE = course_of(_PROBLEM, np.random.default_rng(0))
COURSE, DECODED = numba.typeof(_EXAMPLE), numba.typeof(new_decoded(_EXAMPLE))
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


@kernel(numba.void(COURSE, SCORING, _WHOLES, DECODED, _REAL), allocates=False)
def _decode_fully(
    course: Course, scoring: Scoring, genes: Longs, decoded: Decoded, mean_flow: float
) -> None:
    decode(course, genes, decoded, True)
    decoded.figures[TRAVEL] = whole_travel(course, decoded.positions)
    _judge(scoring, decoded, mean_flow)


@kernel(allocates=False)
def _copy(source: Longs, target: Longs) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@kernel(
    numba.void(
        *(COURSE, SCORING, _WHOLES, _WHOLES, DECODED, DECODED, _REALS, _WHOLES, _REALS, _REALS),
        *(_REAL, _REAL, numba.int64, _WHOLES),
    ),
    allocates=False,
)
def _try_moves(
    course: Course,
    scoring: Scoring,
    genes: Longs,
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
    """`levels` holds the travel of the walk, and the value and the travel of `best`."""
    size, is_plain = len(genes) - course.modes, len(scoring.homes) + len(scoring.amounts) == 0
    needs_places = scoring.counts_peak or len(scoring.demands) > 0
    decode(course, genes, now, needs_places)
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
            _copy(genes, best)
        if size < 1:
            return
        _copy(genes, changed)
        change(course, scoring, changed, now, state)
        decode(course, changed, trial, needs_places)
        uniform = (1 + random_below(state, 2**30)) / 2**30
        allowed = penalty + weighted(energies, now.figures) - temperature * np.log(uniform)
        trial.figures[TRAVEL] = levels[0] + travel_change(course, now.positions, trial.positions)
        if not is_plain:
            _judge(scoring, trial, mean_flow)
        if weighted(weights, trial.penalties) + weighted(energies, trial.figures) <= allowed:
            levels[0] = trial.figures[TRAVEL]
            now, trial = trial, now
            _copy(changed, genes)
