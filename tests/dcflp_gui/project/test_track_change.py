"""Putting a project on another track loses nothing, and its layouts keep their order."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from dcflp_gui.editing.commands import with_machines, without_machines
from dcflp_gui.files.project_file import read_project, write_project
from dcflp_gui.project.comparison import against_baseline
from dcflp_gui.project.parts import Machine, PlacementRule, Settings
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_change import (
    LISTED,
    with_baseline_corrected,
    with_stations,
    with_track,
)
from dcflp_gui.project.track_settings import TrackSettings
from solvers import Rule, Station

DOCKS = tuple(Station(spot, name=f"D{spot}") for spot in (1, 5, 9, 14, 17))
FREE = TrackSettings("loop", "free", 20.0, ((19.0, 0.5),), None, DOCKS)
TRACKS = [
    replace(FREE, kind=kind, placement=placement)
    for kind in ("loop", "two-way", "row")
    for placement in ("packed", "free", "stations")
]
SPOTS = {"packed": None, "free": [2, 6, 11, 16], "stations": [1, 5, 14, 17]}


def plant(track):
    machines = tuple(
        Machine(name, length) for name, length in zip("ABCD", (1, 2, 3, 2), strict=True)
    )
    project = with_track(Project(machines, np.eye(4, k=1)).with_origin(1), track)
    project = project.with_layout(project.placement.layout((2, 0, 1, 3), SPOTS[track.placement]))
    return replace(project, layouts=(project.named("Today", project.layout),), baseline="Today")


def as_loop(order):
    return order[order.index(0) :] + order[: order.index(0)]


@pytest.mark.parametrize(("start", "other"), list(itertools.permutations(TRACKS, 2)))
def test_the_order_survives_any_track_and_a_kept_layout_has_its_own(start, other, tmp_path):
    project = plant(start)
    moved = with_track(project, other)
    assert as_loop(moved.layout.order) == (0, 1, 3, 2)
    assert not any(misfit.is_clash for misfit in moved.evaluate().misfits)
    assert against_baseline(moved, moved.layout).before.travel == project.evaluate().travel
    write_project(moved, tmp_path / "moved.dcflp")
    assert read_project(tmp_path / "moved.dcflp") == moved
    back = moved.restored(moved.named_baseline)
    assert (back.origin, back.layout, back.baseline_layout) == (1, project.layout, project.layout)
    assert back.fingerprint == project.fingerprint != moved.fingerprint


def test_machines_follow_a_station_that_is_moved():
    project = plant(replace(FREE, placement="stations"))
    docks = (*DOCKS[:3], replace(DOCKS[3], position=12.0), DOCKS[4])
    moved = with_track(project, replace(project.track, stations=docks))
    assert moved.layout.positions_in_order.tolist() == [1, 5, 12, 17]


def test_a_new_block_moves_no_machine_and_is_reported():
    moved = with_track(plant(FREE), replace(FREE, blocked=((5.5, 6.0),)))
    assert moved.layout == plant(FREE).layout
    texts = [misfit.text for misfit in moved.evaluate().misfits]
    assert texts == ["A stands on the blocked stretch from 5.5 to 6 m"]


@pytest.mark.parametrize("track", TRACKS)
def test_a_new_machine_finds_room_and_no_other_moves(track):
    project = plant(track)
    larger, _ = with_machines(project, [(Machine("E"), 0)])
    assert not larger.evaluate().misfits
    assert without_machines(larger, [4])[0].layout == project.layout


def test_stations_ignore_the_clearance():
    project = replace(plant(FREE), settings=Settings(clearance=1.0))
    assert project.lengths.tolist() == [2, 3, 4, 3]
    assert with_track(project, replace(FREE, placement="stations")).lengths.tolist() == [1, 2, 3, 2]


def test_on_a_row_vehicles_come_back_empty():
    """One load rides A to B to C to D, 6.5 from the first centre to the last, and the same back."""
    project = plant(TrackSettings("row")).with_order((0, 1, 2, 3))
    driving = project.evaluate()
    assert (driving.travel, driving.driven) == (6.5, 13)


def on_listed(project, spots, limits=None, names=None):
    names, limits = names or map(str, itertools.count(1)), limits or itertools.repeat(None)
    return with_track(
        project, with_stations(project.track, list(map(Station, spots, limits, names)))
    )


@pytest.mark.parametrize("placement", ["free", "stations"])
def test_machines_take_the_nearest_of_new_stations_and_pins_go_with_them(placement):
    project = plant(replace(FREE, placement=placement))
    pin = Rule("fixed", 1, value=float(project.layout.positions[1]))
    project = replace(project, rules=(PlacementRule(pin), PlacementRule(Rule("fixed", 3))))
    moved = on_listed(project, [each + 0.25 for each in range(20)])
    assert moved.baseline_evaluation.layout == project.layout
    for layout in (moved.layout, with_baseline_corrected(moved).baseline_layout):
        assert layout.positions.tolist() == (project.layout.positions + 0.25).tolist()
    assert not moved.broken_rules()


def test_the_machine_list_s_own_layout_takes_the_nearest_stations_too():
    machines = tuple(Machine(name, position=spot) for name, spot in (("A", 4), ("B", 9), ("C", 15)))
    project = with_track(Project(machines, np.eye(3, k=1)), FREE)
    numbered = with_track(project, LISTED.track(replace(project, track=replace(FREE, stations=()))))
    for start in (project, numbered):
        moved = on_listed(start, [0, 2, 4.5, 7, 8.5, 12, 16])
        assert moved.layout == moved.baseline_layout
        assert moved.layout.positions.tolist() == [4.5, 8.5, 16]


def test_machines_that_want_one_station_or_are_too_long_for_it_take_the_next():
    """They stand at 2, 6, 11 and 16. The first two are nearest to 3, and are 3 and 1 long."""
    project = plant(FREE)
    assert on_listed(project, [0, 3, 10, 13, 17]).layout.positions_in_order.tolist() == [
        0,
        3,
        10,
        17,
    ]
    moved = on_listed(project, [0, 2, 6, 11, 16], [None, 2, None, None, None])
    assert moved.layout.positions_in_order.tolist() == [0, 6, 11, 16]


def test_a_packed_list_takes_stations_in_turn_unless_it_has_been_placed():
    project = Project(tuple(Machine(name, 4) for name in "ABC"), np.eye(3, k=1))
    track = with_stations(project.track, [Station(spot) for spot in range(12)])
    assert with_track(project, track).layout.positions.tolist() == [0, 1, 2]
    placed = with_track(project, track, is_placed=True)
    assert placed.layout == placed.baseline_layout
    assert placed.layout.positions.tolist() == [0, 4, 8]
