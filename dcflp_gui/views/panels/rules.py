"""The placement rules, and how the current layout stands with each."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QKeyEvent
from PySide6.QtWidgets import QHBoxLayout, QListWidget, QListWidgetItem, QPushButton, QVBoxLayout

from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Document
from dcflp_gui.project.wording import rule_text
from dcflp_gui.runs.job import ProjectJob
from dcflp_gui.runs.optimizer import Optimizer
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.dialogs.form import MachineField
from dcflp_gui.views.dialogs.rule import RuleDialog
from dcflp_gui.views.labels import CHECK_SIGN, WARNING_SIGN, Label, sentence
from dcflp_gui.views.panels.live import LivePanel
from dcflp_gui.views.theme import colours, icon, mixed
from solvers import InputError

CONFLICT_TINT = 0.18
EMPTY = (
    "No rules yet. A rule keeps a machine at its place, two together, or two apart. Add one here, "
    "or right-click a machine in the drawing."
)


class RulesPanel(LivePanel):
    """Lists the rules, marks those that are broken or in conflict, and shows their price."""

    def __init__(
        self, document: Document, actions: Actions, optimizer: Optimizer, pricing: ProjectJob
    ) -> None:
        super().__init__(document)
        self._actions, self._optimizer, self._pricing = actions, optimizer, pricing
        self.origin = MachineField()
        self.origin.setToolTip("The load station: places are counted from here")
        self._origin_name = Label("Origin", wraps=False)
        self.rules = QListWidget()
        self.rules.setWordWrap(True)
        self.rules.setSpacing(2)
        self.rules.setObjectName("rules")
        self.rules.setAccessibleName("Rules")
        self.rules.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.rules.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.rules.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.rules.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.rules.addActions([actions["edit_rule"], actions["delete_rules"]])
        self.status, self.price = Label(), Label()
        self.ask_price = QPushButton("What do the rules cost?")
        self._arrange()
        actions.bind(
            add_rule=lambda: RuleDialog(self, document).ask(),
            edit_rule=self._edit,
            delete_rules=lambda: commands.delete_rules(document, self._rows()),
        )
        self.ask_price.clicked.connect(actions["rule_cost"].trigger)
        self.ask_price.setEnabled(actions["rule_cost"].isEnabled())
        actions["rule_cost"].enabledChanged.connect(self.ask_price.setEnabled)
        self.origin.activated.connect(self._choose_origin)
        self.rules.itemChanged.connect(self._switch)
        self.rules.itemDoubleClicked.connect(self._edit)
        self.rules.itemSelectionChanged.connect(self._share_selection)
        optimizer.finished.connect(self.invalidate)
        pricing.changed.connect(self.invalidate)

    def refresh(self) -> None:
        project = self.document.project
        self.origin.offer(project.names, project.origin if project.machines else -1)
        for widget in (self._origin_name, self.origin):
            widget.setVisible(project.placement.has_origin)
        broken, conflict = project.broken_rules(), self._optimizer.conflict
        self._list_rules(set(broken), set(conflict))
        self._enable()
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
        if self._pricing.is_running:
            self.price.say("Optimizing with the rules and without…")
        else:
            self.price.say(self._pricing.answer or self._pricing.remark)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self._actions["delete_rules"].trigger()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._actions["edit_rule"].trigger()
        else:
            super().keyPressEvent(event)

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

    def _enable(self) -> None:
        self._actions.enable(len(self._rows()) == 1, "edit_rule")
        self._actions.enable(bool(self._rows()), "delete_rules")

    def _share_selection(self) -> None:
        self._enable()
        rules = self.document.project.rules
        self.document.select(each for row in self._rows() for each in rules[row].rule.machines)

    def _choose_origin(self, machine: int) -> None:
        commands.choose_origin(self.document, machine)

    def _switch(self, item: QListWidgetItem) -> None:
        enabled = item.checkState() == Qt.CheckState.Checked
        commands.switch_rule(self.document, self.rules.row(item), enabled)

    def _edit(self) -> None:
        for row in self._rows()[:1]:
            RuleDialog(self, self.document, row).ask()

    def _arrange(self) -> None:
        top = QHBoxLayout()
        top.setContentsMargins(8, 0, 4, 4)
        top.setSpacing(6)
        top.addWidget(self._origin_name)
        top.addWidget(self.origin, 1)
        bottom = QVBoxLayout()
        bottom.setContentsMargins(6, 6, 6, 6)
        bottom.setSpacing(6)
        for widget in (self.status, self.ask_price, self.price):
            bottom.addWidget(widget)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self._actions.bar("add_rule", "edit_rule", "delete_rules"))
        column.addLayout(top)
        column.addWidget(self.rules, 1)
        column.addLayout(bottom)
