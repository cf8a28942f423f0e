import numpy as np
import pytest

from solvers import Cell, InputError, Problem, Track
from solvers.model.evaluation import evaluate
from tests.solvers.way_cases import Network

LENGTH, SIZE = 24, 6


def random_case(seed, kind, shortcut_count):
    """On a coarse grid, so that feed points and junctions often coincide, and ways often tie."""
    random = np.random.default_rng(seed)
    flows = random.integers(0, 9, (SIZE, SIZE)) * (random.random((SIZE, SIZE)) < 0.5)
    spots = random.permutation(12)[:SIZE]
    positions, sides = 2.0 + spots // 2 * 4, [("outside", "inside")[each % 2] for each in spots]
    infeeds, outfeeds = 2.0 * random.integers(-1, 2, (2, SIZE))
    shortcuts = [
        (*(2.0 * random.permutation(12)[:2]).tolist(), float(random.integers(1, 9)))
        for _ in range(shortcut_count)
    ]
    track = Track(kind, LENGTH, sides="both", shortcuts=shortcuts)
    problem = Problem([4] * SIZE, flows, track=track, infeeds=infeeds, outfeeds=outfeeds)
    figures = evaluate(problem, problem.placement.layout(range(SIZE), positions, sides))
    return figures, Network(
        kind, LENGTH, positions + infeeds, positions + outfeeds, flows, shortcuts
    )


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(
    ("kind", "count"),
    [("loop", 0), ("loop", 1), ("loop", 2), ("loop", 5), ("two-way", 0), ("row", 0)],
)
def test_travel_and_driven_travel_are_those_of_shortest_paths(seed, kind, count):
    figures, network = random_case(seed, kind, count)
    placement, stretches = figures.problem.placement, figures.stretches
    assert figures.travel == network.travel()
    assert (placement.distances(figures.layout) * network.flows).sum() == network.travel()
    assert figures.driven == pytest.approx(network.driven(), rel=1e-9)
    lengths = [each.length for each in placement.track.shortcuts]
    ridden = stretches.loads @ stretches.lengths + stretches.shortcut_loads @ lengths
    assert ridden == pytest.approx(network.travel())
    if kind == "loop" and not count:
        assert figures.driven == figures.peak * LENGTH


@pytest.mark.parametrize("seed", range(30))
def test_a_shortcut_has_a_load_of_its_own_which_counts_for_the_peak(seed):
    figures, network = random_case(seed, "loop", 1)
    loads, shortcut = network.loads(), figures.problem.track.shortcuts[0]
    assert figures.stretches.shortcut_loads.tolist() == [loads["shortcut 0", shortcut.end]]
    assert figures.peak == max(loads.values())


def test_a_long_furnace_is_left_at_its_far_end():
    """Fed at 1 and emptied at 11. The washer at 2 across the aisle is then nearly a lap away."""
    track = Track("loop", 40, sides="both")
    problem = Problem([12, 2], [[0, 1], [1, 0]], track=track, infeeds=[-5, 0], outfeeds=[5, 0])
    sides = ["outside", "inside"]
    assert problem.cost([0, 1], [6, 2], sides) == 31 + 39
    assert problem.cost([0, 1], [6, 11], sides) == 0 + 30


def test_the_shortcuts_of_a_way_come_in_their_order():
    track = Track("loop", 100, shortcuts=[(50, 90, 5), (10, 40, 5), (60, 70, 10)])
    ways = Problem([1], [[0]], track=track).placement.ways
    assert ways.shortcuts_taken(5, 95) == [1, 0]
    assert ways.shortcuts_taken(55, 75) == []


def test_feed_points_count_within_a_cell():
    """Round the cell's loop of 6, from the outfeed at 2 to the infeed at 3."""
    problem = Problem(
        [2, 4], [[0, 1], [0, 0]], cells=[Cell((0, 1))], infeeds=[0, -1], outfeeds=[1, 0]
    )
    assert problem.cost([0, 1]) == 1


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Track("row", 9, shortcuts=[(1, 5, 2)]), "needs a one-way loop, and this is a row"),
        (lambda: Track(shortcuts=[(1, 5, 2)]), "needs a loop with a length"),
        (lambda: Track("loop", 9, shortcuts=[(1, 12, 2)]), "from 1 to 12 misses the loop"),
        (lambda: Track("loop", 9, shortcuts=[(0, 9, 2)]), "ends where it starts"),
        (lambda: Track("loop", 9, shortcuts=[(0, 4, 0)]), "the length of a shortcut is 0"),
        (lambda: Track("loop", 9, shortcuts=[(0, 4)]), "its start, end and length"),
        (lambda: Problem([2], [[0]], outfeeds=[1.5]), "reaches only 1 either way"),
    ],
)
def test_what_makes_no_sense_is_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
