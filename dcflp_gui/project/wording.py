"""Numbers and rules as people read them, the same in the window, the terminal and reports."""

import math
from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal, localcontext

from dcflp_gui.project.parts import Settings, counts_slots
from solvers import Rule
from solvers.model.cells import CellPlant
from solvers.model.evaluation import Evaluation
from solvers.model.placements import Placement
from solvers.model.track import Stretch

# The name of the layout in which the machines stand in the order of their list.
AS_LISTED = "As listed"
# The same layout, if its places come from the drawing of the hall.
AS_DRAWN = "As drawn"
# From here on, the decimals of a sum of travel or money are noise to a reader.
WHOLE_FROM = 1000
# What stands in a table in place of a figure that does not apply.
NOTHING = "–"
NO_FIT = "no layout fits into the free stretches, however they are filled"
_RULE_SENTENCES = {
    "side": "{machine} stands",
    "origin": "{machine} is the origin",
    "position": "{machine} has place {value}",
    "at": "{machine} covers the spot at {distance}",
    "fixed": "{machine} stays at {distance}",
    "before": "{machine} comes before {other}",
    "next": "{other} directly follows {machine}",
    "adjacent": "{machine} is next to {other}",
    "apart": "{machine} and {other} are at least {distance} apart",
    "within": "from {machine} to {other} is at most {distance}",
}
_COUNTED_UNITS = ("slots", "pockets", "units", "trips", "pallets", "loads", "parts", "tool changes")
_PLAIN_PERIODS = ("period", "hour", "shift", "day", "week", "month", "quarter", "year")

_marks: dict[int, str] = {}


def use_marks(point: str, group: str) -> None:
    """Write figures with these marks from now on. The window does; commands keep 1,234.5."""
    _marks.update({ord("."): point, ord(","): group})


def digits_text(value: float, decimals: int = 0) -> str:
    """A number with so many decimals. Halves round away from zero, as in a spreadsheet."""
    return _digits(value, decimals).translate(_marks)


def _digits(value: float, decimals: int) -> str:
    # A float holds 15 digits for certain, and the rest would decide a tie by chance.
    with localcontext(rounding=ROUND_HALF_UP):
        return f"{Decimal(f'{value + 0.0:.15g}'):,.{decimals}f}"


def rough_text(value: float, digits: int) -> str:
    return f"{value:.{digits}g}".translate(_marks)


def number_text(value: float, unit: str = "") -> str:
    """A number such as 152,675 or 30.5 or 0.00125."""
    size = abs(value)
    if size and not 1e-6 <= size < 1e15:
        text = rough_text(value, 4)
    elif (decimals := most_decimals(size, unit)) == 0:
        text = digits_text(value)
    else:
        text = _digits(value, decimals).rstrip("0").rstrip(".").translate(_marks)
    if text == "1" and unit in _COUNTED_UNITS:
        unit = unit.removesuffix("s")
    return f"{text} {unit}".rstrip()


def most_decimals(size: float, unit: str) -> int:
    """Two, unless it takes more to show four digits. No plant is measured finer than to 1 mm."""
    if unit == "mm" and size >= 100:
        return 0
    return max(2, 3 - math.floor(math.log10(size))) if size else 2


def with_unit(caption: str, unit: str) -> str:
    """The caption of a number, with its unit in brackets if it has one."""
    return f"{caption} ({unit})" if unit else caption


def exact_text(value: float) -> str:
    """A number as text, with all the digits that matter to a limit."""
    return f"{value:,.12g}".translate(_marks)


def travel_text(amount: float, unit: str = "") -> str:
    """A sum of travel, or a bound on one: 121,683 m, but 30.5 m. Lengths take `number_text`."""
    if WHOLE_FROM <= abs(amount) < 1e15:
        return f"{digits_text(amount)} {unit}".rstrip()
    return number_text(amount, unit)


def currency_text(settings: Settings) -> str:
    """The project's currency, or words that mark a figure as money without one."""
    return settings.currency or "currency units"


def period_text(settings: Settings) -> str:
    """What a sum of money is for: "per month", or "per period of the flows" if none is set."""
    return f"per {settings.period or 'period of the flows'}"


def amount_text(amount: float, settings: Settings) -> str:
    """A sum of money: 418.62 €, but 12,400 €."""
    if amount and not 0.1 <= abs(amount) < 1e15:
        digits = number_text(amount)
    else:
        digits = digits_text(amount, 0 if abs(amount) >= WHOLE_FROM else 2)
    return f"{digits} {currency_text(settings)}"


def periods_text(count: float, settings: Settings) -> str:
    """A count of periods, such as "24 months". A period in the user's words gets no plural."""
    period = settings.period or "period"
    if period.lower() == "year" and 0 < count < 1:
        count, period = 12 * count, "month"
    digits = number_text(round(count, 1) if count >= 1 else float(f"{count:.2g}"))
    if period.lower() not in _PLAIN_PERIODS:
        return f"{digits} × {period}"
    return f"{digits} {period}{'' if digits == '1' else 's'}"


def periods_name(settings: Settings) -> str:
    """What follows a count of periods, such as "months"."""
    return periods_text(2, settings).removeprefix("2 ")


def layout_phrase(name: str) -> str:
    """A layout's name as it can stand inside a sentence."""
    return {AS_LISTED: "the listed order", AS_DRAWN: "today's layout"}.get(name, f"“{name}”")


def period_phrase(name: str) -> str:
    """A period's name within a sentence: "2027" stands alone, but "3" becomes "period 3"."""
    return f"period {name}" if name.isdigit() and len(name) < len("2030") else name


def percent_text(share: float, *, at_most: bool = False) -> str:
    """A share as a percentage. One that is promised as `at_most` is rounded up, to stay true."""
    percent = 100 * share
    decimals = percent_decimals(share)
    # Without the noise of the division, so that each way to the same share gives the same figure.
    steps = round(percent * 10**decimals, 9)
    return f"{digits_text((math.ceil(steps) if at_most else steps) / 10**decimals, decimals)} %"


def percent_decimals(share: float) -> int:
    """The decimals of a percentage: one, or as many as keep a small share from reading as zero."""
    percent = abs(100 * share)
    return 1 if not percent or percent >= 0.1 else -math.floor(math.log10(percent))


def stretch_text(stretch: Stretch, unit: str) -> str:
    """A blocked stretch in words: 12 to 14.5 m on the inside."""
    ends = f"{number_text(stretch[0])} to {number_text(stretch[1], unit)}"
    return " on the ".join([ends, *stretch[2:]])


def rule_text(rule: Rule, names: Sequence[str], length_unit: str = "") -> str:
    if rule.follows_baseline:
        return f"{names[rule.machine]} stays where the baseline has it"
    value = rule.value or 0.0
    side = f" on the {rule.side}" if rule.side else ""
    return (_RULE_SENTENCES[rule.kind] + side).format(
        machine=names[rule.machine],
        other=names[rule.machines[-1]],
        value=f"{value:.0f}",
        distance=number_text(value, length_unit),
    )


def track_text(placement: Placement, length_unit: str) -> str:
    """The track in words, such as: a two-way loop of 48 m with 12 stations."""
    text = f"a {placement.kind.label.lower()} of {number_text(placement.length, length_unit)}"
    if placement.has_both_sides:
        text = f"both sides of {text}" if placement.has_positions else "both sides of a row"
    if isinstance(placement, CellPlant):
        return f"{text} with {counted(len(placement.cells), 'cell')}"
    parts = {"station": placement.track.stations, "shortcut": placement.track.shortcuts}
    if counts_slots(length_unit):
        slots = parts.pop("station")
        parts["usable slot"] = () if len(slots) == placement.length else slots
    counts = names_text([counted(len(each), noun) for noun, each in parts.items() if each])
    return f"{text} with {counts}" if counts else text


def names_text(names: Sequence[str], most: int = 5) -> str:
    """A list in words, such as "Saw, Mill and Lathe". A long one ends in "and 4 more"."""
    shown = list(names[:most])
    if len(names) > most:
        shown.append(f"{digits_text(len(names) - most)} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def counted(count: int, noun: str) -> str:
    return f"{digits_text(count)} {noun}{'' if count == 1 else 's'}"


def per_period(settings: Settings) -> str:
    """What follows an amount: " per month", or nothing."""
    return f" per {settings.period}" if settings.period else ""


def vehicles_text(figures: Evaluation) -> str:
    """The least number of vehicles, and the share of their time in which they work."""
    count = figures.vehicles
    if not figures.workload or not count:
        return "–"
    return (
        f"{digits_text(count)} (busy {digits_text(100 * figures.workload / count)} % of the time)"
    )
