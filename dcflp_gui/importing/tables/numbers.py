"""Numbers as people write them, and the decimal mark that a table's own cells give away."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.options import DECIMAL_MARKS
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


@dataclass(eq=False)
class Numbers:
    """Reads the numbers of one table.

    1,200 can be read in two ways. That is settled by the user's `decimal`, by one of the table's
    `own` cells that can be read in one way only, by a comma as the separator, or by a cell of a
    table `beside` it. That may have been typed by someone else, so it is not enough to turn
    `counts` of trips into fractions.
    """

    sheet: Sheet
    decimal: str | None
    feedback: Feedback
    own: Iterable[Cell] = ()
    beside: Iterable[Cell] = ()
    counts: bool = False

    def __post_init__(self) -> None:
        self._value = lru_cache(MOST_REMEMBERED)(self._parse)  # Most texts come again.
        self._has_told = False

    def values(self, cells: Sequence[Cell]) -> Floats:
        """Zero for a blank, and NaN for what cannot be read."""
        values: Iterable[float] = map(self._value, cells)
        if not self.sheet.separator:  # Most cells of a workbook are numbers already.
            values = (self._value(cell) if isinstance(cell, str) else cell for cell in cells)
        return np.fromiter(values, dtype=np.float64, count=len(cells))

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
        sizes = np.abs(values) if signed else values
        good = sizes <= LARGEST_NUMBER if signed else are_good(sizes, zero_allowed=zero_allowed)
        if not good.all():
            index = int(good.argmin())
            row, column, meaning = describe(index)
            cause = self._fault(cells[index], sizes[index], zero_allowed)
            raise self.sheet.error(row, column, f"{meaning} {cause}")
        return values

    def _parse(self, text: str) -> float:
        if text.isascii() and text.isdigit():
            return float(text)
        if isinstance(text, Shown):
            return text.number
        if is_blank(text):
            return 0.0
        values = dict(zip(DECIMAL_MARKS, readings(text), strict=True))
        if self.decimal or values["point"] == values["comma"]:
            value = values[self.decimal or "point"]
        elif None in values.values():
            value = first_reading(text)
        else:
            mark, reason = self._mark_in(text)
            value = values.get(mark)
            if value is not None and not self._has_told and ("," in text or mark == "comma"):
                said = f"'{text}' is read as {value:g}, because {reason}"
                self.feedback.note(f"{self.sheet.title}: {said}. If that is wrong, use --decimal.")
                self._has_told = True
        return math.nan if value is None else value

    @cached_property
    def _shown(self) -> list[dict[str, str]]:
        """In this table and in those beside it, a cell for each decimal mark that any shows."""
        shown: list[dict[str, str]] = [{}, {}]
        for marks, cells in zip(shown, (self.own, self.beside), strict=True):
            texts = (cell for cell in cells if isinstance(cell, str) and not cell.isdigit())
            for text in dict.fromkeys(texts):
                self.feedback.advance()
                point, comma = readings(text)
                if (point is None) != (comma is None):
                    marks.setdefault("comma" if point is None else "point", text)
        return shown

    def _mark_in(self, text: str) -> tuple[str, str]:
        """The decimal mark for a text that has two readings, and why; none if that is open."""
        own, beside = self._shown
        if not own and self.sheet.separator == ",":
            return "point", "commas separate the columns"
        if len(own or beside) != 1:
            return "", ""
        ((mark, cell),) = (own or beside).items()
        makes_a_fraction = not own and self.counts and {"point": ".", "comma": ","}[mark] in text
        return ("", "") if makes_a_fraction else (mark, f"'{cell}' shows a decimal {mark}")

    def _fault(self, cell: Cell, value: float, zero_allowed: bool) -> str:
        if cell == "":
            return "is missing"
        if not math.isnan(value) or not isinstance(cell, str):
            return f"is {quoted(cell)}: {number_fault(value, zero_allowed=zero_allowed)}"
        point, comma = readings(cell)
        if point is None or comma is None:
            told = "" if point == comma else f" with --decimal {self.decimal}"
            return f"is {quoted(cell)}, which is not a number{told}"
        if len(own := self._shown[0]) > 1:
            return (
                f"is {quoted(cell)}, which can be read in two ways, as in '{own['point']}' and in "
                f"'{own['comma']}'. Write all numbers alike, and name the mark with --decimal"
            )
        return (
            f"is {quoted(cell)}, and nothing in the file shows whether that is "
            f"{min(point, comma):g} or {max(point, comma):g}. Settle it with "
            f"--decimal point ({point:g}) or --decimal comma ({comma:g})"
        )
