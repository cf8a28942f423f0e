"""What else could be built: the trade-offs, the plant without its rules, and other tracks."""

from contextlib import suppress
from dataclasses import replace

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QPainter

from dcflp_gui.drawing.palette import LIGHT
from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.drawing.plots.trade_off import TradeOffPlot
from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.project import track_words
from dcflp_gui.project.comparison import Change, Comparison
from dcflp_gui.project.optimization import PRICING_SECONDS, RunSettings, price_rules
from dcflp_gui.project.project import Project
from dcflp_gui.project.summary import Note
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
from dcflp_gui.reports.content import Block, Field, Panel, Panels, Paragraph, ReportTable, Section
from dcflp_gui.reports.pictures import Picture, layout_picture
from dcflp_gui.reports.sections.blocks import FLOWS_IN_A_PANEL, HALF_PAGE, arranged, travel
from dcflp_gui.reports.sections.cells import other_kinds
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


def trade_offs(
    project: Project, comparison: Comparison | None, monitor: ProgressMonitor
) -> Section | None:
    """The section on trade-offs, if machines move or the goal is not the plain one."""
    if project.taken_goal.is_plain and not (comparison and comparison.moved):
        return None
    searches = (
        _curve(project, axis, part) for axis, part in monitor.shared_among(axes_of(project))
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


def rules(
    project: Project, comparison: Comparison | None, monitor: ProgressMonitor
) -> Section | None:
    """The section on the placement rules: which are met, and what they cost."""
    if not project.rules:
        return None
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
        Field("Kind", [entry.rule.kind for entry in project.rules]),
        states("In this layout", project, project.layout),
    ]
    if comparison is not None and comparison.differs:
        fields.append(states("In the baseline", comparison.today, comparison.baseline))
    table = ReportTable(fields, frozenset(project.broken_rules()))
    intro = Paragraph(track_words.counting_text(project, "spots"))
    if not project.active_rules:
        return Section("Placement rules", [intro, table])
    price = price_rules(project, progress=monitor.follow(PRICING_SECONDS), stop=monitor.should_stop)
    monitor.reach(1)
    text = price.text(project) if price else "That is known once the layout is optimized."
    return Section("Placement rules", [intro, table, Note("What the rules cost", text)])


def tracks(project: Project, style: DrawingStyle, monitor: ProgressMonitor) -> Section | None:
    """The section on the plant as it would be on the other kinds of track."""
    if not project.flows.any():
        return None
    if project.cells:
        return other_kinds(project, monitor)
    all_kinds = track_options(replace(project, goal=project.goal.plain()))
    own = next(rival for rival in all_kinds if rival.kind.name == project.track.kind)
    others = [rival for rival in all_kinds if rival is not own]
    others = [_searched(rival, part) for rival, part in monitor.shared_among(others)]
    cost = project.evaluate().travel
    caveat = "" if verdict(project).optimized else ", not optimized"
    sentences = [f"This {own.kind.label.lower()} needs {travel(project, cost)}{caveat}."]
    style, panels = replace(style.preview(), flow_limit=FLOWS_IN_A_PANEL, shows_loads=False), []
    for rival in sorted(others, key=lambda each: each.cost or 0.0):
        plant, name = rival.project, rival.kind.label
        if rival.cost is None:
            sentences.append(f"{name}: {rival.standing[0].lower()}{rival.standing[1:]}.")
            continue
        is_proven = verdict(plant).grade is Grade.OPTIMAL
        found = (
            f"{travel(project, rival.cost)}, {'proven optimal' if is_proven else 'the best found'}"
        )
        sentences.append(f"A {name.lower()} needs {Change(cost, rival.cost).text}: {found}.")
        picture = layout_picture(plant, plant.layout, style, HALF_PAGE)
        panels.append(Panel(name, f"Loaded travel {found}", picture))
    rules_text = " All have the same rules." if project.active_rules else ""
    if not project.taken_goal.is_plain:
        rules_text += " The others are laid out for loaded travel alone."
    if project.track.shortcuts:
        rules_text += " Only the one-way loop has the shortcuts."
    text = f"{' '.join(sentences)}{rules_text} {TWO_WAY_CAVEAT}"
    # Where each takes the width of the page, only the better one is drawn.
    drawings = arranged(project, panels)[:1] if panels else []
    return Section("Other kinds of track", [Paragraph(text), *drawings])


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
