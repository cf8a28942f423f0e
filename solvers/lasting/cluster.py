"""Reaching a Dask scheduler."""

from typing import Any

from solvers.errors import InputError, SolverError

CONNECT_SECONDS = 10


def connect(address: str) -> Any:
    """A client, which the caller must close."""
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
