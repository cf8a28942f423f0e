"""Stating placement rules, and how the current layout stands with each."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.terms import in_terms
from dcflp_gui.project import track_words
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.project.wording import rule_text, with_unit
from dcflp_gui.runs.analyses import price_in_words
from dcflp_gui.runs.job import ProjectJob
from dcflp_gui.runs.optimizer import Optimizer
from dcflp_gui.views.actions import Actions, unless
from dcflp_gui.views.dialogs.form import FormDialog
from dcflp_gui.views.labels import CHECK_SIGN, WARNING_SIGN, Label, sentence
from dcflp_gui.views.pages.page import MARGIN, Page
from dcflp_gui.views.progress import require_idle
from dcflp_gui.views.theme import colours, icon, mixed
from dcflp_gui.views.widgets import Choice, NumberField, column, form, holder, row
from solvers import InputError, Rule
from solvers.model.rules import RULE_KINDS
from solvers.model.track import SIDES

CONFLICT_TINT = 0.18
EMPTY = (
    "No rules yet. A rule holds a machine at its place, two together, or two apart. Add one here, "
    "or right-click a machine in the drawing."
)


class RuleChoice(NamedTuple):
    words: str
    meaning: str


KINDS = {
    "adjacent": RuleChoice("is next to", "The two are neighbours, in either order."),
    "next": RuleChoice(
        "is directly followed by", "No machine stands between the two, in this order."
    ),
    "before": RuleChoice("comes before", "This machine has the lower place. {places}"),
    "apart": RuleChoice("stays away from", "The centres are at least this far apart{round}."),
    "within": RuleChoice(
        "is within reach of", "The trip from this machine to the other is no longer."
    ),
    "position": RuleChoice("has a fixed place", "{places}"),
    "fixed": RuleChoice("stays exactly at", "A pin for its centre, measured from {zero}."),
    "side": RuleChoice("stands on one side", "It may stand anywhere along that side."),
    "at": RuleChoice("covers a fixed spot", "A door or a pit, measured from {zero}."),
}


class RuleDialog(FormDialog):
    """Changes the rule with this `index`, or adds one on the selected machines."""

    def __init__(self, parent: QWidget, document: Document, index: int | None = None) -> None:
        super().__init__(parent, "Add a rule" if index is None else "Change the rule", self._store)
        self._document, self._index = document, index
        project = document.project
        rule = None if index is None else project.rules[index].rule
        chosen = rule.machines if rule else document.selection or (project.origin,)
        machines = dict(enumerate(project.names))
        self.machine, self.other = Choice("Machine", machines), Choice("Other machine", machines)
        self.machine.choose(chosen[0])
        next_one = (chosen[0] + 1) % len(project.machines)
        self.other.choose(chosen[1] if len(chosen) > 1 else next_one)
        has_sides = project.placement.has_both_sides or (rule and rule.side)
        words = {name: kind.words for name, kind in KINDS.items() if name != "side" or has_sides}
        self.kind = Choice("Rule", words)
        self.kind.choose(rule.kind if rule else "adjacent")
        stated = None if index is None else project.stated_rules[index].side
        self.side = Choice("Side", {side: side for side in SIDES})
        self.side.choose(stated or project.layout.sides[chosen[0]])
        self.value = NumberField("the value", rule.value if rule else None)
        self._value_name = Label(wraps=False)
        self.meaning, self.reading = Label(tone="faint"), Label(bold=True)
        self.form.addRow("&Machine", self.machine)
        self.form.addRow("&Rule", self.kind)
        self.form.addRow("&Other machine", self.other)
        self.form.addRow(self._value_name, self.value)
        self.form.addRow("&Side", self.side)
        self.form.addRow(self.meaning)
        self.form.addRow(self.reading)
        for field in (self.machine, self.kind, self.other, self.side):
            field.currentIndexChanged.connect(self._follow)
        self.value.textChanged.connect(self._follow)
        self._follow()

    def _rule(self) -> Rule:
        kind = self.kind.currentData()
        needs = RULE_KINDS[kind]
        other = self.other.currentIndex() if needs.other else None
        read = self.value.optional_value if needs.value_is_optional else self.value.value
        value = read() if needs.value else None
        side = self.side.currentText() if self._takes_side() else None
        return Rule(kind, self.machine.currentIndex(), other, value, side)

    def _takes_side(self) -> bool:
        """A pin with no position takes its side from the baseline too."""
        kind, has_both = self.kind.currentData(), self._document.project.placement.has_both_sides
        return kind == "side" or (kind == "fixed" and has_both and bool(self.value.text().strip()))

    def _follow(self) -> None:
        project, kind = self._document.project, self.kind.currentData()
        unit = project.settings.length_unit
        self.form.setRowVisible(self.other, RULE_KINDS[kind].other)
        self.form.setRowVisible(self.value, bool(RULE_KINDS[kind].value))
        self.form.setRowVisible(self.side, self._takes_side())
        measure = RULE_KINDS[kind].value.capitalize()
        self._value_name.setText(with_unit(measure, "" if kind == "position" else unit))
        is_optional = RULE_KINDS[kind].value_is_optional
        self.value.setPlaceholderText("Where the baseline has it" if is_optional else "")
        placement = project.placement
        words = {
            "places": track_words.places_text(project),
            "zero": track_words.zero(project),
            "round": ", both ways round" if placement.kind.closed else "",
        }
        self.meaning.setText(KINDS[kind].meaning.format(**words))
        try:
            self.reading.setText(project.rule_text(self._rule()))
        except InputError:
            self.reading.setText("")

    def _store(self) -> None:
        if self._index is None:
            commands.add_rule(self._document, self._rule())
        else:
            commands.change_rule(self._document, self._index, self._rule())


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
        self.pricing = ProjectJob(
            document, self, lambda own: (own.fingerprint, own.settings.length_unit)
        )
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
            item.setText(in_terms(f"{text}\n{fault}" if fault else text))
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
