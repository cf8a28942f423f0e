"""Remembering how a file was read, and reading its next export in the same way."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from dcflp_gui.files.flags import HelpSection, declared_options
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.importing.choosing import split_choices
from dcflp_gui.importing.containers.sheet import Sheet, filled, quoted
from dcflp_gui.importing.tables.table import Table
from dcflp_gui.project.project import Project
from dcflp_gui.project.sources import DataSource, absolute
from dcflp_gui.project.wording import names_text
from solvers import InputError

NO_SOURCES = "This project does not know of any file that its data came from."
# The options that say how a file is read.
READING = tuple(
    name
    for name, option in declared_options(ImportOptions).items()
    if option.section is not HelpSection.PLANT
)
# Those of them that go by the places of the columns.
BY_PLACE = ("range", "columns", "machines_range", "quantities_columns")


class ColumnsChanged(InputError):
    """A file no longer has the columns with which it was read. `change` says how they differ."""

    def __init__(self, file: str, old: Sequence[str], columns: Sequence[str]) -> None:
        new, gone = (
            [quoted(each) for each in one if each not in other]
            for one, other in ((columns, old), (old, columns))
        )
        said = [
            f"{how}: {names_text(each, 8)}" for how, each in (("New", new), ("Gone", gone)) if each
        ]
        self.change = (
            f"{file}: the columns are not those that were read last time. "
            f"{'. '.join(said) or 'They are in another order'}."
        )
        super().__init__(
            f"{self.change} They are now {names_text(list(map(quoted, columns)), 24)}. To read "
            "them by their headings, add --accept-columns"
        )


def columns_of(tables: Sequence[Table], whole_sheets: Sequence[Sheet]) -> tuple[str, ...]:
    """What must be as before for the same reading to be right: the headings of the lists.

    A table that has grown past the end of its range shows too, as its last rows would be lost.
    """
    columns: list[str] = []
    for table in tables:
        titles = table.columns.titles
        columns += ["a chart"] if table.across else [titles[at] or "no heading" for at in titles]
        area = table.sheet.chosen_range
        for sheet in (each for each in whole_sheets if area and each.title == table.sheet.title):
            assert area is not None
            if filled(sheet.across(area.bottom + 1, range(table.area.left, table.area.right + 1))):
                columns.append("rows under the range")
            if table.across and sheet.cell(table.area.top, area.right + 1) != "":
                columns.append("columns beside the range")
    return tuple(columns)


def ways_of_reading(options: ImportOptions) -> dict[str, Any]:
    """Those of the options that are given, and say how a file is read."""
    plain = ImportOptions()
    given = (name for name in READING if getattr(options, name) != getattr(plain, name))
    return {name: getattr(options, name) for name in given}


def source_of(file: Path, options: ImportOptions, columns: tuple[str, ...]) -> DataSource:
    """The record of an import with these options, as yet with no demands."""
    machines, quantities = (
        absolute(path) if path else None for path in (options.machines, options.quantities)
    )
    pairs = tuple((name, str(value)) for name, value in ways_of_reading(options).items())
    return DataSource(absolute(file), machines, quantities, pairs, columns)


def options_of(source: DataSource) -> ImportOptions:
    """The options with which the source was read."""
    stored: dict[str, Any] = {name: value for name, value in source.options if name in READING}
    if seed := stored.pop("variant_seed", ""):
        stored["variant_seed"] = int(seed) if seed.isdecimal() and len(seed) < 19 else -1
    machines, quantities = (
        Path(path) if path else None for path in (source.machines, source.quantities)
    )
    return ImportOptions(machines, quantities, **stored)


def without_places(options: ImportOptions) -> ImportOptions:
    """The options that still hold once the columns have changed."""
    forgotten: dict[str, Any] = dict.fromkeys(BY_PLACE)
    return replace(options, **forgotten)


def remembered(
    project: Project,
    source: DataSource | None,
    spans: Mapping[str, float],
    replaced: Sequence[str] = (),
    refreshed: DataSource | None = None,
) -> Project:
    """The project in which the demands with these `spans` come from this source.

    They take the place of those `replaced`. Flows that were pasted, or added to others, have no
    source: no file gives them again.
    """
    new = [replace(source, demands=tuple(spans), spans=tuple(spans.values()))] if source else []
    sources, gone = [], {*spans, *replaced}
    for old in project.sources:
        kept = {
            name: span
            for name, span in zip(old.demands, old.spans, strict=True)
            if name not in gone
        }
        if refreshed:
            sources += (
                new if (old.file, old.demands) == (refreshed.file, refreshed.demands) else [old]
            )
        elif kept:
            sources.append(replace(old, demands=tuple(kept), spans=tuple(kept.values())))
        elif old.gives_machines and not (source and source.gives_machines):
            # The machines still come from where they did.
            if not old.demands:
                sources.append(old)
            elif old.machines:
                sources.append(source_of_machines(Path(old.machines), options_of(old), ()))
    return replace(project, sources=tuple(sources if refreshed else sources + new))


def source_of_machines(file: Path, options: ImportOptions, columns: tuple[str, ...]) -> DataSource:
    """The record of a machine list that was given beside a project or other flows."""
    own = ImportOptions(
        sheet=options.machines_sheet,
        range=options.machines_range,
        table_kind="machines",
        columns=",".join(map("=".join, split_choices(options.columns)[1])) or None,
        hidden_rows=options.hidden_rows,
        encoding=options.encoding,
        decimal=options.decimal,
    )
    return replace(source_of(file, own, columns), gives_machines=True)
