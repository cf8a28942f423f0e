"""Remake the manual's pictures from the real window: ``python -m docs.make_pictures``."""

import os
import tempfile
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QEventLoop, QLocale, QSettings, QTimer
from PySide6.QtWidgets import QWidget

from dcflp_gui.editing.commands import add_rules, set_feed_points
from dcflp_gui.editing.layout_commands import add_shortcuts, keep_layout
from dcflp_gui.files.examples import EXAMPLES, GEARBOX
from dcflp_gui.project.floor.from_drawing import layer_shortcuts
from dcflp_gui.views.app import make_application
from dcflp_gui.views.trade_off import TradeOffDialog
from dcflp_gui.views.window import MainWindow
from solvers import Rule

IMAGES = Path(__file__).resolve().parent / "images"
WIDTH, HEIGHT = 1440, 860
DIALOG_SIZE = (1180, 620)
SETTLE_MILLISECONDS = 500


def photograph(window: QWidget, name: str) -> None:
    loop = QEventLoop()
    QTimer.singleShot(SETTLE_MILLISECONDS, loop.quit)
    loop.exec()
    window.grab().save(str(IMAGES / f"{name}.png"))
    print(IMAGES / f"{name}.png")


def optimize(window: MainWindow) -> None:
    loop = QEventLoop()
    window.optimizer.finished.connect(loop.quit)
    window.optimizer.failed.connect(loop.quit)
    window.commands["optimize"].trigger()
    loop.exec()


def make_pictures(window: MainWindow) -> None:
    window.files.open(GEARBOX.path)
    optimize(window)
    keep_layout(window.document, "Optimized")
    window.workspace.reveal(window.plots.panels["Loads"])
    photograph(window, "window")

    window.workspace.reveal(window.comparison)
    window.workspace.reveal(window.plots.panels["Distance and intensity"])
    photograph(window, "comparison")

    window.commands["trade_off"].trigger()
    dialog = window.findChild(TradeOffDialog)
    assert dialog is not None
    dialog.resize(*DIALOG_SIZE)
    while dialog.search.is_running:
        QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    dialog.view.setCurrentIndex(dialog.table.index(1, 0))
    photograph(dialog, "trade-off")
    dialog.reject()

    machine = window.document.project.names.index
    rules = [
        Rule("apart", machine("Furnace"), machine("Grinder"), 8.0),
        Rule("next", machine("Receiving"), machine("Saw")),
        Rule("before", machine("Lathe"), machine("Gear hobber")),
    ]
    add_rules(window.document, rules, "Add rules")
    window.workspace.reveal(window.loop)
    window.workspace.reveal(window.rules)
    photograph(window, "rules")

    window.document.undo_stack.setClean()
    window.files.open(next(each.path for each in EXAMPLES if each.name == "pump-plant"))
    window.workspace.reveal(window.machines)
    window.workspace.reveal(window.flows)
    window.workspace.reveal(window.plots.panels["Costliest flows"])
    window.flows.view.setCurrentIndex(window.flows.sheet.index(0, 1))
    photograph(window, "flow-matrix")

    window.files.open(next(each.path for each in EXAMPLES if each.name == "hall"))
    optimize(window)
    window.workspace.reveal(window.floor)
    window.workspace.plots_shown.trigger()
    photograph(window, "hall")


def picture_ways(window: MainWindow) -> None:
    document, controls = window.document, window.track.new_shortcuts
    document.undo_stack.setClean()
    window.files.open(next(each.path for each in EXAMPLES if each.name == "shop"))
    set_feed_points(document, [document.project.names.index("Furnace")], at_ends=True)
    add_shortcuts(document, layer_shortcuts(document.project, "CROSS_AISLE"), "Take shortcuts")
    window.workspace.reveal(window.track)
    controls.suggest.click()
    while controls.job.is_running:
        QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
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
        window.workspace.reset()
        make_pictures(window)
        picture_ways(window)
        window.document.undo_stack.setClean()
        window.close()


if __name__ == "__main__":
    main()
