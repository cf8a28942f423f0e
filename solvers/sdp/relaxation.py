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

A row has no anchor. It takes star cuts: an odd number of one machine's signed entries has an odd
sum, whose square is at least 1. These are the triangle, pentagonal and heptagonal inequalities.
"""

import itertools
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from solvers.model.numbers import EPSILON, Floats, Ints, Longs, Signs, Singles
from solvers.model.ordering import Ordering
from solvers.model.problem import Problem
from solvers.runtime.run import Run

# A SciPy matrix in compressed rows. SciPy has no type hints, and is imported on first use.
Sparse = Any

# A cut is a row: the hub, three terms that add up to a, and three that add up to b. A term is
# the number of a pair, negated to subtract it, or 0 for no term.
NO_CUTS: Ints = np.zeros((0, 7), dtype=np.int32)
# Multiplied out, a cut has at most this many entries of Z.
CUT_ENTRIES = 16
# A star cut is a row of bytes: the centre, and then an odd number of other machines in rising
# order. Each is counted from 1 and may be negated; zeros fill the rest.
NO_STARS: Signs = np.zeros((0, 8), dtype=np.int8)
# The sizes of a star cut's terms add up to at most this.
STAR_ENTRIES = 24
# The mean entry of a row's `gram_costs`. Its multipliers are then of the size that a loop's are.
ROW_COST_SIZE = 0.025


@dataclass(frozen=True)
class VectorForms:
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
    """One of any sign for each 3-cycle equation, and one of 0 or more for each cut or star."""

    of_equations: Floats
    cuts: Ints
    of_cuts: Floats
    stars: Signs = field(default_factory=NO_STARS.copy)
    of_stars: Floats = field(default_factory=lambda: np.zeros(0))


class Relaxation(ABC):
    """Minimise ``costs @ Z[0]`` plus the sum of `gram_costs` times the Gram matrices.

    Entry ``[k, i, j]`` of those is Z's for "k before i" and "k before j", and its cost stands at
    i > j. A layout costs `constant` plus `scale` times the objective, give or take `noise`.
    """

    costs: Floats
    gram_costs: Floats
    constant: float
    scale: float
    noise: float
    # The machines that stand before all of `machines`.
    leading: tuple[int, ...] = ()
    # Whether it is tightened by star cuts, in place of the others.
    takes_stars = False

    def __init__(self, machines: Longs) -> None:
        self.machines = machines
        self.earlier, self.later = np.triu_indices(len(machines), 1)
        self.dimension = len(self.earlier) + 1
        # The term that is 1 if the row's machine stands before the column's.
        self.terms: Ints = np.zeros((len(machines),) * 2, dtype=np.int32)
        self.terms[self.earlier, self.later] = np.arange(1, self.dimension)
        self.terms[self.later, self.earlier] = -self.terms[self.earlier, self.later]

    @abstractmethod
    def places_in(self, order: tuple[int, ...]) -> Longs:
        """Numbers that rise along this layout, one for each of `machines`."""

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
    def equations(self) -> VectorForms:
        """``Z[0, 0] + Z[ij, jk] - Z[jk, ik] - Z[ik, ij]`` for each triple, which must be 0."""
        corner = ((0, 0), (1, 0))
        rows = np.pad(self.orientations, corner)
        columns = np.pad(np.roll(self.orientations, -1, axis=1), corner)
        return VectorForms(np.abs(rows), np.abs(columns), np.where(rows * columns < 0, -1.0, 1.0))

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
        of_stars = np.maximum(multipliers.of_stars, 0.0)
        constant, by_gram = star_sums(multipliers.stars, of_stars, len(self.machines))
        by_gram = self.gram_costs - by_gram
        centres, later, earlier = np.nonzero(by_gram)
        one, other = self.terms[centres, later], self.terms[centres, earlier]
        entries = np.append(by_gram[centres, later, earlier] * np.sign(one * other), -constant)
        matrix += coo_array((entries, (np.append(abs(one), 0), np.append(abs(other), 0))), shape)
        return (matrix + matrix.T) / 2

    def vector_of(self, order: tuple[int, ...]) -> Floats:
        """The x of a layout."""
        places = self.places_in(order)
        return np.append(1.0, np.where(places[self.earlier] < places[self.later], 1.0, -1.0))

    def order_of(self, vector: Floats | Singles | Signs) -> Ints:
        """A layout like this x, which need not be transitive: by how many each precedes."""
        precedes = np.sign(self.terms * vector[0] * vector[np.abs(self.terms)])
        ranked = self.machines[np.argsort(-precedes.sum(axis=1), kind="stable")]
        return np.array([*self.leading, *ranked], dtype=np.int32)

    def cost_of(self, value: float) -> float:
        """The layout cost that a value of the objective stands for, rounded down."""
        spread = value * self.scale
        return self.constant + spread - self.noise - 4 * EPSILON * (self.constant + abs(spread))

    @cached_property
    def mass(self) -> float:
        """The most that the terms of the objective add up to, rounded up."""
        total = np.abs(self.costs).sum() + np.abs(self.gram_costs).sum()
        return float(total) * (1 + 64 * EPSILON)

    @property
    def unconstrained_bound(self) -> float:
        """The cost if each term could be its least."""
        return self.cost_of(-self.mass)


class LoopRelaxation(Relaxation):
    """The cost is in the first row of Z, and is scaled to a mean size of 1 for each pair."""

    def __init__(self, ordering: Ordering) -> None:
        skew = ordering.skew
        # The anchor's orientations are the entries of x, which are searched most for cuts.
        self.anchor = int(np.abs(skew).sum(axis=1).argmax())
        super().__init__(np.delete(np.arange(len(skew)), self.anchor))
        self.leading = (self.anchor,)
        # The anchor's own pairs add nothing, as its row of the skew matrix sums to zero.
        halves = skew[self.machines[self.earlier], self.machines[self.later]] / 2
        self.scale = float(np.abs(halves).mean()) if halves.any() else 1.0
        self.costs = np.concatenate([[0.0], halves / self.scale])
        self.gram_costs = np.zeros((len(self.machines),) * 3)
        self.constant, self.noise = ordering.mean_cost, ordering.noise

    def places_in(self, order: tuple[int, ...]) -> Longs:
        places = np.argsort(order)
        turned: Longs = (places[self.machines] - places[self.anchor]) % len(order)
        return turned


class RowRelaxation(Relaxation):
    """A flow passes half of its two machines, and all of each machine k between them.

    That is where ``(1 - gram[k, i, j]) / 2`` is 1, so the cost is in the Gram matrices alone.
    """

    takes_stars = True

    def __init__(self, problem: Problem) -> None:
        super().__init__(np.arange(problem.size))
        halves = problem.lengths[:, None, None] * np.tril(problem.demand.traffic) / 2
        halves[self.machines, self.machines] = halves[self.machines, :, self.machines] = 0
        self.scale = float(halves.mean()) / ROW_COST_SIZE if halves.any() else 1.0
        self.costs, self.gram_costs = np.zeros(self.dimension), -halves / self.scale
        self.constant = problem.loop_length * problem.demand.total / 2
        # Each term has been through a few roundings, and a sum adds one for each doubling.
        self.noise = 2 * self.constant * EPSILON * (16 + 2 * math.log2(problem.size))

    def places_in(self, order: tuple[int, ...]) -> Longs:
        return np.argsort(order)


def relaxation_of(run: Run) -> Relaxation:
    """The relaxation for a run on a packed one-way loop or row."""
    is_loop = run.problem.placement.kind.closed
    return LoopRelaxation(run.ordering) if is_loop else RowRelaxation(run.problem)


def cut_forms(cuts: Ints) -> VectorForms:
    """The products multiplied out. Each must be 0 or more."""
    signs = np.sign(cuts).astype(np.float64)
    signs[:, 0] = 1.0
    left, right = map(list, zip(*itertools.product((0, 1, 2, 3), (0, 4, 5, 6)), strict=True))
    return VectorForms(
        np.abs(cuts[:, left]), np.abs(cuts[:, right]), signs[:, left] * signs[:, right]
    )


def star_sums(stars: Signs, factors: Floats, size: int) -> tuple[float, Floats]:
    """The sum of the star cuts times `factors`: its constant, and its terms like `gram_costs`."""
    centres, members = stars[:, 0].astype(np.int64), stars[:, 1:].T.astype(np.int64)
    machines, signs = np.abs(members), np.sign(members).astype(np.float64)
    sums = np.zeros(size * (size + 1) ** 2)
    for later in range(1, len(members)):
        used = np.flatnonzero(members[later])
        rows = (centres[used] * (size + 1) + machines[later, used]) * (size + 1)
        terms = factors[used] * signs[later, used] * signs[:later, used]
        sums += np.bincount((rows + machines[:later, used]).ravel(), terms.ravel(), len(sums))
    constant = float(factors @ (np.count_nonzero(members, axis=0) // 2))
    return constant, sums.reshape(size, size + 1, size + 1)[:, 1:, 1:]
