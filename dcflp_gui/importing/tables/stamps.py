"""Dates and clock times as people and programs write them.

A column is read as a whole, in each order of day and month that fits all of its cells. Libraries
that parse dates decide that cell by cell, and so mix the two orders without a word.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime
from typing import NamedTuple

from dcflp_gui.files.options import DATE_ORDERS
from dcflp_gui.importing.containers.sheet import Cell, narrowed, text_of
from dcflp_gui.importing.tables import vocabulary
from dcflp_gui.importing.tables.headings import phrases, words

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = DATE_ORDERS
DAY = 86_400
# Spreadsheets count days from here.
_EPOCH = date(1899, 12, 30).toordinal()
LONGEST_STAMP = 60

_MONTHS = {
    name: number for number, names in enumerate(vocabulary.MONTHS, 1) for name in phrases(names)
}
_ISO = re.compile(r"(?:19|20)\d\d(?:-\d\d-\d\d(?:$|[T ]\d\d:)|\d{4}T\d{4})")
_CLOCK = re.compile(
    r"(?:(?<![\d:])|(?<=\d{4}:))(?P<hour>\d\d?)[:h时時](?P<minute>\d\d)(?:[:分](?P<second>\d\d)"
    r"(?:[.,:](?P<fraction>\d+))?)? ?(?:(?P<half>[ap])\.? ?m\b\.?)?"
    r" ?(?:(?:UTC|GMT)?(?P<sign>[-+])(?P<ahead>\d\d?):?(?P<minutes_ahead>\d\d)?\b)?",
    re.IGNORECASE,
)
# 08.30.00 as Oracle, Finland and Italy write it, or 083000, after a date.
_OTHER_CLOCK = re.compile(r"(?<=\d)[ T_-](\d\d?)\.?(\d\d)(?:\.(\d\d)|(\d\d))(?=\D|$)")
_SHORT_CLOCK = re.compile(r"^(\d{8}|\d+[-./]\d+[-./]\d+)[ T_:](\d\d?)\.?(\d\d)$")
_NUMERIC_DATE = re.compile(r"\D*(\d{1,4})[-/.年년] ?(\d\d?)[-/.月월] ?(\d{1,4})\D*")
_COMPACT_DATE = re.compile(r"((?:19|20)\d\d)([01]\d)([0-3]\d) ?|(\d\d)(\d\d)(20\d\d) ?")


class Stamp(NamedTuple):
    """`days` has the day for each order in which the date is one; it is empty for a bare time."""

    days: dict[str, int]
    clock: float | None

    def seconds(self, order: str) -> float:
        return DAY * self.days.get(order, 0) + (self.clock or 0.0)


class StampReader:
    """Remembers the dates, of which even a long log has few."""

    def __init__(self) -> None:
        self._days: dict[str, dict[str, int]] = {}

    def read(self, cell: Cell) -> Stamp | None:
        """None if the cell is neither a date nor a time."""
        text = narrowed(text_of(cell))
        if len(text) > LONGEST_STAMP:
            return None
        if _ISO.match(text):
            with suppress(ValueError):
                return self._iso(text)
        if short := _SHORT_CLOCK.match(text):
            text = "{} {}:{}".format(*short.groups())
        if ":" not in text:
            text = _OTHER_CLOCK.sub(lambda at: f" {at[1]}:{at[2]}:{at[3] or at[4]}", text, count=1)
        clock = _CLOCK.search(text)
        rest = f"{text[: clock.start()]} {text[clock.end() :]}".strip() if clock else text
        if clock and not rest:
            return Stamp({}, _seconds(clock))
        days = self._date(rest)
        return Stamp(days, _seconds(clock) if clock else None) if days else None

    def _iso(self, text: str) -> Stamp:
        moment = datetime.fromisoformat(text)
        ahead = moment.utcoffset()
        clock = 3600 * moment.hour + 60 * moment.minute + moment.second + moment.microsecond / 1e6
        clock -= ahead.total_seconds() if ahead else 0
        days = self._date(text[:10] if text[4] == "-" else text[:8])
        return Stamp(days, clock if len(text) > 10 else None)

    def _date(self, text: str) -> dict[str, int]:
        if text not in self._days:
            candidates = {order: _day(*parts) for order, parts in _candidates(text).items()}
            self._days[text] = {order: day for order, day in candidates.items() if day is not None}
        return self._days[text]


def _seconds(clock: re.Match[str]) -> float:
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"].lower() == "p")
    ahead = 3600 * int(clock["ahead"] or 0) + 60 * int(clock["minutes_ahead"] or 0)
    second = float(f"{clock['second'] or 0}.{clock['fraction'] or 0}")
    return (
        3600 * hour
        + 60 * int(clock["minute"])
        + second
        - (-ahead if clock["sign"] == "-" else ahead)
    )


def _candidates(text: str) -> dict[str, tuple[str, str, str]]:
    """Year, month and day, for each order."""
    found = _NUMERIC_DATE.fullmatch(text) or _COMPACT_DATE.fullmatch(text)
    if not found:
        return _with_named_month(text)
    first, second, third = filter(None, found.groups())
    if len(first) == 4:
        return dict.fromkeys(DATE_ORDERS, (first, second, third))
    return {
        DAY_FIRST: (third, second, first),
        MONTH_FIRST: (third, first, second),
        YEAR_FIRST: (first, second, third),
    }


def _with_named_month(text: str) -> dict[str, tuple[str, str, str]]:
    parts = words(text)
    months = [str(_MONTHS[part]) for part in parts if part in _MONTHS]
    numbers = [part for part in parts if part.isdecimal()]
    if not months or len(numbers) != 2:
        return {}
    day, year = sorted(numbers, key=lambda number: len(number) == 4)
    # In Spanish, French and Italian, "mar" is also a day of the week, which comes first.
    return dict.fromkeys(DATE_ORDERS, (year, months[-1], day))


def _day(year: str, month: str, day: str) -> int | None:
    if len(year) not in (2, 4):
        return None
    try:
        full_year = int(year) + (2000 if len(year) == 2 else 0)
        return date(full_year, int(month), int(day)).toordinal() - _EPOCH
    except (ValueError, OverflowError):
        return None


def stamps_of(cells: Iterable[Cell]) -> list[Stamp]:
    """The cells as time stamps, if hardly any that is filled holds something else."""
    reader = StampReader()
    stamps: list[Stamp] = []
    others = 0
    for cell in cells:
        if cell != "" and (stamp := reader.read(cell)):
            stamps.append(stamp)
        elif cell != "" and (others := others + 1) > 1 + len(stamps):
            return []
    return stamps if len(stamps) > 2 * others else []


def today() -> int:
    """As a spreadsheet counts days."""
    return date.today().toordinal() - _EPOCH
