"""The plots of the traffic: loads, distance against intensity, and the costliest flows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.arrows import ArrowFlows, flows_of, joined, largest_flows
from dcflp_gui.drawing.plots.axes import Axes, Scale, shortened, with_unit, write
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.track_document import TrackDocument
from dcflp_gui.project.wording import percent_text
from dcflp_gui.views.canvas.texts import flow_lines, rich_lines, shortcut_lines, stretch_lines
from dcflp_gui.views.labels import Label
from dcflp_gui.views.pages.page import MARGIN, Page
from dcflp_gui.views.theme import colours
from dcflp_gui.views.widgets import PictureView, column
from solvers.model.numbers import Floats, Longs

LEAST_HEIGHT = 130
HEADROOM = 1.08
# More dots than this are one blot, and slow to paint.
MOST_DOTS = 1500
DOT_RADIUS = 4.0
# So that the dot of a flow that goes as far as any can is whole.
FAR_MARGIN = 1.01
BAR_PIXELS, MOST_BARS = 90, 30

NARROWEST_NAME = 52.0
# Joints between more stretches than this would hide the stretches.
MOST_JOINTS = 150
# The shortcuts' bars stand this share of the track beyond its end.
SHORTCUT_GAP = 0.04
# Left of position 0 there is this share of the axis, for a name that is centred on it.
ORIGIN_ROOM = 0.05


class Finding(NamedTuple):
    """What is at a pixel of a plot: the lines of its tooltip, and the machines that it selects."""

    lines: Sequence[str]
    machines: Sequence[int] = ()


class TrafficPlot(PictureView):
    """A plot of `project`, which may lag a moment behind the document. Clicks select."""

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, LEAST_HEIGHT)
        self.document, self.project = document, document.project
        self.flows = largest_flows(np.zeros((0, 0)), 0)

    def refresh(self) -> None:
        """Work out what is to be drawn for the document as it is now. It must have flows."""
        self.project = self.document.project
        self.update()

    def axes(self) -> Axes:
        """The axes at the widget's present size."""
        raise NotImplementedError

    def finding(self, pixel: QPointF) -> Finding | None:
        """What lies at this pixel."""
        raise NotImplementedError

    def tip_at(self, pixel: QPointF) -> str:
        finding = self.finding(pixel)
        return rich_lines(finding.lines) if finding and finding.lines else ""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            finding, adds = self.finding(event.position()), Qt.KeyboardModifier.ControlModifier
            kept = self.document.selection if event.modifiers() & adds else ()
            self.document.select([*kept, *(finding.machines if finding else ())])

    def _ink_of(self, flow: int) -> QColor:
        """As in the drawing: what leaves the selection, what arrives there, and the rest."""
        palette, selection = colours(), self.document.selection
        if self.flows.sources[flow] in selection:
            return QColor(palette.outgoing)
        if self.flows.targets[flow] in selection:
            return QColor(palette.incoming)
        return strokes.colour(*((palette.faint_ink, 0.35) if selection else (palette.flow, 0.85)))

    def _flow_finding(self, flow: int) -> Finding:
        source, target = int(self.flows.sources[flow]), int(self.flows.targets[flow])
        lines = flow_lines(self.project, self.project.layout, source, target)
        return Finding(lines, [source, target])


class DistancePlot(TrafficPlot):
    """Each flow's trips against its distance. A good layout leaves the upper right empty."""

    def refresh(self) -> None:
        super().refresh()
        project, selection = self.project, self.document.selection
        every = project.shown_flows
        flows = _dots(every)
        if selection:
            flows = joined(every, flows, flows_of(every, selection, MOST_DOTS))
        self.flows, self._is_sample = flows, np.count_nonzero(every) > len(flows)
        self._distances = project.placement.distances(project.layout)[flows.sources, flows.targets]

    def axes(self) -> Axes:
        settings, kind = self.project.settings, self.project.placement.kind
        longest = self.project.track_length / (2 if kind.closed and kind.two_way else 1)
        longest = max(longest, float(self._distances.max(initial=0.0)))
        which = "Distance of the largest flows and a sample" if self._is_sample else "Distance"
        across = Scale(with_unit(which, settings.length_unit), 0, FAR_MARGIN * longest)
        heaviest = float(self.flows.weights.max(initial=0.0)) or 1.0
        up = Scale(with_unit("Each flow", settings.flow_unit), 0, HEADROOM * heaviest)
        return Axes(QRectF(self.rect()), across, up)

    def draw(self, painter: QPainter, area: QRectF) -> None:
        self.axes().draw(painter, colours())
        radius = DOT_RADIUS if len(self.flows) < MOST_DOTS / 5 else DOT_RADIUS / 2
        painter.setPen(Qt.PenStyle.NoPen)
        for flow, spot in enumerate(self._spots()):
            painter.setBrush(self._ink_of(flow))
            painter.drawEllipse(spot, radius, radius)

    def finding(self, pixel: QPointF) -> Finding | None:
        misses = [abs(strokes.from_point(spot - pixel)) for spot in self._spots()]
        is_hit = min(misses, default=np.inf) <= 2 * DOT_RADIUS
        return self._flow_finding(int(np.argmin(misses))) if is_hit else None

    def _spots(self) -> list[QPointF]:
        return list(map(self.axes().spot, self._distances.tolist(), self.flows.weights.tolist()))


def _dots(flows: Floats) -> ArrowFlows:
    cells = np.flatnonzero(flows)
    if len(cells) <= MOST_DOTS:
        return largest_flows(flows, MOST_DOTS)
    # Seeded, so that the same dots move when the layout changes.
    sample = np.random.default_rng(0).choice(cells, 2 * MOST_DOTS // 3)
    sources, targets = np.divmod(sample, len(flows))
    sampled = ArrowFlows(sources, targets, flows[sources, targets])
    return joined(flows, largest_flows(flows, MOST_DOTS // 3), sampled)


class CostliestPlot(TrafficPlot):
    """The flows with the most loaded travel, as many as the width has room for."""

    def refresh(self) -> None:
        super().refresh()
        project = self.project
        costs = project.placement.distances(project.layout) * project.shown_flows
        self.flows, self._total = largest_flows(costs, MOST_BARS), float(costs.sum())

    def axes(self) -> Axes:
        count, names, room = self._bar_count(), self.project.names, BAR_PIXELS - 8
        shown = self.flows.first(count)
        ticks = [
            (
                float(place),
                f"{shortened(names[source], room)}\n{shortened(f'→ {names[target]}', room)}",
            )
            for place, (source, target) in enumerate(zip(shown.sources, shown.targets, strict=True))
        ]
        title = with_unit("Loaded travel of the costliest flows", self.project.settings.length_unit)
        up = Scale(title, 0, 1.2 * float(shown.weights.max(initial=0.0)) or 1.0)
        return Axes(QRectF(self.rect()), Scale("", -0.6, count - 0.4, ticks=ticks), up)

    def draw(self, painter: QPainter, area: QRectF) -> None:
        axes = self.axes()
        axes.draw(painter, colours())
        for place, cost in enumerate(self.flows.weights[: self._bar_count()].tolist()):
            painter.fillRect(axes.bar(place - 0.35, place + 0.35, cost), self._ink_of(place))
            above = axes.spot(place, cost) - QPointF(0, 8)
            write(painter, percent_text(cost / self._total), colours().ink, above, 0.5)

    def finding(self, pixel: QPointF) -> Finding | None:
        place = round(self.axes().values_at(pixel)[0])
        is_bar = 0 <= place < min(len(self.flows), self._bar_count())
        return self._flow_finding(place) if is_bar else None

    def _bar_count(self) -> int:
        return min(max(self.width() // BAR_PIXELS - 1, 2), MOST_BARS)


class LoadPlot(TrafficPlot):
    """The load on each stretch, and then on each shortcut. The bars' area is the loaded travel."""

    document: TrackDocument

    def refresh(self) -> None:
        super().refresh()
        project = self.project
        stretches, lap = project.shown_stretches(project.layout), project.track_length
        starts, ends = stretches.starts, stretches.starts + stretches.lengths
        # The stretch that runs across position 0 shows at both ends.
        across = np.flatnonzero(ends > lap + project.placement.slack)
        lengths = np.array([each.length for each in project.track.shortcuts])
        beyond = (1 + SHORTCUT_GAP) * lap + np.cumsum(lengths)
        self.starts = np.concatenate([starts, np.zeros(len(across)), beyond - lengths])
        self.ends = np.concatenate([np.minimum(ends, lap), ends[across] - lap, beyond])
        loads = np.append(stretches.loads, stretches.shortcut_loads)
        self._stretches = np.insert(np.arange(len(loads)), len(starts), across)
        self.loads, self._first_stretches = loads[self._stretches], self._stretches_from_outfeeds()

    def axes(self) -> Axes:
        """Positions end with the track. Names stand in their place if there is room for all."""
        project, placement, lap = self.project, self.project.placement, self.project.track_length
        right = float(self.ends.max(initial=lap))
        machines = np.argsort(project.layout.positions, kind="stable")
        centres = project.layout.positions[machines]
        edges = np.concatenate(
            [[-centres[0] - 2 * ORIGIN_ROOM * right], centres, [2 * lap - centres[-1]]]
        )
        gaps = np.diff(edges) * 0.85 * self.width() / right
        rooms = np.minimum(gaps[:-1], gaps[1:])
        counts_from_origin = placement.has_origin and not placement.has_positions
        name = "Distance from the origin" if counts_from_origin else "Position"
        title = with_unit(name, project.settings.length_unit)
        across = Scale(title, -ORIGIN_ROOM * right, right, last_tick=lap)
        if rooms.min() >= NARROWEST_NAME:
            ticks = [
                (centre, shortened(project.machines[machine].name, room - 4))
                for machine, centre, room in zip(machines, centres, rooms, strict=True)
            ]
            across = across._replace(title="", ticks=ticks)
        name = f"Load along {self.document.title}" if self.document.title else "Load"
        peak = float(self.loads.max(initial=0.0)) or 1.0
        up = Scale(with_unit(name, project.settings.flow_unit), 0, HEADROOM * peak)
        return Axes(QRectF(self.rect()), across, up)

    def draw(self, painter: QPainter, area: QRectF) -> None:
        axes, palette = self.axes(), colours()
        axes.draw(painter, palette)
        selected = [each for each in self.document.selection if each < len(self._first_stretches)]
        chosen = np.isin(self._stretches, self._first_stretches[selected])
        joint = 0.5 if len(self.loads) <= MOST_JOINTS else 0.0
        for start, end, load, is_chosen in zip(
            self.starts, self.ends, self.loads, chosen, strict=True
        ):
            bar = axes.bar(start, end, load).adjusted(joint, 0, -joint, 0)
            painter.fillRect(bar, QColor(palette.selection if is_chosen else palette.load))
        if self.project.track.shortcuts:
            write(painter, "Shortcuts", palette.ink, axes.frame.bottomRight() + QPointF(0, 11), 1)

    def finding(self, pixel: QPointF) -> Finding | None:
        position = self.axes().values_at(pixel)[0]
        bars = np.flatnonzero((self.starts <= position) & (position < self.ends))
        if not len(bars):
            return None
        project, index = self.project, int(self._stretches[bars[0]])
        if (shortcut := index - len(project.evaluate().stretches.starts)) >= 0:
            return Finding(shortcut_lines(project, project.layout, shortcut))
        senders = np.flatnonzero(self._first_stretches == index).tolist()
        return Finding(stretch_lines(project, project.layout, index), senders)

    def _stretches_from_outfeeds(self) -> Longs:
        """For each machine, the index of the stretch that goes on from its outfeed."""
        project, placement = self.project, self.project.placement
        if placement.rides_between_centres:
            return project.layout.places
        outfeeds = placement.feed_points(project.layout)[1]
        return placement.ways.stretch_at(project.evaluate().stretches, outfeeds)


class TrafficPage(Page):
    """The three plots. The loads are those of one `track` of the plant."""

    def __init__(self, document: Document, track: TrackDocument) -> None:
        super().__init__(document)
        self.loads = LoadPlot("The load on each stretch", track)
        self.distances = DistancePlot("Each flow against its distance", document)
        self.costliest = CostliestPlot("The costliest flows", document)
        self._plots, self.note = (self.loads, self.distances, self.costliest), Label(tone="faint")
        self.setLayout(column(self.note, *((plot, 1) for plot in self._plots), None, margin=MARGIN))
        for plot in self._plots:
            plot.hide()
        for signal in (track.changed, track.selection_changed, document.selection_changed):
            signal.connect(self.invalidate)

    def refresh(self) -> None:
        has_flows = bool(self.document.project.flows.any())
        hint = "Click a bar or a dot to select its machines."
        self.note.say(hint if has_flows else "Nothing to plot until there are flows.")
        for plot in self._plots:
            if has_flows:
                plot.refresh()
            plot.setVisible(has_flows)
