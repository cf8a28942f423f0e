"""What can be read in a window of 1366 x 768."""

import pytest
from PySide6.QtCore import QRectF

from dcflp_gui import generate
from dcflp_gui.drawing.frames import fit_frame
from dcflp_gui.drawing.plant import DrawingStyle, Plant
from dcflp_gui.files.examples import GEARBOX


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
    plant = Plant(window.document.project, DrawingStyle())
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


def test_new_turns_to_the_drawing(window):
    window.workspace.reveal(window.vehicles)
    window.commands["new"].trigger()
    assert window.loop.isVisible()
