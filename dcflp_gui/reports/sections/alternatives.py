"""What else could be built: the trade-offs, the plant without its rules, and other tracks."""

from contextlib import suppress
from dataclasses import replace

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QPainter

from dcflp_gui.drawing.palette import LIGHT
from dcflp_gui.drawing.plots.trade_off import TradeOffPlot
from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.project import track_words
from dcflp_gui.project.comparison import Change
from dcflp_gui.project.optimization import PRICING_SECONDS, RunSettings, price_rules
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_comparison import (
    TWO_WAY_CAVEAT,
    TrackOption,
    search_track,
    track_options,
)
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
from dcflp_gui.project.verdict import Grade, verdict
from dcflp_gui.project.wording import rule_text
from dcflp_gui.reports.content import Block, Panel, Panels, Paragraph
from dcflp_gui.reports.pictures import Picture
from dcflp_gui.reports.sections.blocks import Subject, travel
from dcflp_gui.reports.sections.cells import other_kinds
from dcflp_gui.reports.tables import Field, ReportTable, table_of
from solvers import InputError, Progress
from solvers.model.layout import Layout
from solvers.subsets.limits import suits_subsets

# A proof that is near is worth waiting for. A search gains little after its first seconds.
EXACT_SECONDS, SMALL_PLANT_SECONDS, LARGE_PLANT_SECONDS = 10.0, 1.0, 2.0
# Up to this size, the search that needs no compile comes close enough for a comparison.
MOST_MACHINES_UNCOMPILED = 40

# For each trade-off. A plant of up to a dozen machines needs far less for a proof.
TRADE_OFF_SECONDS = 3.0
ONE_PLOT, TWO_PLOTS = QSize(780, 300), QSize(380, 260)
# A longer curve is left to its plot.
MOST_ROWS = 12


def trade_offs(subject: Subject) -> list[Block]:
    """Loaded travel against the moves and against the peak load."""
    project, monitor = subject.project, subject.monitor
    searches = (
        _curve(project, axis, part) for axis, part in monitor.shared_among(axes_of(project))
    )
    curves = [curve for curve in searches if curve is not None and curve.points]
    if not curves:
        return []
    size = ONE_PLOT if len(curves) == 1 else TWO_PLOTS
    text = f"Each dot is the best layout found within a limit. {curves[0].lesson}"
    blocks: list[Block] = [
        Paragraph(text.strip()),
        Panels([_plot(project, curve, size) for curve in curves]),
    ]
    if 1 < len(curves[0].points) <= MOST_ROWS:
        titles = headings(project, curves[0].axis)
        rows = [row(project, point) for point in curves[0].points]
        blocks.append(table_of(titles, rows))
        if not all(point.is_proven for point in curves[0].points):
            blocks.insert(-1, Paragraph("A gap says how much better a layout could be at most."))
    return blocks


def _curve(project: Project, axis: Axis, monitor: ProgressMonitor) -> Curve | None:
    """The project's own curve, or else a new one. None if the project is no problem to solve."""
    follow = monitor.follow(TRADE_OFF_SECONDS)

    def note(so_far: Curve) -> None:
        follow(Progress(None, None, None, so_far.found.seconds, so_far.found.compiling))

    settings = RunSettings(time_limit=TRADE_OFF_SECONDS)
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


def rules(subject: Subject) -> list[Block]:
    """The placement rules: which are met in this layout and in the baseline."""
    project, comparison = subject.project, subject.comparison
    names, unit = project.names, project.settings.length_unit

    def states(heading: str, plant: Project, layout: Layout) -> Field:
        broken = set(plant.broken_rules(layout))
        cells = [
            "switched off" if not entry.enabled else "broken" if index in broken else "met"
            for index, entry in enumerate(project.rules)
        ]
        return Field(heading, cells)

    fields = [
        Field("Rule", [rule_text(entry.rule, names, unit) for entry in project.rules]),
        states("In this layout", project, project.layout),
    ]
    if comparison is not None and comparison.differs:
        fields.append(states("In the baseline", comparison.today, comparison.baseline))
    blocks: list[Block] = [ReportTable(fields, frozenset(project.broken_rules()))]
    if any(entry.rule.value is not None and entry.rule.other is None for entry in project.rules):
        blocks.insert(0, Paragraph(track_words.counting_text(project, "spots")))
    return blocks


def rule_costs(subject: Subject) -> list[Block]:
    """How much better a layout could be without the rules."""
    project, monitor = subject.project, subject.monitor
    price = price_rules(project, progress=monitor.follow(PRICING_SECONDS), stop=monitor.should_stop)
    monitor.reach(1)
    text = price.text(project) if price else "That is known once the layout is optimized."
    return [Paragraph(text)]


def tracks(subject: Subject) -> list[Block]:
    """The loaded travel of the plant on each kind of track."""
    project, monitor = subject.project, subject.monitor
    if project.cells:
        return other_kinds(project, monitor)
    all_kinds = track_options(replace(project, goal=project.goal.plain()))
    own = next(rival for rival in all_kinds if rival.kind.name == project.track.kind)
    others = [rival for rival in all_kinds if rival is not own]
    cost = project.evaluate().travel
    rows = [(own.kind.label, travel(project, cost), "–", "This layout")]
    for rival, part in monitor.shared_among(others):
        found = _searched(rival, part)
        if found.cost is None:
            rows.append((found.kind.label, "–", "–", found.standing))
        else:
            is_proven = verdict(found.project).grade is Grade.OPTIMAL
            figures = travel(project, found.cost), Change(cost, found.cost).text
            rows.append(
                (found.kind.label, *figures, "Proven optimal" if is_proven else "Best found")
            )
    text = "The other kinds of track are laid out for the least loaded travel"
    text += ", under the same rules." if project.active_rules else "."
    if project.track.shortcuts:
        text += " Only the one-way loop has the shortcuts."
    if not project.settings.is_turret:
        text += f" {TWO_WAY_CAVEAT}"
    titles = ("Track", "Loaded travel", "Against this layout", "Result")
    return [Paragraph(text), table_of(titles, rows, numbers=False)]


def _searched(rival: TrackOption, monitor: ProgressMonitor) -> TrackOption:
    is_small = len(rival.project.machines) <= MOST_MACHINES_UNCOMPILED
    seconds = SMALL_PLANT_SECONDS if is_small else LARGE_PLANT_SECONDS
    with suppress(InputError):
        seconds = EXACT_SECONDS if suits_subsets(rival.project.problem()) else seconds
    follow = monitor.follow(seconds)

    def note(_: TrackOption, standing: Progress) -> None:
        if not (is_small and standing.compiling):
            follow(standing)

    rival = search_track(
        rival, seconds, may_compile=not is_small, progress=note, stop=monitor.should_stop
    )
    monitor.reach(1)
    return rival
