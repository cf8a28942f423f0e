"""The figures for the gearbox cell come from enumerating all its layouts."""

import re

import numpy as np
import pytest

from dcflp_gui.cli import terminal
from dcflp_gui.resource_files import resource_path
from solvers import Progress


@pytest.fixture
def chart(samples):
    return [samples / "chart.csv", "--machines", samples / "machines.csv"]


def test_rules_are_obeyed_and_their_price_is_shown(dcflp, chart, samples):
    out = dcflp("solve", *chart, "--rules", samples / "rules.csv").out
    assert "Proven optimal" in out
    assert "185,856 m with them against 152,675 m without" in out


def test_clearance_changes_the_optimum(dcflp, chart):
    assert dcflp("solve", *chart, "--clearance", 0.5, "--json").json["cost"] == 173511.5


def test_rules_in_conflict_are_named_and_the_innocent_one_is_not(dcflp, chart, samples):
    ending = dcflp("solve", *chart, "--rules", samples / "bad/rules-conflict.csv", "--json")
    answer = ending.json
    assert (ending.status, answer["status"]) == (3, "infeasible")
    assert answer["order"] is answer["cost"] is answer["gap"] is None
    named = re.findall("“(.*?)”", ending.err.partition("No layout obeys these rules together:")[2])
    assert [" comes before " in rule for rule in named] == [True] * 3


def test_no_report_is_written_for_rules_in_conflict(dcflp, chart, samples, tmp_path):
    rules = ["--rules", samples / "bad/rules-conflict.csv"]
    assert dcflp("export", *chart, *rules, "--optimize", "-o", tmp_path / "a.csv").status == 3
    assert not list(tmp_path.iterdir())


def test_out_of_time_without_a_layout_is_unknown(dcflp, chart, samples):
    ending = dcflp("solve", *chart, "--rules", samples / "rules.csv", "--time-limit", 0, "--json")
    assert (ending.status, ending.json["status"], ending.json["order"]) == (4, "unknown", None)


def test_evaluate_warns_of_a_broken_rule(dcflp, chart, samples):
    ending = dcflp("evaluate", *chart, "--rules", samples / "rules.csv", "--json")
    assert ending.json["cost"] == 173606
    assert "Furnace and Grinder are at least 9 m apart" in ending.err


def test_a_row_is_solved_within_the_rules(dcflp, chart, samples):
    free = dcflp("solve", *chart, "--track-kind", "row", "--json").json
    assert (free["cost"], free["status"]) == (121683.2, "optimal")
    rules = "--rules", samples / "rules.csv"
    ruled = dcflp("solve", *chart, *rules, "--track-kind", "row", "--json").json
    assert ruled["cost"] > free["cost"]
    assert ruled["order"][-1] == "Shipping"


def test_a_row_s_loads_times_its_stretches_give_its_cost(dcflp, gearbox):
    answer = dcflp("evaluate", gearbox, "--track-kind", "row", "--json").json
    lengths = np.array([4, 2.5, 3.2, 4.5, 3.6, 8, 3, 2.2, 4])
    assert answer["loads"][-1] == 0
    assert answer["loads"][:-1] @ (lengths[:-1] + lengths[1:]) / 2 == pytest.approx(answer["cost"])


def test_symmetric_flows_need_no_variant_in_a_row(dcflp, symmetric_file):
    ending = dcflp("solve", symmetric_file(6), "--track-kind", "row")
    assert ending.status == 0 and "--variant" not in ending.err


def test_what_is_only_for_loops_is_refused_for_a_row(dcflp, gearbox):
    assert dcflp("solve", gearbox, "--track-kind", "row", "--method", "ilp").status == 2


def test_the_search_without_the_rules_shows_no_gap_of_its_own(dcflp, monkeypatch):
    def price_rules(project, seconds, *, threads, progress, stop):
        progress(Progress(None, 900.0, 100.0, 2.0, False))

    monkeypatch.setattr("dcflp_gui.cli.solve.price_rules", price_rules)
    for name in ("QUIET_SECONDS", "LOG_LINE_SECONDS"):
        monkeypatch.setattr(terminal, name, 0)
    ending = dcflp("solve", resource_path("examples", "conveyor.dcflp"))
    assert "Proven optimal" in ending.out
    assert ending.err.splitlines()[-1] == "2 s  finding out what the rules cost"
