"""How `auto` takes on a problem that no tuned method takes.

The tuned method for the problem's packing runs first, for a share of the time. In single file its
bound holds for the real problem, and its order is where annealing starts. The general exact
method follows.
"""

from solvers.bounds import neighbour_bound, raise_move_bound, raise_star_bound, raise_station_bound
from solvers.general.exact import prove
from solvers.general.heuristic import find_first_layout
from solvers.model.packing import guide_of
from solvers.model.placements import Stations
from solvers.model.problem import is_single_file
from solvers.runtime.driver import Search
from solvers.runtime.run import Run, SideRun
from solvers.sizes import TWO_WAY_MACHINES

# The guide gets this share of the time; with no bound to gain, no more than it needs to settle.
GUIDE_SHARE = 0.3
LONGEST_GUIDE_SECONDS = 120.0
# Up to this size, the proof is there before a guide would have helped.
UNGUIDED_MACHINES = 6
# If fewer than this share of the machines may move, neither its order nor its bound is of use.
FEW_MOVES_SHARE = 0.1


def search(run: Run, search_guide: Search) -> None:
    """Raise the quick bounds, and then anneal beside the general exact method."""
    prove(run, prepare(run, run.threads, search_guide))


def prepare(run: Run, threads: int, search_guide: Search) -> list[int] | None:
    """Raise the quick bounds, find a first layout, and return the guiding order."""
    problem = run.problem
    run.raise_travel_bound(neighbour_bound(problem))
    raise_star_bound(run)
    if isinstance(problem.placement, Stations):
        raise_station_bound(run, problem.placement)
    find_first_layout(run)
    if problem.goal.counts_moves:
        raise_move_bound(run)
    guide = (
        None
        if run.over or problem.size <= UNGUIDED_MACHINES
        else _guiding_order(run, threads, search_guide)
    )
    if problem.goal.counts_moves:
        raise_move_bound(run)
    return guide


def _guiding_order(run: Run, threads: int, search_guide: Search) -> list[int] | None:
    packing, guide = guide_of(run.problem)
    seconds = min(GUIDE_SHARE * run.seconds_left, LONGEST_GUIDE_SECONDS)
    most_moves = run.problem.goal.max_moves
    if most_moves is not None and FEW_MOVES_SHARE * run.problem.size > most_moves:
        return None
    if not is_single_file(run.problem) or (
        guide.track.kind == "two-way" and guide.size > TWO_WAY_MACHINES
    ):
        seconds = min(seconds, (guide.size / 200) ** 2)
    side = SideRun(run, guide, max(seconds, 0.0), threads)
    side.offer(packing.order_of(run.layout) if run.layout else range(guide.size))
    search_guide(side)
    if side.order is None:
        return None
    run.offer_layout(packing.layout_of(side.order))
    if side.bound is not None and is_single_file(run.problem):
        # At a proof the bound is the cost, which may be as far above the optimum as a proof allows.
        raise_bound = run.raise_travel_bound if guide.goal.is_plain else run.raise_bound
        raise_bound(side.bound * packing.scale)
    order: list[int] = packing.after_the_gap(side.order).tolist()
    return order
