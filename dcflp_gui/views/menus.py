"""The menu bar and the main toolbar."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import (
    QApplication,
    QLineEdit,
    QMenu,
    QMenuBar,
    QSizePolicy,
    QTableView,
    QToolBar,
    QWidget,
)

from dcflp_gui.editing.document import Document
from dcflp_gui.editing.sheet import text_from_block
from dcflp_gui.files.examples import EXAMPLES
from dcflp_gui.files.project_file import PROJECT_SUFFIX
from dcflp_gui.reports.formats import FORMATS, Paper
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.canvas.actions import ARRANGE_MENU, ZOOM_MENU, CanvasActions
from dcflp_gui.views.exports import Exporting, choose_paper, chosen_paper
from dcflp_gui.views.floor_actions import FloorActions
from dcflp_gui.views.labels import plain_entry, plain_tip
from dcflp_gui.views.optimization import OptimizeControls
from dcflp_gui.views.project_files import ProjectFiles, recent_files, set_recent_files
from dcflp_gui.views.tables.sheet_view import SheetView
from dcflp_gui.views.theme import Theme
from dcflp_gui.views.workspace import Workspace

PAPERS = {"": "As usual in this &country", Paper.A4.value: "&A4", Paper.LETTER.value: "&Letter"}
THEMES = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}

LONGEST_STEP_NAME = 50


def main_toolbar(actions: Actions, solving: OptimizeControls) -> QToolBar:
    """Files and undo, then the controls of a run, and on the right settings and the report."""
    bar = actions.bar("new", "open", "save", "import_file", None, "undo", "redo", None)
    bar.setObjectName("main")
    bar.setMovable(False)
    bar.toggleViewAction().setVisible(False)
    solving.add_controls(bar)
    gap = QWidget()
    gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
    bar.addWidget(gap)
    bar.addActions([actions["settings"], actions["export_report"]])
    return bar


@dataclass(frozen=True)
class Menus:
    """The parts whose actions the menus offer."""

    actions: Actions
    on_canvas: CanvasActions
    files: ProjectFiles
    exporting: Exporting
    workspace: Workspace
    theme: Theme
    floor: FloorActions

    def fill(self, bar: QMenuBar) -> None:
        """Add all menus to an empty bar."""
        actions = self.actions
        self._fill_file_menu(bar.addMenu("&File"))
        actions.fill(
            bar.addMenu("&Edit"),
            *("undo", "redo", None, "cut", "copy", "paste", None),
            *("add_machine", "duplicate_machines", "colour_machines", "delete_machines", None),
            *("add_routing", "add_rule", "duplicate_demand", "scale_demand", None),
            *("track", "cells", "settings"),
        )
        menu = bar.addMenu("&Layout")
        self.on_canvas.fill(menu, ARRANGE_MENU)
        actions.fill(menu, "move_to_cell", "hold_in_cell")
        actions.fill(menu, None, "keep_layout", "restore_layout", "choose_baseline")
        actions.fill(menu, "rename_layout", "delete_layout")
        menu.addSeparator()
        self.floor.fill(menu.addMenu("&Floor"))
        menu = bar.addMenu("&Solve")
        actions.fill(menu, "optimize", "stop", "goal", "advanced", None)
        actions.fill(menu, "trade_off", "rule_cost", "how_sure", "find_optima", "plan", None)
        actions.fill(menu, "compare_tracks", "find_cells", "compare_kinds")
        actions.fill(menu, None, "simulate", "play")
        actions.fill(menu, None, "certify", "verify")
        self._fill_view_menu(bar.addMenu("&View"))
        actions.fill(bar.addMenu("&Help"), "manual", "first_layout", None, "about")

    def _fill_file_menu(self, menu: QMenu) -> None:
        actions = self.actions
        actions.fill(menu, "new", "open")
        recent = menu.addMenu("Open r&ecent")
        recent.aboutToShow.connect(lambda: self._list_recent_files(recent))
        examples = menu.addMenu("Examp&les")
        examples.setToolTipsVisible(True)
        for example in EXAMPLES:
            entry = self._add(examples, example.title, partial(self.files.open, example.path))
            entry.setToolTip(example.description)
        actions.fill(menu, "generate")
        actions.fill(menu, None, "save", "save_as", None, "import_file", "paste_import")
        actions.fill(menu, "refresh_data")
        menu.addSeparator()
        self._list_formats(actions.fill(menu, "export_report").addMenu("E&xport"))
        actions.fill(menu, "copy_picture", None, "quit")

    def _fill_view_menu(self, menu: QMenu) -> None:
        workspace = self.workspace
        for number, (title, page) in enumerate(workspace.pages.items(), start=1):
            entry = self._add(menu, title, partial(workspace.reveal, page))
            entry.setShortcut(f"Ctrl+{number}")
            workspace.list_with_tab(page, entry)
        self.on_canvas.fill(menu, (None, *ZOOM_MENU, None))
        menu.addAction(workspace.plots_shown)
        panels = menu.addMenu("&Panels")
        panels.addActions([dock.toggleViewAction() for dock in workspace.docks.values()])
        self.actions.fill(panels, None, "reset_panels")
        _add_choices(menu.addMenu("&Theme"), THEMES, self.theme.name, self.theme.choose)

    def _add(self, menu: QMenu, text: str, handler: Callable[[], object]) -> QAction:
        action = menu.addAction(plain_entry(text))
        self.actions.attach(action, handler)
        return action

    def _list_recent_files(self, menu: QMenu) -> None:
        menu.clear()
        paths = recent_files()
        for path in paths:
            self._add(menu, f"{path.name}  –  {path.parent}", partial(self.files.open, path))
        menu.addSeparator()
        self._add(menu, "Clear the list", partial(set_recent_files, [])).setEnabled(bool(paths))

    def _list_formats(self, menu: QMenu) -> None:
        for kind in FORMATS:
            if kind.ending != PROJECT_SUFFIX:
                self._add(menu, f"{kind.label}…", partial(self.exporting.export, kind))
        menu.addSeparator()
        _add_choices(menu.addMenu("&Paper size"), PAPERS, chosen_paper() or "", choose_paper)
        report = self.actions["export_report"]
        report.enabledChanged.connect(menu.setEnabled)
        menu.setEnabled(report.isEnabled())


def _add_choices(
    menu: QMenu, choices: Mapping[str, str], present: str, choose: Callable[[str], None]
) -> None:
    group = QActionGroup(menu)
    for name, text in choices.items():
        action = menu.addAction(text)
        action.setCheckable(True)
        action.setChecked(name == present)
        action.setData(name)
        group.addAction(action)
    group.triggered.connect(lambda action: choose(action.data()))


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
