"""What the result rests on: the data, and how to repeat the run."""

import unicodedata

import numpy as np

from dcflp_gui.drawing.arrows import largest_flows
from dcflp_gui.files.exporters import captions
from dcflp_gui.files.exporters.tables import (
    Column,
    machine_columns,
    station_columns,
)
from dcflp_gui.project import track_words
from dcflp_gui.project.goals import MEASURES, value_text
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import (
    counted,
    digits_text,
    number_text,
    per_period,
    travel_text,
)
from dcflp_gui.reports.content import Block, Paragraph
from dcflp_gui.reports.sections.blocks import Subject
from dcflp_gui.reports.tables import Field, ReportTable, field_of, own_fields

# Each of these fills several pages. The workbook and the project have no such limit.
MOST_FLOWS, MOST_ROUTINGS = 2500, 300
# A machine with more targets goes on in a further row, so that pages can break between them.
TARGETS_A_ROW = 25


def data(subject: Subject) -> list[Block]:
    """The machines, the track, the flows and the routings, as they were entered."""
    project = subject.project
    settings, flows = project.settings, project.flows
    columns = machine_columns(project)
    columns[2:2] = [
        Column("Sends", flows.sum(axis=1).tolist(), settings.flow_unit),
        Column("Receives", flows.sum(axis=0).tolist(), settings.flow_unit),
    ]
    clearance = number_text(settings.clearance, settings.length_unit)
    text = f"The clearance between neighbours is {clearance}."
    if not project.placement.takes_clearance:
        text = f"Each {settings.machine_noun} takes one {settings.station_noun}."
    if project.placement.has_feed_points:
        text += " Loads ride from outfeed to infeed. Both count from their machine's centre."
    machines = ReportTable(own_fields(project, columns))
    track = [*_stations(project), *_shortcuts(project)]
    return [Paragraph(text), machines, *track, *_flows(project), *_routings(project)]


def _stations(project: Project) -> list[Block]:
    """The table of stations. Even stations need none."""
    if not project.placement.track.stations or project.track.station_count is not None:
        return []
    names, positions, limits, *sides = station_columns(project)
    cells = ["any" if each is None else number_text(float(each)) for each in limits.values]
    fields = [*own_fields(project, [names, positions]), Field(limits.title, cells, is_number=True)]
    fields += map(field_of, sides)
    text = f"The track has {counted(len(cells), project.settings.station_noun)}."
    return [Paragraph(text), ReportTable(fields)]


def _shortcuts(project: Project) -> list[Block]:
    shortcuts, unit = project.track.shortcuts, project.settings.length_unit
    if not shortcuts:
        return []
    fields = [
        field_of(Column("Shortcut from", [each.start for each in shortcuts], unit)),
        field_of(Column("To", [each.end for each in shortcuts], unit)),
        field_of(Column("Length", [each.length for each in shortcuts], unit)),
    ]
    built = project.today.track.shortcuts
    if project.keeps_positions and built != shortcuts:
        fields.append(Field("State", ["built" if e in built else "proposed" for e in shortcuts]))
    text = f"The loop has {counted(len(shortcuts), 'one-way shortcut')}."
    return [Paragraph(text), ReportTable(fields)]


def method(subject: Subject) -> list[Block]:
    """How the layout was found, so that the run can be repeated."""
    project = subject.project
    facts = captions.run_facts(project)
    fields = [
        Field(label, [value if isinstance(value, str) else number_text(value)])
        for label, value in facts
    ]
    run = project.valid_run
    if run is None:
        return [ReportTable(fields)]
    bound = "none" if run.lower_bound is None else value_text(project, run.lower_bound)
    text = (
        f"The last optimization of this data reached a {MEASURES[project.taken_goal.name].noun} of "
        f"{value_text(project, run.reached)} (proven lower bound: {bound}). To repeat it, "
        "give the start and settings below to "
        "“dcflp solve” or to the window. A run that its time limit ends may get further on a "
        "faster computer."
    )
    start = captions.start_phrase(project)
    if start is None and run.start:
        names = _names_for_lists(project)
        order = ", ".join(names[machine] for machine in project.with_order(run.start).order)
        start = f"this order, {track_words.direction(project)}: {order}"
    return [Paragraph(text), Paragraph(f"The run started from {start}."), ReportTable(fields)]


def _names_for_lists(project: Project) -> list[str]:
    """The names, with marks that keep a right-to-left one from pulling figures to its left."""
    mark = "\N{LEFT-TO-RIGHT MARK}"
    return [
        f"{mark}{name}{mark}" if {"R", "AL"} & set(map(unicodedata.bidirectional, name)) else name
        for name in project.names
    ]


def _flows(project: Project) -> list[Block]:
    count = int(np.count_nonzero(project.flows))
    if not count:
        return []
    shown, names = largest_flows(project.flows, MOST_FLOWS), _names_for_lists(project)
    targets: dict[int, list[str]] = {}
    for index in np.lexsort((shown.targets, shown.sources)).tolist():
        entry = (
            f"{names[shown.targets[index]]}\N{NO-BREAK SPACE}({travel_text(shown.weights[index])})"
        )
        targets.setdefault(int(shown.sources[index]), []).append(entry)
    rows = [
        (names[source], ", ".join(entries[first : first + TARGETS_A_ROW]))
        for source, entries in targets.items()
        for first in range(0, len(entries), TARGETS_A_ROW)
    ]
    total = travel_text(float(project.flows.sum()), project.settings.flow_unit)
    text = (
        f"The plant has {counted(count, 'flow')}, of {total}{per_period(project.settings)} in all."
    )
    if count > len(shown):
        text += f" These are the {digits_text(len(shown))} largest; the workbook export has all."
    sources, lists = zip(*rows, strict=True)
    heading = f"To, with the {project.settings.flow_unit or 'flow'} in brackets"
    return [Paragraph(text), ReportTable([Field("From", sources), Field(heading, lists)])]


def _routings(project: Project) -> list[Block]:
    every = project.shown.routings
    routings, names = every[:MOST_ROUTINGS], _names_for_lists(project)
    if not routings:
        return []
    centres = project.work_centres

    def name_of(stop: int) -> str:
        return names[stop] if stop >= 0 else centres.name_of(stop)

    text = f"The flows above include the trips of {counted(len(every), 'routing')}."
    if project.demands:
        text += " Both are the weighted mean of the demands."
    if len(every) > len(routings):
        text += f" These are the first {digits_text(len(routings))}."
    fields = [
        Field("Product", [routing.product for routing in routings]),
        field_of(Column("Quantity", [routing.quantity for routing in routings])),
        field_of(Column("Load size", [routing.load_size for routing in routings])),
        Field("Steps", [" > ".join(map(name_of, centres.stops(each))) for each in routings]),
    ]
    return [Paragraph(text), ReportTable(fields)]
