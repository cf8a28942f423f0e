"""Options that set or override what a project holds, wherever FILE stands.

Each group is a dataclass whose fields are its options, and whose `applied_to` uses them. A new
option is one more field. A new group is also named in `OVERRIDES`.
"""

from dataclasses import fields
from typing import Any

from dcflp_gui.files.options import ImportOptions, Override
from dcflp_gui.overrides.demands import DemandOptions, UncertaintyOptions
from dcflp_gui.overrides.floor import FloorOptions, MachineLayerOptions
from dcflp_gui.overrides.goal import BaselineOptions, GoalOptions, ReportOptions, VehicleOptions
from dcflp_gui.overrides.track import CellOptions, ShortcutOptions, TrackOptions

# In the order in which they are applied.
OVERRIDES: tuple[Any, ...] = (
    DemandOptions,
    UncertaintyOptions,
    CellOptions,
    FloorOptions,
    TrackOptions,
    ShortcutOptions,
    MachineLayerOptions,
    BaselineOptions,
    VehicleOptions,
    GoalOptions,
    ReportOptions,
)


def options_from_keywords(**keywords: Any) -> ImportOptions:
    """Sort the keywords of `load`, or the flags of a command, into their groups."""
    overrides: list[Override] = []
    for group in OVERRIDES:
        own = [field.name for field in fields(group) if field.name in keywords]
        flags = {name: keywords.pop(name) for name in own}
        if any(value is not None and value is not False for value in flags.values()):
            overrides.append(group(**flags))
    return ImportOptions(**keywords, overrides=tuple(overrides))
