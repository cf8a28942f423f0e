"""The kernels of the low-rank method: the augmented Lagrangian's gradient, and a step along it.

Row p of `vectors` stands for x[p], so that ``Z = vectors @ vectors.T``. The kernels that form the
gradient add to it, and move each multiplier a share `pace` of the way to its next estimate. Each
takes a part of the work, so that threads can share it.
"""

import numpy as np

from solvers.model.numbers import Ints, Singles
from solvers.runtime.kernels import kernel

# A row's step shrinks fast when its gradient turns round, and otherwise grows slowly. That holds
# it just under the size at which it would oscillate, whatever the data.
STEP_SHRINK = 0.85
STEP_GROWTH = 1.01
SMALLEST_STEP = 1e-3
LARGEST_STEP = 0.7

_ROW, _MATRIX, _STACK = "float32[::1]", "float32[:, ::1]", "float32[:, :, ::1]"
_TABLE = "int32[:, ::1]"


@kernel(fastmath=True)
def _gather(vectors: Singles, terms: Ints, block: Singles) -> None:
    for other in range(len(terms)):
        vector, sign = vectors[abs(terms[other])], np.float32(np.sign(terms[other]))
        for column in range(len(vector)):
            block[other, column] = sign * vector[column]


@kernel(fastmath=True, inline="always")
def _entry(vectors: Singles, term: int, column: int) -> np.float32:
    entry: np.float32 = np.float32(np.sign(term)) * vectors[abs(term), column]
    return entry


@kernel(fastmath=True, inline="always")
def _add_term(gradient: Singles, term: int, factor: np.float32, vector: Singles) -> None:
    if term:
        row, signed = abs(term), factor if term > 0 else -factor
        for column in range(len(vector)):
            gradient[row, column] += signed * vector[column]


@kernel(inline="always")
def _starts_with(cuts: Ints, index: int, hub: int, a1: int, a2: int, a3: int) -> bool:
    has_a = (cuts[index, 1] == a1) & (cuts[index, 2] == a2) & (cuts[index, 3] == a3)
    return bool(has_a & (cuts[index, 0] == hub))


@kernel(f"void({_MATRIX}, {_TABLE}, {_STACK})", fastmath=True)
def fill_grams(vectors: Singles, terms: Ints, grams: Singles) -> None:
    """``grams[i, j, k]`` becomes the product of the vectors for "i before j" and "i before k"."""
    block = np.empty((terms.shape[1], vectors.shape[1]), dtype=np.float32)
    for machine in range(len(terms)):
        _gather(vectors, terms[machine], block)
        np.dot(block, block.T, grams[machine])


@kernel(f"void({_STACK}, {_STACK})", fastmath=True)
def put_costs(grams: Singles, costs: Singles) -> None:
    """Below the diagonals, where the products stand a second time, put the objective's terms."""
    for machine in range(len(grams)):
        for one in range(grams.shape[1]):
            for other in range(one):
                grams[machine, one, other] = costs[machine, one, other]


@kernel(f"void({_STACK}, {_TABLE}, {_ROW}, float32, float32)", fastmath=True)
def weigh_equations(
    grams: Singles, triples: Ints, multipliers: Singles, penalty: float, pace: float
) -> None:
    """Replace each product above the diagonals of `grams` by the derivative with respect to it."""
    for index in range(len(triples)):
        i, j, k = triples[index, 0], triples[index, 1], triples[index, 2]
        push = penalty * (grams[i, j, k] + grams[j, i, k] + grams[k, i, j] - np.float32(1))
        grams[i, j, k] = grams[j, i, k] = grams[k, i, j] = multipliers[index] + push
        multipliers[index] += pace * push


@kernel(f"void({_MATRIX}, {_TABLE}, {_STACK}, {_MATRIX})", fastmath=True)
def add_equations(vectors: Singles, terms: Ints, derivatives: Singles, gradient: Singles) -> None:
    """`derivatives` has a part of the derivative for each product on each side of its diagonals."""
    machines = terms.shape[1]
    block = np.empty((machines, vectors.shape[1]), dtype=np.float32)
    pulls = np.empty((machines, vectors.shape[1]), dtype=np.float32)
    for machine in range(len(terms)):
        # Mirroring here, where the matrix fits the cache, is faster than writing both halves.
        weights = derivatives[machine]
        for one in range(machines):
            weights[one, one] = 0
            for other in range(one):
                weights[one, other] += weights[other, one]
                weights[other, one] = weights[one, other]
        _gather(vectors, terms[machine], block)
        np.dot(weights, block, pulls)
        for other in range(machines):
            _add_term(gradient, terms[machine, other], np.float32(1), pulls[other])


@kernel(f"void({_MATRIX}, {_TABLE}, {_ROW}, float32, float32, {_MATRIX})", fastmath=True)
def add_cuts(
    vectors: Singles,
    cuts: Ints,
    multipliers: Singles,
    penalty: float,
    pace: float,
    gradient: Singles,
) -> None:
    """Neighbouring cuts with the same hub and a share the work on that factor."""
    rank = vectors.shape[1]
    left, right = np.empty(rank, dtype=np.float32), np.empty(rank, dtype=np.float32)
    pull = np.empty(rank, dtype=np.float32)
    index = 0
    while index < len(cuts):
        hub, a1, a2, a3 = cuts[index, 0], cuts[index, 1], cuts[index, 2], cuts[index, 3]
        for column in range(rank):
            hub_a = vectors[hub, column] + _entry(vectors, a1, column)
            left[column] = hub_a + _entry(vectors, a2, column) + _entry(vectors, a3, column)
            pull[column] = 0
        total = np.float32(0)
        while index < len(cuts) and _starts_with(cuts, index, hub, a1, a2, a3):
            b1, b2, b3 = cuts[index, 4], cuts[index, 5], cuts[index, 6]
            value = np.float32(0)
            for column in range(rank):
                hub_b = vectors[hub, column] + _entry(vectors, b1, column)
                hub_b += _entry(vectors, b2, column) + _entry(vectors, b3, column)
                right[column] = hub_b
                value += left[column] * hub_b
            weight = max(multipliers[index] - penalty * value, np.float32(0))
            multipliers[index] += pace * (weight - multipliers[index])
            if weight > 0:
                total += weight
                for column in range(rank):
                    pull[column] += weight * right[column]
                for term in range(4, 7):
                    _add_term(gradient, cuts[index, term], -weight, left)
            index += 1
        # Vector 0 is fixed, so it is right that a hub of 0 counts as no term.
        for term in range(4):
            _add_term(gradient, cuts[index - 1, term], np.float32(-1), pull)
        _add_term(gradient, hub, -total, left)


@kernel(
    f"void({_STACK}, {_STACK}, {_ROW}, {_ROW}, {_ROW}, {_MATRIX}, {_ROW}, "
    "float32, float32, int64, int64)",
    fastmath=True,
)
def take_step(
    state: Singles,
    gradients: Singles,
    costs: Singles,
    diagonal: Singles,
    steps: Singles,
    stiffness: Singles,
    sizes: Singles,
    momentum: float,
    pace: float,
    start: int,
    stop: int,
) -> None:
    """Move each vector on its sphere by Nesterov's method, and clear the threads' `gradients`.

    `state` holds the vectors, their velocities and their last gradients. The curvature at an entry
    is taken as ``stiffness[row, 0] + stiffness[row, 1] * sizes[column]``. `diagonal` follows
    the multipliers of the unit lengths, at the same pace as the others so that it fits them.
    A row whose step is 0 is fixed.
    """
    rank = state.shape[2]
    for row in range(start, stop):
        vector, velocity, earlier = state[0, row], state[1, row], state[2, row]
        gradient = gradients[0, row]
        if not steps[row]:
            for member in range(len(gradients)):
                for column in range(rank):
                    gradients[member, row, column] = 0
            continue
        gradient[0] += costs[row]
        for member in range(1, len(gradients)):
            part = gradients[member, row]
            for column in range(rank):
                gradient[column] += part[column]
                part[column] = 0
        radial = drift = np.float32(0)
        for column in range(rank):
            radial += gradient[column] * vector[column]
            drift += velocity[column] * vector[column]
        diagonal[row] += pace * (radial / 2 - diagonal[row])
        step, base, slope = steps[row], stiffness[row, 0] + abs(radial), stiffness[row, 1]
        agreement = square = np.float32(0)
        for column in range(rank):
            tangent = gradient[column] - radial * vector[column]
            move = tangent * step / (base + slope * sizes[column])
            agreement += move * earlier[column]
            earlier[column] = tangent
            speed = momentum * (velocity[column] - drift * vector[column]) - move
            velocity[column] = speed
            gradient[column] = moved = vector[column] + momentum * speed - move
            square += moved * moved
        scale = np.float32(1) / np.sqrt(square)
        for column in range(rank):
            vector[column] = gradient[column] * scale
            gradient[column] = 0
        step *= STEP_SHRINK if agreement < 0 else STEP_GROWTH
        steps[row] = min(max(step, SMALLEST_STEP), LARGEST_STEP)
