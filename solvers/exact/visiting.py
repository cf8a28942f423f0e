"""The work on a node: loading it into the relaxation, and making its children.

Every return to Python needs the interpreter's lock, and a thread that finds it taken goes to sleep.
So cheap nodes are expanded several to a call, or a second thread would spend its time waking up.
"""

from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Floats
from solvers.compiling import kernel
from solvers.exact.branching import ALL_FIXED, choose_column
from solvers.exact.cycle_bound import BEST, LAST, climb, new_trace
from solvers.exact.cycle_lp import LP, CycleLp, Indices
from solvers.exact.fixing import fix, fix_by_reduced_cost, fix_by_side_rows
from solvers.exact.nodes import Node
from solvers.exact.projections import restart
from solvers.numbers import EPSILON

BATCH = 12
# Rounds, at the recent rate, within which a node must promise to be pruned, or it is split.
NODE_PATIENCE = 3.0
# The multipliers of a node that starts cold serve all below it, so it gets more rounds.
COLD_PATIENCE = 20.0
# A move shorter than this says too little about a column's gain per unit.
SHORTEST_MOVE = 0.05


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
    """After the climb in `trace`: the nodes that cover all in this one that is below `cutoff`."""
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
            climb(lp, cutoff, trace, most_steps)
            for child in split(lp, node, trace, cutoff, gains, trials):
                children.append(child)
    return children
