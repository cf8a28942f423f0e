from dataclasses import replace

import pytest
from PySide6.QtWidgets import QFileDialog

from dcflp_gui import generate
from dcflp_gui.views.dialogs import questions
from solvers import verify

PATIENCE = 200_000


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "a.json"), ""))
    monkeypatch.setattr(questions, "ask_file_to_read", lambda *_: tmp_path / "a.json.gz")
    return tmp_path / "a.json.gz"


def told(window):
    return window.messages.label.text()


def test_a_run_writes_its_certificate_and_the_window_checks_it(window, path, qtbot):
    before = window.document.project
    window.commands["certify"].trigger()
    assert not window.commands["certify"].isEnabled()
    qtbot.waitUntil(lambda: "Wrote the certificate" in told(window), timeout=PATIENCE)
    window.commands["verify"].trigger()
    assert told(window).startswith("a.json.gz: Proven: the order is optimal")
    path.write_bytes(path.read_bytes()[:-30])
    window.commands["verify"].trigger()
    assert "Refused" in told(window)
    window.document.undo_stack.undo()
    assert window.document.project.order == before.order
    assert not window.solving.settings().certify


def test_stop_leaves_a_certificate_of_the_bound(window, path, qtbot):
    window.document.open(generate("random", 70))
    window.commands["certify"].trigger()
    qtbot.waitUntil(
        lambda: bool((run := window.document.project.last_run) and run.lower_bound),
        timeout=PATIENCE,
    )
    window.commands["stop"].trigger()
    qtbot.waitUntil(lambda: "Only a bound is proven" in told(window), timeout=PATIENCE)
    assert verify(path).text in told(window)


def test_another_goal_is_refused_before_the_run(window, path):
    project = window.document.project
    window.document.open(replace(project, goal=replace(project.goal, name="peak")))
    window.commands["certify"].trigger()
    assert "goal travel" in told(window)
    assert window.commands["certify"].isEnabled()
