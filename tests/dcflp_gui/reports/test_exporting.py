from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from dcflp_gui.files.exporters.monitor import Cancelled
from dcflp_gui.project.parts import Machine
from dcflp_gui.project.project import Project
from dcflp_gui.reports.formats import FORMATS, export
from solvers import InputError, SolverError
from solvers.runtime import children

every_format = pytest.mark.parametrize("ending", [each.ending for each in FORMATS])


@every_format
def test_an_export_on_another_thread_reports_rising_progress(qapp, as_is, tmp_path, ending):
    path, shares = tmp_path / f"plant{ending.upper()}", []
    with ThreadPoolExecutor() as pool:
        pool.submit(export, as_is, path, progress=shares.append).result()
    assert list(tmp_path.iterdir()) == [path] and path.stat().st_size
    assert (shares[0], shares[-1]) == (0, 1)
    assert min(np.diff(shares)) > -1e-9


@pytest.mark.parametrize(
    ("ending", "share"),
    [*((each.ending, 0) for each in FORMATS), (".pdf", 0.8), (".html", 0.8), (".xlsx", 0.7)],
)
def test_a_cancelled_export_leaves_the_old_file_alone(qapp, as_is, tmp_path, ending, share):
    path, shares = tmp_path / f"plant{ending}", [-1]
    path.write_text("old")
    with pytest.raises(Cancelled):
        export(as_is, path, progress=shares.append, should_stop=lambda: shares[-1] >= share)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


@every_format
def test_a_single_machine_can_be_exported(exported, ending):
    assert exported(Project((Machine("Saw"),), np.zeros((1, 1))), ending).stat().st_size


@pytest.mark.parametrize(
    ("name", "cause"), [("plant.docx", r"\.pdf \.html"), ("absent/plant.pdf", "no such folder")]
)
def test_an_impossible_target_is_refused(as_is, tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        export(as_is, tmp_path / name)
    assert not list(tmp_path.iterdir())


@every_format
def test_a_disk_that_fills_up_is_blamed_on_the_user_s_file(qapp, as_is, tmp_path, ending):
    """A limit on the size of files stands for the full disk."""
    resource = pytest.importorskip("resource")
    path, limits = tmp_path / f"plant{ending}", resource.getrlimit(resource.RLIMIT_FSIZE)
    export(as_is, path)
    path.unlink()
    resource.setrlimit(resource.RLIMIT_FSIZE, (300, limits[1]))
    try:
        with pytest.raises(InputError) as failure:
            export(as_is, path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert str(failure.value).startswith(f"{path} cannot be written")
    assert "dcflp-" not in str(failure.value)
    assert not list(tmp_path.iterdir())


def test_a_model_whose_child_fails_is_blamed_on_the_user_s_file(as_is, tmp_path, monkeypatch):
    monkeypatch.setattr(children.pickle, "dumps", lambda problem: b"unreadable")
    with pytest.raises(SolverError, match=r"plant\.lp cannot be written"):
        export(as_is, tmp_path / "plant.lp")


def test_a_model_whose_child_stays_silent_ends_in_a_message(as_is, tmp_path, monkeypatch):
    (tmp_path / "numpy.py").write_text("import time; time.sleep(600)")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(children, "SILENT_SECONDS", 0.3)
    with pytest.raises(SolverError, match="no sign of life"):
        export(as_is, tmp_path / "plant.lp")
    assert not (tmp_path / "plant.lp").exists()


@pytest.mark.parametrize("ending", [".pdf", ".html", ".xlsx", ".svg", ".png", ".dxf"])
def test_no_colour_ends_an_export(exported, as_is, ending):
    """They are set behind the checks of `Machine`: an export must not depend on those."""
    colours = ["red", "#f00", "#GGGGGG", "#12345678", "rgb(1,2,3)", '"><', "#ABCDEF", "#", "色"]
    machines = tuple(map(replace, as_is.machines))
    for machine, colour in zip(machines, colours, strict=True):
        object.__setattr__(machine, "colour", colour)
    assert exported(replace(as_is, machines=machines), ending).stat().st_size
