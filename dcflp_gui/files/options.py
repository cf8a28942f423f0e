"""What the user can tell the importer. Each field is a flag of the command line."""

import operator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Protocol

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.project.parts import check_number
from dcflp_gui.project.project import Project
from solvers import InputError

TABLE_KINDS = ("chart", "moves", "routings", "log", "machines", "benchmark", "matrix-market")
DECIMAL_MARKS = ("point", "comma")
DATE_ORDERS = ("day-first", "month-first", "year-first")
HIDDEN_ROWS = ("count", "skip")
SIMILAR_PRODUCTS = ("same", "different")
# The value of --demands-by that adds all scenarios and periods together.
NO_SPLIT = "none"
VARIANTS = ("one-way", "random")
LARGEST_VARIANT_SEED = 2**32 - 1
_FILES = ("flows", "machines", "quantities", "rules")
_OVERRIDE_FILES = ("floor", "stations", "cells")


class Override(Protocol):
    """A group of options that change the project, before its rules are read."""

    def applied_to(
        self, project: Project, feedback: Feedback, options: "ImportOptions"
    ) -> Project: ...


@dataclass(frozen=True)
class ImportOptions:
    """Whatever is None is recognised from the file.

    `sheet`, `range` and `table_kind` are about the main table, and `machines_sheet` and
    `machines_range` about the machine list. `columns` gives roles, as in ``from=A,trips=Loads``.
    `quantities` is a file with the demand of each product, and has a sheet and columns of its own.
    `pick` chooses among periods, versions and alternatives, as in ``Year=2026,first``.
    `flows` is a file whose flows replace those of a project; it is then the main table's file.
    `demands_by` splits the flows into demands: by a column, `sheets`, `titles` or `columns`;
    with `none` they are one. `similar_products` says whether names that look alike are one product.
    """

    machines: Path | None = None
    rules: Path | None = None
    clearance: float | None = None
    sheet: str | None = None
    table_kind: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    variant: str | None = None
    variant_seed: int = 1
    range: str | None = None
    columns: str | None = None
    machines_sheet: str | None = None
    machines_range: str | None = None
    quantities: Path | None = None
    quantities_sheet: str | None = None
    quantities_columns: str | None = None
    pick: str | None = None
    hidden_rows: str | None = None
    similar_products: str | None = None
    date_order: str | None = None
    flows: Path | None = None
    demands_by: str | None = None
    overrides: tuple[Override, ...] = ()

    @property
    def files(self) -> list[Path]:
        """The files that are read beside the main one."""
        given = [getattr(self, name) for name in _FILES] + list(map(self.given, _OVERRIDE_FILES))
        given += [path for _, path in self.given("demand_files") or ()]
        return [Path(str(path)) for path in given if path is not None]

    def given(self, flag: str) -> Any:
        """The value of a flag of the overrides; None if it is not given."""
        return next((getattr(each, flag) for each in self.overrides if hasattr(each, flag)), None)

    def without(self, flag: str) -> "ImportOptions":
        """As if this flag of the overrides were not given."""
        groups: tuple[Any, ...] = self.overrides
        kept = (replace(each, **{flag: None}) if hasattr(each, flag) else each for each in groups)
        return replace(self, overrides=tuple(kept))

    def __post_init__(self) -> None:
        for name in _FILES:
            if (path := getattr(self, name)) is not None:
                object.__setattr__(self, name, Path(path))
        for flag, value, choices in (
            ("--table-kind", self.table_kind, TABLE_KINDS),
            ("--decimal", self.decimal, DECIMAL_MARKS),
            ("--hidden-rows", self.hidden_rows, HIDDEN_ROWS),
            ("--similar-products", self.similar_products, SIMILAR_PRODUCTS),
            ("--date-order", self.date_order, DATE_ORDERS),
            ("--variant", self.variant, VARIANTS),
        ):
            if value is not None and value not in choices:
                raise InputError(f"{flag} is '{value}': it must be one of {', '.join(choices)}")
        try:
            if self.clearance is not None:
                check_number("the clearance", self.clearance, zero_allowed=True)
            seed = operator.index(self.variant_seed)
        except TypeError:
            raise InputError("the clearance is a number, the variant seed a whole one") from None
        if not 0 <= seed <= LARGEST_VARIANT_SEED:
            raise InputError(f"--variant-seed is {seed}: it must be 0 to {LARGEST_VARIANT_SEED}")
