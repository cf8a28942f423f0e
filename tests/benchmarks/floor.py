"""Opening a drawing of 100,000 entities, and frames a second over it with 100 machines.

With no display, set QT_QPA_PLATFORM=offscreen: Qt paints on the processor either way.
"""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

import ezdxf.addons
import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.floor import read_underlay
from dcflp_gui.project.floor.changes import with_new_path
from tests.benchmarks import drag
from tests.benchmarks.canvas import lone_canvas
from tests.benchmarks.exports import dense_plant
from tests.dcflp_gui.floor_cases import L_SHAPE, column, drawn

ENTITIES = 100_000
MIDDLE = Qt.MouseButton.MiddleButton


def write_drawing(path, side):
    """Eight in ten are lines, and the rest circles and texts."""
    random = np.random.default_rng(1)
    spots, ways = (
        random.uniform(0, side, (ENTITIES, 2)),
        random.normal(0, side / 200, (ENTITIES, 2)),
    )
    with ezdxf.addons.r12writer(path) as writer:
        for number, (at, way) in enumerate(zip(spots.tolist(), ways.tolist(), strict=True)):
            if number % 10 == 0:
                writer.add_circle(at, abs(way[0]))
            elif number % 10 == 1:
                writer.add_text(f"Item {number}", at, height=side / 1000)
            else:
                writer.add_line(at, np.add(at, way).tolist())


def on_floor(folder):
    project = dense_plant(100)
    scale = 4 / 3 * float(project.lengths.sum()) / 140
    track = drawn([scale * at for at in L_SHAPE], radius=scale)
    write_drawing(path := Path(folder) / "hall.dxf", 40 * scale)
    started = time.process_time()
    underlay = read_underlay(path, project, Feedback())
    print(f"Reading takes {time.process_time() - started:.1f} s of the processor.")
    columns = tuple(column(scale * complex(x, y)) for x in range(1, 40, 6) for y in range(1, 40, 6))
    project = with_new_path(project, track)
    return replace(project, floor=replace(project.floor, underlay=underlay, obstacles=columns))


def pan(project):
    canvas = lone_canvas(project)
    canvas.resize(1000, 700)
    canvas.show()
    QTest.qWaitForWindowExposed(canvas)
    for zoom in (1, 4):
        canvas.stage.zoom(zoom)
        started = time.process_time()
        drag.settle(canvas)
        sharp = time.process_time() - started
        QTest.mousePress(canvas, MIDDLE, pos=QPoint(300, 300))
        way = [QPoint(300 + 3 * step, 300 + step) for step in range(1, drag.FRAMES)]
        frames = np.array([drag.milliseconds(canvas, QTest.mouseMove, at) for at in way])
        QTest.mouseRelease(canvas, MIDDLE, pos=way[-1])
        clock, processor = 1000 / frames.mean(axis=0)
        print(
            f"Panning at zoom {zoom}: {clock:.0f} frames/s, {processor:.0f} by processor; "
            f"sharp after {sharp:.2f} s of it."
        )


def main():
    application = QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        project = on_floor(folder)
    pan(project)
    print(drag.HEADINGS)
    drag.measure("floor", project)
    application.quit()


if __name__ == "__main__":
    main()
