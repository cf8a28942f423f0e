"""The steps are played through on the track, with the places taken worked out anew."""

import itertools

import numpy as np
import pytest

from dcflp_gui.project.comparison import Comparison
from dcflp_gui.project.move_sequence import Action, most_parked, move_sequence
from solvers import Goal, Problem, Station, Track
from solvers.model.evaluation import evaluate
from tests.solvers.hall_cases import random_site

SIZE = 7


def steps_between(placement, before, after, move_costs=None, hall=None):
    goal = Goal(move_costs=move_costs, baseline=before.positions, baseline_sides=before.sides)
    flows = np.zeros((placement.size, placement.size))
    problem = Problem(placement.lengths, flows, track=placement.track, goal=goal, hall=hall)
    figures = evaluate(problem, before), evaluate(problem, after)
    return move_sequence(Comparison("Today", None, *figures, None, has_new_track=False))


def placement_of(kind, way, generator):
    track = {
        "packed": Track(kind),
        "free": Track(kind, 40),
        "stations": Track(kind, 40, stations=[Station(4.0 * each) for each in range(9)]),
    }[way]
    return Problem(generator.integers(1, 6, SIZE), np.zeros((SIZE, SIZE)), track=track).placement


def random_layout(placement, generator):
    order = generator.permutation(SIZE)
    if placement.track.stations:
        return placement.layout(order, 4.0 * np.sort(generator.choice(9, SIZE, replace=False)))
    lengths = placement.lengths[order]
    gaps = generator.multinomial(placement.length - lengths.sum(), [1 / SIZE] * SIZE)
    return placement.layout(order, np.cumsum(lengths + gaps) - lengths / 2)


def ground(placement, layout, machine):
    """The half metres that it covers; or its station."""
    centre, length = round(2 * layout.positions[machine]), round(placement.lengths[machine])
    if placement.track.stations:
        return {centre}
    return {each % round(2 * placement.length) for each in range(centre - length, centre + length)}


@pytest.mark.parametrize(
    ("kind", "way"), list(itertools.product(["loop", "row"], ["packed", "free", "stations"]))
)
def test_no_step_sets_a_machine_on_a_place_that_is_taken(kind, way):
    generator = np.random.default_rng(0)
    for _ in range(60):
        placement = placement_of(kind, way, generator)
        before, after = (random_layout(placement, generator) for _ in range(2))
        taken = {machine: ground(placement, before, machine) for machine in range(SIZE)}
        goal = {machine: ground(placement, after, machine) for machine in range(SIZE)}
        for action, machine in steps_between(placement, before, after):
            assert (machine not in taken) == (action is Action.RETURN)
            assert taken.pop(machine, None) != goal[machine]
            is_free = not any(goal[machine] & each for each in taken.values())
            assert is_free == (action is not Action.PARK)
            if is_free:
                taken[machine] = goal[machine]
        assert taken == goal


def test_an_empty_station_spares_the_parking_and_two_swaps_share_a_parking_place():
    track = Track("row", stations=[Station(each) for each in range(5)])
    placement = Problem([1, 1, 1, 1], np.zeros((4, 4)), track=track).placement
    before = placement.layout(range(4), [0, 1, 2, 3])
    shifted = steps_between(placement, before, placement.layout(range(4), [1, 2, 3, 4]))
    assert shifted == [(Action.MOVE, machine) for machine in (3, 2, 1, 0)]
    swapped = steps_between(placement, before, placement.layout([1, 0, 3, 2], [0, 1, 2, 3]))
    assert (len(swapped), most_parked(swapped)) == (6, 1)


def test_two_cheap_machines_are_parked_rather_than_a_dear_one():
    placement = Problem([1, 1, 8], np.zeros((3, 3)), track=Track("row")).placement
    layouts = placement.layout([0, 1, 2]), placement.layout([2, 0, 1])
    steps = steps_between(placement, *layouts, (100, 100, 9000))
    assert (Action.MOVE, 2) in steps


def test_a_machine_does_not_wait_for_the_one_across_the_aisle():
    placement = Problem([2, 2], np.zeros((2, 2)), track=Track("row", 8, sides="both")).placement
    layouts = (placement.layout([0, 1], at, ["outside", "inside"]) for at in ([1, 5], [5, 1]))
    assert [action for action, _ in steps_between(placement, *layouts)] == [Action.MOVE] * 2


@pytest.mark.parametrize("seed", range(6))
def test_on_a_floor_each_target_is_free_when_its_turn_comes(seed):
    """The machines stand inside at the ends of their room, where they meet across corners."""
    site, generator = random_site(seed, SIZE), np.random.default_rng(seed)
    problem, inside = site.problem(), np.ones(SIZE, dtype=bool)

    def filled():
        positions = np.full(SIZE, np.nan)
        for machine in np.argsort(-site.lengths):
            room = problem.room.among(machine, True, positions, inside)
            positions[machine] = generator.choice(room.ravel())
        return problem.placement.layout_at(positions, inside)

    before, after = filled(), filled()
    standing = dict(enumerate(before.positions))
    for action, machine in steps_between(problem.placement, before, after, hall=problem.hall):
        standing.pop(machine, None)
        if action is not Action.PARK:
            standing[machine] = after.positions[machine]
            assert not site.faults(list(standing), standing.values(), ["inside"] * len(standing))
    assert standing == dict(enumerate(after.positions))
