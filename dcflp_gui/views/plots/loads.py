"""The load on each stretch, along the loop from the origin."""

import numpy as np
from PySide6.QtCore import QPointF

from dcflp_gui.editing.document import Document
from dcflp_gui.project import figures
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
        self._edges = self._loads = np.zeros(0)

    def draw(self) -> None:
        project, palette = self.project, colours()
        order, lap = list(project.order), figures.track_length(project)
        edges = self._edges = np.append(project.layout.positions_in_order, lap)
        loads = self._loads = figures.shown_loads(project, project.layout)
        chosen = np.isin(order, self.document.selection)
        joint = self.graphs.mkPen(palette.paper if len(order) <= MOST_JOINTS else None)
        for shown, ink in ((~chosen, palette.load), (chosen, palette.selection)):
            if shown.any():
                starts, ends = edges[:-1][shown], edges[1:][shown]
                self.plot.addItem(
                    self.graphs.BarGraphItem(
                        x0=starts, x1=ends, height=loads[shown], brush=ink, pen=joint
                    )
                )
        self.name_axis("left", "Load", project.settings.flow_unit)
        # Room on the left for the origin's name, which is centred on zero.
        self.show_range(-lap * ORIGIN_NAME / 2 / self.room(), lap, float(loads.max()))
        self._label_machines(lap)

    def finding(self, spot: QPointF) -> Finding | None:
        place = int(np.searchsorted(self._edges, spot.x())) - 1
        if not 0 <= place < len(self._loads):
            return None
        project = self.project
        lines = stretch_lines(project, project.order, place, float(self._loads[place]))
        return Finding(lines, [project.order[place]])

    def _label_machines(self, lap: float) -> None:
        """By name where every machine has room for one, and else by distance."""
        project, axis = self.project, self.plot.getAxis("bottom")
        gaps = np.diff(self._edges) / lap * 0.9 * self.room()
        rooms = np.minimum(gaps, np.roll(gaps, 1))
        if rooms.min() < NARROWEST_NAME:
            axis.setTicks(None)
            self.name_axis("bottom", "Distance from the origin", project.settings.length_unit)
            return
        rooms[0] = min(rooms[0], ORIGIN_NAME - 10)
        ticks = [
            (self._edges[place], self.shortened(project.machines[machine].name, rooms[place] - 6))
            for place, machine in enumerate(project.order)
        ]
        axis.setTicks([ticks])
        axis.showLabel(False)
