import math
from dataclasses import replace

import numpy as np
import pytest

from solvers import Problem, Station, Track
from solvers.model.evaluation import evaluate
from solvers.model.hall import Hall, Obstacle, Today
from solvers.model.path import TrackPath
from solvers.model.placements.placement import Naming
from solvers.model.track import SIDES
from tests.solvers.hall_cases import random_site

RECTANGLE = TrackPath(tuple((at, 0.0) for at in (0j, 30 + 0j, 30 + 20j, 20j)), closed=True)
CIRCLE = TrackPath(((20 + 0j, 1.0), (-20 + 0j, 1.0)), closed=True)


def square(at, half=0.5, name="Column"):
    return Obstacle(name, tuple(at + half * step for step in (-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j)))


def in_hall(lengths, depths, obstacles=(), path=RECTANGLE, clearance=0.0, **track):
    """Beside a track that is 2 wide."""
    lengths, depths = np.array(lengths, dtype=float), np.array(depths, dtype=float)
    hall = Hall(path, 2.0, lengths, depths, clearance, tuple(obstacles))
    flows = np.zeros((len(lengths), len(lengths)))
    track = Track("loop", path.length, sides="both", **track)
    return Problem(lengths + clearance, flows, track=track, hall=hall)


def standing(problem, positions, sides, *, drawn):
    layout = problem.placement.layout(range(problem.size), positions, sides)
    prints = problem.hall.footprints(layout.positions, layout.inside)
    today = Today(layout, prints, np.full(problem.size, drawn))
    return replace(problem, hall=replace(problem.hall, today=today)), layout


def contains(intervals, position):
    return bool(((intervals[:, 0] <= position) & (position <= intervals[:, 1])).any())


def test_a_column_takes_room_only_from_the_machines_that_are_deep_enough_to_reach_it():
    """The column begins 2.5 behind the track's edge. Inside, the next leg's edge is 1 away."""
    room = in_hall([4, 4], [2.5, 3], [square(15 - 4j)]).room
    assert room.of(0, False).tolist() == [[2, 28], [32, 48], [52, 78], [82, 98]]
    assert room.of(1, False).tolist()[:2] == [[2, 12.5], [17.5, 28]]
    assert room.of(1, True).tolist()[:2] == [[3, 27], [33, 47]]


def test_a_leg_runs_on_across_position_0():
    path = TrackPath(tuple((at, 0.0) for at in (10 + 0j, 30, 30 + 20j, 20j, 0)), closed=True)
    intervals = in_hall([4], [2], path=path).room.of(0, False)
    assert intervals.tolist() == [[0, 18], [22, 38], [42, 68], [72, 88], [92, 100]]


def test_blocked_stretches_and_stations_are_room_too():
    track = Track("row", 20, [(4, 6), (10, 13, "inside")], sides="both")
    room = Problem([4], [[0]], track=track).room
    assert room.of(0, False).tolist() == [[2, 2], [8, 18]]
    assert room.of(0, True).tolist() == [[2, 2], [8, 8], [15, 18]]
    stations = [Station(5), Station(5, 3, side="inside"), Station(9, side="inside")]
    room = Problem([4], [[0]], track=Track("row", stations=stations, sides="both")).room
    assert (room.of(0, False).tolist(), room.of(0, True).tolist()) == ([[5, 5]], [[9, 9]])


@pytest.mark.parametrize("seed", range(12))
def test_room_and_collisions_agree_with_an_independent_check(seed):
    site = random_site(seed, 4, ("loop", "row")[seed % 5 == 4])
    problem, random = site.problem(), np.random.default_rng(seed)
    positions, inside = np.full(4, np.nan), np.zeros(4, dtype=bool)
    for machine in range(4):
        inside[machine] = side = bool(machine % 2 or site.depths[machine] > 3.5)
        room = problem.room.among(machine, side, positions, inside)
        tried = [*random.uniform(0, problem.loop_length, 25), *room.ravel(), *room.ravel() + 0.01]
        for positions[machine] in tried:
            sides = [SIDES[each] for each in inside[: machine + 1].tolist()]
            faults = site.faults(range(machine + 1), positions[: machine + 1], sides)
            assert contains(room, positions[machine]) == (not faults)
            if machine == 3:
                layout = problem.placement.layout_at(positions, inside.copy())
                assert evaluate(problem, layout).fits == (not faults)
        positions[machine] = random.choice(room.ravel())


def test_on_a_circle_a_machine_is_tangent_and_clear_of_a_column():
    """Its front corner, 21 out and 2 along, meets the column's side where that is 0.5 off."""
    problem = in_hall([4], [3], [square(22j, 0.5)], path=CIRCLE)
    (_, before), (after, _) = problem.room.of(0, False)
    assert before + after == pytest.approx(20 * math.pi)
    for position, fits in ((before, True), (before + 0.001, False), (after, True)):
        assert evaluate(problem, problem.placement.layout([0], [position])).fits == fits
    assert problem.room.of(0, True).tolist() == [[0, CIRCLE.length]]


def test_a_machine_may_stay_on_a_bend_and_too_close_but_not_be_put_there():
    bare = in_hall([4, 4], [2, 2], clearance=1.0)
    problem, today = standing(bare, [25, 29], ["outside"] * 2, drawn=False)
    assert evaluate(problem, today).fits
    assert problem.room.can_stay.all()
    texts = [each.text for each in evaluate(bare, today).misfits]
    assert texts == [
        "machine 0 and machine 1 overlap by 1",
        "machine 1 does not stand along one straight leg of the track",
    ]


@pytest.mark.parametrize("drawn", [False, True])
def test_an_overlap_may_stay_only_if_the_drawing_has_it(drawn):
    bare = in_hall([4, 4, 4], [2, 2, 2], [square(20 - 2j)])
    problem, today = standing(bare, [5, 8, 20], ["outside"] * 3, drawn=drawn)
    assert len(evaluate(problem, today).collisions) == (0 if drawn else 2)
    assert problem.room.can_stay.tolist() == [True, True, drawn]
    nudged = problem.placement.layout(range(3), [5, 8.5, 20])
    assert evaluate(problem, nudged).collisions[0].machines == (0, 1)


def test_a_machine_with_no_room_is_named_with_what_it_has_too_much():
    """Outside, the wall is 3 behind the edge. Inside there are 18 by 28, less a column."""
    wall = Obstacle("Wall", (-4 - 4j, 34 - 4j, 34 + 24j, -4 + 24j))
    problem = in_hall([20], [12], [wall, square(15 + 10j)])
    assert problem.room.lack(Naming(["Furnace"], "m")) == (
        "there is no room for Furnace, of 20 m by 12 m: it is 2 m too long or 3.5 m too deep"
    )
    assert in_hall([20], [8.5], [wall, square(15 + 10j)]).room.lack() is None
