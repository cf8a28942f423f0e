"""Numbers and rules as people read them, the same in the window, the terminal and reports."""

import math
from collections.abc import Sequence

from solvers import Rule

ROW_CAVEAT = (
    "The row is computed without the loop's rules, and its figure leaves out that vehicles there "
    "must pass each other and turn round."
)
_RULE_SENTENCES = {
    "origin": "{machine} is the origin",
    "position": "{machine} has place {value}",
    "at": "{machine} covers the spot at {distance}",
    "before": "{machine} comes before {other}",
    "next": "{other} directly follows {machine}",
    "adjacent": "{machine} is next to {other}",
    "apart": "{machine} and {other} are at least {distance} apart",
    "within": "from {machine} to {other} is at most {distance}",
}

_marks: dict[int, str] = {}


def use_marks(point: str, group: str) -> None:
    """Write figures with these marks from now on. The window does; commands keep 1,234.5."""
    _marks.update({ord("."): point, ord(","): group})


def digits_text(value: float, decimals: int = 0) -> str:
    return f"{value + 0.0:,.{decimals}f}".translate(_marks)


def rough_text(value: float, digits: int) -> str:
    return f"{value:.{digits}g}".translate(_marks)


def number_text(value: float, unit: str = "") -> str:
    """152,675 or 30.5 or 0.00125: two decimals at most, but never fewer than four digits."""
    size = abs(value)
    if size and not 1e-6 <= size < 1e15:
        text = rough_text(value, 4)
    else:
        decimals = max(2, 3 - math.floor(math.log10(size))) if size else 2
        text = f"{value + 0.0:,.{decimals}f}".rstrip("0").rstrip(".").translate(_marks)
    return f"{text} {unit}".rstrip()


def percent_text(share: float, *, at_most: bool = False) -> str:
    """0.121 as 12.1 %. A share that is promised as `at_most` is rounded up, to stay true."""
    percent = 100 * share
    decimals = 1 if not percent or abs(percent) >= 0.1 else -math.floor(math.log10(abs(percent)))
    if at_most:
        percent = math.ceil(round(percent * 10**decimals, 9)) / 10**decimals
    return f"{percent:.{decimals}f} %".translate(_marks)


def rule_text(rule: Rule, names: Sequence[str], length_unit: str = "") -> str:
    value = rule.value or 0.0
    return _RULE_SENTENCES[rule.kind].format(
        machine=names[rule.machine],
        other=names[rule.machines[-1]],
        value=f"{value:.0f}",
        distance=number_text(value, length_unit),
    )


def names_text(names: Sequence[str], most: int = 5) -> str:
    """Saw, Mill and Lathe; a long list is cut short and says by how many."""
    shown = list(names[:most])
    if len(names) > most:
        shown.append(f"{digits_text(len(names) - most)} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
