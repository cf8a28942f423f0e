"""The sentences on when to move and on why there is no layout, and the words for a turret."""

import re
from dataclasses import replace

import numpy as np
import pytest

import dcflp_gui
from dcflp_gui.project import plans, track_words, trade_offs
from dcflp_gui.project.comparison import Change
from dcflp_gui.project.demands import NamedDemand, trips_of
from dcflp_gui.project.goal_settings import GoalSettings
from dcflp_gui.project.goals import MEASURES
from dcflp_gui.project.optimization import RunSettings, no_layout_text, record_run, solve_project
from dcflp_gui.project.parts import Machine, PlacementRule, Settings
from dcflp_gui.project.project import Project
from dcflp_gui.project.summary import Summary
from dcflp_gui.project.track_comparison import search_track, track_options
from dcflp_gui.project.units import are_periods
from dcflp_gui.project.wording import track_text
from solvers import InputError, Result, Rule, Status

SETTINGS = RunSettings(threads=1)


def example(name, **options):
    return dcflp_gui.load(f"resources/examples/{name}.dcflp", **options)


def optimized(project):
    return record_run(project, solve_project(project, SETTINGS), SETTINGS)


def turned(rules=(), **trips):
    """Swapping B and C saves 1 for each trip from C to B, and adds 1 for each from B to C."""
    demands = [
        NamedDemand(name, 1.0, trips_of(np.array([[0, 0, 0], [0, 0, forth], [0, back, 0.0]])))
        for name, (back, forth) in trips.items()
    ]
    plant = Project(tuple(map(Machine, "ABC")), np.zeros((3, 3)), rules=rules)
    return plant.with_demands(demands).with_order((0, 2, 1))


def test_after_optimize_the_shifting_mix_moves_when_its_plan_does():
    """From 2029 on, 1,456,400 m become 1,023,200 m in three years, at 0.03 € a metre."""
    assert Summary(optimized(example("shifting-mix"))).recommendation == (
        "Move Press brake, Welding and Coating for 5,100 €, but wait until 2029: from then on that "
        "needs on average 29.7 % less loaded travel than “As-is”, saves 4,332 € per year and at "
        "that rate pays back in 1.2 years."
    )


@pytest.mark.parametrize(
    ("trips", "words"),
    [
        ({"Q1": (5, 0), "Q2": (5, 0)}, "Moving B and C before Q1 needs 50.0 % less"),
        ({"Base": (5, 0), "Q2": (5, 0)}, "Moving B and C right away needs"),
        ({"Q1": (9, 0), "Q2": (0, 1)}, "listed order, with more travel in Q2."),
        ({"Q1": (0, 9), "Q2": (1, 0)}, "does not pay before Q2: from then on it needs 50.0 % less"),
        ({"Low": (0, 1), "High": (9, 0)}, "Moving B and C needs"),
    ],
)
def test_the_recommendation_says_when_only_if_the_demands_are_periods(trips, words):
    assert words in Summary(turned(**trips)).recommendation


def test_a_baseline_that_breaks_a_rule_does_not_stay_until_later():
    project = turned((PlacementRule(Rule("before", 2, 1)),), Q1=(0, 1), Q2=(9, 0))
    assert re.search("before Q1 needs .* with more travel in Q1", Summary(project).recommendation)


def test_dates_are_periods_and_scenarios_are_not():
    assert are_periods(["2027", "FY28", "Q3 2028", "2029-H1", "March", "Okt 2027", "Week 3", "4"])
    for name in ("High", "Scenario 2", "2028 low", "A", "Market", "Year"):
        assert not are_periods(["2027", name])


def test_a_quarter_beside_a_year_is_pointed_out_until_it_is_scaled(tmp_path):
    path = tmp_path / "moves.csv"
    path.write_text("From,To,Trips,Period\nA,B,400,2027\nA,B,100,Q1 2028\n")
    with pytest.warns(UserWarning) as notices:
        dcflp_gui.load(path)
    assert any("few trips in Q1 2028" in str(each.message) for each in notices)
    with pytest.warns(UserWarning) as notices:
        project = dcflp_gui.load(path, demand_span="Q1 2028=0.25")
    assert not any("few trips" in str(each.message) for each in notices)
    assert [(each.total, each.weight) for each in project.each_demand] == [(400, 1), (400, 1)]


def test_a_finished_plan_needs_no_horizon():
    project = example("shifting-mix")
    assert Summary(project).advice == "A decision in money still needs a horizon."
    assert Summary(plans.with_plan(project, dcflp_gui.plan(project))).advice == ""


def test_a_rise_from_nothing_has_no_percentage():
    assert (Change(0.0, 5.0).text, Change(0.0, 5.0).signed) == ("more", "more")


def test_all_searches_name_the_rules_in_conflict_in_the_same_words(tmp_path):
    rules = PlacementRule(Rule("before", 1, 2)), PlacementRule(Rule("before", 2, 1))
    project = replace(
        turned(rules, Q1=(1, 0), Q2=(0, 1)),
        settings=Settings(price=1.0),
        goal=GoalSettings("travel", move_cost=1.0),
    )
    with pytest.raises(InputError) as refusal:
        dcflp_gui.export(project, tmp_path / "layout.csv", optimize=True)
    assert {
        str(refusal.value),
        plans.failure_text(project, dcflp_gui.plan(project)),
        trade_offs.explore(project, trade_offs.AXES["peak"], SETTINGS).standing,
        search_track(track_options(project)[0], 30.0).fault,
    } == {
        "No layout obeys these rules together: “B comes before C” and “C comes before B”. Without "
        "any one of them, the others can be met."
    }
    unfinished = Result(None, None, None, 1.0, Status.UNKNOWN, "auto")
    assert no_layout_text(project, unfinished).endswith("There may still be one.")


@pytest.mark.parametrize("name", ["tool-turret", "two-way-turret"])
def test_no_sentence_on_a_turret_has_machines_stations_or_vehicles(name):
    project = optimized(example(name, price=1))
    limited = replace(project, goal=replace(project.goal, max_moves=0))
    texts = [measure.summary for measure in MEASURES.values()]
    for summary in (Summary(project), Summary(limited)):
        texts += [summary.recommendation, summary.advice, summary.assurance.text]
        texts += [note.text for note in (*summary.faults, *summary.warnings, *summary.remarks)]
        texts += [figure.label for figure in summary.figures]
    texts += [track_text(project.placement, "slots"), track_words.places_text(project)]
    texts += trade_offs.headings(project, trade_offs.AXES["moves"])
    assert not re.findall("machine|station|vehicle|driven", " ".join(texts), re.IGNORECASE)
