"""The entry points: a run that leaves a certificate, and the check of one."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from solvers.certificates import checker
from solvers.certificates.certificate import Certificate, exact_data
from solvers.errors import InputError
from solvers.loop.limits import layout_modules
from solvers.methods import choose_engine
from solvers.model.layout import Layout
from solvers.model.problem import Problem, is_packed_loop, with_fallback
from solvers.result import Result
from solvers.runtime.driver import SolveSettings, carry_out
from solvers.runtime.precompile import imported_by
from solvers.runtime.run import Run

CERTIFYING_METHODS = ("auto", "bnb")


@dataclass(frozen=True)
class Verification:
    """True only if the certificate proves its order optimal. `text` says what it does prove."""

    is_optimal: bool
    text: str
    _file: dict[str, Any] | None = field(default=None, repr=False, compare=False)

    @property
    def is_refused(self) -> bool:
        """Whether the file is damaged or false, and so does not prove even a bound."""
        return self.text.startswith("Refused")

    @property
    def order(self) -> tuple[int, ...]:
        """The layout that the certificate is about. It is empty if the file is refused."""
        return tuple(self._file["order"]) if self._file else ()

    def differences(self, problem: Problem) -> list[str]:
        """In what the certificate's plant differs from the problem's; empty if they are the same.

        The goal is not compared: a certificate is always about loaded travel.
        """
        if self._file is None:
            raise InputError("a certificate that is refused is about no plant")
        if len(self.order) != problem.size:
            return ["number of machines"]
        if not is_packed_loop(problem):
            return ["feed points" if problem.placement.has_feed_points else "track"]
        stated, own = self._file, exact_data(problem)
        found = [key for key in ("lengths", "flows") if stated[key] != own[key]]
        if _rules_of(stated) != _rules_of(own):
            found.append("rules")
        elif own["rules"] and stated["first"] != own["first"]:
            found.append("origin")
        return found

    def __bool__(self) -> bool:
        return self.is_optimal


def _rules_of(data: dict[str, Any]) -> set[tuple[object, ...]]:
    keys = ("kind", "machine", "other", "value")
    return {tuple(rule.get(key) for key in keys) for rule in data["rules"]}


def verify(
    path: str | os.PathLike[str], *, progress: Callable[[float], object] | None = None
) -> Verification:
    """Check a certificate in exact arithmetic. `progress` is called with the share that is done."""
    if not Path(path).is_file():
        cause = "this is a folder, not a file" if Path(path).is_dir() else "there is no such file"
        return Verification(False, f"Refused: {cause}.")
    return Verification(*checker.verify(Path(path), progress or (lambda share: None)))


def check_certifiable(problem: Problem, method: str) -> None:
    """Refuse what no certificate can state."""
    problem = with_fallback(problem)
    if problem.placement.has_feed_points:
        cause = "states loads that ride between centres, so it cannot take feed points"
    elif problem.cells or not is_packed_loop(problem):
        cause = "is only for a packed one-way loop, with no free track, stations or cells"
    elif not problem.goal.is_plain:
        cause = "is only for the goal travel, with no limit on the peak or the moves"
    elif problem.size > checker.MOST_MACHINES:
        cause = f"takes at most {checker.MOST_MACHINES} machines, and this has {problem.size:,}"
    elif method not in CERTIFYING_METHODS:
        cause = f"comes from the method {' or '.join(CERTIFYING_METHODS)}, and not from '{method}'"
    else:
        return
    raise InputError(f"a certificate {cause}")


def solve_certified(
    problem: Problem, method: str, start: Layout, settings: SolveSettings
) -> Result:
    """Solve, and record a certificate. The result has that certificate's layout and bound."""
    check_certifiable(problem, method)
    try:
        certificate = Certificate(problem)
    except checker.Refusal as error:
        raise InputError(f"no certificate can state this problem: {error}") from None

    def engine(run: Run) -> None:
        from solvers.certificates.search import search

        search(run, certificate, method)

    modules = [*imported_by(engine), *layout_modules(problem)]
    choice = choose_engine(method, problem)._replace(engine=engine, modules=modules)
    found = carry_out(choice, problem, [start], settings)
    if found.order is not None:
        certificate.offer(found.order)
    if certificate.order is None:
        return found
    run = Run(problem, time_limit=math.inf, seed=0, threads=1)
    if not run.offer(certificate.order):  # It meets a rule's distance only before rounding.
        return found
    certificate.order = run.order
    run.raise_bound(run.value if certificate.is_optimal else float(certificate.lower_bound))
    return replace(run.result(method), seconds=found.seconds, certificate=certificate)
