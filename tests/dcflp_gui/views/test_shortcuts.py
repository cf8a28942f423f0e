"""Shortcuts in the Track panel, in the plot of the loads, and under Play."""

import pytest
from PySide6.QtCore import QPointF

from dcflp_gui.drawing.palette import LIGHT
from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.editing import commands, floor_commands, layout_commands
from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.floor import read_underlay
from dcflp_gui.project.shortcuts import with_shortcuts
from dcflp_gui.project.track_change import LISTED, PACKED, PLACEMENT_CHOICES
from dcflp_gui.views.plots.flows import LoadChart
from dcflp_gui.views.simulation.player import Player
from solvers import InputError, Shortcut, Vehicles
from tests.dcflp_gui.floor_cases import RECTANGLE, drawn, hall, plant


@pytest.fixture
def panel(empty_window):
    """The Track panel, with Saw at 5, Mill at 15 and Lathe at 40 round a floor of 30 by 20."""
    empty_window.document.open(plant(drawn(RECTANGLE)))
    empty_window.workspace.reveal(empty_window.track)
    empty_window.track.refresh()
    return empty_window.track


def test_a_packed_loop_has_no_controls_for_them(window):
    window.workspace.reveal(window.track)
    window.track.refresh()
    assert not window.track.shortcuts.isVisible() and not window.track.new_shortcuts.isVisible()


def test_they_are_typed_changed_and_deleted(panel):
    sheet, document = panel.shortcuts.sheet, panel.document

    def typed(column, text):
        sheet.entering(0, column, [[text]])()
        return document.project.track.shortcuts

    typed(0, "24")
    assert typed(1, "56") == (Shortcut(24, 56, 20),)  # The length follows the line.
    assert typed(2, "23") == (Shortcut(24, 56, 23),)
    assert typed(1, "71") == (Shortcut(24, 71, 23),)
    assert typed(2, "") == (Shortcut(24, 71, 25),)  # 15 across and 20 up.
    for column, text, cause in ((1, "130", "misses the loop"), (1, "24", "ends where it starts")):
        with pytest.raises(InputError, match=cause):
            typed(column, text)
    with pytest.raises(InputError, match="length of a shortcut"):
        typed(2, "0")
    sheet.delete({0})
    assert not document.project.track.shortcuts and document.undo_stack.count() == 6


def test_a_track_that_cannot_have_them_is_refused_and_stations_keep_them(panel):
    shortcuts = (Shortcut(24, 56, 20),)
    layout_commands.set_shortcuts(panel.document, shortcuts, "Add")
    panel.kind.setCurrentIndex(panel.kind.findData("row"))
    panel.kind.activated.emit(panel.kind.currentIndex())
    assert "needs a one-way loop, and this is a row" in panel.refusal.text()
    panel.standing.activated.emit(PLACEMENT_CHOICES.index(PACKED))
    assert "needs a loop with a length" in panel.refusal.text()
    panel.standing.activated.emit(PLACEMENT_CHOICES.index(LISTED))
    track = panel.document.project.track
    assert track.track.stations and track.shortcuts == shortcuts


def test_they_are_taken_from_a_layer(panel, tmp_path):
    def cross_aisle(document):
        document.modelspace().add_line((24, 0), (24, 20), dxfattribs={"layer": "CROSS"})

    path = hall(tmp_path / "hall.dxf", more=cross_aisle)
    floor_commands.lay_underlay(
        panel.document, read_underlay(path, panel.document.project, Feedback())
    )
    controls = panel.new_shortcuts

    def take(layer):
        controls.layers.aboutToShow.emit()
        both_ways = controls.layers.actions()[1].menu()
        next(each for each in both_ways.actions() if each.text() == layer).trigger()

    take("COLUMNS")
    assert "each shortcut must be one open line" in controls.remark.text()
    take("CROSS")
    assert panel.document.project.track.shortcuts == (Shortcut(24, 56, 20), Shortcut(56, 24, 20))


def test_a_suggestion_is_shown_and_one_click_proposes_it(panel, empty_window, qtbot):
    controls, document, stage = panel.new_shortcuts, panel.document, empty_window.loop.canvas.stage
    today = document.project.evaluate().travel
    with qtbot.waitSignal(controls.job.ended):
        controls.suggest.click()
    found = controls.job.answer
    assert stage.suggestions == ([each.shortcut for each in found], 0)
    empty_window.loop.canvas.repaint()
    with qtbot.waitSignal(document.edited):
        controls.suggestions.itemWidget(controls.suggestions.topLevelItem(1), 5).click()
    project = document.project
    assert project.evaluate().travel == pytest.approx(today - found[1].saving)
    assert project.baseline_evaluation.travel == today and document.undo_stack.count() == 1
    assert not stage.suggestions[0] and not controls.suggestions.isVisible()


def test_a_second_click_puts_the_suggestions_away(panel, empty_window, qtbot):
    controls = panel.new_shortcuts
    with qtbot.waitSignal(controls.job.ended):
        controls.suggest.click()
    assert controls.suggestions.isVisible()
    controls.suggest.click()
    assert not (controls.suggestions.isVisible() or empty_window.loop.canvas.stage.suggestions[0])


def test_play_shows_a_vehicle_on_the_shortcut(panel, empty_window):
    document = panel.document
    document.open(with_shortcuts(document.project, [Shortcut(60, 95, 25)]))
    commands.change_vehicles(document, Vehicles(1.0, 5.0, 5.0, 1.0, 1.0))
    player = Player(empty_window, document, DrawingStyle, 1)
    while not (
        (now := player.floor.replay.moment).shortcuts[0] == 0 < now.loads[0] < now.positions[0]
    ):
        player.advance(3)
    picture = player.floor.grab().toImage()
    at = player.floor._still[0].shortcut_lines[0].point(now.positions[0] / 25)
    assert picture.pixelColor(round(at.real), round(at.imag)).name() == LIGHT.heat
    player.close()


def test_the_area_of_the_loads_plot_is_the_loaded_travel(panel, qtbot):
    document = panel.document
    document.open(with_shortcuts(document.project, [Shortcut(60, 95, 25)]))
    commands.set_feed_points(document, [1], at_ends=True)
    qtbot.addWidget(chart := LoadChart(document))
    chart.redraw()
    bars = chart.plot.items[0].opts
    assert (bars["x1"] - bars["x0"]) @ bars["height"] == document.project.evaluate().travel
    assert chart.finding(QPointF(20, 1)) == (["From Mill, outfeed to Lathe", "Load 4 trips"], [1])
    assert chart.finding(QPointF(110, 1)).lines[0] == "Shortcut from 60 to 95 m"
