"""The products and their ways through the plant."""

from PySide6.QtCore import QStringListModel, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCompleter, QHeaderView, QWidget

from dcflp_gui.editing.document import Document
from dcflp_gui.editing.plant_sheets import ARROW, RoutingSheet, Sequences
from dcflp_gui.editing.sheet import Index
from dcflp_gui.project.parts import name_key
from dcflp_gui.views.actions import Actions, unless
from dcflp_gui.views.labels import Label
from dcflp_gui.views.tables.cells import CellDelegate, CellEditor, widen_to_headings
from dcflp_gui.views.tables.sheet_view import RecordView
from dcflp_gui.views.widgets import column, row

HINT = "Each step adds quantity ÷ load size trips, rounded up, to the flow matrix."
COLUMN_WIDTHS = (130, 70, 70, 300, 60)
_ACCEPTING = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Tab)
_ON_SELECTION = ("duplicate_routings", "delete_routings")


class SequenceEditor(CellEditor):
    """Offers the machines whose names hold what has been typed of the step at the caret."""

    def __init__(self, parent: QWidget, sequences: Sequences) -> None:
        super().__init__(parent)
        self._sequences = sequences
        self._offers = QStringListModel(self)
        self.offering = QCompleter(self._offers, self)
        self.offering.setWidget(self)
        self.offering.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self.offering.activated.connect(self._complete)
        self.setPlaceholderText("Saw > Mill > Washer")
        self.textEdited.connect(self._offer)

    def leaves_by(self, key: Qt.Key) -> bool:
        return key not in (Qt.Key.Key_Left, Qt.Key.Key_Right) and super().leaves_by(key)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        popup = self.offering.popup()
        if popup is not None and popup.isVisible() and event.key() in _ACCEPTING:
            popup.hide()
            self._complete(popup.currentIndex().data())
        else:
            super().keyPressEvent(event)

    def focusNextPrevChild(self, next: bool) -> bool:
        """While names are on offer, Tab takes one."""
        return False

    def _step_start(self) -> int:
        return self._sequences.last_step_start(self._before_caret())

    def _before_caret(self) -> str:
        # Qt counts in UTF-16, where some characters take two places.
        return self.text().encode("utf-16-le")[: 2 * self.cursorPosition()].decode("utf-16-le")

    def _offer(self) -> None:
        popup, typed = self.offering.popup(), name_key(self._before_caret()[self._step_start() :])
        keys = {name: name_key(name) for name in self._sequences.names}
        names = [name for name, key in keys.items() if typed in key]
        names.sort(key=lambda name: not keys[name].startswith(typed))
        if popup is None:
            return
        # After a whole name, Enter is meant to end the entry.
        if not typed or not names or typed in keys.values():
            popup.hide()
            return
        self._offers.setStringList(names)
        self.offering.complete()
        popup.setCurrentIndex(self.offering.completionModel().index(0, 0))

    def _complete(self, name: str) -> None:
        before = self._before_caret()
        earlier, later = before[: self._step_start()], self.text()[len(before) :]
        done = f"{earlier}{' ' if earlier else ''}{name}{'' if later.strip() else ARROW}"
        self.setText(done + later)
        self.setCursorPosition(len(done.encode("utf-16-le")) // 2)


class _RoutingDelegate(CellDelegate):
    def __init__(self, sheet: RoutingSheet) -> None:
        super().__init__()
        self._sheet = sheet

    def new_editor(self, parent: QWidget, index: Index) -> CellEditor:
        if index.column() == self._sheet.sequence_column:
            return SequenceEditor(parent, self._sheet.sequences)
        return super().new_editor(parent, index)


class RoutingsPage(QWidget):
    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__()
        self._document, self.sheet = document, RoutingSheet(document)
        self.view = RecordView(self.sheet, "Routings", actions, _RoutingDelegate(self.sheet))
        header = self.view.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        for section, width in enumerate(COLUMN_WIDTHS):
            header.resizeSection(section, width)
        header.setSectionResizeMode(self.sheet.sequence_column, QHeaderView.ResizeMode.Stretch)
        widen_to_headings(self.view)
        top = row(actions.bar("add_routing", *_ON_SELECTION), (Label(HINT, "faint"), 1), margin=4)
        self.setLayout(column(top, self.view, spacing=0))
        actions.offer_on(self.view, *_ON_SELECTION)
        actions.bind(
            add_routing=lambda: self.view.start_typing(len(self.sheet.records()), 0),
            duplicate_routings=lambda: self.sheet.duplicate(self.view.records()),
            delete_routings=lambda: self.sheet.delete(self.view.records()),
        )
        chosen = self.view.selectionModel().selectionChanged
        has_none = unless(self.view.records, "select a routing first")
        actions.require(_ON_SELECTION, has_none, chosen, document.edited)
        chosen.connect(self._share_selection)

    def _share_selection(self) -> None:
        if self.view.hasFocus():
            routings, centres = self.sheet.records(), self._document.project.work_centres
            stops = (stop for each in self.view.records() for stop in centres.stops(routings[each]))
            self._document.select(machine for stop in stops for machine, _ in centres.parts(stop))
