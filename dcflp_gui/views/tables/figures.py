"""A table of figures that the user only reads, or picks a row from."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt, Signal
from PySide6.QtGui import QGuiApplication, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QTableView

from dcflp_gui.editing.sheet import LEFT, NO_PARENT, RIGHT, Index, Role, text_from_block
from dcflp_gui.editing.terms import in_terms
from dcflp_gui.views.labels import WARNING_SIGN
from dcflp_gui.views.tables.cells import ROW_PADDING, CellDelegate, tidy_table
from dcflp_gui.views.theme import colours, icon

WIDEST_COLUMN, COLUMN_GAP, TIGHT_GAP = 280, 5, 3
# Columns are fitted to the rows in sight, and to no more than so many in all.
ROWS_MEASURED = 20


def _in_two_lines(text: str) -> str:
    """The text, broken before the word that is nearest to its middle. A unit is no word."""
    gaps = [] if "\n" in text else [gap.start() for gap in re.finditer(r" (?=[^\W\d]{3})", text)]
    at = min(gaps, key=lambda gap: abs(2 * gap - len(text)), default=None)
    return text if at is None else f"{text[:at]}\n{text[at + 1 :]}"


class _Figures(QAbstractTableModel):
    """A row's texts are worked out when the view first asks for them."""

    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.headings: Sequence[str] = ()
        self.items: Sequence[Any] = ()
        self.texts_of: Callable[[Any], Sequence[str]] = tuple
        self.warnings: Mapping[int, str] = {}
        self.known: dict[int, Sequence[str]] = {}
        self.is_tight = False

    def shown(self, text: str) -> str:
        return _in_two_lines(text) if self.is_tight else text

    def texts(self, row: int) -> Sequence[str]:
        if row not in self.known:
            self.known[row] = self.texts_of(self.items[row])
        return self.known[row]

    def rowCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.items)

    def columnCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.headings)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.DisplayRole:
            return self.shown(self.texts(index.row())[index.column()])
        if role == Role.ToolTipRole:
            return self.warnings.get(index.row())
        if role == Role.DecorationRole and not index.column() and self.warnings.get(index.row()):
            return icon(WARNING_SIGN, colours().warning)
        return self.headerData(index.column(), Qt.Orientation.Horizontal, role)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if role == Role.TextAlignmentRole:
            return RIGHT if section else LEFT
        is_heading = role == Role.DisplayRole and orientation == Qt.Orientation.Horizontal
        return self.shown(in_terms(self.headings[section])) if is_heading else None


class FigureTable(QTableView):
    """`chosen` is emitted when the user picks a row, and `changed` whenever `item` may be new.

    If the columns are too wide for it, their texts take two lines.
    """

    chosen = Signal()
    changed = Signal()

    def __init__(self, name: str, most_rows: int = 0) -> None:
        """With `most_rows`, it is only as high as its rows need, up to so many."""
        super().__init__(showGrid=False)
        self.setTabKeyNavigation(False)
        self._figures, self._most_rows = _Figures(self), most_rows
        self.setAccessibleName(name)
        self.setModel(self._figures)
        self.setItemDelegate(CellDelegate(self))
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        tidy_table(self)
        self.verticalHeader().hide()
        header = self.horizontalHeader()
        header.setSectionsClickable(False)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setMaximumSectionSize(WIDEST_COLUMN)
        header.setResizeContentsPrecision(ROWS_MEASURED)
        self.chosen.connect(self.changed)
        self.clicked.connect(self.chosen)
        self.selectionModel().selectionChanged.connect(self.chosen)

    @property
    def item(self) -> Any:
        """What the selected row stands for, or None."""
        rows = self.selectionModel().selectedRows()
        return self._figures.items[rows[0].row()] if rows else None

    @property
    def headings(self) -> Sequence[str]:
        return self._figures.headings

    @property
    def rows(self) -> list[Sequence[str]]:
        """The texts of all rows."""
        return [self._figures.texts(row) for row in range(self._figures.rowCount())]

    def show_rows(
        self,
        headings: Sequence[str],
        items: Sequence[Any],
        texts_of: Callable[[Any], Sequence[str]] = tuple,
        warnings: Mapping[int, str] | None = None,
    ) -> None:
        """Show a row for each item. If the table keeps its shape, the selection stays.

        A row with one of the `warnings` is marked, and has it as its tooltip.
        """
        figures = self._figures
        is_alike = (list(headings), len(items)) == (list(figures.headings), len(figures.items))
        if not is_alike:
            figures.beginResetModel()
        figures.headings, figures.items, figures.texts_of = headings, items, texts_of
        figures.warnings, figures.known = warnings or {}, {}
        if not is_alike:
            figures.endResetModel()
        elif items:
            last = figures.index(len(items) - 1, len(headings) - 1)
            figures.dataChanged.emit(figures.index(0, 0), last)
        self._fit()
        self.changed.emit()

    def sizeHintForColumn(self, column: int) -> int:
        return super().sizeHintForColumn(column) + (
            TIGHT_GAP if self._figures.is_tight else COLUMN_GAP
        )

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit()

    def copy(self) -> None:
        """Put the whole table on the clipboard, with its headings."""
        headings = [" ".join(heading.split()) for heading in self.headings]
        QGuiApplication.clipboard().setText(text_from_block([headings, *self.rows]))

    def _fit(self) -> None:
        figures, header = self._figures, self.horizontalHeader()
        for is_tight in (False, True):
            figures.is_tight = is_tight
            header.headerDataChanged(Qt.Orientation.Horizontal, 0, header.count() - 1)
            self.resizeColumnsToContents()
            if header.length() <= self.viewport().width():
                break
        height = (1 + figures.is_tight) * self.fontMetrics().height() + ROW_PADDING
        self.verticalHeader().setDefaultSectionSize(height)
        if self._most_rows:
            bars = header.sizeHint() + self.horizontalScrollBar().sizeHint()
            rows = min(figures.rowCount(), self._most_rows)
            self.setFixedHeight(rows * height + bars.height() + 2 * self.frameWidth())
