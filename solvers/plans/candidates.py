"""Layouts for a plan to choose from: all that there are, or those near some good ones."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from solvers.layout import Layout
from solvers.placements import Placement, Stations

# Seven machines in a packed row, eight on a packed loop, or seven stations: about a second.
MOST_LISTED = 5040
# A short move on a packed track shifts few other machines, so half of all moves are this short.
NEAR_PLACES = 3


def can_be_listed(placement: Placement) -> bool:
    if isinstance(placement, Stations):
        return math.perm(placement.place_count, placement.size) <= MOST_LISTED
    free = placement.size - placement.has_origin
    return not placement.has_positions and math.factorial(free) <= MOST_LISTED


def all_layouts(placement: Placement) -> Iterator[Layout]:
    """Whether or not they fit. Turned and mirrored ones count: moves tell them apart."""
    if isinstance(placement, Stations):
        for spots in itertools.permutations(placement.spots.tolist(), placement.size):
            yield placement.layout_at(np.array(spots))
        return
    first = [placement.origin] * placement.has_origin
    for order in itertools.permutations(set(range(placement.size)).difference(first)):
        yield placement.layout([*first, *order])


def images(placement: Placement, layout: Layout, others: Sequence[Layout]) -> Iterator[Layout]:
    """The layout mirrored and turned, so that as many machines as can stand as in the `others`."""
    mirrored = [layout]
    if placement.kind.two_way:
        positions = layout.positions_in_order[::-1]
        ends = positions.min() + positions.max()
        mirrored.append(placement.layout(layout.order[::-1], ends - positions))
    yield from mirrored
    for image, other in itertools.product(mirrored, others if placement.has_positions else ()):
        shifts = np.sort(placement.shifts(image, other))
        alike = np.searchsorted(shifts, shifts + placement.slack, "right") - np.arange(len(shifts))
        yield placement.turned_by(image, float(shifts[alike.argmax()]))


def neighbours(
    placement: Placement, layouts: Sequence[Layout], generator: np.random.Generator
) -> Iterator[Layout]:
    """One random change, made to each of the layouts, so that a plan can take it for a while."""
    model, size = layouts[int(generator.integers(len(layouts)))], placement.size
    place = int(generator.integers(size))
    reach = NEAR_PLACES if generator.random() < 0.5 else size
    step = int(generator.integers(1, reach + 1) * generator.choice((-1, 1)))
    one, other = model.order[place], model.order[(place + step) % size]
    swaps = one != other and generator.random() < 0.5
    for layout in layouts:
        order, positions = list(layout.order), layout.positions.copy()
        here, there = order.index(one), order.index(other)
        if swaps:
            order[here], order[there] = other, one
            positions[[one, other]] = positions[[other, one]]
        else:
            order.insert(there, order.pop(here))
            positions[one] = math.nan
        if placement.has_positions:
            yield placement.completed(order, positions)
        else:
            yield placement.layout(order)
    if len(layouts) > 1:
        yield _blend(placement, model, layouts[int(generator.integers(len(layouts)))], generator)


def _blend(
    placement: Placement, layout: Layout, other: Layout, generator: np.random.Generator
) -> Layout:
    """With the machines of a random stretch of it standing as they do in the `other`."""
    start, end = np.sort(generator.integers(placement.size + 1, size=2))
    machines, order = layout.machines[start:end], layout.machines.copy()
    if placement.has_positions:
        positions = layout.positions.copy()
        positions[machines] = other.positions[machines]
        return placement.layout_at(positions)
    order[start:end] = machines[np.argsort(other.places[machines])]
    return placement.layout(order)
