"""How `auto` shares its time between search and proof.

Branch and bound runs on all threads, and one of them breaks off now and then for a memetic
search. The tree's gap falls by about the same amount each time its running time doubles, which
tells early whether it will close. If it will not, the time goes to the layout and to the
semidefinite bound.
"""

import itertools
from functools import partial

from solvers.exact.simple_bounds import raise_star_bound
from solvers.exact.tree import Tree
from solvers.heuristics.memetic import improve, improve_on_all_threads
from solvers.methods import METHODS, suits_sdp
from solvers.run import Run
from solvers.starting import find_first_layout

FIRST_SPAN_SECONDS = 0.05
# The share of one thread that searches for layouts: while they still improve, and afterwards.
EAGER_SHARE = 0.4
IDLE_SHARE = 0.04
# The tree is judged after this share of the time, within these seconds.
TRIAL_SHARE = 0.04
TRIAL_SECONDS = (0.3, 5.0)
# A longer time limit, or none, is planned for as if it were this.
HORIZON_SECONDS = 3600.0
# The semidefinite bound leaves about this share of the gap that the tree has at its root.
SDP_GAP_SHARE = 0.3
# Before the semidefinite bound takes over, the layout gets at most this share of the time left.
LAYOUT_SHARE = 0.25


def search_and_prove(run: Run) -> None:
    find_first_layout(run)
    if not run.over:
        raise_star_bound(run)
    if not run.over and run.problem.size <= METHODS["bnb"].max_machines:
        _Portfolio(run).work()
    for stream in itertools.count():
        if run.over:
            return
        improve_on_all_threads(run, min(run.seconds_left, HORIZON_SECONDS), stream)


class _Portfolio:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.tree = Tree(run)
        self.streams = itertools.count(1_000_000)
        self.searched_seconds = 0.0
        # Memetic search settles in about this long; later gains show that it needs longer.
        self.settling_seconds = (run.problem.size / 80) ** 4

    def work(self) -> None:
        """Returns once the run is over, or only the layout is still worth working on."""
        run = self.run
        trial = min(max(TRIAL_SHARE * run.time_limit, TRIAL_SECONDS[0]), TRIAL_SECONDS[1])
        span, sdp_is_left = FIRST_SPAN_SECONDS, suits_sdp(run.problem)
        while not run.over:
            before = self.tree.bound
            self._work_for(span)
            span *= 2
            if run.over or span < trial or not self._tree_falls_short(before, span):
                continue
            if sdp_is_left:
                sdp_is_left = False
                self._turn_to_sdp()
            elif self.settling_seconds > LAYOUT_SHARE * run.seconds_left:
                return

    def _work_for(self, span: float) -> None:
        run = self.run
        end = run.seconds + span
        prove = partial(self.tree.work, lambda: run.seconds >= end)

        def search_then_prove() -> None:
            seconds, cost = span * self._search_share(span), run.cost
            improve(run, seconds, run.generator(next(self.streams)))
            self.searched_seconds += seconds
            if run.cost < cost:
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

    def _tree_falls_short(self, bound_before: float, next_span: float) -> bool:
        """Whether, at the pace of the last span, the tree ends with more gap than `sdp` would."""
        run, bound = self.run, self.tree.bound
        seconds_left = min(run.seconds_left, HORIZON_SECONDS)
        if self.tree.root_bound is None:
            return next_span > seconds_left / 2
        doublings = int(1 + seconds_left / next_span).bit_length() - 1
        expected = bound + doublings * (bound - max(bound_before, self.tree.root_bound))
        return run.cost - expected > SDP_GAP_SHARE * (run.cost - self.tree.root_bound)

    def _turn_to_sdp(self) -> None:
        from solvers.sdp.low_rank import tighten_bound

        run = self.run
        seconds = min(1.5 * self.settling_seconds, LAYOUT_SHARE * run.seconds_left)
        improve_on_all_threads(run, seconds, next(self.streams))
        self.searched_seconds += seconds
        tighten_bound(run, run.threads)
