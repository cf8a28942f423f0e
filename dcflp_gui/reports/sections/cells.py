"""A plant of cells: its tracks and their machines, their loads, and the other kinds of track."""

import time
from dataclasses import replace

from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.files.exporters.tables import Column, stretch_columns, track_columns
from dcflp_gui.project import track_words
from dcflp_gui.project.cells.search import cost_of_kinds, kind_text
from dcflp_gui.project.cells.tracks import TrackFigures, track_figures, track_project, transfers
from dcflp_gui.project.comparison import Comparison
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_comparison import TWO_WAY_CAVEAT
from dcflp_gui.project.wording import counted, number_text
from dcflp_gui.reports.content import Block, Panel, Paragraph, Subheading
from dcflp_gui.reports.pictures import layout_picture
from dcflp_gui.reports.sections.blocks import HALF_PAGE, Subject, arranged, travel
from dcflp_gui.reports.sections.layout import move_field, place_fields
from dcflp_gui.reports.tables import Field, ReportTable, field_of
from solvers import InputError
from solvers.grouping.kinds import KindCosts
from solvers.model.track import TRACK_KINDS
from solvers.runtime.driver import without_compiling

KINDS_SECONDS = 5.0


def cells(subject: Subject) -> list[Block]:
    """The table of all tracks, and then the machines of each cell with their moves."""
    project, comparison = subject.project, subject.comparison
    *figures, _ = track_figures(project, project.layout)
    fields, first = place_fields(project, comparison)[1:], 0
    blocks, loads = _all_tracks(project, comparison), project.evaluate().loads
    for cell in figures:
        rows = slice(first, first := first + len(cell.machines))
        own = [replace(field, cells=field.cells[rows]) for field in fields]
        move = ""
        if comparison is not None and comparison.moved and not comparison.has_new_track:
            own[-1], move = _moves(project, cell)
        column = Column("Load up to the next", loads[rows].tolist(), project.settings.flow_unit)
        blocks.append(Subheading(f"Cell: {cell.name}"))
        blocks += [Paragraph(move)] if move else []
        blocks.append(ReportTable([*own, field_of(column)]))
    return blocks


def _moves(project: Project, cell: TrackFigures) -> tuple[Field, str]:
    """The moves of the machines within a cell, and a sentence on the move of the cell itself."""
    plant = project.cell_plant
    assert plant is not None and project.baseline_layout is not None
    before, after = map(plant.layouts_of, (project.baseline_layout, project.layout))
    track, own = plant.tracks[cell.index], after[cell.index]
    shifts = track.shifts(before[cell.index], own)[own.machines[1:]].tolist()
    shift = float(plant.main.shifts(before[-1], after[-1])[cell.index])
    distance = number_text(abs(shift), project.settings.length_unit)
    way = f"{distance} {track_words.way(plant.main, shift)}"
    return move_field(project, track, shifts), f"The whole cell moves {way}." if shift else ""


def _all_tracks(project: Project, comparison: Comparison | None) -> list[Block]:
    between = number_text(transfers(project), project.settings.flow_unit)
    text = (
        f"Of all flows, {between} go from one cell to another: to the cell's gate, along the main "
        "track, and from the other gate to the machine. A cell's loaded travel is all that on its "
        "track. The verdicts are about the arrangement, and not about which machines share a cell. "
        + track_words.counting_text(project, "centres")
    )
    if comparison is not None and comparison.moved and not comparison.has_new_track:
        text += " Where a cell moves along the main track, all its machines count as moved."
    return [Paragraph(text), ReportTable(list(map(field_of, track_columns(project))))]


def loads(subject: Subject) -> list[Block]:
    """A drawing of each cell with its loads, and the loads on the main track."""
    project, unit = subject.project, subject.project.settings.length_unit
    *figures, main = track_figures(project, project.layout)
    blocks: list[Block] = []
    for cell in figures:
        own = track_project(project, cell.index, project.layout)
        detail = (
            f"{cell.kind.label} of {number_text(cell.length, unit)} with "
            f"{counted(len(cell.machines), 'machine')}. Loaded travel {travel(project, cell.cost)}."
        )
        picture = layout_picture(own, own.layout, subject.style, HALF_PAGE)
        blocks += arranged(own, [Panel(cell.name, detail, picture)])
    text = (
        f"It is a {main.kind.label.lower()} of {number_text(main.length, unit)}, with "
        f"{travel(project, main.cost)} of loaded travel. A stretch runs from one cell's gate to "
        "the next."
    )
    columns = stretch_columns(track_project(project, main.index, project.layout))
    table = ReportTable([field_of(each, bars=each.heading == "Load") for each in columns])
    return [*blocks, Subheading("The main track"), Paragraph(text), table] if table.rows else blocks


def other_kinds(project: Project, monitor: ProgressMonitor) -> list[Block]:
    """Each cell on the other kinds of track. It is empty if the project cannot be solved."""
    end = time.monotonic() + KINDS_SECONDS

    def follow(_: KindCosts) -> None:
        monitor.reach(min(1 - (end - time.monotonic()) / KINDS_SECONDS, 1.0))

    def stop() -> bool:
        return monitor.should_stop() or time.monotonic() > end

    try:
        with without_compiling():
            costs = cost_of_kinds(project, RunSettings(time_limit=KINDS_SECONDS), follow, stop)
    except InputError:
        return []
    monitor.reach(1)
    fields = [
        Field("Cell", [cell.name for cell in project.cells]),
        Field("Now", [TRACK_KINDS[cell.kind].label for cell in project.cells]),
        *(
            Field(kind.label, [kind_text(project, each[name]) for each in costs.results], True)
            for name, kind in TRACK_KINDS.items()
        ),
    ]
    text = (
        "The least loaded travel in each cell, on each kind of track. A cell's kind does not bear "
        f"on the others. {TWO_WAY_CAVEAT}"
    )
    return [Paragraph(text), ReportTable(fields)]
