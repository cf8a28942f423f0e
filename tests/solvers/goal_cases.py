"""Goals and limits on the problems of `track_cases`, again straight from the definitions."""

import itertools
from dataclasses import replace

import numpy as np

from solvers import Demand, Goal
from solvers.model.goal import Vehicles
from tests.solvers import track_cases as tracks

GOALS = ("travel", "peak", "money", "regret")
LIMITS = ("none", "peak", "moves", "both")


def random_problem(seed, kind, placement, goal, limits, rules=0, size=None):
    """With two or three demands for regret, and for every third seed."""
    problem = tracks.random_problem(seed, kind, placement, rules, size)
    generator, size = np.random.default_rng([seed, 14]), problem.size
    if goal == "regret" or not seed % 3:
        shape = (2 + seed % 2, size, size)
        flows = generator.integers(1, 6, shape) * (generator.random(shape) < 0.4)
        demands = [Demand(each, generator.integers(1, 4)) for each in flows]
        problem = replace(problem, flows=None, demands=demands)
    rows = tracks.all_layouts(problem)
    row, other = rows[generator.integers(len(rows), size=2)]
    limit = peaks(problem, other[None])[0] - generator.integers(3)
    chosen = Goal(
        goal,
        price=generator.choice([0, 0.5, 1, 2]),
        horizon=generator.integers(1, 3),
        move_costs=generator.integers(0, 12, size),
        baseline=row,
        max_peak=max(limit, 0) if limits in ("peak", "both") else None,
        max_moves=generator.integers(size) if limits in ("moves", "both") else None,
    )
    return replace(problem, goal=chosen)


def peaks(problem, rows):
    """The largest load on a spot just after any machine."""
    kind, length = problem.track.kind, problem.track.length or problem.lengths.sum()
    spots, most = rows + 0.125, np.zeros(len(rows))
    for demand in problem.each_demand:
        loads = np.zeros(rows.shape)
        for source, target in np.argwhere(demand.flows).tolist():
            start, end = rows[:, [source]], rows[:, [target]]
            ahead = (end - start) % length
            share = 1.0 if kind == "loop" else (1 + np.sign(length - 2 * ahead)) / 2
            share = start < end if kind == "row" else share
            is_ahead = (spots - start) % length < ahead
            loads += demand.flows[source, target] * np.where(is_ahead, share, 1.0 - share)
        most = np.maximum(most, loads.max(axis=1))
    return most


def moves(problem, rows):
    return ~(np.abs(rows - np.array(problem.goal.baseline, dtype=float)) <= 1e-9)


def without_some_homes(problem, seed):
    """One, two or all machines have no position in the baseline."""
    machines = np.random.default_rng([seed, 16]).permutation(problem.size)
    gone = machines[: (1, 1, 2, problem.size)[seed % 4]]
    baseline = [None if each in gone else at for each, at in enumerate(problem.goal.baseline)]
    return replace(problem, goal=replace(problem.goal, baseline=baseline))


def with_all_prices(problem, seed):
    """Each mix of prices in turn. A vehicle does a third or so of the work of a usual layout."""
    mixes = [(1, 0.5, 25), (None, 1, None), (None, None, 30), (2, None, 60), (0.5, 2, None)]
    price, driven_price, vehicle_price = mixes[seed % len(mixes)]
    seconds = max(driven(problem, problem.flows, tracks.all_layouts(problem)).mean() // 3, 1)
    vehicles = Vehicles(1, 0.25, 0.5 * (seed % 2), seconds / 1800, 0.5)
    prices = {"driven_price": driven_price, "vehicle_price": vehicle_price, "vehicles": vehicles}
    return replace(problem, goal=replace(problem.goal, price=price, **prices))


def driven(problem, flows, rows):
    """Loaded travel, and the cheapest way to send each unloaded vehicle to where one is needed.

    By duality, that is the most that can be gained from potentials that rise, from one machine to
    another, by no more than the ride. Some best potentials follow the rides along a spanning tree,
    and on a track that tree joins neighbours: each potential is the last one plus or less a ride.
    """
    alone = replace(problem, flows=flows, demands=())
    # Layouts that differ only by a shift along the track have the same rides.
    shifted = rows - rows[:, [0]]
    if problem.track.kind != "row":
        shifted %= problem.track.length or problem.lengths.sum()
    shapes, shape_of = np.unique(shifted, axis=0, return_inverse=True)
    order, arriving = shapes.argsort(axis=1), flows.sum(axis=0) - flows.sum(axis=1)
    empty = np.zeros(len(shapes))
    for first in range(problem.size):
        machines = np.roll(order, -first, axis=1)
        spots = np.take_along_axis(shapes, machines, axis=1)
        rides = tracks.ride(problem, spots[:, :, None], spots[:, None, :])
        on, back = rides.diagonal(1, 1, 2), rides.diagonal(-1, 1, 2)
        for rises in itertools.product([True, False], repeat=problem.size - 1):
            levels = np.pad(np.where(rises, on, -back).cumsum(axis=1), ((0, 0), (1, 0)))
            is_valid = (levels[:, None, :] - levels[:, :, None] <= rides + 1e-9).all(axis=(1, 2))
            gain = -(levels * arriving[machines]).sum(axis=1)
            empty = np.maximum(empty, np.where(is_valid, gain, 0))
    return tracks.costs(alone, rows) + empty[shape_of.ravel()]


def running_costs(problem, rows):
    """Over the horizon."""
    goal, demands, data = problem.goal, problem.each_demand, problem.goal.vehicles
    money = (goal.price or 0) * tracks.costs(problem, rows)
    if goal.driven_price or goal.vehicle_price:
        each = np.array([driven(problem, demand.flows, rows) for demand in demands])
        money += (goal.driven_price or 0) * np.average(each, 0, [at.weight for at in demands])
        trips = np.array([[demand.flows.sum()] for demand in demands])
        seconds = each / data.speed + trips * (data.pick_up_seconds + data.set_down_seconds)
        workload = seconds.max(axis=0) / (3600 * data.period_hours * data.availability)
        money += (goal.vehicle_price or 0) * np.ceil(workload.round(9))
    return goal.horizon * money


def values(problem, rows):
    goal, costs = problem.goal, tracks.costs(problem, rows)
    if goal.name == "money":
        return running_costs(problem, rows) + moves(problem, rows) @ goal.move_costs
    if goal.name == "regret":
        regrets, allowed = np.zeros(len(rows)), tracks.allowed_layouts(problem)
        for demand in filter(lambda each: each.total, problem.demands):
            alone = replace(problem, flows=demand.flows, demands=())
            least = tracks.costs(alone, allowed).min()
            regrets = np.maximum(regrets, tracks.costs(alone, rows) / least - 1)
        return regrets
    return peaks(problem, rows) if goal.name == "peak" else costs


def within_limits(problem, rows, peak=True, moved=True):
    goal = problem.goal
    if peak and goal.max_peak is not None:
        rows = rows[peaks(problem, rows) <= goal.max_peak + 1e-9]
    if moved and goal.max_moves is not None:
        rows = rows[moves(problem, rows).sum(axis=1) <= goal.max_moves]
    return rows


def is_excused(problem):
    """On free track, regret and a two-way loop's peak may be least between whole positions."""
    is_free = problem.track.length and not problem.track.stations
    two_way_peak = problem.goal.counts_peak and problem.track.kind == "two-way"
    return bool(is_free and (problem.goal.name == "regret" or two_way_peak))


def check_layout(problem, result):
    tracks.check_layout(problem, result)
    row = tracks.positions_of(result)
    assert len(within_limits(problem, row))
    assert np.isclose(values(problem, row)[0], result.value, rtol=1e-9, atol=1e-12)
    assert np.isclose(peaks(problem, row)[0], result.peak_load, rtol=1e-9)
    assert moves(problem, row).sum() == result.moved


def check_against_enumeration(problem, result):
    """The least value, the least travel at that value, or the least limit that can be met."""
    ruled = tracks.allowed_layouts(problem)
    rows = within_limits(problem, ruled)
    if not len(ruled):
        tracks.check_against_enumeration(problem, result)
    elif not len(rows):
        assert (result.status, result.least_is_proven) == ("infeasible", True)
        few, low = (
            within_limits(problem, ruled, peak=False),
            within_limits(problem, ruled, moved=False),
        )
        assert result.least_peak == (peaks(problem, few).min() if len(few) else None)
        if len(few):
            is_limited = problem.goal.max_moves is not None and len(low)
            assert result.least_moves == (moves(problem, low).sum(1).min() if is_limited else None)
        else:
            assert result.least_moves == moves(problem, ruled).sum(axis=1).min()
    else:
        assert (result.status, result.gap) == ("optimal", 0)
        check_layout(problem, result)
        all_values = values(problem, rows)
        assert np.isclose(result.value, all_values.min(), rtol=1e-9, atol=1e-12)
        tied = rows[all_values <= all_values.min() + 1e-11]
        assert np.isclose(result.cost, tracks.costs(problem, tied).min(), rtol=1e-9)


def best_compromises(problem, against):
    """Pairs of the figure and the travel."""
    rows = within_limits(problem, tracks.allowed_layouts(problem))
    figures = peaks(problem, rows) if against == "peak" else moves(problem, rows).sum(axis=1)
    front = []
    for figure, cost in sorted(zip(figures, tracks.costs(problem, rows).round(9), strict=True)):
        if not front or cost < front[-1][1]:
            front.append((figure, cost))
    return front
