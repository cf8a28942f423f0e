"""Where the machines stand, before and after."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dcflp_gui.drawing.palette import with_moves_marked
from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.files.exporters.tables import Column, layout_columns
from dcflp_gui.project import track_words
from dcflp_gui.project.comparison import Comparison
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import digits_text, names_text, stretch_text
from dcflp_gui.reports.content import Field, Panel, Paragraph, ReportTable, Section
from dcflp_gui.reports.pictures import layout_picture
from dcflp_gui.reports.sections.blocks import (
    FLOWS_IN_A_PANEL,
    HALF_PAGE,
    aligned,
    arranged,
    field_of,
    travel,
)
from solvers.model.placements import Placement, Stations

MOST_NAMED = 20


def before_and_after(
    project: Project, comparison: Comparison | None, style: DrawingStyle
) -> Section | None:
    if comparison is None or not comparison.differs:
        return None
    marked, loaded = with_moves_marked(project, comparison.shifts, style.palette), comparison.loaded
    today = with_moves_marked(comparison.today, comparison.shifts, style.palette)
    style = replace(style, flow_limit=FLOWS_IN_A_PANEL)
    outcome = "but it does not fit" if comparison.is_withheld else loaded.text + comparison.caveat
    panels = [
        Panel(
            f"Before: {comparison.name}",
            f"Loaded travel {travel(project, loaded.before)}",
            layout_picture(today, comparison.baseline, style, HALF_PAGE),
        ),
        Panel(
            "After: this layout",
            f"Loaded travel {travel(project, loaded.after)}, {outcome}",
            layout_picture(marked, project.layout, style, HALF_PAGE),
        ),
    ]
    key = "The dark machines move, and the pale ones stay where they are."
    if comparison.has_new_track:
        key += " Each layout is drawn on its own track."
    return Section("Before and after", [Paragraph(key), *arranged(project, panels)])


def place_fields(project: Project, comparison: Comparison | None) -> list[Field]:
    """A row for each machine in order, with its move if any machine moves."""
    if comparison is None or not comparison.moved:
        return [field_of(column) for column in layout_columns(project, None)]
    *columns, _ = layout_columns(project, comparison)
    if project.hall is not None:  # The crew's list says where each was, and the page is narrow.
        columns = layout_columns(project, None)
    shifts = comparison.shifts[project.layout.machines].tolist()
    return [*map(field_of, columns), move_field(project, project.placement, shifts)]


def move_field(project: Project, track: Placement, shifts: Sequence[float]) -> Field:
    """How far, and which way, each machine moves along this track."""
    distances = aligned(np.nan_to_num(np.abs(shifts)).tolist())
    cells = [
        track_words.move_text(project, track, shift, distance)
        for shift, distance in zip(shifts, distances, strict=True)
    ]
    return Field(Column("Move", (), project.settings.length_unit).title, cells, is_number=True)


def machines_in_order(project: Project, comparison: Comparison | None) -> Section:
    text, placement = track_words.counting_text(project, "centres"), project.placement
    fields = place_fields(project, comparison)
    if comparison is not None and comparison.moved:
        size, moved = digits_text(len(project.machines)), digits_text(comparison.moved)
        text += f" Of {size} machines, {moved} must move"
        text += f"; forward is {track_words.direction(project)}." if placement.kind.closed else "."
        if not comparison.keeps_positions and project.hall is None:
            text += " What is before is measured along the baseline's own track."
    if project.floor_path is not None:
        text += " On the floor, x and y are those of a machine's middle."
    return Section(
        "The machines in order", [Paragraph(text + _unused(project)), ReportTable(fields)]
    )


def _unused(project: Project) -> str:
    """The stations that stay empty, or the stretches that are blocked."""
    placement, unit = project.placement, project.settings.length_unit
    track = placement.track
    if isinstance(placement, Stations):
        empty = set(range(placement.place_count)) - set(placement.stations_of(project.layout))
        names = list(map(track.station_name, sorted(empty)))
        return f" Empty stations: {names_text(names, MOST_NAMED)}." if names else ""
    blocked = [stretch_text(each, unit) for each in track.blocked]
    return f" Blocked: {names_text(blocked, MOST_NAMED)}." if blocked else ""
