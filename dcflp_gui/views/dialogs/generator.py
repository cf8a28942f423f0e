"""The choice of an instance to generate."""

from PySide6.QtWidgets import QComboBox, QSpinBox, QWidget

from dcflp_gui.study.generator import KINDS, MIN_MACHINES
from dcflp_gui.views.dialogs.advanced import LARGEST_SEED
from dcflp_gui.views.dialogs.form import FormDialog
from dcflp_gui.views.labels import Label
from solvers.model.problem import MAX_MACHINES

# Large enough to be worth optimizing, and small enough to read in the drawing.
USUAL_MACHINES = 20


class GeneratorDialog(FormDialog):
    """After OK, `choice` holds the kind, the size and the seed."""

    def __init__(self, parent: QWidget) -> None:
        introduction = "Make up a project to try things on. The same choices give the same one."
        super().__init__(parent, "Generate", self._read, introduction)
        self.kind = QComboBox()
        for name, kind in KINDS.items():
            self.kind.addItem(kind.label, name)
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
