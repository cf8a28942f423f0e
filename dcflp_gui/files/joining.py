"""Flows and a machine list become a plant."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dcflp_gui.files.containers.sheet import quoted
from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.tables.kinds.machine_list import MachineList
from dcflp_gui.files.tables.names import is_spreadsheet_error, key_of, lookalikes, suggestion
from dcflp_gui.files.tables.table import Flows
from dcflp_gui.project.parts import Machine, Routing
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import names_text
from solvers import InputError
from solvers.model.numbers import Floats


def plant_of(flows: Flows, listed: MachineList | None, feedback: Feedback) -> Project:
    """The project with the listed machines, or else with those that the flows name."""
    if listed is None:
        _judge_unlisted_names(flows, feedback)
        machines = tuple(map(Machine, flows.names, flows.lengths or [1.0] * len(flows.names)))
        plant = Project(
            machines, flows.direct, flows.routings, has_machine_list=bool(flows.lengths)
        )
        return plant.with_demands(flows.demands) if flows.demands else plant
    targets = _places_in_list(flows, listed, feedback)
    machines = listed.machines
    if flows.lengths and not listed.has_lengths:
        lengths = dict(zip(targets, flows.lengths, strict=True))
        machines = tuple(
            replace(machine, length=lengths.get(index, machine.length))
            for index, machine in enumerate(machines)
        )
    direct = spread(flows.direct, targets, len(machines))
    plant = Project(machines, direct, followed(flows.routings, targets))
    demands = [demand.renumbered(targets) for demand in flows.demands]
    return plant.with_demands(demands) if demands else plant


def _judge_unlisted_names(flows: Flows, feedback: Feedback) -> None:
    """With no list to check them against, a slip in a name would quietly make a new machine."""
    for name, place in zip(flows.names, flows.places, strict=True):
        if is_spreadsheet_error(name):
            raise InputError(f"{place}: {quoted(name)} stands where a machine's name should")
    if pairs := [f"{quoted(one)} / {quoted(other)}" for one, other in lookalikes(flows.names)]:
        feedback.assume(
            f"Names that look alike are taken for different machines: {names_text(pairs)}.",
            f"These names look alike, and are taken for two machines: {names_text(pairs)}. "
            "If they are one, spell them alike.",
        )


def _places_in_list(flows: Flows, listed: MachineList, feedback: Feedback) -> list[int]:
    names = [machine.name for machine in listed.machines]
    indices = {key_of(name): index for index, name in enumerate(names)}
    for spelling in () if flows.nameless else (flows.names, flows.other_names):
        if spelling is not None and all(key_of(name) in indices for name in spelling):
            return [indices[key_of(name)] for name in spelling]
    if flows.nameless or (flows.numbered and not any(name in indices for name in flows.names)):
        if len(names) != len(flows.names):
            raise InputError(
                f"{flows.places[0]}: the flows are between {len(flows.names):,} machines without "
                f"names, but the machine list ({listed.place}) has {len(names):,}"
            )
        feedback.note("The flows have no names: their rows and columns follow the machine list.")
        return list(range(len(names)))
    unknown = [index for index, name in enumerate(flows.names) if key_of(name) not in indices]
    name = flows.names[unknown[0]]
    others = names_text([quoted(flows.names[index]) for index in unknown[1:]])
    raise InputError(
        f"{flows.places[unknown[0]]}: {quoted(name)} is not in the machine list ({listed.place})."
        + suggestion(name, names)
        + (f" Also missing: {others}." if others else "")
    )


def spread(flows: Floats, targets: Sequence[int], size: int) -> Floats:
    """The flows among `size` machines, of which `targets` are theirs."""
    matrix = np.zeros((size, size))
    places = np.array(targets, dtype=np.int64)
    matrix[np.ix_(places, places)] = flows
    return matrix


def followed(routings: Sequence[Routing], targets: Sequence[int]) -> tuple[Routing, ...]:
    """The routings, with their machines at the indices `targets`."""
    return tuple(
        replace(routing, steps=tuple(map(targets.__getitem__, routing.steps)))
        for routing in routings
    )
