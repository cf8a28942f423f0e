"""What the columns of a block mean: their headings, checked against what stands under them."""

import re
from collections.abc import Collection, Mapping, Sequence
from copy import copy
from typing import Self

from dcflp_gui.importing.containers.sheet import Cell, text_of
from dcflp_gui.importing.tables import vocabulary
from dcflp_gui.importing.tables.headings import (
    BRACKETS,
    LOOSE,
    QUALIFIED,
    STRONG,
    UNRELATED,
    WEAK,
    Heading,
    heading,
    is_listed_as,
    mentions,
    names_a_period,
    phrase,
    phrases,
    plain_words_beside,
    words,
)
from dcflp_gui.importing.tables.numbers import is_blank, is_number, mostly_numbers
from dcflp_gui.importing.tables.stamps import Stamp, stamps_of

Roles = dict[str, list[int]]
NUMBER_ROLES = (
    "trips",
    "quantity",
    "load-size",
    "length",
    "value",
    "position",
    "max-length",
    "frontage",
    "move_cost",
)


class Columns:
    """`titles` has the heading of each column, and `samples` its first cells."""

    def __init__(self, titles: Mapping[int, Cell], samples: Mapping[int, Sequence[Cell]]) -> None:
        self.titles, self.samples = titles, samples
        plain_words = plain_words_beside(titles.values())
        self.has_system_fields = plain_words is not None
        self.meanings = {
            column: (plain_words or {}).get(phrase(text_of(title))) or heading(title)
            for column, title in titles.items()
        }
        self._has_visits = self.has("machine", "activity", "operation")
        for column, meaning in self.meanings.items():
            self.meanings[column] = (
                self._as_period(column, meaning)
                or self._as_time(column, meaning)
                or self._as_fits_the_cells(column, meaning)
            )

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
        return self.meanings[column].strength

    def title(self, column: int) -> str:
        return text_of(self.titles[column])

    def holds_numbers(self, column: int) -> bool:
        return mostly_numbers(self.samples[column])

    def holds_text(self, column: int) -> bool:
        # Routes may be filled up with zeros.
        written = [cell for cell in self.filled(column) if cell not in (0, "0")]
        return bool(written) and not mostly_numbers(written)

    def filled(self, column: int) -> list[Cell]:
        return [cell for cell in self.samples[column] if not is_blank(cell)]

    def texts(self) -> list[int]:
        return list(filter(self.holds_text, self.titles))

    def numbers(self) -> list[int]:
        """The columns of numbers, but for a first one that counts the rows."""
        numbers = list(filter(self.holds_numbers, self.titles))
        first = min(self.samples)
        texts = list(map(text_of, self.samples[first]))
        counts = ([str(row + start) for row in range(len(texts))] for start in (0, 1))
        return [each for each in numbers if each != first or len(texts) < 3 or texts not in counts]

    def without(self, roles: Roles) -> Self:
        """Only the columns that have none of these roles yet."""
        taken = {column for columns in roles.values() for column in columns}
        return self.only([column for column in self.titles if column not in taken])

    def only(self, columns: Collection[int]) -> Self:
        rest = copy(self)
        rest.titles = {column: self.titles[column] for column in columns}
        rest.meanings = {column: self.meanings[column] for column in columns}
        return rest

    def _as_period(self, column: int, meaning: Heading) -> Heading | None:
        """Numbers under 2026 are that year's quantities. A column of years tells periods apart."""
        title, role = self.titles[column], meaning.role
        is_bare_number = role == "step" and is_number(title)
        is_open = role in ("", "period", "time", "name", "unrelated")
        has_year = role == "" and any(
            len(word) == 4 and word[:2] == "20" for word in words(text_of(title))
        )
        is_named = has_year or ((is_bare_number or is_open) and names_a_period(title))
        if is_named and not self.holds_text(column):
            return Heading("quantity", LOOSE)
        if role in ("time", "unrelated", "quantity"):
            is_open = self.holds_text(column) or mentions(
                text_of(title), vocabulary.ROLES["period"]
            )
        is_period = is_open and role != "period" and _are_periods(self.filled(column))
        return Heading("period", LOOSE) if is_period else None

    def _as_time(self, column: int, meaning: Heading) -> Heading | None:
        """A time stamp is STRONG, one that may be a duration WEAK, and another date LOOSE."""
        title = self.title(column)
        named = meaning.role == "time" or is_listed_as(title, "time")
        is_end = meaning.role in ("from", "to") and self._has_visits
        is_end |= meaning.role in ("from", "to") and named and bool(stamps_of(self.samples[column]))
        if meaning.role not in ("", "time", "unrelated") and not is_end:
            return None
        if stamps := stamps_of(self.samples[column]):
            is_firm = named and (is_end or meaning.strength > WEAK)
            return _meaning_of_stamps(title, meaning, stamps, is_firm)
        return self._as_time_in_other_terms(column, meaning) if named else None

    def _as_time_in_other_terms(self, column: int, meaning: Heading) -> Heading | None:
        """Seconds of a simulation, or a spelling that will be refused rather than passed over."""
        cells = list(map(text_of, self.filled(column)))
        is_firm = meaning.role != "time" or meaning.strength > WEAK
        if self.holds_numbers(column):
            is_serial = all(re.match(r"\d{5}", cell) for cell in cells)
            varies = len(set(cells)) > 2 or len(set(cells)) == len(cells)
            return Heading("time", STRONG if (is_firm and varies) or is_serial else LOOSE)
        if cells and all(re.search(r"\d\D+\d+\D+\d|\d{6}|20\d\d", cell) for cell in cells):
            return Heading("time", STRONG)
        return UNRELATED if meaning.role == "time" else None

    def _as_fits_the_cells(self, column: int, meaning: Heading) -> Heading:
        title = self.title(column)
        if meaning.role in NUMBER_ROLES or meaning.role == "size":
            # "Container type" and "Batch" may head a label.
            may_be_label = meaning.strength == LOOSE or meaning[:2] == ("load-size", WEAK)
            if may_be_label and self.filled(column) and not self.holds_numbers(column):
                return Heading("batch", WEAK) if is_listed_as(title, "batch") else Heading()
            return meaning
        units = map(phrase, BRACKETS.findall(title))
        is_timed = not phrases(vocabulary.TIME_UNITS).isdisjoint(units)
        return UNRELATED if is_timed and self.holds_numbers(column) else meaning


def _meaning_of_stamps(title: str, meaning: Heading, stamps: list[Stamp], is_firm: bool) -> Heading:
    dated = all(stamp.days for stamp in stamps)
    if mentions(title, vocabulary.DURATIONS) and not dated:
        return UNRELATED
    says_nothing = meaning.role == "" and all(stamp.clock is None for stamp in stamps)
    if mentions(title, vocabulary.OTHER_DATES) or says_nothing or _is_field(title, meaning):
        return Heading("time", LOOSE)
    firm = QUALIFIED if mentions(title, vocabulary.PLANNED) else STRONG
    return Heading("time", firm if dated or is_firm else WEAK)


def _is_field(title: str, meaning: Heading) -> bool:
    """Whether a system's field is known to be about something else, such as SAP's DATUV."""
    return meaning.role == "unrelated" and plain_words_beside([title]) is not None


def _are_periods(cells: Sequence[Cell]) -> bool:
    """Whether they are names of periods, or years that repeat as no quantities would."""
    repeat = len(set(cells)) < len(cells) or not any(map(is_number, cells))
    return bool(cells) and repeat and all(map(names_a_period, cells)) and not stamps_of(cells)


def holds_routes(cells: Sequence[Cell]) -> bool:
    """Whether most of the cells have steps with arrows between them."""
    arrows = sum(bool(re.search(r"^[^<]*[\w)\]] ?(-*>|→) ?\w", text_of(cell))) for cell in cells)
    return 2 * arrows > len(cells)
