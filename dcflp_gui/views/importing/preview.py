"""One attempt at an import, made off the GUI thread."""

import re
from dataclasses import dataclass
from pathlib import Path

from dcflp_gui.files.containers.sheet import CellError, Sheet
from dcflp_gui.files.importer import Importer, OpenSources
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.files.reading import Reading
from dcflp_gui.files.sources import Pasted, Source
from dcflp_gui.files.tables.table import KIND_NAMES, Table
from dcflp_gui.project.notices import notices
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import digits_text
from dcflp_gui.runs.job import Report, ShouldStop
from dcflp_gui.views.labels import sentence
from solvers import InputError

# The messages name flags of the command line. Here, each has its control.
_CONTROLS = (
    (r"--decimal (point|comma)", r"the decimal \1"),
    (r"--columns from=rows or --columns from=columns", "“Flows go”"),
    (r"--columns [\w-]+=\w+|--columns", "a click on the column’s letter"),
    (r"--decimal", "“Decimal mark”"),
    (r"--table-kind", "“Kind of table”"),
    (r"--machines", "“Machine list”"),
    (r"--sheet", "“Sheet”"),
    (r"--range", "“Range”"),
    (r"--encoding", "“Encoding”"),
    (r"--variant", "“Variant”"),
    (r"Give them with --rules, beside flows", "They can only be added to a project"),
)


@dataclass(frozen=True)
class Shown:
    """A sheet as it is in the file, and the table on it, if one was recognised."""

    sheet: Sheet | None = None
    width: int = 0
    table: Table | None = None
    sheet_names: tuple[str, ...] = ()


@dataclass(frozen=True)
class Preview:
    """With an `error` there is no `project`, and the rest shows how far the import came."""

    project: Project | None
    error: str
    fault: tuple[str, int, int] | None
    notices: tuple[str, ...]
    kind: str
    encoding: str | None
    is_symmetric: bool
    flows: Shown
    machines: Shown

    @property
    def summary(self) -> str:
        if self.project is None:
            return self.error
        project = self.project
        counts = {
            "machine": len(project.machines),
            "flow": int((project.flows > 0).sum()),
            "routing": len(project.routings),
            "rule": len(project.rules),
        }
        listed = [
            f"{digits_text(count)} {name}{'s' * (count != 1)}"
            for name, count in counts.items()
            if count
        ]
        return f"Read as {KIND_NAMES[self.kind]}. The project will have {', '.join(listed)}."


def attempt(
    origin: Path | Pasted,
    options: ImportOptions,
    into: Project | None,
    opened: OpenSources,
    report: Report,
    should_stop: ShouldStop,
) -> Preview:
    reading = Reading(report, should_stop)
    importer = Importer(options, reading, opened)
    project, error, fault = None, "", None
    try:
        project = importer.read(origin, into)
    except InputError as refusal:
        error = str(refusal)
        fault = refusal.cell if isinstance(refusal, CellError) else None
    paths = [path for path in (origin, options.machines, options.rules) if isinstance(path, Path)]
    said = [*(notices(project) if project else ()), *reading.notices]
    return Preview(
        project,
        _for_the_window(error, paths) if error else "",
        fault,
        tuple(_for_the_window(notice, paths) for notice in said),
        importer.kind,
        importer.source.encoding if importer.source else None,
        importer.is_symmetric,
        _shown(importer.source, importer.table, options.sheet, reading),
        _shown(importer.machine_source, importer.machine_table, options.machines_sheet, reading)
        if importer.machine_table or options.machines or options.machines_sheet
        else Shown(),
    )


def _shown(source: Source | None, table: Table | None, name: str | None, reading: Reading) -> Shown:
    if source is None:
        return Shown()
    try:
        sheets = source.sheets(reading)
    except InputError:
        return Shown()
    wanted = table.sheet.name if table else name
    sheet = next((each for each in sheets if each.name == wanted), next(iter(sheets), None))
    names = tuple(each.name for each in sheets if each.name)
    return Shown(sheet, sheet.width if sheet else 0, table, names)


def _for_the_window(message: str, paths: list[Path]) -> str:
    for path in paths:
        message = message.replace(str(path), path.name)
    for flag, control in _CONTROLS:
        message = re.sub(flag, control, message)
    return sentence(message)
