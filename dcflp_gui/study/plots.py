"""The lines of a study's plots: the time to a proof, and the gap against time."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from dcflp_gui.study.results import Setup, StudyRow
from dcflp_gui.study.study import BestKnown
from solvers import Status
from solvers.result import relative_gap

# Logarithmic axes have no zero, so anything smaller is drawn here.
SHORTEST_SECONDS = 0.001
SMALLEST_GAP_PERCENT = 0.001
GAP_SAMPLES = 200


class PlotLine(NamedTuple):
    """A line of steps, in which each value holds from its time until the next."""

    variant: str
    setup: Setup
    runs: int
    seconds: list[float]
    values: list[float]


def proof_curves(rows: Sequence[StudyRow]) -> Iterator[PlotLine]:
    """The percentage of runs that had ended with a proof."""
    for (variant, setup), runs in _grouped([row for row in rows if not row.key.setup.is_heuristic]):
        proofs = sorted(
            max(row.seconds, SHORTEST_SECONDS) for row in runs if row.status == Status.OPTIMAL
        )
        end = max(SHORTEST_SECONDS, *(row.seconds for row in runs))
        counts = [0, *range(1, len(proofs) + 1), len(proofs)]
        shares = [100 * count / len(runs) for count in counts]
        yield PlotLine(variant, setup, len(runs), [SHORTEST_SECONDS, *proofs, end], shares)


def gap_curves(rows: Sequence[StudyRow], best_known: BestKnown) -> Iterator[PlotLine]:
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
        yield PlotLine(variant, setup, len(runs), times, shown)


def _gap_at(row: StudyRow, seconds: float, best_known: BestKnown) -> float:
    """A run's gap at this time. It is 1 until the run has a layout and a bound."""
    passed = bisect_right(row.trace, seconds, key=lambda moment: moment.seconds)
    if not passed:
        return 1.0
    _, cost, bound = row.trace[passed - 1]
    if row.key.setup.is_heuristic:
        bound = best_known[row.key.identity].bound.value
    gap = relative_gap(cost, bound)
    return 1.0 if gap is None else gap


def _grouped(rows: Sequence[StudyRow]) -> list[tuple[tuple[str, Setup], list[StudyRow]]]:
    groups: dict[tuple[str, Setup], list[StudyRow]] = defaultdict(list)
    for row in rows:
        if not row.failed:
            groups[row.collection, row.key.setup].append(row)
    return sorted(groups.items())


def curves_by_plot(rows: Sequence[StudyRow], best_known: BestKnown) -> dict[str, list[PlotLine]]:
    """The lines of the plots `proof` and `gap`, as far as those have something to show."""
    plots = {"proof": list(proof_curves(rows)), "gap": list(gap_curves(rows, best_known))}
    return {name: lines for name, lines in plots.items() if lines}
