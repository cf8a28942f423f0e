import errno
import json
import os
import platform
import shutil
import subprocess
import sys
import types
import zipfile
from importlib.metadata import distributions
from pathlib import Path

import pytest

from dcflp_gui.system import environment as module
from dcflp_gui.system.environment import TEST_TOOLS, Environment
from dcflp_gui.system.import_hook import OPTIONAL
from dcflp_gui.system.installer import Installer
from dcflp_gui.system.packages import SetupError

ROOT = Path(__file__).parents[3]
PYPROJECT = """
[project]
dependencies = ["numpy", "cvxpy>=1", "ezdxf", "PySide6-Essentials"]
optional-dependencies = { dask = ["distributed"], dev = ["distributed", "pytest"] }
"""


class PretendedTools:
    """Stands in for the installer. A library is an empty file."""

    def __init__(self, environment):
        self.environment, self.libraries = environment, environment.folder / "lib"
        self.failure = None

    def create(self):
        self.environment.python.parent.mkdir(exist_ok=True)
        self.environment.python.touch()

    def ask(self, code):
        return json.dumps(str(self.libraries))

    def install(self, requirements, kept=()):
        self.asked = requirements
        if self.failure:
            (self.libraries / "half-written").touch()
            raise self.failure

    link_project = tidy = lambda self: None


@pytest.fixture
def environment(tmp_path):
    (tmp_path / "pyproject.toml").write_text(PYPROJECT)
    return Environment(tmp_path)


@pytest.fixture
def tools(environment, monkeypatch):
    tools = PretendedTools(environment)
    monkeypatch.setattr(module, "Installer", lambda *_: tools)
    return tools


def test_only_what_is_needed_is_installed_with_one_line_each(environment, tools, capsys):
    environment.install()
    assert tools.asked == ["numpy"]
    environment.add(["cvxpy", "distributed"])
    assert tools.asked == ["cvxpy>=1", "distributed"]
    environment.add([TEST_TOOLS])
    assert tools.asked == ["distributed", "pytest"]
    environment.add(["cvxpy"])
    assert len(capsys.readouterr().err.splitlines()) == 3


def test_other_versions_bring_what_was_added_up_to_date_too(environment, tools):
    environment.install()
    environment.add(["cvxpy"])
    assert environment.is_ready
    (environment.root / "pyproject.toml").write_text(PYPROJECT.replace(">=1", ">=2"))
    assert not environment.is_ready
    environment.install()
    assert tools.asked == ["numpy", "cvxpy>=2"]


def test_nothing_of_an_interrupted_install_is_kept(environment, tools):
    tools.failure = KeyboardInterrupt
    with pytest.raises(KeyboardInterrupt):
        environment.install()
    assert not environment.is_ready
    tools.failure = None
    environment.install()
    assert environment.is_ready
    assert not (tools.libraries / "half-written").exists()


@pytest.mark.parametrize("killed", [False, True])
def test_an_interrupted_addition_is_undone_and_spares_the_rest(environment, tools, killed):
    environment.install()
    before = set(tools.libraries.iterdir())
    tools.failure = KeyboardInterrupt
    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        if killed:
            patch.setattr(Environment, "_undo_adding", lambda *_: None)
        environment.add(["cvxpy"])
    assert environment.is_ready
    assert (tools.libraries / "half-written").exists() == killed
    tools.failure = None
    environment.add(["ezdxf"])
    assert set(tools.libraries.iterdir()) == before


def test_each_optional_library_has_its_bounds_in_pyproject():
    environment = Environment(ROOT)
    for name in OPTIONAL:
        assert len(environment._requirements([name])) > len(environment._requirements([]))


def test_setting_up_needs_only_the_standard_library():
    code = "import main, dcflp_gui.system.environment, dcflp_gui.system.qt"
    assert subprocess.run([sys.executable, "-S", "-c", code], cwd=ROOT).returncode == 0


def test_on_windows_a_second_set_up_waits_for_the_lock(tmp_path, monkeypatch, capsys):
    refusals = [PermissionError(errno.EACCES, "Permission denied")] * 2

    def locking(descriptor, mode, size):
        if refusals:
            raise refusals.pop()

    monkeypatch.setitem(sys.modules, "msvcrt", types.SimpleNamespace(locking=locking, LK_NBLCK=2))
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(module, "LOCK_POLL_SECONDS", 0)
    environment = Environment(tmp_path)
    assert environment.python == tmp_path / ".venv" / "Scripts" / "python.exe"
    environment.folder.mkdir()
    with environment._locked():
        assert not refusals
    assert "Waiting" in capsys.readouterr().err


def test_an_intel_mac_is_told_of_a_python_that_is_too_new(environment, monkeypatch):
    monkeypatch.setattr(
        module, "sys", types.SimpleNamespace(platform="darwin", version_info=(3, 14))
    )
    monkeypatch.setattr(platform, "machine", lambda: "x86_64")
    with pytest.raises(SetupError, match=r"3\.11 to 3\.13"):
        environment.install()


def make_wheel(folder, name, version, needs=""):
    info = f"{name}-{version}.dist-info"
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as wheel:
        wheel.writestr(f"{name}/__init__.py", "from .part import version")
        wheel.writestr(f"{name}/part.py", f"version = {version}")
        needs = needs and f"Requires-Dist: {needs}\n"
        metadata = f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n{needs}"
        wheel.writestr(f"{info}/METADATA", metadata)
        wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        wheel.writestr(f"{info}/RECORD", "")


def test_a_script_gets_a_library_by_importing_it(tmp_path, monkeypatch):
    """With the real venv and pip, and a folder of tiny wheels for the index."""
    root, wheels = tmp_path / "Säge 1", tmp_path / "wheels"
    shutil.copytree(ROOT / "dcflp_gui" / "system", root / "dcflp_gui" / "system")
    (root / "dcflp_gui" / "__init__.py").touch()
    (root / "pyproject.toml").write_text(PYPROJECT)
    wheels.mkdir()
    make_wheel(wheels, "numpy", 1)
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", wheels.as_uri())
    monkeypatch.setattr(Installer, "link_project", lambda self: None)
    environment = Environment(root)
    environment.install()
    assert shutil.which("pip", path=environment.python.parent)
    # The newest cvxpy would replace the NumPy that the script has loaded.
    make_wheel(wheels, "numpy", 2)
    make_wheel(wheels, "cvxpy", 1, "numpy")
    make_wheel(wheels, "cvxpy", 2, "numpy>=2")
    script = """
import importlib.util, numpy
assert importlib.util.find_spec("cvxpy").origin is None
import cvxpy
print(cvxpy.version)
import ezdxf
"""
    done = subprocess.run([environment.python, "-c", script], capture_output=True, cwd=tmp_path)
    assert done.stdout.split() == [b"1"]
    assert b"ModuleNotFoundError: ezdxf is missing" in done.stderr
    assert b"try again" in done.stderr
    libraries = next(environment.folder.rglob("_dcflp_import_hook.pth")).parent
    versions = {each.name: each.version for each in distributions(path=[str(libraries)])}
    assert (versions["numpy"], versions["cvxpy"]) == ("1", "1")
