from dataclasses import replace

import pytest

from dcflp_gui import load, simulate
from dcflp_gui.files.project_file import write_project
from dcflp_gui.project.simulated import valid_simulation
from dcflp_gui.project.simulation import Simulation
from dcflp_gui.simulation import measuring, wording
from dcflp_gui.simulation.measuring import Trial
from dcflp_gui.simulation.searching import least_passing


@pytest.fixture(autouse=True)
def short_capacity_runs(monkeypatch):
    monkeypatch.setattr(measuring, "LEAST_BACKLOG", 40)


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
