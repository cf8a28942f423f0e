"""Finding the triangle and Lovász-Schrijver cuts that a matrix violates most.

A stem is a cut without its b and without signs. One pass over a few rows of products finds the
best b for it. Small instances have everything searched, and large ones a sample.
"""

import numpy as np

from solvers.model.numbers import Floats, Ints, Longs, Singles
from solvers.runtime.kernels import kernel
from solvers.sdp.relaxation import Relaxation
from solvers.sdp.team import Team

# Products that one search may read for each class of cuts: a few hundredths of a second.
SEARCH_ENTRIES = 60_000_000
# Up to this order of Z, every cut is looked at.
COMPLETE_ORDER = 128
# The shares of new cuts that go to triangles and to the anchor's Lovász-Schrijver cuts. The rest
# goes to products of two orientations without the anchor, which lift the bound most.
TRIANGLE_SHARE = 0.05
ANCHOR_SHARE = 0.2
# An orientation is sampled by this power of its equation's multiplier: the cuts that matter are
# those among the triples that cost most.
IMPORTANCE_POWER = 3
# Rows of products formed between two looks at the clock.
PRODUCT_ROWS = 1024
# A violation and its column share one int32, because a maximum of whole numbers is vectorised.
COLUMN_BITS = 13
VIOLATION_UNITS = 2.0**15


def violated_cuts(
    relaxation: Relaxation,
    vectors: Singles,
    of_equations: Floats | Singles,
    known: Ints,
    *,
    most: int,
    tolerance: float,
    generator: np.random.Generator,
    team: Team,
) -> Ints:
    """At most `most` cuts, none `known`, that ``vectors @ vectors.T`` violates by `tolerance`."""
    order = relaxation.dimension
    # No cut has the key 0, which stands last for the keys that are above all known ones.
    known_keys = np.append(np.sort(cut_keys(_standardised(known.copy()))), 0)

    def worst(stems: Ints, products: Singles, partners: Ints, share: float) -> Ints:
        count = int(share * most)
        cuts, violations = _completed(stems, products, team)
        violated = np.flatnonzero(violations > tolerance)
        # A triangle can be found from each of its three sides.
        cuts = cuts[violated[np.argsort(-violations[violated])[: 3 * count + len(known)]]]
        cuts[:, 4:] = np.sign(cuts[:, 4:5]) * partners[np.abs(cuts[:, 4])]
        keys, firsts = np.unique(cut_keys(_standardised(cuts)), return_index=True)
        fresh = firsts[known_keys[np.searchsorted(known_keys[:-1], keys)] != keys]
        chosen: Ints = cuts[np.sort(fresh)[:count]]
        return chosen

    def sampled(count: int) -> Ints:
        # The largest weights over exponential noise are a weighted sample without repeats.
        weights = np.abs(of_equations).astype(float) ** IMPORTANCE_POWER
        draws = weights / generator.exponential(size=len(weights))
        return relaxation.orientations[np.sort(np.argsort(-draws)[:count])]

    sample = SEARCH_ENTRIES // order
    stems = np.pad(sampled(sample), ((0, 0), (1, 3)))
    pairs = np.pad(np.arange(order, dtype=np.int32)[:, None], ((0, 0), (0, 2)))
    products = _products(vectors, vectors, team)
    triangle_stems = _triangle_stems(relaxation, min(sample, len(stems)) // 2, generator)
    found = [
        worst(triangle_stems, products, pairs, TRIANGLE_SHARE),
        worst(stems, products, pairs, ANCHOR_SHARE),
    ]
    del products
    triples = np.pad(sampled(len(stems) if order <= COMPLETE_ORDER else order), ((1, 0), (0, 0)))
    partners = np.einsum("pt,ptc->pc", np.sign(triples).astype(np.float32), vectors[abs(triples)])
    partners[0] = vectors[0]
    products = _products(vectors, partners, team)
    found.append(worst(stems, products, triples, 1 - TRIANGLE_SHARE - ANCHOR_SHARE))
    return np.concatenate(found)


def cut_keys(cuts: Ints) -> Longs:
    """A number for each cut. In its order, those with the same a are neighbours."""
    # Two terms name an orientation, and only triangles, which have none, have another hub than 0.
    # The last bit tells the two apart.
    hub, a1, a2, _, b1, b2, _ = cuts.astype(np.int64).T
    base = 2 ** (COLUMN_BITS + 1)
    keys: Longs = (((a1 * base + a2 + hub) * base + b1) * base + b2) * 2 + (hub > 0)
    return keys


def with_common_factors_first(cuts: Ints) -> Ints:
    """The same cuts. Of two orientations, a is the one that more cuts have."""
    names = cuts[:, [1, 4]].astype(np.int64) * 2 ** (COLUMN_BITS + 1) + cuts[:, [2, 5]]
    _, numbers, counts = np.unique(names.ravel(), return_inverse=True, return_counts=True)
    of_a, of_b = counts[numbers].reshape(-1, 2).T
    swapped = (cuts[:, 5] != 0) & (of_b > of_a)
    return np.where(swapped[:, None], cuts[:, [0, 4, 5, 6, 1, 2, 3]], cuts)


def _triangle_stems(relaxation: Relaxation, sample: int, generator: np.random.Generator) -> Ints:
    if relaxation.dimension <= COMPLETE_ORDER:
        ends = np.column_stack(np.triu_indices(relaxation.dimension, 1))
    else:
        # Pairs that share a machine are the most strongly tied. One that has the same machine
        # twice gives 0, the hub of the triangles that hold an entry of x itself.
        shared, one, other = generator.integers(len(relaxation.machines), size=(3, sample))
        ends = np.abs([relaxation.terms[shared, one], relaxation.terms[shared, other]]).T
        ends = ends[one != other]
        ends = np.column_stack([ends.min(axis=1), ends.max(axis=1)])
    return np.ascontiguousarray(np.pad(ends, ((0, 0), (0, 5))), dtype=np.int32)


def _products(vectors: Singles, partners: Singles, team: Team) -> Singles:
    products = np.empty((len(vectors), len(partners)), dtype=np.float32)

    def multiply(member: int, start: int, stop: int) -> None:
        np.matmul(vectors[start:stop], partners.T, out=products[start:stop])

    for first in range(0, len(vectors), PRODUCT_ROWS):
        team.share(multiply, first, min(first + PRODUCT_ROWS, len(vectors)))
    return products


def _completed(stems: Ints, products: Singles, team: Team) -> tuple[Ints, Singles]:
    cuts, violations = stems.copy(), np.empty(len(stems), dtype=np.float32)

    def complete(member: int, start: int, stop: int) -> None:
        _complete(products, cuts[start:stop], violations[start:stop])

    team.share(complete, 0, len(cuts))
    return cuts, violations


def _standardised(cuts: Ints) -> Ints:
    """Write each cut in one way only: the corners or the two orientations in rising order."""
    sizes = np.abs(cuts).astype(np.int64)
    a_first, b_first = (sizes[:, term] * 2**COLUMN_BITS + sizes[:, term + 1] for term in (1, 4))
    swapped = (cuts[:, 5] != 0) & (a_first > b_first)
    cuts[swapped, 1:] = np.roll(cuts[swapped, 1:], 3, axis=1)
    is_triangle = cuts[:, 2] == 0
    corners = cuts[is_triangle][:, [0, 1, 4]]
    corners = np.take_along_axis(corners, np.argsort(np.abs(corners), axis=1), axis=1)
    corners[corners[:, 0] < 0] *= -1
    cuts[np.ix_(is_triangle, [0, 1, 4])] = corners
    return cuts


@kernel("void(float32[:, ::1], int32[:, ::1], float32[::1])", fastmath=True)
def _complete(matrix: Singles, stems: Ints, violations: Singles) -> None:
    """Turn each stem into its most violated cut, with the signed column of `matrix` for b."""
    for index in range(len(stems)):
        stem = stems[index]
        hub, first = matrix[stem[0]], matrix[abs(stem[1])]
        second, third = matrix[abs(stem[2])], matrix[abs(stem[3])]
        sign1, sign2 = np.float32(np.sign(stem[1])), np.float32(np.sign(stem[2]))
        sign3 = np.float32(np.sign(stem[3]))
        hub_a = sign1 * first[stem[0]] + sign2 * second[stem[0]] + sign3 * third[stem[0]]
        best = np.int32(0)
        for column in range(matrix.shape[1]):
            a_b = sign1 * first[column] + sign2 * second[column] + sign3 * third[column]
            # The cut is 1 + hub_a + hub_b + a_b >= 0, and a and b may each be negated.
            excess = max(abs(hub_a + hub[column]) - a_b, abs(hub_a - hub[column]) + a_b)
            units = np.int32(excess * np.float32(VIOLATION_UNITS))
            best = max(best, np.int32((units << COLUMN_BITS) | column))
        last = best & (2**COLUMN_BITS - 1)
        a_b = sign1 * first[last] + sign2 * second[last] + sign3 * third[last]
        lowest, a_sign, b_sign = 0.0, 1, 1
        for a_trial in (-1, 1):
            for b_trial in (-1, 1):
                value = 1 + a_trial * hub_a + b_trial * (hub[last] + a_trial * a_b)
                if value < lowest:
                    lowest, a_sign, b_sign = value, a_trial, b_trial
        for term in range(1, 4):
            stem[term] *= a_sign
        stem[4] = b_sign * last
        # Column 0 has no signed term. Its cuts follow from the equations or have another stem.
        violations[index] = -lowest if last else 0.0
