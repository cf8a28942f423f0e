"""How an option is declared, once, for both the command line and Python.

An option is a field of a dataclass, annotated with an `Option`. The field gives its name, type and
default. The fields of `ImportOptions` and of the groups in `overrides` are flags wherever FILE
stands, and keywords of `dcflp_gui.load`.
"""

from collections.abc import Collection
from dataclasses import KW_ONLY, dataclass, fields
from enum import StrEnum
from typing import Any, get_args


class HelpSection(StrEnum):
    """The sections of a command's help, in their order."""

    ARGUMENTS = "Arguments"
    OPTIONS = "Options"
    SEARCH = "Search"
    PROOF = "Proof"
    PLANT = "Plant"
    TRACK = "Track"
    CELLS = "Cells"
    GOAL = "Goal, limits and prices"
    DEMANDS = "Demands"
    VEHICLES = "Vehicles"
    FLOOR = "Floor"
    REPORT = "Report"
    TABLES = "Reading tables"


@dataclass(frozen=True)
class Option:
    """What the command line needs to know of an option, besides its name, type and default.

    `metavar` stands for the value in the help; without one, the `choices` are listed there.
    `section` is needed only where it is not that of the option's class, and `spellings` only where
    the flag is not simply the name with dashes.
    """

    help: str
    metavar: str = ""
    _: KW_ONLY
    choices: Collection[str] = ()
    repeatable: bool = False
    section: HelpSection | None = None
    spellings: tuple[str, ...] = ()

    @property
    def may_name_file(self) -> bool:
        """Whether the value may be a file, which no output must then replace."""
        return "FILE" in self.metavar.split("|")


def flag_of(name: str) -> str:
    """The flag of an option: ``--track-kind`` for `track_kind`."""
    return f"--{name.replace('_', '-')}"


def as_list(given: Any) -> list[Any]:
    """The values of a repeatable option, which in Python may also be one text or None."""
    return [given] if isinstance(given, str) else list(given or ())


def declared_options(group: Any) -> dict[str, Option]:
    """The options of a dataclass, by the names of their fields."""
    return {
        field.name: option
        for field in fields(group)
        for option in get_args(field.type)
        if isinstance(option, Option)
    }
