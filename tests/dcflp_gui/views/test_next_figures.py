"""A study that was optimized, and then gets new figures."""

from dataclasses import replace

import numpy as np
import pytest

from dcflp_gui.editing import commands, layout_commands
from dcflp_gui.project.goal_settings import GoalSettings
from dcflp_gui.project.parts import Machine
from dcflp_gui.project.project import Project


def optimize(window, qtbot):
    with qtbot.waitSignal(window.optimizer.finished, timeout=180_000):
        window.commands["optimize"].trigger()


@pytest.fixture
def study(empty_window, qtbot):
    """Three machines of 1 m. Loads go from A to C, so the optimum is A, C, B.

    Then as many go from C to A, and more from A to B and from B to C.
    """
    machines = tuple(Machine(name, 1.0) for name in "ABC")
    project = Project(machines, np.array([[0.0, 0, 10], [0, 0, 0], [0, 0, 0]]))
    empty_window.document.open(replace(project, goal=GoalSettings("travel")))
    optimize(empty_window, qtbot)
    assert empty_window.document.project.order == (0, 2, 1)
    flows = np.array([[0.0, 20, 10], [0, 0, 20], [10, 0, 0]])
    commands.change_project(empty_window.document, "Edit the flows", direct_flows=flows)
    return empty_window


def test_keeping_the_earlier_optimum_leaves_the_baseline_alone(study):
    today = study.document.project.named_baseline
    layout_commands.keep_layout(study.document, "Signed")
    assert study.document.project.named_baseline == today
    assert [each.name for each in study.document.project.layouts] == ["Signed"]


def test_a_new_optimum_is_set_against_the_earlier_one(study, qtbot):
    """The pair A, C costs 30 either way. The other two flows ride 2 m, or now 1 m: 110 and 70."""
    optimize(study, qtbot)
    assert "earlier layout's loaded travel is 110 m, which is 57.1" in study.messages.label.text()
    study.messages.offer.click()
    project = study.document.project
    assert [(each.name, each.order) for each in project.layouts] == [("Earlier 1", (0, 2, 1))]
    assert (project.order, project.baseline) == ((0, 1, 2), None)


def test_an_optimum_that_holds_is_said_to(study, qtbot):
    flows = np.array([[0.0, 0, 25], [0, 0, 0], [0, 0, 0]])
    commands.change_project(study.document, "Edit the flows", direct_flows=flows)
    optimize(study, qtbot)
    assert study.messages.label.text().startswith("The layout holds")
