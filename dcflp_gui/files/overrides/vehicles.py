"""--speed, --pick-up, --set-down, --period-hours and --availability."""

from dataclasses import dataclass, replace

from dcflp_gui.files.feedback import Feedback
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
    """`availability` is a share, up to 1."""

    speed: float | None = None
    pick_up: float | None = None
    set_down: float | None = None
    period_hours: float | None = None
    availability: float | None = None

    def applied_to(self, project: Project, feedback: Feedback, options: ImportOptions) -> Project:
        given = {
            field: checked_number(_flag(name), value, zero_allowed=default == 0)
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
        if needed := [_flag(name) for name, (_, default) in left_out.items() if default is None]:
            raise InputError(
                f"the vehicles' settings are not complete: give {' and '.join(needed)}"
            )
        if timeless := [_flag(name) for name, (_, default) in left_out.items() if default == 0]:
            feedback.note(f"With no {' or '.join(timeless)}, that is taken to need no time.")
        defaults = {field: default or 0.0 for field, default in left_out.values()}
        return replace(project, vehicles=Vehicles(**defaults, **given))


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
