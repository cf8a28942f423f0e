import base64
import gzip
import json
import subprocess
import sys
from dataclasses import asdict, replace

import numpy as np
import pytest

from dcflp_gui.editing.commands import with_machines, without_machines
from dcflp_gui.files import project_file, project_schema
from dcflp_gui.files.limits import MAX_FILE_BYTES
from dcflp_gui.files.project_file import read_project, write_project
from dcflp_gui.files.project_flows import _pack
from dcflp_gui.project.goal_settings import GoalSettings
from dcflp_gui.project.layouts import NamedLayout
from dcflp_gui.project.optimization import RunSettings, record_run
from dcflp_gui.project.parts import Machine, PlacementRule, Routing, Settings
from dcflp_gui.project.project import Project
from dcflp_gui.project.records import RunRecord
from dcflp_gui.project.verdict import Grade, verdict
from solvers import Rule, Vehicles, solve

EVERYTHING = Project(
    machines=(
        Machine("Säge", 2.5, "Cutting", "#336699", "Two\nlines"),
        Machine("=1+1", 0.1),
        Machine("旋盤", 8),
    ),
    direct_flows=np.array([[0, 0.1 + 0.2, 0], [0, 0, 12], [1e-9, 0, 0]]),
    routings=(Routing("Shaft", 905, 2, (0, 2, 1)), Routing("Cap", 7, None, ())),
    rules=(PlacementRule(Rule("apart", 0, 2, 3)), PlacementRule(Rule("next", 1, 2), enabled=False)),
    order=(2, 0, 1),
    layouts=(NamedLayout("As-is", (0, 2, 1)),),
    baseline="As-is",
    settings=Settings("Hall 2", "ft", "pallets", "week", 0.5, 0.02, "€"),
    vehicles=Vehicles(1.5, 20, 10, 40, 0.85),
    last_run=RunRecord("auto", 30, 0, None, "strong", "0.1.0", 0.25, 99.5, None, "0" * 32),
    has_machine_list=False,
    goal=GoalSettings("travel"),
)


def started(start):
    return replace(EVERYTHING, last_run=replace(EVERYTHING.last_run, start=start))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plant.dcflp"


def test_a_file_of_version_1_opens_for_good(samples):
    """These two files must never be changed: they stand for all that users have saved."""
    assert read_project(samples / "version-1.dcflp") == EVERYTHING
    assert read_project(samples / "version-1-packed.dcflp") == EVERYTHING


@pytest.mark.parametrize("project", [EVERYTHING, started((2, 1, 0)), started(()), Project()])
def test_what_is_saved_opens_again(path, project):
    write_project(project, path)
    assert read_project(path) == project
    assert json.loads(path.read_bytes())["format_version"] == project_file.FORMAT_VERSION


def test_the_largest_dense_plant_of_arbitrary_decimals_opens_again(path):
    flows = 10.0 ** np.random.default_rng(0).uniform(-59, 59, (2000, 2000))
    project = Project(tuple(Machine(f"Machine {k}") for k in range(2000)), flows)
    write_project(project, path)
    assert path.stat().st_size <= MAX_FILE_BYTES
    assert read_project(path) == project


def test_a_project_beyond_the_limit_as_text_is_saved_compressed(path, monkeypatch):
    monkeypatch.setattr(project_file, "MAX_FILE_BYTES", 100)
    write_project(EVERYTHING, path)
    assert path.read_bytes().startswith(project_file.GZIP_MARK)
    assert read_project(path) == EVERYTHING


def test_a_file_of_version_2_opens(samples):
    assert read_project(samples / "version-2.dcflp") == started((2, 1, 0))


@pytest.mark.parametrize("name", ["version-1-proven.dcflp", "version-1-proven-rules.dcflp"])
def test_a_proof_saved_in_version_1_stays_in_force(samples, path, name):
    """Version 0.1.0 wrote these. The second has each kind of rule, and another origin."""
    saved = json.loads((samples / name).read_bytes())["last_run"]["fingerprint"]
    project = read_project(samples / name)
    assert project.fingerprint == saved
    assert verdict(project, project.layout).grade is Grade.OPTIMAL
    assert project.valid_run.start is None
    write_project(project, path)
    assert read_project(path) == project


def test_any_colour_of_version_1_is_kept(samples):
    machines = read_project(samples / "version-1-proven-rules.dcflp").machines
    assert [machine.colour for machine in machines[:3]] == ["#ff0000", "#00aaff", ""]
    assert machines[2].note == "Leased\nColour: RAL 5010"


def test_the_record_of_a_run_holds_the_layout_that_it_started_from():
    project = replace(EVERYTHING, order=(2, 1, 0))
    result = solve(project.problem())
    assert record_run(project, result, RunSettings()).valid_run.start == (2, 1, 0)
    assert record_run(project, result, RunSettings(from_current_layout=False)).valid_run.start == ()


def test_the_starting_layout_follows_a_new_name_and_goes_when_machines_come_or_go(path):
    project = started((2, 1, 0))
    write_project(replace(project, machines=(Machine("Saw"), *project.machines[1:])), path)
    assert json.loads(path.read_bytes())["last_run"]["start"] == ["旋盤", "=1+1", "Saw"]
    larger, _ = with_machines(project, [(Machine("Oven"), None)])
    assert larger.last_run == without_machines(project, [1])[0].last_run == EVERYTHING.last_run
    # As after an import, which adds machines and leaves the record alone.
    write_project(replace(larger, last_run=project.last_run), path)
    assert read_project(path) == larger


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_project_that_an_editor_saved_in_another_encoding_opens(samples, path, encoding):
    path.write_text((samples / "version-2.dcflp").read_text(encoding="utf-8"), encoding=encoding)
    assert read_project(path) == started((2, 1, 0))


def test_too_many_machines_are_over_the_limit_and_not_damaged(path):
    machines = [{"name": f"M{number}"} for number in range(2001)]
    path.write_text(json.dumps({"format_version": 1, "machines": machines}))
    with pytest.raises(ValueError, match=r"plant.dcflp: 2,001 machines are more than the limit"):
        read_project(path)


def test_a_listed_flow_does_not_hide_a_negative_packed_one(path):
    packed = asdict(_pack(np.array([[0.0, -1.0], [0.0, 0.0]])))
    packed["data"] = base64.b64encode(packed["data"]).decode()
    machines = [{"name": "A"}, {"name": "B"}]
    document = {"format_version": 1, "machines": machines, "flows": [["A", "B", 5]]}
    path.write_text(json.dumps(document | {"packed_flows": packed}))
    with pytest.raises(ValueError, match="packed_flows: the flow from A to B is -1"):
        read_project(path)


def flooded(opening, entry, closing, size):
    """A small gzip file: a project of two machines, and one entry over and over."""
    head = '{"format_version": 1, "machines": [{"name": "AA"}, {"name": "BB"}], '
    block = f"{entry}," * (2**20 // (len(entry) + 1))
    blocks = gzip.compress(block.encode()) * (size // 2**20)
    return (
        gzip.compress((head + opening).encode())
        + blocks
        + gzip.compress(f"{entry}{closing}}}".encode())
    )


@pytest.mark.parametrize(
    ("opening", "entry", "closing", "message"),
    [
        ('"junk": [', "{}", "]", "junk: Extra"),
        ('"settings": {"title": [', "[]", "]}", "settings, title"),
        ('"machines": [', "{}", "]", "machines are more than the limit"),
        ('"order": [', '"AA"', "]", "order: a layout must list each"),
        ('"layouts": [{"name": "L", "order": [', '"AA"', "]}]", "layouts, entry 1, order"),
        ('"rules": [', "{}", "]", "rules, entry 1, kind"),
        ('"flows": [[', "[]", "]]", "flows, entry 1"),
        ('"routings": [{"product": "", "quantity": 1, "steps": [', "[]", "]}]", "steps, entry 1"),
    ],
)
def test_a_flood_within_the_limits_is_refused_at_its_place(path, opening, entry, closing, message):
    path.write_bytes(flooded(opening, entry, closing, 2**20))
    with pytest.raises(ValueError, match=message):
        read_project(path)


@pytest.mark.parametrize(
    ("entry", "megabytes", "limit"),
    [
        ("{}", 8, "2,500,000 objects"),
        ("[[[[]]]]", 18, "8,000,000 lists"),
        ('{"":0,"":0,"":0,"":0,"":0}', 54, "10,000,000 keys"),
        ("0", 48, "25,000,000 entries"),
    ],
)
def test_a_flood_past_a_limit_is_not_read(path, monkeypatch, entry, megabytes, limit):
    monkeypatch.setattr("pydantic_core.from_json", pytest.fail)
    path.write_bytes(flooded('"junk": [', entry, "]", megabytes * 2**20))
    with pytest.raises(ValueError, match=f"plant.dcflp: .*limit of {limit}"):
        read_project(path)


def test_a_flood_of_keys_is_one_fault(path, monkeypatch):
    monkeypatch.setattr(project_schema, "MAX_KEYS_OF_AN_OBJECT", 50)
    settings = dict.fromkeys(map(str, range(51)))
    path.write_text(json.dumps({"format_version": 3, "machines": [], "settings": settings}))
    with pytest.raises(ValueError, match="damaged: settings: it has more than 50 keys"):
        read_project(path)


def test_marks_in_names_do_not_count_and_what_would_not_open_is_not_saved(path, monkeypatch):
    monkeypatch.setitem(project_file.JSON_PARTS, "objects", ("{", 20, 0))
    monkeypatch.setattr(project_file, "MEGABYTE", 7)  # Names lie across the counted pieces.
    braces = "{" * 30
    project = Project((Machine("A\\", note=f'{braces}"{braces}'),), np.zeros((1, 1)))
    write_project(project, path)
    with pytest.raises(ValueError, match=r"cannot be written: .*limit of 20 objects"):
        write_project(Project(tuple(Machine(f"M{k}") for k in range(20)), np.zeros((20, 20))), path)
    assert read_project(path) == project


@pytest.mark.skipif(sys.platform != "linux", reason="caps the address space")
def test_running_out_of_memory_is_a_message_and_no_abort(path):
    entry = '{"product": "", "quantity": 1, "steps": ["AA", "BB"]}'
    path.write_bytes(flooded('"routings": [', entry, "]", 20 * 2**20))
    code = f"""
import resource, dcflp_gui, dcflp_gui.importing.loading, dcflp_gui.files.project_format
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 160 * 2**20,) * 2)
dcflp_gui.load({str(path)!r})
"""
    ended = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert ended.returncode == 1
    assert "too large for this computer's free memory" in ended.stderr


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format_version": 2', '"format_version": 99', "version 99, from a newer"),
        ('"format_version": 2', '"format_version": true', "no format version"),
        ('"format": "dcflp"', '"format": "other"', "not a DCFLP project"),
        ('"length": 2.5', '"length": -1', "damaged.*length of Säge"),
        ('"length": 2.5', '"length": "2.5"', "damaged: machines, entry 1, length"),
        ("12.0]", "NaN]", "damaged: flows, entry 2.*finite"),
        ("12.0]", '12.0], ["=1+1", "旋盤", -5]', "damaged: flows, entry 3.* is -5.*negative"),
        ("12.0]", '"12"]', "damaged: flows, entry 2, entry 3"),
        ("12.0]", "true]", "damaged: flows, entry 2, entry 3"),
        ("12.0]", '1e308], ["=1+1", "旋盤", 1e308]', "damaged.*finite"),
        ("#336699", "reddish", "damaged: machines, entry 1: the colour of Säge is 'reddish'"),
        ("Cutting", "\\ud800", r"damaged .*at line \d+ column \d+: .*escape"),
        ('"cost": 99.5', '"cost": NaN', "damaged: last_run, cost"),
        ('"start": ["旋盤", ', '"start": [', "damaged: last_run, start.*each machine once"),
        ('"steps": []', '"steps": "Säge"', "damaged: routings, entry 2, steps"),
        ('"quantity": 7.0', '"quantity": 7.0.0', "cut short at line 24"),
        ('["=1+1", "旋盤", 12', '["Nobody", "旋盤", 12', "damaged.*'Nobody'"),
        ('"order": ["旋盤", ', '"order": [', "damaged.*each machine once"),
        ('"baseline"', '"scenarios": [], "baseline"', "damaged: scenarios"),
        ("\n}", "", "cut short"),
    ],
)
def test_a_damaged_foreign_or_newer_file_is_refused(samples, path, old, new, message):
    text = (samples / "version-2.dcflp").read_text(encoding="utf-8")
    path.write_text(text.replace(old, new), encoding="utf-8")
    with pytest.raises(ValueError, match=f"plant.dcflp.*{message}"):
        read_project(path)


@pytest.mark.parametrize(
    "content", [b"[1]", b"\x89PNG\0\0", b"Saw,4\n", b'{"name": 1}', b"[" * 100_000], ids=range(5)
)
def test_other_content_is_no_project(path, content):
    path.write_bytes(content)
    with pytest.raises(ValueError, match="not a DCFLP project"):
        read_project(path)


@pytest.mark.parametrize(
    ("key", "entry", "count"),
    [
        ("rules", {"kind": "before", "machine": "A", "other": "B"}, 10_001),
        ("routings", {"product": "P", "quantity": 1, "steps": ["A", "B"] * 1000}, 1001),
    ],
)
def test_too_many_rules_or_steps_are_refused(path, key, entry, count):
    machines = [{"name": "A"}, {"name": "B"}]
    path.write_text(json.dumps({"format_version": 3, "machines": machines, key: [entry] * count}))
    with pytest.raises(ValueError, match=f"{key}: .*limit"):
        read_project(path)
