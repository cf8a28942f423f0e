"""Finding the triangle and Lovász-Schrijver cuts that a matrix violates most.

A stem is a cut without its last term and without signs. One pass over a few rows of Z finds the
best way to complete it. Small instances have all their stems searched, and large ones a sample.
"""

import numpy as np

from solvers.arrays import Ints, Longs, Singles
from solvers.compiling import kernel
from solvers.sdp.relaxation import Relaxation
from solvers.sdp.team import Team

# Entries of Z that one search may read for each class of cuts: a few hundredths of a second.
SEARCH_ENTRIES = 60_000_000
# Up to this order of Z, every triangle is looked at.
ALL_TRIANGLES_ORDER = 128
# Lovász-Schrijver cuts lift the bound more than triangles do.
TRIANGLE_SHARE = 0.2
# A violation and its column share one int32, because a maximum of whole numbers is vectorised.
COLUMN_BITS = 13
VIOLATION_UNITS = 2.0**15


def violated_cuts(
    relaxation: Relaxation,
    matrix: Singles,
    known: Ints,
    *,
    most: int,
    tolerance: float,
    generator: np.random.Generator,
    team: Team,
) -> Ints:
    """At most `most` cuts that `matrix` violates by more than `tolerance`, none of them `known`."""
    sample = SEARCH_ENTRIES // relaxation.dimension
    triangles = round(TRIANGLE_SHARE * most)
    known_keys = cut_keys(known)
    found = []
    for stems, count in (
        (_lovasz_schrijver_stems(relaxation, sample, generator), most - triangles),
        (
            _triangle_stems(relaxation, min(sample // 2, len(relaxation.triples)), generator),
            triangles,
        ),
    ):
        cuts, violations = _completed(stems, matrix, team)
        violated = np.flatnonzero(violations > tolerance)
        # A triangle can be found from each of its three sides.
        worst = violated[np.argsort(-violations[violated])[: 3 * count + len(known)]]
        cuts = _standardised(cuts[worst])
        keys, firsts = np.unique(cut_keys(cuts), return_index=True)
        fresh = firsts[~np.isin(keys, known_keys, kind="sort")]
        found.append(cuts[np.sort(fresh)[:count]])
    cuts = np.concatenate(found)
    return cuts[np.unique(cut_keys(cuts), return_index=True)[1]]


def cut_keys(cuts: Ints) -> Longs:
    """A number for each cut. In its order, neighbouring cuts share most of their terms."""
    hub, first, second, _, last = cuts.astype(np.int64).T
    base = 2 ** (COLUMN_BITS + 1)
    stem = (hub * base + np.abs(first)) * base + second
    keys: Longs = (stem * base + last) * 2 + (first > 0)
    return keys


def _lovasz_schrijver_stems(
    relaxation: Relaxation, sample: int, generator: np.random.Generator
) -> Ints:
    terms = relaxation.orientations
    if len(terms) > sample:
        terms = terms[np.sort(generator.choice(len(terms), sample, replace=False))]
    return np.pad(terms, ((0, 0), (1, 1)))


def _triangle_stems(relaxation: Relaxation, sample: int, generator: np.random.Generator) -> Ints:
    if relaxation.dimension <= ALL_TRIANGLES_ORDER:
        ends = np.column_stack(np.triu_indices(relaxation.dimension, 1))
    else:
        # Pairs that share a machine are the most strongly tied. One that has the same machine
        # twice gives 0, the hub of the triangles that hold an entry of x itself.
        shared, one, other = generator.integers(len(relaxation.machines), size=(3, sample))
        ends = np.abs([relaxation.terms[shared, one], relaxation.terms[shared, other]]).T
        ends = ends[one != other]
        ends = np.column_stack([ends.min(axis=1), ends.max(axis=1)])
    return np.ascontiguousarray(np.pad(ends, ((0, 0), (0, 3))), dtype=np.int32)


def _completed(stems: Ints, matrix: Singles, team: Team) -> tuple[Ints, Singles]:
    violations = np.empty(len(stems), dtype=np.float32)

    def complete(member: int, start: int, stop: int) -> None:
        _complete(matrix, stems[start:stop], violations[start:stop])

    team.share(complete, 0, len(stems))
    return stems, violations


def _standardised(cuts: Ints) -> Ints:
    """Write each triangle in one way only: with its three corners in rising order."""
    is_triangle = cuts[:, 2] == 0
    corners = cuts[is_triangle][:, [0, 1, 4]]
    corners = np.take_along_axis(corners, np.argsort(np.abs(corners), axis=1), axis=1)
    corners[corners[:, 0] < 0] *= -1
    cuts[np.ix_(is_triangle, [0, 1, 4])] = corners
    return cuts


@kernel("void(float32[:, ::1], int32[:, ::1], float32[::1])", fastmath=True)
def _complete(matrix: Singles, stems: Ints, violations: Singles) -> None:
    """Turn each stem into its most violated cut."""
    for index in range(len(stems)):
        stem = stems[index]
        hub, first = matrix[stem[0]], matrix[abs(stem[1])]
        second, third = matrix[abs(stem[2])], matrix[abs(stem[3])]
        sign1, sign2 = np.float32(np.sign(stem[1])), np.float32(np.sign(stem[2]))
        sign3 = np.float32(np.sign(stem[3]))
        hub_a = sign1 * first[stem[0]] + sign2 * second[stem[0]] + sign3 * third[stem[0]]
        best = np.int32(0)
        for column in range(len(matrix)):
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
