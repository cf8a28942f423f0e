"""Numbers as the user's locale writes them, for cells and fields."""

import functools
import math
import re

from PySide6.QtCore import QLocale

from dcflp_gui.project.wording import use_marks
from solvers import InputError

# Enough for any number that was typed, and few enough to hide the noise of binary sums.
DIGITS = 15
LONGEST_QUOTE = 40


def follow_locale() -> None:
    """Write all figures with the locale's marks, as beside 2,5 m one would misread 152,675 m."""
    locale = QLocale()
    if locale.decimalPoint() == ",":
        # Not every font has the narrow space that some locales group with.
        use_marks(",", "." if locale.groupSeparator() == "." else "\N{NO-BREAK SPACE}")
    else:
        use_marks(".", ",")


def quoted(text: str) -> str:
    text = " ".join(text.split())
    return f"“{text}”" if len(text) <= LONGEST_QUOTE else f"“{text[:LONGEST_QUOTE]}…”"


def write_number(value: float | None, digits: int = DIGITS) -> str:
    """A number as text that a spreadsheet reads back: no group separators, and empty for None."""
    if value is None:
        return ""
    return f"{value + 0.0:.{digits}g}".replace(".", QLocale().decimalPoint())


def read_number(text: str) -> float:
    # Not QLocale.toDouble, which refuses 1.513,5 in Spanish although spreadsheets write it.
    locale, tidy = QLocale(), text.strip().replace("−", "-")
    if found := _pattern(locale.decimalPoint(), locale.groupSeparator()).fullmatch(tidy):
        whole = "".join(filter(str.isdecimal, found["whole"]))
        value = float(f"{found['sign']}0{whole}.{found['part'] or 0}{found['power'] or ''}")
        if math.isfinite(value):
            return value
    if not tidy:
        raise InputError("a number is needed")
    raise InputError(f"{quoted(text)} is not a number; write it like {write_number(1234.5)}")


@functools.cache
def _pattern(point: str, group: str) -> re.Pattern[str]:
    """The pattern of a number. Groups must be whole, so that a wrong decimal mark is no group."""
    # Keyboards have neither the narrow space nor the curly apostrophe that locales group with.
    gap = r"\s" if group.isspace() else "['’]" if group in "'’" else re.escape(group)
    grouped = rf"(?!0)\d{{1,3}}(?:{gap}\d{{2,3}})*{gap}\d{{3}}"
    mark = re.escape(point)
    return re.compile(
        rf"(?P<sign>[+-]?)(?=(?:{mark})?\d)(?P<whole>{grouped}|\d*)"
        rf"(?:{mark}(?P<part>\d*))?(?P<power>[eE][+-]?\d+)?"
    )


def read_optional_number(text: str) -> float | None:
    return read_number(text) if text.strip() else None
