"""Optimize with its settings and certificates, and what the user is told when a run ends.

`runs/optimizer.py` has the run itself.
"""

from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QSpinBox, QWidget

from dcflp_gui.editing.commands import change_project
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.layout_commands import restore_layout
from dcflp_gui.files.certificate_file import relevance, write_certificate
from dcflp_gui.project.comparison import Change
from dcflp_gui.project.goal_settings import GoalSettings
from dcflp_gui.project.goals import least_limits, measure_of
from dcflp_gui.project.optimization import RunSettings, no_layout_text, unable_methods
from dcflp_gui.project.parts import free_name
from dcflp_gui.project.project import Project
from dcflp_gui.project.summary import Summary
from dcflp_gui.runs.job import Report, ShouldStop, failure_message
from dcflp_gui.runs.optimizer import Ending, Optimizer, Outcome
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.dialogs import questions
from dcflp_gui.views.dialogs.advanced import MethodDialog
from dcflp_gui.views.labels import sentence
from dcflp_gui.views.messages import MessageStrip
from dcflp_gui.views.progress import wait_for
from dcflp_gui.views.project_files import proposed_stem
from dcflp_gui.views.widgets import button, captioned, row
from solvers import METHODS, InputError, Status, verify
from solvers.certificates.certify import check_certifiable

HOLDS = "The layout holds: it is unchanged, and proven to be the best."
HOLDS_FOR_DEMANDS = (
    "The layout holds: it is unchanged, and proven to be the best for all demands together. To "
    "judge it in one alone, choose “Each demand's best layout” under Decide ▸ Alternatives."
)
LONGEST_RUN_SECONDS = 7 * 24 * 3600


class OptimizeControls(QObject):
    """Starts Optimize. `controls` has its buttons and its time limit, for the top of the window."""

    conflict_found = Signal()

    def __init__(
        self,
        window: QWidget,
        document: Document,
        optimizer: Optimizer,
        actions: Actions,
        messages: MessageStrip,
    ) -> None:
        super().__init__(window)
        self._window, self._document, self._optimizer = window, document, optimizer
        self._messages, self._chosen = messages, RunSettings()
        self._certificate_path = Path()
        self.time_limit = QSpinBox(minimum=1, maximum=LONGEST_RUN_SECONDS, suffix=" s")
        self.time_limit.setValue(round(self._chosen.time_limit))
        self.time_limit.setToolTip("A run ends sooner if it proves its layout optimal")
        # It is in sight only while the method is not the automatic one.
        self.method = button("", actions["method"].trigger)
        self.method.hide()
        optimize, limit = actions.button("optimize"), captioned("Time limit", self.time_limit)
        optimize.setObjectName("optimize")
        self.controls = row(optimize, actions.bar("stop", "goal"), limit, self.method)
        actions.bind(optimize=self._start, remedy=self._start_within_peak, method=self._ask_method)
        actions.bind(certify=self._start_certified, verify=self._verify)
        optimizer.finished.connect(self._tell_ending)
        optimizer.finished.connect(self._write_certificate)
        optimizer.failed.connect(self._tell_failure)
        # The message strip clears itself at each edit. It was connected first, so this stays.
        document.edited.connect(self._tell_if_outdated)

    def settings(self) -> RunSettings:
        """What the time limit and the dialog of the method ask of a run."""
        self.time_limit.interpretText()
        return replace(self._chosen, time_limit=float(self.time_limit.value()))

    def automatic_settings(self) -> RunSettings:
        """The same with the automatic method: the chosen one may suit only Optimize's goal."""
        return replace(self.settings(), method="auto")

    def choose(self, settings: RunSettings) -> None:
        """Use this method and its parameters from now on."""
        self._chosen = settings
        self.method.setText(f"Method: {METHODS[settings.method].label}")
        self.method.setVisible(settings.method != RunSettings().method)

    def _start(self, goal: GoalSettings | None = None) -> None:
        self._messages.clear()
        project = self._document.project
        if lack := project.placement.lack_of_room(project.naming):
            raise InputError(lack)
        if project.goal_lack:
            raise InputError(f"{project.goal_lack.cause}. Change that under Goal")
        settings = self.settings()
        # A goal that the window has proposed must not fail on the method that was chosen.
        if goal is not None and settings.method in unable_methods(replace(project, goal=goal)):
            settings = replace(settings, method=RunSettings().method)
        self._document.select([])  # A selection would fade the rest of the result.
        self._optimizer.optimize(settings, goal)

    def _start_within_peak(self) -> None:
        project = self._document.project
        if project.baseline_evaluation is not None:
            self._start(replace(project.goal, max_peak=project.baseline_evaluation.peak))

    def _start_certified(self) -> None:
        settings = replace(self.settings(), certify=True)
        check_certifiable(self._document.project.problem(), settings.method)
        stem, kinds = Path(f"{proposed_stem(self._document)}.json"), {".gz": "Certificate"}
        path = questions.ask_file_to_write(self._window, "Certificate", stem, kinds)
        if path is not None:
            self._certificate_path = path
            self._messages.clear()
            self._optimizer.optimize(settings)

    def _write_certificate(self, ending: Ending) -> None:
        """A certificate is written when the run that made it has ended."""
        certificate, path = ending.result.certificate, self._certificate_path
        if certificate is None:
            return
        try:
            text = wait_for(
                self._window,
                f"Writing {path.name}…",
                lambda *job: write_certificate(certificate, path, _watching(*job)),
            )
        except InputError as failure:
            questions.show_failure(self._window, "The certificate was not written", failure)
            return
        aside = f" The run's layout is kept as “{ending.kept_as}”." if ending.kept_as else ""
        self._messages.tell((text or "The certificate was not written.") + aside)

    def _verify(self) -> None:
        filters = "Certificates (*.gz *.json);;All files (*)"
        path = questions.ask_file_to_read(self._window, "Verify a certificate", filters)
        if path is None:
            return
        verdict = wait_for(
            self._window,
            f"Checking {path.name}…",
            lambda *job: verify(path, progress=_watching(*job)),
        )
        if verdict is None:
            return
        if verdict.is_refused:
            self._messages.warn(f"{path.name}: {verdict.text}")
            return
        found = relevance(verdict, self._document.project)
        is_proven = verdict.is_optimal and found.is_current_layout
        self._messages.tell(f"{path.name}: {found.text}", "" if is_proven else "warning")

    def _ask_method(self) -> None:
        dialog = MethodDialog(self._window, self._document.project, self.settings())
        if dialog.ask():
            self.choose(dialog.settings)

    def _tell_failure(self, failure: BaseException) -> None:
        self._messages.warn(f"The run failed. {sentence(failure_message(failure))}")

    def _tell_if_outdated(self) -> None:
        if self._optimizer.is_outdated:
            self._messages.tell(
                "The data changed during the run, so it was stopped. The layout stays as it was "
                "on the screen. Press Optimize to go on from there."
            )

    def _tell_ending(self, ending: Ending) -> None:
        self._messages.tell(self._optimizer.notice)
        if ending.outcome is Outcome.SET_ASIDE:
            self._messages.tell(
                "You changed the layout during the run, so yours stays. The run's layout is kept "
                f"under Decide ▸ Layouts as “{ending.kept_as}”."
            )
            self._messages.propose("Adopt the run's layout", lambda: self._adopt(ending.kept_as))
        elif ending.outcome is Outcome.NO_BETTER and ending.result.status is not Status.OPTIMAL:
            self._messages.tell("The run found no better layout than the current one.")
        elif ending.outcome is Outcome.NO_BETTER and _is_outdated(ending.before):
            self._messages.tell(HOLDS_FOR_DEMANDS if ending.before.demands else HOLDS)
        elif ending.outcome is Outcome.APPLIED:
            self._tell_gain(ending)
            self._tell_of_earlier_layout(ending.before)
        elif ending.result.order is None:
            self._messages.warn(no_layout_text(ending.before, ending.result))
            if least := least_limits(ending.before, ending.result):
                self._messages.propose("Optimize with that limit", lambda: self._start(least))
            elif ending.result.conflict:
                self.conflict_found.emit()

    def _tell_of_earlier_layout(self, before: Project) -> None:
        """After new data, say whether the layout that was recommended before would still do."""
        project = self._document.project
        if not _is_outdated(before) or before.is_by_hand or project.named_baseline is None:
            return
        earlier, measure = Summary(project, before.layout), measure_of(project)
        change = Change(project.evaluate().value, earlier.evaluation.value)
        if earlier.evaluation.moves and earlier.evaluation.is_allowed and change.saved:
            more = "" if measure.is_share else f", which is {change.text} than now"
            self._messages.tell(
                f"With the present data and goal, the earlier layout's {measure.noun} is "
                f"{earlier.value.text}{more}."
            )
            if not any(map(before.is_current, before.layouts)):
                self._messages.propose("Keep it to compare", lambda: self._keep_earlier(before))

    def _keep_earlier(self, before: Project) -> None:
        document = self._document
        name = free_name("Earlier", (each.name for each in document.project.layouts), 1)
        layouts = (*document.project.layouts, before.kept(name))
        change_project(document, f"Keep layout {name}", layouts=layouts)
        self._messages.tell(f"It is kept under Decide ▸ Layouts as “{name}”.")

    def _adopt(self, name: str) -> None:
        kept = {layout.name: layout for layout in self._document.project.layouts}
        self._document.select([])
        restore_layout(self._document, kept[name])

    def _tell_gain(self, ending: Ending) -> None:
        """Without a baseline the result panel shows no gain, so compare with the run's start."""
        project = self._document.project
        if project.named_baseline is not None:
            return
        start = ending.before.named("Before the run", ending.before.layout)
        summary = Summary(replace(project, layouts=(start,), baseline=start.name))
        if summary.comparison is not None and summary.comparison.differs:
            warnings = (note.text for note in summary.warnings)
            self._messages.tell(" ".join([summary.recommendation, *warnings]))


def _is_outdated(project: Project) -> bool:
    """Whether the data or the goal has changed since the project was optimized."""
    return project.last_run is not None and project.valid_run is None


def _watching(report: Report, should_stop: ShouldStop) -> Callable[[float], None]:
    def watch(share: float) -> None:
        if should_stop():
            raise CancelledError
        report(share)

    return watch
