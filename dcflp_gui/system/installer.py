"""Putting libraries into a virtual environment: with uv where that works, and else with pip.

uv downloads in parallel, and takes a fifth of pip's processor time. Neither compiles to bytecode,
which would take longer than all the rest: Python does so for the few modules that it imports.
"""

import ast
import contextlib
import importlib.util
import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from collections.abc import Callable, Sequence
from pathlib import Path

from dcflp_gui.system.packages import SetupError

UV = "uv>=0.11,<1"
# uv does not read pip's settings. With one of these, it would go round the user's mirror or proxy.
PIP_ONLY_SETTINGS = {"index-url", "no-index", "proxy", "client-cert", "require-hashes"}
TICK_SECONDS = 0.5
LOG_LINES_SHOWN = 6


def program(folder: Path, name: str) -> Path:
    """Where the environment in `folder` has this program."""
    return folder / (f"Scripts/{name}.exe" if sys.platform == "win32" else f"bin/{name}")


class Installer:
    """The tools write to a log, and share `lock`, so that one which outlives us is waited for."""

    def __init__(self, folder: Path, lock: int, tick: Callable[[], None]) -> None:
        self._folder, self._lock, self._tick = folder, lock, tick
        self._python, self._uv = program(folder, "python"), program(folder, "uv")
        self._log = folder / "dcflp-setup.log"
        self._downloads = folder / "dcflp-downloads"
        self._settings: dict[str, str] | None = None
        self._log.write_bytes(b"")

    def create(self) -> None:
        """Make the environment if there is none, and give it pip and uv."""
        if not self._python.exists():
            # This process may itself be running from the folder that was just cleared.
            python = getattr(sys, "_base_executable", sys.executable)
            if not self._succeeds(python, "-m", "venv", "--without-pip", self._folder):
                raise self._failure("Python could not create it")
        wheel = _pip_wheel()
        if wheel is None:
            if not self._succeeds(self._python, "-m", "ensurepip", "--default-pip"):
                raise self._failure("Python could not install pip")
            pip: list[str | Path] = [self._python, "-m", "pip"]
        else:
            # Five seconds sooner than ensurepip, which compiles all of pip and setuptools.
            with zipfile.ZipFile(wheel) as archive:
                archive.extractall(self._downloads / "pip")
            pip = [self._python, self._downloads / "pip" / "pip"]
        itself = [] if wheel is None or program(self._folder, "pip").exists() else [wheel]
        # The unpacked pip would take itself for installed.
        options = ("--disable-pip-version-check", "--no-compile", "--ignore-installed")
        install = (*pip, "install", *options, *itself)
        if self._uv_may_serve(pip) and self._succeeds(*install, "--only-binary=:all:", UV):
            return
        if itself and not self._succeeds(*install):
            raise self._failure("Python could not install pip")

    def install(self, requirements: Sequence[str], kept: Sequence[str] = ()) -> None:
        """`kept` are versions that must not change, such as ``numpy==2.1.0``."""
        self._downloads.mkdir(exist_ok=True)
        (self._downloads / "kept.txt").write_text("\n".join(kept), encoding="utf-8")
        # Relative, as uv would split a path at its spaces.
        constraints = f"{self._folder.name}/{self._downloads.name}/kept.txt"
        self._install(["--constraint", constraints, *requirements], ["--only-binary=:all:"])

    def link_project(self) -> None:
        """Make the checkout importable from any folder, and give it the command `dcflp`."""
        self._install(["--no-deps", "--editable", "."], [])

    def tidy(self) -> None:
        shutil.rmtree(self._downloads, ignore_errors=True)

    def ask(self, code: str) -> str:
        """What the environment's Python prints for `code`."""
        return self._output(self._python, "-c", code)

    def _install(self, arguments: list[str], for_uv: list[str]) -> None:
        pip = (self._python, "-m", "pip")
        if self._uv.exists() and self._uv_may_serve(pip):
            uv: list[str | Path] = [self._uv, "pip", "install", "--python", self._python, *for_uv]
            uv += ["--cache-dir", self._downloads / "uv"]
            for file in self._pip_settings(pip).get("constraint", "").split():
                uv += ["--constraint", file]
            if self._succeeds(*uv, *arguments):
                return
        # A wheel of an older version serves better than a newer one that needs a C++ compiler.
        options = ("--disable-pip-version-check", "--no-compile", "--prefer-binary")
        if not self._succeeds(*pip, "install", *options, *arguments):
            raise self._failure("pip could not install the libraries (is the network reachable?)")

    def _uv_may_serve(self, pip: Sequence[str | Path]) -> bool:
        return not PIP_ONLY_SETTINGS & self._pip_settings(pip).keys()

    def _pip_settings(self, pip: Sequence[str | Path]) -> dict[str, str]:
        if self._settings is None:
            self._settings = {}
            for line in self._output(*pip, "config", "list").splitlines():
                key, _, value = line.partition("=")  # As in global.index-url='...'
                with contextlib.suppress(ValueError, SyntaxError):
                    self._settings[key.rpartition(".")[2]] = ast.literal_eval(value)
        return self._settings

    def _output(self, *command: str | Path) -> str:
        return subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            env=_variables(),
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        ).stdout.decode(errors="replace")

    def _succeeds(self, *command: str | Path) -> bool:
        with (
            self._log.open("ab") as log,
            subprocess.Popen(
                command,
                cwd=self._folder.parent,
                env=_variables(),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=() if sys.platform == "win32" else (self._lock,),
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            ) as tool,
        ):
            try:
                while True:
                    with contextlib.suppress(subprocess.TimeoutExpired):
                        return tool.wait(TICK_SECONDS) == 0
                    self._tick()
            finally:
                tool.kill()

    def _failure(self, cause: str) -> SetupError:
        said = self._log.read_text(encoding="utf-8", errors="replace").strip().splitlines()
        ending = "".join(f"\n    {line}" for line in said[-LOG_LINES_SHOWN:])
        return SetupError(
            f"setting up {self._folder} failed: {cause}. Run the same command to try again.\n"
            f"{self._log} ends with:\n{ending}"
        )


def _variables() -> dict[str, str]:
    # pip would take what PYTHONPATH holds for installed, and compile itself at each call.
    dropped = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE")
    variables = {name: value for name, value in os.environ.items() if name not in dropped}
    # A company's own certificates are in the system's store.
    return {"UV_SYSTEM_CERTS": "1", **variables, "PYTHONIOENCODING": "utf-8"}


def _pip_wheel() -> Path | None:
    """The pip that comes with this Python. Linux distributions keep it in a folder apart."""
    found = importlib.util.find_spec("ensurepip")
    folders = [sysconfig.get_config_var("WHEEL_PKG_DIR")]
    if found is not None and found.origin is not None:
        folders.append(Path(found.origin).with_name("_bundled"))
    wheels = (wheel for folder in filter(None, folders) for wheel in Path(folder).glob("pip-*.whl"))
    return next(wheels, None)
