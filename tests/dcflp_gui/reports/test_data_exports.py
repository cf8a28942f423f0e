"""Workbooks are read with openpyxl, and models are solved by HiGHS."""

import csv
from dataclasses import replace

import highspy
import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dcflp_gui.files.examples import EXAMPLES
from dcflp_gui.files.formula_guard import guarded, unguarded
from dcflp_gui.files.project_file import read_project
from dcflp_gui.importing.loading import ImportOptions, read_input
from dcflp_gui.project.parts import PlacementRule
from solvers import InputError, Rule, solve


def cells(path, sheet):
    return list(openpyxl.load_workbook(path)[sheet].values)


def highs_optimum(path):
    highs = highspy.Highs()
    highs.silent()
    # The first solve fixes the thread count of a process, and HiGHS refuses any other afterwards.
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def test_the_workbook_s_sheets_agree_on_the_cost(exported, optimized):
    path = exported(optimized, ".xlsx")
    sheets = ["Summary", "Layout", "Machines", "Flows", "Distances", "Loads"]
    assert openpyxl.load_workbook(path).sheetnames == sheets
    summary = {row[0]: row[1] for row in cells(path, "Summary")}
    assert (summary["Loaded travel"], summary["Status"]) == (152675, "Proven optimal")
    assert summary["Money saved"] == pytest.approx(0.02 * (173606 - 152675))
    flows, distances = (
        np.array([[value or 0 for value in row[1:]] for row in cells(path, sheet)[1:]])
        for sheet in ("Flows", "Distances")
    )
    assert (flows * distances).sum() == pytest.approx(152675)
    assert sum(row[2] * row[3] for row in cells(path, "Loads")[1:]) == pytest.approx(152675)


def test_names_are_text_cells_and_numbers_are_formatted(exported, oddly_named):
    book = openpyxl.load_workbook(exported(oddly_named, ".xlsx"))
    assert [cell.value for cell in book["Machines"]["A"][1:]] == oddly_named.names
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert book["Machines"]["B3"].number_format == "#,##0.00"


def imported(path):
    return read_input(path, ImportOptions()).project


def test_importing_the_workbook_gives_the_same_plant(exported, oddly_named, ruled, random_plant):
    in_feet = replace(ruled.settings, clearance=0.25, length_unit="ft")
    plants = [oddly_named, replace(ruled, settings=in_feet), *map(random_plant, (1, 2, 30))]
    plants.append(read_project(next(each for each in EXAMPLES if "pump" in each.name).path))
    for plant in plants:
        again = imported(exported(plant, ".xlsx"))
        assert again.machines == plant.machines
        assert np.array_equal(again.flows, plant.flows)
        assert np.array_equal(again.lengths, plant.lengths)
        assert (again.active_rules, again.origin) == (plant.active_rules, plant.origin)
        assert again.settings.length_unit == plant.settings.length_unit


def test_importing_the_csv_takes_the_apostrophes_off(exported, oddly_named):
    again = imported(exported(oddly_named, ".csv"))
    assert again.names == [oddly_named.names[machine] for machine in oddly_named.order]
    assert again.lengths.tolist() == oddly_named.lengths[list(oddly_named.order)].tolist()


def test_csv_is_the_layout_table_with_formulas_disarmed(exported, oddly_named):
    with exported(oddly_named, ".csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["Machine"] for row in rows[:3]] == ["'=1+1", "<b>Saw</b>", "Токарный"]
    # Receiving is 4 long, the saw 2.5 and the mill 4.5.
    assert [row["Centre (m)"] for row in rows[:3]] == ["0", "3.25", "6.75"]


@given(st.text("'=+-@ \ta"))
def test_the_guard_always_comes_off_again(name):
    assert unguarded(guarded(name)) == name
    assert not guarded(name).lstrip().startswith(tuple("=+-@"))


@pytest.mark.parametrize("ending", [".lp", ".mps"])
def test_the_model_s_optimum_is_the_best_layout_s_cost(exported, oddly_named, ruled, ending):
    assert highs_optimum(exported(oddly_named, ending)) == pytest.approx(152675)
    assert highs_optimum(exported(ruled, ending)) == pytest.approx(185856)


@pytest.mark.parametrize("ending", [".lp", ".mps"])
def test_two_machines_leave_only_the_constant(exported, random_plant, ending):
    project = random_plant(2)
    cost = project.problem().cost([0, 1])
    assert highs_optimum(exported(project, ending)) == pytest.approx(cost)


def test_a_model_past_the_limit_is_refused_with_the_limit(exported, random_plant):
    with pytest.raises(InputError, match="limit is 100 machines"):
        exported(random_plant(101), ".lp")


def test_the_workbook_s_warning_follows_the_saving_which_has_currency_and_period(
    exported, optimized
):
    rows = cells(exported(optimized, ".xlsx"), "Summary")
    money = [row[0] for row in rows].index("Money saved")
    assert rows[money][2] == "€ per month"
    assert "drive 5.4 % further" in rows[money + 1][1]


def test_the_workbook_keeps_the_decimals_that_it_does_not_show(exported, random_plant):
    project = random_plant(30)
    summary = openpyxl.load_workbook(exported(project, ".xlsx"))["Summary"]
    [cost] = [row[1] for row in summary if row[0].value == "Loaded travel"]
    assert cost.value == pytest.approx(project.problem().cost(project.order), rel=1e-14)
    assert cost.value % 1 and cost.number_format == "#,##0"


def test_the_workbook_gives_a_starting_layout_that_has_no_name(exported, optimized):
    start = (0, 2, 1, 3, 4, 5, 6, 7, 8)
    project = replace(optimized, last_run=replace(optimized.last_run, start=start))
    path = exported(project, ".xlsx")
    rows = sorted(cells(path, "Layout")[1:], key=lambda row: row[-1])
    assert [row[1] for row in rows] == [project.names[machine] for machine in start]
    assert imported(path).machines == project.machines


def test_csv_warns_only_if_vehicles_drive_further(exported, optimized, as_is):
    assert "drive 5.4 % further" in exported(optimized, ".csv").read_text("utf-8")
    assert "warning" not in exported(as_is, ".csv").read_text("utf-8")


def test_a_fixed_machine_keeps_its_centre_in_the_workbook_and_the_model(exported, as_is):
    """The mill's centre is 2 + 2.5 + 3.2 + 2.25 m from that of Receiving."""
    project = replace(as_is, rules=(PlacementRule(Rule("fixed", 3)),))
    path = exported(project, ".xlsx")
    assert ("fixed", "Mill", None, 9.95) in cells(path, "Rules")
    assert imported(path).active_rules == project.active_rules
    best = solve(project.problem()).cost
    assert best > 152675
    assert highs_optimum(exported(project, ".lp")) == pytest.approx(best)
