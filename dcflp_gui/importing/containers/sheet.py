"""A grid of cells from any container, and the addresses by which users know them."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

from solvers import InputError
from solvers.model.problem import MAX_MACHINES

# Only a workbook has real numbers. An empty cell is "".
Cell = str | float
Row = Sequence[Cell]

# Terminal colours, control characters, soft hyphens and direction marks. Joiners are spelling.
_INVISIBLE = re.compile(
    r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\ufeff]"
)
_RANGE = re.compile(r"([A-Z]{0,3})(\d{0,8})(?:(:)([A-Z]{0,3})(\d{0,8}))?")
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
LONGEST_QUOTE = 60
# No spreadsheet is wider, and splitting a longer line would take memory for nothing.
MAX_COLUMNS = 16_384


def tidy(text: str) -> str:
    """The text without stray spaces and invisible signs, its accents in composed form."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def narrowed(text: str) -> str:
    """Full-width letters and digits as plain ones. Nothing else is folded: 10² is not 102."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def text_of(cell: Cell) -> str:
    """A cell as a name: the number 101 is "101", as the spreadsheet shows it."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def quoted(cell: Cell) -> str:
    text = text_of(cell)
    return f"'{text}'" if len(text) <= LONGEST_QUOTE else f"'{text[:LONGEST_QUOTE]}...'"


def column_letters(column: int) -> str:
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def column_index(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def address(row: int, column: int) -> str:
    return f"{column_letters(column)}{row + 1}"


def runs(lines: Iterable[int]) -> list[list[int]]:
    """Neighbouring rows or columns together."""
    found: list[list[int]] = []
    for line in lines:
        if found and line == found[-1][-1] + 1:
            found[-1].append(line)
        else:
            found.append([line])
    return found


def filled(row: Row) -> list[int]:
    return [column for column, cell in enumerate(row) if cell != ""]


class Shown(str):
    """A number as its cell format shows it, such as 007 or M7. It may be a name or a number."""

    number: float

    @classmethod
    def of(cls, text: str, number: float) -> Self:
        """The `number`, shown as this `text`."""
        shown = cls(" ".join(text.split()))
        shown.number = number
        return shown


class CellError(InputError):
    """`cell` has the sheet's title, the row and the column, for the preview to mark."""

    cell: tuple[str, int, int]


class Area(NamedTuple):
    """Rows and columns count from 0, and `bottom` and `right` belong to the area."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{address(self.top, self.left)}:{address(self.bottom, self.right)}"

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right


@dataclass(frozen=True, eq=False)
class Sheet:
    """Rows may differ in length. A text file has a `separator`, and a workbook's sheet a `name`.

    A sheet that is cut to the user's `chosen_range` `has_last_row` if the range names one.
    """

    file: str
    rows: Sequence[Row]
    name: str = ""
    separator: str = ""
    hidden: bool = False
    chosen_range: Area | None = None
    has_last_row: bool = False
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()

    @property
    def title(self) -> str:
        return f"{self.file}, sheet '{self.name}'" if self.name else self.file

    @cached_property
    def width(self) -> int:
        return max(map(len, self.rows), default=0)

    def place(self, row: int, column: int) -> str:
        return f"{self.title}, row {row + 1} (cell {address(row, column)})"

    def error(self, row: int, column: int, cause: str) -> CellError:
        error = CellError(f"{self.place(row, column)}: {cause}")
        error.cell = (self.title, row, column)
        return error

    def cell(self, row: int, column: int) -> Cell:
        if 0 <= row < len(self.rows) and 0 <= column < len(self.rows[row]):
            return self.rows[row][column]
        return ""

    def text(self, row: int, column: int) -> str:
        return text_of(self.cell(row, column))

    def column(self, column: int, rows: Iterable[int]) -> list[Cell]:
        return [
            row[column] if column < len(row) else "" for row in map(self.rows.__getitem__, rows)
        ]

    def across(self, row: int, columns: Iterable[int]) -> list[Cell]:
        cells = self.rows[row] if row < len(self.rows) else ()
        length = len(cells)
        return [cells[column] if column < length else "" for column in columns]

    def rows_with_content(self, start: int, left: int, right: int) -> Iterator[int]:
        """From `start` down, the rows that have something between these columns."""
        for row in filter(self.rows.__getitem__, range(start, len(self.rows))):
            cells = self.rows[row][left : right + 1]
            if cells.count("") < len(cells):
                yield row

    def within(self, cell_range: str) -> Self:
        """The sheet with all outside of B4:J12, B:J, 4:12, or of B4 and beyond, emptied."""
        match = _RANGE.fullmatch(re.sub(r"[$\s]", "", cell_range).upper())
        if not match or not (match[1] or match[2]):
            raise InputError(f"the range {quoted(cell_range)} is not of the form B4:J12")
        first_column, first_row, _, last_column, last_row = match.groups()
        height, width = len(self.rows), self.width
        area = Area(
            max(int(first_row or 1) - 1, 0),
            column_index(first_column or "A"),
            int(last_row or height) - 1,
            column_index(last_column) if last_column else width - 1,
        )
        rows = self.rows[area.top : area.bottom + 1]
        if not any(filled(row[area.left : area.right + 1]) for row in rows):
            raise InputError(f"{self.title}: there is nothing in the range {cell_range}")
        margin = ("",) * area.left
        kept: list[Row] = [()] * area.top
        kept += [(*margin, *row[area.left : area.right + 1]) for row in rows]
        kept += [()] * min(area.bottom + 1 - len(kept), MAX_MACHINES)
        return replace(self, rows=kept, chosen_range=area, has_last_row=bool(last_row))
