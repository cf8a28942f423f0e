"""Ctrl-C as a request to stop, so that a run can still hand over its best layout."""

import contextlib
import signal
import sys
import time
from collections.abc import Callable, Iterator

# A wrapper such as `timeout` delivers one Ctrl-C twice. Only a later one means "end at once".
INSISTING_SECONDS = 2.0
# Windows has no SIGHUP for a closed terminal, and alone has SIGBREAK, for Ctrl-Break.
ENDING_SIGNALS = ("SIGTERM", "SIGHUP", "SIGBREAK")


@contextlib.contextmanager
def stop_on_interrupt() -> Iterator[Callable[[], bool]]:
    """Gives a function that is true once Ctrl-C has been pressed inside the block."""
    pressed_at: list[float] = []

    def note(*_: object) -> None:
        pressed_at.append(time.monotonic())
        if pressed_at[-1] > pressed_at[0] + INSISTING_SECONDS:
            raise KeyboardInterrupt

    def leave(number: int, _: object) -> None:
        """As an exception, so that no temporary file or child process stays behind."""
        sys.exit(128 + number)

    earlier = {signal.SIGINT: signal.signal(signal.SIGINT, note)}
    for name in ENDING_SIGNALS:
        number = getattr(signal, name, None)
        if number is not None and signal.getsignal(number) != signal.SIG_IGN:  # As under nohup.
            earlier[number] = signal.signal(number, leave)
    try:
        yield lambda: bool(pressed_at)
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
