"""An instance of the layout problem, and the definition of its cost."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from solvers.arrays import Floats, Longs
from solvers.errors import InputError
from solvers.rules import Condition, Rule

MAX_MACHINES = 2000
# Bounds square and sum the data, and must neither overflow nor underflow in float64.
SMALLEST_NUMBER = 1e-60
LARGEST_NUMBER = 1e60


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Problem:
    """Machines of the given `lengths` round a one-way loop; ``flows[i][j]`` goes from i to j.

    The data is checked and copied, and the diagonal of `flows` is ignored. An order lists
    machine indices clockwise. The origin is machine 0 unless one of the `rules` names another.
    """

    lengths: Floats
    flows: Floats
    rules: tuple[Rule, ...]

    def __init__(self, lengths: ArrayLike, flows: ArrayLike, rules: Iterable[Rule] = ()) -> None:
        object.__setattr__(self, "lengths", _checked_lengths(lengths))
        object.__setattr__(self, "flows", _checked_flows(flows, self.size))
        object.__setattr__(self, "rules", _checked_rules(rules, self.size, self.loop_length))

    def __reduce__(self) -> tuple[Any, ...]:
        return Problem, (self.lengths, self.flows, self.rules)

    def __repr__(self) -> str:
        return f"<Problem of {self.size} machines and {len(self.rules)} rules>"

    @property
    def size(self) -> int:
        return len(self.lengths)

    @property
    def loop_length(self) -> float:
        return math.fsum(self.lengths.tolist())

    @property
    def origin(self) -> int:
        return next((rule.machine for rule in self.rules if rule.kind == "origin"), 0)

    @cached_property
    def conditions(self) -> tuple[Condition, ...]:
        """What each of the rules asks."""
        length = self.loop_length
        return tuple(rule.condition(self.lengths, length) for rule in self.rules)

    def cost(self, order: ArrayLike) -> float:
        """The sum of each flow times the clockwise distance between its two centres."""
        # Any rotation costs the same; taking one of them makes that hold to the last digit.
        machines = from_origin(self, order)
        along, places = self.lengths[machines], np.argsort(machines)
        sources, targets = np.nonzero(self.flows)
        ways = ways_ahead((along + np.roll(along, -1)) / 2, places[sources], places[targets])
        return without_noise(float((ways * self.flows[sources, targets]).sum()))

    def broken_rules(self, order: ArrayLike) -> tuple[int, ...]:
        """The indices of the rules that this layout does not obey."""
        machines = from_origin(self, order)
        places = np.argsort(machines)
        centres = centres_along(self.lengths, machines)
        conditions = enumerate(self.conditions)
        return tuple(index for index, each in conditions if not each.holds(places, centres))


def has_constraints(problem: Problem) -> bool:
    """Whether any rule can exclude a layout. Naming the origin excludes none."""
    return any(rule.kind != "origin" for rule in problem.rules)


def checked_order(order: ArrayLike, size: int) -> Longs:
    """`order` as an array, if it lists each of `size` machines once."""
    try:
        machines = np.asarray(order)
    except ValueError:
        raise InputError("an order is a flat list of machine indices") from None
    if machines.shape != (size,):
        raise InputError(f"an order is a list of all {size} machine indices, each once")
    if machines.dtype.kind not in "iu":
        raise InputError("an order holds machine indices, which are whole numbers from 0")
    listed = np.zeros(size, dtype=bool)
    listed[machines[(machines >= 0) & (machines < size)]] = True
    if not listed.all():
        raise InputError(f"the order lacks the machine with index {listed.argmin()}")
    return machines.astype(np.int64)


def from_origin(problem: Problem, order: ArrayLike) -> Longs:
    """The same loop, written down from the origin."""
    machines = checked_order(order, problem.size)
    return np.roll(machines, -int(np.argmax(machines == problem.origin)))


def centres_along(lengths: Floats, order: Longs) -> Floats:
    """For each machine, how far its centre lies clockwise from that of the first in `order`."""
    along = lengths[order]
    centres = np.zeros(len(order))
    centres[order[1:]] = np.cumsum(along[:-1] + along[1:]) / 2
    return centres


def ways_ahead(stretches: Floats, starts: Longs, ends: Longs) -> Floats:
    """The length of the stretches from each of the places `starts` onwards to its other one.

    They are added up: the difference of two positions would lose short ones beside long ones.
    """
    size = len(stretches)
    onwards = np.cumsum(sliding_window_view(np.tile(stretches, 2), size)[:size], axis=1)
    ways: Floats = onwards[starts, ends - starts - 1]
    return ways


def without_noise(total: float) -> float:
    """Undo the last-digit noise that decimals pick up in binary: 0.30000000000000004 is 0.3."""
    short = float(f"{total:.12g}")
    return short if abs(short - total) <= 8 * math.ulp(total) else total


def _numbers(values: ArrayLike, what: str) -> Floats:
    try:
        given = np.asarray(values)
        if given.dtype.kind in "biufO":
            return np.array(given, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{what} must be real numbers, in rows of equal length")


def _frozen(values: Floats) -> Floats:
    """A copy on immutable memory, so that not even `setflags` can make it writable."""
    return np.frombuffer(values.tobytes(), dtype=np.float64).reshape(values.shape)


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


def _check_range(values: Floats, what: str, *, zero_allowed: bool) -> None:
    good = (values >= SMALLEST_NUMBER) & (values <= LARGEST_NUMBER)
    if zero_allowed:
        good |= values == 0
    if not good.all():
        place = np.unravel_index(good.argmin(), good.shape)
        value = float(values[place])
        indices = "".join(f"[{index}]" for index in place)
        fault = number_fault(value, zero_allowed=zero_allowed)
        raise InputError(f"{what}{indices} is {value:g}: {fault}")


def _checked_lengths(lengths: ArrayLike) -> Floats:
    values = _numbers(lengths, "lengths")
    if values.ndim != 1 or not len(values):
        raise InputError("lengths must be a flat list with at least one machine")
    if len(values) > MAX_MACHINES:
        raise InputError(f"{len(values):,} machines are more than the limit of {MAX_MACHINES:,}")
    _check_range(values, "lengths", zero_allowed=False)
    return _frozen(values)


def _checked_flows(flows: ArrayLike, size: int) -> Floats:
    values = _numbers(flows, "flows")
    if values.shape != (size, size):
        raise InputError(f"flows must be {size} x {size} like the lengths, not {values.shape}")
    np.fill_diagonal(values, 0.0)
    _check_range(values, "flows", zero_allowed=True)
    return _frozen(values)


def _checked_rules(rules: Iterable[Rule], size: int, loop_length: float) -> tuple[Rule, ...]:
    if not isinstance(rules, Iterable):
        raise InputError("rules must be a list of Rule objects")
    checked = tuple(rules)
    has_origin = False
    for index, rule in enumerate(checked):
        if not isinstance(rule, Rule):
            raise InputError(f"rules[{index}] is not a Rule")
        if rule.kind == "origin" and has_origin:
            raise InputError(f"rules[{index}]: a loop has one origin, and it is already named")
        if rule.follows_baseline:
            raise InputError(f"rules[{index}]: '{rule.kind}' needs a value, with no baseline")
        has_origin |= rule.kind == "origin"
        try:
            rule.check_fits(size, loop_length)
        except InputError as error:
            raise InputError(f"rules[{index}]: {error}") from None
    return checked
