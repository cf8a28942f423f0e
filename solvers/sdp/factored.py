"""The relaxation with ``Z = V V'`` for a narrow V of unit rows, and its augmented Lagrangian.

There is no inner and outer loop. Each iteration takes one momentum step in V and a small step in
the multipliers, so they are running averages and can be certified at any moment.

V is in float32. The step is Nesterov's, with no line search: each row's step size shrinks when its
gradient turns round. Between rounds of iterations, idle cuts leave, violated ones enter, and V is
turned to its principal axes. Its rank grows as columns come into use.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.model.numbers import Floats, Signs, Singles
from solvers.sdp import gradient
from solvers.sdp.relaxation import NO_CUTS, NO_STARS, Multipliers, Relaxation
from solvers.sdp.separation import cut_keys, violated_cuts, with_common_factors_first
from solvers.sdp.stars import StarCuts
from solvers.sdp.team import Team

# Penalties are for costs of mean size 1. Higher ones move the multipliers faster, and lower ones
# leave less for the certificate's eigenvalue to take off.
EQUATION_PENALTY = 0.3
CUT_PENALTY = 0.08
# With less gap than this for each pair, the cuts' penalty falls in proportion, down to a share.
# At full strength their multipliers would overshoot the little that is left to gain.
FULL_PENALTY_GAP = 3e-3
LEAST_PENALTY_SHARE = 0.05
# Star cuts close a row's gap to the last digits. For that, all penalties, the least curvature and
# the noise's square fall with the root of the gap for each pair, from this gap down to this share.
FULL_STRENGTH_GAP = 2e-2
LEAST_STRENGTH = 0.01
# The damping is 1 - momentum. It starts high, for a fast first approach, has halved after some
# iterations, and ends low, as the slowest directions need.
FIRST_DAMPING = 0.15
DAMPING_HALVED = 150
LAST_DAMPING = 0.03
LAST_DAMPING_WITH_STARS = 0.05
# The multipliers' pace as a share of the damping. From 1 on they oscillate.
PACE_SHARE = 0.75
FIRST_STEP = 0.2
# A warm start has the damping of this iteration.
RESUMED_ITERATIONS = 300

# The curvature at an entry of V counts the penalties on its row with these weights: the cuts' in
# any column, and both kinds times the column's root mean square. So the light columns, which
# decide the smallest eigenvalue, move several times faster than the heavy ones could.
LEAST_CURVATURE = 0.05
CUT_CURVATURE = 0.02
CUT_CURVATURE_BY_SIZE = 2.5
EQUATION_CURVATURE_BY_SIZE = 1.0
STAR_CURVATURE_BY_SIZE = 1.0
SIZE_INTERVAL = 10

# The rank is a multiple of the widest SIMD register, and grows to keep some columns spare.
RANK_STEP = 32
MAX_RANK = 320
SPARE_COLUMNS = 8
# A column of zeros has no gradient and could never come into use, so spare columns are stirred
# with noise of this size. A column is spare until it has grown to twice that.
NOISE = 4.5e-3

# New cuts in one search. More lift the bound faster for each iteration, but not for each second.
CUTS_PER_PAIR = 2.5
CUT_TOLERANCE = 1e-3
# A cut is dropped once its multiplier is below what a violation of this size would give it.
IDLE_VIOLATION = 1e-3


class Iterate(NamedTuple):
    """Where the method has got to, packed small, for a node's children to start from."""

    vectors: Singles
    steps: Singles
    diagonal: Singles
    of_equations: Singles
    cuts: NDArray[np.int16]
    of_cuts: Singles
    stars: Signs
    of_stars: Singles


class FactoredRelaxation:
    """`fixed` has the value of each pair that is held, and 0 for the others."""

    def __init__(self, relaxation: Relaxation, generator: np.random.Generator, team: Team) -> None:
        self.relaxation = relaxation
        self._generator = generator
        self.team = team
        self._costs = relaxation.costs.astype(np.float32)
        dimension, machines = relaxation.dimension, len(relaxation.machines)
        self._state = np.zeros((3, dimension, RANK_STEP), dtype=np.float32)
        self.vectors[0, 0] = 1
        self.vectors[1:, 1:] = generator.standard_normal((dimension - 1, RANK_STEP - 1))
        self.vectors[:] /= np.linalg.norm(self.vectors, axis=1, keepdims=True)
        self._gradients = np.zeros((team.size, dimension, RANK_STEP), dtype=np.float32)
        self._grams = np.zeros((machines,) * 3, dtype=np.float32)
        self._stiffness = np.zeros((dimension, 2), dtype=np.float32)
        self._sizes = np.zeros(RANK_STEP, dtype=np.float32)
        self._steps = np.full(dimension, FIRST_STEP, dtype=np.float32)
        self._diagonal = np.zeros(dimension, dtype=np.float32)
        self._of_equations = np.zeros(len(relaxation.triples), dtype=np.float32)
        self._cuts = NO_CUTS
        self._of_cuts = np.zeros(0, dtype=np.float32)
        self._stars = StarCuts(NO_STARS, np.zeros(0, dtype=np.float32))
        self._gram_costs = relaxation.gram_costs.astype(np.float32)
        self.fixed: Signs = np.zeros(dimension - 1, dtype=np.int8)
        self._cut_penalty, self._strength = CUT_PENALTY, 1.0
        self._momentum = self._pace = 0.0
        self.iterations = 0

    @property
    def vectors(self) -> Singles:
        vectors: Singles = self._state[0]
        return vectors

    @property
    def multipliers(self) -> Multipliers:
        return Multipliers(
            self._of_equations.astype(float),
            self._cuts,
            self._of_cuts.astype(float),
            self._stars.stars,
            self._stars.multipliers.astype(float),
        )

    @property
    def diagonal(self) -> Floats:
        return self._diagonal[1:].astype(float)

    @property
    def iterate(self) -> Iterate:
        return Iterate(
            self.vectors.copy(),
            self._steps.copy(),
            self._diagonal.copy(),
            self._of_equations.copy(),
            self._cuts.astype(np.int16),
            self._of_cuts.copy(),
            self._stars.stars,
            self._stars.multipliers.copy(),
        )

    def resume(self, iterate: Iterate) -> None:
        """Go on from an iterate, with no pair fixed."""
        self._state = np.zeros((3, *iterate.vectors.shape), dtype=np.float32)
        self.vectors[:] = iterate.vectors
        self._gradients = np.zeros((self.team.size, *self.vectors.shape), dtype=np.float32)
        self._steps = np.where(iterate.steps > 0, iterate.steps, np.float32(FIRST_STEP))
        self._diagonal, self._of_equations = iterate.diagonal.copy(), iterate.of_equations.copy()
        self._cuts, self._of_cuts = iterate.cuts.astype(np.int32), iterate.of_cuts.copy()
        self._stars = StarCuts(iterate.stars, iterate.of_stars.copy())
        self.fixed = np.zeros_like(self.fixed)
        self.iterations = RESUMED_ITERATIONS

    def fix(self, fixed: Signs) -> None:
        """Hold the vectors of these pairs at plus or minus vector 0."""
        self.fixed, rows = fixed, 1 + np.flatnonzero(fixed)
        self._state[:, rows] = self._steps[rows] = 0
        self.vectors[rows, 0] = fixed[rows - 1]

    def advance(self, iterations: int, should_pause: Callable[[], bool]) -> None:
        self._drop_idle_cuts()
        self._fit_rank()
        self._fit_stiffness()
        last = LAST_DAMPING_WITH_STARS if self.relaxation.takes_stars else LAST_DAMPING
        damping = max(FIRST_DAMPING / (1 + self.iterations / DAMPING_HALVED), last)
        self._momentum, self._pace = 1 - damping, PACE_SHARE * damping
        machines, vectors = len(self.relaxation.machines), self.vectors
        for iteration in range(iterations):
            if iteration % SIZE_INTERVAL == 0:
                self._sizes = np.sqrt(np.einsum("pc,pc->c", vectors, vectors) / len(vectors))
            self.team.share(self._weigh_grams, 0, machines)
            self.team.share(self._weigh_equations, 0, len(self._of_equations))
            self.team.share(self._add_constraints, 0, machines)
            self.team.share(self._move, 1, len(vectors))
            self.iterations += 1
            if should_pause():
                return

    def fit_penalties(self, gap: float) -> None:
        """Suit them to the gap that is left, as a cost."""
        per_pair = max(gap, 0.0) / (self.relaxation.scale * self.relaxation.dimension)
        if self.relaxation.takes_stars:
            strength = math.sqrt(per_pair / FULL_STRENGTH_GAP)
            self._strength = self._stars.strength = min(max(strength, LEAST_STRENGTH), 1.0)
        share = per_pair / FULL_PENALTY_GAP
        self._cut_penalty = CUT_PENALTY * min(max(share, LEAST_PENALTY_SHARE), 1.0)

    def separate(self) -> None:
        """Take in the cuts that are most violated now."""
        if self.relaxation.takes_stars:
            self.team.share(self._fill_grams, 0, len(self._grams))
            self._stars.separate(self._grams, self._generator, self.team)
        else:
            self._separate_cuts()

    def _separate_cuts(self) -> None:
        fresh = violated_cuts(
            self.relaxation,
            self.vectors,
            self._of_equations,
            self._cuts,
            most=round(CUTS_PER_PAIR * self.relaxation.dimension),
            tolerance=CUT_TOLERANCE,
            generator=self._generator,
            team=self.team,
        )
        cuts = with_common_factors_first(np.concatenate([self._cuts, fresh]))
        in_order = np.argsort(cut_keys(cuts), kind="stable")
        self._cuts = np.ascontiguousarray(cuts[in_order])
        # Just enough not to be dropped before it has been tried.
        entry = 2 * IDLE_VIOLATION * self._cut_penalty
        self._of_cuts = np.pad(self._of_cuts, (0, len(fresh)), constant_values=entry)[in_order]

    def _drop_idle_cuts(self) -> None:
        busy = self._of_cuts > IDLE_VIOLATION * self._cut_penalty
        self._cuts, self._of_cuts = self._cuts[busy], self._of_cuts[busy]

    def _fit_rank(self) -> None:
        """Turn V to its principal axes, where curvature goes by column, and keep columns spare."""
        free = self.vectors[:, 1:]
        squares, axes = np.linalg.eigh((free.T @ free).astype(float))
        self._state[:, :, 1:] = self._state[:, :, 1:] @ axes[:, ::-1].astype(np.float32)
        size = NOISE * math.sqrt(self._strength)
        used = 1 + np.count_nonzero(squares > (2 * size) ** 2 * len(free))
        rank = self._state.shape[2]
        if used + SPARE_COLUMNS > rank and rank < MAX_RANK:
            wider = ((0, 0), (0, 0), (0, RANK_STEP))
            self._state, self._gradients = (
                np.pad(self._state, wider),
                np.pad(self._gradients, wider),
            )
        spare = self.vectors[1:, used:]
        noise = size * self._generator.standard_normal(spare.shape, np.float32)
        spare += noise * (self.fixed == 0)[:, None]
        self.vectors[:] /= np.linalg.norm(self.vectors, axis=1, keepdims=True)

    def _fit_stiffness(self) -> None:
        in_cuts = np.bincount(np.abs(self._cuts).ravel(), minlength=self.relaxation.dimension)
        equations = self._strength * EQUATION_PENALTY * len(self.relaxation.machines)
        cuts = self._cut_penalty * in_cuts
        relaxation, by_centre = self.relaxation, self._stars.prepare(len(self._grams))
        stars = np.append(0.0, (by_centre + by_centre.T)[relaxation.earlier, relaxation.later])
        self._stiffness[:, 0] = self._strength * LEAST_CURVATURE + CUT_CURVATURE * cuts
        self._stiffness[:, 1] = (
            EQUATION_CURVATURE_BY_SIZE * equations
            + CUT_CURVATURE_BY_SIZE * cuts
            + STAR_CURVATURE_BY_SIZE * stars
        )

    def _fill_grams(self, member: int, start: int, stop: int) -> None:
        terms = self.relaxation.terms
        gradient.fill_grams(self.vectors, terms[start:stop], self._grams[start:stop])

    def _weigh_grams(self, member: int, start: int, stop: int) -> None:
        self._fill_grams(member, start, stop)
        gradient.put_costs(self._grams[start:stop], self._gram_costs[start:stop])
        self._stars.weigh(self._grams, start, stop, self._pace)

    def _weigh_equations(self, member: int, start: int, stop: int) -> None:
        triples, multipliers = self.relaxation.triples[start:stop], self._of_equations[start:stop]
        penalty = self._strength * EQUATION_PENALTY
        gradient.weigh_equations(self._grams, triples, multipliers, penalty, self._pace)

    def _add_constraints(self, member: int, start: int, stop: int) -> None:
        """Add these machines' equations, and a like share of the cuts, to the member's gradient."""
        terms, own = self.relaxation.terms, self._gradients[member]
        gradient.add_equations(self.vectors, terms[start:stop], self._grams[start:stop], own)
        part = slice(len(self._cuts) * start // len(terms), len(self._cuts) * stop // len(terms))
        cuts, multipliers = self._cuts[part], self._of_cuts[part]
        gradient.add_cuts(self.vectors, cuts, multipliers, self._cut_penalty, self._pace, own)

    def _move(self, member: int, start: int, stop: int) -> None:
        gradient.take_step(
            self._state,
            self._gradients,
            self._costs,
            self._diagonal,
            self._steps,
            self._stiffness,
            self._sizes,
            self._momentum,
            self._pace,
            start,
            stop,
        )
