"""What stands in the result's place until there is a plant to have one."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QVBoxLayout

from dcflp_gui.views.actions import Actions
from dcflp_gui.views.labels import Label


class FirstSteps(QFrame):
    flows_wanted = Signal()
    routings_wanted = Signal()

    def __init__(self, actions: Actions) -> None:
        super().__init__()
        self.setObjectName("card")
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(12, 10, 12, 8)
        self._column.setSpacing(4)
        self._add_step(
            "1  List the machines",
            "Type their names and lengths, or bring in a spreadsheet.",
            {
                "Add machine": actions["add_machine"].trigger,
                "Import…": actions["import_file"].trigger,
            },
        )
        self._add_step(
            "2  Say what travels between them",
            "As trips from one to another, or as each product's way.",
            {"Flow matrix": self.flows_wanted.emit, "Routings": self.routings_wanted.emit},
        )
        self._add_step("3  Press Optimize", "File ▸ Examples has finished plants to try.", {})
        self._column.addStretch()

    def _add_step(self, title: str, text: str, buttons: dict[str, Callable[[], None]]) -> None:
        row = QHBoxLayout()
        for caption, handler in buttons.items():
            button = QPushButton(caption)
            button.clicked.connect(lambda _=False, handler=handler: handler())
            row.addWidget(button)
        self._column.addWidget(Label(title, bold=True))
        self._column.addWidget(Label(text, "faint"))
        self._column.addLayout(row)
        self._column.addSpacing(6)
