"""Layouts for a plan to choose from: all that there are, or those near some good ones."""

import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from solvers.model.layout import Layout
from solvers.model.numbers import Floats
from solvers.model.placements import FreeTrack, Placement, Stations
from solvers.model.problem import Problem, is_classical
from solvers.model.rules import Quantity

# Seven machines in a packed row, eight on a packed loop, or seven stations: about a second.
MOST_LISTED = 5040
# On free track: the most spots that are tried for one machine, and the most steps to a unit.
MOST_TRIED, FINEST_GRID = 1_000_000, 1000
# A short move on a packed track shifts few other machines, so half of all moves are this short.
NEAR_PLACES = 3
# On free track, this share of the changes move machines up against another, or a block.
SLIDE_SHARE = 0.5


def all_layouts(problem: Problem) -> Iterator[Layout] | None:
    """All layouts that a best plan can need, whether or not they fit. None if too many.

    Turned and mirrored ones count, since moves tell them apart.
    """
    placement, size = problem.placement, problem.size
    if isinstance(placement, Stations):
        if math.perm(placement.place_count, size) > MOST_LISTED:
            return None
        choices = itertools.permutations(range(placement.place_count), size)
        return (placement.layout_on(np.array(stations)) for stations in choices)
    if placement.has_both_sides and not placement.has_positions:
        if math.factorial(size + 1) > MOST_LISTED:
            return None
        orders = itertools.permutations(range(size))
        both = itertools.product(orders, range(size + 1))
        return (placement.layout(order, sides=np.arange(size) >= cut) for order, cut in both)
    if placement.has_positions:
        rows = _grid_positions(problem) if is_classical(problem) else None
        return None if rows is None else map(placement.layout_at, rows)
    first = [placement.origin] if placement.has_origin else []
    others = [machine for machine in range(size) if machine not in first]
    if math.factorial(len(others)) > MOST_LISTED:
        return None
    return (placement.layout([*first, *order]) for order in itertools.permutations(others))


def _grid_positions(problem: Problem) -> Floats | None:
    """A row for each layout on free track whose machines begin on the grid and do not overlap."""
    length, lengths, step = problem.placement.length, problem.lengths, _grid_step(problem)
    if not step or length / step > MOST_LISTED:
        return None
    starts, rows = np.arange(round(length / step)) * step, np.zeros((1, 0))
    for machine, own in enumerate(lengths):
        if len(rows) * len(starts) > MOST_TRIED:
            return None
        centres = (starts + own / 2) % length
        apart = np.abs(centres[None, :, None] - rows[:, None, :])
        least = (lengths[:machine] + own) / 2 - problem.placement.slack
        row, spot = np.nonzero((np.minimum(apart, length - apart) >= least).all(axis=2))
        rows = np.column_stack([rows[row], centres[spot]])
    return rows if len(rows) <= MOST_LISTED else None


def _grid_step(problem: Problem) -> float | None:
    """A step such that in some best plan each machine begins at a multiple of it, if one is known.

    Fix each period's order, the way that each loaded or empty trip goes, and which machines stay.
    What is left is a linear program in which each row limits one machine's beginning, or the
    difference of two. Such a matrix is totally unimodular, so some optimum is a multiple of what
    divides all limits.
    """
    placement, goal, halves = problem.placement, problem.goal, problem.lengths / 2
    if goal.max_peak is not None and placement.kind.closed and placement.kind.two_way:
        return None  # The limit may need one way to be strictly the shorter, which no row can say.
    if goal.prices.vehicle and placement.kind.two_way:
        return None  # A gap may be split anywhere, so that one vehicle fewer just does the work.
    blocked = problem.track.blocked_on(None)
    limits = [placement.length, *problem.lengths, *itertools.chain(*blocked)]
    limits.extend((problem.homes - halves)[~np.isnan(problem.homes)])
    for machine, other, allowed, _ in problem.conditions:
        if allowed.measure is Quantity.POSITION:
            offset = halves[machine] if other is None else halves[other] - halves[machine]
            limits.extend(end - offset for end in allowed.ends)
    fractions = [Fraction(limit).limit_denominator(FINEST_GRID) for limit in limits]
    if np.abs(np.array(fractions, dtype=np.float64) - limits).max() > placement.slack / 100:
        return None
    unit = math.lcm(*(each.denominator for each in fractions))
    return math.gcd(*(int(each * unit) for each in fractions)) / unit


def images(placement: Placement, layout: Layout, others: Sequence[Layout]) -> Iterator[Layout]:
    """The layout mirrored and turned, so that as many machines as can stand as in the `others`."""
    mirrored = [layout]
    if placement.kind.two_way:
        positions = layout.positions_in_order[::-1]
        ends = positions.min() + positions.max()
        sides = layout.sides_in_order[::-1]
        mirrored.append(placement.layout(layout.order[::-1], ends - positions, sides))
    if placement.has_both_sides:
        mirrored += [placement.layout_at(each.positions, ~each.inside) for each in mirrored]
    yield from mirrored
    for image, other in itertools.product(mirrored, others if placement.has_positions else ()):
        shifts = np.sort(np.nan_to_num(placement.shifts(image, other)))
        alike = np.searchsorted(shifts, shifts + placement.slack, "right") - np.arange(len(shifts))
        yield placement.turned_by(image, float(shifts[alike.argmax()]))


def neighbours(
    placement: Placement, layouts: Sequence[Layout], generator: np.random.Generator
) -> Iterator[Layout]:
    """Make one random change to each of the layouts, so that a plan can keep it for a while."""
    model, size = layouts[int(generator.integers(len(layouts)))], placement.size
    if isinstance(placement, FreeTrack) and generator.random() < SLIDE_SHARE:
        yield from _slid(placement, layouts, model, generator)
        return
    place = int(generator.integers(size))
    reach = NEAR_PLACES if generator.random() < 0.5 else size
    step = int(generator.integers(1, reach + 1) * generator.choice((-1, 1)))
    one, other = model.order[place], model.order[(place + step) % size]
    swaps = one != other and generator.random() < 0.5
    for layout in layouts:
        order, positions, inside = list(layout.order), layout.positions.copy(), layout.inside.copy()
        if placement.has_both_sides:
            inside[[one, other]] = inside[[other, one if swaps else other]]
        here, there = order.index(one), order.index(other)
        if swaps:
            order[here], order[there] = other, one
            positions[[one, other]] = positions[[other, one]]
        else:
            order.insert(there, order.pop(here))
            positions[one] = math.nan
        if placement.has_positions:
            yield placement.completed(order, positions, inside)
        else:
            yield placement.layout(order, sides=inside[order])
    if len(layouts) > 1:
        yield _blend(placement, model, layouts[int(generator.integers(len(layouts)))], generator)


def _slid(
    placement: FreeTrack, layouts: Sequence[Layout], model: Layout, generator: np.random.Generator
) -> Iterator[Layout]:
    """Each layout with a few adjacent machines at one end of a free stretch of the `model`."""
    count = 1 if generator.random() < 0.5 else int(generator.integers(placement.size)) + 1
    onwards = np.roll(model.machines, int(generator.integers(placement.size)))
    file = next(each for each in placement.files(onwards, model.inside) if onwards[0] in each)
    group = file[:count]
    halves = placement.lengths / 2
    taken = np.column_stack([model.positions - halves, model.positions + halves])
    offsets = (model.positions[group] - taken[group[0], 0]) % placement.length
    width = offsets[-1] + halves[group[-1]]
    bays = placement.bays_beside(taken[file[count:]])
    wide = bays[bays[:, 1] - bays[:, 0] + placement.slack >= width]
    starts = np.append(wide[:, 0], wide[:, 1] - width)
    start = generator.choice(starts) if len(starts) else taken[group[0], 0]
    for layout in layouts:
        positions = layout.positions.copy()
        positions[group] = start + offsets
        is_in_group = np.isin(np.arange(placement.size), group)
        yield placement.layout_at(positions, np.where(is_in_group, model.inside, layout.inside))


def _blend(
    placement: Placement, layout: Layout, other: Layout, generator: np.random.Generator
) -> Layout:
    """The layout with the machines of a random stretch standing as they do in the `other`."""
    start, end = np.sort(generator.integers(placement.size + 1, size=2))
    machines, order = layout.machines[start:end], layout.machines.copy()
    positions, inside = layout.positions.copy(), layout.inside.copy()
    positions[machines], inside[machines] = other.positions[machines], other.inside[machines]
    if placement.has_positions:
        return placement.layout_at(positions, inside)
    order[start:end] = machines[np.argsort(other.places[machines])]
    return placement.layout(order, sides=inside[order])
