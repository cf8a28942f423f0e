"""An imported plant joins an open project, or gives it new flows. Machines are matched by name."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.joining import followed, spread
from dcflp_gui.files.limits import check_machine_count
from dcflp_gui.files.tables.kinds.machine_list import DETAILS
from dcflp_gui.files.tables.names import key_of, suggestion
from dcflp_gui.project.demands import distinct_names
from dcflp_gui.project.parts import Machine
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import digits_text, names_text
from solvers.arrays import Floats


def names_match(names: Sequence[str], project: Project) -> bool:
    """Whether most of these machines are the project's, so that the figures are about its plant."""
    own = set(map(key_of, project.names))
    return 2 * sum(key_of(name) in own for name in names) > len(names)


def added(project: Project, plant: Project, feedback: Feedback, *, lengths_given: bool) -> Project:
    """The project with the plant's machines, flows and routings beside its own."""
    if plant.demands:
        return with_demands_of(project, plant, "", feedback, lengths_given=lengths_given)
    if plant.flows.any():
        _tell_which_demand(project, feedback)
    grown, targets = _with_machines(project, plant.machines, lengths_given, feedback)
    size = len(grown.machines)
    if both := int(np.count_nonzero(spread(plant.flows, targets, size) * _held(grown).flows)):
        feedback.warn(
            f"{_counted(both, 'flow')} of the import {'is' if both == 1 else 'are'} added to what "
            "the project has between the same machines. If these are new figures, choose "
            "“Replace the flows”."
        )
    direct = spread(plant.direct_flows, targets, size) + grown.direct_flows
    routings = grown.routings + followed(plant.routings, targets)
    return replace(grown, direct_flows=direct, routings=routings)


def with_flows_of(
    project: Project,
    plant: Project,
    feedback: Feedback,
    *,
    lengths_given: bool,
    takes_details: bool,
) -> Project:
    """The project with the plant's flows and routings in place of its own, and all else kept.

    Machines that it has already take the plant's lengths and details only if it `takes_details`.
    """
    machines = list(plant.machines)
    if not takes_details:
        own = {key_of(machine.name): machine for machine in project.machines}
        machines = [own.get(key_of(machine.name), machine) for machine in machines]
    pairs = zip(machines, plant.machines, strict=True)
    if kept := [old.name for old, new in pairs if lengths_given and old.length != new.length]:
        feedback.warn(
            f"The import has other lengths for {names_text(kept)}, and the project's are kept. To "
            "take them too, give the file with --machines as well."
        )
    grown, targets = _with_machines(project, machines, lengths_given, feedback)
    if plant.demands:
        renewed = grown.with_demands([each.renumbered(targets) for each in plant.named_demands])
        feedback.change = _change_text(grown.flows, renewed.flows)
        return renewed
    _tell_which_demand(project, feedback)
    direct = spread(plant.direct_flows, targets, len(grown.machines))
    renewed = replace(grown, direct_flows=direct, routings=followed(plant.routings, targets))
    feedback.change = _change_text(_held(grown).flows, _held(renewed).flows)
    return renewed


def with_demands_of(
    project: Project, plant: Project, name: str, feedback: Feedback, *, lengths_given: bool
) -> Project:
    """The project with the plant's demands after its own. If the plant has one, it gets `name`."""
    own = {key_of(machine.name): machine for machine in project.machines}
    machines = [own.get(key_of(machine.name), machine) for machine in plant.machines]
    pairs = zip(machines, plant.machines, strict=True)
    if kept := [old.name for old, new in pairs if lengths_given and old.length != new.length]:
        feedback.warn(
            f"The demands share their machines, so the other lengths of {names_text(kept)} in "
            f"{name or 'the import'} are not used."
        )
    grown, targets = _with_machines(project, machines, lengths_given, feedback)
    taken = [each.name for each in grown.named_demands]
    names = distinct_names(plant.demands.names or [name], taken)
    further = [
        replace(demand.renumbered(targets), name=each)
        for demand, each in zip(plant.named_demands, names, strict=True)
    ]
    return grown.with_demands([*grown.named_demands, *further])


def _held(project: Project) -> Project:
    return project.for_demand(project.demands.held)


def _tell_which_demand(project: Project, feedback: Feedback) -> None:
    if project.demands:
        name = project.demands.names[project.demands.held]
        feedback.warn(f"The flows go into the demand {name}. The other demands stay as they are.")


def _change_text(old: Floats, new: Floats) -> str:
    counts = {
        "changed": (old != new) & (old > 0) & (new > 0),
        "new": (old == 0) & (new > 0),
        "gone": (old > 0) & (new == 0),
    }
    said = [f"{digits_text(int(each.sum()))} {how}" for how, each in counts.items() if each.any()]
    totals = f"{old.sum():,.10g} trips in all become {new.sum():,.10g}"
    change = f"Flows: {', '.join(said)}; {totals}." if said else "The flows are the same as before."
    return f"{change} Machines, rules, layouts and the baseline are kept."


def _counted(count: int, noun: str) -> str:
    return f"{digits_text(count)} {noun}{'s' * (count != 1)}"


def _with_machines(
    project: Project, imported: Sequence[Machine], lengths_given: bool, feedback: Feedback
) -> tuple[Project, list[int]]:
    """The project with these machines too, and the index of each of them in it."""
    indices = {key_of(name): index for index, name in enumerate(project.names)}
    machines, targets = list(project.machines), []
    for machine in imported:
        index = indices.setdefault(key_of(machine.name), len(machines))
        targets.append(index)
        if index == len(machines):
            machines.append(machine)
        else:
            machines[index] = _updated(machines[index], machine, lengths_given)
    check_machine_count(len(machines), "With those of the project")
    _account_for(project, machines, lengths_given, feedback)
    size = len(project.machines)
    new = tuple(range(size, len(machines)))
    grown = replace(
        project,
        machines=tuple(machines),
        direct_flows=spread(project.direct_flows, range(size), len(machines)),
        **project.renumbered_layouts([*range(size), *[-1] * len(new)], lambda order: order + new),
    )
    return grown, targets


def _updated(old: Machine, new: Machine, lengths_given: bool) -> Machine:
    details = {role: value for role in DETAILS if (value := getattr(new, role)) not in (None, "")}
    return replace(old, length=new.length if lengths_given else old.length, **details)


def _account_for(
    project: Project, machines: Sequence[Machine], lengths_given: bool, feedback: Feedback
) -> None:
    names = [machine.name for machine in machines[len(project.machines) :]]
    hint = suggestion(names[0], project.names) if len(names) == 1 else ""
    if names and lengths_given:
        feedback.note(f"New in the project: {names_text(names)}.{hint}")
    elif names:
        feedback.warn(
            f"New in the project, each of length 1: {names_text(names)}. Give the lengths with "
            f"--machines.{hint}"
        )
    pairs = zip(project.machines, machines, strict=False)
    if resized := [old.name for old, new in pairs if old.length != new.length]:
        feedback.note(f"The import changes the length of {names_text(resized)}.")
