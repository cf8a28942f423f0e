"""Sharing short pieces of work among threads, and giving up between them once a run is over.

On matrices of this size, ordinary threads that each call a single-threaded BLAS are faster than a
threaded BLAS, and they can run the compiled kernels as well.
"""

import contextlib
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor


class Interrupted(Exception):
    """The run is over, and the work in hand is not wanted."""


class Team:
    """The calling thread and `size` - 1 others. Start one with `working_team`."""

    def __init__(self, size: int, pool: ThreadPoolExecutor, is_over: Callable[[], bool]) -> None:
        self.size = size
        self._pool = pool
        self._is_over = is_over

    def check(self) -> None:
        if self._is_over():
            raise Interrupted

    def share(self, task: Callable[[int, int, int], object], start: int, stop: int) -> None:
        """Split a range evenly, and wait for ``task(member, start, stop)`` on each part."""
        self.check()
        ends = [start + (stop - start) * member // self.size for member in range(self.size + 1)]
        others = [
            self._pool.submit(task, member, ends[member], ends[member + 1])
            for member in range(1, self.size)
        ]
        task(0, ends[0], ends[1])
        for other in others:
            other.result()


@contextlib.contextmanager
def working_team(size: int, is_over: Callable[[], bool]) -> Iterator[Team]:
    """A team for the length of the block, which ends quietly if the team is interrupted."""
    with ThreadPoolExecutor(size, "dcflp-sdp") as pool, contextlib.suppress(Interrupted):
        yield Team(size, pool, is_over)


class _SerialBlas:
    """Holds BLAS to one thread. The setting is the process's, so the last to leave restores it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._limits = contextlib.ExitStack()

    def __enter__(self) -> None:
        # SciPy brings a BLAS of its own, which can only be limited once it is loaded.
        import scipy.linalg  # noqa: F401
        from threadpoolctl import threadpool_limits

        with self._lock:
            if not self._users:
                self._limits.enter_context(threadpool_limits(1, "blas"))
            self._users += 1

    def __exit__(self, *failure: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limits.close()


SERIAL_BLAS = _SerialBlas()
