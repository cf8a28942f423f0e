"""Which of a file's tables holds the flows, which the machines, and which anything else."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from enum import IntEnum
from itertools import islice

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.importing.containers.sheet import Sheet, quoted
from dcflp_gui.importing.sources import Source
from dcflp_gui.importing.tables import vocabulary
from dcflp_gui.importing.tables.charts import square_charts
from dcflp_gui.importing.tables.choices import (
    FROM_SIDES,
    SKIP,
    Choices,
    check_roles,
    column_choices,
)
from dcflp_gui.importing.tables.finding import as_list, find_tables
from dcflp_gui.importing.tables.headings import WEAK, mentions, phrase, phrases
from dcflp_gui.importing.tables.kinds.machine_list import listed_keys
from dcflp_gui.importing.tables.kinds.rules import rule_kind
from dcflp_gui.importing.tables.lists import Head, first_head
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.periods import SHEETS
from dcflp_gui.importing.tables.registry import FLOW_LISTS, KINDS, UNKNOWN
from dcflp_gui.importing.tables.table import Kind, Table
from solvers import InputError

_MACHINES = KINDS["machines"]
_HARMLESS = re.compile("|".join(rf"\b{each}\b" for each in phrases(vocabulary.HARMLESS_TITLES)))
# A longer text is a remark, unless it starts with its subject.
WORDS_OF_A_TITLE, WORDS_OF_A_SUBJECT = 6, 3


class Subject(IntEnum):
    """What a title says a table is about. A chart of distances looks just like one of flows."""

    OTHER = 0
    DOUBTFUL = 1
    UNTOLD = 2
    FLOWS = 3


def _subject_of(title: str) -> Subject:
    """Distances are something else, and "Flows and distances" may be either."""
    text = _HARMLESS.sub("", phrase(title))
    has_flows = mentions(text, vocabulary.FLOW_TITLES)
    if not mentions(text, vocabulary.OTHER_TITLES):
        return Subject.FLOWS if has_flows else Subject.UNTOLD
    parts = text.split()
    lead = " ".join(parts if len(parts) <= WORDS_OF_A_TITLE else parts[:WORDS_OF_A_SUBJECT])
    is_other = mentions(lead, vocabulary.OTHER_TITLES) and not has_flows
    return Subject.OTHER if is_other else Subject.DOUBTFUL


def subject(table: Table) -> tuple[Subject, str]:
    """By the nearest title that tells, with that title. Headings that tell count for more."""
    is_headed_as_flows = not table.across and not _has_numbers_for_steps(table)
    if "from" in table.roles:
        is_headed_as_flows = any(
            table.columns.strength(each) > WEAK
            and not mentions(table.heading(each), vocabulary.MAYBE_MONEY)
            for each in table.columns_of("trips", "quantity")
        )
    corner = [table.sheet.text(table.area.top, table.area.left)] if table.across else []
    for title in (*corner, *table.titles, table.sheet.name):
        found = _subject_of(title)
        if found < Subject.UNTOLD and is_headed_as_flows:
            break
        if found != Subject.UNTOLD:
            return found, title
    return Subject.UNTOLD, ""


def _has_numbers_for_steps(table: Table) -> bool:
    """They may be machines. Beside routings that name theirs, they are the times of the steps."""
    return "step" in table.roles and table.columns.holds_numbers(table.roles["step"][0])


def judge_title(table: Table, options: ImportOptions, feedback: Feedback) -> None:
    """Distances and costs are read as flows only if the user insists."""
    about, title = subject(table)
    if about == Subject.OTHER and not (options.table_kind or options.range or options.sheet):
        raise InputError(
            f"{table.place}: by its title, {quoted(title)}, this table holds no flows, and no "
            f"other was found. If it does hold them, say so with --table-kind {table.kind.name}"
        )
    stem = table.sheet.file.replace("\\", "/").rpartition("/")[2]
    if about == Subject.UNTOLD and table.across and _subject_of(stem) == Subject.OTHER:
        about, title = Subject.DOUBTFUL, stem.rpartition(".")[0] or stem
    if about <= Subject.DOUBTFUL:
        feedback.assume(
            f"The numbers under the title {quoted(title)} are taken for trips.",
            f"{table.place}: by its title, {quoted(title)}, this table may hold something else, "
            "but it is read as flows. Check that its numbers are trips.",
        )


def split_choices(text: str | None) -> tuple[Choices, Choices]:
    """What --columns says of the main table, and what of the machine list."""
    pairs = [pair for pair in column_choices(text) if pair not in FROM_SIDES]
    kinds = (*FLOW_LISTS, _MACHINES)
    roles = dict.fromkeys(role for kind in kinds for role in (*kind.roles, *kind.aliases))
    check_roles(pairs, [*roles, SKIP], "--columns")
    listing = set(_MACHINES.roles)
    if "length" in dict(pairs) and _have_roles([_MACHINES], pairs):
        listing |= {*_MACHINES.aliases}
    of_machines = [pair for pair in pairs if pair[0] in listing]
    return [pair for pair in pairs if pair not in of_machines], of_machines


def _have_roles(kinds: Iterable[Kind], choices: Choices) -> list[Kind]:
    roles = {role for role, _ in choices} - {SKIP}
    return [kind for kind in kinds if roles <= {*kind.roles, *kind.aliases}]


def holding(tables: Iterable[Table], what: str) -> list[Table]:
    """The tables whose kinds hold this."""
    return [table for table in tables if table.kind.holds == what]


def main_tables(source: Source, options: ImportOptions, feedback: Feedback) -> list[Table]:
    """The likeliest table, and any that are as likely. It may be of the kind `UNKNOWN`."""
    sheets = source.chosen_sheets(options.sheet, feedback)
    if key_of(options.demands_by or "") == SHEETS:
        shown = [sheet for sheet in sheets if sheet.name and not sheet.hidden]
        found = [each for sheet in shown for each in _likeliest(source, [sheet], options, feedback)]
        found = [each for each in holding(found, "flows") if subject(each)[0] > Subject.DOUBTFUL]
        if found:
            return [each for each in found if each.is_headed] or found
    return _likeliest(source, sheets, options, feedback)


def _likeliest(
    source: Source, sheets: list[Sheet], options: ImportOptions, feedback: Feedback
) -> list[Table]:
    if options.range is not None:
        # A range without a sheet is meant for the sheet that would have been read anyway.
        likeliest = [table.sheet for table in _best(source.tables(sheets, feedback))]
        likeliest += sorted(sheets, key=lambda sheet: (sheet.hidden, -_subject_of(sheet.name)))
        sheets = [likeliest[0].within(options.range)]
    found, kind = source.tables(sheets, feedback), KINDS.get(options.table_kind or "")
    choices, of_machines = split_choices(options.columns)
    if kind is KINDS["chart"]:
        charts = _best(each for each in found if each.kind is kind)
        return charts or _expected_charts(sheets, feedback)
    if kind or choices:
        return _as_told(sheets, found, kind, choices, feedback)
    tables = _best(found)
    if all(subject(table)[0] <= Subject.DOUBTFUL for table in tables):
        tables = _best([*tables, *_squares(sheets, found, expected=False)])
    if not tables and of_machines and not options.machines:
        return _as_told(sheets, found, _MACHINES, (), feedback)
    return tables or _without_flows(sheets, found, feedback)


def _without_flows(sheets: list[Sheet], found: list[Table], feedback: Feedback) -> list[Table]:
    """A list of machines, rules or products, unless an unknown list beside it may hold flows."""
    others = [sheet for sheet in sheets if all(each.sheet is not sheet for each in found)]
    unknown = _first_list([sheet for sheet in others if not sheet.hidden], feedback)
    if unknown and len(unknown[0].rows) > 1 and len(unknown[0].columns.titles) > 2:
        return unknown
    lists = [each for what in ("machines", "rules", "quantities") for each in holding(found, what)]
    return lists[:1] or unknown or _first_list(sheets, feedback)


def _as_told(
    sheets: list[Sheet], found: list[Table], kind: Kind | None, choices: Choices, feedback: Feedback
) -> list[Table]:
    """The likeliest lists with the user's kind and roles. The roles may show the kind."""
    own = [each for each in found if each.kind is kind]
    tables = _best(own) or own[:1] or _best(found) or found[:1] or _first_list(sheets, feedback)
    if kind is None:
        fitting = _have_roles(FLOW_LISTS, choices)
        kind = UNKNOWN if len(fitting) in (0, len(FLOW_LISTS)) else fitting[0]
        kind = next((each.kind for each in tables if each.kind in fitting), kind)
    if own and not choices:
        return tables
    return [as_list(each, kind, choices, feedback) for each in tables]


def _first_list(sheets: Iterable[Sheet], feedback: Feedback) -> list[Table]:
    """The first thing that looks like a list, whatever its headings, if there is one."""
    heads = filter(None, map(first_head, sorted(sheets, key=lambda sheet: sheet.hidden)))
    return [replace(head.table(UNKNOWN, feedback), is_headed=False) for head in islice(heads, 1)]


def _squares(sheets: Iterable[Sheet], found: Sequence[Table], *, expected: bool) -> list[Table]:
    return [
        square
        for sheet in sheets
        for square in square_charts(
            sheet, [each.area for each in found if each.sheet is sheet], expected=expected
        )
    ]


def _expected_charts(sheets: Sequence[Sheet], feedback: Feedback) -> list[Table]:
    bare = _squares(sheets, (), expected=True)
    squares = [each for each in bare if len(each.rows) == len(each.across)]
    found = (each for sheet in sheets for each in find_tables(sheet, feedback, expects_chart=True))
    return _best(squares or [each for each in found if each.kind is KINDS["chart"]] or bare)


def _best(tables: Iterable[Table]) -> list[Table]:
    def merit(table: Table) -> tuple[int, ...]:
        name = table.sheet.name
        most = Subject.DOUBTFUL if mentions(name, vocabulary.OUTDATED_TITLES) else Subject.UNTOLD
        return (
            min(subject(table)[0], most) if table.rows else -1,
            not table.sheet.hidden,
            not _has_numbers_for_steps(table),
            # A list of pairs with distances, or a work plan with no quantities, is no rival.
            bool(table.across or table.columns_of("trips", "quantity")),
            table.is_headed,
            _subject_of(name) == Subject.FLOWS or mentions(name, "from to"),
        )

    merits = {table: merit(table) for table in holding(tables, "flows")}
    best = max(merits.values(), default=None)
    return [table for table in merits if merits[table] == best]


def machine_tables(
    source: Source, main: Table | None, options: ImportOptions, feedback: Feedback
) -> list[Table]:
    """The tables that may be the machine list, the likeliest first.

    `main` is the table of flows, if that is in the same file.
    """
    choices = split_choices(options.columns)[1]
    is_told = bool(options.machines or options.machines_sheet or options.machines_range or choices)
    sheets = source.chosen_sheets(options.machines_sheet, feedback)
    sheets = sorted(sheets, key=lambda each: (not _is_titled_machines(each), each.hidden))
    if options.machines_range is not None:
        listing = [table.sheet for table in holding(source.tables(sheets, feedback), "machines")]
        sheets, main = [(listing or sheets)[0].within(options.machines_range)], None
    found = source.tables(sheets, feedback)
    tables = holding(found, "machines")
    taken = [
        each.sheet.title for each in (*found, main) if each and each.kind.holds != "quantities"
    ]
    for sheet in sheets:
        if sheet.title not in taken and (is_told or _is_titled_machines(sheet)):
            tables += [
                as_list(each, _MACHINES, (), feedback) for each in _first_list([sheet], feedback)
            ]
    if is_told and not tables:
        instead = f", but {found[0].kind.title}" if found else ""
        raise InputError(
            f"{source.name}: this holds no list of machines with their lengths{instead}"
        )
    return [as_list(tables[0], _MACHINES, choices, feedback)] if choices else tables


def _is_titled_machines(sheet: Sheet) -> bool:
    return mentions(sheet.name, vocabulary.MACHINE_TITLES)


def fitting_list(tables: Sequence[Table], wanted: Collection[str]) -> Table:
    """The machine list that has the most of the `wanted` names."""
    return max(tables, key=lambda table: len(listed_keys(table).intersection(wanted)))


def product_lists(
    source: Source, main: Table, options: ImportOptions, feedback: Feedback
) -> list[Table]:
    """The likeliest lists with the demand for each product, if the routings are to have one."""
    kind, flag = KINDS["products"], "--quantities-columns"
    choices = column_choices(options.quantities_columns, flag)
    check_roles(choices, [*kind.roles, *kind.aliases, SKIP], flag)
    is_told = options.quantities or options.quantities_sheet or choices
    if not is_told and "quantity" in main.roles:
        return []

    def rank(sheet: Sheet) -> tuple[bool, bool]:
        return sheet.hidden, not mentions(sheet.name, vocabulary.DEMAND_TITLES)

    sheets = source.chosen_sheets(options.quantities_sheet, feedback)
    found = [each for each in source.tables(sheets, feedback) if each.place != main.place]
    tables = [each for each in holding(found, kind.holds) if is_told or not _is_a_bom(each)]
    if key_of(options.demands_by or "") != SHEETS:
        tables = [each for each in tables if rank(each.sheet) == min(rank(t.sheet) for t in tables)]
    if tables and not choices:
        return tables
    others = sorted((each for each in sheets if each.title != main.sheet.title), key=rank)
    if is_told:
        tables = tables or found[:1] or _first_list(others or sheets, feedback)
    else:
        titled = _first_list([each for each in others if not rank(each)[1]], feedback)
        tables = [
            each for each in titled if any(map(each.columns.holds_numbers, each.columns.titles))
        ]
    return [as_list(each, kind, choices, feedback) for each in tables]


def _is_a_bom(table: Table) -> bool:
    """Whether it is a bill of materials, whose quantities are those in one assembly."""
    headings = map(phrase, table.columns.titles.values())
    has_parent = len(table.columns.titles) > 2 and not phrases(
        vocabulary.BILLS_OF_MATERIALS
    ).isdisjoint(headings)
    titles = (table.sheet.name, *table.titles)
    is_titled = any(mentions(title, vocabulary.BILLS_OF_MATERIALS) for title in titles)
    return (has_parent or is_titled) and not any(
        mentions(title, vocabulary.DEMAND_TITLES) for title in titles
    )


def own_rules(source: Source, feedback: Feedback) -> Table | None:
    """The table of rules in the file of the flows, if that has one with a rule that is known."""
    tables = holding(source.tables(source.sheets(feedback), feedback), "rules")
    return next((each for each in tables if any(map(rule_kind, each.texts("rule")))), None)


def side_table(source: Source, name: str, feedback: Feedback) -> Table:
    """The table of this kind, which the user says is there.

    Without its headings it is the first table, on a sheet of its name if there is one.
    """
    kind, sheets = KINDS[name], source.sheets(feedback)
    if tables := holding(source.tables(sheets, feedback), kind.holds):
        return tables[0]
    sheets = [sheet for sheet in sheets if mentions(sheet.name, name)] or sheets
    found = source.tables(sheets, feedback)
    if name == "rules" and (table := _unheaded_rules(sheets, feedback)):
        return as_list(table, kind, (), feedback)
    if found and (name == "rules" or found == holding(found, "flows")):
        raise InputError(f"{source.name}: this is {found[0].kind.title}, and not {kind.title}")
    if name == "rules" or not (tables := found or _first_list(sheets, feedback)):
        headings = ", ".join(role.replace("-", " ").capitalize() for role in kind.usual_order)
        raise InputError(f"{source.name}: this holds no {name}. Their columns are {headings}")
    return as_list(tables[0], kind, (), feedback)


def _unheaded_rules(sheets: Iterable[Sheet], feedback: Feedback) -> Table | None:
    for head in filter(None, map(first_head, sheets)):
        sheet, left = head.sheet, head.span[0]
        for row in (each for each in range(head.top + 30) if rule_kind(sheet.text(each, left))):
            header = row - 1 if sheet.cell(row - 1, left + 1) != "" else None
            own = Head(sheet, row if header is None else header, header, head.span)
            return own.table(UNKNOWN, feedback)
    return None
