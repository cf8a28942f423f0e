"""The plots of the traffic, and that of a run's progress."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt

from dcflp_gui.drawing.palette import LIGHT
from dcflp_gui.editing import commands
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.project.project import Project
from dcflp_gui.views.progress_plot import RunTrace, Trace, value_range
from dcflp_gui.views.widgets import reveal
from solvers import Progress
from tests.edits import reorder

# In the gearbox cell as listed: Washer sends 2,363 trips over 3.1 m to Shipping.
WASHER, SHIPPING = 7, 8


@pytest.fixture
def page(window, qtbot):
    reveal(window.traffic)
    qtbot.wait(1)
    return window.traffic


def click(qtbot, plot, across, up):
    qtbot.mouseClick(plot, Qt.MouseButton.LeftButton, pos=plot.axes().spot(across, up).toPoint())


def colour_at(plot, across, up):
    return plot.grab().toImage().pixelColor(plot.axes().spot(across, up).toPoint()).name()


def test_the_bars_of_the_loads_cover_the_loaded_travel(page, qtbot):
    def area():
        return (page.loads.ends - page.loads.starts) @ page.loads.loads

    assert area() == pytest.approx(173606)
    reorder(page.document, (0, 1, 3, 2, 4, 7, 8, 5, 6))
    qtbot.waitUntil(lambda: area() == pytest.approx(152675))


def test_the_loads_share_the_selection(page, qtbot):
    click(qtbot, page.loads, 4.5, 1000)  # Between Saw at 3.25 m and Lathe at 6.1 m.
    assert page.document.selection == (1,)
    page.document.select([0])
    assert colour_at(page.loads, 1.5, 1000) == LIGHT.selection
    assert colour_at(page.loads, 4.5, 1000) == LIGHT.load


def test_a_dot_stands_at_its_distance_and_flow_and_selects_its_machines(page, qtbot):
    click(qtbot, page.distances, 3.1, 2363)
    assert page.document.selection == (WASHER, SHIPPING)
    page.document.select([SHIPPING])
    assert colour_at(page.distances, 3.1, 2363) == LIGHT.incoming
    click(qtbot, page.distances, 20, 2363)
    assert page.document.selection == ()


def test_the_costliest_flow_comes_first_and_its_names_stay_text(page, qtbot):
    """Washer to Furnace goes backwards: 1,200 trips over 35 - 8.1 m."""
    commands.rename_machine(page.document, WASHER, "<b>Washer")
    page.catch_up()
    tip = page.costliest.tip_at(page.costliest.axes().spot(0, 1000))
    assert "&lt;b&gt;Washer → Furnace" in tip and "32,280 m" in tip
    click(qtbot, page.costliest, 0, 1000)
    assert page.document.selection == (WASHER, 5)


def test_the_plots_take_the_range_of_new_flows_and_go_with_the_last(page, qtbot):
    plots, project = (page.loads, page.distances, page.costliest), page.document.project
    expected = [plot.axes().up.high / 100 for plot in plots]
    commands.replace_project(page.document, replace(project, direct_flows=project.flows / 100), "")
    page.catch_up()
    assert [plot.axes().up.high for plot in plots] == pytest.approx(expected)
    page.document.open(Project())
    reveal(page)
    assert "Nothing to plot" in page.note.text() and not any(plot.isVisible() for plot in plots)


def test_each_run_has_a_line_until_the_data_changes(window, qtbot):
    plot, optimizer = window.result.plot, window.optimizer
    qtbot.waitUntil(plot.isHidden)
    for _ in range(2):
        with qtbot.waitSignal(optimizer.finished, timeout=120_000):
            optimizer.optimize(RunSettings(method="vns"))
    qtbot.waitUntil(plot.isVisible)
    ends = [(run.best.values[0], run.best.values[-1]) for run in plot.runs]
    assert ends == [pytest.approx((173606, 152675)), pytest.approx((152675, 152675))]
    commands.change_length(window.document, 0, 9)
    qtbot.waitUntil(plot.isHidden)
    window.document.undo()
    qtbot.waitUntil(plot.isVisible)


def test_a_run_that_ends_with_its_first_layout_is_a_step_across_the_plot(window):
    plot = window.result.plot
    window.optimizer.started.emit()
    window.optimizer.progressed.emit(Progress(None, 152675.0, 152675.0, 0.026))
    window.result.refresh()
    plot.grab()
    start, end = plot.axes.spot(0, 173606), plot.axes.spot(0.026, 152675)
    assert end.x() - start.x() > plot.axes.frame.width() / 2
    assert end.y() - start.y() > plot.axes.frame.height() / 2


def test_a_small_gap_is_not_lost_beside_a_poor_start():
    best, bound = Trace([0, 1], [9000, 1010]), Trace([0, 1], [0, 1000])
    low, high = value_range([RunTrace(1, "auto", "", 2.0, best, bound)])
    assert low < 1000 < 1010 < high < low + 5 * (1010 - 1000)
