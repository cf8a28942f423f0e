from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

from dcflp_gui import load, simulate
from dcflp_gui.files.project_file import read_project, write_project
from dcflp_gui.project.demands import NamedDemand, trips_of
from dcflp_gui.project.records import Simulation
from dcflp_gui.project.simulation import fleet_summary, valid_simulation
from dcflp_gui.simulation import trials, wording
from dcflp_gui.simulation.model import SimulationRun
from dcflp_gui.simulation.sizing import least_passing
from dcflp_gui.simulation.trials import Trial

SAMPLES = Path(__file__).parents[2] / "samples"


@pytest.fixture(autouse=True)
def short_capacity_runs(monkeypatch):
    monkeypatch.setattr(trials, "LEAST_BACKLOG", 40)


@pytest.mark.parametrize(
    ("score", "expected"),
    [
        (lambda size: size / 37.5, 38),
        (lambda size: 1.05 * size / (size + 9.1), 183),
        (lambda size: 1.001 - ((size - 13) / 30) ** 2, 13),
        (lambda size: 0.99 - ((size - 13) / 30) ** 2, None),
        (lambda size: 0.9, None),
    ],
)
def test_the_least_is_found_also_where_more_is_worse(score, expected):
    tried = set()
    found = least_passing(2, 500, score, lambda size: tried.add(size) or score(size) > 1)
    assert found == expected
    assert len(tried) < 20


def test_blocking_takes_a_vehicle_more_than_the_lower_estimate(gearbox):
    """Two would be 93 % busy, and they lose more than the rest behind each other."""
    sizing = simulate(gearbox).layout
    assert (sizing.lower_estimate, sizing.least, sizing.is_complete) == (2, 3, True)
    assert sizing.fleet_of(3).mean_wait.is_within(0.03)
    two = simulate(gearbox, vehicles=2).fleet
    assert not two.keeps_up
    assert two.delivered < 18077 and two.mean_wait.interval is None


def test_the_least_for_a_wait_is_the_first_that_meets_it(plant):
    """Evenly spread vehicles that never stop pass every 60 / n s, so loads wait half of that."""
    sizing = simulate(plant([20, 40], {(0, 1): 1}), max_wait=8).layout
    assert (sizing.least, sizing.least_for_wait) == (1, 4)


@pytest.mark.usefixtures("rough_waits")
def test_by_default_loads_wait_five_minutes_at_most(plant):
    """One vehicle is 95 % busy with trips of 50 s, so loads wait 0.95 * 50 / 0.1 + 15 = 490 s."""
    project = plant([10, 20], {(0, 1): 68.4}, 12, 8, time_limit=600)
    simulation = simulate(project)
    assert (simulation.layout.least, simulation.fleet.vehicles) == (1, 2)
    project = replace(project, simulation=simulation)
    assert wording.verdict(project, simulation)[0].endswith("at most 5 minutes is 2 vehicles.")
    assert fleet_summary(project).startswith("2, mean wait")
    assert fleet_summary(replace(project, direct_flows=project.direct_flows * 2)) == ""


@pytest.mark.usefixtures("rough_waits")
def test_the_fleet_serves_a_busy_demand_of_little_weight(plant, tmp_path):
    """A vehicle carries 72 loads an hour: enough for the mean of 23, but not for 90."""
    calm, busy = (plant([10, 20], {(0, 1): loads}, 12, 8, time_limit=600) for loads in (20, 90))
    demands = [
        NamedDemand("Calm", 20, trips_of(calm.flows)),
        NamedDemand("Idle", 0),
        NamedDemand("Busy", 1, trips_of(busy.flows)),
    ]
    project = calm.with_demands(demands)
    simulation = simulate(project)
    assert (simulation.fleet.vehicles, simulation.fleet.demand) == (2, 2)
    assert [each.meets(300) for each in simulation.layout.by_demand] == [True, True]
    assert not simulate(project, vehicles=1).fleet.keeps_up
    assert simulate(project, for_demand="Calm").fleet.vehicles == 1

    project = replace(project, simulation=simulation)
    assert wording.fleet_rows(project, simulation)[-1][:2] == ("This layout (Busy)", "2")
    write_project(project, tmp_path / "plant.dcflp")
    assert valid_simulation(read_project(tmp_path / "plant.dcflp")) == simulation
    assert valid_simulation(project.with_demands(demands[::2])).fleet is None


@pytest.mark.usefixtures("rough_waits")
def test_the_demand_that_decides_need_not_be_the_busiest(plant):
    """Spread has more work, (120 * 33 + 40 * 10) s against (100 * 33 + 100 * 10) s.

    But Single's loads all queue at one station, which they take for 92 % of the time. So they wait
    at least 0.92 * 33 / (2 * 0.08) = 180 s for any fleet.
    """
    spread = plant([1, 1, 8], {(0, 1): 40, (1, 2): 40, (2, 0): 40}, 33, 0, time_limit=600)
    single = plant([1, 1, 8], {(0, 1): 100}, 33, 0)
    demands = [
        NamedDemand("Spread", 1, trips_of(spread.flows)),
        NamedDemand("Single", 1, trips_of(single.flows)),
    ]
    simulation = simulate(spread.with_demands(demands), max_wait=600)
    assert simulation.fleet.demand == 1 and 170 < simulation.fleet.mean_wait.value <= 600


def test_where_no_fleet_meets_the_limit_more_vehicles_hardly_help_the_recommended(gearbox):
    simulation = simulate(gearbox, max_wait=10, time_limit=600)
    assert (simulation.layout.least_for_wait, simulation.fleet.vehicles) == (None, 5)
    fewer, more = (simulate(gearbox, vehicles=size, time_limit=600).fleet for size in (4, 10))
    assert simulation.fleet.mean_wait.value < 1.1 * more.mean_wait.value < fewer.mean_wait.value


@pytest.mark.parametrize("settings", [{}, {"sidings": True, "min_distance": 0.05}])
def test_a_jam_of_500_vehicles_keeps_to_the_time_limit(gearbox, monkeypatch, settings):
    """The clock counts events here, of which each load in the jam takes hundreds."""
    events, start_run = [], SimulationRun.__init__

    def start_counting(run, *arguments):
        start_run(run, *arguments)
        step = run.environment.step
        run.environment.step = lambda: events.append(step())

    monkeypatch.setattr(SimulationRun, "__init__", start_counting)
    clock = SimpleNamespace(monotonic=lambda: len(events) / 1000)
    monkeypatch.setattr("dcflp_gui.simulation.sizing.time", clock)
    simulation = simulate(gearbox, vehicles=500, time_limit=5, **settings)
    assert 5000 <= len(events) < 5010
    assert simulation.fleet is None and not simulation.layout.is_complete


@pytest.mark.parametrize(
    ("name", "vehicles", "words", "is_an_answer"),
    [
        ("mean", 1, "is for the weighted mean of the demands. Simulate again", False),
        ("least", 1, "does not have a mean wait of at most 5 minutes. Simulate again", False),
        ("wait", 2, "The least fleet with a mean wait of at most 20 s is 2 vehicles.", True),
    ],
)
@pytest.mark.usefixtures("rough_waits")
def test_a_result_of_format_2_stays_the_answer_to_its_own_question(
    tmp_path, name, vehicles, words, is_an_answer
):
    write_project(load(SAMPLES / f"version-2-simulated-{name}.dcflp"), tmp_path / "saved.dcflp")
    project = load(tmp_path / "saved.dcflp")
    simulation = valid_simulation(project)
    assert simulation.fleet.vehicles == vehicles
    assert words in " ".join(wording.verdict(project, simulation))
    assert bool(fleet_summary(project)) == is_an_answer
    again = simulate(project, for_demand=simulation.settings.for_demand, time_limit=600)
    assert again.fleet.vehicles == 2


def test_the_same_seed_gives_the_same_result(plant, monkeypatch):
    monkeypatch.setattr(Trial, "is_precise", property(lambda trial: trial.runs >= 2))
    project = plant([10, 20, 5], {(0, 1): 20, (2, 1): 10}, 5, 5)
    first, again, other = (simulate(project, vehicles=2, seed=seed).fleet for seed in (4, 4, 5))
    assert first == again != other


def test_a_jammed_loop_names_its_bottleneck(gearbox):
    simulation = simulate(gearbox, peak_factor=2, min_distance=5)
    assert simulation.fleet is None and simulation.layout.is_complete
    (text,) = wording.verdict(replace(gearbox, simulation=simulation), simulation)
    assert "at most 6 vehicles" in text and "bottleneck is Washer" in text


def test_stop_leaves_what_is_known(gearbox):
    asked = []
    simulation = simulate(gearbox, vehicles=4, stop=lambda: asked.append(1) or len(asked) > 80)
    assert 1 <= simulation.fleet.runs < 10
    at_once = simulate(gearbox, stop=lambda: True)
    assert at_once.fleet is None and not at_once.layout.is_complete


@pytest.fixture
def simulated(plant, monkeypatch):
    """In the baseline both flows cross the middle stretch, which doubles the laps."""
    monkeypatch.setattr(Trial, "is_precise", property(lambda trial: trial.runs >= 2))
    project = plant([10, 10, 10], {(0, 2): 20, (2, 1): 20}, 1, 1).with_order([0, 2, 1])
    return replace(project, simulation=simulate(project, curve=True, sidings=True))


def test_the_curve_has_both_layouts_and_is_kept_while_its_data_holds(simulated, tmp_path):
    simulation = simulated.simulation
    for sizing in (simulation.layout, simulation.baseline):
        assert [fleet.vehicles for fleet in sizing.fleets] == [1, 2, 3, 4]
    assert (
        simulation.layout.fleets[0].mean_wait.value < simulation.baseline.fleets[0].mean_wait.value
    )

    def reopened(project):
        write_project(project, tmp_path / "plant.dcflp")
        return load(tmp_path / "plant.dcflp")

    assert valid_simulation(reopened(simulated)) == simulation
    renamed = (replace(simulated.machines[0], name="Saw"), *simulated.machines[1:])
    assert valid_simulation(replace(simulated, machines=renamed)) == simulation
    no_baseline = replace(simulated, has_machine_list=False)
    assert valid_simulation(no_baseline) == replace(simulation, baseline=None)
    for changed in (
        simulated.with_order([0, 1, 2]),
        replace(simulated, direct_flows=simulated.direct_flows * 2),
        replace(simulated, vehicles=replace(simulated.vehicles, speed=2)),
        replace(simulated, settings=replace(simulated.settings, clearance=1)),
    ):
        assert valid_simulation(changed) == Simulation(simulation.settings)
        assert reopened(changed).simulation == Simulation(simulation.settings)
