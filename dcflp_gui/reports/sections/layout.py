"""Where the machines stand before and after, and the list of moves that a crew works from."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dcflp_gui.drawing.palette import with_moves_marked
from dcflp_gui.files.exporters.tables import Column, layout_columns
from dcflp_gui.project import track_words
from dcflp_gui.project.comparison import Comparison
from dcflp_gui.project.move_sequence import Action, most_parked, move_sequence
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import (
    counted,
    currency_text,
    digits_text,
    names_text,
    per_period,
    stretch_text,
    with_unit,
)
from dcflp_gui.reports.content import Block, Panel, Paragraph
from dcflp_gui.reports.pictures import layout_picture
from dcflp_gui.reports.sections.blocks import FLOWS_IN_A_PANEL, HALF_PAGE, Subject, arranged, travel
from dcflp_gui.reports.tables import Field, ReportTable, aligned, field_of, own_fields
from solvers.model.layout import Layout
from solvers.model.placements import Placement, Stations

MOST_NAMED = 20

PARKED = "parked"


def drawings(subject: Subject) -> list[Block]:
    """The baseline and the layout, with the machines that move marked; or the layout alone."""
    project, comparison, style = subject.project, subject.comparison, subject.style
    span = per_period(project.settings)
    if comparison is None or not comparison.differs:
        picture = layout_picture(project, project.layout, style, HALF_PAGE)
        detail = f"Loaded travel {travel(project, project.evaluate().travel)}{span}"
        return [*arranged(project, [Panel("This layout", detail, picture)])]
    palette, loaded = style.palette, comparison.loaded
    today = with_moves_marked(comparison.today, comparison.shifts, palette)
    marked = with_moves_marked(project, comparison.shifts, palette)
    style = replace(style, flow_limit=FLOWS_IN_A_PANEL)
    outcome = "but it does not fit" if comparison.is_withheld else loaded.text + comparison.caveat
    key = f" The purple {project.settings.machine_noun}s move." if comparison.moved else ""
    panels = [
        Panel(
            f"Before: {comparison.name}{', on its own track' if comparison.has_new_track else ''}",
            f"Loaded travel {travel(project, loaded.before)}{span}.{key}",
            layout_picture(today, comparison.baseline, style, HALF_PAGE),
        ),
        Panel(
            "After: this layout",
            f"Loaded travel {travel(project, loaded.after)}{span}, {outcome}.",
            layout_picture(marked, project.layout, style, HALF_PAGE),
        ),
    ]
    return [*arranged(project, panels)]


def place_fields(project: Project, comparison: Comparison | None) -> list[Field]:
    """A row for each machine in order, with its move if any machine moves."""
    if comparison is None or not comparison.moved:
        return own_fields(project, layout_columns(project, None))
    *columns, _ = layout_columns(project, comparison)
    if project.hall is not None:  # The crew's list says where each was, and the page is narrow.
        columns = layout_columns(project, None)
    shifts = comparison.shifts[project.layout.machines].tolist()
    return [*own_fields(project, columns), move_field(project, project.placement, shifts)]


def move_field(project: Project, track: Placement, shifts: Sequence[float]) -> Field:
    """How far, and which way, each machine moves along this track."""
    distances = aligned(np.nan_to_num(np.abs(shifts)).tolist(), project.settings.length_unit)
    cells = [
        track_words.move_text(project, track, shift, distance)
        for shift, distance in zip(shifts, distances, strict=True)
    ]
    return Field(with_unit("Move", project.settings.length_unit), cells, is_number=True)


def places(subject: Subject) -> list[Block]:
    """Where each machine stands, in the order of the track."""
    project, comparison = subject.project, subject.comparison
    text, placement = track_words.counting_text(project, "centres"), project.placement
    fields = place_fields(project, comparison)
    if comparison is not None and comparison.moved:
        size, moved = digits_text(len(project.machines)), digits_text(comparison.moved)
        text += f" Of {size} {project.settings.machine_noun}s, {moved} must move"
        text += f"; forward is {track_words.direction(project)}." if placement.kind.closed else "."
        if not comparison.keeps_positions and project.hall is None:
            text += " What is before is measured along the baseline's own track."
    if project.floor_path is not None:
        text += " On the floor, x and y are those of a machine's middle."
    return [Paragraph(text + _unused(project)), ReportTable(fields)]


def _unused(project: Project) -> str:
    """The stations that stay empty, or the stretches that are blocked."""
    placement, unit = project.placement, project.settings.length_unit
    track = placement.track
    if isinstance(placement, Stations):
        empty = set(range(placement.place_count)) - set(placement.stations_of(project.layout))
        names = list(map(track.station_name, sorted(empty)))
        noun = project.settings.station_noun
        return f" Empty {noun}s: {names_text(names, MOST_NAMED)}." if names else ""
    blocked = [stretch_text(each, unit) for each in track.blocked]
    return f" Blocked: {names_text(blocked, MOST_NAMED)}." if blocked else ""


def has_moves(project: Project, comparison: Comparison | None) -> bool:
    """Whether a crew can be given steps: both layouts are on one track, or on one floor."""
    if comparison is None or not comparison.moved or comparison.is_withheld or project.cells:
        return False
    return comparison.keeps_positions or None not in (project.hall, comparison.today.hall)


def moves(subject: Subject) -> list[Block]:
    """The steps from the baseline to this layout."""
    project, comparison = subject.project, subject.comparison
    assert comparison is not None
    steps, names, settings = move_sequence(comparison), project.names, project.settings
    noun = settings.machine_noun
    before, after = _places(comparison.today, comparison.baseline), _places(project, project.layout)
    fields = [
        Field("Step", [digits_text(number + 1) for number in range(len(steps))]),
        Field(noun.capitalize(), [names[machine] for _, machine in steps]),
    ]
    if parked := [names[machine] for action, machine in steps if action is Action.PARK]:
        fields.insert(1, Field("Do", [str(action) for action, _ in steps]))
    for heading, columns, off_track in (
        ("From", before, Action.RETURN),
        ("To", after, Action.PARK),
    ):
        for index, place in enumerate(columns):
            blank = "" if index else PARKED
            cells = [blank if action is off_track else place.cells[each] for action, each in steps]
            fields.append(replace(place, heading=f"{heading}{place.heading}", cells=cells))
    if comparison.payback.moving:
        amounts = aligned(project.move_costs.tolist())
        costs = ["" if action is Action.RETURN else amounts[each] for action, each in steps]
        heading = with_unit("Move cost", currency_text(settings))
        fields.append(Field(heading, costs, is_number=True))
    text = f"In this sequence, each {noun}'s new place is free when its turn comes. "
    if parked:
        text += f"Meanwhile {names_text(parked, MOST_NAMED)} must be parked off the track"
        at_once = counted(most_parked(steps), noun)
        text += f": keep room for {at_once} at a time. " if len(parked) > 1 else ". "
    else:
        text += "None has to be parked. "
    text += _counting(project)
    if project.hall is not None:
        text += " The columns x, y give the drawing's coordinates of a machine's middle."
    return [Paragraph(text), ReportTable(fields)]


def _places(project: Project, layout: Layout) -> list[Field]:
    """Where each machine stands, under headings that go on from "From" or "To"."""
    placement, unit = project.placement, project.settings.length_unit
    if placement.track.stations:
        fields = [Field("", track_words.place_names(placement, layout), is_number=True)]
    else:
        fields = [field_of(Column("", layout.positions.tolist(), unit))]
    if track_words.shows_sides(project):
        fields.append(Field(" side", layout.sides))
    if project.hall is not None:
        factor, unit = project.floor.own_measure(unit)
        middles = factor * project.footprints(layout).middles
        # To a millimetre or so in a hall, whatever the drawing's unit.
        decimals = max(4 - math.floor(math.log10(factor * placement.length)), 0)
        points = (f"{at.real:z.{decimals}f}, {at.imag:z.{decimals}f}" for at in middles.tolist())
        fields.append(Field(with_unit(" x, y", unit), list(points), is_number=True))
    return fields


def _counting(project: Project) -> str:
    placement = project.placement
    if placement.track.stations:
        return f"From and To are {project.settings.station_noun}s."
    zero = track_words.zero(project)
    if placement.has_origin and not placement.has_positions:
        zero = f"the centre of “{project.names[project.origin]}”"
    elif placement.kind.closed or project.floor_path is not None:
        zero = "the mark 0 on the track"
    return f"From and To are centres, measured {track_words.direction(project)} from {zero}."
