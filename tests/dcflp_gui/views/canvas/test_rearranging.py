from dataclasses import replace

import pytest
from PySide6.QtCore import Qt

from dcflp_gui.drawing.geometry import Shape
from dcflp_gui.editing import commands
from dcflp_gui.project.wording import number_text
from solvers import Rule

CONTROL = Qt.KeyboardModifier.ControlModifier
LISTED = [
    *("Receiving", "Saw", "Lathe", "Mill", "Gear hobber"),
    *("Furnace", "Grinder", "Washer", "Shipping"),
]
OPTIMAL = (0, 1, 3, 2, 4, 7, 8, 5, 6)


def cheapest_by_moving(project, machine):
    rest = [each for each in project.order if each != machine]
    orders = ([*rest[:place], machine, *rest[place:]] for place in range(len(rest)))
    return min(project.evaluate(project.placement.layout(order)).travel for order in orders)


@pytest.mark.parametrize("shape", list(Shape))
def test_a_drag_previews_its_cost_and_release_is_one_undo_step(user, shape):
    user.view.looks.choose("shape", shape)
    target = user.at("Gear hobber")
    user.hold_and_move(user.at("Saw"), target)
    expected = ["Receiving", "Lathe", "Mill", "Gear hobber", "Saw", *LISTED[5:]]
    assert user.names(user.scene.order) == expected
    cost = user.project.evaluate(user.scene.layout).travel
    assert user.note()[0] == f"Loaded travel {number_text(cost)} m"
    assert user.note()[1].startswith(f"{number_text(cost - 173606)} m more")
    assert (user.names(), user.steps) == (LISTED, 0)
    user.release(target)
    assert (user.names(), user.steps) == (expected, 1)
    user.document.undo_stack.undo()
    assert user.names() == LISTED


def test_the_others_make_room_for_a_dragged_machine(user):
    lathe = user.index("Lathe")
    before = user.scene.spans.centres[lathe]
    user.hold_and_move(user.at("Saw"), user.at("Gear hobber"))
    assert user.scene.spans.centres[lathe] == pytest.approx(before - 2.5 / 35)


def test_escape_cancels_a_drag(user):
    target = user.at("Furnace")
    user.hold_and_move(user.at("Saw"), target)
    user.press("Esc")
    user.release(target)
    assert (user.names(), user.names(user.scene.order), user.steps) == (LISTED, LISTED, 0)


def test_a_machine_dropped_where_it_stood_makes_no_undo_step(user):
    user.drag(user.at("Furnace"), user.at("Furnace", 0.2))
    assert user.steps == 0


def test_a_drag_names_the_gain_at_the_best_place(user):
    user.hold_and_move(user.at("Furnace"), user.at("Furnace", 0.2))
    gain = 173606 - cheapest_by_moving(user.project, user.index("Furnace"))
    assert user.note()[-1].startswith(f"At the star: {number_text(gain)} m less")


def test_the_origin_can_be_dragged_and_stays_the_origin(user):
    user.drag(user.at("Receiving"), user.at("Lathe"))
    assert user.names() == ["Receiving", *LISTED[3:], "Saw", "Lathe"]


def test_selected_machines_move_as_a_block(user):
    user.select("Saw", "Mill")
    user.drag(user.at("Mill"), user.at("Grinder"))
    assert user.names()[:7] == [
        *("Receiving", "Lathe", "Gear hobber", "Furnace", "Grinder", "Saw", "Mill")
    ]
    assert user.steps == 1


def test_an_edit_from_elsewhere_ends_a_drag(user):
    target = user.at("Furnace")
    user.hold_and_move(user.at("Shipping"), target)
    commands.delete_machines(user.document, [user.index("Shipping")])
    user.release(target)
    assert (user.names(), user.steps) == (LISTED[:-1], 1)


def test_a_drag_starts_from_a_runs_layout_on_the_screen_and_ignores_later_ones(user):
    user.document.preview(user.project.with_order(OPTIMAL))
    assert (user.scene.order, user.steps) == (OPTIMAL, 0)
    target = user.at("Mill", 0.5)
    user.hold_and_move(user.at("Saw"), target)
    user.document.preview(user.project.with_order(OPTIMAL[::-1]))
    user.release(target)
    assert user.project.order == (0, 3, 1, *OPTIMAL[3:])


@pytest.mark.parametrize("by_mouse", [True, False])
def test_two_machines_swap(user, by_mouse):
    if by_mouse:
        user.drag(user.at("Saw"), user.at("Mill"), CONTROL)
    else:
        user.press("Right", "Right", "Space", "Right", "Right", "S")
    assert (user.names(), user.steps) == (["Receiving", "Mill", "Lathe", "Saw", *LISTED[4:]], 1)


def test_the_loop_reverses_about_its_origin(user):
    user.press("R")
    assert user.names() == ["Receiving", *LISTED[:0:-1]]


def test_the_selected_machine_becomes_the_origin(user):
    user.click("Mill")
    user.press("O")
    assert user.names() == LISTED[3:] + LISTED[:3]


def test_control_and_an_arrow_move_by_one_place_also_past_the_origin(user):
    user.click("Saw")
    user.press("Ctrl+Right")
    assert user.names()[:3] == ["Receiving", "Lathe", "Saw"]
    user.press("Ctrl+Left", "Ctrl+Left")
    assert user.names() == ["Receiving", *LISTED[2:], "Saw"]


def test_the_keyboard_carries_a_block_as_one_undo_step(user):
    user.press("Right", "Right", "Shift+Right", "Return", "Right", "Esc")
    assert (user.selected(), user.steps) == (["Saw", "Lathe"], 0)
    user.press("Return", "Right", "Right", "Right", "Left", "Return")
    assert user.names()[:5] == ["Receiving", "Mill", "Gear hobber", "Saw", "Lathe"]
    assert user.steps == 1


@pytest.mark.parametrize("keys", [["B"], ["Return", "B", "Return"]])
def test_b_goes_to_the_best_place(user, keys):
    best = cheapest_by_moving(user.project, user.index("Furnace"))
    user.click("Furnace")
    user.press(*keys)
    assert user.project.evaluate().travel == best < 173606


def test_a_pin_holds_the_spot_and_a_drag_shows_at_once_that_it_breaks(user):
    user.click("Mill")
    user.press("P")
    # Half of Receiving, Saw, Lathe, and half of Mill: 2 + 2.5 + 3.2 + 2.25.
    assert user.project.active_rules == (Rule("fixed", user.index("Mill"), value=9.95),)
    target = user.at("Grinder")
    user.hold_and_move(user.at("Mill"), target)
    assert "Breaks: Mill stays at 9.95 m" in user.note()
    user.release(target)
    assert user.project.broken_rules() == [0]
    user.press("B")
    assert user.project.broken_rules() == []
    user.press("Shift+P")
    assert user.project.rules == ()


def test_keep_together_chains_the_selection_also_across_the_origin(user):
    user.select("Saw", "Shipping", "Receiving")
    user.press("K")
    assert user.project.active_rules == (Rule("adjacent", 8, 0), Rule("adjacent", 0, 1))
    user.press("R", "K")
    assert (len(user.project.rules), user.steps) == (2, 2)
    user.press("Shift+K")
    assert user.project.rules == ()


@pytest.mark.parametrize("size", [1, 2])
def test_tiny_loops_take_every_gesture(user, size):
    commands.delete_machines(user.document, range(size, 9))
    user.document.open(replace(user.project, layouts=(), baseline=None))
    user.drag(user.at("Receiving"), user.at("Receiving", 0.9))
    user.press("0", "Right", "Ctrl+Right", "B", "R", "Ctrl+A", "S", "Return", "Esc")
    assert (user.names(), user.steps) == (LISTED[:size], 0)


def test_a_drag_that_saves_says_if_vehicles_drive_further(user):
    """Before the last move to the optimum the peak load is lower, as the loop's own loads show."""
    user.document.preview(user.project.with_order((0, 1, 3, 2, 4, 5, 6, 7, 8)))
    user.select("Washer", "Shipping")
    peak = user.scene.stretches.peak
    user.press("Return", "B")
    rise = 100 * (user.scene.stretches.peak / peak - 1)
    assert rise > 0
    assert f"Vehicles drive {rise:.1f} % further" in user.note()
