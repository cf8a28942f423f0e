"""How quickly the window answers: ``python -m tests.benchmarks.designer``.

It runs on the display if there is one, at 1366 x 768, and touches no settings of the user's.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, QSettings, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from dcflp_gui.files.project_file import write_project
from dcflp_gui.project.layouts import NamedLayout
from dcflp_gui.project.parts import Machine
from dcflp_gui.project.project import Project
from dcflp_gui.runs import autosave
from dcflp_gui.views.app import collect_garbage_on_this_thread, make_application
from dcflp_gui.views.widgets import reveal
from dcflp_gui.views.window import MainWindow

RUN_SECONDS = 5
# The real command line, which ends once the example has been painted.
START = """
import os, sys
from dcflp_gui.views.canvas.loop_canvas import LoopCanvas
paint = LoopCanvas.paintEvent
def paint_and_end(canvas, event):
    paint(canvas, event)
    if canvas.document.project.machines:
        print("up", flush=True)
        os._exit(0)
LoopCanvas.paintEvent = paint_and_end
import runpy
from dcflp_gui.files.examples import GEARBOX
sys.argv.append(str(GEARBOX.path))
runpy.run_module("dcflp_gui", run_name="__main__")
"""


def dense_plant(size):
    chance = np.random.default_rng(size)
    machines = tuple(Machine(f"Machine {n + 1}", float(chance.integers(1, 9))) for n in range(size))
    flows = chance.integers(1, 100, (size, size)).astype(float)
    layouts = (NamedLayout("As-is", tuple(range(size))),)
    return Project(machines, flows, layouts=layouts, baseline="As-is")


def idle(milliseconds):
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def longest_stall(action):
    """The longest wait between two ticks of a timer, in seconds, while `action` goes on."""
    ticks = [time.perf_counter()]
    timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    action()
    timer.stop()
    return max(later - earlier for earlier, later in pairwise([*ticks, time.perf_counter()]))


def tell(what, seconds):
    median, worst = 1000 * statistics.median(seconds), 1000 * max(seconds)
    print(f"{what}: median {median:.0f} ms, worst {worst:.0f} ms", flush=True)


def warm_start(folder):
    environment = os.environ | {"XDG_CONFIG_HOME": folder, "XDG_STATE_HOME": folder}
    seconds = []
    for _ in range(6):
        began = time.perf_counter()
        ended = subprocess.run([sys.executable, "-c", START], env=environment, capture_output=True)
        assert b"up" in ended.stdout, ended.stderr.decode()
        seconds.append(time.perf_counter() - began)
    tell("warm start to the painted example", seconds[1:])


def cell_edits(window, size):
    window.document.open(dense_plant(size))
    reveal(window.flows)
    view = window.flows.view
    view.setFocus()
    view.setCurrentIndex(view.model().index(2, 1))
    shown, stalls = [], []
    for _ in range(12):
        idle(50)
        QTest.keyClicks(view, "7")
        editor = view.indexWidget(view.currentIndex())
        QTest.keyClicks(editor, "77")
        idle(20)
        began = time.perf_counter()
        QTest.keyClick(editor, Qt.Key.Key_Return)
        QApplication.processEvents()
        shown.append(time.perf_counter() - began)
        stalls.append(longest_stall(lambda: idle(60)))
    assert window.document.undo_stack.count() == len(shown)
    tell(f"cell edit at {size:,} machines, from Enter to painted", shown)
    tell("  the panels that follow", stalls)


def open_and_scroll(window, size, folder):
    path = Path(folder) / "large.dcflp"
    write_project(dense_plant(size), path)
    window.document.undo_stack.setClean()
    reveal(window.drawing)
    began = time.perf_counter()
    stall = longest_stall(lambda: (window.files.open(path), idle(30)))
    seconds = time.perf_counter() - began
    assert len(window.document.project.machines) == size
    print(
        f"opening {size:,} machines, dense: {seconds:.1f} s, longest stall {stall:.2f} s",
        flush=True,
    )
    reveal(window.flows)
    view, frames = window.flows.view, []
    for what in ("scrolling its flow matrix by a screen", "  with everything selected"):
        for step in range(1, 31):
            began = time.perf_counter()
            for bar in (view.verticalScrollBar(), view.horizontalScrollBar()):
                bar.setValue(bar.maximum() * step // 30)
            QApplication.processEvents()
            frames.append(time.perf_counter() - began)
        tell(what, frames[-30:])
        view.selectAll()
    view.clearSelection()


def stall_during_run(window, size, note=""):
    window.document.open(dense_plant(size))
    reveal(window.drawing)
    window.solving.time_limit.setValue(RUN_SECONDS)
    idle(300)

    def run():
        window.commands["optimize"].trigger()
        while window.optimizer.is_running:
            idle(20)
        idle(200)

    stall = longest_stall(run)
    assert window.document.project.valid_run is not None
    print(
        f"longest stall during a run at {size:,} machines{note}: {1000 * stall:.0f} ms", flush=True
    )


def main():
    if sys.platform == "linux" and not (os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY")):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as folder:
        warm_start(folder)
        make_application()
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        autosave.recovery_folder = lambda: Path(folder) / "recovery"
        window = MainWindow()
        window.showNormal()
        window.resize(1366, 768)
        collect_garbage_on_this_thread(window)
        stall_during_run(window, 40, ", the first, which loads the solvers")
        for size in (40, 100, 500, 2000):
            stall_during_run(window, size)
        cell_edits(window, 500)
        open_and_scroll(window, 2000, folder)
        cell_edits(window, 2000)
        window.document.undo_stack.setClean()
        window.close()


if __name__ == "__main__":
    main()
