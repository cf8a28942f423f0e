from dataclasses import replace

import numpy as np
import pytest

from dcflp_gui.project import dragging
from dcflp_gui.project.parts import Machine, PlacementRule, Settings
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_settings import TrackSettings
from solvers import Rule, Station

KINDS = ["loop", "two-way", "row"]
DOCKS = tuple(Station(7.0 * k + k % 3, 4.0 if k % 4 == 1 else None) for k in range(11))
PLACEMENTS = {
    "packed": {},
    "roomy": {"placement": "free", "length": 80.0, "blocked": ((20.0, 24.0), (61.0, 70.0))},
    "tight": {"placement": "free"},
    "stations": {"placement": "stations", "length": 80.0, "stations": DOCKS},
}


def random_project(seed, kind, placement, rules=()):
    generator = np.random.default_rng(seed)
    machines = tuple(Machine(str(each), 1 + 5 * generator.random()) for each in range(8))
    track = dict(PLACEMENTS[placement])
    if placement == "tight":
        track["length"] = sum(machine.length + 0.3 for machine in machines) + 0.5
    project = Project(
        machines,
        generator.random((8, 8)),
        rules=tuple(map(PlacementRule, rules)),
        settings=Settings(clearance=0.3),
        track=TrackSettings(kind, **track),
    )
    return project.with_layout(project.placement.fitted(generator.permutation(8)))


def random_moves(kind, placement, rules=()):
    for seed in range(8):
        block = np.random.default_rng(seed).permutation(8)[: 1 + seed % 4].tolist()
        yield dragging.move_of(random_project(seed, kind, placement, rules), block, block[0])


def layouts(move):
    return [move.drop(slot).layout for slot in range(len(move.spots))]


def free_plant(kind, lengths, positions, length, blocked=(), rules=()):
    machines = tuple(Machine(str(k), float(each)) for k, each in enumerate(lengths))
    track = TrackSettings(kind, "free", length, blocked)
    flows = np.zeros((len(machines), len(machines)))
    project = Project(machines, flows, rules=tuple(map(PlacementRule, rules)), track=track)
    return project.with_layout(project.placement.layout_at(np.array(positions, dtype=float)))


@pytest.mark.parametrize("placement", PLACEMENTS)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("rules", [(), (Rule("before", 1, 2), Rule("apart", 3, 4, 6.0))])
def test_the_best_place_is_the_cheapest_that_fits_and_obeys_the_rules(kind, placement, rules):
    for move in random_moves(kind, placement, rules):
        project, best = move.project, move.drop(move.best_slot).layout
        costs = [
            project.evaluate(each).travel
            for each in layouts(move)
            if project.evaluate(each).can_be_built
        ]
        if costs:
            assert project.evaluate(best).can_be_built
            assert project.evaluate(best).travel == pytest.approx(min(costs))


@pytest.mark.parametrize("placement", PLACEMENTS)
@pytest.mark.parametrize("kind", KINDS)
def test_no_move_makes_machines_clash_and_home_changes_nothing(kind, placement):
    for move in random_moves(kind, placement):
        project, mover = move.project, type(move)
        between = [move.drop_near(at).layout for at in np.linspace(-3, 83, 15)]
        others = [mover.swapped(project, 0, 5), mover.reversed(project)]
        for layout in [*layouts(move), *between, *others]:
            assert not [each for each in project.evaluate(layout).misfits if each.is_clash]
        if len(move.block) == 1:
            assert move.drop(move.home).layout == project.layout


@pytest.mark.parametrize("kind", KINDS)
def test_on_free_track_no_position_between_the_slots_beats_the_best(kind):
    project = random_project(3, kind, "roomy")
    move = dragging.move_of(project, [2], 2)
    least = project.evaluate(move.drop(move.best_slot).layout).travel
    costs = [project.evaluate(move.drop_near(at).layout).travel for at in np.linspace(0, 80, 161)]
    assert min(costs) >= least - 1e-9


def test_a_sliding_machine_stops_at_a_block_and_snaps_to_a_neighbour():
    move = dragging.move_of(free_plant("row", [2, 4], [1, 10], 30.0, ((20.0, 25.0),)), [0], 0)
    reached = [move.drop_near(at, 0.5, 0.1).layout.positions[0] for at in (4.23, 6.6, 8, 21, 99)]
    assert reached == [4.2, 7, 7, 19, 29]


def test_a_gap_that_is_too_narrow_is_widened_but_not_at_the_cost_of_a_pin():
    plant = ("row", [2, 2, 2, 2], [1, 5, 7, 9], 12.0)
    dropped = dragging.move_of(free_plant(*plant), [0], 0).drop_near(6).layout
    assert dropped.positions.tolist() == [5, 3, 7, 9]
    pinned = free_plant(*plant, rules=[Rule("fixed", 1, value=5.0)])
    dropped = dragging.move_of(pinned, [0], 0).drop_near(6).layout
    assert (dropped.positions.tolist(), pinned.broken_rules(dropped)) == ([7, 5, 9, 11], [])


def test_a_machine_takes_an_empty_station_or_swaps():
    track = TrackSettings("loop", "stations", station_count=5)
    project = Project(tuple(map(Machine, "ABC")), np.zeros((3, 3)), track=track)
    move = dragging.move_of(project, [0], 0)
    assert move.drop_near(3.9).layout.positions.tolist() == [4, 1, 2]
    assert move.drop_near(2.2).layout.positions.tolist() == [2, 1, 0]


def test_neighbours_across_the_origin_keep_their_sequence_but_a_row_does_not_wrap():
    project = Project(tuple(map(Machine, "ABCDEF")), np.zeros((6, 6)))
    assert dragging.in_track_order(project, {1, 5, 0}) == [5, 0, 1]
    assert dragging.in_track_order(replace(project, track=TrackSettings("row")), {5, 0}) == [0, 5]
