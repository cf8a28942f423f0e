"""The semidefinite relaxations of Chapter 5 of the thesis, as all three methods take them.

One machine, the anchor, stands first. The pairs i < j of the others are numbered from 1, and a
layout is a vector x with ``x[0] = 1`` and ``x[pair] = 1`` if i is before j, else -1. The matrix
``Z = x x'`` is relaxed to the elliptope: positive semidefinite, with ones on its diagonal.

``SDP_basic`` adds the 3-cycle equations. For i < j < k the orientation ``t = x[ij] + x[jk] -
x[ik]`` is 1 or -1, so ``(t * t - 1) / 2 = 0``, which is linear in Z.

``SDP_strong`` adds cuts ``(x[hub] + a) * (x[hub] + b) >= 0``. They hold whenever a and b are 1 or
-1, as each factor is then 0 or twice ``x[hub]``. With a and b signed entries of x, these are the
triangle inequalities. With hub 0 and a signed orientation for a, they are Lovász and Schrijver's.

An entry of x is the orientation of its pair with the anchor, and any machine could be the anchor.
So in the Lovász-Schrijver cuts, b may be any orientation. The thesis takes those of one anchor.
"""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from solvers.arrays import Floats, Ints, Singles
from solvers.numbers import EPSILON
from solvers.ordering import Ordering

# A SciPy matrix in compressed rows. SciPy has no type hints, and is imported on first use.
Sparse = Any

# A cut is a row: the hub, three terms that add up to a, and three that add up to b. A term is
# the number of a pair, negated to subtract it, or 0 for no term.
NO_CUTS: Ints = np.zeros((0, 7), dtype=np.int32)
# Multiplied out, a cut has at most this many entries of Z.
CUT_ENTRIES = 16


@dataclass(frozen=True)
class Forms:
    """Linear forms in Z. Each is a sum of ``weights * Z[rows, columns]`` along the last axis."""

    rows: Ints
    columns: Ints
    weights: Floats

    def __len__(self) -> int:
        return len(self.rows)

    def at(self, matrix: Floats | Singles) -> Floats:
        values: Floats = (self.weights * matrix[self.rows, self.columns]).sum(axis=1)
        return values


@dataclass(frozen=True)
class Multipliers:
    """One of any sign for each 3-cycle equation, and one of 0 or more for each of the `cuts`."""

    of_equations: Floats
    cuts: Ints
    of_cuts: Floats


class Relaxation:
    """Minimise ``costs @ Z[0]``. The costs are divided by `scale`, to a mean size of 1."""

    def __init__(self, ordering: Ordering) -> None:
        self._ordering = ordering
        skew = ordering.skew
        # The anchor's orientations are the entries of x, which are searched most for cuts.
        self.anchor = int(np.abs(skew).sum(axis=1).argmax())
        self.machines = np.delete(np.arange(len(skew)), self.anchor)
        first, second = np.triu_indices(len(self.machines), 1)
        self.dimension = len(first) + 1
        # The term that is 1 if the row's machine stands before the column's.
        self.terms: Ints = np.zeros((len(self.machines),) * 2, dtype=np.int32)
        self.terms[first, second] = np.arange(1, self.dimension)
        self.terms[second, first] = -self.terms[first, second]
        # The anchor's own pairs add nothing, as its row of the skew matrix sums to zero.
        halves = skew[self.machines[first], self.machines[second]] / 2
        self.scale = float(np.abs(halves).mean()) if halves.any() else 1.0
        self.costs: Floats = np.concatenate([[0.0], halves / self.scale])

    @cached_property
    def triples(self) -> Ints:
        """Each i < j < k, as indices into `machines`."""
        places = np.arange(len(self.machines))
        rising = places[:, None] < places
        return np.ascontiguousarray(np.argwhere(rising[:, :, None] & rising), dtype=np.int32)

    @cached_property
    def orientations(self) -> Ints:
        """The three terms of each triple's orientation."""
        return np.ascontiguousarray(self.terms[self.triples, np.roll(self.triples, -1, axis=1)])

    @cached_property
    def equations(self) -> Forms:
        """``Z[0, 0] + Z[ij, jk] - Z[jk, ik] - Z[ik, ij]`` for each triple, which must be 0."""
        corner = ((0, 0), (1, 0))
        rows = np.pad(self.orientations, corner)
        columns = np.pad(np.roll(self.orientations, -1, axis=1), corner)
        return Forms(np.abs(rows), np.abs(columns), np.where(rows * columns < 0, -1.0, 1.0))

    def lagrangian(self, multipliers: Multipliers) -> Sparse:
        """The symmetric M for which ``<M, Z>`` is at most the objective at any feasible Z."""
        from scipy.sparse import coo_array

        shape = (self.dimension, self.dimension)
        pairs = np.arange(self.dimension, dtype=np.int32)
        matrix = coo_array((self.costs, (np.zeros_like(pairs), pairs)), shape).tocsr()
        for forms, factors in (
            (self.equations, multipliers.of_equations),
            (cut_forms(multipliers.cuts), np.maximum(multipliers.of_cuts, 0.0)),
        ):
            entries = (forms.weights * factors[:, None]).ravel()
            matrix -= coo_array((entries, (forms.rows.ravel(), forms.columns.ravel())), shape)
        return (matrix + matrix.T) / 2

    def vector_of(self, order: tuple[int, ...]) -> Floats:
        """The x of a layout, in any rotation."""
        places = np.argsort(order)
        places = (places[self.machines] - places[self.anchor]) % len(order)
        before = places[:, None] < places
        return np.concatenate([[1.0], np.where(before[self.terms > 0], 1.0, -1.0)])

    def cost_of(self, value: float) -> float:
        """The layout cost that a value of the objective stands for, rounded down."""
        mean, spread = self._ordering.mean_cost, value * self.scale
        return mean + spread - self._ordering.noise - 4 * EPSILON * (mean + abs(spread))

    @property
    def unconstrained_bound(self) -> float:
        """The cost if each pair could stand its cheaper way round."""
        return self.cost_of(-math.fsum(np.abs(self.costs).tolist()))


def cut_forms(cuts: Ints) -> Forms:
    """The products multiplied out. Each must be 0 or more."""
    signs = np.sign(cuts).astype(np.float64)
    signs[:, 0] = 1.0
    left, right = map(list, zip(*itertools.product((0, 1, 2, 3), (0, 4, 5, 6)), strict=True))
    return Forms(np.abs(cuts[:, left]), np.abs(cuts[:, right]), signs[:, left] * signs[:, right])
