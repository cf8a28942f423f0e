"""How `auto` shares its time between search and proof, on the packed one-way loop.

Branch and bound runs on all threads, and one of them breaks off now and then to search for
layouts. The tree's gap falls by about the same amount each time its running time doubles, which
tells early whether it will close. If it will not, the time goes to the layout and to the
semidefinite bound.
"""

import itertools
import math
from functools import partial
from typing import Any

from solvers.bounds import neighbour_bound, raise_star_bound
from solvers.branch_and_bound import SearchTree
from solvers.loop.bnb import settle_ties, tree_for
from solvers.loop.first_layout import find_first_layout
from solvers.loop.limits import is_sparse, suits_sdp
from solvers.loop.search import improve, improve_on_all_threads
from solvers.model.problem import has_constraints
from solvers.runtime.run import Run
from solvers.sizes import BRANCH_AND_BOUND_MACHINES

FIRST_SPAN_SECONDS = 0.05
# The share of one thread that searches for layouts: while they still improve, and afterwards.
EAGER_SHARE = 0.4
IDLE_SHARE = 0.04
# Layouts of so many machines stop improving after a second: for least travel, and for other goals.
SETTLED_FOR_TRAVEL, SETTLED_FOR_MINIMAX = 80, 50
# The tree is judged after this share of the time, within these seconds.
TRIAL_SHARE = 0.04
TRIAL_SECONDS = (0.3, 3.0)
# A longer time limit, or none, is planned for as if it were this.
HORIZON_SECONDS = 3600.0
# The semidefinite bound leaves about this share of the gap that the tree has at its root.
SDP_GAP_SHARE = 0.15
# Where the tree does well, so does that bound, and leaves this share. It takes over unless the tree
# keeps on course for less, and in any case after so many seconds.
LATER_SDP_GAP_SHARE = 0.07
LINEAR_SECONDS = 50.0
# Before the semidefinite bound takes over, the layout gets at most this share of the time left.
LAYOUT_SHARE = 0.25
QUICK_TREE_MACHINES = 300
# With no tree, a bound gets at most this share of one thread.
PACKING_SHARE, PACKING_STREAM = 0.5, 2_000_000


def search(run: Run) -> None:
    """Find a first layout and quick bounds, and then work on both until the run is over."""
    problem = run.problem
    run.raise_travel_bound(neighbour_bound(problem))
    find_first_layout(run)
    if not run.over:
        raise_star_bound(run)
    if not run.over and (problem.size <= BRANCH_AND_BOUND_MACHINES or is_sparse(problem)):
        Portfolio(run, tree_for(run)).work()
    elif not run.over and problem.goal.is_plain:
        _bound_beside_search(run)
    for stream in itertools.count():
        if run.over:
            break
        improve_on_all_threads(run, min(run.seconds_left, HORIZON_SECONDS), stream)
    settle_ties(run)


def _bound_beside_search(run: Run) -> None:
    """For a plant that no tree can take: one thread packs cycles, and then searches too."""
    from solvers.loop.sparse.bounds import raise_packing_bounds

    end = run.seconds + min(run.seconds_left, HORIZON_SECONDS)

    def work(thread: int) -> None:
        if not thread:
            raise_packing_bounds(run, PACKING_SHARE * (end - run.seconds))
        improve(run, end - run.seconds, run.generator(PACKING_STREAM, thread))

    run.in_parallel([partial(work, thread) for thread in range(run.threads)])


class Portfolio:
    """Shares a run's threads between a tree and the layout search, in spans that double."""

    def __init__(self, run: Run, tree: SearchTree[Any]) -> None:
        self.run = run
        self.tree = tree
        self.streams = itertools.count(1_000_000)
        self.span = FIRST_SPAN_SECONDS
        self.searched_seconds = 0.0
        # The layout search settles in about this long; later gains show that it needs longer.
        machines = SETTLED_FOR_TRAVEL if run.problem.goal.is_plain else SETTLED_FOR_MINIMAX
        self.settling_seconds = (run.problem.size / machines) ** 4
        # Such a tree finds better layouts than memetic search does, even where it cannot close.
        self._is_quick = is_sparse(run.problem) and run.problem.size <= QUICK_TREE_MACHINES

    def work(self) -> None:
        """Returns once the run is over, or only the layout is still worth working on."""
        run = self.run
        if (self._tree_falls_short() or self._tree_loses_pace()) and not run.over:
            if suits_sdp(run.problem):
                self._turn_to_sdp()
            elif self.settling_seconds > LAYOUT_SHARE * run.seconds_left and not self._is_quick:
                return
        while not run.over:
            self.work_one_span()

    def _tree_falls_short(self) -> bool:
        """Try the tree, and tell whether at its pace it would end with more gap than `sdp`."""
        run, tree = self.run, self.tree
        trial = min(max(TRIAL_SHARE * run.time_limit, TRIAL_SECONDS[0]), TRIAL_SECONDS[1])
        before = tree.bound
        while self.span < trial or tree.root_bound is None:
            if run.over or (self.span >= trial and self.span > run.seconds_left / 2):
                return True
            before = tree.bound
            self.work_one_span()
        return self._is_off_course(before, HORIZON_SECONDS, SDP_GAP_SHARE)

    def _tree_loses_pace(self) -> bool:
        """Go on with the tree, and judge it anew while `sdp` could still get half of the time."""
        run, tree = self.run, self.tree
        while self._suits_sdp_tree and not run.over and run.seconds_left > 3 * self.span:
            before = tree.bound
            self.work_one_span()
            if self.span > LINEAR_SECONDS or (
                not tree.is_depth_first
                and self._is_off_course(before, LINEAR_SECONDS, LATER_SDP_GAP_SHARE)
            ):
                return True
        return False

    def _is_off_course(self, before: float, seconds: float, share: float) -> bool:
        """Whether these seconds leave that share of the root's gap, at the last span's pace."""
        run, tree = self.run, self.tree
        assert tree.root_bound is not None
        doublings = math.log2(1 + min(max(run.seconds_left, 0), seconds) / self.span)
        expected = tree.bound + doublings * (tree.bound - max(before, tree.root_bound))
        return run.value - expected > share * (run.value - tree.root_bound)

    @property
    def _suits_sdp_tree(self) -> bool:
        """Whether to branch on that bound. It ignores rules, and sparse plants have a better."""
        problem = self.run.problem
        return suits_sdp(problem) and not (has_constraints(problem) or is_sparse(problem))

    def work_one_span(self) -> None:
        """Work for one span, which is twice as long as the last."""
        run, span = self.run, self.span
        self.span *= 2
        end = run.seconds + span
        prove = partial(self.tree.work, lambda: run.seconds >= end)

        def search_then_prove() -> None:
            seconds, value = span * self._search_share(span), run.value
            improve(run, seconds, run.generator(next(self.streams)))
            self.searched_seconds += seconds
            if run.value < value:
                self.settling_seconds = max(self.settling_seconds, 3 * self.searched_seconds)
            prove()

        if run.threads == 1 and span == FIRST_SPAN_SECONDS:
            prove()  # Most plants are proven in this time, from the first layout.
        else:
            run.in_parallel([search_then_prove] + [prove] * (run.threads - 1))

    def _search_share(self, span: float) -> float:
        # A large plant's root takes long, and has work for one thread only.
        if self.run.threads > 1 and self.tree.root_bound is None and span > FIRST_SPAN_SECONDS:
            return 1.0
        return EAGER_SHARE if self.searched_seconds < self.settling_seconds else IDLE_SHARE

    def _turn_to_sdp(self) -> None:
        from solvers.sdp.low_rank import tighten_bound
        from solvers.sdp.tree import SemidefiniteTree

        run = self.run
        seconds = min(1.5 * self.settling_seconds, LAYOUT_SHARE * run.seconds_left)
        improve_on_all_threads(run, seconds, next(self.streams))
        self.searched_seconds += seconds
        if not self._suits_sdp_tree:
            tighten_bound(run, run.threads)
            return
        tree = SemidefiniteTree(run)
        tree.work(lambda: tree.root_bound is not None)
        if tree.bound > self.tree.bound:
            run.in_parallel([tree.work] * run.threads)
