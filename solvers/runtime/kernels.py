"""Compiling kernels with numba.

A kernel with a signature is compiled, or read from the cache, when its module is imported.
`solvers.runtime.precompile` has that done in child processes first.
"""

import contextlib
import os
import shutil
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching

from solvers.runtime.kernel_cache import (
    SHIPPED_TARGET,
    is_intact,
    module_folder,
    shipped_kernels,
    write_checksum,
)

Function = TypeVar("Function", bound=Callable[..., Any])
# Where numba is to keep each of our kernels.
_folders: dict[Callable[..., Any], Path] = {}


class _KernelLocator(caching.InTreeCacheLocator):  # type: ignore[misc]
    """Tells numba the folder of each of our kernels. Other functions stay where numba puts them."""

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_KernelLocator | None":
        if function not in _folders:
            return None
        locator = cls(function, file)
        locator._cache_path = str(_folders[function])
        return locator

    def ensure_cache_path(self) -> None:
        Path(self._cache_path).mkdir(parents=True, exist_ok=True)

    def get_source_stamp(self) -> None:
        """The folder's name stands for the source. Some versions of numba go by the file's time."""


caching.CacheImpl._locator_classes.insert(0, _KernelLocator)
if shipped_kernels():
    # numba loads only what was compiled for the very processor that it is set to.
    os.environ.update(SHIPPED_TARGET)
    numba.config.reload_config()


def kernel(
    signature: Any = None, *, allocates: bool = True, **options: Any
) -> Callable[[Function], Function]:
    """Compile a function to run without the GIL.

    Give a `signature` to each kernel that Python calls. One without is compiled into its callers.
    Pass ``allocates=False`` if it neither makes nor returns an array. Numba then counts no
    references, which takes most of the time to compile a kernel that is handed many arrays.
    """

    def decorate(function: Function) -> Function:
        settings = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}
        settings["_nrt"] = allocates
        if signature is None:
            if "inline" in options:
                return cast(Function, numba.njit(**settings)(function))
            # Unlike `njit`, this compiles no entry for Python, nor a copy for each constant.
            return cast(Function, numba.extending.register_jitable(**settings)(function))
        try:
            return cast(Function, _cached(function, signature, settings))
        except OSError:  # The cache cannot be written, or its disk is full.
            return cast(Function, numba.njit(signature, **settings)(function))

    return decorate


def _cached(function: Callable[..., Any], signature: Any, settings: dict[str, Any]) -> Any:
    """Load the kernel from its folder, or compile it into a draft that then becomes that folder.

    A folder thus appears whole or not at all. If two programs compile a kernel at once, the first
    one's folder stays, and so does the checksum of its module.
    """
    folder = module_folder(function.__module__) / function.__name__
    if folder.exists() and not is_intact(folder):
        shutil.rmtree(folder)
    target = folder if folder.exists() else folder.parents[1] / f"{uuid.uuid4().hex[:8]}.draft"
    _folders[function] = target
    compiled = numba.njit(signature, cache=True, **settings)(function)
    write_checksum(target)
    if target != folder:
        with contextlib.suppress(OSError):
            folder.parent.mkdir(exist_ok=True)
            target.rename(folder)
        shutil.rmtree(target, ignore_errors=True)
    return compiled
