"""The star cuts that a low-rank solution holds, with their multipliers.

The kernels for star cuts, which only involve the pairs of one machine, their centre.
They read and write the centre's Gram matrix and no vectors, so a star cut costs a small part of
what another does. `relaxation` says how one is written down.
"""

import numpy as np

from solvers.model.numbers import Floats, Longs, Signs, Singles
from solvers.runtime.kernels import kernel
from solvers.runtime.random_stream import random_below, seeded_state
from solvers.sdp.team import Team

STAR_WIDTH = 8
# A size and its machine share one int32, because a maximum of whole numbers is vectorised.
MACHINE_BITS = 7
SIZE_UNITS = 2.0**18

_ROW, _STACK, _STARS = "float32[::1]", "float32[:, :, ::1]", "int8[:, ::1]"

# For each kind of search: the machines in a cut, those of them that are drawn at random, and the
# number of tries for each pair.
SEARCHES = ((3, 2, 4), (5, 2, 4), (5, 1, 1), (7, 2, 1))
NEW_PER_PAIR = 4.0
TOLERANCE = 3e-4
PENALTY = 0.5
# A cut is dropped once its multiplier is below what a violation of this size would give it.
IDLE_VIOLATION = 3e-4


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


class StarCuts:
    """The star cuts in the order of their centres, so that threads can share them by machine."""

    def __init__(self, stars: Signs, multipliers: Singles) -> None:
        self.stars, self.multipliers = stars, multipliers
        self.strength = 1.0
        self._penalties, self._starts = self.penalties, np.zeros(1, dtype=np.int64)

    @property
    def penalties(self) -> Singles:
        """By the number of machines in a cut: the more products it has, the less on each."""
        counts = np.arange(STAR_WIDTH).clip(2)
        return np.asarray(self.strength * PENALTY / (counts * (counts - 1) / 2), dtype=np.float32)

    def weigh(self, grams: Singles, start: int, stop: int, pace: float) -> None:
        """For the centres in this range."""
        part = slice(self._starts[start], self._starts[stop])
        weigh_stars(grams, self.stars[part], self.multipliers[part], self._penalties, pace)

    def prepare(self, machines: int) -> Floats:
        """Drop the idle cuts, and return the curvature that the rest add, by centre and machine."""
        self._penalties = self.penalties
        counts = np.count_nonzero(self.stars[:, 1:], axis=1)
        busy = self.multipliers > IDLE_VIOLATION * self._penalties[counts]
        self.stars, self.multipliers, counts = (
            self.stars[busy],
            self.multipliers[busy],
            counts[busy],
        )
        centres = self.stars[:, 0].astype(np.int64)
        self._starts = np.searchsorted(centres, np.arange(machines + 1))
        cells = centres[:, None] * (machines + 1) + np.abs(self.stars[:, 1:])
        weights = np.repeat(self._penalties[counts] * (counts - 1), STAR_WIDTH - 1)
        totals = np.bincount(cells.ravel(), weights, machines * (machines + 1))
        return totals.reshape(machines, machines + 1)[:, 1:].astype(float)

    def separate(self, grams: Singles, generator: np.random.Generator, team: Team) -> None:
        """Take in the cuts that these Gram matrices violate most."""
        machines = len(grams)
        found = [
            _search(grams, count, held, round(tries * machines / 2), generator, team)
            for count, held, tries in SEARCHES
            if count < machines
        ]
        if not found:
            return
        stars, depths = (np.concatenate(each) for each in zip(*found, strict=True))
        both = np.concatenate([self.stars, stars])
        firsts = np.unique(both.view(np.int64), return_index=True)[1] - len(self.stars)
        firsts = firsts[firsts >= 0]
        fresh = stars[firsts[np.argsort(-depths[firsts])[: round(NEW_PER_PAIR * machines**2 / 2)]]]
        # Just enough not to be dropped before it has been tried.
        entries = 2 * IDLE_VIOLATION * self.penalties[np.count_nonzero(fresh[:, 1:], axis=1)]
        stars = np.concatenate([self.stars, fresh])
        sizes = np.count_nonzero(stars[:, 1:], axis=1)
        in_order = np.argsort(stars[:, 0].astype(np.int16) * STAR_WIDTH + sizes, kind="stable")
        self.stars = stars[in_order]
        self.multipliers = np.concatenate([self.multipliers, entries])[in_order]


def _search(
    grams: Singles, count: int, held: int, tries: int, generator: np.random.Generator, team: Team
) -> tuple[Signs, Singles]:
    """Violated cuts from so many tries for each centre, and how far each cuts in."""
    stars = np.zeros((len(grams) * tries, STAR_WIDTH), dtype=np.int8)
    stars[:, 0] = np.repeat(np.arange(len(grams)), tries)
    violations = np.empty(len(stars), dtype=np.float32)
    states = [seeded_state(generator) for _ in range(team.size)]

    def find(member: int, start: int, stop: int) -> None:
        find_stars(grams, stars[start:stop], violations[start:stop], count, held, states[member])

    team.share(find, 0, len(stars))
    violated = violations > TOLERANCE
    return stars[violated], violations[violated] / np.float32(np.sqrt(count * (count - 1)))
