"""A small table of figures that the user only reads, or picks from."""

from collections.abc import Sequence

from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from dcflp_gui.editing.sheet import LEFT, RIGHT
from dcflp_gui.views.tables.cells import CellDelegate, tidy_table


class FigureTable(QTableWidget):
    """`sides` has ``<`` or ``>`` for each column, and the column `stretched` takes what is left."""

    def __init__(self, name: str, headings: Sequence[str], sides: str, stretched: int = 0) -> None:
        super().__init__(0, len(headings))
        self._sides = [LEFT if side == "<" else RIGHT for side in sides]
        self.setAccessibleName(name)
        self.setItemDelegate(CellDelegate(self))
        self.setHorizontalHeaderLabels(list(headings))
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        tidy_table(self)
        self.verticalHeader().hide()
        header = self.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(stretched, QHeaderView.ResizeMode.Stretch)
        for column, side in enumerate(self._sides):
            if heading := self.horizontalHeaderItem(column):
                heading.setTextAlignment(side)

    def show_rows(self, rows: Sequence[Sequence[str]]) -> None:
        """Items are reused, so that the selection stays."""
        self.setRowCount(len(rows))
        for row, texts in enumerate(rows):
            for column, text in enumerate(texts):
                if (item := self.item(row, column)) is None:
                    self.setItem(row, column, item := QTableWidgetItem())
                    item.setTextAlignment(self._sides[column])
                item.setText(text)
