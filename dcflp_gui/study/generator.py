"""Seeded instances of our own.

All draws come from `RandomState`, whose stream NumPy keeps fixed. A kind, a size and a seed thus
name an instance for good: a new way of drawing must become a new kind.
"""

import numbers
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import RandomState

from dcflp_gui.files.options import LARGEST_VARIANT_SEED
from dcflp_gui.importing.instance_formats import directed
from dcflp_gui.project.parts import Machine, Routing, Settings
from dcflp_gui.project.project import Project
from solvers import InputError
from solvers.model.numbers import Floats
from solvers.model.problem import MAX_MACHINES

# A loop of two has only one layout.
MIN_MACHINES = 3
# As in the published single-row instances: small whole numbers, and many pairs without a flow.
LONGEST_MACHINE = 10
LARGEST_FLOW = 10
DENSITY = 0.5
# In the order in which most products pass them.
PROCESSES = ("Saw", "Lathe", "Mill", "Drill", "Furnace", "Grinder", "Washer", "Assembly", "Test")
FEWEST_STEPS, MOST_STEPS = 3, 8
# How far a product's sequence strays from the usual one, in processes. With none, the usual
# sequence would be an optimal layout.
SEQUENCE_SPREAD = 2.0
LOAD_SIZES = (10, 20, 25, 50)
MOST_LOADS = 60


def _plant(size: int, draws: RandomState) -> Project:
    """A plant whose products go from Receiving to Shipping, with one for each machine."""
    processes = draws.randint(len(PROCESSES), size=size - 2)
    lengths = draws.randint(3, 2 * LONGEST_MACHINE + 1, size=size - 2) / 2
    machines = [Machine("Receiving", 4.0, "Stores")]
    for number, (process, length) in enumerate(zip(processes, lengths, strict=True), start=1):
        machines.append(
            Machine(f"{PROCESSES[process]}-{number}", float(length), PROCESSES[process])
        )
    machines.append(Machine("Shipping", 4.0, "Stores"))
    routings = []
    for own in range(size - 2):
        others = draws.randint(size - 2, size=draws.randint(FEWEST_STEPS, MOST_STEPS + 1) - 1)
        visited = np.unique([own, *others])
        turns = processes[visited] + draws.normal(0, SEQUENCE_SPREAD, len(visited))
        steps = (0, *(visited[np.argsort(turns)] + 1).tolist(), size - 1)
        load_size = float(LOAD_SIZES[draws.randint(len(LOAD_SIZES))])
        quantity = load_size * int(draws.randint(1, MOST_LOADS + 1))
        routings.append(Routing(f"Product {own + 1}", quantity, load_size, steps))
    return Project(tuple(machines), np.zeros((size, size)), tuple(routings))


def _one_way(size: int, draws: RandomState) -> Project:
    return _numbered(_lengths(size, draws), _pair_flows(size, draws, "one-way"))


def _random(size: int, draws: RandomState) -> Project:
    return _numbered(_lengths(size, draws), _pair_flows(size, draws, "random"))


def _equal_lengths(size: int, draws: RandomState) -> Project:
    return _numbered(np.ones(size), _pair_flows(size, draws, "random"))


def _balanced(size: int, draws: RandomState) -> Project:
    """A sum of round trips, the first of which visits every machine."""
    flows = np.zeros((size, size))
    for stops in (size, *draws.randint(FEWEST_STEPS, MOST_STEPS + 1, size=2 * size)):
        tour = draws.permutation(size)[:stops]
        flows[tour, np.roll(tour, -1)] += draws.randint(1, LARGEST_FLOW + 1)
    return _numbered(_lengths(size, draws), flows)


def _lengths(size: int, draws: RandomState) -> Floats:
    return draws.randint(1, LONGEST_MACHINE + 1, size=size).astype(np.float64)


def _pair_flows(size: int, draws: RandomState, variant: str) -> Floats:
    weights = draws.randint(1, LARGEST_FLOW + 1, size=(size, size)).astype(np.float64)
    # Neighbours in the list always have a flow, so that no machine is left without one.
    weights *= (draws.random_sample((size, size)) < DENSITY) | np.eye(size, k=1, dtype=bool)
    return directed(weights, variant, int(draws.randint(2**31 - 1)))


def _numbered(lengths: Floats, flows: Floats) -> Project:
    machines = (Machine(str(number), length) for number, length in enumerate(lengths.tolist(), 1))
    return Project(tuple(machines), flows)


class InstanceKind(NamedTuple):
    label: str
    summary: str
    build: Callable[[int, RandomState], Project]


KINDS = {
    "plant": InstanceKind("Plant", "Products with routings from Receiving to Shipping.", _plant),
    "one-way": InstanceKind(
        "One-way flows", "Each flow goes to a machine of higher number.", _one_way
    ),
    "random": InstanceKind("Random flows", "A coin gives each flow its direction.", _random),
    "equal-lengths": InstanceKind(
        "Equal lengths",
        "The Directed Circular Arrangement Problem.",
        _equal_lengths,
    ),
    "balanced": InstanceKind(
        "Balanced flows", "As much leaves each machine as arrives.", _balanced
    ),
}


def generate(kind: str, size: int, seed: int) -> Project:
    if not isinstance(kind, str) or kind not in KINDS:
        raise InputError(f"unknown kind {kind!r}; the kinds are {', '.join(KINDS)}")
    if not isinstance(size, numbers.Integral) or not MIN_MACHINES <= size <= MAX_MACHINES:
        raise InputError(
            f"the size is {size!r}: it must be {MIN_MACHINES} to {MAX_MACHINES:,} machines"
        )
    if not isinstance(seed, numbers.Integral) or not 0 <= seed <= LARGEST_VARIANT_SEED:
        raise InputError(f"the seed is {seed!r}: it must be 0 to {LARGEST_VARIANT_SEED}")
    project = KINDS[kind].build(int(size), RandomState(seed))
    title = f"{KINDS[kind].label}, {size} machines, seed {seed}"
    return replace(project, settings=Settings(title=title))
