"""Commands on the goal, its limits and the prices."""

from dataclasses import replace

from dcflp_gui.editing.document import Document
from dcflp_gui.project.goal_settings import GoalSettings
from dcflp_gui.project.running import RunSettings
from dcflp_gui.project.trade_offs import Curve, Point, adopted
from solvers import InputError


def change_goal(document: Document, goal: GoalSettings, price: float | None) -> None:
    """`price` is that of loaded travel. A goal or limit that lacks something is refused."""
    project = document.project
    project = replace(project, goal=goal, settings=replace(project.settings, price=price))
    if project.goal_lack:
        raise InputError(project.goal_lack.cause)
    document.apply("Change the goal", project)


def adopt_point(
    document: Document, curve: Curve | None, point: Point, settings: RunSettings
) -> None:
    """Take a layout of a trade-off, with the limit and the proof that go with it."""
    document.apply("Adopt a trade-off", adopted(document.project, curve, point, settings))
