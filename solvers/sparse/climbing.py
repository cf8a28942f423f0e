"""Raising the bound of a packing of cycles, round by round."""

import math
from collections.abc import Callable, Iterator

from solvers.numbers import EPSILON
from solvers.sparse.graph import CyclePacking
from solvers.sparse.projections import proximal_steps, safe_bound
from solvers.sparse.separation import add_short_cycles, forget_idle_cycles

# A round looks for cycles from some machines, makes some steps, and ends with a bound. From a cold
# start it looks from all machines. Neither part goes through more darts than `ROUND_WORK`.
WARM_SOURCES, STEPS_A_ROUND, ROUND_WORK = 16, 40, 6_000_000
# Rounds, at the recent rate, within which a bound must promise to pass the cutoff.
WARM_PATIENCE, COLD_PATIENCE = 3.0, 20.0
# A gap far below this, in mean weights of an arc, is most likely unfinished convergence.
SMALL_GAP, MOST_PATIENCE = 0.1, 100.0
# Added to each dart's length in the search for cycles. It hides those that are nearly long enough,
# so it falls with the gap.
TOLL, TOLL_A_GAP = 1e-3, 1e-2


def climb(
    packing: CyclePacking, cutoff: Callable[[], float], *, is_cold: bool, along: bool = False
) -> Iterator[float]:
    """The bound of each round, until one passes the cutoff or they stall.

    With `along`, no cycle goes against an arc.
    """
    size = len(packing.starts) - 1
    sources = min(ROUND_WORK // (len(packing.leaving) + 1) + 1, size if is_cold else WARM_SOURCES)
    least_patience = COLD_PATIENCE * size / sources if is_cold else WARM_PATIENCE
    best, rate, rounds, gap = -math.inf, 0.0, 0, math.inf
    while True:
        work = int(packing.cycle_starts[packing.cycle_count[0]]) + len(packing.values) + 1
        steps = min(STEPS_A_ROUND, ROUND_WORK // work + 1)
        proximal_steps(packing, steps // 3)
        forget_idle_cycles(packing)
        add_short_cycles(packing, sources, min(TOLL, TOLL_A_GAP * (gap + EPSILON)), along)
        proximal_steps(packing, steps - steps // 3)
        yield (bound := safe_bound(packing))
        rate = (rate + max(bound - best, 0.0)) / 2 if rounds else 0.0
        best, rounds = max(best, bound), rounds + 1
        if (gap := cutoff() - best) < 0:
            return
        patience = max(least_patience, min(SMALL_GAP / (gap + EPSILON), MOST_PATIENCE))
        if rounds >= patience and rate * patience <= gap:
            return
