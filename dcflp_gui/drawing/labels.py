"""The machines' names in a picture: measuring them, and placing them so that no two collide.

Names stand upright while there is room, and point outwards like spokes when there is not. They
slide along the track to make room for each other. If they are too many, some are left out.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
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


class Boxes(NamedTuple):
    """Rectangles, with their `lengths` along their `directions` and their `heights` across."""

    middles: Points
    directions: Points
    lengths: Floats
    heights: Floats

    def meet(self, others: "Boxes") -> Flags:
        """For each of these and each of the others, whether the two overlap."""
        return self.reach(others) & others.reach(self).T

    def reach(self, others: "Boxes") -> Flags:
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
    """The names that are shown: their middles, their directions, and where each meets the ring."""

    machines: Longs
    middles: Points
    directions: Points
    feet: Floats

    def __getitem__(self, chosen: Any) -> "LabelPlaces":
        return LabelPlaces(*(part[chosen] for part in vars(self).values()))

    def __add__(self, other: "LabelPlaces") -> "LabelPlaces":
        both = zip(vars(self).values(), vars(other).values(), strict=True)
        return LabelPlaces(*map(np.concatenate, both))

    def boxes(self, widths: Floats, height: float) -> Boxes:
        """What the names cover, given the widths of all machines' names and the line's height."""
        heights = np.full(len(self.machines), INKED_SHARE * height)
        return Boxes(self.middles, self.directions, widths[self.machines], heights)


def fit_upright(track: TrackPath, offset: float, widths: Floats, height: float) -> bool:
    """Whether all names can stand upright.

    It is judged on evenly spaced machines, so that the answer is the same for every order.
    """
    return _fit_upright(track, offset, len(widths), _wide(widths), height)


def spoke_slots(track: TrackPath, offset: float, height: float) -> int:
    return int(SPOKE_FULLNESS * (track.length + math.tau * offset) / height)


def upright_slots(track: TrackPath, offset: float, widths: Floats, height: float) -> int:
    return max(int(THINNED_FULLNESS * _upright_room(track, offset, _wide(widths), height)[-1]), 1)


def place_upright(
    track: TrackPath,
    offset: float,
    centres: Floats,
    widths: Floats,
    height: float,
    ranking: Longs,
    wanted: int = 0,
) -> LabelPlaces:
    """`ranking` lists the machines, first those whose names matter most.

    The first `wanted` are named even where they stand close together, if there is room in all.
    """
    room = _upright_room(track, offset, _wide(widths), height)
    everywhere = np.interp(centres % 1, SAMPLES, room)
    all_fit = fit_upright(track, offset, widths, height)
    slots = len(centres) if all_fit else upright_slots(track, offset, widths, height)
    machines = _those_that_fit(everywhere / room[-1], slots, ranking, wanted)
    targets, sizes = everywhere[machines], widths[machines]
    gaps = np.full(len(machines), 0.6)
    for _ in range(WIDENING_ROUNDS):
        feet = np.interp(spread(targets, gaps, room[-1]) % room[-1], room, SAMPLES)
        middles = _upright_middles(track, offset, feet, sizes, height)
        collides = _collisions(middles, sizes, height)
        if not collides.any():
            break
        # Names can collide over the head of a short one between them.
        following = np.arange(1, len(machines) + 1) % len(machines)
        places = np.arange(len(machines))
        skipping = collides[places, following[following]]
        gaps += WIDENING * (collides[places, following] | skipping | np.roll(skipping, 1))
        gaps *= min(1.0, room[-1] / gaps.sum())
    rank = np.unique(ranking, return_index=True)[1][machines]
    shown = ~(collides & (rank[:, None] > rank[None, :])).any(axis=1)
    upright = np.ones(int(shown.sum()), dtype=np.complex128)
    return LabelPlaces(machines[shown], middles[shown], upright, feet[shown])


def place_spokes(
    track: TrackPath,
    offset: float,
    centres: Floats,
    widths: Floats,
    height: float,
    ranking: Longs,
    wanted: int = 0,
    tightest: float = 0.0,
) -> LabelPlaces:
    """Names that point away from the track. They are spaced `tightest` beyond their feet."""
    steps = np.abs(np.diff(track.points(SAMPLES, offset + tightest))) / height
    room = np.concatenate([[0.0], np.cumsum(steps)])
    targets, slots = np.interp(centres % 1, SAMPLES, room), max(int(SPOKE_FULLNESS * room[-1]), 1)
    machines = _those_that_fit(targets / room[-1], slots, ranking, wanted)
    places = spread(targets[machines], np.ones(len(machines)), room[-1])
    feet = np.interp(places % room[-1], room, SAMPLES)
    normals = track.normals(feet)
    directions = np.where(normals.real < -1e-9, -normals, normals)
    middles = track.points(feet, offset + widths[machines] / 2)
    return LabelPlaces(machines, middles, directions, feet)


def place_inside(
    track: TrackPath,
    offset: float,
    centres: Floats,
    widths: Floats,
    height: float,
    ranking: Longs,
    wanted: int,
    radius: float,
) -> LabelPlaces:
    """Names within a loop whose bends have this `radius`, from an `offset` that is negative."""
    track, offset = replace(track, outside=-track.outside), -offset
    room = max(radius - offset, 1.0)
    places = None
    if _wide(widths) < room and fit_upright(track, offset, widths, height):
        places = place_upright(track, offset, centres, widths, height, ranking, wanted)
    if places is None or len(places.machines) < len(centres):
        tightest = min(_wide(widths), INNERMOST * room)
        places = place_spokes(track, offset, centres, widths, height, ranking, wanted, tightest)
    places = places[np.argsort(np.unique(ranking, return_index=True)[1][places.machines])]
    own = widths[places.machines]
    stays_within = np.abs(places.middles - track.points(places.feet, offset)) + own / 2 < 2 * room
    places = places[stays_within]
    return places[_unobstructed(places, widths, height)]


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


def _collisions(middles: Points, widths: Floats, height: float) -> np.ndarray:
    apart = middles[:, None] - middles[None, :]
    beside = np.abs(apart.real) >= (widths[:, None] + widths[None, :]) / 2 + SIDE_GAP / 2
    collides: np.ndarray = ~beside & (np.abs(apart.imag) < 0.9 * height)
    np.fill_diagonal(collides, False)
    return collides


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


def place_names(prints: Footprints, names: MeasuredNames, ranking: Longs) -> LabelPlaces:
    """Places for names on a floor: on their machines if they fit, and else behind them.

    One that would cover a machine is turned by a quarter if that helps. Of two names that collide,
    the later one in `ranking` is turned, or else left out.
    """
    widths, height, back = names.widths + PADDING, names.height, prints.backwards
    along = (widths <= prints.lengths) & (height <= prints.depths + 2)
    across = (widths <= prints.depths) & (height <= prints.lengths + 2)
    is_flat = np.abs(back.imag) > np.abs(back.real)
    is_on = along | across
    is_short = widths <= OVERHANG * prints.lengths
    lengthwise = np.where(is_on, along & (is_flat | ~across), is_short)
    ranking = ranking[np.sort(np.unique(ranking, return_index=True)[1])]

    def placed(machines: Longs, lengthwise: Flags) -> LabelPlaces:
        directions = np.where(lengthwise, 1j * back, back)
        is_upside_down = directions.real - 1e-6 * directions.imag < 0
        directions = np.where(is_upside_down, -directions, directions)
        reach = (prints.depths + np.where(lengthwise, height, widths) + PADDING) / 2
        middles = np.where(is_on, prints.middles, prints.middles + back * reach)
        return LabelPlaces(np.arange(len(back)), middles, directions, np.zeros(len(back)))[machines]

    on, others = placed(np.flatnonzero(is_on), lengthwise), ranking[~is_on[ranking]][:MOST_BEHIND]
    if len(back) <= MOST_BEHIND:
        machines = Boxes(prints.middles, back, prints.depths, prints.lengths)
        covers, turned_covers = (
            placed(others, way).boxes(names.widths, height).meet(machines).any(axis=1)
            for way in (lengthwise, ~lengthwise)
        )
        lengthwise[others] ^= covers & ~turned_covers
    fixed = on[:MOST_BEHIND]

    def clear(behind: LabelPlaces) -> Flags:
        return _unobstructed(fixed + behind, widths, height)[len(fixed.machines) :]

    behind = placed(others, lengthwise)
    is_shown = clear(behind)
    if not is_shown.all():
        behind = behind[is_shown] + placed(behind.machines[~is_shown], ~lengthwise)
        behind = behind[clear(behind)]
    return on + behind


def _unobstructed(places: LabelPlaces, widths: Floats, height: float) -> Flags:
    """Which names can be shown. Of two that collide, the earlier one stays."""
    boxes = places.boxes(widths, height)
    meets = boxes.reach(boxes)
    meets &= meets.T
    is_shown = np.ones(len(meets), dtype=bool)
    for rank in np.flatnonzero(meets.sum(axis=1) > 1).tolist():
        is_shown[rank] = not (meets[rank, :rank] & is_shown[:rank]).any()
    return is_shown
