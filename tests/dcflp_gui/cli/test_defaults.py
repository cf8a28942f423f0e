"""With no option given, a command gives the layout to build, and loses nothing."""

import json
import shutil
from dataclasses import replace
from itertools import pairwise

import pytest

import dcflp_gui
from dcflp_gui.files.project_file import read_project, write_project
from dcflp_gui.project.goals import proposed_horizon
from dcflp_gui.project.parts import Assumption
from dcflp_gui.project.verdict import verdict
from dcflp_gui.resource_files import resource_path
from solvers import solve, split, trade_off

VEHICLES = ("--speed", "1", "--period-hours", "160")
MONEY = ("--price", "0.02", "--horizon", "36", "--move-cost", "1000")
# The gearbox: as listed, with Mill and Lathe swapped, and at its least travel. The peak load is
# 5,282 as listed and 5,569 at the least travel.
LISTED, SWAPPED, LEAST = 173606, 162650.9, 152675


@pytest.fixture
def gearbox():
    return resource_path("examples") / "gearbox.dcflp"


@pytest.fixture
def chart(samples):
    return samples / "chart.csv", "--machines", samples / "machines.csv"


@pytest.fixture
def copy(tmp_path):
    def copied(name):
        return shutil.copy(resource_path("examples") / f"{name}.dcflp", tmp_path / "a.dcflp")

    return copied


def answer(dcflp, *arguments):
    ending = dcflp(*arguments, "--json")
    assert ending.status == 0, ending.err
    return ending.json


def test_one_click_on_the_gearbox_swaps_mill_and_lathe(dcflp, gearbox):
    found = answer(dcflp, "solve", gearbox)
    assert (found["goal"], found["status"], found["moved"]) == ("money", "optimal", 2)
    assert found["order"][:4] == ["Receiving", "Saw", "Mill", "Lathe"]
    assert (found["cost"], found["baseline_cost"]) == (pytest.approx(SWAPPED), LISTED)


@pytest.mark.parametrize(
    ("options", "goal", "keeps_the_peak"),
    [
        ((), "travel", False),
        (MONEY[:4], "travel", False),
        ((*MONEY[:2], *MONEY[4:]), "travel", False),
        (VEHICLES, "travel", True),
        ((*VEHICLES, "--baseline", "none"), "travel", False),
        ((*VEHICLES, "--max-peak", "6000"), "travel", False),
        ((*VEHICLES, "--goal", "travel"), "travel", False),
        ((*VEHICLES, "--method", "vns"), "travel", False),
        ((*MONEY, "--method", "tabu"), "travel", False),
        ((*MONEY, "--baseline", "none"), "travel", False),
    ],
)
def test_auto_follows_the_data(dcflp, chart, options, goal, keeps_the_peak):
    found = answer(dcflp, "solve", *chart, *options)
    assert found["goal"] == goal
    assert (found["peak_load"] <= 5282) == keeps_the_peak
    assert (found["cost"] == LEAST) != keeps_the_peak


def test_a_horizon_of_one_period_is_a_stated_one(dcflp, chart, tmp_path):
    options = "--price", "0.02", "--horizon", "1", "--move-cost", "1000"
    assert answer(dcflp, "solve", *chart, *options, "-o", tmp_path / "a.dcflp")["moved"] == 0
    assert answer(dcflp, "solve", tmp_path / "a.dcflp")["goal"] == "money"


def test_what_money_still_needs_is_said(dcflp, chart):
    out = dcflp("solve", *chart, "--price", "0.02").out
    assert "still needs a move cost for the machines and a horizon" in " ".join(out.split())


def test_rules_that_allow_no_layout_within_the_peak_lift_it(dcflp, chart, tmp_path):
    """The rules leave only the layout of least travel, whose peak is above today's."""
    order = answer(dcflp, "solve", *chart)["order"]
    rules, saved = tmp_path / "rules.csv", tmp_path / "a.dcflp"
    rows = [f"next,{one},{other}" for one, other in pairwise(order)]
    rules.write_text("\n".join(["rule,machine,other", *rows]))
    found = answer(dcflp, "solve", *chart, *VEHICLES, "--rules", rules, "-o", saved)
    assert (found["status"], found["cost"]) == ("optimal", LEAST)
    project = read_project(saved)
    assert verdict(project, project.layout).text == "Proven optimal"


@pytest.mark.parametrize("proof", ["--certificate", "--checkpoint"])
def test_a_proof_that_takes_only_travel_gets_it(dcflp, gearbox, tmp_path, proof):
    saved = tmp_path / "a.dcflp"
    found = answer(dcflp, "solve", gearbox, proof, tmp_path / "proof", "-o", saved)
    assert (found["goal"], found["cost"]) == ("travel", LEAST)
    assert answer(dcflp, "solve", saved)["goal"] == "money"
    for_money = dcflp_gui.load(saved, goal="money")
    assert verdict(for_money, for_money.layout).text == "Not optimized"


def test_python_takes_the_same_goals(gearbox):
    problem = dcflp_gui.load(gearbox).problem()
    assert solve(problem).goal.name == "money"
    assert (solve(problem, "vns").goal.name, solve(problem, "vns").cost) == ("travel", LEAST)
    assert trade_off(problem, "moves").points[-1].cost == LEAST
    assert len(split(problem, 2, time_limit=1).problem.cells) == 2


def test_a_project_of_an_older_format_keeps_the_goal_travel(dcflp, gearbox, tmp_path):
    old = tmp_path / "old.dcflp"
    old.write_text(json.dumps(json.loads(gearbox.read_bytes()) | {"format_version": 2}))
    assert answer(dcflp, "solve", old)["cost"] == LEAST


@pytest.mark.parametrize(
    ("period", "horizon"),
    [("month", 36), ("Year", 3), ("week", 156), ("4 weeks", 39), ("day", 720), ("", None)],
)
def test_three_years_are_counted_in_periods(period, horizon):
    assert proposed_horizon(period) == horizon


def test_a_row_does_not_come_back_mirrored(dcflp, samples):
    files = samples / "mirror-flows.csv", "--machines", samples / "mirror-machines.csv"
    out = dcflp("solve", *files, "--track-kind", "row").out
    assert "1,672" in out
    assert "Cost of moving: 2,000" in " ".join(out.split())


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_layout_by_hand_is_kept_and_becomes_the_baseline(dcflp, chart, tmp_path):
    path, project = tmp_path / "a.dcflp", dcflp_gui.load(chart[0], machines=chart[2])
    by_hand = project.placement.layout([0, 8, 7, 6, 5, 4, 3, 2, 1])
    write_project(project.with_layout(by_hand, by_hand=True), path)
    for _ in range(2):
        found = answer(dcflp, "solve", path, "-o", path)
        assert found["baseline_cost"] == project.problem().cost(by_hand.order)
        assert [each.order for each in read_project(path).layouts] == [by_hand.order]


def test_assumptions_stand_until_the_data_settles_them(dcflp, gearbox, tmp_path):
    path, project = tmp_path / "a.dcflp", read_project(gearbox)
    guesses = Assumption("Nobody counted."), Assumption("Saw is 1 long.", "lengths", ("Saw",))
    write_project(replace(project, assumptions=guesses), path)
    assert answer(dcflp, "evaluate", path)["assumptions"] == ["Nobody counted."]
    assert "Nobody counted." in dcflp("solve", path).out


def test_an_export_of_one_demand_does_not_erase_the_others(dcflp, copy):
    path = copy("shifting-mix")
    before = path.read_bytes()
    ending = dcflp("export", path, "--for-demand", "2028", "-o", path)
    assert (ending.status, path.read_bytes()) == (2, before)
    assert "would lose the demands 2027" in ending.err
    assert "--force" in ending.err
    assert dcflp("export", path, "--for-demand", "2028", "-o", path, "--force").status == 0
    assert not read_project(path).demands


@pytest.mark.parametrize("command", ["generate", "solve", "export", "trade-off", "split"])
@pytest.mark.parametrize("there", ["hall", "gearbox", "damaged"])
def test_another_project_is_replaced_only_by_force(dcflp, copy, chart, command, there):
    """The gearbox has the chart's machines and flows, and prices and a baseline beside them."""
    path = copy("hall" if there == "damaged" else there)
    if there == "damaged":
        path.write_bytes(path.read_bytes()[:-9])
    before = path.read_bytes()
    arguments = {"generate": ("plant", "5"), "split": (*chart, "--into", "2")}.get(command, chart)
    ending = dcflp(command, *arguments, "-o", path)
    assert (ending.status, path.read_bytes()) == (2, before)
    assert "--force" in ending.err
    assert dcflp(command, *arguments, "-o", path, "--force").status == 0
    assert path.read_bytes() != before


@pytest.mark.parametrize(
    ("name", "options", "lost"),
    [
        ("gearbox", ("--flows", "moves"), "its flows"),
        ("drive-plant", ("--cells", "none"), "its cells"),
        ("gearbox", ("--price", "0.5", "--goal", "peak", "--track-kind", "row"), None),
        ("hall", (), None),
        ("shifting-mix", (), None),
    ],
)
def test_a_project_is_saved_over_itself_if_it_loses_nothing(
    dcflp, copy, tmp_path, name, options, lost
):
    path, moves = copy(name), tmp_path / "moves.csv"
    moves.write_text("From,To,Trips\nSaw,Mill,5\n")
    options = [moves if each == "moves" else each for each in options]
    ending = dcflp("export", path, *options, "-o", path)
    assert ending.status == (2 if lost else 0)
    assert not lost or lost in ending.err


def test_the_same_command_may_be_run_again(dcflp, chart, tmp_path):
    solved, made = tmp_path / "solved.dcflp", tmp_path / "made.dcflp"
    for _ in range(2):
        assert dcflp("solve", *chart, *MONEY, "-o", solved).status == 0
        assert dcflp("generate", "plant", "12", "-o", made).status == 0
    ending = dcflp("export", *chart, *MONEY, "-o", solved)
    assert ending.status == 2
    assert "its optimized layout" in ending.err


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("is_kept", [False, True])
def test_a_layout_that_differs_only_in_its_positions_is_not_lost(dcflp, chart, tmp_path, is_kept):
    path = tmp_path / "a.dcflp"
    project = dcflp_gui.load(chart[0], machines=chart[2], track_length=60)
    spread = project.placement.layout(project.order, 1.5 * project.layout.positions_in_order)
    if is_kept:
        project = replace(project, layouts=(project.named("Today", spread),), baseline="Today")
    write_project(project if is_kept else project.with_layout(spread, by_hand=True), path)
    ending = dcflp("export", *chart, "--track-length", "60", "-o", path)
    assert ending.status == 2
    assert ("the layout Today" if is_kept else "made by hand") in ending.err


def test_the_weights_of_another_project_s_demands_are_not_lost(dcflp, tmp_path):
    source, path = resource_path("examples") / "shifting-mix.dcflp", tmp_path / "a.dcflp"
    assert dcflp("export", source, "--weights", "5,1,1,1,1", "-o", path).status == 0
    assert "the weights" in dcflp("export", source, "-o", path).err


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_layout_by_hand_outlasts_a_workbook_and_a_split(dcflp, chart, tmp_path):
    path, project = tmp_path / "a.dcflp", dcflp_gui.load(chart[0], machines=chart[2])
    by_hand = project.placement.layout([0, 8, 7, 6, 5, 4, 3, 2, 1])
    write_project(project.with_layout(by_hand, by_hand=True), path)
    assert dcflp("export", path, "-o", tmp_path / "a.xlsx").status == 0
    travel = project.evaluate(by_hand).travel
    assert answer(dcflp, "solve", tmp_path / "a.xlsx")["baseline_cost"] == travel
    options = "--into", "2", "--time-limit", "1", "-o", path
    assert answer(dcflp, "split", path, *options)["baseline_cost"] == travel


def test_a_run_that_cannot_weigh_the_moves_says_so(dcflp, gearbox):
    out = " ".join(dcflp("solve", gearbox, "--method", "tabu").out.split())
    assert "The cost of moving was not weighed" in out
    assert "--max-peak 5282 --method auto" in out
