"""Lists whose headings are missing or unknown, recognised by what their columns hold."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, islice
from statistics import median_low

from dcflp_gui.files.containers.sheet import Area, Cell, Sheet, filled, text_of
from dcflp_gui.files.reading import Reading
from dcflp_gui.files.tables.column_roles import (
    SKIP,
    Choices,
    Roles,
    Samples,
    chosen_columns,
    holds_routes,
    kind_of,
    roles_of,
)
from dcflp_gui.files.tables.headings import heading
from dcflp_gui.files.tables.list_finding import (
    SAMPLE_ROWS,
    first_record,
    rows_with_content,
    samples_below,
    with_records,
)
from dcflp_gui.files.tables.numbers import is_blank, is_number, mostly_numbers
from dcflp_gui.files.tables.roster import key_of
from dcflp_gui.files.tables.table import KIND_NAMES, ROLES_OF_KIND, Table
from solvers import InputError

# In a long list of moves between many machines, the two ends share names only further down.
ROWS_COMPARED = 500
# Length, width and height. Names beside more numbers than that are no machine list.
MOST_DIMENSIONS = 3


def first_block(sheet: Sheet) -> Table | None:
    """The first thing on the sheet that is as wide as a table, of no kind yet."""
    rows = list(islice(rows_with_content(sheet, 0, 0, sheet.width), SAMPLE_ROWS))
    if not rows:
        return None
    counts = {row: len(filled(sheet.rows[row])) for row in rows}
    # A title has one cell and a detail such as "Date, 1 May" two. Most tables have more.
    usual = min(max(2, median_low(counts.values())), 3, max(counts.values()))
    top = next(row for row in rows if counts[row] >= usual)
    used = [column for row in rows if row >= top for column in filled(sheet.rows[row])]
    area = Area(top, min(used), rows[-1], max(used))
    below = samples_below(sheet, top + 1, area.left, area.right)
    names = {key_of(cell) for cells in below.values() for cell in cells if not is_number(cell)}
    first = {column: sheet.cell(top, column) for column in below}
    titled = [cell for cell in first.values() if not is_blank(cell) and not is_number(cell)]
    over_numbers = any(
        first[column] in titled and mostly_numbers(below[column]) for column in below
    )
    worded = any(heading(cell).role not in ("", "step") for cell in titled)
    no_number = not any(map(is_number, first.values()))
    headed = (over_numbers or (worded and no_number)) and names.isdisjoint(map(key_of, titled))
    return Table(sheet, "", area, top if headed else None, (), guessed=True)


def guessed_list(sheet: Sheet, reading: Reading) -> Table | None:
    block = first_block(sheet)
    if block is None:
        return None
    samples = _samples(block)
    texts, numbers = _text_columns(samples), _number_columns(samples)
    if _route_columns(samples) or (len(_machine_columns(block, texts)) > 2 and numbers):
        kind = "routings"
    elif len(_machine_columns(block, texts)) == 2 and numbers:
        kind = "moves"
    elif texts and 0 < len(numbers) <= MOST_DIMENSIONS:
        kind = "machines"
    else:
        return None
    return as_kind(block, kind, (), reading)


def as_kind(table: Table, kind: str, choices: Choices, reading: Reading) -> Table:
    """The table as this kind of list: roles from the user, then headings, then content."""
    samples = _samples(table)
    titles = {column: table.heading(column) for column in samples}
    chosen: Roles = {}
    for role, choice in choices:
        chosen.setdefault(role, []).extend(chosen_columns(choice, titles, table.place))
    taken = {column for columns in chosen.values() for column in columns}
    kind = kind or _kind_for(chosen) or table.kind or kind_of(titles)
    if kind not in ROLES_OF_KIND:
        raise InputError(f"{table.place}: say which kind of table this is with --table-kind")
    if kind == "machines" and "machine" in chosen:
        chosen["name"] = chosen.pop("machine")
    if kind == "routings" and "trips" in chosen:
        chosen["quantity"] = chosen.pop("trips")
    if stray := chosen.keys() - {SKIP, *ROLES_OF_KIND[kind]}:
        raise InputError(f"{table.place}: {KIND_NAMES[kind]} has no column for '{stray.pop()}'")
    free = {column: title for column, title in titles.items() if column not in taken}
    roles = roles_of(kind, free, samples)
    for rivals in (("step", "route", "machine"), ("trips", "quantity")):
        if chosen.keys() & set(rivals):
            roles = {role: columns for role, columns in roles.items() if role not in rivals}
    roles |= chosen
    guesses = _guesses(table, kind, roles, samples)
    outline = replace(table, kind=kind, columns=(), labels=None, remarks=())
    if guesses:
        outline = replace(outline, remarks=("some columns are known only by what they hold",))
    return with_records(outline, roles | guesses, reading)


def unclaimed_numbers(table: Table) -> list[int]:
    """The columns of numbers that have no role, and that do not just count the rows."""
    claimed = {column for columns in table.roles.values() for column in columns}
    return [column for column in _number_columns(_samples(table)) if column not in claimed]


def unexplained_numbers(table: Table) -> list[int]:
    """Those of them whose headings say nothing, or only the year."""
    titles = {column: table.heading(column) for column in unclaimed_numbers(table)}
    return [
        column
        for column, title in titles.items()
        if heading(title).role in ("", "from", "to") or re.fullmatch(r"20\d\d", title)
    ]


def _kind_for(chosen: Roles) -> str:
    if chosen.keys() & {"from", "to"}:
        return "moves"
    if chosen.keys() & {"name", "length"}:
        return "machines"
    return "routings" if chosen.keys() & {"step", "route", "operation", "machine"} else ""


def _guesses(table: Table, kind: str, roles: Roles, samples: Samples) -> Roles:
    """Columns for the roles that no heading has claimed and that the kind cannot do without."""
    claimed = {column for columns in roles.values() for column in columns}
    free = {column: cells for column, cells in samples.items() if column not in claimed}
    texts = _text_columns(free)
    used = [column for column, cells in free.items() if filled(cells)]
    if kind == "moves":
        missing = [role for role in ("from", "to") if role not in roles]
        ends = _machine_columns(table, texts) or (texts if len(texts) >= len(missing) else used)
        return {role: [column] for role, column in zip(missing, ends, strict=False)}
    if kind == "machines":
        return {} if "name" in roles or not used else {"name": (texts or used)[:1]}
    if kind == "rules":
        missing = [role for role in ("rule", "machine", "other", "value") if role not in roles]
        columns = [column for column in free if table.header is None or column in used]
        if table.header is None and len(columns) == 3 and not texts[2:]:
            missing.remove("other")
        return {role: [column] for role, column in zip(missing, columns, strict=False)}
    guesses: Roles = {}
    if not roles.keys() & {"step", "route", "machine"}:
        steps = _machine_columns(table, texts)
        if routes := _route_columns(free):
            guesses["route"] = routes[:1]
        elif steps:
            # The first step may hold a machine that nothing comes back to.
            first = steps[0] - (steps[0] - 1 in texts[1:])
            others = [each for each in _number_columns(free) if not _is_padding(free[each])]
            guesses["step"] = [each for each in free if each >= first and each not in others]
    others = [column for column in texts if all(column not in each for each in guesses.values())]
    if "product" not in roles and others and guesses:
        guesses["product"] = others[:1]
    return guesses


def _is_padding(cells: Sequence[Cell]) -> bool:
    """A late step, in which most routes have ended with a zero."""
    return all(cell in (0, "0") for cell in cells if is_number(cell))


def _samples(table: Table) -> Samples:
    sheet, (top, left, _, right) = table.sheet, table.area
    first = top if table.header is None else first_record(sheet, table.header, left, right)
    return samples_below(sheet, first, left, right)


def _text_columns(samples: Samples) -> list[int]:
    def is_text(cells: Sequence[Cell]) -> bool:
        # Routes may be filled up with zeros.
        written = [cell for cell in cells if cell not in (0, "0") and not is_blank(cell)]
        return bool(written) and not mostly_numbers(written)

    return [column for column, cells in samples.items() if is_text(cells)]


def _number_columns(samples: Samples) -> list[int]:
    def counts_rows(column: int) -> bool:
        texts = list(map(text_of, samples[column]))
        return len(texts) > 2 and texts == [str(row + 1) for row in range(len(texts))]

    numbers = [column for column, cells in samples.items() if mostly_numbers(cells)]
    return [column for column in numbers if column > min(samples) or not counts_rows(column)]


def _route_columns(samples: Samples) -> list[int]:
    return [column for column, cells in samples.items() if holds_routes(cells)]


def _machine_columns(table: Table, texts: Sequence[int]) -> list[int]:
    """The columns that have names in common with another, in different rows."""
    sheet, top = table.sheet, table.area.top
    rows = range(top, min(top + ROWS_COMPARED, len(sheet.rows)))
    keys = {column: list(map(key_of, sheet.column(column, rows))) for column in texts[:SAMPLE_ROWS]}
    sharing: set[int] = set()
    for first, second in combinations(keys, 2):
        differing = [
            pair for pair in zip(keys[first], keys[second], strict=True) if pair[0] != pair[1]
        ]
        shared = {pair[0] for pair in differing} & {pair[1] for pair in differing}
        if not all(map(is_blank, shared)):
            sharing |= {first, second}
    return sorted(sharing)
