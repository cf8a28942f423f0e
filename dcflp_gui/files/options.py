"""The options that say which files hold a plant, and how to read them."""

import operator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, ClassVar, Protocol

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.flags import HelpSection, Option, declared_options, flag_of
from dcflp_gui.project.project import Project
from solvers import InputError
from solvers.model.numbers import checked_number

TABLE_KINDS = ("chart", "moves", "routings", "log", "machines", "benchmark", "matrix-market")
DECIMAL_MARKS = ("point", "comma")
DATE_ORDERS = ("day-first", "month-first", "year-first")
HIDDEN_ROWS = ("count", "skip")
SIMILAR_PRODUCTS = ("same", "different")
# The value of --demands-by that adds all scenarios and periods together.
NO_SPLIT = "none"
VARIANTS = ("one-way", "random")
LARGEST_VARIANT_SEED = 2**32 - 1


class Override(Protocol):
    """A group of options that change the project after it is read, and before its rules are."""

    def applied_to(
        self, project: Project, feedback: Feedback, options: "ImportOptions"
    ) -> Project: ...


@dataclass(frozen=True)
class ImportOptions:
    """Which files to read and how. Whatever is None is recognised from the files themselves."""

    section: ClassVar = HelpSection.TABLES

    machines: Annotated[
        Path | None, Option("The machine list, with lengths.", "FILE", section=HelpSection.PLANT)
    ] = None
    quantities: Annotated[
        Path | None, Option("The quantity of each product.", "FILE", section=HelpSection.PLANT)
    ] = None
    flows: Annotated[
        Path | None, Option("New flows in place of a project's.", "FILE", section=HelpSection.PLANT)
    ] = None
    refresh: Annotated[
        bool, Option("Read a project's data again, as it was read.", section=HelpSection.PLANT)
    ] = False
    accept_columns: Annotated[
        bool,
        Option("With --refresh: read new columns by their headings.", section=HelpSection.PLANT),
    ] = False
    rules: Annotated[
        Path | None, Option("A table of placement rules.", "FILE", section=HelpSection.PLANT)
    ] = None
    clearance: Annotated[
        float | None, Option("The space between neighbours.", "G", section=HelpSection.PLANT)
    ] = None
    demands_by: Annotated[
        str | None,
        Option(
            "A demand for each value; or sheets, titles, columns or none.",
            "HEADING",
            section=HelpSection.DEMANDS,
        ),
    ] = None
    sheet: Annotated[str | None, Option("The sheet that holds the flows.", "NAME")] = None
    range: Annotated[str | None, Option("Their cells, such as B4:K13.", "CELLS")] = None
    table_kind: Annotated[
        str | None, Option(f"One of {', '.join(TABLE_KINDS)}.", "KIND", choices=TABLE_KINDS)
    ] = None
    columns: Annotated[
        str | None, Option("What the columns hold, such as from=A,trips=Loads.", "ROLES")
    ] = None
    pick: Annotated[
        str | None, Option("One period or version: such as Year=2026, first or last.", "CHOICE")
    ] = None
    hidden_rows: Annotated[
        str | None, Option("What to do with hidden rows and columns.", choices=HIDDEN_ROWS)
    ] = None
    similar_products: Annotated[
        str | None, Option("For product names that look alike.", choices=SIMILAR_PRODUCTS)
    ] = None
    machines_sheet: Annotated[str | None, Option("The machine list's sheet.", "NAME")] = None
    machines_range: Annotated[str | None, Option("The machine list's cells.", "CELLS")] = None
    quantities_sheet: Annotated[str | None, Option("The quantities' sheet.", "NAME")] = None
    quantities_columns: Annotated[
        str | None, Option("Their columns, such as quantity=C.", "ROLES")
    ] = None
    encoding: Annotated[str | None, Option("Of text files, such as cp1252.", "NAME")] = None
    decimal: Annotated[str | None, Option("The decimal mark.", choices=DECIMAL_MARKS)] = None
    date_order: Annotated[
        str | None,
        Option(f"Of a log's dates: {', '.join(DATE_ORDERS)}.", "ORDER", choices=DATE_ORDERS),
    ] = None
    variant: Annotated[
        str | None, Option("Gives symmetric flows a direction.", choices=VARIANTS)
    ] = None
    variant_seed: Annotated[int, Option("Seeds the random variant.", "N")] = 1
    overrides: tuple[Override, ...] = ()

    @property
    def files(self) -> list[Path]:
        """The files that are read beside the main one."""
        given = [
            getattr(group, name)
            for group in (self, *self.overrides)
            for name, option in declared_options(group).items()
            if option.may_name_file
        ]
        given += [path for _, path in self.given("demand_files") or ()]
        return [Path(str(path)) for path in given if path is not None]

    def given(self, name: str) -> Any:
        """The value of an option of the overrides; None if it is not given."""
        return next((getattr(each, name) for each in self.overrides if hasattr(each, name)), None)

    def without(self, name: str) -> "ImportOptions":
        """The same options, as if this option of the overrides were not given."""
        groups: tuple[Any, ...] = self.overrides
        kept = (replace(each, **{name: None}) if hasattr(each, name) else each for each in groups)
        return replace(self, overrides=tuple(kept))

    def __post_init__(self) -> None:
        for name, option in declared_options(self).items():
            if (value := getattr(self, name)) is None:
                continue
            if option.may_name_file:
                object.__setattr__(self, name, Path(value))
            if option.choices and value not in option.choices:
                choices = ", ".join(option.choices)
                raise InputError(f"{flag_of(name)} is '{value}': it must be one of {choices}")
        try:
            if self.clearance is not None:
                checked_number("the clearance", self.clearance, zero_allowed=True)
            seed = operator.index(self.variant_seed)
        except TypeError:
            raise InputError("the clearance is a number, the variant seed a whole one") from None
        if not 0 <= seed <= LARGEST_VARIANT_SEED:
            raise InputError(f"--variant-seed is {seed}: it must be 0 to {LARGEST_VARIANT_SEED}")
