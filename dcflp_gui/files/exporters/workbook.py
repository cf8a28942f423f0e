"""The workbook: summary, layout, machines, flows, distances and loads. It can be imported again."""

import io
import math
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from dcflp_gui.files import stated_plant
from dcflp_gui.files.exporters import captions
from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.files.exporters.tables import (
    START_HEADING,
    Column,
    Value,
    cell_columns,
    layout_columns,
    machine_columns,
    rows_of,
    start_column,
    station_columns,
    stretch_columns,
    track_columns,
)
from dcflp_gui.files.limits import MAX_CELLS
from dcflp_gui.project import track_words
from dcflp_gui.project.comparison import Comparison
from dcflp_gui.project.project import Project
from dcflp_gui.project.summary import Figure, Summary
from dcflp_gui.project.wording import WHOLE_FROM, percent_decimals, track_text
from solvers import InputError, Rule
from solvers.model.numbers import Floats
from solvers.model.problem import PACKED_LOOP
from solvers.model.track import BOTH_SIDES

NARROWEST, WIDEST = 10, 40
CHARACTERS_A_FACT = 56
LINE_POINTS = 15
COLUMNS_A_PAGE = 14
WHOLE = "#,##0"
_HEADING = {"bold": True, "font_color": "#ffffff", "bg_color": "#34597f", "valign": "vcenter"}
_RULED = {"bottom": 1, "bottom_color": "#dde3ea", "valign": "top"}
_WARNING = {"bold": True, "font_color": "#c23b00"}

# With more, the distances would push the workbook past the size that can be imported again.
MOST_MACHINES_WITH_DISTANCES = 1000
# What a worksheet has under its headings.
MOST_ROWS = 1_048_575


@dataclass(frozen=True)
class Fact:
    """A line of a summary. One without a value is left out.

    `pattern` is the cell's number format, where the usual one will not do.
    """

    label: str
    value: Value
    unit: str = ""
    pattern: str = ""
    warns: bool = False


class Sheets:
    """A workbook whose rows wait in `folder`, not in memory, until it is saved."""

    def __init__(self, folder: str) -> None:
        self._packed = _WatchedBuffer()
        self._book = xlsxwriter.Workbook(self._packed, {"constant_memory": True, "tmpdir": folder})

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        # Only saving closes these files, and Windows cannot remove a folder with open ones.
        for sheet in self._book.worksheets():
            sheet.row_data_fh.close()
            sheet.fh.close()

    def add_facts(self, name: str, title: str, groups: Sequence[Sequence[Fact]]) -> None:
        units = [fact.unit for group in groups for fact in group]
        sheet = self._add_sheet(name, [32, CHARACTERS_A_FACT, _width(units)])
        _put(sheet, 0, 0, title, self._format(bold=True, font_size=16, font_color="#34597f"))
        plain, row = self._format(**_RULED, indent=1), 2
        for group in groups:
            for fact in (fact for fact in group if fact.value is not None):
                pattern = fact.pattern or _pattern([fact.value])
                ink = _WARNING if fact.warns else {}
                style = self._format(
                    **_RULED, **ink, num_format=pattern, align="right", text_wrap=True
                )
                if len(str(fact.value)) > CHARACTERS_A_FACT:
                    sheet.set_row(
                        row, LINE_POINTS * (1 + len(str(fact.value)) // CHARACTERS_A_FACT)
                    )
                _put(sheet, row, 0, fact.label, plain)
                _put(sheet, row, 1, fact.value, style)
                _put(sheet, row, 2, fact.unit, plain)
                row += 1
            row += 1

    def add_table(self, name: str, columns: Sequence[Column]) -> None:
        sheet = self._add_sheet(name, [_width([each.title, *each.values]) for each in columns])
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        styles = []
        for place, column in enumerate(columns):
            side = {"align": "left" if column.is_text else "right", "indent": 1}
            _put(sheet, 0, place, column.title, self._format(**_HEADING, **side))
            pattern = "@" if column.is_text else _pattern(column.values)
            if column.is_travel:
                pattern = f"[>={WHOLE_FROM}]{WHOLE};{pattern}"
            styles.append(self._format(**_RULED, **side, num_format=pattern))
        for row, values in enumerate(rows_of(columns), start=1):
            for place, value in enumerate(values):
                _put(sheet, row, place, value, styles[place])

    def add_chart(
        self, name: str, corner: str, names: Sequence[str], values: Floats, monitor: ProgressMonitor
    ) -> None:
        """A row and a column for each machine. Zeros stay blank, but for the diagonal."""
        largest = f"{values.max():,.2f}"
        widths = [_width([corner, *names]), *(_width([each, largest]) for each in names)]
        sheet = self._add_sheet(name, widths)
        sheet.hide_gridlines(1)  # Shown on screen only.
        sheet.freeze_panes(1, 1)
        heading = self._format(**_HEADING, num_format="@")
        above = self._format(**_HEADING, num_format="@", align="right")
        style = self._format(num_format=_pattern(np.unique(values).tolist()))
        _put(sheet, 0, 0, corner, heading)
        for place, machine in enumerate(names, start=1):
            _put(sheet, 0, place, machine, above)
        for source in monitor.each(range(len(names))):
            _put(sheet, source + 1, 0, names[source], heading)
            for target, value in enumerate(values[source].tolist()):
                if value or target == source:
                    sheet.write_number(source + 1, target + 1, value, style)

    def save(self, path: Path, monitor: ProgressMonitor) -> None:
        monitor.reach(0)
        self._packed.monitor = monitor
        try:
            self._book.close()
        except FileCreateError as error:
            raise error.args[0] from None  # The OSError that XlsxWriter wrapped.
        path.write_bytes(self._packed.getvalue())

    def _add_sheet(self, name: str, widths: Sequence[int]) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.fit_to_pages(math.ceil(len(widths) / COLUMNS_A_PAGE), 0)
        for place, width in enumerate(widths):
            sheet.set_column(place, place, width)
        return sheet

    def _format(self, **properties: object) -> Any:
        return self._book.add_format(properties)


class _WatchedBuffer(io.BytesIO):
    """Packing a large workbook takes seconds, and its writes are the one chance to cancel it."""

    monitor = ProgressMonitor()

    def write(self, content: Any) -> int:
        # Once only: the archive still writes its directory while it is being abandoned.
        monitor, self.monitor = self.monitor, ProgressMonitor()
        monitor.check()
        self.monitor = monitor
        return super().write(content)

    def close(self) -> None:
        """Stay open: an archive that failed writes here once more when it is collected."""


def _put(sheet: Any, row: int, place: int, value: Value, style: Any) -> None:
    if value is None or value == "":
        sheet.write_blank(row, place, None, style)
    elif not isinstance(value, str):
        sheet.write_number(row, place, value, style)
    elif value.startswith("<r>") and value.endswith("</r>"):
        # XlsxWriter would take this text for its own markup. In pieces, it is escaped.
        sheet.write_rich_string(row, place, value[0], value[1], value[2:], style)
    else:
        sheet.write_string(row, place, value, style)


def _pattern(values: Iterable[Value]) -> str:
    """Whole numbers show no decimals, and the smallest of the others shows three digits."""
    sizes = [abs(value) for value in values if isinstance(value, float) and value % 1]
    if not sizes:
        return WHOLE
    return "#,##0." + "0" * min(max(2, 2 - math.floor(math.log10(min(sizes)))), 8)


def _width(values: Iterable[Value]) -> int:
    texts = (f"{value:,.2f}" if isinstance(value, float) else str(value) for value in values)
    return min(max(NARROWEST, 4 + max(map(len, texts))), WIDEST)


def write(project: Project, path: Path, monitor: ProgressMonitor) -> None:
    summary = Summary(project)
    names, settings = project.names, project.settings
    scratch = tempfile.TemporaryDirectory(prefix="dcflp-", ignore_cleanup_errors=True)
    with scratch as folder, Sheets(folder) as sheets:
        sheets.add_facts(stated_plant.SUMMARY, captions.title(project), _summary(summary))
        sheets.add_table(stated_plant.LAYOUT, _layout(project, summary.comparison))
        sheets.add_table("Machines", _machines(project))
        sheets.add_chart("Flows", "From/To", names, project.flows, monitor.part(0, 0.35))
        if project.demands:
            sheets.add_table(stated_plant.DEMANDS, _flows_by_demand(project, monitor))
        if len(names) <= MOST_MACHINES_WITH_DISTANCES:
            corner = Column("Distance", (), settings.length_unit).title
            distances = project.placement.distances(project.layout)
            sheets.add_chart("Distances", corner, names, distances, monitor.part(0.35, 0.7))
        else:
            advice = (
                f"Left out beyond {MOST_MACHINES_WITH_DISTANCES:,} machines. A distance is "
                f"the {track_words.ride(project)}, from centre to centre."
            )
            sheets.add_facts("Distances", "Distances", [[Fact("Note", advice)]])
        sheets.add_table("Loads", stretch_columns(project))
        if project.rules or project.origin:
            sheets.add_table("Rules", _rules(project))
        _add_track(sheets, project)
        sheets.save(path, monitor.part(0.7, 1))


def _layout(project: Project, comparison: Comparison | None) -> list[Column]:
    columns = layout_columns(project, comparison)
    if comparison is not None and project.baseline is not None and project.baseline_layout:
        places = np.argsort(comparison.baseline.order)[list(project.order)] + 1
        columns.append(Column(stated_plant.BASELINE_ORDER, places.tolist()))
    if captions.start_phrase(project) is None:
        columns.append(start_column(project, project.order))
    return columns


def _flows_by_demand(project: Project, monitor: ProgressMonitor) -> list[Column]:
    """A row for each pair of machines that has trips in any demand, and a column for each."""
    size, names = len(project.machines), project.names
    trips = [demand.trips for demand in project.each_demand]
    own_pairs = [each.sources.astype(np.int64) * size + each.targets for each in trips]
    # The first pair is there in any case, so that demands with no flows still have a row.
    pairs = np.unique(np.concatenate([[min(1, size - 1)], *own_pairs]))
    if len(pairs) > MOST_ROWS or len(pairs) * len(trips) > MAX_CELLS // 2:
        raise InputError(
            f"{len(pairs):,} flows in {len(trips)} demands are too many for a workbook. Export "
            "one demand, with --for-demand, or save the project"
        )
    columns = [
        Column("From", [names[pair // size] for pair in pairs.tolist()]),
        Column("To", [names[pair % size] for pair in pairs.tolist()]),
    ]
    for name, each, own in zip(project.demands.names, trips, own_pairs, strict=True):
        monitor.check()
        amounts = np.zeros(len(pairs))
        amounts[np.searchsorted(pairs, own)] = each.amounts
        columns.append(Column(name, amounts.tolist()))
    return columns


def _machines(project: Project) -> list[Column]:
    colours = [machine.colour for machine in project.machines]
    columns = [*machine_columns(project), *([Column("Colour", colours)] if any(colours) else [])]
    positions = [machine.position for machine in project.machines]
    if set(positions) - {None}:
        columns.append(Column("Position", positions, project.settings.length_unit))
    return columns


def _add_track(sheets: Sheets, project: Project) -> None:
    """As `stated_plant` reads it. The packed one-way loop goes without saying."""
    placement, unit = project.placement, project.settings.length_unit
    track, count = placement.track, project.track.station_count
    if track == PACKED_LOOP and not (project.cells or project.track.is_reversed):
        return
    facts = [
        Fact(stated_plant.KIND, placement.kind.label),
        Fact(stated_plant.PLACEMENT, placement.label),
        Fact(stated_plant.LENGTH, track.length and project.track.length, unit),
        Fact(stated_plant.EVEN_STATIONS, count if track.stations else None),
        Fact(stated_plant.CELLS, len(project.cells) or None),
        Fact(stated_plant.SIDES, project.track.sides),
        Fact(stated_plant.REVERSED, "yes" if project.track.is_reversed else None),
    ]
    for start, end, *side in track.blocked:
        facts += [Fact(stated_plant.BLOCKED_FROM, start, unit)]
        facts += [Fact(stated_plant.BLOCKED_TO, end, unit)]
        if any(stretch[2:] for stretch in track.blocked):
            facts += [Fact(stated_plant.BLOCKED_SIDE, side[0] if side else BOTH_SIDES)]
    for each in track.shortcuts:
        figures = zip(stated_plant.SHORTCUT, (each.start, each.end, each.length), strict=True)
        facts += [Fact(label, figure, unit) for label, figure in figures]
    sheets.add_facts(stated_plant.TRACK, "The track", [facts])
    if track.stations and count is None:
        sheets.add_table("Stations", station_columns(project))
    if project.cells:
        sheets.add_table("Cells", cell_columns(project))
        sheets.add_table("Travel by track", track_columns(project))


def _rules(project: Project) -> list[Column]:
    """In the columns that --rules reads."""
    rules, names = [Rule("origin", project.origin), *project.stated_rules], project.names
    enabled = [True, *(entry.enabled for entry in project.rules)]
    columns = [
        Column("Rule", [rule.kind for rule in rules]),
        Column("Machine", [names[rule.machine] for rule in rules]),
        Column("Other", ["" if rule.other is None else names[rule.other] for rule in rules]),
        Column("Value", [rule.value for rule in rules]),
    ]
    if any(rule.side for rule in rules):
        columns.append(Column("Side", [rule.side or "" for rule in rules]))
    if not all(enabled):
        columns.append(Column("Enabled", ["yes" if each else "no" for each in enabled]))
    return columns


def _summary(summary: Summary) -> list[list[Fact]]:
    project, standing, comparison = summary.project, summary.verdict, summary.comparison
    settings, unit = project.settings, project.settings.length_unit
    result = [
        Fact("Status", summary.status),
        Fact(stated_plant.BASELINE, comparison.name if comparison else stated_plant.NO_BASELINE),
        _amount("Lower bound", standing.lower_bound, summary.value.unit),
        # The status rounds a promise up, which a cell cannot. More digits show that both are true.
        _share("Gap", standing.gap, more_decimals=0 if standing.optimum_known else 2),
    ]
    if comparison is not None and project.baseline_layout is None:
        track = track_text(comparison.today.placement, unit)
        result.insert(2, Fact(stated_plant.BASELINE_TRACK, track))
    figures = []
    for figure in summary.figures:
        figures += _facts(figure)
        if figure == (summary.saving or summary.travel):
            figures += [Fact("Warning", note.text, warns=True) for note in summary.warnings]
    plant = [
        Fact(stated_plant.MACHINES, len(project.machines)),
        Fact(track_words.length_label(project.placement), project.track_length, unit),
        Fact("Clearance", settings.clearance, unit),
    ]
    run = [Fact(label, value) for label, value in captions.run_facts(project)]
    if project.valid_run is not None:
        start = captions.start_phrase(project) or f"the layout under “{START_HEADING}” in Layout"
        run.append(Fact("Started from", start))
    findings = [result, _assumptions(project), figures, _demands(project)]
    return [*filter(None, findings), plant, _settings(project), run]


def _assumptions(project: Project) -> list[Fact]:
    labels = {"lengths": stated_plant.ASSUMED_LENGTHS}
    return [
        Fact(labels.get(each.about, stated_plant.ASSUMPTION), each.text, warns=True)
        for each in project.standing_assumptions
    ]


def _settings(project: Project) -> list[Fact]:
    return [
        Fact(label, value)
        for part, labels in stated_plant.SETTINGS.items()
        for field, (label, _) in labels.items()
        if (value := getattr(getattr(project, part), field, None)) != "" or "unit" in field
    ]


def _demands(project: Project) -> list[Fact]:
    if not project.demands:
        return []
    note = (
        f"They are in “{stated_plant.DEMANDS}”. All other flows and travel are their weighted mean"
    )
    weights = [
        Fact(stated_plant.WEIGHT.format(each.name), each.weight) for each in project.demands.entries
    ]
    return [Fact("Demands", note), *weights]


def _facts(figure: Figure) -> list[Fact]:
    """The figure and, where it differs from the baseline's, that and the share that is saved."""
    if figure.number is None:
        return [Fact(figure.label, figure.line)]
    facts = [_amount(figure.label, figure.number, figure.unit, figure.span)]
    if (change := figure.change) is not None and change.saved:
        facts += [
            _amount(f"{figure.label}: baseline", change.before, figure.unit, figure.span),
            _share(f"{figure.label}: share saved", math.copysign(change.share, change.saved)),
        ]
    return facts


def _amount(label: str, amount: float | None, unit: str, span: str = "") -> Fact:
    """The cell holds every digit, and shows those that the report does."""
    if unit == "%":
        return _share(label, amount)
    style = WHOLE if abs(amount or 0.0) >= WHOLE_FROM else ""
    return Fact(label, amount, f"{unit} {span}".strip(), style)


def _share(label: str, share: float | None, more_decimals: int = 0) -> Fact:
    decimals = percent_decimals(share or 0.0) + more_decimals
    return Fact(label, share, pattern=f"0.{'0' * decimals} %")
