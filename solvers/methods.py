"""The table of methods, and the choice of the engine with which a method takes on a problem.

`special_case` tells which tuned engines apply to a problem. `choose_engine` then picks the first
engine in the method's row that takes it. The window and the command line list these methods.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from types import MappingProxyType
from typing import NamedTuple

from solvers import engines
from solvers.errors import InputError
from solvers.loop.limits import (
    ANNEALING_MODULES,
    SDP_MODULES,
    bnb_modules,
    layout_modules,
    portfolio_modules,
)
from solvers.mip.parent import can_be_stated
from solvers.model.packing import guide_of
from solvers.model.placements import FreeTrack
from solvers.model.problem import (
    MAX_MACHINES,
    Problem,
    baseline_layout,
    has_constraints,
    is_classical,
    is_ordering_problem,
    is_packed_loop,
)
from solvers.model.room import has_room_of_its_own
from solvers.model.track import Track
from solvers.runtime.driver import EngineChoice, Search
from solvers.runtime.precompile import imported_by
from solvers.runtime.run import Run
from solvers.sizes import BRANCH_AND_BOUND_MACHINES, ENUMERATED_MACHINES, SDP_MACHINES
from solvers.subsets.limits import suits_subsets

# Every order of a loop is priced up to this size.
LISTED_MACHINES = 10
# A smaller plant is enumerated sooner than the tree for the peak or regret starts.
FEWEST_MINIMAX_MACHINES = 8


class Case(Enum):
    """The special cases that have tuned engines, and the general one."""

    LOOP = auto()  # Least travel on a packed one-way loop: a linear ordering problem.
    MINIMAX_LOOP = auto()  # The peak, regret or a limit on the peak, on that loop.
    ROW = auto()  # Least travel on a packed row, with no rules or limits.
    TWO_WAY_LOOP = auto()  # The same on a packed two-way loop.
    DOUBLE_ROW = auto()  # The same on both sides of a row, packed or on free track.
    GENERAL = auto()


def special_case(problem: Problem) -> Case:
    """The case that a problem on one track falls under."""
    goal = problem.goal
    if not is_classical(problem):
        return Case.DOUBLE_ROW if _is_double_row(problem) else Case.GENERAL
    if is_ordering_problem(problem):
        return Case.LOOP
    if is_packed_loop(problem):
        is_linear = goal.name in ("travel", "peak", "regret") and not goal.counts_moves
        is_minimax = is_linear and problem.size >= FEWEST_MINIMAX_MACHINES
        return Case.MINIMAX_LOOP if is_minimax else Case.GENERAL
    if goal.is_plain and not has_constraints(problem):
        if problem.track == Track("row"):
            return Case.ROW
        if problem.track == Track("two-way"):
            return Case.TWO_WAY_LOOP
    return Case.GENERAL


def _is_double_row(problem: Problem) -> bool:
    is_bare = problem.track == Track("row", problem.track.length, sides="both")
    has_more = has_constraints(problem) or problem.placement.has_feed_points
    return is_bare and problem.goal.is_plain and problem.hall is None and not has_more


class Engine(NamedTuple):
    """A `search`, and the problems that it takes: those of one `case`, or of any, `when` it suits.

    Only one that `is_general` takes both sides, a hall, feed points or shortcuts. For some problems
    the search imports more kernels on its way. `needs` names their modules.
    """

    search: Search
    case: Case | None = None
    when: Callable[[Problem], bool] = lambda _: True
    needs: Callable[[Problem], list[str]] = lambda _: []
    is_general: bool = False

    def takes(self, problem: Problem) -> bool:
        """Whether this engine can search the problem."""
        if not (self.is_general or is_classical(problem)):
            return False
        return self.case in (None, special_case(problem)) and self.when(problem)


@dataclass(frozen=True)
class Method:
    """A row of the table. The first of its `engines` that takes a problem gets it.

    If none does, the `refusal` says why. A `repeatable` method gives the same layout for the same
    seed, so no interim search stands in for it while its kernels compile.
    """

    name: str
    label: str
    summary: str
    engines: tuple[Engine, ...]
    max_machines: int = MAX_MACHINES
    obeys_rules: bool = False
    takes_relaxation: bool = False
    repeatable: bool = False
    refusal: str | None = None
    is_heuristic: bool = False


def _can_be_listed(problem: Problem) -> bool:
    is_plain = problem.goal.is_plain and not (
        problem.placement.has_positions or has_constraints(problem)
    )
    return is_plain and problem.placement.kind.closed and problem.size <= LISTED_MACHINES


def _can_be_enumerated(problem: Problem) -> bool:
    return special_case(problem) != Case.LOOP and problem.size <= ENUMERATED_MACHINES


def _has_few_moves(problem: Problem) -> bool:
    """Whether the layouts can be reached by lifting machines out of the baseline."""
    placement = problem.placement
    if (
        not problem.goal.counts_moves
        or isinstance(placement, FreeTrack)
        or _can_be_enumerated(problem)
    ):
        return False
    baseline = baseline_layout(problem)
    return baseline is not None and not any(each.is_clash for each in placement.misfits(baseline))


def _few_moves(run: Run) -> None:
    """Try the layouts that move one machine of the baseline, then two, and so on."""
    from solvers.general.counting_moves import search

    search(run, _search_guide)


def _general_portfolio(run: Run) -> None:
    """Annealing that a tuned search guides, and enumeration if the plant is small."""
    from solvers.general.portfolio import search

    search(run, _search_guide)


def _search_guide(run: Run) -> None:
    """The two engines above start from what `auto` finds for a simpler problem, their guide."""
    choose_engine("auto", run.problem).engine(run)


def _modules_of_guide(problem: Problem) -> list[str]:
    return choose_engine("auto", guide_of(problem)[1]).modules


_ROW_PROOF = Engine(engines.row_proof, Case.ROW, lambda problem: problem.size <= SDP_MACHINES)
_DOUBLE_ROW = Engine(engines.double_row_portfolio, Case.DOUBLE_ROW, is_general=True)

_TABLE = (
    Method(
        "auto",
        "Auto",
        "The best layout and the best bound that the time allows; ends at a proof.",
        (
            Engine(engines.subsets, when=suits_subsets),
            Engine(engines.every_order, when=_can_be_listed),
            Engine(engines.loop_portfolio, Case.LOOP, needs=portfolio_modules),
            Engine(engines.loop_portfolio, Case.MINIMAX_LOOP, needs=portfolio_modules),
            _ROW_PROOF,
            Engine(engines.row_portfolio, Case.ROW),
            Engine(engines.two_way_portfolio, Case.TWO_WAY_LOOP),
            _DOUBLE_ROW,
            Engine(_few_moves, Case.GENERAL, _has_few_moves, _modules_of_guide),
            Engine(_general_portfolio, Case.GENERAL, needs=_modules_of_guide, is_general=True),
        ),
        obeys_rules=True,
    ),
    Method(
        "tabu",
        "Tabu search",
        "The thesis's tabu search. Fast, and proves nothing.",
        (Engine(engines.tabu, Case.LOOP),),
        repeatable=True,
        is_heuristic=True,
    ),
    Method(
        "vns",
        "Variable neighbourhood search",
        "The thesis's variable neighbourhood search. Fast, and proves nothing.",
        (Engine(engines.vns, Case.LOOP),),
        repeatable=True,
        is_heuristic=True,
    ),
    Method(
        "memetic",
        "Memetic search",
        "The strongest heuristic. Uses its whole time limit, and proves nothing.",
        (
            Engine(engines.memetic, Case.LOOP, needs=layout_modules),
            Engine(engines.memetic, Case.MINIMAX_LOOP, needs=layout_modules),
            Engine(engines.row_local_search, Case.ROW),
            Engine(engines.two_way_local_search, Case.TWO_WAY_LOOP),
            Engine(engines.double_row_beam_search, Case.DOUBLE_ROW, is_general=True),
            Engine(engines.general_annealing, Case.GENERAL, is_general=True),
        ),
        is_heuristic=True,
        obeys_rules=True,
    ),
    Method(
        "bnb",
        "Branch and bound",
        "Branch and bound on the 3-cycle bound: the fastest way to a proof.",
        (
            Engine(engines.branch_and_bound, Case.LOOP, needs=bnb_modules),
            Engine(engines.branch_and_bound, Case.MINIMAX_LOOP, needs=bnb_modules),
            Engine(engines.general_proof, when=_can_be_enumerated),
            _ROW_PROOF,
            _DOUBLE_ROW,
            Engine(engines.general_proof, Case.GENERAL, can_be_stated, is_general=True),
        ),
        max_machines=BRANCH_AND_BOUND_MACHINES,
        obeys_rules=True,
        refusal="cannot take {size} machines with this track and goal",
    ),
    Method(
        "ilp",
        "Integer program",
        "The thesis's integer program, solved by HiGHS.",
        (Engine(engines.integer_program, when=is_packed_loop, needs=layout_modules),),
        max_machines=150,
        obeys_rules=True,
        refusal="takes only a packed one-way loop, or a track and goal that come down to one",
    ),
    Method(
        "sdp",
        "Semidefinite bound",
        "The low-rank semidefinite bound, with rounding. The tightest bound for large plants.",
        (Engine(engines.sdp_low_rank, Case.LOOP), Engine(engines.sdp_low_rank, Case.ROW)),
        max_machines=SDP_MACHINES,
        takes_relaxation=True,
        refusal=(
            "takes only the goal travel, with no limit, on a one-way loop or row that can be packed"
        ),
    ),
    Method(
        "sdp-bundle",
        "Semidefinite bound, bundle method",
        "The thesis's bundle method for the semidefinite bound. Far slower than the low-rank one.",
        (Engine(engines.sdp_bundle, Case.LOOP),),
        max_machines=80,
        takes_relaxation=True,
    ),
    Method(
        "sdp-conic",
        "Semidefinite bound, conic solver",
        "The semidefinite bound by cvxpy and Clarabel: a reference for small instances.",
        (Engine(engines.sdp_conic, Case.LOOP),),
        max_machines=15,
        takes_relaxation=True,
    ),
)

METHODS: Mapping[str, Method] = MappingProxyType({method.name: method for method in _TABLE})
RELAXATIONS = ("basic", "strong")
# What the default method needs for most plants: on a packed loop, and then in a built hall.
PRECOMPILED = (
    [*imported_by(engines.loop_portfolio), *ANNEALING_MODULES, *SDP_MODULES],
    imported_by(_general_portfolio),
)


def choose_engine(name: str, problem: Problem) -> EngineChoice:
    """How the method of this name takes on this problem, if it can."""
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(f"unknown method {name!r}; the methods are {', '.join(METHODS)}")
    method = METHODS[name]
    if cause := _hindrance(method, problem):
        able = [other.name for other in _TABLE if not _hindrance(other, problem)]
        raise InputError(f"method '{name}' {cause}; use one of {', '.join(able)}")
    engine = next(each for each in method.engines if each.takes(problem))
    modules = [*imported_by(engine.search), *engine.needs(problem)]
    return EngineChoice(
        name, engine.search, modules, None if method.repeatable else engines.interim
    )


def _hindrance(method: Method, problem: Problem) -> str | None:
    """Why the method cannot take the problem, or None if it can."""
    if problem.size > method.max_machines:
        return f"handles at most {method.max_machines} machines, and this has {problem.size}"
    if has_constraints(problem) and not method.obeys_rules:
        return "cannot obey placement rules"
    if any(engine.takes(problem) for engine in method.engines):
        return None
    if problem.placement.has_both_sides:
        return "cannot place machines on both sides of the track"
    if problem.hall is not None:
        return "cannot fit machines to a floor"
    if has_room_of_its_own(problem.placement, problem.hall):
        return "cannot take a stretch that is blocked on one side only"
    if problem.track.shortcuts:
        return "cannot take shortcuts"
    if problem.placement.has_feed_points:
        return "takes feed points only where they add the same to every layout of a one-way loop"
    if method.refusal is not None:
        return method.refusal.format(size=problem.size)
    if is_packed_loop(problem):
        return "takes only the goal travel, with no limit"
    return "takes only a one-way loop on which the machines can be packed"
