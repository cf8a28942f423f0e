"""How good a layout is, for telling the places of a dragged machine apart."""

import math
from typing import NamedTuple

from dcflp_gui.project.project import Project
from solvers.model.layout import Layout

# Figures that differ by less than this share of their size differ by rounding.
NOISE = 1e-12


def difference(after: float, before: float) -> float:
    """Zero where it is only rounding."""
    return 0.0 if math.isclose(after, before, rel_tol=NOISE) else after - before


class Rating(NamedTuple):
    """Less is better, and each figure counts only where those before it are equal."""

    beyond_limits: float
    value: float
    travel: float

    def beats(self, other: "Rating") -> bool:
        return next(filter(None, map(difference, self, other)), 0.0) < 0


def rating(project: Project, layout: Layout) -> Rating:
    """By the project's goal and limits."""
    return Rating(*project.evaluate(layout).rank)


def follows_travel(project: Project) -> bool:
    """Whether less loaded travel always rates better."""
    return project.taken_goal.is_plain
