"""A project's goal as the content of its file, and back."""

from dcflp_gui.files.project_schema import StoredGoal
from dcflp_gui.project.goal_settings import GoalSettings
from solvers import InputError


def stored_goal(goal: GoalSettings) -> StoredGoal | None:
    if goal == GoalSettings():
        return None
    return StoredGoal(
        name=goal.name,
        max_peak=goal.max_peak,
        max_moves=goal.max_moves,
        horizon=goal.horizon,
        move_cost=goal.move_cost,
        driven_price=goal.driven_price,
        vehicle_price=goal.vehicle_price,
    )


def read_goal(stored: StoredGoal | None) -> GoalSettings:
    if stored is None:
        return GoalSettings()
    try:
        return GoalSettings(
            name=stored.name,
            max_peak=stored.max_peak,
            max_moves=stored.max_moves,
            horizon=stored.horizon,
            move_cost=stored.move_cost,
            driven_price=stored.driven_price,
            vehicle_price=stored.vehicle_price,
        )
    except InputError as error:
        raise InputError(f"goal: {error}") from None
