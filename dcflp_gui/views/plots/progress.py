"""The Progress plot: each run's best value and lower bound over time."""

import html
from collections import deque
from dataclasses import dataclass, field

import numpy as np
from PySide6.QtCore import QObject, QPointF, Qt, Signal
from PySide6.QtWidgets import QLabel

from dcflp_gui.drawing import strokes
from dcflp_gui.editing.document import Document
from dcflp_gui.project.goals import MEASURES, value_text
from dcflp_gui.project.wording import number_text
from dcflp_gui.runs.optimizer import Optimizer
from dcflp_gui.views.plots.chart import Chart, Finding
from dcflp_gui.views.theme import colours
from solvers import Progress
from solvers.model.numbers import Floats

RUNS_KEPT = 6

# The height of the plot for a run that never improves, as a share of its value.
FLAT_RANGE = 0.2


@dataclass
class Trace:
    """The moments at which a value changed, and what it changed to."""

    seconds: list[float] = field(default_factory=list)
    values: list[float] = field(default_factory=list)

    def note(self, seconds: float, value: float | None) -> None:
        if value is not None and self.values[-1:] != [value]:
            self.seconds.append(seconds)
            self.values.append(value)

    def at(self, seconds: float) -> float | None:
        passed = sum(moment <= seconds for moment in self.seconds)
        return self.values[passed - 1] if passed else None


@dataclass
class RunTrace:
    """The course of one run, with the fingerprint of the data that it was for."""

    number: int
    method: str
    fingerprint: str
    seconds: float = 0.0
    cost: Trace = field(default_factory=Trace)
    bound: Trace = field(default_factory=Trace)


class RunHistory(QObject):
    """Records the last few runs of Optimize."""

    changed = Signal()

    def __init__(self, document: Document, optimizer: Optimizer, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self._optimizer = document, optimizer
        self._runs: deque[RunTrace] = deque(maxlen=RUNS_KEPT)
        optimizer.started.connect(self._begin)
        optimizer.progressed.connect(self._note)
        document.opened.connect(self._clear)

    @property
    def runs(self) -> list[RunTrace]:
        """The runs on the present data, since only those can be compared."""
        project = self._document.project
        runs = [run for run in self._runs if run.cost.values]
        return [run for run in runs if run.fingerprint == project.fingerprint]

    def _begin(self) -> None:
        number = self._runs[-1].number + 1 if self._runs else 1
        method, project = self._optimizer.settings.method, self._document.project
        self._runs.append(RunTrace(number, method, project.fingerprint))

    def _note(self, progress: Progress) -> None:
        if self._runs and not progress.compiling:
            run = self._runs[-1]
            run.seconds = progress.seconds
            run.cost.note(progress.seconds, progress.value)
            run.bound.note(progress.seconds, progress.lower_bound)
            self.changed.emit()

    def _clear(self) -> None:
        self._runs.clear()
        self.changed.emit()


class ProgressChart(Chart):
    """The wheel zooms and a drag pans, as runs differ in their last digits; a button resets."""

    def __init__(self, document: Document, history: RunHistory) -> None:
        super().__init__(document)
        self._history = history
        self._latest: RunTrace | None = None
        self.plot.setMouseEnabled(True, True)
        self.plot.showButtons()
        self.plot.setLimits(xMin=0)
        self.key = QLabel(textFormat=Qt.TextFormat.RichText, margin=4)
        self.key.setFont(strokes.font(strokes.SMALL_TEXT_PIXELS))
        self.key.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.key.setMinimumHeight(1)
        self.row.addWidget(self.key)

    def draw(self) -> None:
        runs, palette = self._history.runs, colours()
        measure = MEASURES[self.project.taken_goal.name]
        self.name_axis("left", measure.noun.capitalize(), measure.unit(self.project))
        self.name_axis("bottom", "Time", "s")
        # Time starts at zero, or the ticks of a run that ends with its first layout all read alike.
        self.plot.addItem(self.graphs.InfiniteLine(0, pen=self.graphs.mkPen(color=(0, 0, 0, 0))))
        lines = [f"<span style='color: {palette.faint_ink}'>— best layout &nbsp; - - bound</span>"]
        for run in runs:
            ink = palette.series[(run.number - 1) % len(palette.series)]
            self._draw_trace(run.cost, run.seconds, ink, Qt.PenStyle.SolidLine)
            self._draw_trace(run.bound, run.seconds, ink, Qt.PenStyle.DashLine)
            text = html.escape(f"{_title(run)}: {self._text(run.cost.values[-1])}")
            lines.insert(1, f"<span style='color: {ink}'>■</span> {text}")
        self.key.setText("<br>".join(lines))
        if runs[-1] is not self._latest:
            self._latest = runs[-1]
            # Where all values are equal, pyqtgraph only centres the range that the plot had before.
            value = self._shown(runs[-1].cost)[-1]
            self.plot.setYRange(0, FLAT_RANGE * value or 1, padding=0)
            self.plot.enableAutoRange()

    def finding(self, spot: QPointF) -> Finding | None:
        lines = [f"After {number_text(max(spot.x(), 0.0), 's')}"]
        for run in self._history.runs:
            cost, bound = run.cost.at(spot.x()), run.bound.at(spot.x())
            if cost is not None:
                proven = "" if bound is None else f", bound {self._text(bound)}"
                lines.append(f"{_title(run)}: {self._text(cost)}{proven}")
        return Finding(lines)

    def choose(self, finding: Finding | None, modifiers: Qt.KeyboardModifier) -> None:
        """This plot has no machines, so a click leaves the selection alone."""

    def _text(self, value: float) -> str:
        """The value without its unit, which the axis shows."""
        unit = MEASURES[self.project.taken_goal.name].unit(self.project)
        return value_text(self.project, value).removesuffix(f" {unit}")

    def _shown(self, trace: Trace) -> Floats:
        """The values of the trace in the unit of the axis."""
        return np.multiply(
            trace.values, 100 if MEASURES[self.project.taken_goal.name].is_share else 1
        )

    def _draw_trace(self, trace: Trace, end: float, ink: str, style: Qt.PenStyle) -> None:
        if not trace.values:
            return
        # A value holds until the next one, and the last until the end of the run.
        seconds = np.append(np.repeat(trace.seconds, 2)[1:], end)
        pen = self.graphs.mkPen(ink, width=2, style=style)
        values = self._shown(trace)
        self.plot.plot(seconds, np.repeat(values, 2), pen=pen, antialias=True)
        if style is Qt.PenStyle.SolidLine:
            dot = self.graphs.ScatterPlotItem([end], values[-1:], size=7, pen=None, brush=ink)
            self.plot.addItem(dot)


def _title(run: RunTrace) -> str:
    return f"Run {run.number}, {run.method}"
