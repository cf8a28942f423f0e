import tracemalloc

import numpy as np
import pytest

from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Changed, Document
from dcflp_gui.project.layouts import NamedLayout
from dcflp_gui.project.parts import Machine, PlacementRule, Routing
from dcflp_gui.project.project import Project
from solvers import InputError, Rule
from tests.edits import reorder


@pytest.fixture
def document(qapp):
    return Document(
        Project(
            machines=tuple(Machine(name, 2.0) for name in "ABCD"),
            direct_flows=np.arange(16.0).reshape(4, 4),
            routings=(Routing("Gear", 10, None, (0, 1, 3)),),
            rules=(PlacementRule(Rule("before", 1, 2)), PlacementRule(Rule("next", 2, 3))),
            order=(0, 3, 1, 2),
            layouts=(NamedLayout("As-is", (0, 1, 2, 3)),),
        )
    )


def test_deleting_takes_flows_and_rules_along_and_one_undo_brings_all_back(document):
    before = document.project
    document.select([1, 3])
    commands.delete_machines(document, [1])
    after = document.project
    assert after.direct_flows.tolist() == [[0, 2, 3], [8, 0, 11], [12, 14, 0]]
    assert after.active_rules == (Rule("next", 1, 2),)
    assert (after.order, after.routings[0].steps) == ((0, 2, 1), (0, 2))
    assert document.selection == (2,)
    document.undo_stack.undo()
    assert document.project == before
    document.undo_stack.redo()
    assert document.project == after


def test_a_new_machine_follows_the_same_neighbour_in_every_layout(document):
    assert commands.add_machine(document, place=2) == 4
    assert document.project.order == (0, 3, 4, 1, 2)
    assert document.project.layouts[0].order == (0, 1, 2, 3, 4)


def test_a_refused_or_empty_command_leaves_no_step(document):
    with pytest.raises(InputError, match="already a machine named"):
        commands.rename_machine(document, 0, " b ")
    with pytest.raises(InputError, match="must not be negative"):
        commands.set_flow(document, 0, 1, -1)
    with pytest.raises(InputError, match="beyond the loop"):
        commands.add_rule(document, Rule("position", 1, value=5))
    reorder(document, (1, 2, 0, 3))
    assert document.undo_stack.count() == 0


def test_a_step_tells_what_it_changed(document, qtbot):
    with qtbot.waitSignal(document.changed) as signal:
        commands.choose_origin(document, 1)
    assert signal.args == [Changed.ORDER]
    assert document.project.order == (1, 2, 0, 3)


def test_a_new_pin_replaces_the_old_one(document):
    commands.add_rule(document, Rule("at", 1, value=2))
    commands.add_rule(document, Rule("at", 1, value=4))
    assert document.project.active_rules[2:] == (Rule("at", 1, value=4),)


def test_the_history_holds_no_copies_of_the_flow_matrix(qapp):
    flows = np.ones((300, 300))
    document = Document(Project(tuple(Machine(str(number)) for number in range(300)), flows))
    tracemalloc.start()
    for step in range(10):
        commands.set_flow(document, 0, 1, step + 2)
        commands.delete_machines(document, [5])
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < 3 * flows.nbytes


def test_a_new_project_is_unmodified_after_recovered_work(document):
    document.open(document.project, saved=False)
    assert document.is_modified
    document.open(Project())
    assert not document.is_modified


@pytest.mark.parametrize("origin", range(1, 30, 4))
def test_pins_stay_on_their_spots_when_the_origin_changes(qapp, origin):
    lengths = np.random.default_rng(origin).uniform(0.1, 9, 30).tolist()
    machines = tuple(Machine(f"M{index}", length) for index, length in enumerate(lengths))
    document = Document(Project(machines, np.zeros((30, 30))))
    commands.pin_machines(document, [0, 5, 17, 29])
    commands.choose_origin(document, origin)
    assert len(document.project.active_rules) == 4
    assert document.project.broken_rules() == []


def test_a_pin_that_its_machine_has_left_keeps_its_spot_too(document):
    """A, D, B, C stand 2 apart. The spot of C is at 6, which is 4 beyond D."""
    commands.pin_machines(document, [2])
    reorder(document, (0, 3, 2, 1))
    commands.choose_origin(document, 3)
    assert document.project.active_rules[-1] == Rule("fixed", 2, value=4.0)
    commands.pin_machines(document, [2])
    assert document.project.active_rules[2:] == (Rule("fixed", 2, value=2.0),)
