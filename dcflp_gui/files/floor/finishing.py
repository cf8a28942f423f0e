"""The part of the floor's flags that has to wait for the track and the rules."""

from dcflp_gui.files.options import ImportOptions
from dcflp_gui.project.floor import changes
from dcflp_gui.project.project import Project
from solvers import InputError


def finished_floor(project: Project, options: ImportOptions) -> Project:
    """The project, once its track is checked against its path."""
    file = options.given("floor")
    try:
        if file or options.given("track_kind") or options.given("track_length"):
            changes.check_on_floor(project, "Close it, or use --track-kind row")
        if file:
            changes.check_room(project)
    except InputError as error:
        raise InputError(f"{file}: {error}" if file else str(error)) from None
    return project
