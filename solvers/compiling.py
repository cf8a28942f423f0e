"""Compiling kernels with numba, and filling their cache without blocking the caller.

A kernel with a signature is compiled, or read from the cache, when its module is imported. To
fill the cache, a child process imports the module: compiling holds the GIL and cannot be stopped,
but a process can be ended.
"""

import functools
import hashlib
import importlib
import importlib.metadata
import os
import re
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar, cast

import platformdirs

from solvers.children import POLL_SECONDS, start_child

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).resolve().parent
_IMPORT = re.compile(r"^from (solvers\.[\w.]+) import", re.MULTILINE)
_filling = threading.Lock()


def kernel(signature: Any = None, **options: Any) -> Callable[[Function], Function]:
    """Compile a function to run without the GIL.

    Give a `signature` to each kernel that Python calls. One without is compiled into its callers.
    """

    def decorate(function: Function) -> Function:
        import numba

        settings = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}
        if signature is None:
            return cast(Function, numba.njit(**settings)(function))
        # numba reads this setting when it is handed the function, so other users keep theirs.
        theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_folder(function.__module__))
        try:
            return cast(Function, numba.njit(signature, cache=True, **settings)(function))
        finally:
            numba.config.CACHE_DIR = theirs

    return decorate


def is_cached(modules: Iterable[str]) -> bool:
    return all(module in sys.modules or _marker(module).exists() for module in modules)


def fill_cache(modules: Iterable[str], should_stop: Callable[[], bool]) -> bool:
    """Compile whatever `modules` still need. Returns False if stopped before the end."""
    for module in modules:
        if is_cached([module]):
            continue
        while not _filling.acquire(timeout=POLL_SECONDS):
            if should_stop():
                return False
        try:
            if not is_cached([module]) and not _compile_in_child(module, should_stop):
                return False
        finally:
            _filling.release()
    return True


def compile_module(module: str) -> None:
    importlib.import_module(module)
    _marker(module).parent.mkdir(parents=True, exist_ok=True)
    _marker(module).touch()


def _compile_in_child(module: str, should_stop: Callable[[], bool]) -> bool:
    # If the child fails, so be it: the caller's own import compiles, or shows the real error.
    code = f"import solvers.compiling as compiling; compiling.compile_module({module!r})"
    environment = {"DCFLP_CACHE_DIR": str(_cache_root())}
    with start_child(code, environment, stdout=subprocess.DEVNULL) as child:
        while not should_stop():
            try:
                child.wait(POLL_SECONDS)
            except subprocess.TimeoutExpired:
                continue
            return True
    return False


@functools.cache
def _cache_root() -> Path:
    root = Path(os.environ.get("DCFLP_CACHE_DIR") or platformdirs.user_cache_dir("dcflp", False))
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="dcflp-"))
    return root


def _marker(module: str) -> Path:
    return _folder(module) / "complete"


@functools.cache
def _folder(module: str) -> Path:
    """A folder that changes with the module or any it imports: numba would miss those edits."""
    sources: dict[str, Path] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        source = _PACKAGE.joinpath(*name.split(".")[1:]).with_suffix(".py")
        if name not in sources and source.is_file():
            sources[name] = source
            waiting += _IMPORT.findall(source.read_text(encoding="utf-8"))
    stamps = [
        (str(path), path.stat().st_mtime, path.stat().st_size) for path in sorted(sources.values())
    ]
    digest = hashlib.sha256(repr((stamps, sys.version, _numba_version())).encode()).hexdigest()
    return _cache_root() / "kernels" / f"{module.removeprefix('solvers.')}-{digest[:12]}"


@functools.cache
def _numba_version() -> str:
    return importlib.metadata.version("numba")
