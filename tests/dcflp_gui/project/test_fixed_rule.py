from dataclasses import replace

import numpy as np
import pytest

import dcflp_gui
from dcflp_gui.files.project_file import read_project, write_project
from dcflp_gui.project.layouts import NamedLayout
from dcflp_gui.project.parts import PlacementRule
from solvers import METHODS, Problem, Rule, solve


def with_rules(project, *rules):
    return replace(project, rules=tuple(map(PlacementRule, rules)))


@pytest.mark.parametrize("method", [name for name in METHODS if METHODS[name].obeys_rules])
def test_fixed_machines_stay_exactly_where_the_baseline_has_them(method):
    project = with_rules(dcflp_gui.generate("plant", 16), Rule("fixed", 5), Rule("fixed", 11))
    result = solve(project.problem(), method, 0.3 if method == "memetic" else 60)
    before, after = (
        project.with_order(order).layout.positions for order in (project.order, result.order)
    )
    assert result.cost < project.problem().cost(project.order)
    assert np.allclose(before[[5, 11]], after[[5, 11]], rtol=0, atol=1e-9)


def test_a_rule_with_no_position_follows_the_baseline_and_is_saved_so(tmp_path):
    listed = with_rules(dcflp_gui.generate("plant", 6), Rule("fixed", 4))
    chosen = replace(listed, layouts=(NamedLayout("Today", (0, 4, 1, 2, 3, 5)),), baseline="Today")
    assert chosen.active_rules[0].value == (chosen.lengths[0] + chosen.lengths[4]) / 2
    assert chosen.fingerprint != listed.fingerprint
    assert listed.broken_rules() == []
    assert chosen.broken_rules() == [0]
    write_project(chosen, tmp_path / "plant.dcflp")
    assert read_project(tmp_path / "plant.dcflp").rules == chosen.rules


def test_a_rule_with_no_position_needs_a_baseline():
    project = with_rules(dcflp_gui.generate("plant", 6), Rule("fixed", 4))
    with pytest.raises(ValueError, match=f"{project.names[4]} .* no baseline"):
        replace(project, has_machine_list=False, layouts=(), baseline=None).problem()
    with pytest.raises(ValueError, match=r"rules\[0\]: 'fixed' needs a value"):
        Problem(project.lengths, project.flows, [Rule("fixed", 4)])


def test_a_table_of_rules_can_fix_machines(tmp_path):
    table = tmp_path / "rules.csv"
    table.write_text("Rule,Machine,Other,Value\nfixed,Furnace,,\nfixed,Saw,,4.5\n")
    with pytest.warns(UserWarning):
        project = dcflp_gui.load(
            "tests/samples/chart.csv", machines="tests/samples/machines.csv", rules=table
        )
    furnace = project.layout.positions[project.names.index("Furnace")]
    assert [rule.value for rule in project.active_rules] == pytest.approx([furnace, 4.5])
