"""A kept layout holds its own track, cells and sides, so that no proposal changes its figures."""

import random
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from dcflp_gui.editing import cell_commands, commands, floor_commands, layout_commands
from dcflp_gui.editing.document import Document
from dcflp_gui.files.project_file import read_project, write_project
from dcflp_gui.project.cells.search import find_cells
from dcflp_gui.project.floor.drawn_track import DrawnTrack
from dcflp_gui.project.floor.floor import Bitmap, Floor, Underlay
from dcflp_gui.project.goal_settings import GoalSettings
from dcflp_gui.project.losses import lost_data
from dcflp_gui.project.optimization import RunSettings, record_run, solve_project
from dcflp_gui.project.parts import Machine, PlacementRule, Settings
from dcflp_gui.project.project import Project
from dcflp_gui.project.summary import Summary
from dcflp_gui.project.track_change import PLACEMENT_CHOICES
from dcflp_gui.project.track_comparison import track_options
from dcflp_gui.project.track_settings import TrackSettings
from solvers import InputError, Rule
from tests.edits import reorder
from tests.plants import GEARBOX_FOR_TRAVEL

QUICK = RunSettings(time_limit=1, threads=1)
# A loop of 60, anticlockwise from the origin.
RECTANGLE = DrawnTrack.through([(at, 0.0) for at in (0, 20, 20 + 10j, 10j)], closed=True, width=1)
SPOTS = (5.0, 15.0, 25.0, 40.0)


def shop(**parts):
    """Ten loads ride from A to B, C and D, which is 35 each."""
    machines = (Machine(name, 2, position=spot) for name, spot in zip("ABCD", SPOTS, strict=True))
    track = TrackSettings("loop", "free", 60.0)
    return Project(tuple(machines), 10 * np.eye(4, k=1), **{"track": track, **parts})


def hall(**parts):
    return shop(**{"floor": Floor(RECTANGLE), **parts})


def two_cells():
    document = Document(Project(tuple(Machine(name, 2) for name in "ABCD"), np.eye(4, k=1)))
    named = [replace(each, cell="NNSS"[at]) for at, each in enumerate(document.project.machines)]
    commands.set_machines(document, named)
    cell_commands.use_cells(document, True)
    return document.project


def gearbox():
    return replace(read_project(GEARBOX_FOR_TRAVEL), layouts=(), baseline=None)


def adopt_row(document):
    row = next(each for each in track_options(document.project) if each.kind.name == "row")
    layout_commands.adopt_track(document, row.project)


def adopt_found_cells(document):
    basis = document.project
    found = find_cells(basis, 2, None, "loop", QUICK)[-1]
    cell_commands.adopt_cells(document, basis, found.project, "Find cells")


PROPOSALS = {
    "adopt a row": (gearbox, adopt_row),
    "adopt cells": (gearbox, adopt_found_cells),
    "reverse": (hall, floor_commands.reverse_path),
    "change a side": (hall, lambda document: floor_commands.change_sides(document, [1])),
    "another cell": (two_cells, lambda document: cell_commands.move_to_cell(document, [1], "S")),
}


def figures(evaluation):
    return evaluation.travel, evaluation.peak, evaluation.driven, evaluation.layout


@pytest.mark.parametrize("is_kept", [True, False], ids=["kept", "as listed"])
@pytest.mark.parametrize(("plant", "propose"), PROPOSALS.values(), ids=PROPOSALS)
def test_a_proposal_leaves_the_baseline_which_is_restored_whole(
    qapp, tmp_path, plant, propose, is_kept
):
    document = Document(plant())
    if is_kept:
        layout_commands.keep_layout(document, "Today")
    today = document.project
    propose(document)
    proposal = document.project
    assert proposal.kept("Now") != today.kept("Now")
    write_project(proposal, tmp_path / "proposal.dcflp")
    for project in (proposal, read_project(tmp_path / "proposal.dcflp")):
        comparison = Summary(project).comparison
        assert comparison.differs
        assert figures(comparison.before) == figures(today.evaluate())
    layout_commands.restore_layout(document, proposal.named_baseline)
    restored = document.project
    assert (restored.configuration, restored.layout) == (today.configuration, today.layout)
    assert not Summary(restored).comparison.differs
    document.undo()
    assert document.project == proposal
    document.undo()
    assert document.project == today


def test_as_listed_follows_the_track_while_the_plant_is_described(qapp):
    document = Document(shop())
    layout_commands.change_kind(document, "two-way")
    project = document.project
    assert (project.layouts, project.today.track.kind) == ((), "two-way")
    assert not Summary(project).comparison.differs


def test_the_track_of_a_kept_baseline_changes_only_by_correcting_it(qapp):
    """Four stations on a loop of 60 are 15 apart, so the loads then ride 45."""
    document = Document(shop())
    layout_commands.keep_layout(document, "Today")
    commands.change_track(document, TrackSettings("loop", "stations", 60.0, station_count=4))
    assert document.project.baseline_evaluation.travel == 350
    layout_commands.correct_baseline(document)
    assert document.project.baseline_evaluation.travel == 450
    assert not Summary(document.project).comparison.differs


@pytest.mark.parametrize(("plant", "propose"), PROPOSALS.values(), ids=PROPOSALS)
def test_any_proposal_can_be_declared_to_be_today_s_plant(qapp, plant, propose):
    document = Document(plant())
    propose(document)
    layout_commands.correct_baseline(document)
    project = document.project
    assert project.today is project
    assert not project.baseline_evaluation.misfits


def test_a_reversal_moves_no_machine_and_a_pin_keeps_its_spot(qapp):
    pins = (PlacementRule(Rule("fixed", 1)), PlacementRule(Rule("fixed", 2, value=25.0)))
    document = Document(hall(rules=pins))
    floor_commands.reverse_path(document)
    project = document.project
    assert (project.has_new_track, project.evaluate().moves) == (True, 0)
    assert [rule.value for rule in project.active_rules] == [45, 35]
    assert [rule.value for rule in project.today.active_rules] == [15, 25]
    floor_commands.reverse_path(document)
    assert not Summary(document.project).comparison.differs


def test_a_machine_that_changes_sides_has_moved_on_the_same_track(qapp):
    document = Document(hall(goal=GoalSettings(move_cost=100.0)))
    floor_commands.change_sides(document, [1])
    comparison = Summary(document.project).comparison
    assert comparison.after.moved.tolist() == [False, True, False, False]
    assert (comparison.has_new_track, comparison.payback.outlay) == (False, 100)


def test_on_another_path_only_machines_with_another_footprint_have_moved(qapp):
    """The leg on which C stands goes outwards, in two steps. The others stay on the floor."""
    document = Document(hall())
    layout_commands.keep_layout(document, "Today")
    for right in (21.123456789123, 22.987654321987):
        corners = tuple((at, 0.0) for at in (0, right, right + 10j, 10j))
        floor_commands.change_path(document, "Move a leg", corners=corners)
    assert document.project.evaluate().moved.tolist() == [False, False, True, False]


def test_scaling_the_underlay_scales_every_layout_s_path(qapp):
    floor = Floor(RECTANGLE, Underlay("hall.png", Bitmap(b"", 10, 10), 1.0))
    document = Document(hall(floor=floor))
    layout_commands.keep_layout(document, "Today")
    floor_commands.scale_underlay(document, 2.0)
    assert document.project.baseline_evaluation.travel == 700
    assert not Summary(document.project).comparison.differs


def test_another_track_moves_all_machines_and_pays_back_only_with_its_cost(qapp):
    """Packed in a row, the loads ride 60 in place of 350, which saves 290 a period."""
    prices = {"settings": Settings(price=1.0), "goal": GoalSettings(horizon=9.0, move_cost=70.0)}
    document = Document(shop(**prices))
    layout_commands.keep_layout(document, "Today")
    commands.change_track(document, TrackSettings("row"))
    project = document.project
    project = record_run(project, solve_project(project, QUICK), QUICK)
    summary = Summary(project)
    assert summary.verdict.text == "Proven optimal"
    assert (summary.moves.number, summary.moving.number, summary.payback) == (4, 280, None)
    assert "No payback is claimed" in summary.warnings[0].text
    assert "pays back" not in summary.recommendation
    priced = Summary(replace(project, goal=replace(project.goal, build_cost=300.0)))
    assert priced.comparison.payback.periods == (280 + 300) / 290
    assert priced.value.change.after == 9 * 60 + 280 + 300
    assert priced.verdict.text == "Proven optimal"


def test_a_pin_with_no_distance_holds_the_baseline_s_position_on_a_new_track(qapp):
    document = Document(shop(rules=(PlacementRule(Rule("fixed", 3)),)))
    layout_commands.keep_layout(document, "Today")
    commands.change_track(document, TrackSettings("row", "free", 50.0))
    result = solve_project(document.project, QUICK)
    assert result.positions[result.order.index(3)] == 40


def test_machines_come_and_go_in_a_layout_with_other_cells_and_sides(qapp):
    document = Document(two_cells())
    floor_commands.change_sides(document, [3])
    cell_commands.move_to_cell(document, [1], "S")
    layout_commands.keep_layout(document, "Variant")
    commands.delete_machines(document, [0])
    commands.duplicate_machines(document, [2])
    listed, variant = document.project.layouts
    cells = [each.configuration.machine_cells for each in (listed, variant)]
    assert cells == [tuple("NSSS"), tuple("SSSS")]
    assert (listed.sides, variant.sides) == ((), ("outside", "outside", "inside", "outside"))


def test_saving_over_a_layout_s_own_track_is_a_loss(qapp):
    document = Document(shop())
    layout_commands.keep_layout(document, "Today")
    layout_commands.change_kind(document, "row")
    project = document.project
    assert not lost_data(project, project, is_edit=False)
    bare = replace(project, layouts=(), baseline=None)
    assert lost_data(project, bare, is_edit=False) == ["the layout Today"]


@pytest.mark.parametrize("seed", range(6))
def test_no_sequence_of_proposals_changes_any_kept_layout(qapp, tmp_path, seed):
    choose = random.Random(seed).choice
    pins = (PlacementRule(Rule("fixed", 1)), PlacementRule(Rule("fixed", 2, value=25.0)))
    document = Document(choose([shop, hall])(rules=pins, settings=Settings(price=1.0)))
    kept = {}

    def keep():
        name = f"Layout {len(kept)}"
        layout_commands.keep_layout(document, name)
        kept[name] = figures(document.project.evaluate())

    edits = [
        keep,
        lambda: layout_commands.change_kind(document, choose(["loop", "two-way", "row"])),
        lambda: commands.change_track(document, choose(PLACEMENT_CHOICES).track(document.project)),
        lambda: document.project.floor_path and floor_commands.reverse_path(document),
        lambda: floor_commands.change_sides(document, [choose(range(4))]),
        lambda: cell_commands.use_cells(document, not document.project.cells),
        lambda: document.project.cells and cell_commands.move_to_cell(document, [3], None),
        lambda: reorder(document, choose([(0, 2, 1, 3), (3, 2, 1, 0)])),
        lambda: layout_commands.restore_layout(document, choose(document.project.layouts)),
    ]
    keep()
    for _ in range(40):
        with suppress(InputError):
            choose(edits)()
        project = document.project
        for each in project.layouts:
            summary = Summary(project.variant(each), project.layout_of(each))
            assert figures(summary.evaluation) == kept[each.name]
            assert figures(summary.comparison.before) == kept["Layout 0"]
        assert Summary(project).recommendation
    write_project(project, tmp_path / "walk.dcflp")
    assert read_project(tmp_path / "walk.dcflp") == project
