"""Following a project file's references to machines, and placing the faults in its lists."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from solvers import InputError

_Entry = TypeVar("_Entry")
_Part = TypeVar("_Part")


class Names(dict[str, int]):
    """The index of each machine."""

    def __init__(self, names: list[str]) -> None:
        super().__init__((name, index) for index, name in enumerate(names))

    def __missing__(self, name: str) -> int:
        raise InputError(f"'{name}' is not one of the machines")

    def order(self, names: list[str], place: str) -> tuple[int, ...]:
        if len(names) != len(self) or set(names) != self.keys():
            raise InputError(f"{place}: a layout must list each machine once")
        return tuple(self[name] for name in names)


def each_entry(
    key: str, entries: Iterable[_Entry], convert: Callable[[_Entry], _Part]
) -> tuple[_Part, ...]:
    """Convert each, and say in a fault which entry of `key` has it."""
    parts = []
    for number, entry in enumerate(entries, start=1):
        try:
            parts.append(convert(entry))
        except InputError as error:
            raise InputError(f"{key}, entry {number}: {error}") from None
    return tuple(parts)
