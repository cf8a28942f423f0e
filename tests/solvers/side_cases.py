"""Small problems with both sides in use, and all their layouts on a grid, from the definitions.

Nothing here uses the solvers' geometry. An optimum may lie between the grid's points, so a proven
layout must be allowed by these definitions, and at least as good as every one on the grid.
"""

import itertools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers import Demand, Goal, InputError, Problem, Rule, Station, Track
from solvers.model.goal import Vehicles
from tests.solvers import goal_cases as goals
from tests.solvers import track_cases as tracks

SIDES = ("outside", "inside")
TRACKS = [
    *itertools.product(tracks.KINDS, ("free", "blocked", "stations")),
    ("row", "packed"),
]
GOALS = ("travel", "peak", "money", "driving", "regret")


class Layouts(NamedTuple):
    """A row for each layout, and a column for each machine."""

    positions: np.ndarray
    inside: np.ndarray

    def where(self, chosen):
        return Layouts(self.positions[chosen], self.inside[chosen])

    @classmethod
    def of(cls, layout):
        return cls(layout.positions[None], layout.inside[None])


def random_problem(seed, kind, placement, goal="travel", rules=0, size=None):
    """The first of this seed's problems whose machines fit. Odd seeds have a limit."""
    random = np.random.default_rng([seed, TRACKS.index((kind, placement)), GOALS.index(goal)])
    size = size or (3 + seed % 2 if placement in ("free", "blocked") else 5)
    while True:
        try:
            problem = _drawn(random, kind, placement, rules, size)
        except InputError:
            continue
        if len(all_layouts(problem).positions):
            return with_goal(problem, random, goal, all_layouts(problem), has_limit=seed % 2)


def _drawn(random, kind, placement, rules, size):
    lengths = 2 * random.integers(1, 3, size)
    length = int(lengths.sum()) // 2 + int(random.integers(1, 4))
    blocked, stations = [], []
    if placement == "blocked":
        start, other = random.integers(0, length, 2).tolist()
        blocked = [(start, start + 1), (other, other + 1, SIDES[random.integers(2)])]
    if placement == "stations":
        spots = random.choice(2 * length, size + (size < 8), replace=False).tolist()
        stations = [Station(at // 2, (None, 3, None)[at % 3], side=SIDES[at % 2]) for at in spots]
    track = Track(kind, None if placement == "packed" else length, blocked, stations, "both")
    chosen = [Rule("origin", random.integers(size))]
    for name in random.choice([*tracks.RULES, "side"], rules).tolist():
        machine, other = random.choice(size, 2, replace=False).tolist()
        spot = stations[random.integers(size)].position if stations else random.integers(length)
        value = {"position": random.integers(size) + 1, "at": spot, "fixed": spot}.get(name)
        side = SIDES[random.integers(2)] if name in ("side", "fixed") else None
        distance = random.integers(1, length // 2 + 1) if name in ("apart", "within") else None
        is_pair = value is None and side is None
        chosen.append(Rule(name, machine, *((other, distance) if is_pair else (None, value)), side))
    return Problem(lengths, random_flows(random, size), chosen, track)


def random_flows(random, size):
    return random.integers(1, 9, (size, size)) * (random.random((size, size)) < min(0.7, 3 / size))


def with_goal(problem, random, goal, layouts, has_limit=False):
    """Today's layout is one of the `layouts`, and another one meets the limit."""
    size = problem.size
    if goal == "regret" or not random.integers(3):
        demands = [Demand(random_flows(random, size), weight) for weight in (1, 2)]
        problem = replace(problem, flows=None, demands=demands)
    today = layouts.where(random.integers(len(layouts.positions), size=1))
    travel = max(tracks.costs(problem, today.positions)[0], 12)
    chosen = Goal(
        "money" if goal == "driving" else goal,
        price=1,
        move_costs=random.integers(0, travel // size + 2, size),
        baseline=today.positions[0],
        baseline_sides=[SIDES[each] for each in today.inside[0].tolist()],
    )
    if goal == "driving":
        vehicles = Vehicles(1, 0.25, 0.5, travel // 3 / 1800, 0.5)
        chosen = replace(chosen, driven_price=0.5, vehicle_price=travel // 4, vehicles=vehicles)
    problem = replace(problem, goal=chosen)
    allowed = layouts.where(obeys_all(problem, problem.rules, layouts))
    if len(allowed.positions) and goal == "regret":
        alone = (replace(problem, flows=each.flows, demands=()) for each in problem.demands)
        least_costs = tuple(float(tracks.costs(each, allowed.positions).min()) for each in alone)
        chosen = replace(chosen, least_costs=least_costs)
    if len(allowed.positions) and has_limit:
        other = allowed.where(random.integers(len(allowed.positions), size=1))
        if random.integers(2):
            chosen = replace(chosen, max_peak=peaks(problem, other.positions)[0])
        else:
            chosen = replace(chosen, max_moves=int(moves(problem, other).sum()))
    return replace(problem, goal=chosen)


def all_layouts(problem):
    """On free track, those at whole positions; with three machines, at halves too."""
    track, size = problem.track, problem.size
    if track.length is None:
        # The machines before a mark in the order stand outside, and those after it inside.
        orders = np.array(list(itertools.permutations(range(size + 1))), dtype=np.int8)
        places, lengths = orders.argsort(axis=1), np.append(problem.lengths, 0)
        ends = np.take_along_axis(lengths[orders].cumsum(axis=1), places, axis=1)
        inside = places[:, :-1] > places[:, -1:]
        return Layouts(ends[:, :-1] - lengths[:-1] / 2 - inside * ends[:, -1:], inside)
    if track.stations:
        spots = [(each.position, each.side == "inside") for each in track.stations]
        chosen = np.array(list(itertools.permutations(range(len(spots)), size)))
    else:
        spots = list(itertools.product(np.arange(0, track.length, 1 if size > 3 else 0.5), (0, 1)))
        chosen = np.indices([len(spots)] * size).reshape(size, -1).T
    positions, inside = np.array(spots, dtype=float).T
    layouts = Layouts(positions[chosen], inside[chosen] > 0)
    return layouts.where(fits(problem, layouts))


def _apart(problem, one, other):
    direct = np.abs(one - other)
    return (
        direct if problem.track.kind == "row" else np.minimum(direct, problem.loop_length - direct)
    )


def fits(problem, layouts):
    (positions, inside), track, halves = layouts, problem.track, problem.lengths / 2
    good = np.ones(len(positions), dtype=bool)
    for i, j in itertools.combinations(range(problem.size), 2):
        least = 1e-6 if track.stations else halves[i] + halves[j] - 1e-9
        is_clear = _apart(problem, positions[:, i], positions[:, j]) >= least
        good &= is_clear | (inside[:, i] != inside[:, j])
    if track.stations:
        return good & (station_numbers(problem, layouts) >= 0).all(axis=1)
    if track.length is None:
        for side in (inside, ~inside):
            end = ((positions + halves) * side).max(axis=1)
            good &= np.isclose(end, side @ problem.lengths)
    if track.kind == "row":
        good &= (np.abs(positions - problem.loop_length / 2) + halves).max(axis=1) <= (
            problem.loop_length / 2 + 1e-9
        )
    for start, end, *side in track.blocked:
        half = (end - start) / 2
        is_clear = _apart(problem, positions, start + half) >= halves + half - 1e-9
        good &= (is_clear | (inside != (side == ["inside"]) if side else False)).all(axis=1)
    return good


def station_numbers(problem, layouts):
    """From 0, or -1 for a machine that is on no station that takes it."""
    numbers = np.full(layouts.positions.shape, -1)
    for number, station in enumerate(problem.track.stations):
        is_there = (layouts.positions == station.position) & (
            layouts.inside == (station.side == "inside")
        )
        numbers[is_there & (problem.lengths <= (station.max_length or np.inf))] = number
    return numbers


def obeys(problem, rule, layouts):
    (positions, inside), track = layouts, problem.track
    one, other = rule.machine, rule.machines[-1]
    places = np.lexsort((inside, positions)).argsort(axis=1)
    if track.stations:
        places = station_numbers(problem, layouts)
    elif track.kind != "row":
        places = (places - places[:, [problem.origin]]) % problem.size

    def follows(first, second):
        onwards = positions - positions[:, [first]]
        onwards = onwards if track.kind == "row" else onwards % problem.loop_length
        onwards[(onwards <= 0) | (inside != inside[:, [first]])] = np.inf
        return np.isfinite(onwards[:, second]) & (onwards.argmin(axis=1) == second)

    match rule.kind:
        case "position":
            return places[:, one] == rule.value - 1
        case "before":
            return places[:, one] < places[:, other]
        case "next":
            return follows(one, other)
        case "adjacent":
            return follows(one, other) | follows(other, one)
        case "side":
            return inside[:, one] == (rule.side == "inside")
    is_on_side = rule.side is None or inside[:, one] == (rule.side == "inside")
    return tracks.obeys(problem, rule, positions) & is_on_side


def obeys_all(problem, rules, layouts):
    good = np.ones(len(layouts.positions), dtype=bool)
    for rule in rules:
        good &= rule.kind == "origin" or obeys(problem, rule, layouts)
    return good


def peaks(problem, positions):
    """The largest load on a spot just after any machine."""
    kind, length, most = problem.track.kind, problem.loop_length, np.zeros(len(positions))
    for demand in problem.each_demand:
        loads = np.zeros(positions.shape)
        for source, target in np.argwhere(demand.flows).tolist():
            start, end = positions[:, [source]], positions[:, [target]]
            ahead = (end - start) % length
            lead = np.where(np.abs(length - 2 * ahead) < 1e-11 * length, 0, length - 2 * ahead)
            share = {"loop": 1.0, "two-way": (1 + np.sign(lead)) / 2, "row": start <= end}[kind]
            is_ahead = (positions - start) % length < ahead
            loads += demand.flows[source, target] * np.where(is_ahead, share, 1.0 - share)
        most = np.maximum(most, loads.max(axis=1))
    return most


def moves(problem, layouts):
    goal = problem.goal
    is_across = layouts.inside != (np.array(goal.baseline_sides) == "inside")
    return is_across | (_apart(problem, layouts.positions, np.array(goal.baseline)) > 1e-11)


def allowed(problem, layouts):
    """Those that obey the rules and meet the limits."""
    layouts, goal = layouts.where(obeys_all(problem, problem.rules, layouts)), problem.goal
    if goal.max_moves is not None:
        layouts = layouts.where(moves(problem, layouts).sum(axis=1) <= goal.max_moves)
    if goal.max_peak is not None:
        layouts = layouts.where(peaks(problem, layouts.positions) <= goal.max_peak + 1e-9)
    return layouts


def values(problem, layouts):
    goal, positions = problem.goal, layouts.positions
    if goal.name == "money":
        return goals.running_costs(problem, positions) + moves(problem, layouts) @ goal.move_costs
    if goal.name == "regret":
        regrets = np.zeros(len(positions))
        for demand, least in zip(problem.demands, goal.least_costs, strict=True):
            costs = tracks.costs(replace(problem, flows=demand.flows, demands=()), positions)
            regrets = np.maximum(regrets, costs / least - 1 if least else 0)
        return regrets
    return peaks(problem, positions) if goal.name == "peak" else tracks.costs(problem, positions)


def check_optimum(problem, run, layouts, breaks_ties=True):
    """The run is proven, with a layout that is allowed and as good as all of these `layouts`."""
    assert run.proven
    found = Layouts.of(run.layout)
    assert fits(problem, found).all()
    assert len(allowed(problem, found).positions)
    assert np.isclose(values(problem, found)[0], run.value, rtol=1e-9, atol=1e-9)
    rivals = allowed(problem, layouts)
    theirs = values(problem, rivals)
    assert run.value <= theirs.min(initial=np.inf) + 1e-9 * (run.value + 1) + run.allowance
    if breaks_ties and problem.goal.name in ("money", "regret"):
        tied = rivals.positions[theirs <= run.value + 1e-13]
        assert run.cost <= tracks.costs(problem, tied).min(initial=np.inf) + 1e-6
