"""Remake the manual's pictures from the real window: ``python -m docs.make_pictures``."""

import os
import tempfile
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QEventLoop, QLocale, QSettings, QTimer
from PySide6.QtWidgets import QWidget

from dcflp_gui.editing.commands import add_rules, set_feed_points
from dcflp_gui.editing.layout_commands import add_shortcuts, keep_layout
from dcflp_gui.files.examples import EXAMPLES
from dcflp_gui.project.floor.from_drawing import layer_shortcuts
from dcflp_gui.runs.job import ProjectJob
from dcflp_gui.views.app import make_application
from dcflp_gui.views.widgets import reveal
from dcflp_gui.views.window import MainWindow
from solvers import Rule

IMAGES = Path(__file__).resolve().parent / "images"
WIDTH, HEIGHT = 1500, 860
SETTLE_MILLISECONDS = 500


def photograph(window: QWidget, name: str) -> None:
    loop = QEventLoop()
    QTimer.singleShot(SETTLE_MILLISECONDS, loop.quit)
    loop.exec()
    window.grab().save(str(IMAGES / f"{name}.png"))
    print(IMAGES / f"{name}.png")


def run(window: MainWindow, command: str) -> None:
    """Carry out the command, and wait for the jobs that it starts."""
    window.commands[command].trigger()
    while any(job.is_running for job in window.findChildren(ProjectJob)):
        QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)


def open_example(window: MainWindow, name: str) -> None:
    window.document.undo_stack.setClean()
    window.files.open(next(each.path for each in EXAMPLES if each.name == name))


def picture_gearbox(window: MainWindow) -> None:
    open_example(window, "gearbox")
    run(window, "optimize")
    photograph(window, "window")

    keep_layout(window.document, "Optimized")
    reveal(window.layouts)
    photograph(window, "comparison")

    run(window, "trade_off")
    window.alternatives.refresh()
    window.alternatives.table.selectRow(2)
    photograph(window, "trade-off")

    machine = window.document.project.names.index
    rules = [
        Rule("apart", machine("Furnace"), machine("Grinder"), 8.0),
        Rule("next", machine("Receiving"), machine("Saw")),
        Rule("before", machine("Lathe"), machine("Gear hobber")),
    ]
    add_rules(window.document, rules, "Add rules")
    reveal(window.rules)
    photograph(window, "rules")


def picture_flows(window: MainWindow) -> None:
    open_example(window, "pump-plant")
    reveal(window.flows)
    window.flows.view.setCurrentIndex(window.flows.sheet.index(0, 1))
    photograph(window, "flow-matrix")


def picture_shop(window: MainWindow) -> None:
    document = window.document
    open_example(window, "shop")
    run(window, "optimize")
    photograph(window, "shop")

    open_example(window, "shop")
    set_feed_points(document, [document.project.names.index("Furnace")], at_ends=True)
    add_shortcuts(document, layer_shortcuts(document.project, "CROSS_AISLE"), "Take shortcuts")
    reveal(window.track)
    run(window, "suggest_shortcuts")
    photograph(window, "ways")


def main() -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    make_application()
    QLocale.setDefault(QLocale("en_US"))
    with tempfile.TemporaryDirectory() as folder:
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        window = MainWindow()
        window.theme.choose("light")
        window.showNormal()
        window.resize(WIDTH, HEIGHT)
        picture_gearbox(window)
        picture_flows(window)
        picture_shop(window)
        window.document.undo_stack.setClean()
        window.close()


if __name__ == "__main__":
    main()
