import subprocess
import sys
from pathlib import Path

import pytest

from dcflp_gui.system.environment import Environment
from dcflp_gui.system.packages import SetupError

ROOT = Path(__file__).parents[3]


class PretendedTools:
    """Stands in for venv and pip, which would need the network."""

    def __init__(self, environment):
        self.environment = environment
        self.pip_ending = 0

    def run(self, command, **_):
        python = self.environment.python
        if "venv" in command:
            python.parent.mkdir()
            python.touch()
        elif "install" in command:
            if self.pip_ending is KeyboardInterrupt:
                (self.environment.folder / "half-written").touch()
                raise KeyboardInterrupt
            return subprocess.CompletedProcess(command, self.pip_ending)
        return subprocess.CompletedProcess(command, 0 if python.exists() else 1)


@pytest.fixture
def environment(tmp_path):
    (tmp_path / "pyproject.toml").write_text('[project]\ndependencies = ["numpy"]\n')
    return Environment(tmp_path)


@pytest.fixture
def tools(environment, monkeypatch):
    tools = PretendedTools(environment)
    monkeypatch.setattr(subprocess, "run", tools.run)
    return tools


def test_it_is_ready_until_other_libraries_are_asked_for(environment, tools, capsys):
    assert not environment.is_ready
    environment.install()
    assert "Setting up" in capsys.readouterr().err
    assert environment.is_ready
    (environment.root / "pyproject.toml").write_text('[project]\ndependencies = ["scipy"]\n')
    assert not environment.is_ready


def test_nothing_of_an_interrupted_install_is_kept(environment, tools):
    tools.pip_ending = KeyboardInterrupt
    with pytest.raises(KeyboardInterrupt):
        environment.install()
    assert not environment.is_ready
    tools.pip_ending = 0
    environment.install()
    assert environment.is_ready
    assert not (environment.folder / "half-written").exists()


def test_a_failed_install_says_what_to_do(environment, tools):
    tools.pip_ending = 1
    with pytest.raises(SetupError, match="try again"):
        environment.install()
    assert not environment.is_ready


def test_setting_up_needs_only_the_standard_library():
    code = "import main, dcflp_gui.system.environment, dcflp_gui.system.qt"
    assert subprocess.run([sys.executable, "-S", "-c", code], cwd=ROOT).returncode == 0
