"""The load on each stretch, along the track from position 0."""

import numpy as np
from PySide6.QtCore import QPointF

from dcflp_gui.editing.document import Document
from dcflp_gui.editing.track_document import TrackDocument
from dcflp_gui.views.canvas.texts import stretch_lines
from dcflp_gui.views.plots.chart import Chart, Finding
from dcflp_gui.views.theme import colours

NARROWEST_NAME, ORIGIN_NAME = 38.0, 84.0
# Joints between more stretches than this would hide the stretches.
MOST_JOINTS = 150


class LoadChart(Chart):
    """A stretch runs from one centre to the next, so the area of the bars is the loaded travel."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._starts = self._ends = self._loads = np.zeros(0)
        self._places = np.zeros(0, dtype=np.int64)

    def draw(self) -> None:
        project, palette = self.project, colours()
        layout, lap = project.layout, project.track_length
        starts = layout.positions_in_order
        ends, places = starts + project.placement.stretches(layout), np.arange(len(starts))
        # The stretch that runs across position 0 shows at both ends.
        across = ends > lap + project.placement.slack
        self._starts = np.append(starts, np.zeros(across.sum()))
        self._ends = np.append(np.minimum(ends, lap), ends[across] - lap)
        self._places = np.append(places, places[across])
        loads = self._loads = project.shown_loads(layout)[self._places]
        chosen = np.isin(layout.machines[self._places], self.document.selection)
        joint = self.graphs.mkPen(palette.paper if len(starts) <= MOST_JOINTS else None)
        for shown, ink in ((~chosen, palette.load), (chosen, palette.selection)):
            if shown.any():
                bars = {"x0": self._starts[shown], "x1": self._ends[shown], "height": loads[shown]}
                self.plot.addItem(self.graphs.BarGraphItem(**bars, brush=ink, pen=joint))
        self.name_axis("left", "Load", project.settings.flow_unit)
        # Room on the left for a name that is centred on zero.
        self.show_range(-lap * ORIGIN_NAME / 2 / self.room(), lap, float(loads.max()))
        self._label_machines(lap)
        if isinstance(self.document, TrackDocument) and self.document.title:
            self.name_axis("bottom", f"Along {self.document.title}")

    def finding(self, spot: QPointF) -> Finding | None:
        bars = np.flatnonzero((self._starts <= spot.x()) & (spot.x() < self._ends))
        if not len(bars):
            return None
        project, place = self.project, int(self._places[bars[0]])
        lines = stretch_lines(project, project.order, place, float(self._loads[bars[0]]))
        return Finding(lines, [project.order[place]])

    def _label_machines(self, lap: float) -> None:
        """By name where every machine has room for one, and else by position."""
        project, axis, placement = self.project, self.plot.getAxis("bottom"), self.project.placement
        machines = np.argsort(project.layout.positions, kind="stable")
        centres, pixels = project.layout.positions[machines], 0.9 * self.room() / lap
        edges = np.concatenate([[-centres[0] - (ORIGIN_NAME - 10) / pixels], centres])
        gaps = np.diff(np.append(edges, 2 * lap - centres[-1])) * pixels
        rooms = np.minimum(gaps[:-1], gaps[1:])
        if rooms.min() < NARROWEST_NAME:
            axis.setTicks(None)
            from_origin = placement.has_origin and not placement.has_positions
            name = "Distance from the origin" if from_origin else "Position"
            self.name_axis("bottom", name, project.settings.length_unit)
            return
        ticks = [
            (centre, self.shortened(project.machines[machine].name, room - 6))
            for machine, centre, room in zip(machines, centres, rooms, strict=True)
        ]
        axis.setTicks([ticks])
        axis.showLabel(False)
