"""What the layout on screen comes to, and how a run is getting on."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QFrame,
    QGridLayout,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.layout_figures import LayoutFigures
from dcflp_gui.editing.layout_table import NOTHING
from dcflp_gui.project.comparison import Comparison, value_change
from dcflp_gui.project.figures import broken_rules, misfits
from dcflp_gui.project.goals import (
    broken_limits,
    goal_text,
    has_own_value,
    measure_of,
    money_advice,
    names_goal,
    score,
    value_text,
)
from dcflp_gui.project.outcome import Grade, Verdict, verdict
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import (
    digits_text,
    layout_phrase,
    names_text,
    number_text,
    rule_text,
    travel_text,
)
from dcflp_gui.runs.optimizer import Optimizer
from dcflp_gui.simulation.wording import fleet_summary
from dcflp_gui.views.actions import ACTIONS
from dcflp_gui.views.labels import CHECK_SIGN, WARNING_SIGN, Label, sentence
from dcflp_gui.views.panels.live import LivePanel
from solvers import METHODS

BAR_STEPS = 1000
FACTS = (
    "Lower bound",
    "Gap",
    "Loaded travel",
    "Peak load",
    "Driven, at least",
    "Vehicles, at least",
    "Vehicles, simulated",
)
COMPILING = "Compiling the solver. This happens once, and does not count as run time."
_GRADE_STYLES = {Grade.OPTIMAL: ("gain", CHECK_SIGN), Grade.BREAKS_RULES: ("warning", WARNING_SIGN)}


def _detail(project: Project, found: Verdict) -> str:
    """What stands below the verdict while no run goes on."""
    run, unit = project.valid_run, project.settings.length_unit
    if found.grade is Grade.BREAKS_RULES:
        if lack := project.placement.lack_of_room(project.naming):
            return sentence(lack)
        if faults := [misfit.text for misfit in misfits(project, project.layout)]:
            return f"{names_text(faults, 3)}."
        broken = [project.rules[index].rule for index in broken_rules(project, project.layout)]
        if not broken:
            return " ".join(f"{each.text}." for each in broken_limits(project, project.layout))
        names = project.names
        return names_text([f"“{rule_text(rule, names, unit)}”" for rule in broken], 3)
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


def _against_baseline(project: Project, comparison: Comparison) -> tuple[str, str]:
    """The goal's value against the baseline's, and its tone. A gain that costs money has none."""
    change = value_change(project, comparison, project.layout)
    tone = "gain" if change.saved > 0 else "warning" if change.saved else "faint"
    text = change.against(comparison.name)
    if change.saved and measure_of(project).is_share:
        text = f"Against {value_text(project, change.before)} in {layout_phrase(comparison.name)}"
    if change.saved > 0 and comparison.payback.is_outweighed:
        text, tone = f"{text}, but no money is saved", "warning"
    return text[0].upper() + text[1:], tone


class ResultPanel(LivePanel):
    """`remedy` goes with the warning that vehicles drive further."""

    def __init__(self, document: Document, figures: LayoutFigures, optimizer: Optimizer) -> None:
        super().__init__(document)
        self.setObjectName("card")
        self._figures, self._optimizer = figures, optimizer
        self._graded: tuple[Project, Verdict] | None = None
        self.caption = Label(tone="faint")
        self.cost = Label(scale=2.0, bold=True)
        self.cost.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.saving, self.money = Label(bold=True), Label(tone="faint")
        self.verdict, self.detail = Label(bold=True), Label(tone="faint")
        self.bar = QProgressBar(textVisible=False)
        self.facts = {name: Label(wraps=False) for name in FACTS}
        self._fact_names = {name: Label(name, "faint", wraps=False) for name in FACTS}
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
        if self._graded is None or self._graded[0] is not project:
            self._graded = project, verdict(project, project.layout)
            self._show_figures(project)
        found = self._graded[1]
        so_far = ", best so far" if is_running and found.optimized else ""
        self.caption.say(f"{measure_of(project).caption(project)}{so_far}")
        self.remedy.setVisible(self._has_remedy and not is_running)
        self.bar.setVisible(is_running)
        grade = Grade.BREAKS_RULES if found.collides else found.grade
        self.verdict.say(found.text, *_GRADE_STYLES.get(grade, ("", "")))
        bound = found.lower_bound
        if is_running:
            self._show_run(found)
            if bound is None and self._optimizer.progress is not None:
                bound = self._optimizer.progress.lower_bound
        else:
            self.detail.say(_detail(project, found))
        self.facts["Lower bound"].setText(NOTHING if bound is None else value_text(project, bound))
        self.facts["Gap"].setText(found.gap_percent or NOTHING)

    def _show_figures(self, project: Project) -> None:
        settings, layout = project.settings, project.layout
        driving, comparison = self._figures.driving(layout), self._figures.comparison(layout)
        value = score(project, layout, driving.loaded_travel).value
        self.cost.say(measure_of(project).text(project, value))
        self.goal.say(f"Goal: {goal_text(project)}." if names_goal(project) else "")
        self.advice.say(money_advice(project))
        assumed = [each.text for each in project.standing_assumptions]
        self.assumptions.warn(f"Assumed: {' '.join(assumed)}" if assumed else None)
        self.confirm.setVisible(bool(assumed))
        loaded = travel_text(driving.loaded_travel, settings.length_unit)
        self._show_fact("Loaded travel", loaded if has_own_value(project) else "")
        peak = number_text(driving.peak_load, settings.flow_unit)
        self._show_fact("Peak load", "" if project.taken_goal.max_peak is None else peak)
        driven = travel_text(driving.driven_travel, settings.length_unit)
        self.facts["Driven, at least"].setText(driven)
        simulated = fleet_summary(project)
        self._show_fact("Vehicles, at least", "" if simulated else driving.vehicles_text)
        self._show_fact("Vehicles, simulated", simulated)
        self.warning.warn(comparison.warning if comparison else None)
        self._has_remedy = comparison is not None and comparison.remedy is not None
        self.payback.say(comparison.payback.moving_text if comparison else "")
        if comparison is None:
            self.saving.say("")
            self.money.say("Keep a layout to measure savings against it.")
            return
        self.saving.say(*_against_baseline(project, comparison))
        self.money.say(comparison.saving_text)

    def _show_fact(self, name: str, text: str) -> None:
        """One with no text takes no room."""
        self.facts[name].say(text)
        self._fact_names[name].setVisible(bool(text))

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
        facts = QGridLayout()
        facts.setVerticalSpacing(2)
        for row, (name, value) in enumerate(self.facts.items()):
            facts.addWidget(self._fact_names[name], row, 0)
            facts.addWidget(value, row, 1, Qt.AlignmentFlag.AlignRight)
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
        column.addLayout(facts)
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
