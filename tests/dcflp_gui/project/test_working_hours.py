import pytest

from dcflp_gui.project.units import for_new_period, hours_warning, period_hours
from solvers import Vehicles

TYPED = {
    1: "hour, per hour, h, /hr, an hour",
    7.5: "7.5 hours",
    8: "shift, Shifts, day, per working day, daily, Schicht, 8h",
    12: "12-hour shift, 12 h shift",
    16: "2 shifts, two days",
    40: "week, a week, weekly, 5 days, 40-hour week",
    80: "2 weeks, fortnight",
    160: "month, Months, per month, mo., pro Monat",
    480: "quarter, 3 months, Q1 2027",
    960: "half year, half-year, half a year, 6 months",
    1920: "year, years, Per Year, /yr, p.a., per annum, annual, year 2027, FY27, 12 months, Jahr",
    5760: "3 years",
}


@pytest.mark.parametrize(("hours", "periods"), TYPED.items())
def test_the_usual_hours_are_those_of_one_shift(hours, periods):
    for period in periods.split(", "):
        assert period_hours(period).usual == hours, period


@pytest.mark.parametrize(
    "period", ["", "period", "campaign", "batch", "2027", "0 days", "2-shift year", "1,000 hours"]
)
def test_other_periods_tell_no_hours(period):
    assert period_hours(period) is None


@pytest.mark.parametrize(
    ("before", "hours", "after", "expected"),
    [
        ("month", 160, "year", 1920),
        ("month", 320, "year", 3840),
        ("year", 3840, "day", 16),
        ("year", 3840, "shift", 8),
        ("year", 3840, "hour", 1),
        ("month", 150, "per month", 150),
        ("month", 4000, "year", 4000),
        ("", 4000, "year", 4000),
        ("", 160, "year", 1920),
        ("month", 160, "campaign", 160),
    ],
)
def test_the_hours_follow_a_change_of_period(before, hours, after, expected):
    assert for_new_period(Vehicles(1, 5, 5, hours, 1), before, after).period_hours == expected


def test_hours_that_do_not_fit_the_period_are_pointed_out():
    vehicles = Vehicles(1, 5, 5, 160, 1)
    assert "usually has 1,920" in hours_warning(vehicles, "year")
    assert hours_warning(vehicles, "month") == hours_warning(vehicles, "campaign") == ""
