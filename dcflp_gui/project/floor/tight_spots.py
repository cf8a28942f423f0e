"""Blocking the stretches of track beside which a machine would collide.

The track is cut into short slices, each with a strip of floor as deep as the deepest machine of a
side. A slice is blocked if its strip meets an obstacle, the track, a fixed machine, or the strip of
an earlier slice that is free. A machine that stands over a bend also reaches beyond its strips.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from dcflp_gui.project.floor.collisions import (
    Footprints,
    fixtures,
    machine_sides,
    machine_sizes,
    rectangles,
)
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_change import with_track
from dcflp_gui.project.units import round_length
from dcflp_gui.project.wording import number_text
from solvers import InputError
from solvers.model.numbers import Flags, Floats, without_noise

# There are at least so many slices, of a round length.
FEWEST_SLICES = 1000
# Over bends, machines of similar length are tried as one.
LENGTH_CLASSES = 6


def with_tight_spots_blocked(project: Project) -> Project:
    """What is blocked already stays so. Refused if that would leave the machines no room."""
    if project.floor_path is None or not project.machines:
        raise InputError("tight spots are found on the floor: draw the track there first")
    if not project.track.is_free:
        raise InputError("tight spots are blocked on free track. With stations, leave one out")
    slices = _Slices(project)
    stretches = _merged([*project.track.blocked, *slices.tight_stretches()], project)
    blocked = with_track(project, replace(project.track, blocked=stretches))
    if lack := blocked.placement.lack_of_room(project.naming):
        depth = number_text(slices.deepest, project.settings.length_unit)
        raise InputError(
            f"with the spots blocked that are too tight for a depth of {depth}, {lack}"
        )
    return blocked


class _Slices:
    def __init__(self, project: Project) -> None:
        import shapely

        path, track = project.floor_path, project.floor.track
        assert path is not None and track is not None
        self._project, self._path, self._track = project, path, track
        self._length = length = project.placement.length
        step = round_length(length / FEWEST_SLICES)
        self._edges = np.append(np.arange(math.ceil(length / step - 1e-3)) * step, length)
        self._centres = (self._edges[:-1] + self._edges[1:]) / 2
        (self._lengths, self._depths), self._sides = machine_sizes(project), machine_sides(project)
        rules = [rule for rule in project.active_rules if rule.kind == "fixed"]
        pins = {rule.machine: rule.value for rule in rules if rule.value is not None}
        fixed, spots = list(pins), np.array(list(pins.values()), dtype=np.float64)
        self._movable = ~np.isin(np.arange(len(self._lengths)), fixed)
        self.deepest = float(self._depths[self._movable].max(initial=0.0))
        ways = np.abs(path.shorter((self._centres[:, None] - spots) / length)) * length
        reaches = (project.lengths[fixed] + np.diff(self._edges)[:, None]) / 2
        self._under_fixed: Flags = np.any(ways < reaches - project.placement.slack, axis=1)
        standing = self._boxes(spots, self._lengths[fixed], self._depths[fixed], self._sides[fixed])
        things = fixtures(track, project.floor.obstacles).tree.geometries
        self._things = shapely.STRtree([*things, *standing])

    def tight_stretches(self) -> list[tuple[float, float]]:
        import shapely

        taken = self._under_fixed.copy()
        for start, end in self._project.placement.track.blocked:
            after, before = self._edges[:-1] >= start, self._edges[1:] <= end
            taken |= after & before if start < end else after | before
        tight, count = np.zeros_like(taken), len(taken)
        groups = {side: self._movable & (self._sides == side) for side in (1.0, -1.0)}
        depths = {side: self._depths[own].max() for side, own in groups.items() if own.any()}
        for side, depth in depths.items():
            strips = self._boxes(self._centres, np.diff(self._edges), depth, side)
            tight[self._things.query(strips, "intersects")[0]] = True
            tree = shapely.STRtree(strips)
            for index in range(count):
                if not (tight[index] or taken[index]):
                    met = tree.query(strips[index], "intersects")
                    tight[met[met > index]] = True
            self._mark_overhangs(tight, taken, tree, self._lengths[groups[side]], depth, side)
        changes = np.diff(np.concatenate([[0], tight & ~self._under_fixed, [0]]))
        ends = zip(
            self._edges[changes > 0].tolist(), self._edges[changes < 0].tolist(), strict=True
        )
        return [(without_noise(start), without_noise(end)) for start, end in ends]

    def _mark_overhangs(
        self, tight: Flags, taken: Flags, strips: Any, lengths: Floats, depth: float, side: float
    ) -> None:
        """Each class is tried wherever its shortest could stand, with the size of its longest."""
        path, length, kinds = self._path, self._length, np.unique(lengths)
        for each in np.array_split(kinds, min(len(kinds), LENGTH_CLASSES)):
            ends = [path.headings((self._centres + way * each[-1] / 2) / length) for way in (-1, 1)]
            here = path.headings(self._centres / length)
            is_bent = np.abs(ends[0] - here) + np.abs(ends[1] - here) > 1e-9
            tried = np.flatnonzero(is_bent & self._has_room(tight | taken, each[0]))
            boxes = self._boxes(self._centres[tried], each[-1], depth, side)
            collides = np.zeros(len(tried), dtype=bool)
            collides[self._things.query(boxes, "intersects")[0]] = True
            box, strip = strips.query(boxes, "intersects")
            ways = path.shorter((self._centres[strip] - self._centres[tried[box]]) / length)
            is_far = np.abs(ways) * length > each[-1] / 2 + self._edges[1]
            collides[box[is_far & ~(tight | taken)[strip]]] = True
            tight[tried[collides]] = True

    def _has_room(self, taken: Flags, size: float) -> Flags:
        """For the centre of a machine this long."""
        walls = self._centres[taken]
        if self._path.closed:
            walls = np.concatenate([walls - self._length, walls, walls + self._length])
        else:
            walls = np.concatenate([[0.0], walls, [self._length]])
        starts, ends = (np.searchsorted(walls, self._centres + way * size / 2) for way in (-1, 1))
        roomy: Flags = starts == ends
        return roomy

    def _boxes(self, centres: Floats, lengths: Any, depths: Any, sides: Any) -> Any:
        lengths, depths, sides = (
            np.broadcast_to(each, centres.shape) for each in (lengths, depths, sides)
        )
        shares, track = centres / self._length, self._track
        prints = Footprints.beside(self._path, track.width, shares, (lengths, depths), sides)
        return rectangles(prints, track)


def _merged(
    stretches: list[tuple[float, float]], project: Project
) -> tuple[tuple[float, float], ...]:
    """As one where they meet, or where no machine would fit between them."""
    length, shortest = project.placement.length, float(project.lengths.min())
    merged: list[list[float]] = []
    parts = [
        part
        for start, end in stretches
        for part in ([(start, end)] if start < end else [(start, length), (0.0, end)])
    ]
    for start, end in sorted(part for part in parts if part[0] < part[1]):
        if merged and start - merged[-1][1] < shortest - project.placement.slack:
            merged[-1][1] = max(merged[-1][1], end)
        else:
            merged.append([start, end])
    if project.placement.kind.closed and len(merged) > 1:
        gap = merged[0][0] + length - merged[-1][1]
        if gap < shortest - project.placement.slack:
            merged[-1][1] = merged.pop(0)[1]
    return tuple((start, end) for start, end in merged)
