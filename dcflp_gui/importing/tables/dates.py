"""Dates and clock times, read by dateutil.

dateutil decides between day and month cell by cell, and so would mix the two orders without a
word. Here a column is read as a whole, in each order that fits all of its cells.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache, lru_cache
from typing import Any

from dcflp_gui.files.options import DATE_ORDERS
from dcflp_gui.importing.containers.sheet import Cell, narrowed, text_of
from dcflp_gui.importing.tables import vocabulary

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = DATE_ORDERS
# The day of a clock time that has no date.
_FIRST_DAY = datetime(1970, 1, 1)
LONGEST_STAMP = 60

_LOOKS_LIKE_ONE = re.compile(
    r"\d[-/.年] ?\d\d?[-/.月] ?\d|\d[:h]\d\d|\d\W*[^\W\d]{3,}\W*\d\d|\d{8}[ T]\d"
)
_SHORT_DATE = re.compile(r"(?<![\d:.])(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)")
_CLOCK_AT_THE_END = re.compile(r"(.*\d) ([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?")
# Spellings that dateutil lacks: East Asian dates, 31032025, and 08.30.00 after a date.
_RESPELLINGS = (
    (re.compile(r"(\d)[年년] ?(\d+)[月월] ?(\d+)[日일]"), r"\1-\2-\3 "),
    (re.compile(r"^(\d\d)(\d\d)(20\d\d)$"), r"\1/\2/\3"),
    (re.compile(r"([-/.]\d+)[ :T_-](\d\d?)\.(\d\d)(?:\.(\d\d))?(?:\.\d+)?"), r"\1 \2:\3:0\4"),
    (re.compile(r":0(\d\d)\b"), r":\1"),
)


@cache
def _parser() -> Any:
    from dateutil import parser

    class Words(parser.parserinfo):  # type: ignore[misc]
        MONTHS = tuple(tuple(map(str.strip, names.split(","))) for names in vocabulary.MONTHS)

    return parser.parser(Words())


def _respelt(cell: Cell) -> str:
    text = narrowed(text_of(cell))
    for pattern, replacement in _RESPELLINGS:
        text = pattern.sub(replacement, text)
    return text


def seconds(cell: Cell, order: str) -> float | None:
    """The moment, if the cell is a date or a time with day and month in this order."""
    text = text_of(cell)
    if len(text) > LONGEST_STAMP:
        return None
    if text[4:5] == "-":
        with suppress(ValueError):
            return _since_1970(datetime.fromisoformat(text))
    # Even a long log has few dates, and each is parsed once.
    if parts := _CLOCK_AT_THE_END.fullmatch(text):
        day, clock = _parsed(parts[1], order), 3600 * int(parts[2]) + 60 * int(parts[3])
        if day is not None:
            return day + clock + int(parts[4] or 0)
    return _parsed(text, order)


@lru_cache(maxsize=8192)
def _parsed(text: str, order: str) -> float | None:
    text = _respelt(text)
    if not _LOOKS_LIKE_ONE.search(text) and not re.fullmatch(r"(19|20)\d{6}", text):
        return None
    if short := _SHORT_DATE.search(text):
        first, _, second, third = short.groups()
        year, month, day = {
            DAY_FIRST: (third, second, first),
            MONTH_FIRST: (third, first, second),
            YEAR_FIRST: (first, second, third),
        }[order]
        if int(month) > 12 or len(day) > 2 or len(year) == 1:
            return None
        text = text.replace(short[0], f"{year if len(year) == 4 else '20' + year}-{month}-{day}")
    try:
        # A zone that is only named is the same throughout a log, and so changes no order.
        moment = _parser().parse(text, default=_FIRST_DAY, tzinfos=lambda _, offset: offset or 0)
        return _since_1970(moment)
    except (ValueError, ArithmeticError):
        return None


def _since_1970(moment: datetime) -> float:
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def is_stamp(cell: Cell) -> bool:
    """Whether it is a date or a clock time, in any order of day and month."""
    return any(seconds(cell, order) is not None for order in DATE_ORDERS)


def is_clock(cell: Cell) -> bool:
    """Whether it is a clock time without a date."""
    return bool(re.fullmatch(r"\d\d?[:h]\d\d[\d:.]*( ?[apAP]\.?[mM]\.?)?", text_of(cell)))


def are_stamps(cells: Iterable[Cell]) -> bool:
    """Whether most of the cells that are filled are dates or times."""
    kinds = [is_stamp(cell) for cell in cells if cell != ""]
    return 2 * sum(kinds) > len(kinds)


def possible_orders(cells: Iterable[Cell]) -> list[str]:
    """The orders of day and month that may be meant. Where it cannot matter, there is one."""
    texts = {re.sub(r" \d\d?:\d.*", "", text_of(cell), count=1) for cell in cells}
    found = (_SHORT_DATE.search(_respelt(text)) for text in texts)
    dates = {short[0] for short in found if short}
    days = {order: [_parsed(each, order) for each in dates] for order in DATE_ORDERS}
    spans = {
        order: max(known) - min(known)
        for order, each in days.items()
        if len(known := [day for day in each if day is not None]) == len(dates) > 0
    }
    if len(spans) > 1 and YEAR_FIRST in spans:
        # With two digits for the year, that is the end which changes less.
        span = spans.pop(YEAR_FIRST)
        if 10 * span < min(spans.values()):
            return [YEAR_FIRST]
    # No country writes the month first with points.
    if DAY_FIRST in spans and all("." in each for each in dates):
        return [DAY_FIRST]
    return list(spans) or [DAY_FIRST]


def has_passed(cell: Cell) -> bool:
    """Whether it is a date before today. Some systems write 1900-01-01 for no date."""
    moments = [each for order in DATE_ORDERS[:2] if (each := seconds(cell, order)) is not None]
    return bool(moments) and 0 < max(moments) < datetime.now(UTC).timestamp() - 86_400
