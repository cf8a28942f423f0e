"""What the editable tables have in common: blocks of text go in and out, all or nothing."""

import csv
import io
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal

from dcflp_gui.editing.document import Change, Document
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


class CellError(InputError):
    def __init__(self, message: str, row: int, column: int) -> None:
        super().__init__(message)
        self.row, self.column = row, column


@contextmanager
def blaming(row: int, column: int, place: str) -> Iterator[None]:
    """Pin any refusal on this cell, which `place` names in words."""
    try:
        yield
    except InputError as error:
        raise CellError(f"{place}: {error}", row, column) from None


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


class Sheet(QAbstractTableModel):
    """A table over the document. Subclasses read `project`, which changes along with the shape."""

    refused = Signal(object)
    shown_changes = Change.MACHINES | Change.SETTINGS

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
        """Cells must not change their meaning under an open editor."""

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
        """Rows come and go at the end and all is repainted: a reset would lose the cursor."""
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

    def follow(self, change: Change) -> None:
        self.project = self.document.project
        if change & self.shown_changes:
            self.refresh()
