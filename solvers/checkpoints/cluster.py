"""Handing the open subtrees of a proof to this computer's threads and to a cluster's workers."""

import contextlib
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from solvers.branch_and_bound import OpenProof
from solvers.checkpoints.checkpoint import work_on_part
from solvers.errors import InputError, SolverError
from solvers.runtime.run import Run

POLL_SECONDS = 0.02
# A part is worked on for this share of the run so far, within these seconds. What is left of it
# then comes back, with any better layout, and is dealt out anew.
TURN_SHARE, TURN_SECONDS = 0.2, (1.0, 120.0)
MOST_SUBTREES_A_PART = 2000

CONNECT_SECONDS = 10


class Sharing:
    """Deals the open subtrees out in parts, to threads and to a cluster's workers.

    A part counts as open until its result is back, so a worker's death loses only its time.
    """

    def __init__(self, run: Run, proof: OpenProof, client: Any) -> None:
        self._run, self._client = run, client
        # The subtrees that wait, and the parts that are away by their futures. It is replaced as a
        # whole, so that another thread can read it at any moment.
        self._state: tuple[OpenProof, dict[Any, OpenProof]] = proof, {}
        self._own: set[Any] = set()

    def open_proof(self) -> OpenProof:
        """The subtrees that are still open, whether they wait or are being worked on."""
        waiting, away = self._state
        return waiting.joined(list(away.values()))._replace(order=np.array(self._run.order))

    def work(self) -> None:
        """Deal out parts and collect their results until the run is over."""
        run = self._run
        with ThreadPoolExecutor(run.threads, "dcflp-part") as pool:
            try:
                while not run.over:
                    slots = self._cluster_slots()
                    self._collect(takes_all_back=not slots)
                    self._deal(pool, slots)
                    time.sleep(POLL_SECONDS)
            finally:
                run.halt()
        self._collect(takes_all_back=True)

    def _cluster_slots(self) -> int:
        if self._client is None:
            return 0
        with contextlib.suppress(OSError, RuntimeError):
            if self._client.status == "running":
                return sum(self._client.nthreads().values())
        warnings.warn("the scheduler is gone, and this computer goes on alone", stacklevel=1)
        self._client = None
        return 0

    def _deal(self, pool: ThreadPoolExecutor, slots: int) -> None:
        run, (waiting, away) = self._run, self._state
        own = run.threads - len(self._own)
        free = min(own + max(slots - len(away) + len(self._own), 0), waiting.size)
        if not free:
            return
        seconds = float(np.clip(TURN_SHARE * run.seconds, *TURN_SECONDS))
        ranked, away = np.argsort(waiting.bounds), dict(away)
        # Some are left for those who come back next, unless each gets only one.
        dealt = min(
            max(waiting.size * free // (run.threads + slots), free), free * MOST_SUBTREES_A_PART
        )
        for number in range(free):
            part = waiting.part(ranked[number:dealt:free])._replace(order=np.array(run.order))
            task = partial(work_on_part, run.problem, part, min(seconds, run.seconds_left))
            if number < own:
                self._own.add(future := pool.submit(task, lambda: run.over))
            else:
                future = self._client.submit(task.func, *task.args, pure=False)
            away[future] = part
        self._state = waiting.part(ranked[dealt:]), away

    def _collect(self, *, takes_all_back: bool) -> None:
        run = self._run
        for future, part in self._state[1].items():
            if (left := self._outcome(future, part, takes_all_back)) is None:
                continue
            run.offer(left.order)
            waiting, away = self._state
            learnt = waiting.pseudo_costs + left.pseudo_costs - part.pseudo_costs
            waiting = waiting.joined([left])._replace(pseudo_costs=learnt)
            self._own.discard(future)
            away = {other: each for other, each in away.items() if other is not future}
            self._state = waiting.part(np.flatnonzero(waiting.bounds <= run.cutoff)), away
            lowest = min(each.bound for each in (waiting, *away.values()))
            run.raise_bound(min(lowest, run.value))

    def _outcome(self, future: Any, part: OpenProof, takes_back: bool) -> OpenProof | None:
        """What is left of the part, or None while it is away."""
        left: OpenProof | None = None
        if future in self._own:
            left = future.result() if future.done() else None
            return left
        if takes_back or future.cancelled():
            return part  # Dask drops a task once its future is dropped.
        if future.status == "error":
            error = future.exception()
            if type(error).__name__ == "KilledWorker":
                return part
            raise SolverError(f"a worker failed: {type(error).__name__}: {error}")
        if future.status == "finished":
            # A result that has died with its worker is computed again.
            with contextlib.suppress(TimeoutError):
                left = future.result(timeout=TURN_SECONDS[0])
        return left


def connect(address: str) -> Any:
    """Connect to the Dask scheduler at this address. The caller must close the client."""
    try:
        from distributed import Client
    except ImportError:
        raise SolverError(
            "a scheduler needs Dask: install this program with its extra, as 'dcflp[dask]'"
        ) from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
