"""Finding out whether Qt can start, before it gets the chance to abort this process."""

import importlib.util
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from dcflp_gui.system import packages
from dcflp_gui.system.packages import SetupError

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
    if sys.platform == "win32":
        return  # The wheel brings all that Qt needs there, and a failure is a message box.
    installed: set[str] = set()
    while lack := _find_lack(variables):
        cause, needed = lack
        if not may_install or installed.issuperset(needed) or not packages.try_to_install(needed):
            raise SetupError(f"{cause}. {packages.advice(needed)}")
        installed.update(needed)


def _display() -> str:
    return os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY") or ""


def _find_lack(variables: dict[str, str]) -> tuple[str, list[str]] | None:
    """Start Qt in a child process. Returns what it lacks, and the Debian packages for that."""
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
        has_fonts = not trial.stdout.endswith(b"no fonts")
        return None if has_fonts else ("Qt finds no font on this computer", [FONT_PACKAGE])
    if libraries := _missing_libraries(variables.get("QT_QPA_PLATFORM", "")):
        needed = sorted({packages.debian_package(library) for library in libraries})
        return f"Qt needs system libraries that are missing: {', '.join(libraries)}", needed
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
