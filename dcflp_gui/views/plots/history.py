"""The goal's value and its bound over time, for the latest runs."""

from collections import deque
from dataclasses import dataclass, field

from PySide6.QtCore import QObject, Signal

from dcflp_gui.editing.document import Document
from dcflp_gui.runs.optimizer import Optimizer
from solvers import Progress

RUNS_KEPT = 6


@dataclass
class Trace:
    """The moments at which a value changed, and what it changed to."""

    seconds: list[float] = field(default_factory=list)
    values: list[float] = field(default_factory=list)

    def note(self, seconds: float, value: float | None) -> None:
        if value is not None and self.values[-1:] != [value]:
            self.seconds.append(seconds)
            self.values.append(value)

    def at(self, seconds: float) -> float | None:
        passed = sum(moment <= seconds for moment in self.seconds)
        return self.values[passed - 1] if passed else None


@dataclass
class RunTrace:
    number: int
    method: str
    fingerprint: str
    seconds: float = 0.0
    cost: Trace = field(default_factory=Trace)
    bound: Trace = field(default_factory=Trace)


class RunHistory(QObject):
    changed = Signal()

    def __init__(self, document: Document, optimizer: Optimizer, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self._optimizer = document, optimizer
        self._runs: deque[RunTrace] = deque(maxlen=RUNS_KEPT)
        optimizer.started.connect(self._begin)
        optimizer.progressed.connect(self._note)
        document.opened.connect(self._clear)

    @property
    def runs(self) -> list[RunTrace]:
        """Those on the present data, as only they can be compared."""
        project = self._document.project
        runs = [run for run in self._runs if run.cost.values]
        return [run for run in runs if run.fingerprint == project.fingerprint]

    def _begin(self) -> None:
        number = self._runs[-1].number + 1 if self._runs else 1
        method, project = self._optimizer.settings.method, self._document.project
        self._runs.append(RunTrace(number, method, project.fingerprint))

    def _note(self, progress: Progress) -> None:
        if self._runs and not progress.compiling:
            run = self._runs[-1]
            run.seconds = progress.seconds
            run.cost.note(progress.seconds, progress.value)
            run.bound.note(progress.seconds, progress.lower_bound)
            self.changed.emit()

    def _clear(self) -> None:
        self._runs.clear()
        self.changed.emit()
