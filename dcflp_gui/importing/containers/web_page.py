"""The tables of a web page as a sheet. Many programs export one under the ending xls."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.limits import MEGABYTE, check_cell_count
from dcflp_gui.importing.containers.cell_formats import looks_like_a_code
from dcflp_gui.importing.containers.findings import SheetFindings, put
from dcflp_gui.importing.containers.sheet import MAX_COLUMNS, Cell, Sheet, tidy
from solvers import InputError

_UNSEEN = ("script", "style", "title", "xml")
_BREAKS = ("br", "p", "div", "li", "caption", "h1", "h2", "h3", "h4", "h5", "h6")
_HIDDEN = re.compile(r"display\s*:\s*none|visibility\s*:\s*collapse", re.IGNORECASE)
# The standard caps the spans too.
MOST_ROWS_SPANNED, MOST_COLUMNS_SPANNED = 65_534, 1000

Attributes = dict[str, str | None]


def read_web_page(text: str, file: str, feedback: Feedback) -> list[Sheet]:
    """One sheet, with the tables one under the other, and the text between them as their titles."""
    page = _Page(file)
    try:
        for start in range(0, len(text), MEGABYTE // 16):
            feedback.advance(start / len(text))
            page.feed(text[start : start + MEGABYTE // 16])
        page.close()
    except AssertionError as error:  # How the parser reports a declaration that it cannot read.
        raise InputError(f"{file}: the HTML is damaged ({error})") from None
    if not page.has_cells:
        raise InputError(f"{file}: this is HTML with no table in it. Save the table as CSV or xlsx")
    return [page.found.sheet(file, "", page.rows, hidden=False)]


@dataclass
class _Grid:
    """A table that is open. `spans` has, by column, the last row and the cell that reach down."""

    row: int | None = None
    column: int = 0
    spans: dict[int, tuple[int, Cell]] = field(default_factory=dict)
    count: int = 0


class _Page(HTMLParser):
    """End tags may be left out, so a cell also ends where the next thing starts."""

    def __init__(self, file: str) -> None:
        super().__init__()
        self.rows: list[list[Cell]] = []
        self.found = SheetFindings()
        self.has_cells = False
        self._file, self._width = file, 1
        self._grids: list[_Grid] = []
        self._cell: Attributes | None = None
        self._text: list[str] = []
        self._unseen = ""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _UNSEEN:
            self._unseen = tag
        elif tag == "table":
            self._end_cell()
            self._grids.append(_Grid())
        elif tag in ("tr", "td", "th") and self._grids:
            self._end_cell()
            if tag == "tr" or self._grids[-1].row is None:
                self._start_row(dict(attrs))
            self._cell = None if tag == "tr" else dict(attrs)
        elif tag in _BREAKS:
            self._break()

    def handle_endtag(self, tag: str) -> None:
        if tag == self._unseen:
            self._unseen = ""
        elif tag in ("td", "th", "tr"):
            self._end_cell()
        elif tag == "table" and self._grids:
            self._end_cell()
            self._grids.pop()
            self.rows.append([])
        elif tag in _BREAKS:
            self._break()

    def handle_data(self, data: str) -> None:
        if not self._unseen:
            self._text.append(data)

    def close(self) -> None:
        super().close()
        self._end_cell()

    def _break(self) -> None:
        if self._cell is None:
            self._end_cell()
        else:
            self._text.append(" ")

    def _start_row(self, attributes: Attributes) -> None:
        grid = self._grids[-1]
        grid.row, grid.column, grid.count = len(self.rows), 0, grid.count + 1
        grid.spans = {at: span for at, span in grid.spans.items() if span[0] >= grid.count}
        self.rows.append([])
        check_cell_count(len(self.rows), self._width, self._file)
        for column, (_, cell) in grid.spans.items():
            put(self.rows[-1], column, cell)
        if "hidden" in attributes or _HIDDEN.search(attributes.get("style") or ""):
            self.found.hidden_rows.append(range(grid.row, grid.row + 1))

    def _end_cell(self) -> None:
        text, attributes = tidy("".join(self._text)), self._cell
        self._text, self._cell = [], None
        grid = self._grids[-1] if self._grids else _Grid()
        if attributes is None or grid.row is None:
            self.rows += [[text]] if text else []
            return
        while grid.column in grid.spans:
            grid.column += 1
        cell, first = _value(text, attributes), grid.column
        grid.column += _span(attributes.get("colspan"), MOST_COLUMNS_SPANNED)
        self._width, self.has_cells = max(self._width, grid.column), True
        if self._width > MAX_COLUMNS:
            raise InputError(
                f"{self._file}: the table is beyond the limit of {MAX_COLUMNS:,} columns"
            )
        put(self.rows[grid.row], first, cell)
        if (down := _span(attributes.get("rowspan"), MOST_ROWS_SPANNED)) > 1:
            for column in range(first, grid.column):
                grid.spans[column] = (grid.count + down - 1, cell if column == first else "")


def _span(text: str | None, most: int) -> int:
    return min(max(int(text[:9]), 1), most) if text and text.isdecimal() else 1


def _value(text: str, attributes: Attributes) -> Cell:
    """Excel and LibreOffice give the number beside its text, which may be rounded or a date."""
    stored = attributes.get("x:num") or attributes.get("sdval") or ""
    is_plain = re.fullmatch(r"-?\d+(\.\d+)?", stored) and re.fullmatch(r"[-\d., ']+", text)
    is_date = len(re.findall(r"\d[-.]\d\d?\b", text)) > 1 or re.search(r"\d-", text)
    return float(stored) if is_plain and not (is_date or looks_like_a_code(text)) else text
