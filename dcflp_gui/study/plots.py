"""Drawing a study's plots into PNG files, with one panel for each variant."""

import math
import os
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from dcflp_gui.study.results import Setup, StudyRow
from dcflp_gui.study.study import BestKnown
from dcflp_gui.system.qt import windowless_variables
from solvers import Status
from solvers.result import relative_gap
from solvers.runtime.atomic import atomic_write

# Logarithmic axes have no zero, so anything smaller is drawn here.
SHORTEST_SECONDS = 0.001
SMALLEST_GAP_PERCENT = 0.001
GAP_SAMPLES = 200

PANEL_WIDTH, PANEL_HEIGHT = 900, 360
LEGEND_WIDTH, LEGEND_LINE = 250, 24
INK = "#222222"
# Okabe and Ito's colours, which stay apart for the colour-blind, and three more.
COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"),
    *("#000000", "#882255", "#999933", "#888888"),
)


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
    if QApplication.instance() is None:
        os.environ.update(windowless_variables())
        pg.mkQApp()
    setups = sorted({row.key.setup for row in rows})
    written = []
    for name, curves, shows_gap in (
        ("proof", list(proof_curves(rows)), False),
        ("gap", list(gap_curves(rows, best_known)), True),
    ):
        if curves:
            written.append(results.with_name(f"{results.stem}-{name}.png"))
            _draw(curves, setups, shows_gap, written[-1])
    return written


def _draw(curves: Sequence[PlotLine], setups: list[Setup], shows_gap: bool, path: Path) -> None:
    sheet = pg.GraphicsLayoutWidget()
    sheet.setBackground("white")
    variants = list(dict.fromkeys(curve.variant for curve in curves))
    longest = max(1.0, *(curve.seconds[-1] for curve in curves))
    for line, variant in enumerate(variants):
        plot = sheet.addPlot(row=line, col=0)
        _label_axes(plot, variant, longest, shows_gap)
        margin = sheet.addViewBox(row=line, col=1)
        margin.setFixedWidth(LEGEND_WIDTH)
        legend = pg.LegendItem(offset=(5, 25), labelTextColor=INK)
        legend.setParentItem(margin)
        for curve in curves:
            if curve.variant == variant:
                style = Qt.PenStyle.DashLine if curve.setup.is_heuristic else Qt.PenStyle.SolidLine
                colour = COLOURS[setups.index(curve.setup) % len(COLOURS)]
                item = plot.plot(
                    [time for time in curve.seconds for _ in range(2)][1:],
                    [value for value in curve.values for _ in range(2)][:-1],
                    pen=pg.mkPen(colour, width=2, style=style),
                    antialias=True,
                )
                legend.addItem(item, escape(f"{curve.setup} ({curve.runs} runs)"))
    height = max(PANEL_HEIGHT, LEGEND_LINE * (len(setups) + 2))
    sheet.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    sheet.resize(PANEL_WIDTH, height * len(variants))
    sheet.show()
    QApplication.processEvents()
    with atomic_write(path) as temporary:
        if not sheet.grab().save(str(temporary)):
            raise OSError("the picture was not saved")
    sheet.close()


def _label_axes(plot: Any, variant: str, longest: float, shows_gap: bool) -> None:
    title = "Gap against time" if shows_gap else "Time to proof"
    hint = " (dashed: to the best known bound)" if shows_gap else ""
    plot.setTitle(escape(f"{title}: {variant}{hint}"), color=INK)
    plot.setLogMode(x=True, y=shows_gap)
    plot.showGrid(x=True, y=True, alpha=0.15)
    plot.hideButtons()
    for side, label in (
        ("bottom", "seconds"),
        ("left", "mean gap, %" if shows_gap else "proven, %"),
    ):
        axis = plot.getAxis(side)
        axis.enableAutoSIPrefix(False)
        axis.setPen(INK)
        axis.setTextPen(INK)
        axis.setLabel(label)
    plot.getAxis("left").setWidth(70)
    plot.getAxis("bottom").setTicks(_decades(SHORTEST_SECONDS, longest))
    plot.setXRange(math.log10(SHORTEST_SECONDS), math.log10(longest), padding=0.04)
    if shows_gap:
        ticks = _decades(SMALLEST_GAP_PERCENT, 100)
        ticks[0][0] = (ticks[0][0][0], f"≤{SMALLEST_GAP_PERCENT:g}")
        plot.getAxis("left").setTicks(ticks)
        plot.setYRange(math.log10(SMALLEST_GAP_PERCENT), 2, padding=0.05)
    else:
        plot.setYRange(0, 100, padding=0.05)


def _decades(smallest: float, largest: float) -> list[list[tuple[int, str]]]:
    powers = range(round(math.log10(smallest)), math.ceil(math.log10(largest)) + 1)
    return [[(power, f"{10.0**power:g}") for power in powers]]
