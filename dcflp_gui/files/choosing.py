"""Which of a file's tables holds the flows, which the machines, and which the rules."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from dcflp_gui.files.containers.sheet import Sheet, quoted, text_of
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.files.reading import Reading
from dcflp_gui.files.sources import Source
from dcflp_gui.files.tables import vocabulary
from dcflp_gui.files.tables.bare_chart import bare_chart
from dcflp_gui.files.tables.column_roles import Choices
from dcflp_gui.files.tables.finding import find_tables, guess_table
from dcflp_gui.files.tables.guessing import as_kind, first_block
from dcflp_gui.files.tables.headings import mentions
from dcflp_gui.files.tables.machine_list import listed_keys
from dcflp_gui.files.tables.rules import rule_kind
from dcflp_gui.files.tables.sideways_list import sideways_keys, sideways_list
from dcflp_gui.files.tables.table import FLOW_KINDS, KIND_NAMES, Table
from dcflp_gui.project.wording import names_text
from solvers import InputError

# A title stands no further above its table than this.
TITLE_ROWS = 2


def main_tables(
    source: Source, options: ImportOptions, choices: Choices, reading: Reading
) -> list[Table]:
    """The likeliest table, and any that are as likely. None if nothing is recognised."""
    sheets = _within(source.chosen_sheets(options.sheet, reading), options.range, source, reading)
    kind = options.table_kind
    found = [table for sheet in sheets for table in source.tables(sheet, reading)]
    if kind == "chart":
        return _best(found, (kind,)) or _forced_charts(sheets, reading)
    tables = _best(found, (kind,) if kind else FLOW_KINDS)
    if all(map(is_about_something_else, tables)):
        settled = {table.sheet for table in found if table.kind != "products"}
        guesses = [guess_table(sheet, reading) for sheet in sheets if sheet not in settled]
        guessed = [table for table in guesses if table is not None]
        tables = _best(tables + guessed, (kind,) if kind else FLOW_KINDS)
        if not tables and not kind and not choices:
            return _best(found, ("machines",))[:1] or _best(found, ("rules",))[:1]
    if not tables and (kind or choices):
        blocks = [block for sheet in sheets if (block := first_block(sheet))]
        tables = (
            _best(found, (*FLOW_KINDS, "products"))
            or _best(found, ("machines",))
            or _best(blocks, ("",))
        )[:1]
    if choices or (kind and tables and tables[0].kind != kind):
        return [as_kind(table, kind or "", choices, reading) for table in tables[:1]]
    return tables


def _within(
    sheets: list[Sheet], cell_range: str | None, source: Source, reading: Reading
) -> list[Sheet]:
    """A range without a sheet is meant for the sheet that would have been read anyway."""
    if cell_range is None:
        return sheets
    found = [table for sheet in sheets for table in source.tables(sheet, reading)]
    likeliest = [table.sheet for table in _best(found, FLOW_KINDS)]
    likeliest += sorted(sheets, key=lambda sheet: -_sheet_merit(sheet))
    return [likeliest[0].within(cell_range)] if likeliest else []


def _forced_charts(sheets: Sequence[Sheet], reading: Reading) -> list[Table]:
    bare = [table for sheet in sheets if (table := bare_chart(sheet))]
    square = [table for table in bare if len(table.rows) == len(table.columns)]
    named = [
        table for sheet in sheets for table in find_tables(sheet, reading, chart_expected=True)
    ]
    return _best(square, ("chart",)) or _best(named, ("chart",)) or _best(bare, ("chart",))


def _sheet_merit(sheet: Sheet) -> int:
    other = mentions(sheet.name, vocabulary.OTHER_TITLES)
    return mentions(sheet.name, vocabulary.FLOW_TITLES) - 3 * other - 2 * sheet.hidden


def is_about_something_else(table: Table) -> bool:
    """A chart of distances or of costs looks just like one of flows, but for its title."""
    sheet, (top, left, _, right) = table.sheet, table.area
    above = range(max(top - TITLE_ROWS, 0), top)
    cells = [cell for row in above for cell in sheet.rows[row][max(left - 1, 0) : right + 1]]
    corner = sheet.text(top, left) if table.kind == "chart" else ""
    title = " ".join([*(text_of(cell) for cell in cells if isinstance(cell, str)), corner])
    return mentions(title, vocabulary.OTHER_TITLES) or mentions(sheet.name, vocabulary.OTHER_TITLES)


def _best(tables: Sequence[Table], kinds: Collection[str | None]) -> list[Table]:
    def merit(table: Table) -> tuple[bool, bool, bool, bool]:
        # A list of pairs with distances, or a work plan without quantities, is no rival to flows.
        counted = table.kind == "chart" or bool(table.roles.keys() & {"trips", "quantity"})
        wanted = bool(table.rows) and not is_about_something_else(table)
        return wanted, not table.sheet.hidden, counted, not table.guessed

    fitting = [table for table in tables if table.kind in kinds]
    best = max(map(merit, fitting), default=None)
    alike = [table for table in fitting if merit(table) == best]
    titled = [table for table in alike if _sheet_merit(table.sheet) > 0]
    return titled or alike


def rivalry(source: Source, tables: Sequence[Table]) -> InputError:
    places = [
        f"{KIND_NAMES[table.kind]} in {table.area}"
        + (f" of sheet '{table.sheet.name}'" if table.sheet.name else "")
        for table in tables
    ]
    option = "--sheet" if len({table.sheet for table in tables}) > 1 else "--range"
    return InputError(
        f"{source.name}: several tables could hold the flows, and they differ: "
        f"{names_text(places)}. Choose one with {option}"
    )


def machine_tables(
    source: Source, main: Table | None, options: ImportOptions, choices: Choices, reading: Reading
) -> list[Table]:
    """The tables that may be the machine list, the likeliest first.

    `main` is the table of flows, if that is in the same file.
    """
    told = bool(options.machines or options.machines_sheet or options.machines_range or choices)
    sheets = source.chosen_sheets(options.machines_sheet, reading)
    sheets = sorted(sheets, key=lambda each: (not _titled_machines(each), each.hidden))
    if options.machines_range is not None:
        listing = [
            each
            for each in sheets
            if any(table.kind == "machines" for table in source.tables(each, reading))
        ]
        sheets = [each.within(options.machines_range) for each in (listing or sheets)[:1]]
    found = {sheet: source.tables(sheet, reading) for sheet in sheets}
    tables = [table for each in found.values() for table in each if table.kind == "machines"]
    for sheet in sheets:
        taken = any(table.kind != "products" for table in found[sheet])
        holds_flows = (
            main is not None and sheet.name == main.sheet.name and not options.machines_range
        )
        if taken or holds_flows:
            continue
        if sideways := sideways_list(sheet):
            tables.append(sideways)
        elif block := first_block(sheet):
            guess = guess_table(sheet, reading)
            if told or _titled_machines(sheet) or (guess and guess.kind == "machines"):
                tables.append(as_kind(block, "machines", (), reading))
    if told and not tables:
        held = [KIND_NAMES[table.kind] for each in found.values() for table in each]
        instead = f", but {held[0]}" if held else ""
        raise InputError(
            f"{source.name}: this holds no list of machines with their lengths{instead}"
        )
    return [as_kind(tables[0], "machines", choices, reading)] if choices else tables


def _titled_machines(sheet: Sheet) -> bool:
    return mentions(sheet.name, vocabulary.MACHINE_TITLES)


def is_surely_a_list(table: Table) -> bool:
    """Whether it is the machine list even if it shares no name with the flows."""
    return not table.guessed or _titled_machines(table.sheet)


def machine_keys(table: Table) -> set[str]:
    return sideways_keys(table) if table.columns else listed_keys(table)


def fitting_list(tables: Sequence[Table], wanted: Collection[str]) -> tuple[Table, int]:
    """The list that has the most of the `wanted` names, and how many it has."""
    counts = [len(machine_keys(table).intersection(wanted)) for table in tables]
    return tables[counts.index(max(counts))], max(counts)


def rules_table(source: Source, reading: Reading, *, required: bool) -> Table | None:
    sheets = source.sheets(reading)
    found = [table for sheet in sheets for table in source.tables(sheet, reading)]
    for table in found:
        if table.kind == "rules" and (required or any(map(rule_kind, table.texts("rule")))):
            return table
    if not required:
        return None
    for block in filter(None, map(first_block, sheets)):
        # Without the usual headings, the columns must be in the usual order.
        for row in range(block.area.bottom + 1):
            if rule_kind(block.sheet.text(row, block.area.left)):
                return _unheaded_rules(block, row, reading)
    held = f", but {KIND_NAMES[found[0].kind]}" if found else ""
    headings = ", ".join(map(quoted, ("Rule", "Machine", "Other", "Value")))
    raise InputError(f"{source.name}: this holds no rules{held}. Their columns are {headings}")


def _unheaded_rules(block: Table, first: int, reading: Reading) -> Table:
    sheet, area = block.sheet, block.area
    has_header = first > 0 and sheet.cell(first - 1, area.left + 1) != ""
    top = first - has_header
    outline = replace(block, header=top if has_header else None, area=area._replace(top=top))
    return as_kind(outline, "rules", (), reading)
