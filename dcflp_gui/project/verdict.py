"""What a project's last optimization says about any of its layouts."""

import math
from dataclasses import dataclass
from enum import Enum, auto

from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import counted, percent_text
from solvers.model.evaluation import Evaluation
from solvers.model.layout import Layout
from solvers.result import relative_gap

# Two layouts whose costs agree this closely differ only by the rounding of their sums.
SAME_COST = 1e-13
# A wider gap after a run says more about the bound than about the layout, so it is no verdict.
WIDEST_TELLING_GAP = 0.25


class Grade(Enum):
    BREAKS_RULES = auto()
    NOT_OPTIMIZED = auto()
    UNPROVEN = auto()
    BOUNDED = auto()
    OPTIMAL = auto()


@dataclass(frozen=True)
class Verdict:
    """How good a layout is known to be, as a `grade` and as `text`.

    `optimized` is true if the layout is as good as the last optimization's for this data. If
    `optimum_known`, the bound is a layout's value, and the gap is what that layout would save.
    """

    grade: Grade
    text: str
    optimized: bool = False
    lower_bound: float | None = None
    gap: float | None = None
    optimum_known: bool = False

    @property
    def in_short(self) -> str:
        """The verdict in a few words, for a table."""
        if self.grade is Grade.BOUNDED:
            return f"Gap {self.gap_percent}"
        return "Best found" if self.grade is Grade.UNPROVEN else self.text

    @property
    def gap_percent(self) -> str:
        """The figure in `text`, or empty. A gap that is a saving is rounded as savings are."""
        return "" if self.gap is None else percent_text(self.gap, at_most=not self.optimum_known)


def stands_clear(figures: Evaluation) -> bool:
    """Whether the layout fits, or would but for machines on bends.

    Optimize puts no machine on a bend, but a user may, and it is in nothing's way there.
    """
    hall = figures.problem.hall
    on_bends = [] if hall is None or not figures.misfits else hall.across_bends(figures.layout)
    return not figures.collisions and len(figures.misfits) == len(on_bends)


def verdict(project: Project, layout: Layout | None = None) -> Verdict:
    """How good this layout, or the current one, is known to be."""
    own = project.evaluate(layout)
    if own.collisions:
        count = counted(len(own.collisions), "collision")
        return Verdict(Grade.BREAKS_RULES, f"Does not fit the floor: {count}")
    if not stands_clear(own):
        return Verdict(Grade.BREAKS_RULES, "Does not fit the track")
    if own.broken_rules:
        return Verdict(Grade.BREAKS_RULES, f"Breaks {counted(len(own.broken_rules), 'rule')}")
    if own.peak_excess and not project.goal.has_limits:
        return Verdict(Grade.BREAKS_RULES, "Has a higher peak load than the baseline")
    if own.peak_excess or own.moves_excess:
        limits = "both limits" if own.peak_excess and own.moves_excess else "the limit"
        return Verdict(Grade.BREAKS_RULES, f"Breaks {limits}")
    run = project.valid_run
    # A run's bound says nothing of other layouts that have machines on bends.
    if run is None or (own.misfits and not math.isclose(own.value, run.reached)):
        return Verdict(Grade.NOT_OPTIMIZED, "Not optimized")
    optimized = own.value <= run.reached * (1 + SAME_COST)
    if run.least_costs and not run.least_is_proven:
        if not optimized:
            return Verdict(Grade.NOT_OPTIMIZED, "Not optimized", lower_bound=run.lower_bound)
        text = "Best layout found; the demands' own optima are not proven, so regret may be higher"
        return Verdict(Grade.UNPROVEN, text, True, run.lower_bound)
    gap = relative_gap(own.value, run.lower_bound)
    if gap is None or (relative_gap(run.reached, run.lower_bound) or 0.0) > WIDEST_TELLING_GAP:
        if optimized:
            text = "Best layout found; not proven optimal"
            return Verdict(Grade.UNPROVEN, text, True, run.lower_bound, gap)
        return Verdict(Grade.NOT_OPTIMIZED, "Not optimized", lower_bound=run.lower_bound)
    if gap <= SAME_COST:
        text = "Proven optimal for these cells" if project.cells else "Proven optimal"
        return Verdict(Grade.OPTIMAL, text, True, own.value, 0.0, optimum_known=True)
    if run.lower_bound is not None and run.lower_bound >= run.reached * (1 - SAME_COST):
        text = f"The optimal layout is {percent_text(gap)} better"
        return Verdict(Grade.BOUNDED, text, optimized, run.lower_bound, gap, optimum_known=True)
    text = f"No layout can be more than {percent_text(gap, at_most=True)} better"
    return Verdict(Grade.BOUNDED, text, optimized, run.lower_bound, gap)
