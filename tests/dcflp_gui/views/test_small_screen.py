"""What can be read in a window of 1366 x 768."""

import pytest
from PySide6.QtCore import QRectF
from PySide6.QtWidgets import QAbstractButton

from dcflp_gui import generate
from dcflp_gui.drawing.frames import fit_frame
from dcflp_gui.drawing.plant import DrawingStyle, DrawnPlant
from dcflp_gui.files.examples import EXAMPLES, GEARBOX
from dcflp_gui.views.workspace import LEFT_WIDTH
from tests.dcflp_gui.views.random_walk import in_sight, stray_tab_bars

PATHS = {example.name: example.path for example in EXAMPLES}


def scene_of(window, qtbot):
    qtbot.wait(20)
    return window.loop.canvas.stage.scene


def test_sixty_machines_get_the_room_of_the_plots_and_keep_their_names(window, qtbot):
    window.document.open(generate("plant", 60))
    scene = scene_of(window, qtbot)
    names, places = scene.labels
    assert scene.frame.radius > 150
    assert (names.texts, len(places.machines)) == (window.document.project.names, 60)
    window.files.open(GEARBOX.path)
    assert window.plots.panels["Progress"].isVisible()


def test_the_users_choice_about_the_plots_stands(window):
    plot, switch = window.plots.panels["Progress"], window.workspace.plots_shown
    window.document.open(generate("plant", 60))
    assert (plot.isVisible(), switch.isChecked()) == (False, False)
    switch.trigger()
    window.document.open(generate("plant", 70))
    assert (plot.isVisible(), switch.isChecked()) == (True, True)


@pytest.mark.parametrize("size", [100, 200, 600])
def test_the_partners_of_a_selected_machine_are_named(window, qtbot, size):
    window.document.open(generate("plant", size))
    flows = window.document.project.flows
    for machine in range(3, size, size // 12):
        window.document.select([machine])
        partners = set((flows[machine] + flows[:, machine]).nonzero()[0].tolist())
        assert {machine, *partners} <= set(scene_of(window, qtbot).labels[1].machines.tolist())


def test_a_small_picture_does_not_cut_usual_names(window):
    plant = DrawnPlant(window.document.project, DrawingStyle())
    frame = fit_frame(plant, QRectF(0, 0, 390, 280))
    assert frame.upright_names(plant).texts == plant.project.names


def test_the_rules_panel_shows_delete(window, qtbot):
    window.workspace.reveal(window.rules)
    qtbot.wait(20)
    bar = next(
        each
        for each in window.commands["delete_rules"].associatedObjects()
        if each.inherits("QToolBar")
    )
    assert bar.widgetForAction(window.commands["delete_rules"]).isVisible()


def test_the_plain_case_shows_nothing_of_what_it_does_not_use(window, qtbot):
    qtbot.wait(20)
    buttons = {each.text() for each in in_sight(window, QAbstractButton)}
    assert "Optimize" in buttons and not buttons & {"Plots", "Advanced"}
    unused = ("plan", "find_optima", "scale_demand", "remove_plan", "compare_kinds")
    assert not any(window.commands[name].isVisible() for name in unused)
    window.files.open(PATHS["shifting-mix"])
    assert window.commands["plan"].isVisible()


def test_the_page_of_the_demands_borrows_the_room_of_the_plots(window):
    window.workspace.reveal(window.demands)
    assert not window.plots.panels["Progress"].isVisible()
    window.workspace.reveal(window.loop)
    assert window.plots.panels["Progress"].isVisible()


def test_a_floor_gets_the_room_that_the_table_of_the_last_project_took(window, qtbot):
    dock = window.workspace.docks["Machines"]
    qtbot.waitUntil(lambda: dock.width() > LEFT_WIDTH)
    window.files.open(PATHS["hall"])
    qtbot.waitUntil(lambda: dock.width() == LEFT_WIDTH)
    assert not window.plots.panels["Progress"].isVisible()


def test_resetting_the_panels_neither_stretches_the_window_nor_leaves_a_tab_bar(window, qtbot):
    loads = window.workspace.docks["Loads"]
    loads.setFloating(True)
    window.workspace.docks["Rules"].close()
    window.commands["reset_panels"].trigger()
    qtbot.wait(20)
    assert (window.height(), stray_tab_bars(window)) == (768, [])
    assert not loads.isFloating() and window.workspace.docks["Rules"].isVisible()


def test_a_pin_stands_clear_of_its_stations_name(window, qtbot):
    window.files.open(PATHS["conveyor"])
    scene = scene_of(window, qtbot)
    for share in scene.plant.stations.centres.tolist():
        tip, up = scene.pin_spot(0, share)
        name = scene.track.point(share, scene.frame.depth / 2)
        assert min(abs(tip + height * up - name) for height in range(18)) > 7


def test_new_turns_to_the_drawing(window):
    window.workspace.reveal(window.vehicles)
    window.commands["new"].trigger()
    assert window.loop.isVisible()
