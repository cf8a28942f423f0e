"""Frames a second while a machine is dragged on each kind of track, with a flow for each pair.

A frame is a real mouse event and the repaint that follows it. With no display, set
QT_QPA_PLATFORM=offscreen: Qt paints on the processor either way.
"""

import time
from dataclasses import replace
from itertools import product

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from dcflp_gui.drawing.strokes import to_point
from dcflp_gui.project.dragging import move_type
from dcflp_gui.project.floor.changes import with_new_path
from dcflp_gui.project.shortcuts import way_back, with_shortcuts
from dcflp_gui.project.track_change import with_track
from dcflp_gui.project.track_settings import TrackSettings
from solvers import Shortcut
from solvers.model.placements import PLACEMENTS
from solvers.model.track import TRACK_KINDS
from tests.benchmarks.canvas import lone_canvas
from tests.benchmarks.exports import dense_plant
from tests.dcflp_gui.floor_cases import L_SHAPE, column, drawn

FRAMES = 120
HEADINGS = f"{'track':17} machines  frames/s  by processor  slowest ms  pick-up ms  drop ms"
LEFT = Qt.MouseButton.LeftButton


def milliseconds(canvas, act, *arguments, **keywords):
    """On the clock, and on the processor."""
    started = np.array([time.perf_counter(), time.process_time()])
    act(canvas, *arguments, **keywords)
    canvas.repaint()
    if (gesture := canvas.gesture) and gesture.is_working:
        gesture.work()
    return 1000 * (np.array([time.perf_counter(), time.process_time()]) - started)


def on_track(size, kind="loop", placement="packed"):
    """Free track is a third longer than the machines, and a fifth of the stations stay empty."""
    project = dense_plant(size)
    length = 4 / 3 * float(project.lengths.sum())
    blocked, stations = ((0.9 * length, 0.95 * length),), size + size // 4
    return with_track(project, TrackSettings(kind, placement, length, blocked, stations))


def on_both_sides(size, *, on_floor=False, moved=False):
    """Two thirds of each side are taken. A floor has an L-shaped loop and 49 columns.

    The baseline is the layout itself or, if all machines have `moved`, the one of reverse order.
    """
    project = dense_plant(size)
    length = 3 / 4 * float(project.lengths.sum())
    project = with_track(project, TrackSettings("loop", "free", length, sides="both"))
    if on_floor:
        scale = length / 140
        grid = product(range(2, 40, 6), repeat=2)
        columns = tuple(column(scale * complex(x, y), 0.3) for x, y in grid)
        project = with_new_path(project, drawn([scale * at for at in L_SHAPE]))
        project = replace(project, floor=replace(project.floor, obstacles=columns))
    project = replace(project, has_machine_list=False)

    def spread(machines):
        wanted = dict(zip(machines, np.linspace(0, length, size, endpoint=False), strict=True))
        layout = move_type(project).placed(project, wanted, np.arange(size) % 2 == 1)
        assert project.evaluate(layout).fits
        return project.with_layout(layout)

    current = spread(range(size))
    today = (spread(range(size)[::-1]) if moved else current).kept("Today")
    return replace(current, layouts=(today,), baseline="Today")


def with_ways(project):
    """Each machine is fed at its ends, and an aisle leads across the loop both ways."""
    machines = tuple(
        replace(each, infeed=-each.length / 2, outfeed=each.length / 2) for each in project.machines
    )
    lap = project.placement.length
    aisle = Shortcut(lap / 5, 7 * lap / 10, lap / 8)
    return with_shortcuts(replace(project, machines=machines), [aisle, way_back(aisle)])


def settle(canvas):
    """Until an underlay is sharp."""
    canvas.repaint()
    while canvas.backdrop.is_working:
        QTest.qWait(1)


def measure(name, project):
    size, canvas = len(project.machines), lone_canvas(project)
    canvas.resize(1000, 700)
    canvas.show()
    QTest.qWaitForWindowExposed(canvas)
    settle(canvas)
    scene = canvas.stage.scene
    shares = scene.spans.centres[size // 10] + np.linspace(0, 0.7, FRAMES + 2)
    # With both sides in use, the pointer crosses the track every 20 frames.
    sides = np.where(scene.frame.has_both_sides & (np.arange(FRAMES + 2) // 20 % 2 == 1), -1, 1)
    points = scene.track.points(shares, scene.frame.on_side(scene.frame.depth / 2, sides))
    points[0] = scene.middles[size // 10]
    start, first, *way = (to_point(point).toPoint() for point in points)
    pick_up = milliseconds(canvas, QTest.mousePress, LEFT, pos=start)
    pick_up += milliseconds(canvas, QTest.mouseMove, first)
    frames = np.array([milliseconds(canvas, QTest.mouseMove, point) for point in way])
    drop = milliseconds(canvas, QTest.mouseRelease, LEFT, pos=way[-1])
    assert canvas.document.undo_stack.count() == 1
    clock, processor = 1000 / frames.mean(axis=0)
    print(
        f"{name:17} {size:8}  {clock:8.0f}  {processor:12.0f}  {frames[:, 0].max():10.1f}"
        f"  {pick_up[0]:10.0f}  {drop[0]:7.0f}",
        flush=True,
    )
    canvas.close()


def main():
    application = QApplication([])
    print(HEADINGS)
    for size in (9, 40, 100, 500, 2000):
        measure("loop, packed", on_track(size))
    for kind, placement in product(TRACK_KINDS, PLACEMENTS):
        measure(f"{kind}, {placement}", on_track(100, kind, placement))
    measure("both sides", on_both_sides(100))
    measure("and shortcuts", with_ways(on_both_sides(100)))
    measure("both, on a floor", on_both_sides(100, on_floor=True))
    measure("and all moved", on_both_sides(100, on_floor=True, moved=True))
    application.quit()


if __name__ == "__main__":
    main()
