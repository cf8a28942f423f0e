"""The stations, the blocked stretches, the shortcuts and the cells, as tables."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

from dcflp_gui.editing.cell_commands import delete_cells, edited_cells
from dcflp_gui.editing.commands import change_track
from dcflp_gui.editing.layout_commands import set_shortcuts, set_stations
from dcflp_gui.editing.sheet import Index, RecordColumn, RecordSheet, Role, number_column
from dcflp_gui.editing.terms import in_terms
from dcflp_gui.project.cells.settings import CellSettings, read_kind
from dcflp_gui.project.parts import free_name
from dcflp_gui.project.shortcuts import line_length
from dcflp_gui.project.track_words import shows_sides
from dcflp_gui.project.wording import number_text
from solvers import InputError, Shortcut, Station
from solvers.model.numbers import without_noise
from solvers.model.track import OUTSIDE, SIDES, TRACK_KINDS, Stretch

# A new blocked stretch covers this share of the track, until its other end is typed.
FIRST_BLOCKED_SHARE = 0.05
# A shortcut's length is that of its line if they differ by less than this share.
SAME_LENGTH = 1e-4

KIND, FRONTAGE = 1, 2
BOTH = "both"


def read_side(text: str) -> str:
    """The side whose name begins with what was typed. Other text is refused when it is stored."""
    typed = text.strip().lower()
    return next((side for side in SIDES if typed and side.startswith(typed)), typed)


def _read_blocked_side(text: str) -> str:
    return "" if BOTH.startswith(text.strip().lower()) else read_side(text)


SIDE = RecordColumn("side", "Side", read_side, lambda side: side or OUTSIDE)
BLOCKED_SIDE = RecordColumn("side", "Side", _read_blocked_side, lambda side: side or BOTH)


class StationSheet(RecordSheet):
    """The stations. Rows stay in the order of entry, so that none jumps away while it is typed."""

    noun = "stations"

    def prepare_cells(self) -> None:
        self.columns = (
            RecordColumn("name", "Station"),
            number_column("position", "Position"),
            number_column("max_length", "Max length", optional=True),
            *([SIDE] if self.project.placement.has_both_sides else []),
        )

    def records(self) -> Sequence[Station]:
        return self.project.track.stations

    def new_record(self, row: int) -> Station:
        """A station between the last one and the end of the track, or else beyond that."""
        stations, track = self.records(), self.project.track
        last, number = max((each.position for each in stations), default=0.0), row - len(stations)
        room = (track.length or 0.0) - last
        offset = room * (number + 1) / (number + 2) if room > 0 else number + 1.0
        name = free_name(in_terms("Station"), [station.name for station in stations], row + 1)
        return Station(without_noise(last + offset), name=name)

    def store(self, records: Sequence[Station], label: str) -> None:
        set_stations(self.document, records)

    def delete(self, rows: Collection[int]) -> None:
        track = replace(self.project.track, stations=self.records_without(rows))
        change_track(self.document, track, "Delete stations")


@dataclass(frozen=True)
class _Stretch:
    """An end that is None has not been typed yet. With no `side`, both are blocked."""

    start: float | None = None
    end: float | None = None
    side: str = ""


class BlockedSheet(RecordSheet):
    noun, invitation = "blocked stretches", "Type a position…"

    def prepare_cells(self) -> None:
        has_sides = shows_sides(self.project) or any(each.side for each in self.records())
        self.columns = (
            number_column("start", "Blocked from"),
            number_column("end", "To"),
            *([BLOCKED_SIDE] if has_sides else []),
        )

    def records(self) -> Sequence[_Stretch]:
        return [_Stretch(*ends) for ends in self.project.track.blocked]

    def new_record(self, row: int) -> _Stretch:
        return _Stretch()

    def store(self, records: Sequence[_Stretch], label: str) -> None:
        track = replace(self.project.track, blocked=tuple(map(self._ends, records)))
        change_track(self.document, track, label)

    def _ends(self, stretch: _Stretch) -> Stretch:
        length = self.project.placement.length
        start, end, usual = stretch.start, stretch.end, FIRST_BLOCKED_SHARE * length
        start = max(without_noise((end or 0.0) - usual), 0.0) if start is None else start
        end = min(without_noise(start + usual), length) if end is None else end
        return (start, end, stretch.side) if stretch.side else (start, end)


@dataclass(frozen=True)
class _Shortcut:
    """What is None has not been typed. `former` is the shortcut that the row has been so far."""

    start: float | None = None
    end: float | None = None
    length: float | None = None
    former: Shortcut | None = None


class ShortcutSheet(RecordSheet):
    """A length that is left blank is that of the shortcut's line, and then follows its ends."""

    columns = (
        number_column("start", "Shortcut from"),
        number_column("end", "To"),
        number_column("length", "Length", optional=True),
    )
    noun, invitation = "shortcuts", "Type a position…"

    def records(self) -> Sequence[_Shortcut]:
        shortcuts = self.project.track.shortcuts
        return [_Shortcut(each.start, each.end, each.length, each) for each in shortcuts]

    def new_record(self, row: int) -> _Shortcut:
        return _Shortcut()

    def store(self, records: Sequence[_Shortcut], label: str) -> None:
        set_shortcuts(self.document, list(map(self._completed, records)), label)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        """Positions that come from a drawing have more digits than there is room for."""
        if role == Role.DisplayRole and index.row() < len(records := self.records()):
            return number_text(getattr(records[index.row()], self.columns[index.column()].field))
        return super().data(index, role)

    def _completed(self, row: _Shortcut) -> Shortcut:
        """Until its other end is typed, a new one leads to the far side of the loop."""
        project, former, lap = self.project, row.former, self.project.placement.length
        if row.start is None:
            raise InputError("type first where the shortcut starts")
        end = round((row.start + lap / 2) % lap, 2) if row.end is None else row.end
        shortcut = Shortcut(row.start, end, row.length or lap, former.via if former else ())
        replace(project.track, shortcuts=(shortcut,))  # Its ends must be on the loop.
        follows_line = (
            former is not None
            and (former.start, former.end) != (row.start, end)
            and row.length == former.length
            and math.isclose(former.length, line_length(project, former), rel_tol=SAME_LENGTH)
        )
        length = (
            line_length(project, shortcut) if row.length is None or follows_line else row.length
        )
        return replace(shortcut, length=length)


class CellSheet(RecordSheet):
    """The cells. A frontage that is left blank shows its default, in brackets."""

    columns = (
        RecordColumn("name", "Cell"),
        RecordColumn("kind", "Kind", read_kind, lambda kind: TRACK_KINDS[kind].label),
        number_column("frontage", "Frontage", optional=True),
    )
    noun = "cells"

    def records(self) -> Sequence[CellSettings]:
        return self.project.cells

    def new_record(self, row: int) -> CellSettings:
        return CellSettings(free_name("Cell", [cell.name for cell in self.records()], row + 1))

    def store(self, records: Sequence[CellSettings], label: str) -> None:
        self.document.apply(label, edited_cells(self.project, records))

    def delete(self, rows: Collection[int]) -> None:
        delete_cells(self.document, rows)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        plant, cells = self.project.cell_plant, self.records()[index.row() : index.row() + 1]
        if role == Role.DisplayRole and index.column() == FRONTAGE and plant and cells:
            frontages = dict(zip(plant.titles, plant.main.lengths.tolist(), strict=False))
            if cells[0].frontage is None and cells[0].name in frontages:
                return f"({number_text(frontages[cells[0].name])})"
        return super().data(index, role)
