"""Units of length, and the working hours of the period that the flows are counted in."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from dcflp_gui.project.wording import number_text
from solvers import Vehicles


class Unit(NamedTuple):
    """`code` is its number in a DXF header. `spellings` are in the singular."""

    name: str
    metres: float
    code: int
    spellings: tuple[str, ...]


UNITS = (
    Unit("mm", 0.001, 4, ("millimetre", "millimeter")),
    Unit("cm", 0.01, 5, ("centimetre", "centimeter")),
    Unit("dm", 0.1, 14, ("decimetre", "decimeter")),
    Unit("m", 1.0, 6, ("metre", "meter")),
    Unit("km", 1000.0, 7, ("kilometre", "kilometer")),
    Unit("in", 0.0254, 1, ("inch", "inche", '"')),
    Unit("ft", 0.3048, 2, ("foot", "feet", "'")),
    Unit("yd", 0.9144, 10, ("yard",)),
    Unit("us-ft", 1200 / 3937, 21, ()),
)
# Of lengths that nobody has given. On a floor, one of them is drawn as long as a metre.
MADE_UP = Unit("units", 1.0, 0, ("unit",))


def unit_named(text: str) -> Unit | None:
    """The unit of length with this name, or None for what is no length, such as "slots"."""
    word = text.strip().lower().removesuffix("s")
    return next((unit for unit in (*UNITS, MADE_UP) if word in (unit.name, *unit.spellings)), None)


def conversion(source: str, target: str) -> float:
    """What turns lengths in one unit into the other; 1 if either is not known."""
    given, wanted = unit_named(source), unit_named(target)
    return given.metres / wanted.metres if given and wanted else 1.0


def round_length(longest: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that is no more than `longest`."""
    power = 10.0 ** math.floor(math.log10(longest))
    return max((step * power for step in (2, 5) if step * power <= longest), default=power)


@dataclass(frozen=True)
class PeriodHours:
    """`usual` is for one shift a day on five days a week, and `most` for work round the clock.

    `grows_with_shifts` is false for an hour or a shift, which a second shift makes no longer.
    """

    usual: float
    most: float
    grows_with_shifts: bool = True

    @property
    def times_a_year(self) -> float:
        """Weeks and months count by the calendar, and days and shifts while the plant works."""
        is_in_weeks = self.most % _WEEK.most == 0 and self.grows_with_shifts
        return 52 * _WEEK.most / self.most if is_in_weeks else _YEAR.usual / self.usual

    def admits(self, hours: float) -> bool:
        """Whether a plant can plausibly work so long in the period."""
        return self.usual / 2 <= hours <= self.most


_HOUR = PeriodHours(1, 1, grows_with_shifts=False)
_WEEK, _YEAR = PeriodHours(40, 168), PeriodHours(1920, 8784)
_NAMES = {
    PeriodHours(1 / 60, 1 / 60, grows_with_shifts=False): "minute min",
    _HOUR: "hour hourly hr h stunde stunden std heure hora",
    PeriodHours(8, 12, grows_with_shifts=False): "shift schicht schichten turno",
    PeriodHours(8, 24): "day daily workday d tag tage arbeitstag jour día dia",
    _WEEK: "week weekly workweek wk woche wochen semaine semana",
    PeriodHours(80, 336): "fortnight fortnightly",
    PeriodHours(160, 744): "month monthly mo mth monat monate mois mes meses",
    PeriodHours(480, 2208): "quarter quarterly qtr q1 q2 q3 q4 quartal quartale trimestre",
    PeriodHours(960, 4416): "halfyear halbjahr semester semestre",
    _YEAR: "year yearly annual annually annum yr y a pa fy jahr jahre année año",
}
_PERIODS = {name: hours for hours, names in _NAMES.items() for name in names.split()}
_DATE_WORDS = ("period", "periode", "p", "q", "m", "w", "cw", "kw")
_MONTH = re.compile(
    "jan(uary?)?|feb(ruary?)?|m[aä]r(ch|z)?|apr(il)?|ma[iy]|ju[nl][eiy]?|aug(ust)?"
    "|(sept?|nov|de[cz])(ember)?|o[ck]t(ober)?"
)
_COUNTS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
# Words that do not change a period's length, and a date such as the 2027 of "Q1 2027".
_FILLERS = re.compile(
    r"\b(per|pro|je|par|por|each|every|an?(?= )|the|work|working|business|production|calendar"
    r"|fiscal|financial|average|typical)\b|(?<=[a-z\d] )20\d\d$|(?<=fy) ?\d+$"
)
_PERIOD = re.compile(r"(?P<count>\d+(?:\.\d+)?)? ?(?P<name>\w+)(?: (?P<of>\w+))?")


def period_hours(period: str) -> PeriodHours | None:
    """The hours of a period as users type it, or None if its words do not tell them.

    It takes "Year", "per year", "p.a.", "monthly", "2 weeks" and "12-hour shift".
    """
    text = re.sub(r"[-/\s]+|\.(?!\d)", " ", period.casefold().replace("p.a", "pa")).strip()
    text = re.sub(r"half (a )?year", "halfyear", text)
    words = _FILLERS.sub(" ", text).split()
    if words and words[0] in _COUNTS:
        words[0] = str(_COUNTS.index(words[0]) + 1)
    if not (match := _PERIOD.fullmatch(" ".join(words))):
        return None
    unit = _PERIODS.get(match["name"]) or _PERIODS.get(match["name"].removesuffix("s"))
    count = float(match["count"] or 1)
    # A "40-hour week" states its hours, but a "2-shift year" is not two shifts long.
    states_hours = unit is _HOUR and match["count"] and match["of"] in _PERIODS
    if unit is None or not count or (match["of"] and not states_hours):
        return None
    return replace(unit, usual=count * unit.usual, most=count * unit.most)


def are_periods(names: Sequence[str]) -> bool:
    """Whether each of these names of demands is a date, such as "2027", "Q3" or "March 2028".

    "High" and "Scenario 2" are not, and neither is "2028 low".
    """

    def is_date(name: str) -> bool:
        words = re.findall(r"\d+|[^\W\d_]+", name.casefold())
        others = [word for word in words if not (word.isdigit() or _MONTH.fullmatch(word))]
        return others != words and all(word in _PERIODS or word in _DATE_WORDS for word in others)

    return all(map(is_date, names))


def for_new_period(vehicles: Vehicles, before: str, after: str) -> Vehicles:
    """The vehicles once the same flows are said to be for another period.

    A plant on two shifts stays on two: 320 hours a month become 3,840 a year. Hours that never
    fitted the old period stay if they fit the new one.
    """
    old, new, hours = period_hours(before), period_hours(after), vehicles.period_hours
    if new is None or new == old:
        return vehicles
    if old is None or not old.admits(hours):
        return vehicles if new.admits(hours) else replace(vehicles, period_hours=new.usual)
    shifts = hours / old.usual if old.grows_with_shifts and new.grows_with_shifts else 1
    return replace(vehicles, period_hours=min(round(shifts * new.usual, 6), new.most))


def hours_warning(vehicles: Vehicles, period: str) -> str:
    """A sentence if the vehicles' hours do not fit the period, and otherwise an empty string."""
    known = period_hours(period)
    if known is None or known.admits(vehicles.period_hours):
        return ""
    return (
        f"Check the working hours: {number_text(vehicles.period_hours)} do not fit the period "
        f"“{period}”, which usually has {number_text(known.usual)}."
    )
