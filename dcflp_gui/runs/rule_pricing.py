"""Finding out what the rules cost, in a thread."""

from PySide6.QtCore import QObject, Signal

from dcflp_gui.editing.document import Document
from dcflp_gui.project.goals import unmet_limit_text
from dcflp_gui.project.optimization import RunSettings, price_rules, record_run, solve_project
from dcflp_gui.project.project import Project
from dcflp_gui.project.verdict import verdict
from dcflp_gui.runs.job import Runner, ShouldStop, failure_message
from solvers import Status


def price_in_words(project: Project, settings: RunSettings, should_stop: ShouldStop) -> str:
    """Optimizes under the rules first, unless the current layout is such an optimum."""
    limit, threads = settings.time_limit, settings.threads
    if not verdict(project, project.layout).optimized:
        automatic = RunSettings(time_limit=limit, threads=threads)
        result = solve_project(project, automatic, stop=should_stop)
        if unmet := unmet_limit_text(project, result):
            return unmet
        if result.status is Status.INFEASIBLE:
            return "The rules allow no layout. Optimize shows which of them are in conflict."
        project = record_run(project, result, automatic)
    price = price_rules(project, limit, threads=threads, stop=should_stop)
    if price is None:
        return "No layout that obeys the rules was found in the time allowed."
    return price.text(project)


class RulePricing(Runner):
    """`text` is the answer for the present data, or empty. The document is left as it is."""

    changed = Signal()

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._document = document
        self._asked_of = Project()
        self._text = ""
        document.changed.connect(self._check_edit)

    @property
    def text(self) -> str:
        return self._text if self._text and self._is_current() else ""

    def start(self, settings: RunSettings) -> None:
        if self.is_running:
            return
        project = self._asked_of = self._document.project
        self._text = ""
        job = self.new_job(lambda report, stop: price_in_words(project, settings, stop))
        job.succeeded.connect(self._finish)
        job.failed.connect(self._fail)
        job.start()
        self.changed.emit()

    def _is_current(self) -> bool:
        project, asked_of = self._document.project, self._asked_of
        return (
            project.settings.length_unit == asked_of.settings.length_unit
            and project.fingerprint == asked_of.fingerprint
        )

    def _check_edit(self) -> None:
        if self.is_running and not self._is_current():
            self.stop()

    def _fail(self, failure: BaseException) -> None:
        self._finish(f"The rules could not be priced: {failure_message(failure)}.")

    def _finish(self, text: str) -> None:
        # Cut short, either run may be so far from its optimum that the difference misleads.
        self._text = "" if self.was_stopped else text
        self.changed.emit()
