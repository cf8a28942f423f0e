"""The menu bar and the main toolbar."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu, QSizePolicy, QWidget

from dcflp_gui.files.examples import EXAMPLES
from dcflp_gui.files.project_file import PROJECT_SUFFIX
from dcflp_gui.reports.exporting import FORMATS
from dcflp_gui.reports.options import Paper
from dcflp_gui.views.canvas.actions import ARRANGE_MENU, ZOOM_MENU
from dcflp_gui.views.exporting import choose_paper, chosen_paper
from dcflp_gui.views.labels import plain_entry
from dcflp_gui.views.project_files import recent_files, set_recent_files

if TYPE_CHECKING:
    from dcflp_gui.views.window import MainWindow

PAPERS = {"": "As usual in this &country", Paper.A4.value: "&A4", Paper.LETTER.value: "&Letter"}
THEMES = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}


def add_toolbar(window: "MainWindow") -> None:
    actions = window.commands
    bar = actions.bar("new", "open", "save", "import_file", None, "undo", "redo", None)
    bar.setObjectName("main")
    bar.setMovable(False)
    bar.toggleViewAction().setVisible(False)
    window.solving.add_controls(bar)
    gap = QWidget()
    gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
    bar.addWidget(gap)
    bar.addActions([actions["settings"], actions["export_report"]])
    window.addToolBar(bar)


def add_menus(window: "MainWindow") -> None:
    actions, bar = window.commands, window.menuBar()
    on_canvas = window.loop.canvas.controller.actions

    menu = actions.fill(bar.addMenu("&File"), "new", "open")
    recent = menu.addMenu("Open r&ecent")
    recent.aboutToShow.connect(partial(_list_recent_files, window, recent))
    examples = menu.addMenu("Examp&les")
    examples.setToolTipsVisible(True)
    for example in EXAMPLES:
        entry = _add(window, examples, example.title, partial(window.files.open, example.path))
        entry.setToolTip(example.description)
    actions.fill(menu, "generate")
    actions.fill(menu, None, "save", "save_as", None, "import_file", "paste_import", None)
    _list_formats(window, actions.fill(menu, "export_report").addMenu("E&xport"))
    actions.fill(menu, "copy_picture", None, "quit")

    actions.fill(
        bar.addMenu("&Edit"),
        *("undo", "redo", None, "cut", "copy", "paste", None),
        *("add_machine", "duplicate_machines", "colour_machines", "delete_machines", None),
        *("add_routing", "add_rule", None, "settings"),
    )

    menu = bar.addMenu("&Layout")
    on_canvas.fill(menu, ARRANGE_MENU)
    actions.fill(menu, None, "keep_layout", "restore_layout", "choose_baseline")
    actions.fill(menu, "rename_layout", "delete_layout")

    actions.fill(
        bar.addMenu("&Solve"), "optimize", "stop", "advanced", None, "rule_cost", "compare_row"
    )

    menu = bar.addMenu("&View")
    for number, (title, page) in enumerate(window.workspace.pages.items(), start=1):
        entry = _add(window, menu, title, partial(window.workspace.reveal, page))
        entry.setShortcut(f"Ctrl+{number}")
    on_canvas.fill(menu, (None, *ZOOM_MENU, None))
    panels = menu.addMenu("&Panels")
    panels.addActions([dock.toggleViewAction() for dock in window.workspace.docks.values()])
    actions.fill(panels, None, "reset_panels")
    _add_choices(menu.addMenu("&Theme"), THEMES, window.theme.name, window.theme.choose)

    actions.fill(bar.addMenu("&Help"), "manual", "first_layout", None, "about")


def _add(window: "MainWindow", menu: QMenu, text: str, handler: Callable[[], object]) -> QAction:
    action = menu.addAction(plain_entry(text))
    window.commands.attach(action, handler)
    return action


def _list_recent_files(window: "MainWindow", menu: QMenu) -> None:
    menu.clear()
    for path in recent_files():
        _add(window, menu, f"{path.name}  –  {path.parent}", partial(window.files.open, path))
    menu.addSeparator()
    _add(window, menu, "Clear the list", partial(set_recent_files, [])).setEnabled(
        bool(recent_files())
    )


def _list_formats(window: "MainWindow", menu: QMenu) -> None:
    for kind in FORMATS:
        if kind.ending != PROJECT_SUFFIX:
            _add(window, menu, f"{kind.label}…", partial(window.exporting.export, kind))
    menu.addSeparator()
    _add_choices(menu.addMenu("&Paper size"), PAPERS, chosen_paper() or "", choose_paper)
    report = window.commands["export_report"]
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
