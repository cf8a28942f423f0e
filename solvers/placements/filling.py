"""Which lengths of track some of the machines can fill exactly."""

import numpy as np

from solvers.arrays import Floats

# Sums of lengths are listed in thousandths, on a track of at most this many of those.
GRAIN, MOST_GRAINS = 1e-3, 20_000_000


def nearest_fillings(lengths: Floats, widths: Floats) -> list[tuple[float, float]] | None:
    """For each width, the sums of some of the lengths next below and above it, or equal to it.

    Where no sum is above, that is infinite. None if the lengths are too fine to be listed.
    """
    grains = lengths / GRAIN
    if grains.sum() > MOST_GRAINS or np.abs(grains - np.rint(grains)).max() > 1e-9:
        return None
    wholes = np.rint(grains).astype(np.int64)
    unit = int(np.gcd.reduce(wholes))
    if not unit:
        return None
    sums = 1  # Bit k is set if some of the machines are k units long together.
    for length in (wholes // unit).tolist():
        sums |= sums << length
    fillings = []
    for width in (widths / GRAIN / unit).tolist():
        wanted = min(int(width + 1e-6), sums.bit_length())
        below, rest = (sums & ((2 << wanted) - 1)).bit_length() - 1, sums >> wanted + 1
        above = wanted + (rest & -rest).bit_length() if rest else np.inf
        fillings.append((below * unit * GRAIN, above * unit * GRAIN))
    return fillings
