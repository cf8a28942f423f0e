"""The first page: what the layout saves, how sure that is, and what speaks against it."""

from PySide6.QtCore import QSize

from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.files.exporters.captions import per_period
from dcflp_gui.project import figures
from dcflp_gui.project.comparison import Comparison
from dcflp_gui.project.notices import notices
from dcflp_gui.project.outcome import Grade, Verdict, verdict
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import (
    currency_text,
    digits_text,
    layout_phrase,
    money_text,
    names_text,
    percent_text,
    period_text,
    rule_text,
)
from dcflp_gui.reports.content import Callout, Decision, Tile, Tone
from dcflp_gui.reports.pictures import layout_picture
from dcflp_gui.reports.sections.panels import WHOLE_PAGE, WORTH_A_PAGE
from dcflp_gui.reports.sections.phrases import counted, drives_further, travel

SMALL_LOOP = QSize(700, 520)


def decision(project: Project, comparison: Comparison | None, style: DrawingStyle) -> Decision:
    standing = verdict(project, project.layout)
    tiles = [
        Tile(
            "Loaded travel",
            travel(project, figures.loaded_travel(project, project.layout)),
            per_period(project).strip() or "for the flows given",
        ),
        *_saving_tiles(project, comparison),
    ]
    size = WHOLE_PAGE if len(project.machines) >= WORTH_A_PAGE.start else SMALL_LOOP
    picture = layout_picture(project, project.layout, style, size)
    return Decision(
        _headline(project, comparison, standing),
        tiles,
        [*drives_further(comparison), _standing(project, standing)],
        picture,
        _warnings(project, comparison),
    )


def _headline(project: Project, comparison: Comparison | None, standing: Verdict) -> str:
    subject = "The optimized layout" if standing.optimized else "This layout"
    if comparison is None:
        cost = travel(project, figures.loaded_travel(project, project.layout))
        return (
            f"{subject} needs {cost} of loaded travel{per_period(project)}. "
            "There is no baseline to compare it with."
        )
    loaded, name = comparison.loaded, layout_phrase(comparison.name)
    if not comparison.moved and standing.optimized:
        found = "exists" if standing.grade is Grade.OPTIMAL else "was found"
        return f"Keep {name}: no layout with less loaded travel {found}."
    if not comparison.moved:
        return f"This is the baseline, {name}. It has not been optimized."
    if not loaded.saved:
        return f"{subject} needs the same loaded travel as {name}."
    worth = money_text(abs(loaded.saved), project.settings)
    effect = "saves" if loaded.saved > 0 else "costs an extra"
    ending = f", which {effect} {worth}." if worth else "."
    return f"{subject} needs {loaded.text} loaded travel than {name}{ending}"


def _saving_tiles(project: Project, comparison: Comparison | None) -> list[Tile]:
    if comparison is None or not comparison.moved:
        driving = figures.driving(project, project.layout)
        driven = Tile("Driven travel", travel(project, driving.driven_travel), "at least")
        cost = figures.loaded_travel(project, project.layout)
        return [*_money_tiles(project, "Cost of loaded travel", cost, Tone.PLAIN), driven]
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
    tiles += _money_tiles(
        project, "Extra cost" if rises else "Money saved", abs(loaded.saved), tone
    )
    moves = Tile(
        "Machines to move",
        digits_text(comparison.moved),
        f"of {digits_text(len(project.machines))}",
    )
    return [*tiles, moves]


def _money_tiles(project: Project, label: str, loaded_travel: float, tone: Tone) -> list[Tile]:
    settings = project.settings
    worth, period = money_text(loaded_travel, settings, with_period=False), period_text(settings)
    if worth and not settings.currency:
        # The words that stand for a currency are too long for large type.
        words = currency_text(settings)
        worth, period = worth.removesuffix(f" {words}"), f"{words} {period}"
    return [Tile(label, worth, period, tone)] if worth else []


def _standing(project: Project, standing: Verdict) -> Callout:
    rivals = "that obeys the placement rules" if project.active_rules else "of these machines"
    rivals = (
        f"with these cells {rivals}".removesuffix(" of these machines") if project.cells else rivals
    )
    if standing.grade is Grade.OPTIMAL:
        return Callout(standing.text, f"No layout {rivals} needs less loaded travel.", Tone.GOOD)
    bound = ""
    if standing.optimum_known and standing.lower_bound is not None:
        bound = f"{standing.text}: it needs {travel(project, standing.lower_bound)}."
    elif standing.gap is not None and standing.lower_bound is not None:
        bound = (
            f"{standing.text}: it is proven that every layout {rivals} needs at least "
            f"{travel(project, standing.lower_bound)}."
        )
    if not standing.optimized:
        advice = bound or "A better layout may exist: optimize before deciding."
        return Callout("Not optimized", advice, Tone.WARNING)
    if standing.gap is None:
        return Callout(standing.text, "The run gave no bound on how much better one could be.")
    return Callout(f"Optimized, with a gap of {standing.gap_percent}", bound)


def _warnings(project: Project, comparison: Comparison | None) -> list[Callout]:
    warnings = []
    names, unit = project.names, project.settings.length_unit
    if broken := figures.broken_rules(project, project.layout):
        texts = [f"“{rule_text(project.rules[index].rule, names, unit)}”" for index in broken]
        title = f"Breaks {counted(len(broken), 'rule')}"
        warnings.append(Callout(title, f"Not met: {names_text(texts, most=3)}.", Tone.WARNING))
    if misfits := [each.text for each in figures.misfits(project, project.layout)]:
        text = f"{names_text(misfits, most=3)}."
        warnings.append(Callout("Does not fit the track", text, Tone.WARNING))
    if comparison is not None:
        faults = [each.text for each in figures.misfits(project, comparison.baseline)]
        if faults and comparison.moved:
            text = f"In {layout_phrase(comparison.name)}, {names_text(faults, most=3)}."
            warnings.append(Callout("The baseline does not fit the track", text))
        lapses = len(figures.broken_rules(project, comparison.baseline))
        if lapses and comparison.moved:
            name = layout_phrase(comparison.name)
            text = f"It is {name}, which breaks {counted(lapses, 'rule')}."
            warnings.append(Callout("The baseline does not obey the rules", text))
    if remarks := notices(project):
        warnings.append(Callout("About the data", " ".join(remarks)))
    return warnings
