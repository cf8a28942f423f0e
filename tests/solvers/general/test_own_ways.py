"""Solving with feed points and shortcuts, against enumeration with distances from a graph."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from solvers import (
    Cell,
    Demand,
    Goal,
    InputError,
    Problem,
    Rule,
    Station,
    Track,
    solve,
    solve_plan,
    trade_off,
)
from solvers.general.annealing import Annealer
from solvers.general.scoring import DRIVEN, PEAK, TRAVEL
from solvers.model.centres import between_centres
from solvers.model.evaluation import evaluate
from solvers.runtime.run import Run
from tests.solvers.way_cases import Network

LENGTH = 6
TRACKS = [
    *itertools.product(("loop", "two-way", "row"), ("packed", "free", "stations"), ["one"], [0]),
    *itertools.product(("loop", "two-way", "row"), ("free", "stations"), ["both"], [0]),
    *itertools.product(["loop"], ("free", "stations"), ("one", "both"), (1, 2)),
    ("row", "packed", "both", 0),
]
on_every_track = pytest.mark.parametrize("track", TRACKS, ids=lambda each: "-".join(map(str, each)))


def random_problem(seed, kind, placement, sides, shortcuts, size=3):
    """Machines begin at whole positions and have their feed points there, often at their ends."""
    random = np.random.default_rng(seed)
    lengths = random.integers(1, 3, size)
    infeeds, outfeeds = random.integers(0, lengths + 1, (2, size)) - lengths / 2
    spots = random.choice(LENGTH, size + 1, replace=False)
    stations = [Station(spot, side=random.choice(["inside", "outside"])) for spot in spots]
    links = [(*random.choice(LENGTH, 2, replace=False), 1) for _ in range(shortcuts)]
    length = None if placement == "packed" else LENGTH
    track = Track(kind, length, (), stations if placement == "stations" else (), sides, links)
    flows = random.integers(1, 9, (2, size, size)) * (random.random((2, size, size)) < 0.7)
    demands = [Demand(each) for each in flows]
    return Problem(lengths, None, (), track, demands=demands, infeeds=infeeds, outfeeds=outfeeds)


def all_layouts(problem, most=10_000):
    """On free track, those in which each machine begins at a whole position, or a sample."""
    placement, size = problem.placement, problem.size
    sides = itertools.product([False, True][: 1 + placement.has_both_sides], repeat=size)
    if not placement.has_positions:
        both = itertools.product(itertools.permutations(range(size)), sides)
        return list({placement.layout(order, sides=np.array(each)) for order, each in both})
    if problem.track.stations:
        choices = itertools.permutations(range(placement.place_count), size)
        return [placement.layout_on(np.array(each)) for each in choices]
    layouts, lengths = [], problem.lengths.astype(int).tolist()
    for inside, starts in itertools.product(sides, itertools.product(range(LENGTH), repeat=size)):
        units = [
            (side, (start + step) % placement.kind.lap(LENGTH))
            for side, start, length in zip(inside, starts, lengths, strict=True)
            for step in range(length)
        ]
        if not inside[0] and len(set(units)) == len(units) and max(at for _, at in units) < LENGTH:
            layouts.append((starts + problem.lengths / 2, np.array(inside)))
    return [placement.layout_at(*each) for each in layouts[:: 1 + len(layouts) // most]]


def network(problem, layout, flows):
    links = [(each.start, each.end, each.length) for each in problem.track.shortcuts]
    infeeds, outfeeds = layout.positions + problem.placement.feeds
    return Network(problem.track.kind, problem.loop_length, infeeds, outfeeds, flows, links)


def layout_of(problem, found):
    return problem.placement.layout(found.order, found.positions, found.sides)


def money(problem, layout, **more):
    today = {"baseline": layout.positions, "baseline_sides": layout.sides}
    return replace(problem, goal=Goal("money", 1, 1, 4, **today, **more))


@on_every_track
def test_the_kernels_price_a_layout_as_the_evaluation_does(track):
    """Two shortcuts whose arcs overlap may make them overrate the driven travel."""
    for seed in range(2):
        problem = random_problem(seed, *track)
        layouts = all_layouts(problem, most=6)
        problem = money(problem, layouts[0], driven_price=1, max_peak=1000)
        run = Run(problem, time_limit=0, seed=0, threads=1)
        annealer = Annealer(run, run.generator(0))
        for layout in layouts[:: 1 + len(layouts) // 6]:
            figures, exact = annealer._priced(layout).figures, evaluate(problem, layout)
            assert figures[[TRAVEL, PEAK]] == pytest.approx([exact.travel, exact.peak])
            assert figures[DRIVEN] >= exact.driven - 1e-9
            assert figures[DRIVEN] == pytest.approx(exact.driven) or track[-1] > 1


@on_every_track
def test_the_best_layout_is_found_and_no_bound_passes_it(track):
    """The goals take turns."""
    problem = random_problem(seed := TRACKS.index(track), *track)
    layouts, seen = all_layouts(problem), []
    today, peak = layouts[len(layouts) // 2], replace(problem, goal=Goal("peak"))
    problem = (problem, peak, money(problem, today))[(seed + seed // 3) % 3]
    least = min(evaluate(problem, layout).value for layout in layouts)

    def is_there():
        return any(each.order and each.value <= least + 1e-9 for each in seen)

    result = solve(problem, threads=1, progress=seen.append, stop=is_there)
    assert result.value <= least + 1e-9
    assert all((each.lower_bound or 0) <= result.value + 1e-9 for each in seen)
    travel = network(problem, layout_of(problem, result), problem.flows).travel()
    assert result.cost == pytest.approx(travel)


def loop_with_feed_points(size, **more):
    """Each infeed comes first, and both points are within the machine."""
    random = np.random.default_rng(size)
    lengths = random.integers(2, 9, size)
    flows = np.triu(random.integers(1, 50, (size, size)) * (random.random((size, size)) < 0.2))
    flows[-1, 0] = 30
    infeeds, outfeeds = np.sort(random.integers(-3, 4, (2, size)), axis=0) * lengths / 8
    return Problem(lengths, flows, infeeds=infeeds, outfeeds=outfeeds, **more)


@pytest.mark.parametrize("method", ["auto", "bnb", "ilp", "sdp", "tabu"])
def test_the_tuned_methods_take_feed_points_that_add_a_constant(method):
    problem, seen = loop_with_feed_points(15, track=Track("loop", 100)), []
    plain = solve(replace(problem, infeeds=None, outfeeds=None))
    added = (problem.flows * (problem.infeeds - problem.outfeeds[:, None])).sum()
    result = solve(problem, method, progress=seen.append)
    assert result.cost == pytest.approx(plain.cost + added)
    assert result.cost == problem.cost(result.order, result.positions)
    assert result.status == "optimal" or method == "tabu"
    assert all((each.lower_bound or 0) <= result.cost + 1e-9 for each in seen)


def test_the_least_peak_and_a_conflict_are_proven_with_such_feed_points():
    problem = loop_with_feed_points(6, goal=Goal("peak"))
    result = solve(problem)
    least = min(evaluate(problem, layout).peak for layout in all_layouts(problem))
    assert (result.value, result.status) == (least, "optimal")
    rules = [Rule("before", 1, 2), Rule("before", 2, 1)]
    assert solve(replace(problem, rules=rules)).conflict == (0, 1)


@pytest.mark.parametrize("placement", ["packed", "free", "stations"])
def test_feed_points_are_left_out_only_where_they_add_a_constant(placement):
    left_out = 0
    for seed, goal in itertools.product(range(12), ("travel", "peak")):
        problem = random_problem(seed, "loop", placement, "one", 0)
        infeeds, outfeeds = np.sort(problem.placement.feeds, axis=0) / (1 + seed % 2)
        problem = replace(problem, goal=Goal(goal))
        problem = replace(problem, infeeds=infeeds, outfeeds=outfeeds) if seed % 3 else problem
        if (centred := between_centres(problem)) is not problem:
            left_out += 1
            layouts = all_layouts(problem, most=20)
            added = [evaluate(problem, at).value - evaluate(centred, at).value for at in layouts]
            assert np.ptp(added) < 1e-9
    assert 0 < left_out < 24


def test_an_outfeed_that_touches_the_infeed_before_it_saves_a_lap():
    """B is fed at its far end and A emptied at its near end, so with B just before A they meet."""
    flows = [[0, 5, 0], [0, 0, 0], [0, 0, 0]]
    problem = Problem([2, 2, 2], flows, infeeds=[0, 1, 0], outfeeds=[-1, 0, 0])
    result = solve(problem)
    assert (result.order, result.cost, result.status) == ((0, 2, 1), 0, "optimal")
    with pytest.raises(InputError, match="'tabu' takes feed points only where"):
        solve(problem, "tabu")


def test_regret_trade_offs_and_plans_take_the_shortest_ways():
    problem = random_problem(5, "loop", "stations", "both", 2)
    layouts = all_layouts(problem)
    costs = np.array(
        [[network(problem, at, each.flows).travel() for each in problem.demands] for at in layouts]
    )
    result = solve(replace(problem, goal=Goal("regret")))
    assert result.status == "optimal"
    assert result.value == pytest.approx((costs / costs.min(axis=0)).max(axis=1).min() - 1)
    priced = money(problem, layouts[0])
    moves = np.array([[evaluate(money(problem, a), b).moves for b in layouts] for a in layouts])
    plans = (4 * moves[0] + costs[:, 0])[:, None] + 4 * moves + costs[:, 1]
    assert solve_plan(priced).value == pytest.approx(plans.min())
    found = trade_off(priced, "moves")
    assert found.complete
    for point in found.points:
        assert point.cost == pytest.approx(costs.mean(axis=1)[moves[0] <= point.moved].min())


@pytest.mark.parametrize("kind", ["loop", "row"])
def test_cells_are_arranged_with_their_feed_points(kind):
    problem = loop_with_feed_points(5, cells=[Cell((0, 1, 2), kind), Cell((3, 4))])
    least = min(problem.cost(order) for order in itertools.permutations(range(5)))
    result = solve(problem)
    assert (result.cost, result.status) == (pytest.approx(least), "optimal")


def test_a_certificate_is_refused_with_the_cause():
    with pytest.raises(InputError, match="cannot take feed points"):
        solve(loop_with_feed_points(5), certify=True)
