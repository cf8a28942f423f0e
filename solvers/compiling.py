"""Compiling kernels with numba.

A kernel with a signature is compiled, or read from the cache, when its module is imported.
`solvers.precompiling` has that done in child processes first.
"""

import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

from solvers.kernel_cache import kernel_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_redirecting = threading.Lock()


def kernel(
    signature: Any = None, *, allocates: bool = True, **options: Any
) -> Callable[[Function], Function]:
    """Compile a function to run without the GIL.

    Give a `signature` to each kernel that Python calls. One without is compiled into its callers.
    If it neither `allocates` nor returns an array, it can do without counting references, which
    takes most of the time to compile one that is handed a tuple of many arrays.
    """

    def decorate(function: Function) -> Function:
        import numba

        settings = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}
        settings["_nrt"] = allocates
        if signature is None:
            if "inline" in options:
                return cast(Function, numba.njit(**settings)(function))
            # Unlike `njit`, this compiles no entry for Python, nor a copy for each constant.
            return cast(Function, numba.extending.register_jitable(**settings)(function))
        try:
            with kernel_folder(function.__module__, function.__name__) as folder, _redirecting:
                # numba reads this setting when it is handed the function; other users keep theirs.
                theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
                try:
                    return cast(Function, numba.njit(signature, cache=True, **settings)(function))
                finally:
                    numba.config.CACHE_DIR = theirs
        except OSError:  # The cache cannot be written, or its disk is full.
            return cast(Function, numba.njit(signature, **settings)(function))

    return decorate
