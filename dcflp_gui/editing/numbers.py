"""Numbers as the user's locale writes them, for cells and fields."""

import math

from PySide6.QtCore import QLocale

from solvers import InputError

# Enough for any number that was typed, and few enough to hide the noise of binary sums.
DIGITS = 15
LONGEST_QUOTE = 40


def quoted(text: str) -> str:
    text = " ".join(text.split())
    return f"“{text}”" if len(text) <= LONGEST_QUOTE else f"“{text[:LONGEST_QUOTE]}…”"


def write_number(value: float | None, digits: int = DIGITS) -> str:
    """Without group separators, so that a spreadsheet reads it back. None is an empty text."""
    if value is None:
        return ""
    return f"{value + 0.0:.{digits}g}".replace(".", QLocale().decimalPoint())


def read_number(text: str) -> float:
    locale = QLocale()
    group = locale.groupSeparator()
    # Keyboards have neither the narrow space nor the curly apostrophe that locales group with.
    tidy = group.join(text.split()) if group.isspace() else text.strip().replace("'", "’")
    if group == "'":
        tidy = tidy.replace("’", group)
    value, is_number = locale.toDouble(tidy)
    # "0,500" is a decimal with the wrong mark, and not five hundred.
    if is_number and math.isfinite(value) and not tidy.lstrip("+-").startswith(f"0{group}"):
        return float(value)
    if not tidy:
        raise InputError("a number is needed")
    raise InputError(f"{quoted(text)} is not a number; write it like {write_number(1234.5)}")


def read_optional_number(text: str) -> float | None:
    return read_number(text) if text.strip() else None
