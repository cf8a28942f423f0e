"""A study's plots as PNG files: the time to a proof, and the gap against time, by variant."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter

from dcflp_gui.drawing.palette import LIGHT
from dcflp_gui.drawing.plots.axes import Axes, Scale, line_pen, write
from dcflp_gui.project.wording import counted
from dcflp_gui.reports.pictures import ensure_application
from dcflp_gui.study.results import Setup, StudyRow
from dcflp_gui.study.study import BestKnown
from solvers import Status
from solvers.result import relative_gap
from solvers.runtime.atomic import atomic_write

# In pixels.
PANEL_WIDTH, PANEL_HEIGHT = 900, 360
LEGEND_WIDTH, LEGEND_LINE = 250, 24
# Beside the ends of a logarithmic axis, in powers of ten.
MARGIN = 0.15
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


def draw_plots(rows: Sequence[StudyRow], best_known: BestKnown, results: Path) -> list[Path]:
    """Write the plots that have something to show beside the results file, and return them."""
    ensure_application()
    setups, written = sorted({row.key.setup for row in rows}), []
    plots = {"proof": list(proof_curves(rows)), "gap": list(gap_curves(rows, best_known))}
    for name, lines in plots.items():
        if not lines:
            continue
        written.append(results.with_name(f"{results.stem}-{name}.png"))
        with atomic_write(written[-1]) as temporary:
            if not _picture(lines, setups, shows_gap=name == "gap").save(str(temporary)):
                raise OSError("the picture was not saved")
    return written


def _picture(lines: Sequence[PlotLine], setups: list[Setup], *, shows_gap: bool) -> QImage:
    variants = list(dict.fromkeys(line.variant for line in lines))
    height = max(PANEL_HEIGHT, LEGEND_LINE * (len(setups) + 2))
    image = QImage(PANEL_WIDTH, height * len(variants), QImage.Format.Format_RGB32)
    image.fill(QColor(LIGHT.paper))
    longest = max(1.0, *(line.seconds[-1] for line in lines))
    across = _logarithmic("Time (s)", SHORTEST_SECONDS, longest)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for rank, variant in enumerate(variants):
            up = Scale(f"Runs that have ended with a proof (%): {variant}", -3, 103)
            if shows_gap:
                title = f"Mean gap (%): {variant}. Dashed lines go by the best known bound"
                up = _logarithmic(title, SMALLEST_GAP_PERCENT, 100)
            axes = Axes(QRectF(0, rank * height, PANEL_WIDTH - LEGEND_WIDTH, height), across, up)
            axes.draw(painter, LIGHT)
            own = [line for line in lines if line.variant == variant]
            for place, line in enumerate(own):
                ink = LIGHT.series[setups.index(line.setup) % len(LIGHT.series)]
                key = axes.frame.topRight() + QPointF(20, (place + 0.5) * LEGEND_LINE)
                values = list(map(math.log10, line.values)) if shows_gap else line.values
                _draw_line(painter, axes, line._replace(values=values), ink, key)
    return image


def _draw_line(painter: QPainter, axes: Axes, line: PlotLine, ink: str, key: QPointF) -> None:
    """Paint the line, and its entry in the legend at the pixel `key`."""
    style = Qt.PenStyle.DashLine if line.setup.is_heuristic else Qt.PenStyle.SolidLine
    moments = list(map(math.log10, line.seconds))
    axes.draw_steps(painter, [*moments, moments[-1]], line.values, ink, style)
    painter.setPen(line_pen(ink, style))
    painter.drawLine(key, key + QPointF(24, 0))
    write(painter, f"{line.setup} ({counted(line.runs, 'run')})", LIGHT.ink, key + QPointF(30, 0))


def _logarithmic(title: str, smallest: float, largest: float) -> Scale:
    """An axis of powers of ten. What is smaller than its first is drawn there too."""
    low, high = round(math.log10(smallest)), math.log10(largest)
    ticks = [(float(power), f"{10.0**power:g}") for power in range(low + 1, math.floor(high) + 1)]
    return Scale(title, low - MARGIN, high + MARGIN, ticks=[(low, f"≤{smallest:g}"), *ticks])
