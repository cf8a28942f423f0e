"""Shortcuts on the Track page, in the plot of the loads, and under Play."""

import numpy as np
import pytest

from dcflp_gui.drawing.painter import LOAD_LABEL_SHARES, load_label_spot
from dcflp_gui.drawing.palette import LIGHT
from dcflp_gui.editing import commands, floor_commands, layout_commands
from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.floor import read_underlay
from dcflp_gui.files.project_file import read_project
from dcflp_gui.project.floor.from_drawing import layer_shortcuts
from dcflp_gui.project.shortcuts import with_shortcuts
from dcflp_gui.project.track_change import LISTED, PACKED, PLACEMENT_CHOICES
from dcflp_gui.resource_files import resource_path
from dcflp_gui.views.widgets import reveal
from solvers import InputError, Shortcut, Vehicles
from tests.dcflp_gui.floor_cases import RECTANGLE, drawn, hall, plant


@pytest.fixture
def panel(empty_window):
    """The Track panel, with Saw at 5, Mill at 15 and Lathe at 40 round a floor of 30 by 20."""
    empty_window.document.open(plant(drawn(RECTANGLE)))
    reveal(empty_window.track)
    empty_window.track.refresh()
    return empty_window.track


def choose(box, row):
    box.setCurrentIndex(row)
    box.activated.emit(row)


def test_a_packed_loop_has_no_controls_for_them(window):
    reveal(window.track)
    window.track.refresh()
    assert not window.track.shortcuts.isVisible()


def test_they_are_typed_changed_and_deleted(panel):
    sheet, document = panel.shortcuts.view.sheet, panel.document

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
    choose(panel.standing, PLACEMENT_CHOICES.index(PACKED))
    assert "needs a loop with a length" in panel.refusal.text()
    choose(panel.standing, PLACEMENT_CHOICES.index(LISTED))
    track = panel.document.project.track
    assert track.track.stations and track.shortcuts == shortcuts


def test_they_are_taken_from_a_layer(panel, tmp_path):
    def cross_aisle(document):
        document.modelspace().add_line((24, 0), (24, 20), dxfattribs={"layer": "CROSS"})

    path = hall(tmp_path / "hall.dxf", more=cross_aisle)
    floor_commands.lay_underlay(
        panel.document, read_underlay(path, panel.document.project, Feedback())
    )
    controls = panel.shortcuts

    def take(layer):
        controls.layers.aboutToShow.emit()
        both_ways = controls.layers.actions()[1].menu()
        next(each for each in both_ways.actions() if each.text() == layer).trigger()

    take("COLUMNS")
    assert "each shortcut must be one open line" in controls.refusal.text()
    take("CROSS")
    assert panel.document.project.track.shortcuts == (Shortcut(24, 56, 20), Shortcut(56, 24, 20))


def test_a_suggestion_is_shown_and_one_click_proposes_it(panel, empty_window, qtbot):
    controls, document, stage = panel.shortcuts, panel.document, empty_window.drawing.canvas.stage
    today = document.project.evaluate().travel
    with qtbot.waitSignal(controls.job.ended):
        empty_window.commands["suggest_shortcuts"].trigger()
    found = controls.job.answer
    assert stage.suggestions == ([each.shortcut for each in found], 0)
    empty_window.drawing.canvas.repaint()
    controls.suggestions.selectRow(1)
    assert stage.suggestions[1] == 1
    empty_window.commands["propose_shortcut"].trigger()
    project = document.project
    assert project.evaluate().travel == pytest.approx(today - found[1].saving)
    assert project.baseline_evaluation.travel == today and document.undo_stack.count() == 1
    assert not stage.suggestions[0] and not controls.suggestions.isVisible()


def test_a_second_click_puts_the_suggestions_away(panel, empty_window, qtbot):
    controls = panel.shortcuts
    with qtbot.waitSignal(controls.job.ended):
        empty_window.commands["suggest_shortcuts"].trigger()
    assert controls.suggestions.isVisible()
    empty_window.commands["suggest_shortcuts"].trigger()
    assert not (
        controls.suggestions.isVisible() or empty_window.drawing.canvas.stage.suggestions[0]
    )


def test_play_shows_a_vehicle_on_the_shortcut(panel, empty_window):
    document = panel.document
    document.open(with_shortcuts(document.project, [Shortcut(60, 95, 25)]))
    commands.change_project(document, "Change vehicles", vehicles=Vehicles(1.0, 5.0, 5.0, 1.0, 1.0))
    player, canvas = empty_window.drawing.player, empty_window.drawing.canvas
    player.play(1)
    while not ((now := player.replay.moment).shortcuts[0] == 0 < now.loads[0] < now.positions[0]):
        player.advance(3)
    picture = canvas.grab().toImage()
    at = canvas.stage.scene.shortcut_lines[0].point(now.positions[0] / 25)
    assert picture.pixelColor(round(at.real), round(at.imag)).name() == LIGHT.heat


def test_the_area_of_the_loads_plot_is_the_loaded_travel(panel, empty_window):
    document, plot = panel.document, empty_window.traffic.loads
    document.open(with_shortcuts(document.project, [Shortcut(60, 95, 25)]))
    commands.set_feed_points(document, [1], at_ends=True)
    reveal(empty_window.traffic)
    assert (plot.ends - plot.starts) @ plot.loads == document.project.evaluate().travel
    axes = plot.axes()
    assert plot.finding(axes.spot(20, 1)) == (["From Mill, outfeed to Lathe", "Load 4 trips"], [1])
    assert plot.finding(axes.spot(110, 1)).lines[0] == "Shortcut from 60 to 95 m"
    plot.resize(200, 200)
    positions = [value for value, _ in plot.axes().across.ticks_for(20)]
    assert max(positions) == 100, "the positions end with the track"


def test_the_load_of_a_shortcut_covers_no_name(empty_window):
    shop = read_project(resource_path("examples", "shop.dcflp"))
    empty_window.document.open(with_shortcuts(shop, layer_shortcuts(shop, "CROSS_AISLE")))
    scene = empty_window.drawing.canvas.stage.scene
    (names, places), line = scene.labels, scene.shortcut_lines[0]
    usual, other = line.point(LOAD_LABEL_SHARES[0]), places.middles.copy()
    places.middles[0] = usual
    spot = load_label_spot(scene, line, 40)
    assert np.abs(np.append(other[1:], usual) - spot).min() > names.height / 2
