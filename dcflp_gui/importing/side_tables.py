"""A table that the user gives beside the flows, such as the stations."""

from pathlib import Path
from typing import Any

from dcflp_gui.importing.choosing import side_table
from dcflp_gui.importing.sources import open_source
from dcflp_gui.importing.tables.table import Context


def read_side_table(path: Path, kind: str, context: Context) -> Any:
    """What the table of this kind in this file holds."""
    source = open_source(path, context.options.encoding, context.feedback)
    if source.notice:
        context.feedback.note(source.notice)
    table = side_table(source, kind, context.feedback)
    return table.kind.read(table, context)
