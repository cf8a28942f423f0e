"""The line that vehicles follow: a circle or a racetrack.

Points are complex numbers, x + iy, with y downwards as on a screen. A spot on the track is a
share of the lap, clockwise from the top; an offset is a distance outwards from the track.
"""

import cmath
import math
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solvers.arrays import Floats

Points: TypeAlias = NDArray[np.complex128]


class Shape(StrEnum):
    CIRCLE = "circle"
    RACETRACK = "racetrack"


# Half a straight, in radii. The racetrack then has about the proportions of a window.
HALF_STRAIGHT = {Shape.CIRCLE: 0.0, Shape.RACETRACK: 0.7}
# At the top, at the four joints of straights and bends, and at the top again: how far the track has
# turned, and where the centre of its bend lies, in half straights to the right.
_TURNS = (0.0, 0.0, math.pi, math.pi, math.tau, math.tau)
_SIDES = (0.0, 1.0, 1.0, -1.0, -1.0, 0.0)


@dataclass(frozen=True)
class Track:
    shape: Shape
    radius: float
    centre: complex = 0j

    @classmethod
    def of_length(cls, length: float, shape: Shape = Shape.CIRCLE) -> Self:
        return cls(shape, length / cls(shape, 1.0).length)

    @classmethod
    def within(cls, width: float, height: float, shape: Shape, centre: complex) -> Self:
        """The largest track that fits a box."""
        return cls(shape, min(width / (1 + HALF_STRAIGHT[shape]), height) / 2, centre)

    @property
    def half_straight(self) -> float:
        return HALF_STRAIGHT[self.shape] * self.radius

    @property
    def length(self) -> float:
        return 4 * self.half_straight + math.tau * self.radius

    def zoomed(self, factor: float, shift: complex) -> Self:
        return replace(self, radius=self.radius * factor, centre=self.centre + shift)

    def normals(self, shares: ArrayLike) -> Points:
        """Unit vectors outwards. Times ``1j`` they point in the direction of travel."""
        normals: Points = -1j * np.exp(1j * self._between_joints(shares, _TURNS))
        return normals

    def points(self, shares: ArrayLike, offsets: ArrayLike = 0.0) -> Points:
        reach = self.radius + np.asarray(offsets, dtype=np.float64)
        spine = self.half_straight * self._between_joints(shares, _SIDES)
        points: Points = self.centre + spine + self.normals(shares) * reach
        return points

    def point(self, share: float, offset: float = 0.0) -> complex:
        return complex(self.points(share, offset))

    def locate(self, point: complex) -> tuple[float, float]:
        """The share and the offset of a point."""
        point -= self.centre
        half, bend = self.half_straight, math.pi * self.radius
        spine = min(max(point.real, -half), half)
        outwards = point - spine
        if abs(point.real) < half:
            along = spine if point.imag < 0 else 2 * half + bend - spine
        else:
            angle = cmath.phase(outwards * 1j) % math.tau
            along = angle * self.radius + (half if point.real >= 0 else 3 * half)
            if point.real >= 0 and angle > 1.5 * math.pi:
                along = half  # Rounding put the very top of the bend a whole turn on.
        return along / self.length % 1, abs(outwards) - self.radius

    def _between_joints(self, shares: ArrayLike, values: tuple[float, ...]) -> Floats:
        straight = self.half_straight / self.length
        joints = (0.0, straight, 0.5 - straight, 0.5 + straight, 1 - straight, 1.0)
        return np.asarray(np.interp(np.asarray(shares, dtype=np.float64) % 1, joints, values))
