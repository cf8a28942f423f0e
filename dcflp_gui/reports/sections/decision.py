"""The first page: what the layout saves, how sure that is, and what speaks against it."""

import math

from PySide6.QtCore import QSize

from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.files.exporters.captions import per_period
from dcflp_gui.project import figures
from dcflp_gui.project.comparison import Comparison, value_change
from dcflp_gui.project.goals import (
    broken_limits,
    has_own_value,
    limits_text,
    measure_of,
    score,
    value_text,
)
from dcflp_gui.project.notices import notices
from dcflp_gui.project.outcome import Grade, Verdict, verdict
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import (
    amount_text,
    counted,
    currency_text,
    digits_text,
    layout_phrase,
    names_text,
    percent_text,
    period_text,
    rule_text,
)
from dcflp_gui.reports.content import Callout, Decision, Tile, Tone
from dcflp_gui.reports.pictures import layout_picture
from dcflp_gui.reports.sections import floor
from dcflp_gui.reports.sections.panels import WHOLE_PAGE, WORTH_A_PAGE
from dcflp_gui.reports.sections.phrases import drives_further, travel

SMALL_LOOP = QSize(700, 520)


def decision(project: Project, comparison: Comparison | None, style: DrawingStyle) -> Decision:
    standing = verdict(project, project.layout)
    measure, value = measure_of(project), score(project, project.layout).value
    span = measure.span(project).strip() or "for the flows given"
    tiles = [
        Tile(measure.noun.capitalize(), measure.text(project, value), span),
        *_saving_tiles(project, comparison),
    ]
    size = WHOLE_PAGE if len(project.machines) >= WORTH_A_PAGE.start else SMALL_LOOP
    picture = layout_picture(project, project.layout, style, size)
    return Decision(
        _headline(project, comparison, standing),
        tiles,
        [
            *floor.collision_callouts(project),
            *drives_further(comparison),
            *_prices(project, comparison),
            _standing(project, standing),
            *_assumptions(project),
        ],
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
        within = " within the limits" * project.taken_goal.has_limits
        return f"Keep {name}: no layout with {measure_of(project).less} {found}{within}."
    if not comparison.moved:
        return f"This is the baseline, {name}. It has not been optimized."
    money, needs = comparison.payback, f"{loaded.text} loaded travel"
    if project.taken_goal.counts_peak and comparison.peak.saved:
        needs = f"{comparison.peak.text} peak load and {needs}"
    if measure_of(project).is_share:
        change = value_change(project, comparison, project.layout)
        before, after = (value_text(project, each) for each in (change.before, change.after))
        return (
            f"{subject} is at most {after} from the best in any demand, and {name} {before}. "
            f"On average it needs {needs}."
        )
    if money.is_outweighed:
        return f"{subject} does not pay: against {name}, it {money.saving_text} in all."
    text = f"{subject} needs {needs} {'than' if loaded.saved else 'as'} {name}"
    if not money.is_loaded_travel_alone:
        text += f", and in all {money.saving_text}"
    elif money.saving:
        text += f", which {money.saving_text}"
    is_known = money.moving and money.periods is not None
    return f"{text}. Moving {money.payback_text}." if is_known else f"{text}."


def _prices(project: Project, comparison: Comparison | None) -> list[Callout]:
    """What the saving is made of, where it is more than loaded travel."""
    if comparison is None or not comparison.moved or comparison.payback.is_loaded_travel_alone:
        return []
    money = comparison.payback
    text = f"It costs {money.parts_text}, {period_text(project.settings)}."
    return [
        Callout("All prices together", text, Tone.WARNING if money.is_outweighed else Tone.PLAIN)
    ]


def _saving_tiles(project: Project, comparison: Comparison | None) -> list[Tile]:
    if comparison is None or not comparison.moved:
        driving = figures.driving(project, project.layout)
        driven = Tile("Driven travel", travel(project, driving.driven_travel), "at least")
        cost = figures.loaded_travel(project, project.layout)
        price = project.settings.price
        worth = None if price is None else price * cost
        return [*_money_tiles(project, "Cost of loaded travel", worth, Tone.PLAIN), driven]
    loaded, money = comparison.loaded, comparison.payback
    rises = loaded.saved < 0
    tone = Tone.WARNING if rises else Tone.GOOD if loaded.saved else Tone.PLAIN
    tone = Tone.PLAIN if money.is_outweighed and not rises else tone
    tiles = [
        Tile(
            "Extra travel" if rises else "Travel saved",
            percent_text(loaded.share),
            f"{travel(project, abs(loaded.saved))}{per_period(project)}",
            tone,
        )
    ]
    if (saving := money.saving) is not None:
        tone = Tone.WARNING if saving < 0 else Tone.GOOD if saving else Tone.PLAIN
        label = "Extra cost" if saving < 0 else "Money saved"
        tiles += _money_tiles(project, label, abs(saving), tone)
    return [*tiles, *_moving_tiles(project, comparison)]


def _moving_tiles(project: Project, comparison: Comparison) -> list[Tile]:
    money, size = comparison.payback, len(project.machines)
    moved = digits_text(comparison.moved)
    if not money.moving:
        return [Tile("Machines to move", moved, f"of {digits_text(size)}")]
    detail = f"for {moved} of {counted(size, 'machine')}"
    tiles = _money_tiles(project, "Cost of moving", money.moving, Tone.PLAIN, detail)
    if money.periods == math.inf:
        tiles.append(Tile("Pays back", "Never", "", Tone.WARNING))
    elif money.periods is not None:
        count, periods = money.time_text.split(" ", 1)
        tiles.append(
            Tile("Pays back in", count, periods, Tone.WARNING if money.is_late else Tone.PLAIN)
        )
    return tiles


def _money_tiles(
    project: Project, label: str, amount: float | None, tone: Tone, detail: str = ""
) -> list[Tile]:
    """With no `detail`, the amount is for a period."""
    if amount is None:
        return []
    settings = project.settings
    worth, detail = amount_text(amount, settings), detail or period_text(settings)
    if not settings.currency:
        # The words that stand for a currency are too long for large type.
        words = currency_text(settings)
        worth, detail = worth.removesuffix(f" {words}"), f"{words} {detail}"
    return [Tile(label, worth, detail, tone)]


def _standing(project: Project, standing: Verdict) -> Callout:
    rivals = "that obeys the placement rules" if project.active_rules else "of these machines"
    rivals = (
        f"with these cells {rivals}".removesuffix(" of these machines") if project.cells else rivals
    )
    if limits := limits_text(project):
        rivals += f", with {limits},"
    if standing.grade is Grade.OPTIMAL:
        tone = Tone.PLAIN if standing.collides else Tone.GOOD
        measure = measure_of(project)
        less = f"{measure.less}{measure.span(project) if has_own_value(project) else ''}"
        verb = "has" if has_own_value(project) else "needs"
        return Callout(standing.text, f"No layout {rivals} {verb} {less}.", tone)
    bound = ""
    if standing.optimum_known and standing.lower_bound is not None:
        bound = f"{standing.text}: it needs {value_text(project, standing.lower_bound)}."
    elif standing.gap is not None and standing.lower_bound is not None:
        bound = (
            f"{standing.text}: it is proven that every layout {rivals} needs at least "
            f"{value_text(project, standing.lower_bound)}."
        )
    if not standing.optimized:
        advice = bound or "A better layout may exist: optimize before deciding."
        return Callout("Not optimized", advice, Tone.WARNING)
    if standing.gap is None and standing.lower_bound is not None:
        return Callout("Optimized, but not proven", f"{standing.text}.")
    if standing.gap is None:
        return Callout(standing.text, "The run gave no bound on how much better one could be.")
    return Callout(f"Optimized, with a gap of {standing.gap_percent}", bound)


def _assumptions(project: Project) -> list[Callout]:
    texts = [each.text for each in project.standing_assumptions]
    return [Callout("This rests on assumptions", " ".join(texts), Tone.WARNING)] if texts else []


def _warnings(project: Project, comparison: Comparison | None) -> list[Callout]:
    warnings = []
    names, unit = project.names, project.settings.length_unit
    if broken := figures.broken_rules(project, project.layout):
        texts = [f"“{rule_text(project.rules[index].rule, names, unit)}”" for index in broken]
        title = f"Breaks {counted(len(broken), 'rule')}"
        warnings.append(Callout(title, f"Not met: {names_text(texts, most=3)}.", Tone.WARNING))
    if project.goal.has_limits and (breaches := broken_limits(project, project.layout)):
        text = " ".join(f"{each.text}." for each in breaches)
        warnings.append(Callout(f"Breaks {counted(len(breaches), 'limit')}", text, Tone.WARNING))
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
