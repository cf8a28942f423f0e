"""What the layout on screen comes to, and how a run is getting on."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.layout_table import NOTHING
from dcflp_gui.project.goals import (
    has_own_value,
    measure_of,
    value_text,
)
from dcflp_gui.project.summary import Summary, Tone
from dcflp_gui.project.verdict import Grade, Verdict
from dcflp_gui.project.wording import (
    digits_text,
    number_text,
)
from dcflp_gui.runs.optimizer import Optimizer
from dcflp_gui.views.actions import ACTIONS, Actions
from dcflp_gui.views.labels import CHECK_SIGN, WARNING_SIGN, Label, sentence
from dcflp_gui.views.panels.live import LivePanel
from solvers import METHODS

BAR_STEPS = 1000
COMPILING = "Compiling the solver. This happens once, and does not count as run time."
NO_BASELINE = "Keep a layout to measure savings against it."
_TONES = {Tone.GOOD: "gain", Tone.WARNING: "warning", Tone.PLAIN: "faint"}
_GRADE_STYLES = {Grade.OPTIMAL: ("gain", CHECK_SIGN), Grade.BREAKS_RULES: ("warning", WARNING_SIGN)}


def _detail(summary: Summary) -> str:
    """What stands below the verdict while no run goes on."""
    project, found, run = summary.project, summary.verdict, summary.project.valid_run
    if found.grade is Grade.BREAKS_RULES:
        if lack := project.placement.lack_of_room(project.naming):
            return sentence(lack)
        if summary.evaluation.collisions:
            return summary.assurance.text
        return (
            summary.faults[0].text if summary.faults else f"Its peak load is {summary.peak.text}."
        )
    if project.goal_lack:
        return sentence(project.goal_lack.cause)
    if run is None:
        what = "The data" if project.taken_goal.is_plain else "The goal or the data"
        outdated = f"{what} has changed since the last run. " if project.last_run else ""
        return f"{outdated}Press Optimize to find the best layout."
    if found.optimized:
        method = METHODS[run.method].label if run.method in METHODS else run.method
        return f"{method}, {digits_text(run.seconds, 2)} s"
    return f"The last run found a layout with {value_text(project, run.reached)}."


class ResultPanel(LivePanel):
    """`remedy` goes with the warning that vehicles drive further."""

    def __init__(self, document: Document, optimizer: Optimizer) -> None:
        super().__init__(document)
        self.setObjectName("card")
        self._optimizer = optimizer
        self._summary: Summary | None = None
        self.caption = Label(tone="faint")
        self.cost = Label(scale=2.0, bold=True)
        self.cost.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.saving, self.money = Label(bold=True), Label(tone="faint")
        self.verdict, self.detail = Label(bold=True), Label(tone="faint")
        self.bar = QProgressBar(textVisible=False)
        # The rows of figures by their labels, each made when it is first needed.
        self.facts: dict[str, Label] = {}
        self._fact_names: dict[str, Label] = {}
        self._grid = QGridLayout()
        self._figures: dict[str, str] = {}
        self.warning, self.payback, self.goal = Label(tone="warning"), Label(), Label(tone="faint")
        self.advice, self.assumptions = Label(tone="faint"), Label(tone="warning")
        self.confirm = QPushButton("Confirm the data")
        self.confirm.setToolTip("The data is right as it is: take these assumptions off the report")
        self.confirm.clicked.connect(lambda: commands.confirm_assumptions(document))
        self.remedy = QPushButton(ACTIONS["remedy"].text)
        self.remedy.setToolTip(ACTIONS["remedy"].tip)
        self.remedy.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._has_remedy = False
        self._arrange()
        optimizer.changed.connect(self.invalidate)

    def refresh(self) -> None:
        project, is_running = self.document.project, self._optimizer.is_running
        # A run's clock ticks far more often than its layout changes.
        if self._summary is None or self._summary.project is not project:
            self._summary = Summary(project)
            self._show_summary(self._summary)
        found = self._summary.verdict
        so_far = ", best so far" if is_running and found.optimized else ""
        self.caption.say(f"{measure_of(project).caption(project)}{so_far}")
        self.remedy.setVisible(self._has_remedy and not is_running)
        self.bar.setVisible(is_running)
        self.verdict.say(found.text, *_GRADE_STYLES.get(found.grade, ("", "")))
        bound = found.lower_bound
        if is_running:
            self._show_run(found)
            if bound is None and self._optimizer.progress is not None:
                bound = self._optimizer.progress.lower_bound
        else:
            self.detail.say(_detail(self._summary))
        bound_text = NOTHING if bound is None else value_text(project, bound)
        self._show_facts(
            {"Lower bound": bound_text, "Gap": found.gap_percent or NOTHING} | self._figures
        )

    def _show_summary(self, summary: Summary) -> None:
        project, value, comparison = summary.project, summary.value, summary.comparison
        self.cost.say(value.text)
        self.saving.say(value.against[:1].upper() + value.against[1:], _TONES[value.tone])
        self.money.say(comparison.saving_text if comparison else NO_BASELINE)
        self.payback.say(comparison.payback.moving_text if comparison else "")
        self.warning.warn(" ".join(note.text for note in summary.warnings) or None)
        self._has_remedy = comparison is not None and comparison.remedy is not None
        self.goal.say(summary.goal and f"Goal: {summary.goal}.")
        self.advice.say(summary.advice)
        assumed = " ".join(summary.assumptions)
        self.assumptions.warn(f"Assumed: {assumed}" if assumed else None)
        self.confirm.setVisible(bool(assumed))
        figures = (
            summary.travel if has_own_value(project) else None,
            summary.peak if project.taken_goal.max_peak is not None else None,
            summary.driven,
            summary.vehicles,
        )
        self._figures = {figure.label: figure.text for figure in figures if figure is not None}
        for name, figure in zip(project.demands.names, summary.demands, strict=False):
            change = f" ({figure.change.signed})" if figure.change and figure.change.saved else ""
            self._figures[f"In {name}"] = figure.text + change

    def _show_facts(self, facts: dict[str, str]) -> None:
        if list(facts) != list(self.facts):
            for label in (*self.facts.values(), *self._fact_names.values()):
                label.hide()
                label.deleteLater()
            self._fact_names = {name: Label(name, "faint") for name in facts}
            self.facts = {name: Label(wraps=False) for name in facts}
            for row, name in enumerate(facts):
                self._grid.addWidget(self._fact_names[name], row, 0)
                self._grid.addWidget(self.facts[name], row, 1, Qt.AlignmentFlag.AlignRight)
        for name, text in facts.items():
            self.facts[name].setText(text)

    def _show_run(self, found: Verdict) -> None:
        progress, settings = self._optimizer.progress, self._optimizer.settings
        if found.grade in (Grade.NOT_OPTIMIZED, Grade.UNPROVEN):
            is_ready = progress is not None and not (progress.compiling and progress.order is None)
            self.verdict.say("Searching…" if is_ready else "Getting ready…", "")
        if progress is None or progress.compiling:
            self.detail.say(COMPILING if progress else "")
            self.bar.setMaximum(0)
            return
        limit = number_text(settings.time_limit, "s")
        self.detail.say(
            f"{METHODS[settings.method].label}, {digits_text(progress.seconds, 1)} of {limit}"
        )
        self.bar.setMaximum(BAR_STEPS)
        self.bar.setValue(round(BAR_STEPS * min(1.0, progress.seconds / settings.time_limit)))

    def _arrange(self) -> None:
        self._grid.setVerticalSpacing(2)
        self._grid.setColumnStretch(0, 1)
        content = QWidget()
        column = QVBoxLayout(content)
        column.setContentsMargins(12, 10, 12, 8)
        column.setSpacing(2)
        for group in (
            (
                self.caption,
                self.cost,
                self.saving,
                self.money,
                self.payback,
                self.warning,
                self.remedy,
            ),
            (
                self.verdict,
                self.bar,
                self.goal,
                self.detail,
                self.advice,
                self.assumptions,
                self.confirm,
            ),
        ):
            for widget in group:
                column.addWidget(widget)
            column.addSpacing(5)
            divider = QFrame()
            divider.setObjectName("divider")
            column.addWidget(divider)
            column.addSpacing(5)
        column.addLayout(self._grid)
        column.addStretch()
        # It scrolls, so that a longer text never moves the panels round it.
        scroller = QScrollArea(widgetResizable=True)
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        scroller.setWidget(content)
        content.setAutoFillBackground(False)
        scroller.viewport().setAutoFillBackground(False)
        frame = QVBoxLayout(self)
        frame.setContentsMargins(0, 0, 0, 0)
        frame.addWidget(scroller)


class FirstSteps(QFrame):
    flows_wanted = Signal()
    routings_wanted = Signal()

    def __init__(self, actions: Actions) -> None:
        super().__init__()
        self.setObjectName("card")
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(12, 10, 12, 8)
        self._column.setSpacing(4)
        self._add_step(
            "1  List the machines",
            "Type their names and lengths, or bring in a spreadsheet or the hall's drawing.",
            {
                "Add machine": actions["add_machine"].trigger,
                "Import…": actions["import_file"].trigger,
                "Drawing…": actions["open_plan"].trigger,
            },
        )
        self._add_step(
            "2  Say what travels between them",
            "As trips from one to another, or as each product's way.",
            {"Flow matrix": self.flows_wanted.emit, "Routings": self.routings_wanted.emit},
        )
        self._add_step("3  Press Optimize", "File ▸ Examples has finished plants to try.", {})
        self._column.addStretch()

    def _add_step(self, title: str, text: str, buttons: dict[str, Callable[[], None]]) -> None:
        row = QHBoxLayout()
        for caption, handler in buttons.items():
            button = QPushButton(caption)
            button.clicked.connect(lambda _=False, handler=handler: handler())
            row.addWidget(button)
        self._column.addWidget(Label(title, bold=True))
        self._column.addWidget(Label(text, "faint"))
        self._column.addLayout(row)
        self._column.addSpacing(6)
