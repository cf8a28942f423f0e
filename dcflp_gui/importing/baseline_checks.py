"""What is wrong with where the machine list, or the baseline, has the machines stand."""

from dcflp_gui.files.feedback import Feedback, suggestion
from dcflp_gui.importing.containers.sheet import quoted
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import layout_phrase, names_text, rule_text
from solvers import InputError
from solvers.model.placements import FreeTrack, Stations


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
