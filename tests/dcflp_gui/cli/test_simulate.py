from dataclasses import replace

import pytest

from dcflp_gui import load
from dcflp_gui.files.project_file import write_project
from dcflp_gui.project.demands import NamedDemand, trips_of
from dcflp_gui.project.simulation import valid_simulation
from dcflp_gui.simulation.trials import Trial


def test_the_json_has_the_figures_of_the_fleet(dcflp, gearbox, tmp_path):
    saved = tmp_path / "saved.dcflp"
    ending = dcflp("simulate", gearbox, "--vehicles", 5, "--seed", 2, "--json", "-o", saved)
    answer = ending.json
    assert (ending.status, answer["vehicles"], answer["keeps_up"]) == (0, 5, True)
    assert answer["delivered"] == pytest.approx(18077, rel=0.01)
    assert answer["loaded_travel"] == pytest.approx(173606, rel=0.02)
    low, high = answer["mean_wait_interval"]
    assert low < answer["mean_wait_seconds"] < high < answer["p95_wait_seconds"]
    assert list(answer["shares"]) == ["loaded", "empty", "handling", "blocked"]
    assert answer["longest_queues"]["Shipping"] == 0 < answer["longest_queues"]["Saw"]
    assert load(saved).simulation.fleet.mean_wait.value == answer["mean_wait_seconds"]


def test_one_of_several_demands_is_simulated_or_else_each(dcflp, gearbox, tmp_path, monkeypatch):
    monkeypatch.setattr(Trial, "is_precise", property(lambda trial: trial.runs >= 2))
    plant, path = load(gearbox), tmp_path / "demands.dcflp"
    factors = {"Low": 0.5, "High": 2, "Idle": 0}
    demands = [NamedDemand(name, 1, trips_of(by * plant.flows)) for name, by in factors.items()]
    write_project(plant.with_demands(demands), path)
    flags = ("--vehicles", 8, "--time-limit", 60, "--json")
    each = dcflp("simulate", path, *flags).json
    assert (each["demand"], each["lower_estimate"]) == ("High", 4)
    assert each["delivered"] == pytest.approx(18077 * 2, rel=0.02)
    assert [fleet["demand"] for fleet in each["demands"]] == ["Low", "High"]
    low = dcflp("simulate", path, *flags, "--for-demand", "low", "-o", tmp_path / "low.dcflp")
    assert low.json["delivered"] == pytest.approx(18077 / 2, rel=0.02)
    assert "There are: Low, High" in dcflp("simulate", path, "--for-demand", "Peak").err
    assert "Idle has no flows" in dcflp("simulate", path, "--for-demand", "Idle").err

    saved = load(tmp_path / "low.dcflp")
    assert valid_simulation(saved.with_demands(demands[:2], shown=1)).fleet.vehicles == 8
    changed = replace(demands[0], direct=demands[1].direct)
    assert valid_simulation(saved.with_demands([changed, *demands[1:]])).fleet is None


def test_a_chart_is_simulated_with_the_vehicles_of_the_flags(dcflp, samples):
    ending = dcflp("simulate", samples / "chart.csv", "--speed", 1, "--period-hours", 160)
    assert ending.out.startswith("The least fleet with a mean wait of at most 5 minutes is 1 ")
    assert "Longest queue" in ending.out and "no time" in ending.err


@pytest.mark.usefixtures("rough_waits")
def test_only_a_limit_on_the_command_line_makes_missing_it_a_failure(dcflp, gearbox):
    """A lap takes 700 s, and vehicles bunch, so loads wait for half a lap at least."""
    slow = ("simulate", gearbox, "--speed", 0.05, "--period-hours", 8000, "--json")
    slow += ("--time-limit", 120)
    default, stated = dcflp(*slow), dcflp(*slow, "--max-wait", 200)
    assert (default.status, stated.status) == (0, 3)
    for answer in (default.json, stated.json):
        assert answer["vehicles"] == answer["recommended_vehicles"] == 2
        assert answer["least_vehicles_for_wait"] is None and not answer["meets_max_wait"]
    assert "more hardly shorten the wait" in default.err


def test_hours_that_are_not_given_follow_the_period(dcflp, gearbox, tmp_path):
    plant, path = load(gearbox), tmp_path / "yearly.dcflp"
    yearly = replace(plant.settings, period="per year")
    write_project(replace(plant, settings=yearly, vehicles=None), path)
    assert "1,920 working hours" in dcflp("evaluate", path, "--speed", 1).err
    with pytest.warns(UserWarning):
        assert load(path, speed=1).vehicles.period_hours == 1920


def test_the_vehicles_flags_serve_every_command(dcflp, gearbox):
    """Half the hours: (35 * 5282 + 40 * 18077) / (80 * 3600 * 0.85) is 3.7."""
    words = dcflp("evaluate", gearbox, "--period-hours", 80).out.split()
    assert "Vehicles, at least: 4 (" in " ".join(words)


def test_a_load_that_no_fleet_can_carry_names_the_bottleneck(dcflp, gearbox):
    ending = dcflp("simulate", gearbox, "--peak-factor", 4, "--json")
    assert ending.status == 3 and "The bottleneck is Washer" in ending.err
    assert [ending.json[key] for key in ("vehicles", "keeps_up")] == [None, False]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "no speed. Give --speed"),
        ("--period-hours 8", "give --speed"),
        ("--speed 1", "give --period-hours"),
        ("--speed 0 --period-hours 8", "--speed is 0"),
        ("--speed 1 --period-hours 8 --availability 85", "a share up to 1"),
        ("--speed 1 --period-hours 8 --vehicles 0", "from 1 to 500"),
        ("--speed 1 --period-hours 8 --vehicles 3 --min-distance 3", "leave room for 2"),
        ("--speed 1 --period-hours 8 --track-kind row", "only a one-way loop"),
        ("--speed 1 --period-hours 8 --track-kind two-way", "only a one-way loop"),
    ],
)
def test_what_cannot_be_simulated_is_refused_with_the_cause(dcflp, samples, flags, message):
    ending = dcflp("simulate", samples / "chart.csv", *flags.split())
    assert ending.status == 2 and message in ending.err
