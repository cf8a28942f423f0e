import numpy as np
import pytest

from solvers import Goal, InputError, Problem, Rule, Station, Track
from solvers.model.evaluation import evaluate

OUT, IN = "outside", "inside"
KINDS = ("loop", "two-way", "row")


def ride(kind, length, start, end):
    ahead = (end - start) % length
    return {"loop": ahead, "two-way": min(ahead, length - ahead), "row": abs(end - start)}[kind]


def load_at(kind, length, spot, positions, flows):
    load = 0.0
    for (source, target), amount in np.ndenumerate(flows):
        start, end = positions[source], positions[target]
        ahead = (end - start) % length
        is_ahead = (spot - start) % length < ahead
        forwards = {"loop": 1, "two-way": (1 + np.sign(length - 2 * ahead)) / 2, "row": end > start}
        if start != end:
            load += amount * (forwards[kind] if is_ahead else 1 - forwards[kind])
    return load


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(10))
def test_a_load_straight_across_the_aisle_rides_nothing_and_loads_no_stretch(kind, seed):
    random = np.random.default_rng(seed)
    flows = random.integers(0, 9, (6, 6)) * (1 - np.eye(6))
    spots = random.permutation(8)[:6]
    positions, sides = 1.0 + spots // 2 * 2, [(OUT, IN)[each % 2] for each in spots]
    problem = Problem(np.ones(6), flows, track=Track(kind, 8, sides="both"))
    figures = evaluate(problem, problem.placement.layout(range(6), positions, sides))
    rides = [[ride(kind, 8, start, end) for end in positions] for start in positions]
    assert figures.travel == (flows * rides).sum()
    after = [
        load_at(kind, 8, positions[each] + 0.5, positions, flows) for each in figures.layout.order
    ]
    assert figures.loads.tolist() == after
    assert not figures.misfits


def test_the_order_runs_by_position_with_the_outside_first():
    problem = Problem([2, 2, 2], np.ones((3, 3)), track=Track("row", 10, sides="both"))
    layout = problem.placement.layout([0, 1, 2], [0.1 + 4.2, 1, 4.3], [IN, IN, OUT])
    assert (layout.order, layout.sides_in_order) == ((1, 2, 0), (IN, OUT, IN))


def test_each_side_of_a_packed_row_begins_at_0():
    problem = Problem([2, 4, 6], np.triu(np.ones((3, 3))), track=Track("row", sides="both"))
    assert problem.placement.layout([0, 1, 2], sides=[OUT, IN, OUT]).positions.tolist() == [1, 2, 5]
    assert problem.cost([0, 1, 2], sides=[OUT, IN, OUT]) == 1 + 4 + 3


def test_machines_overlap_only_on_their_own_side_and_a_change_of_side_is_a_move():
    goal = Goal(baseline=(2, 3, 8), baseline_sides=(OUT, IN, IN))
    track = Track("loop", 12, [(7, 8, OUT)], sides="both")
    problem = Problem([2, 2, 2], np.ones((3, 3)), track=track, goal=goal)
    today = evaluate(problem, problem.baseline)
    assert (today.fits, today.moves) == (True, 0)
    other = evaluate(problem, problem.placement.layout(range(3), [2, 3, 8], [OUT] * 3))
    assert other.moves == 2
    assert [each.machines for each in other.misfits] == [(0, 1), (2,)]


@pytest.mark.parametrize(
    ("rule", "holds"),
    [
        (Rule("next", 0, 2), True),
        (Rule("next", 0, 1), False),
        (Rule("next", 3, 0), True),
        (Rule("adjacent", 2, 0), True),
        (Rule("adjacent", 1, 2), False),
        (Rule("before", 0, 1), True),
        (Rule("within", 1, 0, 0), True),
        (Rule("apart", 0, 1, 1), False),
        (Rule("side", 1, side=IN), True),
        (Rule("side", 1, side=OUT), False),
        (Rule("fixed", 1, value=1, side=IN), True),
        (Rule("fixed", 1, value=1), False),
    ],
)
def test_rules_with_both_sides(rule, holds):
    problem = Problem([2] * 4, np.ones((4, 4)), [rule], Track("loop", 12, sides="both"))
    assert (not problem.broken_rules(range(4), [1, 1, 4, 8], [OUT, IN, OUT, OUT])) == holds


def test_two_stations_may_face_each_other():
    stations = [Station(3, side=IN, name="B"), Station(3, name="A"), Station(7, name="C")]
    track = Track("row", stations=stations, sides="both")
    problem = Problem([1, 1], np.ones((2, 2)), [Rule("position", 0, value=2)], track)
    assert not problem.broken_rules([0, 1], [3, 3], [IN, OUT])
    assert problem.broken_rules([0, 1], [3, 3], [OUT, IN])
    astray = evaluate(problem, problem.placement.layout([0, 1], [3, 7], [IN, IN]))
    assert "7 on the inside, where no station is" in astray.misfits[0].text
    with pytest.raises(InputError, match="A and B are both at 3, and only one side"):
        Track("row", stations=stations)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Track(sides="both"), "both sides needs its length"),
        (lambda: Track("row", sides="two"), "one or both"),
        (lambda: Track("row", 9, [(1, 2, "left")]), "'left': write outside or inside"),
        (lambda: Rule("side", 0), "needs a side"),
        (lambda: Rule("next", 0, 1, side=IN), "takes no side"),
        (lambda: Problem([1], [[0]], [Rule("side", 0, side=IN)]), "stays on the outside"),
        (
            lambda: Problem([6] * 3, np.eye(3), track=Track("row", 8, sides="both")),
            "two sides only 16",
        ),
    ],
)
def test_what_makes_no_sense_is_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
