"""The exported workbook imports as the same plant."""

from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from dcflp_gui.files.examples import EXAMPLES, GEARBOX
from dcflp_gui.files.project_file import read_project
from dcflp_gui.importing.loading import ImportOptions, read_input
from dcflp_gui.project.demands import NamedDemand, trips_of
from dcflp_gui.project.parts import PlacementRule
from dcflp_gui.project.track_change import with_track
from dcflp_gui.project.track_settings import TrackSettings
from solvers import Rule, Shortcut, Station
from solvers.model.track import SIDES


def imported(path, **options):
    return read_input(path, ImportOptions(**options)).project


def assert_same_plant(again, plant):
    for field in ("names", "settings", "goal", "vehicles", "origin", "cells", "baseline"):
        assert getattr(again, field) == getattr(plant, field), field
    assert (again.stated_rules, again.active_rules) == (plant.stated_rules, plant.active_rules)
    assert again.track.track == plant.track.track
    assert np.array_equal(again.lengths, plant.lengths)
    assert again.demands.names == plant.demands.names
    for new, old in zip(again.each_demand, plant.each_demand, strict=True):
        assert new.weight == old.weight
        assert all(map(np.array_equal, new.trips, old.trips))
    for new, old in ((again.layout, plant.layout), (again.baseline_layout, plant.baseline_layout)):
        assert (new is None) == (old is None)
        assert old is None or (new.order, new.sides) == (old.order, old.sides)
        assert old is None or new.positions == pytest.approx(old.positions)
    texts = [[each.text for each in project.standing_assumptions] for project in (again, plant)]
    assert texts[0] == texts[1]


def rearranged(plant):
    """With a current layout and a baseline of their own."""
    first, *others = plant.order
    today = plant.placement.layout([first, *others[1:], others[0]])
    plant = replace(plant, layouts=(plant.named("Since May", today),), baseline="Since May")
    return plant.with_order([first, *others[::-1]])


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda each: each.path.stem)
@pytest.mark.parametrize("change", [lambda plant: plant, rearranged], ids=["as it is", "moved"])
def test_every_example_comes_back(exported, example, change):
    plant = change(read_project(example.path))
    loaded = read_input(exported(plant, ".xlsx"), ImportOptions())
    assert_same_plant(loaded.project, plant)
    assert all("baseline" in warning for warning in loaded.warnings)


@pytest.mark.parametrize("unit", ["ft", "slots", ""])
def test_odd_demands_units_and_rules_come_back(exported, unit):
    plant = read_project(GEARBOX.path)
    names, factors = ("From", "Total", "=1+1", "007", "Idle"), (1, 2, 0.5, 3, 0)
    demands = [
        NamedDemand(name, weight, trips_of(plant.flows.T * factor))
        for weight, (name, factor) in enumerate(zip(names, factors, strict=True))
    ]
    plant = replace(
        plant.with_demands(demands),
        settings=replace(plant.settings, length_unit=unit, flow_unit="pallets"),
        rules=(PlacementRule(Rule("fixed", 2)), PlacementRule(Rule("next", 1, 3), False)),
    )
    assert_same_plant(imported(exported(plant, ".xlsx")), plant)


def test_assumptions_and_the_lack_of_a_baseline_come_back(exported, tmp_path):
    (path := tmp_path / "routes.csv").write_text("Part,Route\nP,A > B > C\n")
    plant = imported(path)
    assert len(plant.assumptions) == 2 and plant.baseline_layout is None
    assert_same_plant(imported(exported(plant, ".xlsx")), plant)


def test_a_workbook_may_be_edited_before_it_comes_back(exported):
    plant = rearranged(
        read_project(next(each.path for each in EXAMPLES if "mix" in each.path.stem))
    )
    book = openpyxl.load_workbook(path := exported(plant, ".xlsx"))
    book["Machines"].append(["Press", 3])
    book["Flows by demand"].append(["Press", plant.names[0], *range(1, len(plant.demands) + 1)])
    book.save(path)
    again = imported(path)
    assert again.order == (*plant.order, len(plant.machines))
    assert again.for_demand(1).flows[-1, 0] == 2
    assert not imported(path, sheet="Flows").demands


@pytest.mark.parametrize(
    "track",
    [
        TrackSettings("row", sides="both"),
        TrackSettings("loop", "free", 60, ((1, 2, "inside"), (57, 58)), sides="both"),
        TrackSettings("loop", "free", 60, sides="one", shortcuts=(Shortcut(5, 40, 7.5),)),
        TrackSettings("loop", "free", 60, sides="both", is_reversed=True),
        TrackSettings(
            "loop",
            "stations",
            60,
            stations=tuple(Station(k // 2 * 9, None, f"S{k}", SIDES[k % 2]) for k in range(12)),
        ),
    ],
    ids=["row", "blocked", "shortcut", "reversed", "stations"],
)
def test_sides_and_shortcuts_come_back(exported, track):
    plant = read_project(GEARBOX.path)
    machines = [replace(each, side=SIDES[k % 3 == 1]) for k, each in enumerate(plant.machines)]
    machines[0] = replace(machines[0], infeed=-1.0)
    plant = with_track(replace(plant, machines=tuple(machines), layouts=(), baseline=None), track)
    if plant.placement.has_both_sides:
        today, new = (
            plant.placement.layout(plant.order, sides=np.arange(9) % step == 1) for step in (4, 2)
        )
        rules = (Rule("side", 1, side="inside"), Rule("fixed", 0, side="outside"))
        plant = replace(plant, layouts=(plant.named("May", today),), baseline="May")
        plant = replace(plant.with_layout(new), rules=tuple(map(PlacementRule, rules)))
    again = imported(exported(plant, ".xlsx"))
    assert_same_plant(again, plant)
    assert again.evaluate().travel == pytest.approx(plant.evaluate().travel)
