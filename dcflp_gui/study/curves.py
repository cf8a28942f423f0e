"""The points of a study's two plots: time to proof, and gap against time."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from dcflp_gui.study.checks import BestKnown
from dcflp_gui.study.rows import Row, Setup
from solvers import Status
from solvers.result import relative_gap

# Logarithmic axes have no zero, so anything smaller is drawn here.
SHORTEST_SECONDS = 0.001
SMALLEST_GAP_PERCENT = 0.001
GAP_SAMPLES = 200


class Curve(NamedTuple):
    """Each value holds from its time until the next."""

    variant: str
    setup: Setup
    runs: int
    seconds: list[float]
    values: list[float]


def proof_curves(rows: Sequence[Row]) -> Iterator[Curve]:
    """The percentage of runs that had ended with a proof."""
    for (variant, setup), runs in _grouped([row for row in rows if not row.key.setup.is_heuristic]):
        proofs = sorted(
            max(row.seconds, SHORTEST_SECONDS) for row in runs if row.status == Status.OPTIMAL
        )
        end = max(SHORTEST_SECONDS, *(row.seconds for row in runs))
        counts = [0, *range(1, len(proofs) + 1), len(proofs)]
        shares = [100 * count / len(runs) for count in counts]
        yield Curve(variant, setup, len(runs), [SHORTEST_SECONDS, *proofs, end], shares)


def gap_curves(rows: Sequence[Row], best_known: BestKnown) -> Iterator[Curve]:
    """The mean gap in percent. A heuristic is held against the best known bound, if any."""
    measurable = [
        row
        for row in rows
        if row.trace
        and (not row.key.setup.is_heuristic or best_known[row.key.identity].bound.value >= 0)
    ]
    for (variant, setup), runs in _grouped(measurable):
        end = max(SHORTEST_SECONDS, *(row.seconds for row in runs))
        times = np.geomspace(SHORTEST_SECONDS, end, GAP_SAMPLES).tolist()
        gaps = [100 * fmean(_gap_at(row, time, best_known) for row in runs) for time in times]
        shown = [max(gap, SMALLEST_GAP_PERCENT) for gap in gaps]
        yield Curve(variant, setup, len(runs), times, shown)


def _gap_at(row: Row, seconds: float, best_known: BestKnown) -> float:
    """Until there is a layout and a bound, all that is known is that no cost is below zero."""
    passed = bisect_right(row.trace, seconds, key=lambda moment: moment.seconds)
    if not passed:
        return 1.0
    _, cost, bound = row.trace[passed - 1]
    if row.key.setup.is_heuristic:
        bound = best_known[row.key.identity].bound.value
    gap = relative_gap(cost, bound)
    return 1.0 if gap is None else gap


def _grouped(rows: Sequence[Row]) -> list[tuple[tuple[str, Setup], list[Row]]]:
    groups: dict[tuple[str, Setup], list[Row]] = defaultdict(list)
    for row in rows:
        if not row.failed:
            groups[row.collection, row.key.setup].append(row)
    return sorted(groups.items())
