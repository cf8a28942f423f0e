"""The layout table as CSV."""

import csv
from pathlib import Path

from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.files.exporters.tables import Column, Value, layout_columns, rows_of
from dcflp_gui.files.formula_guard import guarded
from dcflp_gui.project.project import Project
from dcflp_gui.project.summary import Summary


def write(project: Project, path: Path, monitor: ProgressMonitor) -> None:
    summary = Summary(project)
    columns = layout_columns(project, summary.comparison)
    # A title line would spoil the table for other programs, so each row carries the status.
    columns.append(Column("Layout status", [summary.status] * len(project.order)))
    if warnings := " ".join([*(note.text for note in summary.warnings), *summary.assumptions]):
        columns.append(Column("Layout warning", [warnings] * len(project.order)))
    # Without the byte-order mark, Excel reads UTF-8 as a legacy code page.
    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
        # Unquoted, a semicolon in a name starts a new cell where that is the list separator.
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(column.title for column in columns)
        writer.writerows(map(_cell, row) for row in monitor.each(rows_of(columns)))


def _cell(value: Value) -> Value:
    if isinstance(value, str):
        return guarded(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value
