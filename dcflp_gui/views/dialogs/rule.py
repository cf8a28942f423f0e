"""Stating a placement rule."""

from typing import NamedTuple

from PySide6.QtWidgets import QComboBox, QWidget

from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Document
from dcflp_gui.project import track_words
from dcflp_gui.views.dialogs.form import FormDialog
from dcflp_gui.views.labels import Label
from dcflp_gui.views.widgets import Choice, NumberField
from solvers import InputError, Rule
from solvers.model.rules import RULE_KINDS
from solvers.model.track import SIDES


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
        machines, self.kind = dict(enumerate(project.names)), QComboBox()
        self.machine, self.other = Choice("Machine", machines), Choice("Other machine", machines)
        self.machine.choose(chosen[0])
        next_one = (chosen[0] + 1) % len(project.machines)
        self.other.choose(chosen[1] if len(chosen) > 1 else next_one)
        for name, kind in KINDS.items():
            if name != "side" or project.placement.has_both_sides or (rule and rule.side):
                self.kind.addItem(kind.words, name)
        stated = None if index is None else project.stated_rules[index].side
        self.side = QComboBox()
        self.side.addItems(SIDES)
        self.side.setCurrentText(stated or project.layout.sides[chosen[0]])
        self.kind.setCurrentIndex(self.kind.findData(rule.kind) if rule else 0)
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
        self._value_name.setText(f"{measure} ({unit})" if unit and kind != "position" else measure)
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
            self.reading.clear()

    def _store(self) -> None:
        if self._index is None:
            commands.add_rule(self._document, self._rule())
        else:
            commands.change_rule(self._document, self._index, self._rule())
