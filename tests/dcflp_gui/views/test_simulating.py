import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from dcflp_gui.editing import commands
from dcflp_gui.files.project_file import read_project
from dcflp_gui.project.records import SimulationSettings
from dcflp_gui.simulation import trials
from dcflp_gui.simulation.trials import Trial
from dcflp_gui.views.widgets import reveal
from tests.edits import reorder


@pytest.fixture
def page(window):
    reveal(window.vehicles)
    return window.vehicles


@pytest.fixture
def says(page, qtbot):
    return lambda text: qtbot.waitUntil(lambda: text in page.verdict.text(), timeout=60_000)


@pytest.fixture
def finish(window, qtbot):
    return lambda: qtbot.waitUntil(lambda: not window.vehicles.simulator.is_running, timeout=60_000)


def test_a_result_is_one_undo_step_and_goes_with_its_data(
    window, page, press, says, finish, monkeypatch
):
    monkeypatch.setattr(Trial, "is_precise", property(lambda trial: trial.runs >= 1))
    monkeypatch.setattr(trials, "LEAST_BACKLOG", 50)
    document, interval = window.document, sys.getswitchinterval()
    reorder(document, [0, 1, 3, 2, 4, 7, 8, 5, 6])
    press(window, "simulate")
    finish()
    page.refresh()
    says("is 3 vehicles. The lower estimate is 2. With “As-is”, it takes 3")
    assert page.plot.isVisible() and len(document.project.simulation.baseline.fleets) == 4
    assert not page.plot.grab().isNull()
    assert "Washer" in page.facts.labels["Longest queues"].text()
    window.result.refresh()
    assert window.result.facts.labels["Vehicles, simulated"].text().startswith("3, mean wait")
    assert "Vehicles, at least" not in window.result.facts.labels
    assert (document.undo_text, sys.getswitchinterval()) == ("Simulate", interval)

    commands.change_project(
        document, "Change vehicles", vehicles=replace(document.project.vehicles, speed=2)
    )
    says("The data has changed")
    assert not page.plot.isVisible() and not page.facts.labels
    document.undo()
    says("is 3 vehicles")
    document.undo()
    says("Press Simulate")


def test_stop_ends_a_run_and_an_edit_voids_one(window, page, press, says, finish):
    document = window.document
    commands.change_simulation(document, SimulationSettings(peak_factor=1.31, time_limit=600))
    press(window, "simulate")
    assert not window.commands["simulate"].isEnabled()
    press(window, "stop")
    finish()
    assert window.commands["simulate"].isEnabled() and not window.commands["stop"].isEnabled()
    press(window, "simulate")
    reorder(document, document.project.order[::-1])
    finish()
    says("so the simulation was stopped")
    assert document.undo_text == "Move machines"


def test_a_stopped_run_with_an_answer_replaces_a_result_for_the_mean(
    window, page, press, says, finish, monkeypatch
):
    monkeypatch.setattr(Trial, "is_precise", False)
    path = Path(__file__).parents[2] / "samples" / "version-2-simulated-mean.dcflp"
    window.document.open(read_project(path))
    reveal(page)
    says("for the weighted mean")
    press(window, "simulate")
    says("in every demand is 2 vehicles")
    press(window, "stop")
    finish()
    assert window.document.project.simulation.fleet.vehicles == 2


def test_what_cannot_be_simulated_says_why(window, page, says):
    document = window.document
    commands.change_project(document, "Change vehicles", vehicles=None)
    says("no speed")
    commands.change_track(document, document.project.track.as_kind("row"))
    says("Only a one-way loop")
    for name in ("simulate", "play"):
        assert not window.commands[name].isEnabled()
        assert "Only a one-way loop" in window.commands[name].toolTip()


def test_the_options_are_checked_and_saved(window, page, press, answer):
    def fill(dialog):
        dialog.peak_factor.setText("0")
        dialog.accept()
        assert "peak factor is 0" in dialog.refusal.text()
        dialog.peak_factor.setText("1.5")
        dialog.vehicles.setValue(4)
        dialog.sidings.setChecked(True)
        dialog.accept()

    answer(fill)
    press(window, "simulation_options")
    expected = SimulationSettings(vehicles=4, peak_factor=1.5, sidings=True)
    assert window.document.project.simulation.settings == expected


def test_the_limit_on_the_wait_is_shown_and_changed_on_the_page(window, page, says, qtbot):
    document = window.document
    page.refresh()
    assert page.max_wait.text() == "300"
    for typed in ("0", "90"):
        page.max_wait.selectAll()
        qtbot.keyClicks(page.max_wait, f"{typed}\r")
        if typed == "0":
            assert "longest mean wait is 0" in page.verdict.text()
    assert document.project.simulation.settings.max_wait == 90
    document.undo()
    page.refresh()
    assert page.max_wait.text() == "300"


def test_the_options_offer_a_demand_only_where_there_are_several(window, page, press, answer):
    def choose(dialog):
        assert dialog.demand.isVisible() == bool(window.document.project.demands)
        dialog.demand.setCurrentIndex(dialog.demand.count() - 1)
        dialog.accept()

    plain = window.document.project
    (base,) = plain.named_demands
    several = plain.with_demands([base, replace(base, name="High")])
    for project, name in ((plain, None), (several, "High")):
        window.document.open(project)
        reveal(page)
        answer(choose)
        press(window, "simulation_options")
        assert window.document.project.simulation.settings.for_demand == name


def test_play_moves_the_vehicles_and_follows_the_data(window, page, press):
    document = window.document
    press(window, "play")
    player = window.drawing.player
    player.pause.setChecked(True)
    player.vehicles.setValue(1)
    before = window.drawing.canvas.grab().toImage()
    player.advance(3600)
    moment = player.replay.moment
    assert player.clock.text().startswith("1:00:00")
    assert moment.queues.sum() > 30, "one vehicle carries only about 70 of 133 loads an hour"
    assert window.drawing.canvas.grab().toImage() != before
    while not (moment := player.replay.moment).is_handling[0]:
        player.advance(1)
    assert np.isclose(document.project.layout.positions, moment.positions[0]).any()

    reorder(document, document.project.order[::-1])
    assert player.replay.moment.seconds == 0
    commands.change_project(document, "Change vehicles", vehicles=None)
    assert not player.isVisible()
