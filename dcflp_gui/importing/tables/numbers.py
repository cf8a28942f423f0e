"""Numbers as people write them, and the decimal mark that a table's own cells give away."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.importing.containers.sheet import Cell, Sheet, Shown, narrowed, quoted
from dcflp_gui.importing.tables import vocabulary
from dcflp_gui.importing.tables.headings import length_unit, phrases, words
from solvers.model.numbers import LARGEST_NUMBER, SMALLEST_NUMBER, Floats, number_fault

# With one mark and not three digits after it, a number can be read in one way only.
_PLAIN = re.compile(
    r"[-+]?(?![1-9]\d{0,2}[.,]\d{3}$)(?:\d+\.?|\d*[.,]\d+)(?:[eE][-+]?\d+)?", re.ASCII
)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?:[.,' ]\d\d\d?){1,9}(?:[.,]\d+)?", re.ASCII)
# For each decimal mark, the locales that Babel reads with, and their mark for thousands.
_LOCALES = ((("en", "en_IN"), ","), (("de",), "."))
_TYPOGRAPHIC = str.maketrans("−’", "-'")
_DASHES = "-‐‑‒–—―−－"
_UNIT = re.compile(r"(.*\d) ?([^\W\d_]+)\.?")
_COUNT_UNITS = phrases(vocabulary.COUNT_UNITS)
_CURRENCY = re.compile(rf"\s*(?:[€$£¥]|{'|'.join(vocabulary.CURRENCIES)})\s*", re.IGNORECASE)
MOST_REMEMBERED = 100_000


def is_blank(cell: Cell) -> bool:
    """Empty, or a dash for nothing."""
    return isinstance(cell, str) and not cell.strip(_DASHES)


def without_currency(cell: Cell) -> Cell:
    """1,200 for $1,200 or 1,200 EUR."""
    return _CURRENCY.sub("", cell) if isinstance(cell, str) and not is_number(cell) else cell


def readings(text: str) -> tuple[float | None, float | None]:
    """The number that the text is with a decimal point, and with a decimal comma."""
    if not text.isascii():
        text = narrowed(text).translate(_TYPOGRAPHIC)
    if text[-1:].isalpha() or text[-1:] == ".":
        unit = _UNIT.fullmatch(text)
        if (
            unit
            and text != "1st"
            and (length_unit(unit[2]) or "".join(words(unit[2])) in _COUNT_UNITS)
        ):
            text = unit[1]
    if _PLAIN.fullmatch(text):
        value = float(text.replace(",", "."))
        return None if "," in text else value, None if "." in text else value
    if not _GROUPED.fullmatch(text):
        return None, None
    point, comma = (_grouped(re.sub("[ ']", mark, text), locales) for locales, mark in _LOCALES)
    return point, comma


def _grouped(text: str, locales: Sequence[str]) -> float | None:
    from babel.numbers import NumberFormatError, parse_decimal

    for locale in locales:
        with suppress(NumberFormatError):
            return float(parse_decimal(text.removeprefix("+"), locale, strict=True))
    return None


def first_reading(cell: Cell) -> float | None:
    """The number with either decimal mark, for where only its order among others counts."""
    values = readings(cell) if isinstance(cell, str) else (cell,)
    return next((value for value in values if value is not None), None)


@lru_cache(maxsize=8192)
def is_number(cell: Cell) -> bool:
    """With either decimal mark."""
    return not isinstance(cell, str) or readings(cell) != (None, None)


def mostly_numbers(cells: Iterable[Cell]) -> bool:
    """Whether there are numbers, and no more other texts than numbers."""
    kinds = [is_number(cell) for cell in cells if not is_blank(cell)]
    return 2 * sum(kinds) >= len(kinds) > 0


def is_nothing(cell: Cell) -> bool:
    """Zero, empty, or a sign such as x."""
    return cell == 0 or (isinstance(cell, str) and (not is_number(cell) or 0 in readings(cell)))


def are_good(values: Floats, *, zero_allowed: bool = True) -> NDArray[np.bool_]:
    """Which of the values may be a flow, a quantity or a length."""
    good = (values >= SMALLEST_NUMBER) & (values <= LARGEST_NUMBER)
    return good | (values == 0) if zero_allowed else good


def _marks_shown(cells: Iterable[Cell]) -> Iterator[tuple[str, str]]:
    """The cells that are a number with one decimal mark only, each after that mark."""
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell):
            point, comma = readings(cell)
            if (point is None) != (comma is None):
                yield "comma" if point is None else "point", cell


class _Values(dict[Cell, float]):
    """Most texts of a table come again, and are then looked up at the speed of a dictionary."""

    def __init__(self, parse: Callable[[str], float]) -> None:
        self._parse = parse

    def __missing__(self, cell: Cell) -> float:
        if not isinstance(cell, str):
            return cell
        value = self._parse(cell)
        if len(self) < MOST_REMEMBERED:
            self[cell] = value
        return value


class Numbers:
    """Reads the numbers of one table.

    1,200 can be read in two ways. That is settled by the user's `decimal`, by a cell that can be
    read in one way only (`witnesses`: of this table first, then of one saved with it), or by a
    comma as the separator. Otherwise it is refused. Another table may have been typed by someone
    else, so it is not enough to turn `counts` of trips into fractions.
    """

    def __init__(
        self,
        sheet: Sheet,
        decimal: str | None,
        witnesses: Sequence[Callable[[], Iterator[Cell]]],
        feedback: Feedback,
        *,
        counts: bool = False,
    ) -> None:
        self._counts = counts
        self._sheet, self._decimal, self._witnesses = sheet, decimal, witnesses
        self._feedback = feedback
        self._settled = decimal
        self._values = _Values(self._parse)
        self._shown: dict[str, str] = {}
        self._ambiguous = ""

    def value(self, cell: Cell) -> float:
        """Zero for a blank, and NaN for what cannot be read."""
        return self._values[cell] if isinstance(cell, str) else cell

    def values(self, cells: Sequence[Cell]) -> Floats:
        """The `value` of each."""
        value = self._values.__getitem__ if self._sheet.separator else self.value
        return np.fromiter(map(value, cells), dtype=np.float64, count=len(cells))

    @property
    def are_mixed(self) -> bool:
        """Whether both decimal marks have been met."""
        return len(self._shown) > 1

    def read(
        self,
        cells: Sequence[Cell],
        describe: Callable[[int], tuple[int, int, str]],
        *,
        zero_allowed: bool = True,
        signed: bool = False,
    ) -> Floats:
        """The values. `describe` gives row, column and meaning of a cell, for the message."""
        values = self.values(cells)
        good = are_good(values, zero_allowed=zero_allowed)
        if signed:
            good = np.abs(values) <= LARGEST_NUMBER
        if not good.all():
            index = int(good.argmin())
            row, column, meaning = describe(index)
            cause = self._fault(
                cells[index], abs(values[index]) if signed else values[index], zero_allowed
            )
            raise self._sheet.error(row, column, f"{meaning} {cause}")
        if self.are_mixed:
            self._judge_mixture(cells, describe)
        return values

    def _parse(self, text: str) -> float:
        if text.isascii() and text.isdigit():
            return float(text)
        if isinstance(text, Shown):
            return text.number
        if is_blank(text):
            return 0.0
        point, comma = readings(text)
        if point != comma and not self._decimal:
            if point is None or comma is None:
                self._take_as_shown("comma" if point is None else "point", text)
                return point or comma or 0.0
            if not self._ambiguous:
                self._ambiguous = text
                self._settle(text, point, comma)
        chosen = (
            point if point == comma else {"point": point, "comma": comma}.get(self._settled or "")
        )
        return math.nan if chosen is None else chosen

    def _take_as_shown(self, mark: str, text: str) -> None:
        if mark == "comma" and mark not in self._shown and not self._ambiguous:
            self._feedback.note(
                f"{self._sheet.title}: numbers are read with a decimal comma, as in '{text}'."
            )
        self._shown.setdefault(mark, text)

    def _settle(self, text: str, point: float, comma: float) -> None:
        self._settled, reason = self._evidence(text)
        plain = self._settled == "point" and "," not in text
        if self._settled and not (plain and (self._shown or self._sheet.separator == ",")):
            value = point if self._settled == "point" else comma
            self._feedback.note(
                f"{self._sheet.title}: '{text}' is read as {value:g}, because {reason}. "
                "If that is wrong, use --decimal."
            )

    def _evidence(self, text: str) -> tuple[str | None, str]:
        for rank, cells in enumerate(self._witnesses):
            if rank and self._sheet.separator == ",":
                break
            for mark, cell in _marks_shown(cells()):
                if rank and self._counts and {"comma": ",", "point": "."}[mark] in text:
                    return None, ""
                self._shown.setdefault(mark, cell)
                return mark, f"'{cell}' shows a decimal {mark}"
            self._feedback.advance()
        if self._sheet.separator == ",":
            return "point", "commas separate the columns"
        return None, ""

    def _judge_mixture(
        self, cells: Sequence[Cell], describe: Callable[[int], tuple[int, int, str]]
    ) -> None:
        """Both marks in one table do no harm as long as each number has only one reading."""
        both = f"'{self._shown['point']}' has a decimal point and '{self._shown['comma']}' a comma"
        if not self._ambiguous:
            self._feedback.note(f"{self._sheet.title}: {both}. Each is read as it is written.")
            return
        involved = (self._ambiguous, *self._shown.values())
        index = next((index for index, cell in enumerate(cells) if cell in involved), 0)
        row, column, _ = describe(index)
        raise self._sheet.error(
            row,
            column,
            f"{both}, so '{self._ambiguous}' can be read in two ways. "
            "Write all numbers alike, and name the mark with --decimal",
        )

    def _fault(self, cell: Cell, value: float, zero_allowed: bool) -> str:
        if cell == "":
            return "is missing"
        if not math.isnan(value) or not isinstance(cell, str):
            return f"is {quoted(cell)}: {number_fault(value, zero_allowed=zero_allowed)}"
        point, comma = readings(cell)
        if point is not None and comma is not None:
            return (
                f"is {quoted(cell)}, and nothing in the file shows whether that is "
                f"{min(point, comma):g} or {max(point, comma):g}. Settle it with "
                f"--decimal point ({point:g}) or --decimal comma ({comma:g})"
            )
        if (point, comma) != (None, None):
            return f"is {quoted(cell)}, which is not a number with --decimal {self._decimal}"
        return f"is {quoted(cell)}, which is not a number"
