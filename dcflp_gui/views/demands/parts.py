"""What the pages about demands share: tables of text, and a search's progress."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QHBoxLayout,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QToolBar,
    QWidget,
)

from dcflp_gui.editing.numbers import read_number, write_number
from dcflp_gui.editing.sheet import LEFT, READ_ONLY, RIGHT
from dcflp_gui.project.parts import name_key
from dcflp_gui.runs.job import Job
from dcflp_gui.views.progress import JobStatus, searching
from dcflp_gui.views.tables.cells import CellDelegate, tidy_table
from solvers import InputError

PERCENT_WIDTH = 56


class TextGrid(QTableWidget):
    """A read-only table with a name and some figures in each row."""

    def __init__(self, headings: Sequence[str]) -> None:
        super().__init__(0, len(headings))
        self.setShowGrid(False)
        self.setAccessibleName(headings[0])
        self.setHorizontalHeaderLabels(list(headings))
        self.setTabKeyNavigation(False)
        tidy_table(self)
        self.verticalHeader().hide()
        header = self.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.setItemDelegateForColumn(0, CellDelegate(self))
        self.rows: Sequence[Sequence[str]] = []

    def show_rows(self, rows: Sequence[Sequence[str]]) -> None:
        if rows == self.rows:
            return
        self.rows = rows
        with QSignalBlocker(self):
            self.setRowCount(0)
            self.setRowCount(len(rows))
            for row, texts in enumerate(rows):
                for column, text in enumerate(texts):
                    item = QTableWidgetItem(text)
                    item.setFlags(self._flags_of(column))
                    item.setTextAlignment(RIGHT if column else LEFT)
                    self.setItem(row, column, item)

    def fit_height(self) -> None:
        header = self.horizontalHeader()
        heading = 0 if header.isHidden() else header.sizeHint().height()
        self.setFixedHeight(heading + self.verticalHeader().length() + 2 * self.frameWidth())

    def _flags_of(self, column: int) -> Qt.ItemFlag:
        return READ_ONLY


class ProductTable(TextGrid):
    """A table in which the user may give each product a percentage of its own."""

    def __init__(self, heading: str) -> None:
        super().__init__(("Product", heading))
        self.setShowGrid(True)
        self.horizontalHeader().setMinimumSectionSize(PERCENT_WIDTH)
        self.setEditTriggers(QTableWidget.EditTrigger.AllEditTriggers)

    def show_products(self, products: Sequence[str], percents: Mapping[str, float]) -> None:
        """List the products. `percents` is keyed by the `name_key` of each."""
        rows = [(each, write_number(percents.get(name_key(each)))) for each in products]
        if rows != self._entered():
            self.rows = []
            self.show_rows(rows)
        self.setVisible(bool(products))

    def percents(self) -> dict[str, float]:
        found = {}
        for product, text in self._entered():
            try:
                if number := text.strip().removesuffix("%").removeprefix("±"):
                    found[product] = read_number(number)
            except InputError as error:
                raise InputError(f"{product}: {error}") from None
        return found

    def _entered(self) -> list[tuple[str, str]]:
        cell = self.model().index
        return [(cell(row, 0).data(), cell(row, 1).data()) for row in range(self.rowCount())]

    def _flags_of(self, column: int) -> Qt.ItemFlag:
        return READ_ONLY | Qt.ItemFlag.ItemIsEditable if column else READ_ONLY


def search_bar(actions: QToolBar, search: Job) -> QWidget:
    """A toolbar, and beside it the status of a search that reports `Findings`."""
    bar = QWidget()
    row = QHBoxLayout(bar)
    row.setContentsMargins(0, 0, 0, 0)
    row.addWidget(actions)
    row.addWidget(JobStatus(search, lambda found: searching(found.share, found.compiling)), 1)
    return bar
