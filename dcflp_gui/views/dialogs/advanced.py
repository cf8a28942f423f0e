"""The dialogs for researchers: the method with its parameters, and an instance to generate."""

from dataclasses import replace
from typing import cast

from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import QCheckBox, QComboBox, QSpinBox, QWidget

from dcflp_gui.editing.terms import in_terms
from dcflp_gui.project.optimization import RunSettings, unable_methods
from dcflp_gui.project.project import Project
from dcflp_gui.study.generator import KINDS, MIN_MACHINES
from dcflp_gui.views.dialogs.form import FormDialog
from dcflp_gui.views.labels import Label, plain_tip, sentence
from dcflp_gui.views.widgets import LARGEST_SEED, Choice
from solvers.methods import METHODS, RELAXATIONS
from solvers.model.problem import MAX_MACHINES
from solvers.solve import MAX_THREADS

# Large enough to be worth optimizing, and small enough to read in the drawing.
USUAL_MACHINES = 20


class MethodDialog(FormDialog):
    """After OK, `settings` has the choices. A method that cannot take the project is greyed out."""

    def __init__(self, parent: QWidget, project: Project, settings: RunSettings) -> None:
        super().__init__(parent, "Method and seed", self._read)
        self.settings, self._summary = settings, Label(tone="faint")
        self.method = Choice("Method", {name: method.label for name, method in METHODS.items()})
        self.method.choose(settings.method)
        self._summary.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        causes, entries = unable_methods(project), cast(QStandardItemModel, self.method.model())
        for index, method in enumerate(METHODS.values()):
            entry, cause = entries.item(index), causes.get(method.name)
            entry.setEnabled(cause is None)
            entry.setToolTip(plain_tip(in_terms(sentence(cause) if cause else method.summary)))
        self.seed = QSpinBox(maximum=LARGEST_SEED, value=settings.seed)
        self.threads = QSpinBox(maximum=MAX_THREADS)
        self.threads.setSpecialValueText("Every core")
        self.threads.setValue(settings.threads or 0)
        self.relaxation = QComboBox()
        self.relaxation.setToolTip("For the semidefinite methods: strong gives the better bound")
        self.relaxation.addItems(RELAXATIONS)
        self.relaxation.setCurrentText(settings.relaxation)
        self.from_current = QCheckBox("Start from the &current layout")
        self.from_current.setChecked(settings.from_current_layout)
        self.form.addRow("&Method", self.method)
        self.form.addRow("", self._summary)
        self.form.addRow("&Seed", self.seed)
        self.form.addRow("&Threads", self.threads)
        self.form.addRow("&Relaxation", self.relaxation)
        self.form.addRow(self.from_current)
        self.form.addRow(Label("Switch this off to compare methods on equal terms.", "faint"))
        self.method.currentIndexChanged.connect(self._describe)
        self._describe()

    def _describe(self) -> None:
        method = METHODS[self.method.currentData()]
        self._summary.setText(method.summary)
        self.relaxation.setEnabled(method.takes_relaxation)

    def _read(self) -> None:
        self.settings = replace(
            self.settings,
            method=self.method.currentData(),
            seed=self.seed.value(),
            threads=self.threads.value() or None,
            relaxation=self.relaxation.currentText(),
            from_current_layout=self.from_current.isChecked(),
        )


class GeneratorDialog(FormDialog):
    """After OK, `choice` holds the kind, the size and the seed."""

    def __init__(self, parent: QWidget) -> None:
        introduction = "Make up a project to try things on. The same choices give the same one."
        super().__init__(parent, "Generate", self._read, introduction)
        self.kind = Choice("Kind", {name: kind.label for name, kind in KINDS.items()})
        self._summary = Label(tone="faint")
        self.machines = QSpinBox(minimum=MIN_MACHINES, maximum=MAX_MACHINES, value=USUAL_MACHINES)
        self.seed = QSpinBox(maximum=LARGEST_SEED, value=1)
        self.form.addRow("&Kind", self.kind)
        self.form.addRow("", self._summary)
        self.form.addRow("&Machines", self.machines)
        self.form.addRow("&Seed", self.seed)
        self.kind.currentIndexChanged.connect(self._describe)
        self._describe()
        self._read()

    def _describe(self) -> None:
        self._summary.say(KINDS[self.kind.currentData()].summary)

    def _read(self) -> None:
        self.choice = (self.kind.currentData(), self.machines.value(), self.seed.value())
