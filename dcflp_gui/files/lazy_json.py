"""Reading JSON whose lists stay text until they are walked through.

As Python objects, JSON takes up to 25 times the memory of its text, and a small gzip file can
hold hundreds of megabytes of text. Here only one piece of a list is objects at any time.
"""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

PIECE_BYTES = 256 * 1024
# Of the objects that are not within a piece of a list, and so stay in memory.
MAX_KEYS = 100_000

_SPACE = re.compile(rb"[ \t\r\n]*")
_COMMA = re.compile(r"[ \t\r\n]*,[ \t\r\n]*")
_WORD = re.compile(rb"[-+.\w]{0,5000}")
# Bounded, because the matcher keeps a record of each repetition.
_OF_A_STRING = re.compile(rb'(?:[^"\\]+|\\.){1,1000}', re.DOTALL)
_decode = json.JSONDecoder().raw_decode


class MalformedJson(Exception):
    def __init__(self, line: int) -> None:
        self.line = line


class TooManyKeys(Exception):
    """There are more than `MAX_KEYS`."""


@dataclass(frozen=True)
class LazyList:
    """A list that is made anew, batch by batch, each time that it is walked through."""

    length: int
    batches: Callable[[], Iterator[list[Any]]]

    def __len__(self) -> int:
        return self.length

    def __iter__(self) -> Iterator[Any]:
        return chain.from_iterable(self.batches())

    def map(self, change: Callable[[Any], Any]) -> "LazyList":
        return LazyList(self.length, lambda: (list(map(change, each)) for each in self.batches()))


def parse(content: bytes | bytearray) -> Any:
    """As `json.loads`, but a list may come as a `LazyList`. All syntax is checked at once."""
    encoding = json.detect_encoding(content)
    if not encoding.startswith("utf-8"):
        content = content.decode(encoding, "replace").encode()
    reader = _Reader(content, 3 if encoding == "utf-8-sig" else 0)
    try:
        value = reader.value()
        if reader.peek():
            raise ValueError("more follows the value")
    except (ValueError, RecursionError):
        raise MalformedJson(content.count(b"\n", 0, reader.at) + 1) from None
    return value


class _Reader:
    def __init__(self, content: bytes | bytearray, at: int) -> None:
        self._content, self.at = content, at
        self._keys = 0

    def peek(self) -> bytes:
        """The next byte that is no white space."""
        self._pass(_SPACE)
        return bytes(self._content[self.at : self.at + 1])

    def value(self) -> Any:
        if self._take(b"{"):
            return self._object()
        if self._take(b"["):
            return self._list()
        start = self.at
        if self._take(b'"'):
            while self._pass(_OF_A_STRING):
                pass
            self.at += 1
        else:
            self._pass(_WORD)
        end, self.at = self.at, start
        value = json.loads(self._text(start, end))
        self.at = end
        return value

    def _object(self) -> dict[str, Any]:
        found = {}
        for _ in self._members(b"}"):
            self._keys += 1
            if self._keys > MAX_KEYS:
                raise TooManyKeys
            key = self.value()
            if not (isinstance(key, str) and len(key) < PIECE_BYTES and self._take(b":")):
                raise ValueError("no key")
            found[key] = self.value()
        return found

    def _list(self) -> LazyList:
        pieces: list[slice | list[Any]] = []
        length = 0
        for _ in self._members(b"]"):
            self.peek()
            start = self.at
            count = self._pass_entries()
            # An entry that is longer than a piece, or malformed, is taken apart in its turn.
            pieces.append(slice(start, self.at) if count else [self.value()])
            length += count or 1

        def batches() -> Iterator[list[Any]]:
            for piece in pieces:
                if isinstance(piece, slice):
                    yield json.loads(f"[{self._text(piece.start, piece.stop)}]")
                else:
                    yield piece

        return LazyList(length, batches)

    def _pass_entries(self) -> int:
        """Move past the whole entries that fit into one piece, and return their number."""
        # In Latin-1 a character is a byte, so that places in the text are places in the content.
        text = self._content[self.at : self.at + PIECE_BYTES].decode("latin-1")
        count, end = _entries_at_once(text) or _entries_one_by_one(text)
        self._text(self.at, self.at + end)  # Refuses what is not UTF-8.
        self.at += end
        return count

    def _members(self, closing: bytes) -> Iterator[None]:
        if self._take(closing):
            return
        yield
        while self._take(b","):
            yield
        if not self._take(closing):
            raise ValueError("not closed")

    def _take(self, mark: bytes) -> bool:
        found = self.peek() == mark
        self.at += found
        return found

    def _pass(self, pattern: re.Pattern[bytes]) -> bool:
        found = pattern.match(self._content, self.at)
        if found:
            self.at = found.end()
        return found is not None

    def _text(self, start: int, end: int) -> str:
        return str(memoryview(self._content)[start:end], "utf-8")


def _entries_at_once(text: str) -> tuple[int, int] | None:
    """Guess where the last whole entry ends. If all before that reads as a list, it was right."""
    closing = {"{": "}", "[": "]"}.get(text[:1])
    end = text.rfind(closing) + 1 if closing else max(text.rfind(","), 0)
    try:
        entries, after = _decode(f"[{text[:end]}]")
    except ValueError:
        return None
    # The list may have ended sooner, at its own bracket. Both brackets are left out.
    return len(entries), after - 2


def _entries_one_by_one(text: str) -> tuple[int, int]:
    count = end = start = 0
    while True:
        try:
            after = _decode(text, start)[1]
        except ValueError:
            return count, end
        comma = _COMMA.match(text, after)
        if comma is None:
            # A number may go on beyond the piece.
            return (count, end) if text[after - 1].isdigit() else (count + 1, after)
        count, end, start = count + 1, after, comma.end()
