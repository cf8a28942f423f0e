"""From a sequence to positions and places, and from those to travel and penalties."""

from typing import NamedTuple

import numpy as np

from solvers.general.scoring import MOVES, way
from solvers.general.sequences import HOME, LEAN, ON, SKIP, Course
from solvers.loop.constrained.penalties import BREACH, POSITION, miss
from solvers.model.numbers import Flags, Floats, Longs
from solvers.model.rules import HIGH, LAP, LOW, MACHINE, MEASURE, OTHER, OUTSIDE, SLACK
from solvers.runtime.kernels import kernel

MISFIT, OVERLOAD, OVERMOVED = -3, -2, -1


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


def new_decoded(course: Course) -> Decoded:
    size = len(course.halves)
    positions = np.zeros(size)
    positions[course.held] = course.held_at
    return Decoded(
        positions,
        np.zeros(size, dtype=np.int64),
        np.zeros(size, dtype=np.int64),
        np.zeros(len(course.conditions) + 3),
        np.zeros(MOVES + 1),
        np.zeros(size, dtype=np.int64),
        np.zeros(size, dtype=np.bool_),
        np.ones(size, dtype=np.bool_),
    )


@kernel(inline="always")
def _position_figure(course: Course, row: int, positions: Floats) -> float:
    first, second = int(course.conditions[row, MACHINE]), int(course.conditions[row, OTHER])
    figure, lap = (
        positions[second] - positions[first] * (first != second),
        course.conditions[row, LAP],
    )
    return float(figure + lap * (figure < 0) - lap * (figure > lap))


@kernel(inline="always")
def _missed_by(conditions: Floats, row: int, figure: float) -> float:
    low, high = conditions[row, LOW], conditions[row, HIGH]
    return miss(figure, low, high, conditions[row, LAP], conditions[row, OUTSIDE])


@kernel(allocates=False)
def _nudge(course: Course, decoded: Decoded, machine: int, direction: int, limit: float) -> None:
    """Move the machine on or back until it obeys its conditions, but not beyond `limit`."""
    conditions, positions = course.conditions, decoded.positions
    first, stop = course.nudge_starts[machine], course.nudge_starts[machine + 1]
    # Twice over, as room for one condition can break another.
    for entry in range(2 * (stop - first)):
        row = course.nudges[first + entry % (stop - first)]
        one, other = int(conditions[row, MACHINE]), int(conditions[row, OTHER])
        if one != other and not decoded.settled[one + other - machine]:
            continue
        figure = _position_figure(course, row, positions)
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
def _decode_stations(course: Course, sequence: Longs, decoded: Decoded) -> float:
    too_long = 0.0
    for slot in range(len(sequence)):
        machine = sequence[slot]
        if machine >= 0:
            decoded.positions[machine], decoded.slots[machine] = course.spots[slot], slot
            too_long += 2 * course.halves[machine] > course.limits[slot]
    return too_long


@kernel(allocates=False)
def _decode_bays(course: Course, sequence: Longs, modes: Longs, decoded: Decoded) -> float:
    """Each machine as far back as it can stand. Returns what finds no room, in spacings."""
    bays, halves, positions, last = (
        course.bays,
        course.halves,
        decoded.positions,
        len(course.bays) - 1,
    )
    bay, skips, edge, leaning, overflow = 0, 0, bays[0, 0], False, 0.0
    if len(course.nudges):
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
                if modes[machine] == HOME and course.homes[machine] > positions[machine]:
                    positions[machine] = course.homes[machine]
            while True:
                if course.nudge_starts[machine] < course.nudge_starts[machine + 1]:
                    _nudge(course, decoded, machine, 1, bays[last, 1] - half)
                if bay == last or positions[machine] + half <= bays[bay, 1] + course.slack / 2:
                    break
                bay += 1
                positions[machine] = max(positions[machine], bays[bay, 0] + half)
            edge = positions[machine] + half
            if edge > bays[last, 1] + course.slack / 2:
                overflow, positions[machine] = edge - bays[last, 1], bays[last, 1] - half
            decoded.slots[machine], decoded.bays[machine] = slot, bay
            decoded.leans[machine], decoded.settled[machine] = (
                leaning and (bay == skips or len(modes) > 0),
                True,
            )
    return overflow / course.spacing


@kernel(allocates=False)
def _lean(course: Course, sequence: Longs, decoded: Decoded) -> None:
    """From the end back, move each leaning machine as far on as it can stand."""
    positions, edge = decoded.positions, np.inf
    if len(course.nudges):
        for machine in range(len(positions)):
            decoded.settled[machine] = not decoded.leans[machine]
    for slot in range(len(sequence) - 1, -1, -1):
        machine = sequence[slot]
        if machine < 0:
            continue
        if decoded.leans[machine]:
            earliest = positions[machine]
            furthest = min(edge, course.bays[decoded.bays[machine], 1]) - course.halves[machine]
            positions[machine], decoded.settled[machine] = max(furthest, earliest), True
            if course.nudge_starts[machine] < course.nudge_starts[machine + 1]:
                _nudge(course, decoded, machine, -1, earliest)
        edge = positions[machine] - course.halves[machine]


@kernel(allocates=False)
def _count_places(course: Course, sequence: Longs, decoded: Decoded) -> None:
    """The held machines stand among those of the sequence, by their positions."""
    places, place, held = decoded.places, 0, 0
    for machine in sequence:
        if machine >= 0:
            while held < len(course.held) and course.held_at[held] < decoded.positions[machine]:
                places[course.held[held]], place, held = place, place + 1, held + 1
            places[machine], place = place, place + 1
    for rest in range(held, len(course.held)):
        places[course.held[rest]] = place + rest - held
    first = places[course.origin] if course.origin >= 0 else 0
    for machine in range(len(places)):
        places[machine] += len(places) * (places[machine] < first) - first


@kernel(allocates=False)
def decode(course: Course, genes: Longs, decoded: Decoded, needs_places: bool) -> None:
    """From a sequence and its modes: positions, slots and penalties; and places, if needed."""
    sequence, modes = genes[: len(genes) - course.modes], genes[len(genes) - course.modes :]
    if len(course.spots):
        misfit = _decode_stations(course, sequence, decoded)
    else:
        misfit = _decode_bays(course, sequence, modes, decoded)
        if len(genes) + len(course.held) > len(course.halves):
            _lean(course, sequence, decoded)
    decoded.penalties[MISFIT] = BREACH + misfit if misfit > 0 else 0.0
    if needs_places or len(course.conditions):
        _count_places(course, sequence, decoded)
    price_conditions(course, decoded)


@kernel(allocates=False)
def price_conditions(course: Course, decoded: Decoded) -> None:
    """Fill in the penalty of each, from the positions and places."""
    conditions, places = course.conditions, decoded.places
    for row in range(len(conditions)):
        if conditions[row, MEASURE] == POSITION:
            figure = _position_figure(course, row, decoded.positions)
            missed = _missed_by(conditions, row, figure) / course.spacing
        else:
            first, second = int(conditions[row, MACHINE]), int(conditions[row, OTHER])
            steps = places[second] - places[first] * (first != second)
            missed = _missed_by(conditions, row, steps + conditions[row, LAP] * (steps < 0))
        decoded.penalties[row] = BREACH + missed if missed > 0 else 0.0


@kernel(inline="always")
def travel_between(offset: float, sent: float, received: float, lap: float, two_way: bool) -> float:
    """Of the flows between a machine and one whose position is `offset` higher."""
    ahead = way(offset, lap, two_way)
    return float((sent + received) * ahead if two_way else sent * ahead + received * (lap - ahead))


@kernel(allocates=False, fastmath={"reassoc", "contract", "nsz"})
def travel_change(course: Course, before: Floats, after: Floats) -> float:
    """Summed over the machines that move. A pair of which both move is met twice."""
    change, lap, two_way, least = 0.0, course.lap, course.two_way, course.slack / 16
    for machine in range(len(before)):
        old, new = before[machine], after[machine]
        if abs(new - old) <= least:
            continue
        for entry in range(course.partner_starts[machine], course.partner_starts[machine + 1]):
            index = np.uint64(entry)
            partner = np.uint64(course.partners[index])
            sent, received = course.sent[index], course.received[index]
            gain = travel_between(after[partner] - new, sent, received, lap, two_way)
            gain -= travel_between(before[partner] - old, sent, received, lap, two_way)
            change += gain if abs(after[partner] - before[partner]) <= least else gain / 2
    return change


@kernel(allocates=False)
def whole_travel(course: Course, positions: Floats) -> float:
    travel = 0.0
    for machine in range(len(positions)):
        for entry in range(course.partner_starts[machine], course.partner_starts[machine + 1]):
            offset = positions[course.partners[entry]] - positions[machine]
            travel += course.sent[entry] * way(offset, course.lap, course.two_way)
    return travel
