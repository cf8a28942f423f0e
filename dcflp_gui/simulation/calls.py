"""The loads that call, without end. They depend on the seed, and never on layout or fleet."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from dcflp_gui.simulation.loop import Loop
from solvers.model.numbers import Floats, Longs

# The tick of a call, the station where it is made, and the station that the load is for.
Call = tuple[int, int, int]
BATCH = 1024
# Shuffling so many neighbours gives an order as mixed as chance, and keeps each flow to its share.
SHUFFLED = 128


def calls(loop: Loop, run: int) -> Iterator[Call]:
    """Those of the run with this number, at random or at even intervals."""
    for times, flows in _batches(loop, run):
        yield from _as_calls(loop, times, flows)


def first_calls(loop: Loop, run: int, size: int) -> tuple[Floats, Longs]:
    """So many of those as arrays: times in mean intervals, and indices in `demand.trips`."""
    batches = _batches(loop, run)
    times, flows = next(batches)
    while len(times) < size:
        later = next(batches)
        times, flows = np.append(times, later[0]), np.append(flows, later[1])
    return times[:size], flows[:size]


def calls_in_proportion(loop: Loop) -> Iterator[Call]:
    """Calls in which no flow is ever far from its share. Only their order has a meaning."""
    generator = np.random.default_rng(loop.settings.seed)
    for times, flows in _even(loop.demand.trips.amounts / loop.demand.total, generator):
        if not loop.settings.even_calls:
            for start in range(0, len(flows), SHUFFLED):
                generator.shuffle(flows[start : start + SHUFFLED])
        yield from _as_calls(loop, times, flows)


def _batches(loop: Loop, run: int) -> Iterator[tuple[Floats, Longs]]:
    generator = np.random.default_rng([loop.settings.seed, run])
    batches = _even if loop.settings.even_calls else _poisson
    return batches(loop.demand.trips.amounts / loop.demand.total, generator)


def _poisson(shares: Floats, generator: np.random.Generator) -> Iterator[tuple[Floats, Longs]]:
    limits, last = np.cumsum(shares)[:-1], 0.0
    while True:
        times = last + np.cumsum(generator.exponential(size=BATCH))
        last = times[-1]
        yield times, np.searchsorted(limits, generator.random(BATCH))


def _even(shares: Floats, generator: np.random.Generator) -> Iterator[tuple[Floats, Longs]]:
    """A flow makes its call number k at ``(k + phase) / share``, and its phase is random."""
    phases, span = generator.random(len(shares)), max(BATCH, len(shares) // 64)
    made = np.zeros(len(shares), dtype=np.int64)
    for end in count(span, span):
        due = np.ceil(end * shares - phases).astype(np.int64)
        flows = np.repeat(np.arange(len(shares)), due - made)
        numbers = made[flows] + np.arange(len(flows)) - np.searchsorted(flows, flows)
        times = (numbers + phases[flows]) / shares[flows]
        ranking = np.argsort(times)
        yield times[ranking], flows[ranking]
        made = due


def _as_calls(loop: Loop, times: Floats, flows: Longs) -> Iterator[Call]:
    trips, places = loop.demand.trips, loop.layout.places
    return zip(
        map(int, (times * loop.call_interval).tolist()),
        places[trips.sources[flows]].tolist(),
        places[trips.targets[flows]].tolist(),
        strict=True,
    )
