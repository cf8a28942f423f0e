"""The options for the goal, its limits, the prices, the baseline, the vehicles and the report."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Annotated, Any, ClassVar

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.flags import HelpSection, Option, flag_of
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.project.goal_settings import GOAL_NAMES
from dcflp_gui.project.orders import read_layout
from dcflp_gui.project.parts import unique_name
from dcflp_gui.project.project import Project
from dcflp_gui.project.report_settings import ALL, DEFAULT, SECTIONS
from dcflp_gui.project.units import period_hours
from dcflp_gui.project.wording import number_text
from solvers import InputError, Vehicles
from solvers.model.numbers import checked_number

NO_LIMIT = "none"

# The field of `Vehicles` that each option sets.
_FIELDS = {
    "speed": "speed",
    "pick_up": "pick_up_seconds",
    "set_down": "set_down_seconds",
    "period_hours": "period_hours",
    "availability": "availability",
}
_HANDLING_TIMES = ("pick_up", "set_down")


@dataclass(frozen=True)
class GoalOptions:
    """A limit is a number, or ``none`` to lift the limit that the project has."""

    section: ClassVar = HelpSection.GOAL

    goal: Annotated[
        str | None, Option("What to make least.  [default: auto]", "|".join(GOAL_NAMES))
    ] = None
    max_peak: Annotated[
        float | str | None, Option("The largest load on any stretch.", "P|none")
    ] = None
    max_moves: Annotated[
        int | str | None,
        Option("The most machines that may leave their baseline position.", "K|none"),
    ] = None
    price: Annotated[float | None, Option("Money for one unit of loaded travel.", "P")] = None
    horizon: Annotated[
        float | None, Option("The periods of the flows in which moves must pay back.", "H")
    ] = None
    move_cost: Annotated[
        float | None, Option("Of moving a machine with no Move cost in the machine list.", "C")
    ] = None
    driven_price: Annotated[
        float | None, Option("Money for one unit of driven travel, loaded or empty.", "P")
    ] = None
    vehicle_price: Annotated[float | None, Option("Money for one vehicle a period.", "P")] = None
    build_cost: Annotated[
        float | None, Option("Of building another track than the baseline's.", "C")
    ] = None

    def applied_to(self, project: Project, feedback: Feedback, options: ImportOptions) -> Project:
        given = {
            "name" if field.name == "goal" else field.name: _checked(field.name, value)
            for field in fields(self)
            if (value := getattr(self, field.name)) is not None
        }
        if not given:
            return project
        settings = replace(project.settings, price=given.pop("price", project.settings.price))
        project = replace(project, settings=settings, goal=replace(project.goal, **given))
        if given.keys() & {"name", "max_moves"} and project.goal_lack:
            raise project.goal_lack.refusal
        if "vehicle_price" in given and project.vehicles is None:
            raise InputError(
                "--vehicle-price needs the number of vehicles: give --speed and --period-hours"
            )
        return project


def _checked(name: str, value: Any) -> Any:
    flag, is_limit = flag_of(name), name.startswith("max_")
    if name == "goal":
        return value
    if is_limit and isinstance(value, str):
        if value.strip().lower() == NO_LIMIT:
            return None
        try:
            value = float(value)
        except ValueError:
            raise InputError(f"{flag} is '{value}': give a number, or {NO_LIMIT}") from None
    number = checked_number(flag, value, zero_allowed=name != "horizon")
    if name != "max_moves":
        return number
    if not number.is_integer():
        raise InputError(f"{flag} is {number:g}: it must be a whole number")
    return int(number)


@dataclass(frozen=True)
class BaselineOptions:
    """The given order is kept as a layout of the project, which becomes its baseline."""

    section: ClassVar = HelpSection.GOAL

    baseline: Annotated[
        str | Sequence[str] | None,
        Option("The layout that savings and moves are measured against.", "A,B,C|none"),
    ] = None

    def applied_to(self, project: Project, feedback: Feedback, options: ImportOptions) -> Project:
        if self.baseline is None:
            return project
        if self.baseline == "none" and project.names != ["none"]:
            return replace(project, baseline=None, has_machine_list=False)
        name = unique_name("Baseline", [layout.name for layout in project.layouts])
        _, layout = read_layout(self.baseline, project, "--baseline")
        return replace(
            project, layouts=(*project.layouts, project.named(name, layout)), baseline=name
        )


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
            field: checked_number(flag_of(name), value, zero_allowed=name in _HANDLING_TIMES)
            for name, field in _FIELDS.items()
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
        if needed := [flag_of(name) for name in ("speed", "period_hours") if name not in given]:
            raise InputError(
                f"the vehicles' settings are not complete: give {' and '.join(needed)}"
            )
        if timeless := [flag_of(name) for name in _HANDLING_TIMES if getattr(self, name) is None]:
            feedback.note(f"With no {' or '.join(timeless)}, that is taken to need no time.")
        defaults = {"pick_up_seconds": 0.0, "set_down_seconds": 0.0, "availability": 1.0}
        return replace(project, vehicles=Vehicles(**defaults | given))


@dataclass(frozen=True)
class ReportOptions:
    """What is not given stays as the project has it."""

    section: ClassVar = HelpSection.REPORT

    author: Annotated[str | None, Option("Who has prepared the report.", "NAME")] = None
    comment: Annotated[str | None, Option("A text for its first page.", "TEXT")] = None
    sections: Annotated[
        str | Sequence[str] | None,
        Option(
            f"What follows that page: any of {', '.join((DEFAULT, ALL, *SECTIONS))}.", "A,B|none"
        ),
    ] = None

    def applied_to(self, project: Project, feedback: Feedback, options: ImportOptions) -> Project:
        texts = {"author": self.author, "comment": self.comment}
        given: dict[str, Any] = {key: str(text) for key, text in texts.items() if text is not None}
        if self.sections is not None:
            names = self.sections.split(",") if isinstance(self.sections, str) else self.sections
            names = [str(name).strip().lower() for name in names]
            given["sections"] = () if names == ["none"] else tuple(names)
        return replace(project, report=replace(project.report, **given))
