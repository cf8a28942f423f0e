"""The terminal: answers on standard output, progress and all else on standard error, and Ctrl-C."""

import errno
import io
import json
import re
import signal
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, ClassVar, Protocol, Self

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
    """Print a part of the command's answer on standard output.

    If the reader of a pipe has gone, the command goes on, since it may still have files to write.
    """
    ProgressDisplay.clear()
    try:
        print(_harmless(text), flush=True)
    except OSError as error:
        is_broken_on_windows = sys.platform == "win32" and error.errno == errno.EINVAL
        if not (isinstance(error, BrokenPipeError) or is_broken_on_windows):
            raise
        sys.stdout = io.StringIO()


def tell(text: str) -> None:
    """Print a note or a warning on standard error."""
    ProgressDisplay.clear()
    console.say(_harmless(text))


def tell_failure(cause: str) -> None:
    """Say why the command failed."""
    console.report_failure(_harmless(cause))


def answer_json(content: Mapping[str, object]) -> None:
    """Print one JSON object."""
    answer(json.dumps(content, allow_nan=False))


def answer_facts(facts: Sequence[tuple[str, str]]) -> None:
    """Print a line for each label and its text."""
    answer_table([(f"{label}:", text) for label, text in facts], "<<")


def answer_table(rows: Sequence[Sequence[str]], alignment: str) -> None:
    """Print a table, with a ``<`` or ``>`` to align each column. Nothing is wrapped or cut."""
    from rich.cells import cell_len

    cells = [[_harmless(cell.replace("\n", " ")) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]

    def padded(cell: str, width: int, side: str) -> str:
        space = " " * (width - cell_len(cell))
        return cell + space if side == "<" else space + cell

    answer("\n".join("  ".join(map(padded, row, widths, alignment)).rstrip() for row in cells))


def _harmless(text: str) -> str:
    return _CONTROLS.sub(lambda found: repr(found[0])[1:-1], text)


class Timed(Protocol):
    """What every kind of search reports while it runs."""

    @property
    def seconds(self) -> float: ...
    @property
    def compiling(self) -> bool: ...


class ProgressDisplay:
    """Shows how far some work is: as a bar in a terminal, and as occasional lines in a log."""

    # A terminal has room for one bar, which must go before anything else is printed.
    _bar: ClassVar["rich.progress.Progress | None"] = None

    def __init__(self) -> None:
        self._due = time.monotonic() + QUIET_SECONDS
        self._told_of_compiling = False
        self._interim_due = time.monotonic() + INTERIM_SECONDS
        self._interim_cost: float | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()

    @staticmethod
    def clear() -> None:
        """Remove the bar. Further progress brings it back."""
        if ProgressDisplay._bar is not None:
            ProgressDisplay._bar.stop()
            ProgressDisplay._bar = None

    def show(self, share: float, text: str) -> None:
        """Show the share of the work that is done, from 0 to 1."""
        if time.monotonic() < self._due or (share >= 1 and self._bar is None):
            return
        self._display(share, text)

    def shares(self, label: str) -> Callable[[float], None]:
        """A progress callback that shows a share as a percentage after this label."""
        return lambda share: self.show(share, f"{label}: {share:.0%}")

    def show_run(self, progress: Progress, time_limit: float, label: str = "") -> None:
        """Show a run's value, bound and gap."""
        if progress.compiling:
            self.tell_of_compiling()
            self._show_interim(progress, label)
        elif progress.seconds >= QUIET_SECONDS or self._bar is not None:
            self.show(progress.seconds / (time_limit or 1.0), label + _standing_text(progress))

    def show_search(self, progress: Timed, time_limit: float, text: str) -> None:
        """Show the time of a search that has no layout to show until it ends."""
        if progress.compiling:
            self.tell_of_compiling()
        else:
            self.show(progress.seconds / (time_limit or 1.0), f"{progress.seconds:.0f} s  {text}")

    def tell_of_compiling(self) -> None:
        """Say, once, why nothing seems to happen."""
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
        bar = ProgressDisplay._bar = self._bar or _start_bar()
        bar.update(bar.task_ids[0], completed=share, description=text)


class StoppableWork(ProgressDisplay):
    """A progress display for a block in which Ctrl-C asks the work to stop, and ends nothing.

    A command prints and saves inside the block, so that a late Ctrl-C does not lose its result.
    """

    def __enter__(self) -> Self:
        self._first_press: float | None = None
        self._handlers = {signal.SIGINT: signal.signal(signal.SIGINT, self._note_press)}
        for name in ENDING_SIGNALS:
            number = getattr(signal, name, None)
            # A signal that is ignored, as under nohup, stays ignored.
            if number is not None and signal.getsignal(number) != signal.SIG_IGN:
                self._handlers[number] = signal.signal(number, _leave)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)
        self.clear()

    def stopped(self) -> bool:
        """Whether Ctrl-C has been pressed inside the block."""
        return self._first_press is not None

    def _note_press(self, *_: object) -> None:
        if self._first_press is None:
            self._first_press = time.monotonic()
        elif time.monotonic() > self._first_press + INSISTING_SECONDS:
            raise KeyboardInterrupt


def _leave(number: int, _: object) -> None:
    """End by an exception, so that no temporary file or child process stays behind."""
    sys.exit(128 + number)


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
