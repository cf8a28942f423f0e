"""`demands`, `uncertainty` and `plan`, and what the report says of them."""

import re

import pytest

import dcflp_gui
from dcflp_gui.files.examples import EXAMPLES
from dcflp_gui.project import plans
from dcflp_gui.project.summary import Summary
from tests.dcflp_gui.reports.test_data_exports import cells

MIX = next(example for example in EXAMPLES if example.name == "shifting-mix").path
FIVE = ("--stations", 5, "--price", 1, "--move-cost", 20)


@pytest.fixture
def turning(tmp_path):
    """Ten loads go round A to E in the first two years, and the other way in the third."""
    ring = list(zip("ABCDE", "BCDEA", strict=True))
    years = {1: ring, 2: ring, 3: [pair[::-1] for pair in ring]}
    rows = [f"{year},{one},{other},10" for year, pairs in years.items() for one, other in pairs]
    (path := tmp_path / "moves.csv").write_text("\n".join(["Year,From,To,Trips", *rows]))
    return path, "--demands-by", "Year"


def test_a_plan_turns_round_when_the_flows_do(dcflp, turning):
    """With the flows a year costs 50, and against them 200. Turning round moves four machines."""
    ending = dcflp("plan", *turning, *FIVE, "--goal", "money", "--json")
    periods, answer = ending.json["periods"], ending.json
    assert [(each["name"], each["cost"], each["moved"]) for each in periods] == [
        *(("1", 50, None), ("2", 50, 0), ("3", 50, 4))
    ]
    assert (answer["value"], answer["lower_bound"], answer["gap"]) == (230, 230, 0)
    assert (answer["status"], answer["never_move"], answer["move_once"]) == ("optimal", 300, 230)
    assert "--goal does not apply" in ending.err


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        ((), 2, "--price"),
        (("--price", 1), 2, "--move-cost"),
        ((*FIVE, "--max-moves", 1), 2, "--baseline"),
        ((*FIVE, "--max-peak", 5), 3, "1: No layout has a peak load of at most 5"),
    ],
)
def test_a_plan_that_cannot_be_made_says_why(dcflp, turning, flags, status, words):
    ending = dcflp("plan", *turning, *flags)
    assert ending.status == status
    assert words in ending.err


def test_the_table_gives_each_cost_and_the_regret(dcflp, turning):
    answer = dcflp("demands", *turning, "--json").json
    assert [(each["best_cost"], each["lower_bound"]) for each in answer["demands"]] == [
        (50, 50)
    ] * 3
    current = answer["layouts"][0]
    assert (current["costs"], current["regret_at_most"]) == ({"1": 50, "2": 50, "3": 200}, 3)
    assert "at most 300.0 % from the best" in dcflp("demands", *turning).out


def test_a_regret_reads_the_same_in_the_result_and_in_the_table(dcflp, tmp_path):
    """Of the two layouts, year 1 costs 9 or 12, and year 2 costs 2 or 1. A third is 33.33 %."""
    rows = ["Year,From,To,Trips", "1,A,B,5", "1,B,A,2", "2,A,C,1"]
    (path := tmp_path / "moves.csv").write_text("\n".join(rows))
    saved = tmp_path / "regret.dcflp"
    solved = dcflp("solve", path, "--demands-by", "Year", "--goal", "regret", "-o", saved)
    for text in (solved.out, dcflp("demands", saved).out):
        assert "33.4 %" in text and "33.3 %" not in text


def test_a_demand_is_copied_and_scaled_as_a_whole_or_by_product():
    project = dcflp_gui.load(MIX, scale=["High=1.5", "2032 = 2031*2, frame*0,Bracket*.5"])
    high, late = (
        [each.quantity for each in demand.routings] for demand in project.named_demands[5:]
    )
    assert (high, late) == ([13500, 900, 2250, 24000], [2400, 26000, 0, 10000])


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--scale", "High"), "NAME=1.2"),
        (("--scale", "High=-1"), "factor for"),
        (("--scale", "High=2040*2"), "'2040' is neither"),
        (("--scale", "High=1,Lid*2"), "no product named 'Lid'"),
        (("--scale", "2027=2"), "already a demand"),
        (("--off-by", "150"), "0 to 100 %"),
        (("--off-by", "Lid=5"), "no product named 'Lid'"),
        (("--off-by", "much"), "neither a percentage"),
        (("--draws", "3"), "100 to 100,000"),
        (("--baseline", "none"), "needs a baseline"),
        ((), "--optimize"),
    ],
)
def test_what_does_not_fit_is_refused(dcflp, flags, words):
    ending = dcflp("uncertainty", MIX, *flags)
    assert ending.status == 2
    assert words in ending.err


@pytest.mark.usefixtures("qapp")
def test_a_report_that_recommends_the_plan_opens_with_its_figures(dcflp, tmp_path, monkeypatch):
    def timing(summary):
        return plans.headline(summary.project, plans.valid_plan(summary.project))

    monkeypatch.setattr(Summary, "recommendation", property(timing))
    saved, report = tmp_path / "mix.dcflp", tmp_path / "mix.html"
    dcflp("plan", MIX, "-o", saved)
    assert dcflp("export", saved, "--sections", "none", "-o", report).status == 0
    text = " ".join(re.sub("<[^>]*>", " ", report.read_text("utf-8")).split())
    assert all(words in text for words in ("Never move", "Proven optimal", "from 2027 to 2031"))
    assert "Not optimized" not in text


def test_the_example_moves_once_and_later_and_its_report_has_each_section(dcflp, tmp_path):
    saved, report = tmp_path / "mix.dcflp", tmp_path / "mix.html"
    plan = dcflp("plan", MIX, "--json", "-o", saved).json
    assert [each["moved"] for each in plan["periods"]] == [0, 0, 3, 0, 0]
    flags = ("--optimize", "--off-by", "0", "--off-by", "Battery box=0", "--json", "-o", saved)
    sure = dcflp("uncertainty", saved, *flags).json
    assert sure["wins"] == pytest.approx(3 / 5, abs=0.03)
    assert dcflp("export", saved, "-o", report).status == 0
    text = " ".join(re.sub("<[^>]*>", " ", report.read_text("utf-8")).split())
    for words in (
        "Whichever of these comes true",
        "uniformly within ±0 %",
        "3 machines before 2029",
    ):
        assert words in text


@pytest.mark.usefixtures("qapp")
def test_a_picture_has_the_flows_of_one_product_in_one_demand(dcflp, tmp_path):
    path = tmp_path / "frame.svg"
    assert not dcflp("export", MIX, "-o", path, "--for-demand", 2031, "--product", "frame").status
    assert re.search("largest 700 trips.*Arrows only for Frame", path.read_text("utf-8"), re.DOTALL)


def test_the_workbook_has_each_demands_travel_and_reads_back_as_the_mean(dcflp, tmp_path):
    assert not dcflp("export", MIX, "-o", path := tmp_path / "mix.xlsx").status
    assert ["Loaded travel in 2031", 546_200] in [list(row[:2]) for row in cells(path, "Summary")]
    assert dcflp("evaluate", path, "--json").json["cost"] == 399_920
