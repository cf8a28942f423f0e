"""The random changes that annealing makes to a sequence."""

import numpy as np

from solvers.general.decoding import Decoded
from solvers.general.scoring import Scoring, is_away
from solvers.general.sequences import HOME, Course
from solvers.model.numbers import Longs
from solvers.model.rules import MACHINE, OTHER
from solvers.runtime.kernels import kernel
from solvers.runtime.random_stream import random_below

LONGEST_BLOCK = 4
# So many slots are looked through for a block of a given length.
MATCHING_REACH = 12


@kernel(allocates=False)
def _draw_slots(course: Course, now: Decoded, size: int, state: Longs) -> tuple[int, int]:
    """The first is often at a broken rule's machine, and the second near by or at a partner."""
    machine = random_below(state, len(now.slots))
    row = random_below(state, 4 * len(now.penalties))
    if row < len(course.conditions) and now.penalties[row] > 0:
        machine = int(course.conditions[row, MACHINE if random_below(state, 2) else OTHER])
    slot = now.slots[machine] if random_below(state, 4) else random_below(state, size)
    partners = course.partner_starts[machine + 1] - course.partner_starts[machine]
    style, near, reach = random_below(state, 4), slot, 2 * LONGEST_BLOCK
    if style == 0:
        return slot, random_below(state, size)
    if style == 1 and partners:
        partner = course.partners[course.partner_starts[machine] + random_below(state, partners)]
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
def _way_home(course: Course, scoring: Scoring, now: Decoded, state: Longs) -> tuple[int, int]:
    """The slot of a machine that has moved, and that of the one nearest its home; or else -1."""
    size = len(now.slots)
    first = random_below(state, size)
    for step in range(size):
        machine = (first + step) % size
        home = course.homes[machine]
        if not np.isnan(home) and is_away(scoring, machine, now.positions[machine]):
            slot, least = 0, np.inf
            for station in range(len(course.spots)):
                if abs(course.spots[station] - home) < least:
                    slot, least = station, abs(course.spots[station] - home)
            for other in range(size * (len(course.spots) == 0)):
                if abs(now.positions[other] - home) < least:
                    slot, least = now.slots[other], abs(now.positions[other] - home)
            return now.slots[machine], slot
    return -1, -1


@kernel(allocates=False)
def _equal_blocks(
    course: Course, sequence: Longs, slot: int, other: int, state: Longs
) -> tuple[int, int, int, int]:
    """Two short blocks of one length, near these slots: no other machine moves when they swap."""
    size, half = len(sequence), 0.0
    end = min(slot + 1 + (random_below(state, 4) == 0), size)
    for machine in sequence[slot:end]:
        half += course.halves[machine] if machine >= 0 else 0.0
    for step in range(MATCHING_REACH):
        first, left = (other + size + (step + 1) // 2 * (step % 2 * 2 - 1)) % size, half
        for last in range(first, min(first + 2, size)):
            left -= course.halves[sequence[last]] if sequence[last] >= 0 else 0.0
            if abs(left) <= course.slack and last < slot:
                return first, last + 1, slot, end
            if abs(left) <= course.slack and first >= end:
                return slot, end, first, last + 1
    return slot, end, end, min(end + 1, size)


@kernel(allocates=False)
def change(course: Course, scoring: Scoring, genes: Longs, now: Decoded, state: Longs) -> None:
    """One random move. The machines that it carries get new modes."""
    size = len(genes) - course.modes
    slot, other = -1, -1
    if len(course.homes) and random_below(state, 4) == 0:
        slot, other = _way_home(course, scoring, now, state)
    homing = genes[slot] if slot >= 0 else -1
    if slot < 0:
        slot, other = _draw_slots(course, now, size, state)
    a, b, c, d = _draw_blocks(slot, other, size, state)
    if homing < 0 and len(course.homes) and not len(course.spots) and random_below(state, 4):
        a, b, c, d = _equal_blocks(course, genes[:size], slot, other, state)
    for carried in range(a, d * (course.modes > 0)):
        machine = genes[carried]
        if machine >= 0 and (carried < b or carried >= c):
            genes[size + machine] = HOME if machine == homing else random_below(state, HOME)
    if b < 0:
        _reverse(genes, a, d)
    else:
        _exchange(genes, a, b, c, d)
