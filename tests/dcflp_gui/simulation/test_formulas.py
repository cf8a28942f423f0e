"""The figures against what is known exactly, with lap time X and handling time h."""

from dataclasses import astuple, replace

import numpy as np
import pytest

from dcflp_gui import load, simulate
from dcflp_gui.files.examples import GEARBOX
from dcflp_gui.simulation.trials import Trial, capacity, mean_of


def carry_on():
    pass


@pytest.mark.parametrize("utilisation", [0.98, 1.02])
def test_one_vehicle_keeps_up_exactly_if_laps_and_handling_fit(gearbox, loop_of, utilisation):
    """X * peak load + h * sum(f) < 1, where the gearbox has 35 * 5282 + 40 * 18077 seconds."""
    factor = utilisation * 160 * 3600 * 0.85 / (35 * 5282 + 40 * 18077)
    trial = Trial(loop_of(gearbox, peak_factor=factor), 1, carry_on)
    assert trial.capacity.value == pytest.approx(1 / utilisation, rel=0.003)
    assert trial.keeps_up == (utilisation < 1)


@pytest.mark.parametrize("utilisation", [0.05, 0.5, 0.9])
def test_one_source_waits_as_the_formula_says(plant, utilisation):
    """r * S^2 / (2 * (1 - r * S)) + X / 2, with X = 30 and S = X + h = 50."""
    rate = utilisation / 50
    project = plant([10, 5, 15], {(0, 1): 1200 * rate, (0, 2): 2400 * rate}, 12, 8)
    fleet = simulate(project, vehicles=1).fleet
    expected = rate * 50**2 / (2 * (1 - utilisation)) + 15
    assert fleet.mean_wait.value == pytest.approx(expected, rel=0.02)
    assert fleet.mean_wait.is_within(0.03)
    assert fleet.shares.handling == pytest.approx(rate * 20, rel=0.03)


def test_the_waits_agree_with_the_formula_also_without_their_control(plant, loop_of):
    trial = Trial(loop_of(plant([10, 20], {(0, 1): 36}, 12, 8)), 1, carry_on)
    for _ in range(20):
        trial.add_run(carry_on)
    assert np.mean(trial._means) == pytest.approx(0.01 * 50**2 / (2 * 0.5) + 15, rel=0.03)


def test_in_light_traffic_a_wait_is_any_part_of_a_lap(plant):
    fleet = simulate(plant([10, 20], {(0, 1): 0.001}, 1, 1), vehicles=1).fleet
    assert fleet.wait_95.value == pytest.approx(0.95 * 30, rel=0.01)


def test_availability_shortens_the_time_in_which_the_loads_call(plant):
    project = plant([10, 20], {(0, 1): 18}, 12, 8)
    half = replace(project, vehicles=replace(project.vehicles, availability=0.5))
    waits = [simulate(half, vehicles=1), simulate(project, vehicles=1, peak_factor=2)]
    assert waits[0].fleet.mean_wait == waits[1].fleet.mean_wait


def test_with_sidings_each_vehicle_carries_as_much_as_one_alone(gearbox, loop_of):
    loop = loop_of(gearbox, sidings=True)
    assert capacity(loop, 4, carry_on).value == pytest.approx(4 / loop.busy_vehicles, rel=0.005)


def test_a_tugger_train_shares_its_lap_among_its_loads(plant, loop_of):
    """Four loads take 30 + 4 * 20 s."""
    loop = loop_of(plant([10, 20], {(0, 1): 100}, 12, 8), loads_per_vehicle=4)
    assert capacity(loop, 1, carry_on).value == pytest.approx(4 * 3600 / 110 / 100, rel=0.002)


@pytest.mark.parametrize(
    "track", [{}, {"track_length": 80, "blocked": ["50-70"]}, {"stations": 14, "track_length": 70}]
)
def test_loaded_travel_is_the_cost_of_the_layout_on_any_placement(loop_of, track):
    project = load(GEARBOX.path, **track)
    project = project.with_layout(project.placement.fitted([0, 3, 1, 8, 2, 4, 7, 6, 5]))
    trial = Trial(loop_of(project, sidings=True), 9, carry_on)
    for _ in range(2):
        trial.add_run(carry_on)
    fleet = trial.fleet()
    cost = project.evaluate().travel
    assert fleet.loaded_travel == pytest.approx(cost, rel=0.003)
    assert fleet.delivered == pytest.approx(18077, rel=0.002)
    assert fleet.shares.loaded * 9 * 160 * 3600 * 0.85 == pytest.approx(cost, rel=0.07)
    assert sum(astuple(fleet.shares)) == pytest.approx(1)


def test_the_interval_is_students():
    """The deviation of 1, 2, 3 is 1, and Student's table has 4.303 for two degrees of freedom."""
    assert astuple(mean_of([1, 2, 3])) == pytest.approx((2, 4.303 / 3**0.5), rel=1e-3)


def test_a_control_takes_away_what_it_explains():
    controls = [float(number) for number in range(-2, 10)]
    assert astuple(mean_of([5 + 2 * each for each in controls], controls)) == pytest.approx((5, 0))
