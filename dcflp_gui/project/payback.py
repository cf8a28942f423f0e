"""A change of layout in money: what it saves a period, what moving costs, and when that pays."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from dcflp_gui.project.parts import Settings
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import amount_text, names_text, period_text, periods_text
from solvers.model.evaluation import Evaluation

# Amounts that differ by less than this share differ only by rounding.
SAME_AMOUNT = 1e-12


@dataclass(frozen=True)
class Payback:
    """`savings` has the money a period for each thing that has a price; a rise is negative.

    `moving` is paid once. It is None if a machine that moves has no move cost. `horizon` is None
    if the project sets none.
    """

    savings: Mapping[str, float]
    moving: float | None
    horizon: float | None
    settings: Settings

    @property
    def saving(self) -> float | None:
        """All of them together. None if nothing has a price."""
        if not self.savings:
            return None
        total = math.fsum(self.savings.values())
        return total if abs(total) > SAME_AMOUNT * max(map(abs, self.savings.values())) else 0.0

    @property
    def periods(self) -> float | None:
        """Until the saving has paid for the moving: infinite if it never does, None if unknown."""
        if self.saving is None or self.moving is None:
            return None
        return self.moving / self.saving if self.saving > 0 else math.inf

    @property
    def is_late(self) -> bool:
        """Whether moving pays back only after the horizon, or never."""
        return (self.periods or 0.0) >= (self.horizon or math.inf)

    @property
    def is_outweighed(self) -> bool:
        """Whether something is saved, but no money in all."""
        return any(each > 0 for each in self.savings.values()) and (self.saving or 0.0) <= 0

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
    def moving_text(self) -> str:
        """Moving costs 2,800 €, and pays back in 12.8 months. Empty with no cost of moving."""
        if not self.moving:
            return ""
        text = f"Moving costs {amount_text(self.moving, self.settings)}"
        return f"{text}." if self.periods is None else f"{text}, and {self.payback_text}."

    @property
    def payback_text(self) -> str:
        """pays back in 56.1 months, beyond the horizon."""
        if self.periods == math.inf:
            return "never pays back"
        return f"pays back in {self.time_text}{', beyond the horizon' * self.is_late}"


def payback(project: Project, before: Evaluation, after: Evaluation) -> Payback:
    """Vehicles are counted whole, by the lower estimate."""
    savings = {
        what: 0.0 if math.isclose(old, new, rel_tol=SAME_AMOUNT) else old - new
        for (what, old), new in zip(
            before.running_costs.items(), after.running_costs.values(), strict=True
        )
    }
    goal = project.taken_goal
    horizon = goal.periods if "price" in goal.needs else goal.horizon
    return Payback(savings, after.moving_cost, horizon, project.settings)
