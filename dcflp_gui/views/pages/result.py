"""The recommendation, what the layout on screen comes to, and how a run is getting on."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Document
from dcflp_gui.project.floor import places
from dcflp_gui.project.goals import has_own_value, measure_of, value_text
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.project.summary import Summary, Tone
from dcflp_gui.project.verdict import Grade, Verdict, stands_clear
from dcflp_gui.project.wording import NOTHING, digits_text, names_text, number_text, percent_text
from dcflp_gui.runs.optimizer import Optimizer
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.labels import CHECK_SIGN, WARNING_SIGN, Label, sentence, unbroken
from dcflp_gui.views.pages.page import Page
from dcflp_gui.views.progress import ProgressBar
from dcflp_gui.views.progress_plot import ProgressPlot
from dcflp_gui.views.widgets import Facts, button, column, divider, holder, row, scrolling
from solvers import METHODS

COMPILING = "Compiling the solver. This happens once, and does not count as run time."
CONFIRM_TIP = "The data is right as it is: take these assumptions off the report"
_TONES = {Tone.GOOD: "gain", Tone.WARNING: "warning", Tone.PLAIN: "faint"}
_GRADE_STYLES = {Grade.OPTIMAL: ("gain", CHECK_SIGN), Grade.BREAKS_RULES: ("warning", WARNING_SIGN)}


def _run_name(method: str) -> str:
    """The method is named only if the user has chosen one."""
    label = METHODS[method].label if method in METHODS else method
    return "The run" if method == RunSettings().method else f"The run ({label})"


def _detail(summary: Summary) -> str:
    """What stands below the verdict while no run goes on."""
    project, found, run = summary.project, summary.verdict, summary.project.valid_run
    if found.grade is Grade.BREAKS_RULES:
        if lack := project.placement.lack_of_room(project.naming):
            return sentence(lack)
        if places.are_only_in_the_drawing(project):
            return "Take the machines' places from the drawing, under Track and floor ▸ Floor."
        if summary.evaluation.collisions:
            return summary.assurance.text
        return (
            summary.faults[0].text if summary.faults else f"Its peak load is {summary.peak.text}."
        )
    if project.goal_lack:
        return sentence(project.goal_lack.cause)
    if run is None:
        what = "The data" if project.taken_goal.is_plain else "The goal or the data"
        if project.last_run:
            return f"{what} has changed since the last run. Optimize to see if this layout holds."
        return "Press Optimize to find the best layout."
    if found.optimized:
        return f"{_run_name(run.method)} took {digits_text(run.seconds, 2)} s."
    return f"The last run found a layout with {value_text(project, run.reached)}."


def _figures(summary: Summary) -> dict[str, str]:
    """By their labels, the figures that stand below the goal's own."""
    project = summary.project
    figures = (
        summary.travel if has_own_value(project) else None,
        summary.peak if project.taken_goal.max_peak is not None else None,
        None if project.settings.is_turret else summary.driven,
        summary.vehicles,
    )
    texts = {figure.label: figure.text for figure in figures if figure is not None}
    for name, figure in zip(project.demands.names, summary.demands, strict=False):
        change = f" ({figure.change.signed})" if figure.change and figure.change.saved else ""
        texts[f"In {name}"] = figure.text + unbroken(change)
    return texts


def _mean(summary: Summary) -> str:
    """With several demands, how much each of them counts; or empty."""
    if not (demands := summary.project.demands):
        return ""
    both = zip(demands.names, demands.shares, strict=True)
    listed = names_text([f"{name} ({percent_text(share)})" for name, share in both], most=3)
    listed = unbroken(listed)
    each = f", each {summary.travel.span}" if summary.travel.span else ""
    return f"Loaded travel is the mean of {listed}{each}. The weights are under Flows ▸ Demands."


def _warning(summary: Summary) -> str:
    """What stands beside the recommendation. The verdict tells of every fault but a bend."""
    notes, figures = summary.warnings, summary.evaluation
    if figures.misfits and stands_clear(figures):
        notes.append(summary.faults[0])
    return " ".join(note.text for note in notes)


def _first_steps(actions: Actions, listing: Label) -> QWidget:
    """What stands in place of the result until there are flows."""
    return holder(
        column(
            listing,
            Label("Type their names and lengths under Plant, or bring them in.", "faint"),
            button("Import a spreadsheet…", actions["import_file"].trigger),
            button("Open the hall's drawing…", actions["open_floor"].trigger),
            divider(),
            Label("2  Say what travels between them", bold=True),
            Label("As trips from one to another, or as each product's way.", "faint"),
            button("Enter the flows", actions["show_flows"].trigger),
            divider(),
            Label("3  Press Optimize", bold=True),
            Label("The recommendation then stands here.", "faint"),
        )
    )


class ResultPanel(Page):
    """Renders the `Summary` of the layout on screen."""

    def __init__(self, document: Document, actions: Actions, optimizer: Optimizer) -> None:
        super().__init__(document)
        self.setObjectName("card")
        self.setMinimumWidth(240)
        self._optimizer = optimizer
        self._summary: Summary | None = None
        self._figures: dict[str, str] = {}
        self.recommendation, self.timing = Label(scale=1.08, bold=True), Label()
        self.warning, self.money = Label(tone="warning"), Label(tone="faint")
        self.remedy = actions.button("remedy")
        self.caption, self.cost = Label(tone="faint"), Label(scale=1.7, bold=True)
        self.saving, self.verdict, self.bar = Label(), Label(bold=True), ProgressBar()
        self.goal, self.detail = Label(tone="faint"), Label(tone="faint")
        self.plot, self.facts = ProgressPlot(document, optimizer), Facts()
        self.advice, self.assumptions = Label(tone="faint"), Label(tone="warning")
        confirm = partial(commands.change_project, document, "Confirm the data", assumptions=())
        self.confirm = button("Confirm the data", confirm, CONFIRM_TIP)
        for label in (self.recommendation, self.cost):
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.prices = button("Set the prices…", actions["goal"].trigger)
        self.listing, self.mean = Label(bold=True), Label(tone="faint")
        self.first_steps, self._result = _first_steps(actions, self.listing), self._arranged()
        heading = Label("Result", "faint", bold=True)
        self.setLayout(scrolling(column(heading, self.first_steps, self._result, None, margin=10)))
        optimizer.changed.connect(self.invalidate)

    def refresh(self) -> None:
        project, is_running = self.document.project, self._optimizer.is_running
        has_flows = bool(project.flows.any())
        self.first_steps.setVisible(not has_flows)
        self._result.setVisible(has_flows)
        if not has_flows:
            done = ("gain", CHECK_SIGN) if project.machines else ("", "")
            self.listing.say("1  List the machines", *done)
            return
        # A run's clock ticks far more often than its layout changes.
        if self._summary is None or self._summary.project is not project:
            self._summary = Summary(project)
            self._show_summary(self._summary)
        found, comparison = self._summary.verdict, self._summary.comparison
        so_far = ", best so far" if is_running and found.optimized else ""
        self.caption.say(f"{measure_of(project).caption(project)}{so_far}")
        has_remedy = comparison is not None and comparison.remedy is not None
        self.remedy.setVisible(has_remedy and not is_running)
        self.bar.setVisible(is_running)
        self.verdict.say(found.text, *_GRADE_STYLES.get(found.grade, ("", "")))
        bound, progress = found.lower_bound, self._optimizer.progress
        if is_running:
            self._show_run(found)
            if bound is None and progress is not None:
                bound = progress.lower_bound
        else:
            self.detail.say(_detail(self._summary))
        proof = {}
        if is_running or bound is not None:
            proof["Lower bound"] = NOTHING if bound is None else value_text(project, bound)
            proof["Gap"] = found.gap_percent or NOTHING
        self.facts.show_facts(proof | self._figures)
        self.plot.refresh()

    def _show_summary(self, summary: Summary) -> None:
        project, value, saving = summary.project, summary.value, summary.saving
        recommendation, timing = summary.recommendation, summary.timing
        self.recommendation.say(recommendation)
        self.timing.say(f"By the plan: {timing}" if timing not in ("", recommendation) else "")
        self.money.say(f"It costs {saving.remark}." if saving and saving.remark else "")
        self.warning.warn(_warning(summary) or None)
        self.cost.say(value.text)
        has_changed = summary.comparison is not None and summary.comparison.differs
        against = value.against[:1].upper() + value.against[1:] if has_changed else ""
        self.saving.say(against, _TONES[value.tone])
        self.goal.say(summary.goal and f"Goal: {summary.goal}.")
        self.advice.say(summary.advice)
        self.prices.setVisible(bool(summary.advice and project.needs_for_money))
        assumed = " ".join(summary.assumptions)
        self.assumptions.warn(f"Assumed: {assumed}" if assumed else None)
        self.confirm.setVisible(bool(assumed))
        self.mean.say(_mean(summary))
        self._figures = _figures(summary)

    def _show_run(self, found: Verdict) -> None:
        progress, settings = self._optimizer.progress, self._optimizer.settings
        if found.grade in (Grade.NOT_OPTIMIZED, Grade.UNPROVEN):
            is_ready = progress is not None and not (progress.compiling and progress.order is None)
            self.verdict.say("Searching…" if is_ready else "Getting ready…", "")
        if progress is None or progress.compiling:
            self.detail.say(COMPILING if progress else "")
            self.bar.show_share(None)
            return
        seconds, limit = digits_text(progress.seconds, 1), number_text(settings.time_limit, "s")
        self.detail.say(f"{_run_name(settings.method)} has used {seconds} of {limit}.")
        self.bar.show_share(progress.seconds / settings.time_limit)

    def _arranged(self) -> QWidget:
        advice = self.recommendation, self.timing, self.money, self.warning, self.advice
        return holder(
            column(
                column(*advice, self.prices, self.assumptions, self.confirm, spacing=4),
                row(self.remedy, None),
                divider(),
                column(self.caption, self.cost, self.saving, self.mean, spacing=1),
                divider(),
                column(self.verdict, self.bar, self.goal, self.detail, self.plot, spacing=2),
                self.facts,
            )
        )
