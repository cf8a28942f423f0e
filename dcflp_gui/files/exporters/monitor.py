"""How an export tells its progress, and learns that it is cancelled."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self, TypeVar

from solvers import Progress

Item = TypeVar("Item")


class Cancelled(Exception):
    """The user has stopped an import or an export. Nothing was changed or written."""


@dataclass(frozen=True)
class ProgressMonitor:
    """One stretch of the work, from the share `start` of the whole to the share `end`."""

    progress: Callable[[float], object] = lambda share: None
    should_stop: Callable[[], bool] = lambda: False
    compiling: Callable[[], object] = lambda: None
    start: float = 0.0
    end: float = 1.0

    def check(self) -> None:
        if self.should_stop():
            raise Cancelled

    def reach(self, share: float) -> None:
        self.check()
        self.progress(self._of_whole(share))

    def part(self, start: float, end: float) -> Self:
        return replace(self, start=self._of_whole(start), end=self._of_whole(end))

    def shared_among(self, items: Sequence[Item]) -> Iterator[tuple[Item, Self]]:
        """Each item, with an equal part of this stretch of the work."""
        for index, item in enumerate(items):
            yield item, self.part(index / len(items), (index + 1) / len(items))

    def each(self, items: Sequence[Item]) -> Iterator[Item]:
        for done, item in enumerate(items):
            self.reach(done / len(items))
            yield item

    def follow(self, time_limit: float) -> Callable[[Progress], None]:
        """The progress callback for a solver that has this stretch to itself."""

        def note(progress: Progress) -> None:
            if progress.compiling:
                self.compiling()
            else:
                self.progress(self._of_whole(progress.seconds / time_limit))

        return note

    def _of_whole(self, share: float) -> float:
        return self.start + min(share, 1.0) * (self.end - self.start)
