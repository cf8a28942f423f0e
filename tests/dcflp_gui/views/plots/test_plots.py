import subprocess
import sys
from dataclasses import replace

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QApplication, QToolTip, QVBoxLayout, QWidget

from dcflp_gui import generate
from dcflp_gui.drawing.palette import LIGHT
from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.track_document import TrackDocument
from dcflp_gui.files.examples import GEARBOX
from dcflp_gui.files.project_file import read_project
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.project.project import Project
from dcflp_gui.runs.optimizer import Optimizer
from dcflp_gui.views.plots.panels import Plots
from solvers import Progress
from tests.edits import reorder

# In the gearbox cell as listed: Washer sends 2,363 trips over 3.1 m to Shipping.
WASHER, SHIPPING = 7, 8


@pytest.fixture
def document():
    return Document(read_project(GEARBOX.path))


@pytest.fixture
def optimizer(document):
    optimizer = Optimizer(document)
    yield optimizer
    optimizer.cancel_and_wait()


@pytest.fixture
def show(qtbot, document, optimizer):
    holder = QWidget()
    qtbot.addWidget(holder)
    plots = Plots(document, TrackDocument(document), optimizer, holder)
    column = QVBoxLayout(holder)

    def show(title):
        column.addWidget(plots.panels[title])
        holder.resize(800, 220)
        holder.show()
        qtbot.wait(40)
        return plots.panels[title]

    yield show
    for panel in plots.panels.values():
        panel.deleteLater()


def click(qtbot, chart, x, y):
    qtbot.mouseClick(chart.widget.viewport(), Qt.MouseButton.LeftButton, pos=chart.pixel_of(x, y))


def colour_at(chart, x, y):
    return chart.widget.viewport().grab().toImage().pixelColor(chart.pixel_of(x, y)).name()


def test_pyqtgraph_is_not_imported_with_the_panels(pytestconfig):
    code = "import sys, dcflp_gui.views.plots.panels; sys.exit('pyqtgraph' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=pytestconfig.rootpath).returncode == 0


def test_the_bars_of_the_loads_cover_the_loaded_travel(show, document, qtbot):
    chart = show("Loads").chart

    def area():
        [bars] = chart.plot.items
        return ((bars.opts["x1"] - bars.opts["x0"]) * bars.opts["height"]).sum()

    assert area() == pytest.approx(173606)
    reorder(document, (0, 1, 3, 2, 4, 7, 8, 5, 6))
    qtbot.waitUntil(lambda: area() == pytest.approx(152675))


def test_the_loads_share_the_selection(show, document, qtbot):
    chart = show("Loads").chart
    click(qtbot, chart, 4.5, 1000)  # Between Saw at 3.25 m and Lathe at 6.1 m.
    assert document.selection == (1,)
    document.select([0])
    qtbot.waitUntil(lambda: colour_at(chart, 1.5, 1000) == LIGHT.selection)
    assert colour_at(chart, 4.5, 1000) == LIGHT.load


def test_a_dot_stands_at_its_distance_and_flow_and_selects_its_machines(show, document, qtbot):
    chart = show("Distance and intensity").chart
    click(qtbot, chart, 3.1, 2363)
    assert document.selection == (WASHER, SHIPPING)
    document.select([SHIPPING])
    qtbot.waitUntil(lambda: colour_at(chart, 3.1, 2363) == LIGHT.incoming)
    click(qtbot, chart, 20, 2363)
    assert document.selection == ()


def test_the_costliest_flow_comes_first_and_its_names_stay_text(show, document, qtbot):
    """Washer to Furnace goes backwards: 1,200 trips over 35 - 8.1 m."""
    commands.rename_machine(document, WASHER, "<b>Washer")
    chart = show("Costliest flows").chart
    pixel = chart.pixel_of(0, 1000)
    QApplication.sendEvent(chart.widget.viewport(), QHelpEvent(QEvent.Type.ToolTip, pixel, pixel))
    assert "&lt;b&gt;Washer → Furnace" in QToolTip.text()
    assert "32,280 m" in QToolTip.text()
    click(qtbot, chart, 0, 1000)
    assert document.selection == (WASHER, 5)


def test_each_run_has_a_line_until_the_data_changes(show, document, optimizer, qtbot):
    panel = show("Progress")
    assert panel.empty_state.isVisible()
    # A busy window skips reports, so a run's line begins with the first one that arrives.
    reports, first_values = [], []
    optimizer.progressed.connect(reports.append)
    for _ in range(2):
        reports.clear()
        with qtbot.waitSignal(optimizer.finished, timeout=120_000):
            optimizer.optimize(RunSettings(method="vns", from_current_layout=False))
        first_values.append(next(at.value for at in reports if at.value and not at.compiling))
    qtbot.waitUntil(
        lambda: panel.chart is not None and "Run 2, vns: 152,675" in panel.chart.key.text()
    )
    curves = [item for item in panel.chart.plot.items if hasattr(item, "yData")]
    assert [curve.yData[0] for curve in curves] == first_values
    assert [curve.yData[-1] for curve in curves] == [152675, 152675]
    commands.change_length(document, 0, 9)
    qtbot.waitUntil(panel.empty_state.isVisible)
    document.undo_stack.undo()
    qtbot.waitUntil(panel.chart.isVisible)


def test_time_starts_at_zero_though_a_run_ends_with_its_first_layout(show, optimizer, qtbot):
    panel = show("Progress")
    optimizer.started.emit()
    for seconds in (0.026, 0.02602):
        optimizer.progressed.emit(Progress(tuple(range(9)), 173606.0, None, seconds))
    qtbot.waitUntil(lambda: panel.chart is not None and "Run 1" in panel.chart.key.text())
    panel.chart.grab()
    assert panel.chart.plot.viewRange()[0] == pytest.approx([0, 0.026], abs=0.005)


@pytest.mark.parametrize("title", ["Loads", "Distance and intensity", "Costliest flows"])
def test_a_plot_without_flows_says_so(show, document, qtbot, title):
    panel = show(title)
    document.open(Project())
    qtbot.waitUntil(panel.empty_state.isVisible)


@pytest.mark.parametrize("is_zoomed", [False, True])
def test_progress_forgets_the_range_of_the_plant_before(
    show, document, optimizer, qtbot, is_zoomed
):
    panel = show("Progress")

    def run(*costs):
        optimizer.started.emit()
        for seconds, cost in enumerate(costs, start=1):
            optimizer.progressed.emit(Progress(document.project.order, cost, None, seconds))
        qtbot.waitUntil(lambda: bool(panel.chart) and f": {costs[-1]:,}" in panel.chart.key.text())
        panel.chart.grab()

    run(173606, 152675)
    if is_zoomed:
        panel.chart.plot.vb.scaleBy((0.5, 0.5))
    document.open(generate("random", 4))
    run(30, 30)
    assert panel.chart.plot.viewRange()[1] == pytest.approx([27, 33], abs=1)


@pytest.mark.parametrize("title", ["Loads", "Distance and intensity", "Costliest flows"])
def test_a_plot_takes_the_range_of_a_new_plant(show, document, qtbot, title):
    panel = show(title)
    highest = panel.chart.plot.viewRange()[1][1]
    project = document.project
    document.open(replace(project, routings=(), direct_flows=project.flows / 100))
    qtbot.waitUntil(lambda: panel.chart.plot.viewRange()[1][1] == pytest.approx(highest / 100))
