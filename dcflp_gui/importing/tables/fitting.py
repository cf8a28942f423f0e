"""Which kind of table each block of a sheet is, and which of its columns plays which role."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.importing.containers.delimited import CLEARLY_A_TABLE
from dcflp_gui.importing.containers.sheet import Area, Sheet, column_letters
from dcflp_gui.importing.tables.blocks import CellBlock, cut, first_block, runs
from dcflp_gui.importing.tables.charts.bare import bare_charts
from dcflp_gui.importing.tables.charts.named import named_chart
from dcflp_gui.importing.tables.choices import SKIP, Choices, chosen_columns
from dcflp_gui.importing.tables.columns import Columns, Roles
from dcflp_gui.importing.tables.numbers import is_blank, is_number
from dcflp_gui.importing.tables.registry import KINDS
from dcflp_gui.importing.tables.table import Cross, Fit, Kind, Table
from solvers import InputError

# Choosing a column for one of these takes the others of its group out of use.
_EXCLUSIVE_ROLES = (("step", "route", "machine"), ("trips", "quantity"))

_Match = tuple[Fit, Kind, CellBlock, Cross | None]


def find_tables(sheet: Sheet, feedback: Feedback) -> list[Table]:
    """The tables that show what they are by their headings or names.

    A block that fits two kinds equally well is given as both: that is a close call.
    """
    tables: list[Table] = []
    taken: list[Area] = []
    for block in cut(sheet, taken, feedback):
        for table in _tables_in(block):
            tables.append(table)
            taken.append(table.area)
    return tables


def _tables_in(block: CellBlock) -> list[Table]:
    """The tables that start in the block's row, side by side."""
    matches = _best_matches(block)
    if not matches or matches[0][3] is None:
        parts = _parts(block)
        matches = [each for part in parts for each in _best_matches(part)] if parts[1:] else matches
        return list(map(_table, matches))
    first = _table(matches[0])
    rest = [column for column in block.starts if not first.area.holds(block.top, column)]
    beside = _tables_in(block.narrowed(rest)) if 0 < len(rest) < len(block.starts) else []
    return [first, *(table for table in beside if not table.area.overlaps(first.area))]


def _parts(block: CellBlock) -> list[CellBlock]:
    """An empty column parts two tables only if each side is one."""

    def stands_alone(columns: list[int]) -> bool:
        matches = _best_matches(block.narrowed(columns, columns[-1]))
        return bool(matches) and matches[0][1].holds != "quantities"

    first, *others = runs(block.starts)
    groups = [first]
    for run in others if block.has_known_heading else ():
        if len(run) > 1 and stands_alone(run) and stands_alone(groups[-1]):
            groups.append(run)
        else:
            groups[-1] = groups[-1] + run
    limits = [*(group[0] - 2 for group in groups[1:]), None]
    return list(map(block.narrowed, groups, limits)) if groups[1:] else [block]


def _best_matches(block: CellBlock) -> list[_Match]:
    """The kind that fits best, and its rivals that fit as well."""
    matches = [
        (located[0], kind, block, located[1])
        for kind in KINDS.values()
        if kind.locate and (located := kind.locate(block))
    ]
    is_settled = any(fit == Fit.CERTAIN for fit, *_ in matches)
    candidates: list[_Match] = [*matches, *(() if is_settled else _list_matches(block))]
    best = max((fit for fit, *_ in candidates), default=Fit.NONE)
    tied = [match for match in candidates if match[0] == best]
    return [match for match in tied if match[1].holds == tied[0][1].holds]


def _list_matches(block: CellBlock) -> list[_Match]:
    for headed in filter(None, (block.with_second_row(), block)):
        if headed.has_known_heading and not _is_a_detail(headed):
            lists = (kind for kind in KINDS.values() if kind.locate is None)
            fits = [(_fit(kind, headed.columns), kind) for kind in lists]
            if matches := [(fit, kind, headed, None) for fit, kind in fits if fit]:
                return list(matches)
    return []


def _is_a_detail(block: CellBlock) -> bool:
    """Such as "From:", a date, "To:", a date."""
    labels = [str(title).endswith(":") for title in block.headings.values() if title != ""]
    return labels[:2] == [True, False] and not any(labels[1::2])


def _fit(kind: Kind, columns: Columns) -> Fit:
    if kind.fit:
        return kind.fit(columns)
    return Fit.CLEAR if _assigned(kind, columns).keys() >= set(kind.needs) else Fit.NONE


def _assigned(kind: Kind, columns: Columns) -> Roles:
    if kind.assign:
        return {role: each for role, each in kind.assign(columns).items() if each}
    roles: Roles = {}
    for role in kind.roles:
        free = columns.without(roles)
        if found := free.best(role) or free.listed_as(role):
            roles[role] = found
    return roles


def _table(match: _Match) -> Table:
    _, kind, block, cross = match
    if cross is None:
        return _list(block, kind, _assigned(kind, block.columns))
    return _cross_table(block, kind, cross)


def _cross_table(block: CellBlock, kind: Kind, cross: Cross) -> Table:
    area, header, rows = cross.area, cross.header, cross.rows
    own = replace(block, top=area.top, header=header, left=area.left, right=area.right)
    return Table(own, kind, area, header, rows, {}, cross.columns, cross.labels, cross.guessed)


def _list(block: CellBlock, kind: Kind, roles: Roles) -> Table:
    """Rows that have nothing in any of the columns that are read are no records."""
    sheet, rows = block.sheet, block.body.rows
    used = sorted({column for role in kind.roles for column in roles.get(role, ())})
    if used and "" in (first := sheet.column(used[0], rows)):
        pairs = zip(rows, first, strict=True)
        rows = [row for row, cell in pairs if cell != "" or set(sheet.across(row, used)) != {""}]
    bottom = rows[-1] if rows else max(block.first_row - 1, block.top)
    return Table(
        block, kind, Area(block.top, block.left, bottom, block.right), block.header, rows, roles
    )


def as_list(block: CellBlock, kind: Kind, choices: Choices = (), *, guessed: bool = True) -> Table:
    """The block as this kind of list: roles from the user, then headings, then content."""
    block = _widened(block, choices)
    chosen = _chosen(block, kind, choices)
    roles = _assigned(kind, block.columns.without(chosen))
    replaced = {role for group in _EXCLUSIVE_ROLES if chosen.keys() & set(group) for role in group}
    roles = {role: columns for role, columns in roles.items() if role not in replaced} | chosen
    guesses = kind.guess(block, roles) if kind.guess else {}
    guesses = {role: columns for role, columns in guesses.items() if columns}
    table = _list(block, kind, roles | guesses)
    return replace(table, guessed=guessed, chosen=frozenset(chosen), guessed_roles=tuple(guesses))


def _widened(block: CellBlock, choices: Choices) -> CellBlock:
    """With the columns on its left that have no heading, if the user names one by its letter."""
    letters = {column_letters(column): column for column in range(block.left)}
    named = [letters[first] for _, each in choices if (first := each.partition(":")[0]) in letters]
    return replace(block, left=min(named)) if named else block


def _chosen(block: CellBlock, kind: Kind, choices: Choices) -> Roles:
    """A column that is named twice has the later role."""
    role_of: dict[int, str] = {}
    for role, choice in choices:
        role = kind.aliases.get(role, role)
        if role not in (SKIP, *kind.roles):
            raise InputError(f"{block.sheet.title}: {kind.title} has no column for '{role}'")
        for column in chosen_columns(choice, block.headings, block.sheet.title):
            role_of.pop(column, None)
            role_of[column] = role
    chosen: Roles = {}
    for column, role in role_of.items():
        chosen.setdefault(role, []).append(column)
    return chosen


def kinds_with(choices: Choices, kinds: Iterable[Kind]) -> list[Kind]:
    """Those of the kinds of list that have all the chosen roles."""
    roles = {role for role, _ in choices} - {SKIP}
    return [kind for kind in kinds if kind.roles and roles <= {*kind.roles, *kind.aliases}]


def guess_tables(sheet: Sheet, feedback: Feedback) -> list[Table]:
    """The sheet's square blocks of numbers, or else its first table, by their content alone."""
    charts = unnamed_charts(sheet)
    if charts and len(charts[0].rows) == len(charts[0].columns):
        return charts
    block = first_block(sheet, feedback)
    if block is None:
        return []
    fits = {name: kind.resembles(block) for name, kind in KINDS.items() if kind.resembles}
    best = max(fits, key=fits.__getitem__)
    return [as_list(block, KINDS[best])] if fits[best] else charts


def unnamed_charts(sheet: Sheet) -> list[Table]:
    """The charts that have no names, or have them along one side only."""
    block = CellBlock(sheet, 0, None, 0, 0, ())
    return [_cross_table(block, KINDS["chart"], cross) for cross in bare_charts(sheet)]


def expected_charts(sheet: Sheet, feedback: Feedback) -> Iterator[Table]:
    """The charts with names that there are if the user says that there is one."""
    taken: list[Area] = []
    for block in cut(sheet, taken, feedback):
        if located := named_chart(block, expected=True):
            taken.append(located[1].area)
            yield _cross_table(block, KINDS["chart"], located[1])


def recognisability(sheet: Sheet) -> float:
    """How clearly the first rows of a text show a table, from 0 up: for choosing its separator."""
    if tops := [table.area.top for table in find_tables(sheet, Feedback()) if not table.guessed]:
        # With a wrong separator, records further down may look like a table by chance.
        return CLEARLY_A_TABLE + 1 / (1 + min(tops))
    guess = next(iter(guess_tables(sheet, Feedback())), None)
    if guess is None or guess.area.left == guess.area.right:
        return 0
    return _clarity_of_chart(guess) if guess.columns else 2


def _clarity_of_chart(chart: Table) -> int:
    cells = [cell for row in chart.rows[:5] for cell in chart.sheet.across(row, chart.columns)]
    unreadable = sum(not is_number(cell) and not is_blank(cell) for cell in cells)
    if 10 * unreadable > len(cells):
        return 1
    return 3 if len(chart.rows) == len(chart.columns) else 2
