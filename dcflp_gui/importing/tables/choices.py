"""What --columns and --pick say."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from dcflp_gui.files.feedback import suggestion
from dcflp_gui.importing.containers.sheet import Cell, column_index, column_letters, quoted
from dcflp_gui.importing.tables.names import key_of
from solvers import InputError

Choices = Sequence[tuple[str, str]]

SKIP = "skip"
ENDS = ("first", "last")
# The pairs that say which side of a chart the flows come from.
FROM_SIDES = {
    ("from", "rows"): "rows",
    ("to", "columns"): "rows",
    ("from", "columns"): "columns",
    ("to", "rows"): "columns",
}


def column_choices(text: str | None, flag: str = "--columns") -> list[tuple[str, str]]:
    """Role and column, from ``from=A,trips=Loads per day,step=D:H``."""
    pairs = []
    for part in re.split(r",(?=\s*[\w -]+=)", text) if text else ():
        role, sign, column = (piece.strip() for piece in part.partition("="))
        if not sign or not column:
            raise InputError(f"{flag} has {quoted(part)}, which is not of the form trips=C")
        pairs.append((re.sub("[ _]", "-", role.lower()), column))
    return pairs


def chosen_columns(choice: str, titles: Mapping[int, Cell], place: str) -> list[int]:
    """A column by its capital letter, heading, or number from 1; or a run such as D:H."""
    by_title = {key_of(title): column for column, title in reversed(list(titles.items()))}
    by_letter = [column for column in _run(choice) if column in titles]
    if key_of(choice) in by_title and not (by_letter and choice.isupper()):
        return [by_title[key_of(choice)]]
    if by_letter:
        return by_letter
    letters = f"{column_letters(min(titles))} to {column_letters(max(titles))}"
    hint = suggestion(choice, map(str, titles.values()))
    raise InputError(f"{place}: there is no column {quoted(choice)}. They are {letters}.{hint}")


def _run(choice: str) -> range:
    if re.fullmatch(r"[0-9]{1,5}", choice):
        return range(int(choice) - 1, int(choice))
    ends = re.fullmatch(r"([A-Za-z]{1,3})(?::([A-Za-z]{1,3}))?", choice)
    return range(column_index(ends[1]), column_index(ends[2] or ends[1]) + 1) if ends else range(0)


class Picks(NamedTuple):
    """Headings with the value that is wanted, and `first` or `last` for what that leaves open."""

    values: list[tuple[str, str]]
    end: str | None


def picks_of(text: str | None) -> Picks:
    """From ``Year=2026,first``."""
    parts = re.split(r",(?=[^,=]+=|\s*(?:first|last)\s*(?:,|$))", text) if text else []
    values, end = [], None
    for part in map(str.strip, parts):
        title, sign, value = (piece.strip() for piece in part.partition("="))
        if part.lower() in ENDS:
            end = part.lower()
        elif sign and title:
            values.append((title, value))
        else:
            raise InputError(
                f"--pick has {quoted(part)}, which is not first, last, or of the form Year=2026"
            )
    return Picks(values, end)


def pick_key(cell: Cell) -> str:
    """An underscore may stand for a space. Leading zeros and a full stop do not count."""
    key = key_of(cell).replace("_", " ").rstrip(".")
    return key.lstrip("0") or "0" if key.isdecimal() else key
