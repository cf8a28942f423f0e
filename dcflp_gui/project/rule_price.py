"""What the rules cost: the optimum with them against the optimum without."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from dcflp_gui.project.comparison import Change
from dcflp_gui.project.goals import MEASURES
from dcflp_gui.project.outcome import Grade, verdict
from dcflp_gui.project.project import Project
from dcflp_gui.project.running import RunSettings, record_run, solve_project
from dcflp_gui.project.wording import percent_text
from solvers import Progress, Status

# Enough to prove the optimum of a usual plant, and to come very close to that of a large one.
PRICING_SECONDS = 5.0


@dataclass(frozen=True)
class RulePrice:
    """`change` goes from without the rules to with them. `proven` is true if both are optimal."""

    change: Change
    proven: bool

    def text(self, project: Project) -> str:
        """In the units of the project's goal."""
        change, measure = self.change, MEASURES[project.taken_goal.name]
        if not change.saved:
            found = "is" if self.proven else "was found that is"
            return f"The rules cost nothing: without them, no layout {found} better."
        both = "both are proven optimal" if self.proven else "these are the best layouts found"
        cost, after, before = (
            measure.text(project, each) for each in (-change.saved, change.after, change.before)
        )
        share = "" if measure.is_share else f" ({percent_text(change.share)})"
        return (
            f"The rules cost {cost} of {measure.noun}{share}: {after} with them against "
            f"{before} without; {both}."
        )


def price_rules(
    project: Project,
    time_limit: float = PRICING_SECONDS,
    *,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: Callable[[], bool] | None = None,
) -> RulePrice | None:
    """Solve again without the rules. None with no rules, or if the layout is not optimized."""
    standing = verdict(project, project.layout)
    if not project.active_rules or not standing.optimized:
        return None
    free = replace(project, rules=(), goal=project.taken_goal)
    settings = RunSettings("auto", time_limit, 0, threads)
    result = solve_project(free, settings, progress, stop)
    assert result.cost is not None  # Without rules, the start is a layout.
    # Both regrets are then measured from the same optima.
    free = record_run(free, result, settings)
    proven = standing.grade is Grade.OPTIMAL and result.status == Status.OPTIMAL
    return RulePrice(Change(free.evaluate().value, free.evaluate(project.layout).value), proven)
