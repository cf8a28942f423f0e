"""Checks of a reading before it is accepted: its machines, and where the list has them stand."""

import re

from dcflp_gui.files.feedback import Feedback, suggestion
from dcflp_gui.importing.containers.sheet import quoted
from dcflp_gui.importing.tables.kinds.machine_list import MachineList
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.numbers import is_number
from dcflp_gui.importing.tables.table import Flows, Table
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import layout_phrase, names_text, rule_text
from solvers import InputError
from solvers.model.placements import FreeTrack, Stations


def check_reading(table: Table, flows: Flows, listed: MachineList | None) -> None:
    """Ask about a list of flows whose machines suggest that a wrong column was read."""
    roles = [role for role in ("from", "to", "machine", "step", "route") if role in table.roles]
    if not roles:
        return
    routings = [*flows.routings, *(each for demand in flows.demands for each in demand.routings)]
    keys = {key_of(machine.name) for machine in listed.machines} if listed else set()
    unlisted = [name for name in flows.names if is_number(name) and key_of(name) not in keys]
    measures = [name for name in unlisted if re.fullmatch(r"\d*[.,]\d+", name)]
    if len(measures) < 3 or 2 * len(measures) <= len(flows.names):
        measures = unlisted if routings and sorted(flows.names) == ["0", "1"] else []
    is_open = table.kind.has_products and table.chosen.isdisjoint(roles)
    answers = {"another column holds the machines": table.role_flag(roles[0])}
    if len(flows.names) == 1:
        doubt = f"the only machine is {quoted(flows.names[0])}, and nothing moves"
    elif routings and all(len(set(each.steps)) < 2 for each in routings):
        doubt = "no product or case visits more than one machine"
        answers["a cell holds several steps"] = "the sign > between them"
    elif listed is None and measures:
        doubt = f"the machines are called {names_text(measures, 3)}, which look like figures"
        answers["these are their names"] = "a list of them with --machines"
    elif listed and is_open and flows.numbered and unlisted == flows.names:
        doubt = f"the machines are numbered 1 to {len(unlisted)}, as none in {listed.place} is"
        answers["these are places in that list"] = table.role_flag(roles[0], *table.roles[roles[0]])
    else:
        return
    named = names_text(list(map(table.column_name, table.columns_of(*roles))), 4)
    raise table.question(f"by column {named}, {doubt}", answers)


def check_baseline(project: Project, list_place: str | None, feedback: Feedback) -> None:
    """`list_place` is that of the machine list, if one has just been read.

    Such a list is refused if no plant can stand as it says. Any other baseline serves as it is.
    """
    if not project.machines or project.placement.lack_of_room():
        return
    if fault := _fault_of_list(project):
        if list_place is not None:
            raise InputError(f"{list_place}: {fault}")
        if project.baseline is None:
            feedback.warn(f"In the project's machine list, {fault}")
    if (named := project.named_baseline) is None:
        return
    today, layout = project.today, project.layout_of(named)
    names, unit = project.names, project.settings.length_unit
    faults = [misfit.text for misfit in today.evaluate(layout).misfits]
    faults += [
        f"it breaks “{rule_text(today.rules[index].rule, names, unit)}”"
        for index in today.broken_rules(layout)
    ]
    if faults:
        feedback.warn(
            f"The baseline is {layout_phrase(named.name)}, in which {names_text(faults, 3)}. "
            "Savings are still measured against it."
        )


def _fault_of_list(project: Project) -> str | None:
    placement, track = project.placement, project.track
    for machine in project.machines:
        station, position = machine.station, machine.position or 0.0
        if isinstance(placement, Stations) and station and not track.station_named(station):
            known = list(map(track.track.station_name, range(placement.place_count)))
            return (
                f"{machine.name} stands on {quoted(station)}, and there is no such station. The "
                f"stations are {names_text(known)}.{suggestion(station, known)}"
            )
        if isinstance(placement, FreeTrack) and position > placement.length + placement.slack:
            return (
                f"the position of {machine.name} is {position:g}, and the {placement.kind.noun} "
                f"is only {placement.length:g} long."
            )
    given = project.listed.positions
    for misfit in project.evaluate(project.layout_of(project.listed)).misfits if given else ():
        if misfit.is_clash and given and None not in (given[each] for each in misfit.machines):
            return f"{misfit.text}."
    return None
