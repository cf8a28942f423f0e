"""Remake the manual's pictures from the real window: ``python -m docs.make_pictures [SCENE ...]``.

The scenes follow the manual's steps, and print the Result panel, whose figures the pages quote.
"""

import os
import sys
import tempfile
from pathlib import Path

from PIL import Image
from PySide6.QtCore import QEventLoop, QLocale, QSettings, QTimer
from PySide6.QtWidgets import QWidget

from dcflp_gui.editing.commands import add_rules, import_project, set_feed_points
from dcflp_gui.editing.layout_commands import add_shortcuts, keep_layout
from dcflp_gui.files.examples import EXAMPLES
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.project.floor.from_drawing import layer_shortcuts
from dcflp_gui.reports.formats import ExportOptions, Paper
from dcflp_gui.resource_files import resource_path
from dcflp_gui.runs.job import Job
from dcflp_gui.views.app import make_application
from dcflp_gui.views.dialogs.goal import GoalDialog
from dcflp_gui.views.dialogs.settings import SettingsDialog
from dcflp_gui.views.importing.dialog import ImportDialog
from dcflp_gui.views.labels import Label
from dcflp_gui.views.report_preview import ReportPreview
from dcflp_gui.views.widgets import reveal
from dcflp_gui.views.window import MainWindow
from solvers import Rule

IMAGES = Path(__file__).resolve().parent / "images"
WIDTH, HEIGHT = 1366, 768
# Longer than the pauses after which the pages and the dialogs start their work.
SETTLE_MILLISECONDS = 500
COMMENT = "Both machines can be moved over one weekend."


def settle(widget: QWidget) -> None:
    """Wait until the widget's jobs have ended, and it shows what they have found."""
    quiet_rounds, loop = 0, QEventLoop()
    while quiet_rounds < 2:
        QTimer.singleShot(SETTLE_MILLISECONDS, loop.quit)
        loop.exec()
        is_busy = any(job.is_running for job in widget.findChildren(Job))
        quiet_rounds = 0 if is_busy else quiet_rounds + 1


def photograph(widget: QWidget, name: str) -> None:
    """A palette of 256 colours makes the file a third as large."""
    settle(widget)
    path = IMAGES / f"{name}.png"
    widget.grab().save(str(path))
    colours = Image.open(path).convert("RGB")
    colours.quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=1).save(path, optimize=True)
    print(path.name)
    if isinstance(widget, MainWindow):
        labels = widget.result.findChildren(Label)
        print(" | ".join(label.text() for label in labels if label.isVisible()))


def run(window: MainWindow, command: str) -> None:
    window.commands[command].trigger()
    settle(window)


def open_example(window: MainWindow, name: str) -> None:
    window.document.undo_stack.setClean()
    window.files.open(next(each.path for each in EXAMPLES if each.name == name))


def import_table(window: MainWindow, name: str, picture: str = "") -> None:
    """Take what the preview proposes, as a press on Import does."""
    basis = window.document.project
    dialog = ImportDialog(window, resource_path("examples", name), ImportOptions(), basis)
    dialog.show()
    settle(dialog)
    if picture:
        photograph(dialog, picture)
    assert dialog.project is not None
    import_project(window.document, dialog.project, basis, f"Import {name}")
    dialog.accept()


def photograph_report(window: MainWindow, name: str, comment: str = "") -> None:
    preview = ReportPreview(window, window.document.project, ExportOptions(Paper.A4))
    preview.author.setText("Plant planning")
    preview.comment.setPlainText(comment)
    preview.resize(1120, 960)
    preview.show()
    photograph(preview, name)
    preview.reject()


def first_layout(window: MainWindow) -> None:
    run(window, "new")
    run(window, "start_page")
    photograph(window, "start")
    machines = [["Dock", "4"], ["Washer", "2"], ["Mill", "5"], ["Saw", "3"]]
    routings = [
        ["Shaft", "1000", "10", "Dock > Saw > Mill > Washer > Dock"],
        ["Bracket", "400", "20", "Dock > Mill > Saw > Dock"],
    ]
    window.machines.view.sheet.entering(0, 0, machines)()
    window.routings.sheet.entering(0, 0, routings)()
    reveal(window.routings)
    photograph(window, "first-layout")


def gearbox(window: MainWindow) -> None:
    open_example(window, "gearbox")
    goal = GoalDialog(window, window.document)
    goal.show()
    photograph(goal, "goal")
    goal.reject()
    run(window, "optimize")
    photograph(window, "window")
    photograph_report(window, "report", COMMENT)

    keep_layout(window.document, "Optimized")
    run(window, "trade_off")
    window.alternatives.table.selectRow(2)
    photograph(window, "trade-off")

    run(window, "simulate")
    photograph(window, "vehicles")


def rules(window: MainWindow) -> None:
    open_example(window, "gearbox")
    machine = window.document.project.names.index
    added = [
        Rule("apart", machine("Furnace"), machine("Grinder"), 8.0),
        Rule("next", machine("Receiving"), machine("Saw")),
        Rule("before", machine("Lathe"), machine("Gear hobber")),
    ]
    add_rules(window.document, added, "Add rules")
    reveal(window.rules)
    photograph(window, "rules")

    open_example(window, "gearbox")
    reveal(window.flows)
    photograph(window, "flow-matrix")


def tracks(window: MainWindow) -> None:
    open_example(window, "conveyor")
    reveal(window.track)
    photograph(window, "track")

    open_example(window, "drive-plant")
    run(window, "optimize")
    reveal(window.cells)
    photograph(window, "cells")

    document = window.document
    open_example(window, "shop")
    set_feed_points(document, [document.project.names.index("Furnace")], at_ends=True)
    add_shortcuts(document, layer_shortcuts(document.project, "CROSS_AISLE"), "Take shortcuts")
    reveal(window.track)
    run(window, "suggest_shortcuts")
    photograph(window, "shortcuts")


def demands(window: MainWindow) -> None:
    open_example(window, "shifting-mix")
    run(window, "optimize")
    reveal(window.uncertainty)
    photograph(window, "uncertainty")

    open_example(window, "shifting-mix")
    run(window, "plan")
    window.plan.timeline.choose(3)
    photograph(window, "plan")


def shop(window: MainWindow) -> None:
    run(window, "new")
    window.floor.open_drawing(resource_path("examples", "shop.dxf"))
    for step in ("track", "obstacles", "machines", "width"):
        settle(window)
        window.floor.buttons[step].click()
    import_table(window, "shop-routings.csv", picture="import")
    import_table(window, "shop-machines.csv")
    import_table(window, "shop-rules.csv")
    photograph(window, "floor")

    settings = SettingsDialog(window, window.document)
    settings.title.setText("Machine shop")
    settings.accept()
    goal = GoalDialog(window, window.document)
    goal.currency.setEditText("€")
    goal.price.insert("0.012")
    goal.accept()
    reveal(window.machines)
    run(window, "optimize")
    photograph(window, "shop")
    photograph_report(window, "shop-report")


SCENES = {each.__name__: each for each in (first_layout, gearbox, rules, tracks, demands, shop)}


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
        for name in sys.argv[1:] or SCENES:
            SCENES[name](window)
            window.document.undo_stack.setClean()
        window.close()


if __name__ == "__main__":
    main()
