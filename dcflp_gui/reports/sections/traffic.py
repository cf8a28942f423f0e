"""What travels on the track: loads, the flows that cost most, and vehicles."""

import numpy as np
from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QPainter

from dcflp_gui.drawing.palette import LIGHT
from dcflp_gui.drawing.plots.waits import draw_waiting_plot, plotted
from dcflp_gui.files.exporters.tables import Column, stretch_columns
from dcflp_gui.project import track_words
from dcflp_gui.project.project import Project
from dcflp_gui.project.records import Simulation
from dcflp_gui.project.simulation import valid_simulation
from dcflp_gui.project.summary import Figure, Note, Summary, Tone
from dcflp_gui.project.wording import (
    counted,
    digits_text,
    number_text,
    percent_text,
    period_text,
    travel_text,
)
from dcflp_gui.reports.content import Block, Panel, Panels, Paragraph
from dcflp_gui.reports.pictures import Picture
from dcflp_gui.reports.sections.blocks import Subject
from dcflp_gui.reports.tables import (
    Field,
    ReportTable,
    field_of,
    table_of,
)
from dcflp_gui.simulation import wording

COSTLIEST_FLOWS = 10

PLOT_SIZE = QSize(780, 260)


def stretches(subject: Subject) -> list[Block]:
    """The load on each stretch of the track, and on the shortcuts."""
    project = subject.project
    peak = project.evaluate().peak
    columns = stretch_columns(project, merged=True)
    kind, count = project.placement.kind, len(columns[0].values)
    if not count:
        return []
    text = f"A stretch runs from one {project.settings.machine_noun}'s centre to the next."
    if project.placement.has_feed_points or project.track.shortcuts:
        text = "A stretch ends wherever loads can join or leave the track."
    if kind.two_way:
        text += " Its load counts both directions."
    if count == 1 and kind.closed:
        text += " All carry the same load, so this row is the whole loop."
    elif count < len(stretch_columns(project)[0].values):
        text += " Those in a line that carry the same load share a row."
    text += f" The peak load is {travel_text(peak, project.settings.flow_unit)}."
    fields = [field_of(column, bars=column.heading == "Load") for column in columns]
    return [Paragraph(text), ReportTable(fields)]


def costliest_flows(subject: Subject) -> list[Block]:
    """The flows with the most loaded travel."""
    project, comparison = subject.project, subject.comparison
    distances, flows = project.placement.distances(project.layout), project.flows
    costs = flows * distances
    count = min(COSTLIEST_FLOWS, int(np.count_nonzero(costs)))
    if not count:
        return []
    cells = np.argpartition(costs, -count, axis=None)[-count:]
    pairs = np.unravel_index(cells[np.lexsort((cells, -costs.ravel()[cells]))], costs.shape)
    names, settings, shares = project.names, project.settings, costs[pairs] / costs.sum()
    columns = [
        Column("From", [names[source] for source in pairs[0]]),
        Column("To", [names[target] for target in pairs[1]]),
        Column("Flow", flows[pairs].tolist(), settings.flow_unit),
        Column("Distance", distances[pairs].tolist(), settings.length_unit),
    ]
    if comparison is not None and comparison.differs:
        before = comparison.today.placement.distances(comparison.baseline)[pairs]
        columns.append(Column("Distance before", before.tolist(), settings.length_unit))
    columns.append(Column("Loaded travel", costs[pairs].tolist(), settings.length_unit))
    bars = (shares / shares[0]).tolist()
    share = Field("Share", [percent_text(each) for each in shares], is_number=True, bars=bars)
    text = (
        f"A flow's loaded travel is its size times its {track_words.ride(project)}. "
        f"These make up {percent_text(float(shares.sum()))} of the total."
    )
    table = ReportTable([*map(field_of, columns), share])
    return [Paragraph(text), table]


def work_centres(subject: Subject) -> list[Block]:
    """Each machine's part of the trips of its work centre."""
    project, centres = subject.project, subject.project.work_centres
    shared, flows, unit = list(centres.shared), project.flows, project.settings.flow_unit
    shares = [centres.shares[machine] for machine in shared]
    fields = [
        Field("Work centre", [project.machines[machine].work_centre for machine in shared]),
        Field("Machine", [project.machines[machine].name for machine in shared]),
        Field("Share", list(map(percent_text, shares)), is_number=True, bars=shares),
        field_of(Column("Receives", flows[:, shared].sum(axis=0).tolist(), unit)),
        field_of(Column("Sends", flows[shared].sum(axis=1).tolist(), unit)),
    ]
    text = "Each machine takes its share of what the flows and routings send to its work centre."
    return [Paragraph(text), ReportTable(fields)]


def vehicles(subject: Subject) -> list[Block]:
    """For this layout and the kept ones: the peak load, the driven travel and the vehicles."""
    project = subject.project
    layouts = [project.kept("This layout"), *project.kept_layouts]
    summaries = [Summary(project.variant(each), project.layout_of(each)) for each in layouts]
    evaluations, unit = [each.evaluation for each in summaries], project.settings.length_unit
    loaded, driven = [each.travel for each in evaluations], [each.driven for each in evaluations]
    peaks = [each.peak for each in evaluations]
    fields = [
        Field("Layout", [layout.name for layout in layouts]),
        field_of(Column("Loaded travel", loaded, unit)),
        *_changes([each.travel for each in summaries]),
        field_of(Column("Peak load", peaks, project.settings.flow_unit)),
        field_of(Column("Driven travel", driven, unit)),
        *_changes([each.driven for each in summaries]),
        Field(
            "Driven empty", [percent_text(each.empty_share) for each in evaluations], is_number=True
        ),
    ]
    if project.vehicles is not None:
        counts = [each.vehicles or None for each in evaluations]
        busy = [
            f"{digits_text(100 * (each.workload or 0.0) / each.vehicles)} %"
            if each.vehicles
            else "–"
            for each in evaluations
        ]
        fields.append(field_of(Column("Vehicles needed", counts)))
        fields.append(Field("Time at work", busy, is_number=True))
    flagged = frozenset(
        row
        for row, each in enumerate(summaries)
        if each.comparison is not None and each.comparison.drives_further
    )
    return [Paragraph(_vehicle_basis(project)), ReportTable(fields, flagged)]


def _changes(figures: list[Figure]) -> list[Field]:
    changes = [each.change for each in figures if each.change is not None]
    cells = [change.text if change.saved else "–" for change in changes]
    return [Field("Against baseline", cells, is_number=True)] if cells else []


def _vehicle_basis(project: Project) -> str:
    text = (
        f"The figures are {period_text(project.settings)}. The peak load is what the busiest "
        "stretch of the track carries, and driven travel is loaded and empty travel together. "
        f"{track_words.driving_text(project.placement)} This is a lower estimate: it leaves out "
        "blocking, queues and charging."
    )
    fleet = project.vehicles
    if fleet is None:
        return text
    return (
        f"{text} It assumes {number_text(fleet.speed, project.settings.length_unit)}/s, "
        f"{number_text(fleet.pick_up_seconds, 's')} to pick up, "
        f"{number_text(fleet.set_down_seconds, 's')} to set down, and "
        f"{number_text(fleet.period_hours, 'hours')} at "
        f"{number_text(100 * fleet.availability, '%')} availability."
    )


def simulated_fleet(subject: Subject) -> list[Block]:
    """The result of the project's simulation."""
    project, simulation = subject.project, valid_simulation(subject.project)
    fleet, (answer, *rest) = simulation.fleet, wording.verdict(project, simulation)
    tone = Tone.PLAIN if wording.is_satisfactory(simulation) else Tone.WARNING
    blocks: list[Block] = [Note(answer, " ".join(rest), tone)]
    if fleet is not None:
        blocks.append(Paragraph(wording.assumptions(project)))
        labels, figures = zip(*wording.facts(project, fleet), strict=True)
        blocks.append(ReportTable([Field("Figure", labels), Field("Simulated", figures)]))
    if rows := wording.demand_rows(project, simulation):
        blocks.append(table_of(wording.DEMAND_HEADINGS, rows))
    if sum(map(len, plotted(simulation))) > 1:
        blocks.append(_plot(project, simulation))
    if len(rows := wording.fleet_rows(project, simulation)) > 1:
        blocks.append(table_of(wording.FLEET_HEADINGS, rows))
    if fleet is not None and fleet.keeps_up and (queues := wording.queues(project, fleet)):
        lengths = [digits_text(longest) for _, longest in queues]
        bars = [longest / queues[0][1] for _, longest in queues]
        heading = f"Longest queue with {counted(fleet.vehicles, 'vehicle')}"
        names = Field("Machine", [name for name, _ in queues])
        blocks.append(ReportTable([names, Field(heading, lengths, is_number=True, bars=bars)]))
    return blocks


def _plot(project: Project, simulation: Simulation) -> Panels:
    def draw(painter: QPainter, area: QRectF) -> None:
        draw_waiting_plot(painter, area, simulation, wording.baseline_name(project), LIGHT)

    title = "Waiting against the size of the fleet"
    detail = "All have the same calls. Fleets that do not keep up are left out."
    if simulation.layout and simulation.layout.by_demand:
        detail += " Each point is for the demand in which loads wait longest."
    return Panels([Panel(title, detail, Picture(title, PLOT_SIZE, draw))])
