"""The virtual environment of a checkout: made on first use, and added to as the need arises."""

import contextlib
import errno
import hashlib
import importlib.util
import json
import platform
import re
import shutil
import sys
import time
import tomllib
from collections.abc import Collection, Iterator
from itertools import chain
from pathlib import Path
from typing import Any

from dcflp_gui.system import import_hook, packages
from dcflp_gui.system.console import ProgressLine, say
from dcflp_gui.system.exits import Exit
from dcflp_gui.system.import_hook import OPTIONAL
from dcflp_gui.system.installer import Installer, program
from dcflp_gui.system.packages import SetupError

LOCK_POLL_SECONDS = 0.2
# Beside the optional libraries, one can add this: the extra "dev" of pyproject.toml.
TEST_TOOLS = "test-tools"


class Environment:
    """``.venv`` in the checkout at `root`. It starts with all that solving needs."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.folder = root / ".venv"
        self.python = program(self.folder, "python")
        self._lock = self.folder / "dcflp-lock"
        self._unfinished = self.folder / "dcflp-unfinished"
        self._installed = self.folder / "dcflp-installed"
        self._before_adding = self.folder / "dcflp-before-adding"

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
        """Make the environment, or bring it and all that was added to it up to date."""
        _require_wheels()
        self.folder.mkdir(exist_ok=True)
        with self._locked() as lock:
            if self.is_ready:
                return
            # A half-written package passes for installed, so nothing of such a try is kept.
            if self._unfinished.exists():
                say("The last set-up did not finish, so it starts afresh.")
            if self._unfinished.exists() or not self.python.exists():
                self._clear()
            self._unfinished.touch()
            self._installed.unlink(missing_ok=True)
            _require_ensurepip()
            with ProgressLine("Setting up .venv, which happens once") as line:
                installer = Installer(self.folder, lock, line.tick)
                installer.create()
                libraries = _libraries_folder(installer)
                self._undo_adding(libraries)
                marks = libraries / import_hook.MARKS
                marks.mkdir(exist_ok=True)
                installer.install(self._requirements([mark.name for mark in marks.iterdir()]))
                installer.link_project()
                self._place_hook(libraries)
                installer.tidy()
            self._unfinished.unlink()
            self._installed.write_text(self._wanted())

    def add(self, names: Collection[str]) -> None:
        """Install optional libraries or `TEST_TOOLS`, and change none that may be in use."""
        from importlib.metadata import distributions

        with self._locked() as lock:
            shown = "all that the tests need" if TEST_TOOLS in names else ", ".join(names)
            line = ProgressLine(f"Adding {shown} to .venv")
            installer = Installer(self.folder, lock, line.tick)
            libraries = _libraries_folder(installer)
            marks = [libraries / import_hook.MARKS / name for name in names]
            if all(mark.exists() for mark in marks):
                return
            self._undo_adding(libraries)
            kept = [f"{each.name}=={each.version}" for each in distributions(path=[str(libraries)])]
            self._before_adding.write_text(json.dumps([each.name for each in libraries.iterdir()]))
            try:
                with line:
                    asked = set(self._requirements(names)) - set(self._requirements([]))
                    installer.install(sorted(asked), kept)
                self._before_adding.unlink()
            finally:
                self._undo_adding(libraries)
            for mark in marks:
                mark.touch()
            installer.tidy()

    def _undo_adding(self, libraries: Path) -> None:
        """Remove what an addition that did not finish has left."""
        if not self._before_adding.exists():
            return
        with contextlib.suppress(ValueError):  # It ended while writing this, before any change.
            before = json.loads(self._before_adding.read_text())
            for entry in list(libraries.iterdir()):
                if entry.name not in before:
                    _remove(entry)
        self._before_adding.unlink()

    def _project(self) -> dict[str, Any]:
        with (self.root / "pyproject.toml").open("rb") as file:
            project: dict[str, Any] = tomllib.load(file)["project"]
        return project

    def _requirements(self, added: Collection[str]) -> list[str]:
        """Of pyproject.toml's: those that are not optional, and those for `added`."""
        project = self._project()
        extras = project.get("optional-dependencies", {})
        optional = {name.lower() for name in OPTIONAL.values()}
        asked = {OPTIONAL[name].lower() for name in added if name in OPTIONAL}
        everything = chain(project["dependencies"], *extras.values())
        chosen = [each for each in project["dependencies"] if _name(each) not in optional]
        chosen += [each for each in everything if _name(each) in asked]
        return list(dict.fromkeys(chosen + (extras["dev"] if TEST_TOOLS in added else [])))

    def _wanted(self) -> str:
        """Changes with the libraries asked for, with the hook, and when the checkout is moved."""
        project = self._project()
        asked = [project.get(key) for key in ("dependencies", "optional-dependencies", "scripts")]
        hook = Path(import_hook.__file__).read_bytes()
        return hashlib.sha256(ascii((asked, str(self.root))).encode() + hook).hexdigest()

    def _place_hook(self, libraries: Path) -> None:
        name = import_hook.MODULE_NAME
        shutil.copyfile(import_hook.__file__, libraries / f"{name}.py")
        # In ASCII, as Python before 3.13 reads such a file in the locale's encoding.
        arguments = f"{str(self.root)!a}, {str(libraries / import_hook.MARKS)!a}"
        (libraries / f"{name}.pth").write_text(f"import {name}; {name}.activate({arguments})\n")

    def _clear(self) -> None:
        for entry in set(self.folder.iterdir()) - {self._lock, self._unfinished}:
            _remove(entry)

    @contextlib.contextmanager
    def _locked(self) -> Iterator[int]:
        """The system frees this lock however its holder ends, so it is never stale."""
        # To append, as Windows may refuse to empty a file that another process has locked.
        with self._lock.open("ab") as file:
            if not _try_to_lock(file.fileno()):
                say("Waiting for another set-up of the same folder to end.")
                while not _try_to_lock(file.fileno()):
                    time.sleep(LOCK_POLL_SECONDS)
            yield file.fileno()


def serve() -> None:
    """The process that the import hook starts, with the checkout and the names as arguments."""
    try:
        Environment(Path(sys.argv[1])).add(sys.argv[2:])
        # The window imports this on its own thread. The first import, which leaves the bytecode,
        # would hold it up for seconds.
        if "pyqtgraph" in sys.argv[2:]:
            with contextlib.suppress(ImportError):
                importlib.import_module("pyqtgraph")
    except (SetupError, OSError) as error:
        sys.stdout.buffer.write(str(error).encode(errors="replace"))
        sys.exit(Exit.FAILURE)
    except KeyboardInterrupt:
        sys.exit(Exit.INTERRUPTED)


def _name(requirement: str) -> str:
    return re.split(r"[^\w.-]", requirement)[0].lower()


def _libraries_folder(installer: Installer) -> Path:
    """Asked of the environment's Python, which may be of another version than this one."""
    code = "import json, sysconfig; print(json.dumps(sysconfig.get_path('purelib')))"
    try:
        folder = Path(json.loads(installer.ask(code)))
    except ValueError:
        raise SetupError("the Python in .venv does not run. Run the same command again.") from None
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def _remove(entry: Path) -> None:
    if entry.is_dir() and not entry.is_symlink():
        shutil.rmtree(entry)
    else:
        entry.unlink()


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
    except OSError as error:
        if error.errno not in (errno.ENOLCK, errno.ENOTSUP):  # Some network drives have no locks.
            raise
    return True


def _require_wheels() -> None:
    if (sys.platform, platform.machine()) == ("darwin", "x86_64") and sys.version_info >= (3, 14):
        raise SetupError("on an Intel Mac this needs Python 3.11 to 3.13: numba supports no newer")


def _require_ensurepip() -> None:
    """Debian and Ubuntu ship this part of Python as a package of its own."""
    if importlib.util.find_spec("ensurepip") or not packages.is_debian_like():
        return
    needed = [f"python{sys.version_info.major}.{sys.version_info.minor}-venv"]
    if not packages.try_to_install(needed):
        command = packages.install_command(needed)
        raise SetupError(f"this Python cannot create environments yet. Run:\n\n    {command}\n")
    importlib.invalidate_caches()
