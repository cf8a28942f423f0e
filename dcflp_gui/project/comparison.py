"""A layout against the baseline: what it saves, what it drives, and which machines move."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dcflp_gui.project.parts import Settings
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_words import drives_laps
from dcflp_gui.project.verdict import SAME_COST, stands_clear
from dcflp_gui.project.wording import (
    amount_text,
    layout_phrase,
    names_text,
    percent_text,
    period_text,
    periods_text,
)
from solvers import Problem
from solvers.model.demand import Demand, mean_flows
from solvers.model.evaluation import Evaluation, evaluate
from solvers.model.layout import Layout
from solvers.model.numbers import Floats

# Amounts that differ by less than this share differ only by rounding.
SAME_AMOUNT = 1e-12


@dataclass(frozen=True)
class Payback:
    """What a layout saves against the baseline, and what it costs to get there.

    `savings` has the money a period for each thing that has a price, and a rise is negative.
    `moving` and `building` are paid once. The first is None if a machine that moves has no move
    cost, and the second if the layout needs another track whose cost is not given. `horizon` is
    None if the project sets none.
    """

    savings: Mapping[str, float]
    moving: float | None
    building: float | None
    horizon: float | None
    settings: Settings

    @property
    def saving(self) -> float | None:
        """The sum of the savings. None if nothing has a price."""
        if not self.savings:
            return None
        total = math.fsum(self.savings.values())
        return total if abs(total) > SAME_AMOUNT * max(map(abs, self.savings.values())) else 0.0

    @property
    def outlay(self) -> float | None:
        """All that is paid once. None if a part of it is not known."""
        return None if self.moving is None or self.building is None else self.moving + self.building

    @property
    def periods(self) -> float | None:
        """The periods until the saving pays for the outlay: infinite if never, None if unknown."""
        if self.saving is None or self.outlay is None:
            return None
        return self.outlay / self.saving if self.saving > 0 else math.inf

    @property
    def is_late(self) -> bool:
        """Whether moving pays back only after the horizon, or never."""
        return (self.periods or 0.0) >= (self.horizon or math.inf)

    @property
    def is_outweighed(self) -> bool:
        """Whether something is saved, but no money in all."""
        return any(each > 0 for each in self.savings.values()) and (self.saving or 0.0) <= 0

    @property
    def pays(self) -> bool:
        """Whether nothing that is known in money speaks against the change."""
        return not (self.is_outweighed or self.is_late)

    @property
    def is_loaded_travel_alone(self) -> bool:
        return self.savings.keys() <= {"loaded travel"}

    @property
    def saving_text(self) -> str:
        """saves 219.10 € per month; costs an extra 50.00 € per month. Empty with no price."""
        if not self.saving:
            return "saves no money" if self.savings else ""
        amount = f"{amount_text(abs(self.saving), self.settings)} {period_text(self.settings)}"
        return f"{'saves' if self.saving > 0 else 'costs an extra'} {amount}"

    @property
    def parts_text(self) -> str:
        """418.62 € less for loaded travel and 900.00 € more for vehicles."""
        return names_text(
            [
                f"{amount_text(abs(amount), self.settings)} {'less' if amount > 0 else 'more'} "
                f"for {what}"
                if amount
                else f"the same for {what}"
                for what, amount in self.savings.items()
            ]
        )

    @property
    def time_text(self) -> str:
        """12.8 months, at once, or never. Empty if that is not known."""
        if self.periods is None:
            return ""
        if self.periods == math.inf:
            return "never"
        return periods_text(self.periods, self.settings) if self.periods else "at once"

    @property
    def payback_text(self) -> str:
        """pays back in 56.1 months, beyond the horizon."""
        if self.periods == math.inf:
            return "never pays back"
        text = f"pays back in {self.time_text}"
        return f"{text}, beyond the horizon" if self.is_late else text


def payback(project: Project, before: Evaluation, after: Evaluation) -> Payback:
    """Price the change between two layouts. A layout that does not fit saves nothing."""
    savings = {
        what: 0.0 if math.isclose(old, new, rel_tol=SAME_AMOUNT) else old - new
        for (what, old), new in zip(
            before.running_costs.items(), after.running_costs.values(), strict=True
        )
        if stands_clear(after)
    }
    goal = project.taken_goal
    horizon = goal.periods if "price" in goal.needs else goal.horizon
    building = project.goal.build_cost if project.has_new_track else 0.0
    return Payback(savings, after.moving_cost, building, horizon, project.settings)


@dataclass(frozen=True)
class Change:
    """One figure, for the baseline and for another layout."""

    before: float
    after: float

    @property
    def saved(self) -> float:
        """The fall of the figure: negative for a rise, and zero if it is only rounding."""
        saved = self.before - self.after
        return saved if abs(saved) > SAME_COST * self.before else 0.0

    @property
    def share(self) -> float:
        """The size of the change, whichever way, as a share of `before`."""
        return abs(self.saved) / self.before if self.before else 0.0

    @property
    def text(self) -> str:
        if not self.saved:
            return "the same"
        if not self.before:
            return "more"
        return f"{percent_text(self.share)} {'less' if self.saved > 0 else 'more'}"

    @property
    def signed(self) -> str:
        """The share, with a minus for a fall and a plus for a rise."""
        if self.saved and not self.before:
            return self.text
        return ("−" if self.saved > 0 else "+" if self.saved else "") + percent_text(self.share)

    def against(self, name: str) -> str:
        """The change in words: 12.1 % less than “Today”; the same as the listed order."""
        return f"{self.text} {'than' if self.saved else 'as'} {layout_phrase(name)}"


@dataclass(frozen=True, eq=False)
class Comparison:
    """The figures of the baseline, which has this `name`, and those of another layout.

    `today` is the project on the baseline's own track, cells and sides.
    """

    name: str
    today: Project
    before: Evaluation
    after: Evaluation
    payback: Payback
    has_new_track: bool
    keeps_positions: bool = True

    @property
    def baseline(self) -> Layout:
        """The baseline's layout, on the track of `today`."""
        return self.before.layout

    @property
    def value(self) -> Change:
        """The change in what the goal makes least."""
        return Change(self.before.value, self.after.value)

    @property
    def loaded(self) -> Change:
        return Change(self.before.travel, self.after.travel)

    @property
    def driven(self) -> Change:
        return Change(self.before.driven, self.after.driven)

    @property
    def peak(self) -> Change:
        return Change(self.before.peak, self.after.peak)

    @property
    def by_demand(self) -> list[Change]:
        """The change in the loaded travel of each demand."""
        return list(map(Change, self.before.travel_by_demand, self.after.travel_by_demand))

    @property
    def shifts(self) -> Floats:
        """How far each centre moves, the shorter way: clockwise or to the right is positive.

        It is NaN for a machine that changes sides, or that moves onto another track.
        """
        assert self.after.shifts is not None
        return self.after.shifts

    @property
    def moved(self) -> int:
        return self.after.moves or 0

    @property
    def moved_names(self) -> list[str]:
        """The machines that move, in the order of their list."""
        return [self.today.names[each] for each in self.shifts.nonzero()[0]]

    @property
    def differs(self) -> bool:
        """Whether the layout is another one than the baseline."""
        return self.moved > 0 or self.has_new_track

    @property
    def is_withheld(self) -> bool:
        """Whether no saving is claimed, because the layout does not fit."""
        return self.differs and not stands_clear(self.after)

    @property
    def drives_further(self) -> bool:
        """Whether vehicles drive further although the loaded travel falls."""
        if self.is_withheld or self.today.settings.is_turret:
            return False
        return self.loaded.saved > 0 > self.driven.saved

    @property
    def remedy(self) -> float | None:
        """The baseline's peak load, if a limit of that would keep vehicles from driving further."""
        is_cause = (
            drives_laps(self.after.problem.placement)
            and self.drives_further
            and self.peak.saved < 0
        )
        return self.peak.before if is_cause else None

    @property
    def payback_time(self) -> str:
        """The payback time in words. Empty if it is not known, or if nothing changes."""
        return self.payback.time_text if self.differs else ""

    @property
    def caveat(self) -> str:
        """The warning in short, to follow a saving in the same sentence. Empty if there is none."""
        further = percent_text(self.driven.share)
        return f", but vehicles would drive {further} further" if self.drives_further else ""

    @property
    def warning(self) -> str | None:
        if not self.drives_further:
            return None
        has_laps = drives_laps(self.after.problem.placement)
        cause = "the busiest stretch carries more" if has_laps else "empty trips grow"
        return (
            f"Loaded travel falls by {percent_text(self.loaded.share)}, but {cause}, "
            f"so vehicles would drive {percent_text(self.driven.share)} further."
        )


def against_baseline(project: Project, layout: Layout) -> Comparison | None:
    """Compare a layout with the baseline. With no baseline, no saving can be claimed: None."""
    named, before = project.named_baseline, project.baseline_evaluation
    if named is None or before is None:
        return None
    after = project.evaluate(layout)
    money = payback(project, before, after)
    return Comparison(
        named.name,
        project.today,
        before,
        after,
        money,
        project.has_new_track,
        project.keeps_positions,
    )


def best_start(project: Project, comparison: Comparison) -> tuple[int, Comparison]:
    """With the demands as periods, the one from which on the layout saves most loaded travel.

    Returns its index, and the comparison in the mean of the periods from that one on.
    """
    saved = [change.saved for change in comparison.by_demand]
    to_come = np.cumsum(np.multiply(saved, project.demands.shares)[::-1])[::-1]
    if not (first := int(to_come.argmax())) or to_come[first] <= 0:
        return 0, comparison
    demands = project.each_demand[first:]
    flows = mean_flows(demands)
    later: dict[str, Any] = {"demands": demands, "flows": flows, "demand": Demand(flows)}
    before, after = (
        evaluate(Problem.unchecked(**vars(each.problem) | later), each.layout)
        for each in (comparison.before, comparison.after)
    )
    money = payback(project, before, after)
    return first, replace(comparison, before=before, after=after, payback=money)
