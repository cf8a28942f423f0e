import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dcflp_gui.project.comparison import Change, against_baseline
from dcflp_gui.project.parts import Machine, Settings
from dcflp_gui.project.project import Project
from dcflp_gui.project.records import RunRecord
from dcflp_gui.project.verdict import verdict
from dcflp_gui.project.wording import (
    amount_text,
    number_text,
    percent_text,
    period_text,
    travel_text,
    vehicles_text,
)


@pytest.mark.parametrize(
    ("amount", "text"),
    [(121683.24, "121,683 m"), (1000.5, "1,001 m"), (30.5, "30.5 m"), (0.00125, "0.00125 m")],
)
def test_travel_loses_its_decimals_only_in_the_thousands(amount, text):
    assert travel_text(amount, "m") == text


def test_halves_round_up_as_in_a_spreadsheet_whatever_the_noise():
    """126 of 224 is 56.25 % exactly."""
    assert {percent_text(126 / 224 + noise) for noise in (-2e-16, 0, 2e-16)} == {"56.3 %"}
    assert number_text(1012.125) == "1,012.13"


def test_a_promise_is_rounded_up():
    assert percent_text(0.03801, at_most=True) == "3.9 %"
    assert percent_text(0.038, at_most=True) == "3.8 %"


@pytest.mark.parametrize(
    ("settings", "text"),
    [
        (Settings(price=1, currency="€", period="month"), "126.00 € per month"),
        (Settings(price=100, currency="$"), "12,600 $ per period of the flows"),
        (Settings(price=1), "126.00 currency units per period of the flows"),
        (Settings(price=1e-5, currency="€", period="day"), "0.00126 € per day"),
    ],
)
def test_money_has_its_currency_and_its_period(settings, text):
    assert f"{amount_text(126 * settings.price, settings)} {period_text(settings)}" == text


def test_a_change_reads_as_a_sentence():
    assert Change(224, 224).against("As listed") == "the same as the listed order"
    assert Change(224, 98).against("Today") == "56.3 % less than “Today”"


@given(st.integers(1, 500), st.integers(1, 500))
def test_the_baseline_s_gap_to_a_proven_optimum_is_the_figure_of_the_saving(length, flow):
    """The flows A to C and C to B are shortest in the order A, C, B."""
    flows = np.array([[0, 0, flow], [0, 0, 0], [0, 7, 0]], dtype=float)
    project = Project((Machine("A", 3), Machine("B", length), Machine("C", 2)), flows)
    cost = project.evaluate(project.placement.layout((0, 2, 1))).travel
    run = RunRecord("auto", 1, 0, None, "strong", "1", 0, cost, cost, project.fingerprint)
    listed = verdict(replace(project, last_run=run), project.layout)
    saving = percent_text(
        against_baseline(project, project.placement.layout((0, 2, 1))).loaded.share
    )
    assert listed.gap_percent == saving
    assert listed.text == f"The optimal layout is {saving} better"


@pytest.mark.parametrize(
    ("vehicles", "text"),
    [(1.85, "2 (busy 93 % of the time)"), (0.4, "1 (busy 40 % of the time)"), (None, "–")],
)
def test_the_vehicles_explain_themselves(vehicles, text):
    assert (
        vehicles_text(SimpleNamespace(workload=vehicles, vehicles=vehicles and math.ceil(vehicles)))
        == text
    )
