"""Projects that the release saved in format 2, against the answers that it gave for them."""

import json

import pytest

from dcflp_gui.files.project_file import read_project, write_project
from dcflp_gui.project.verdict import verdict
from tests.plants import SAMPLES

RELEASED = SAMPLES / "released"
ANSWERS = json.loads((RELEASED / "answers.json").read_bytes())
# That proof left out the prices of driven travel and vehicles, which now count in the goal money.
ANSWERS["money-all-prices"]["verdict"] = "Not optimized"


@pytest.mark.parametrize("name", ANSWERS)
def test_the_figures_and_the_proof_are_the_same(dcflp, tmp_path, name):
    path, expected = RELEASED / f"{name}.dcflp", ANSWERS[name]
    write_project(read_project(path), tmp_path / "again.dcflp")
    for each in (path, tmp_path / "again.dcflp"):
        answer, project = dcflp("evaluate", each, "--json").json, read_project(each)
        assert {key: answer[key] for key in expected["evaluate"]} == expected["evaluate"]
        assert verdict(project, project.layout).text == expected["verdict"]


@pytest.mark.parametrize("name", ANSWERS)
def test_saving_again_drops_no_part_of_the_file(tmp_path, name):
    path = RELEASED / f"{name}.dcflp"
    write_project(read_project(path), tmp_path / "again.dcflp")
    before, after = (json.loads(each.read_bytes()) for each in (path, tmp_path / "again.dcflp"))
    assert {key for key, value in before.items() if value} <= after.keys()
    assert read_project(tmp_path / "again.dcflp") == read_project(path)


def test_positions_that_were_remembered_for_stations_become_kept_layouts(tmp_path):
    """In format 2, packing the machines kept their positions for a change back."""
    document = json.loads((RELEASED / "conveyor.dcflp").read_bytes())
    document["track"]["placement"] = "packed"
    (tmp_path / "packed.dcflp").write_text(json.dumps(document))
    project = read_project(tmp_path / "packed.dcflp")
    assert not project.placement.has_positions
    kept = next(each for each in project.layouts if each.name == "Current, on stations")
    assert project.restored(kept).evaluate().travel == ANSWERS["conveyor"]["evaluate"]["cost"]
