"""A layout typed as names with commas between them."""

import csv
import difflib
from collections import Counter
from collections.abc import Sequence

from dcflp_gui.project.parts import name_key
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import names_text
from solvers import InputError
from solvers.model.layout import Layout
from solvers.model.placements import Stations
from solvers.model.track import OUTSIDE

EMPTY_STATION = "-"


def read_layout(
    given: str | Sequence[str],
    project: Project,
    option: str,
    positions: Sequence[float] | None = None,
    sides: Sequence[str] | None = None,
) -> tuple[tuple[int, ...], Layout]:
    """Read a layout from names. Returns the machines as they were named, and the layout.

    The machines stand one after the other, or at `positions`. With no `sides`, they stand on their
    usual ones. Messages begin with the `option` that the names were given to.
    """
    known, placement = set(map(name_key, project.names)), project.placement
    names = _split(given, known) if isinstance(given, str) else list(map(str, given))
    slots = [slot for slot, name in enumerate(names) if name != EMPTY_STATION or name in known]
    order = _machines([names[slot] for slot in slots], project, option)
    station = project.settings.station_noun
    if len(slots) < len(names) and not project.track.track.stations:
        raise InputError(f"{option}: '{EMPTY_STATION}' is an empty {station}, and there are none")
    if len(names) > placement.place_count >= len(order):
        raise InputError(
            f"{option} lists {len(names)} {station}s, and the track has {placement.place_count}"
        )
    if sides is not None and len(sides) == len(names):
        sides = [sides[slot] for slot in slots]
    has_sided_stations = isinstance(placement, Stations) and placement.has_both_sides
    is_by_station = len(slots) < len(names) or (has_sided_stations and sides is None)
    if positions is None and is_by_station and len(names) <= placement.place_count:
        positions = [placement.spot_of_place(slot) or 0.0 for slot in slots]
        if has_sided_stations and sides is None:
            sides = [placement.side_of_place(slot) or OUTSIDE for slot in slots]
    elif positions is not None and len(positions) == len(names):
        positions = [positions[slot] for slot in slots]
    return order, placement.layout(order, positions, sides)


def read_machines(given: str, project: Project, option: str) -> list[int]:
    """Read the indices of some machines from their names, in the order given."""
    return _indices(_split(given, set(map(name_key, project.names))), project, option)


def _indices(named: list[str], project: Project, option: str) -> list[int]:
    names, noun = project.names, project.settings.machine_noun
    indices = {name_key(name): index for index, name in enumerate(names)}
    order = []
    for name in named:
        if name_key(name) not in indices:
            near = difflib.get_close_matches(name_key(name), indices, n=1)
            hint = f"; did you mean '{names[indices[near[0]]]}'?" if near else ""
            raise InputError(f"{option}: there is no {noun} named '{name}'{hint}")
        order.append(indices[name_key(name)])
    return order


def _machines(named: list[str], project: Project, option: str) -> tuple[int, ...]:
    names, order = project.names, _indices(named, project, option)
    counts = Counter(order)
    if repeated := [names[index] for index, count in counts.items() if count > 1]:
        raise InputError(f"{option} names {names_text(repeated)} more than once")
    if absent := [name for index, name in enumerate(names) if index not in counts]:
        noun = project.settings.machine_noun
        raise InputError(f"{option} must name every {noun}, and lacks {names_text(absent)}")
    return tuple(order)


def _split(text: str, known: set[str]) -> list[str]:
    """Split at the commas. A name that holds one may stand as it is, or in double quotes."""
    most_pieces = 1 + max(key.count(",") for key in known)
    pieces, names = text.split(","), []
    while pieces:
        fitting = (
            count
            for count in range(most_pieces, 1, -1)
            if name_key(",".join(pieces[:count])) in known
        )
        count = next(fitting, 1)
        names.append(",".join(pieces[:count]).strip())
        del pieces[:count]
    if '"' in text and not all(name_key(name) in known for name in names):
        names = next(csv.reader([" ".join(text.split())], skipinitialspace=True))
    return [name for name in names if name]
