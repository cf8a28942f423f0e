"""What its title says about a table. A chart of distances looks just like one of flows."""

import re
from enum import IntEnum

from dcflp_gui.importing.tables import vocabulary
from dcflp_gui.importing.tables.headings import WEAK, mentions, phrase, phrases, words
from dcflp_gui.importing.tables.table import Table

# A longer text is a remark, unless it starts with its subject.
WORDS_OF_A_TITLE, WORDS_OF_A_SUBJECT = 6, 3

_HARMLESS = re.compile("|".join(rf"\b{each}\b" for each in phrases(vocabulary.HARMLESS_TITLES)))


class Subject(IntEnum):
    """What a table is about, from the least to the most like flows."""

    OTHER = 0
    DOUBTFUL = 1
    UNTOLD = 2
    FLOWS = 3


def subject_of(title: str) -> Subject:
    """Distances are something else, and "Flows and distances" may be either."""
    text = _HARMLESS.sub("", phrase(title))
    has_flows = mentions(text, vocabulary.FLOW_TITLES)
    if not mentions(text, vocabulary.OTHER_TITLES):
        return Subject.FLOWS if has_flows else Subject.UNTOLD
    parts = words(text)
    lead = " ".join(parts if len(parts) <= WORDS_OF_A_TITLE else parts[:WORDS_OF_A_SUBJECT])
    is_other = mentions(lead, vocabulary.OTHER_TITLES) and not has_flows
    return Subject.OTHER if is_other else Subject.DOUBTFUL


def subject(table: Table) -> tuple[Subject, str]:
    """By the nearest title that tells, with that title. Headings that tell count for more."""
    corner = [table.sheet.text(table.area.top, table.area.left)] if table.columns else []
    for title in (*corner, *table.titles, table.sheet.name):
        found = subject_of(title)
        if found < Subject.UNTOLD and _is_headed_as_flows(table):
            break
        if found != Subject.UNTOLD:
            return found, title
    return Subject.UNTOLD, ""


def _is_headed_as_flows(table: Table) -> bool:
    if "from" not in table.roles:
        return not table.columns and not has_numbers_for_steps(table)
    amounts = table.roles.get("trips") or table.roles.get("quantity", [])
    return any(
        table.block.columns.strength(column) > WEAK
        and not mentions(table.heading(column), vocabulary.MAYBE_MONEY)
        for column in amounts
    )


def has_numbers_for_steps(table: Table) -> bool:
    """They may be machines. Beside routings that name theirs, they are the times of the steps."""
    return "step" in table.roles and table.block.columns.holds_numbers(table.roles["step"][0])
