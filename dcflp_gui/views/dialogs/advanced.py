"""The parameters of the methods, which most users never need."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QComboBox, QSpinBox, QWidget

from dcflp_gui.project.running import RunSettings
from dcflp_gui.views.dialogs.form import FormDialog
from dcflp_gui.views.labels import Label
from solvers.methods import METHODS, RELAXATIONS
from solvers.solve import MAX_THREADS

LARGEST_SEED = 2**31 - 1


class AdvancedDialog(FormDialog):
    def __init__(self, parent: QWidget, settings: RunSettings) -> None:
        method = METHODS[settings.method]
        super().__init__(parent, "Advanced", self._read, f"{method.label}: {method.summary}")
        self.settings = settings
        self.seed = QSpinBox(maximum=LARGEST_SEED, value=settings.seed)
        self.threads = QSpinBox(maximum=MAX_THREADS)
        self.threads.setSpecialValueText("Every core")
        self.threads.setValue(settings.threads or 0)
        self.relaxation = QComboBox()
        self.relaxation.setEnabled(method.takes_relaxation)
        self.relaxation.setToolTip("For the semidefinite methods: strong gives the better bound")
        self.relaxation.addItems(RELAXATIONS)
        self.relaxation.setCurrentText(settings.relaxation)
        self.from_current = QCheckBox("Start from the &current layout")
        self.from_current.setChecked(settings.from_current_layout)
        self.form.addRow("&Seed", self.seed)
        self.form.addRow("&Threads", self.threads)
        self.form.addRow("&Relaxation", self.relaxation)
        self.form.addRow(self.from_current)
        self.form.addRow(Label("Switch this off to compare methods on equal terms.", "faint"))

    def _read(self) -> None:
        self.settings = replace(
            self.settings,
            seed=self.seed.value(),
            threads=self.threads.value() or None,
            relaxation=self.relaxation.currentText(),
            from_current_layout=self.from_current.isChecked(),
        )
