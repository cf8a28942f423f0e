"""The body of a block: its rows, down to where the columns change their meaning."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.importing.containers.sheet import Area, Cell, Sheet, filled, text_of
from dcflp_gui.importing.tables.headings import QUALIFIED, USUAL_HEADINGS, heading, is_unit
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.numbers import is_blank, is_number

# Looking at all earlier rows at each gap would make the time grow with the square of the file.
ROWS_REMEMBERED = 1000


class TableSection(NamedTuple):
    """The headings come again in `row`, perhaps under a title."""

    row: int
    title: str


@dataclass
class Body:
    """`subtitles` are the rows of one cell that follow a gap or lead to a section."""

    rows: list[int] = field(default_factory=list)
    subtitles: list[int] = field(default_factory=list)
    sections: list[TableSection] = field(default_factory=list)


def read_body(
    sheet: Sheet, head: Area, headings: Mapping[int, Cell], feedback: Feedback, most: int = -1
) -> Body:
    """The body under the heading rows `head`, or its first `most` rows."""
    reader = _BodyReader(sheet, head, headings)
    rows, left, count = reader.body.rows, head.left, len(sheet.rows)
    openers = USUAL_HEADINGS | {sheet.text(row, left).lower() for row in (head.top, head.bottom)}
    openers |= {""}
    below = range(head.bottom + 1, count)
    for row in feedback.through(below, len(below)) if most < 0 else below:
        cells = sheet.rows[row]
        first = cells[left] if len(cells) > left else ""
        if not reader.after_gap and (not isinstance(first, str) or first.lower() not in openers):
            rows.append(row)
        elif not reader.takes(row):
            break
        if len(rows) == most:
            break
    return reader.body


def are_headings(cells: Sequence[Cell]) -> bool:
    """Whether most of the cells, and more than one, are the usual words of headings."""
    written = [cell for cell in cells if cell != ""]
    known = sum(heading(cell).role not in ("", "step") for cell in written)
    return known > 1 and 2 * known > len(written) and not any(map(is_number, written))


class _BodyReader:
    """Judges the rows that may be no records, by what the columns have held so far."""

    def __init__(self, sheet: Sheet, head: Area, headings: Mapping[int, Cell]) -> None:
        self.body = Body()
        self.after_gap = False
        self._sheet, self._headings = sheet, list(headings.values())
        self._span = range(head.left, head.right + 1)
        # A note beside the table neither fills a gap nor makes a record.
        self._width = max(filled(self._headings), default=len(self._span) - 1) + 1
        self._heading_rows = [self._cells(row) for row in range(head.top, head.bottom + 1)]
        self._waiting: list[int] = []
        self._learnt = 0
        self._names: set[str] = set()
        self._numeric: set[int] = set()
        self._worded: set[int] = set()
        self._always_numbers = True

    def takes(self, row: int) -> bool:
        """Whether the body goes on past this row."""
        cells = self._cells(row)
        count = len(filled(cells[: self._width]))
        if not count:
            self.after_gap = bool(self.body.rows)
        elif cells in self._heading_rows:
            if self._turns_to_numbers(row):
                return False
            self._begin_section(row, cells)
        elif self.after_gap and count == 1 < self._width and len(filled(cells)) == 1:
            self._waiting.append(row)
        elif self._begins_something_else(row, cells):
            return False
        else:
            self.body.rows.append(row)
            self.body.subtitles += self._waiting
            self.after_gap, self._waiting = False, []
        return True

    def _cells(self, row: int) -> list[Cell]:
        return self._sheet.across(row, self._span)

    def _turns_to_numbers(self, row: int) -> bool:
        """Whether the next row has numbers in columns that have held only words."""
        self._learn()
        cells = self._cells(row + 1)
        return sum(is_number(cells[each]) for each in self._worded - self._numeric) > 1

    def _begin_section(self, row: int, cells: list[Cell]) -> None:
        rows = self.body.rows
        if cells != self._heading_rows[0] or not rows:
            return
        if not self._waiting and self._width > 1 and len(filled(self._cells(rows[-1]))) == 1:
            self._waiting = [rows.pop()]
        titles = (text_of(cell) for each in self._waiting for cell in self._cells(each) if cell)
        self.body.sections.append(TableSection(row, " ".join(titles)))
        self.body.subtitles += self._waiting
        self.after_gap, self._waiting = False, []

    def _begins_something_else(self, row: int, cells: list[Cell]) -> bool:
        """A faulty record does not: it is refused later, where its fault can be named."""
        is_worded = not any(map(is_number, cells))
        if not self.body.rows or not (self.after_gap or (is_worded and cells[0] != "")):
            return False
        self._learn()
        is_familiar = any(key_of(cell) in self._names for cell in cells)
        if is_worded and self._are_new_headings(row, cells, is_familiar):
            return True
        return self.after_gap and self._misfits(cells) > is_familiar

    def _are_new_headings(self, row: int, cells: list[Cell], is_familiar: bool) -> bool:
        is_headed_anew = self.after_gap and _mean_the_same(cells[0], self._headings[0])
        if (is_familiar and not is_headed_anew) or all(map(is_unit, cells)):
            return False
        repeats = any(map(_mean_the_same, cells, self._headings))
        below = [each for each, cell in enumerate(self._cells(row + 1)) if is_number(cell)]
        turns_to_numbers = any(each in self._worded - self._numeric for each in below)
        turns_to_words = any(cells[each] != "" for each in self._numeric - self._worded)
        if self.after_gap:
            return repeats or are_headings(cells) or (turns_to_numbers and cells[below[0]] != "")
        return (repeats or are_headings(cells)) and (turns_to_numbers or turns_to_words)

    def _misfits(self, cells: list[Cell]) -> int:
        """In how many ways the row differs from the records above."""
        numbers = [text_of(cells[each]) for each in self._numeric - self._worded]
        written = [text for text in numbers if not is_blank(text)]
        words_for_numbers = sum(not any(map(str.isdigit, text)) for text in written)
        beyond = [each for each in filled(cells) if each >= self._width]
        further = len(set(beyond) - self._worded - self._numeric)
        is_wider = bool(self._numeric) and further > (not words_for_numbers)
        no_numbers = bool(numbers) and self._always_numbers and not written
        return words_for_numbers + no_numbers + is_wider

    def _learn(self) -> None:
        rows = self.body.rows
        for row in rows[max(self._learnt, len(rows) - ROWS_REMEMBERED) :]:
            cells = self._cells(row)
            written = [each for each, cell in enumerate(cells) if not is_blank(cell)]
            if len(written) > 1:
                numeric = {each for each in written if is_number(cells[each])}
                self._numeric |= numeric
                self._worded |= set(written) - numeric
                self._always_numbers &= bool(numeric)
                self._names.update(key_of(cells[each]) for each in set(written) - numeric)
        self._learnt = len(rows)


def _mean_the_same(cell: Cell, title: Cell) -> bool:
    if cell == "" or key_of(cell) == key_of(title):
        return cell != ""
    own = heading(cell)
    naming = own.role not in ("step", "from", "to", "unrelated") and own.strength >= QUALIFIED
    return naming and own.role == heading(title).role
