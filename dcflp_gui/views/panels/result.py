"""What the current layout comes to, or the best one so far while a run goes on."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QProgressBar, QScrollArea, QVBoxLayout, QWidget

from dcflp_gui.editing.document import Document
from dcflp_gui.editing.layout_figures import LayoutFigures, Order
from dcflp_gui.editing.layout_table import NOTHING, money_text
from dcflp_gui.files.exporters.captions import per_period
from dcflp_gui.project.comparison import Change
from dcflp_gui.project.figures import baseline, broken_rules
from dcflp_gui.project.outcome import Grade, gap_text, verdict
from dcflp_gui.project.wording import (
    digits_text,
    names_text,
    number_text,
    percent_text,
    rule_text,
)
from dcflp_gui.runs.optimizer import Optimizer
from dcflp_gui.views.labels import Label, warning_text
from dcflp_gui.views.panels.live import LivePanel
from solvers import METHODS

BAR_STEPS = 1000
FACTS = ("Lower bound", "Gap", "Driven, at least", "Vehicles, at least")
_GRADE_STYLES = {Grade.OPTIMAL: ("✓ ", "gain"), Grade.BREAKS_RULES: ("⚠ ", "warning")}


class ResultPanel(LivePanel):
    def __init__(self, document: Document, figures: LayoutFigures, optimizer: Optimizer) -> None:
        super().__init__(document)
        self.setObjectName("card")
        self._figures, self._optimizer = figures, optimizer
        self.caption = Label(tone="faint")
        self.cost = Label(scale=2.0, bold=True)
        self.cost.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.saving, self.money = Label(bold=True), Label(tone="faint")
        self.verdict, self.detail = Label(bold=True), Label(tone="faint")
        self.bar = QProgressBar(textVisible=False)
        self.facts = {name: Label(wraps=False) for name in FACTS}
        self.warning = Label(tone="warning")
        self._arrange()
        optimizer.changed.connect(self.invalidate)

    def refresh(self) -> None:
        project, progress = self.document.project, self._optimizer.progress
        settings = project.settings
        # A run brings its own cost. Working out more for each incumbent would slow a large plant.
        best = progress.cost if progress and self._optimizer.incumbent else None
        cost = self._figures.loaded_travel(project.order) if best is None else best
        self.caption.say(
            f"Loaded travel{per_period(project)}{'' if best is None else ', best so far'}"
        )
        self.cost.say(number_text(cost, settings.length_unit))
        self._show_saving(cost)
        self._show_driving(project.order if best is None else ())
        self.bar.setVisible(self._optimizer.is_running)
        if self._optimizer.is_running:
            self._show_run()
        else:
            self._show_verdict()

    def _show_saving(self, cost: float) -> None:
        project = self.document.project
        reference = baseline(project)
        if reference is None:
            self.saving.say("")
            self.money.say("Keep a layout to measure savings against it.")
            return
        change = Change(
            self._figures.loaded_travel(self._figures.from_origin(reference.order)), cost
        )
        if not change.saved:
            self.saving.say(f"The same as {reference.name}", "faint")
            self.money.say("")
            return
        tone, verb = ("gain", "Saves") if change.saved > 0 else ("warning", "Adds")
        self.saving.say(f"{change.text} than {reference.name}", tone)
        amounts = [number_text(abs(change.saved), project.settings.length_unit)]
        if project.settings.price is not None:
            amounts.append(money_text(abs(change.saved), project.settings))
        self.money.say(f"{verb} {' or '.join(amounts)}{per_period(project)}")

    def _show_driving(self, order: Order) -> None:
        driven, vehicles, warning = NOTHING, NOTHING, None
        if order:
            driving, comparison = self._figures.driving(order), self._figures.comparison(order)
            driven = number_text(driving.driven_travel, self.document.project.settings.length_unit)
            vehicles = driving.vehicles_text
            warning = comparison.warning if comparison else None
        self.facts["Driven, at least"].setText(driven)
        self.facts["Vehicles, at least"].setText(vehicles)
        self.warning.say(warning_text(warning))

    def _show_run(self) -> None:
        progress, settings = self._optimizer.progress, self._optimizer.settings
        if progress is None or progress.compiling:
            compiling = "Compiling the solver. This happens once, and does not count as run time."
            self.verdict.say("Getting ready…", "")
            self.detail.say(compiling if progress else "")
            self.bar.setMaximum(0)
            self._show_bound(None, None)
            return
        self.verdict.say(gap_text(progress.gap) if progress.gap else "Searching…", "")
        limit = number_text(settings.time_limit, "s")
        self.detail.say(
            f"{METHODS[settings.method].label}, {digits_text(progress.seconds, 1)} of {limit}"
        )
        self.bar.setMaximum(BAR_STEPS)
        self.bar.setValue(round(BAR_STEPS * min(1.0, progress.seconds / settings.time_limit)))
        self._show_bound(progress.lower_bound, progress.gap)

    def _show_verdict(self) -> None:
        project = self.document.project
        found, run = verdict(project, project.order), project.valid_run
        mark, tone = _GRADE_STYLES.get(found.grade, ("", ""))
        self.verdict.say(mark + found.text, tone)
        if found.grade is Grade.BREAKS_RULES:
            names, unit = project.names, project.settings.length_unit
            broken = [project.rules[index].rule for index in broken_rules(project, project.order)]
            self.detail.say(names_text([f"“{rule_text(rule, names, unit)}”" for rule in broken], 3))
        elif run is None:
            outdated = "The data has changed since the last run. " if project.last_run else ""
            self.detail.say(f"{outdated}Press Optimize to find the best layout.")
        elif found.optimized:
            method = METHODS[run.method].label if run.method in METHODS else run.method
            self.detail.say(f"{method}, {digits_text(run.seconds, 2)} s")
        else:
            best = number_text(run.cost, project.settings.length_unit)
            self.detail.say(f"The last run found a layout with {best}.")
        self._show_bound(found.lower_bound, found.gap)

    def _show_bound(self, bound: float | None, gap: float | None) -> None:
        unit = self.document.project.settings.length_unit
        self.facts["Lower bound"].setText(NOTHING if bound is None else number_text(bound, unit))
        self.facts["Gap"].setText(NOTHING if gap is None else percent_text(gap, at_most=True))

    def _arrange(self) -> None:
        facts = QGridLayout()
        facts.setVerticalSpacing(2)
        for row, (name, value) in enumerate(self.facts.items()):
            facts.addWidget(Label(name, "faint", wraps=False), row, 0)
            facts.addWidget(value, row, 1, Qt.AlignmentFlag.AlignRight)
        content = QWidget()
        column = QVBoxLayout(content)
        column.setContentsMargins(12, 10, 12, 8)
        column.setSpacing(2)
        for group in (
            (self.caption, self.cost, self.saving, self.money),
            (self.verdict, self.bar, self.detail),
        ):
            for widget in group:
                column.addWidget(widget)
            column.addSpacing(5)
            divider = QFrame()
            divider.setObjectName("divider")
            column.addWidget(divider)
            column.addSpacing(5)
        column.addLayout(facts)
        column.addSpacing(4)
        column.addWidget(self.warning)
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
