"""The terminal: answers on standard output, progress and all else on standard error, and Ctrl-C."""

import contextlib
import errno
import json
import re
import signal
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Self

from dcflp_gui.project.wording import number_text, percent_text
from dcflp_gui.system import console
from solvers import Progress

# A name from a file must not be able to move the cursor or recolour the terminal.
_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")

if TYPE_CHECKING:
    import rich.progress

# Work that ends sooner shows nothing, and does not wait for the display's import.
QUIET_SECONDS = 1.0
LOG_LINE_SECONDS = 5.0
# While the solver compiles, a better layout is shown at most this often.
INTERIM_SECONDS = 0.5

# A wrapper such as `timeout` delivers one Ctrl-C twice. Only a later one means "end at once".
INSISTING_SECONDS = 2.0
# Windows has no SIGHUP for a closed terminal, and alone has SIGBREAK, for Ctrl-Break.
ENDING_SIGNALS = ("SIGTERM", "SIGHUP", "SIGBREAK")


def answer(text: str = "") -> None:
    try:
        print(_harmless(text), flush=True)
    except OSError as error:
        # What Windows says of a pipe whose reader has gone. For a broken pipe, typer ends quietly.
        if sys.platform == "win32" and error.errno == errno.EINVAL:
            raise BrokenPipeError(errno.EPIPE, "Broken pipe") from None
        raise


def tell(text: str) -> None:
    console.say(_harmless(text))


def tell_failure(cause: str) -> None:
    console.report_failure(_harmless(cause))


def answer_json(content: Mapping[str, object]) -> None:
    answer(json.dumps(content, allow_nan=False))


def answer_facts(facts: Sequence[tuple[str, str]]) -> None:
    answer_table([(f"{label}:", text) for label, text in facts], "<<")


def answer_table(rows: Sequence[Sequence[str]], alignment: str) -> None:
    """Columns, each aligned by its ``<`` or ``>``. Nothing is wrapped or cut, however long."""
    from rich.cells import cell_len

    cells = [[_harmless(cell.replace("\n", " ")) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]

    def padded(cell: str, width: int, side: str) -> str:
        space = " " * (width - cell_len(cell))
        return cell + space if side == "<" else space + cell

    answer("\n".join("  ".join(map(padded, row, widths, alignment)).rstrip() for row in cells))


def _harmless(text: str) -> str:
    return _CONTROLS.sub(lambda found: repr(found[0])[1:-1], text)


class ProgressDisplay:
    def __init__(self) -> None:
        self._due = time.monotonic() + QUIET_SECONDS
        self._bar: rich.progress.Progress | None = None
        self._told_of_compiling = False
        self._interim_due = time.monotonic() + INTERIM_SECONDS
        self._interim_cost: float | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.stop()

    def show(self, share: float, text: str) -> None:
        if time.monotonic() < self._due or (share >= 1 and self._bar is None):
            return
        self._display(share, text)

    def show_run(self, progress: Progress, time_limit: float, label: str = "") -> None:
        if progress.compiling:
            self.tell_of_compiling()
            self._show_interim(progress, label)
        elif progress.seconds >= QUIET_SECONDS or self._bar is not None:
            self.show(progress.seconds / (time_limit or 1.0), label + _standing_text(progress))

    def show_search(self, progress: Progress, time_limit: float, text: str) -> None:
        """Of a search that has no layout to show until it ends."""
        if progress.compiling:
            self.tell_of_compiling()
        else:
            self.show(progress.seconds / (time_limit or 1.0), f"{progress.seconds:.0f} s  {text}")

    def tell_of_compiling(self) -> None:
        if not self._told_of_compiling:
            self._told_of_compiling = True
            tell("Compiling the solver. This happens once; the clock starts afterwards.")

    def _show_interim(self, progress: Progress, label: str) -> None:
        cost = progress.value
        if cost not in (None, self._interim_cost) and time.monotonic() >= self._interim_due:
            self._interim_cost, self._interim_due = cost, time.monotonic() + INTERIM_SECONDS
            text = f"{label}compiling  {_value_text(progress)}  (Ctrl-C takes this layout)"
            self._display(0.0, text)

    def _display(self, share: float, text: str) -> None:
        if sys.stderr is None:  # As under pythonw.
            return
        if not sys.stderr.isatty():
            tell(text)
            self._due = time.monotonic() + LOG_LINE_SECONDS
            return
        if self._bar is None:
            self._bar = _start_bar()
        self._bar.update(self._bar.task_ids[0], completed=share, description=text)


def _standing_text(progress: Progress) -> str:
    bound = "-" if progress.lower_bound is None else number_text(progress.lower_bound)
    gap = "-" if progress.gap is None else percent_text(progress.gap, at_most=True)
    return f"{progress.seconds:.0f} s  {_value_text(progress)}  bound {bound}  gap {gap}"


def _value_text(progress: Progress) -> str:
    if progress.value is None:
        return "no layout yet"
    return f"{'cost' if progress.value == progress.cost else 'value'} {number_text(progress.value)}"


def _start_bar() -> "rich.progress.Progress":
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn

    bar = Progress(
        SpinnerColumn(),
        BarColumn(bar_width=16),
        TextColumn("{task.description}", markup=False),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    bar.add_task("", total=1.0)
    bar.start()
    return bar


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
