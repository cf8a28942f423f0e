"""The relaxation with ``Z = V V'`` for a narrow V of unit rows, and its augmented Lagrangian.

There is no inner and outer loop. Each iteration takes one momentum step in V and a small step in
the multipliers, so they are running averages and can be certified at any moment.
"""

from collections.abc import Callable

import numpy as np

from solvers.arrays import Floats, Singles
from solvers.sdp import gradient
from solvers.sdp.relaxation import NO_CUTS, Multipliers, Relaxation
from solvers.sdp.separation import cut_keys, violated_cuts
from solvers.sdp.team import Team

# Penalties are for costs of mean size 1. Higher ones move the multipliers faster, and lower ones
# leave less for the certificate's eigenvalue to take off.
EQUATION_PENALTY = 0.3
CUT_PENALTY = 0.06
# With less gap than this for each pair, the cuts' penalty falls in proportion, down to a share.
# At full strength their multipliers would overshoot the little that is left to gain.
FULL_PENALTY_GAP = 3e-3
LEAST_PENALTY_SHARE = 0.05
# The damping is 1 - momentum. It starts high, for a fast first approach, has halved after some
# iterations, and ends low, as the slowest directions need.
FIRST_DAMPING = 0.15
DAMPING_HALVED = 150
LAST_DAMPING = 0.03
# The multipliers' pace as a share of the damping. From 1 on they oscillate.
PACE_SHARE = 0.75
FIRST_STEP = 0.2

# The curvature at an entry of V counts the penalties on its row with these weights: the cuts' in
# any column, and both kinds times the column's root mean square. So the light columns, which
# decide the smallest eigenvalue, move several times faster than the heavy ones could.
LEAST_CURVATURE = 0.05
CUT_CURVATURE = 0.02
CUT_CURVATURE_BY_SIZE = 2.5
EQUATION_CURVATURE_BY_SIZE = 1.0
SIZE_INTERVAL = 10

# The rank is a multiple of the widest SIMD register, and grows to keep some columns spare.
RANK_STEP = 32
MAX_RANK = 320
SPARE_COLUMNS = 8
# A column of zeros has no gradient and could never come into use, so spare columns are stirred
# with noise of this size. A column is spare until it has grown to twice that.
NOISE = 4.5e-3

# New cuts in one search. More lift the bound faster for each iteration, but not for each second.
CUTS_PER_PAIR = 1.5
CUT_TOLERANCE = 1e-3
# A cut is dropped once its multiplier is below what a violation of this size would give it.
IDLE_VIOLATION = 1e-3


class FactoredRelaxation:
    def __init__(self, relaxation: Relaxation, generator: np.random.Generator, team: Team) -> None:
        self._relaxation = relaxation
        self._generator = generator
        self._team = team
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
        self._cut_penalty = CUT_PENALTY
        self._momentum = self._pace = 0.0
        self.iterations = 0

    @property
    def vectors(self) -> Singles:
        vectors: Singles = self._state[0]
        return vectors

    @property
    def multipliers(self) -> Multipliers:
        return Multipliers(
            self._of_equations.astype(float), self._cuts, self._of_cuts.astype(float)
        )

    @property
    def diagonal(self) -> Floats:
        return self._diagonal[1:].astype(float)

    def advance(self, iterations: int, should_pause: Callable[[], bool]) -> None:
        self._drop_idle_cuts()
        self._fit_rank()
        self._fit_stiffness()
        damping = max(FIRST_DAMPING / (1 + self.iterations / DAMPING_HALVED), LAST_DAMPING)
        self._momentum, self._pace = 1 - damping, PACE_SHARE * damping
        machines, vectors = len(self._relaxation.machines), self.vectors
        for iteration in range(iterations):
            if iteration % SIZE_INTERVAL == 0:
                self._sizes = np.sqrt(np.einsum("pc,pc->c", vectors, vectors) / len(vectors))
            self._team.share(self._fill_grams, 0, machines)
            self._team.share(self._weigh_equations, 0, len(self._of_equations))
            self._team.share(self._add_constraints, 0, machines)
            self._team.share(self._move, 1, len(vectors))
            self.iterations += 1
            if should_pause():
                return

    def fit_penalty(self, gap: float) -> None:
        """Suit the cuts' penalty to the gap that is left, in the objective's units."""
        share = gap / (FULL_PENALTY_GAP * self._relaxation.dimension)
        self._cut_penalty = CUT_PENALTY * min(max(share, LEAST_PENALTY_SHARE), 1.0)

    def separate(self) -> None:
        """Take in the cuts that are most violated now."""
        fresh = violated_cuts(
            self._relaxation,
            self.vectors,
            self._of_equations,
            self._cuts,
            most=round(CUTS_PER_PAIR * self._relaxation.dimension),
            tolerance=CUT_TOLERANCE,
            generator=self._generator,
            team=self._team,
        )
        cuts = np.concatenate([self._cuts, fresh])
        in_order = np.argsort(cut_keys(cuts), kind="stable")
        self._cuts = cuts[in_order]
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
        used = 1 + np.count_nonzero(squares > (2 * NOISE) ** 2 * len(free))
        rank = self._state.shape[2]
        if used + SPARE_COLUMNS > rank and rank < MAX_RANK:
            wider = ((0, 0), (0, 0), (0, RANK_STEP))
            self._state, self._gradients = (
                np.pad(self._state, wider),
                np.pad(self._gradients, wider),
            )
        spare = self.vectors[1:, used:]
        spare += NOISE * self._generator.standard_normal(spare.shape, np.float32)
        self.vectors[:] /= np.linalg.norm(self.vectors, axis=1, keepdims=True)

    def _fit_stiffness(self) -> None:
        in_cuts = np.bincount(np.abs(self._cuts).ravel(), minlength=self._relaxation.dimension)
        equations = EQUATION_PENALTY * len(self._relaxation.machines)
        cuts = self._cut_penalty * in_cuts
        self._stiffness[:, 0] = LEAST_CURVATURE + CUT_CURVATURE * cuts
        self._stiffness[:, 1] = (
            EQUATION_CURVATURE_BY_SIZE * equations + CUT_CURVATURE_BY_SIZE * cuts
        )

    def _fill_grams(self, member: int, start: int, stop: int) -> None:
        terms = self._relaxation.terms
        gradient.fill_grams(self.vectors, terms[start:stop], self._grams[start:stop])

    def _weigh_equations(self, member: int, start: int, stop: int) -> None:
        triples, multipliers = self._relaxation.triples[start:stop], self._of_equations[start:stop]
        gradient.weigh_equations(self._grams, triples, multipliers, EQUATION_PENALTY, self._pace)

    def _add_constraints(self, member: int, start: int, stop: int) -> None:
        """Add these machines' equations, and a like share of the cuts, to the member's gradient."""
        terms, own = self._relaxation.terms, self._gradients[member]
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
