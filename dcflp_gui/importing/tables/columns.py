"""What the columns of a list mean. Their headings say so, and their cells can only refute it."""

import re
from collections.abc import Mapping, Sequence
from copy import copy
from typing import Self

from dcflp_gui.importing.containers.sheet import Cell
from dcflp_gui.importing.tables import vocabulary
from dcflp_gui.importing.tables.dates import are_stamps, is_clock
from dcflp_gui.importing.tables.headings import (
    BRACKETS,
    LOOSE,
    STRONG,
    UNRELATED,
    WEAK,
    Heading,
    heading,
    is_listed_as,
    mentions,
    mentions_a_period,
    names_a_period,
    phrase,
    phrases,
    plain_words_beside,
    words,
)
from dcflp_gui.importing.tables.numbers import is_blank, is_number, mostly_numbers

Roles = dict[str, list[int]]

PRODUCT_ROLES = ("product", "order")
NUMBER_ROLES = (
    *("trips", "quantity", "load-size", "length", "size", "depth", "value", "position"),
    *("max-length", "frontage", "move-cost", "x", "y", "infeed", "outfeed", "share"),
)


class Columns:
    """`titles` has the heading of each column, and `samples` its first cells."""

    def __init__(self, titles: Mapping[int, str], samples: Mapping[int, Sequence[Cell]]) -> None:
        self.titles, self.samples = titles, samples
        plain_words = plain_words_beside(titles.values())
        self.has_system_fields = plain_words is not None
        self.meanings = {
            column: (plain_words or {}).get(phrase(title)) or heading(title)
            for column, title in titles.items()
        }
        has_visits = self.has("machine", "activity", "operation")
        self.meanings = {
            column: self._as_period(column, meaning)
            or self._as_time(column, meaning, has_visits=has_visits)
            or self._unless_refuted(column, meaning)
            for column, meaning in self.meanings.items()
        }

    def has(self, *roles: str) -> bool:
        """Whether a column has any of these roles."""
        return any(meaning.role in roles for meaning in self.meanings.values())

    def every(self, *roles: str) -> list[int]:
        """The columns with any of these roles, from the left."""
        return [column for column, meaning in self.meanings.items() if meaning.role in roles]

    def ranked(self, *roles: str) -> list[int]:
        """The same, with the strongest headings first."""
        return sorted(self.every(*roles), key=lambda column: -self.strength(column))

    def best(self, *roles: str) -> list[int]:
        """The strongest columns of the first of these roles that any has."""
        columns = next(filter(None, map(self.ranked, roles)), [])
        return [each for each in columns if self.strength(each) == self.strength(columns[0])]

    def listed_as(self, role: str) -> list[int]:
        """The columns whose headings have this role, if only as a second meaning."""
        return [column for column, title in self.titles.items() if is_listed_as(title, role)]

    def strength(self, column: int) -> int:
        """How surely the heading gives the column its role."""
        return self.meanings[column].strength

    def filled(self, column: int) -> list[Cell]:
        """The first cells that are not blank."""
        return [cell for cell in self.samples[column] if not is_blank(cell)]

    def holds_numbers(self, column: int) -> bool:
        """Whether its first cells are mostly numbers."""
        return mostly_numbers(self.samples[column])

    def holds_text(self, column: int) -> bool:
        """Whether its first cells are mostly text. Routes may be filled up with zeros."""
        written = [cell for cell in self.filled(column) if cell not in (0, "0")]
        return bool(written) and not mostly_numbers(written)

    def without(self, roles: Roles) -> Self:
        """Only the columns that have none of these roles yet."""
        taken = {column for columns in roles.values() for column in columns}
        rest = copy(self)
        rest.titles = {each: title for each, title in self.titles.items() if each not in taken}
        rest.meanings = {each: self.meanings[each] for each in rest.titles}
        return rest

    def _as_period(self, column: int, meaning: Heading) -> Heading | None:
        """The column 2026 has that year's quantities, and Planning year tells periods apart."""
        title, role, parts = self.titles[column], meaning.role, words(self.titles[column])
        is_open = role in ("", "period", "time", "name", "unrelated") or is_number(title)
        is_named = (is_open and names_a_period(title)) or (not role and mentions_a_period(title))
        if is_named and not self.holds_text(column):
            return Heading("quantity", LOOSE)
        ends_in_period = len(parts) == 2 and heading(parts[1]).role == "period"
        if role in ("", "unrelated") and ends_in_period and self.filled(column):
            return (
                Heading("period", LOOSE) if all(map(names_a_period, self.filled(column))) else None
            )
        return None

    def _as_time(self, column: int, meaning: Heading, *, has_visits: bool) -> Heading | None:
        """A time stamp is STRONG, numbers that may be durations WEAK, and other dates LOOSE."""
        title, cells = self.titles[column], self.filled(column)
        is_listed = meaning.role == "time" or is_listed_as(title, "time")
        is_end = meaning.role in ("from", "to") and has_visits
        is_worded = phrase(title).endswith(tuple(phrases(vocabulary.MOMENTS)))
        is_worded |= mentions(title, vocabulary.MOMENTS)
        if not (is_end or (meaning.role in ("", "time", "unrelated") and (is_listed or is_worded))):
            return None
        if are_stamps(cells):
            if mentions(title, vocabulary.DURATIONS) and any(map(is_clock, cells)):
                return UNRELATED
            is_field = meaning.role == "unrelated" and plain_words_beside([title]) is not None
            is_other = is_field or mentions(title, vocabulary.OTHER_DATES)
            is_vague = meaning.strength <= WEAK and not is_end and all(map(is_clock, cells))
            return Heading("time", LOOSE if is_other else WEAK if is_vague else STRONG)
        if is_listed and self.holds_numbers(column):
            is_firm = meaning.role != "time" or meaning.strength > WEAK
            return Heading("time", STRONG if is_firm else WEAK)
        # A spelling of dates that is not known is refused later, and not passed over.
        return UNRELATED if meaning == ("time", WEAK, 0) else None

    def _unless_refuted(self, column: int, meaning: Heading) -> Heading:
        title = self.titles[column]
        if meaning.role in NUMBER_ROLES:
            # "Container type" and "Batch" may head a label.
            may_be_label = meaning.strength == LOOSE or meaning[:2] == ("load-size", WEAK)
            if may_be_label and self.holds_text(column):
                return Heading("batch", WEAK) if is_listed_as(title, "batch") else Heading()
            return meaning
        if re.fullmatch(r"[Mm] ?\d+", title) and not self.holds_text(column):
            return Heading()  # The steps of a routing are names. Numbers may be times or marks.
        units = map(phrase, BRACKETS.findall(title))
        is_timed = not phrases(vocabulary.TIME_UNITS).isdisjoint(units)
        return UNRELATED if is_timed and self.holds_numbers(column) else meaning
