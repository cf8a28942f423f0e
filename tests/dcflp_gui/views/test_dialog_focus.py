"""A dialog of fields opens ready for typing."""

import pytest
from PySide6.QtWidgets import QAbstractSpinBox, QComboBox, QLineEdit

from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.views.dialogs.advanced import GeneratorDialog, MethodDialog
from dcflp_gui.views.dialogs.goal import GoalDialog
from dcflp_gui.views.dialogs.settings import SettingsDialog
from dcflp_gui.views.pages.rules import RuleDialog
from dcflp_gui.views.pages.vehicles import SimulationOptions
from tests.dcflp_gui.views.access import unnamed_controls

DIALOGS = {
    "settings": SettingsDialog,
    "goal": GoalDialog,
    "rule": RuleDialog,
    "simulation": SimulationOptions,
    "method": lambda window, document: MethodDialog(window, document.project, RunSettings()),
    "generate": lambda window, _: GeneratorDialog(window),
}


@pytest.mark.parametrize("name", DIALOGS)
def test_a_dialog_opens_with_a_field_in_focus(window, qtbot, name):
    dialog = DIALOGS[name](window, window.document)
    with qtbot.waitActive(dialog):
        dialog.show()
    assert isinstance(dialog.focusWidget(), QLineEdit | QComboBox | QAbstractSpinBox)
    assert unnamed_controls(dialog) == []
    dialog.reject()


def test_typing_in_the_settings_gives_the_title(window, qtbot):
    dialog = SettingsDialog(window, window.document)
    with qtbot.waitActive(dialog):
        dialog.show()
    qtbot.keyClicks(dialog.focusWidget(), "Press shop")
    dialog.accept()
    assert window.document.project.settings.title == "Press shop"
