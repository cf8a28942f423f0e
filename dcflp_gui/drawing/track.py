"""The paths that stand for a track which has no floor: a circle, a racetrack, a straight row.

Here y runs downwards, as on a screen. Loops start at the top and run clockwise.
"""

import math
from enum import StrEnum

from dcflp_gui.project.path import TrackPath


class Shape(StrEnum):
    CIRCLE = "circle"
    RACETRACK = "racetrack"


# Half a straight, in radii. The racetrack then has about the proportions of a window.
HALF_STRAIGHT = {Shape.CIRCLE: 0.0, Shape.RACETRACK: 0.7}
_QUARTER = math.tan(math.pi / 8)


def loop_path(shape: Shape, radius: float, centre: complex = 0j) -> TrackPath:
    """A circle or a racetrack whose bends have this radius."""
    half = HALF_STRAIGHT[shape]
    straight = [(-1j, 0.0)] if half else []
    last = [(-half - 1j, 0.0)] if half else []
    right = [*straight, (half - 1j, _QUARTER), (half + 1, _QUARTER)]
    bottom = [(half + 1j, 0.0)] if half else []
    left = [(-half + 1j, _QUARTER), (-half - 1 + 0j, _QUARTER), *last]
    return TrackPath((*right, *bottom, *left), closed=True).mapped(radius, centre)


def row_path(left: complex, length: float) -> TrackPath:
    """To the right, with the machines below."""
    return TrackPath(((left, 0.0), (left + length, 0.0)), closed=False, outside=1j)


def path_of_length(length: float, shape: Shape, *, closed: bool) -> TrackPath:
    """To scale, about the point 0."""
    if not closed:
        return row_path(complex(-length / 2), length)
    return loop_path(shape, length / loop_path(shape, 1.0).length)
