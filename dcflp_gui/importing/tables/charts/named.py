"""Where a from-to chart is: by the names that stand both across and down."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice

from dcflp_gui.importing.containers.sheet import Area, Cell, Sheet, text_of
from dcflp_gui.importing.tables.blocks import (
    SAMPLE_COLUMNS,
    SAMPLE_ROWS,
    CellBlock,
    counts_up,
    rows_with_content,
    runs,
)
from dcflp_gui.importing.tables.bodies import are_headings
from dcflp_gui.importing.tables.headings import heading, is_total, words
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.numbers import is_blank, is_nothing, is_number, mostly_numbers
from dcflp_gui.importing.tables.table import Cross, Fit

# Before the names there may be a number, a code or a merged "From".
MOST_LABEL_COLUMNS = 3


class _PossibleChart:
    """A chart as it would be with names `across` in this row, and names down in `labels`."""

    def __init__(self, block: CellBlock, labels: int, across: list[int], expected: bool) -> None:
        self.sheet, self.top = sheet, top = block.sheet, block.top
        self.labels, self.across = labels, across
        below = rows_with_content(sheet, top + 1, min(labels, across[0]), max(labels, across[-1]))
        self._rows = list(islice(below, 2 * len(across) + SAMPLE_ROWS))
        self._named_rows = [row for row in self._rows if sheet.cell(row, labels) != ""]
        self._names = sheet.across(top, across)
        self._down = sheet.column(labels, self._named_rows)
        self._columns = dict(zip(map(key_of, self._names), across, strict=True))
        self._corner = sheet.cell(top, labels)
        self.shared = [
            cell
            for cell in dict.fromkeys(self._down)
            if key_of(cell) in self._columns and not is_total(cell) and not is_blank(cell)
        ]
        self.says_so = {"from", "to"} <= {heading(word).role for word in words(str(self._corner))}
        self._is_told = self.says_so or expected

    @cached_property
    def fit(self) -> Fit:
        """A faint chart gives way to any list that has these headings."""
        if not self._down or self._named_rows[0] > self._rows[:2][-1] or not self._has_numbers():
            return Fit.NONE
        if not all(map(is_number, self.shared)):
            certain = len(self.shared) > 1 or self._is_told
            return Fit.CERTAIN if certain else Fit.NONE if is_number(self._corner) else Fit.FAINT
        if is_number(self._corner):
            return Fit.NONE
        return self._fit_of_numbers() if self.shared else self._fit_without_shared_names()

    def _has_numbers(self) -> bool:
        sheet, shared = self.sheet, self.shared
        columns = sorted(self._columns[key_of(cell)] for cell in shared) or runs(self.across)[0]
        columns = columns[:SAMPLE_COLUMNS]
        pairs = zip(self._named_rows, self._down, strict=True)
        sample = [row for row, name in pairs if name in shared[:SAMPLE_ROWS]][: len(shared)]
        sample = sample or runs(self._named_rows)[0][:SAMPLE_ROWS]
        body = [cell for row in sample for cell in sheet.across(row, columns) if not _is_mark(cell)]
        if _are_names(sheet.across(self._rows[0], columns), least=3):
            return False  # The names are in the next row.
        return mostly_numbers(body) or (bool(shared) and all(map(is_blank, body)))

    def _fit_of_numbers(self) -> Fit:
        if not self._numbers_are_names() or (self._corner != "" and is_blank(self._corner)):
            return Fit.NONE
        return Fit.CERTAIN if self._is_told else Fit.FAINT if len(self.shared) > 1 else Fit.NONE

    def _numbers_are_names(self) -> bool:
        """Numbers are easily met both across and down by chance: most must fit, and none twice."""
        sheet, count = self.sheet, len(self.shared)
        keys = set(map(key_of, self.shared))
        groups = [sheet.across(self.top, run) for run in runs(self.across)]
        near = [cell for cells in groups if keys & set(map(key_of, cells)) for cell in cells]
        above = sheet.across(self.top - 1, self.across) if self.top else []
        distinct = (
            len(set(map(key_of, near))) == len(near) and len(set(self._down[:count])) == count
        )
        most_fit = 3 * count >= 2 * sum(map(is_number, near))
        return distinct and most_fit and sum(map(is_number, above)) < 2

    def _fit_without_shared_names(self) -> Fit:
        if self.labels + 1 != self.across[0] or any(map(is_blank, [*self._names, self._down[0]])):
            return Fit.NONE
        sides = (self.top, self._named_rows, self.labels, self.across)
        return Fit.FAINT if self._is_told or is_positional(self.sheet, *sides) else Fit.NONE


def named_chart(block: CellBlock, *, expected: bool = False) -> tuple[Fit, Cross] | None:
    """The chart whose names across stand in the block's top row."""
    fitting = [each for each in _named_on_the_left(block, expected) if each.fit]
    best = max(fitting, key=lambda each: (len(each.shared), each.says_so), default=None)
    best = best or next(_named_on_the_right(block), None)
    return (best.fit, _extent(best)) if best else None


def _named_on_the_left(block: CellBlock, expected: bool) -> Iterator[_PossibleChart]:
    for run in runs(block.starts)[:SAMPLE_ROWS]:
        for labels in range(max(run[0] - MOST_LABEL_COLUMNS, 0), run[0] + MOST_LABEL_COLUMNS):
            if across := [column for column in block.starts if column > labels]:
                yield _PossibleChart(block, labels, across, expected)


def _named_on_the_right(block: CellBlock) -> Iterator[_PossibleChart]:
    for run in runs(block.starts)[:MOST_LABEL_COLUMNS]:
        if len(run) > 1 and not any(map(is_number, block.sheet.across(block.top, run))):
            for labels in (run[-1], run[-1] + 1):
                chart = _PossibleChart(
                    block, labels, [each for each in run if each < labels], False
                )
                if len(chart.shared) > 1 and chart.fit:
                    yield chart


def _is_mark(cell: Cell) -> bool:
    """An x on the diagonal is no sign against a chart."""
    return len(text_of(cell)) < 2 and not is_number(cell)


def _are_names(cells: Sequence[Cell], least: int) -> bool:
    written = [cell for cell in cells if cell != ""]
    return len(written) >= least and not any(is_number(cell) or _is_mark(cell) for cell in written)


def is_positional(
    sheet: Sheet, header: int, rows: Sequence[int], labels: int, columns: Sequence[int]
) -> bool:
    """Whether the two sides name the same machines in two ways, such as in full and as 1 to n."""
    columns = [column for column in columns if not is_total(sheet.cell(header, column))]
    rows = [row for row in rows if not is_total(sheet.cell(row, labels))]
    across, down = sheet.across(header, columns), sheet.column(labels, rows[: len(columns)])
    if len(down) < max(len(across), 3 - counts_up(across)):
        return False
    if not counts_up(across) and not counts_up(down) and any(map(is_number, [*across, *down])):
        return False
    return all(map(is_nothing, map(sheet.cell, rows, columns)))


def _extent(chart: _PossibleChart) -> Cross:
    """Past an empty row or column, the chart goes on only while it still lacks machines."""
    columns = _columns(chart)
    left, right = min(chart.labels, columns[0]), max(chart.labels, columns[-1])
    rows = _rows(chart, columns, left, right)
    span = [column for column in range(left, right + 1) if column != chart.labels]
    area = Area(chart.top, left, rows[-1], right)
    return Cross(area, chart.top, chart.labels, rows, span, guessed=not chart.shared)


def _columns(chart: _PossibleChart) -> list[int]:
    sheet, top = chart.sheet, chart.top
    wanted = set(map(key_of, chart.shared))
    columns, *others = runs(chart.across)
    for run in others:
        names = sheet.across(top, run)
        keys, seen = set(map(key_of, names)), set(map(key_of, sheet.across(top, columns)))
        below = list(islice(rows_with_content(sheet, top + 1, run[0], run[0]), SAMPLE_ROWS))
        spacer = run[0] == columns[-1] + 2 and mostly_numbers(sheet.column(run[0], below))
        if not (keys & (wanted - seen) or (spacer and not keys & seen and not are_headings(names))):
            break
        columns = columns + run
    return columns


def _rows(chart: _PossibleChart, columns: list[int], left: int, right: int) -> list[int]:
    sheet = chart.sheet
    heads = {key_of(name) for name in sheet.across(chart.top, columns) if not is_total(name)}
    rows, *others = runs(list(rows_with_content(sheet, chart.top + 1, left, right)))
    lacking = heads - set(map(key_of, sheet.column(chart.labels, rows)))
    for run in others:
        keys = list(map(key_of, sheet.column(chart.labels, run)))
        if _has_other_headings(chart, run, columns, lacking):
            break
        is_new = heads.isdisjoint(keys) and not keys[0].endswith(":")
        follows = run[0] == rows[-1] + 2 and mostly_numbers(sheet.across(run[0], columns))
        if lacking.isdisjoint(keys) and not (is_new and follows and (lacking or is_total(keys[0]))):
            break
        rows += run
        lacking -= set(keys)
    return rows


def _has_other_headings(
    chart: _PossibleChart, rows: list[int], columns: list[int], lacking: set[str]
) -> bool:
    return any(
        _are_names([cell for cell in chart.sheet.across(row, columns) if not is_blank(cell)], 1)
        for row in rows[:3]
        if key_of(chart.sheet.cell(row, chart.labels)) not in lacking
    )
