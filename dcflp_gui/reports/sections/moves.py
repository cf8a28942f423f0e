"""What else the moves could buy, and the list that a crew works from."""

import math
from dataclasses import replace

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QPainter

from dcflp_gui.drawing.palette import LIGHT
from dcflp_gui.drawing.plots.trade_off import TradeOffPlot
from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.files.exporters.tables import Column
from dcflp_gui.project import track_words
from dcflp_gui.project.comparison import Comparison
from dcflp_gui.project.move_sequence import Action, most_parked, move_sequence
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.project.project import Project
from dcflp_gui.project.trade_offs import (
    Axis,
    Curve,
    as_question,
    axes_of,
    explore,
    headings,
    kept_curve,
    own_points,
    row,
)
from dcflp_gui.project.wording import counted, currency_text, digits_text, names_text
from dcflp_gui.reports.content import Block, Field, Panel, Panels, Paragraph, ReportTable, Section
from dcflp_gui.reports.pictures import Picture
from dcflp_gui.reports.sections.blocks import aligned
from solvers import InputError, Progress
from solvers.model.layout import Layout

# For each trade-off. A plant of up to a dozen machines needs far less for a proof.
SEARCH_SECONDS = 3.0
ONE_PLOT, TWO_PLOTS = QSize(780, 300), QSize(380, 260)
# A longer curve is left to its plot.
MOST_ROWS, MOST_NAMED = 12, 20
PARKED = "parked"


def trade_offs(
    project: Project, comparison: Comparison | None, monitor: ProgressMonitor
) -> Section | None:
    """The section on trade-offs, if machines move or the goal is not the plain one."""
    if project.taken_goal.is_plain and not (comparison and comparison.moved):
        return None
    axes = axes_of(project)
    searches = (
        _searched(project, axis, monitor.part(index / len(axes), (index + 1) / len(axes)))
        for index, axis in enumerate(axes)
    )
    curves = [curve for curve in searches if curve is not None and curve.points]
    if not curves:
        return None
    size = ONE_PLOT if len(curves) == 1 else TWO_PLOTS
    text = f"Each dot is the best layout found up to its figure. {curves[0].lesson}"
    blocks: list[Block] = [
        Paragraph(text.strip()),
        Panels([_plot(project, curve, size) for curve in curves]),
    ]
    if 1 < len(curves[0].points) <= MOST_ROWS:
        titles = headings(project, curves[0].axis)
        rows = [row(project, point) for point in curves[0].points]
        columns = zip(titles, zip(*rows, strict=True), strict=True)
        blocks.append(ReportTable([Field(each, cells, is_number=True) for each, cells in columns]))
    return Section("Trade-offs", blocks)


def _searched(project: Project, axis: Axis, monitor: ProgressMonitor) -> Curve | None:
    """The project's own curve, or else a new one. None if the project is no problem to solve."""
    follow = monitor.follow(SEARCH_SECONDS)

    def note(so_far: Curve) -> None:
        follow(Progress(None, None, None, so_far.found.seconds, so_far.found.compiling))

    settings = RunSettings(time_limit=SEARCH_SECONDS)
    try:
        curve = kept_curve(project, axis) or explore(
            as_question(project, axis), axis, settings, note, monitor.should_stop
        )
    except InputError:
        return None
    monitor.reach(1)
    return curve


def _plot(project: Project, curve: Curve, size: QSize) -> Panel:
    axis, own = curve.axis, own_points(project, curve.axis, "This layout")

    def draw(painter: QPainter, area: QRectF) -> None:
        TradeOffPlot(project, axis, curve.points, own, area).draw(painter, LIGHT)

    return Panel(axis.title, curve.standing, Picture(axis.title, size, draw))


def moves(project: Project, comparison: Comparison | None) -> Section | None:
    """The steps from the baseline to this layout. Cells have their moves in their own sections."""
    if comparison is None or comparison.is_withheld or not (steps := move_sequence(comparison)):
        return None
    names, settings = project.names, project.settings
    before, after = _places(comparison.today, comparison.baseline), _places(project, project.layout)
    fields = [
        Field("Step", [digits_text(number + 1) for number in range(len(steps))]),
        Field("Do", [str(action) for action, _ in steps]),
        Field("Machine", [names[machine] for _, machine in steps]),
    ]
    for heading, places, off_track in (("From", before, Action.RETURN), ("To", after, Action.PARK)):
        for index, place in enumerate(places):
            blank = "" if index else PARKED
            cells = [blank if action is off_track else place.cells[each] for action, each in steps]
            fields.append(replace(place, heading=f"{heading}{place.heading}", cells=cells))
    if comparison.payback.moving:
        amounts = aligned(project.move_costs.tolist())
        costs = ["" if action is Action.RETURN else amounts[each] for action, each in steps]
        heading = Column("Move cost", (), currency_text(settings)).title
        fields.append(Field(heading, costs, is_number=True))
    text = "In this sequence, each machine's new place is free when its turn comes. "
    if parked := [names[machine] for action, machine in steps if action is Action.PARK]:
        text += f"Meanwhile {names_text(parked, MOST_NAMED)} must be parked off the track"
        at_once = counted(most_parked(steps), "machine")
        text += f": keep room for {at_once} at a time. " if len(parked) > 1 else ". "
    else:
        text += "None has to be parked. "
    text += _counting(project)
    if project.hall is not None:
        text += " The coordinates are those of a machine's middle in the drawing."
    return Section("The moves, in sequence", [Paragraph(text), ReportTable(fields)])


def _places(project: Project, layout: Layout) -> list[Field]:
    """Where each machine stands, under headings that go on from "From" or "To"."""
    placement, unit = project.placement, project.settings.length_unit
    if placement.track.stations:
        fields = [Field("", track_words.place_names(placement, layout), is_number=True)]
    else:
        fields = [
            Field(Column("", (), unit).title, aligned(layout.positions.tolist()), is_number=True)
        ]
    if track_words.shows_sides(project):
        fields.append(Field(" side", layout.sides))
    if project.hall is not None:
        factor, unit = project.floor.own_measure(unit)
        middles = factor * project.footprints(layout).middles
        # To a millimetre or so in a hall, whatever the drawing's unit.
        decimals = max(4 - math.floor(math.log10(factor * placement.length)), 0)
        points = (f"{at.real:z.{decimals}f}, {at.imag:z.{decimals}f}" for at in middles.tolist())
        fields.append(Field(Column(" x, y", (), unit).title, list(points), is_number=True))
    return fields


def _counting(project: Project) -> str:
    placement = project.placement
    if placement.track.stations:
        return "From and To are stations."
    zero = track_words.zero(project)
    if placement.has_origin and not placement.has_positions:
        zero = f"the centre of “{project.names[project.origin]}”"
    return f"From and To are centres, measured {track_words.direction(project)} from {zero}."
