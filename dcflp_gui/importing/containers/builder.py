"""Collects the cells of a workbook, whatever its format, into sheets."""

import datetime
import re
from functools import cache, lru_cache

from dcflp_gui.files.limits import BYTES_A_CELL, check_cell_count, check_unpacked_size
from dcflp_gui.importing.containers.sheet import MAX_COLUMNS, Cell, Sheet, Shown, tidy
from solvers import InputError

UNCALCULATED = "#a formula that was never calculated"

_FORMAT_PIECE = re.compile(r'"([^"]*)"|\\(.)|\[[^]]*\]|[_*].|([0#])|([-/ :()A-Z])|(.)', re.DOTALL)
_CODE = re.compile(r"0\d+|[^\W\d_][^\d]{0,20}\d+")


class WorkbookBuilder:
    """Call `start`, `put` each cell, and `finish`, for one sheet after the other.

    Past a limit it raises an `InputError`, before the memory is taken.
    """

    def __init__(self, file: str) -> None:
        self.file = file
        self.sheets: list[Sheet] = []
        self._tidy = cache(tidy)  # Names repeat, and sharing them keeps a long list small.
        self._earlier_cells = 0
        self.start("")

    def start(self, name: str) -> None:
        """Begin a sheet."""
        self.name, self._width = name, 0
        self.rows: list[list[Cell]] = []
        self.hidden_rows: list[range] = []
        self.hidden_columns: list[range] = []
        # The rows and the column of each cell that is merged downwards.
        self.merged: list[tuple[range, int]] = []

    def put(self, row: int, column: int, value: object) -> None:
        """Set a cell. Dates and truth values become text, so that none is taken for a number."""
        if value is None or value == "":
            return
        if row >= len(self.rows) or column >= self._width:
            self.make_room(row + 1, column + 1)
        cells, cell = self.rows[row], value if type(value) is float else self._cell(value)
        if column == len(cells):
            cells.append(cell)
        else:
            cells.extend([""] * (column + 1 - len(cells)))
            cells[column] = cell

    def make_room(self, rows: int, columns: int) -> None:
        """Let the sheet be at least this large."""
        rows, self._width = max(rows, len(self.rows)), max(columns, self._width, 1)
        check_cell_count(rows, self._width, self.file)
        check_unpacked_size((self._earlier_cells + rows * self._width) * BYTES_A_CELL, self.file)
        if self._width > MAX_COLUMNS:
            raise InputError(
                f"{self.file}: the table is beyond the limit of {MAX_COLUMNS:,} columns"
            )
        self.rows.extend([] for _ in range(rows - len(self.rows)))

    def finish(self, *, hidden: bool = False) -> None:
        """Add the sheet to `sheets`. A cell that is merged downwards holds for each of its rows."""
        for span, column in self.merged:
            if span.start < len(self.rows) and column < len(self.rows[span.start]):
                for row in range(span.start + 1, min(span.stop, len(self.rows))):
                    self.put(row, column, self.rows[span.start][column])
        self._earlier_cells += len(self.rows) * self._width
        sheet = Sheet(
            self.file,
            self.rows,
            self.name,
            hidden=hidden,
            hidden_rows=_lines(self.hidden_rows, len(self.rows)),
            hidden_columns=_lines(self.hidden_columns, self._width),
        )
        self.sheets.append(sheet)

    def _cell(self, value: object) -> Cell:
        if type(value) is str:
            return self._tidy(value)
        if type(value) is int:
            return float(value)
        if isinstance(value, Shown):
            return value
        if isinstance(value, bool):
            return str(value).upper()
        if isinstance(value, datetime.datetime) and value.time() == datetime.time():
            return str(value.date())
        return str(value)


def _lines(runs: list[range], count: int) -> frozenset[int]:
    """A run may claim millions of lines, and many runs the same ones."""
    lines: list[int] = []
    for run in sorted(runs, key=lambda run: run.start):
        lines += range(max(run.start, lines[-1] + 1 if lines else 0), min(run.stop, count))
    return frozenset(lines)


def formatted(value: object, cell_format: str) -> object:
    """A whole number as a name, if its format shows it as 007 or M-07. Anything else stays."""
    pieces = _naming_pieces(cell_format)
    if not pieces or type(value) not in (int, float) or not re.fullmatch(r"\d+", f"{value:.15g}"):
        return value
    digits, texts = f"{value:.15g}", []
    first = next(index for index, piece in enumerate(pieces) if isinstance(piece, int))
    for index, piece in reversed(list(enumerate(pieces))):
        if isinstance(piece, str):
            texts.append(piece)
        else:
            own, digits = (digits, "") if index == first else (digits[-1:], digits[:-1])
            texts.append(own or "0" * piece)
    return Shown.of("".join(reversed(texts)), float(f"{value:.15g}"))


@lru_cache(maxsize=1024)
def _naming_pieces(cell_format: str) -> tuple[str | int, ...]:
    """The texts and digits of a format that writes leading zeros, or letters before the number.

    A digit is 1 if it is always written. Any other format, such as one with a unit, has no pieces.
    """
    pieces: list[str | int] = []
    for text, escaped, digit, plain, other in _FORMAT_PIECE.findall(cell_format.partition(";")[0]):
        if other or plain in tuple("DEHMSY"):
            return ()
        pieces += [int(digit == "0")] if digit else filter(None, [text + escaped + plain])
    digits = [index for index, piece in enumerate(pieces) if isinstance(piece, int)]
    before = "".join(map(str, pieces[: digits[0]])) if digits else ""
    return tuple(pieces) if pieces.count(1) > 1 or any(map(str.isalpha, before)) else ()


def displayed(number: float, text: str) -> Cell:
    """The same for formats that store the `text` that a cell shows, and not its format."""
    digits = re.sub(r"\D", "", text).lstrip("0") or "0"
    is_code = _CODE.fullmatch(text) and digits == f"{number:.15g}"
    return Shown.of(text, number) if is_code else number
