"""The question of which way the flows of a benchmark instance go."""

from dataclasses import replace

from PySide6.QtWidgets import QRadioButton, QSpinBox, QWidget

from dcflp_gui.files.variants import directed
from dcflp_gui.project.project import Project
from dcflp_gui.views.dialogs.form import FormDialog

LARGEST_SEED = 2**31 - 1


class VariantDialog(FormDialog):
    def __init__(self, parent: QWidget, project: Project) -> None:
        super().__init__(
            parent,
            "Choose a variant",
            self._direct,
            "The flows in this file are symmetric, so on a one-way loop every layout costs the "
            "same. Give each pair of machines one direction?",
        )
        self.project = project
        self.one_way = QRadioButton("&One-way: from the lower number to the higher")
        self.one_way.setChecked(True)
        self.random = QRadioButton("&Random: each pair is turned round by the toss of a coin")
        self.unchanged = QRadioButton("&Keep the flows as they are")
        self.seed = QSpinBox(maximum=LARGEST_SEED, value=1)
        self.seed.setEnabled(False)
        self.random.toggled.connect(self.seed.setEnabled)
        for choice in (self.one_way, self.random, self.unchanged):
            self.form.addRow(choice)
        self.form.addRow("&Seed of the coin", self.seed)

    def _direct(self) -> None:
        if not self.unchanged.isChecked():
            variant = "one-way" if self.one_way.isChecked() else "random"
            flows = directed(self.project.flows, variant, self.seed.value())
            self.project = replace(self.project, direct_flows=flows, routings=())
