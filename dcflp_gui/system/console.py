"""Messages that reach the user, also under pythonw on Windows, which has no console."""

import io
import os
import sys
import time

_ERROR_ICON = 0x10


class _Nowhere(io.TextIOWrapper):
    """Stands in for a missing stream. Windows calls its null device a terminal."""

    def isatty(self) -> bool:
        return False


def prepare_streams() -> None:
    """Make the standard streams exist, and escape a letter that their encoding lacks."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, _Nowhere(io.FileIO(os.devnull, "w"), encoding="utf-8"))
        if isinstance(stream := getattr(sys, name), io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def is_windowed() -> bool:
    """Whether this is pythonw, with nowhere to write to."""
    return sys.platform == "win32" and (sys.stderr is None or isinstance(sys.stderr, _Nowhere))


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


class ProgressLine:
    """One line for a piece of work. On a terminal, it counts the seconds."""

    def __init__(self, text: str) -> None:
        self._text, self._started = text, time.monotonic()
        self._is_live = sys.stderr is not None and sys.stderr.isatty()

    def __enter__(self) -> "ProgressLine":
        say(f"{self._text} ...", end="")
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        start = f"\r{self._text} ..." if self._is_live else ""
        say("" if failure else f"{start} done in {self._seconds()}")

    def tick(self) -> None:
        if self._is_live:
            say(f"\r{self._text} ... {self._seconds()}", end="")

    def _seconds(self) -> str:
        return f"{time.monotonic() - self._started:.0f} s"
