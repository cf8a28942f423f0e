"""Undo, Redo, Cut, Copy and Paste, which go to whatever has the focus."""

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QApplication, QLineEdit, QTableView, QWidget

from dcflp_gui.editing.document import Document
from dcflp_gui.editing.sheet import text_from_block
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.labels import plain_entry, plain_tip
from dcflp_gui.views.tables.sheet_view import SheetView

LONGEST_STEP_NAME = 50


class EditingActions(QObject):
    """Outside the tables, Copy takes the drawing and Paste is an import."""

    def __init__(self, window: QWidget, document: Document, actions: Actions) -> None:
        super().__init__(window)
        self._window, self._document, self._actions = window, document, actions
        actions.bind(
            undo=document.undo,
            redo=document.redo,
            cut=self._cut,
            copy=self._copy,
            paste=self._paste,
        )
        actions.about_to_run.connect(self.finish_typing)
        document.history_changed.connect(self._name_steps)
        self._name_steps()

    def finish_typing(self) -> None:
        """Toolbar buttons and shortcuts take no focus, so a half-typed entry would be left out."""
        for view in self._window.findChildren(SheetView):
            if not view.finish_typing():
                view.setFocus()
        field = self._window.focusWidget()
        if isinstance(field, QLineEdit) and field.isModified():
            field.editingFinished.emit()

    def _focused_sheet(self) -> SheetView | None:
        focused = self._window.focusWidget()
        return focused if isinstance(focused, SheetView) and focused.sheet.rowCount() else None

    def _cut(self) -> None:
        if view := self._focused_sheet():
            view.cut()

    def _copy(self) -> None:
        focused = self._window.focusWidget()
        if view := self._focused_sheet():
            view.copy()
        elif isinstance(focused, QTableView):
            copy_table(focused)
        else:
            self._actions["copy_picture"].trigger()

    def _paste(self) -> None:
        if view := self._focused_sheet():
            view.paste()
        else:
            self._actions["paste_import"].trigger()

    def _name_steps(self) -> None:
        for name, verb, step in (
            ("undo", "Undo", self._document.undo_text),
            ("redo", "Redo", self._document.redo_text),
        ):
            short = step if len(step) <= LONGEST_STEP_NAME else f"{step[:LONGEST_STEP_NAME]}…"
            action = self._actions[name]
            action.setEnabled(bool(step))
            action.setText(f"&{verb}: {plain_entry(short)}" if step else f"&{verb}")
            action.setToolTip(plain_tip(f"{verb}: {short}" if step else verb))


def copy_table(view: QTableView) -> None:
    """All that a table of figures shows, with its headings."""
    model, across = view.model(), Qt.Orientation.Horizontal
    columns = [column for column in range(model.columnCount()) if not view.isColumnHidden(column)]
    headings = [" ".join(str(model.headerData(column, across) or "").split()) for column in columns]
    rows = [
        [str(model.index(row, column).data() or "") for column in columns]
        for row in range(model.rowCount())
    ]
    QApplication.clipboard().setText(text_from_block([headings, *rows]))
