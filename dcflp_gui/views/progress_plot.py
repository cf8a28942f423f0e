"""The plot in the Result panel: each run's best value and lower bound over time."""

from collections import deque
from dataclasses import dataclass, field

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from dcflp_gui.drawing.legend import LINE_HEIGHT, draw_legend
from dcflp_gui.drawing.plots.axes import Axes, Scale, line_entry, with_unit
from dcflp_gui.editing.document import Document
from dcflp_gui.project.goals import MEASURES, value_text
from dcflp_gui.project.wording import number_text
from dcflp_gui.runs.optimizer import Optimizer
from dcflp_gui.views.canvas.texts import rich_lines
from dcflp_gui.views.theme import colours
from dcflp_gui.views.widgets import PictureView
from solvers import Progress

SOLID, DASHED = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine
RUNS_KEPT = 6
HEIGHT = 200
# The axis shows values up to so many times the present gap away from it.
GAPS_IN_SIGHT = 2.0
# Round the values, as a share of their range; and for a single value, as a share of that.
MARGIN, FLAT_MARGIN = 0.1, 0.05
# The lines run on for this share of the time, so that a step at the very end can be seen.
RUN_ON = 0.3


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
    best: Trace = field(default_factory=Trace)
    bound: Trace = field(default_factory=Trace)


def value_range(runs: list[RunTrace]) -> tuple[float, float]:
    """The range of the axis. While there is a gap, far worse values must not make it look thin."""
    values = [value for run in runs for value in run.best.values]
    bounds = [bound for run in runs for bound in run.bound.values]
    last = [trace.values[-1] for run in runs for trace in (run.best, run.bound) if trace.values]
    reach = GAPS_IN_SIGHT * (max(last) - min(last)) or max(values) - min(values)
    low = max(min(values + bounds), min(last) - reach / 2)
    high = min(max(values), max(last) + reach)
    margin = MARGIN * (high - low) if high - low > 1e-9 * high else FLAT_MARGIN * high or 1.0
    return low - margin, high + margin


class ProgressPlot(PictureView):
    """Records the last few runs of Optimize, and is hidden until there is one."""

    def __init__(self, document: Document, optimizer: Optimizer) -> None:
        super().__init__("The best layout and the bound over time", HEIGHT)
        self._document, self._optimizer = document, optimizer
        self._runs: deque[RunTrace] = deque(maxlen=RUNS_KEPT)
        self.axes: Axes | None = None
        optimizer.started.connect(self._begin)
        optimizer.progressed.connect(self._note)
        document.opened.connect(self._runs.clear)

    @property
    def runs(self) -> list[RunTrace]:
        """The runs on the present data, since only those can be compared."""
        runs = [run for run in self._runs if run.best.values and run.seconds]
        return [run for run in runs if run.fingerprint == self._document.project.fingerprint]

    def refresh(self) -> None:
        """Show the runs as they are now."""
        self.setVisible(bool(self.runs))
        self.update()

    def draw(self, painter: QPainter, area: QRectF) -> None:
        if not (runs := self.runs):
            return
        project, palette = self._document.project, colours()
        measure, end = MEASURES[project.taken_goal.name], max(run.seconds for run in runs)
        factor = 100 if measure.is_share else 1
        low, high = (factor * value for value in value_range(runs))
        up = Scale(with_unit(measure.noun.capitalize(), measure.unit(project)), low, high)
        across = Scale("Time (s)", 0, (1 + RUN_ON) * end)
        axes = self.axes = Axes(area.adjusted(0, 0, 0, -LINE_HEIGHT), across, up)
        axes.draw(painter, palette)
        for run in runs:
            # The latest run stands out.
            ink = palette.series[0] if run is runs[-1] else palette.staying
            until = across.high if run is runs[-1] else run.seconds
            for trace, style in ((run.best, SOLID), (run.bound, DASHED)):
                values = [factor * value for value in trace.values]
                axes.draw_steps(painter, [*trace.seconds, until], values, ink, style)
        ink = palette.series[0]
        entries = [line_entry("Best", ink, SOLID), line_entry("Bound", ink, DASHED)]
        if len(runs) > 1:
            entries.append(line_entry("Earlier", palette.staying, SOLID))
        draw_legend(painter, area, entries, palette)

    def tip_at(self, pixel: QPointF) -> str:
        project = self._document.project
        seconds = max(self.axes.values_at(pixel)[0], 0.0) if self.axes else 0.0
        lines = [f"After {number_text(seconds, 's')}"]
        for run in self.runs:
            best, bound = run.best.at(seconds), run.bound.at(seconds)
            if best is not None:
                proven = "" if bound is None else f", bound {value_text(project, bound)}"
                lines.append(f"Run {run.number}, {run.method}: {value_text(project, best)}{proven}")
        return rich_lines(lines)

    def _begin(self) -> None:
        number = self._runs[-1].number + 1 if self._runs else 1
        settings, project = self._optimizer.settings, self._document.project
        self._runs.append(run := RunTrace(number, settings.method, project.fingerprint))
        start = project.evaluate()
        # Regret is measured from optima that the run has yet to find.
        is_comparable = start.can_be_built and not MEASURES[project.taken_goal.name].is_share
        if settings.from_current_layout and is_comparable:
            run.best.note(0.0, start.value)

    def _note(self, progress: Progress) -> None:
        if self._runs and not progress.compiling:
            run = self._runs[-1]
            run.seconds = progress.seconds
            run.best.note(progress.seconds, progress.value)
            run.bound.note(progress.seconds, progress.lower_bound)
