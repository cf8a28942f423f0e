"""The random moves of the general search.

A move relocates a block of neighbours, exchanges two blocks, mirrors a range of the track, or
slides a chain of machines. Each aims at a position where an optimum can have a machine: at home,
touching another, opposite another, at the end of its room, at the end of what a rule allows, or
with a feed point at a partner's or at a junction. So positions need no grid. A move may go on to
close the gap that it has left, to find a place for a machine that it has displaced, or to mend a
rule that it has broken.
"""

import numpy as np

from solvers.general.poses import (
    Poses,
    Site,
    gap,
    give_way,
    has_room,
    missed_by,
    nearest_room,
    neighbour,
    push,
    room_around,
    room_of,
    settle,
    sort,
    wrapped,
)
from solvers.model.numbers import Floats, Longs
from solvers.model.rules import HIGH, LOW, MACHINE, MEASURE, OTHER, OUTSIDE, POSITION, SLACK
from solvers.runtime.kernels import kernel
from solvers.runtime.random_stream import random_below

# The most machines in a usual block, and in one of the rare long ones.
SHORT_BLOCK, LONG_BLOCK = 4, 48
# So many machines are looked through for a block of a given length.
MATCHING_REACH = 12
# A chain ends where so many machines in a row do not belong to it.
CHAIN_REACH = 4
# How machines that are put somewhere treat those that they overlap there: they push them, or first
# give way to them themselves, or do only that, or leave them be.
SHOVE, SQUEEZE, YIELD, IGNORE = range(4)


@kernel(allocates=False, forceinline=True)
def _one_in(state: Longs, count: int) -> bool:
    return random_below(state, count) == 0


@kernel(allocates=False, forceinline=True)
def _either_way(state: Longs) -> int:
    return 2 * random_below(state, 2) - 1


@kernel(allocates=False, forceinline=True)
def _draw_machine(site: Site, penalties: Floats, culprits: Longs, state: Longs) -> int:
    """Often one that breaks a rule, or is in another's way."""
    row = random_below(state, 4 * len(site.conditions) + 4)
    if row < len(site.conditions) and penalties[row] > 0:
        return int(site.conditions[row, MACHINE if _one_in(state, 2) else OTHER])
    if culprits[0] >= 0 and _one_in(state, 4):
        return int(culprits[random_below(state, 2)])
    return int(site.focus[random_below(state, len(site.focus))])


@kernel(allocates=False)
def _draw_other(site: Site, poses: Poses, machine: int, state: Longs) -> int:
    """Any machine in focus, one near by, or a partner or one near that."""
    size, first = len(poses), site.machines.first_partner[machine]
    partners, style, reach = site.machines.partners_stop[machine] - first, random_below(state, 3), 8
    if style == 0:
        return int(site.focus[random_below(state, len(site.focus))])
    if style == 1 and partners:
        machine, reach = (
            site.partners.machines[first + random_below(state, partners)],
            random_below(state, 3),
        )
    step = random_below(state, 2 * reach + 1) - reach
    return int(poses.order[(poses.slots[machine] + size * reach + step) % size])


@kernel(allocates=False, forceinline=True)
def _draw_count(state: Longs) -> int:
    if not _one_in(state, 4):
        return 1
    return 1 + random_below(state, LONG_BLOCK if _one_in(state, 8) else SHORT_BLOCK)


@kernel(allocates=False, forceinline=True)
def _can_go_home(site: Site, poses: Poses, machine: int) -> bool:
    """Whether it has a home, and is not there."""
    home, side = site.machines.homes[machine], site.machines.home_sides[machine]
    is_there = abs(poses.positions[machine] - home) <= site.slack and poses.sides[machine] == side
    return not (is_there or np.isnan(home))


@kernel(allocates=False, forceinline=True)
def _draw_moved(site: Site, poses: Poses, state: Longs) -> int:
    """A machine in focus that can go home, or -1."""
    size, index = len(site.focus), random_below(state, len(site.focus))
    for _ in range(size if site.counts_moves else 0):
        index = index + 1 if index + 1 < size else 0
        if _can_go_home(site, poses, site.focus[index]):
            return int(site.focus[index])
    return -1


@kernel(allocates=False, forceinline=True)
def _nearest_machine(poses: Poses, machine: int, position: float, side: int) -> int:
    nearest, least = machine, np.inf
    for other in range(len(poses)):
        distance = abs(poses.positions[other] - position)
        if distance < least and poses.sides[other] == side and other != machine:
            nearest, least = other, distance
    return nearest


@kernel(allocates=False, forceinline=True)
def _rule_end(site: Site, poses: Poses, row: int, machine: int, is_low: bool) -> float:
    """Where the machine is at one end of what the condition on positions in this row allows."""
    conditions = site.conditions
    first, second = int(conditions[row, MACHINE]), int(conditions[row, OTHER])
    inwards = conditions[row, SLACK] * (1 - 2 * conditions[row, OUTSIDE])
    end = conditions[row, LOW] + inwards if is_low else conditions[row, HIGH] - inwards
    if first == second:
        return float(end)
    return float(
        poses.positions[first] + end if machine == second else poses.positions[second] - end
    )


@kernel(allocates=False, forceinline=True)
def _room_end(site: Site, machine: int, side: int, way: int, state: Longs) -> float:
    """The end, in this way, of any interval of its room. It keeps to a side that has room."""
    first, stop = room_of(site, machine, side if has_room(site, machine, side) else 1 - side)
    interval = site.rooms[first + random_below(state, stop - first)]
    return float(interval.highs if way > 0 else interval.lows)


@kernel(allocates=False)
def _meeting_point(site: Site, poses: Poses, machine: int, state: Longs) -> float:
    """Where one of the machine's feed points is at a junction, or at that of a partner."""
    own, junctions, sends = site.machines[machine], site.junctions, _one_in(state, 2)
    partners = own.partners_stop - own.first_partner
    if len(junctions) and (not site.has_both_sides or _one_in(state, 2)):
        point = junctions[random_below(state, len(junctions))]
    elif partners:
        partner = site.partners[own.first_partner + random_below(state, partners)]
        other = site.machines[partner.machines]
        sends = partner.sent > 0 and (sends or partner.received == 0)
        point = poses.positions[partner.machines] + (other.infeeds if sends else other.outfeeds)
    else:
        return float(poses.positions[machine])
    return float(point - (own.outfeeds if sends else own.infeeds))


@kernel(allocates=False, forceinline=True)
def _face(site: Site, poses: Poses, one: int, other: int) -> bool:
    """Whether the outfeed of either machine is at the infeed of the other."""
    first, second = site.machines[one], site.machines[other]
    apart = poses.positions[other] - poses.positions[one]
    there, back = apart + second.infeeds - first.outfeeds, apart + second.outfeeds - first.infeeds
    return bool(min(abs(there), abs(back)) <= site.slack)


@kernel(allocates=False, forceinline=True)
def _shorter(site: Site, offset: float) -> float:
    """On a loop, the same offset by the shorter way."""
    return offset if site.lap == np.inf else offset - site.lap * np.rint(offset / site.lap)


@kernel(allocates=False)
def _take_block(
    site: Site, poses: Poses, first: int, machine: int, count: int, way: int
) -> tuple[int, float]:
    """List the machine and its next neighbours in `movers`, from the index `first`.

    Returns the index after the last, and the length of the block. A block ends before a machine
    that is listed already.
    """
    stop, length = first, 0.0
    while machine >= 0 and stop < first + count:
        for listed in poses.movers[:stop]:
            if listed == machine:
                return stop, length
        poses.movers[stop], stop = machine, stop + 1
        leader = poses.movers[first]
        length = wrapped(site, way * (poses.positions[machine] - poses.positions[leader]))
        length += site.machines.halves[leader] + site.machines.halves[machine]
        if stop < first + count:
            machine = neighbour(site, poses, machine, way)[0]
    return stop, length


@kernel(allocates=False)
def _put(
    site: Site, poses: Poses, span: tuple[int, int, int], position: float, side: int, lead: int
) -> None:
    """Put a block of `movers` on this side, with its first machine at the position.

    The `span` has its two indices, and the way in which it was taken. With a `lead` of 1 the block
    comes before all the machines that it then overlaps, and with -1 after them.
    """
    first, stop, way = span
    leader = poses.movers[first]
    start = poses.positions[leader]
    if not has_room(site, leader, side):
        side = poses.sides[leader]
    position = nearest_room(site, leader, side, position)
    for index in range(first, stop):
        machine = poses.movers[index]
        poses.sides[machine] = side if has_room(site, machine, side) else poses.sides[machine]
        # On stations, the machines of a block push each other on to the next ones.
        offset = (
            0.0 if site.on_stations else wrapped(site, way * (poses.positions[machine] - start))
        )
        wanted = position + way * offset
        poses.positions[machine] = nearest_room(site, machine, poses.sides[machine], wanted)
    edge = poses.movers[stop - 1] if lead == -way else leader
    key = poses.positions[edge] - lead * site.machines.halves[edge]
    laps = wrapped(site, key) - key
    for index in range(first, stop):
        machine, rank = poses.movers[index], stop - index if lead == -way else index + 1 - first
        poses.positions[machine] += laps
        poses.keys[machine] = key + laps + (lead or way) * rank * 4 * site.slack


@kernel(allocates=False)
def _make_room(site: Site, poses: Poses, count: int, manner: int, state: Longs) -> None:
    """End a move in which the first `count` of `movers` have new poses and keys."""
    sort(poses, site.slack)
    if not site.is_packed and manner != IGNORE:
        jumps, way = site.on_stations or _one_in(state, 3), _either_way(state)
        # Machines that are not neighbours may still collide, across a corner or the loop's inside.
        looks_round = len(site.floor.pieces) > 0 and count == 1 and _one_in(state, 6)
        for machine in poses.movers[: 0 if manner == SHOVE else count]:
            for turn in range(2 + looks_round * len(poses)):
                other, need = turn - 2, 0.0
                if turn < 2:
                    way = -way
                    other, lap = neighbour(site, poses, machine, -way)
                    need = -gap(site, poses, machine, other, lap, -way) if other >= 0 else 0.0
                if other >= 0 and other != machine:
                    give_way(site, poses, machine, other, need, way, site.on_stations)
        for machine in poses.movers[: 0 if manner == YIELD else count]:
            for _ in range(2):
                way = -way
                push(site, poses, machine, way, jumps)
    settle(site, poses)


@kernel(allocates=False, forceinline=True)
def _draw_manner(site: Site, state: Longs) -> int:
    """Where moves count, a push can cost more than an overlap that a later move ends."""
    if site.counts_moves:
        return random_below(state, IGNORE)
    return SQUEEZE if _one_in(state, 8) else SHOVE


@kernel(allocates=False)
def _relocate(site: Site, poses: Poses, machine: int, state: Longs) -> int:
    """Take a block to another machine, to the end of a room or a rule, or to a meeting point."""
    other, way, style = (
        _draw_other(site, poses, machine, state),
        _either_way(state),
        random_below(state, 16),
    )
    if not site.counts_moves and random_below(state, 8):
        # Then the machines that it pushes fill the gap that it leaves.
        way = 1 if _shorter(site, poses.positions[machine] - poses.positions[other]) > 0 else -1
    side, lead, position = poses.sides[other], way, poses.positions[other]
    row = random_below(state, len(site.conditions))
    if style < 4 and site.has_both_sides:
        side, lead = 1 - side, way * random_below(state, 2)
    elif 4 <= style < 6 and not site.is_packed:
        side = random_below(state, 1 + site.has_both_sides)
        position = _room_end(site, machine, side, -way, state)
    elif (
        7 <= style < 9 and len(site.conditions) and site.conditions[row, MEASURE] == POSITION.value
    ):
        machine = int(site.conditions[row, MACHINE if _one_in(state, 2) else OTHER])
        position, lead = _rule_end(site, poses, row, machine, _one_in(state, 2)), way * (style - 7)
    elif style >= 12 and site.has_own_ways and not site.is_packed:
        side, lead = random_below(state, 1 + site.has_both_sides), way * random_below(state, 2)
        position = _meeting_point(site, poses, machine, state)
    else:
        position += (
            _either_way(state) * site.machines.halves[other] + way * site.machines.halves[machine]
        )
    stop = _take_block(site, poses, 0, machine, _draw_count(state), way)[0]
    _put(site, poses, (0, stop, way), position, side, lead)
    return stop


@kernel(allocates=False)
def _exchange(site: Site, poses: Poses, machine: int, other: int, state: Longs) -> int:
    """Two blocks trade places. If they are of one length, no other machine need move."""
    way, positions, halves = _either_way(state), poses.positions, site.machines.halves
    middle, length = _take_block(site, poses, 0, machine, _draw_count(state), way)
    count = middle if _one_in(state, 2) else _draw_count(state)
    seeks_equal = site.counts_moves and not site.on_stations
    seeks_equal = seeks_equal and _one_in(state, 8) != site.is_packed
    stop, other_length, size, slot = middle, 0.0, len(positions), poses.slots[other]
    for attempt in range(2 * MATCHING_REACH if seeks_equal else 1):
        if seeks_equal:
            step = (attempt + 2) // 4 * (attempt // 2 % 2 * 2 - 1)
            other, count = (
                poses.order[(slot + MATCHING_REACH * size + step) % size],
                1 + attempt % 2,
            )
        stop, other_length = _take_block(site, poses, middle, other, count, way)
        if stop > middle and abs(other_length - length) <= site.slack:
            break
    if stop == middle:
        return 0
    # Each block keeps to one end of the other's place. Mostly these are the two outer ends.
    lead = 1 if _shorter(site, positions[other] - positions[machine]) > 0 else -1
    lead, other_lead = (
        (lead, -lead) if random_below(state, 4) else (_either_way(state), _either_way(state))
    )
    spare, shift = way * (length - other_length), way * (halves[other] - halves[machine])
    here = positions[machine] + shift + spare * (lead != way)
    there = positions[other] - shift - spare * (other_lead != way)
    side, other_side = poses.sides[machine], poses.sides[other]
    _put(site, poses, (0, middle, way), there, other_side, other_lead)
    _put(site, poses, (middle, stop, way), here, side, lead)
    return stop


@kernel(allocates=False)
def _mirror(site: Site, poses: Poses, machine: int, other: int, state: Longs) -> int:
    """Reverse the range between two machines, or let its machines change sides."""
    order, positions, count = poses.order, poses.positions, 0
    low = min(poses.slots[machine], poses.slots[other])
    high = max(poses.slots[machine], poses.slots[other])
    flips = site.has_both_sides and (_one_in(state, 2) or not site.two_way)
    high = len(order) - 1 if flips and _one_in(state, 2) else high
    side = poses.sides[order[low]] if not flips and _one_in(state, 2) else -1
    for slot in range(low, high + 1):
        if not site.machines.is_held[order[slot]] and side in (-1, poses.sides[order[slot]]):
            poses.movers[count], count = order[slot], count + 1
    if not count:
        return 0
    first, last = poses.movers[0], poses.movers[count - 1]
    ends = (
        positions[first]
        - site.machines.halves[first]
        + positions[last]
        + site.machines.halves[last]
    )
    for index in range(count):
        mover, twin = poses.movers[index], poses.movers[count - 1 - index]
        if flips and has_room(site, mover, 1 - poses.sides[mover]):
            poses.sides[mover] = 1 - poses.sides[mover]
        mirrored = poses.keys[twin] if site.on_stations else ends - positions[mover]
        wanted = positions[mover] if flips else mirrored
        positions[mover] = wrapped(site, nearest_room(site, mover, poses.sides[mover], wanted))
    for mover in poses.movers[:count]:
        poses.keys[mover] = positions[mover]
    # That leaves little to sort.
    for step in range(0 if flips else (high + 1 - low) // 2):
        left, right = order[low + step], order[high - step]
        order[low + step], order[high - step] = right, left
        poses.slots[left], poses.slots[right] = high - step, low + step
    return count


@kernel(allocates=False, forceinline=True)
def _take_chain(site: Site, poses: Poses, machine: int, way: int, reach: float) -> int:
    """List the machine in `movers`, and those behind it that touch it or face it, and so on.

    Machines count as touching if the gap between them is within `reach`.
    """
    size, side, positions = len(poses), poses.sides[machine], poses.positions
    poses.movers[0], count, misses = machine, 1, 0
    last_here, last_across, slot = machine, -1, poses.slots[machine]
    for step in range(-1 if site.has_both_sides else 1, size - site.has_both_sides):
        at = slot - way * step
        if step == 0 or size == 1 or (site.lap == np.inf and not 0 <= at < size):
            continue
        other = poses.order[at + size * (at < 0) - size * (at >= size)]
        is_here = poses.sides[other] == side
        ahead, opposite = (last_here, last_across) if is_here else (last_across, last_here)
        belongs = reach == np.inf or (opposite >= 0 and _face(site, poses, other, opposite))
        if ahead >= 0 and step > 0:
            apart = wrapped(site, way * (positions[ahead] - positions[other]))
            belongs = (
                belongs
                or apart <= site.machines.halves[ahead] + site.machines.halves[other] + reach
            )
        misses = 0 if belongs else misses + 1
        if misses > CHAIN_REACH:
            break
        if belongs and not site.machines.is_held[other]:
            poses.movers[count], count = other, count + 1
            last_here, last_across = (other, last_across) if is_here else (last_here, other)
    return count


@kernel(allocates=False)
def _slide(site: Site, poses: Poses, machine: int, shift: float, reach: float, state: Longs) -> int:
    """Shift the machine as far as its room allows, with the chain behind it if `reach` is set."""
    positions, way = poses.positions, 1 if shift > 0 else -1
    poses.movers[0] = machine
    count = _take_chain(site, poses, machine, way, reach) if reach else 1
    is_rigid = _one_in(state, 2)
    for mover in poses.movers[: count if is_rigid else 1]:
        below, above = room_around(site, mover, poses.sides[mover], positions[mover] + shift)
        shift = (below if way > 0 else above) - positions[mover]
    for mover in poses.movers[:count]:
        positions[mover] = nearest_room(site, mover, poses.sides[mover], positions[mover] + shift)
    return count


@kernel(allocates=False, forceinline=True)
def _draw_shift(site: Site, poses: Poses, machine: int, state: Longs) -> float:
    """To its neighbour, home, a meeting point or a machine opposite; or anywhere if gaps split."""
    way, style, position = _either_way(state), random_below(state, 8), poses.positions[machine]
    if style == 0 and _can_go_home(site, poses, machine):
        return _shorter(site, site.machines.homes[machine] - position)
    if site.has_own_ways and _one_in(state, 4):
        return _shorter(site, _meeting_point(site, poses, machine, state) - position)
    if style < 3 and site.may_split_gaps:
        return float(way * site.spacing * 2.0 ** (2 - random_below(state, 2**20) / 2**16))
    if style < 5 and (site.has_both_sides or site.on_stations):
        other = poses.order[(poses.slots[machine] + way * (1 + style % 2)) % len(poses)]
        return _shorter(site, poses.positions[other] - position)
    other, lap = neighbour(site, poses, machine, way)
    if other < 0 or style == 7:
        return _shorter(site, _room_end(site, machine, poses.sides[machine], way, state) - position)
    return way * gap(site, poses, machine, other, lap, way)


@kernel(allocates=False)
def _displaced(site: Site, poses: Poses, machine: int, way: int) -> int:
    """A neighbour that the machine overlaps, or -1."""
    for _ in range(2):
        other, lap = neighbour(site, poses, machine, way)
        if other >= 0 and gap(site, poses, machine, other, lap, way) < -site.slack:
            return other
        way = -way
    return -1


@kernel(allocates=False, forceinline=True)
def _follower(site: Site, poses: Poses, machine: int, way: int) -> int:
    """The machine that touches this one from behind, if it should close up when this leaves."""
    if site.counts_moves or site.on_stations or site.is_packed:
        return -1
    other, lap = neighbour(site, poses, machine, -way)
    return other if other >= 0 and gap(site, poses, machine, other, lap, -way) <= site.slack else -1


@kernel(allocates=False)
def _rehouse(
    site: Site, poses: Poses, machine: int, hole: tuple[float, int, float], state: Longs
) -> int:
    """Take a machine home, to anywhere, or to a hole with this position, side and half length."""
    position, side, half = hole
    if _can_go_home(site, poses, machine) and random_below(state, 3):
        position, side = site.machines.homes[machine], site.machines.home_sides[machine]
    elif half and _one_in(state, 2):
        position += (random_below(state, 3) - 1) * (half - site.machines.halves[machine])
    else:
        return _relocate(site, poses, machine, state)
    poses.movers[0] = machine
    _put(site, poses, (0, 1, 1), position, side, random_below(state, 3) - 1)
    return 1


@kernel(allocates=False, forceinline=True)
def _way_to_obey(site: Site, poses: Poses, row: int, state: Longs) -> tuple[int, float]:
    """A machine of a condition on positions, and the least shift with which it obeys that."""
    first, second = int(site.conditions[row, MACHINE]), int(site.conditions[row, OTHER])
    machine = first if _one_in(state, 2) else second
    machine = first + second - machine if site.machines.is_held[machine] else machine
    low = _shorter(site, _rule_end(site, poses, row, machine, True) - poses.positions[machine])
    high = _shorter(site, _rule_end(site, poses, row, machine, False) - poses.positions[machine])
    return machine, low if abs(low) < abs(high) else high


@kernel(inline="always")
def _eject(site: Site, poses: Poses, machine: int, state: Longs) -> None:
    """Rehouse a machine, and then those that it displaces, in an ejection chain."""
    position, side, mover = poses.positions[machine], poses.sides[machine], machine
    for link in range(3):
        hole = position, side, site.machines.halves[machine] if link else 0.0
        count = _rehouse(site, poses, mover, hole, state)
        goes_on = link < 2 and _one_in(state, 4) == (link > 0)
        _make_room(site, poses, count, IGNORE if goes_on else _draw_manner(site, state), state)
        way = _either_way(state)
        displaced = _displaced(site, poses, machine, way)
        mover = displaced if displaced >= 0 else _displaced(site, poses, mover, way)
        if mover < 0:
            break


@kernel(allocates=False)
def random_move(site: Site, poses: Poses, penalties: Floats, culprits: Longs, state: Longs) -> None:
    """Change the poses in place. The `penalties` and the `culprits` are those before the move."""
    machine, style = _draw_machine(site, penalties, culprits, state), random_below(state, 32)
    other, way = _draw_other(site, poses, machine, state), _either_way(state)
    follower, manner = _follower(site, poses, machine, way), _draw_manner(site, state)
    moved, count = _draw_moved(site, poses, state) if style < 6 else -1, 0
    if moved >= 0 and (site.is_packed or style < 2):
        home, side = site.machines.homes[moved], site.machines.home_sides[moved]
        machine, other, style = moved, _nearest_machine(poses, moved, home, side), 16
    if 13 <= style < 24:
        count = _exchange(site, poses, machine, other, state)
    elif (style >= 31 and site.has_both_sides) or (style >= 28 and site.two_way):
        count, manner, follower = _mirror(site, poses, machine, other, state), SHOVE, -1
    elif (
        24 <= style < (31 if site.has_both_sides or site.counts_moves else 27)
        and not site.is_packed
    ):
        reach = (0.0, site.slack, site.slack, site.spacing / 2)[random_below(state, 4)]
        reach = np.inf if _one_in(state, 8 + len(poses) // 4) else reach
        shift, follower = _draw_shift(site, poses, machine, state), -1
        count = _slide(site, poses, machine, shift, reach, state)
    elif not site.is_packed and (moved >= 0 or style < (10 if site.counts_moves else 2)):
        _eject(site, poses, moved if moved >= 0 else machine, state)
    else:
        count = _relocate(site, poses, machine, state)
    if count:
        _make_room(site, poses, count, manner, state)
    if site.is_packed:
        return
    if follower >= 0 and random_below(state, 4):
        other, lap = neighbour(site, poses, follower, way)
        free = gap(site, poses, follower, other, lap, way) if other >= 0 else 0.0
        if free > site.slack:
            count = _slide(site, poses, follower, way * free, site.slack, state)
            _make_room(site, poses, count, SHOVE, state)
    for row in range(len(site.conditions) if random_below(state, 4) else 0):
        is_about_positions = site.conditions[row, MEASURE] == POSITION.value
        if is_about_positions and not penalties[row] and missed_by(site, poses, row) > 0:
            machine, shift = _way_to_obey(site, poses, row, state)
            count = _slide(site, poses, machine, shift, site.slack * random_below(state, 2), state)
            _make_room(site, poses, count, SHOVE, state)
