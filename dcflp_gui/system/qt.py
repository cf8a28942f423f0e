"""Finding out whether Qt can start, before it gets the chance to abort this process."""

import importlib.util
import os
import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from dcflp_gui.system import packages
from dcflp_gui.system.import_hook import provide
from dcflp_gui.system.packages import SetupError

# With those for CAD and floors, since the window could not cancel a job while they are installed.
WINDOW_LIBRARIES = ("PySide6", "pyqtgraph", "qtawesome", "ezdxf", "shapely", "PIL", "pypdfium2")
FONT_PACKAGE = "fonts-dejavu-core"
# A first start builds the font cache; only a display that never answers takes longer.
TRIAL_SECONDS = 60

# The handler ends the trial before Qt's abort would leave a core file or a crash report.
_TRIAL = """\
import os
from PySide6 import QtCore, QtGui, QtWidgets
def report(kind, context, message):
    os.write(2, message.encode(errors="replace") + b"\\n")
    if kind == QtCore.QtMsgType.QtFatalMsg:
        os._exit(1)
QtCore.qInstallMessageHandler(report)
application = QtGui.QGuiApplication([])
os.write(1, b"fonts" if QtGui.QFontMetrics(QtGui.QFont()).inFont("A") else b"no fonts")
os._exit(0)
"""


class NoDisplayError(SetupError):
    """Qt is complete, but there is no screen for a window."""


@dataclass(frozen=True)
class _Lack:
    libraries: tuple[str, ...] = ()
    fonts: bool = False

    @property
    def debian_packages(self) -> list[str]:
        names = {packages.debian_package(library) for library in self.libraries}
        return sorted(names | {FONT_PACKAGE} if self.fonts else names)


def windowless_variables() -> dict[str, str]:
    """The environment in which Qt draws with no display.

    On Windows, "offscreen" would find no font. A desktop's theme would look for its display.
    """
    platform = "windows" if sys.platform == "win32" else "offscreen"
    return {"QT_QPA_PLATFORM": platform, "QT_QPA_PLATFORMTHEME": ""}


def require_qt(*, window: bool, may_install: bool) -> None:
    """Raise a SetupError unless Qt can draw text, and with `window` also show it.

    With `may_install`, what is missing is installed if this is root on a Debian-like system.
    """
    variables = {**os.environ, **({} if window else windowless_variables())}
    if not (variables.get("QT_QPA_PLATFORM") or sys.platform in ("win32", "darwin") or _display()):
        raise NoDisplayError("there is no display to open the window on")
    provide(*(WINDOW_LIBRARIES if window else ("PySide6",)))
    if sys.platform == "win32":
        return  # The wheel brings all that Qt needs there, and a failure is a message box.
    tried: list[_Lack] = []
    while lack := _find_lack(variables):
        if not may_install or lack in tried or not packages.try_to_install(lack.debian_packages):
            raise SetupError(_advice(lack))
        tried.append(lack)


def _display() -> str:
    return os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY") or ""


def _find_lack(variables: dict[str, str]) -> _Lack | None:
    """Start Qt in a child process. Returns what can be installed to mend a failure."""
    try:
        trial = subprocess.run(
            [sys.executable, "-P", "-c", _TRIAL],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            env=variables,
            timeout=TRIAL_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise NoDisplayError(f"the display {_display()} does not answer") from None
    if trial.returncode == 0:
        return _Lack(fonts=True) if trial.stdout.endswith(b"no fonts") else None
    if libraries := _missing_libraries(variables.get("QT_QPA_PLATFORM", "")):
        return _Lack(libraries)
    said = trial.stderr.decode(errors="replace").strip()
    if re.search("could not connect to display|Failed to create wl_display", said):
        raise NoDisplayError(
            f"the display {_display()} cannot be opened"
            if _display()
            else "there is no display to open the window on"
        )
    lines = said.splitlines() or [f"it ended with status {trial.returncode}"]
    raise SetupError(f"Qt cannot start: {lines[-1] if 'Traceback' in said else lines[0]}")


def _missing_libraries(platform: str) -> tuple[str, ...]:
    """Ask the system's loader: which libraries Qt needs changes from version to version."""
    found = importlib.util.find_spec("PySide6")
    if found is None or found.origin is None or shutil.which("ldd") is None:
        return ()
    qt = Path(found.origin).parent / "Qt"
    plugin = re.split("[:;]", platform)[0] or ("xcb" if os.environ.get("DISPLAY") else "wayland")
    files = [qt / "lib" / "libQt6Widgets.so.6", *qt.glob(f"plugins/platforms/libq{plugin}*.so")]
    listing = subprocess.run(
        ["ldd", *files],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env={**os.environ, "LC_ALL": "C"},
    ).stdout.decode(errors="replace")
    absent = re.findall(r"^\s*(lib\S+) => not found", listing, re.MULTILINE)
    damaged = re.findall(r"error while loading shared libraries: (?:.*/)?(lib[^/:]+):", listing)
    return tuple(sorted({*absent, *damaged}))


def _advice(lack: _Lack) -> str:
    if lack.fonts:
        cause = "Qt finds no font on this computer"
    else:
        cause = f"Qt needs system libraries that are missing: {', '.join(lack.libraries)}"
    # These managers find a package by the library that it provides.
    provided = [f"{library}()(64bit)" for library in lack.libraries] or ["font(dejavusans)"]
    if packages.is_debian_like():
        command = packages.install_command(lack.debian_packages)
    elif manager := next(filter(shutil.which, ("dnf", "zypper")), None):
        command = shlex.join(["sudo", manager, "install", *provided])
    else:
        names = " ".join(lack.debian_packages)
        return f"{cause}. Use your system's package manager; Debian's names are: {names}"
    return f"{cause}. To install what it needs, run:\n\n    {command}\n"
