"""What a number of moves can save at most: only the flows of moved machines change their length."""

import numpy as np

from solvers.exact.simple_bounds import SAFETY
from solvers.general.batches import lost_digits
from solvers.run import Run


def raise_move_bound(run: Run, fewest: int = 0) -> None:
    """For a run in which moves count, and which has seen all layouts with less than `fewest`."""
    problem, placement, goal = run.problem, run.problem.placement, run.problem.goal
    homes, (sources, targets, amounts) = np.array(goal.baseline), problem.demand.trips
    lengths, unit = placement.as_packed()
    # A machine that has not moved may be off by the slack.
    rides = placement.kind.distance(homes[targets] - homes[sources], placement.length)
    rides = np.where(np.abs(homes[targets] - homes[sources]) > 2 * placement.slack, rides, 0.0)
    savings = amounts * np.maximum(rides - (lengths[sources] + lengths[targets]) * unit / 2, 0.0)
    most_saved = sum(np.bincount(ends, savings, problem.size) for ends in (sources, targets))
    noise = lost_digits(problem) + 2 * placement.slack * problem.demand.total
    travels = float(amounts @ rides) - np.append(0.0, np.sort(most_saved)[::-1].cumsum()) - noise
    counts = slice(fewest, None if goal.max_moves is None else goal.max_moves + 1)
    travels = np.maximum(travels * SAFETY, run.least_travel)[counts]
    if goal.name == "money":
        moving = np.append(0.0, np.sort(problem.move_costs).cumsum())[counts]
        bound = (problem.travel_price * travels + moving).min(initial=np.inf) * SAFETY
    else:
        bound = run.objective.bound_from(travels.min()) if len(travels) else np.inf
    run.raise_bound(min(float(bound), run.value))
