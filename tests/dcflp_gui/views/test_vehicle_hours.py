from dataclasses import replace

import pytest

from dcflp_gui.editing import commands


@pytest.fixture
def set_period(window):
    def change(period):
        document = window.document
        commands.change_settings(document, replace(document.project.settings, period=period))
        window.vehicles.refresh()

    return change


def test_the_proposed_hours_follow_the_period(window, set_period):
    commands.change_vehicles(window.document, None)
    set_period("year")
    window.vehicles.wanted.click()
    assert window.document.project.vehicles.period_hours == 1920


def test_a_period_that_tells_no_hours_asks_for_them(window, set_period):
    document, panel = window.document, window.vehicles
    commands.change_vehicles(document, None)
    set_period("")
    panel.wanted.click()
    panel.refresh()
    hours = panel.fields["period_hours"]
    assert document.project.vehicles is None and "Enter the working hours" in panel.refusal.text()
    assert hours.isEnabled() and not hours.text()
    hours.setText("700")
    hours.editingFinished.emit()
    assert document.project.vehicles.period_hours == 700


def test_a_new_period_changes_the_hours_in_the_same_undo_step(window, set_period):
    document = window.document
    before = document.project
    set_period("week")
    assert document.project.vehicles == replace(before.vehicles, period_hours=40)
    assert window.vehicles.fields["period_hours"].text() == "40"
    document.undo()
    assert document.project == before
