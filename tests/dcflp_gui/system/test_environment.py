import errno
import os
import platform
import shutil
import subprocess
import sys
import types
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from dcflp_gui.system import environment as module
from dcflp_gui.system.environment import Environment
from dcflp_gui.system.packages import SetupError

ROOT = Path(__file__).parents[3]
PYPROJECT = """
[build-system]
requires = []
build-backend = "backend"
backend-path = ["."]

[project]
name = "dcflp"
version = "1"
dependencies = ["numpy"]
"""
# The least that pip accepts of a build backend. It hands over a wheel that the test has made.
BACKEND = """
import shutil
def build_editable(folder, *arguments, **options):
    shutil.copy("dcflp-1-py3-none-any.whl", folder)
    return "dcflp-1-py3-none-any.whl"
"""


@pytest.fixture
def environment(tmp_path):
    root = tmp_path / "Säge 1"
    root.mkdir()
    (root / "pyproject.toml").write_text(PYPROJECT)
    return Environment(root)


@pytest.fixture
def installs(monkeypatch):
    """Stands in for pip, and lists the folders that it was to install into."""
    folders = []
    monkeypatch.setattr(Environment, "_install_libraries", lambda it, _: folders.append(it.folder))
    return folders


def library_file(environment, name):
    return next(environment.folder.rglob("site-packages")) / name


def test_only_other_dependencies_bring_a_second_install_which_keeps_the_rest(environment, installs):
    assert not environment.is_ready
    environment.install()
    library_file(environment, "of_the_user.py").touch()
    pyproject = environment.root / "pyproject.toml"
    pyproject.write_text(PYPROJECT + "[tool.ruff]\n")
    assert environment.is_ready
    pyproject.write_text(PYPROJECT.replace("numpy", "numpy>=2"))
    assert not environment.is_ready
    environment.install()
    assert environment.is_ready and len(installs) == 2
    assert library_file(environment, "of_the_user.py").exists()


def test_a_moved_checkout_is_installed_again(environment, installs, tmp_path):
    environment.install()
    assert not Environment(environment.root.rename(tmp_path / "moved")).is_ready


def test_nothing_of_an_interrupted_install_is_kept(environment, installs):
    def interrupted(*_):
        library_file(environment, "half_written.py").touch()
        raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Environment, "_install_libraries", interrupted)
        environment.install()
    assert not environment.is_ready
    environment.install()
    assert environment.is_ready
    assert not library_file(environment, "half_written.py").exists()


def test_the_import_hook_of_version_0_1_is_removed(environment, installs):
    environment.install()
    (environment.folder / "dcflp-stamp").unlink()
    library_file(environment, "_dcflp_import_hook.pth").touch()
    environment.install()
    assert not library_file(environment, "_dcflp_import_hook.pth").exists()


def test_set_ups_that_start_at_once_install_once(environment, installs, monkeypatch):
    monkeypatch.setattr(module, "POLL_SECONDS", 0.01)
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(Environment.install, [environment] * 3))
    assert installs == [environment.folder]


def test_on_windows_a_second_set_up_waits_for_the_lock(tmp_path, monkeypatch, capsys):
    refusals = [PermissionError(errno.EACCES, "Permission denied")] * 2

    def locking(descriptor, mode, size):
        if refusals:
            raise refusals.pop()

    monkeypatch.setitem(sys.modules, "msvcrt", types.SimpleNamespace(locking=locking, LK_NBLCK=2))
    monkeypatch.setattr(module, "sys", types.SimpleNamespace(platform="win32"))
    monkeypatch.setattr(module, "POLL_SECONDS", 0)
    assert Environment(tmp_path).program() == tmp_path / ".venv" / "Scripts" / "python.exe"
    with module._locked(tmp_path / "lock"):
        assert not refusals
    assert "Waiting" in capsys.readouterr().err


def test_an_intel_mac_is_told_of_a_python_that_is_too_new(environment, monkeypatch):
    monkeypatch.setattr(
        module, "sys", types.SimpleNamespace(platform="darwin", version_info=(3, 14))
    )
    monkeypatch.setattr(platform, "machine", lambda: "x86_64")
    with pytest.raises(SetupError, match=r"3\.11 to 3\.13"):
        environment.install()


def test_setting_up_needs_only_the_standard_library():
    code = "import main, dcflp_gui.__main__, dcflp_gui.system.environment"
    assert subprocess.run([sys.executable, "-S", "-c", code], cwd=ROOT).returncode == 0


def test_bytecode_is_kept_in_the_environment_where_none_may_stand_beside_sources(
    environment, installs, monkeypatch
):
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    monkeypatch.delenv("PYTHONPYCACHEPREFIX", raising=False)
    environment.install()
    (environment.root / "script.py").touch()
    subprocess.run([environment.program(), "-c", "import script"], cwd=environment.root, check=True)
    (bytecode,) = environment.root.rglob("script.*.pyc")
    assert bytecode.is_relative_to(environment.folder)


def make_wheel(folder, name, metadata=""):
    info = f"{name}-1.dist-info"
    with zipfile.ZipFile(folder / f"{name}-1-py3-none-any.whl", "w") as wheel:
        wheel.writestr(f"{name}.py", "")
        wheel.writestr(
            f"{info}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n{metadata}"
        )
        wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        wheel.writestr(f"{info}/RECORD", "")


def test_main_shows_why_pip_failed_and_the_next_time_installs_and_runs(environment, tmp_path):
    """With the real venv and pip. A folder is the index, and the program prints its arguments."""
    root, index = environment.root, tmp_path / "index"
    shutil.copy(ROOT / "main.py", root)
    shutil.copytree(ROOT / "dcflp_gui" / "system", root / "dcflp_gui" / "system")
    (root / "dcflp_gui" / "__init__.py").touch()
    program = "import sys\ndef main(may_install):\n    import numpy\n    print(sys.argv[1:])\n"
    (root / "dcflp_gui" / "__main__.py").write_text(program)
    (root / "backend.py").write_text(BACKEND)
    make_wheel(root, "dcflp", "Requires-Dist: numpy\n")
    index.mkdir()
    pip = {"PIP_CONFIG_FILE": os.devnull, "PIP_NO_INDEX": "1", "PIP_FIND_LINKS": index.as_uri()}

    def start():
        command = [sys.executable, root / "main.py", "solve", "my plant.csv"]
        return subprocess.run(command, env=os.environ | pip, capture_output=True, cwd=tmp_path)

    failed = start()
    assert failed.returncode == 1
    assert b"try again" in failed.stderr and b"found for numpy" in failed.stderr
    make_wheel(index, "numpy")
    installed, again = start(), start()
    assert installed.stdout.strip() == again.stdout.strip() == b"['solve', 'my plant.csv']"
    assert installed.stderr.splitlines()[-1].endswith(b"... done")
    assert (again.returncode, again.stderr) == (0, b"")
    assert shutil.which("pip", path=environment.program().parent)
