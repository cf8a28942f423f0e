"""The named layouts: keeping, choosing and restoring them."""

from functools import partial

from PySide6.QtCore import QItemSelectionModel, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QShowEvent
from PySide6.QtWidgets import QHeaderView, QStyleOptionViewItem, QTableView, QVBoxLayout, QWidget

from dcflp_gui.editing import commands, layout_commands
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.layout_table import COLUMNS, WARNING_ROLE, Entry, LayoutTable
from dcflp_gui.editing.sheet import Index
from dcflp_gui.project.outcome import verdict
from dcflp_gui.project.parts import free_name, name_key
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.dialogs.questions import ask_name
from dcflp_gui.views.labels import WARNING_SIGN
from dcflp_gui.views.tables.cells import CELL_PADDING, CellDelegate, tidy_table
from dcflp_gui.views.theme import colours, icon

_ON_NAMED = ("choose_baseline", "rename_layout", "delete_layout")
NARROWEST_COLUMN = 50


class _FigureDelegate(CellDelegate):
    """Puts the warning sign beside a figure that has a warning."""

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        if index.data(WARNING_ROLE):
            option.features |= QStyleOptionViewItem.ViewItemFeature.HasDecoration
            option.icon = icon(WARNING_SIGN, colours().warning)


class _LayoutView(QTableView):
    """Figures get the width they need, and the name takes the rest."""

    def __init__(self, table: LayoutTable, columns: tuple[str, ...]) -> None:
        super().__init__(showGrid=False)
        self.setAccessibleName("Layouts")
        self.setModel(table)
        side = self.fontMetrics().height()
        self.setIconSize(QSize(side, side))
        self.setItemDelegate(_FigureDelegate(self))
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        tidy_table(self)
        self.verticalHeader().hide()
        header = self.horizontalHeader()
        header.setSectionsClickable(False)
        header.setMinimumSectionSize(NARROWEST_COLUMN)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self._table, self._columns = table, ("name", *columns)
        self._fit_columns()
        table.dataChanged.connect(self._fit_columns)
        table.modelReset.connect(self._fit_columns)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._fit_columns()

    def _fit_columns(self) -> None:
        """Qt's own mode for this would have the figures worked out for hidden views too."""
        header = self.horizontalHeader()
        for section, name in enumerate(COLUMNS):
            header.setSectionHidden(
                section, not (name in self._columns and self._table.shows(name))
            )
            if section and self.isVisible() and not header.isSectionHidden(section):
                needed = self.sizeHintForColumn(section) + CELL_PADDING
                header.resizeSection(section, max(needed, header.sectionSizeHint(section)))


class LayoutsPanel(QWidget):
    """Every table that `new_view` makes shows the same choice."""

    chosen_changed = Signal()

    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__()
        self._document, self._actions = document, actions
        self.table = LayoutTable(document)
        self._choice = QItemSelectionModel(self.table, self)
        self.view = self.new_view("value", "value_change")
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        names = ("keep_layout", "restore_layout", "choose_baseline", "delete_layout")
        column.addWidget(actions.bar(*names))
        column.addWidget(self.view)
        actions.bind(
            keep_layout=self._keep,
            restore_layout=self._restore,
            choose_baseline=lambda: layout_commands.choose_baseline(document, self._index()),
            rename_layout=self._rename,
            delete_layout=lambda: layout_commands.delete_layout(document, self._index()),
        )
        self._choice.selectionChanged.connect(self._follow)
        document.changed.connect(self._follow)
        self._follow()

    @property
    def chosen(self) -> Entry | None:
        """The selected layout, or else the current one."""
        rows = [index.row() for index in self._choice.selectedIndexes()] or [0]
        return self.table.entries[rows[0]] if self.table.entries else None

    def new_view(self, *columns: str) -> QTableView:
        view = _LayoutView(self.table, columns)
        view.setSelectionModel(self._choice)
        view.addActions([self._actions[name] for name in ("restore_layout", *_ON_NAMED)])
        view.doubleClicked.connect(self._actions["restore_layout"].trigger)
        return view

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self._actions["delete_layout"].trigger()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._actions["restore_layout"].trigger()
        elif event.key() == Qt.Key.Key_F2:
            self._actions["rename_layout"].trigger()
        else:
            super().keyPressEvent(event)

    def _follow(self) -> None:
        entry, actions = self.chosen, self._actions
        is_named = entry is not None and entry.index is not None
        actions.enable(is_named, *_ON_NAMED)
        actions.enable(is_named and entry is not None and not entry.is_baseline, "choose_baseline")
        differs = entry is not None and entry.layout != self._document.project.layout
        actions.enable(differs, "restore_layout")
        self.chosen_changed.emit()

    def _index(self) -> int:
        entry = self.chosen
        assert entry is not None and entry.index is not None  # Or the action would be disabled.
        return entry.index

    def _keep(self) -> None:
        project = self._document.project
        taken = [layout.name for layout in project.layouts]
        is_optimized = verdict(project, project.layout).optimized
        name = "Optimized" if is_optimized else "Layout" if taken else "As-is"
        if name == "Layout" or name_key(name) in map(name_key, taken):
            name = free_name(name, taken)
        ask_name(
            self, "Keep this layout", name, partial(layout_commands.keep_layout, self._document)
        )

    def _restore(self) -> None:
        if entry := self.chosen:
            commands.adopt_layout(self._document, entry.layout, f"Restore {entry.name}")

    def _rename(self) -> None:
        index = self._index()
        rename = partial(layout_commands.rename_layout, self._document, index)
        ask_name(self, "Rename the layout", self._document.project.layouts[index].name, rename)
