"""Machines that share a work centre: how files name them, and how edits move their trips."""

from dataclasses import replace

import numpy as np
import pytest

from dcflp_gui import load
from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.track_document import TrackDocument
from dcflp_gui.files.project_file import read_project, write_project
from dcflp_gui.project.cells.settings import CellSettings
from dcflp_gui.project.cells.tracks import track_project
from dcflp_gui.project.uncertainty import draw_savings
from dcflp_gui.reports.formats import export
from solvers import InputError

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

MACHINES = """Machine,Work centre,Length,Share
Saw,10,2,
Lathe 1,20,3,{}
Mill 1,30,4,
Lathe 2,20,3,{}
Mill 2,30,4,
"""
ROUTINGS = "Product,Quantity,Route\nShaft,100,10 > 20 > 20 > 30\nPin,8,Saw > Lathe 2 > 20\n"
CHART = "From,To,Trips\n10,20,100\n20,20,100\n20,30,100\nSaw,Lathe 2,8\nLathe 2,20,8\n"


@pytest.fixture
def plant(tmp_path):
    def read(flows=ROUTINGS, shares=("", ""), machines=MACHINES):
        (tmp_path / "flows.csv").write_text(flows)
        (tmp_path / "machines.csv").write_text(machines.format(*shares))
        return load(tmp_path / "flows.csv", machines=tmp_path / "machines.csv")

    return read


def trips(project):
    names = project.names
    return {
        (names[source], names[target]): pytest.approx(project.flows[source, target])
        for source, target in np.argwhere(project.flows)
    }


def expected(first):
    """The shafts by both shares, and the pins on the one lathe that they name."""
    lathes = {"Lathe 1": 100 * first, "Lathe 2": 100 * (1 - first)}
    onwards = {
        (lathe, mill): lathes[lathe] / 2 for lathe in lathes for mill in ("Mill 1", "Mill 2")
    }
    return onwards | {
        ("Saw", "Lathe 1"): lathes["Lathe 1"],
        ("Saw", "Lathe 2"): lathes["Lathe 2"] + 8,
    }


@pytest.mark.parametrize("flows", [ROUTINGS, CHART], ids=["routings", "moves"])
@pytest.mark.parametrize(
    ("shares", "first"),
    [(("", ""), 0.5), (("0.7", ""), 0.7), (("70", "30"), 0.7), (("", "30 %"), 0.7)],
)
def test_a_code_is_shared_and_a_name_is_not(plant, flows, shares, first):
    assert trips(plant(flows, shares)) == expected(first)


@pytest.mark.parametrize(
    ("shares", "message"),
    [
        (("70", "40"), r"machines.csv.*work centre 20 \(Lathe 1 70 % and Lathe 2 40 %\).*110 %"),
        (("1", ""), "leaves nothing for Lathe 2"),
        (("170", ""), "row 3: the share of Lathe 1 is 170 %"),
        (("much", ""), "share of Lathe 1"),
    ],
)
def test_shares_that_cannot_add_up_are_refused(plant, shares, message):
    with pytest.raises(InputError, match=message):
        plant(shares=shares)


def test_feed_points_are_read_and_must_lie_within_their_machine(plant):
    machines = "Machine,Length (m),Infeed (mm),Outfeed\nA,4,-1500,{}\nB,2,,\n"
    project = plant("From,To,Trips\nA,B,1\nB,A,10\n", ["2"], machines)
    assert project.evaluate().travel == (3 - 2) + 10 * (3 - 1.5)
    with pytest.raises(InputError, match=r"row 2: the outfeed of A is 2\.5, which is outside"):
        plant("From,To,Trips\nA,B,1\n", ["2.5"], machines)
    with pytest.raises(InputError, match=r"outfeed of A is '2-'"):
        plant("From,To,Trips\nA,B,1\n", ["2-"], machines)


def test_a_code_that_was_written_as_a_decimal_is_the_same_code(plant):
    assert trips(plant(machines=MACHINES.replace("0,", "0.0,"))) == expected(0.5)


def test_further_flows_may_name_the_codes_of_a_project(plant, tmp_path):
    write_project(plant(), tmp_path / "plant.dcflp")
    (tmp_path / "next.csv").write_text("From,To,Trips\n10,30,6\n")
    project = load(tmp_path / "plant.dcflp", flows=tmp_path / "next.csv")
    assert len(project.machines) == 5
    assert trips(project) == {("Saw", "Mill 1"): 3, ("Saw", "Mill 2"): 3}


@pytest.mark.parametrize("name", ["plant.dcflp", "plant.xlsx"])
def test_each_machines_part_comes_back_from_a_file(plant, tmp_path, name):
    document = Document(plant(shares=("0.7", "")))
    commands.change_machines(document, {0: {"work_centre": ""}}, "")
    commands.duplicate_machines(document, [0])
    export(document.project, tmp_path / name)
    again = load(tmp_path / name)
    assert trips(again) == trips(document.project)
    assert again.work_centres.sharing == document.project.work_centres.sharing


@pytest.mark.parametrize("flows", [ROUTINGS, CHART], ids=["routings", "moves"])
def test_a_duplicate_takes_its_part_in_one_step_and_gives_it_back(plant, flows):
    document = Document(before := plant(flows))
    commands.duplicate_machines(document, [0])
    halves = {pair: amount for pair, amount in trips(document.project).items() if "Saw" in pair[0]}
    assert halves == {
        (saw, lathe): amount
        for saw in ("Saw", "Saw 2")
        for lathe, amount in (("Lathe 1", 25), ("Lathe 2", 29))
    }
    commands.delete_machines(document, [0])
    assert document.project.flows[-1].tolist() == [50, 0, 58, 0, 0]
    document.undo()
    document.undo()
    assert document.project == before


def test_the_trips_of_a_code_stay_with_the_machines_that_keep_it(plant):
    document = Document(plant(shares=("0.7", "0.3")))
    commands.change_machines(document, {1: {"work_centre": ""}}, "")
    assert trips(document.project) == {
        ("Saw", "Lathe 2"): 108,
        ("Lathe 2", "Mill 1"): 50,
        ("Lathe 2", "Mill 2"): 50,
    }


def test_other_shares_give_way_in_every_demand(plant):
    project = plant(CHART.replace("Saw,Lathe 2,8\n", ""), ("0.7", "0.3"))
    first = project.named_demands[0]
    document = Document(project.with_demands([first, replace(first, name="Other")]))
    commands.change_machines(document, {1: {"share": 0.2}}, "")
    assert [each.flows[0, 3] for each in document.project.each_demand] == pytest.approx([80, 80])
    assert document.project.demands.shows_mean


def test_cells_and_uncertain_quantities_follow_the_shares(plant, tmp_path):
    project = plant(shares=("0.7", "0.3"))
    moved = project.with_order([0, 3, 1, 4, 2])
    saving = project.evaluate().travel - moved.evaluate().travel
    assert draw_savings(moved).stated == pytest.approx(saving)
    machines = [
        replace(each, cell=cell) for each, cell in zip(project.machines, "AAABB", strict=True)
    ]
    cells = replace(project, machines=tuple(machines), cells=(CellSettings("A"), CellSettings("B")))
    assert track_project(cells, 2, cells.layout).flows == pytest.approx(
        np.array([[0, 73], [15, 0]])
    )
    track = TrackDocument(whole := Document(cells))
    commands.duplicate_machines(track, [1])
    assert whole.project.flows[[0, 5]].sum(axis=1) == pytest.approx([54, 54])
    write_project(whole.project, tmp_path / "cells.dcflp")
    assert read_project(tmp_path / "cells.dcflp") == whole.project
