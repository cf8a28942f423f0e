"""Which part of the floor a picture shows."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QRectF

from dcflp_gui.drawing import strokes
from dcflp_gui.project.floor.footprints import machine_sizes
from dcflp_gui.project.project import Project
from solvers.model.path import Points, TrackPath

Box = tuple[complex, complex]

# The whole underlay is shown unless it is this many times larger than the plant.
LARGEST_SURROUNDINGS = 2.0
# A bare floor is this wide, if the machines do not say how much is needed.
BARE_WIDTH = 50.0


@dataclass(frozen=True)
class FloorView:
    """A view of the floor, with `scale` pixels to a unit of length and its point 0 at `zero`."""

    scale: float
    zero: complex

    @classmethod
    def centred(cls, box: Box, area: QRectF, scale: float) -> Self:
        middle = (box[0] + box[1]) / 2
        return cls(scale, strokes.from_point(area.center()) - scale * middle.conjugate())

    @classmethod
    def fitted(cls, box: Box, area: QRectF, margin: float) -> Self:
        """The largest view of the box that leaves a `margin` of pixels round it."""
        size = box[1] - box[0]
        width, height = (max(side - 2 * margin, 20.0) for side in (area.width(), area.height()))
        return cls.centred(box, area, 1 / (max(size.real / width, size.imag / height) or 1.0))

    def pixels(self, points: ArrayLike) -> Points:
        return np.asarray(self.scale * np.conj(points) + self.zero, dtype=np.complex128)

    def pixel(self, point: complex) -> complex:
        return self.scale * point.conjugate() + self.zero

    def point(self, pixel: complex) -> complex:
        """The point of the floor that lies under a pixel."""
        return ((pixel - self.zero) / self.scale).conjugate()

    def path(self, path: TrackPath) -> TrackPath:
        return path.mapped(self.scale, self.zero, mirrored=True)

    def rectangle(self, box: Box) -> QRectF:
        return QRectF(*(strokes.to_point(self.pixel(corner)) for corner in box)).normalized()

    def zoomed(self, factor: float, about: complex) -> "FloorView":
        return FloorView(factor * self.scale, about + factor * (self.zero - about))

    def panned(self, pixels: complex) -> "FloorView":
        return FloorView(self.scale, self.zero + pixels)


def floor_box(project: Project) -> Box:
    """The box round all that there is to see on the floor, whatever the layout."""
    floor = project.floor
    plan = floor.underlay.box if floor.underlay and floor.underlay.is_shown else None
    if floor.track is None:
        corners = [at for obstacle in floor.obstacles for at in obstacle.points]
        width = 0.75 * project.placement.length or BARE_WIDTH
        return plan or box_round([0j, complex(width, 0.6 * width), *corners])
    own = plant_box(project)
    both = box_round([*own, *(plan or ())])
    return both if abs(both[1] - both[0]) <= LARGEST_SURROUNDINGS * abs(own[1] - own[0]) else own


def plant_box(project: Project) -> Box:
    """The box round the drawn track, with room for the deepest machine."""
    track = project.floor.track
    assert track is not None
    reach = (track.width / 2 + machine_sizes(project)[1].max(initial=0.0)) * (1 + 1j)
    return track.path.box[0] - reach, track.path.box[1] + reach


def box_round(points: ArrayLike) -> Box:
    across, up = np.real(points), np.imag(points)
    return complex(across.min(), up.min()), complex(across.max(), up.max())
