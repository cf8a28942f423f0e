"""The labels under which an exported workbook states a plant, and the importer finds it."""

SUMMARY, LAYOUT, DEMANDS, TRACK = "Summary", "Layout", "Flows by demand", "Track"
MACHINES, WEIGHT = "Number of machines", "Weight of {}"
ASSUMPTION, ASSUMED_LENGTHS = "Assumption", "Assumption about lengths"
BASELINE, NO_BASELINE = "Baseline", "None, so no saving is claimed"
BASELINE_ORDER, BASELINE_TRACK = "Order in the baseline", "Track of the baseline"
KIND, PLACEMENT, LENGTH, CELLS = "Kind of track", "Placement", "Track length", "Number of cells"
EVEN_STATIONS, BLOCKED_FROM, BLOCKED_TO = "Even stations", "Blocked from", "Blocked to"
BLOCKED_SIDE, SIDES, REVERSED = "Blocked side", "Sides in use", "Feed points are reversed"
SHORTCUT = ("Shortcut from", "Shortcut to", "Shortcut length")
# For each part of the project, the label of each of its fields in the summary, and its type.
SETTINGS: dict[str, dict[str, tuple[str, type]]] = {
    "settings": {
        "title": ("Title", str),
        "length_unit": ("Unit of length", str),
        "flow_unit": ("Unit of flow", str),
        "period": ("Period", str),
        "currency": ("Currency", str),
        "price": ("Price of loaded travel", float),
    },
    "goal": {
        "name": ("Goal", str),
        "max_peak": ("Limit on the peak load", float),
        "max_moves": ("Limit on the moves", int),
        "horizon": ("Horizon in periods", float),
        "move_cost": ("Usual move cost", float),
        "driven_price": ("Price of driven travel", float),
        "vehicle_price": ("Price of a vehicle", float),
        "build_cost": ("Cost of building another track", float),
    },
    "vehicles": {
        "speed": ("Speed per second", float),
        "pick_up_seconds": ("Seconds to pick up", float),
        "set_down_seconds": ("Seconds to set down", float),
        "period_hours": ("Working hours in a period", float),
        "availability": ("Availability", float),
    },
}
