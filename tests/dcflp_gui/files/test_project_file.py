import json
from dataclasses import replace

import numpy as np
import pytest

from dcflp_gui.files import project_file
from dcflp_gui.files.atomic import atomic_write
from dcflp_gui.files.limits import MAX_FILE_BYTES
from dcflp_gui.files.project_file import read_project, write_project
from dcflp_gui.project.parts import (
    Layout,
    Machine,
    PlacementRule,
    Routing,
    RunRecord,
    Settings,
    Vehicles,
)
from dcflp_gui.project.project import Project
from solvers import Rule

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
    layouts=(Layout("As-is", (0, 2, 1)),),
    baseline="As-is",
    settings=Settings("Hall 2", "ft", "pallets", "week", 0.5, 0.02, "€"),
    vehicles=Vehicles(1.5, 20, 10, 40, 0.85),
    last_run=RunRecord("auto", 30, 0, None, "strong", "0.1.0", 0.25, 99.5, None, "0" * 32),
    has_machine_list=False,
)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plant.dcflp"


def test_a_file_of_version_1_opens_for_good(samples):
    """These two files must never be changed: they stand for all that users have saved."""
    assert read_project(samples / "version-1.dcflp") == EVERYTHING
    assert read_project(samples / "version-1-packed.dcflp") == EVERYTHING


@pytest.mark.parametrize("project", [EVERYTHING, Project()])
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


def test_an_older_version_goes_through_the_migrations(samples, monkeypatch):
    monkeypatch.setattr(project_file, "MIGRATIONS", (lambda old: old | {"baseline": None},))
    assert read_project(samples / "version-1.dcflp") == replace(EVERYTHING, baseline=None)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format_version": 1', '"format_version": 99', "version 99, from a newer"),
        ('"format_version": 1', '"format_version": true', "no format version"),
        ('"format": "dcflp"', '"format": "other"', "not a DCFLP project"),
        ('"length": 2.5', '"length": -1', "damaged.*length of Säge"),
        ('"length": 2.5', '"length": "2.5"', "damaged: machines, entry 1, length"),
        ("12.0]", "NaN]", "damaged.*finite"),
        ('["=1+1", "旋盤", 12', '["Nobody", "旋盤", 12', "damaged.*'Nobody'"),
        ('"order": ["旋盤", ', '"order": [', "damaged.*each machine once"),
        ('"baseline"', '"scenarios": [], "baseline"', "damaged: scenarios"),
        ("\n}", "", "cut short"),
    ],
)
def test_a_damaged_foreign_or_newer_file_is_refused(samples, path, old, new, message):
    text = (samples / "version-1.dcflp").read_text(encoding="utf-8")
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


def test_a_failed_write_leaves_the_old_file_and_nothing_else(path):
    path.write_text("old")
    with pytest.raises(ValueError, match="No space left"), atomic_write(path) as temporary:
        temporary.write_text("half")
        raise OSError(28, "No space left on device")
    assert path.read_text() == "old"
    assert list(path.parent.iterdir()) == [path]
