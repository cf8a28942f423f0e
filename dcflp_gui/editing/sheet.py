"""What the tables have in common. Blocks of text go into an editable one whole or not at all."""

import csv
import io
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar

from PySide6.QtCore import (
    QAbstractTableModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QGuiApplication

from dcflp_gui.editing.document import Changed, Document
from dcflp_gui.editing.numbers import read_number, read_optional_number, write_number
from dcflp_gui.editing.terms import in_terms
from dcflp_gui.project.parts import name_key
from solvers import InputError

Index = QModelIndex | QPersistentModelIndex
Block = Sequence[Sequence[str]]
Area = tuple[range, range]
Command = Callable[[], None]
Role = Qt.ItemDataRole

NO_PARENT = QModelIndex()
READ_ONLY = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
EDITABLE = READ_ONLY | Qt.ItemFlag.ItemIsEditable
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


class EntryError(InputError):
    def __init__(self, message: str, row: int, column: int) -> None:
        super().__init__(message)
        self.row, self.column = row, column


@contextmanager
def blaming(row: int, column: int, place: str) -> Iterator[None]:
    """Pin any refusal on this cell, which `place` names in words."""
    try:
        yield
    except InputError as error:
        raise EntryError(f"{place}: {error}", row, column) from None


def block_from_text(text: str) -> list[list[str]]:
    """Read the clipboard as spreadsheets fill it: tabs, and quotes round cells with line breaks."""
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), dialect="excel-tab", strict=True))
    except csv.Error:
        rows = [line.split("\t") for line in text.splitlines()]
    width = max([1, *map(len, rows)])
    return [row + [""] * (width - len(row)) for row in rows]


def text_from_block(block: Block) -> str:
    text = io.StringIO()
    writer = csv.writer(text, dialect="excel-tab", lineterminator="\n")
    # A lone empty cell would be written as two quotes.
    writer.writerows(row if len(row) > 1 or any(row) else () for row in block)
    return text.getvalue()


class SheetModel(QAbstractTableModel):
    """A table over the document. Subclasses read `project`, which changes along with the shape."""

    refused = Signal(object)
    shown_changes = Changed.MACHINES | Changed.SETTINGS

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.document = document
        self.project = document.project
        self.prepare_cells()
        self._rows, self._columns = self.shape()
        document.changed.connect(self.follow)

    def shape(self) -> tuple[int, int]:
        raise NotImplementedError

    def text(self, row: int, column: int) -> str:
        """The cell as it is edited."""
        raise NotImplementedError

    def entering(self, top: int, left: int, block: Block) -> Command:
        """The command that puts this block here. Only reads, so a thread may work it out."""
        raise NotImplementedError

    def filling(self, areas: Sequence[Area], text: str) -> Command:
        """The command that gives all these cells one value. An empty text clears them."""
        raise NotImplementedError

    def prepare_cells(self) -> None:
        """Work out whatever the cells need of a new `project`."""

    def block(self, area: Area, *, cutting: bool = False) -> Block:
        rows, columns = area
        return [[self.text(row, column) for column in columns] for row in rows]

    def hold_still(self, editing: bool) -> None:
        """Keep rows and columns in place while an editor is open on a cell."""

    def rowCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else self._rows

    def columnCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else self._columns

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        row, column = index.row(), index.column()
        if role != Role.EditRole:
            return False
        try:
            if str(value) != self.text(row, column):
                self.entering(row, column, [[str(value)]])()
        except InputError as error:
            self.refused.emit(error)
            return False
        return True

    def refresh(self) -> None:
        """Add or remove rows and columns at the end, and repaint. A reset would lose the cursor."""
        self.prepare_cells()
        rows, columns = self.shape()
        if rows > self._rows:
            self.beginInsertRows(NO_PARENT, self._rows, rows - 1)
            self._rows = rows
            self.endInsertRows()
        elif rows < self._rows:
            self.beginRemoveRows(NO_PARENT, rows, self._rows - 1)
            self._rows = rows
            self.endRemoveRows()
        if columns > self._columns:
            self.beginInsertColumns(NO_PARENT, self._columns, columns - 1)
            self._columns = columns
            self.endInsertColumns()
        elif columns < self._columns:
            self.beginRemoveColumns(NO_PARENT, columns, self._columns - 1)
            self._columns = columns
            self.endRemoveColumns()
        if rows and columns:
            self.dataChanged.emit(self.index(0, 0), self.index(rows - 1, columns - 1))
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, columns - 1)
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, rows - 1)

    def follow(self, change: Changed) -> None:
        self.project = self.document.project
        if change & self.shown_changes:
            self.refresh()


def read_name(text: str) -> str:
    """The text without line breaks and repeated spaces."""
    return " ".join(text.split())


@dataclass(frozen=True)
class RecordColumn:
    """A column that shows the attribute `field` of each record.

    `read` turns what is typed into that attribute's value, and `write` turns the value into text.
    """

    field: str
    heading: str
    read: Callable[[str], Any] = read_name
    write: Callable[[Any], str] = str
    is_number: bool = False
    is_editable: bool = True


def number_column(field: str, heading: str, *, optional: bool = False) -> RecordColumn:
    """A column of numbers. If they are `optional`, a blank cell stands for None."""
    read = read_optional_number if optional else read_number
    return RecordColumn(field, heading, read, write_number, is_number=True)


class RecordSheet(SheetModel):
    """A table with a row for each record, and a last row in which the user starts a new one."""

    columns: tuple[RecordColumn, ...]
    # What the records are called, and what stands in the first cell of the last row.
    noun: ClassVar[str]
    invitation: ClassVar[str] = "Type a name…"

    def records(self) -> Sequence[Any]:
        raise NotImplementedError

    def new_record(self, row: int) -> Any:
        raise NotImplementedError

    def store(self, records: Sequence[Any], label: str) -> None:
        """Store these records as one undo step. Any new ones stand last."""
        raise NotImplementedError

    def delete(self, rows: Collection[int]) -> None:
        """Delete the records in these rows, as one undo step."""
        self.store(self.records_without(rows), f"Delete {self.noun}")

    def records_without(self, rows: Collection[int]) -> tuple[Any, ...]:
        """The records that stay when these rows are deleted."""
        gone = set(rows)
        return tuple(record for row, record in enumerate(self.records()) if row not in gone)

    def cell_text(self, record: Any, column: RecordColumn) -> str:
        """What this column shows for the record."""
        return column.write(getattr(record, column.field))

    def with_text(self, record: Any, column: RecordColumn, text: str) -> Any:
        """The record after this text was typed into this column."""
        return replace(record, **{column.field: column.read(text)})

    def heading(self, column: RecordColumn) -> str:
        return in_terms(column.heading)

    def shape(self) -> tuple[int, int]:
        return len(self.records()) + 1, len(self.columns)

    def text(self, row: int, column: int) -> str:
        records = self.records()
        return self.cell_text(records[row], self.columns[column]) if row < len(records) else ""

    def block(self, area: Area, *, cutting: bool = False) -> Block:
        rows, columns = area
        return super().block((range(rows.start, min(rows.stop, len(self.records()))), columns))

    def entering(self, top: int, left: int, block: Block) -> Command:
        room = len(self.columns) - left
        if any(text.strip() for line in block for text in line[room:]):
            raise InputError(
                f"the copied cells are {len(block[0])} columns wide, and there is room for {room}"
            )
        if len(block) > 1 and self._are_headings(left, block[0]):
            block = block[1:]
        return self._changing(
            (row, column, text)
            for row, line in enumerate(block, start=top)
            for column, text in enumerate(line[:room], start=left)
        )

    def filling(self, areas: Sequence[Area], text: str) -> Command:
        # Among other rows, the last one is selected only because it is there.
        size = len(self.records())
        return self._changing(
            (row, column, text)
            for rows, columns in areas
            for row in rows
            if row < size or len(rows) == 1
            for column in columns
        )

    def flags(self, index: Index) -> Qt.ItemFlag:
        # Rows are removed before a column that goes with them, and the cursor may be in that.
        is_there = index.column() < len(self.columns)
        return EDITABLE if is_there and self.columns[index.column()].is_editable else READ_ONLY

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, column = index.row(), index.column()
        is_invitation = row >= len(self.records()) and column == 0
        if role == Role.DisplayRole and is_invitation:
            return self.invitation
        if role in (Role.DisplayRole, Role.EditRole):
            return self.text(row, column)
        if role == Role.TextAlignmentRole:
            return RIGHT if self.columns[column].is_number else LEFT
        if role == Role.ForegroundRole and (is_invitation or not self.columns[column].is_editable):
            return QGuiApplication.palette().placeholderText()
        return None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if orientation == Qt.Orientation.Vertical:
            if role == Role.DisplayRole:
                return str(section + 1) if section < len(self.records()) else "+"
            return RIGHT if role == Role.TextAlignmentRole else None
        if section >= len(self.columns):  # Rows are removed before a column that goes with them.
            return "" if role == Role.DisplayRole else None
        if role == Role.TextAlignmentRole:
            return RIGHT if self.columns[section].is_number else LEFT
        return self.heading(self.columns[section]) if role == Role.DisplayRole else None

    def _are_headings(self, left: int, line: Sequence[str]) -> bool:
        """Whether a pasted line has the heading of a column of numbers in that column."""
        return any(
            column.is_number and name_key(text).startswith(name_key(column.heading))
            for column, text in zip(self.columns[left:], line, strict=False)
        )

    def _changing(self, cells: Iterable[tuple[int, int, str]]) -> Command:
        records = list(self.records())
        size = len(records)
        positions = {row: row for row in range(size)}
        for row, number, text in cells:
            column = self.columns[number]
            if not column.is_editable or (row >= size and not text.strip()):
                continue
            if row not in positions:
                positions[row] = len(records)
                records.append(self.new_record(len(records)))
            with blaming(row, number, f"Row {row + 1}, {column.heading.lower()}"):
                records[positions[row]] = self.with_text(records[positions[row]], column, text)
        return partial(
            self.store, records, f"{'Add to the' if len(records) > size else 'Edit'} {self.noun}"
        )
