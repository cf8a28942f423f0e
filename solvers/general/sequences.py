"""A layout on any track as a sequence, which is what the general search changes.

Besides machines, a sequence holds marks. With stations, each `SKIP` leaves one empty. On free
track it goes on to the next bay, and after a `LEAN` machines stand as far on as they can, in place
of as far back, until the next mark. So the free track gathers in few gaps, as in an optimum.
A machine that a rule holds on a spot is no part of the sequence, and bounds a bay as a block does.

Where moves count on free track, the sequence is followed by a mode for each machine: it stands
as far `BACK` as it can, as far `ON`, or at `HOME` if the machines before it leave that free.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.model.evaluation import evaluate
from solvers.model.layout import Layout
from solvers.model.numbers import Floats, Longs
from solvers.model.placements import FreeTrack, Stations
from solvers.model.problem import Problem
from solvers.model.rules import Quantity, condition_table
from solvers.model.track import Track

SKIP, LEAN = -1, -2
BACK, ON, HOME = range(3)


class Course(NamedTuple):
    """A problem as arrays. On a loop, positions run on past the track's length, and never wrap."""

    halves: Floats
    spots: Floats  # Of the stations, if there are any ...
    limits: Floats  # ... with the longest machine that each takes.
    bays: Floats  # From and to of each, if there are no stations.
    held: Longs  # The machines that stay where they are, in their order ...
    held_at: Floats  # ... and their positions.
    homes: Floats  # Where the baseline has each machine, if moves count.
    modes: int  # How many follow the sequence.
    conditions: Floats
    nudge_starts: Longs  # For each machine, the conditions that it makes room to obey.
    nudges: Longs
    partner_starts: Longs  # For each machine, those that it has flows with, both ways.
    partners: Longs
    sent: Floats
    received: Floats
    lap: float
    slack: float
    spacing: float  # The usual distance between neighbours.
    two_way: bool
    origin: int  # Places count from this machine, or from the start if it is -1.


def course_of(problem: Problem, generator: np.random.Generator) -> Course:
    """On a loop that nothing holds fast, each course holds one machine on a spot of its own."""
    placement, none = problem.placement, np.zeros(0)
    spots, limits, bays, held, held_at = none, none, np.zeros((0, 2)), np.zeros(0, np.int64), none
    spacing = float(problem.lengths.mean())
    nudges: list[list[int]] = [[] for _ in range(problem.size)]
    if isinstance(placement, Stations):
        spots, limits = placement.spots, placement.limits
        spacing = placement.length / placement.place_count
    else:
        bays, held, held_at = _bays_and_held(problem, generator)
    if isinstance(placement, FreeTrack):
        for index, condition in enumerate(problem.conditions):
            for machine in condition.machines * (condition.range.measure is Quantity.POSITION):
                nudges[machine].append(index)
    homes = np.array(problem.homes if problem.goal.counts_moves else ())
    if placement.kind.closed and len(bays):
        homes = (homes - bays[0, 0]) % placement.length + bays[0, 0]
    machines, partners = np.nonzero(problem.demand.traffic)
    return Course(
        problem.lengths / 2,
        spots,
        limits,
        np.ascontiguousarray(bays),
        held,
        held_at,
        homes,
        len(homes) * isinstance(placement, FreeTrack),
        condition_table(problem.conditions),
        np.cumsum([0, *map(len, nudges)], dtype=np.int64),
        np.array([index for own in nudges for index in own], dtype=np.int64),
        np.searchsorted(machines, np.arange(problem.size + 1)).astype(np.int64),
        np.ascontiguousarray(partners, dtype=np.int64),
        problem.flows[machines, partners],
        problem.flows[partners, machines],
        placement.kind.lap(placement.length),
        placement.slack,
        spacing,
        placement.kind.two_way,
        problem.origin if placement.has_origin else -1,
    )


def sequence_of_order(course: Course, problem: Problem, order: Sequence[int] | Longs) -> Longs:
    """The machines one after the other from the start, and then the marks."""
    machines = np.array(order, dtype=np.int64)
    skips, leans = _marks(course, problem)
    return np.concatenate(
        [
            machines[~np.isin(machines, course.held)],
            [LEAN] * leans,
            [SKIP] * skips,
            [BACK] * course.modes,
        ]
    ).astype(np.int64)


def sequence_of_layout(course: Course, problem: Problem, layout: Layout) -> Longs:
    """One that gives this layout, or on free track one like it."""
    placement = problem.placement
    if isinstance(placement, Stations):
        sequence = np.full(placement.place_count, SKIP, dtype=np.int64)
        sequence[placement.nearest(layout.positions)] = np.arange(problem.size)
        return sequence
    positions, start = layout.positions, course.bays[0, 0]
    if placement.kind.closed:
        turn = course.held_at[0] - positions[course.held[0]] if len(course.held) else 0.0
        positions = (positions + turn - start) % course.lap + start
    machines = layout.machines[np.argsort(positions[layout.machines], kind="stable")]
    machines = machines[~np.isin(machines, course.held)]
    bay_of = np.searchsorted(course.bays[1:, 0], positions[machines], side="right")
    items: list[int] = []
    spare_leans = _marks(course, problem)[1]
    for bay, (opening, closing) in enumerate(course.bays):
        own = machines[bay_of == bay]
        items += own.tolist()
        if spare_leans:
            lefts, rights = positions[own] - course.halves[own], positions[own] + course.halves[own]
            gaps = np.append(lefts, closing) - np.append(opening, rights)
            items.insert(len(items) - len(own) + int(gaps.argmax()), LEAN)
            spare_leans -= 1
        items.append(SKIP)
    modes = _modes(course, problem, layout, positions).tolist() if course.modes else []
    return np.array(items[:-1] + [LEAN] * spare_leans + modes, dtype=np.int64)


def _modes(course: Course, problem: Problem, layout: Layout, positions: Floats) -> Longs:
    """One that has moved stands back if it follows on from one that stands back or at home."""
    modes, edge = np.where(evaluate(problem, layout).moved, ON, HOME), course.bays[0, 0]
    for machine in np.argsort(positions).tolist():
        start = positions[machine] - course.halves[machine]
        if (
            modes[machine] == ON
            and np.abs(np.append(course.bays[:, 0], edge) - start).min() <= course.slack
        ):
            modes[machine] = BACK
        if modes[machine] != ON:
            edge = positions[machine] + course.halves[machine]
    return modes


def layout_of_sequence(problem: Problem, places: Longs, positions: Floats) -> Layout:
    """From the place and the position that decoding gave each machine."""
    order = np.argsort(places)
    return problem.placement.layout(order, positions[order])


def _marks(course: Course, problem: Problem) -> tuple[int, int]:
    """How many of `SKIP` and of `LEAN` a sequence has. Each rule of distance can split a gap."""
    if len(course.spots):
        return len(course.spots) - problem.size, 0
    leans = len(course.bays) + min(len(course.nudges), problem.size)
    return max(len(course.bays) - 1, 0), leans * (
        problem.placement.has_positions and not course.modes
    )


def _bays_and_held(
    problem: Problem, generator: np.random.Generator
) -> tuple[Floats, Longs, Floats]:
    placement, halves = problem.placement, problem.lengths / 2
    tied = [each for each in problem.conditions if each.ties_to_track and placement.has_positions]
    spots = {each.machine: each.spot for each in tied if each.spot is not None}
    if placement.kind.closed and not spots and not problem.track.blocked:
        # A loop needs somewhere to begin.
        spots = {problem.origin: 0.0}
        can_stay = np.flatnonzero(~np.isnan(problem.homes) & problem.goal.counts_moves)
        if len(can_stay) and placement.has_positions and not (tied and generator.integers(2)):
            machine = int(can_stay[generator.integers(len(can_stay))])
            spots = {machine: float(problem.homes[machine])}
        elif tied:
            chosen = tied[generator.integers(len(tied))]
            share = np.clip(generator.uniform(-0.5, 1.5), 0, 1)
            spots = {chosen.machine: chosen.range.ends[0] + share * 2 * halves[chosen.machine]}
    track = Track(problem.track.kind, placement.length, problem.track.blocked)
    taken = [(spot - halves[machine], spot + halves[machine]) for machine, spot in spots.items()]
    bays = FreeTrack(track, problem.lengths, problem.origin).bays_beside(taken)
    held, held_at = np.array(list(spots), dtype=np.int64), np.array(list(spots.values()))
    if not len(bays):
        bays = np.zeros((1, 2))
    if placement.kind.closed:
        held_at = (held_at - bays[0, 0]) % placement.length + bays[0, 0]
    return bays, held[np.argsort(held_at)], np.sort(held_at)
