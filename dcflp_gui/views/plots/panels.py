"""The four plots. Each is built, and kept up to date, only while it can be seen."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QObject, QSize, Qt, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QStackedLayout

from dcflp_gui.editing.document import Document
from dcflp_gui.editing.track_document import TrackDocument
from dcflp_gui.runs.optimizer import Optimizer
from dcflp_gui.views.labels import Label
from dcflp_gui.views.panels.live import LivePanel
from dcflp_gui.views.plots.chart import Chart
from dcflp_gui.views.plots.flows import CostliestChart, DistanceChart, LoadChart
from dcflp_gui.views.plots.progress import ProgressChart, RunHistory

# A run may report fifty times a second, which no one can follow in a plot.
RUN_REDRAW_MILLISECONDS = 150
NO_RUNS = "Press Optimize to see the best layout and the bound close in, one colour a run."
NO_FLOWS = "Nothing to plot until there are flows."


class PlotPanel(LivePanel):
    """Holds one chart, which it builds when it first has data to show."""

    def __init__(
        self,
        document: Document,
        build: Callable[[Document], Chart],
        has_data: Callable[[], object],
        empty_text: str,
    ) -> None:
        super().__init__(document)
        self.setObjectName("card")
        self.chart: Chart | None = None
        self._build, self._has_data = build, has_data
        self.empty_state = Label(empty_text, "faint")
        self.empty_state.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self.empty_state)
        document.selection_changed.connect(self.invalidate)

    def refresh(self) -> None:
        if not self._has_data():
            self._pages.setCurrentWidget(self.empty_state)
            return
        if self.chart is None:
            self.chart = self._build(self.document)
            self._pages.addWidget(self.chart)
        self._pages.setCurrentWidget(self.chart)
        self.chart.redraw()

    def sizeHint(self) -> QSize:
        return QSize(600, 150)

    def minimumSizeHint(self) -> QSize:
        return QSize(200, 100)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.invalidate()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self.invalidate()


class Plots(QObject):
    """`panels` gives each plot by its title. The loads are those of one `track` of the plant."""

    def __init__(
        self, document: Document, track: TrackDocument, optimizer: Optimizer, parent: QObject
    ) -> None:
        super().__init__(parent)
        history = RunHistory(document, optimizer, self)

        def has_flows() -> bool:
            return bool(document.project.flows.any())

        build = partial(ProgressChart, history=history)
        progress = PlotPanel(document, build, lambda: history.runs, NO_RUNS)
        self.panels = {
            "Progress": progress,
            "Loads": PlotPanel(track, LoadChart, has_flows, NO_FLOWS),
            "Distance and intensity": PlotPanel(document, DistanceChart, has_flows, NO_FLOWS),
            "Costliest flows": PlotPanel(document, CostliestChart, has_flows, NO_FLOWS),
        }
        self._pace = QTimer(self, singleShot=True, interval=RUN_REDRAW_MILLISECONDS)
        self._pace.timeout.connect(progress.invalidate)
        history.changed.connect(self._follow_run)

    def _follow_run(self) -> None:
        if not self._pace.isActive():
            self._pace.start()
