from dataclasses import replace

import pytest
from PySide6.QtWidgets import QFileDialog

from dcflp_gui import generate
from dcflp_gui.project.parts import PlacementRule
from dcflp_gui.views.dialogs import questions
from solvers import Rule, solve, verify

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
    assert "and about its current layout. Proven: the order is optimal" in told(window)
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


def verified(window, project):
    window.document.open(project)
    window.commands["verify"].trigger()
    return told(window)


def test_the_certificate_of_another_plant_proves_nothing(window, path):
    project = generate("random", 6)
    solve(project.problem(), certify=True).certificate.write(path)
    longer = (replace(project.machines[0], length=99), *project.machines[1:])
    others = {
        "number of machines": generate("random", 7),
        "lengths": replace(project, machines=longer),
        "flows": replace(project, direct_flows=project.flows.T),
        "rules": replace(project, rules=(PlacementRule(Rule("before", 1, 2)),)),
        "track": replace(project, track=project.track.as_kind("two-way")),
    }
    for difference, other in others.items():
        text = verified(window, other)
        assert "not about this project" in text and text.endswith(f"in its {difference}.")
        assert "Proven" not in text


def test_a_certificate_says_which_layout_it_is_about(window, path):
    project = generate("random", 6)
    result = solve(project.problem(), certify=True)
    result.certificate.write(path)
    best = project.with_order(result.order)
    worse = project.with_order(result.order[::-1])
    assert "and about its current layout. Proven" in verified(window, best)
    names = ", ".join(best.names[machine] for machine in best.order[:3])
    assert f"not about its current layout. Its order is {names}" in verified(window, worse)
    kept = replace(worse, layouts=(best.named("Best", best.layout),))
    assert "the layout “Best”, not the current one" in verified(window, kept)
