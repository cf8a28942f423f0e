"""The tables of a layout, as values: workbook, CSV and report each format them their own way."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dcflp_gui.project import track_words
from dcflp_gui.project.cells.tracks import track_figures, track_project
from dcflp_gui.project.comparison import Comparison
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import number_text, with_unit
from solvers.model.layout import Layout
from solvers.model.numbers import without_noise
from solvers.model.placements import Placement
from solvers.model.track import TRACK_KINDS

Value = str | float | None

# Loads are running sums, and differ by less than this share of all flow only through rounding.
SAME_LOAD = 1e-12
START_HEADING = "Starting place"


@dataclass(frozen=True)
class Column:
    """A column of a table. If it holds travel (`is_travel`), large values have no decimals."""

    heading: str
    values: Sequence[Value]
    unit: str = ""
    is_travel: bool = False

    @property
    def title(self) -> str:
        return with_unit(self.heading, self.unit)

    @property
    def is_text(self) -> bool:
        return all(isinstance(value, str) for value in self.values)


def rows_of(columns: Sequence[Column]) -> list[tuple[Value, ...]]:
    return list(zip(*(column.values for column in columns), strict=True))


def layout_columns(project: Project, comparison: Comparison | None) -> list[Column]:
    """The machines in the order of their places, and where each stood in the baseline."""
    order, unit = list(project.order), project.settings.length_unit
    heading = track_words.place_heading(project.placement)

    def places(placement: Placement, layout: Layout) -> list[Value]:
        names = track_words.place_names(placement, layout)
        are_named = any(station.name for station in placement.track.stations)
        return [names[machine] if are_named else int(names[machine]) for machine in order]

    columns = [
        Column(heading, places(project.placement, project.layout)),
        Column("Machine", [project.machines[machine].name for machine in order]),
        Column("Length", [project.machines[machine].length for machine in order], unit),
        Column("Centre", _tidy(project.layout.positions_in_order.tolist()), unit),
    ]
    if project.placement.has_feed_points:
        points = project.placement.feed_points(project.layout)[:, order]
        columns.append(Column("Infeed at", _tidy(points[0].tolist()), unit))
        columns.append(Column("Outfeed at", _tidy(points[1].tolist()), unit))
    shows_sides = track_words.shows_sides(project)
    if shows_sides:
        columns.append(Column("Side", project.layout.sides_in_order))
    if project.floor_path is not None:
        columns += floor_columns(project)
    if project.cells:
        columns.insert(0, Column("Cell", [project.machines[machine].cell for machine in order]))
    if comparison is not None:
        before, track = comparison.baseline, comparison.today.placement
        shifts = _tidy(comparison.shifts[order].tolist())
        columns += [
            Column(f"{track_words.place_heading(track)} before", places(track, before)),
            Column("Centre before", _tidy(before.positions[order].tolist()), unit),
        ]
        if shows_sides:
            columns.append(Column("Side before", np.array(before.sides)[order].tolist()))
        columns += [
            Column(
                f"Moves {track_words.direction(project)}",
                [
                    track_words.move_text(project, track, shift, "") if np.isnan(shift) else shift
                    for shift in shifts
                ],
                unit,
            ),
        ]
        if comparison.today.cells and comparison.has_new_track:
            cells = [comparison.today.machines[machine].cell for machine in order]
            columns.insert(-3, Column("Cell before", cells))
    return columns


def floor_columns(project: Project) -> list[Column]:
    """The middle of each machine from place 1, in the drawing's coordinates, and its rotation."""
    prints, order = project.footprints(), list(project.order)
    factor, unit = project.floor.own_measure(project.settings.length_unit)
    middles = np.round(factor * prints.middles[order], 6) + 0.0
    return [
        Column("x", middles.real.tolist(), unit),
        Column("y", middles.imag.tolist(), unit),
        Column("Rotation", np.round(prints.rotations[order], 4).tolist(), "°"),
    ]


def stretch_columns(project: Project, *, merged: bool = False) -> list[Column]:
    """The stretches of the track, and then the shortcuts. Their travel adds up to the total.

    If `merged`, neighbouring stretches of equal load make one row, on a loop also across 0.
    """
    if project.cells:
        return _stretches_by_track(project)
    stretches, settings = project.evaluate().stretches, project.settings
    noise, is_closed = SAME_LOAD * float(project.flows.sum()), project.placement.kind.closed
    lengths, loads = stretches.lengths, np.where(stretches.loads > noise, stretches.loads, 0.0)
    starts = np.arange(len(loads))
    if merged:
        differs = np.abs(loads - np.roll(loads, 1)) > noise
        differs[[0, -1]] |= not is_closed
        changes = np.flatnonzero(differs)
        starts = changes if len(changes) else starts[:1]
        lengths = np.add.reduceat(np.roll(lengths, -starts[0]), starts - starts[0])
        loads = loads[starts]
    points, shortcuts = track_words.stretch_starts(project, project.layout), project.track.shortcuts
    names = [points[start] for start in starts.tolist()]
    count = len(names) if is_closed else len(names) - 1
    lengths = np.append(lengths[:count], [each.length for each in shortcuts])
    loads = np.append(loads[:count], stretches.shortcut_loads)
    return [
        Column(
            "Stretch after",
            [*names[:count], *(f"Shortcut from {number_text(each.start)}" for each in shortcuts)],
        ),
        Column(
            "Up to",
            [
                *(names[1:] + names[:1])[:count],
                *(number_text(each.end, settings.length_unit) for each in shortcuts),
            ],
        ),
        Column("Stretch", _tidy(lengths.tolist()), settings.length_unit),
        Column("Load", _tidy(loads.tolist()), settings.flow_unit),
        Column(
            "Loaded travel", _tidy((lengths * loads).tolist()), settings.length_unit, is_travel=True
        ),
    ]


def _stretches_by_track(project: Project) -> list[Column]:
    tracks = track_figures(project, project.layout)
    tables = [
        stretch_columns(track_project(project, each.index, project.layout)) for each in tracks
    ]
    names = [each.name for each, table in zip(tracks, tables, strict=True) for _ in table[0].values]
    joined = (
        replace(alike[0], values=[value for column in alike for value in column.values])
        for alike in zip(*tables, strict=True)
    )
    return [Column("Track", names), *joined]


def cell_columns(project: Project) -> list[Column]:
    """The table of cells, in the columns that --cells reads."""
    return [
        Column("Cell", [cell.name for cell in project.cells]),
        Column("Kind", [TRACK_KINDS[cell.kind].label for cell in project.cells]),
        Column("Frontage", [cell.frontage for cell in project.cells], project.settings.length_unit),
    ]


def track_columns(project: Project) -> list[Column]:
    """The figures of the cells along the main track, and last those of the main track itself."""
    tracks, settings = track_figures(project, project.layout), project.settings
    unit = settings.length_unit
    return [
        Column("Track", [each.name for each in tracks]),
        Column("Kind", [each.kind.label for each in tracks]),
        Column("Frontage", [each.frontage or each.length for each in tracks], unit),
        Column("Gate at", [each.position for each in tracks], unit),
        Column("Loaded travel", [each.cost for each in tracks], unit, is_travel=True),
        Column("Peak load", [each.peak_load for each in tracks], settings.flow_unit),
        Column("Verdict", [each.verdict for each in tracks]),
    ]


def machine_columns(project: Project) -> list[Column]:
    """The machine list as it was entered. A column that nobody filled in is left out."""
    machines, centres = project.machines, project.work_centres
    shares = [
        without_noise(100 * share) if machine in centres.shared else None
        for machine, share in enumerate(centres.shares)
    ]
    optional = [
        Column("Depth", [machine.depth for machine in machines], project.settings.length_unit),
        Column("Side", [machine.side for machine in machines]),
        Column("Infeed", [machine.infeed for machine in machines], project.settings.length_unit),
        Column("Outfeed", [machine.outfeed for machine in machines], project.settings.length_unit),
        Column("Work centre", [machine.work_centre for machine in machines]),
        Column("Share", shares, "%"),
        Column("Station", [machine.station for machine in machines]),
        Column("Cell", [machine.cell for machine in machines]),
        Column("Group", [machine.group for machine in machines]),
        Column("Move cost", [machine.move_cost for machine in machines]),
        Column("Note", [machine.note for machine in machines]),
    ]
    return [
        Column("Machine", project.names),
        Column("Length", [machine.length for machine in machines], project.settings.length_unit),
        *(column for column in optional if set(column.values) - {None, ""}),
    ]


def station_columns(project: Project) -> list[Column]:
    """The table of stations, in the columns that --stations reads."""
    stations, unit = project.placement.track.stations, project.settings.length_unit
    columns = [
        Column("Station", list(map(project.placement.track.station_name, range(len(stations))))),
        Column("Position", [station.position for station in stations], unit),
        Column("Max length", [station.max_length for station in stations], unit),
    ]
    if any(station.side for station in stations):
        columns.append(Column("Side", [station.side for station in stations]))
    return columns


def start_column(project: Project, machines: Sequence[int]) -> Column:
    """The place of each of `machines` in the layout that the last run started from."""
    assert project.valid_run is not None and project.valid_run.start
    places = np.argsort(project.with_order(project.valid_run.start).order) + 1
    return Column(START_HEADING, places[list(machines)].tolist())


def _tidy(values: list[float]) -> list[float]:
    """Round away the noise that sums of decimals pick up, which a cell would show."""
    return [float(f"{value:.13g}") for value in values]
