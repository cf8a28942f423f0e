"""The placement rules, and how the current layout stands with each."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Document
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.project.wording import rule_text
from dcflp_gui.runs.analyses import price_in_words, pricing_job
from dcflp_gui.runs.optimizer import Optimizer
from dcflp_gui.views.actions import Actions, unless
from dcflp_gui.views.dialogs.rule import RuleDialog
from dcflp_gui.views.labels import CHECK_SIGN, WARNING_SIGN, Label, sentence
from dcflp_gui.views.pages.page import MARGIN, Page
from dcflp_gui.views.progress import require_idle
from dcflp_gui.views.theme import colours, icon, mixed
from dcflp_gui.views.widgets import Choice, column, form, holder, row
from solvers import InputError

CONFLICT_TINT = 0.18
EMPTY = (
    "No rules yet. A rule holds a machine at its place, two together, or two apart. Add one here, "
    "or right-click a machine in the drawing."
)


class RulesPage(Page):
    """Lists the rules, marks those that are broken or in conflict, and shows their price."""

    def __init__(
        self,
        document: Document,
        actions: Actions,
        optimizer: Optimizer,
        settings: Callable[[], RunSettings],
    ) -> None:
        super().__init__(document)
        self._optimizer, self._settings = optimizer, settings
        self.pricing = pricing_job(document, self)
        self.origin, self.status, self.price = Choice("Origin"), Label(), Label()
        self.origin.setToolTip("The load station: places are counted from here")
        self._origin_row = holder(form(("Origin", self.origin)))
        self.rules = QListWidget()
        self.rules.setWordWrap(True)
        self.rules.setSpacing(2)
        self.rules.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.rules.setAccessibleName("Rules")
        self.rules.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.rules.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        bar = row(actions.bar("add_rule", "edit_rule", "delete_rules"), (self._origin_row, 1), None)
        pricing = row(actions.button("rule_cost"), None)
        self.setLayout(
            column(bar, (self.rules, 1), self.status, pricing, self.price, margin=MARGIN)
        )
        actions.offer_on(self.rules, "edit_rule", "delete_rules")
        actions.bind(
            add_rule=lambda: RuleDialog(self, document).ask(),
            edit_rule=lambda: RuleDialog(self, document, self._rows()[0]).ask(),
            delete_rules=lambda: commands.delete_rules(document, self._rows()),
            rule_cost=self._price_rules,
        )
        for name, is_met, reason in (
            ("edit_rule", lambda: len(self._rows()) == 1, "select one rule"),
            ("delete_rules", self._rows, "select a rule first"),
            ("rule_cost", lambda: document.project.active_rules, "no rule is on"),
        ):
            signals = document.edited, self.rules.itemSelectionChanged
            actions.require([name], unless(is_met, reason), *signals)
        for job in (optimizer, self.pricing):
            require_idle(actions, job, "rule_cost", "optimize", "remedy", "certify")
        self.origin.activated.connect(lambda machine: commands.choose_origin(document, machine))
        self.rules.itemChanged.connect(self._switch)
        self.rules.itemDoubleClicked.connect(actions["edit_rule"].trigger)
        self.rules.itemSelectionChanged.connect(self._share_selection)
        optimizer.finished.connect(self.invalidate)
        self.pricing.changed.connect(self.invalidate)

    def refresh(self) -> None:
        project = self.document.project
        self.origin.offer(dict(enumerate(project.names)))
        self.origin.choose(project.origin if project.machines else None)
        self._origin_row.setVisible(project.placement.has_origin)
        broken, conflict = project.broken_rules(), self._optimizer.conflict
        self._list_rules(set(broken), set(conflict))
        if conflict:
            text = f"No layout obeys the marked rules together. {self._optimizer.conflict_cause}"
            self.status.say(text.strip(), "warning")
        elif broken:
            count = len(project.active_rules)
            self.status.say(f"The current layout breaks {len(broken)} of {count}.", "warning")
        elif project.active_rules:
            self.status.say("The current layout obeys all that are on.", "gain", CHECK_SIGN)
        else:
            self.status.say("All rules are off." if project.rules else EMPTY, "faint")
        if self.pricing.is_running:
            self.price.say("Optimizing with the rules and without…")
        else:
            self.price.say(self.pricing.answer or self.pricing.remark)

    def _list_rules(self, broken: set[int], conflict: set[int]) -> None:
        """Items are reused, so that selection and scroll position stay."""
        project, palette = self.document.project, colours()
        names = project.names
        self.rules.blockSignals(True)
        while self.rules.count() > len(project.rules):
            self.rules.takeItem(self.rules.count() - 1)
        self.rules.addItems([""] * (len(project.rules) - self.rules.count()))
        for index, entry in enumerate(project.rules):
            fault = "In conflict" if index in conflict else "Broken" if index in broken else ""
            try:
                entry.rule.check_on(project.placement)
            except InputError as error:
                fault = sentence(str(error)) if entry.enabled else ""
            text = rule_text(entry.rule, names, project.settings.length_unit)
            ink = palette.warning if fault else palette.ink if entry.enabled else palette.faint_ink
            item = self.rules.item(index)
            item.setText(f"{text}\n{fault}" if fault else text)
            item.setIcon(icon(WARNING_SIGN, palette.warning) if fault else QIcon())
            item.setCheckState(Qt.CheckState.Checked if entry.enabled else Qt.CheckState.Unchecked)
            item.setForeground(QColor(ink))
            tint = CONFLICT_TINT if index in conflict else 0.0
            item.setBackground(mixed(palette.paper, palette.warning, tint))
        self.rules.blockSignals(False)

    def _rows(self) -> list[int]:
        count = len(self.document.project.rules)
        return [index.row() for index in self.rules.selectedIndexes() if index.row() < count]

    def _share_selection(self) -> None:
        rules = self.document.project.rules
        self.document.select(each for index in self._rows() for each in rules[index].rule.machines)

    def _switch(self, item: QListWidgetItem) -> None:
        enabled = item.checkState() == Qt.CheckState.Checked
        commands.switch_rule(self.document, self.rules.row(item), enabled)

    def _price_rules(self) -> None:
        chosen = self._settings()
        settings = RunSettings(time_limit=chosen.time_limit, threads=chosen.threads)
        self.pricing.start(price_in_words, settings)
