"""The Optimize button with its settings, and what the user is told when a run ends.

`runs/optimizer.py` has the run itself.
"""

from dataclasses import replace
from typing import cast

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import QComboBox, QLabel, QSpinBox, QToolBar, QToolButton, QWidget

from dcflp_gui.editing.document import Document
from dcflp_gui.project.goal_settings import GoalSettings
from dcflp_gui.project.goals import least_limits, unmet_limit_text
from dcflp_gui.project.optimization import RunSettings, unable_methods
from dcflp_gui.project.summary import Summary
from dcflp_gui.project.wording import NO_FIT, names_text
from dcflp_gui.runs.analyses import price_in_words
from dcflp_gui.runs.job import ProjectJob, failure_message
from dcflp_gui.runs.optimizer import Ending, Optimizer, Outcome
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.certificates import Certifying
from dcflp_gui.views.dialogs.advanced import AdvancedDialog
from dcflp_gui.views.labels import plain_tip, sentence
from dcflp_gui.views.messages import MessageStrip
from solvers import METHODS, InputError, Status

# For a larger plant, asking which methods suit it is slow, so it waits until the list opens.
MOST_MACHINES_FOLLOWED = 200
FOLLOW_MILLISECONDS = 50

LONGEST_RUN_SECONDS = 7 * 24 * 3600


class MethodChoice(QComboBox):
    """The list of methods. One that cannot take the project is greyed out, with the reason."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        for method in METHODS.values():
            self.addItem(method.label, method.name)
        self._timer = QTimer(self, singleShot=True, interval=FOLLOW_MILLISECONDS)
        self._timer.timeout.connect(self._mark)
        document.edited.connect(self._follow)
        self._mark()

    def showPopup(self) -> None:
        self._mark()
        super().showPopup()

    def _follow(self) -> None:
        if len(self._document.project.machines) <= MOST_MACHINES_FOLLOWED:
            self._timer.start()

    def _mark(self) -> None:
        causes = unable_methods(self._document.project)
        for row, method in enumerate(METHODS.values()):
            item, cause = cast(QStandardItemModel, self.model()).item(row), causes.get(method.name)
            item.setEnabled(cause is None)
            item.setToolTip(plain_tip(sentence(cause)) if cause else method.summary)


class OptimizeControls(QObject):
    """Starts Optimize and the pricing of the rules, with the settings in the toolbar."""

    conflict_found = Signal()

    def __init__(
        self,
        window: QWidget,
        document: Document,
        optimizer: Optimizer,
        pricing: ProjectJob,
        actions: Actions,
        messages: MessageStrip,
    ) -> None:
        super().__init__(window)
        self._window, self._document, self._optimizer = window, document, optimizer
        self._pricing, self._actions, self._messages = pricing, actions, messages
        self._advanced = RunSettings()
        self.method = MethodChoice(document)
        self.time_limit = QSpinBox(minimum=1, maximum=LONGEST_RUN_SECONDS, suffix=" s")
        self.time_limit.setValue(round(self._advanced.time_limit))
        self.time_limit.setToolTip("A run ends sooner if it proves its layout optimal")
        actions.bind(
            optimize=self._start,
            remedy=self._start_within_peak,
            advanced=self._ask_advanced,
            rule_cost=self._price_rules,
        )
        optimizer.changed.connect(self._enable)
        pricing.changed.connect(self._enable)
        optimizer.finished.connect(self._tell_ending)
        optimizer.failed.connect(self._tell_failure)
        # The message strip clears itself at each edit. It was connected first, so this stays.
        document.edited.connect(self._tell_if_outdated)
        Certifying(window, document, optimizer, actions, messages, self.settings)
        document.changed.connect(self._enable)
        self._enable()

    def settings(self) -> RunSettings:
        """What the toolbar and the Advanced dialog ask of a run."""
        self.time_limit.interpretText()
        time_limit = float(self.time_limit.value())
        return replace(self._advanced, method=self.method.currentData(), time_limit=time_limit)

    def automatic_settings(self) -> RunSettings:
        """The same with the automatic method: the chosen one may suit only Optimize's goal."""
        return replace(self.settings(), method="auto")

    def add_controls(self, bar: QToolBar) -> None:
        """Put the buttons, the method and the time limit into the toolbar."""
        self._actions.fill(bar, "optimize", "stop", "goal", "trade_off")
        button = bar.widgetForAction(self._actions["optimize"])
        button.setObjectName("optimize")
        if isinstance(button, QToolButton):
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
        for text, field in (("Method", self.method), ("Time limit", self.time_limit)):
            label = QLabel(text)
            label.setContentsMargins(10, 0, 4, 0)
            field.setAccessibleName(text)
            bar.addWidget(label)
            bar.addWidget(field)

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
        self._optimizer.optimize(settings, goal)

    def _start_within_peak(self) -> None:
        project = self._document.project
        if project.baseline_evaluation is not None:
            self._start(replace(project.goal, max_peak=project.baseline_evaluation.peak))

    def _price_rules(self) -> None:
        chosen = self.settings()
        settings = RunSettings(time_limit=chosen.time_limit, threads=chosen.threads)
        self._pricing.start(price_in_words, settings)

    def _ask_advanced(self) -> None:
        dialog = AdvancedDialog(self._window, self.settings())
        if dialog.ask():
            self._advanced = dialog.settings

    def _enable(self) -> None:
        project = self._document.project
        running = self._optimizer.is_running or self._pricing.is_running
        can_start = not running and bool(project.machines)
        self._actions.enable(can_start, "optimize", "remedy", "certify")
        self._actions.enable(not running and bool(project.active_rules), "rule_cost")
        self.method.setEnabled(not running)
        self.time_limit.setEnabled(not running)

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
                f"under Layouts as “{ending.kept_as}”."
            )
        elif ending.outcome is Outcome.NO_BETTER and ending.result.status is not Status.OPTIMAL:
            self._messages.tell("The run found no better layout than the current one.")
        elif ending.outcome is Outcome.APPLIED:
            self._tell_gain(ending)
        elif unmet := unmet_limit_text(ending.before, ending.result):
            self._messages.warn(unmet)
            if least := least_limits(ending.before, ending.result):
                self._messages.propose("Optimize with that limit", lambda: self._start(least))
        elif ending.result.status is Status.INFEASIBLE:
            self._messages.warn(self._conflict_text(ending))
            self.conflict_found.emit()
        elif ending.result.status is Status.UNKNOWN:
            cause = "it was stopped" if ending.was_stopped else "its time ran out"
            self._messages.warn(
                f"The run found no layout that obeys all rules before {cause}. There may still be "
                "one: allow more time, or switch a rule off."
            )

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

    def _conflict_text(self, ending: Ending) -> str:
        project = self._document.project
        rules = [project.rules[index].rule for index in self._optimizer.conflict]
        listed = names_text([f"“{project.rule_text(rule)}”" for rule in rules])
        cause = f" {cause}" if (cause := self._optimizer.conflict_cause) else ""
        if not rules:
            return sentence(NO_FIT)
        if len(rules) == 1:
            return f"No layout obeys the rule {listed}.{cause}"
        way_out = " Without any one of them, the others can be met."
        minimal = ending.result.conflict_is_minimal
        return f"No layout obeys these rules together: {listed}.{cause}{way_out if minimal else ''}"
