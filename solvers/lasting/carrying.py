"""The arguments `checkpoint` and `scheduler` of `solve`: checking them, and acting on them."""

import os
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path

from solvers.errors import InputError
from solvers.lasting.checkpoint import read_checkpoint
from solvers.lasting.cluster import connect
from solvers.lasting.search import Prepared
from solvers.layout import Layout
from solvers.methods import Plan
from solvers.problem import Problem, has_constraints, is_ordering_problem
from solvers.result import Result
from solvers.track import Track
from solvers.watching import Settings, carry_out

_ONLY_FOR = (
    "a checkpoint or a scheduler is for the methods auto and bnb and the goal travel with no "
    "limit, on a single packed track: a one-way loop, or a row without rules"
)


def lasting(
    settings: Settings,
    problem: Problem,
    method: str,
    checkpoint: str | os.PathLike[str] | None,
    scheduler: str | None,
) -> Settings:
    """The settings of a run that is saved or shared out."""
    if method not in ("auto", "bnb") or problem.cells or not problem.goal.is_plain:
        raise InputError(_ONLY_FOR)
    if problem.placement.kind.closed and problem.placement.kind.two_way:
        raise InputError(_ONLY_FOR)
    if not isinstance(checkpoint, str | os.PathLike | None):
        raise InputError(f"checkpoint must be a path, not {checkpoint!r}")
    if not isinstance(scheduler, str | None):
        raise InputError(f"scheduler must be an address, not {scheduler!r}")
    path = None if checkpoint is None else Path(checkpoint)
    return replace(settings, carrier=partial(_carry_out, path, scheduler))


def _carry_out(
    path: Path | None,
    scheduler: str | None,
    plan: Plan,
    problem: Problem,
    starts: Sequence[Layout],
    settings: Settings,
) -> Result:
    is_row = problem.track == Track("row") and not has_constraints(problem)
    if not (is_ordering_problem(problem) or is_row):
        raise InputError(_ONLY_FOR)
    saved, modules = None if path is None else read_checkpoint(path, problem), list(plan.modules)
    if saved is not None:
        starts = [*starts, problem.placement.layout(saved.order)]
        modules += [] if saved.proof is None else [saved.proof.tree]
    kept = plan._replace(search="solvers.lasting.search", modules=modules)
    with nullcontext() if scheduler is None else connect(scheduler) as client:
        prepared = Prepared(plan, path, saved, client)
        return carry_out(kept, problem, starts, settings, prepared=prepared)
