"""Filling the kernel cache in child processes, on several cores at once.

Compiling holds the GIL and cannot be stopped, but a process can be ended. Each kernel is stored as
soon as it is ready, so the next program goes on where an ended one left off.
"""

import contextlib
import dis
import functools
import gc
import importlib
import os
import re
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

from solvers.runtime.children import POLL_SECONDS, ChildError, work_in_child
from solvers.runtime.kernel_cache import (
    cache_root,
    imported_sources,
    is_complete,
    module_folder,
    write_checksum,
)

# Each takes about 300 MB, and more would only wait for the one with the largest kernels.
MOST_CHILDREN = 3
# How often a caller that waits for another's compile looks whether its own part is there.
LOOK_SECONDS = 0.1
# At the usual 700 objects, collecting garbage takes a fifteenth of the time.
GARBAGE_THRESHOLD = 200_000

_HAS_KERNELS = re.compile(r"^from solvers\.runtime\.kernels import .*\bkernel\b", re.MULTILINE)
_filling = threading.Lock()


def usable_cores() -> int:
    """The number of cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def imported_by(function: Callable[..., object]) -> list[str]:
    """The modules that the import statements in this function's body name."""
    steps = dis.get_instructions(function)
    return [step.argval for step in steps if step.opname == "IMPORT_NAME"]


def load(modules: list[str]) -> None:
    """Import the modules. Kernels that the cache lacks are compiled here, with no way to stop."""
    for module in modules:
        importlib.import_module(module)


def is_cached(modules: list[str]) -> bool:
    """Whether these modules can be imported without compiling anything."""
    return not _missing(modules)


def fill_cache(modules: list[str], should_stop: Callable[[], bool]) -> bool:
    """Compile whatever `modules` still need, the first ones first. False if stopped before the end.

    A child's failure is ignored: the caller's own import then compiles, or shows the real error.
    """
    while not _filling.acquire(timeout=LOOK_SECONDS):
        if should_stop() or is_cached(modules):
            return not should_stop()
    try:
        if cache_root() is None or not (missing := _missing(modules)):
            return True
        return _compile_in_children(_shares(missing), should_stop)
    finally:
        _filling.release()


def work(send: Callable[[str, Any], None], root: Path, modules: list[str]) -> None:
    """Compile these modules into the cache. This runs in the child process."""
    os.environ["DCFLP_CACHE_DIR"] = str(root)
    gc.set_threshold(GARBAGE_THRESHOLD)
    for module in modules:
        importlib.import_module(module)
        write_checksum(module_folder(module))


@functools.cache
def _kernel_modules(module: str) -> dict[str, int]:
    """Those with kernels that `module` imports, itself last, and the length of each one's text."""
    sources = imported_sources(module).items()
    return {name: len(text) for name, text in sources if _HAS_KERNELS.search(text)}


def _missing(modules: list[str]) -> list[str]:
    needed = dict.fromkeys(name for module in modules for name in _kernel_modules(module))
    return [name for name in needed if name not in sys.modules and not is_complete(name)]


def _shares(missing: list[str]) -> list[list[str]]:
    """The modules for each child. A module goes with those that it imports, where they add least.

    The length of a module's text stands for the time that it takes.
    """
    imported = {other for name in missing for other in _kernel_modules(name) if other != name}
    shares: list[dict[str, int]] = [{} for _ in range(min(usable_cores(), MOST_CHILDREN))]
    for name in missing:
        if name not in imported:
            group = {each: size for each, size in _kernel_modules(name).items() if each in missing}
            min(shares, key=lambda share: sum((share | group).values())).update(group)
    return [list(share) for share in shares if share]


def _compile_in_children(shares: list[list[str]], should_stop: Callable[[], bool]) -> bool:
    ending = threading.Event()

    def compile_share(modules: list[str]) -> None:
        with contextlib.suppress(ChildError):
            work_in_child(
                __name__,
                (cache_root(), modules),
                lambda kind, value: None,
                ending.is_set,
                may_fall_silent=False,
            )

    with ThreadPoolExecutor(len(shares), "dcflp-compile") as pool:
        try:
            busy = {pool.submit(compile_share, share) for share in shares}
            while busy and not should_stop():
                finished, busy = wait(busy, POLL_SECONDS)
                for future in finished:
                    future.result()
        finally:
            ending.set()
    return not busy
