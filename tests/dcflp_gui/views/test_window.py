"""The window as a whole at 1366 x 768: its menus, its controls, and what can be read in it."""

import re
from itertools import combinations

import pytest
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPolygonF
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QTabBar,
    QTableView,
    QToolButton,
    QWidget,
)

from dcflp_gui import generate
from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.frames import fit_frame
from dcflp_gui.drawing.plant import DrawingStyle, DrawnPlant
from dcflp_gui.editing import commands, layout_commands
from dcflp_gui.files.examples import EXAMPLES
from dcflp_gui.files.project_file import read_project
from dcflp_gui.project.summary import Summary
from dcflp_gui.project.wording import number_text
from dcflp_gui.views.actions import COMMANDS, DRAWING_COMMANDS
from dcflp_gui.views.dialogs.goal import GoalDialog
from dcflp_gui.views.dialogs.settings import SettingsDialog
from dcflp_gui.views.pages.rules import RuleDialog
from dcflp_gui.views.widgets import reveal
from tests.dcflp_gui.views.access import controls, unnamed_controls
from tests.dcflp_gui.views.random_walk import in_sight
from tests.edits import reorder

PATHS = {example.name: example.path for example in EXAMPLES}


def open_example(window, name):
    window.document.open(read_project(PATHS[name]))
    QApplication.processEvents()
    return window.drawing.canvas.stage.scene


def pages(window):
    """Turns to each page that is on offer."""
    panels = window.workspace.tabs
    for tabs in map(panels.widget, range(panels.count())):
        for index in filter(tabs.isTabVisible, range(tabs.count())):
            reveal(tabs.widget(index))
            QApplication.processEvents()
            yield tabs.widget(index)


def entries(menu):
    """All of them, also those of submenus."""
    own = [each for each in menu.actions() if not each.isSeparator()]
    return own + [entry for each in own if each.menu() for entry in entries(each.menu())]


def test_there_are_four_panels_beside_the_result_and_at_most_fifty_menu_entries(window):
    tabs = window.workspace.tabs
    titles = [tabs.tabText(index) for index in range(tabs.count())]
    assert titles == ["Plant", "Flows", "Track and floor", "Decide"]
    assert sum(len(entries(each.menu())) for each in window.menuBar().actions()) <= 50


def test_every_command_is_in_a_menu_or_on_a_page_or_in_the_drawing(window):
    for name in COMMANDS.keys() - DRAWING_COMMANDS.keys():
        assert set(window.commands[name].associatedObjects()) - {window}, name


@pytest.mark.parametrize("name", ["shop", "shifting-mix"])
def test_every_control_has_a_name_and_tab_reaches_it(empty_window, name):
    window = empty_window
    open_example(window, name)
    for page in pages(window):
        assert unnamed_controls(window) == [], page
        wanted = {each for each in controls(window) if each.isEnabled()}
        reached = set()
        for _ in range(2 * len(wanted) + 10):
            QWidget.focusNextPrevChild(window, True)
            reached.add(window.focusWidget())
        assert wanted <= reached, page


def test_tab_leaves_a_table_from_its_last_cell(window, keys):
    view = window.machines.view
    view.setFocus()
    view.setCurrentIndex(view.model().index(9, view.model().columnCount() - 2))
    keys(Qt.Key.Key_Tab)
    assert view.hasFocus()
    keys(Qt.Key.Key_Tab)
    assert not view.hasFocus()


def test_a_command_that_cannot_work_is_disabled_and_says_why(empty_window):
    actions = empty_window.commands
    disabled = [name for name in COMMANDS if not actions[name].isEnabled()]
    assert {"optimize", "export_report", "stop", "undo", "simulate", "plan"} <= set(disabled)
    for name in (each for each in disabled if actions[each].isVisible()):
        assert actions.reason(name) and actions.reason(name)[:12] in actions[name].toolTip(), name


def test_no_button_or_heading_is_cut_off(empty_window):
    open_example(empty_window, "shop")
    for page in pages(empty_window):
        for button in in_sight(empty_window, QToolButton):
            assert button.width() >= button.sizeHint().width(), (page, button.text())
        for header in (view.horizontalHeader() for view in in_sight(page, QTableView)):
            for section in range(header.count() if page is not empty_window.flows else 0):
                lines = header.model().headerData(section, Qt.Orientation.Horizontal).split("\n")
                needed = max(map(header.fontMetrics().horizontalAdvance, lines))
                assert header.sectionSize(section) > needed + 10, lines


@pytest.mark.parametrize("name", ["gearbox", "shop"])
def test_the_first_screen_has_no_control_for_what_the_project_lacks(empty_window, name):
    open_example(empty_window, name)
    texts = " ".join(each.text() for each in in_sight(empty_window, QAbstractButton))
    assert "Optimize" in texts
    assert not [word for word in ("hortcut", "Method", "Plan", "cell") if word in texts]


def test_a_turret_has_tools_and_slots_and_no_vehicles(empty_window):
    window = empty_window
    open_example(window, "tool-turret")
    reorder(window.document, window.document.project.order[::-1])
    window.result.refresh()
    assert window.machines.summary.text() == "12 tools, a loop of 15 slots"
    assert " tools " in window.result.recommendation.text()
    assert window.vehicles not in list(pages(window)) and not window.result.facts.labels
    assert "Driven travel, at least" not in [
        each.label for each in Summary(window.document.project).figures
    ]
    assert number_text(1, "slots") == "1 slot"


def texts_in(parent):
    """All that can be read in it: on the widgets, in their tooltips, lists and headings."""
    for widget in in_sight(parent, QWidget):
        yield from map(widget.property, ("text", "toolTip", "accessibleName", "placeholderText"))
        for action in (each for each in widget.actions() if each.isVisible()):
            yield from (action.text(), action.toolTip())
        if isinstance(widget, QTabBar):
            yield from map(widget.tabText, filter(widget.isTabVisible, range(widget.count())))
        if isinstance(widget, QComboBox):
            for role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole):
                yield from (widget.itemData(index, role) for index in range(widget.count()))
        if isinstance(widget, QTableView):
            model, across = widget.model(), Qt.Orientation.Horizontal
            yield from (model.headerData(each, across) for each in range(model.columnCount()))


def plant_words(texts):
    return {text for text in texts if re.search("machine|station|vehicle", str(text), re.I)}


def test_no_text_of_a_turret_speaks_of_machines_stations_or_vehicles(empty_window):
    window, document = empty_window, empty_window.document
    scene = open_example(window, "two-way-turret")
    texts = [text for _ in pages(window) for text in texts_in(window)]
    shown = [entry for each in window.menuBar().actions() for entry in entries(each.menu())]
    for action in (*shown, *(window.commands[name] for name in DRAWING_COMMANDS)):
        texts += [action.text(), action.toolTip()] if action.isVisible() else []
    for kind in (GoalDialog, RuleDialog, SettingsDialog):
        (dialog := kind(window, document)).show()
        for choice in in_sight(dialog, QComboBox):
            for index in range(choice.count()):
                choice.setCurrentIndex(index)
                texts += texts_in(dialog)
        dialog.reject()
        dialog.deleteLater()
    window.commands.try_to("swap")
    texts += [window.drawing.canvas.tip_at(complex(scene.middles[0])), *texts_in(window)]
    assert {"Select two tools.", "Add &tool", "On even slots"} <= set(texts)
    assert plant_words(texts) == set()
    open_example(window, "conveyor")
    texts = {text for _ in pages(window) for text in texts_in(window)}
    assert {"Machines", "4  Machines", "On even stations", "Machines stand"} <= texts
    assert not [text for text in texts if re.search(r"\btools?\b", str(text), re.I)]


def test_on_a_turret_the_user_s_own_words_stay(empty_window):
    open_example(empty_window, "tool-turret")
    commands.rename_machine(empty_window.document, 0, "Washing machine")
    empty_window.messages.tell("Washing machine is no machine of “station 2” in machines.csv")
    said = empty_window.messages.label.text()
    assert said == "Washing machine is no tool of “station 2” in machines.csv"


@pytest.mark.parametrize("size", [(1366, 768), (1280, 720)])
def test_the_machines_and_the_verdicts_need_no_scroll_bar(empty_window, size):
    """The smaller size is that of a Full HD screen at 150 %."""
    window = empty_window
    window.resize(*size)
    open_example(window, "gearbox")
    assert not window.machines.view.horizontalScrollBar().maximum()
    layout_commands.keep_layout(window.document, "Optimized")
    layout_commands.change_kind(window.document, "two-way")
    reveal(window.layouts)
    QApplication.processEvents()
    view = window.layouts.view
    assert (view.headings[1], view.headings[-1]) == ("Track", "Verdict")
    assert view.horizontalHeader().length() <= view.viewport().width()


def test_sixty_machines_keep_their_names(window):
    window.document.open(generate("plant", 60))
    scene = window.drawing.canvas.stage.scene
    names, places = scene.labels
    assert scene.frame.radius > 150
    assert (names.texts, len(places.machines)) == (window.document.project.names, 60)


@pytest.mark.parametrize("size", [100, 600])
def test_the_partners_of_a_selected_machine_are_named(window, size):
    window.document.open(generate("plant", size))
    flows, stage = window.document.project.flows, window.drawing.canvas.stage
    for machine in range(3, size, size // 12):
        window.document.select([machine])
        partners = set((flows[machine] + flows[:, machine]).nonzero()[0].tolist())
        assert {machine, *partners} <= set(stage.scene.labels[1].machines.tolist())


@pytest.mark.parametrize("name", ["shop", "hall", "conveyor", "pump-plant"])
def test_no_name_covers_another(empty_window, name):
    names, places = open_example(empty_window, name).labels
    outlines = []
    for machine, at, turn in zip(places.machines, places.middles, places.directions, strict=True):
        half = complex(names.widths[machine] / 2, 0.3 * names.height)
        corners = (half, half.conjugate(), -half, -half.conjugate())
        outlines.append(QPolygonF([strokes.to_point(at + turn * each) for each in corners]))
    assert len(outlines) == len(empty_window.document.project.machines)
    assert not any(first.intersects(second) for first, second in combinations(outlines, 2))


def test_a_small_picture_does_not_cut_usual_names(window):
    plant = DrawnPlant(window.document.project, DrawingStyle())
    frame = fit_frame(plant, QRectF(0, 0, 390, 280))
    assert frame.upright_names(plant).texts == plant.project.names


def test_a_pin_stands_clear_of_its_stations_name(window):
    scene = open_example(window, "conveyor")
    for share in scene.plant.stations.centres.tolist():
        tip, up = scene.pin_spot(0, share)
        name = scene.track.point(share, scene.frame.depth / 2)
        assert min(abs(tip + height * up - name) for height in range(18)) > 7


def test_new_turns_to_the_list_of_machines(window):
    reveal(window.vehicles)
    window.commands["new"].trigger()
    assert window.machines.isVisible()
