"""What to optimize for, within which limits, and at which prices."""

from PySide6.QtWidgets import QWidget

from dcflp_gui.editing.document import Document
from dcflp_gui.editing.layout_commands import change_goal
from dcflp_gui.editing.numbers import write_number
from dcflp_gui.editing.terms import has_vehicles
from dcflp_gui.project.goal_settings import AUTO, GoalSettings
from dcflp_gui.project.goals import MEASURES, proposed_horizon
from dcflp_gui.project.wording import exact_text, periods_name, with_unit
from dcflp_gui.views.dialogs.form import FormDialog
from dcflp_gui.views.dialogs.settings import USUAL_PERIODS, suggesting
from dcflp_gui.views.labels import Label, plain_entry
from dcflp_gui.views.widgets import Choice, NumberField
from solvers import InputError

AUTO_SUMMARY = (
    "Money, once there are a price, move costs, a horizon and a baseline. Until then loaded "
    "travel, and with vehicles no higher a peak load than today's."
)


class GoalDialog(FormDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Goal", self._store)
        self._document = document
        project = document.project
        goal, baseline = project.goal, project.baseline_evaluation
        self._had_horizon = goal.horizon is not None
        labels = {
            name: measure.label
            for name, measure in MEASURES.items()
            if measure.is_offered(project) or name == goal.name
        }
        self.goal, self.summary = Choice("Goal", {AUTO: "Automatic"} | labels), Label(tone="faint")
        self.goal.choose(goal.name)
        self.goal.currentIndexChanged.connect(self._explain)
        no_peak, no_moves = "No limit", "Needs a baseline: keep a layout first"
        if baseline is not None:
            no_peak += f"; the baseline has {exact_text(baseline.peak)}"
            no_moves = "No limit"
        self.max_peak = NumberField("largest peak load", goal.max_peak, no_peak)
        self.max_moves = NumberField("most machines moved", goal.max_moves, no_moves)
        self.price = NumberField(
            "price of loaded travel", project.settings.price, "For a decision in money"
        )
        self.move_cost = NumberField(
            "move cost", goal.move_cost, "For machines with none of their own"
        )
        self.horizon = NumberField("horizon", goal.horizon, "The time in which moves must pay back")
        self.currency = suggesting(project.settings.currency, "€", "$", "£", "CHF", "¥")
        self.period = suggesting(project.settings.period, *USUAL_PERIODS)
        self.price.textEdited.connect(self._propose_horizon)
        self.period.editTextChanged.connect(self._propose_horizon)
        self.driven_price = NumberField("price of driven travel", goal.driven_price, "Optional")
        no_fleet = "Optional" if project.vehicles else "Needs the estimate under Decide ▸ Vehicles"
        self.vehicle_price = NumberField("price of a vehicle", goal.vehicle_price, no_fleet)
        self.vehicle_price.setEnabled(project.vehicles is not None)
        no_cost = "For a layout on another track than today's"
        self.build_cost = NumberField("cost of building the track", goal.build_cost, no_cost)
        self._arrange()
        self._explain()

    def _arrange(self) -> None:
        settings, form = self._document.project.settings, self.form
        length = plain_entry(settings.length_unit) or "unit"
        period = plain_entry(settings.period) or "period"
        form.addRow("&Goal", self.goal)
        form.addRow("", self.summary)
        self.summary.setMinimumHeight(3 * self.summary.fontMetrics().lineSpacing())
        periods = plain_entry(periods_name(settings))
        groups: dict[str, list[tuple[str, str, QWidget]]] = {
            "Prices": [
                ("&Currency", "", self.currency),
                ("&Loaded travel", f"per {length}", self.price),
                ("M&oving a machine", "", self.move_cost),
                ("&Flows are counted per", "", self.period),
                ("&Horizon", periods, self.horizon),
            ],
            "Further prices": [
                ("&Driven travel", f"per {length}", self.driven_price),
                ("A &vehicle", f"per {period}", self.vehicle_price),
                ("&Building another track", "", self.build_cost),
            ],
            "Limits": [
                ("Largest &peak load", plain_entry(settings.flow_unit), self.max_peak),
                ("Most &machines moved", "", self.max_moves),
            ],
        }
        for title, rows in groups.items():
            form.addRow(Label(title, bold=True))
            for caption, unit, field in rows:
                form.addRow(with_unit(caption, unit), field)
        # A horizon means nothing without a period. Once that is set, the captions name it.
        form.setRowVisible(self.period, not settings.period)
        for price in (self.driven_price, self.vehicle_price):
            form.setRowVisible(price, has_vehicles(self._document.project) or bool(price.text()))
        self.setMinimumWidth(560)

    def _explain(self) -> None:
        name = self.goal.currentData()
        self.summary.setText(AUTO_SUMMARY if name == AUTO else MEASURES[name].summary)

    def _propose_horizon(self) -> None:
        if self.price.text() and not self.horizon.isModified() and not self._had_horizon:
            period = self.period.currentText().strip()
            self.horizon.setText(write_number(proposed_horizon(period)))

    def _store(self) -> None:
        moves, horizon = self.max_moves.optional_value(), self.horizon.optional_value()
        if moves is not None and not float(moves).is_integer():
            raise InputError("the most machines moved must be a whole number")
        goal = GoalSettings(
            name=self.goal.currentData(),
            max_peak=self.max_peak.optional_value(),
            max_moves=None if moves is None else int(moves),
            horizon=horizon,
            move_cost=self.move_cost.optional_value(),
            driven_price=self.driven_price.optional_value(),
            vehicle_price=self.vehicle_price.optional_value(),
            build_cost=self.build_cost.optional_value(),
        )
        currency, period = (each.currentText().strip() for each in (self.currency, self.period))
        price = self.price.optional_value()
        change_goal(self._document, goal, price, currency=currency, period=period)
