"""FILE, and the options that may stand wherever it does."""

from collections import ChainMap
from pathlib import Path
from typing import Annotated

import typer

from dcflp_gui.cli import terminal
from dcflp_gui.cli.option_groups import headed, option, with_options
from dcflp_gui.cli.override_options import GROUPS, Flags
from dcflp_gui.cli.terminal import ProgressDisplay
from dcflp_gui.files.options import (
    DATE_ORDERS,
    DECIMAL_MARKS,
    HIDDEN_ROWS,
    SIMILAR_PRODUCTS,
    TABLE_KINDS,
    VARIANTS,
    ImportOptions,
)
from dcflp_gui.files.overrides import options_from_keywords
from dcflp_gui.project.notices import SYMMETRIC_FLOWS
from dcflp_gui.project.project import Project
from solvers import InputError

InputFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="A project, or anything importable.")
]


@headed("Reading tables")
def _reading_flags(
    sheet: Annotated[str | None, option("NAME", "The sheet that holds the flows.")] = None,
    range: Annotated[str | None, option("CELLS", "Their cells, such as B4:K13.")] = None,
    table_kind: Annotated[str | None, option("KIND", f"One of {', '.join(TABLE_KINDS)}.")] = None,
    columns: Annotated[
        str | None, option("ROLES", "What the columns hold, such as from=A,trips=Loads.")
    ] = None,
    pick: Annotated[
        str | None, option("CHOICE", "One period or version: such as Year=2026, first or last.")
    ] = None,
    hidden_rows: Annotated[
        str | None, option("|".join(HIDDEN_ROWS), "What to do with hidden rows and columns.")
    ] = None,
    similar_products: Annotated[
        str | None, option("|".join(SIMILAR_PRODUCTS), "For product names that look alike.")
    ] = None,
    machines_sheet: Annotated[str | None, option("NAME", "The machine list's sheet.")] = None,
    machines_range: Annotated[str | None, option("CELLS", "The machine list's cells.")] = None,
    quantities_sheet: Annotated[str | None, option("NAME", "The quantities' sheet.")] = None,
    quantities_columns: Annotated[
        str | None, option("ROLES", "Their columns, such as quantity=C.")
    ] = None,
    encoding: Annotated[str | None, option("NAME", "Of text files, such as cp1252.")] = None,
    decimal: Annotated[str | None, option("|".join(DECIMAL_MARKS), "The decimal mark.")] = None,
    date_order: Annotated[
        str | None, option("ORDER", f"Of a log's dates: {', '.join(DATE_ORDERS)}.")
    ] = None,
    variant: Annotated[
        str | None, option("|".join(VARIANTS), "Gives symmetric flows a direction.")
    ] = None,
    variant_seed: Annotated[int, option("N", "Seeds the random variant.")] = 1,
) -> Flags:
    return locals()


@headed("Plant")
@with_options(**GROUPS, reading=_reading_flags)
def input_options(
    machines: Annotated[Path | None, option("FILE", "The machine list, with lengths.")] = None,
    quantities: Annotated[Path | None, option("FILE", "The quantity of each product.")] = None,
    flows: Annotated[Path | None, option("FILE", "New flows in place of a project's.")] = None,
    rules: Annotated[Path | None, option("FILE", "A table of placement rules.")] = None,
    clearance: Annotated[float | None, option("G", "The space between neighbours.")] = None,
    **groups: Flags,
) -> ImportOptions:
    """An option group, with one parameter for each field of `ImportOptions`."""
    flags = {name: value for name, value in locals().items() if name != "groups"}
    return options_from_keywords(**flags, **ChainMap(*groups.values()))


def without_flags(options: ImportOptions, subject: str, *flags: str) -> ImportOptions:
    """As if these were not given, with a note for each that is."""
    for flag in flags:
        if options.given(flag) is not None:
            terminal.tell(f"Note: --{flag.replace('_', '-')} does not apply to {subject}.")
            options = options.without(flag)
    return options


def read_plant(file: Path, options: ImportOptions, *, two_way: bool = False) -> Project:
    """Read the input, and pass on what is said of it. Symmetric flows are usual if `two_way`."""
    from dcflp_gui.files.loading import read_input

    with ProgressDisplay() as display:
        loaded = read_input(
            file, options, lambda share: display.show(share, f"Reading {file.name}: {share:.0%}")
        )
    if not loaded.project.machines:
        raise InputError(f"{file}: the project has no machines")
    if lack := loaded.project.placement.lack_of_room(loaded.project.naming):
        raise InputError(lack)
    for note in loaded.notes:
        if not (two_way and note.startswith(SYMMETRIC_FLOWS)):
            terminal.tell(f"Note: {note}")
    for warning in loaded.warnings:
        terminal.tell(f"Warning: {warning}")
    return loaded.project
