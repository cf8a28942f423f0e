"""A layout against the baseline: what it saves, what it drives, and which machines move."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from dcflp_gui.project import figures
from dcflp_gui.project.goals import moving_cost, score
from dcflp_gui.project.outcome import SAME_COST
from dcflp_gui.project.parts import Settings
from dcflp_gui.project.payback import Payback, payback
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import layout_phrase, money_text, percent_text, travel_text
from solvers.arrays import Floats
from solvers.layout import Layout


@dataclass(frozen=True)
class Change:
    before: float
    after: float

    @property
    def saved(self) -> float:
        """Negative for a rise, and zero where the two differ only by rounding."""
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
        return f"{percent_text(self.share)} {'less' if self.saved > 0 else 'more'}"

    @property
    def signed(self) -> str:
        """The share, with a minus for a fall and a plus for a rise."""
        return ("−" if self.saved > 0 else "+" if self.saved else "") + percent_text(self.share)

    def against(self, name: str) -> str:
        """With the layout of `before`: 12.1 % less than “Today”; the same as the listed order."""
        return f"{self.text} {'than' if self.saved else 'as'} {layout_phrase(name)}"

    def saving_text(self, settings: Settings) -> str:
        """Of loaded travel: Saves 20,931 m or 418.62 € per month. Empty if nothing changes."""
        if not self.saved:
            return ""
        amount = abs(self.saved)
        text = (
            f"{'Saves' if self.saved > 0 else 'Adds'} {travel_text(amount, settings.length_unit)}"
        )
        if money := money_text(amount, settings):
            return f"{text} or {money}"
        return f"{text} per {settings.period}" if settings.period else text


@dataclass(frozen=True, eq=False)
class Comparison:
    """Against the `baseline`, which has this `name`.

    `shifts` says how far each machine's centre moves, the shorter way: clockwise or to the right
    is positive.
    """

    name: str
    baseline: Layout
    loaded: Change
    driven: Change
    peak: Change
    payback: Payback
    shifts: Floats
    is_two_way: bool = False

    @property
    def moved(self) -> int:
        return int(np.count_nonzero(self.shifts))

    @property
    def drives_further(self) -> bool:
        """Loaded travel is what is optimized, but vehicles drive whole laps."""
        return self.loaded.saved > 0 > self.driven.saved

    @property
    def remedy(self) -> float | None:
        """The limit on the peak that answers the warning: the baseline's, if this one is higher."""
        return self.peak.before if self.drives_further and self.peak.saved < 0 else None

    @property
    def payback_time(self) -> str:
        """Empty if it is not known, or if nothing moves."""
        return self.payback.time_text if self.moved else ""

    @property
    def saving_text(self) -> str:
        """What is saved a period, by all the prices that the project has. Empty if nothing is."""
        money = self.payback
        if money.is_loaded_travel_alone or not self.moved:
            return self.loaded.saving_text(money.settings)
        return f"In all it {money.saving_text}: {money.parts_text}."

    @property
    def caveat(self) -> str:
        """The warning in short, to follow a saving in the same sentence. Empty if there is none."""
        further = percent_text(self.driven.share)
        return f", but vehicles would drive {further} further" if self.drives_further else ""

    @property
    def warning(self) -> str | None:
        if not self.drives_further:
            return None
        cause = "empty trips grow" if self.is_two_way else "the busiest stretch carries more"
        return (
            f"Loaded travel falls by {percent_text(self.loaded.share)}, but {cause}, "
            f"so vehicles would drive {percent_text(self.driven.share)} further."
        )


def value_change(project: Project, comparison: Comparison, layout: Layout) -> Change:
    """In the goal's value, from the baseline to the `layout` that the comparison is about."""
    before = score(project, comparison.baseline, comparison.loaded.before)
    return Change(before.value, score(project, layout, comparison.loaded.after).value)


def against_baseline(
    project: Project, layout: Layout, driving: Callable[[Layout], figures.Driving] | None = None
) -> Comparison | None:
    """None if there is no baseline: then no saving can be claimed.

    `driving` stands in for `figures.driving`, for a caller that remembers those figures.
    """
    named, baseline = project.named_baseline, project.baseline_layout
    if named is None or baseline is None:
        return None
    before, after = map(driving or partial(figures.driving, project), (baseline, layout))
    return Comparison(
        named.name,
        baseline,
        Change(before.loaded_travel, after.loaded_travel),
        Change(before.driven_travel, after.driven_travel),
        Change(before.peak_load, after.peak_load),
        payback(project, before, after, moving_cost(project, layout)),
        project.placement.shifts(baseline, layout),
        project.placement.kind.two_way or bool(project.cells),
    )
