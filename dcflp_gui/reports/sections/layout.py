"""Where the machines stand, before and after."""

from collections.abc import Sequence
from dataclasses import replace

from dcflp_gui.drawing.palette import with_moves_marked
from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.files.exporters.tables import Column, layout_columns
from dcflp_gui.project import track_words
from dcflp_gui.project.comparison import Comparison
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import digits_text, names_text, number_text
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
from solvers.model.placements import Placement

MOST_NAMED = 20


def before_and_after(
    project: Project, comparison: Comparison | None, style: DrawingStyle
) -> Section | None:
    if comparison is None or not comparison.moved:
        return None
    marked, loaded = with_moves_marked(project, comparison.shifts, style.palette), comparison.loaded
    style = replace(style, flow_limit=FLOWS_IN_A_PANEL)
    panels = [
        Panel(
            f"Before: {comparison.name}",
            f"Loaded travel {travel(project, loaded.before)}",
            layout_picture(marked, comparison.baseline, style, HALF_PAGE),
        ),
        Panel(
            "After: this layout",
            f"Loaded travel {travel(project, loaded.after)}, {loaded.text}{comparison.caveat}",
            layout_picture(marked, project.layout, style, HALF_PAGE),
        ),
    ]
    key = Paragraph("The dark machines move, and the pale ones stay where they are.")
    return Section("Before and after", [key, *arranged(project, panels)])


def place_fields(project: Project, comparison: Comparison | None) -> list[Field]:
    """A row for each machine in order, with its move if any machine moves."""
    if comparison is None or not comparison.moved:
        return [field_of(column) for column in layout_columns(project, None)]
    *columns, moves = layout_columns(project, comparison)
    shifts = [float(shift or 0) for shift in moves.values]
    return [*map(field_of, columns), move_field(project, project.placement, shifts)]


def move_field(project: Project, track: Placement, shifts: Sequence[float]) -> Field:
    """How far, and which way, each machine moves along this track."""
    cells = [
        f"{distance} {track_words.way(track, shift, on_floor=bool(project.floor_path))}"
        if shift
        else "stays"
        for shift, distance in zip(shifts, aligned(list(map(abs, shifts))), strict=True)
    ]
    return Field(Column("Move", (), project.settings.length_unit).title, cells, is_number=True)


def machines_in_order(project: Project, comparison: Comparison | None) -> Section:
    text, placement = track_words.counting_text(project, "centres"), project.placement
    fields = place_fields(project, comparison)
    if comparison is not None and comparison.moved:
        size, moved = digits_text(len(project.machines)), digits_text(comparison.moved)
        text += f" Of {size} machines, {moved} must move"
        text += f"; forward is {track_words.direction(project)}." if placement.kind.closed else "."
    if project.floor_path is not None:
        text += " On the floor, x and y are those of a machine's middle."
    return Section(
        "The machines in order", [Paragraph(text + _unused(project)), ReportTable(fields)]
    )


def _unused(project: Project) -> str:
    """The stations that stay empty, or the stretches that are blocked."""
    placement, unit = project.placement, project.settings.length_unit
    track, taken = placement.track, set(project.layout.positions.tolist())
    stations = enumerate(track.stations)
    if empty := [track.station_name(index) for index, at in stations if at.position not in taken]:
        return f" Empty stations: {names_text(empty, MOST_NAMED)}."
    blocked = [f"{number_text(start)} to {number_text(end, unit)}" for start, end in track.blocked]
    return f" Blocked: {names_text(blocked, MOST_NAMED)}." if blocked else ""
