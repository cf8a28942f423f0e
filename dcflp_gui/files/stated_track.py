"""The track that a workbook states on its sheet Track, as the exported one does."""

from dataclasses import replace
from typing import Any

from dcflp_gui.files.containers.sheet import Sheet, quoted
from dcflp_gui.files.side_tables import side_table
from dcflp_gui.files.sources import Source
from dcflp_gui.files.tables.context import Context
from dcflp_gui.files.tables.kinds.cells import with_listed_cells
from dcflp_gui.files.tables.numbers import Numbers
from dcflp_gui.files.tables.words import phrase
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_change import with_track
from dcflp_gui.project.track_settings import TrackSettings
from dcflp_gui.project.wording import track_text
from solvers import InputError
from solvers.placements import PLACEMENTS, Stations
from solvers.track import TRACK_KINDS

SHEET, CELLS = "Track", "Number of cells"
KIND, PLACEMENT, LENGTH = "Kind of track", "Placement", "Track length"
EVEN_STATIONS, BLOCKED_FROM, BLOCKED_TO = "Even stations", "Blocked from", "Blocked to"


def with_stated_track(
    project: Project, source: Source, context: Context
) -> tuple[Project, set[str]]:
    """The project on that track, and the titles of the sheets that it was read from."""
    for sheet in source.sheets(context.feedback) if source.text is None else ():
        if sheet.name == SHEET and _rows(sheet, KIND):
            stated, read = _stated(sheet, context), {sheet.title}
            if stated.get("placement") == Stations.name and "station_count" not in stated:
                table = side_table(source, "stations", context)
                stated["stations"] = table.kind.read(table, replace(context, project=project))
                read.add(table.sheet.title)
            try:
                project = with_track(project, TrackSettings(**stated))
            except InputError as error:
                raise InputError(f"{sheet.title}: {error}") from None
            if _rows(sheet, CELLS):
                table = side_table(source, "cells", context)
                cells = table.kind.read(table, replace(context, project=project))
                project = with_listed_cells(project, cells, table.place)
                read.add(table.sheet.title)
            text = track_text(project.placement, project.settings.length_unit)
            context.feedback.note(f"{sheet.title}: the track is {text}.")
            return project, read
    return project, set()


def _rows(sheet: Sheet, label: str) -> list[int]:
    return [row for row in range(len(sheet.rows)) if phrase(sheet.text(row, 0)) == phrase(label)]


def _stated(sheet: Sheet, context: Context) -> dict[str, Any]:
    numbers = Numbers(sheet, context.options.decimal, (), context.feedback)

    def values(label: str) -> list[float]:
        rows = _rows(sheet, label)
        cells = [sheet.cell(row, 1) for row in rows]
        return list(map(float, numbers.read(cells, lambda index: (rows[index], 1, label.lower()))))

    stated: dict[str, Any] = {}
    for key, label, table in (("kind", KIND, TRACK_KINDS), ("placement", PLACEMENT, PLACEMENTS)):
        names = {phrase(each.label): name for name, each in table.items()}
        for row in _rows(sheet, label)[:1]:
            if phrase(text := sheet.text(row, 1)) not in names:
                known = ", ".join(each.label for each in table.values())
                raise sheet.error(row, 1, f"{quoted(text)} is none of {known}")
            stated[key] = names[phrase(text)]
    starts, ends = values(BLOCKED_FROM), values(BLOCKED_TO)
    if len(starts) != len(ends):
        raise InputError(f"{sheet.title}: each '{BLOCKED_FROM}' needs a '{BLOCKED_TO}'")
    for count in values(EVEN_STATIONS)[:1]:
        stated["station_count"] = int(count) if count.is_integer() else count
    blocked = tuple(zip(starts, ends, strict=True))
    return stated | {"length": next(iter(values(LENGTH)), None), "blocked": blocked}
