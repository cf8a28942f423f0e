"""Flows and a machine list become a plant, and an imported plant joins an open one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dcflp_gui.files.containers.sheet import quoted
from dcflp_gui.files.limits import check_machine_count
from dcflp_gui.files.reading import Reading
from dcflp_gui.files.tables.machine_list import MachineList
from dcflp_gui.files.tables.roster import is_spreadsheet_error, key_of, lookalikes, suggestion
from dcflp_gui.files.tables.table import Flows
from dcflp_gui.project.parts import Machine, Routing
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import names_text
from solvers import InputError
from solvers.arrays import Floats


def plant_of(flows: Flows, listed: MachineList | None, reading: Reading) -> Project:
    if listed is None:
        _judge_unlisted_names(flows, reading)
        machines = tuple(map(Machine, flows.names, flows.lengths or [1.0] * len(flows.names)))
        return Project(machines, flows.direct, flows.routings, has_machine_list=bool(flows.lengths))
    targets = _places_in_list(flows, listed, reading)
    machines = listed.machines
    if flows.lengths and not listed.has_lengths:
        lengths = dict(zip(targets, flows.lengths, strict=True))
        machines = tuple(
            replace(machine, length=lengths.get(index, machine.length))
            for index, machine in enumerate(machines)
        )
    direct = _spread(flows.direct, targets, len(machines))
    return Project(machines, direct, _followed(flows.routings, targets))


def _judge_unlisted_names(flows: Flows, reading: Reading) -> None:
    """With no list to check them against, a slip in a name would quietly make a new machine."""
    for name, place in zip(flows.names, flows.places, strict=True):
        if is_spreadsheet_error(name):
            raise InputError(f"{place}: {quoted(name)} stands where a machine's name should")
    if pairs := [f"{quoted(one)} / {quoted(other)}" for one, other in lookalikes(flows.names)]:
        reading.say(f"These names look alike, and are taken for two machines: {names_text(pairs)}.")


def _places_in_list(flows: Flows, listed: MachineList, reading: Reading) -> list[int]:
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
        reading.say("The flows have no names: their rows and columns follow the machine list.")
        return list(range(len(names)))
    unknown = [index for index, name in enumerate(flows.names) if key_of(name) not in indices]
    name = flows.names[unknown[0]]
    others = names_text([quoted(flows.names[index]) for index in unknown[1:]])
    raise InputError(
        f"{flows.places[unknown[0]]}: {quoted(name)} is not in the machine list ({listed.place})."
        + suggestion(name, names)
        + (f" Also missing: {others}." if others else "")
    )


def added(project: Project, plant: Project, *, lengths_given: bool, reading: Reading) -> Project:
    """The project with the plant's machines, flows and routings. Names are matched."""
    indices = {key_of(name): index for index, name in enumerate(project.names)}
    machines = list(project.machines)
    targets, resized = [], []
    for machine in plant.machines:
        index = indices.setdefault(key_of(machine.name), len(machines))
        targets.append(index)
        if index == len(machines):
            machines.append(machine)
            continue
        old = machines[index]
        machines[index] = Machine(
            old.name,
            machine.length if lengths_given else old.length,
            machine.group or old.group,
            machine.colour or old.colour,
            machine.note or old.note,
        )
        if machines[index].length != old.length:
            resized.append(old.name)
    check_machine_count(len(machines), "With those of the project")
    size = len(project.machines)
    new = tuple(range(size, len(machines)))
    if new:
        length = "" if lengths_given else ", each of length 1"
        names = [machines[index].name for index in new]
        hint = suggestion(names[0], project.names) if len(new) == 1 else ""
        reading.say(f"New in the project{length}: {names_text(names)}.{hint}")
    if resized:
        reading.say(f"The import changes the length of {names_text(resized)}.")
    direct = _spread(plant.direct_flows, targets, len(machines))
    direct[:size, :size] += project.direct_flows
    return replace(
        project,
        machines=tuple(machines),
        direct_flows=direct,
        routings=project.routings + _followed(plant.routings, targets),
        order=project.order + new,
        layouts=tuple(replace(layout, order=layout.order + new) for layout in project.layouts),
    )


def _spread(flows: Floats, targets: Sequence[int], size: int) -> Floats:
    spread = np.zeros((size, size))
    places = np.array(targets, dtype=np.int64)
    spread[np.ix_(places, places)] = flows
    return spread


def _followed(routings: Sequence[Routing], targets: Sequence[int]) -> tuple[Routing, ...]:
    return tuple(
        replace(routing, steps=tuple(map(targets.__getitem__, routing.steps)))
        for routing in routings
    )
