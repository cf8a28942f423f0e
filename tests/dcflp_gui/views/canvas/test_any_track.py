from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt

from dcflp_gui.editing import commands
from dcflp_gui.project.goal_settings import GoalSettings
from dcflp_gui.project.goals import measure_of
from dcflp_gui.project.track_settings import TrackSettings
from dcflp_gui.project.wording import travel_text
from dcflp_gui.views.canvas import texts
from solvers import Station
from tests.edits import reorder

KINDS = ["loop", "two-way", "row"]
DOCKS = tuple(Station(9.0 * k, 3.0 if k == 10 else None, f"D{k}") for k in range(12))
FREE = {"placement": "free", "length": 70.0, "blocked": ((50.0, 55.0),)}
STATIONS = {"placement": "stations", "length": 108.0, "stations": DOCKS}


def on(user, kind, **track):
    commands.change_track(user.document, TrackSettings(kind, **track))
    user.document.undo_stack.clear()


def spot(user, position):
    scene = user.canvas.stage.scene
    return user.pixel(scene.track.point(scene.shares(position), scene.frame.depth / 2))


def position(user, name):
    return user.project.layout.positions[user.index(name)]


def tooltip(user, pixel):
    point = complex(pixel.x(), pixel.y())
    return texts.tooltip(user.scene, user.canvas.hit(point), point)


@pytest.mark.parametrize("track", [{}, FREE, STATIONS])
@pytest.mark.parametrize("kind", KINDS)
def test_what_a_drag_shows_is_what_its_one_step_gives(user, kind, track):
    on(user, kind, **track)
    before, target = user.project, user.at("Grinder")
    user.hold_and_move(user.at("Saw"), target)
    note, shown = user.note(), user.scene.layout
    user.release(target)
    assert (user.project.layout, user.steps) == (shown, 1)
    assert note[0] == f"Loaded travel {travel_text(user.project.evaluate(shown).travel)} m"
    assert user.names().index("Saw") > user.names().index("Furnace")
    user.document.undo()
    assert user.project == before


@pytest.mark.parametrize("track", [{}, FREE, STATIONS])
@pytest.mark.parametrize("kind", KINDS)
def test_each_key_is_one_step_that_leaves_no_clash(user, kind, track):
    on(user, kind, **track)
    presses = ["Ctrl+Right", "R", "Return Right Right Return", "Ctrl+Left", "B", "P"]
    for steps, keys in enumerate(presses, start=1):
        user.click("Gear hobber")
        user.press(*keys.split())
        assert user.steps == steps
    user.select("Saw", "Furnace")
    user.press("S", "N")
    assert (user.steps, len(user.names())) == (8, 10)
    assert not [each for each in user.project.evaluate().misfits if each.is_clash]


def test_a_machine_goes_to_either_end_of_a_row_and_no_further(user):
    on(user, "row")
    user.drag(user.at("Mill"), user.at("Receiving", -0.9))
    user.press("Ctrl+Left", "Left")
    assert (user.names()[0], user.selected(), user.steps) == ("Mill", ["Mill"], 1)
    user.double_click(user.at("Mill", -0.5, 5))
    assert user.names()[:2] == ["Machine 10", "Mill"]
    user.press("Esc", "O")
    assert user.refusals == ["This track has no origin."]


def test_on_free_track_a_machine_slides_alone_and_stops_at_a_block(user):
    on(user, "loop", **FREE)
    before = user.project.layout.positions
    user.drag(user.at("Saw"), spot(user, 42))
    assert position(user, "Saw") == pytest.approx(42, abs=0.1)
    assert np.flatnonzero(user.project.layout.positions != before).tolist() == [user.index("Saw")]
    user.drag(user.at("Saw"), spot(user, 51))
    assert position(user, "Saw") == 50 - 2.5 / 2
    assert "from 50 to 55 m" in tooltip(user, spot(user, 53))


def test_a_position_can_be_typed(user):
    on(user, "row", **FREE)
    user.click("Saw")
    user.press("M")
    user.answer("71")
    assert "runs from 0 to 70 m" in user.canvas.prompt.refusal.text()
    user.answer("61.25")
    assert (position(user, "Saw"), user.steps) == (61.25, 1)


def test_on_free_track_one_edge_is_dragged_and_the_other_stays(user):
    on(user, "two-way", **FREE)
    start = position(user, "Shipping") - 2
    user.drag(user.at("Shipping", 0.97), spot(user, start + 7))
    length = user.project.machines[user.index("Shipping")].length
    assert length == pytest.approx(7, abs=0.2)
    assert (position(user, "Shipping") - length / 2, user.steps) == (pytest.approx(start), 1)


def test_a_station_that_is_too_short_is_marked_and_so_is_a_machine_on_it(user):
    on(user, "loop", **STATIONS)
    assert not user.scene.offenders
    reorder(user.document, range(9))
    assert "Takes up to 3 m" in tooltip(user, spot(user, 90))
    user.hold_and_move(user.at("Furnace"), spot(user, 90))
    assert np.flatnonzero(user.scene.too_short_stations).tolist() == [10]
    assert "Furnace is 5 m too long for station D10" in user.note()
    user.release(spot(user, 90))
    assert user.scene.offenders == {user.index("Furnace")}
    user.press("M")
    user.answer("d11")
    assert (position(user, "Furnace"), user.scene.offenders) == (99, set())


def test_a_double_click_on_an_empty_station_adds_a_machine_there(user):
    on(user, "row", **STATIONS)
    user.double_click(spot(user, 99))
    assert (position(user, "Machine 10"), user.steps) == (99, 1)


def test_ctrl_drag_swaps_on_free_track(user):
    on(user, "loop", **FREE)
    user.drag(user.at("Saw"), user.at("Furnace"), Qt.KeyboardModifier.ControlModifier)
    assert user.names()[1::4] == ["Furnace", "Saw"]
    assert not user.project.evaluate().misfits


@pytest.mark.parametrize(
    ("goal", "noun"),
    [
        (GoalSettings("peak"), "Peak load"),
        (GoalSettings("money", horizon=12, move_cost=900), "Total cost"),
        (GoalSettings(max_moves=2), "Loaded travel"),
    ],
)
def test_the_figures_and_the_best_place_follow_the_goal(user, goal, noun):
    """The best place is that of all the machine's places, each scored on its own."""
    user.document.open(replace(user.project, goal=goal))
    start, lathe = user.project, user.index("Lathe")
    others = [each for each in start.order if each != lathe]
    rivals = [start.placement.layout([*others[:k], lathe, *others[k:]]) for k in range(1, 9)]
    user.hold_and_move(user.at("Lathe"), user.at("Grinder"))
    value = measure_of(start).text(start, start.evaluate(user.scene.layout).value)
    assert user.note()[0] == f"{noun} {value}"
    assert any("the limit is 2" in line for line in user.note()) == goal.has_limits
    user.press("Esc", "B")
    assert start.evaluate(user.project.layout).rank == min(
        start.evaluate(each).rank for each in rivals
    )
