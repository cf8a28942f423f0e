"""The track and the layouts of a project as the content of its file, and back."""

from collections.abc import Sequence

from dcflp_gui.files.project_schema import StoredLayout, StoredPositions, StoredStation, StoredTrack
from dcflp_gui.files.stored_names import Names, each_entry
from dcflp_gui.project.layouts import Centres, NamedLayout, Positions
from dcflp_gui.project.track_settings import TrackSettings
from solvers import InputError, Station
from solvers.model.track import MAX_BLOCKED, MAX_STATIONS


def stored_track(track: TrackSettings) -> StoredTrack | None:
    if track == TrackSettings():
        return None
    return StoredTrack(
        kind=track.kind,
        placement=track.placement,
        length=track.length,
        blocked=list(map(list, track.blocked)),
        station_count=track.station_count,
        proposed_length=track.proposed_length,
        stations=[
            StoredStation(name=each.name, position=each.position, max_length=each.max_length)
            for each in track.stations
        ],
    )


def read_track(stored: StoredTrack | None) -> TrackSettings:
    if stored is None:
        return TrackSettings()
    try:
        if len(stored.stations) > MAX_STATIONS or len(stored.blocked) > MAX_BLOCKED:
            raise InputError(
                f"there can be {MAX_STATIONS:,} stations and {MAX_BLOCKED:,} blocked stretches"
            )
        return TrackSettings(
            kind=stored.kind,
            placement=stored.placement,
            length=stored.length,
            blocked=each_entry("blocked", stored.blocked, _stretch),
            station_count=stored.station_count,
            proposed_length=stored.proposed_length,
            stations=each_entry(
                "stations",
                stored.stations,
                lambda entry: Station(entry.position, entry.max_length, entry.name),
            ),
        )
    except InputError as error:
        raise InputError(f"track: {error}") from None


def _stretch(ends: list[float]) -> tuple[float, float]:
    if len(ends) != 2:
        raise InputError("a stretch is two numbers, from and to")
    start, end = ends
    return start, end


def stored_layout(layout: NamedLayout, names: list[str]) -> StoredLayout:
    return StoredLayout(
        name=layout.name,
        order=[names[machine] for machine in layout.order],
        positions=stored_positions(layout.positions, layout.order, names),
    )


def read_layout(stored: StoredLayout, names: Names) -> NamedLayout:
    order = names.order(stored.order, "order")
    return NamedLayout(stored.name, order, read_positions(stored.positions, order, names))


def stored_positions(
    positions: Positions, order: Sequence[int], names: list[str]
) -> StoredPositions | None:
    def in_order(centres: Centres | None) -> list[float | None] | None:
        return None if centres is None else [centres[machine] for machine in order]

    if positions == Positions():
        return None
    return StoredPositions(
        free=in_order(positions.free),
        stations=in_order(positions.stations),
        left_end=None if positions.left_end is None else names[positions.left_end],
    )


def read_positions(stored: StoredPositions | None, order: Sequence[int], names: Names) -> Positions:
    def by_machine(centres: list[float | None] | None) -> Centres | None:
        if centres is None:
            return None
        if len(centres) != len(order):
            raise InputError("positions: there must be one for each name of the order")
        return tuple(centre for _, centre in sorted(zip(order, centres, strict=True)))

    if stored is None:
        return Positions()
    left_end = None if stored.left_end is None else names[stored.left_end]
    return Positions(by_machine(stored.free), by_machine(stored.stations), left_end)
