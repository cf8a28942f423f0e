"""What else could be built: the loop without its rules, and a straight row. Both take a search."""

from dataclasses import replace

from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.project import figures, track_words
from dcflp_gui.project.comparison import Change, Comparison
from dcflp_gui.project.outcome import verdict
from dcflp_gui.project.project import Project
from dcflp_gui.project.rule_price import PRICING_SECONDS, price_rules
from dcflp_gui.project.track_change import with_track
from dcflp_gui.project.track_settings import TrackSettings
from dcflp_gui.project.wording import ROW_CAVEAT, rule_text
from dcflp_gui.reports.content import Callout, Field, Panel, Paragraph, Section, Table
from dcflp_gui.reports.pictures import layout_picture
from dcflp_gui.reports.sections.panels import FLOWS_IN_A_PANEL, HALF_PAGE, arranged
from dcflp_gui.reports.sections.phrases import travel
from solvers import Problem, Status, solve_row
from solvers.layout import Layout
from solvers.subsets.limits import LARGEST_ROW

# A proof is worth waiting for. The search for a longer row gains little after its first seconds.
EXACT_ROW_SECONDS, SEARCHED_ROW_SECONDS = 10.0, 3.0


def rules(
    project: Project, comparison: Comparison | None, monitor: ProgressMonitor
) -> Section | None:
    if not project.rules:
        return None
    names, unit = project.names, project.settings.length_unit

    def states(heading: str, layout: Layout) -> Field:
        broken = set(figures.broken_rules(project, layout))
        cells = [
            "switched off" if not entry.enabled else "broken" if index in broken else "met"
            for index, entry in enumerate(project.rules)
        ]
        return Field(heading, cells)

    fields = [
        Field("Rule", [rule_text(entry.rule, names, unit) for entry in project.rules]),
        Field("Kind", [entry.rule.kind for entry in project.rules]),
        states("In this layout", project.layout),
    ]
    if comparison is not None and comparison.moved:
        fields.append(states("In the baseline", comparison.baseline))
    table = Table(fields, frozenset(figures.broken_rules(project, project.layout)))
    intro = Paragraph(track_words.counting_text(project, "spots"))
    if not project.active_rules:
        return Section("Placement rules", [intro, table])
    price = price_rules(project, progress=monitor.follow(PRICING_SECONDS), stop=monitor.should_stop)
    monitor.reach(1)
    text = price.text(unit) if price else "That is known once the layout is optimized."
    return Section("Placement rules", [intro, table, Callout("What the rules cost", text)])


def row(project: Project, style: DrawingStyle, monitor: ProgressMonitor) -> Section | None:
    if not project.flows.any():
        return None
    problem = Problem(project.lengths, project.flows)
    seconds = EXACT_ROW_SECONDS if problem.size <= LARGEST_ROW else SEARCHED_ROW_SECONDS
    result = solve_row(problem, seconds, progress=monitor.follow(seconds), stop=monitor.should_stop)
    monitor.reach(1)
    assert result.order is not None and result.cost is not None  # A row has no rules to break.
    change = Change(problem.cost(project.order), result.cost)
    amount = f"{change.text} loaded travel {'than' if change.saved else 'as'}"
    proof = "proven optimal" if result.status == Status.OPTIMAL else "the best found"
    text = f"In a straight row with two-way travel, the same machines need {amount} in this loop."
    style = replace(style, flow_limit=FLOWS_IN_A_PANEL, shows_loads=False)
    caveat = "" if verdict(project, project.layout).optimized else ", not optimized"
    row = with_track(project, TrackSettings("row"))
    panels = [
        Panel(
            "One-way loop",
            f"Loaded travel {travel(project, change.before)}{caveat}",
            layout_picture(project, project.layout, style, HALF_PAGE),
        ),
        Panel(
            "Two-way row",
            f"Loaded travel {travel(project, change.after)}, {proof}",
            layout_picture(row, row.placement.layout(result.order), style, HALF_PAGE),
        ),
    ]
    *loop_alone, with_row = arranged(project, panels)
    if loop_alone:
        # Across the page, the loop would only repeat the first page's drawing.
        text += f" The loop needs {travel(project, change.before)}{caveat}."
    return Section("Loop against straight row", [Paragraph(f"{text} {ROW_CAVEAT}"), with_row])
