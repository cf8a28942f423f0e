"""The options for the vehicles' speed, handling times and working hours."""

from dataclasses import dataclass, replace
from typing import Annotated, ClassVar

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.flags import HelpSection, Option, flag_of
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import number_text
from dcflp_gui.project.working_hours import period_hours
from solvers import InputError, Vehicles
from solvers.model.numbers import checked_number

# Each option's field of `Vehicles`, and what it is for a project with no vehicles; None if needed.
_FIELDS = {
    "speed": ("speed", None),
    "pick_up": ("pick_up_seconds", 0.0),
    "set_down": ("set_down_seconds", 0.0),
    "period_hours": ("period_hours", None),
    "availability": ("availability", 1.0),
}


@dataclass(frozen=True)
class VehicleOptions:
    """What is not given stays as the project has it."""

    section: ClassVar = HelpSection.VEHICLES

    speed: Annotated[float | None, Option("Of vehicles, in length units a second.", "V")] = None
    pick_up: Annotated[float | None, Option("Seconds to pick a load up.", "S")] = None
    set_down: Annotated[float | None, Option("Seconds to set a load down.", "S")] = None
    period_hours: Annotated[
        float | None,
        Option(
            "Working hours that the flows are for.  [default: the hours of the project's period]",
            "H",
        ),
    ] = None
    availability: Annotated[
        float | None, Option("The share of those in which vehicles run, such as 0.85.", "A")
    ] = None

    def applied_to(self, project: Project, feedback: Feedback, options: ImportOptions) -> Project:
        given = {
            field: checked_number(flag_of(name), value, zero_allowed=default == 0)
            for name, (field, default) in _FIELDS.items()
            if (value := getattr(self, name)) is not None
        }
        if not given:
            return project
        if (share := given.get("availability", 1.0)) > 1:
            raise InputError(f"--availability is {share:g}: it is a share up to 1, such as 0.85")
        if project.vehicles is not None:
            return replace(project, vehicles=replace(project.vehicles, **given))
        period = project.settings.period
        if self.speed is not None and self.period_hours is None and (hours := period_hours(period)):
            given["period_hours"] = hours.usual
            feedback.note(
                f"With no --period-hours, the period “{period}” is taken to have "
                f"{number_text(hours.usual)} working hours, as with one shift a day."
            )
        left_out = {name: row for name, row in _FIELDS.items() if row[0] not in given}
        if needed := [flag_of(name) for name, (_, default) in left_out.items() if default is None]:
            raise InputError(
                f"the vehicles' settings are not complete: give {' and '.join(needed)}"
            )
        if timeless := [flag_of(name) for name, (_, default) in left_out.items() if default == 0]:
            feedback.note(f"With no {' or '.join(timeless)}, that is taken to need no time.")
        defaults = {field: default or 0.0 for field, default in left_out.values()}
        return replace(project, vehicles=Vehicles(**defaults, **given))
