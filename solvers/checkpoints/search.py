"""A method's search, with its tree saved now and then, taken up again, or shared out."""

import importlib
import math
import os
import threading
import warnings
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from solvers.checkpoints.checkpoint import Checkpoint, read_checkpoint, tree_of, write_checkpoint
from solvers.checkpoints.cluster import Sharing, connect
from solvers.errors import InputError
from solvers.methods import METHODS, Plan
from solvers.model.layout import Layout
from solvers.model.problem import Problem, has_constraints, is_ordering_problem
from solvers.model.track import Track
from solvers.result import Result
from solvers.runtime.driver import SolveSettings, carry_out
from solvers.runtime.run import Run, SideRun

POLL_SECONDS = 0.02
# The file is written this often, or less often if that would take over this share of the time.
SAVE_SECONDS, SAVING_SHARE = 2.0, 0.03
# `auto` has chosen its tree after the first time. One that was saved earlier gets the second time
# to close, and then `auto` starts anew.
CHOOSING_SECONDS, GRACE_SECONDS = 8.0, 60.0
# A tree is shared out once it has this many subtrees.
FEWEST_SUBTREES = 16

_ONLY_FOR = (
    "a checkpoint or a scheduler is for the methods auto and bnb and the goal travel with no "
    "limit, on a single packed track: a one-way loop, or a row without rules"
)


class Prepared(NamedTuple):
    """The method's own `plan`, the file and what it holds, and the scheduler's client."""

    plan: Plan
    path: Path | None
    saved: Checkpoint | None
    client: Any


def search(run: Run, prepared: Prepared) -> None:
    """Until the run is over. The file is then up to date."""
    _Keeper(run, prepared).work()


class _Keeper:
    """The method searches in a run of its own, which can be ended to share its tree out."""

    def __init__(self, run: Run, prepared: Prepared) -> None:
        self._run, self._prepared, saved = run, prepared, prepared.saved
        # Where it has trees to choose from, it chooses as for a run with no end.
        is_small = run.problem.size <= METHODS["sdp"].max_machines
        self._inner = SideRun(
            run, run.problem, math.inf if is_small else run.time_limit, run.threads
        )
        self._inner.follow_tree = self._follow
        self._tree: Any = None
        self._began: float | None = None
        self._is_chosen = prepared.plan.method == "bnb" or bool(saved and saved.is_chosen)
        self._done = threading.Event()
        if run.layout is not None:
            self._inner.begin_at(run.layout)
        if saved is not None:
            run.raise_bound(saved.bound)

    def work(self) -> None:
        if self._prepared.saved is None:
            self._save()  # A file that cannot be written is refused before any time is spent.
        if not self._run.over:
            self._run.in_parallel([self._search, self._watch])
            self._save_or_warn()

    def _follow(self, tree: Any) -> None:
        self._tree = tree

    def _search(self) -> None:
        run, inner, saved = self._run, self._inner, self._prepared.saved
        try:
            if saved is not None and saved.proof is not None:
                tree = tree_of(inner, saved.proof)
                self._halt_for_sharing()

                def is_late() -> bool:
                    return not self._is_chosen and run.seconds > GRACE_SECONDS

                inner.in_parallel([lambda: tree.work(is_late)] * run.threads)
            if not inner.over:
                self._began = run.seconds
                importlib.import_module(self._prepared.plan.search).search(inner)
            self._relay()
            if not run.over and self._prepared.client is not None and self._tree is not None:
                self._tree = Sharing(run, self._tree.open_proof(), self._prepared.client)
                self._tree.work()
        finally:
            self._done.set()

    def _watch(self) -> None:
        run, due = self._run, SAVE_SECONDS
        while not self._done.wait(POLL_SECONDS):
            self._relay()
            if self._began is not None and run.seconds > self._began + CHOOSING_SECONDS:
                self._is_chosen = True
            self._halt_for_sharing()
            if (began := run.seconds) >= due:
                self._save_or_warn()
                due = run.seconds + max(SAVE_SECONDS, (run.seconds - began) / SAVING_SHARE)

    def _halt_for_sharing(self) -> None:
        is_ready = getattr(self._tree, "open_count", 0) >= FEWEST_SUBTREES
        if self._prepared.client is not None and self._is_chosen and is_ready:
            self._inner.halt()

    def _relay(self) -> None:
        run, inner = self._run, self._inner
        # The bound first: one that is a proof needs the layout that came before it.
        bound, layout = inner.bound, inner.layout
        if inner.value < run.value:
            run.offer_layout(layout)
        if bound is not None:
            run.raise_bound(min(bound, run.value))
        run.conflict_is_minimal, run.conflict = inner.conflict_is_minimal, inner.conflict

    def _save(self) -> None:
        run, path, saved, tree = self._run, self._prepared.path, self._prepared.saved, self._tree
        if path is None:
            return
        proof = tree.open_proof() if tree is not None else saved and saved.proof
        self._relay()
        bound, order = run.bound, run.order or range(run.problem.size)
        kept = Checkpoint(
            np.array(order), bound or 0.0, None if run.proven else proof, self._is_chosen
        )
        write_checkpoint(path, run.problem, kept)

    def _save_or_warn(self) -> None:
        try:
            self._save()
        except InputError as error:
            warnings.warn(f"the checkpoint is not up to date: {error}", stacklevel=1)


def lasting(
    settings: SolveSettings,
    problem: Problem,
    method: str,
    checkpoint: str | os.PathLike[str] | None,
    scheduler: str | None,
) -> SolveSettings:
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
    settings: SolveSettings,
) -> Result:
    is_row = problem.track == Track("row") and not has_constraints(problem)
    if not (is_ordering_problem(problem) or is_row):
        raise InputError(_ONLY_FOR)
    saved, modules = None if path is None else read_checkpoint(path, problem), list(plan.modules)
    if saved is not None:
        starts = [*starts, problem.placement.layout(saved.order)]
        modules += [] if saved.proof is None else [saved.proof.tree]
    kept = plan._replace(search="solvers.checkpoints.search", modules=modules)
    with nullcontext() if scheduler is None else connect(scheduler) as client:
        prepared = Prepared(plan, path, saved, client)
        return carry_out(kept, problem, starts, settings, prepared=prepared)
