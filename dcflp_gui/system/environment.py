"""The virtual environment of a checkout: made on first use, and again if that was cut short."""

import contextlib
import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
import time
import tomllib
from collections.abc import Iterator
from pathlib import Path

from dcflp_gui.system import packages
from dcflp_gui.system.packages import SetupError

LOCK_POLL_SECONDS = 0.2


class Environment:
    """``.venv`` in the checkout at `root`, with the project and its test tools installed."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.folder = root / ".venv"
        self.python = self.folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
        self._lock = self.folder / "dcflp-lock"
        self._unfinished = self.folder / "dcflp-unfinished"
        self._installed = self.folder / "dcflp-installed"

    @property
    def is_running(self) -> bool:
        return Path(sys.prefix).resolve() == self.folder.resolve()

    @property
    def is_ready(self) -> bool:
        # A system upgrade can put a newer Python behind the folder, which sees no library in it.
        if self.is_running and importlib.util.find_spec("numpy") is None:
            return False
        try:
            return self.python.exists() and self._installed.read_text() == self._wanted()
        except FileNotFoundError:
            return False

    def install(self) -> None:
        _say(f"Setting up {self.folder}: this happens once, and takes a minute or two.")
        self.folder.mkdir(exist_ok=True)
        with self._locked() as lock:
            if self.is_ready:
                return
            # pip takes a half-written package for installed, so nothing of such a try is kept.
            if self._unfinished.exists():
                _say("The last set-up did not finish, so it starts afresh.")
            if self._unfinished.exists() or not self.python.exists():
                self._clear()
            self._unfinished.touch()
            self._installed.unlink(missing_ok=True)
            if not self._has_pip():
                _require_ensurepip()
                # This process may itself be running from the folder that was just cleared.
                python = getattr(sys, "_base_executable", sys.executable)
                self._run("Python could not create it", lock, python, "-m", "venv", self.folder)
            pip = (self.python, "-m", "pip", "install", "--disable-pip-version-check")
            failure = "pip could not install the libraries (is the network reachable?)"
            self._run(failure, lock, *pip, "--editable", ".[dev]")
            self._unfinished.unlink()
            self._installed.write_text(self._wanted())
        _say("Set-up is complete.")

    def _wanted(self) -> str:
        """Changes with the libraries asked for, and when the checkout is moved."""
        with (self.root / "pyproject.toml").open("rb") as file:
            project = tomllib.load(file)["project"]
        asked = [project.get(key) for key in ("dependencies", "optional-dependencies", "scripts")]
        return hashlib.sha256(ascii((asked, str(self.root))).encode()).hexdigest()

    def _has_pip(self) -> bool:
        try:
            check = [str(self.python), "-m", "pip", "--version"]
            return subprocess.run(check, capture_output=True).returncode == 0
        except OSError:
            return False

    def _clear(self) -> None:
        for entry in set(self.folder.iterdir()) - {self._lock, self._unfinished}:
            if entry.is_dir() and not entry.is_symlink():
                shutil.rmtree(entry)
            else:
                entry.unlink()

    def _run(self, failure: str, lock: int, *command: str | Path) -> None:
        # The child shares the lock, so that one which outlives this process is waited for.
        shared = () if os.name == "nt" else (lock,)
        if subprocess.run(command, cwd=self.root, stdout=2, pass_fds=shared).returncode:
            raise SetupError(
                f"setting up {self.folder} failed: {failure}. Run the same command to try again."
            )

    @contextlib.contextmanager
    def _locked(self) -> Iterator[int]:
        """The system frees this lock however its holder ends, so it is never stale."""
        with self._lock.open("wb") as file:
            if not _try_to_lock(file.fileno()):
                _say("Waiting for another set-up of the same folder to end.")
                while not _try_to_lock(file.fileno()):
                    time.sleep(LOCK_POLL_SECONDS)
            yield file.fileno()


def _try_to_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


def _require_ensurepip() -> None:
    """Debian and Ubuntu ship this part of Python as a package of its own."""
    if importlib.util.find_spec("ensurepip") or not packages.is_debian_like():
        return
    needed = [f"python{sys.version_info.major}.{sys.version_info.minor}-venv"]
    if not packages.try_to_install(needed):
        command = packages.install_command(needed)
        raise SetupError(f"this Python cannot create environments yet. Run:\n\n    {command}\n")


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
