"""What the user can tell the importer. Each field is a flag of the command line."""

import operator
from dataclasses import dataclass
from pathlib import Path

from dcflp_gui.project.parts import check_number
from solvers import InputError

TABLE_KINDS = ("chart", "moves", "routings", "machines", "benchmark", "matrix-market")
DECIMAL_MARKS = ("point", "comma")
VARIANTS = ("one-way", "random")
LARGEST_VARIANT_SEED = 2**32 - 1


@dataclass(frozen=True)
class ImportOptions:
    """Whatever is None is recognised from the file.

    `sheet`, `range` and `table_kind` are about the main table, and `machines_sheet` and
    `machines_range` about the machine list. `columns` gives roles, as in ``from=A,trips=Loads``.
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

    def __post_init__(self) -> None:
        for name in ("machines", "rules"):
            if (path := getattr(self, name)) is not None:
                object.__setattr__(self, name, Path(path))
        for flag, value, choices in (
            ("--table-kind", self.table_kind, TABLE_KINDS),
            ("--decimal", self.decimal, DECIMAL_MARKS),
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
