"""The star cuts that a low-rank solution holds, with their multipliers."""

import numpy as np

from solvers.arrays import Floats, Signs, Singles
from solvers.random_stream import seeded_state
from solvers.sdp.star_kernels import STAR_WIDTH, find_stars, weigh_stars
from solvers.sdp.team import Team

# For each kind of search: the machines in a cut, those of them that are drawn at random, and the
# number of tries for each pair.
SEARCHES = ((3, 2, 4), (5, 2, 4), (5, 1, 1), (7, 2, 1))
NEW_PER_PAIR = 4.0
TOLERANCE = 3e-4
PENALTY = 0.5
# A cut is dropped once its multiplier is below what a violation of this size would give it.
IDLE_VIOLATION = 3e-4


class StarCuts:
    """In the order of their centres, so that threads can share them by machine."""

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
