"""Which numbers and arrays the solvers take, and when two numbers count as the same."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solvers.errors import InputError

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Indices = NDArray[np.uint32]
Signs = NDArray[np.int8]
Flags = NDArray[np.bool_]
# Columns by name. A kernel is handed one such table far faster than an array for each column.
Table: TypeAlias = np.recarray[Any, Any]

# Bounds square and sum the data, and must neither overflow nor underflow in float64.
SMALLEST_NUMBER = 1e-60
LARGEST_NUMBER = 1e60
EPSILON = float(np.finfo(np.float64).eps)
# Positions are sums of decimals, so two count as equal within this share of the track's length.
DISTANCE_TOLERANCE = 1e-11
# Where the data has no coarser step, a bound this close to the cost, relatively, is a proof.
# The manual promises 1e-9; the rest is room for the rounding of the cost itself.
PROOF_TOLERANCE = 5e-10


def without_noise(total: float) -> float:
    """Undo the last-digit noise that decimals pick up in binary: 0.30000000000000004 is 0.3."""
    short = float(f"{total:.12g}")
    return short if abs(short - total) <= 8 * math.ulp(total) else total


def number_fault(value: float, *, zero_allowed: bool) -> str | None:
    """Why `value` cannot be a length (or, with zero allowed, a flow); None if it can."""
    if not math.isfinite(value):
        return "it must be a finite number"
    if zero_allowed and value <= 0:
        return "it must not be negative" if value < 0 else None
    if value <= 0:
        return "it must be greater than zero"
    if not SMALLEST_NUMBER <= value <= LARGEST_NUMBER:
        return f"it must lie between {SMALLEST_NUMBER:g} and {LARGEST_NUMBER:g}"
    return None


def checked_number(what: str, value: float, *, zero_allowed: bool) -> float:
    """`value` as a float, if it can be a length or, with zero allowed, a flow."""
    try:
        if isinstance(value, str):
            raise TypeError
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must be a number, not {value!r}") from None
    if fault := number_fault(number, zero_allowed=zero_allowed):
        raise InputError(f"{what} is {number:g}: {fault}")
    return number


def as_floats(values: ArrayLike, what: str) -> Floats:
    """A copy in float64."""
    try:
        given = np.asarray(values)
        if given.dtype.kind in "biufO":
            return np.array(given, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{what} must be real numbers, in rows of equal length")


def check_range(values: Floats, what: str, *, zero_allowed: bool) -> None:
    """Refuse the first of `values` that `number_fault` finds fault with."""
    good = (values >= SMALLEST_NUMBER) & (values <= LARGEST_NUMBER)
    if zero_allowed:
        good |= values == 0
    if not good.all():
        place = np.unravel_index(good.argmin(), good.shape)
        indices = "".join(f"[{index}]" for index in place)
        checked_number(what + indices, float(values[place]), zero_allowed=zero_allowed)


def table_of(**columns: ArrayLike) -> Table:
    """A table with these columns, which are all of one length."""
    arrays = [np.asarray(column) for column in columns.values()]
    fields = [(name, array.dtype) for name, array in zip(columns, arrays, strict=True)]
    return np.rec.fromarrays(arrays, np.dtype(fields, align=True))


def frozen(values: Floats) -> Floats:
    """A copy on immutable memory, so that not even `setflags` can make it writable."""
    return np.frombuffer(values.tobytes(), dtype=np.float64).reshape(values.shape)
