"""Messages that reach the user, also under pythonw on Windows, which has no console."""

import contextlib
import io
import os
import sys
from collections.abc import Iterator
from pathlib import Path

_ERROR_ICON = 0x10


class _Nowhere(io.TextIOWrapper):
    """Stands in for a missing stream. Windows calls its null device a terminal."""

    def isatty(self) -> bool:
        return False


def prepare_streams() -> None:
    """Make the standard streams exist, and escape a letter that their encoding lacks."""
    # Windows would write to a pipe or a file in a code page, which lacks most of the world's names.
    is_code_page = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, _Nowhere(io.FileIO(os.devnull, "w"), encoding="utf-8"))
        if isinstance(stream := getattr(sys, name), io.TextIOWrapper):
            stream.reconfigure(
                encoding="utf-8" if is_code_page else None, errors="backslashreplace"
            )


def is_windowed() -> bool:
    """Whether this is pythonw, with nowhere to write to."""
    return sys.platform == "win32" and (sys.stderr is None or isinstance(sys.stderr, _Nowhere))


@contextlib.contextmanager
def visible() -> Iterator[None]:
    """Let the user see what the block says. pythonw gets a console for that time."""
    if sys.platform == "win32" and is_windowed():
        import ctypes

        ctypes.windll.kernel32.AllocConsole()
        try:
            with Path("CONOUT$").open("w") as screen, contextlib.redirect_stderr(screen):
                yield
        finally:
            ctypes.windll.kernel32.FreeConsole()
    else:
        yield


def report_failure(message: str) -> None:
    """Say why the program ends."""
    if sys.platform == "win32" and is_windowed():
        import ctypes

        ctypes.windll.user32.MessageBoxW(None, message, "DCFLP", _ERROR_ICON)
    else:
        say(f"Error: {message}")


def say(message: str, end: str = "\n") -> None:
    """Write to standard error, if there is one that anybody still reads."""
    try:
        if sys.stderr is not None:
            print(message, end=end, file=sys.stderr, flush=True)
    except OSError:
        pass
