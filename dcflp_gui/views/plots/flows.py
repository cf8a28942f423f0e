"""The plots of the traffic: loads, distance against intensity, and the costliest flows."""

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.arrows import ArrowFlows, flows_of, joined, largest_flows
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.track_document import TrackDocument
from dcflp_gui.project.wording import percent_text
from dcflp_gui.views.canvas.texts import flow_lines, shortcut_lines, stretch_lines
from dcflp_gui.views.plots.chart import Chart, Finding
from dcflp_gui.views.theme import colours
from solvers.model.numbers import Flags, Floats, Longs

# More dots than this are one blot, and slow to paint.
MOST_DOTS = 1500
DOT_PIXELS = 8
# So that the dot of a flow that goes as far as any can is whole.
FAR_MARGIN = 1.01
BAR_PIXELS = 100
TWO_LINES_PIXELS = 36

NARROWEST_NAME, ORIGIN_NAME = 38.0, 84.0
# Joints between more stretches than this would hide the stretches.
MOST_JOINTS = 150
# The shortcuts' bars stand this share of the track beyond its end.
SHORTCUT_GAP = 0.04


class _FlowChart(Chart):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.flows = largest_flows(np.zeros((0, 0)), 0)

    def by_colour(self) -> list[tuple[Flags, QColor]]:
        """As on the canvas: what leaves the selection, what arrives there, and the rest."""
        palette, selection = colours(), self.document.selection
        leaves = np.isin(self.flows.sources, selection)
        arrives = np.isin(self.flows.targets, selection) & ~leaves
        rest = strokes.colour(*((palette.faint_ink, 0.35) if selection else (palette.flow, 0.85)))
        groups = [
            (~leaves & ~arrives, rest),
            (arrives, QColor(palette.incoming)),
            (leaves, QColor(palette.outgoing)),
        ]
        return [(shown, ink) for shown, ink in groups if shown.any()]

    def flow_finding(self, index: int) -> Finding:
        project = self.project
        source, target = int(self.flows.sources[index]), int(self.flows.targets[index])
        return Finding(flow_lines(project, project.layout, source, target), [source, target])


class DistanceChart(_FlowChart):
    """Each flow's trips against its distance. A good layout leaves the upper right empty."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._distances = np.zeros(0)

    def draw(self) -> None:
        project, selection = self.project, self.document.selection
        flows = _dots(project.shown_flows)
        if selection:
            flows = joined(
                project.shown_flows, flows, flows_of(project.shown_flows, selection, MOST_DOTS)
            )
        self.flows, kind = flows, project.placement.kind
        self._distances = project.placement.distances(project.layout)[flows.sources, flows.targets]
        longest = project.track_length / (2 if kind.closed and kind.two_way else 1)
        size = DOT_PIXELS if len(flows) < MOST_DOTS / 5 else DOT_PIXELS / 2
        for shown, ink in self.by_colour():
            places = self._distances[shown], flows.weights[shown]
            self.plot.addItem(self.graphs.ScatterPlotItem(*places, size=size, pen=None, brush=ink))
        left_out = np.count_nonzero(project.shown_flows) > len(flows)
        which = "Distance of the largest flows and a sample of the rest" if left_out else "Distance"
        self.name_axis("bottom", which, project.settings.length_unit)
        self.name_axis("left", "Flow", project.settings.flow_unit)
        self.show_range(0, FAR_MARGIN * longest, float(flows.weights[0]))

    def finding(self, spot: QPointF) -> Finding | None:
        across, down = self.plot.vb.viewPixelSize()
        misses = np.hypot(
            (self._distances - spot.x()) / across, (self.flows.weights - spot.y()) / down
        )
        return self.flow_finding(int(misses.argmin())) if misses.min() <= DOT_PIXELS else None


def _dots(flows: Floats) -> ArrowFlows:
    cells = np.flatnonzero(flows)
    if len(cells) <= MOST_DOTS:
        return largest_flows(flows, MOST_DOTS)
    # Seeded, so that the same dots move when the layout changes.
    sample = np.random.default_rng(0).choice(cells, 2 * MOST_DOTS // 3)
    sources, targets = np.divmod(sample, len(flows))
    sampled = ArrowFlows(sources, targets, flows[sources, targets])
    return joined(flows, largest_flows(flows, MOST_DOTS // 3), sampled)


class CostliestChart(_FlowChart):
    """The flows with the most loaded travel, as many as the width has room for."""

    def draw(self) -> None:
        project = self.project
        costs = project.placement.distances(project.layout) * project.shown_flows
        count = max(self.room() // BAR_PIXELS - 1, 3)
        flows = self.flows = largest_flows(costs, count)
        places, total = np.arange(len(flows)), float(costs.sum())
        for shown, ink in self.by_colour():
            self.plot.addItem(
                self.graphs.BarGraphItem(
                    x=places[shown],
                    width=0.7,
                    height=flows.weights[shown],
                    brush=ink,
                    pen=(0, 0, 0, 0),
                )
            )
        ticks, room = [], BAR_PIXELS - 8
        for place, cost in enumerate(flows.weights.tolist()):
            share = self.graphs.TextItem(
                percent_text(cost / total), colours().ink, anchor=(0.5, 0.9)
            )
            share.setFont(strokes.font(strokes.SMALL_TEXT_PIXELS))
            share.setPos(place, cost)
            self.plot.addItem(share)
            source, target = (project.names[ends[place]] for ends in (flows.sources, flows.targets))
            ticks.append(
                (place, f"{self.shortened(source, room)}\n→ {self.shortened(target, room - 14)}")
            )
        self.plot.getAxis("bottom").setTicks([ticks])
        self.plot.getAxis("bottom").setHeight(TWO_LINES_PIXELS)
        self.name_axis("left", "Travel", project.settings.length_unit)
        self.show_range(-0.6, count - 0.4, 1.18 * float(flows.weights[0]))

    def finding(self, spot: QPointF) -> Finding | None:
        place = round(spot.x())
        return self.flow_finding(place) if 0 <= place < len(self.flows) else None


class LoadChart(Chart):
    """The load on each stretch, and then on each shortcut. The bars' area is the loaded travel."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._starts = self._ends = np.zeros(0)
        self._indices = np.zeros(0, dtype=np.int64)

    def draw(self) -> None:
        project, palette = self.project, colours()
        stretches, lap = project.shown_stretches(project.layout), project.track_length
        starts, ends = stretches.starts, stretches.starts + stretches.lengths
        # The stretch that runs across position 0 shows at both ends.
        across = np.flatnonzero(ends > lap + project.placement.slack)
        lengths = np.array([each.length for each in project.track.shortcuts])
        beyond = (1 + SHORTCUT_GAP) * lap + np.cumsum(lengths)
        self._starts = np.concatenate([starts, np.zeros(len(across)), beyond - lengths])
        self._ends = np.concatenate([np.minimum(ends, lap), ends[across] - lap, beyond])
        loads = np.append(stretches.loads, stretches.shortcut_loads)
        self._indices = np.insert(np.arange(len(loads)), len(starts), across)
        loads = loads[self._indices]
        chosen = np.isin(self._indices, self._first_stretches()[list(self.document.selection)])
        joint = self.graphs.mkPen(palette.paper if len(starts) <= MOST_JOINTS else None)
        for shown, ink in ((~chosen, palette.load), (chosen, palette.selection)):
            if shown.any():
                bars = {"x0": self._starts[shown], "x1": self._ends[shown], "height": loads[shown]}
                self.plot.addItem(self.graphs.BarGraphItem(**bars, brush=ink, pen=joint))
        if len(lengths):
            title = self.graphs.TextItem("Shortcuts", palette.ink, anchor=(1, 0.9))
            title.setFont(strokes.font(strokes.SMALL_TEXT_PIXELS))
            title.setPos(beyond[-1], stretches.shortcut_loads.max())
            self.plot.addItem(title)
        self.name_axis("left", "Load", project.settings.flow_unit)
        # Room on the left for a name that is centred on zero.
        right = float(beyond.max(initial=lap))
        self.show_range(-right * ORIGIN_NAME / 2 / self.room(), right, stretches.peak)
        self._label_machines(lap, right)
        if isinstance(self.document, TrackDocument) and self.document.title:
            self.name_axis("bottom", f"Along {self.document.title}")

    def finding(self, spot: QPointF) -> Finding | None:
        bars = np.flatnonzero((self._starts <= spot.x()) & (spot.x() < self._ends))
        if not len(bars):
            return None
        project, index = self.project, int(self._indices[bars[0]])
        if (shortcut := index - len(project.evaluate().stretches.starts)) >= 0:
            return Finding(shortcut_lines(project, project.layout, shortcut))
        senders = np.flatnonzero(self._first_stretches() == index).tolist()
        return Finding(stretch_lines(project, project.layout, index), senders)

    def _first_stretches(self) -> Longs:
        """For each machine, the index of the stretch that goes on from its outfeed."""
        project, placement = self.project, self.project.placement
        if placement.rides_between_centres:
            return project.layout.places
        outfeeds = placement.feed_points(project.layout)[1]
        return placement.ways.stretch_at(project.evaluate().stretches, outfeeds)

    def _label_machines(self, lap: float, right: float) -> None:
        """Label the axis with names if there is room for all, and otherwise with positions."""
        project, axis, placement = self.project, self.plot.getAxis("bottom"), self.project.placement
        machines = np.argsort(project.layout.positions, kind="stable")
        centres, pixels = project.layout.positions[machines], 0.9 * self.room() / right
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
