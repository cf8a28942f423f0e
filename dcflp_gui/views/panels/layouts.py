"""The kept layouts: keeping, choosing and restoring them, and comparing them side by side."""

from functools import partial

from PySide6.QtCore import QItemSelectionModel, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import (
    QHeaderView,
    QSplitter,
    QStyleOptionViewItem,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from dcflp_gui.drawing.cells.overview import PlantParts, draw_overview
from dcflp_gui.drawing.frames import fit_frame
from dcflp_gui.drawing.painter import draw_scene
from dcflp_gui.drawing.plant import DrawingStyle, DrawnPlant
from dcflp_gui.drawing.scene import Scene
from dcflp_gui.editing import layout_commands
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.layout_table import (
    COLUMNS,
    WARNING_ROLE,
    LayoutEntry,
    LayoutTable,
    MoveTable,
)
from dcflp_gui.editing.sheet import Index
from dcflp_gui.project.parts import free_name, name_key
from dcflp_gui.project.verdict import verdict
from dcflp_gui.project.wording import digits_text, layout_phrase, track_text
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.dialogs.questions import ask_name
from dcflp_gui.views.labels import WARNING_SIGN, Label
from dcflp_gui.views.panels.live import LivePanel
from dcflp_gui.views.tables.cells import CELL_PADDING, CellDelegate, tidy_table
from dcflp_gui.views.theme import colours, icon

_ON_NAMED = ("choose_baseline", "rename_layout", "delete_layout")
NARROWEST_COLUMN = 50

PREVIEW_FLOWS = 15
ROWS_MEASURED = 50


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
    def chosen(self) -> LayoutEntry | None:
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
        differs = entry is not None and not entry.document_project.is_current(entry.named)
        actions.enable(differs, "restore_layout")
        self.chosen_changed.emit()

    def _index(self) -> int:
        entry = self.chosen
        assert entry is not None and entry.index is not None  # Or the action would be disabled.
        return entry.index

    def _keep(self) -> None:
        project = self._document.project
        taken = [layout.name for layout in project.layouts]
        is_optimized = verdict(project).optimized
        name = "Optimized" if is_optimized else "Layout" if taken else "As-is"
        if name == "Layout" or name_key(name) in map(name_key, taken):
            name = free_name(name, taken)
        ask_name(
            self, "Keep this layout", name, partial(layout_commands.keep_layout, self._document)
        )

    def _restore(self) -> None:
        if entry := self.chosen:
            layout_commands.restore_layout(self._document, entry.named)

    def _rename(self) -> None:
        index = self._index()
        rename = partial(layout_commands.rename_layout, self._document, index)
        ask_name(self, "Rename the layout", self._document.project.layouts[index].name, rename)


class _LayoutPreview(QWidget):
    """A layout, without making it the current one."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.entry: LayoutEntry | None = None
        self.setMinimumSize(200, 140)
        document.selection_changed.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        area, entry = QRectF(self.rect()), self.entry
        with QPainter(self) as painter:
            painter.fillRect(area, QColor(colours().paper))
            if (
                entry is not None
                and entry.document_project.machines is self._document.project.machines
            ):
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                plant = DrawnPlant(entry.project, DrawingStyle(colours(), flow_limit=PREVIEW_FLOWS))
                layout, chosen = entry.layout, self._document.selection
                if entry.project.cells:
                    draw_overview(
                        painter, area, PlantParts(entry.project, layout, plant.style), chosen
                    )
                else:
                    draw_scene(
                        painter, Scene.of(plant, fit_frame(plant, area), layout, chosen), area
                    )


class ComparisonPanel(LivePanel):
    def __init__(self, document: Document, layouts: LayoutsPanel) -> None:
        super().__init__(document)
        self._layouts = layouts
        self.view = layouts.new_view(
            "track", "loaded", "change", "saving", "moved", "payback", "standing"
        )
        self.heading = Label(bold=True)
        self.heading.setMargin(6)
        self.warning = Label()
        self.warning.setMargin(3)
        self.moves = MoveTable(self)
        self._move_view = QTableView(showGrid=False)
        self._preview = _LayoutPreview(document)
        self._arrange()
        layouts.chosen_changed.connect(self.invalidate)
        self._move_view.selectionModel().selectionChanged.connect(self._share_selection)

    def refresh(self) -> None:
        entry = self._preview.entry = self._layouts.chosen
        self._preview.update()
        self.moves.show(entry)
        self.warning.warn(f"{entry.name}: {entry.warning}" if entry and entry.warning else None)
        if entry is None:
            text = "Layouts can be compared once there are machines."
        elif entry.is_baseline:
            text = "This is the baseline. Choose another layout to see what moves."
        elif entry.comparison is None:
            text = "There is no baseline yet. Keep a layout to compare others with it."
        else:
            moved, size = entry.comparison.moved, len(entry.layout.order)
            amount = (
                f"{digits_text(moved)} of {digits_text(size)} machines move"
                if moved
                else "no machine moves"
            )
            target = "the current layout" if entry.index is None else layout_phrase(entry.name)
            text = f"From {layout_phrase(entry.comparison.name)} to {target}, {amount}."
            if entry.comparison.has_new_track:
                track = track_text(entry.project.placement, entry.project.settings.length_unit)
                text += f" The new track is {track}."
        self.heading.setText(text)

    def _share_selection(self) -> None:
        rows = self._move_view.selectionModel().selectedRows()
        if self._move_view.hasFocus():
            self.document.select(self.moves.machines[index.row()] for index in rows)

    def _arrange(self) -> None:
        moves = self._move_view
        moves.setAccessibleName("Machines that move")
        moves.setModel(self.moves)
        moves.setItemDelegate(CellDelegate(moves))
        moves.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        tidy_table(moves)
        moves.verticalHeader().hide()
        moves.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        moves.horizontalHeader().setResizeContentsPrecision(ROWS_MEASURED)
        for section in range(1, self.moves.columnCount()):
            moves.horizontalHeader().setSectionResizeMode(
                section, QHeaderView.ResizeMode.ResizeToContents
            )
        sides = QSplitter(childrenCollapsible=False)
        sides.addWidget(moves)
        sides.addWidget(self._preview)
        sides.setSizes([480, 520])
        lower = QWidget()
        column = QVBoxLayout(lower)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.warning)
        column.addWidget(self.heading)
        column.addWidget(sides, 1)
        halves = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        halves.addWidget(self.view)
        halves.addWidget(lower)
        halves.setSizes([260, 740])
        frame = QVBoxLayout(self)
        frame.setContentsMargins(0, 0, 0, 0)
        frame.addWidget(halves)
