"""What the user has entered for the report: its author, a comment, and the choice of sections."""

from dataclasses import dataclass

from solvers import InputError

SECTIONS = (
    *("layout", "moves", "places", "cells", "work-centres", "vehicles", "simulation", "demands"),
    *("uncertainty", "plan", "rules", "rule-costs", "trade-offs", "loads", "flows", "tracks"),
    *("method", "data"),
)
# These stand for several sections: those that the decision needs, and every one.
DEFAULT, ALL = "default", "all"


@dataclass(frozen=True)
class ReportSettings:
    """`sections` holds names from `SECTIONS`, `DEFAULT` or `ALL`. A `comment` may have lines."""

    author: str = ""
    comment: str = ""
    sections: tuple[str, ...] = (DEFAULT,)

    def __post_init__(self) -> None:
        known = (DEFAULT, ALL, *SECTIONS)
        for name in self.sections:
            if name not in known:
                raise InputError(
                    f"the report has no section '{name}': choose from {', '.join(known)}"
                )
