"""The Track page and Compare tracks. The gearbox's optima come from enumeration."""

import threading
from dataclasses import replace

import numpy as np
import pytest

from dcflp_gui.editing import commands
from dcflp_gui.files.examples import EXAMPLES
from dcflp_gui.files.project_file import read_project
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.project.parts import Machine
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_change import EVEN, FREE, LISTED, PACKED, PLACEMENT_CHOICES
from dcflp_gui.project.track_settings import TrackSettings
from dcflp_gui.project.verdict import verdict
from dcflp_gui.views.dialogs import questions
from dcflp_gui.views.dialogs.advanced import MethodDialog
from dcflp_gui.views.widgets import reveal
from solvers import Rule

FIRST_COMPILE = 110_000
CONVEYOR = next(example for example in EXAMPLES if example.name == "conveyor").path


def choose(box, row):
    box.setCurrentIndex(row)
    box.activated.emit(row)


def stand(window, standing):
    choose(window.track.standing, PLACEMENT_CHOICES.index(standing))


def enter(view, row, column, text):
    return view.sheet.setData(view.sheet.index(row, column), text)


@pytest.fixture
def conveyor(empty_window):
    empty_window.document.open(read_project(CONVEYOR))
    reveal(empty_window.track)
    return empty_window


def compare_tracks(window, qtbot, *, stop=False):
    """The rows of the comparison, once it has ended."""
    page = window.alternatives
    window.commands["compare_tracks"].trigger()
    if stop:
        window.commands["stop"].trigger()
    qtbot.waitUntil(lambda: not page.tracks.job.is_running, timeout=FIRST_COMPILE)
    page.refresh()
    return page.table.rows


def test_each_change_is_one_step_and_a_change_back_finds_the_stations_again(conveyor):
    document, first = conveyor.document, conveyor.document.project
    for standing in (FREE, EVEN, PACKED):
        stand(conveyor, standing)
    choose(conveyor.track.kind, 2)
    assert document.project.track.track == TrackSettings("row").track
    choose(conveyor.track.kind, 0)
    stand(conveyor, LISTED)
    last = document.project
    assert (last.track, last.machines, last.rules) == (first.track, first.machines, first.rules)
    assert last.baseline_layout == first.baseline_layout
    for _ in range(6):
        document.undo()
    assert document.project == first and not document.undo_text


@pytest.mark.parametrize("standing", [PACKED, FREE], ids=lambda standing: standing.label)
def test_restoring_a_turret_s_layout_gives_it_its_empty_slots_back(window, standing):
    """Its tools are in the listed order, and its stations have no length entered."""
    window.document.open(first := read_project(CONVEYOR.with_stem("two-way-turret")))
    stand(window, standing)
    choose(window.track.kind, 0)
    choose(window.track.kind, 1)
    reveal(window.layouts)
    window.layouts.view.selectRow(1)
    window.commands["restore_layout"].trigger()
    last = window.document.project
    assert (last.track, last.layout) == (first.track, first.layout)
    assert last.baseline_layout == first.baseline_layout


def test_new_stations_stand_under_the_machines(window):
    before = window.document.project.layout
    stand(window, LISTED)
    assert window.document.project.layout == before
    assert window.track.stations.sheet.rowCount() == 10


def test_a_machine_follows_its_station_s_new_name_and_position(conveyor):
    view = conveyor.track.stations
    assert enter(view, 4, 0, "Big pit") and enter(view, 4, 1, "28.5")
    project = conveyor.document.project
    booth = project.names.index("Paint booth")
    assert project.machines[booth].station == "Big pit"
    assert project.baseline_evaluation.layout.positions[booth] == 27
    conveyor.track.correct_button.click()
    project = conveyor.document.project
    assert project.layout.positions[booth] == project.baseline_layout.positions[booth] == 28.5
    assert not enter(view, 4, 1, "36")
    assert "are both at 36" in view.refusal.text()


def test_too_few_or_too_short_stations_are_named_with_the_shortfall(conveyor, qtbot, press):
    enter(conveyor.track.stations, 4, 2, "6")
    qtbot.waitUntil(lambda: "station Pit, 1 m too short" in conveyor.track.status.text())
    qtbot.waitUntil(lambda: "1 m too short" in conveyor.notices.label.text())
    conveyor.track.stations.sheet.delete({1, 2, 3})
    press(conveyor, "optimize")
    assert "1 too few" in conveyor.messages.label.text()
    assert not conveyor.optimizer.is_running


def test_a_blocked_stretch_is_typed_end_by_end(window):
    stand(window, FREE)
    assert window.document.project.track.length == 44
    assert enter(window.track.blocked, 0, 0, "36") and enter(window.track.blocked, 0, 1, "40")
    assert window.document.project.track.blocked == ((36, 40),)


def test_a_length_that_cannot_be_is_refused_and_the_field_goes_back(conveyor):
    conveyor.track.length.setText("50")
    conveyor.track.length.editingFinished.emit()
    assert "the loop is 50 long" in conveyor.track.refusal.text()
    assert conveyor.track.length.text() == "82" and not conveyor.document.undo_text


def test_stations_are_imported_in_one_step(window, monkeypatch, request):
    path = request.config.rootpath / "tests/samples/stations.csv"
    monkeypatch.setattr(questions, "ask_file_to_read", lambda *_: path)
    window.commands["import_stations"].trigger()
    assert len(window.document.project.placement.track.stations) == 10
    assert "Enter its true length" in window.messages.label.text()
    window.document.undo()
    assert window.document.project.track == TrackSettings()


def test_a_conflict_says_where_room_is_lacking(window, press, qtbot):
    stand(window, FREE)
    pins = [Rule("fixed", 0, value=10), Rule("fixed", 5, value=15)]
    commands.add_rules(window.document, pins, "Pin")
    with qtbot.waitSignal(window.optimizer.finished, timeout=FIRST_COMPILE):
        press(window, "optimize")
    assert "Receiving and Furnace overlap by 1 m" in window.messages.label.text()
    qtbot.waitUntil(lambda: "overlap by 1 m" in window.rules.status.text())


@pytest.mark.parametrize("kind", ["loop", "two-way"])
def test_methods_that_cannot_take_the_track_are_greyed_out(window, kind):
    commands.change_track(window.document, TrackSettings(kind))
    box = MethodDialog(window, window.document.project, RunSettings()).method
    tabu, auto = (box.model().item(box.findData(name)) for name in ("tabu", "auto"))
    assert auto.isEnabled() and tabu.isEnabled() == (kind == "loop")
    assert tabu.isEnabled() or "one-way loop" in tabu.toolTip()


def test_a_track_is_adopted_with_its_layout_and_proof(window, qtbot, press):
    before, page = window.document.project, window.alternatives
    loop, _, row = compare_tracks(window, qtbot)
    assert (loop[1], row[1]) == ("152,675 m", "121,683 m (−20.3 %)")
    assert "less than the one-way loop" in page.lesson.text()
    page.table.selectRow(2)
    press(window, "adopt_alternative")
    project = window.document.project
    assert (project.track.kind, verdict(project, project.layout).text) == ("row", "Proven optimal")
    window.document.undo()
    assert window.document.project == before


def test_a_comparison_that_is_stopped_calls_nothing_optimal(empty_window, qtbot):
    machines = tuple(Machine(f"M{number}") for number in range(150))
    empty_window.document.open(Project(machines, np.random.default_rng(0).random((150, 150))))
    verdicts = [texts[-1] for texts in compare_tracks(empty_window, qtbot, stop=True)]
    assert len(verdicts) == 3 and not any("Proven" in each for each in verdicts)


def test_symmetric_flows_on_a_one_way_loop_offer_the_other_kinds(window, qtbot):
    project = window.document.project
    window.document.open(replace(project, direct_flows=project.flows + project.flows.T))
    qtbot.waitUntil(window.notices.offer.isVisible)
    commands.change_track(window.document, TrackSettings("row"))
    qtbot.waitUntil(window.notices.offer.isHidden)


def test_an_edit_does_not_wait_for_the_search_that_it_ends(window, qtbot, monkeypatch):
    begun, released, stopped = threading.Event(), threading.Event(), []

    def slow_to_stop(project, settings, report, should_stop):
        begun.set()
        released.wait(20)
        released.set()
        stopped.append(should_stop())

    monkeypatch.setattr("dcflp_gui.views.pages.searches._compare_tracks", slow_to_stop)
    window.commands["compare_tracks"].trigger()
    qtbot.waitUntil(begun.is_set)
    commands.set_flow(window.document, 0, 1, 5)
    qtbot.waitUntil(lambda: "The data changed" in window.alternatives.refusal.text())
    assert not released.is_set()
    released.set()
    qtbot.waitUntil(lambda: stopped == [True])


def test_both_sides_are_one_step_and_a_blocked_stretch_can_then_name_one(window):
    panel, document = window.track, window.document
    reveal(panel)
    assert panel.both_sides.isHidden()
    stand(window, FREE)
    panel.refresh()
    before = document.project.layout
    panel.both_sides.click()
    assert document.project.placement.has_both_sides
    assert document.project.layout == before
    for column, text in enumerate(("1", "2", "in")):
        assert enter(panel.blocked, 0, column, text)
    assert document.project.track.blocked == ((1, 2, "inside"),)
    stand(window, PACKED)
    assert not document.project.placement.has_both_sides
