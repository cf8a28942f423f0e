"""A table with a record in each row, and a last row in which typing starts a new one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from dcflp_gui.editing.sheet import (
    EDITABLE,
    LEFT,
    READ_ONLY,
    RIGHT,
    Area,
    Block,
    Command,
    Index,
    Role,
    Sheet,
    blaming,
)
from dcflp_gui.project.parts import name_key
from solvers import InputError


@dataclass(frozen=True)
class Column:
    """`field` is the record's attribute that the column shows."""

    field: str
    heading: str
    is_number: bool = False
    is_editable: bool = True


class RecordSheet(Sheet):
    columns: tuple[Column, ...]
    invitation: ClassVar[str]

    def records(self) -> Sequence[Any]:
        raise NotImplementedError

    def new_record(self, row: int) -> Any:
        raise NotImplementedError

    def read(self, field: str, text: str) -> Any:
        raise NotImplementedError

    def write(self, field: str, value: Any) -> str:
        raise NotImplementedError

    def storing(self, records: Sequence[Any]) -> Command:
        """The command that stores these records, of which any new ones stand last."""
        raise NotImplementedError

    def heading(self, column: Column) -> str:
        return column.heading

    def shape(self) -> tuple[int, int]:
        return len(self.records()) + 1, len(self.columns)

    def text(self, row: int, column: int) -> str:
        records, field = self.records(), self.columns[column].field
        return self.write(field, getattr(records[row], field)) if row < len(records) else ""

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
        return EDITABLE if self.columns[index.column()].is_editable else READ_ONLY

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
                value = self.read(column.field, text)
                records[positions[row]] = replace(records[positions[row]], **{column.field: value})
        return self.storing(records)
