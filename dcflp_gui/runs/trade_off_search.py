"""Searching the document's trade-offs in a thread."""

from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from dcflp_gui.editing.document import Document
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.project.trade_offs import (
    Axis,
    Curve,
    as_question,
    explore,
    fingerprint,
    kept_curve,
    records_with,
)
from dcflp_gui.runs.job import Runner, failure_message


class TradeOffSearch(Runner):
    """Keeps `curve` that of the chosen axis and the present data, searching anew where it must.

    The project keeps each curve, for the report and for next time. `failure` says why there is
    none. `changed` follows any change of the public state.
    """

    changed = Signal()

    def __init__(
        self, document: Document, axis: Axis, settings: RunSettings, parent: QObject
    ) -> None:
        super().__init__(parent)
        self.axis, self.settings = axis, settings
        self._document = document
        self._curves: dict[object, Curve] = {}
        self._failures: dict[object, str] = {}
        self._wanted: object = None
        self._searched: object = None

    @property
    def curve(self) -> Curve | None:
        return self._curves.get(self._wanted)

    @property
    def failure(self) -> str:
        return self._failures.get(self._wanted, "")

    def choose(self, axis: Axis) -> None:
        self.axis = axis
        self.follow()

    def go_on(self) -> None:
        """Search again: for twice as long, unless the last search was stopped."""
        if not self.is_running:
            factor = 1 if self.was_stopped else 2
            self.settings = replace(self.settings, time_limit=factor * self.settings.time_limit)
            self._start()
            self.changed.emit()

    def follow(self) -> None:
        """To be called after each edit."""
        project = self._document.project
        self._wanted = self.axis.name, fingerprint(project, self.axis)
        if self.curve is None and (kept := kept_curve(project, self.axis)):
            self._curves[self._wanted] = kept
        if self.is_running and self._searched != self._wanted:
            self.stop()
        elif not (self.is_running or self.curve or self.failure):
            self._start()
        self.changed.emit()

    def _start(self) -> None:
        axis, settings = self.axis, self.settings
        question, self._searched = as_question(self._document.project, axis), self._wanted
        job = self.new_job(lambda report, stop: explore(question, axis, settings, report, stop))
        job.progressed.connect(self._take)
        job.succeeded.connect(self._take)
        job.failed.connect(self._fail)
        job.ended.connect(self._end)
        job.start()

    def _take(self, curve: Curve) -> None:
        last = self._curves.get(self._searched)
        is_news = last is None or last.found.points != curve.found.points or curve.found.complete
        if is_news and curve.points and self._searched == self._wanted:
            self._document.remember(records_with(self._document.project, curve))
        self._curves[self._searched] = curve
        self.changed.emit()

    def _fail(self, failure: BaseException) -> None:
        self._curves.pop(self._searched, None)
        self._failures[self._searched] = failure_message(failure)

    def _end(self) -> None:
        if self._searched != self._wanted:
            # It was cut short for another, and starts again when it is next wanted.
            self._curves.pop(self._searched, None)
        self.follow()
