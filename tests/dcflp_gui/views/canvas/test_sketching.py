import pytest
from PySide6.QtCore import Qt

from dcflp_gui.editing import commands
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import travel_text

SHIFT = Qt.KeyboardModifier.ShiftModifier


def test_a_double_click_adds_a_machine_there_and_asks_for_its_name(user):
    user.double_click(user.at("Lathe", 1.0, outwards=1.3))
    user.answer("Drill")
    assert user.names()[:5] == ["Receiving", "Saw", "Lathe", "Drill", "Mill"]
    assert user.selected() == ["Drill"]


def test_a_plant_can_be_drawn_on_an_empty_canvas(user):
    user.document.open(Project())
    assert "add a machine" in user.view.hint_line.text()
    user.double_click(user.canvas.rect().center())
    user.answer("Saw")
    user.press("N")
    user.answer("Mill")
    user.press("Shift+Left", "F")
    user.answer("12")
    assert user.names() == ["Saw", "Mill"]
    assert user.project.flows.tolist() == [[0, 0], [12, 0]]


def test_a_taken_name_is_refused_in_place(user):
    user.double_click(user.at("Lathe"))
    user.answer("saw")
    assert "already a machine" in user.canvas.prompt.refusal.text()
    assert user.steps == 0
    user.answer("<b>Lathe</b> & co")
    assert user.names()[2] == "<b>Lathe</b> & co"
    assert user.canvas.hasFocus()


def test_clicking_away_keeps_a_typed_name(user, qtbot):
    user.click("Lathe")
    user.press("F2")
    qtbot.keyClicks(user.canvas.prompt.field, "Turning")
    user.click("Furnace")
    assert (user.names()[2], user.steps) == ("Turning", 1)


@pytest.mark.parametrize("side", [-1, 1])
def test_dragging_an_edge_changes_the_length_with_the_cost_following(user, side):
    target = user.at("Furnace", 1.47 * side)
    user.hold_and_move(user.at("Furnace", 0.99 * side), target)
    note = user.note()
    assert user.steps == 0
    user.release(target)
    # The edge has gone 0.24 of the furnace's 8/35 of the lap further; the other 27 m stay.
    share = 1.24 * 8 / 35
    assert user.project.machines[5].length == pytest.approx(27 * share / (1 - share), abs=0.11)
    cost = user.project.evaluate().travel
    assert (note[1], user.steps) == (f"Loaded travel {travel_text(cost)} m", 1)


def test_an_edge_cannot_be_dragged_to_no_length(user):
    user.drag(user.at("Saw", 0.97), user.at("Shipping"))
    assert user.project.machines[1].length == 0.1


def test_a_length_can_be_typed_but_not_a_bad_one(user):
    user.click("Saw")
    user.press("L")
    user.answer("0")
    assert "greater than zero" in user.canvas.prompt.refusal.text()
    user.answer("7")
    assert (user.project.machines[1].length, user.steps) == (7, 1)


@pytest.mark.parametrize("from_the_lane", [True, False])
def test_dragging_from_one_machine_to_another_adds_a_flow(user, from_the_lane):
    if from_the_lane:
        user.drag(user.at("Shipping", outwards=-0.3), user.at("Saw"))
    else:
        user.drag(user.at("Shipping"), user.at("Saw"), SHIFT)
    assert user.canvas.prompt.question.text() == "Flow from Shipping to Saw (trips)"
    user.answer("40")
    assert (user.project.flows[8, 1], user.steps) == (40, 1)


def test_a_flow_released_on_nothing_or_cancelled_changes_nothing(user):
    user.drag(user.at("Shipping"), user.canvas.rect().center(), SHIFT)
    assert not user.canvas.prompt.isVisible()
    user.drag(user.at("Shipping"), user.at("Saw"), SHIFT)
    user.press("Esc")
    assert (user.canvas.prompt.isVisible(), user.steps) == (False, 0)


def test_a_double_click_on_an_arrow_edits_its_flow(user):
    user.double_click(user.pixel(user.scene.arrows.sampled(3)[0, 1]))
    assert user.canvas.prompt.field.text() == "2363"
    user.answer("0")
    assert user.project.flows[7, 8] == 0


def test_an_open_question_goes_when_its_machine_may_have(user):
    user.click("Shipping")
    user.press("F2")
    commands.delete_machines(user.document, [0])
    assert not user.canvas.prompt.isVisible()


def test_the_selection_is_duplicated_and_deleted(user):
    user.click("Saw")
    user.press("Ctrl+D")
    assert user.names()[1:3] == ["Saw", "Saw 2"]
    user.press("Ctrl+A", "Del")
    assert user.names() == []
