"""What an import tells its user: its notes, warnings and assumptions, its progress, and Cancel."""

import difflib
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from typing import TypeVar

from dcflp_gui.files.exporters.monitor import Cancelled
from dcflp_gui.project.parts import Assumption, name_key
from solvers import InputError

Item = TypeVar("Item")

# A few hundredths of a second of work, for rows of a list.
ITEMS_BETWEEN_CHECKS = 5000


@dataclass
class Feedback:
    """A note says what was taken for what. A warning says what may be wrong, and what to do.

    The `assumptions` go into the project. `picks` are the values of --pick that the file leaves to
    choose from, and `splits` those of --demands-by. `change` says what new flows do to an open
    project.
    """

    progress: Callable[[float], None] | None = None
    should_stop: Callable[[], bool] | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    assumptions: list[Assumption] = field(default_factory=list)
    picks: list[str] = field(default_factory=list)
    splits: list[str] = field(default_factory=list)
    change: str = ""
    _stage: tuple[float, float] = (0.0, 1.0)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def assume(
        self, sentence: str, warning: str, about: str = "flows", names: Iterable[str] = ()
    ) -> None:
        """Warn of a guess. The `sentence` is for reports, and so names no file and no option."""
        self.warn(warning)
        self.assumptions.append(Assumption(sentence, about, tuple(names)))

    def take_assumptions(self) -> tuple[Assumption, ...]:
        """Those that were made since they were last taken."""
        taken, self.assumptions = tuple(dict.fromkeys(self.assumptions)), []
        return taken

    def begin_stage(self, start: float, end: float) -> None:
        """What follows is the part of the whole work from the share `start` to `end`."""
        self._stage = (start, end)
        self.advance(0.0)

    def advance(self, share_of_stage: float | None = None) -> None:
        if self.should_stop is not None and self.should_stop():
            raise Cancelled
        if self.progress is not None and share_of_stage is not None:
            start, end = self._stage
            self.progress(start + (end - start) * min(share_of_stage, 1.0))

    def watched(self, content: bytes) -> io.BytesIO:
        """The bytes as a stream, whose reading shows progress and can be cancelled."""
        advance = self.advance

        class Stream(io.BytesIO):
            done = 0

            def read(self, size: int | None = -1) -> bytes:
                chunk = super().read(size)
                self.done += len(chunk)
                advance(self.done / len(content))
                return chunk

            read1 = read  # A text stream reads through this.

        return Stream(content)

    def through(self, items: Iterable[Item], count: int, width: int = 1) -> Iterator[Item]:
        """About `count` items of `width` cells each, with progress and a check for Cancel."""
        rest, done = iter(items), 0
        while batch := list(islice(rest, max(1, min(ITEMS_BETWEEN_CHECKS, 50_000 // width)))):
            self.advance(done / max(count, 1))
            done += len(batch)
            yield from batch


@contextmanager
def errors_at(place: object) -> Iterator[None]:
    """Put this file or option in front of the message of any `InputError` in the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def as_argument(value: str) -> str:
    """In quotation marks, which all shells understand, if it needs them."""
    return value if re.fullmatch(r"[\w=,.:/+-]*", value) else f'"{value}"'


def suggestion(name: str, candidates: Iterable[str]) -> str:
    """A sentence that offers the nearest of the candidates; empty if none is near."""
    by_key = {name_key(candidate): candidate for candidate in candidates}
    near = difflib.get_close_matches(name_key(name), by_key, n=1)
    # A spreadsheet drops the leading zeros of what it takes for a number.
    near = [key for key in by_key if key.lstrip("0") == name.lstrip("0")] or near
    return f" Did you mean '{by_key[near[0]][:60]}'?" if near else ""
