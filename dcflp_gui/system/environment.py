"""The virtual environment of a checkout: ``.venv``, with the program and all its libraries."""

import contextlib
import importlib.util
import json
import os
import platform
import shutil
import subprocess
import sys
import time
import tomllib
import venv
from collections.abc import Iterator
from pathlib import Path

from dcflp_gui.system import packages
from dcflp_gui.system.console import say
from dcflp_gui.system.packages import SetupError

PIP_OPTIONS = (
    "--disable-pip-version-check",
    # Compiling all modules would take longer than the rest. Python compiles those that it imports.
    "--no-compile",
    # A wheel of an older version serves better than a newer version that needs a C++ compiler.
    "--prefer-binary",
)
# Under PYTHONDONTWRITEBYTECODE, every start would then compile those modules again. Python runs
# this line of a .pth file as it starts. The bytecode goes into .venv, and none beside any source.
KEEP_BYTECODE = (
    "import sys; sys.dont_write_bytecode and vars(sys).update("
    "dont_write_bytecode=False, pycache_prefix=sys.pycache_prefix or sys.prefix + '/bytecode')"
)
PROGRESS = "Setting up .venv, which happens once and takes a minute or two ..."
UNFINISHED = "unfinished"
POLL_SECONDS = 0.5
LOG_LINES_SHOWN = 4


class Environment:
    """``.venv`` in the checkout at `root`."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.folder = root / ".venv"
        self._log = self.folder / "dcflp-setup.log"
        # Holds `UNFINISHED` while pip is at work, and afterwards what was installed.
        self._stamp = self.folder / "dcflp-stamp"

    def program(self, name: str = "python") -> Path:
        """The path of one of the environment's programs."""
        return self.folder / (f"Scripts/{name}.exe" if sys.platform == "win32" else f"bin/{name}")

    @property
    def is_running(self) -> bool:
        """Whether this process is the environment's Python."""
        return Path(sys.prefix).resolve() == self.folder.resolve()

    @property
    def is_ready(self) -> bool:
        """Whether it has all that pyproject.toml asks for."""
        # A system upgrade can put a newer Python behind the folder, which sees no library in it.
        if self.is_running and importlib.util.find_spec("numpy") is None:
            return False
        return self.program().exists() and self._installed() == self._wanted()

    def install(self) -> None:
        """Make the environment, or bring it up to date. Raises a `SetupError` if that fails."""
        _require_suitable_python()
        with _locked(self.root / ".venv.lock") as lock:
            if self.is_ready:
                return
            self._prepare_folder()
            self._stamp.write_text(UNFINISHED)
            self._install_libraries(lock)
            self._stamp.write_text(self._wanted())

    def _installed(self) -> str:
        return self._stamp.read_text() if self._stamp.exists() else ""

    def _wanted(self) -> str:
        """This changes with the libraries that are asked for, and when the checkout is moved."""
        with (self.root / "pyproject.toml").open("rb") as file:
            project = tomllib.load(file)["project"]
        asked = [project.get(key) for key in ("dependencies", "optional-dependencies", "scripts")]
        return json.dumps([str(self.root), *asked, KEEP_BYTECODE])

    def _prepare_folder(self) -> None:
        if not self.program().exists():
            venv.create(self.folder, clear=True, symlinks=sys.platform != "win32")
        places = ("Lib/site-packages", "lib/*/site-packages")
        folders = [folder for place in places for folder in self.folder.glob(place)]
        if self._installed() == UNFINISHED:
            # pip takes a half-written library for installed, so none of them is kept.
            say("The last set-up did not finish, so it starts afresh.")
            for folder in folders:
                shutil.rmtree(folder)
                folder.mkdir()
        for folder in folders:
            # Version 0.1 left this hook, which would fail on the first import of Qt.
            (folder / "_dcflp_import_hook.pth").unlink(missing_ok=True)
            (folder / "dcflp_bytecode.pth").write_text(KEEP_BYTECODE)

    def _install_libraries(self, lock: int) -> None:
        started = time.monotonic()
        self._log.write_bytes(b"")
        say(PROGRESS, end="")
        try:
            if not (
                self._run(["-m", "ensurepip", "--default-pip"], lock, started)
                and self._run(["-m", "pip", "install", *PIP_OPTIONS, "-e", ".[dev]"], lock, started)
            ):
                raise self._failure()
            say(" done", end="")
        finally:
            say("")

    def _run(self, arguments: list[str], lock: int, started: float) -> bool:
        """Whether the environment's Python succeeds. Meanwhile a terminal counts the seconds."""
        # pip would take what PYTHONPATH holds for installed.
        variables = {**os.environ, "PYTHONPATH": "", "PYTHONIOENCODING": "utf-8"}
        with (
            self._log.open("ab") as log,
            subprocess.Popen(
                [self.program(), *arguments],
                cwd=self.root,
                env=variables,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                # A pip that outlives this process keeps the lock, so the next set-up waits for it.
                pass_fds=() if sys.platform == "win32" else (lock,),
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            ) as child,
        ):
            try:
                while True:
                    with contextlib.suppress(subprocess.TimeoutExpired):
                        return child.wait(POLL_SECONDS) == 0
                    if sys.stderr.isatty():
                        say(f"\r{PROGRESS} {time.monotonic() - started:.0f} s", end="")
            finally:
                child.kill()

    def _failure(self) -> SetupError:
        lines = self._log.read_text(encoding="utf-8", errors="replace").strip().splitlines()
        # pip's last lines are often a general note, and the cause stands further up.
        causes = [line for line in lines if "ERROR:" in line or "Retrying" in line] or lines
        shown = "".join(f"\n    {line.strip()}" for line in causes[-LOG_LINES_SHOWN:])
        return SetupError(
            "pip could not install the libraries. Check the network, and run the same command to "
            f"try again.\n{self._log} says:\n{shown}"
        )


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[int]:
    """The system frees this lock however its holder ends, so it is never stale."""
    # To append, as Windows may refuse to empty a file that another process has locked.
    with path.open("ab") as file:
        if not _try_to_lock(file.fileno()):
            say("Waiting for another set-up of the same folder to end.")
            while not _try_to_lock(file.fileno()):
                time.sleep(POLL_SECONDS)
        yield file.fileno()


def _try_to_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Any other error comes from a network drive that has no locks.
        return not isinstance(error, BlockingIOError | PermissionError)
    return True


def _require_suitable_python() -> None:
    if (sys.platform, platform.machine()) == ("darwin", "x86_64") and sys.version_info >= (3, 14):
        raise SetupError("on an Intel Mac this needs Python 3.11 to 3.13: numba supports no newer")
    if importlib.util.find_spec("ensurepip") is None:
        # Debian and Ubuntu ship this part of Python as a package of its own.
        needed = [f"python{sys.version_info.major}.{sys.version_info.minor}-venv"]
        if not packages.try_to_install(needed):
            raise SetupError(f"this Python lacks its module ensurepip. {packages.advice(needed)}")
