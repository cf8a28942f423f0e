"""A table that the user gives beside the flows, such as the stations."""

from pathlib import Path
from typing import Any

from dcflp_gui.importing import choosing
from dcflp_gui.importing.sources import Source, open_source
from dcflp_gui.importing.tables.headings import mentions
from dcflp_gui.importing.tables.registry import KINDS
from dcflp_gui.importing.tables.table import Context, Table
from solvers import InputError


def read_side_table(path: Path, kind: str, context: Context) -> Any:
    """What the table of this kind in this file holds."""
    source = open_source(path, context.options.encoding, context.feedback)
    if source.notice:
        context.feedback.note(source.notice)
    table = side_table(source, kind, context)
    return table.kind.read(table, context)


def side_table(source: Source, name: str, context: Context) -> Table:
    """By its headings; or else on the sheet that is called after it, or the first table."""
    kind, feedback = KINDS[name], context.feedback
    sheets = source.sheets(feedback)
    if not choosing.holding(source.tables(sheets, feedback), kind.holds):
        sheets = [sheet for sheet in sheets if mentions(sheet.name, name)] or sheets
    found = source.tables(sheets, feedback)
    if found and all(table.kind.holds == "flows" and not table.guessed for table in found):
        raise InputError(f"{source.name}: this is {found[0].kind.title}, and not {kind.title}")
    return choosing.required_list(sheets, found, kind, (), feedback)
