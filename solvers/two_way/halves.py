"""The optimum of a small two-way loop, by a recursion for each way to split it into halves.

Turn a diameter through half a lap, from the centre of the longest machine. The cost is the traffic
across the diameter, summed over that turn. Each machine changes sides once, at a moment that only
depends on which of its own half went before it. So for given halves, the set of those that have
changed sides is the state of a recursion.

The recursion does not check that the moments rise. Where they do not, it sends some flows the
longer way round, and so never prices a layout below its cost.
"""

import math

import numpy as np

from solvers.general.batches import lost_digits
from solvers.model.numbers import Floats, Longs
from solvers.runtime.kernels import kernel
from solvers.runtime.run import Run

# States between two looks at the clock: some hundredths of a second.
STATES_A_SLICE = 2**20


class Halves:
    """The splits that are still to be searched. Any number of threads can work on them."""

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
        """Returns when no split is waiting. The thread that finishes last raises the bound."""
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
