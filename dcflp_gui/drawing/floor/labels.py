"""Places for the names of machines on a floor: on the machine if there is room, or behind it."""

import numpy as np

from dcflp_gui.drawing.label_places import LabelPlaces
from dcflp_gui.drawing.names import Names
from dcflp_gui.project.floor.footprints import Footprints
from solvers.model.numbers import Longs

PADDING = 4.0
# A name behind its machine lies along it if it is at most this many times as long.
OVERHANG = 1.4
# No more than this many names behind machines are sorted out against each other.
MOST_BEHIND = 300


def place_names(prints: Footprints, names: Names, ranking: Longs) -> LabelPlaces:
    """`prints` are in pixels. Of two names that collide, the earlier one in `ranking` stays."""
    widths, height, back = names.widths + PADDING, names.height, prints.backwards
    along = (widths <= prints.lengths) & (height <= prints.depths + 2)
    across = (widths <= prints.depths) & (height <= prints.lengths + 2)
    is_flat = np.abs(back.imag) > np.abs(back.real)
    is_on = along | across
    is_short = widths <= OVERHANG * prints.lengths
    lengthwise = np.where(is_on, along & (is_flat | ~across), is_short)
    directions = np.where(lengthwise, 1j * back, back)
    is_upside_down = directions.real - 1e-6 * directions.imag < 0
    directions = np.where(is_upside_down, -directions, directions)
    reach = (prints.depths + np.where(lengthwise, height, widths) + PADDING) / 2
    middles = prints.middles + back * reach * ~is_on
    ranking = ranking[np.sort(np.unique(ranking, return_index=True)[1])]
    behind = ranking[~is_on[ranking]][:MOST_BEHIND]
    # Seen from each name, how far the others are and how far they reach, along it and across.
    apart = (middles[behind] - middles[behind, None]) / directions[behind, None]
    turns = directions[behind] / directions[behind, None]
    cosines, sines, own = np.abs(turns.real), np.abs(turns.imag), widths[behind]
    meets = 2 * np.abs(apart.real) < own[:, None] + own * cosines + height * sines
    meets &= 2 * np.abs(apart.imag) < 0.8 * height * (1 + cosines) + own * sines
    meets &= meets.T
    is_shown = np.ones(len(behind), dtype=bool)
    for rank in np.flatnonzero(meets.sum(axis=1) > 1).tolist():
        is_shown[rank] = not (meets[rank, :rank] & is_shown[:rank]).any()
    machines = np.concatenate([np.flatnonzero(is_on), behind[is_shown]])
    return LabelPlaces(machines, middles[machines], directions[machines], np.zeros(len(machines)))
