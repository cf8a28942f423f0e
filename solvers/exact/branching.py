"""What a node takes from its relaxation: a layout to try, and a column to branch on."""

import numba

from solvers.arrays import Floats, Ints
from solvers.compiling import kernel
from solvers.exact.cycle_lp import LP, CycleLp

# What a column's weight counts for against the gains that branching on it has shown.
PRIOR_OBSERVATIONS = 0.5
# Keeps a free column eligible although it is integral or has no cost.
FLOOR = 1e-4
# In place of a column: all are fixed, and the node is a layout.
ALL_FIXED = -1


@kernel(numba.float64(LP, numba.int32[::1]), allocates=False)
def round_values(lp: CycleLp, order: Ints) -> float:
    """Sort the machines after the first by how many come before each; return the objective."""
    size, scores = len(order), lp.scores
    for machine in range(size):
        scores[machine] = 0.0
    for column in range(len(lp.earlier)):
        value = lp.fixed[column] if lp.fixed[column] else lp.values[column]
        scores[lp.earlier[column]] -= value
        scores[lp.later[column]] += value
    for machine in range(size):
        place = machine
        while place > 0 and scores[order[place - 1]] > scores[machine]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = machine
    objective = 0.0
    for column in range(len(lp.earlier)):
        in_order = scores[lp.earlier[column]] <= scores[lp.later[column]]
        objective += lp.costs[column] if in_order else -lp.costs[column]
    return objective


@kernel(allocates=False)
def choose_column(lp: CycleLp, gains: Floats, trials: Floats) -> int:
    """The free column whose two children promise most, or `ALL_FIXED`.

    `gains` holds, for each direction and column, the summed rise of the bound per unit moved
    over that many `trials`. Until there are some, a column's cost and the multipliers of its rows
    stand in: so pairs that carry no flow and bind nothing are left alone.
    """
    count, weights = len(lp.earlier), lp.scores
    for column in range(len(lp.costs)):
        weights[column] = abs(lp.costs[column]) + FLOOR
    for row in range(lp.row_count[0]):
        for entry in range(3):
            weights[lp.rows[row, entry]] += abs(lp.multipliers[row])
    for row in range(len(lp.side_multipliers)):
        for entry in range(lp.side_starts[row], lp.side_starts[row + 1]):
            pull = lp.side_multipliers[row] * lp.side_weights[entry]
            weights[lp.side_columns[entry]] += abs(pull)
    seen_gain, seen_weight = FLOOR, FLOOR
    for column in range(count):
        for direction in range(2):
            if trials[direction, column]:
                seen_gain += gains[direction, column] / trials[direction, column]
                seen_weight += weights[column]
    best, best_score = ALL_FIXED, -1.0
    for column in range(count):
        if not lp.fixed[column]:
            prior = PRIOR_OBSERVATIONS * weights[column] * seen_gain / seen_weight
            down = (gains[0, column] + prior) / (trials[0, column] + PRIOR_OBSERVATIONS)
            up = (gains[1, column] + prior) / (trials[1, column] + PRIOR_OBSERVATIONS)
            score = (1 - lp.values[column] ** 2 + FLOOR**2) * down * up
            if best == ALL_FIXED or score > best_score:
                best, best_score = column, score
    return best
