"""Machine names as a table mentions them, and help with those that match nothing."""

import difflib
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from dcflp_gui.files.limits import too_many_machines
from dcflp_gui.importing.containers.sheet import (
    Cell,
    Sheet,
    address,
    narrowed,
    quoted,
    text_of,
    tidy,
)
from dcflp_gui.project.parts import name_key
from solvers.model.problem import MAX_MACHINES

TYPO = 0.82
SHORTEST_WORD = 4
# Comparing all pairs of names takes a moment up to here.
MOST_NAMES_COMPARED = 150
_SPREADSHEET_ERROR = re.compile(
    r"#(REF!|N/A|VALUE!|DIV/0!|NAME\?|ERROR|BEZUG!|NV|WERT!|a formula.*)"
)


@lru_cache(maxsize=8192)
def key_of(cell: Cell) -> str:
    """The same for all spellings of one name."""
    return name_key(narrowed(tidy(text_of(cell))))


class MachineNames:
    """Gives each machine an index at its first mention, and keeps that spelling."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self.names: list[str] = []
        self.cells: list[tuple[int, int]] = []
        self._by_cell: dict[Cell, int] = {}
        self._by_key: dict[str, int] = {}

    def index(self, cell: Cell, row: int, column: int) -> int:
        index = self._by_cell.get(cell)
        if index is None:
            index = self._by_cell[cell] = self._by_key.setdefault(key_of(cell), len(self.names))
            if index == len(self.names):
                self.names.append(text_of(cell))
                self.cells.append((row, column))
                if index == MAX_MACHINES:
                    raise self._sheet.error(row, column, too_many_machines(len(self.names)))
        return index

    @property
    def places(self) -> list[str]:
        return [self._sheet.place(*cell) for cell in self.cells]


def check_unique(sheet: Sheet, cells: Iterable[tuple[int, int]]) -> None:
    """Refuse a name that stands in two of these cells."""
    first: dict[str, tuple[int, int]] = {}
    for cell in cells:
        name = sheet.cell(*cell)
        if name != "" and (earlier := first.setdefault(key_of(name), cell)) != cell:
            cause = f"{quoted(name)} is listed twice, first in {address(*earlier)}"
            raise sheet.error(*cell, cause)


def is_spreadsheet_error(name: str) -> bool:
    """Such as #REF!."""
    return bool(_SPREADSHEET_ERROR.fullmatch(name))


def look_alike(first: str, second: str, likeness: float = TYPO) -> bool:
    """Like a slip of the finger. Lathe 1 and Lathe 2, or Oven A and Oven B, are two machines."""
    one, other = key_of(first), key_of(second)
    if re.sub(r"\W", "", one) == re.sub(r"\W", "", other):
        return bool(re.search(r"[^\W\d]", one))
    serial = re.compile(r"\d+|\b(?:\w|[ivx]+|in|out)\b|^un")
    if serial.sub("", one).strip() == serial.sub("", other).strip():
        return False
    if _are_transposed(one, other):
        return True
    matcher = difflib.SequenceMatcher(None, one, other)
    return matcher.quick_ratio() >= likeness and matcher.ratio() >= likeness


def _are_transposed(one: str, other: str) -> bool:
    """Lathe and Lahte. Shorter names are codes, in which the order of the letters counts."""
    swaps = (one[:at] + one[at + 1] + one[at] + one[at + 2 :] for at in range(len(one) - 1))
    return len(one) == len(other) >= SHORTEST_WORD and other in swaps


def lookalikes(names: Sequence[str]) -> list[tuple[str, str]]:
    """The pairs of names that may be one machine, if there are few enough to compare."""
    if len(names) > MOST_NAMES_COMPARED:
        return []
    return [
        (earlier, name)
        for index, name in enumerate(names)
        for earlier in names[:index]
        if look_alike(earlier, name)
    ]
