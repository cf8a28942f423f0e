"""The part of an import that puts the machines on the floor."""

from collections.abc import Sequence

from dcflp_gui.files.feedback import Feedback, suggestion
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.importing import drawn_machines
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.project.floor import advice, changes, places
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import counted, names_text, number_text
from solvers import InputError

# The list's size of a machine is worth a warning if the drawing's is off by more than this factor.
SAME_SIZE = 1.5
_OPEN_PATH = "Close it, or use --track-kind row"


def with_todays_layout(
    project: Project, layer: str, pairs: Sequence[str], feedback: Feedback
) -> Project:
    """Today's layout is on this layer. The `pairs` are values of --machine-pair."""
    changes.check_on_floor(project, _OPEN_PATH)
    project = drawn_machines.with_machine_layer(places.with_coordinates_placed(project), layer)
    project = _with_given_pairs(project, pairs)
    _tell_of_places(project, feedback)
    return project


def finished_floor(
    project: Project, options: ImportOptions, feedback: Feedback, *, has_tables: bool
) -> Project:
    """At the end of an import: machines find their places, and the path must suit the track.

    Unless the import `has_tables`, it only opens a project, whose machines are left as they are.
    """
    file, before = options.given("floor"), project
    try:
        if file or options.given("track_kind") or options.given("track_length"):
            changes.check_on_floor(project, _OPEN_PATH)
        project = places.with_coordinates_placed(project)
        if has_tables and options.given("machine_layer") is None:
            project = drawn_machines.with_names_matched(project)
        if file:
            changes.check_room(project, ". If the drawing is in another unit, give --floor-unit")
    except InputError as error:
        raise InputError(f"{file}: {error}" if file else str(error)) from None
    if project.machines != before.machines:
        _tell_of_places(project, feedback)
    if places.awaiting_a_floor(project):
        feedback.warn(
            "The machine list has X and Y, which place the machines only once the track is on a "
            "floor. Give the drawing with --floor, or open it in the window."
        )
    if file and not options.given("track_width") and (width := advice.free_width(project)):
        feedback.warn(
            "The track is taken to be 1 m wide, and today's machines leave "
            f"{number_text(width, project.settings.length_unit)} free. If all that is the aisle, "
            f"give --track-width {width:g}."
        )
    return project


def _with_given_pairs(project: Project, given: Sequence[str]) -> Project:
    """Follow --machine-pair, and refuse if a machine might still be one of the spare outlines."""
    spare = {label: each for each, label in drawn_machines.spare_outlines(project).items()}
    waiting = {project.names[each]: each for each in places.unplaced_machines(project)}
    pairs = {}
    for text in given:
        name, sign, label = text.partition("=")
        if not sign:
            raise InputError(f"--machine-pair is '{text}': write it as MACHINE=LABEL")
        machine = waiting.pop(_one_of(name, list(waiting), "only in the machine list"))
        if label.strip():
            pairs[machine] = spare.pop(_one_of(label, list(spare), "only in the drawing"))
    if waiting and spare:
        first = next(iter(waiting))
        raise InputError(
            f"only in the machine list: {names_text(list(waiting), 12)}. Only in the drawing: "
            f"{names_text(list(spare), 12)}. Say which outline is {first} with --machine-pair "
            f'"{first}=LABEL", or that none is with "{first}=".{suggestion(first, spare)}'
        )
    return drawn_machines.with_pairs(project, pairs)


def _one_of(name: str, names: list[str], where: str) -> str:
    for each in names:
        if key_of(each) == key_of(name):
            return each
    known = f" Those are {names_text(names, 12)}." if names else ""
    raise InputError(f"--machine-pair names '{name.strip()}', which is not {where}.{known}")


def _tell_of_places(project: Project, feedback: Feedback) -> None:
    owners, underlay = places.outline_owners(project), project.floor.underlay
    if underlay is not None and underlay.machine_layer:
        count = counted(len(owners), "machine")
        feedback.note(f"The layer {underlay.machine_layer} gives today's places of {count}.")
    if missing := [project.names[each] for each in places.unplaced_machines(project)]:
        feedback.warn(
            f"Only in the machine list: {names_text(missing, 12)}. Today's figures assume a free "
            "place for each."
        )
    if spare := list(drawn_machines.spare_outlines(project).values()):
        feedback.warn(f"Only in the drawing, and left as obstacles: {names_text(spare, 12)}.")
    resized = []
    for outline, index in owners.items():
        assert underlay is not None
        machine, drawn = project.machines[index], underlay.scale * max(map(abs, outline.sides))
        if not drawn / SAME_SIZE <= max(machine.length, machine.depth or 0) <= drawn * SAME_SIZE:
            resized.append(machine.name)
    if resized:
        feedback.warn(
            f"The drawing and the machine list differ much on the size of {names_text(resized)}. "
            "The list's is used. Check the drawing's unit."
        )
