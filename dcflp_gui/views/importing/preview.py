"""One attempt at an import, made off the GUI thread."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.importing.containers.sheet import CellError, Sheet
from dcflp_gui.importing.importer import Importer, OpenSources, kind_title
from dcflp_gui.importing.merging import Target
from dcflp_gui.importing.refreshing import ColumnsChanged
from dcflp_gui.importing.sources import Pasted, Source
from dcflp_gui.importing.tables.table import Table
from dcflp_gui.project.notices import notices
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import counted, names_text
from dcflp_gui.runs.job import Report, ShouldStop
from dcflp_gui.views.labels import sentence
from solvers import InputError

# The messages name flags of the command line. Here, each has its control.
_VALUE = r"""(?:"[^"]*"|[\w=,:/+-]+(?:\.[\w=,:/+-]+)*(?<!,))"""


def _not_used(advice: re.Match[str]) -> str:
    return f"“Not used” above column {names_text(re.findall('=([A-Z]+)', advice[1]), 12)}"


_CONTROLS: tuple[tuple[str, str | Callable[[re.Match[str]], str]], ...] = (
    (r"--decimal (point|comma)", r"the decimal \1"),
    (r"--columns from=(?:rows|columns)", "“Flows go”"),
    (rf"--quantities-columns {_VALUE}", "a click on the column’s letter under “Quantities”"),
    (r"--columns \S*?((?:,?skip=[A-Z]+)+)(?![,\w=])", _not_used),
    (rf"--columns (?=\S*=){_VALUE}|--columns", "a click on the column’s letter"),
    (rf"--pick {_VALUE}(?:(?:,| or) --pick {_VALUE})*|--pick", "“Pick”"),
    (rf"--demands-by {_VALUE}(?: or --demands-by {_VALUE})?|--demands-by", "“Demands”"),
    (r"--date-order [\w-]+", "“Dates”"),
    (r"--hidden-rows \w+", "“Hidden rows”"),
    (r"--similar-products \w+", "“Similar products”"),
    (rf"with --demand-span {_VALUE}(?<!:)", "under “Covers”"),
    (rf"--quantities-sheet {_VALUE}", "“Sheet” under “Quantities”"),
    (r"--quantities(?: FILE)?", "“Quantities”"),
    (r"--decimal", "“Decimal mark”"),
    (
        r"(?:--table-kind \w+ or )?--table-kind(?: (?:chart|moves|routings|log)\b)?",
        "“Kind of table”",
    ),
    (r"--machines", "“Machine list”"),
    (rf"use --sheet {_VALUE}(?: --range {_VALUE})?", "use “Sheet”"),
    (r"use --sides both", "choose both sides on the Track page"),
    (r"--sheet", "“Sheet”"),
    (r"--range", "“Range”"),
    (r"--encoding", "“Encoding”"),
    (r"--variant", "“Variant”"),
    (r"use a click", "click"),
    (
        r"Give them with --rules, beside flows",
        "Import the machines or the flows first, and then this file",
    ),
)


@dataclass(frozen=True)
class PreviewedSheet:
    """A sheet as it is in the file, and the table on it, if one was recognised."""

    sheet: Sheet | None = None
    width: int = 0
    table: Table | None = None
    sheet_names: tuple[str, ...] = ()


@dataclass(frozen=True)
class Preview:
    """With an `error` there is no `project`, and the rest shows how far the import came.

    `change` says what new flows do to the open project, and `picks` what there is to pick from.
    `asks` has the flags that the messages name, and `names` the machines of the file's flows.
    In a refresh, `changed_columns` says how the file's columns differ from last time.
    """

    project: Project | None
    error: str
    fault: tuple[str, int, int] | None
    notices: tuple[str, ...]
    kind: str
    encoding: str | None
    is_symmetric: bool
    flows: PreviewedSheet
    machines: PreviewedSheet
    quantities: PreviewedSheet
    warnings: tuple[str, ...]
    change: str
    picks: tuple[str, ...]
    asks: frozenset[str]
    names: list[str]
    splits: tuple[str, ...] = ()
    changed_columns: str = ""

    @property
    def holds_machines(self) -> bool:
        """Whether the file is a machine list, and has no flows."""
        return self.flows.table is not None and self.flows.table.kind.holds == "machines"

    @property
    def summary(self) -> str:
        if self.project is None:
            return self.error
        if self.change:
            return f"Read as {kind_title(self.kind)}. {self.change}"
        project = self.project
        counts = {
            "machine": len(project.machines),
            "flow": int((project.flows > 0).sum()),
            "routing": len(project.routings),
            "demand": len(project.demands),
            "rule": len(project.rules),
        }
        listed = [counted(count, name) for name, count in counts.items() if count]
        return f"Read as {kind_title(self.kind)}. The project will have {', '.join(listed)}."


def attempt(
    origin: Path | Pasted,
    options: ImportOptions,
    target: Target,
    opened: OpenSources,
    report: Report,
    should_stop: ShouldStop,
) -> Preview:
    feedback = Feedback(report, should_stop)
    importer = Importer(options, feedback, opened)
    project, error, fault, changed = None, "", None, ""
    try:
        project = importer.read(origin, target)
    except InputError as refusal:
        error = str(refusal)
        fault = refusal.cell if isinstance(refusal, CellError) else None
        changed = refusal.change if isinstance(refusal, ColumnsChanged) else ""
    paths = [path for path in (origin, *options.files) if isinstance(path, Path)]
    said = [*(notices(project) if project else ()), *feedback.notes]
    return Preview(
        project,
        _for_the_window(error, paths) if error else "",
        fault,
        tuple(_for_the_window(notice, paths) for notice in said),
        importer.kind,
        importer.source.encoding if importer.source else None,
        importer.is_symmetric,
        _shown(importer.source, importer.table, options.sheet, feedback),
        _shown(importer.machine_source, importer.machine_table, options.machines_sheet, feedback)
        if importer.machine_table or options.machines or options.machines_sheet
        else PreviewedSheet(),
        _shown(importer.product_source, importer.product_table, options.quantities_sheet, feedback)
        if importer.product_table or options.quantities or options.quantities_sheet
        else PreviewedSheet(),
        tuple(_for_the_window(warning, paths) for warning in feedback.warnings),
        feedback.change,
        tuple(dict.fromkeys(feedback.picks)),
        frozenset(re.findall(r"--[a-z-]+", " ".join([error, *feedback.warnings]))),
        importer.names,
        tuple(dict.fromkeys(feedback.splits)),
        _for_the_window(changed, paths) if changed else "",
    )


def _shown(
    source: Source | None, table: Table | None, name: str | None, feedback: Feedback
) -> PreviewedSheet:
    if source is None:
        return PreviewedSheet()
    try:
        sheets = source.sheets(feedback)
    except InputError:
        return PreviewedSheet()
    wanted = table.sheet.name if table else name
    sheet = next((each for each in sheets if each.name == wanted), next(iter(sheets), None))
    names = tuple(each.name for each in sheets if each.name)
    return PreviewedSheet(sheet, sheet.width if sheet else 0, table, names)


def _for_the_window(message: str, paths: list[Path]) -> str:
    for path in paths:
        message = message.replace(str(path), path.name)
    for flag, control in _CONTROLS:
        message = re.sub(flag, control, message)
    return sentence(message)
