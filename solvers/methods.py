"""The table of methods, from which `solve`, the window and the command line take theirs."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

from solvers.errors import InputError
from solvers.problem import MAX_MACHINES, Problem, has_constraints


@dataclass(frozen=True)
class Method:
    """A row of the table. `module` has a function ``search(run)``, and is imported on first use.

    A `repeatable` method gives the same layout for the same seed, so it takes none from the search
    that stands in while kernels compile. Its `libraries` are those that a checkout installs late.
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


_TABLE = (
    Method(
        "auto",
        "Auto",
        "The best layout and the best bound that the time allows; ends at a proof.",
        "solvers.auto",
        obeys_rules=True,
    ),
    Method(
        "tabu",
        "Tabu search",
        "The thesis's tabu search. Fast, and proves nothing.",
        "solvers.heuristics.tabu",
        repeatable=True,
    ),
    Method(
        "vns",
        "Variable neighbourhood search",
        "The thesis's variable neighbourhood search. Fast, and proves nothing.",
        "solvers.heuristics.vns",
        repeatable=True,
    ),
    Method(
        "memetic",
        "Memetic search",
        "The strongest heuristic. Uses its whole time limit, and proves nothing.",
        "solvers.heuristics.memetic",
        obeys_rules=True,
    ),
    Method(
        "bnb",
        "Branch and bound",
        "Branch and bound on the 3-cycle bound: the fastest way to a proof.",
        "solvers.exact.bnb",
        max_machines=500,
        obeys_rules=True,
    ),
    Method(
        "ilp",
        "Integer program",
        "The thesis's integer program, solved by HiGHS.",
        "solvers.exact.ilp",
        max_machines=150,
        obeys_rules=True,
    ),
    Method(
        "sdp",
        "Semidefinite bound",
        "The low-rank semidefinite bound, with rounding. The tightest bound for large plants.",
        "solvers.sdp.low_rank",
        max_machines=120,
        takes_relaxation=True,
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
# Modules with kernels that only some problems need.
PORTFOLIO = "solvers.portfolio"
RULED_SEARCH = "solvers.ruled.search"


def checked_method(name: str, problem: Problem) -> Method:
    """The method of this name, if it can take on this problem."""
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(f"unknown method {name!r}; the methods are {', '.join(METHODS)}")
    method = METHODS[name]
    ruled = has_constraints(problem)
    able = [
        other.name
        for other in _TABLE
        if problem.size <= other.max_machines and (other.obeys_rules or not ruled)
    ]
    if name in able:
        return method
    if problem.size > method.max_machines:
        cause = f"handles at most {method.max_machines} machines, and this has {problem.size}"
    else:
        cause = "cannot obey placement rules"
    raise InputError(f"method '{name}' {cause}; use one of {', '.join(able)}")


def modules_for(method: Method, problem: Problem) -> list[str]:
    """The modules that must be compiled or installed before this method's clock starts."""
    modules = [method.module, *method.libraries]
    if method.name == "auto":
        if is_tiny(problem):
            return []
        modules = [PORTFOLIO, METHODS["sdp"].module] if suits_sdp(problem) else [PORTFOLIO]
    return [*modules, RULED_SEARCH] if has_constraints(problem) else modules


def is_tiny(problem: Problem) -> bool:
    """Whether `auto` solves this by a recursion in NumPy, and need not wait for any compiler."""
    return problem.size <= 13


def suits_sdp(problem: Problem) -> bool:
    """Whether `auto` may turn to `sdp`. Below this size, branch and bound always does better."""
    return 45 <= problem.size <= METHODS["sdp"].max_machines
