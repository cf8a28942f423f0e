"""A table that is worked like a spreadsheet."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QItemSelectionModel, QModelIndex, QPoint, QSize, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemDelegate, QHeaderView, QTableView, QWidget

from dcflp_gui.editing.sheet import (
    Area,
    Command,
    EntryError,
    Index,
    RecordSheet,
    SheetModel,
    block_from_text,
    text_from_block,
)
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.labels import Label, sentence
from dcflp_gui.views.progress import wait_for
from dcflp_gui.views.tables.cells import CellDelegate, CellEditor, tidy_table
from dcflp_gui.views.theme import restyle
from solvers import InputError

Value = TypeVar("Value")
Hint = QAbstractItemDelegate.EndEditHint
Trigger = QTableView.EditTrigger
Cursor = QTableView.CursorAction

# More cells than this are read or written in a thread, so that the window keeps painting.
MANY_CELLS = 20_000
REFUSAL_WIDTH = 340
LEAST_HEIGHT = 90
_MOVES = {
    Qt.Key.Key_Up: Cursor.MoveUp,
    Qt.Key.Key_Down: Cursor.MoveDown,
    Qt.Key.Key_Left: Cursor.MoveLeft,
    Qt.Key.Key_Right: Cursor.MoveRight,
}


class SheetView(QTableView):
    """What the sheet refuses is said beside the cell, and a refused entry stays in its editor."""

    def __init__(
        self,
        sheet: SheetModel,
        name: str,
        delegate: CellDelegate | None = None,
        headers: tuple[QHeaderView, QHeaderView] | None = None,
    ) -> None:
        super().__init__()
        # Qt calls `currentChanged`, which needs these two, as soon as there is a model.
        self.refusal, self._is_refused = Label(), False
        if headers is not None:
            self.setHorizontalHeader(headers[0])
            self.setVerticalHeader(headers[1])
        self.sheet = sheet
        self.delegate = delegate or CellDelegate()
        self.setAccessibleName(name)
        self.delegate.setParent(self)
        self.setModel(sheet)
        self.setItemDelegate(self.delegate)
        tidy_table(self)
        self.setEditTriggers(Trigger.DoubleClicked | Trigger.EditKeyPressed | Trigger.AnyKeyPressed)
        self.refusal.setObjectName("refusal")
        self.refusal.setParent(self)
        self.refusal.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.refusal.hide()
        self._first_tabbed_column: int | None = None
        self.delegate.opened.connect(self._hold_still)
        self.delegate.left_by.connect(self._leave_editor)
        self.pressed.connect(self._forget_tabs)
        sheet.refused.connect(self._refuse_entry)
        sheet.document.opened.connect(self._start_afresh)
        sheet.dataChanged.connect(self.refusal.hide)
        self.verticalScrollBar().actionTriggered.connect(self.refusal.hide)

    def areas(self) -> list[Area]:
        """The selected rectangles, or else the current cell."""
        spans = [
            (range(each.top(), each.bottom() + 1), range(each.left(), each.right() + 1))
            for each in self.selectionModel().selection().toList()
        ]
        row, column = self.currentIndex().row(), self.currentIndex().column()
        return spans or ([(range(row, row + 1), range(column, column + 1))] if row >= 0 else [])

    def selected_rows(self) -> list[int]:
        return sorted({row for rows, _ in self.areas() for row in rows})

    def copy(self, *, cutting: bool = False) -> bool:
        area = self._one_area()
        if area is None:
            return False
        text = self.worked_out(
            len(area[0]) * len(area[1]),
            lambda: text_from_block(self.sheet.block(area, cutting=cutting)),
        )
        if text is not None:
            QGuiApplication.clipboard().setText(text)
        return text is not None

    def cut(self) -> None:
        if self.copy(cutting=True):
            self.clear_cells()

    def paste(self) -> None:
        text, areas = QGuiApplication.clipboard().text(), self.areas()
        if not text:
            return
        top = min((rows.start for rows, _ in areas), default=0)
        left = min((columns.start for _, columns in areas), default=0)
        is_range = sum(len(rows) * len(columns) for rows, columns in areas) > 1

        def command() -> Command:
            block = block_from_text(text)
            if is_range and len(block) == len(block[0]) == 1:
                return self.sheet.filling(areas, block[0][0])
            return self.sheet.entering(top, left, block)

        self._carry_out(text.count("\t") + text.count("\n"), command)

    def clear_cells(self) -> None:
        if areas := self.areas():
            self._carry_out(0, lambda: self.sheet.filling(areas, ""))

    def worked_out(self, cells: int, work: Callable[[], Value]) -> Value | None:
        return work() if cells < MANY_CELLS else wait_for(self, "Working…", lambda *_: work())

    def start_typing(self, row: int, column: int) -> None:
        self.setFocus()
        self.setCurrentIndex(self.sheet.index(row, column))
        self.edit(self.currentIndex())

    def finish_typing(self) -> bool:
        """Take in a half-typed cell. False if it is refused."""
        if editor := self.indexWidget(self.currentIndex()):
            self.commitData(editor)
            self.closeEditor(editor, Hint.NoHint)
        return self.state() != QTableView.State.EditingState

    def commitData(self, editor: QWidget) -> None:
        self._is_refused = False
        super().commitData(editor)

    def closeEditor(self, editor: QWidget, hint: Hint) -> None:
        if hint == Hint.RevertModelCache:
            self._is_refused = False
            self.refusal.hide()
        elif self._is_refused and editor.hasFocus():
            restyle(editor, "refused", True)
            return
        super().closeEditor(editor, Hint.NoHint)
        self.sheet.hold_still(False)

    def currentChanged(self, current: Index, previous: Index) -> None:
        # A click on another cell gives up a refused entry, whose reason then stays in sight.
        if editor := self.indexWidget(previous):
            editor.clearFocus()
        if not self._is_refused:
            self.refusal.hide()
        self._is_refused = False
        super().currentChanged(current, previous)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if self.state() == QTableView.State.EditingState or self._leaves_table(key):
            event.ignore()
        elif key in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.clear_cells()
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Tab, Qt.Key.Key_Backtab):
            self._move(key, event.modifiers())
        elif key == Qt.Key.Key_Escape:
            self.refusal.hide()
        elif event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            if key in _MOVES:
                self._forget_tabs()
            super().keyPressEvent(event)
            if isinstance(editor := self.indexWidget(self.currentIndex()), CellEditor):
                editor.is_typed_over = bool(event.text())

    def _leaves_table(self, key: Qt.Key) -> bool:
        """Tab goes on to the next control from the last cell, and back from the first."""
        sheet, here = self.sheet, self.currentIndex()
        last = sheet.index(sheet.rowCount() - 1, sheet.columnCount() - 1)
        ends = {Qt.Key.Key_Tab: last, Qt.Key.Key_Backtab: sheet.index(0, 0)}
        return key in ends and here == ends[key]

    def _carry_out(self, cells: int, prepare: Callable[[], Command]) -> None:
        try:
            if command := self.worked_out(cells, prepare):
                command()
        except InputError as error:
            self._refuse(error)

    def _one_area(self) -> Area | None:
        areas = self.areas()
        if not areas:
            return None
        rows = range(min(each.start for each, _ in areas), max(each.stop for each, _ in areas))
        columns = range(min(each.start for _, each in areas), max(each.stop for _, each in areas))
        if sum(len(down) * len(across) for down, across in areas) < len(rows) * len(columns):
            self._refuse(InputError("only one rectangle of cells can be copied at a time"))
            return None
        return rows, columns

    def _start_afresh(self) -> None:
        self.selectionModel().clear()
        self.scrollToTop()
        self.horizontalScrollBar().setValue(0)

    def _hold_still(self) -> None:
        self._is_refused = False
        self.sheet.hold_still(True)

    def _forget_tabs(self) -> None:
        self._first_tabbed_column = None

    def _leave_editor(self, key: Qt.Key, modifiers: Qt.KeyboardModifier) -> None:
        if self.finish_typing():
            self._move(key, modifiers)

    def _move(self, key: Qt.Key, modifiers: Qt.KeyboardModifier) -> None:
        """As in a spreadsheet, Enter after some Tabs goes back to where that row was begun."""
        plain, current = Qt.KeyboardModifier.NoModifier, self.currentIndex()
        target: QModelIndex
        if key in (Qt.Key.Key_Tab, Qt.Key.Key_Backtab):
            if self._first_tabbed_column is None:
                self._first_tabbed_column = current.column()
            cursor = Cursor.MoveNext if key == Qt.Key.Key_Tab else Cursor.MovePrevious
            target = self.moveCursor(cursor, plain)
        else:
            back = modifiers & Qt.KeyboardModifier.ShiftModifier
            target = self.moveCursor(
                _MOVES.get(key, Cursor.MoveUp if back else Cursor.MoveDown), plain
            )
            if key not in _MOVES and self._first_tabbed_column is not None:
                target = target.siblingAtColumn(self._first_tabbed_column)
            self._forget_tabs()
        self.selectionModel().setCurrentIndex(
            target, QItemSelectionModel.SelectionFlag.ClearAndSelect
        )

    def _refuse_entry(self, error: InputError) -> None:
        self._is_refused = True
        self._refuse(error)

    def _refuse(self, error: InputError) -> None:
        index = self.currentIndex()
        if isinstance(error, EntryError) and self.sheet.hasIndex(error.row, error.column):
            index = self.sheet.index(error.row, error.column)
            self.scrollTo(index)
        label, cell = self.refusal, self.visualRect(index)
        cell.translate(self.viewport().mapTo(self, QPoint()))
        label.setText(sentence(str(error)))
        width = min(REFUSAL_WIDTH, self.width() - 4)
        label.resize(width, label.heightForWidth(width))
        below = cell.bottom() + 3
        top = below if below + label.height() < self.height() else cell.top() - label.height() - 2
        label.move(max(2, min(cell.left(), self.width() - width - 2)), max(0, top))
        label.show()
        label.raise_()


class RecordView(SheetView):
    """A table of records. One cannot do without its first cell, so clearing that deletes it."""

    sheet: RecordSheet

    def __init__(
        self, sheet: RecordSheet, name: str, actions: Actions, delegate: CellDelegate | None = None
    ) -> None:
        super().__init__(sheet, name, delegate)
        self.setMinimumHeight(LEAST_HEIGHT)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        actions.offer_on(self, "cut", "copy", "paste")

    def sizeHint(self) -> QSize:
        return QSize(super().sizeHint().width(), LEAST_HEIGHT)

    def records(self) -> list[int]:
        """The selected rows, without the last one, in which a new record is begun."""
        return [row for row in self.selected_rows() if row < len(self.sheet.records())]

    def clear_cells(self) -> None:
        size = len(self.sheet.records())
        rows = {row for rows, columns in self.areas() if 0 in columns for row in rows if row < size}
        if rows:
            self._carry_out(0, lambda: lambda: self.sheet.delete(rows))
        else:
            super().clear_cells()
