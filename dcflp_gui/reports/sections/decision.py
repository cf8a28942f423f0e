"""The first page: what the layout saves, how sure that is, and what speaks against it."""

from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.files.exporters.captions import per_period
from dcflp_gui.project import figures
from dcflp_gui.project.comparison import Comparison
from dcflp_gui.project.notices import notices
from dcflp_gui.project.outcome import Grade, Verdict, verdict
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import digits_text, names_text, percent_text, rule_text
from dcflp_gui.reports.content import Callout, Decision, Tile, Tone
from dcflp_gui.reports.pictures import loop_picture
from dcflp_gui.reports.sections.phrases import counted, grown, money, travel


def decision(project: Project, comparison: Comparison | None, style: DrawingStyle) -> Decision:
    standing = verdict(project, project.order)
    tiles = [
        Tile(
            "Loaded travel",
            travel(project, figures.loaded_travel(project, project.order)),
            per_period(project).strip() or "for the flows given",
        ),
        *_saving_tiles(project, comparison),
    ]
    callouts = [_standing(project, standing), *_warnings(project, comparison)]
    picture = loop_picture(project, project.order, style, grown(project, 700, 520))
    return Decision(_headline(project, comparison, standing), tiles, picture, callouts)


def _headline(project: Project, comparison: Comparison | None, standing: Verdict) -> str:
    subject = "The optimized layout" if standing.optimized else "This layout"
    if comparison is None:
        cost = travel(project, figures.loaded_travel(project, project.order))
        return (
            f"{subject} needs {cost} of loaded travel{per_period(project)}. "
            "There is no baseline to compare it with."
        )
    loaded, name = comparison.loaded, comparison.baseline.name
    if not comparison.moved and standing.optimized:
        found = "exists" if standing.grade is Grade.OPTIMAL else "was found"
        return f"Keep the layout “{name}”: none with less loaded travel {found}."
    if not comparison.moved:
        return f"This is the baseline layout, “{name}”. It has not been optimized."
    if not loaded.saved:
        return f"{subject} needs the same loaded travel as “{name}”."
    worth = money(project, abs(loaded.saved))
    effect = "saves" if loaded.saved > 0 else "costs an extra"
    ending = f", which {effect} {worth}{per_period(project)}." if worth else "."
    return f"{subject} needs {loaded.text} loaded travel than “{name}”{ending}"


def _saving_tiles(project: Project, comparison: Comparison | None) -> list[Tile]:
    if comparison is None or not comparison.moved:
        driving = figures.driving(project, project.order)
        tiles = [Tile("Driven travel", travel(project, driving.driven_travel), "at least")]
        if worth := money(project, figures.loaded_travel(project, project.order)):
            tiles.insert(0, Tile("Cost of loaded travel", worth, per_period(project).strip()))
        return tiles
    loaded = comparison.loaded
    rises = loaded.saved < 0
    tone = Tone.WARNING if rises else Tone.GOOD if loaded.saved else Tone.PLAIN
    tiles = [
        Tile(
            "Extra travel" if rises else "Travel saved",
            percent_text(loaded.share),
            f"{travel(project, abs(loaded.saved))}{per_period(project)}",
            tone,
        )
    ]
    if worth := money(project, abs(loaded.saved)):
        label = "Extra cost" if rises else "Money saved"
        tiles.append(Tile(label, worth, per_period(project).strip(), tone))
    moves = Tile(
        "Machines to move",
        digits_text(comparison.moved),
        f"of {digits_text(len(project.machines))}",
    )
    return [*tiles, moves]


def _standing(project: Project, standing: Verdict) -> Callout:
    rivals = "that obeys the placement rules" if project.active_rules else "of these machines"
    if standing.grade is Grade.OPTIMAL:
        return Callout(standing.text, f"No layout {rivals} needs less loaded travel.", Tone.GOOD)
    bound = ""
    if standing.gap is not None and standing.lower_bound is not None:
        bound = (
            f"{standing.text}: it is proven that every layout {rivals} needs at least "
            f"{travel(project, standing.lower_bound)}."
        )
    if not standing.optimized:
        advice = bound or "A better layout may exist: optimize before deciding."
        return Callout("Not optimized", advice, Tone.WARNING)
    if standing.gap is None:
        return Callout(standing.text, "The run gave no bound on how much better one could be.")
    return Callout(f"Optimized, with a gap of {percent_text(standing.gap, at_most=True)}", bound)


def _warnings(project: Project, comparison: Comparison | None) -> list[Callout]:
    warnings = []
    names, unit = project.names, project.settings.length_unit
    if broken := figures.broken_rules(project, project.order):
        texts = [f"“{rule_text(project.rules[index].rule, names, unit)}”" for index in broken]
        title = f"Breaks {counted(len(broken), 'rule')}"
        warnings.append(Callout(title, f"Not met: {names_text(texts, most=3)}.", Tone.WARNING))
    if comparison is not None:
        if comparison.warning:
            warnings.append(Callout("Vehicles drive further", comparison.warning, Tone.WARNING))
        lapses = len(figures.broken_rules(project, comparison.baseline.order))
        if lapses and comparison.moved:
            text = f"“{comparison.baseline.name}” breaks {counted(lapses, 'rule')}."
            warnings.append(Callout("The baseline does not obey the rules", text))
    if remarks := notices(project):
        warnings.append(Callout("About the data", " ".join(remarks)))
    return warnings
