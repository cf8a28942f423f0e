"""Slots, and the rows that keep the footprints in two of them from colliding.

Two rectangles are clear of each other if a side of one separates them. Along straight legs, each
of those eight cases is linear in the two positions.
"""

from typing import NamedTuple

import numpy as np

from solvers.mip.program import Grid, Linear, Program, total
from solvers.model.hall import Hall
from solvers.model.numbers import Floats
from solvers.model.path import Points
from solvers.model.problem import Problem

# Two footprints each lose a margin all round, which is less than three along any axis.
MARGINS = 3


class Slot(NamedTuple):
    """An interval of a machine's room, or the spot where it `stays`. `taken` is a literal."""

    inside: bool
    low: float
    high: float
    taken: Linear
    stays: bool = False


class _Slides(NamedTuple):
    """For each slot of a machine, its footprint, whose middle is `starts + headings * position`.

    `reaches` is half its length with the clearance, and half its depth.
    """

    slots: list[Slot]
    starts: Points
    headings: Points
    backwards: Points
    ends: Floats
    reaches: tuple[float, float]


class Collisions:
    """Adds rows against collisions to a program, for one machine at a time.

    Those of a machine that is tangent to the track are left out.
    """

    def __init__(
        self,
        program: Program,
        problem: Problem,
        slots: list[list[Slot]],
        positions: list[Linear],
        grid: Grid,
    ) -> None:
        self._program, self._problem = program, problem
        self._positions, self._grid = positions, grid
        self._left_out = list(range(problem.size))
        self._slides: list[_Slides] = []
        if (hall := problem.hall) is None:
            self._left_out = []
            return
        self._slides = [_slides(hall, machine, own) for machine, own in enumerate(slots)]
        self._give = MARGINS * hall.margin
        if hall.today is not None:
            today = hall.today.layout
            layout = problem.placement.layout_at(np.nan_to_num(today.positions), today.inside)
            for machines, *_ in hall.collisions(layout):
                staying = [slot.taken for each in machines for slot in slots[each] if slot.stays]
                if len(staying) == 2:
                    program.require(1 - total(staying))

    def keep_clear(self, machine: int) -> None:
        """Keep this machine's footprint clear of all others."""
        if machine in self._left_out:
            self._left_out.remove(machine)
            for other in self._left_out:
                self._keep_apart(machine, other)

    def _keep_apart(self, one: int, other: int) -> None:
        program, positions, grid = self._program, self._positions, self._grid
        literals: dict[tuple[float, ...], Linear] = {}
        separations = _separations(self._problem, self._slides[one], self._slides[other])
        for first, second, cases in separations:
            for case in cases:
                if case not in literals:
                    own, others, constant = case
                    literals[case] = program.variable()
                    surplus = positions[one] * own + positions[other] * others + constant
                    program.require(surplus, literals[case], give=self._give)
                    grid.is_exact &= grid.is_discrete or {own, others} <= {-1, 0, 1}
                    # Where the legs run against each other, a vertex can lie between two steps.
                    grid.parts = 4 if own * others > 0 else grid.parts
            program.require(total(literals[case] for case in cases) - 1, first.taken, second.taken)


def _slides(hall: Hall, machine: int, slots: list[Slot]) -> _Slides:
    slots = [each for each in slots if each.stays or not hall.is_tangent[machine]]
    ends = np.array([(each.low, each.high) for each in slots]).reshape(-1, 2)
    middles, inside = ends.mean(axis=1), np.array([each.inside for each in slots], dtype=np.bool_)
    stays, own = (
        np.array([each.stays for each in slots], dtype=np.bool_),
        np.full(len(ends), machine),
    )
    prints = hall.placed(own, middles, inside)
    if hall.today is not None:
        prints = prints.with_others(stays, hall.today.footprints[own])
    headings = hall.path.headings(middles / hall.path.length)
    reaches = float(hall.lengths[machine] + hall.clearance) / 2, float(hall.depths[machine]) / 2
    starts = prints.middles - headings * middles
    return _Slides(slots, starts, headings, prints.backwards, ends, reaches)


def _separations(
    problem: Problem, one: _Slides, other: _Slides
) -> list[tuple[Slot, Slot, list[tuple[float, ...]]]]:
    """Each two slots in which the machines can collide, and the cases in which they do not.

    A case is the factors of the two positions and a constant, whose sum must be at least 0.
    """
    assert problem.hall is not None
    margin, turns = problem.hall.margin, np.array([1, 1j, -1, -1j])
    # The arrays run over the slots of one, those of the other, and the eight axes.
    backs, other_backs = np.broadcast_arrays(one.backwards[:, None, None], other.backwards[:, None])
    axes = np.concatenate([backs * turns, other_backs * turns], axis=2).conj()
    own = -(one.headings[:, None, None] * axes).real.round(12)
    others = (other.headings[:, None] * axes).real.round(12)
    constants = ((other.starts[:, None] - one.starts[:, None, None]) * axes).real
    for (along, deep), turned in ((one.reaches, backs * axes), (other.reaches, other_backs * axes)):
        constants -= along * np.abs(turned.imag) + deep * np.abs(turned.real)
    parts = own[..., None] * one.ends[:, None, None], others[..., None] * other.ends[:, None]
    least = constants + parts[0].min(axis=3) + parts[1].min(axis=3)
    most = constants + parts[0].max(axis=3) + parts[1].max(axis=3)
    is_open = least.max(axis=2, initial=-np.inf) < -margin
    if problem.placement.takes_clearance:
        # Machines of one file are kept apart along the track, which may be all that it takes.
        spare = constants + one.reaches[0] + other.reaches[0] >= -margin
        in_line = ((own == -1) & (others == 1) & spare).any(axis=2)
        in_line &= ((own == 1) & (others == -1) & spare).any(axis=2)
        sides = [[each.inside for each in slides.slots] for slides in (one, other)]
        is_open &= ~(in_line & np.equal.outer(*sides))
    cases = np.stack([own, others, constants], axis=3)
    digits = 12 - int(np.log10(problem.loop_length))
    return [
        (one.slots[first], other.slots[second], sorted(set(map(tuple, possible.tolist()))))
        for first, second in np.argwhere(is_open).tolist()
        if not (one.slots[first].stays and other.slots[second].stays)
        for possible in [
            cases[first, second, most[first, second] >= -MARGINS * margin].round(digits)
        ]
    ]
