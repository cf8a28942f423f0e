import errno
import os
from pathlib import Path

import pytest

import dcflp_gui
from dcflp_gui.files import project_file
from dcflp_gui.reports.formats import export
from solvers.runtime import atomic
from solvers.runtime.atomic import atomic_write


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "plant.dcflp"
    path.write_text("old")
    return path


def failing(error):
    def fail(*_):
        raise error

    return fail


def held_on_windows(monkeypatch, times):
    """Windows refuses to rename onto a file that another program has open."""
    replace, refusals = Path.replace, iter(range(times))

    def refusing(source, target):
        if next(refusals, None) is None:
            return replace(source, target)
        error = PermissionError(errno.EACCES, "Access is denied", str(source))
        error.winerror = 5
        raise error

    monkeypatch.setattr(Path, "replace", refusing)
    monkeypatch.setattr(atomic, "RETRY_SECONDS", (0, 0, 0))


def test_a_failed_write_leaves_the_old_file_and_nothing_else(path):
    with pytest.raises(ValueError, match="No space left"), atomic_write(path) as temporary:
        temporary.write_text("half")
        raise OSError(28, "No space left on device")
    assert path.read_text() == "old"
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.skipif(os.name == "nt", reason="needs links and POSIX permissions")
def test_a_link_stays_a_link_and_the_file_keeps_its_permissions(path):
    path.chmod(0o640)
    link = path.with_name("link.dcflp")
    link.symlink_to(path)
    with atomic_write(link) as temporary:
        temporary.write_text("new")
    assert link.is_symlink()
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", 0o640)


def test_a_failed_export_of_a_project_names_the_users_file(path, monkeypatch):
    project = dcflp_gui.generate("plant", 5)
    monkeypatch.setattr(os, "fsync", failing(OSError(errno.ENOSPC, "No space left on device")))
    with pytest.raises(ValueError) as full:
        export(project, path)
    assert str(full.value) == f"{path} cannot be written: No space left on device"
    monkeypatch.setattr(project_file, "MAX_FILE_BYTES", 10)
    monkeypatch.setattr("dcflp_gui.files.limits.MAX_FILE_BYTES", 10)
    with pytest.raises(ValueError) as large:
        export(project, path)
    assert str(large.value).startswith(f"{path} cannot be written: it is larger")


def test_a_librarys_own_words_do_not_name_the_temporary_file(path):
    with pytest.raises(ValueError) as failure, atomic_write(path) as temporary:
        raise OSError(f"cannot open {temporary!r}")
    assert ".dcflp-" not in str(failure.value)


def test_a_file_that_a_scanner_holds_for_a_moment_is_replaced(path, monkeypatch):
    held_on_windows(monkeypatch, times=3)
    with atomic_write(path) as temporary:
        temporary.write_text("new")
    assert path.read_text() == "new"


def test_a_file_that_is_open_elsewhere_is_said_to_be(path, monkeypatch):
    held_on_windows(monkeypatch, times=4)
    with pytest.raises(ValueError, match=r"plant\.dcflp .*open in another"), atomic_write(path):
        pass
    assert path.read_text() == "old"
    assert list(path.parent.iterdir()) == [path]


def test_a_drive_that_cannot_flush_is_written_to(path, monkeypatch):
    monkeypatch.setattr(os, "fsync", failing(OSError(errno.ENOTSUP, "Operation not supported")))
    with atomic_write(path) as temporary:
        temporary.write_text("new")
    assert path.read_text() == "new"


def test_the_root_of_a_drive_is_no_file(tmp_path):
    with pytest.raises(ValueError, match="cannot be written"), atomic_write(Path(tmp_path.anchor)):
        pass
