"""Places for names round a track, such that no two collide.

Names stand upright while there is room, and point outwards like spokes when there is not. They
slide along the track to make room for each other. If even spokes are too many, some are left out.
"""

from dataclasses import dataclass

import numpy as np

from dcflp_gui.drawing.geometry import shorter_way
from dcflp_gui.drawing.track import Points, Track
from solvers.arrays import Floats, Longs

SAMPLES = np.linspace(0, 1, 721)
# Beyond these, it gets hard to tell which upright name goes with which machine.
UPRIGHT_FULLNESS = 0.8
LONGEST_SLIDE = 45.0
SPOKE_FULLNESS = 0.97
SIDE_GAP = 8.0
# The estimate of the room that upright names take is rough in the bends; these rounds mend it.
WIDENING_ROUNDS = 10
WIDENING = 0.2


@dataclass(frozen=True, eq=False)
class LabelPlaces:
    """The names that are shown: their middles, their directions, and where each meets the ring."""

    machines: Longs
    middles: Points
    directions: Points
    feet: Floats


def fit_upright(track: Track, offset: float, widths: Floats, height: float) -> bool:
    """Judged on evenly spaced machines, so that the answer is the same for every order."""
    room = _upright_room(track, offset, widths, height)
    if len(widths) > UPRIGHT_FULLNESS * room[-1]:
        return False
    even = np.arange(len(widths)) / len(widths)
    places = spread(np.interp(even, SAMPLES, room), np.ones(len(widths)), room[-1])
    slides = shorter_way(np.interp(places % room[-1], room, SAMPLES) - even)
    return bool(np.abs(slides).max() * track.length <= LONGEST_SLIDE)


def place_upright(
    track: Track, offset: float, centres: Floats, widths: Floats, height: float
) -> LabelPlaces:
    room = _upright_room(track, offset, widths, height)
    machines = np.argsort(centres % 1, kind="stable")
    wanted, sizes = np.interp(centres[machines] % 1, SAMPLES, room), widths[machines]
    gaps = np.full(len(machines), 0.6)
    for _ in range(WIDENING_ROUNDS):
        feet = np.interp(spread(wanted, gaps, room[-1]) % room[-1], room, SAMPLES)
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
    shown = ~np.tril(collides).any(axis=1)
    upright = np.ones(int(shown.sum()), dtype=np.complex128)
    return LabelPlaces(machines[shown], middles[shown], upright, feet[shown])


def place_spokes(
    track: Track, offset: float, centres: Floats, widths: Floats, height: float, ranking: Longs
) -> LabelPlaces:
    """`ranking` lists the machines, first those whose names matter most."""
    steps = np.abs(np.diff(track.points(SAMPLES, offset))) / height
    room = np.concatenate([[0.0], np.cumsum(steps)])
    wanted = np.interp(centres % 1, SAMPLES, room)
    if len(centres) <= SPOKE_FULLNESS * room[-1]:
        machines = np.argsort(wanted, kind="stable")
    else:
        # One name for each slot of the ring, so that none slides by more than its own height.
        slots = int(SPOKE_FULLNESS * room[-1])
        slot = np.minimum((wanted[ranking] / room[-1] * slots).astype(np.int64), slots - 1)
        machines = ranking[np.unique(slot, return_index=True)[1]]
    places = spread(wanted[machines], np.ones(len(machines)), room[-1])
    feet = np.interp(places % room[-1], room, SAMPLES)
    normals = track.normals(feet)
    directions = np.where(normals.real < -1e-9, -normals, normals)
    middles = track.points(feet, offset + widths[machines] / 2)
    return LabelPlaces(machines, middles, directions, feet)


def spread(wanted: Floats, gaps: Floats, lap: float) -> Floats:
    """Places round a ring, near the sorted `wanted`, each at least its gap before the next.

    This is the mean of pushing all forwards and pushing all backwards. A lap on either side
    carries a push across the seam.
    """
    count = len(wanted)
    taken = np.concatenate([[0.0], np.cumsum(np.tile(gaps, 3))[:-1]])
    slack = np.concatenate([wanted - lap, wanted, wanted + lap]) - taken
    pushed = np.maximum.accumulate(slack) + np.minimum.accumulate(slack[::-1])[::-1]
    places: Floats = (pushed / 2 + taken)[count : 2 * count]
    return places


def _upright_middles(
    track: Track, offset: float, feet: Floats, widths: Floats | float, height: float
) -> Points:
    """Each name touches the ring from outside: by its side, or at top and bottom by its middle."""
    normals = track.normals(feet)
    aside = (3 * normals.real).clip(-1, 1) * widths / 2
    middles: Points = track.points(feet, offset) + aside + 1j * normals.imag * height / 2
    return middles


def _upright_room(track: Track, offset: float, widths: Floats, height: float) -> Floats:
    """How many names fit between the top and each of the `SAMPLES`."""
    width = float(widths.mean() + widths.max()) / 2
    steps = np.diff(_upright_middles(track, offset, SAMPLES, width, height))
    names = np.maximum(np.abs(steps.real) / (width + SIDE_GAP), np.abs(steps.imag) / height)
    return np.concatenate([[0.0], np.cumsum(names)])


def _collisions(middles: Points, widths: Floats, height: float) -> np.ndarray:
    apart = middles[:, None] - middles[None, :]
    beside = np.abs(apart.real) >= (widths[:, None] + widths[None, :]) / 2 + SIDE_GAP / 2
    collides: np.ndarray = ~beside & (np.abs(apart.imag) < 0.9 * height)
    np.fill_diagonal(collides, False)
    return collides
