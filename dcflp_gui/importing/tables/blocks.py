"""Cutting a sheet into blocks: titles, one or two rows of headings, a body, and notes around it.

Nothing here knows what a table is about. Any row near the top or after a gap may hold headings, so
`cut` offers a block for each of them, and no longer offers the cells of a block that was taken.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice
from statistics import median_low

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.importing.containers.sheet import Area, Cell, Sheet, address, filled, quoted, text_of
from dcflp_gui.importing.tables.bodies import Body, read_body
from dcflp_gui.importing.tables.columns import Columns
from dcflp_gui.importing.tables.headings import STRONG, heading, is_total, is_unit, names_a_period
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.numbers import is_blank, is_number, mostly_numbers
from dcflp_gui.importing.tables.stamps import stamps_of
from dcflp_gui.project.wording import names_text

SAMPLE_ROWS, SAMPLE_COLUMNS = 30, 40
# A block starts within this many rows of the top, of a gap, or of the block before it.
ROWS_OF_PREAMBLE = 40
# Further into a run of numbers than this, no row is one of numbers as names.
ROWS_OF_NUMBERS = 4
# A sheet with more rows that might be headings, but are not, holds something else.
MOST_ROWS_TRIED = 200
MOST_TABLES = 50
# How far to look ahead for a column without a heading.
ROWS_AHEAD = 1000
# A title stands no further above its table than this, and has no more cells.
TITLE_ROWS = TITLE_CELLS = 3
_STEP_BANNERS = ("route", "operation", "machine")


@dataclass(frozen=True, eq=False)
class CellBlock:
    """The headings take the rows from `top` to `header`, which is None if there are none.

    `starts` are the columns that are filled in the top row.
    """

    sheet: Sheet
    top: int
    header: int | None
    left: int
    right: int
    starts: Sequence[int]
    feedback: Feedback = field(default_factory=Feedback)

    @property
    def span(self) -> range:
        return range(self.left, self.right + 1)

    @cached_property
    def headings(self) -> dict[int, Cell]:
        if self.header is None:
            return dict.fromkeys(self.span, "")
        lower = self.sheet.across(self.header, self.span)
        if self.header > self.top:
            upper, record = (
                self.sheet.across(row, self.span) for row in (self.top, self.header + 1)
            )
            lower = _joined(upper, lower, record)
        return dict(zip(self.span, lower, strict=True))

    @cached_property
    def first_row(self) -> int:
        """The row after the headings, and after their units."""
        if self.header is None:
            return self.top
        return self.header + 1 + all(map(is_unit, self.sheet.across(self.header + 1, self.span)))

    @cached_property
    def body(self) -> Body:
        return read_body(self.sheet, self._outline, self.headings, self.feedback)

    @cached_property
    def columns(self) -> Columns:
        rows = read_body(self.sheet, self._outline, self.headings, Feedback(), SAMPLE_ROWS).rows
        return Columns(self.headings, {each: self.sheet.column(each, rows) for each in self.span})

    @property
    def _outline(self) -> Area:
        return Area(self.top, self.left, self.first_row - 1, self.right)

    @property
    def has_known_heading(self) -> bool:
        return any(heading(each).role and not is_number(each) for each in self.headings.values())

    def narrowed(self, starts: Sequence[int], limit: int | None = None) -> "CellBlock":
        """The block under some of the headings, up to the column `limit` at most."""
        return _under(self.sheet, self.top, starts, self.feedback, limit)

    def with_second_row(self) -> "CellBlock | None":
        """The block with two rows of headings, if the lower one can be read as that."""
        both = replace(self, header=self.top + 1)
        upper, lower = (self.sheet.across(row, self.span) for row in (self.top, self.top + 1))
        if not _are_subheadings(upper, lower):
            return None
        # The names in a record come again further down, and headings do not.
        written = {key_of(cell) for cell in lower if not is_number(cell)} - {""}
        below = {key_of(cell) for cells in both.columns.samples.values() for cell in cells}
        return both if written.isdisjoint(below) else None


def cut(sheet: Sheet, taken: list[Area], feedback: Feedback) -> Iterator[CellBlock]:
    """The blocks from the top down. The caller adds to `taken` the areas that it has a use for."""
    for row, free in islice(_possible_headings(sheet, taken), MOST_ROWS_TRIED):
        if len(taken) >= MOST_TABLES:
            return
        feedback.advance()
        yield _under(sheet, row, free, feedback)


def _possible_headings(sheet: Sheet, taken: list[Area]) -> Iterator[tuple[int, list[int]]]:
    row, preamble, width = 0, 0, sheet.width
    while row < len(sheet.rows):
        areas = [area for area in taken if area.bottom >= row] if sheet.rows[row] else []
        if any(area.left == 0 and area.right == width - 1 for area in areas):
            row, preamble = max(area.bottom for area in areas) + 1, 0
            continue
        free = list(_outside(sheet, row, areas))
        preamble = preamble + 1 if free else 0
        if 0 < preamble <= ROWS_OF_PREAMBLE and not _is_amid_numbers(sheet, row, free, preamble):
            yield row, free
        row += 1


def _is_amid_numbers(sheet: Sheet, row: int, free: list[int], preamble: int) -> bool:
    cells = sheet.across(row, free[:SAMPLE_COLUMNS])
    return preamble > ROWS_OF_NUMBERS and all(is_number(cell) or is_blank(cell) for cell in cells)


def _under(
    sheet: Sheet, row: int, starts: Sequence[int], feedback: Feedback, limit: int | None = None
) -> CellBlock:
    """Columns without a heading belong to the block as long as none is empty."""
    right = starts[-1]
    below = sheet.rows[row + 1 : row + ROWS_AHEAD]
    while right != limit and any(
        len(cells) > right + 1 and cells[right + 1] != "" for cells in below
    ):
        right += 1
    return CellBlock(sheet, row, row, starts[0], right, starts, feedback)


def _are_subheadings(upper: list[Cell], lower: list[Cell]) -> bool:
    written = [cell for cell in lower if cell != ""]
    under_a_banner = lower[0] in ("", upper[0])
    if len(written) < 2 or _are_titles(upper, lower):
        return False
    if lower[0] == "" and _name_stages(upper, lower):
        return True
    if under_a_banner and (counts_up(written[lower[0] != "" :]) or _are_periods(written[1:])):
        return True
    roles = [heading(cell).role for cell in written]
    if any(map(is_number, written)) or 2 * sum(map(bool, roles)) <= max(len(written), 2):
        return False
    # "P1, Machine 1, Machine 2" and "origin, Receiving" are records, though of heading words.
    has_banner = "" in upper or len(set(upper)) < len(upper)
    if "step" in roles:
        return has_banner and (under_a_banner or heading(lower[0]).role not in ("", "step"))
    return has_banner or not {"from", "to"} & set(roles)


def _are_titles(upper: list[Cell], lower: list[Cell]) -> bool:
    """Whether the upper row only names the tables whose headings stand in the lower."""
    titles = filled(upper)
    says_nothing = len(titles) == 1 or not any(
        heading(cell).role not in ("", "step") for cell in upper
    )
    starts = [each for each in filled(lower) if each == 0 or lower[each - 1] == ""]
    return titles == starts and says_nothing


def _name_stages(upper: list[Cell], lower: list[Cell]) -> bool:
    """Whether all words of the lower row stand under one banner, which is about steps."""
    first, *others = filled(lower)
    is_banner = heading(upper[first]).role in _STEP_BANNERS
    return (
        is_banner
        and all(upper[each] in ("", upper[first]) for each in others)
        and not any(map(is_number, lower))
    )


def _are_periods(cells: list[Cell]) -> bool:
    return len(set(cells)) == len(cells) and all(map(names_a_period, cells))


def _joined(upper: list[Cell], lower: list[Cell], record: list[Cell]) -> list[Cell]:
    """The headings that two rows make. A banner holds up to the next one."""
    headings: list[Cell] = []
    banner: Cell = ""
    has_stages = lower[0] == "" and any(lower) and _name_stages(upper, lower)
    has_stages = has_stages and not any(heading(cell).role == "step" for cell in lower)
    has_stages = has_stages and not any(is_number(record[each]) for each in filled(lower))
    for above, below in zip(upper, lower, strict=True):
        banner = above or banner
        if has_stages and below != "":
            headings.append(f"{banner} {len(filled(lower[: len(headings) + 1]))}")
        else:
            headings.append(above if below in ("", above) else _under_banner(banner, above, below))
    return headings


def _under_banner(banner: Cell, above: Cell, below: Cell) -> Cell:
    """From over Machine is From, Size over Length is Length, and Base over Qty is both."""
    own = heading(below)
    if heading(above).role in ("from", "to") and own.role not in ("from", "to"):
        return above
    both = f"{text_of(banner)} {text_of(below)}".strip()
    needs_banner = own.role in ("", "step", "name", "time") and heading(both).role != ""
    return both if needs_banner or (above != "" and heading(both).strength == STRONG) else below


def first_block(sheet: Sheet, feedback: Feedback) -> CellBlock | None:
    """The first thing on the sheet that is as wide as a table, with or without headings."""
    rows = list(islice(rows_with_content(sheet, 0, 0, sheet.width), SAMPLE_ROWS))
    if not rows:
        return None
    used = {row: filled(sheet.rows[row]) for row in rows}
    counts = list(map(len, used.values()))
    # A title has one cell and a detail such as "Date, 1 May" two. Most tables have more.
    usual = min(max(2, median_low(counts)), 3, max(counts))
    top = next(row for row in rows if len(used[row]) >= usual)
    columns = [column for row in rows if row >= top for column in used[row]]
    block = CellBlock(sheet, top, top, min(columns), max(columns), used[top], feedback)
    return block if _starts_with_headings(block) else replace(block, header=None)


def _starts_with_headings(block: CellBlock) -> bool:
    samples, first = block.columns.samples, block.headings
    names = {key_of(cell) for cells in samples.values() for cell in cells if not is_number(cell)}
    titled = {each: cell for each, cell in first.items() if not (is_blank(cell) or is_number(cell))}
    over_numbers = any(
        mostly_numbers(samples[each]) or (stamps_of(samples[each]) and not stamps_of([cell]))
        for each, cell in titled.items()
    )
    worded = any(heading(cell).role not in ("", "step") for cell in titled.values())
    plausible = over_numbers or (worded and not any(map(is_number, first.values())))
    return plausible and names.isdisjoint(map(key_of, titled.values()))


def titles_above(sheet: Sheet, area: Area) -> list[str]:
    """The short rows of text right above an area, the nearest first."""
    titles: list[str] = []
    for row in range(area.top - 1, max(area.top - TITLE_ROWS, 0) - 1, -1):
        if sheet.separator == " " and not any(map(is_number, sheet.rows[row][:2])):
            titles += filter(None, [" ".join(map(str, sheet.rows[row]))])
            continue
        cells = [cell for cell in sheet.rows[row][max(area.left - 1, 0) : area.right + 1] if cell]
        is_record = len(cells) > 1 and any(map(is_number, cells)) and ":" not in str(cells[0])
        if len(cells) > TITLE_CELLS or (is_record and not names_a_period(cells[-1])):
            break
        titles += [" ".join(map(text_of, cells))] if cells else []
    return titles


def surroundings(sheet: Sheet, used: Sequence[Area]) -> str:
    """The cells that lie in none of the areas; empty if there are none."""
    rows: Iterable[int] = range(len(sheet.rows))
    for area in (area for area in used if area.left == 0 and area.right >= sheet.width - 1):
        rows = chain(range(min(area.top, len(sheet.rows))), range(area.bottom + 1, len(sheet.rows)))
    cells = ((row, column) for row in rows for column in _outside(sheet, row, used))
    shown = [f"{address(*cell)} {quoted(sheet.cell(*cell))}" for cell in islice(cells, 3)]
    for more, last in deque(enumerate(cells, start=1), maxlen=1):
        shown.append(f"{more:,} more, up to {address(*last)}")
    return names_text(shown) if shown else ""


def _outside(sheet: Sheet, row: int, areas: Sequence[Area]) -> Iterator[int]:
    cells = sheet.rows[row]
    start = 0
    for left, right in sorted((at.left, at.right) for at in areas if at.top <= row <= at.bottom):
        if left > start:
            yield from (start + column for column in filled(cells[start:left]))
        start = max(start, right + 1)
    if start < len(cells):
        yield from (start + column for column in filled(cells[start:]))


def runs(lines: Sequence[int]) -> list[list[int]]:
    """Neighbouring rows or columns together."""
    found: list[list[int]] = []
    for line in lines:
        if found and line == found[-1][-1] + 1:
            found[-1].append(line)
        else:
            found.append([line])
    return found


def rows_with_content(sheet: Sheet, start: int, left: int, right: int) -> Iterator[int]:
    """From `start` down, those that have something between these columns."""
    for row in filter(sheet.rows.__getitem__, range(start, len(sheet.rows))):
        cells = sheet.rows[row][left : right + 1]
        if cells.count("") < len(cells):
            yield row


def counts_up(cells: Sequence[Cell]) -> bool:
    """Whether they are 1, 2, 3 and so on, but for a total."""
    texts = [text_of(cell) for cell in cells if not is_total(cell)]
    return len(texts) > 1 and texts == [str(number + 1) for number in range(len(texts))]
