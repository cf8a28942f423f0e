"""What an exported workbook states beside its machines, flows and rules, and how that is read."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product, starmap, zip_longest
from typing import Any

import numpy as np

from dcflp_gui.files import stated_plant as labels
from dcflp_gui.files.feedback import Feedback, errors_at
from dcflp_gui.importing.choosing import other_tables
from dcflp_gui.importing.containers.sheet import Area, Sheet, quoted
from dcflp_gui.importing.demands import Part
from dcflp_gui.importing.merging import with_assumed_lengths
from dcflp_gui.importing.sources import Source
from dcflp_gui.importing.tables import records
from dcflp_gui.importing.tables.columns import Columns
from dcflp_gui.importing.tables.headings import length_unit, phrase, words
from dcflp_gui.importing.tables.kinds.track import with_listed_cells
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.numbers import Numbers, is_number
from dcflp_gui.importing.tables.registry import KINDS
from dcflp_gui.importing.tables.table import Context, Table
from dcflp_gui.project.layouts import NamedLayout, sides_of
from dcflp_gui.project.parts import Assumption
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_change import with_track
from dcflp_gui.project.track_settings import TrackSettings
from dcflp_gui.project.wording import track_text
from solvers import InputError, Shortcut, Vehicles
from solvers.model.placements import PLACEMENTS, Stations
from solvers.model.track import BOTH_SIDES, SIDES_IN_USE, TRACK_KINDS

# A clearance stands near the top left corner of a sheet.
ROWS_SEARCHED, COLUMNS_SEARCHED = 60, 4


def demands(source: Source, context: Context) -> list[Part]:
    """A part for each column of the sheet of demands, unless the user says what to read."""
    options, feedback = context.options, context.feedback
    summary, sheet = _summary(source, feedback), _sheet(source, labels.DEMANDS, feedback)
    told = (options.sheet, options.range, options.table_kind, options.columns, options.demands_by)
    if any(told) or summary is None or sheet is None or sheet.across(0, (0, 1)) != ["From", "To"]:
        return []
    titles = {each: sheet.text(0, each) for each in range(sheet.width)}
    rows = list(sheet.rows_with_content(1, 0, sheet.width))
    area = Area(0, 0, max(rows, default=0), sheet.width - 1)
    columns = Columns(titles, dict.fromkeys(titles, ()))
    amounts, parts = [each for each in titles if each > 1 and titles[each]], []
    for column in amounts:
        roles = {"from": [0], "to": [1], "trips": [column], records.DEMANDS: amounts}
        table = Table(KINDS["moves"], sheet, area, 0, rows, columns, roles, frozenset(roles))
        weights = _numbers(summary, labels.WEIGHT.format(titles[column]), context)
        parts.append(Part(titles[column], [table], next(iter(weights), 1.0)))
    return parts


def is_exported(source: Source, feedback: Feedback) -> bool:
    """Whether this program has written the workbook."""
    return _summary(source, feedback) is not None


def clearance(source: Source, used: Sequence[Table], context: Context) -> float:
    """The number to the right of a cell that reads "Clearance", in any workbook; or else 0."""
    for sheet in (each for each in source.sheets(context.feedback) if each.name):
        areas = [table.area for table in used if table.sheet.title == sheet.title]
        for row, column in product(range(ROWS_SEARCHED), range(COLUMNS_SEARCHED)):
            label = [word for word in words(sheet.text(row, column)) if not length_unit(word)]
            # In the row of a machine with that name, more than a unit would follow.
            cells = sheet.across(row, (column + 1, column + 2))
            if label != ["clearance"] or list(map(is_number, cells)) != [True, False]:
                continue
            if not any(area.holds(row, column) for area in areas):
                numbers = Numbers(sheet, context.options.decimal, context.feedback)
                place = (row, column + 1, "the clearance")
                if value := float(numbers.read(cells[:1], [place].__getitem__)[0]):
                    context.feedback.note(f"{sheet.place(*place[:2])}: the clearance is {value:g}.")
                return value
    return 0.0


def assumptions(source: Source, feedback: Feedback) -> list[Assumption]:
    """The assumptions that the workbook's flows rest on."""
    summary = _summary(source, feedback)
    return (
        [Assumption(text) for text in _texts(summary, labels.ASSUMPTION) if text] if summary else []
    )


def with_all_stated(project: Project, source: Source, context: Context) -> tuple[Project, set[str]]:
    """The project with the workbook's settings, track and layouts, and the sheets read."""
    summary = _summary(source, context.feedback)
    if summary is None:
        return _with_track(project, source, context)
    project, read = _with_track(_with_settings(project, summary, context), source, context)
    if _rows(summary, labels.ASSUMED_LENGTHS):
        unknown = [machine.name for machine in project.machines if machine.length == 1]
        project = with_assumed_lengths(project, unknown)
    baseline = next(iter(_texts(summary, labels.BASELINE)), "")
    if is_elsewhere := bool(_rows(summary, labels.BASELINE_TRACK)):
        context.feedback.warn(
            f"The baseline “{baseline}” stands on another track, which only the project file "
            "holds. The workbook's plant has no baseline."
        )
    if baseline == labels.NO_BASELINE or is_elsewhere:
        project = replace(project, has_machine_list=False)
    if sheet := _sheet(source, labels.LAYOUT, context.feedback):
        project = _with_layouts(project, sheet, baseline or labels.BASELINE, context)
        is_found = not any(text.startswith("Not optimized") for text in _texts(summary, "Status"))
        is_listed = project.layout == project.layout_of(project.listed)
        project = replace(project, is_by_hand=not (is_found or is_listed))
        read.add(sheet.title)
    return project, read | {summary.title}


def _sheet(source: Source, name: str, feedback: Feedback) -> Sheet | None:
    sheets = source.sheets(feedback) if source.text is None else ()
    return next((sheet for sheet in sheets if sheet.name == name), None)


def _summary(source: Source, feedback: Feedback) -> Sheet | None:
    sheet = _sheet(source, labels.SUMMARY, feedback)
    return (
        sheet if sheet and _rows(sheet, labels.MACHINES) and _rows(sheet, labels.BASELINE) else None
    )


def _rows(sheet: Sheet, label: str) -> list[int]:
    return [row for row in range(len(sheet.rows)) if key_of(sheet.cell(row, 0)) == key_of(label)]


def _texts(sheet: Sheet, label: str) -> list[str]:
    return [sheet.text(row, 1) for row in _rows(sheet, label)]


def _numbers(sheet: Sheet, label: str, context: Context) -> list[float]:
    rows = [row for row in _rows(sheet, label) if sheet.cell(row, 1) != ""]
    numbers = Numbers(sheet, context.options.decimal, context.feedback)
    values = numbers.read(sheet.column(1, rows), lambda index: (rows[index], 1, label.lower()))
    return list(map(float, values))


def _with_settings(project: Project, summary: Sheet, context: Context) -> Project:
    parts = {}
    for part, fields in labels.SETTINGS.items():
        stated: dict[str, Any] = {}
        for field, (label, kind) in fields.items():
            values: list[Any] = _texts(summary, label)
            if kind is not str:
                values = _numbers(summary, label, context)
            if values:
                stated[field] = kind(values[0])
        with errors_at(summary.title):
            if part != "vehicles":
                parts[part] = replace(getattr(project, part), **stated)
            elif stated.keys() == fields.keys():
                parts[part] = Vehicles(**stated)
    return replace(project, **parts)


def _with_layouts(project: Project, sheet: Sheet, baseline: str, context: Context) -> Project:
    """The current layout, and the baseline if that is one of its own."""
    columns = {sheet.text(0, each).partition(" (")[0]: each for each in range(sheet.width)}
    indices = {key_of(name): index for index, name in enumerate(project.names)}
    column = columns.get("Machine", 0)
    rows = [row for row in range(1, len(sheet.rows)) if key_of(sheet.cell(row, column)) in indices]
    machines = [indices[key_of(cell)] for cell in sheet.column(column, rows)]
    if not machines or len(set(machines)) < len(machines):
        raise InputError(f"{sheet.title}: the column 'Machine' must name each machine once")
    numbers = Numbers(sheet, context.options.decimal, context.feedback)

    def values(heading: str) -> list[float]:
        cells = sheet.column(columns[heading], rows)
        return list(numbers.read(cells, lambda index: (rows[index], columns[heading], heading)))

    def layout(name: str, order: list[int], when: str = "") -> NamedLayout:
        """Machines that have been added to the workbook since come last, on their listed sides."""
        order = order + sorted(set(indices.values()) - set(order))
        positions, sides = None, {at: each.side for at, each in enumerate(project.machines)}
        if project.placement.has_positions and f"Centre{when}" in columns:
            centres = dict(zip(machines, map(float, values(f"Centre{when}")), strict=True))
            positions = tuple(map(centres.get, range(len(order))))
        if f"Side{when}" in columns:
            sides |= zip(
                machines, (_side(sheet, row, columns[f"Side{when}"]) for row in rows), strict=True
            )
        return NamedLayout(name, tuple(order), positions, sides=sides_of(sides.values()))

    current = layout(labels.LAYOUT, machines)
    if project.layout_of(current) != project.layout or current.order[0] != project.order[0]:
        project = replace(
            project, order=current.order, positions=current.positions, sides=current.sides
        )
    if labels.BASELINE_ORDER not in columns:
        return project
    order = [machines[index] for index in np.argsort(values(labels.BASELINE_ORDER), kind="stable")]
    return replace(project, layouts=(layout(baseline, order, " before"),), baseline=baseline)


def _side(sheet: Sheet, row: int, column: int) -> str:
    """Empty for a blank, and for a stretch that is blocked on both sides."""
    is_both = phrase(sheet.text(row, column)) == BOTH_SIDES
    return "" if is_both else records.stated_side(sheet, row, [column])


def _with_track(project: Project, source: Source, context: Context) -> tuple[Project, set[str]]:
    """The project on the stated track, and the titles of the sheets that it was read from."""
    sheet = _sheet(source, labels.TRACK, context.feedback)
    if sheet is None or not _rows(sheet, labels.KIND):
        return project, set()
    stated, read = _track_settings(sheet, context), {sheet.title}
    if stated.get("placement") == Stations.name and "station_count" not in stated:
        table = other_tables(source, "stations", context.feedback)[0]
        stated["stations"] = table.read(replace(context, project=project))
        read.add(table.sheet.title)
    with errors_at(sheet.title):
        project = with_track(project, TrackSettings(**stated))
    if _rows(sheet, labels.CELLS):
        table = other_tables(source, "cells", context.feedback)[0]
        cells = table.read(replace(context, project=project))
        project = with_listed_cells(project, cells, table.place)
        read.add(table.sheet.title)
    text = track_text(project.placement, project.settings.length_unit)
    context.feedback.note(f"{sheet.title}: the track is {text}.")
    return project, read


def _track_settings(sheet: Sheet, context: Context) -> dict[str, Any]:
    def lines(*own: str) -> list[tuple[float, ...]]:
        """The numbers under these labels, which stand together once for each thing."""
        columns = [_numbers(sheet, label, context) for label in own]
        if len(set(map(len, columns))) > 1:
            raise InputError(
                f"{sheet.title}: there must be as many of {' as of '.join(map(quoted, own))}"
            )
        return list(zip(*columns, strict=True))

    stated: dict[str, Any] = {}
    for key, label, values in (
        ("kind", labels.KIND, {each.label: name for name, each in TRACK_KINDS.items()}),
        ("placement", labels.PLACEMENT, {each.label: name for name, each in PLACEMENTS.items()}),
        ("sides", labels.SIDES, {each: each for each in SIDES_IN_USE}),
        ("is_reversed", labels.REVERSED, {"yes": True, "no": False}),
    ):
        known = {phrase(text): value for text, value in values.items()}
        for row in _rows(sheet, label)[:1]:
            if phrase(text := sheet.text(row, 1)) not in known:
                raise sheet.error(row, 1, f"{quoted(text)} is none of {', '.join(values)}")
            stated[key] = known[phrase(text)]
    for count in _numbers(sheet, labels.EVEN_STATIONS, context)[:1]:
        stated["station_count"] = int(count) if count.is_integer() else count
    stretches = lines(labels.BLOCKED_FROM, labels.BLOCKED_TO)
    sides = [_side(sheet, row, 1) for row in _rows(sheet, labels.BLOCKED_SIDE)]
    if sides and len(sides) != len(stretches):
        raise InputError(
            f"{sheet.title}: give a '{labels.BLOCKED_SIDE}' for each stretch, or for none"
        )
    blocked = ((*ends, side) if side else ends for ends, side in zip_longest(stretches, sides))
    return stated | {
        "length": next(iter(_numbers(sheet, labels.LENGTH, context)), None),
        "blocked": tuple(blocked),
        "shortcuts": tuple(starmap(Shortcut, lines(*labels.SHORTCUT))),
    }
