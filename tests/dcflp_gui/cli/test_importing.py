"""Each sample of a trait of real exports, and new flows for a saved project."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from dcflp_gui import load
from dcflp_gui.files.project_file import read_project, write_project
from dcflp_gui.project.parts import PlacementRule
from solvers import Rule

KINDS = Path(__file__).resolve().parents[2] / "samples" / "kinds"
EXPECTED = json.loads((KINDS / "expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_each_sample_gives_what_is_expected(dcflp, case):
    def evaluated(case):
        order = ["--order", ",".join(case["order"])] if "order" in case else []
        return dcflp("evaluate", KINDS / file, *case["options"], *order, "--json")

    file = case["file"]
    ending = evaluated(case)
    if "refuse" in case or (ending.status and "or_refuse" in case):
        assert ending.status == 2
        assert all(word in ending.err for word in case.get("refuse") or case["or_refuse"])
        if "with_option" not in case:
            return
        ending = evaluated(case := case["with_option"])
    assert ending.status == 0
    warnings = [line for line in ending.err.splitlines() if line.startswith("Warning: ")]
    assert ending.err.endswith("".join(f"{line}\n" for line in warnings)), "they come last"
    if "demands" in case:
        assert f"2 demands: {' and '.join(case['demands'])}." in ending.err
    else:
        assert ending.json["cost"] == case["cost"]
        assert ending.json["loop_length"] == case.get("loop_length", len(case["order"]))


@pytest.fixture
def plant(gearbox, tmp_path):
    project = replace(read_project(gearbox), rules=(PlacementRule(Rule("before", 1, 2)),))
    write_project(project, tmp_path / "plant.dcflp")
    return tmp_path / "plant.dcflp"


@pytest.mark.filterwarnings("ignore")
def test_new_flows_keep_all_else(plant, samples):
    before, after = load(plant), load(plant, flows=samples / "routings.csv")
    assert after.flows.tolist() == before.flows.tolist()
    flows = {"direct_flows": before.direct_flows, "routings": before.routings}
    assert replace(after, sources=(), **flows) == before


def test_new_flows_say_what_changes(dcflp, plant, tmp_path):
    (tmp_path / "new.csv").write_text("From,To,Trips\nSaw,Lathe,5\nLathe,Kiln,2\n")
    ending = dcflp("evaluate", plant, "--flows", tmp_path / "new.csv", "--json")
    assert ending.json["order"] == [*read_project(plant).names, "Kiln"]
    assert "Flows: 1 changed, 1 new" in ending.err and "become 7." in ending.err
    assert "Warning: New in the project, each of length 1: Kiln" in ending.err


def test_lengths_beside_new_flows_are_taken_only_if_asked_for(dcflp, plant, tmp_path):
    new = tmp_path / "new.csv"
    new.write_text("Machine,Length,Saw,Lathe\nSaw,12.5,0,5\nLathe,3,0,0\n")
    ending = dcflp("evaluate", plant, "--flows", new, "--json")
    assert ending.json["loop_length"] == read_project(plant).lengths.sum()
    assert "Warning: The import has other lengths for Saw" in ending.err
    with pytest.warns(UserWarning):
        assert load(plant, flows=new, machines=new).machines[1].length == 12.5


def test_new_flows_need_a_project_and_flows(dcflp, plant, samples):
    assert "this is none" in dcflp("evaluate", samples / "chart.csv", "--flows", plant).err
    assert "has no flows" in dcflp("evaluate", plant, "--flows", samples / "machines.csv").err
