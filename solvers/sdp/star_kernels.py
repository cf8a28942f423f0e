"""The kernels for star cuts, which only involve the pairs of one machine, their centre.

They read and write the centre's Gram matrix and no vectors, so a star cut costs a small part of
what another does. `relaxation` says how one is written down.
"""

import numpy as np

from solvers.arrays import Longs, Signs, Singles
from solvers.compiling import kernel
from solvers.random_stream import random_below

STAR_WIDTH = 8
# A size and its machine share one int32, because a maximum of whole numbers is vectorised.
MACHINE_BITS = 7
SIZE_UNITS = 2.0**18

_ROW, _STACK, _STARS = "float32[::1]", "float32[:, :, ::1]", "int8[:, ::1]"


@kernel(f"void({_STACK}, {_STARS}, {_ROW}, {_ROW}, float32)", fastmath=True)
def weigh_stars(
    grams: Singles, stars: Signs, multipliers: Singles, penalties: Singles, pace: float
) -> None:
    """Read the products above the diagonals of `grams`, and add to the derivatives below them."""
    machines, signs = np.empty(STAR_WIDTH, np.uint64), np.empty(STAR_WIDTH, np.float32)
    for index in range(len(stars)):
        centre, count, value = np.uint64(stars[index, 0]), 0, np.float32(0)
        while count < STAR_WIDTH - 1 and stars[index, count + 1]:
            member = stars[index, count + 1]
            machine, sign = np.uint64(abs(member) - 1), np.float32(np.sign(member))
            for earlier in range(count):
                value += sign * signs[earlier] * grams[centre, machines[earlier], machine]
            machines[count], signs[count] = machine, sign
            count += 1
        value += np.float32(count // 2)
        weight = max(multipliers[index] - penalties[count] * value, np.float32(0))
        multipliers[index] += pace * (weight - multipliers[index])
        if weight > 0:
            for later in range(1, count):
                machine, signed = machines[later], weight * signs[later]
                for earlier in range(later):
                    grams[centre, machine, machines[earlier]] -= signed * signs[earlier]


@kernel(fastmath=True, inline="always")
def _join(gram: Singles, member: int, sums: Singles) -> None:
    machine, sign = abs(member) - 1, np.float32(np.sign(member))
    for other in range(len(sums)):
        sums[other] += sign * gram[machine, other]


@kernel(fastmath=True, inline="always")
def _best_member(sums: Singles, free: Singles) -> int:
    best = np.int32(0)
    for other in range(len(sums)):
        units = np.int32(abs(sums[other]) * free[other] + free[other])
        best = max(best, np.int32((units << MACHINE_BITS) | other))
    machine = int(best & (2**MACHINE_BITS - 1))
    return machine + 1 if sums[machine] < 0 else -machine - 1


@kernel(f"void({_STACK}, {_STARS}, {_ROW}, int64, int64, int64[::1])", fastmath=True)
def find_stars(
    grams: Singles, stars: Signs, violations: Singles, count: int, held: int, state: Longs
) -> None:
    """Give each row's centre `count` machines, whose signed vectors have a short sum.

    The first `held` are drawn at random. The others are chosen greedily, and then chosen anew in
    turn until none changes. The sum of a layout's entries is odd, so its square is 1 or more.
    """
    size = len(grams)
    sums, free = np.empty(size, np.float32), np.empty(size, np.float32)
    members = np.empty(count, np.int64)
    for index in range(len(stars)):
        gram = grams[stars[index, 0]]
        for other in range(size):
            sums[other], free[other] = 0, SIZE_UNITS
        free[stars[index, 0]] = 0
        for place in range(count):
            machine = random_below(state, size)
            while not free[machine]:
                machine = random_below(state, size)
            member = machine + 1 if sums[machine] <= 0 else -machine - 1
            members[place] = member = member if place < max(held, 2) else _best_member(sums, free)
            free[abs(member) - 1] = 0
            _join(gram, member, sums)
        place, settled = held, 1
        for _ in range(3 * count):
            if settled >= count - held:
                break
            former = members[place]
            free[abs(former) - 1] = SIZE_UNITS
            _join(gram, -former, sums)
            members[place] = member = _best_member(sums, free)
            free[abs(member) - 1] = 0
            _join(gram, member, sums)
            settled = settled + 1 if member == former else 1
            place = place + 1 if place + 1 < count else held
        square, first = np.float32(0), 0
        for place in range(count):
            member = members[place]
            square += np.sign(member) * sums[abs(member) - 1]
            first = member if not first or abs(member) < abs(first) else first
        violations[index] = (1 - square) / 2
        for place in range(count):
            member, column = members[place], 1
            for other in range(count):
                column += abs(members[other]) < abs(member)
            stars[index, column] = member if first > 0 else -member
