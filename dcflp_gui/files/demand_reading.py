"""Reading the parts of a file as demands that share their machines."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from dcflp_gui.files.demand_parts import Part
from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.limits import check_machine_count
from dcflp_gui.files.tables.context import Context
from dcflp_gui.files.tables.names import key_of
from dcflp_gui.files.tables.table import Flows
from dcflp_gui.project.demands import (
    NamedDemand,
    check_demand_count,
    check_flow_count,
    distinct_names,
    trips_of,
)
from dcflp_gui.project.wording import names_text
from solvers import InputError


def read_parts(parts: Sequence[Part], context: Context) -> Flows:
    """All the machines that any part names, and a demand for each part."""
    place, names = parts[0].main.sheet.file, distinct_names(part.name for part in parts)
    indices: dict[str, int] = {}
    places: list[str] = []
    lengths: dict[int, float] = {}
    spellings, others, demands = [], [], []
    for name, flows in zip(names, _each_flows(parts, context), strict=True):
        targets = [indices.setdefault(key_of(each), len(indices)) for each in flows.names]
        for own in (own for own, target in enumerate(targets) if target >= len(places)):
            spellings.append(flows.names[own])
            places.append(flows.places[own])
            others.append((flows.other_names or flows.names)[own])
        lengths = dict(zip(targets, flows.lengths or (), strict=False)) | lengths
        check_machine_count(len(indices), place)
        own_demand = NamedDemand(name, 1.0, trips_of(flows.direct), flows.routings)
        demands.append(own_demand.renumbered(targets))
        check_flow_count(sum(len(each.direct.amounts) for each in demands))
    check_demand_count(len(indices), len(demands))
    if len(parts) > 1:
        context.feedback.note(f"{len(parts)} demands: {names_text(names, 12)}.")
    else:
        context.feedback.warn(f"{place}: --demands-by finds only one demand, {names[0]}.")
    return Flows(
        spellings,
        places,
        np.zeros((len(indices), len(indices))),
        lengths=[lengths.get(each, 1.0) for each in range(len(indices))] if lengths else None,
        nameless=flows.nameless,
        other_names=others if others != spellings else None,
        demands=tuple(demands),
    )


def _each_flows(parts: Sequence[Part], context: Context) -> Iterator[Flows]:
    try:
        check_demand_count(0, len(parts))
    except InputError as error:
        raise InputError(f"{parts[0].main.place}: {error}") from None
    if parts[0].shares and not parts[0].main.kind.has_products:
        yield from _shared_out(parts, context)
        return
    feedback, noted, warned = context.feedback, set(), set()
    for done, part in enumerate(parts):
        feedback.advance(done / len(parts))
        own = Feedback(should_stop=feedback.should_stop, picks=feedback.picks)
        reading = replace(context, feedback=own, products=part.products, shares=part.shares)
        try:
            yield part.main.kind.read(part.main, reading)
        finally:
            # One account of a table will do, however many demands it holds.
            tables = part.main.place, part.products and part.products.place
            for note in own.notes if tables not in noted else ():
                feedback.note(note)
            for warning in (each for each in own.warnings if each not in warned):
                feedback.warn(f"{warning} (Demand {part.name})")
            noted.add(tables)
            warned.update(own.warnings)


def _shared_out(parts: Sequence[Part], context: Context) -> Iterator[Flows]:
    """A list of moves is read once, however many demands it has."""
    table = parts[0].main
    everything = parts[0].shares[0]._replace(rows=table.rows)
    flows: Flows = table.kind.read(table, replace(context, shares=(everything,)))
    assert flows.moves is not None
    rows, pairs, trips = flows.moves
    entries = np.full(max(table.rows) + 1, -1)
    entries[np.asarray(rows)] = np.arange(len(rows))
    for part in parts:
        context.feedback.advance()
        own = entries[np.asarray(part.shares[0].rows, dtype=np.int64)]
        own, direct = own[own >= 0], np.zeros(flows.direct.shape)
        np.add.at(direct, (pairs[own, 0], pairs[own, 1]), trips[own])
        yield replace(flows, direct=direct)
