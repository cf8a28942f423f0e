"""The work on a node of the tree: fixing columns, choosing a branch, and making the children.

Every return to Python needs the interpreter's lock, and a thread that finds it taken goes to sleep.
So cheap nodes are expanded several to a call, or a second thread would spend its time waking up.
"""

from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from solvers.branch_and_bound import Node
from solvers.loop.exact.cycle_lp import LP, CycleLp
from solvers.loop.exact.dual_ascent import BEST, LAST, ascend, new_trace, restart
from solvers.model.numbers import EPSILON, Floats, Indices, Ints
from solvers.runtime.kernels import kernel

# What a column's weight counts for against the gains that branching on it has shown.
PRIOR_OBSERVATIONS = 0.5
# Keeps a free column eligible although it is integral or has no cost.
FLOOR = 1e-4
# In place of a column: all are fixed, and the node is a layout.
ALL_FIXED = -1

# A side row counts as missed only beyond this share of its weights, which is far above rounding.
SIDE_TOLERANCE = 1e-12

BATCH = 12
# Rounds, at the recent rate, within which a node must promise to be pruned, or it is split.
NODE_PATIENCE = 3.0
# The multipliers of a node that starts cold serve all below it, so it gets more rounds.
COLD_PATIENCE = 20.0
# A move shorter than this says too little about a column's gain per unit.
SHORTEST_MOVE = 0.05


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


@kernel(numba.boolean(LP, numba.int64, numba.int64), allocates=False)
def fix(lp: CycleLp, column: int, sign: int) -> bool:
    """Fix a column and close the fixings under transitivity. False if it is fixed the other way."""
    fixed, offsets = lp.fixed, lp.offsets
    if fixed[column]:
        return bool(fixed[column] == sign)
    i, j = np.int64(lp.earlier[column]), np.int64(lp.later[column])
    head, tail = (i, j) if sign > 0 else (j, i)
    size, followers = len(offsets), lp.found
    count = 0
    for k in range(size):
        if k == tail or (fixed[offsets[tail] + k] if tail < k else -fixed[offsets[k] + tail]) > 0:
            followers[count] = k
            count += 1
    for k in range(size):
        if k == head or (fixed[offsets[k] + head] if k < head else -fixed[offsets[head] + k]) > 0:
            for index in range(count):
                follower = np.int64(followers[index])
                if k < follower:
                    fixed[offsets[k] + follower] = 1
                else:
                    fixed[offsets[follower] + k] = -1
    return True


@kernel(allocates=False)
def fix_by_reduced_cost(lp: CycleLp, room: float) -> bool:
    """Fix the columns that cannot be turned round without lifting the bound by over `room`.

    False if they cannot all be so at once: then nothing at this node is below the cutoff.
    """
    free = lp.steps
    for column in range(len(lp.earlier)):
        reduced = lp.reduced_costs[column]
        if free[column] and 2 * abs(reduced) > room:  # noqa: SIM102
            if not fix(lp, column, -1 if reduced > 0 else 1):
                return False
    return True


@kernel(allocates=False)
def rooms_of(lp: CycleLp, row: int) -> tuple[float, float]:
    """How far a side row can rise from its least value, and fall from its largest, and be met."""
    middle, reach, slack = 0.0, 0.0, 0.0
    for entry in range(lp.side_starts[row], lp.side_starts[row + 1]):
        weight, sign = lp.side_weights[entry], lp.fixed[lp.side_columns[entry]]
        middle += weight * sign
        reach += 0.0 if sign else abs(weight)
        slack += SIDE_TOLERANCE * abs(weight)
    return lp.side_highs[row] - (middle - reach) + slack, middle + reach - lp.side_lows[row] + slack


@kernel(allocates=False)
def fix_by_side_rows(lp: CycleLp) -> bool:
    """Fix the columns that a rule leaves one way to go. False if a rule cannot be met."""
    changed = True
    while changed:
        changed = False
        for row in range(len(lp.side_lows)):
            room_above, room_below = rooms_of(lp, row)
            if room_above < 0 or room_below < 0:
                return False
            for entry in range(lp.side_starts[row], lp.side_starts[row + 1]):
                weight, column = lp.side_weights[entry], lp.side_columns[entry]
                is_free_pair = column < len(lp.earlier) and not lp.fixed[column]
                if is_free_pair and 2 * abs(weight) > min(room_above, room_below):
                    way = -1 if (weight > 0) == (room_above < room_below) else 1
                    fix(lp, column + 0, way)  # As int64, or `fix` would be compiled twice.
                    changed = True
    return True


class WarmStart(NamedTuple):
    """Where a parent's projections had got to. Single precision is plenty for a start."""

    centres: NDArray[np.float32]
    rows: Indices
    multipliers: NDArray[np.float32]
    side_multipliers: Floats


_REAL, _WHOLE, _REALS = numba.float64, numba.int64, numba.float64[::1]
_TABLE = numba.float64[:, ::1]
_WARM = numba.types.NamedTuple(
    (numba.float32[::1], numba.uint32[:, ::1], numba.float32[::1], _REALS), WarmStart
)
_NODE = numba.types.NamedTuple((_REAL, _REAL, _WHOLE, _WHOLE, numba.int8[::1], _WARM), Node)


@kernel((LP,))
def warm_start(lp: CycleLp) -> WarmStart:
    """Save the state of the projections, for a node's children to start from."""
    count = lp.row_count[0]
    return WarmStart(
        lp.centres.astype(np.float32),
        lp.rows[:count].copy(),
        lp.multipliers[:count].astype(np.float32),
        lp.side_multipliers.copy(),
    )


@kernel(numba.boolean(LP, _NODE, _REALS), allocates=False)
def enter(lp: CycleLp, node: Node, steps: Floats) -> bool:
    """Load the node, with these proximal steps. False if its fixings break a rule."""
    warm = node.warm
    for column in range(len(node.fixed)):
        lp.fixed[column], lp.centres[column] = node.fixed[column], warm.centres[column]
    if node.sign:
        fix(lp, node.column, node.sign)
    if not fix_by_side_rows(lp):
        return False
    lp.row_count[0] = len(warm.rows)
    for row in range(len(warm.rows)):
        lp.multipliers[row] = warm.multipliers[row]
        for entry in range(3):
            lp.rows[row, entry] = warm.rows[row, entry]
    for row in range(len(warm.side_multipliers)):
        lp.side_multipliers[row] = warm.side_multipliers[row]
    restart(lp, steps)
    return True


@kernel((LP, _NODE, _REALS, _REAL, _TABLE, _TABLE))
def split(
    lp: CycleLp, node: Node, trace: Floats, cutoff: float, gains: Floats, trials: Floats
) -> list[Node]:
    """After the ascent in `trace`: the nodes that cover all in this one that is below `cutoff`."""
    children = [node for _ in range(0)]  # An empty list whose type numba can tell.
    bound = max(node.bound, trace[BEST])
    if node.sign and node.distance > SHORTEST_MOVE:
        direction = 1 if node.sign > 0 else 0
        gains[direction, node.column] += max(min(bound, cutoff) - node.bound, 0) / node.distance
        trials[direction, node.column] += 1
    if bound > cutoff or not fix_by_reduced_cost(lp, cutoff - trace[LAST]):
        return children
    column, fixed, warm = choose_column(lp, gains, trials), lp.fixed.copy(), warm_start(lp)
    if column == ALL_FIXED:
        children.append(Node(bound, 0.0, column, 0, fixed, warm))
        return children
    # The nearer child comes last, so that a depth-first search takes it first.
    nearer = 1 if lp.values[column] > 0 else -1
    for sign in (-nearer, nearer):
        distance = max(abs(sign - lp.values[column]), EPSILON)
        children.append(Node(bound, distance, column, sign, fixed, warm))
    return children


@kernel((LP, numba.types.UniTuple(_NODE, BATCH), _REALS, _WHOLE, _REAL, _TABLE, _TABLE))
def expand_batch(
    lp: CycleLp,
    nodes: tuple[Node, ...],
    steps: Floats,
    most_steps: int,
    cutoff: float,
    gains: Floats,
    trials: Floats,
) -> list[Node]:
    """The children of all these nodes. Each is split after `most_steps` at the latest."""
    children = [nodes[0] for _ in range(0)]
    for node in nodes:
        if node.bound <= cutoff and enter(lp, node, steps):
            trace = new_trace(NODE_PATIENCE if node.distance else COLD_PATIENCE)
            ascend(lp, cutoff, trace, most_steps)
            for child in split(lp, node, trace, cutoff, gains, trials):
                children.append(child)
    return children
