import numpy as np
from PySide6.QtCore import Qt

from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.files.examples import GEARBOX
from dcflp_gui.files.project_file import read_project
from dcflp_gui.project.parts import Machine
from dcflp_gui.project.project import Project
from dcflp_gui.runs.job import Job
from dcflp_gui.views.row_comparison import RowComparison

FIRST_COMPILE = 120_000


def large_plant():
    machines = tuple(Machine(f"M{number}") for number in range(400))
    return Project(machines, np.random.default_rng(0).random((400, 400)))


def test_both_costs_of_the_gearbox_cell_stand_side_by_side(qtbot):
    dialog = RowComparison(None, read_project(GEARBOX.path), DrawingStyle())
    dialog.open()
    qtbot.waitUntil(dialog.stop_button.isHidden, timeout=FIRST_COMPILE)
    assert (dialog.loop.cost.text(), dialog.row.cost.text()) == ("173,606 m", "121,683 m")
    assert (dialog.loop.standing.text(), dialog.row.standing.text()) == (
        "Not optimized",
        "Proven optimal",
    )
    assert "29.9 % less" in dialog.summary.text()
    dialog.reject()


def test_stop_leaves_a_row_that_is_not_called_optimal(qtbot):
    dialog = RowComparison(None, large_plant(), DrawingStyle())
    dialog.open()
    qtbot.mouseClick(dialog.stop_button, Qt.MouseButton.LeftButton)
    qtbot.waitUntil(dialog.stop_button.isHidden)
    assert dialog.row.standing.text() == "Stopped early; not proven optimal"
    assert sorted(dialog.row.picture.order) == list(range(400))
    dialog.reject()


def test_closing_ends_the_search(qtbot):
    dialog = RowComparison(None, large_plant(), DrawingStyle())
    dialog.open()
    job = dialog.findChild(Job)
    assert job.is_running
    qtbot.keyClick(dialog, Qt.Key.Key_Escape)
    assert not job.is_running
