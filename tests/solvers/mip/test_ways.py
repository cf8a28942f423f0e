"""Proofs with feed points and shortcuts, against enumeration with distances from a graph."""

import itertools
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from solvers import Goal, Problem, Station, Track
from solvers.model.evaluation import evaluate
from solvers.model.goal import Vehicles
from tests.solvers.general.test_own_ways import (
    TRACKS,
    all_layouts,
    money,
    network,
    random_problem,
)
from tests.solvers.mip_cases import prove
from tests.solvers.way_cases import graph_of

GOALS = ("travel", "peak", "money", "driving", "regret", "limits")
# So many of the layouts of a free track are priced.
RIVALS = 30


def posed(problem, goal, layouts):
    today = layouts[len(layouts) // 2]
    if goal == "regret":
        costs = np.array([evaluate(problem, each).travel_by_demand for each in layouts])
        return replace(problem, goal=Goal("regret", least_costs=tuple(costs.min(axis=0).tolist())))
    if goal == "driving":
        vehicles = Vehicles(1, 0.25, 0.5, 0.02, 0.5)
        return money(problem, today, driven_price=0.5, vehicle_price=9, vehicles=vehicles)
    if goal == "limits":
        return money(problem, today, max_peak=evaluate(problem, today).peak, max_moves=2)
    return money(problem, today) if goal == "money" else replace(problem, goal=Goal(goal))


def check(seed, track, goal, rivals=RIVALS, **options):
    """The search starts from today's layout. Its result is priced again in the graph."""
    problem = random_problem(seed, *track)
    layouts = all_layouts(problem)
    layouts = layouts[:: 1 + len(layouts) // rivals]
    problem = posed(problem, goal, layouts)
    run = prove(problem, layouts[len(layouts) // 2], **options)
    figures = [evaluate(problem, layout) for layout in layouts]
    assert run.proven
    assert run.value <= min(each.value for each in figures if each.is_allowed) + 1e-6
    assert run.cost == pytest.approx(network(problem, run.layout, problem.flows).travel())


@pytest.mark.parametrize(
    "track", [each for each in TRACKS if each[1:3] != ("free", "both")], ids=str
)
def test_each_goal_is_proven(track):
    """The goals take turns over the tracks, and all are tried on stations with shortcuts."""
    seed, has_all = TRACKS.index(track), track[1] == "stations" and track[-1]
    for goal in GOALS if has_all else GOALS[seed % 3 :: 3]:
        check(seed, track, goal)


@pytest.mark.parametrize(
    "track", [("row", "stations", "both", 0), ("loop", "stations", "one", 2)], ids=str
)
def test_driven_travel_is_proven_with_data_that_has_no_common_unit(track):
    problem, random = random_problem(1, *track), np.random.default_rng(1)
    infeeds, outfeeds = problem.placement.feeds * random.random((2, 3))
    problem = replace(problem, infeeds=infeeds, outfeeds=outfeeds)
    problem = replace(problem, demands=(), flows=problem.flows * random.random((3, 3)))
    layouts = all_layouts(problem)
    problem = posed(problem, "driving", layouts)
    run, least = prove(problem, layouts[0]), min(evaluate(problem, at).value for at in layouts)
    assert (run.proven, run.value) == (True, pytest.approx(least))


def test_eight_machines_with_feed_points_and_two_shortcuts_are_proven():
    random, length, size = np.random.default_rng(0), 40, 8
    links, spots = [(4, 22, 5), (15, 33, 6)], np.arange(0, length, 5)
    infeeds, outfeeds = random.integers(-2, 3, (2, size))
    flows = random.integers(1, 50, (size, size)) * (random.random((size, size)) < 0.25)
    track = Track("loop", length, stations=[Station(spot) for spot in spots], shortcuts=links)
    problem = Problem(np.full(size, 4), flows, track=track, infeeds=infeeds, outfeeds=outfeeds)
    graph = graph_of("loop", length, range(length), links)
    apart = nx.floyd_warshall_numpy(
        graph, [*range(length), *(set(graph) - {*range(length)})], "length"
    )
    positions = np.array(list(itertools.permutations(spots)))
    starts, ends = (positions + outfeeds) % length, (positions + infeeds) % length
    costs = (apart[starts[:, :, None], ends[:, None]] * problem.flows).sum(axis=(1, 2))
    run = prove(problem, problem.placement.layout_at(positions[costs.argmax()].astype(float)))
    assert (run.proven, run.value) == (True, costs.min())
