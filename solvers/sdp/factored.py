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

EQUATION_PENALTY = 0.3
CUT_PENALTY = 0.015
MOMENTUM = 0.95
# The multipliers oscillate unless their pace is below the damping, 1 - MOMENTUM.
PACE = 0.03
FIRST_STEP = 0.2

# The rank is a multiple of the widest SIMD register, and grows to keep some columns spare.
RANK_STEP = 32
MAX_RANK = 320
SPARE_COLUMNS = 8
# A column whose mean square is below this is spare. It is stirred with noise of that size, since
# a column of zeros has no gradient and could never come into use.
SPARE_SPREAD = 1e-6

CUTS_PER_PAIR = 1.5
CUT_TOLERANCE = 1e-3
# A cut is dropped once its multiplier is below what a violation of this size would give it.
IDLE_VIOLATION = 1e-3
PRODUCT_ROWS = 1024

# The curvature at an entry of V, as measured: a part in any column, and a part that grows with the
# column's mean square. Both count the penalties on the entry's row, weighted like this.
LEAST_CURVATURE = 0.05
EQUATION_CURVATURE = (0.05, 1.0)
CUT_CURVATURE = (0.2, 2.0)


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
        self._weights = np.zeros_like(self._grams)
        self._steps = np.full(dimension, FIRST_STEP, dtype=np.float32)
        self._diagonal = np.zeros(dimension, dtype=np.float32)
        self._of_equations = np.zeros(len(relaxation.triples), dtype=np.float32)
        self._cuts = NO_CUTS
        self._of_cuts = np.zeros(0, dtype=np.float32)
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
        stiffness = self._stiffness()
        team, vectors, terms = self._team, self.vectors, self._relaxation.terms
        triples = self._relaxation.triples

        def fill_grams(member: int, start: int, stop: int) -> None:
            gradient.fill_grams(vectors, terms[start:stop], self._grams[start:stop])

        def weigh(member: int, start: int, stop: int) -> None:
            gradient.weigh_equations(
                self._grams,
                self._weights,
                triples[start:stop],
                self._of_equations[start:stop],
                EQUATION_PENALTY,
                PACE,
            )

        def add_constraints(member: int, start: int, stop: int) -> None:
            own = self._gradients[member]
            gradient.add_equations(vectors, terms[start:stop], self._weights[start:stop], own)
            part = slice(
                len(self._cuts) * start // len(terms), len(self._cuts) * stop // len(terms)
            )
            gradient.add_cuts(
                vectors, self._cuts[part], self._of_cuts[part], CUT_PENALTY, PACE, own
            )

        def move(member: int, start: int, stop: int) -> None:
            gradient.take_step(
                self._state,
                self._gradients,
                self._costs,
                self._diagonal,
                self._steps,
                stiffness,
                spreads,
                MOMENTUM,
                PACE,
                start,
                stop,
            )

        for iteration in range(iterations):
            if iteration % 10 == 0:
                spreads = np.einsum("pc,pc->c", vectors, vectors) / len(vectors)
            team.share(fill_grams, 0, len(terms))
            team.share(weigh, 0, len(triples))
            team.share(add_constraints, 0, len(terms))
            team.share(move, 1, len(vectors))
            self.iterations += 1
            if should_pause():
                return

    def separate(self) -> None:
        """Take in the cuts that are most violated now."""
        vectors = self.vectors
        matrix = np.empty((len(vectors), len(vectors)), dtype=np.float32)

        def multiply(member: int, start: int, stop: int) -> None:
            np.matmul(vectors[start:stop], vectors.T, out=matrix[start:stop])

        for first in range(0, len(vectors), PRODUCT_ROWS):
            self._team.share(multiply, first, min(first + PRODUCT_ROWS, len(vectors)))
        fresh = violated_cuts(
            self._relaxation,
            matrix,
            self._cuts,
            most=round(CUTS_PER_PAIR * len(vectors)),
            tolerance=CUT_TOLERANCE,
            generator=self._generator,
            team=self._team,
        )
        cuts = np.concatenate([self._cuts, fresh])
        in_order = np.argsort(cut_keys(cuts), kind="stable")
        self._cuts = cuts[in_order]
        # Just enough not to be dropped before it has been tried.
        entry = 2 * IDLE_VIOLATION * CUT_PENALTY
        self._of_cuts = np.pad(self._of_cuts, (0, len(fresh)), constant_values=entry)[in_order]

    def _drop_idle_cuts(self) -> None:
        busy = self._of_cuts > IDLE_VIOLATION * CUT_PENALTY
        self._cuts, self._of_cuts = self._cuts[busy], self._of_cuts[busy]

    def _fit_rank(self) -> None:
        """Turn V to its principal axes, where curvature goes by column, and keep columns spare."""
        free = self.vectors[:, 1:]
        squares, axes = np.linalg.eigh((free.T @ free).astype(float))
        self._state[:, :, 1:] = self._state[:, :, 1:] @ axes[:, ::-1].astype(np.float32)
        used = 1 + np.count_nonzero(squares > 4 * SPARE_SPREAD * len(free))
        rank = self._state.shape[2]
        if used + SPARE_COLUMNS > rank and rank < MAX_RANK:
            wider = ((0, 0), (0, 0), (0, RANK_STEP))
            self._state, self._gradients = (
                np.pad(self._state, wider),
                np.pad(self._gradients, wider),
            )
        spare = self.vectors[1:, used:]
        spare += SPARE_SPREAD**0.5 * self._generator.standard_normal(spare.shape, np.float32)
        self.vectors[:] /= np.linalg.norm(self.vectors, axis=1, keepdims=True)

    def _stiffness(self) -> Singles:
        """For each row, the penalties' curvature in any column, and that per unit of spread."""
        in_cuts = np.bincount(np.abs(self._cuts).ravel(), minlength=self._relaxation.dimension)
        equations = EQUATION_PENALTY * len(self._relaxation.machines) * np.array(EQUATION_CURVATURE)
        stiffness: Floats = equations + CUT_PENALTY * np.outer(in_cuts, CUT_CURVATURE)
        stiffness[:, 0] += LEAST_CURVATURE
        return stiffness.astype(np.float32)
