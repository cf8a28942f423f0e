"""Where a list with one record a row starts and ends."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from operator import itemgetter

from dcflp_gui.files.containers.sheet import Area, Cell, Sheet, filled, text_of
from dcflp_gui.files.reading import Reading
from dcflp_gui.files.tables.column_roles import Roles, Titles, kind_of, roles_of
from dcflp_gui.files.tables.headings import heading, is_unit
from dcflp_gui.files.tables.numbers import is_blank, is_number
from dcflp_gui.files.tables.roster import key_of
from dcflp_gui.files.tables.table import NUMBER_ROLES, ROLES_OF_KIND, Table

SAMPLE_ROWS = 30
# How far to look back for a name, and ahead for a column without a heading. Looking at all rows
# for each gap or heading would make the time grow with the square of the file.
ROWS_REMEMBERED = 1000
NAME_ROLES = ("from", "to", "name", "machine", "step", "route", "rule")
# Where a row's machines stand. A row with none of these is no record.
_ESSENTIAL: dict[str, tuple[str, ...]] = {"products": ("product",), "rules": ("rule", "machine")}


def runs(columns: Sequence[int]) -> list[list[int]]:
    """Neighbouring columns together."""
    found: list[list[int]] = []
    for column in columns:
        if found and column == found[-1][-1] + 1:
            found[-1].append(column)
        else:
            found.append([column])
    return found


def rows_with_content(sheet: Sheet, start: int, left: int, right: int) -> Iterator[int]:
    for row in filter(sheet.rows.__getitem__, range(start, len(sheet.rows))):
        cells = sheet.rows[row][left : right + 1]
        if cells.count("") < len(cells):
            yield row


def samples_below(sheet: Sheet, start: int, left: int, right: int) -> dict[int, list[Cell]]:
    """The first cells of each column, up to a gap that may lead to another table."""
    rows = list(islice(rows_with_content(sheet, start, left, right), SAMPLE_ROWS))
    blocks = runs(rows)
    rows = blocks[0] if blocks and len(blocks[0]) > 2 else rows
    return {column: sheet.column(column, rows) for column in range(left, right + 1)}


def headed_lists(sheet: Sheet, row: int, free: Sequence[int], reading: Reading) -> list[Table]:
    """The lists whose headings are among the `free` columns of this row, side by side."""
    if not any(heading(sheet.cell(row, column)).role for column in free):
        return []
    groups: list[list[int]] = []
    for run in runs(free):
        # An empty column parts two tables only if each side is one.
        own = kind_of(_titles(sheet, row, run))
        earlier = kind_of(_titles(sheet, row, groups[-1])) if groups else ""
        if groups and not (own and earlier and "products" not in (own, earlier)):
            groups[-1] += run
        else:
            groups.append(run)
    tables = []
    for index, group in enumerate(groups):
        limit = groups[index + 1][0] - 2 if index + 1 < len(groups) else None
        if table := _headed_list(sheet, row, group, limit, reading):
            tables.append(table)
    return tables


def _titles(sheet: Sheet, row: int, columns: Sequence[int]) -> dict[int, Cell]:
    return dict(zip(columns, sheet.across(row, columns), strict=True))


def _headed_list(
    sheet: Sheet, top: int, columns: list[int], limit: int | None, reading: Reading
) -> Table | None:
    left, right = columns[0], _right_edge(sheet, top, columns[-1], limit)
    span = range(left, right + 1)
    titles, header = _titles(sheet, top, span), top
    lower = _titles(sheet, top + 1, span) if top + 1 < len(sheet.rows) else {}
    below = [cell for cell in lower.values() if cell != ""]
    worded = [cell for cell in below if not is_number(cell)]
    counted = [text_of(cell) for cell in below] == [str(step + 1) for step in range(len(below))]
    if sum(bool(heading(cell).role) for cell in worded) > max(1, len(below) / 2) or (
        counted and len(below) > 1 and lower[left] == ""
    ):
        joined = {column: _joined(titles[column], lower[column]) for column in span}
        # Machine 1, Machine 2, 40 is a record, although its names could be headings.
        subheadings = counted or all(heading(cell).role != "step" for cell in below)
        # So is the rule "origin, Receiving", although it reads like "from, to".
        if subheadings and kind_of(joined) and kind_of(titles) != "rules":
            titles, header = joined, top + 1
    kind = kind_of(titles)
    if not kind:
        return None
    first = first_record(sheet, header, left, right)
    roles = roles_of(kind, titles, samples_below(sheet, first, left, right))
    if kind == "routings" and not roles.keys() & {"step", "route", "machine"}:
        return None
    outline = Table(sheet, kind, Area(top, left, header, right), header, ())
    return with_records(outline, roles, reading)


def _joined(upper: Cell, lower: Cell) -> Cell:
    """The heading that two rows make: "From" over "Machine", or "Size" over "Length"."""
    if lower == "" or (heading(upper).role in ("from", "to") and heading(lower).role != "to"):
        return lower if heading(lower).role == "from" else upper
    return lower


def _right_edge(sheet: Sheet, row: int, last: int, limit: int | None) -> int:
    """Columns without a heading belong to the table as long as none is empty."""
    below = range(row + 1, min(row + ROWS_REMEMBERED, len(sheet.rows)))
    while (limit is None or last < limit) and filled(sheet.column(last + 1, below)):
        last += 1
    return last


def first_record(sheet: Sheet, header: int, left: int, right: int) -> int:
    """The row after the headings, and after their units."""
    span = range(left, right + 1)
    units = sheet.across(header + 1, span) if header + 1 < len(sheet.rows) else []
    return header + 2 if units and all(map(is_unit, units)) else header + 1


def with_records(outline: Table, roles: Roles, reading: Reading) -> Table:
    """The table with these roles, down to where something else begins."""
    sheet, (top, left, _, right) = outline.sheet, outline.area
    first = top if outline.header is None else first_record(sheet, outline.header, left, right)
    roles = _with_further_steps(outline, roles, first)
    used = sorted({each for role in ROLES_OF_KIND[outline.kind] for each in roles.get(role, ())})
    if not used:
        return replace(outline, roles=roles)
    pick, blank = itemgetter(*used, used[0]), ("",) * (len(used) + 1)
    padding = [""] * (used[-1] + 1)
    titles = {column: outline.heading(column) for column in used}
    headings = tuple(titles[column] for column in (*used, used[0]))
    rows: list[int] = []
    repeats: list[int] = []
    after_gap, title = False, -1
    for row in reading.through(range(first, len(sheet.rows)), len(sheet.rows) - first):
        cells = sheet.rows[row]
        picked = pick(cells if len(cells) > used[-1] else [*cells, *padding])
        if picked == blank:
            after_gap = bool(rows)
        elif picked == headings:
            repeats.append(row)
        elif not after_gap:
            rows.append(row)
        elif picked[:-1].count("") == len(used) - 1 and _is_alone(outline, roles, row):
            title = row  # Of a section, or of the next table.
        elif _continues(outline, roles, rows, row):
            # In a work plan, the title is the product of the steps that follow.
            is_product = "machine" in roles and "product" in roles and title > rows[-1]
            rows += [title, row] if is_product else [row]
            after_gap = False
        else:
            break
    area = outline.area._replace(bottom=rows[-1] if rows else outline.area.bottom)
    remarks = outline.remarks
    if repeats and repeats[0] < area.bottom:
        remarks += (
            f"the headings come again in row {repeats[0] + 1}; all rows are read as one list",
        )
    return replace(outline, area=area, rows=rows, roles=roles, remarks=remarks)


def _with_further_steps(outline: Table, roles: Roles, first: int) -> Roles:
    """A route may run on under no heading: "Route" over its first step, or too few "Step n"."""
    way = roles.get("step") or roles.get("route")
    if not way or outline.header is None:
        return roles
    further = []
    for column in range(max(way) + 1, outline.area.right + 1):
        if outline.heading(column):
            break
        further.append(column)
    cells = samples_below(outline.sheet, first, way[0], way[0])[way[0]]
    if not further or any(">" in text_of(cell) or "→" in text_of(cell) for cell in cells):
        return roles
    return {role: each for role, each in roles.items() if role != "route"} | {"step": way + further}


def _is_alone(outline: Table, roles: Roles, row: int) -> bool:
    """Whether the row's one cell cannot be a record, as a step or a bare name can."""
    sheet = outline.sheet
    if outline.kind == "machines":
        return "length" in roles and not _is_wider(outline, row)
    steps = [sheet.text(row, column) for column in roles.get("machine", ())]
    return "operation" in roles or not any(step and ":" not in step for step in steps)


def _is_wider(outline: Table, row: int) -> bool:
    """Whether the row runs on past the headings, as the first row of a chart below does."""
    columns = range(outline.area.left, outline.area.right + 1)
    headed = [column for column in columns if outline.heading(column)]
    return bool(headed) and "" not in outline.sheet.across(row, range(headed[-1], headed[-1] + 3))


def _continues(outline: Table, roles: Roles, rows: list[int], row: int) -> bool:
    """Whether the row after a gap is a record. A faulty record is one, and is refused later."""
    sheet, area = outline.sheet, outline.area
    titles: Titles = _titles(sheet, row, range(area.left, area.right + 1))
    if kind_of(titles) and not any(is_number(cell) for cell in titles.values()):
        return False
    if outline.kind == "machines" and _is_wider(outline, row) and not _is_wider(outline, rows[-1]):
        return False
    naming = _ESSENTIAL.get(outline.kind, NAME_ROLES)
    if "machine" in roles and "quantity" in roles:
        naming = (*naming, "product") if is_number(titles[roles["quantity"][0]]) else naming
    names = [column for role in naming for column in roles.get(role, ())]
    numbers = [titles[column] for role in NUMBER_ROLES for column in roles.get(role, ())]
    written = [cell for cell in numbers if not is_blank(cell)]
    named = [column for column in names if titles[column] != ""]
    needed = 2 if outline.kind in ("moves", "rules") else 1
    plausible = all(any(sign.isdigit() for sign in text_of(cell)) for cell in written)
    # Under moves, "Hours, 8" has two cells where the machines stand, but no trips.
    complete = written or outline.kind != "moves" or not numbers
    if len(named) >= needed and plausible and complete:
        return True
    recent = rows[-ROWS_REMEMBERED:]
    seen = {key_of(cell) for column in names for cell in set(sheet.column(column, recent))}
    return outline.kind != "machines" and any(key_of(titles[column]) in seen for column in named)
