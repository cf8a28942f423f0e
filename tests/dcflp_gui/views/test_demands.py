"""The choice of the demand, and the pages about demands."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt

from dcflp_gui.drawing.cells.overview import PlantParts
from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.editing import commands
from dcflp_gui.files.examples import EXAMPLES, GEARBOX
from dcflp_gui.files.project_file import read_project
from dcflp_gui.views.widgets import reveal
from tests.edits import reorder

MIX = next(example for example in EXAMPLES if example.name == "shifting-mix").path
PATIENCE = 120_000


@pytest.fixture
def mix(empty_window):
    empty_window.document.open(read_project(MIX))
    return empty_window


def has_page(window):
    tabs = window.plan.parentWidget().parentWidget()
    return tabs.isTabVisible(tabs.indexOf(window.plan))


def test_a_copy_brings_the_selector_and_the_page_in_one_step(window, answer):
    def fill(dialog):
        dialog.name.setText("High")
        dialog.percent.setText("150")
        dialog.accept()

    before = window.document.project
    assert not (
        window.drawing.demand.isVisible() or has_page(window) or window.drawing.products.isVisible()
    )
    answer(fill)
    window.commands["duplicate_demand"].trigger()
    assert (window.drawing.demand.currentText(), has_page(window)) == ("High", True)
    assert (window.document.project.shown_flows == 1.5 * before.flows).all()
    window.document.undo()
    assert window.document.project == before
    window.document.open(read_project(GEARBOX.path))
    assert not (window.drawing.demand.isVisible() or has_page(window))


def test_the_selector_and_the_products_choose_what_is_drawn(mix, qtbot):
    qtbot.keyClicks(mix.drawing.demand, "2031")
    assert mix.routings.sheet.text(0, 1) == "1200"
    choice = mix.drawing.products
    choice.menu().aboutToShow.emit()
    choice.list.item(2).setCheckState(Qt.CheckState.Checked)
    traffic = mix.drawing.canvas.stage.plant.traffic
    assert (choice.text(), traffic.count, traffic.heaviest) == ("1 product", 4, 700)
    assert not mix.document.is_modified


def test_demands_are_weighted_reordered_and_deleted_step_by_step(mix, click, keys, press):
    before, page = mix.document.project, mix.demands
    click(mix, page, 0, 1)
    keys("6", Qt.Key.Key_Return)
    assert mix.document.project.demands.shares[0] == 0.6
    press(mix, "demand_later")
    assert mix.document.project.demands.names[:3] == ["2027", "2029", "2028"]
    press(mix, "delete_demands")
    assert mix.document.project.demands.names == ["2027", "2029", "2030", "2031"]
    for _ in range(3):
        mix.document.undo()
    assert mix.document.project == before


def test_the_best_layout_for_a_demand_can_be_adopted(mix, qtbot, press):
    page = mix.alternatives
    page.ask(page.optima)
    qtbot.waitUntil(
        lambda: not page.optima.job.is_running and len(page.table.rows) == 8, timeout=PATIENCE
    )
    page.table.selectRow(7)
    press(mix, "adopt_alternative")
    qtbot.waitUntil(lambda: page.table.rows[1][7].endswith("(best)"))


def test_a_period_of_the_plan_is_adopted_edited_and_put_back(mix, qtbot, press):
    page, document = mix.plan, mix.document
    mix.commands["plan"].trigger()
    assert mix.commands["stop"].isEnabled()
    qtbot.waitUntil(
        lambda: "Proven optimal" in page.standing.text() and document.undo_text == "Plan",
        timeout=PATIENCE,
    )
    best, timeline = page.plan, page.timeline
    qtbot.waitUntil(lambda: "Move 3 machines before 2029:" in mix.result.recommendation.text())
    qtbot.mouseClick(
        timeline, Qt.MouseButton.LeftButton, pos=timeline.area_of(3).center().toPoint()
    )
    assert "Press brake from 10 m to 22 m" in page.moves.text()
    assert mix.drawing.previewed.order == best.periods[2].order
    press(mix, "adopt_period")
    assert (document.project.order, document.project.demands.shown) == (best.periods[2].order, 2)
    reorder(document, order := (0, 1, 4, 3, 2, 5, 6, 7))
    press(mix, "edit_period")
    qtbot.waitUntil(lambda: page.plan.value > best.value)
    assert [period.order for period in page.plan.periods[2:]] == [order] * 3
    assert "No plan can be more than" in page.standing.text()


def test_a_change_of_price_voids_a_running_plan(mix, qtbot):
    mix.commands["plan"].trigger()
    commands.change_settings(mix.document, replace(mix.document.project.settings, price=1.0))
    qtbot.waitUntil(lambda: not mix.plan.job.is_running, timeout=PATIENCE)
    assert mix.document.project.plan is None
    qtbot.waitUntil(lambda: "data changed" in mix.plan.verdict.text())


def test_the_draws_follow_the_layout_and_the_percentages(mix, qtbot):
    reveal(page := mix.uncertainty)
    assert page.wanted.isChecked()
    qtbot.waitUntil(lambda: "saves nothing" in page.verdict.text())
    reorder(mix.document, (0, 1, 3, 4, 2, 5, 6, 7))
    qtbot.waitUntil(lambda: "of 2,000 draws" in page.verdict.text())
    page.products.item(0, 1).setText("90")
    qtbot.waitUntil(lambda: "Steel cabinet ±90 %" in page.distribution.text())
    page.products.item(0, 1).setText("900")
    qtbot.waitUntil(lambda: "0 to 100\xa0%" in page.refusal.text())
    mix.document.undo()
    qtbot.waitUntil(lambda: page.products.percents() == {"Battery box": 50})


def test_cells_that_a_chosen_product_passes_by_have_no_arrows(empty_window):
    document = empty_window.document
    document.open(read_project(MIX.with_name("drive-plant.dcflp")))
    document.show_flows(None, ["Cover"])
    project = document.project
    parts = PlantParts(project, project.layout, DrawingStyle())
    (steps,) = (each.steps for each in project.routings if each.product == "Cover")
    visited = set(project.cell_plant.cell_of[list(steps)].tolist())
    assert {at for at, plant in enumerate(parts.plants[:-1]) if plant.traffic.count} == visited
    assert empty_window.drawing.products.text() == "1 product"
