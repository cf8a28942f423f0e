"""The keys of a project file follow from the dataclasses, so these tests guard users' files."""

import json
import math
import subprocess
import sys
from dataclasses import dataclass, replace

import numpy as np
import pytest

from dcflp_gui.files import limits
from dcflp_gui.files.project_file import parse_project, read_project, write_project
from dcflp_gui.files.project_format import (
    FORMS,
    HEADER,
    SCHEMA,
    TYPES,
    FileContext,
    from_document,
    to_document,
)
from dcflp_gui.files.project_schema import Schema
from dcflp_gui.project.parts import Machine
from dcflp_gui.project.project import Project
from solvers import InputError, Rule, Station

MACHINES = [{"name": "A"}, {"name": "B"}]


@pytest.fixture
def documents(samples):
    """Together they use every key. An underlay has a drawing or a picture, so one cannot."""
    return [json.loads(path.read_bytes()) for path in sorted(samples.glob("version-3*.dcflp"))]


def opened(version=3, **keys):
    document = {"format_version": version, "machines": MACHINES} | keys
    return parse_project(json.dumps(document).encode(), "plant.dcflp")


def keys_of_the_format(schema, path=()):
    """The path of each key, and the keys of its object, which tell one class from another."""
    if isinstance(schema, list):
        for each in schema:
            yield from keys_of_the_format(each, path)
    elif isinstance(schema, dict) and schema.get("type") == "typed-dict":
        keys = {each.get("validation_alias", name): each for name, each in schema["fields"].items()}
        for key, each in keys.items():
            yield (*path, key), frozenset(keys)
            yield from keys_of_the_format(each, (*path, key))
    elif isinstance(schema, dict):
        yield from keys_of_the_format(list(schema.values()), path)


def values_by_path(part, path=()):
    """Each number, text and flag, with the keys that lead to it."""
    if isinstance(part, dict):
        for key, value in part.items():
            yield from values_by_path(value, (*path, key))
    elif isinstance(part, list):
        for each in part:
            yield from values_by_path(each, path)
    elif part is not None:
        yield path, part


def test_the_samples_use_every_key_of_the_format(documents):
    """If this fails, a dataclass has changed the format: see docs/file-format.md."""
    classes = dict(keys_of_the_format(SCHEMA.adapter.core_schema))
    paths = {
        path[:end]
        for path, _ in values_by_path(documents)
        for end in range(1, len(path) + 1)
        if path[:end] in classes
    }
    used = {(classes[path], path[-1]) for path in paths}
    assert [".".join(path) for path, keys in classes.items() if (keys, path[-1]) not in used] == []


def test_every_value_of_the_samples_is_read_and_written_again(documents):
    """Only packed data may be written in another way. A removed or renamed key fails here."""
    for document in documents:
        project = from_document(document)
        written = to_document(project, "plant.dcflp")
        lost = set(values_by_path(document)) - set(values_by_path(written))
        assert [path for path, _ in lost if not {"packed_flows", "lines"} & set(path)] == []
        assert from_document(written) == project


def test_the_sample_means_what_it_says(samples):
    project = read_project(samples / "version-3.dcflp")
    assert (project.order, project.kept_origin, project.last_run.start) == ((2, 0, 1), 2, (0, 1, 2))
    assert project.layouts[0].positions == (22, 2, 12)
    assert project.simulation.layout.bottleneck == 1
    assert project.rules[0].rule == Rule("apart", 0, 2, 3)
    assert project.track.stations == (Station(3, 5, "Dock", "outside"),)
    assert (project.layout.inside.argmax(), project.layouts[0].sides.index("inside")) == (2, 1)
    assert project.direct_flows.tolist() == [[0, 12, 0], [0, 0, 0], [4, 0, 0]]
    assert project.for_demand(1).flows.tolist() == [[0, 0, 0], [30, 0, 7], [4, 0, 0]]
    assert project.floor.track.corners[1:3] == ((20, 0), (20 + 10j, 0.5))
    assert project.floor.underlay.drawing.layers[0].lines()[0].tolist() == [0, 10]


def test_results_whose_data_has_changed_are_not_saved(samples, tmp_path):
    """The fingerprints in the sample are made up, so none of them fits."""
    write_project(read_project(samples / "version-3.dcflp"), tmp_path / "plant.dcflp")
    saved = json.loads((tmp_path / "plant.dcflp").read_bytes())
    assert not {"optima", "plan", "trade_offs"} & saved.keys()
    assert not {"layout", "baseline"} & saved["simulation"].keys()
    assert saved["simulation"]["seed"] == 7


def test_a_new_field_with_a_default_is_saved_with_no_further_code():
    @dataclass(frozen=True)
    class Feeder(Machine):
        docks: tuple[Station, ...] = ()
        mast: complex | None = None

    schema = Schema(Feeder, TYPES, FORMS)
    feeder = Feeder("Saw", docks=(Station(2.0),), mast=1 + 2j)
    written = schema.write(feeder, FileContext())
    assert (written["docks"], written["mast"]) == ([{"position": 2.0, "name": ""}], [1, 2])
    assert schema.read(written, FileContext()) == feeder
    assert schema.read({"name": "Saw"}, FileContext()) == Feeder("Saw")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"machines": [{"name": "A", "lenght": 2}]}, "machines, entry 1, lenght: Extra"),
        ({"machines": [{"name": "A", "length": None}]}, "machines, entry 1, length: .*number"),
        ({"machines": [{"name": "A", "held": 1}]}, "machines, entry 1, held: .*boolean"),
        ({"machines": [{"name": "A"}, {"name": "a"}]}, "machines: there is already a machine"),
        ({"machines": ["A"]}, "machines, entry 1: Input should be an object"),
        ({"machines": {"name": "A"}}, "machines: Input should be a list"),
        ({"is_by_hand": True}, "is_by_hand: Extra"),
        ({"direct_flows": []}, "direct_flows: Extra"),
        ({"origin": 1}, "origin: .*string"),
        ({"rules": [{"kind": "next", "machine": "A", "other": "C"}]}, "rules, entry 1, other: 'C'"),
        ({"rules": [{"kind": "next", "machine": "A"}]}, "rules, entry 1: 'next' needs a second"),
        ({"track": {"blocked": [[1, 2, 3]]}}, "track: the side of a blocked stretch is 3"),
        ({"track": {"blocked": [["1", 2]]}}, "track, blocked, entry 1: .*is two numbers"),
        ({"goal": {"max_moves": 1.5}}, "goal, max_moves: .*integer"),
        ({"simulation": {"seed": -1}}, "simulation: the seed must be"),
        ({"order": ["A", "B"], "positions": {"free": [1]}}, "positions: there must be one for"),
        ({"floor": {"underlay": {"name": "", "scale": 1}}}, "floor, underlay: .*either a drawing"),
        (
            {"demands": [{"name": "X"}, {"name": "Y", "flows": [["A", "B", -1]]}]},
            "demands, entry 2: flows, entry 1: the flow from A to B is -1",
        ),
    ],
)
def test_a_fault_is_named_with_its_place(keys, message):
    with pytest.raises(InputError, match=f"damaged: {message}"):
        opened(**keys)


def test_a_file_must_list_its_machines():
    with pytest.raises(InputError, match="damaged: machines: Field required"):
        parse_project(json.dumps(HEADER).encode(), "plant.dcflp")


def test_a_run_without_a_time_limit_is_saved_and_a_cost_that_is_no_number_is_not(samples, tmp_path):
    path, project = tmp_path / "plant.dcflp", read_project(samples / "version-2.dcflp")
    endless = replace(project, last_run=replace(project.last_run, time_limit=math.inf))
    write_project(endless, path)
    with pytest.raises(InputError, match="cannot be written: nan is not a finite number"):
        write_project(replace(project, last_run=replace(project.last_run, cost=math.nan)), path)
    assert read_project(path) == endless


RULE = {"kind": "before", "machine": "A", "other": "B"}
ROUTING = {"product": "P", "quantity": 1, "steps": ["A", "B"]}


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"rules": [RULE] * 4}, "4 rules are more than the limit of 3"),
        ({"routings": [ROUTING] * 2}, "more than the limit of 3 steps"),
        (
            {
                "routings": [ROUTING],
                "demands": [{"name": "X"}, {"name": "Y", "routings": [ROUTING]}],
            },
            "more than the limit of 3 steps",
        ),
    ],
)
def test_an_old_project_beyond_the_limits_opens_but_is_not_saved(
    tmp_path, monkeypatch, version, keys, cause
):
    monkeypatch.setattr(limits, "MAX_RULES", 3)
    monkeypatch.setattr(limits, "MAX_ROUTING_STEPS", 3)
    path = tmp_path / "plant.dcflp"
    text = json.dumps({"format_version": version, "machines": MACHINES} | keys)
    path.write_text(text)
    project = read_project(path)
    assert len(project.rules) == len(keys.get("rules", []))
    assert len(project.routings) == len(keys.get("routings", []))
    with pytest.raises(InputError, match=f"cannot be written: .*{cause}"):
        write_project(project, path)
    assert path.read_text() == text
    with pytest.raises(InputError, match=cause):
        opened(3, **keys)


def test_a_machine_is_one_line_with_no_empty_optional_keys(tmp_path):
    write_project(Project((Machine("Saw", 2),), np.zeros((1, 1))), tmp_path / "plant.dcflp")
    line = '    {"name": "Saw", "length": 2.0, "group": "", "colour": "", "note": ""}'
    assert line in (tmp_path / "plant.dcflp").read_text().splitlines()


def test_pydantic_is_not_imported_until_a_project_file_is_used():
    code = "import sys, dcflp_gui.files.project_file; sys.exit('pydantic' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    ("placement", "expected"), [("free", [7, 3]), ("stations", [0, 5]), ("packed", [1.5, 0.5])]
)
def test_of_the_positions_that_version_2_kept_those_of_the_track_in_use_count(placement, expected):
    positions = {"free": [3, 7], "stations": [5, 0], "left_end": "B"}
    layout = {"order": ["B", "A"], "positions": positions}
    project = opened(
        2,
        machines=[{"name": "A", "length": 1}, {"name": "B", "length": 1}],
        track={"kind": "row", "placement": placement, "length": 10, "station_count": 2},
        layouts=[{"name": "Today", **layout}],
        baseline="Today",
        optima=[{"fingerprint": "0", "layout": {"name": "Best", **layout}}],
        **layout,
    )
    assert project.layout == project.baseline_layout
    assert project.layout.positions.tolist() == expected
