"""What else could be built: the plant without its rules, or on another kind of track."""

from contextlib import suppress
from dataclasses import replace

from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.project import track_words
from dcflp_gui.project.comparison import Change, Comparison
from dcflp_gui.project.optimization import PRICING_SECONDS, price_rules
from dcflp_gui.project.project import Project
from dcflp_gui.project.summary import Note
from dcflp_gui.project.track_comparison import TWO_WAY_CAVEAT, TrackOption, rivals, searched
from dcflp_gui.project.verdict import Grade, verdict
from dcflp_gui.project.wording import rule_text
from dcflp_gui.reports.content import Field, Panel, Paragraph, ReportTable, Section
from dcflp_gui.reports.pictures import layout_picture
from dcflp_gui.reports.sections.blocks import FLOWS_IN_A_PANEL, HALF_PAGE, arranged, travel
from dcflp_gui.reports.sections.cells import other_kinds
from solvers import InputError, Progress
from solvers.model.layout import Layout
from solvers.subsets.limits import suits_subsets

# A proof that is near is worth waiting for. A search gains little after its first seconds.
EXACT_SECONDS, SMALL_PLANT_SECONDS, LARGE_PLANT_SECONDS = 10.0, 1.0, 2.0
# Up to this size, the search that needs no compile comes close enough for a comparison.
MOST_MACHINES_UNCOMPILED = 40


def rules(
    project: Project, comparison: Comparison | None, monitor: ProgressMonitor
) -> Section | None:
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
    """The other kinds of track. This one has been drawn often enough."""
    if not project.flows.any():
        return None
    if project.cells:
        return other_kinds(project, monitor)
    all_kinds = rivals(replace(project, goal=project.goal.plain()))
    own = next(rival for rival in all_kinds if rival.kind.name == project.track.kind)
    others = [rival for rival in all_kinds if rival is not own]
    others = [
        _searched(rival, monitor.part(index / len(others), (index + 1) / len(others)))
        for index, rival in enumerate(others)
    ]
    cost = project.evaluate().travel
    caveat = "" if verdict(project, project.layout).optimized else ", not optimized"
    sentences = [f"This {own.kind.label.lower()} needs {travel(project, cost)}{caveat}."]
    style, panels = replace(style.preview(), flow_limit=FLOWS_IN_A_PANEL, shows_loads=False), []
    for rival in sorted(others, key=lambda each: each.cost or 0.0):
        plant, name = rival.project, rival.kind.label
        if rival.cost is None:
            sentences.append(f"{name}: {rival.standing[0].lower()}{rival.standing[1:]}.")
            continue
        is_proven = verdict(plant, plant.layout).grade is Grade.OPTIMAL
        found = (
            f"{travel(project, rival.cost)}, {'proven optimal' if is_proven else 'the best found'}"
        )
        sentences.append(f"A {name.lower()} needs {Change(cost, rival.cost).text}: {found}.")
        picture = layout_picture(plant, plant.layout, style, HALF_PAGE)
        panels.append(Panel(name, f"Loaded travel {found}", picture))
    rules_text = " All have the same rules." if project.active_rules else ""
    if not project.taken_goal.is_plain:
        rules_text += " The others are laid out for loaded travel alone."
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

    rival = searched(
        rival, seconds, may_compile=not is_small, progress=note, stop=monitor.should_stop
    )
    monitor.reach(1)
    return rival
