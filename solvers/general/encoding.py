"""The permutation encoding of a layout on any track, and its decoder.

The general search changes a sequence of machines and separators, and the decoder turns that into
positions. With stations, each separator `SKIP` leaves one empty. On free track it goes on to the
next bay, and after a `LEAN` the machines stand as far on as they can, in place of as far back,
until the next separator. So the free track gathers in few gaps, as it does in an optimum. A machine
that a rule holds on a spot is no part of the sequence, and bounds a bay as a block does.

Where moves count on free track, a solution is the sequence followed by a mode for each machine: it
stands as far `BACK` as it can, as far `ON`, or at `HOME`, its position in the baseline, if the
machines before it leave that free.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.general.scoring import MOVES, way
from solvers.loop.constrained.penalties import BREACH, POSITION, miss
from solvers.model.evaluation import evaluate
from solvers.model.layout import Layout
from solvers.model.numbers import Flags, Floats, Longs
from solvers.model.placements import FreeTrack, Stations
from solvers.model.problem import Problem
from solvers.model.rules import (
    HIGH,
    LAP,
    LOW,
    MACHINE,
    MEASURE,
    OTHER,
    OUTSIDE,
    SLACK,
    Quantity,
    condition_table,
)
from solvers.model.track import Track
from solvers.runtime.kernels import kernel

SKIP, LEAN = -1, -2
BACK, ON, HOME = range(3)
MISFIT, OVERLOAD, OVERMOVED = -3, -2, -1


class Encoding(NamedTuple):
    """A problem as the decoder needs it. On a loop, positions run on past the track's length."""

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


def encoding_of(problem: Problem, generator: np.random.Generator) -> Encoding:
    """Encode a problem. On a loop that nothing holds fast, one machine is held on a random spot."""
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
            if condition.range.measure is Quantity.POSITION:
                for machine in condition.machines:
                    nudges[machine].append(index)
    homes = np.array(problem.homes if problem.goal.counts_moves else ())
    if placement.kind.closed and len(bays):
        homes = (homes - bays[0, 0]) % placement.length + bays[0, 0]
    machines, partners = np.nonzero(problem.demand.traffic)
    return Encoding(
        problem.lengths / 2,
        spots,
        limits,
        np.ascontiguousarray(bays),
        held,
        held_at,
        homes,
        len(homes) if isinstance(placement, FreeTrack) else 0,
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


def sequence_of_order(encoding: Encoding, problem: Problem, order: Sequence[int] | Longs) -> Longs:
    """The machines one after the other from the start, and then the separators."""
    machines = np.array(order, dtype=np.int64)
    skips, leans = _separator_counts(encoding, problem)
    return np.concatenate(
        [
            machines[~np.isin(machines, encoding.held)],
            [LEAN] * leans,
            [SKIP] * skips,
            [BACK] * encoding.modes,
        ]
    ).astype(np.int64)


def sequence_of_layout(encoding: Encoding, problem: Problem, layout: Layout) -> Longs:
    """A solution that decodes to this layout, or on free track to one like it."""
    placement = problem.placement
    if isinstance(placement, Stations):
        sequence = np.full(placement.place_count, SKIP, dtype=np.int64)
        sequence[placement.nearest(layout.positions)] = np.arange(problem.size)
        return sequence
    positions, start = layout.positions, encoding.bays[0, 0]
    if placement.kind.closed:
        turn = encoding.held_at[0] - positions[encoding.held[0]] if len(encoding.held) else 0.0
        positions = (positions + turn - start) % encoding.lap + start
    machines = layout.machines[np.argsort(positions[layout.machines], kind="stable")]
    machines = machines[~np.isin(machines, encoding.held)]
    bay_of = np.searchsorted(encoding.bays[1:, 0], positions[machines], side="right")
    items: list[int] = []
    spare_leans = _separator_counts(encoding, problem)[1]
    for bay, (opening, closing) in enumerate(encoding.bays):
        own = machines[bay_of == bay]
        items += own.tolist()
        if spare_leans:
            lefts, rights = (
                positions[own] - encoding.halves[own],
                positions[own] + encoding.halves[own],
            )
            gaps = np.append(lefts, closing) - np.append(opening, rights)
            items.insert(len(items) - len(own) + int(gaps.argmax()), LEAN)
            spare_leans -= 1
        items.append(SKIP)
    modes = _modes(encoding, problem, layout, positions).tolist() if encoding.modes else []
    return np.array(items[:-1] + [LEAN] * spare_leans + modes, dtype=np.int64)


def _modes(encoding: Encoding, problem: Problem, layout: Layout, positions: Floats) -> Longs:
    """Each machine's mode. A moved one is BACK if it touches one that is BACK or at HOME."""
    modes, edge = np.where(evaluate(problem, layout).moved, ON, HOME), encoding.bays[0, 0]
    for machine in np.argsort(positions).tolist():
        start = positions[machine] - encoding.halves[machine]
        if (
            modes[machine] == ON
            and np.abs(np.append(encoding.bays[:, 0], edge) - start).min() <= encoding.slack
        ):
            modes[machine] = BACK
        if modes[machine] != ON:
            edge = positions[machine] + encoding.halves[machine]
    return modes


def layout_of_sequence(problem: Problem, places: Longs, positions: Floats) -> Layout:
    """The layout with the place and the position that decoding gave each machine."""
    order = np.argsort(places)
    return problem.placement.layout(order, positions[order])


def _separator_counts(encoding: Encoding, problem: Problem) -> tuple[int, int]:
    """How many of `SKIP` and of `LEAN` a sequence has. Each rule of distance can split a gap."""
    if len(encoding.spots):
        return len(encoding.spots) - problem.size, 0
    leans = len(encoding.bays) + min(len(encoding.nudges), problem.size)
    can_lean = problem.placement.has_positions and not encoding.modes
    return max(len(encoding.bays) - 1, 0), leans if can_lean else 0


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


class Decoded(NamedTuple):
    """What a sequence gives each machine. The last three are scratch."""

    positions: Floats
    places: Longs
    slots: Longs  # Its index in the sequence.
    penalties: Floats  # One for each condition, and then those at MISFIT, OVERLOAD and OVERMOVED.
    figures: Floats  # Those of `scoring`.
    bays: Longs
    leans: Flags
    settled: Flags


def new_decoded(encoding: Encoding) -> Decoded:
    """Room for the decoder to write in, with the held machines in their places."""
    size = len(encoding.halves)
    positions = np.zeros(size)
    positions[encoding.held] = encoding.held_at
    return Decoded(
        positions,
        np.zeros(size, dtype=np.int64),
        np.zeros(size, dtype=np.int64),
        np.zeros(len(encoding.conditions) + 3),
        np.zeros(MOVES + 1),
        np.zeros(size, dtype=np.int64),
        np.zeros(size, dtype=np.bool_),
        np.ones(size, dtype=np.bool_),
    )


@kernel(inline="always")
def _position_figure(encoding: Encoding, row: int, positions: Floats) -> float:
    first, second = int(encoding.conditions[row, MACHINE]), int(encoding.conditions[row, OTHER])
    figure, lap = (
        positions[second] - positions[first] * (first != second),
        encoding.conditions[row, LAP],
    )
    return float(figure + lap * (figure < 0) - lap * (figure > lap))


@kernel(inline="always")
def _missed_by(conditions: Floats, row: int, figure: float) -> float:
    low, high = conditions[row, LOW], conditions[row, HIGH]
    return miss(figure, low, high, conditions[row, LAP], conditions[row, OUTSIDE])


@kernel(allocates=False)
def _nudge(
    encoding: Encoding, decoded: Decoded, machine: int, direction: int, limit: float
) -> None:
    """Move the machine on or back until it obeys its conditions, but not beyond `limit`."""
    conditions, positions = encoding.conditions, decoded.positions
    first, stop = encoding.nudge_starts[machine], encoding.nudge_starts[machine + 1]
    # Twice over, as room for one condition can break another.
    for entry in range(2 * (stop - first)):
        row = encoding.nudges[first + entry % (stop - first)]
        one, other = int(conditions[row, MACHINE]), int(conditions[row, OTHER])
        if one != other and not decoded.settled[one + other - machine]:
            continue
        figure = _position_figure(encoding, row, positions)
        if _missed_by(conditions, row, figure) > 0:
            outside, slack = conditions[row, OUTSIDE], conditions[row, SLACK]
            if (direction > 0) == (machine == other):
                needed = conditions[row, HIGH if outside else LOW] + slack - figure
            else:
                needed = figure - (conditions[row, LOW if outside else HIGH] - slack)
            needed += conditions[row, LAP] * (needed < 0)
            if 0 < needed <= direction * (limit - positions[machine]) + slack:
                positions[machine] += direction * needed


@kernel(allocates=False)
def _decode_stations(encoding: Encoding, sequence: Longs, decoded: Decoded) -> float:
    too_long = 0.0
    for slot in range(len(sequence)):
        machine = sequence[slot]
        if machine >= 0:
            decoded.positions[machine], decoded.slots[machine] = encoding.spots[slot], slot
            too_long += 2 * encoding.halves[machine] > encoding.limits[slot]
    return too_long


@kernel(allocates=False)
def _decode_bays(encoding: Encoding, sequence: Longs, modes: Longs, decoded: Decoded) -> float:
    """Each machine as far back as it can stand. Returns what finds no room, in spacings."""
    bays, halves, positions, last = (
        encoding.bays,
        encoding.halves,
        decoded.positions,
        len(encoding.bays) - 1,
    )
    bay, skips, edge, leaning, overflow = 0, 0, bays[0, 0], False, 0.0
    if len(encoding.nudges):
        for machine in sequence:
            if machine >= 0:
                decoded.settled[machine] = False
    for slot in range(len(sequence)):
        machine = sequence[slot]
        if machine == SKIP:
            skips, leaning = skips + 1, False
            if skips > bay:
                bay, edge = skips, bays[skips, 0]
        elif machine == LEAN:
            leaning = not leaning
        else:
            half = halves[machine]
            positions[machine] = edge + half
            if len(modes):
                leaning = modes[machine] == ON
                if modes[machine] == HOME and encoding.homes[machine] > positions[machine]:
                    positions[machine] = encoding.homes[machine]
            while True:
                if encoding.nudge_starts[machine] < encoding.nudge_starts[machine + 1]:
                    _nudge(encoding, decoded, machine, 1, bays[last, 1] - half)
                if bay == last or positions[machine] + half <= bays[bay, 1] + encoding.slack / 2:
                    break
                bay += 1
                positions[machine] = max(positions[machine], bays[bay, 0] + half)
            edge = positions[machine] + half
            if edge > bays[last, 1] + encoding.slack / 2:
                overflow, positions[machine] = edge - bays[last, 1], bays[last, 1] - half
            decoded.slots[machine], decoded.bays[machine] = slot, bay
            decoded.leans[machine], decoded.settled[machine] = (
                leaning and (bay == skips or len(modes) > 0),
                True,
            )
    return overflow / encoding.spacing


@kernel(allocates=False)
def _lean(encoding: Encoding, sequence: Longs, decoded: Decoded) -> None:
    """From the end back, move each leaning machine as far on as it can stand."""
    positions, edge = decoded.positions, np.inf
    if len(encoding.nudges):
        for machine in range(len(positions)):
            decoded.settled[machine] = not decoded.leans[machine]
    for slot in range(len(sequence) - 1, -1, -1):
        machine = sequence[slot]
        if machine < 0:
            continue
        if decoded.leans[machine]:
            earliest = positions[machine]
            furthest = min(edge, encoding.bays[decoded.bays[machine], 1]) - encoding.halves[machine]
            positions[machine], decoded.settled[machine] = max(furthest, earliest), True
            if encoding.nudge_starts[machine] < encoding.nudge_starts[machine + 1]:
                _nudge(encoding, decoded, machine, -1, earliest)
        edge = positions[machine] - encoding.halves[machine]


@kernel(allocates=False)
def _count_places(encoding: Encoding, sequence: Longs, decoded: Decoded) -> None:
    """The held machines stand among those of the sequence, by their positions."""
    places, place, held = decoded.places, 0, 0
    for machine in sequence:
        if machine >= 0:
            while held < len(encoding.held) and encoding.held_at[held] < decoded.positions[machine]:
                places[encoding.held[held]], place, held = place, place + 1, held + 1
            places[machine], place = place, place + 1
    for rest in range(held, len(encoding.held)):
        places[encoding.held[rest]] = place + rest - held
    first = places[encoding.origin] if encoding.origin >= 0 else 0
    for machine in range(len(places)):
        places[machine] += len(places) * (places[machine] < first) - first


@kernel(allocates=False)
def decode(encoding: Encoding, solution: Longs, decoded: Decoded, needs_places: bool) -> None:
    """From a sequence and its modes: positions, slots and penalties; and places, if needed."""
    sequence, modes = (
        solution[: len(solution) - encoding.modes],
        solution[len(solution) - encoding.modes :],
    )
    if len(encoding.spots):
        misfit = _decode_stations(encoding, sequence, decoded)
    else:
        misfit = _decode_bays(encoding, sequence, modes, decoded)
        if len(solution) + len(encoding.held) > len(encoding.halves):
            _lean(encoding, sequence, decoded)
    decoded.penalties[MISFIT] = BREACH + misfit if misfit > 0 else 0.0
    if needs_places or len(encoding.conditions):
        _count_places(encoding, sequence, decoded)
    price_conditions(encoding, decoded)


@kernel(allocates=False)
def price_conditions(encoding: Encoding, decoded: Decoded) -> None:
    """Fill in the penalty of each condition, from the positions and places."""
    conditions, places = encoding.conditions, decoded.places
    for row in range(len(conditions)):
        if conditions[row, MEASURE] == POSITION:
            figure = _position_figure(encoding, row, decoded.positions)
            missed = _missed_by(conditions, row, figure) / encoding.spacing
        else:
            first, second = int(conditions[row, MACHINE]), int(conditions[row, OTHER])
            steps = places[second] - places[first] * (first != second)
            missed = _missed_by(conditions, row, steps + conditions[row, LAP] * (steps < 0))
        decoded.penalties[row] = BREACH + missed if missed > 0 else 0.0


@kernel(inline="always")
def travel_between(offset: float, sent: float, received: float, lap: float, two_way: bool) -> float:
    """The travel of the flows between a machine and one whose position is `offset` higher."""
    ahead = way(offset, lap, two_way)
    return float((sent + received) * ahead if two_way else sent * ahead + received * (lap - ahead))


@kernel(allocates=False, fastmath={"reassoc", "contract", "nsz"})
def travel_change(encoding: Encoding, before: Floats, after: Floats) -> float:
    """The change in travel, from the moved machines' flows. A moved pair is met twice."""
    change, lap, two_way, least = 0.0, encoding.lap, encoding.two_way, encoding.slack / 16
    for machine in range(len(before)):
        old, new = before[machine], after[machine]
        if abs(new - old) <= least:
            continue
        for entry in range(encoding.partner_starts[machine], encoding.partner_starts[machine + 1]):
            index = np.uint64(entry)
            partner = np.uint64(encoding.partners[index])
            sent, received = encoding.sent[index], encoding.received[index]
            gain = travel_between(after[partner] - new, sent, received, lap, two_way)
            gain -= travel_between(before[partner] - old, sent, received, lap, two_way)
            change += gain if abs(after[partner] - before[partner]) <= least else gain / 2
    return change


@kernel(allocates=False)
def whole_travel(encoding: Encoding, positions: Floats) -> float:
    """The loaded travel of machines at these positions."""
    travel = 0.0
    for machine in range(len(positions)):
        for entry in range(encoding.partner_starts[machine], encoding.partner_starts[machine + 1]):
            offset = positions[encoding.partners[entry]] - positions[machine]
            travel += encoding.sent[entry] * way(offset, encoding.lap, encoding.two_way)
    return travel
