import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QContextMenuEvent, QHelpEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu, QToolTip

from dcflp_gui.drawing.geometry import Shape
from dcflp_gui.drawing.palette import DARK, LIGHT
from dcflp_gui.editing import commands
from dcflp_gui.views.canvas.choices import LookChoice
from dcflp_gui.views.theme import Theme

Modifier, Button = Qt.KeyboardModifier, Qt.MouseButton
CORNER = QPoint(3, 3)


def turn_wheel(user, point, notches):
    at, none = QPointF(point), (Button.NoButton, Modifier.NoModifier, Qt.ScrollPhase.NoScrollPhase)
    event = QWheelEvent(at, at, QPoint(), QPoint(0, 120 * notches), *none, False)
    QApplication.sendEvent(user.canvas, event)


def tooltip(user, point):
    event = QHelpEvent(QEvent.Type.ToolTip, point, user.canvas.mapToGlobal(point))
    QApplication.sendEvent(user.canvas, event)
    return QToolTip.text()


def test_clicks_select_add_to_extend_and_clear(user):
    user.select("Saw", "Mill", "Washer", "Mill")
    assert user.selected() == ["Saw", "Washer"]
    user.click("Shipping")
    user.click("Saw", Modifier.ShiftModifier)
    assert user.selected() == ["Shipping", "Receiving", "Saw"]
    QTest.mouseClick(user.canvas, Button.LeftButton, pos=CORNER)
    assert user.selected() == []


def test_a_click_on_a_name_selects_its_machine(user):
    _, places = user.scene.labels
    QTest.mouseClick(user.canvas, Button.LeftButton, pos=user.pixel(places.middles[4]))
    assert user.document.selection == (places.machines[4],)


def test_a_box_selects_the_machines_inside(user):
    user.drag(CORNER, user.canvas.rect().center() - QPoint(20, 60), Modifier.ShiftModifier)
    assert user.selected() == ["Washer", "Shipping"]


def test_shift_and_arrows_grow_and_shrink_the_selection(user):
    user.press("Right", "Shift+Left", "Shift+Left", "Shift+Right")
    assert user.selected() == ["Receiving", "Shipping"]
    user.press("Esc")
    assert user.selected() == []


def test_a_selection_from_elsewhere_shows_its_flows_whatever_the_filter(user):
    user.view.looks.choose("flow_limit", 10)
    assert user.scene.flows.weights.tolist() == sorted(user.project.flows.flat)[:-11:-1]
    user.view.looks.choose("flow_limit", 0)
    assert len(user.scene.flows) == 0
    user.document.select([user.index("Saw")])
    assert user.scene.flows.weights.tolist() == [1513, 1200, 313]
    middle = user.pixel(user.scene.arrows.sampled(3)[1, 1])
    assert user.canvas.grab().toImage().pixelColor(middle).hue() == pytest.approx(
        QColor(LIGHT.outgoing).hue(), abs=3
    )


def test_the_wheel_zooms_about_the_pointer_and_zero_fits(user):
    fitted, saw = user.scene.frame, user.at("Saw", outwards=0)
    turn_wheel(user, saw, 3)
    assert user.scene.frame.radius > 2 * fitted.radius
    assert (user.at("Saw", outwards=0) - saw).manhattanLength() <= 2
    user.press("0")
    assert user.scene.frame == fitted
    user.press("+", "+", "-")
    assert user.scene.frame.radius == pytest.approx(1.3 * fitted.radius)


@pytest.mark.parametrize("button", [Button.LeftButton, Button.MiddleButton])
def test_dragging_the_background_pans(user, button):
    before = user.scene.track.centre
    user.drag(CORNER, CORNER + QPoint(40, 30), button=button)
    assert user.scene.track.centre == pytest.approx(before + 40 + 30j)
    user.press("Alt+Right")
    assert user.scene.track.centre == pytest.approx(before - 20 + 30j)


def test_a_machine_selected_out_of_view_is_brought_into_it(user):
    turn_wheel(user, user.at("Receiving"), 6)
    user.document.select([user.index("Furnace")])
    assert user.canvas.rect().contains(user.at("Furnace"))


def test_tooltips_give_the_figures_and_keep_names_as_text(user):
    commands.rename_machine(user.document, 1, "<i>Saw</i>")
    machine = tooltip(user, user.at("<i>Saw</i>"))
    assert "&lt;i&gt;Saw&lt;/i&gt;" in machine
    assert "2.5 m long" in machine
    assert "Load 5,282 trips" in tooltip(user, user.at("Furnace", 0.5, outwards=-0.3))
    # Half of Washer and half of Shipping are 3.1 m.
    assert "2,363 trips × 3.1 m" in tooltip(user, user.pixel(user.scene.arrows.sampled(3)[0, 1]))


def test_the_hint_line_tells_of_what_is_under_the_pointer(user):
    for point, words in (
        (user.at("Furnace"), "Drag to move"),
        (user.at("Furnace", 0.99), "length"),
        (user.at("Furnace", outwards=-0.3), "add a flow"),
        (CORNER, "Double-click"),
    ):
        QTest.mouseMove(user.canvas, point)
        user.canvas.repaint()
        assert words in user.view.hint_line.text()


def test_the_context_menu_works_on_the_machine_under_the_pointer(user):
    point = user.at("Furnace")
    QApplication.sendEvent(
        user.canvas, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, point, point)
    )
    menu = user.canvas.findChild(QMenu)
    entries = {action.text(): action for action in menu.actions()}
    assert "Unpin" not in entries and "Select two machines" in entries["Swap the two"].toolTip()
    QTest.mouseClick(menu, Button.LeftButton, pos=menu.actionGeometry(entries["Pin here"]).center())
    assert [rule.machine for rule in user.project.active_rules] == [user.index("Furnace")]


def test_the_drawing_style_is_remembered(user, qtbot):
    menu = user.view.looks.menu()
    menu.aboutToShow.emit()
    for entry in menu.actions():
        if entry.text() in ("Racetrack", "The 25 largest flows", "Load band"):
            entry.trigger()
    qtbot.addWidget(later := LookChoice(user.canvas.stage))
    assert (style := later.look) == user.canvas.stage.plant.style
    assert (style.shape, style.flow_limit, style.shows_loads) == (Shape.RACETRACK, 25, False)


def test_the_canvas_follows_the_theme(user):
    theme = Theme(user.view.window())
    for name, palette in (("dark", DARK), ("light", LIGHT)):
        theme.choose(name)
        assert user.canvas.grab().toImage().pixelColor(CORNER).name() == palette.paper
