"""All that a project holds of its floor."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dcflp_gui.project.floor.drawn_track import DrawnTrack
from dcflp_gui.project.parts import name_key
from solvers import InputError, Track
from solvers.model.hall import Obstacle
from solvers.model.numbers import checked_number
from solvers.model.path import Points, TrackPath, Vertex
from solvers.model.track import TRACK_KINDS

MAX_POINTS = 3_000_000
# Single precision is a hundredth of a millimetre in a hall, as points count from its middle.
POINT_TYPE = np.dtype("<c8")
# A view of everything is of no use if nearly all of it then takes less than this share.
SMALLEST_CORE = 0.05

MAX_OBSTACLES = 5000
# A track is the drawn one if their lengths differ by less than this share.
SAME_LENGTH = 1e-6


class UnderlayText(NamedTuple):
    """A line that begins `at`. `along` is its direction, as long as a capital is high."""

    text: str
    at: complex
    along: complex


@dataclass(frozen=True)
class Layer:
    """A layer of a drawing. `packed` holds the points of all its lines, with a NaN after each."""

    name: str
    packed: bytes = field(repr=False)
    texts: tuple[UnderlayText, ...] = field(default=(), repr=False)

    @property
    def points(self) -> Points:
        return np.frombuffer(self.packed, POINT_TYPE).astype(np.complex128)

    def lines(self) -> list[Points]:
        points = self.points
        parts = np.split(points, np.flatnonzero(np.isnan(points)) + 1)
        return [part[:-1] for part in parts if len(part) > 2]


class Polyline(NamedTuple):
    """A line of the drawing that could be part of the track, with true arcs. `width` may be 0."""

    layer: str
    corners: tuple[Vertex, ...]
    closed: bool
    width: float = 0.0


class Span(NamedTuple):
    """The points of a layer from the index `start` up to `stop`."""

    layer: str
    start: int
    stop: int


class Outline(NamedTuple):
    """The rectangle round a block or a closed line of the drawing, which could be a machine.

    It may be named by its block's `attributes`, by the `texts` inside it, or by the `block` itself.
    `elsewhere` is what the block draws on other layers.
    """

    layer: str
    corners: tuple[complex, ...]
    attributes: tuple[str, ...] = ()
    texts: tuple[str, ...] = ()
    block: str = ""
    elsewhere: tuple[Span, ...] = ()
    is_round: bool = False

    @property
    def centre(self) -> complex:
        return (self.corners[0] + self.corners[2]) / 2

    @property
    def sides(self) -> tuple[complex, complex]:
        """Two of its sides, at right angles."""
        return self.corners[1] - self.corners[0], self.corners[2] - self.corners[1]

    @property
    def names(self) -> tuple[str, ...]:
        """All that it may be called, the likeliest first."""
        return tuple(filter(None, (*self.attributes, *self.texts, self.block)))


@dataclass(frozen=True)
class Drawing:
    """A CAD drawing. Its layers' points count from `middle`, and `unit` is empty if unknown.

    `polylines` and `outlines` are in the drawing's own coordinates. Crowded layers have none.
    """

    layers: tuple[Layer, ...]
    middle: complex
    unit: str
    polylines: tuple[Polyline, ...] = field(default=(), repr=False, hash=False)
    outlines: tuple[Outline, ...] = field(default=(), repr=False, hash=False)

    def __post_init__(self) -> None:
        if not all(len(each.corners) == 4 and all(each.sides) for each in self.outlines):
            raise InputError("an outline needs four corners")
        if not all(len({at for at, _ in each.corners}) > 1 for each in self.polylines):
            raise InputError("a polyline needs two corners")

    def layer(self, name: str) -> Layer | None:
        """The layer with this name, in any letter case."""
        return next((each for each in self.layers if name_key(each.name) == name_key(name)), None)

    def pieces(self, layer: Layer) -> list[Polyline]:
        """A layer's lines. Those of a crowded layer have short straights in place of arcs."""
        return [each for each in self.polylines if each.layer == layer.name] or [
            Polyline(layer.name, tuple((at, 0.0) for at in (self.middle + line).tolist()), False)
            for line in layer.lines()
            if np.isfinite(line).all() and (line != line[0]).any()
        ]

    @cached_property
    def box(self) -> tuple[complex, complex]:
        """The drawing's least and greatest corner, without strays far from all the rest."""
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
    """`name` is that of its file. A point of the `plan` times `scale` is the floor's.

    The track is looked for on the `track_layer`, and today's machines on the `machine_layer`.
    `machine_outlines` are the indices of those of the drawing's outlines that stand for machines.
    """

    name: str
    plan: Drawing | Bitmap
    scale: float
    opacity: float = 0.6
    is_shown: bool = True
    hidden_layers: frozenset[str] = frozenset()
    track_layer: str = ""
    machine_layer: str = ""
    machine_outlines: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        checked_number("the underlay's scale", self.scale, zero_allowed=False)
        if not 0 <= self.opacity <= 1:
            raise InputError(f"the underlay's opacity is {self.opacity:g}: it must be 0 to 1")
        count = len(self.drawing.outlines) if self.drawing else 0
        if not all(0 <= index < count for index in self.machine_outlines):
            raise InputError("a machine's outline is not one of the drawing's")

    @property
    def box(self) -> tuple[complex, complex]:
        """The underlay's least and greatest corner on the floor."""
        low, high = self.plan.box
        return self.scale * low, self.scale * high

    @property
    def drawing(self) -> Drawing | None:
        return self.plan if isinstance(self.plan, Drawing) else None

    @property
    def outlines(self) -> list[Outline]:
        """The outlines of today's machines, in the drawing's coordinates."""
        drawing = self.drawing
        return [drawing.outlines[index] for index in self.machine_outlines] if drawing else []


@dataclass(frozen=True)
class Floor:
    """The floor. With no `grid` its step follows the zoom; `plan_scale` 200 adds a 1:200 sheet."""

    track: DrawnTrack | None = None
    underlay: Underlay | None = None
    obstacles: tuple[Obstacle, ...] = ()
    grid: float | None = None
    plan_scale: float | None = None

    def __post_init__(self) -> None:
        for what, value in (("the grid's step", self.grid), ("the plan's scale", self.plan_scale)):
            if value is not None:
                checked_number(what, value, zero_allowed=False)
        if len(self.obstacles) > MAX_OBSTACLES:
            count = f"{len(self.obstacles):,} obstacles"
            raise InputError(f"{count} are more than the limit of {MAX_OBSTACLES:,}")

    def __bool__(self) -> bool:
        return bool(self.track or self.underlay or self.obstacles)

    def path_of(self, track: Track) -> TrackPath | None:
        """Where this track runs. None if none is drawn, or if the drawn one cannot be it."""
        if self.track is None or self.mismatch(track):
            return None
        return self.track.path if TRACK_KINDS[track.kind].closed else self.track.cut_open

    def own_measure(self, length_unit: str) -> tuple[float, str]:
        """The factor that turns a point of the floor into one of its CAD drawing, and that unit."""
        if self.underlay is None or (drawing := self.underlay.drawing) is None:
            return 1.0, length_unit
        return 1 / self.underlay.scale, drawing.unit

    def mismatch(self, track: Track) -> str | None:
        """Why the drawn track, if there is one, cannot be this one."""
        if self.track is None:
            return None
        if TRACK_KINDS[track.kind].closed and not self.track.closed:
            return "the path on the floor is open, and a loop needs a closed one"
        length = self.track.path.length
        if not math.isclose(track.length or 0.0, length, rel_tol=SAME_LENGTH):
            return f"the track is as long as its path on the floor, which is {length:.8g}"
        return None
