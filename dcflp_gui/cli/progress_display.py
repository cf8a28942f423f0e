"""Progress on standard error: a live bar on a terminal, a line now and then in a log."""

import sys
import time
from typing import TYPE_CHECKING, Self

from dcflp_gui.cli import terminal
from dcflp_gui.project.wording import number_text, percent_text
from solvers import Progress

if TYPE_CHECKING:
    import rich.progress

# Work that ends sooner shows nothing, and does not wait for the display's import.
QUIET_SECONDS = 1.0
LOG_LINE_SECONDS = 5.0
# While the solver compiles, a better layout is shown at most this often.
INTERIM_SECONDS = 0.5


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
            terminal.tell("Compiling the solver. This happens once; the clock starts afterwards.")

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
            terminal.tell(text)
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
