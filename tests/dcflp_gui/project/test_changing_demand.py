"""The table of demands, the draws of the saving, and the kept plan, against plain arithmetic."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import dcflp_gui
from dcflp_gui.editing.commands import without_machines
from dcflp_gui.files.project_file import read_project, write_project
from dcflp_gui.project import plans
from dcflp_gui.project import uncertainty as saving_draws
from dcflp_gui.project import uncertainty as saving_words
from dcflp_gui.project.demand_table import DemandTable, excess_text, valid_optima
from dcflp_gui.project.demands import NamedDemand, scaled, trips_of
from dcflp_gui.project.goal_settings import GoalSettings
from dcflp_gui.project.parts import Machine, PlacementRule, Routing, Settings
from dcflp_gui.project.project import Project
from dcflp_gui.project.records import Uncertainty
from dcflp_gui.project.track_change import with_track
from dcflp_gui.project.track_settings import TrackSettings
from solvers import InputError, Rule
from tests.solvers import track_cases

TRACKS = [
    TrackSettings(),
    TrackSettings("row"),
    TrackSettings("two-way", "stations", station_count=5),
]


def random_plant(size=4, count=3, density=0.6):
    generator, shape = np.random.default_rng(size), (count, size, size)
    machines = tuple(Machine(f"M{at}", float(generator.integers(1, 4))) for at in range(size))
    flows = generator.integers(1, 9, shape) * (generator.random(shape) < density) * 1.0
    demands = [NamedDemand(f"D{at}", at + 1.0, trips_of(each)) for at, each in enumerate(flows)]
    plant = Project(machines, np.zeros((size, size)), settings=Settings(price=1.0))
    return replace(plant, goal=GoalSettings(move_cost=1.0)).with_demands(demands)


@pytest.mark.parametrize("track", TRACKS)
def test_the_table_measures_from_the_optima_under_the_rules_whatever_the_limits(track):
    project = replace(with_track(random_plant(), track), rules=(PlacementRule(Rule("next", 1, 2)),))
    table = dcflp_gui.compare_demands(replace(project, goal=GoalSettings("peak", max_moves=0)))
    problems = [project.for_demand(index).problem() for index in range(3)]
    least = [track_cases.costs(each, track_cases.allowed_layouts(each)).min() for each in problems]
    assert np.array(table.best) == pytest.approx(np.array([least, least]).T)
    own = [track_cases.costs(each, project.layout.positions[None])[0] for each in problems]
    assert table.regret(project.layout).most == pytest.approx(max(np.divide(own, least)) - 1)


def test_an_unproven_optimum_gives_a_range_and_an_edit_voids_only_its_own():
    project = dcflp_gui.compare_demands(random_plant()).project
    first, best = project.optima[0], DemandTable(project).best[0].most
    project = project.with_layout(project.layout_of(first.layout))
    for bound, text, words in (
        (best / 2, "+0.0 % to 100.0 %", "holds"),
        (None, "+0.0 % or more", "may"),
    ):
        table = DemandTable(
            replace(project, optima=(replace(first, lower_bound=bound), *project.optima[1:]))
        )
        assert excess_text(table.excesses(project.layout)[0]) == text
        assert "The best for D0 is not proven" in table.verdict()
        assert words in table.verdict()
    demands = list(project.named_demands)
    demands[1:] = scaled(demands[1], 2, {}), replace(demands[2], name="Late", weight=9)
    assert list(map(bool, valid_optima(project.with_demands(demands)))) == [True, False, True]


def test_any_layout_is_best_for_a_demand_with_no_flows():
    project = random_plant()
    table = dcflp_gui.compare_demands(
        project.with_demands([*project.named_demands, NamedDemand("Shut")])
    )
    assert table.texts(table.rows[0])[-1] == "0 (best)"
    assert math.isfinite(table.regret(project.layout).most)


def two_products(up=30.0, down=20.0, load_size=None, **uncertainty):
    """Turning the loop round saves 1 for each trip from C to B, and adds 1 for each from B to C."""
    routings = (Routing("Up", up, load_size, (2, 1)), Routing("Down", down, None, (1, 2)))
    project = Project(tuple(map(Machine, "ABC")), np.zeros((3, 3)), routings)
    return replace(project.with_order((0, 2, 1)), uncertainty=Uncertainty(**uncertainty))


def test_the_draws_follow_the_stated_distribution():
    """Up is uniform from 15 to 45 and Down is 20, so the saving is uniform from -5 to 25."""
    project = two_products(percent=0, products=(("up", 50),), draws=20_000)
    draws = dcflp_gui.uncertainty(project)
    assert (draws.stated, draws.causes) == (10, (("Up", 1, 30),))
    assert draws.wins == pytest.approx(25 / 30, abs=0.01)
    assert draws.range == pytest.approx((-3.5, 23.5), abs=0.2)
    counts, edges = saving_words.histogram(draws)
    assert (
        sum(n for n, end in zip(counts, edges[1:], strict=True) if end > 0)
        == (draws.savings > 0).sum()
    )
    assert np.array_equal(dcflp_gui.uncertainty(project).savings, draws.savings)
    assert not np.array_equal(dcflp_gui.uncertainty(project, seed=2).savings, draws.savings)


def test_a_part_load_takes_a_whole_trip_in_each_draw():
    """2.1 / 0.3 is 7 trips, and within 10 % it is 7 or 8."""
    for percent, savings in ((0, {7}), (10, {7, 8})):
        draws = dcflp_gui.uncertainty(two_products(2.1, 0.0, 0.3, percent=percent))
        assert set(draws.savings) == savings


def test_a_draw_takes_a_demand_by_its_weight():
    (wins,), (loses,) = two_products().named_demands, two_products(up=10).named_demands
    project = two_products(percent=0).with_demands([replace(wins, name="High", weight=3), loses])
    draws = dcflp_gui.uncertainty(project)
    assert (set(draws.savings), draws.stated) == ({10, -10}, 5)
    assert draws.wins == pytest.approx(0.75, abs=0.03)
    assert draws.causes[0][:2] == (saving_draws.WHICH_DEMAND, 1)


@pytest.mark.parametrize("most", [5, 5000])
def test_small_flows_drawn_as_a_sum_keep_mean_and_variance(most, monkeypatch):
    monkeypatch.setattr(saving_draws, "MOST_SINGLE_FLOWS", most)
    project = with_track(random_plant(12, 1), TrackSettings("two-way"))
    project = project.with_order(np.random.default_rng(0).permutation(12))
    distances = project.placement.distances
    parts = project.flows * (distances(project.baseline_layout) - distances(project.layout))
    draws, deviation = (
        dcflp_gui.uncertainty(project, draws=20_000),
        0.2 * np.sqrt((parts**2).sum() / 3),
    )
    assert draws.savings.mean() == pytest.approx(parts.sum(), abs=deviation / 30)
    assert draws.savings.std() == pytest.approx(deviation, rel=0.03)
    assert draws.causes[0].share == pytest.approx((parts**2).max() / (parts**2).sum())


@pytest.mark.parametrize("track", TRACKS)
def test_plan_optima_and_uncertainty_are_saved_until_their_data_changes(track, tmp_path):
    project = dcflp_gui.compare_demands(with_track(random_plant(), track)).project
    found, path = dcflp_gui.plan(project), tmp_path / "plant.dcflp"
    project = replace(plans.with_plan(project, found), uncertainty=Uncertainty(5, (("X", 7),)))
    write_project(project.showing(2), path)
    assert read_project(path) == project
    assert plans.valid_plan(read_project(path)) == replace(found, seconds=0.0)
    assert plans.valid_plan(replace(project, goal=replace(project.goal, name="peak")))
    assert not plans.valid_plan(replace(project, goal=replace(project.goal, horizon=2)))
    write_project(without_machines(project, [1])[0], path)
    assert (read_project(path).plan, read_project(path).optima) == (None, ())


def test_an_edited_plan_keeps_its_bound_and_its_limits():
    project = replace(random_plant(), goal=GoalSettings(move_cost=1.0, max_moves=2))
    found = dcflp_gui.plan(project)
    project, outcomes = plans.with_plan(project, found), set()
    for order in itertools.permutations((1, 2, 3)):
        try:
            edited = plans.with_period_layout(project.with_order((0, *order)), range(1, 2))
        except InputError as error:
            outcomes.add("refused" if "the limit is 2" in str(error) else str(error))
            continue
        plan = plans.valid_plan(edited)
        assert (plan.periods[1].order, plan.lower_bound) == ((0, *order), found.value)
        assert max(period.moved for period in plan.periods) <= 2
        assert (plan.status == "optimal") == (plan.value == found.value)
        outcomes.add(plan.status)
    assert outcomes == {"refused", "feasible", "optimal"}
