"""The hall's plan under the track: a CAD drawing or a picture, kept whole in the project."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dcflp_gui.project.parts import check_number
from dcflp_gui.project.path import Points, Vertex
from solvers import InputError

MAX_POINTS = 3_000_000
# Single precision is a hundredth of a millimetre in a hall, as points count from its middle.
POINT_TYPE = np.dtype("<c8")
# A view of everything is of no use if nearly all of it then takes less than this share.
SMALLEST_CORE = 0.05


class Text(NamedTuple):
    """A line that begins `at`. `along` is its direction, as long as a capital is high."""

    text: str
    at: complex
    along: complex


@dataclass(frozen=True)
class Layer:
    """`packed` holds the points of all its lines, with a NaN after each line."""

    name: str
    packed: bytes = field(repr=False)
    texts: tuple[Text, ...] = field(default=(), repr=False)

    @property
    def points(self) -> Points:
        return np.frombuffer(self.packed, POINT_TYPE).astype(np.complex128)

    def lines(self) -> list[Points]:
        points = self.points
        parts = np.split(points, np.flatnonzero(np.isnan(points)) + 1)
        return [part[:-1] for part in parts if len(part) > 2]


class Polyline(NamedTuple):
    """A line of the drawing that could be the track, with its true arcs. `width` may be 0."""

    layer: str
    corners: tuple[Vertex, ...]
    closed: bool
    width: float = 0.0


@dataclass(frozen=True)
class Drawing:
    """In its own coordinates, though the layers count from `middle`. `unit` is empty if unknown."""

    layers: tuple[Layer, ...]
    middle: complex
    unit: str
    polylines: tuple[Polyline, ...] = field(default=(), repr=False)

    @cached_property
    def box(self) -> tuple[complex, complex]:
        """Its least and greatest corner, without strays that lie far from all the rest."""
        texts = np.array([text.at for layer in self.layers for text in layer.texts], np.complex128)
        points = np.concatenate([texts, *(layer.points for layer in self.layers)])
        points = points[np.isfinite(points)]
        if not len(points):
            return self.middle, self.middle + 1 + 1j
        shares = [0, 0.05, 0.95, 1]
        low, *core, high = np.quantile(points.real, shares) + 1j * np.quantile(points.imag, shares)
        if size := abs(core[1] - core[0]):
            near = points[np.abs(points - sum(core) / 2) <= size / SMALLEST_CORE]
            low, high = (complex(each(near.real), each(near.imag)) for each in (np.min, np.max))
        return self.middle + complex(low), self.middle + complex(high)


@dataclass(frozen=True)
class Bitmap:
    """A PNG or JPEG file. Its unit is the pixel, and its lower left corner the point 0."""

    content: bytes = field(repr=False)
    width: int
    height: int

    @property
    def box(self) -> tuple[complex, complex]:
        return 0j, complex(self.width, self.height)


@dataclass(frozen=True)
class Underlay:
    """`name` is that of its file. A point of the `plan` times `scale` is the floor's."""

    name: str
    plan: Drawing | Bitmap
    scale: float
    opacity: float = 0.6
    is_shown: bool = True
    hidden_layers: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        check_number("the underlay's scale", self.scale, zero_allowed=False)
        if not 0 <= self.opacity <= 1:
            raise InputError(f"the underlay's opacity is {self.opacity:g}: it must be 0 to 1")

    @property
    def box(self) -> tuple[complex, complex]:
        """On the floor."""
        low, high = self.plan.box
        return self.scale * low, self.scale * high

    @property
    def drawing(self) -> Drawing | None:
        return self.plan if isinstance(self.plan, Drawing) else None
