"""Machines on both sides of a loop of 20. Ten loads go from A to B, from B to C and from C to D."""

import csv
import json
from dataclasses import replace

import ezdxf
import pytest

from dcflp_gui import load
from dcflp_gui.files.project_file import read_project, write_project
from dcflp_gui.project.summary import Summary
from dcflp_gui.project.verdict import verdict
from dcflp_gui.reports.formats import export
from tests.dcflp_gui.floor_cases import RECTANGLE, column, drawn, plant
from tests.dcflp_gui.reports.conftest import written_section
from tests.plants import SAMPLES

LIST = "Machine,Length,Position,Side\nA,4,2,outside\nB,4,2,inside\nC,4,8,inside\nD,4,14,outside\n"


@pytest.fixture
def facing(tmp_path):
    (tmp_path / "moves.csv").write_text("From,To,Trips\nA,B,10\nB,C,10\nC,D,10\n")
    (tmp_path / "machines.csv").write_text(LIST)
    return tmp_path / "moves.csv", "--machines", tmp_path / "machines.csv", "--track-length", 20


def test_a_list_with_machines_on_both_sides_brings_both_into_use(dcflp, facing):
    answer = dcflp("evaluate", *facing, "--json").json
    assert answer["order"] == ["A", "B", "C", "D"]
    assert answer["sides"] == ["outside", "inside", "inside", "outside"]
    assert (answer["cost"], answer["baseline_cost"], answer["moved"]) == (120, 120, 0)
    assert "A and B overlap" in dcflp("evaluate", *facing, "--sides", "one").err


def test_a_layout_is_typed_with_its_sides_and_a_change_of_side_is_a_move(dcflp, facing):
    typed = ("--order", "D,C,B,A", "--positions", "8,8,2,2", "--on-sides")
    answer = dcflp("evaluate", *facing, *typed, "Inside, outside,inside,outside", "--json").json
    assert (answer["cost"], answer["moved"]) == (60, 2)
    assert answer["sides"] == ["inside", "outside", "inside", "outside"]
    assert "overlap" in dcflp("evaluate", *facing, *typed, "inside,inside,inside,outside").err
    assert "side 2 is 'left'" in dcflp("evaluate", *facing, *typed, "inside,left").err
    assert "each of 4 machines" in dcflp("evaluate", *facing, *typed, "inside").err


def test_a_stretch_may_be_blocked_on_one_side(dcflp, facing):
    assert "blocked" not in dcflp("evaluate", *facing, "--blocked", "7-9:outside").err.split(" ")
    assert "C stands on the blocked" in dcflp("evaluate", *facing, "--blocked", "7-9:inside").err
    assert "'left'" in dcflp("evaluate", *facing, "--blocked", "7-9:left").err


def test_a_packed_row_is_as_long_as_its_longer_side_and_a_packed_loop_has_one(dcflp, facing):
    answer = dcflp("evaluate", *facing[:3], "--track-kind", "row", "--json").json
    assert (answer["loop_length"], answer["cost"]) == (8, 40)
    assert "sides" not in dcflp("evaluate", *facing[:3], "--json").json
    assert "needs its length" in dcflp("evaluate", *facing[:3], "--sides", "both").err


def test_the_sides_of_the_current_and_the_kept_layouts_are_saved(facing, tmp_path):
    project = load(facing[0], machines=facing[2], track_length=20)
    mirrored = project.placement.layout_at(project.layout.positions, ~project.layout.inside)
    project = replace(project, layouts=(project.kept("Today"),), baseline="Today")
    write_project(project.with_layout(mirrored), tmp_path / "plant.dcflp")
    opened = read_project(tmp_path / "plant.dcflp")
    assert (opened.layout, opened.baseline_layout) == (mirrored, project.layout)
    assert opened.evaluate().moves == 4


def test_the_table_and_the_drawing_have_the_sides(qapp, facing, tmp_path):
    project = load(facing[0], machines=facing[2], track_length=20)
    export(project, tmp_path / "layout.csv")
    with (tmp_path / "layout.csv").open(encoding="utf-8-sig") as file:
        assert [row["Side"] for row in csv.DictReader(file)] == list(project.layout.sides)
    export(project, tmp_path / "layout.dxf")
    space = ezdxf.readfile(tmp_path / "layout.dxf").modelspace()
    radius = space.query("CIRCLE")[0].dxf.radius
    outlines = space.query('LWPOLYLINE[layer=="MACHINES"]')
    reaches = [max(abs(complex(*at)) for at in each.vertices()) for each in outlines]
    assert [reach > radius * 1.01 for reach in reaches] == [True, False, False, True]


def test_a_project_of_format_2_stays_in_single_file(tmp_path):
    document = json.loads((SAMPLES / "released" / "row.dcflp").read_bytes())
    before = read_project(SAMPLES / "released" / "row.dcflp").evaluate().travel
    document["machines"][0]["side"] = "inside"
    (tmp_path / "row.dcflp").write_text(json.dumps(document))
    project = read_project(tmp_path / "row.dcflp")
    assert (project.evaluate().travel, project.layout.sides[0]) == (before, "inside")


def test_a_proof_of_format_2_lapses_if_its_layout_does_not_fit_the_floor(tmp_path):
    path = SAMPLES / "released" / "floor.dcflp"
    project, document = read_project(path), json.loads(path.read_bytes())
    assert project.valid_run is not None
    corners = column(complex(project.footprints().middles[0])).points
    blocker = {"name": "Pit", "points": [[at.real, at.imag] for at in corners]}
    document["floor"]["obstacles"].append(blocker)
    (tmp_path / "floor.dcflp").write_text(json.dumps(document))
    assert read_project(tmp_path / "floor.dcflp").valid_run is None


def test_a_layout_that_collides_gets_no_verdict_and_no_saving():
    project = plant(drawn(RECTANGLE), obstacles=[column(22 - 1j)])
    project = replace(project, settings=replace(project.settings, price=1.0))
    clear, collided = (project.placement.layout(range(3), [5, 15, at]) for at in (19, 22))
    assert Summary(project, clear).saving.number > 0
    summary = Summary(project, collided)
    assert (summary.saving, summary.payback, summary.travel.change) == (None, None, None)
    assert "No saving is claimed" in summary.recommendation
    assert verdict(project, collided).text == "Does not fit the floor: 1 collision"


def test_the_crew_gets_sides_and_coordinates(qapp):
    """The Lathe is 2 deep, and the track is 1 wide."""
    project = plant(drawn(RECTANGLE))
    moved = project.placement.layout(range(3), [5, 15, 22], ["outside", "outside", "inside"])
    project = project.with_layout(moved)
    table = written_section(project, "moves")[-1]
    assert {field.heading: field.cells[0] for field in table.fields} == {
        "Step": "1",
        "Machine": "Lathe",
        "From (m)": "40",
        "From side": "outside",
        "From x, y (m)": "31.50, 10.00",
        "To (m)": "22",
        "To side": "inside",
        "To x, y (m)": "22.00, 1.50",
    }


def test_the_number_of_an_even_station_means_the_same_spot_on_either_side(dcflp, tmp_path):
    (tmp_path / "moves.csv").write_text("From,To,Trips\nA,B,1\nB,C,1\n")
    rows = "Machine,Length,Station,Side\nA,1,2,outside\nB,1,2,inside\nC,1,3 inside,\n"
    (tmp_path / "machines.csv").write_text(rows)
    options = "--machines", tmp_path / "machines.csv", "--stations", 4, "--track-length", 40
    answer = dcflp("evaluate", tmp_path / "moves.csv", *options, "--json").json
    assert (answer["order"], answer["positions"]) == (["A", "B", "C"], [10, 10, 20])
    assert answer["sides"] == ["outside", "inside", "inside"]
