"""The table of methods, from which `solve`, the window and the command line take theirs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from types import MappingProxyType
from typing import NamedTuple

from solvers.errors import InputError
from solvers.loop.sparse.limits import packing_modules
from solvers.model.goal import Goal
from solvers.model.packing import Packing
from solvers.model.placements import FreeTrack
from solvers.model.problem import (
    MAX_MACHINES,
    Problem,
    baseline_layout,
    has_constraints,
    is_ordering_problem,
    is_packed_loop,
)
from solvers.model.track import Track
from solvers.subsets.limits import suits_subsets

# Every order of a loop is priced up to the first size, and any track searched up to the second.
LISTED_MACHINES, ENUMERATED_MACHINES = 10, 14
LINEAR_MACHINES = 8
# The proof for a two-way loop takes four times as long with each machine.
TWO_WAY_MACHINES = 18


class Engine(NamedTuple):
    """A `module` with a function ``search(run)``, which is imported on first use.

    It is for the problems that it `takes`. It `needs` further modules compiled for some of them.
    """

    module: str
    takes: Callable[[Problem], bool]
    needs: Callable[[Problem], list[str]] = lambda _: []


@dataclass(frozen=True)
class Method:
    """A row of the table. Its `module` searches the packed one-way loop, as an `Engine` does.

    `engines` come before that, and the first that takes a problem gets it. A `repeatable` method
    gives the same layout for the same seed, so it takes none from the search that stands in while
    kernels compile. Its `libraries` are imported before its clock starts.
    """

    name: str
    label: str
    summary: str
    module: str
    max_machines: int = MAX_MACHINES
    obeys_rules: bool = False
    takes_relaxation: bool = False
    repeatable: bool = False
    libraries: tuple[str, ...] = ()
    engines: tuple[Engine, ...] = ()
    needs: Callable[[Problem], list[str]] = lambda _: []


class Plan(NamedTuple):
    """How a `method` takes on one problem.

    The clock of its `search` starts once its `modules` are compiled. Until then the
    search of the module `interim` stands in, if there is one.
    """

    method: str
    search: str
    modules: list[str]
    interim: str | None


def suits_sdp(problem: Problem) -> bool:
    """Whether `auto` may turn to `sdp`. Below this size, branch and bound always does better."""
    return is_ordering_problem(problem) and 45 <= problem.size <= METHODS["sdp"].max_machines


def guide_of(problem: Problem) -> tuple[Packing, Problem]:
    """A packing, and a problem that a tuned method takes and whose good orders are good for it.

    Its bounds hold too.
    """
    goal, kind = problem.goal, problem.placement.kind
    is_two_way_loop = kind.closed and kind.two_way
    is_relaxed = problem.placement.has_positions or has_constraints(problem) or goal.has_limits
    keeps_peak = goal.name == "peak" and is_relaxed and not is_two_way_loop
    packing = Packing(problem, Goal("peak" if keeps_peak else "travel"))
    return packing, packing.packed


def _is_plain(kind: str, problem: Problem) -> bool:
    """Least travel on a packed track of this kind, with no rules or limits."""
    return problem.track == Track(kind) and problem.goal.is_plain and not has_constraints(problem)


_is_plain_row, _is_plain_two_way = partial(_is_plain, "row"), partial(_is_plain, "two-way")


def suits_row_proof(problem: Problem) -> bool:
    """Whether this is a row that the semidefinite bound takes."""
    return _is_plain_row(problem) and problem.size <= METHODS["sdp"].max_machines


def _can_be_listed(problem: Problem) -> bool:
    is_plain = problem.goal.is_plain and not (
        problem.placement.has_positions or has_constraints(problem)
    )
    return is_plain and problem.placement.kind.closed and problem.size <= LISTED_MACHINES


def _is_general(problem: Problem) -> bool:
    return not is_ordering_problem(problem)


def _is_linear(problem: Problem) -> bool:
    """Peak, regret or a limit on the peak, in a plant that is too large to enumerate at once."""
    is_about_loads = not (problem.goal.is_plain or problem.goal.counts_moves)
    return is_packed_loop(problem) and is_about_loads and problem.size >= LINEAR_MACHINES


def _modules_of_rules(problem: Problem) -> list[str]:
    return ["solvers.loop.constrained.search"] * has_constraints(problem)


def _can_be_enumerated(problem: Problem) -> bool:
    return _is_general(problem) and problem.size <= ENUMERATED_MACHINES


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


def _modules_of_guide(problem: Problem) -> list[str]:
    return plan_for("auto", guide_of(problem)[1]).modules


_LINEAR = Engine("solvers.loop.minimax.search", _is_linear, _modules_of_rules)
_SDP_TREE = "solvers.sdp.tree"
_ROW_PROOF = Engine("solvers.row.proof", suits_row_proof)
_AUTO = (
    Engine("solvers.subsets.search", suits_subsets),
    Engine("solvers.general.listing", _can_be_listed),
    Engine("solvers.loop.portfolio", suits_sdp, lambda _: [_SDP_TREE]),
    _LINEAR,
    _ROW_PROOF,
    Engine("solvers.row.search", _is_plain_row),
    Engine("solvers.two_way.search", _is_plain_two_way),
    Engine("solvers.general.counting_moves", _has_few_moves, _modules_of_guide),
    Engine("solvers.general.portfolio", _is_general, _modules_of_guide),
)

_TABLE = (
    Method(
        "auto",
        "Auto",
        "The best layout and the best bound that the time allows; ends at a proof.",
        "solvers.loop.portfolio",
        obeys_rules=True,
        engines=_AUTO,
        needs=packing_modules,
    ),
    Method(
        "tabu",
        "Tabu search",
        "The thesis's tabu search. Fast, and proves nothing.",
        "solvers.loop.heuristics.tabu",
        repeatable=True,
    ),
    Method(
        "vns",
        "Variable neighbourhood search",
        "The thesis's variable neighbourhood search. Fast, and proves nothing.",
        "solvers.loop.heuristics.vns",
        repeatable=True,
    ),
    Method(
        "memetic",
        "Memetic search",
        "The strongest heuristic. Uses its whole time limit, and proves nothing.",
        "solvers.loop.heuristics.memetic",
        obeys_rules=True,
        engines=(
            _LINEAR._replace(module="solvers.loop.minimax.heuristic"),
            Engine("solvers.row.heuristic", _is_plain_row),
            Engine("solvers.two_way.heuristic", _is_plain_two_way),
            Engine("solvers.general.heuristic", _is_general),
        ),
    ),
    Method(
        "bnb",
        "Branch and bound",
        "Branch and bound on the 3-cycle bound: the fastest way to a proof.",
        "solvers.loop.exact.bnb",
        max_machines=500,
        needs=packing_modules,
        obeys_rules=True,
        engines=(_LINEAR, Engine("solvers.general.exact", _can_be_enumerated), _ROW_PROOF),
    ),
    Method(
        "ilp",
        "Integer program",
        "The thesis's integer program, solved by HiGHS.",
        "solvers.loop.exact.ilp",
        max_machines=150,
        obeys_rules=True,
        engines=(Engine("solvers.loop.exact.ilp", is_packed_loop),),
    ),
    Method(
        "sdp",
        "Semidefinite bound",
        "The low-rank semidefinite bound, with rounding. The tightest bound for large plants.",
        "solvers.sdp.low_rank",
        max_machines=120,
        takes_relaxation=True,
        engines=(Engine("solvers.sdp.low_rank", _is_plain_row),),
    ),
    Method(
        "sdp-bundle",
        "Semidefinite bound, bundle method",
        "The thesis's bundle method for the semidefinite bound. Far slower than the low-rank one.",
        "solvers.sdp.bundle",
        max_machines=80,
        takes_relaxation=True,
    ),
    Method(
        "sdp-conic",
        "Semidefinite bound, conic solver",
        "The semidefinite bound by cvxpy and Clarabel: a reference for small instances.",
        "solvers.sdp.conic",
        max_machines=15,
        takes_relaxation=True,
        libraries=("cvxpy",),
    ),
)

METHODS: Mapping[str, Method] = MappingProxyType({method.name: method for method in _TABLE})
RELAXATIONS = ("basic", "strong")
# What the default method needs for most plants.
PRECOMPILED = ["solvers.loop.portfolio", "solvers.loop.constrained.search", _SDP_TREE]


def plan_for(name: str, problem: Problem) -> Plan:
    """How the method of this name takes on this problem, if it can."""
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(f"unknown method {name!r}; the methods are {', '.join(METHODS)}")
    method = METHODS[name]
    if cause := _hindrance(method, problem):
        able = [other.name for other in _TABLE if not _hindrance(other, problem)]
        raise InputError(f"method '{name}' {cause}; use one of {', '.join(able)}")
    usual = Engine(method.module, is_ordering_problem, method.needs)
    engine = next((each for each in method.engines if each.takes(problem)), usual)
    modules = [engine.module, *engine.needs(problem), *method.libraries]
    if engine.module == method.module and has_constraints(problem):
        modules.append("solvers.loop.constrained.search")
    interim = (
        "solvers.loop.heuristics.interim"
        if is_ordering_problem(problem)
        else "solvers.general.interim"
    )
    return Plan(name, engine.module, modules, None if method.repeatable else interim)


def _hindrance(method: Method, problem: Problem) -> str | None:
    if problem.size > method.max_machines:
        return f"handles at most {method.max_machines} machines, and this has {problem.size}"
    if has_constraints(problem) and not method.obeys_rules:
        return "cannot obey placement rules"
    if is_ordering_problem(problem) or any(engine.takes(problem) for engine in method.engines):
        return None
    if any(engine.takes is is_packed_loop for engine in method.engines):
        return "takes only a packed one-way loop, or a track and goal that come down to one"
    if any(engine.takes is _is_plain_row for engine in method.engines):
        return (
            "takes only the goal travel, with no limit, on a one-way loop or row that can be packed"
        )
    if method.engines:
        return f"cannot take {problem.size} machines with this track and goal"
    if is_packed_loop(problem):
        return "takes only the goal travel, with no limit"
    return "takes only a one-way loop on which the machines can be packed"
