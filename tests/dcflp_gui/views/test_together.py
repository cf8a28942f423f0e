"""Features used together, in any sequence and in the middle of runs."""

from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtWidgets import QFileDialog

from dcflp_gui.files.examples import EXAMPLES
from dcflp_gui.files.project_file import read_project, write_project
from dcflp_gui.project.demand_table import valid_optima
from dcflp_gui.project.plans import valid_record
from dcflp_gui.project.simulation import valid_simulation
from dcflp_gui.project.trade_offs import valid_records
from tests.dcflp_gui.views.random_walk import RandomWalk

STEPS = 40


def as_saved(project):
    """A file leaves out the results whose data has changed since."""
    return replace(
        project,
        plan=valid_record(project),
        optima=tuple(filter(None, valid_optima(project))) if project.optima else (),
        trade_offs=tuple(valid_records(project)),
        simulation=valid_simulation(project),
    ).showing(None)


@pytest.mark.parametrize("name", ["shifting-mix", "hall"])
def test_whatever_is_pressed_can_be_saved_and_undone(empty_window, name, tmp_path, monkeypatch):
    """An exception in any slot fails the test too."""
    window, document = empty_window, empty_window.document
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: ("", ""))
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([], ""))
    monkeypatch.setattr(
        QFileDialog, "getSaveFileName", lambda *asked: (str(tmp_path / Path(asked[2]).name), "")
    )
    monkeypatch.setattr("PySide6.QtGui.QDesktopServices.openUrl", lambda _: True)
    window.files.open(next(each.path for each in EXAMPLES if each.name == name))
    window.solving.time_limit.setValue(1)
    first, walk = document.project, RandomWalk(window, name)
    for _ in range(STEPS):
        walk.step()
    walk.finish()
    assert document.undo_text or document.redo_text, walk.trail
    write_project(document.project, path := tmp_path / "walked.dcflp")
    assert read_project(path).showing(None) == as_saved(document.project), walk.trail
    while document.undo_text:
        document.undo()
    # Looking at a trade-off is no step, so the project still has what was found.
    first = replace(first, trade_offs=document.project.trade_offs)
    assert document.project.showing(None) == first.showing(None), walk.trail
