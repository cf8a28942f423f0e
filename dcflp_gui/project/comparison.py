"""A layout against the baseline: what it saves, what it drives, and which machines move."""

from dataclasses import dataclass

from dcflp_gui.project.outcome import SAME_COST
from dcflp_gui.project.parts import Settings
from dcflp_gui.project.payback import Payback, payback
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import layout_phrase, money_text, percent_text, travel_text
from solvers.model.evaluation import Evaluation
from solvers.model.layout import Layout
from solvers.model.numbers import Floats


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
    """The figures of the baseline, which has this `name`, and those of another layout."""

    name: str
    before: Evaluation
    after: Evaluation
    payback: Payback

    @property
    def baseline(self) -> Layout:
        return self.before.layout

    @property
    def value(self) -> Change:
        """In what the goal makes least."""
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
    def shifts(self) -> Floats:
        """How far each centre moves, the shorter way: clockwise or to the right is positive."""
        assert self.after.shifts is not None
        return self.after.shifts

    @property
    def moved(self) -> int:
        return self.after.moves or 0

    @property
    def differs(self) -> bool:
        """Whether the layout is another one than the baseline."""
        return self.moved > 0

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
        problem = self.after.problem
        is_two_way = problem.placement.kind.two_way or problem.cells
        cause = "empty trips grow" if is_two_way else "the busiest stretch carries more"
        return (
            f"Loaded travel falls by {percent_text(self.loaded.share)}, but {cause}, "
            f"so vehicles would drive {percent_text(self.driven.share)} further."
        )


def against_baseline(project: Project, layout: Layout) -> Comparison | None:
    """None if there is no baseline: then no saving can be claimed."""
    named, baseline = project.named_baseline, project.baseline_layout
    if named is None or baseline is None:
        return None
    before, after = project.evaluate(baseline), project.evaluate(layout)
    return Comparison(named.name, before, after, payback(project, before, after))
