"""Berths, and the rows that keep the footprints in two of them from colliding.

Two rectangles are clear of each other if a side of one separates them. Along straight legs, each
of those eight cases is linear in the two positions.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from solvers.mip.program import Grid, Linear, Program, total
from solvers.model.hall import Hall
from solvers.model.numbers import Floats
from solvers.model.path import Points
from solvers.model.problem import Problem

# Two footprints each lose a margin all round, which is less than three along any axis.
MARGINS = 3


class Berth(NamedTuple):
    """An interval of a machine's room, or the spot where it `stays`. `taken` is a literal."""

    inside: bool
    low: float
    high: float
    taken: Linear
    stays: bool = False


class _Slides(NamedTuple):
    """For each berth of a machine, its footprint, whose middle is `starts + headings * position`.

    `reaches` is half its length with the clearance, and half its depth.
    """

    berths: list[Berth]
    starts: Points
    headings: Points
    backwards: Points
    ends: Floats
    reaches: tuple[float, float]


def keep_apart(
    program: Program,
    problem: Problem,
    berths: list[list[Berth]],
    positions: list[Linear],
    grid: Grid,
) -> None:
    """Add the rows against collisions, except those of a machine that is tangent to the track."""
    hall = problem.hall
    assert hall is not None
    slides = [_slides(hall, machine, own) for machine, own in enumerate(berths)]
    for one, other in combinations(range(problem.size), 2):
        literals: dict[tuple[float, ...], Linear] = {}
        for first, second, cases in _separations(problem, slides[one], slides[other]):
            for case in cases:
                if case not in literals:
                    own, others, constant = case
                    literals[case] = program.variable()
                    surplus = positions[one] * own + positions[other] * others + constant
                    program.require(surplus, literals[case], give=MARGINS * hall.margin)
                    grid.is_exact &= grid.is_discrete or {own, others} <= {-1, 0, 1}
                    # Where the legs run against each other, a vertex can lie between two steps.
                    grid.parts = 4 if own * others > 0 else grid.parts
            program.require(total(literals[case] for case in cases) - 1, first.taken, second.taken)
    if hall.today is not None:
        today = hall.today.layout
        layout = problem.placement.layout_at(np.nan_to_num(today.positions), today.inside)
        for machines, *_ in hall.collisions(layout):
            staying = [each.taken for machine in machines for each in berths[machine] if each.stays]
            if len(staying) == 2:
                program.require(1 - total(staying))


def _slides(hall: Hall, machine: int, berths: list[Berth]) -> _Slides:
    berths = [each for each in berths if each.stays or not hall.is_tangent[machine]]
    ends = np.array([(each.low, each.high) for each in berths]).reshape(-1, 2)
    middles, inside = ends.mean(axis=1), np.array([each.inside for each in berths], dtype=np.bool_)
    stays, own = (
        np.array([each.stays for each in berths], dtype=np.bool_),
        np.full(len(ends), machine),
    )
    prints = hall.placed(own, middles, inside)
    if hall.today is not None:
        prints = prints.with_others(stays, hall.today.footprints[own])
    headings = hall.path.headings(middles / hall.path.length)
    reaches = float(hall.lengths[machine] + hall.clearance) / 2, float(hall.depths[machine]) / 2
    starts = prints.middles - headings * middles
    return _Slides(berths, starts, headings, prints.backwards, ends, reaches)


def _separations(
    problem: Problem, one: _Slides, other: _Slides
) -> list[tuple[Berth, Berth, list[tuple[float, ...]]]]:
    """Each two berths in which the machines can collide, and the cases in which they do not.

    A case is the factors of the two positions and a constant, whose sum must be at least 0.
    """
    assert problem.hall is not None
    margin, turns = problem.hall.margin, np.array([1, 1j, -1, -1j])
    # The arrays run over the berths of one, those of the other, and the eight axes.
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
        sides = [[each.inside for each in slides.berths] for slides in (one, other)]
        is_open &= ~(in_line & np.equal.outer(*sides))
    cases = np.stack([own, others, constants], axis=3)
    digits = 12 - int(np.log10(problem.loop_length))
    return [
        (one.berths[first], other.berths[second], sorted(set(map(tuple, possible.tolist()))))
        for first, second in np.argwhere(is_open).tolist()
        if not (one.berths[first].stays and other.berths[second].stays)
        for possible in [
            cases[first, second, most[first, second] >= -MARGINS * margin].round(digits)
        ]
    ]
