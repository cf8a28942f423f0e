"""Which of a file's tables holds the flows, which the machines, and which anything else."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from dcflp_gui.files.feedback import Feedback, as_argument
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.importing.containers.sheet import Sheet, quoted
from dcflp_gui.importing.sources import Source
from dcflp_gui.importing.tables import vocabulary
from dcflp_gui.importing.tables.blocks import SAMPLE_ROWS, CellBlock, first_block
from dcflp_gui.importing.tables.choices import (
    FROM_SIDES,
    SKIP,
    Choices,
    check_roles,
    column_choices,
)
from dcflp_gui.importing.tables.fitting import (
    as_list,
    expected_charts,
    guess_tables,
    kinds_with,
    unnamed_charts,
)
from dcflp_gui.importing.tables.headings import mentions
from dcflp_gui.importing.tables.kinds.machine_list import listed_keys
from dcflp_gui.importing.tables.kinds.rules import rule_kind
from dcflp_gui.importing.tables.registry import KINDS
from dcflp_gui.importing.tables.table import Kind, Table
from dcflp_gui.importing.tables.titles import Subject, has_numbers_for_steps, subject, subject_of
from dcflp_gui.project.wording import names_text
from solvers import InputError

_FLOW_KINDS = [kind for kind in KINDS.values() if kind.holds == "flows"]
_MACHINES = KINDS["machines"]


class ColumnChoices(NamedTuple):
    """What --columns says of the main table, and of the machine list."""

    main: Choices
    machines: Choices


def split_choices(text: str | None) -> ColumnChoices:
    """Each role goes to the table that has it."""
    pairs = [pair for pair in column_choices(text) if pair not in FROM_SIDES]
    kinds = (*_FLOW_KINDS, _MACHINES)
    roles = dict.fromkeys(role for kind in kinds for role in (*kind.roles, *kind.aliases))
    check_roles(pairs, [*roles, SKIP], "--columns")
    listing = set(_MACHINES.roles)
    if "length" in dict(pairs) and kinds_with(pairs, [_MACHINES]):
        listing |= {*_MACHINES.aliases}
    return ColumnChoices(
        [pair for pair in pairs if pair[0] not in listing],
        [pair for pair in pairs if pair[0] in listing],
    )


def holding(tables: Iterable[Table], what: str) -> list[Table]:
    """The tables whose kinds hold this."""
    return [table for table in tables if table.kind.holds == what]


def main_tables(
    source: Source, options: ImportOptions, choices: Choices, feedback: Feedback
) -> list[Table]:
    """The likeliest table, and any that are as likely. None if nothing is recognised."""
    sheets = _within(source.chosen_sheets(options.sheet, feedback), options.range, source, feedback)
    found = source.tables(sheets, feedback)
    kind = KINDS.get(options.table_kind or "")
    if kind and kind.locate:
        return _best(found, [kind]) or _forced_charts(sheets, feedback)
    if kind and kind.holds != "flows" and (own := holding(found, kind.holds)):
        return own[:1]
    tables = _likeliest(sheets, found, [kind] if kind else _FLOW_KINDS, feedback)
    if not kind and not choices:
        return tables or holding(found, "machines")[:1] or holding(found, "rules")[:1]
    if tables and not choices:
        return tables
    return _as_told(tables or _best(found, _FLOW_KINDS) or found, sheets, kind, choices, feedback)


def _likeliest(
    sheets: Sequence[Sheet], found: Sequence[Table], kinds: Sequence[Kind], feedback: Feedback
) -> list[Table]:
    """By their headings, or else by what they hold."""
    tables = _best(found, kinds)
    if any(subject(table)[0] > Subject.DOUBTFUL for table in tables):
        return tables
    settled = {table.sheet for table in found if table.kind.holds != "quantities"}
    free = (sheet for sheet in sheets if sheet not in settled)
    return _best(
        [*tables, *(each for sheet in free for each in guess_tables(sheet, feedback))], kinds
    )


def _as_told(
    tables: Sequence[Table],
    sheets: Sequence[Sheet],
    kind: Kind | None,
    choices: Choices,
    feedback: Feedback,
) -> list[Table]:
    """The first table, or else the first block, with the user's kind and columns."""
    block = tables[0].block if tables else _first_block(sheets, feedback)
    if block is None:
        return []
    fitting = kinds_with(choices, _FLOW_KINDS)
    if kind is None and tables and tables[0].kind in fitting:
        kind = tables[0].kind
    if kind is None and len(fitting) in (0, len(kinds_with((), _FLOW_KINDS))):
        raise InputError(f"{block.sheet.title}: say which kind of table this is with --table-kind")
    return [as_list(replace(block, feedback=feedback), kind or fitting[0], choices, guessed=False)]


def _first_block(sheets: Iterable[Sheet], feedback: Feedback) -> CellBlock | None:
    shown = sorted(sheets, key=lambda sheet: sheet.hidden)
    return next(filter(None, (first_block(sheet, feedback) for sheet in shown)), None)


def _within(
    sheets: list[Sheet], cell_range: str | None, source: Source, feedback: Feedback
) -> list[Sheet]:
    """A range without a sheet is meant for the sheet that would have been read anyway."""
    if cell_range is None:
        return sheets
    likeliest = [table.sheet for table in _best(source.tables(sheets, feedback), _FLOW_KINDS)]
    likeliest += sorted(sheets, key=lambda sheet: (sheet.hidden, -subject_of(sheet.name)))
    return [likeliest[0].within(cell_range)] if likeliest else []


def _forced_charts(sheets: Sequence[Sheet], feedback: Feedback) -> list[Table]:
    bare = [table for sheet in sheets for table in unnamed_charts(sheet)]
    square = [table for table in bare if len(table.rows) == len(table.columns)]
    named = [table for sheet in sheets for table in expected_charts(sheet, feedback)]
    return _best(square or named or bare, _FLOW_KINDS)


def _best(tables: Sequence[Table], kinds: Sequence[Kind]) -> list[Table]:
    def merit(table: Table) -> tuple[int, ...]:
        # A list of pairs with distances, or a work plan without quantities, is no rival to flows.
        counted = bool(table.columns or table.roles.keys() & {"trips", "quantity"})
        about = min(subject(table)[0], Subject.UNTOLD) if table.rows else -1
        name = table.sheet.name
        is_titled = subject_of(name) == Subject.FLOWS or mentions(name, "from to")
        about = (
            min(about, Subject.DOUBTFUL) if mentions(name, vocabulary.OUTDATED_TITLES) else about
        )
        return (
            about,
            not table.sheet.hidden,
            not has_numbers_for_steps(table),
            counted,
            not table.guessed,
            is_titled,
        )

    merits = {table: merit(table) for table in tables if table.kind in kinds}
    best = max(merits.values(), default=None)
    return [table for table in merits if merits[table] == best]


def judge_title(table: Table, options: ImportOptions, feedback: Feedback) -> None:
    """Distances and costs are read as flows only if the user insists."""
    about, title = subject(table)
    if about == Subject.OTHER and not (options.table_kind or options.range or options.sheet):
        raise InputError(
            f"{table.place}: by its title, {quoted(title)}, this table holds no flows, and no "
            f"other was found. If it does hold them, say so with --table-kind {table.kind.name}"
        )
    stem = table.sheet.file.replace("\\", "/").rpartition("/")[2]
    if about == Subject.UNTOLD and table.columns and subject_of(stem) == Subject.OTHER:
        about, title = Subject.DOUBTFUL, stem.rpartition(".")[0] or stem
    if about <= Subject.DOUBTFUL:
        feedback.assume(
            f"The numbers under the title {quoted(title)} are taken for trips.",
            f"{table.place}: by its title, {quoted(title)}, this table may hold something else, "
            "but it is read as flows. Check that its numbers are trips.",
        )


def _places_text(tables: Sequence[Table]) -> str:
    return names_text(
        [
            f"{table.kind.title} in {table.area}"
            + "".join(f" under {quoted(title)}" for title in table.titles[:1])
            + (f" of sheet '{table.sheet.name}'" if table.sheet.name else "")
            for table in tables
        ]
    )


def rivalry(source: Source, tables: Sequence[Table]) -> InputError:
    """The refusal of a close call, with an option that settles it."""
    first = tables[0]
    neighbours = [table for table in tables[1:] if table.sheet is first.sheet]
    flags = (
        [f"--sheet {as_argument(first.sheet.name)}"] if len(neighbours) < len(tables) - 1 else []
    )
    if any(not table.area.overlaps(first.area) for table in neighbours):
        flags.append(f"--range {first.area}")
    if any(table.area.overlaps(first.area) for table in neighbours):
        flags.append(
            " or ".join(
                f"--table-kind {table.kind.name}"
                for table in tables
                if table.area.overlaps(first.area)
            )
        )
    return InputError(
        f"{source.name}: several tables could hold the flows, and they differ: "
        f"{_places_text(tables)}. Choose one, as with {' '.join(flags)}"
    )


def machine_tables(
    source: Source, main: Table | None, options: ImportOptions, choices: Choices, feedback: Feedback
) -> list[Table]:
    """The tables that may be the machine list, the likeliest first.

    `main` is the table of flows, if that is in the same file.
    """
    told = bool(options.machines or options.machines_sheet or options.machines_range or choices)
    sheets = _machine_sheets(source, options, feedback)
    found = source.tables(sheets, feedback)
    tables = holding(found, "machines")
    settled = {table.sheet for table in found if table.kind.holds != "quantities"}
    if main and not options.machines_range:
        settled |= {sheet for sheet in sheets if sheet.name == main.sheet.name}
    for sheet in sheets:
        tables += [] if sheet in settled else _unheaded_list(sheet, told, feedback)
    if told and not tables:
        instead = f", but {found[0].kind.title}" if found else ""
        raise InputError(
            f"{source.name}: this holds no list of machines with their lengths{instead}"
        )
    return [with_choices(tables[0], _MACHINES, choices, feedback)] if choices else tables


def with_choices(table: Table, kind: Kind, choices: Choices, feedback: Feedback) -> Table:
    """The table's block as this kind of list, with the columns that the user has chosen."""
    return as_list(replace(table.block, feedback=feedback), kind, choices, guessed=False)


def _machine_sheets(source: Source, options: ImportOptions, feedback: Feedback) -> list[Sheet]:
    sheets = source.chosen_sheets(options.machines_sheet, feedback)
    sheets = sorted(sheets, key=lambda each: (not _titled_machines(each), each.hidden))
    if options.machines_range is None:
        return sheets
    listing = [table.sheet for table in holding(source.tables(sheets, feedback), "machines")]
    return [each.within(options.machines_range) for each in (listing or sheets)[:1]]


def _unheaded_list(sheet: Sheet, told: bool, feedback: Feedback) -> list[Table]:
    if told or _titled_machines(sheet):
        block = first_block(sheet, feedback)
        return [as_list(block, _MACHINES)] if block else []
    return holding(guess_tables(sheet, feedback), "machines")


def _titled_machines(sheet: Sheet) -> bool:
    return mentions(sheet.name, vocabulary.MACHINE_TITLES)


def is_surely_a_list(table: Table) -> bool:
    """Whether it is the machine list even if it shares no name with the flows."""
    return not table.guessed or _titled_machines(table.sheet)


def fitting_list(tables: Sequence[Table], wanted: Collection[str]) -> tuple[Table, int]:
    """The list that has the most of the `wanted` names, and how many it has."""
    counts = [len(listed_keys(table).intersection(wanted)) for table in tables]
    return tables[counts.index(max(counts))], max(counts)


def required_list(
    sheets: Sequence[Sheet],
    found: Sequence[Table],
    kind: Kind,
    choices: Choices,
    feedback: Feedback,
) -> Table:
    """The list of this kind that the user says is there: by its headings, or the first table."""
    tables = holding(found, kind.holds)
    if tables and not choices:
        return tables[0]
    block = next((table.block for table in (*tables, *found)), _first_block(sheets, feedback))
    if block is None:
        raise InputError(f"{sheets[0].file}: {kind.title} was not found, as all cells are empty")
    return as_list(replace(block, feedback=feedback), kind, choices, guessed=False)


def product_list(
    source: Source, main: Table | None, options: ImportOptions, feedback: Feedback
) -> Table | None:
    """The list with the demand for each product, if the routings in `main` are to have one."""
    kind, flag = KINDS["products"], "--quantities-columns"
    choices = column_choices(options.quantities_columns, flag)
    check_roles(choices, [*kind.roles, *kind.aliases, SKIP], flag)
    told = options.quantities or options.quantities_sheet or choices
    if not told and main and "quantity" in main.roles:
        return None
    sheets = source.chosen_sheets(options.quantities_sheet, feedback)
    found, others = source.tables(sheets, feedback), sheets
    if main:
        found = [each for each in found if each.place != main.place]
        others = [each for each in sheets if each.title != main.sheet.title]
    tables = sorted(holding(found, kind.holds), key=lambda each: _demand_rank(each.sheet))
    if not told and not tables:
        return _titled_demand(others, feedback)
    return required_list(others or sheets, tables or found, kind, choices, feedback)


def _titled_demand(sheets: Sequence[Sheet], feedback: Feedback) -> Table | None:
    titled = [each for each in sheets if mentions(each.name, vocabulary.DEMAND_TITLES)]
    block = _first_block(titled, feedback)
    return as_list(block, KINDS["products"]) if block and block.columns.numbers() else None


def rival_product_lists(
    source: Source, chosen: Table, options: ImportOptions, feedback: Feedback
) -> list[Table]:
    """The `chosen` list of products, and those that are as likely."""
    sheets = source.chosen_sheets(options.quantities_sheet, feedback)
    tables = holding(source.tables(sheets, feedback), "quantities")
    return [each for each in tables if _demand_rank(each.sheet) == _demand_rank(chosen.sheet)]


def product_rivalry(source: Source, tables: Sequence[Table]) -> InputError:
    """The refusal of a close call between lists of products."""
    first, other = tables[:2]
    advice = f"Choose one, as with --quantities-sheet {as_argument(first.sheet.name)}"
    return InputError(
        f"{source.name}: several tables could hold the quantities: {_places_text(tables)}. "
        + ("Delete those that do not apply" if other.sheet is first.sheet else advice)
    )


def _demand_rank(sheet: Sheet) -> tuple[bool, bool]:
    return sheet.hidden, not mentions(sheet.name, vocabulary.DEMAND_TITLES)


def rules_table(source: Source, feedback: Feedback, *, required: bool) -> Table | None:
    """The table of rules. One that is not `required` must have a rule that is known."""
    sheets = source.sheets(feedback)
    found = source.tables(sheets, feedback)
    for table in holding(found, "rules"):
        if required or any(map(rule_kind, table.texts("rule"))):
            return table
    if not required:
        return None
    for sheet in sheets:
        if unheaded := _unheaded_rules(sheet, feedback):
            return unheaded
    held = f", but {found[0].kind.title}" if found else ""
    headings = ", ".join(map(quoted, ("Rule", "Machine", "Other", "Value")))
    raise InputError(f"{source.name}: this holds no rules{held}. Their columns are {headings}")


def _unheaded_rules(sheet: Sheet, feedback: Feedback) -> Table | None:
    block = first_block(sheet, feedback)
    for row in range(block.top + SAMPLE_ROWS) if block else ():
        if block and rule_kind(sheet.text(row, block.left)):
            header = row - 1 if sheet.cell(row - 1, block.left + 1) != "" else None
            own = replace(block, top=row if header is None else header, header=header)
            return as_list(own, KINDS["rules"])
    return None
