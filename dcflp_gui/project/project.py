"""A project: its data, with the baseline, the goal and the model that follow from it."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache, partial
from typing import Self

import numpy as np

from dcflp_gui.project import fingerprints
from dcflp_gui.project.between_tracks import (
    carried_layout,
    carried_pins,
    is_same_track,
    positions_on,
    staying_spots,
)
from dcflp_gui.project.data import ProjectData
from dcflp_gui.project.floor.footprints import footprints_today, hall_of, shortcuts_through
from dcflp_gui.project.goal_settings import AUTO, GoalSettings, Lack
from dcflp_gui.project.layouts import NamedLayout, layout_from
from dcflp_gui.project.records import RunRecord
from dcflp_gui.project.wording import names_text, rule_text
from solvers import Goal, InputError, Problem, Rule
from solvers.model.cells import GOAL_REMEDY, goal_obstacle
from solvers.model.evaluation import Evaluation, evaluate
from solvers.model.hall import THE_TRACK, Footprints, Hall
from solvers.model.layout import Layout
from solvers.model.numbers import Floats
from solvers.model.track import SIDES
from solvers.model.ways import Stretches

REMEMBERED_LAYOUTS = 64
# The cached properties that `reusing` takes over, and the fields that none of them rests on.
_REUSED = (
    "flows",
    "demand",
    "each_demand",
    "placement",
    "fingerprint",
    "hall",
    "model",
    "_evaluations",
)
_NO_PREMISES = (
    "order",
    "positions",
    "sides",
    "is_by_hand",
    "last_run",
    "trade_offs",
    "direct_flows",
)


@dataclass(frozen=True, eq=False)
class Project(ProjectData):
    """A plant with its layouts. `ProjectData` has the fields, and this class what they come to.

    A kept layout may stand on another track than the current one. Its figures are those of its
    `variant`, and the baseline's are those of `today`.

    `goal` is what the user has chosen, which may be auto: use it to edit. `intended_goal` is what
    that means for the data, and `taken_goal` what the last run could make of it: use that to word a
    result. `stated_goal` is the intended one as the solvers take it.
    """

    def variant(self, named: NamedLayout) -> Self:
        """The project on the track and cells of this layout; itself if it has those."""
        if named.configuration in (None, self.configuration):
            return self
        if named not in self._variants:
            assert named.configuration is not None
            base = self.with_listed_kept()
            other = base.configured(named.configuration, named.order, named.positions, named.sides)
            if self.rules:
                carried = carried_layout(self, self.layout, other)
                other = replace(other, rules=carried_pins(self, other, carried))
            self._variants[named] = other
        return self._variants[named]

    @cached_property
    def _variants(self) -> dict[NamedLayout, Self]:
        return {}

    def layout_of(self, named: NamedLayout) -> Layout:
        """Where a named layout has the machines, on its own track."""
        return layout_from(self.variant(named).placement, named.order, named.positions, named.sides)

    def restored(self, named: NamedLayout) -> Self:
        """The project with this as its current layout, on its own track, cells and sides."""
        return self.variant(named).with_layout(self.layout_of(named))

    def is_current(self, named: NamedLayout) -> bool:
        """Whether restoring this layout would change nothing."""
        return self.variant(named) is self and self.layout_of(named) == self.layout

    def layout_here(self, named: NamedLayout) -> Layout | None:
        """A named layout as one of the present track. None if it has another, or other stations."""
        variant, layout = self.variant(named), self.layout_of(named)
        if variant is self:
            return layout
        here = self.placement.like(layout)
        stays = is_same_track(variant, self) and np.allclose(
            here.positions, layout.positions, rtol=0, atol=self.placement.slack
        )
        return here if stays else None

    @property
    def kept_layouts(self) -> tuple[NamedLayout, ...]:
        """The kept layouts, after "As listed" if that is the baseline."""
        return (self.listed, *self.layouts) if self.named_baseline is self.listed else self.layouts

    @cached_property
    def layouts_here(self) -> dict[str, Layout]:
        """By name, those of `kept_layouts` that a search on the present track could find."""
        layouts = {each.name: self.layout_here(each) for each in self.kept_layouts}
        placement = self.placement
        return {
            name: layout
            for name, layout in layouts.items()
            if layout and (placement.has_both_sides or (layout.inside == placement.inside).all())
        }

    @property
    def today(self) -> Self:
        """The project on the baseline's track and cells."""
        named = self.named_baseline
        return self if named is None else self.variant(named)

    @cached_property
    def has_new_track(self) -> bool:
        """Whether the current layout needs another track than the baseline, or other shortcuts."""
        has_new_shortcuts = set(self.today.track.shortcuts) != set(self.track.shortcuts)
        return has_new_shortcuts or not self.keeps_positions

    @cached_property
    def keeps_positions(self) -> bool:
        """Whether each position is the same spot as on the baseline's track."""
        return is_same_track(self.today, self)

    @cached_property
    def baseline_layout(self) -> Layout | None:
        """The baseline as a layout of the present track. None if it stands on another."""
        named = self.named_baseline
        return None if named is None else self.layout_here(named)

    @cached_property
    def baseline_positions(self) -> Floats | None:
        """The baseline's position of each machine, as the present track measures it."""
        named = self.named_baseline
        return None if named is None else positions_on(self.today, self.layout_of(named), self)

    @cached_property
    def unmoved(self) -> Layout | None:
        """The position and side at which each machine has not moved; NaN if there is none."""
        named = self.named_baseline
        return None if named is None else staying_spots(self.today, self.layout_of(named), self)

    @property
    def homes(self) -> Floats | None:
        """The positions of `unmoved`, with NaN also for a machine that cannot get to that side."""
        if (unmoved := self.unmoved) is None:
            return None
        can_stay = self.placement.has_both_sides | (unmoved.inside == self.placement.inside)
        return np.where(can_stay, unmoved.positions, np.nan)

    @cached_property
    def hall(self) -> Hall | None:
        """The machines on the floor, if the track is drawn there."""
        if self.floor_path is None or not self.machines:
            return None
        if self.unmoved is None:
            return hall_of(self)
        built = self.today.track.shortcuts if self.keeps_positions else ()
        today = footprints_today(self, self.unmoved)
        new = {each.title for each in self.track.shortcuts if each not in built}
        new |= {each.title for each in shortcuts_through(self, today)}
        if not self.keeps_positions:
            new.add(THE_TRACK)
        return hall_of(self, today._replace(new=frozenset(new)))

    def footprints(self, layout: Layout | None = None) -> Footprints:
        """The footprints of this layout, or of the current one. There must be a `hall`."""
        assert self.hall is not None
        layout = layout or self.layout
        return self.hall.footprints(layout.positions, layout.inside)

    @cached_property
    def baseline_evaluation(self) -> Evaluation | None:
        """The figures of the baseline, on its own track and with the goal of this project."""
        named, today = self.named_baseline, self.today
        if named is None:
            return None
        if today is self:
            return self.evaluate(self.layout_of(named))
        return evaluate(today._model_for(self.model.goal), self.layout_of(named))

    @cached_property
    def stated_rules(self) -> tuple[Rule, ...]:
        """Each of `rules`, with the baseline's position and side where it leaves those to that."""
        return tuple(self._stated(entry.rule) for entry in self.rules)

    def _stated(self, rule: Rule) -> Rule:
        if rule.kind != "fixed" or self.baseline_positions is None or self.unmoved is None:
            return rule
        if rule.follows_baseline:
            rule = replace(rule, value=float(self.baseline_positions[rule.machine]))
        if rule.side is None and self.placement.has_both_sides:
            rule = replace(rule, side=SIDES[int(self.unmoved.inside[rule.machine])])
        return rule

    @property
    def active_rules(self) -> tuple[Rule, ...]:
        """The stated rules that are switched on. They keep these indices in `problem()`."""
        both = zip(self.stated_rules, self.rules, strict=True)
        return tuple(rule for rule, entry in both if entry.enabled)

    @cached_property
    def missing_for_money(self) -> dict[str, Lack]:
        """What a decision in money still needs, by the field of the solvers' `Goal`."""
        missing, noun = {}, self.settings.machine_noun
        if not self.has_prices:
            missing["price"] = Lack("a price for loaded travel", "Give it with --price")
        if (unknown := np.isnan(self.move_costs)).any():
            lacking = [self.machines[each].name for each in np.flatnonzero(unknown)]
            names = names_text(lacking, most=3)
            missing["move_costs"] = Lack(
                f"a move cost for {f'the {noun}s' if unknown.all() else names}",
                f"Give it with --move-cost, or in the {noun} list's column Move cost",
            )
        if self.goal.horizon is None:
            missing["horizon"] = Lack("a horizon", "Give it with --horizon")
        if self.named_baseline is None:
            missing["baseline"] = Lack("a baseline", f"Give it with --baseline, or a {noun} list")
        return missing

    @property
    def needs_for_money(self) -> list[str]:
        """What a decision in money still needs, in words."""
        return [each.cause for each in self.missing_for_money.values()]

    def lack_for(self, subject: str, *needs: str) -> Lack | None:
        """The first of these `needs` that is missing, as a reason to refuse the `subject`."""
        for need in needs:
            if missing := self.missing_for_money.get(need):
                return Lack(f"{subject} needs {missing.cause}", missing.remedy)
        return None

    @cached_property
    def intended_goal(self) -> GoalSettings:
        """The goal that Optimize sets out with: the chosen one, or what auto means for this data.

        Without all that money needs, auto keeps vehicles from driving further than they do today.
        """
        goal, baseline = self.goal, self.named_baseline
        if goal.name != AUTO:
            return goal
        if self.cells or baseline is None:
            return goal.for_travel()
        if not self.needs_for_money:
            return replace(goal, name="money")
        if self.vehicles is None or goal.max_peak is not None:
            return goal.for_travel()
        placement, layout = self.today.placement, self.layout_of(baseline)
        peak = max(placement.peak(layout, demand) for demand in self.each_demand)
        return replace(goal, name="travel", max_peak=peak)

    @cached_property
    def taken_goal(self) -> GoalSettings:
        """What layouts are measured by: the intended goal, unless the last run fell back."""
        has_fallen_back = self.last_run and self.last_run.took_fallback and self.valid_run
        return self.goal.for_travel() if has_fallen_back else self.intended_goal

    @cached_property
    def goal_lack(self) -> Lack | None:
        """What keeps the goal and its limits from being worked out."""
        needs, goal = self.intended_goal.needs, f"the goal {self.intended_goal.name}"
        if self.cells and (
            cause := goal_obstacle(self.intended_goal.name, counts_moves="baseline" in needs)
        ):
            return Lack(cause, GOAL_REMEDY)
        lack = self.lack_for(goal, *needs)
        if self.goal.max_moves is not None and lack == self.lack_for(goal, "baseline"):
            return self.lack_for("a limit on the moves", "baseline")
        return lack

    @cached_property
    def stated_goal(self) -> Goal:
        """The goal as the solvers take it. One that lacks something is refused."""
        if self.goal_lack:
            raise self.goal_lack.refusal
        stated = self._goal_of(self.intended_goal)
        if self.goal.name != AUTO or self.intended_goal == self.goal.for_travel():
            return stated
        return replace(stated, fallback=self._goal_of(self.goal.for_travel()))

    def _goal_of(self, goal: GoalSettings) -> Goal:
        unmoved = self.unmoved
        return Goal(
            goal.name,
            self.settings.price,
            goal.periods,
            _none_for_nan(self.move_costs),
            None if unmoved is None else _none_for_nan(unmoved.positions),
            goal.max_peak,
            None if unmoved is None else goal.max_moves,
            baseline_sides=None if unmoved is None else unmoved.sides,
            driven_price=goal.driven_price,
            vehicle_price=goal.vehicle_price,
            vehicles=self.vehicles,
        )

    @cached_property
    def model(self) -> Problem:
        """The problem that layouts are evaluated with, also while it is none that can be solved.

        Its goal is travel while the taken one lacks something. Regret lacks the demands' own optima
        until a run has found them.
        """
        goal = self.taken_goal
        run = self.valid_run if goal.name == "regret" else None
        least = run.least_costs if run and len(run.least_costs) == len(self.each_demand) else ()
        if self.goal_lack or (goal.name == "regret" and not least):
            goal = goal.for_travel()
        return self._model_for(replace(self._goal_of(goal), least_costs=least))

    def _model_for(self, goal: Goal) -> Problem:
        return Problem.unchecked(
            self.placement,
            flows=self.flows,
            demand=self.demand,
            demands=self.each_demand if self.demands else (),
            rules=self.active_rules,
            goal=goal,
            baseline=self.unmoved,
            hall=self.hall,
            naming=self.naming,
        )

    def evaluate(self, layout: Layout | None = None) -> Evaluation:
        """The figures of this layout, or of the current one."""
        return self._evaluations(self.layout if layout is None else layout)

    @cached_property
    def _evaluations(self) -> Callable[[Layout], Evaluation]:
        """`evaluate` with a memory, since many panels ask for the same few layouts."""
        return lru_cache(REMEMBERED_LAYOUTS)(partial(evaluate, self.model))

    def reusing(self, earlier: "Project") -> Self:
        """This project, with the figures of an `earlier` one if only the layout or the run differs.

        A run changes the layout many times a second, and a large plant's figures take longer.
        """

        def premises(project: Project) -> list[object]:
            run = project.last_run
            bears_on_goal = run is not None and (run.took_fallback or run.least_costs)
            others = (each.name for each in fields(project) if each.name not in _NO_PREMISES)
            values = [getattr(project, name) for name in others]
            return [project.origin, project.usual_sides, run if bears_on_goal else None, *values]

        is_alike = self.direct_flows is earlier.direct_flows and premises(self) == premises(earlier)
        if is_alike and self.keeps_positions:
            known = vars(earlier)
            vars(self).update({name: known[name] for name in _REUSED if name in known})
        return self

    def broken_rules(self, layout: Layout | None = None) -> list[int]:
        """The indices in `rules` of those that are on, and that this layout breaks."""
        return self.rule_indices(self.evaluate(layout).broken_rules)

    def rule_indices(self, in_problem: Iterable[int]) -> list[int]:
        """The indices in `rules` for those in `problem()`. The origin's rule is left out."""
        active = [index for index, entry in enumerate(self.rules) if entry.enabled]
        return [active[index] for index in in_problem if index < len(active)]

    def rule_text(self, rule: Rule) -> str:
        """The rule as a sentence about this project's machines."""
        return rule_text(rule, self.names, self.settings.length_unit)

    def shown_stretches(self, layout: Layout) -> Stretches:
        """The stretches and shortcuts, with the loads of the demand on screen."""
        return (self if self.demands.shows_mean else self.shown).evaluate(layout).stretches

    def problem(self) -> Problem:
        """The snapshot that solvers work on.

        A rule may have come to point beyond a track that has since shrunk: that is refused here.
        """
        noun = self.settings.machine_noun
        if not self.machines:
            raise InputError(f"the project has no {noun}s")
        for rule in self.active_rules:
            if rule.follows_baseline:
                raise InputError(
                    f"{self.names[rule.machine]} is to stay where the baseline has it, and there "
                    f"is no baseline. Give the rule a position, or give a {noun} list"
                )
        if lack := self.placement.lack_of_room(self.naming):
            raise InputError(lack)
        for rule in (each for each in self.active_rules if self.cells or each.kind == "side"):
            try:
                rule.check_on(self.placement)
            except InputError as error:
                text = self.rule_text(rule)
                hint = ". Use both sides on the Track page, or with --sides both"
                hint = hint if rule.kind == "side" and not self.cells else ""
                raise InputError(f"the rule “{text}” cannot be met: {error}{hint}") from None
        origin = (Rule("origin", self.origin),) if self.origin else ()
        flows, demands = (None, self.each_demand) if self.demands else (self.flows, ())
        rules, goal = self.active_rules + origin, self.stated_goal
        cells = self.cell_plant.cells if self.cell_plant else ()
        track, sides = self.track.track, self.usual_sides or None
        problem = Problem(
            self.lengths, flows, rules, track, goal, demands, cells, sides, self.hall, *self.feeds
        )
        if self.hall is not None and (lack := problem.room.lack(self.naming)):
            raise InputError(lack)
        return problem

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two projects only if a bound for the one holds for the other."""
        return fingerprints.of_problem(self)

    @property
    def valid_run(self) -> RunRecord | None:
        """The last optimization, unless the data has changed since."""
        run = self.last_run
        if run is None or (run.took_fallback and self.goal.name != AUTO):
            return None
        return run if run.fingerprint == self.fingerprint else None


def _none_for_nan(values: Floats) -> tuple[float | None, ...]:
    return tuple(None if math.isnan(value) else value for value in values.tolist())
