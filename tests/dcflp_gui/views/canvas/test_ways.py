"""Feed points and shortcuts on the canvas: what is drawn, and what the pointer does with them."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from dcflp_gui.drawing.legend import scene_entries
from dcflp_gui.editing import commands, floor_commands
from dcflp_gui.project.shortcuts import with_shortcuts
from dcflp_gui.project.track_settings import TrackSettings
from dcflp_gui.views.canvas import texts
from solvers import Shortcut
from tests.dcflp_gui.floor_cases import RECTANGLE, drawn, plant

LEFT, PLAIN, SHIFT = (
    Qt.MouseButton.LeftButton,
    Qt.KeyboardModifier.NoModifier,
    Qt.KeyboardModifier.ShiftModifier,
)


def on_a_circle(project):
    return replace(project, floor=replace(project.floor, track=None))


@pytest.fixture(params=["floor", "circle"])
def shop(user, request):
    """Saw at 5, Mill at 15 and Lathe at 40, on a loop of 100."""
    project = plant(drawn(RECTANGLE))
    user.document.open(project if request.param == "floor" else on_a_circle(project))
    user.canvas.repaint()
    return user


def on_lane(user, position):
    return user.pixel(complex(user.scene.lane_points(position)))


def tooltip(user, point):
    return texts.tooltip(user.scene, user.canvas.hit(point), point)


def test_a_plain_plant_shows_nothing_of_them(user):
    user.select("Furnace")
    entries = {each.text for each in scene_entries(user.scene)}
    assert entries.isdisjoint({"Infeed", "Outfeed", "Shortcut"})
    mark = complex(user.scene.feed_marks[0, user.index("Furnace")].mean())
    assert user.canvas.hit(mark).is_machine


def test_feed_points_are_given_by_a_key_dragged_and_taken_away(shop):
    shop.document.select([1])
    shop.press("E")
    assert shop.project.feeds[:, 1].tolist() == [-3, 3]
    outfeed = complex(shop.scene.feed_marks[1, 1].mean())
    way = shop.scene.track.point(0.16, shop.scene.track.locate(outfeed)[1]) - outfeed
    end = shop.pixel(outfeed) + shop.pixel(way)
    shop.hold_and_move(shop.pixel(outfeed), end)
    # Saw to Mill 5 * 7, Saw to Lathe 35, Mill to Lathe 3 * 24, and Lathe to Saw 2 * 65.
    assert shop.note()[:2] == ["Outfeed 1 m past the centre", "Loaded travel 272 m"]
    shop.release(end)
    assert (shop.project.machines[1].outfeed, shop.project.evaluate().travel) == (1, 272)

    infeed = complex(shop.scene.feed_marks[0, 1].mean())
    shop.drag(shop.pixel(infeed), on_lane(shop, 28))
    assert shop.project.machines[1].infeed == 3
    shop.press("Shift+E")
    assert not shop.project.machines[1].has_feed_points and shop.steps == 4


def test_on_a_reversed_loop_a_feed_point_still_follows_the_pointer(user):
    user.document.open(plant(drawn(RECTANGLE)))
    floor_commands.reverse_path(user.document)
    user.document.select([1])
    user.press("E")
    assert user.project.feeds[:, 1].tolist() == [-3, 3]
    outfeed = complex(user.scene.feed_marks[1, 1].mean())
    user.drag(user.pixel(outfeed), user.pixel(outfeed + 2 * user.scene.frame.view.scale))
    assert user.project.feeds[:, 1].tolist() == [-3, 1]


def test_a_machine_cannot_shrink_past_its_feed_points(shop):
    commands.change_machines(shop.document, {1: {"outfeed": 2.0}}, "Feed")
    shop.hold_and_move(shop.at("Mill", 0.95, 0.9), shop.at("Mill", -0.8, 0.9))
    assert shop.note()[:2] == ["Mill: 4 m", "Any shorter, and a feed point would lie outside it"]
    shop.press("Esc", "L")
    shop.answer("3")
    assert "outfeed of Mill is 2, which is outside" in shop.canvas.prompt.refusal.text()


def test_arrows_run_from_outfeed_to_infeed_and_loads_change_within_a_machine(shop):
    commands.set_feed_points(shop.document, [1], at_ends=True)
    scene, flows = shop.scene, shop.scene.flows
    (arriving,), (leaving,) = np.flatnonzero(flows.targets == 1), np.flatnonzero(flows.sources == 1)
    assert scene.position_at(scene.arrows.heads[arriving, 0]) == pytest.approx(12)
    assert scene.position_at(scene.arrows.curves[leaving, 0]) == pytest.approx(18)
    within = tooltip(shop, complex(scene.lane_points(15)))
    assert "From Mill, infeed to Mill, outfeed" in within and "Load 1 " in within


def test_a_shortcut_is_drawn_with_its_load(shop):
    """Only the two loads from Lathe to Saw take it."""
    shop.document.open(with_shortcuts(shop.project, [Shortcut(60, 95, 25)]))
    middle = shop.scene.shortcut_lines[0].point(0.5)
    assert "Shortcut from 60 to 95 m</b><br>25 m long<br>Load 2 " in tooltip(shop, middle)
    colour = shop.canvas.grab().toImage().pixelColor(shop.pixel(middle))
    assert colour.name() == shop.scene.plant.style.palette.load


def test_a_shortcut_is_drawn_square_across_the_floor_and_both_ways_with_shift(user):
    user.document.open(plant(drawn(RECTANGLE)))
    user.canvas.toolbox.actions["shortcut"].trigger()
    view = user.canvas.stage.floor_view
    QTest.mouseClick(user.canvas, LEFT, PLAIN, user.pixel(view.pixel(15 + 10j)))
    assert "from track to track" in user.canvas.toolbox.refusal
    QTest.mouseClick(user.canvas, LEFT, PLAIN, user.pixel(view.pixel(24 + 0j)))
    QTest.mouseClick(user.canvas, LEFT, SHIFT, user.pixel(view.pixel(24.3 + 20j)))
    assert user.project.track.shortcuts == (Shortcut(24, 56, 20), Shortcut(56, 24, 20))
    assert user.steps == 1 and not user.canvas.toolbox.is_active


def test_a_click_beside_the_track_is_a_bend(user):
    user.document.open(plant(drawn(RECTANGLE)))
    user.canvas.toolbox.actions["shortcut"].trigger()
    for at in (24, 24 + 8j, 8j):
        pixel = user.pixel(user.canvas.stage.floor_view.pixel(complex(at)))
        QTest.mouseMove(user.canvas, pixel)
        user.canvas.repaint()
        QTest.mouseClick(user.canvas, LEFT, PLAIN, pixel)
    (shortcut,) = user.project.track.shortcuts
    assert (shortcut.start, shortcut.end, shortcut.length) == pytest.approx((24, 92, 32))
    assert shortcut.via == pytest.approx([24 + 8j])


def test_with_no_floor_a_drawn_shortcut_asks_for_its_length(user):
    user.document.open(on_a_circle(plant(drawn(RECTANGLE))))
    user.canvas.toolbox.actions["shortcut"].trigger()
    assert not user.canvas.stage.shows_floor
    user.drag(on_lane(user, 25), on_lane(user, 75))
    assert user.canvas.prompt.field.text() == "31.8"  # Across a circle of 100.
    user.answer("12")
    assert user.project.track.shortcuts == (Shortcut(25, 75, 12),) and user.steps == 1
    commands.change_track(user.document, TrackSettings("row", "free", 100))
    assert not user.canvas.toolbox.actions["shortcut"].isEnabled()
