"""The cooling schedule that every simulated annealing uses.

A walk makes its moves in stages. From one stage to the next, the temperature falls by a constant
factor (geometric cooling; Kirkpatrick, Gelatt and Vecchi, 1983)::

    for temperature, count in Schedule(hot, cold, moves).steps(should_end, most_at_once):
        try_moves(..., temperature, count)
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

# A walk is planned to take this share of the time that is left, so that it ends cold in time.
TIME_SHARE = 0.9


@dataclass(frozen=True)
class Schedule:
    """A walk of so many `moves`, which cools from `hot` to `cold` in so many `stages`."""

    hot: float
    cold: float
    moves: int
    stages: int = 40

    def temperature(self, share: float) -> float:
        """The temperature once this share of the walk is done, from 0 to 1."""
        return float(self.hot * (self.cold / self.hot) ** share)

    def steps(
        self,
        should_end: Callable[[], bool],
        most_at_once: float = math.inf,
        share_of_time: Callable[[], float] = lambda: 0.0,
    ) -> Iterator[tuple[float, int]]:
        """Yield a temperature and the number of moves to make at it, until the walk is done.

        No step has more than `most_at_once` moves, and `should_end` is asked before each. If
        `share_of_time` rises to 1 faster than the moves are made, the walk cools by the clock.
        """
        at_once, done = int(max(min(self.moves // self.stages, most_at_once), 1)), 0
        while done < self.moves and not should_end():
            if (share := max(done / self.moves, share_of_time())) >= 1:
                return
            count = min(at_once, self.moves - done)
            yield self.temperature(share), count
            done += count


def next_walk_moves(
    moves: int, seconds_taken: float, seconds_left: float, growth: float = 2
) -> int:
    """The length of the next walk: `growth` times the last, or what the time left allows."""
    affordable = TIME_SHARE * moves * seconds_left / max(seconds_taken, 1e-6)
    return int(max(min(growth * moves, affordable), 1))
