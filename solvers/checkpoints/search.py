"""A method's search, with its tree saved now and then, taken up again, or shared out."""

import math
import os
import threading
import warnings
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from solvers.checkpoints.checkpoint import (
    Checkpoint,
    modules_of_tree,
    read_checkpoint,
    tree_of,
    write_checkpoint,
)
from solvers.checkpoints.cluster import Sharing, connect
from solvers.errors import InputError
from solvers.methods import Case, special_case
from solvers.model.layout import Layout
from solvers.model.problem import Problem
from solvers.result import Result
from solvers.runtime.driver import EngineChoice, SolveSettings, carry_out
from solvers.runtime.run import Run, SideRun
from solvers.sizes import SDP_MACHINES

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


class _CheckpointedSearch:
    """The chosen engine, with its tree saved at `path` and shared with the scheduler's `client`.

    The engine searches in a run of its own, which can be ended to share its tree out.
    """

    def __init__(
        self,
        run: Run,
        choice: EngineChoice,
        path: Path | None,
        saved: Checkpoint | None,
        client: Any,
    ) -> None:
        self._run, self._choice, self._client = run, choice, client
        self._path, self._saved = path, saved
        # Where it has trees to choose from, it chooses as for a run with no end.
        is_small = run.problem.size <= SDP_MACHINES
        self._inner = SideRun(
            run, run.problem, math.inf if is_small else run.time_limit, run.threads
        )
        self._inner.follow_tree = self._follow
        self._tree: Any = None
        self._began: float | None = None
        self._is_chosen = choice.method == "bnb" or bool(saved and saved.is_chosen)
        self._done = threading.Event()
        if run.layout is not None:
            self._inner.begin_at(run.layout)
        if saved is not None:
            run.raise_bound(saved.bound)

    def work(self) -> None:
        """Search until the run is over. The file is then up to date."""
        if self._saved is None:
            self._save()  # A file that cannot be written is refused before any time is spent.
        if not self._run.over:
            self._run.in_parallel([self._search, self._watch])
            self._save_or_warn()

    def _follow(self, tree: Any) -> None:
        self._tree = tree

    def _search(self) -> None:
        run, inner, saved = self._run, self._inner, self._saved
        try:
            if saved is not None and saved.proof is not None:
                tree = tree_of(inner, saved.proof)
                self._halt_for_sharing()

                def is_late() -> bool:
                    return not self._is_chosen and run.seconds > GRACE_SECONDS

                inner.in_parallel([lambda: tree.work(is_late)] * run.threads)
            if not inner.over:
                self._began = run.seconds
                self._choice.engine(inner)
            self._relay()
            if not run.over and self._client is not None and self._tree is not None:
                self._tree = Sharing(run, self._tree.open_proof(), self._client)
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
        if self._client is not None and self._is_chosen and is_ready:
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
        run, path, saved, tree = self._run, self._path, self._saved, self._tree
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


def with_checkpoint(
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
    choice: EngineChoice,
    problem: Problem,
    starts: Sequence[Layout],
    settings: SolveSettings,
) -> Result:
    if special_case(problem) not in (Case.LOOP, Case.ROW):
        raise InputError(_ONLY_FOR)
    saved, modules = None if path is None else read_checkpoint(path, problem), choice.modules
    if saved is not None:
        starts = [*starts, problem.placement.layout(saved.order)]
        if saved.proof is not None:
            modules = [*modules, *modules_of_tree(saved.proof)]
    with nullcontext() if scheduler is None else connect(scheduler) as client:

        def engine(run: Run) -> None:
            _CheckpointedSearch(run, choice, path, saved, client).work()

        return carry_out(choice._replace(engine=engine, modules=modules), problem, starts, settings)
