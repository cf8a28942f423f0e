"""What the steps of one import share: its notices, its progress, and the way to stop it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import TypeVar

Item = TypeVar("Item")

# A few hundredths of a second of work, for rows of a list.
ITEMS_BETWEEN_CHECKS = 5000


class ImportCancelled(Exception):
    """The user has stopped the import."""


@dataclass
class Reading:
    progress: Callable[[float], None] | None = None
    should_stop: Callable[[], bool] | None = None
    notices: list[str] = field(default_factory=list)
    _stage: tuple[float, float] = (0.0, 1.0)

    def say(self, notice: str) -> None:
        if notice not in self.notices:
            self.notices.append(notice)

    def begin_stage(self, start: float, end: float) -> None:
        """What follows is the part of the whole work from the share `start` to `end`."""
        self._stage = (start, end)
        self.advance(0.0)

    def advance(self, share_of_stage: float | None = None) -> None:
        if self.should_stop is not None and self.should_stop():
            raise ImportCancelled
        if self.progress is not None and share_of_stage is not None:
            start, end = self._stage
            self.progress(start + (end - start) * min(share_of_stage, 1.0))

    def through(self, items: Iterable[Item], count: int, width: int = 1) -> Iterator[Item]:
        """About `count` items of `width` cells each, with progress and a check for Cancel."""
        rest, done = iter(items), 0
        while batch := list(islice(rest, max(1, min(ITEMS_BETWEEN_CHECKS, 50_000 // width)))):
            self.advance(done / max(count, 1))
            done += len(batch)
            yield from batch
