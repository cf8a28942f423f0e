"""The kinds of table."""

from dcflp_gui.importing.tables.kinds import (
    chart,
    event_log,
    machine_list,
    moves,
    products,
    routings,
    rules,
    track,
)
from dcflp_gui.importing.tables.table import Kind

# Headings that fit several kinds are those of the earliest.
LISTS = (
    track.STATIONS,
    track.CELLS,
    rules.KIND,
    moves.KIND,
    event_log.KIND,
    routings.KIND,
    machine_list.KIND,
    products.KIND,
)
KINDS = {kind.name: kind for kind in (chart.KIND, *LISTS)}
FLOW_LISTS = (moves.KIND, routings.KIND, event_log.KIND)

# A list whose headings say nothing. The roles that the user gives its columns show its kind.
UNKNOWN = Kind(
    "",
    "a table",
    "nothing",
    lambda _: None,
    roles=tuple(dict.fromkeys(role for kind in FLOW_LISTS for role in kind.roles)),
)
