"""Which of a file's tables holds the flows, which the machines, and which anything else."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from enum import IntEnum
from itertools import islice
from pathlib import Path, PureWindowsPath
from typing import Any

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.importing.containers.sheet import Sheet, quoted
from dcflp_gui.importing.sources import Source, open_source
from dcflp_gui.importing.tables import vocabulary
from dcflp_gui.importing.tables.charts import square_charts
from dcflp_gui.importing.tables.choices import FROM_SIDES, SKIP, Choices, column_choices
from dcflp_gui.importing.tables.finding import as_list, find_tables
from dcflp_gui.importing.tables.headings import WEAK, mentions, phrase, phrases
from dcflp_gui.importing.tables.kinds.rules import rule_kind
from dcflp_gui.importing.tables.lists import Head, first_head
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.periods import SHEETS
from dcflp_gui.importing.tables.registry import FLOW_LISTS, KINDS, UNKNOWN
from dcflp_gui.importing.tables.table import Context, Kind, Table
from solvers import InputError

_MACHINES, _PLAIN_LISTS = KINDS["machines"], ("machines", "products")
_HARMLESS = re.compile("|".join(rf"\b{each}\b" for each in phrases(vocabulary.HARMLESS_TITLES)))
# A longer text is a remark, unless it starts with its subject.
WORDS_OF_A_TITLE, WORDS_OF_A_SUBJECT = 6, 3


class TitleSubject(IntEnum):
    """What a title says a table is about. A chart of distances looks just like one of flows."""

    OTHER = 0
    DOUBTFUL = 1
    UNTOLD = 2
    FLOWS = 3


def _subject_of(title: str) -> TitleSubject:
    """Distances are something else, and "Flows and distances" may be either."""
    text = _HARMLESS.sub("", phrase(title))
    has_flows = mentions(text, vocabulary.FLOW_TITLES)
    if not mentions(text, vocabulary.OTHER_TITLES):
        return TitleSubject.FLOWS if has_flows else TitleSubject.UNTOLD
    parts = text.split()
    lead = " ".join(parts if len(parts) <= WORDS_OF_A_TITLE else parts[:WORDS_OF_A_SUBJECT])
    is_other = mentions(lead, vocabulary.OTHER_TITLES) and not has_flows
    return TitleSubject.OTHER if is_other else TitleSubject.DOUBTFUL


def subject(table: Table) -> tuple[TitleSubject, str]:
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
        if found < TitleSubject.UNTOLD and is_headed_as_flows:
            break
        if found != TitleSubject.UNTOLD:
            return found, title
    return TitleSubject.UNTOLD, ""


def _has_numbers_for_steps(table: Table) -> bool:
    """They may be machines. Beside routings that name theirs, they are the times of the steps."""
    return "step" in table.roles and table.columns.holds_numbers(table.roles["step"][0])


def judge_title(table: Table) -> None:
    """Distances and costs are read as flows only if the user insists."""
    (about, title), options = subject(table), table.context.options
    if about == TitleSubject.OTHER and not (options.table_kind or options.range or options.sheet):
        doubt = f"by its title, {quoted(title)}, this table holds no flows, and no other was found"
        raise table.question(doubt, {"it does hold them": f"--table-kind {table.kind.name}"})
    stem = PureWindowsPath(table.sheet.file).stem
    if about == TitleSubject.UNTOLD and table.across and _subject_of(stem) == TitleSubject.OTHER:
        about, title = TitleSubject.DOUBTFUL, stem
    if about <= TitleSubject.DOUBTFUL:
        guess = f"the table {quoted(title)} may hold something else, and is read as flows"
        table.assume(guess, "Check that its numbers are trips.")


def split_choices(text: str | None) -> tuple[Choices, Choices]:
    """What --columns says of the main table, and what of the machine list."""
    pairs = [pair for pair in column_choices(text) if pair not in FROM_SIDES]
    kinds = (*FLOW_LISTS, _MACHINES)
    roles = dict.fromkeys(role for kind in kinds for role in (*kind.roles, *kind.aliases))
    for role in (role for role, _ in pairs if role not in (*roles, SKIP)):
        raise InputError(f"--columns has the role '{role}'. There are: {', '.join(roles)}, {SKIP}")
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
        found = [
            each for each in holding(found, "flows") if subject(each)[0] > TitleSubject.DOUBTFUL
        ]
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
    if all(subject(table)[0] <= TitleSubject.DOUBTFUL for table in tables):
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
        most = (
            TitleSubject.DOUBTFUL
            if mentions(name, vocabulary.OUTDATED_TITLES)
            else TitleSubject.UNTOLD
        )
        return (
            min(subject(table)[0], most) if table.rows else -1,
            not table.sheet.hidden,
            not _has_numbers_for_steps(table),
            # A list of pairs with distances, or a work plan with no quantities, is no rival.
            bool(table.across or table.columns_of("trips", "quantity")),
            table.is_headed,
            _subject_of(name) == TitleSubject.FLOWS or mentions(name, "from to"),
        )

    merits = {table: merit(table) for table in holding(tables, "flows")}
    best = max(merits.values(), default=None)
    return [table for table in merits if merits[table] == best]


def other_tables(
    source: Source,
    name: str,
    feedback: Feedback,
    *,
    main: Table | None = None,
    is_told: bool = True,
    sheet: str | None = None,
    cells: str | None = None,
) -> list[Table]:
    """The tables of this kind beside the `main` one, the likeliest first.

    If no headings show one, it is the first list on a sheet of its name. If the program `is_told`
    that there is one, any sheet will do.
    """
    kind = KINDS[name]
    sheets = sorted(source.chosen_sheets(sheet, feedback), key=lambda each: _rank(kind, each))
    if cells is not None:
        listing = [each.sheet for each in holding(source.tables(sheets, feedback), kind.holds)]
        sheets, main = [(listing or sheets)[0].within(cells)], None
    found = [
        each for each in source.tables(sheets, feedback) if not main or each.place != main.place
    ]
    tables = holding(found, kind.holds)
    if not tables:
        named = [each for each in sheets if mentions(each.name, kind.sheet_names)]
        sheets = named or (sheets if is_told else [])
        taken = {each.sheet.title for each in (*found, main) if each}
        # The headings of machines and of products may be those of any other table too.
        alike = [
            each
            for each in (found if is_told else ())
            if each.sheet in sheets and (each.kind.name in _PLAIN_LISTS or kind.has_products)
        ]
        free = [each for each in sheets if each.title not in taken]
        lists = (
            _first_rules(free, feedback)
            if name == "rules"
            else alike or _first_list(free, feedback)
        )
        tables = [as_list(each, kind, (), feedback) for each in lists[:1]]
    if is_told and not tables:
        headings = ", ".join(role.replace("-", " ").capitalize() for role in kind.usual_order)
        cause = f"It is {found[0].kind.title}, and not {kind.title}" if found else ""
        cause = cause or f"Its columns would be {headings}"
        raise InputError(f"{source.name}: this holds no list of {name}. {cause}")
    return tables


def _rank(kind: Kind, sheet: Sheet) -> tuple[bool, bool]:
    return sheet.hidden, not mentions(sheet.name, kind.sheet_names)


def _first_rules(sheets: Iterable[Sheet], feedback: Feedback) -> list[Table]:
    """Without headings, the rules start with the first word for one."""
    for head in filter(None, map(first_head, sheets)):
        sheet, left = head.sheet, head.span[0]
        for row in (each for each in range(head.top + 30) if rule_kind(sheet.text(each, left))):
            header = row - 1 if sheet.cell(row - 1, left + 1) != "" else None
            own = Head(sheet, row if header is None else header, header, head.span)
            return [own.table(UNKNOWN, feedback)]
    return []


def machine_lists(
    source: Source, main: Table | None, options: ImportOptions, feedback: Feedback
) -> list[Table]:
    """The tables that may be the machine list. `main` is that of the flows, if in the same file."""
    sheet, cells = options.machines_sheet, options.machines_range
    choices = split_choices(options.columns)[1]
    is_told = bool(options.machines or sheet or cells or choices)
    told = {"sheet": sheet, "cells": cells}
    tables = other_tables(source, "machines", feedback, main=main, is_told=is_told, **told)
    return [as_list(tables[0], _MACHINES, choices, feedback)] if choices else tables


def product_lists(
    source: Source, main: Table, options: ImportOptions, feedback: Feedback
) -> list[Table]:
    """The likeliest lists with the demand for each product, if the routings are to have one."""
    sheet, kind = options.quantities_sheet, KINDS["products"]
    is_told = bool(options.quantities or sheet or options.quantities_columns)
    if not is_told and "quantity" in main.roles:
        return []
    tables = other_tables(source, kind.name, feedback, main=main, is_told=is_told, sheet=sheet)
    tables = [each for each in tables if is_told or _may_be_a_demand(each)]
    if key_of(options.demands_by or "") != SHEETS:
        tables = [
            each for each in tables if _rank(kind, each.sheet) == _rank(kind, tables[0].sheet)
        ]
    return with_quantity_choices(tables, options, feedback)


def with_quantity_choices(
    tables: list[Table], options: ImportOptions, feedback: Feedback
) -> list[Table]:
    """These lists of products, with the roles that --quantities-columns gives."""
    choices = column_choices(options.quantities_columns, "--quantities-columns")
    return [as_list(each, each.kind, choices, feedback) if choices else each for each in tables]


def _may_be_a_demand(table: Table) -> bool:
    """It has numbers, and is no bill of materials, whose quantities are those in one assembly."""
    headings, titles = table.columns.titles, (table.sheet.name, *table.titles)
    parents = phrases(vocabulary.BILLS_OF_MATERIALS).intersection(map(phrase, headings.values()))
    is_titled = any(mentions(title, vocabulary.BILLS_OF_MATERIALS) for title in titles)
    is_demand = any(mentions(title, vocabulary.DEMAND_TITLES) for title in titles)
    has_numbers = table.is_headed or any(map(table.columns.holds_numbers, headings))
    return has_numbers and (is_demand or not (is_titled or (parents and len(headings) > 2)))


def own_rules(source: Source, feedback: Feedback) -> Table | None:
    """The table of rules in the file of the flows, if that has one with a rule that is known."""
    tables = holding(source.tables(source.sheets(feedback), feedback), "rules")
    return next((each for each in tables if any(map(rule_kind, each.texts("rule")))), None)


def read_side_table(path: Path, name: str, context: Context) -> Any:
    """What the table of this kind holds, which the user says is in this file."""
    source = open_source(path, context.options.encoding, context.feedback)
    source.tell_of_encoding(context.feedback)
    return other_tables(source, name, context.feedback)[0].read(context)
