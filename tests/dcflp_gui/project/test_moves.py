from dataclasses import replace

import numpy as np
import pytest

from dcflp_gui.project import dragging
from dcflp_gui.project.parts import Machine, PlacementRule, Settings
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_settings import TrackSettings
from solvers import InputError, Rule, Station
from tests.dcflp_gui.floor_cases import RECTANGLE, column, drawn, plant

KINDS = ["loop", "two-way", "row"]
DOCKS = tuple(Station(7.0 * k + k % 3, 4.0 if k % 4 == 1 else None) for k in range(11))
PLACEMENTS = {
    "packed": {},
    "roomy": {"placement": "free", "length": 80.0, "blocked": ((20.0, 24.0), (61.0, 70.0))},
    "tight": {"placement": "free"},
    "stations": {"placement": "stations", "length": 80.0, "stations": DOCKS},
    "both sides": {
        "placement": "free",
        "length": 40.0,
        "blocked": ((10.0, 12.0), (25.0, 29.0, "inside")),
        "sides": "both",
    },
    "facing stations": {
        "placement": "stations",
        "length": 80.0,
        "stations": (*DOCKS[:6], *(replace(each, side="inside") for each in DOCKS[2:7])),
    },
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


def free_plant(kind, lengths, positions, length, blocked=(), rules=(), inside=()):
    machines = tuple(
        Machine(str(k), float(each), side="inside" if k in inside else "")
        for k, each in enumerate(lengths)
    )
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
        spots = enumerate(np.linspace(-3, 83, 15))
        between = [move.drop_near(at, inside=k % 2 == 1).layout for k, at in spots]
        others = [mover.swapped(project, 0, 5), mover.reversed(project)]
        for layout in [*layouts(move), *between, *others]:
            assert not [each for each in project.evaluate(layout).misfits if each.is_clash]
        if len(move.block) == 1:
            assert move.drop(move.home).layout == project.layout


@pytest.mark.parametrize("placement", ["roomy", "both sides"])
@pytest.mark.parametrize("kind", KINDS)
def test_on_free_track_no_position_between_the_slots_beats_the_best(kind, placement):
    project = random_project(3, kind, placement)
    move = dragging.move_of(project, [2], 2)
    least = project.evaluate(move.drop(move.best_slot).layout).travel
    spots = [*np.linspace(0, project.track_length, 81), *project.layout.positions]
    drops = [move.drop_near(at, inside=side) for at in spots for side in move.sides]
    assert min(project.evaluate(drop.layout).travel for drop in drops) >= least - 1e-9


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


def standing(layout):
    return [(at, side[0]) for at, side in zip(layout.positions.tolist(), layout.sides, strict=True)]


def test_across_the_track_a_machine_snaps_to_the_one_opposite_and_to_its_place_today():
    project = free_plant("row", [2, 4, 2], [3, 10, 20], 30.0, inside=[2])
    project = replace(project, layouts=(project.kept("Today"),), baseline="Today")
    crossed = dragging.move_of(project, [0], 0).drop_near(10.3, 0.5, 0.1, inside=True).layout
    assert standing(crossed) == [(10, "i"), (10, "o"), (20, "i")]
    back = dragging.move_of(project.with_layout(crossed), [0], 0)
    assert back.drop_near(3.4, 0.5, 0.1, inside=False).layout == project.layout
    assert standing(back.drop_near(3.4, 0.5, 0.1, inside=True).layout)[0] == (3.4, "i")


def test_the_best_place_has_the_outfeed_level_with_the_infeed_across_the_track():
    machines = (
        Machine("A", 4.0, position=3.0, outfeed=1.0),
        Machine("B", 4.0, position=20.0, infeed=-1.5, side="inside"),
    )
    flows, track = np.array([[0, 1.0], [0, 0]]), TrackSettings("row", "free", 30.0)
    move = dragging.move_of(Project(machines, flows, track=track), [0], 0)
    assert standing(move.drop(move.best_slot).layout)[0] == (20 - 1.5 - 1, "o")


def test_machines_that_face_each_other_move_and_cross_as_a_pair():
    project = free_plant("loop", [2, 4, 2], [3, 3.5, 20], 30.0, inside=[1])
    move = dragging.move_of(project, [0, 1], 0)
    assert standing(move.drop_near(12).layout) == [(12, "o"), (12.5, "i"), (20, "o")]
    assert standing(move.drop_near(12, inside=True).layout) == [(12, "i"), (12.5, "o"), (20, "o")]


def test_a_swap_exchanges_sides_and_a_reversal_keeps_them():
    project = free_plant("row", [2, 2, 2], [3, 10, 20], 30.0, inside=[2])
    mover = dragging.move_type(project)
    assert standing(mover.swapped(project, 0, 2)) == [(20, "i"), (10, "o"), (3, "o")]
    assert standing(mover.reversed(project)) == [(20, "o"), (13, "o"), (3, "i")]


def test_in_a_corridor_each_side_closes_up_and_every_joint_is_a_slot():
    machines = tuple(Machine(name, 2.0, side="inside" if name > "B" else "") for name in "ABCD")
    flows = np.zeros((4, 4))
    flows[0, 3] = 1
    project = Project(machines, flows, track=TrackSettings("row"))
    move = dragging.move_of(project, [0], 0)
    assert len(set(layouts(move))) == 2 + 3
    assert move.drop(move.home).layout == project.layout
    crossed = move.drop_near(3, inside=True).layout
    assert standing(crossed) == [(3, "i"), (1, "o"), (1, "i"), (5, "i")]
    assert standing(move.drop(move.best_slot).layout)[::3] == [(3, "o"), (3, "i")]
    assert standing(type(move).swapped(project, 0, 3))[::3] == [(3, "i"), (1, "o")]


def test_on_facing_stations_a_machine_swaps_across_and_needs_an_empty_one_to_change_sides():
    track = TrackSettings("row", "stations", 4.0, station_count=2, sides="both")
    project = Project(tuple(map(Machine, "ABC")), np.zeros((3, 3)), track=track)
    assert standing(project.layout) == [(0, "o"), (2, "o"), (0, "i")]
    move = dragging.move_of(project, [1], 1)
    assert standing(move.drop_near(0.2, inside=True).layout) == [(0, "o"), (0, "i"), (2, "o")]
    turned = type(move).placed(project, {0: 0.0}, np.array([True, False, True]))
    assert standing(turned)[0] == (2, "i")
    with pytest.raises(InputError, match="the outside has no empty station for C"):
        type(move).placed(project, {2: 0.0}, np.zeros(3, dtype=bool))


def test_on_a_floor_the_room_goes_by_each_machine_s_depth_and_the_best_place_fits():
    """The column begins 2.5 behind the track's edge: Mill is 3 deep, and Saw only 2."""
    project = plant(drawn(RECTANGLE), (40, 60, 15), ("", "", "inside"), [column(15 - 3.5j)])
    mill, saw = (dragging.move_of(project, [each], each) for each in (1, 0))
    assert mill.room(False)[:2].tolist() == [[3, 11.5], [18.5, 27]]
    assert saw.room(False)[0].tolist() == [2, 28]
    assert mill.drop_near(11.7, 0.5).layout.positions[1] == 11.5
    for move in (mill, saw):
        best = project.evaluate(move.drop(move.best_slot).layout)
        tried = (move.drop_near(at, inside=side) for at in range(100) for side in move.sides)
        others = [project.evaluate(drop.layout) for drop in tried]
        assert best.fits
        assert best.travel <= min(each.travel for each in others if each.fits) + 1e-9
