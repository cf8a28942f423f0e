import random
from contextlib import suppress
from dataclasses import replace

import pytest

from dcflp_gui.editing import commands, layout_commands
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.flow_sheet import FlowSheet
from dcflp_gui.editing.plant_sheets import MachineSheet, RoutingSheet
from dcflp_gui.files.examples import GEARBOX
from dcflp_gui.files.project_file import read_project, write_project
from dcflp_gui.project.optimization import RunSettings, record_run
from dcflp_gui.project.parts import Settings
from solvers import InputError, Result, Rule, Status, Vehicles
from solvers.model.rules import RULE_KINDS
from tests.edits import reorder

NAMES = ["Saw", "=1+1", "<b>Saw</b>", "A & B", "旋盤", "007", "a > b", ""]
NUMBERS = ["0", "1", "25", "7", "1e-3", "", "-1", "x"]


def possible_edits(document, sheets, chance):
    """Each picks its own arguments, some of which are refused."""
    project = document.project
    size, pick = len(project.machines), chance.choice
    machines, flows, routings = sheets
    edits = [
        lambda: commands.add_machine(document, chance.randint(0, size)),
        lambda: machines.entering(size, 0, [[pick(NAMES), pick(NUMBERS), pick(NAMES)]])(),
        lambda: document.apply(
            "Settings", replace(project, settings=Settings(pick(NAMES), clearance=chance.random()))
        ),
        lambda: document.apply(
            "Vehicles", replace(project, vehicles=pick([None, Vehicles(2, 5, 5, 8, 0.9)]))
        ),
    ]
    if not size:
        return edits
    one, other = chance.randrange(size), chance.randrange(size)
    some = chance.sample(range(size), chance.randint(1, min(size, 3)))
    order = tuple(chance.sample(range(size), size))
    kind = pick([kind for kind in RULE_KINDS if kind != "origin"])
    needs = RULE_KINDS[kind]
    route = [pick(NAMES), pick(NUMBERS), pick(NUMBERS), routings.sequences.write(some)]
    result = Result(order, 1.0, None, 0.5, Status.FEASIBLE, "vns")
    edits += [
        lambda: commands.delete_machines(document, some),
        lambda: commands.duplicate_machines(document, some),
        lambda: commands.rename_machine(document, one, pick(NAMES)),
        lambda: commands.change_length(document, one, chance.uniform(-1, 9)),
        lambda: commands.change_machines(
            document, {one: {"colour": "#123456", "note": "a\nb"}}, "Edit"
        ),
        lambda: reorder(document, order),
        lambda: commands.choose_origin(document, one),
        lambda: commands.set_flow(document, one, other, chance.random()),
        lambda: flows.entering(one, other, [[pick(NUMBERS), pick(NUMBERS)]])(),
        lambda: flows.filling([(range(one, size), range(other + 1))], pick(NUMBERS))(),
        lambda: routings.entering(chance.randint(0, len(project.routings)), 0, [route])(),
        lambda: routings.delete([0]),
        lambda: commands.add_rule(
            document,
            Rule(
                kind,
                one,
                other if needs.other else None,
                chance.randint(1, 9) if needs.value else None,
            ),
        ),
        lambda: layout_commands.keep_layout(document, pick(NAMES)),
        lambda: document.apply("Optimize", record_run(project, result, RunSettings())),
    ]
    if project.rules:
        rule = chance.randrange(len(project.rules))
        edits.append(lambda: commands.switch_rule(document, rule, pick([False, True])))
        edits.append(lambda: commands.delete_rules(document, [rule]))
    if project.layouts:
        layout = chance.randrange(len(project.layouts))
        edits.append(lambda: layout_commands.rename_layout(document, layout, pick(NAMES)))
        edits.append(lambda: layout_commands.choose_baseline(document, layout))
        edits.append(lambda: layout_commands.delete_layout(document, layout))
    return edits


@pytest.mark.parametrize("seed", range(20))
def test_undo_retraces_random_edits_and_a_saved_file_restores_their_end(qapp, tmp_path, seed):
    chance = random.Random(seed)
    document = Document(read_project(GEARBOX.path))
    stack = document.undo_stack
    sheets = [sheet(document) for sheet in (MachineSheet, FlowSheet, RoutingSheet)]
    states = [document.project]
    for _ in range(120):
        if chance.random() < 0.1:
            stack.undo()
        else:
            with suppress(InputError):
                chance.choice(possible_edits(document, sheets, chance))()
        if stack.index() == len(states):
            states.append(document.project)
        del states[stack.index() + 1 :]
        assert document.project == states[-1]
    assert len(states) > 30

    write_project(document.project, tmp_path / "end.dcflp")
    assert read_project(tmp_path / "end.dcflp") == states[-1]
    for state in reversed(states[:-1]):
        stack.undo()
        assert document.project == state
    assert not document.is_modified
    stack.setIndex(len(states) - 1)
    assert document.project == states[-1]
