"""The machines' names in a picture: measuring them, and placing them so that no two collide.

Names stand upright while there is room, and point outwards like spokes when there is not. They
slide along the track to make room for each other. If they are too many, some are left out.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QFontMetricsF, QImage, QPainter

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.geometry import shorter_way
from solvers.model.hall import Footprints
from solvers.model.numbers import Flags, Floats, Longs
from solvers.model.path import Points, TrackPath

SAMPLES = np.linspace(0, 1, 721)
# Beyond these, it gets hard to tell which upright name goes with which machine.
UPRIGHT_FULLNESS = 0.8
LONGEST_SLIDE = 45.0
THINNED_FULLNESS = 0.75
SPOKE_FULLNESS = 0.97
SIDE_GAP = 8.0
# Upright names may lie this share of a line's height above each other.
UPRIGHT_PITCH = 0.9
# Spokes within a loop are spaced no further in than this share of the way to its middle.
INNERMOST = 0.6
# The estimate of the room that upright names take is rough in the bends; these rounds mend it.
WIDENING_ROUNDS = 10
WIDENING = 0.2

PADDING = 4.0
# Of the height of a line, letters take this share.
INKED_SHARE = 0.8
# A name behind its machine lies along it if it is at most this many times as long.
OVERHANG = 1.4
# No more than this many names behind machines are sorted out against each other.
MOST_BEHIND = 300
# The spots that a name tries in turn, if it finds no room right behind its machine: so many lines
# further away, and so many lines to the side. Only so many names do, or their leaders would tangle.
DISPLACEMENTS = (1, 1j, -1j, 2, 1 + 2j, 1 - 2j, 3 + 3j, 3 - 3j, 5)
MOST_DISPLACED = 12


class Boxes(NamedTuple):
    """Rectangles, with their `lengths` along their `directions` and their `heights` across."""

    middles: Points
    directions: Points
    lengths: Floats
    heights: Floats

    def meet(self, others: "Boxes") -> Flags:
        """For each of these and each of the others, whether the two overlap."""
        reaches = self._reach(others)
        return reaches & (reaches if others is self else others._reach(self)).T

    def _reach(self, others: "Boxes") -> Flags:
        """Seen from each of these, whether each of the others reaches it both along and across."""
        apart = (others.middles - self.middles[:, None]) / self.directions[:, None]
        turns = others.directions / self.directions[:, None]
        cosines, sines = np.abs(turns.real), np.abs(turns.imag)
        along = self.lengths[:, None] + others.lengths * cosines + others.heights * sines
        across = self.heights[:, None] + others.heights * cosines + others.lengths * sines
        reaches: Flags = (2 * np.abs(apart.real) < along) & (2 * np.abs(apart.imag) < across)
        return reaches


@dataclass(frozen=True, eq=False)
class LabelPlaces:
    """The names that are shown: their middles, their directions, and where their leaders end."""

    machines: Longs
    middles: Points
    directions: Points
    feet: Points

    def __getitem__(self, chosen: Any) -> "LabelPlaces":
        return LabelPlaces(*(part[chosen] for part in vars(self).values()))

    def __add__(self, other: "LabelPlaces") -> "LabelPlaces":
        both = zip(vars(self).values(), vars(other).values(), strict=True)
        return LabelPlaces(*map(np.concatenate, both))

    def boxes(self, widths: Floats, height: float) -> Boxes:
        """What the names cover, given the widths of all machines' names and the line's height."""
        heights = np.full(len(self.machines), INKED_SHARE * height)
        return Boxes(self.middles, self.directions, widths[self.machines], heights)


class File(NamedTuple):
    """The machines of one side: their `centres` as shares of the track, and their names' sizes.

    `ranking` lists them, first those whose names matter most. The first `wanted` are named even
    where they stand close together, if there is room in all.
    """

    centres: Floats
    widths: Floats
    height: float
    ranking: Longs
    wanted: int = 0


def fit_upright(track: TrackPath, offset: float, widths: Floats, height: float) -> bool:
    """Whether all names can stand upright.

    It is judged on evenly spaced machines, so that the answer is the same for every order.
    """
    return _fit_upright(track, offset, len(widths), _wide(widths), height)


def spoke_slots(track: TrackPath, offset: float, height: float) -> int:
    return int(SPOKE_FULLNESS * (track.length + math.tau * offset) / height)


def upright_slots(track: TrackPath, offset: float, widths: Floats, height: float) -> int:
    return max(int(THINNED_FULLNESS * _upright_room(track, offset, _wide(widths), height)[-1]), 1)


def place_upright(track: TrackPath, offset: float, file: File) -> LabelPlaces:
    """Level names round a loop, which touch the line at this offset."""
    centres, widths, height, ranking, wanted = file
    room = _upright_room(track, offset, _wide(widths), height)
    everywhere = np.interp(centres % 1, SAMPLES, room)
    all_fit = fit_upright(track, offset, widths, height)
    slots = len(centres) if all_fit else upright_slots(track, offset, widths, height)
    machines = _those_that_fit(everywhere / room[-1], slots, ranking, wanted)
    targets, sizes = everywhere[machines], widths[machines]
    gaps, upright = np.full(len(machines), 0.6), np.ones(len(machines), dtype=np.complex128)
    for _ in range(WIDENING_ROUNDS):
        feet = np.interp(spread(targets, gaps, room[-1]) % room[-1], room, SAMPLES)
        middles = _upright_middles(track, offset, feet, sizes, height)
        boxes = Boxes(middles, upright, sizes + SIDE_GAP / 2, UPRIGHT_PITCH * height * upright.real)
        collides = boxes.meet(boxes) & ~np.eye(len(machines), dtype=np.bool_)
        if not collides.any():
            break
        # Names can collide over the head of a short one between them.
        following = np.arange(1, len(machines) + 1) % len(machines)
        places = np.arange(len(machines))
        skipping = collides[places, following[following]]
        gaps += WIDENING * (collides[places, following] | skipping | np.roll(skipping, 1))
        gaps *= min(1.0, room[-1] / gaps.sum())
    rank = np.argsort(ranking)[machines]
    shown = ~(collides & (rank[:, None] > rank[None, :])).any(axis=1)
    return LabelPlaces(machines, middles, upright, track.points(feet, offset))[shown]


def place_spokes(track: TrackPath, offset: float, file: File, tightest: float = 0.0) -> LabelPlaces:
    """Names that point away from the track. They are spaced `tightest` beyond their feet."""
    centres, widths, height, ranking, wanted = file
    steps = np.abs(np.diff(track.points(SAMPLES, offset + tightest))) / height
    room = np.concatenate([[0.0], np.cumsum(steps)])
    targets, slots = np.interp(centres % 1, SAMPLES, room), max(int(SPOKE_FULLNESS * room[-1]), 1)
    machines = _those_that_fit(targets / room[-1], slots, ranking, wanted)
    places = spread(targets[machines], np.ones(len(machines)), room[-1])
    feet = np.interp(places % room[-1], room, SAMPLES)
    normals = track.normals(feet)
    directions = np.where(normals.real < -1e-9, -normals, normals)
    middles = track.points(feet, offset + widths[machines] / 2)
    return LabelPlaces(machines, middles, directions, track.points(feet, offset))


def place_inside(track: TrackPath, offset: float, file: File, radius: float) -> LabelPlaces:
    """Names within a loop whose bends have this `radius`, from an `offset` that is negative."""
    track, offset, widths = replace(track, outside=-track.outside), -offset, file.widths
    room = max(radius - offset, 1.0)
    places = None
    if _wide(widths) < room and fit_upright(track, offset, widths, file.height):
        places = place_upright(track, offset, file)
    if places is None or len(places.machines) < len(widths):
        places = place_spokes(track, offset, file, min(_wide(widths), INNERMOST * room))
    places = places[np.argsort(np.argsort(file.ranking)[places.machines])]
    places = places[np.abs(places.middles - places.feet) + widths[places.machines] / 2 < 2 * room]
    return places[_unobstructed(places.boxes(widths, file.height))]


def along_line(
    centres: Floats, sizes: Floats, length: float, ranking: Longs
) -> tuple[Longs, Floats]:
    """The machines whose names are shown beside a straight row, and the middles of those names."""
    machines = _those_that_fit(centres / length, int(length / sizes.mean()), ranking)
    sizes = sizes[machines]
    taken = np.cumsum(sizes) - sizes / 2
    places: Floats = taken + _rising(centres[machines] - taken).clip(0, length - sizes.sum())
    return machines, places


def spread(wanted: Floats, gaps: Floats, lap: float) -> Floats:
    """Places round a ring, near the sorted `wanted`, each at least its gap before the next."""
    count = len(wanted)
    taken = np.concatenate([[0.0], np.cumsum(np.tile(gaps, 3))[:-1]])
    # A lap on either side carries a push across the seam.
    slack = np.concatenate([wanted - lap, wanted, wanted + lap]) - taken
    places: Floats = _rising(slack) + taken
    return places[count : 2 * count]


def _rising(slack: Floats) -> Floats:
    """The mean of pushing all names forwards and pushing all backwards."""
    pushed: Floats = np.maximum.accumulate(slack) + np.minimum.accumulate(slack[::-1])[::-1]
    return pushed / 2


def _those_that_fit(shares: Floats, slots: int, ranking: Longs, wanted: int = 0) -> Longs:
    """The machines whose names are shown: all, or else the first in `ranking` of each slot."""
    if len(shares) <= slots:
        return np.argsort(shares, kind="stable")
    slot = np.minimum((shares[ranking] * slots).astype(np.int64), slots - 1)
    ranks = np.unique(slot, return_index=True)[1]
    if not 0 < wanted <= slots:
        return ranking[ranks]
    # A wanted machine whose slot is taken gets the nearest one that no wanted machine has.
    owners = np.full(slots, len(ranking))
    owners[slot[ranks]] = ranks
    for rank in np.setdiff1d(np.arange(wanted), ranks):
        distances = np.abs(shorter_way((np.arange(slots) - slot[rank]) / slots))
        owners[np.where(owners < wanted, np.inf, distances).argmin()] = rank
    machines: Longs = ranking[owners[owners < len(ranking)]]
    return machines[np.argsort(shares[machines], kind="stable")]


def _upright_middles(
    track: TrackPath, offset: float, feet: Floats, widths: Floats | float, height: float
) -> Points:
    """The middles of upright names that touch the ring from outside."""
    normals = track.normals(feet)
    aside = (3 * normals.real).clip(-1, 1) * widths / 2
    middles: Points = track.points(feet, offset) + aside + 1j * normals.imag * height / 2
    return middles


def _wide(widths: Floats) -> float:
    """The width to allow for a name, given that long names may happen to stand together."""
    return float(widths.mean() + widths.max()) / 2


@lru_cache(maxsize=8)
def _fit_upright(track: TrackPath, offset: float, count: int, width: float, height: float) -> bool:
    room = _upright_room(track, offset, width, height)
    if count > UPRIGHT_FULLNESS * room[-1]:
        return False
    even = np.arange(count) / count
    places = spread(np.interp(even, SAMPLES, room), np.ones(count), room[-1])
    slides = shorter_way(np.interp(places % room[-1], room, SAMPLES) - even)
    return bool(np.abs(slides).max() * track.length <= LONGEST_SLIDE)


@lru_cache(maxsize=8)
def _upright_room(track: TrackPath, offset: float, width: float, height: float) -> Floats:
    """How many names fit between the top and each of the `SAMPLES`."""
    steps = np.diff(_upright_middles(track, offset, SAMPLES, width, height))
    names = np.maximum(np.abs(steps.real) / (width + SIDE_GAP), np.abs(steps.imag) / height)
    return np.concatenate([[0.0], np.cumsum(names)])


class MeasuredNames:
    """The machines' names in one size of type, each cut to a greatest width."""

    def __init__(self, names: list[str], pixels: int, widest: float) -> None:
        self.font = strokes.font(pixels)
        metrics = QFontMetricsF(self.font)
        self.texts = [strokes.shortened(name, metrics, widest) for name in names]
        self.widths = np.array([metrics.horizontalAdvance(text) for text in self.texts])
        self.height = 1.2 * pixels
        self._drop = strokes.baseline_drop(metrics)
        self._stamps: dict[tuple[int, str, float], tuple[QPointF, QImage]] = {}

    def write(self, painter: QPainter, machine: int, ink: str) -> None:
        """Write a name centred on the painter's origin. The painter must already have `font`."""
        painter.setPen(strokes.colour(ink))
        painter.drawText(QPointF(-self.widths[machine] / 2, self._drop), self.texts[machine])

    def stamp(self, painter: QPainter, machine: int, ink: str, pixel_ratio: float) -> None:
        """Paint a name from a kept image, which is less sharp but far faster at an angle."""
        key = machine, ink, pixel_ratio
        if key not in self._stamps:
            width, height = math.ceil(self.widths[machine]) + 2, math.ceil(self.height) + 4
            size = math.ceil(width * pixel_ratio), math.ceil(height * pixel_ratio)
            image = QImage(*size, QImage.Format.Format_ARGB32_Premultiplied)
            image.setDevicePixelRatio(pixel_ratio)
            image.fill(Qt.GlobalColor.transparent)
            with QPainter(image) as writer:
                writer.setFont(self.font)
                writer.translate(width / 2, height / 2)
                self.write(writer, machine, ink)
            self._stamps[key] = QPointF(-width / 2, -height / 2), image
        painter.drawImage(*self._stamps[key])


def place_on_floor(prints: Footprints, names: MeasuredNames, ranking: Longs) -> LabelPlaces:
    """Places for names on a floor: on their machines if they fit, and else behind them.

    In the order of `ranking`, each name takes the first of its spots that is free: right behind its
    machine, there but turned by a quarter, and further off. The last resort is to cover a machine.
    """
    widths, height, back = names.widths + PADDING, names.height, prints.backwards
    along = (widths <= prints.lengths) & (height <= prints.depths + 2)
    across = (widths <= prints.depths) & (height <= prints.lengths + 2)
    is_flat = np.abs(back.imag) > np.abs(back.real)
    is_on = along | across
    is_short = widths <= OVERHANG * prints.lengths
    lengthwise = np.where(is_on, along & (is_flat | ~across), is_short)

    def placed(machines: Longs, is_turned: bool = False, displacement: complex = 0) -> LabelPlaces:
        lies_along = lengthwise ^ is_turned
        directions = np.where(lies_along, 1j * back, back)
        is_upside_down = directions.real - 1e-6 * directions.imag < 0
        directions = np.where(is_upside_down, -directions, directions)
        feet = prints.middles + back * ((prints.depths + PADDING) / 2 + height * displacement)
        behind = feet + back * np.where(lies_along, height, widths) / 2
        middles = np.where(is_on, prints.middles, behind)
        return LabelPlaces(np.arange(len(back)), middles, directions, feet)[machines]

    shown, waiting = placed(np.flatnonzero(is_on)), ranking[~is_on[ranking]][:MOST_BEHIND]
    spots: list[tuple[complex, bool]] = [(0, True)]
    if len(back) <= MOST_BEHIND:
        spots[:0] = [(displacement, False) for displacement in (0, *DISPLACEMENTS)]
    machines = Boxes(prints.middles, back, prints.depths, prints.lengths)
    for (displacement, may_cover), is_turned in product(spots, (False, True)):
        if not len(waiting) or (displacement and len(waiting) > MOST_DISPLACED):
            continue
        tried = placed(waiting, is_turned, displacement)
        boxes = tried.boxes(widths, height)
        is_taken = boxes.meet(shown[-2 * MOST_BEHIND :].boxes(widths, height)).any(axis=1)
        if not may_cover:
            is_taken |= boxes.meet(machines).any(axis=1)
        tried = tried[~is_taken]
        shown += tried[_unobstructed(tried.boxes(widths, height))]
        waiting = waiting[~np.isin(waiting, shown.machines)]
    return shown


def _unobstructed(boxes: Boxes) -> Flags:
    """Which names can be shown. Of two that collide, the earlier one stays."""
    meets = boxes.meet(boxes)
    is_shown = np.ones(len(meets), dtype=bool)
    for rank in np.flatnonzero(meets.sum(axis=1) > 1).tolist():
        is_shown[rank] = not (meets[rank, :rank] & is_shown[:rank]).any()
    return is_shown
