"""Drawing a study's plots into PNG files, with one panel for each variant."""

import math
import os
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from dcflp_gui.study.checks import BestKnown
from dcflp_gui.study.curves import (
    SHORTEST_SECONDS,
    SMALLEST_GAP_PERCENT,
    Curve,
    gap_curves,
    proof_curves,
)
from dcflp_gui.study.rows import Row, Setup
from dcflp_gui.system.qt import windowless_variables
from solvers.runtime.atomic import atomic_write

PANEL_WIDTH, PANEL_HEIGHT = 900, 360
LEGEND_WIDTH, LEGEND_LINE = 250, 24
INK = "#222222"
# Okabe and Ito's colours, which stay apart for the colour-blind, and three more.
COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"),
    *("#000000", "#882255", "#999933", "#888888"),
)


def draw_plots(rows: Sequence[Row], best_known: BestKnown, results: Path) -> list[Path]:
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


def _draw(curves: Sequence[Curve], setups: list[Setup], shows_gap: bool, path: Path) -> None:
    sheet = pg.GraphicsLayoutWidget()
    sheet.setBackground("white")
    variants = list(dict.fromkeys(curve.variant for curve in curves))
    longest = max(1.0, *(curve.seconds[-1] for curve in curves))
    for line, variant in enumerate(variants):
        plot = sheet.addPlot(row=line, col=0)
        _dress(plot, variant, longest, shows_gap)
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


def _dress(plot: Any, variant: str, longest: float, shows_gap: bool) -> None:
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
