"""Today against a proposal: the recommendation, the figures, the verdict and the assumptions.

The window, the command line, the report, the workbook and the drawings' captions only render this.
"""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

from dcflp_gui.project import plans
from dcflp_gui.project.comparison import Change, Comparison, against_baseline, best_start
from dcflp_gui.project.demands import FIRST_NAME
from dcflp_gui.project.goals import (
    MEASURES,
    Measure,
    broken_limits,
    goal_text,
    has_own_value,
    limits_text,
    measure_of,
    money_advice,
    value_text,
)
from dcflp_gui.project.notices import notices
from dcflp_gui.project.project import Project
from dcflp_gui.project.simulation import fleet_summary
from dcflp_gui.project.units import are_periods
from dcflp_gui.project.verdict import Grade, Verdict, stands_clear, verdict
from dcflp_gui.project.wording import (
    amount_text,
    counted,
    currency_text,
    digits_text,
    layout_phrase,
    names_text,
    percent_text,
    period_phrase,
    period_text,
    track_text,
    vehicles_text,
)
from solvers import LayoutPlan
from solvers.model.evaluation import Evaluation
from solvers.model.layout import Layout

MOST_MOVES_NAMED = 3
TRAVEL = MEASURES["travel"]
# The goals whose value is a mean over the demands.
MEAN_GOALS = ("travel", "money")


class Tone(StrEnum):
    """Whether something speaks for a layout or against it."""

    PLAIN = "plain"
    GOOD = "good"
    WARNING = "warning"


@dataclass(frozen=True)
class Note:
    """A remark with a title."""

    title: str
    text: str
    tone: Tone = Tone.PLAIN


@dataclass(frozen=True)
class Figure:
    """One figure of a layout, as `text` for people and as a `number` in this `unit` for sheets.

    `span` follows the text, as "per month" does. `change` is against the baseline, and `against`
    says that in words.
    """

    label: str
    text: str
    number: float | None = None
    unit: str = ""
    span: str = ""
    change: Change | None = None
    against: str = ""
    remark: str = ""
    tone: Tone = Tone.PLAIN

    @property
    def line(self) -> str:
        """The figure without its label: 152,675 m per month, 12.1 % less than “As-is”."""
        text = f"{self.text} {self.span}".rstrip()
        if self.change is not None and self.change.saved:
            text += f", {self.against}"
        return f"{text}; {self.remark}" if self.remark else text


class Summary:
    """The summary of a layout, by default the current one. A figure that does not apply is None."""

    def __init__(self, project: Project, layout: Layout | None = None) -> None:
        self.project, self.layout = project, project.layout if layout is None else layout
        self.evaluation = project.evaluate(self.layout)
        self.comparison = against_baseline(project, self.layout)

    @property
    def _claimed(self) -> Comparison | None:
        """The comparison, unless it is withheld."""
        return None if self.comparison is None or self.comparison.is_withheld else self.comparison

    @property
    def figures(self) -> list[Figure]:
        """All figures that apply, in the order in which they are read. The goal's comes first."""
        figures = (
            self.value,
            self.travel,
            *self.demands,
            self.peak,
            None if self.project.settings.is_turret else self.driven,
            self.vehicles,
            self.moves,
            self.saving,
            self.moving,
            self.building,
            self.payback,
        )
        by_label = {figure.label: figure for figure in figures if figure is not None}
        return list(by_label.values())

    @property
    def value(self) -> Figure:
        """What the goal makes least."""
        return self._of_goal(self.project.model.goal.name)

    @property
    def travel(self) -> Figure:
        """Loaded travel."""
        return self._of_goal("travel")

    @property
    def peak(self) -> Figure:
        """The peak load."""
        return self._of_goal("peak")

    @property
    def demands(self) -> list[Figure]:
        """With several demands, the loaded travel of each: a mean can hide a loss in one."""
        if not self.project.demands:
            return []
        after = self.evaluation.travel_by_demand
        before = self.comparison.before.travel_by_demand if self.comparison else after
        return [
            self._figure(f"Loaded travel in {name}", TRAVEL, Change(old, new))
            for name, old, new in zip(self.project.demands.names, before, after, strict=True)
        ]

    @property
    def driven(self) -> Figure:
        """Loaded and empty travel together."""
        figure = self._figure("Driven travel, at least", TRAVEL, self._change("driven"))
        return replace(figure, remark=f"{percent_text(self.evaluation.empty_share)} of it empty")

    @property
    def vehicles(self) -> Figure | None:
        """The simulated fleet if there is one, and otherwise the lower estimate."""
        if self.layout == self.project.layout and (simulated := fleet_summary(self.project)):
            fleet = self.project.simulation.fleet
            return Figure("Vehicles, simulated", simulated, fleet.vehicles if fleet else None)
        if not self.evaluation.vehicles:
            return None
        text, remark = vehicles_text(self.evaluation), "blocking, queues and charging left out"
        return Figure("Vehicles, at least", text, self.evaluation.vehicles, remark=remark)

    @property
    def moves(self) -> Figure | None:
        """How many machines stand elsewhere than in the baseline."""
        if self.comparison is None:
            return None
        noun = self.project.settings.machine_noun.capitalize()
        count, size = self.comparison.moved, digits_text(len(self.project.machines))
        return Figure(f"{noun}s to move", digits_text(count), count, span=f"of {size}")

    @property
    def saving(self) -> Figure | None:
        """The money that is saved in a period, by all the prices that the project has."""
        if self.comparison is None or not self.comparison.differs:
            return None
        money, settings = self.comparison.payback, self.project.settings
        if money.saving is None:
            return None
        return Figure(
            "Extra cost" if money.saving < 0 else "Money saved",
            amount_text(abs(money.saving), settings),
            abs(money.saving),
            currency_text(settings),
            period_text(settings),
            remark="" if money.is_loaded_travel_alone else money.parts_text,
            tone=_tone_of(money.saving),
        )

    @property
    def moving(self) -> Figure | None:
        """What it costs to move the machines."""
        cost = self.comparison.payback.moving if self.comparison else None
        return self._of_cost("Cost of moving", cost)

    @property
    def building(self) -> Figure | None:
        """What it costs to build the track, if that is another than the baseline's."""
        cost = self.comparison.payback.building if self.comparison else None
        return self._of_cost("Cost of building", cost)

    @property
    def payback(self) -> Figure | None:
        """The time in which the saving pays for moving and building."""
        money = self.comparison.payback if self.comparison else None
        if money is None or not money.outlay or money.periods is None:
            return None
        remark = "beyond the horizon" if money.is_late and money.periods < math.inf else ""
        tone = Tone.WARNING if money.is_late else Tone.PLAIN
        return Figure("Pays back", money.time_text, remark=remark, tone=tone)

    @cached_property
    def verdict(self) -> Verdict:
        """How good the layout is known to be."""
        return verdict(self.project, self.layout)

    @property
    def goal(self) -> str:
        """The goal that was taken, in words. Empty if it is plain travel, as it was meant to be."""
        project = self.project
        is_plain = project.taken_goal.is_plain and project.intended_goal.is_plain
        return "" if is_plain else goal_text(project)

    @property
    def status(self) -> str:
        """The verdict, for where it stands alone. A bound must not pass for an optimization."""
        text = self.verdict.text
        if self.verdict.optimized:
            return f"{text} (the goal is {self.goal})" if self.goal else text
        if self.verdict.grade is Grade.NOT_OPTIMIZED:
            return text
        return f"Not optimized; {text[0].lower()}{text[1:]}"

    @property
    def assumptions(self) -> list[str]:
        """A sentence on each guess that the figures rest on."""
        return [each.text for each in self.project.standing_assumptions]

    @property
    def advice(self) -> str:
        """What a decision in money still needs; or empty. A plan is such a decision."""
        if self._plan is not None and self.project.needs_for_money:
            return ""
        return money_advice(self.project)

    @property
    def timing(self) -> str:
        """When to move, if the project has a plan for its periods; or empty."""
        return "" if self._plan is None else plans.headline(self.project, self._plan)

    @property
    def recommendation(self) -> str:
        """In one sentence: what to move, what that costs and when it pays back, or that nothing is
        worth moving. With periods it says when, and by the plan if that has this layout.
        """
        project, comparison, standing = self.project, self.comparison, self.verdict
        if self._plan is not None and self.layout in plans.layouts_of(project, self._plan):
            return self.timing
        if comparison is None:
            subject = "The optimized layout" if standing.optimized else "This layout"
            travel = f"{self.travel.text} of loaded travel {self.travel.span}".rstrip()
            return f"{subject} needs {travel}, and there is no baseline to compare it with."
        name = layout_phrase(comparison.name)
        if not comparison.differs and standing.optimized:
            found = "exists" if standing.grade is Grade.OPTIMAL else "was found"
            within = " within the limits" if project.taken_goal.has_limits else ""
            better = f"{measure_of(project).less} than {name}"
            return f"Nothing is worth moving: no layout with {better} {found}{within}."
        if not comparison.differs:
            return f"This is the baseline, {name}, which has not been optimized."
        if comparison.is_withheld:
            return "No saving is claimed, since this layout cannot be built as it stands."
        return self._proposal(comparison)

    @property
    def caption(self) -> list[str]:
        """The lines under a drawing's title: travel and status, and what qualifies them."""
        return [
            f"Loaded travel {self.travel.line}. {self.status}.",
            *(note.text for note in self.warnings),
            *(f"Assumed: {text}" for text in self.assumptions),
        ]

    @property
    def warnings(self) -> list[Note]:
        """What must stand beside every statement of the saving."""
        texts = {
            "Another track": self._new_track(),
            "Does not fit the floor": collision_warning(self.evaluation),
            "Vehicles drive further": self.comparison and self.comparison.warning,
            "Not better in every demand": self._worse_demands(),
        }
        return [Note(title, text, Tone.WARNING) for title, text in texts.items() if text]

    @property
    def faults(self) -> list[Note]:
        """Why the layout is not allowed: where it does not fit, and its broken rules and limits."""
        project, faults = self.project, []
        if misfits := [each.text for each in self.evaluation.misfits]:
            title = "On a bend" if stands_clear(self.evaluation) else "Does not fit the track"
            faults.append((title, f"{names_text(misfits, most=3)}."))
        if broken := project.broken_rules(self.layout):
            rules = [f"“{project.rule_text(project.rules[each].rule)}”" for each in broken]
            text = f"Not met: {names_text(rules, most=3)}."
            faults.append((f"Breaks {counted(len(broken), 'rule')}", text))
        if project.goal.has_limits and (limits := broken_limits(project, self.layout)):
            text = " ".join(f"{each}." for each in limits)
            faults.append((f"Breaks {counted(len(limits), 'limit')}", text))
        return [Note(title, text, Tone.WARNING) for title, text in faults]

    @property
    def remarks(self) -> list[Note]:
        """What is odd about the baseline or the data."""
        remarks = []
        if self.comparison is not None and self.comparison.differs:
            name, today = layout_phrase(self.comparison.name), self.comparison.before
            if misfits := [each.text for each in today.misfits]:
                text = f"In {name}, {names_text(misfits, most=3)}."
                remarks.append(Note("The baseline does not fit the track", text))
            if collided := [each.text for each in today.collisions]:
                text = f"In {name}, {names_text(collided, most=3)}."
                remarks.append(Note("The baseline does not fit the floor", text))
            if today.broken_rules:
                text = f"It is {name}, which breaks {counted(len(today.broken_rules), 'rule')}."
                remarks.append(Note("The baseline does not obey the rules", text))
        if oddities := notices(self.project):
            remarks.append(Note("About the data", " ".join(oddities)))
        return remarks

    @property
    def assurance(self) -> Note:
        """The verdict, spelt out for a reader who does not know what a bound is."""
        project, standing, noun = self.project, self.verdict, self.project.settings.machine_noun
        own = f"of these {noun}s"
        rivals = " ".join(
            words
            for words, applies in (
                ("with these cells", project.cells),
                ("that obeys the placement rules", project.active_rules),
                (own, not (project.cells or project.active_rules)),
            )
            if applies
        )
        if project.hall is not None:
            rivals += " and fits the floor" if project.active_rules else " that fits the floor"
        if project.has_new_track and not project.cells:
            rivals = f"on this track {rivals}".removesuffix(f" {own}")
        if limits := limits_text(project):
            rivals += f", with {limits},"
        if standing.grade is Grade.OPTIMAL:
            measure = measure_of(project)
            better = f"needs {measure.less}"
            if has_own_value(project):
                better = f"has {measure.less}{measure.span(project)}"
            return Note(standing.text, f"No layout {rivals} {better}.", Tone.GOOD)
        if not stands_clear(self.evaluation):
            return Note(
                "No verdict", f"Move the {noun}s that do not fit, or optimize.", Tone.WARNING
            )
        bound = ""
        if standing.gap is not None and standing.lower_bound is not None:
            proof = f"it is proven that every layout {rivals} needs at least"
            needs = "it needs" if standing.optimum_known else proof
            bound = f"{standing.text}: {needs} {value_text(project, standing.lower_bound)}."
        if not standing.optimized:
            advice = bound or "A better layout may exist: optimize before deciding."
            return Note("Not optimized", advice, Tone.WARNING)
        if standing.lower_bound is None:
            return Note(standing.text, "The run gave no bound on how much better one could be.")
        if standing.grade is Grade.UNPROVEN:
            return Note("Optimized, but not proven", bound or f"{standing.text}.")
        return Note(f"Optimized, with a gap of {standing.gap_percent}", bound)

    @cached_property
    def _plan(self) -> LayoutPlan | None:
        return plans.valid_plan(self.project)

    def _proposal(self, comparison: Comparison) -> str:
        """The recommendation for a layout that differs from the baseline, and can be built."""
        periods, is_optimized = self._periods, self.verdict.optimized
        order = self._work(comparison, "change", "move")
        doing = self._work(comparison, "changing", "moving")
        # A baseline that is not allowed cannot stay until later.
        if periods and self.project.model.goal.name in MEAN_GOALS and comparison.before.is_allowed:
            first, later = best_start(self.project, comparison)
            if first and later.payback.pays:
                effects = self._effects(later, periods[first:], is_later=True)
                if is_optimized:
                    return f"{order}, but wait until {periods[first]}: from then on that {effects}."
                return f"{doing} does not pay before {periods[first]}: from then on it {effects}."
        effects, when = self._effects(comparison, periods), ""
        if not comparison.payback.pays:
            return f"{doing} does not pay: it {effects}."
        if periods:
            when = f" {plans.when_text(self.project.demands.names[0])}"
        return f"{order}{when}: that {effects}." if is_optimized else f"{doing}{when} {effects}."

    @property
    def _periods(self) -> list[str]:
        """The demands as a sentence names them, if they are periods; and otherwise none."""
        names = self.project.demands.names
        dates = [name for name in names if name != FIRST_NAME]
        return list(map(period_phrase, names)) if are_periods(dates) else []

    def _work(self, comparison: Comparison, change: str, move: str) -> str:
        """What is to be done, with these two verbs: Move Lathe and Mill for 2,100 €."""
        project, parts = self.project, []
        if comparison.has_new_track:
            parts.append(f"{change} the {'cells' if project.cells else 'track'}")
        if comparison.moved > MOST_MOVES_NAMED:
            parts.append(f"{move} {counted(comparison.moved, project.settings.machine_noun)}")
        elif comparison.moved:
            parts.append(f"{move} {names_text(comparison.moved_names)}")
        text = " and ".join(parts)
        if outlay := comparison.payback.outlay:
            text += f" for {amount_text(outlay, project.settings)}"
        return text[0].upper() + text[1:]

    def _effects(
        self, comparison: Comparison, periods: list[str], *, is_later: bool = False
    ) -> str:
        """What the layout brings: its figure, the saving, the payback, and periods that lose.

        A comparison that `is_later` is of the last periods only, and says that it is their mean.
        """
        is_mean = is_later and len(periods) > 1
        project, loaded, money = self.project, comparison.loaded, comparison.payback
        name, needs = layout_phrase(comparison.name), f"{loaded.text} loaded travel"
        if project.model.goal.counts_peak and comparison.peak.saved:
            needs = f"{comparison.peak.text} peak load and {needs}"
        needs = f"{needs} {'than' if loaded.saved else 'as'} {name}"
        effects = [f"needs on average {needs}" if is_mean else f"needs {needs}"]
        if measure_of(project).is_share:
            before = value_text(project, comparison.value.before)
            regret = f"is at most {self.value.text} from the best in any demand instead of {before}"
            effects = [regret, f"on average needs {needs}"]
        if not money.is_loaded_travel_alone:
            effects.append(f"{money.saving_text} in all")
        elif money.saving:
            effects.append(money.saving_text)
        if self.payback and not money.is_outweighed:
            effects.append(f"at that rate {money.payback_text}" if is_mean else money.payback_text)
        both = zip(periods, comparison.by_demand, strict=False)
        losing = [period for period, change in both if change.saved < 0]
        if 0 < len(losing) < len(periods):
            return f"{names_text(effects)}, with more travel in {names_text(losing)}"
        return names_text(effects)

    def _change(self, name: str) -> Change:
        """The evaluation's figure of this name. With no baseline, it has not changed."""
        before = self.comparison.before if self.comparison else self.evaluation
        return Change(getattr(before, name), getattr(self.evaluation, name))

    def _figure(self, label: str, measure: Measure, change: Change) -> Figure:
        """The figure that is `after` this change, with the change if a saving may be claimed."""
        project, number = self.project, change.after
        text, span = measure.text(project, number), measure.span(project).strip()
        figure = Figure(label, text, number, measure.unit(project), span)
        if self._claimed is None:
            return figure
        against = change.against(self._claimed.name)
        if change.saved and measure.is_share:
            before = measure.text(project, change.before)
            against = f"against {before} in {layout_phrase(self._claimed.name)}"
        return replace(figure, change=change, against=against, tone=_tone_of(change.saved))

    def _of_goal(self, name: str) -> Figure:
        """The figure of this goal. A gain in it that costs money in all is shown as a warning."""
        measure, change, comparison = MEASURES[name], self._change(name), self._claimed
        figure = self._figure(measure.noun.capitalize(), measure, change)
        if comparison is None:
            return figure
        against, tone = figure.against, figure.tone
        building = comparison.payback.building if name == "money" else 0.0
        if building is None:
            against, tone = f"{against}, before the cost of building the track", Tone.PLAIN
        elif building:
            change = Change(change.before, change.after + building)
            added = f"once {amount_text(building, self.project.settings)} for the track is added"
            against, tone = f"{change.against(comparison.name)}, {added}", _tone_of(change.saved)
        if change.saved > 0 and comparison.payback.is_outweighed:
            against, tone = f"{against}, but no money is saved", Tone.WARNING
        return replace(figure, change=change, against=against, tone=tone)

    def _of_cost(self, label: str, cost: float | None) -> Figure | None:
        settings = self.project.settings
        return (
            Figure(label, amount_text(cost, settings), cost, currency_text(settings))
            if cost
            else None
        )

    def _new_track(self) -> str:
        """A warning if the layout needs another track than the baseline; or empty."""
        if self.comparison is None or not self.comparison.has_new_track:
            return ""
        project, name = self.project, layout_phrase(self.comparison.name)
        unit = project.settings.length_unit
        today = track_text(project.today.placement, unit)
        if project.keeps_positions:
            difference = (
                "has other shortcuts" if project.today.track.shortcuts else "has no shortcut"
            )
        elif today != track_text(project.placement, unit):
            difference = f"stands on {today}"
        else:
            difference = "has other cells" if project.cells else "runs another way"
        text = f"This layout needs another track than {name}, which {difference}."
        if project.has_prices and self.comparison.payback.building is None:
            text += " No payback is claimed until the cost of building it is given."
        return text

    def _worse_demands(self) -> str:
        """A warning that names the demands that lose although the mean gains; or empty."""
        if self._claimed is None or not self.project.demands or self._claimed.loaded.saved <= 0:
            return ""
        both = zip(self.project.demands.names, self._claimed.by_demand, strict=True)
        worse = [f"{change.text} in {name}" for name, change in both if change.saved < 0]
        return f"Loaded travel falls on average, but is {names_text(worse)}." if worse else ""


def collision_warning(evaluation: Evaluation) -> str | None:
    """One sentence about all that collides, if anything does."""
    if not (found := evaluation.collisions):
        return None
    texts = names_text([each.text for each in found], 3)
    return f"{counted(len(found), 'collision')} on the floor: {texts}."


def _tone_of(saved: float) -> Tone:
    return Tone.GOOD if saved > 0 else Tone.WARNING if saved < 0 else Tone.PLAIN
