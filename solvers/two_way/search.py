"""Bounds and proofs for a packed two-way loop, and how `auto` combines them with local search."""

import math

import numpy as np

from solvers.bounds import neighbour_bound, raise_star_bound
from solvers.general import interim
from solvers.model.numbers import EPSILON, Floats, Longs
from solvers.model.objective import lost_digits
from solvers.model.problem import Problem
from solvers.runtime.kernels import kernel
from solvers.runtime.run import Run
from solvers.sdp.team import SERIAL_BLAS
from solvers.sizes import TWO_WAY_MACHINES
from solvers.spectral import raise_spectral_bound
from solvers.two_way.local_search import restart, restart_on_all_threads

# Beyond this, one step of the eigenvalue bound would delay Stop.
MOST_TOOLS = 500
# The steps are this over the size squared, within these limits: some tenths of a second.
STEP_WORK, STEPS = 600_000, (4, 60)
# Each step is this much shorter than the last. The first would lift a linear bound to the cost.
STEP_DECAY = 0.93
# States of the recursion between two looks at the clock: some hundredths of a second.
STATES_A_SLICE = 2**20


def search(run: Run) -> None:
    """Prove a small plant. For a large one, raise the bounds and search until the run is over."""
    run.raise_bound(neighbour_bound(run.problem))
    interim.improve(run, sweeps=0)  # For its spectral orders.
    raise_star_bound(run)
    with SERIAL_BLAS:
        raise_eigenvalue_bound(run)
    if run.problem.size <= TWO_WAY_MACHINES:
        restart(run, 0, starts=3)
        run.in_parallel([Halves(run).work] * run.threads)
    else:
        raise_spectral_bound(run)
    restart_on_all_threads(run)


def raise_eigenvalue_bound(run: Run) -> None:
    """The projected eigenvalue bound of Hadley, Rendl and Wolkowicz, for tools on a turret.

    Where all machines are equally long, but for one gap, the distances D between the places are
    known. With the traffic A, twice the cost is the sum of ``A * D`` in some order. That splits
    into a part in the row sums, and a part that is no less than the least pairing of the two
    centred matrices' eigenvalues. D has no diagonal, so A may have any, and it is chosen by
    subgradient steps.

    The run must have a layout. Nothing happens if its plant is no turret.
    """
    tools = _tools(run.problem)
    if tools is None or not 2 < len(tools) <= MOST_TOOLS:
        return
    problem, count = run.problem, len(tools)
    traffic = problem.demand.traffic[np.ix_(tools, tools)]
    offsets = problem.lengths[tools[0]] * np.subtract.outer(np.arange(count), np.arange(count))
    distances = problem.placement.kind.distance(offsets, problem.loop_length)
    # Its columns are of length 1, and at right angles to each other and to the vector of ones.
    basis = np.linalg.qr(np.ones((count, 1)), "complete")[0][:, 1:]
    falling = np.linalg.eigvalsh(basis.T @ distances @ basis)[::-1]
    reaches = np.sort(2 * distances.mean(axis=1) - distances.mean())[::-1]
    diagonal: Floats = np.zeros(count)
    for step in range(int(np.clip(STEP_WORK // count**2, *STEPS))):
        if run.over:
            return
        matrix = traffic + np.diag(diagonal)
        rising, axes = np.linalg.eigh(basis.T @ matrix @ basis)
        sums = matrix.sum(axis=1)
        paired = reaches[np.argsort(np.argsort(sums))]
        bound = float(rising @ falling + sums @ paired) / 2
        # LAPACK's eigenvalues are exact for a matrix that is a few roundings a row away.
        rounding = 16 * count**2 * EPSILON * float(np.linalg.norm(matrix)) * problem.loop_length
        run.raise_bound(bound - count * rounding)
        slope = ((basis @ axes) ** 2 @ falling + paired) / 2
        if not slope.any():
            return
        diagonal += STEP_DECAY**step * (run.cost - bound) * slope / (slope @ slope)


def _tools(problem: Problem) -> list[int] | None:
    """The machines of one length, if at most one other is there, and that has no traffic."""
    is_tool = problem.lengths == np.median(problem.lengths)
    if np.count_nonzero(~is_tool) > 1 or problem.demand.traffic[~is_tool].any():
        return None
    tools: list[int] = np.flatnonzero(is_tool).tolist()
    return tools


class Halves:
    """The optimum of a small two-way loop, by a recursion for each way to split it into halves.

    Turn a diameter through half a lap, from the centre of the longest machine. The cost is the
    traffic across the diameter, summed over that turn. Each machine changes sides once, at a moment
    that only depends on which of its own half went before it. So for given halves, the set of those
    that have changed sides is the state of a recursion.

    The recursion does not check that the moments rise. Where they do not, it sends some flows the
    longer way round, and so never prices a layout below its cost.

    Any number of threads can work on the splits.
    """

    def __init__(self, run: Run) -> None:
        problem = run.problem
        self._run = run
        self._machines = np.argsort(problem.lengths, kind="stable")
        self._lengths = problem.lengths[self._machines]
        traffic = problem.demand.traffic[np.ix_(self._machines, self._machines)]
        # A set has a bit for each machine but the longest, which is last.
        count = problem.size - 1
        members = (np.arange(2**count)[:, None] >> np.arange(problem.size)) & 1
        self._spans = members @ self._lengths
        self._across = ((members @ traffic) * (1 - members)).sum(axis=1)
        # The halves differ by no more than the machine that the diameter cuts. Of a split and its
        # mirror image, one will do.
        excess = np.abs(2 * self._spans - self._spans[-1])[: 2 ** (count - 1)]
        splits = np.flatnonzero(excess <= self._lengths[-2] + 1e-9 * problem.loop_length)
        slices = math.ceil(len(splits) * 2**count / STATES_A_SLICE)
        self._waiting = np.array_split(splits[np.argsort(-self._across[splits])], slices)
        self._slices, self._least = slices, list[float]()

    def work(self) -> None:
        """Search splits until none is waiting. The thread that finishes last raises the bound."""
        run, order = self._run, np.arange(len(self._machines))
        while not run.over:
            try:
                splits = self._waiting.pop()
            except IndexError:
                return
            least = _best_layout(self._lengths, self._spans, self._across, splits, order)
            run.offer(self._machines[order])
            self._least.append(least)
            if len(self._least) == self._slices:
                run.raise_bound(min(self._least) - lost_digits(run.problem))


@kernel(allocates=False)
def _last_step(
    lengths: Floats, spans: Floats, across: Floats, costs: Floats, behind: int, turned: int
) -> tuple[float, int]:
    """The least cost of turning this set, and the machine to turn last. `behind` is one half."""
    # Where the machines turned so far end, in the half ahead and in the half behind.
    ahead_end = lengths[-1] / 2 + spans[turned & ~behind]
    behind_end = spans[-1] / 2 - spans[behind] + spans[turned & behind]
    # Those across the diameter from the longest machine, which has turned first.
    sides = turned ^ behind ^ (len(spans) - 1)
    least, last, rest, now = np.inf, 0, turned, across[sides]
    while rest:
        bit = rest & -rest
        rest ^= bit
        moment = (behind_end if behind & bit else ahead_end) - spans[np.uint64(bit)] / 2
        cost = costs[np.uint64(turned ^ bit)] + moment * (across[np.uint64(sides ^ bit)] - now)
        if cost < least:
            least, last = cost, bit
    return least, last


@kernel("float64(float64[::1], float64[::1], float64[::1], int64[::1], int64[::1])")
def _best_layout(
    lengths: Floats, spans: Floats, across: Floats, splits: Longs, order: Longs
) -> float:
    """The least cost with any of these sets as the half behind. `order` becomes its layout."""
    costs, least = np.empty(len(spans)), np.inf
    for behind in splits:
        costs[0] = across[behind] * (spans[-1] + lengths[-1]) / 2
        for turned in range(1, len(spans)):
            costs[turned] = _last_step(lengths, spans, across, costs, behind, turned)[0]
        if costs[-1] >= least:
            continue
        least, turned = costs[-1], len(spans) - 1
        ahead_place, behind_place = 0, len(order) - 1
        for machine in range(len(order) - 1):
            ahead_place += 1 - (behind >> machine & 1)
        order[0] = len(order) - 1
        while turned:
            bit = _last_step(lengths, spans, across, costs, behind, turned)[1]
            turned ^= bit
            machine = 0
            while bit >> machine > 1:
                machine += 1
            if behind & bit:
                order[behind_place], behind_place = machine, behind_place - 1
            else:
                order[ahead_place], ahead_place = machine, ahead_place - 1
    return least
