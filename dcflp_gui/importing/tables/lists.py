"""Where a list is on a sheet: its one or two rows of headings, and the rows under them.

Nothing here knows what a list is about.
"""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise, takewhile
from statistics import median_low

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.importing.containers.sheet import Area, Cell, Sheet, filled, text_of
from dcflp_gui.importing.tables.columns import Columns
from dcflp_gui.importing.tables.dates import are_stamps, is_stamp
from dcflp_gui.importing.tables.headings import (
    QUALIFIED,
    STRONG,
    USUAL_HEADINGS,
    count_headings,
    counts_up,
    heading,
    is_total,
    is_unit,
    names_a_period,
    words,
)
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.numbers import is_blank, is_number, mostly_numbers
from dcflp_gui.importing.tables.table import Kind, Table

SAMPLE_ROWS = 30
# How far to look down for a column without a heading, and back for what a column has held.
ROWS_COMPARED = 1000


class Head:
    """The headings of a list, which start in the row `top`. Without a `header` there are none."""

    def __init__(self, sheet: Sheet, top: int, header: int | None, span: range) -> None:
        self.sheet, self.top, self.header, self.span = sheet, top, header, span
        titles = [""] * len(span) if header is None else list(map(text_of, self._cells(header)))
        if header is not None and header > top:
            titles = _joined(self._cells(top), self._cells(header), self._cells(header + 1))
        self._first_row = top if header is None else header + 1
        if header is not None and all(map(is_unit, self._cells(header + 1))):
            self._first_row += 1
        self._titles = titles
        rows, _ = self._body(Feedback(), SAMPLE_ROWS)
        samples = {column: sheet.column(column, rows) for column in span}
        self.columns = Columns(dict(zip(span, titles, strict=True)), samples)

    def table(self, kind: Kind, feedback: Feedback) -> Table:
        """The whole list, with no roles yet."""
        rows, repeats = self._body(feedback)
        bottom = rows[-1] if rows else self.top if self.header is None else self.header
        area = Area(self.top, self.span[0], bottom, self.span[-1])
        return Table(kind, self.sheet, area, self.header, rows, self.columns, repeats=repeats)

    def _cells(self, row: int) -> list[Cell]:
        return self.sheet.across(row, self.span)

    def _body(self, feedback: Feedback, most: int | None = None) -> tuple[list[int], list[int]]:
        """The rows down to where another table begins, and those that repeat the headings."""
        sheet, left = self.sheet, self.span[0]
        own = [] if self.header is None else [self._cells(self.top), self._cells(self.header)]
        openers = USUAL_HEADINGS | {text_of(cells[0]).lower() for cells in own} | {""}
        # A note beside the table neither fills a gap nor makes a record.
        width = max(filled(self._titles), default=len(self.span) - 1) + 1
        rows: list[int] = []
        repeats: list[int] = []
        titles: list[int] = []
        after_gap, below = False, range(self._first_row, len(sheet.rows))
        for row in below if most else feedback.through(below, len(below)):
            if most and len(rows) >= most:
                break
            first = sheet.rows[row][left] if len(sheet.rows[row]) > left else ""
            if not after_gap and (not isinstance(first, str) or first.lower() not in openers):
                rows.append(row)
                continue
            cells = self._cells(row)
            if not filled(cells[:width]):
                after_gap = bool(rows)
            elif after_gap and len(filled(cells)) == 1 < width and not sheet.has_last_row:
                titles.append(row)
            elif rows and self._begins_another(
                row, rows, after_gap, after_title=bool(titles), is_repeat=cells in own
            ):
                break
            else:
                rows += titles
                (repeats if cells in own else rows).append(row)
                after_gap, titles = False, []
        return rows, repeats

    def _begins_another(
        self, row: int, rows: list[int], after_gap: bool, *, after_title: bool, is_repeat: bool
    ) -> bool:
        """A faulty record does not: it is refused later, where its fault can be named."""
        sheet, cells = self.sheet, self._cells(row)
        if sheet.has_last_row or not (after_gap or cells[0] != ""):
            return False
        following = next(sheet.rows_with_content(row + 1, self.span[0], self.span[-1]), None)
        if is_repeat:
            return following is not None and self._misfits(following, rows, only_numbers=True) > 1
        if not any(map(is_number, cells)) and self._are_new_headings(row, rows, after_gap):
            return after_gap or any(self._misfits(each or row, rows) for each in (row, following))
        if not after_gap or any(is_total(word) for cell in cells for word in words(text_of(cell))):
            return False
        # The last rows alone are quickly compared, and most records fit even these.
        if (any(map(is_number, cells)) and not after_title) or not self._misfits(row, rows[-3:]):
            return False
        block = takewhile(lambda each: filled(self._cells(each)), range(row, row + SAMPLE_ROWS))
        misfits = [self._misfits(each, rows) - self._is_familiar(each, rows) for each in block]
        return min(misfits) > (len(misfits) == 1)

    def _are_new_headings(self, row: int, rows: list[int], after_gap: bool) -> bool:
        cells, first = self._cells(row), heading(self._cells(row)[0])
        is_naming = first.role not in ("step", "from", "to") and first.strength >= QUALIFIED
        if is_naming and first.role == heading(self._titles[0]).role:
            return after_gap or not self._is_familiar(row, rows)
        known = count_headings(cells)
        return known > 1 and 2 * known > len(filled(cells)) and not self._is_familiar(row, rows)

    def _misfits(self, row: int, rows: list[int], *, only_numbers: bool = False) -> int:
        """In how many columns the row is unlike all records above.

        It may have a number for a name or the reverse, or be longer or shorter than they are.
        """
        cells, earlier = self._cells(row), map(self._cells, rows[-ROWS_COMPARED:])
        records, count = [each for each in earlier if len(filled(each)) > 1], 0
        for at, above in enumerate(zip(*records, strict=True)):
            were_numbers = {is_number(cell) for cell in above if not is_blank(cell)}
            if only_numbers and not is_number(cells[at]):
                continue
            if is_blank(cells[at]):
                count += all(map(is_number, above)) and not filled(cells[at:])
            elif were_numbers:
                count += is_number(cells[at]) not in were_numbers
            else:
                count += not self._titles[at]
        return count

    def _is_familiar(self, row: int, rows: list[int]) -> bool:
        """Whether one of the row's names stands further up too."""
        names = {key_of(cell) for cell in self._cells(row) if not is_number(cell)} - {""}
        above = (cell for each in rows[-ROWS_COMPARED:] for cell in self._cells(each))
        return not names.isdisjoint(map(key_of, above))


def heads_at(sheet: Sheet, row: int, starts: Sequence[int], limit: int | None) -> Iterator[Head]:
    """The ways to take the cells at `starts` for headings: with the next row, and without it.

    Columns without a heading belong to the list up to the first empty one, or to `limit`.
    """
    right, below = starts[-1], sheet.rows[row + 1 : row + ROWS_COMPARED]
    while right != limit and any(len(each) > right + 1 and each[right + 1] != "" for each in below):
        right += 1
    span = range(starts[0], right + 1)
    upper, lower = sheet.across(row, span), sheet.across(row + 1, span)
    if not _may_be_headings(upper):
        return
    if _are_subheadings(upper, lower):
        both = Head(sheet, row, row + 1, span)
        # The names in a record come again further down, and headings do not.
        if not _come_again(lower, both):
            yield both
    if count_headings(upper):
        yield Head(sheet, row, row, span)


def first_head(sheet: Sheet) -> Head | None:
    """The first thing on the sheet that is as wide as a list, with or without headings."""
    rows = list(islice(sheet.rows_with_content(0, 0, sheet.width), SAMPLE_ROWS))
    if not rows:
        return None
    used = {row: filled(sheet.rows[row]) for row in rows}
    counts = list(map(len, used.values()))
    # A title has one cell and a detail such as "Date, 1 May" two. Most tables have more.
    usual = min(max(2, median_low(counts)), 3, max(counts))
    top = next(row for row in rows if len(used[row]) >= usual)
    columns = [column for row in rows if row >= top for column in used[row]]
    head = Head(sheet, top, top, range(min(columns), max(columns) + 1))
    cells, samples = sheet.across(top, head.span), head.columns.samples
    over_figures = any(
        title and not is_number(title) and (mostly_numbers(each) or are_stamps(each))
        for title, each in zip(head.columns.titles.values(), samples.values(), strict=True)
    )
    is_record = not _may_be_headings(cells) or any(map(is_stamp, cells)) or _come_again(cells, head)
    is_name = len(cells) == 1 and not over_figures and not count_headings(cells)
    has_figures = any(map(is_number, cells)) and not over_figures
    return Head(sheet, top, None, head.span) if is_record or is_name or has_figures else head


def _may_be_headings(cells: Sequence[Cell]) -> bool:
    """Their only numbers are years, or steps that count up. "From:, May, To:, June" is a detail."""
    numbers = [text_of(cell) for cell in cells if is_number(cell) and not names_a_period(cell)]
    if not all(each.isdecimal() and len(each) < 5 for each in numbers) or len(numbers) == 1:
        return False
    strides = {after - before for before, after in pairwise([0, *map(int, numbers)])}
    labels = [text_of(cell).endswith(":") for cell in cells if cell != ""]
    is_detail = labels[:2] == [True, False] and not any(labels[1::2])
    return strides in (set(), {1}, {10}) and not is_detail


def _come_again(cells: Sequence[Cell], head: Head) -> bool:
    names = {key_of(cell) for cell in cells if not is_number(cell) and not is_blank(cell)}
    return any(key_of(cell) in names for each in head.columns.samples.values() for cell in each)


def _are_subheadings(upper: list[Cell], lower: list[Cell]) -> bool:
    written = [cell for cell in lower if cell != ""]
    if len(written) < 2 or _are_titles(upper, lower):
        return False
    under_a_banner = lower[0] in ("", upper[0])
    are_periods = len(set(written)) == len(written) and all(map(names_a_period, written[1:]))
    if _name_stages(upper, lower) or (
        under_a_banner and (counts_up(written[lower[0] != "" :]) or are_periods)
    ):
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
    starts = [each for each in filled(lower) if each == 0 or lower[each - 1] == ""]
    return filled(upper) == starts and (len(starts) == 1 or not count_headings(upper))


def _name_stages(upper: list[Cell], lower: list[Cell]) -> bool:
    """Whether all words of the lower row stand under one banner, which is about steps."""
    first, *others = filled(lower) or [0]
    is_banner = first > 0 and heading(upper[first]).role in ("route", "operation", "machine")
    is_one = all(upper[each] in ("", upper[first]) for each in others)
    return is_banner and is_one and not any(map(is_number, lower))


def _joined(upper: list[Cell], lower: list[Cell], record: list[Cell]) -> list[str]:
    """The headings that two rows make. A banner holds up to the next one."""
    has_stages = _name_stages(upper, lower) and not any(
        heading(lower[each]).role == "step" or is_number(record[each]) for each in filled(lower)
    )
    titles: list[str] = []
    banner, ends = "", ("from", "to")
    for above, below in zip(map(text_of, upper), map(text_of, lower), strict=True):
        banner, own = above or banner, heading(below).role
        both = f"{banner} {below}".strip()
        # From over Machine is From, Size over Length is Length, and Base over Qty is both.
        if has_stages and below:
            titles.append(f"{banner} {len(titles)}")
        elif below in ("", above) or (heading(above).role in ends and own not in ends):
            titles.append(above)
        elif own in ("", "step", "name", "time") and heading(both).role:
            titles.append(both)
        else:
            titles.append(both if above and heading(both).strength == STRONG else below)
    return titles
