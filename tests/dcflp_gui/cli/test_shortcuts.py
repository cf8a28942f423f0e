"""Shortcuts from the command line, their suggestion, and the LIF file."""

import json
import os
from dataclasses import replace
from pathlib import Path

import jsonschema
import networkx as nx
import numpy as np
import pytest
from shapely import LineString, Polygon

from dcflp_gui import load, suggest
from dcflp_gui.files.project_file import read_project, write_project
from dcflp_gui.project.floor.changes import with_path_reversed
from dcflp_gui.project.shortcuts import with_shortcut_proposed, with_shortcuts
from dcflp_gui.project.summary import Summary
from dcflp_gui.reports.formats import export
from solvers import InputError, Shortcut
from tests.dcflp_gui.floor_cases import RECTANGLE, STADIUM_LENGTH, column, drawn, hall, plant

SHOP = Path(__file__).parents[3] / "resources" / "examples" / "shop.dcflp"


@pytest.fixture
def files(tmp_path):
    """Ten loads go from A at 5 to B, which stands across the stadium on its second straight."""
    (tmp_path / "moves.csv").write_text("From,To,Trips\nA,B,10\n")
    (tmp_path / "machines.csv").write_text("Machine,Length,Position\nA,2,5\nB,2,72\n")
    return tmp_path / "moves.csv", "--machines", tmp_path / "machines.csv"


def with_line(tmp_path, *points):
    def more(document):
        document.modelspace().add_lwpolyline(points, dxfattribs={"layer": "CROSS"})

    return "--floor", hall(tmp_path / "hall.dxf", more=more), "--shortcut-layer", "cross"


def with_feeds(project, **offsets):
    machines = (
        replace(each, infeed=offsets[each.name][0], outfeed=offsets[each.name][1])
        if each.name in offsets
        else each
        for each in project.machines
    )
    return replace(project, machines=tuple(machines))


def test_a_typed_shortcut_describes_today(dcflp, files):
    answer = dcflp(
        "evaluate", *files, "--track-length", 100, "--shortcut", "20-60:8", "--json"
    ).json
    assert (answer["cost"], answer["baseline_cost"]) == (10 * (15 + 8 + 12),) * 2


@pytest.mark.parametrize("ends", [(0, 10), (0.5, 9.5)], ids=["middle", "edge"])
def test_a_line_of_the_drawing_is_a_shortcut_in_its_own_direction(dcflp, files, tmp_path, ends):
    """It joins the second straight 15 after its start, and saves the rest of both and the bend."""
    line = [(15, y) for y in ends]
    forwards = dcflp("evaluate", *files, *with_line(tmp_path, *line), "--json").json
    assert forwards["cost"] == pytest.approx(10 * (67 - STADIUM_LENGTH / 2 + 10))
    assert (
        dcflp("evaluate", *files, *with_line(tmp_path, *line[::-1]), "--json").json["cost"] == 670
    )


def test_a_shortcut_that_cannot_be_is_refused_with_the_cause(dcflp, files, tmp_path):
    for options, cause in (
        (
            with_line(tmp_path, (15, 0), (15, 7)),
            "misses the track by 2.5 m: it ends at x = 15, y = 7",
        ),
        (("--track-length", 100, "--shortcut", "20-60"), "FROM-TO:LENGTH"),
        (("--track-length", 100, "--shortcut", "20-160:8"), "misses the loop"),
        (("--track-length", 100, "--track-kind", "row", "--shortcut", "20-60:8"), "this is a row"),
        (("--shortcut", "1-3:1"), "needs a loop with a length"),
        (("--shortcut-layer", "CROSS"), "needs a drawing"),
    ):
        ending = dcflp("evaluate", *files, *options)
        assert (ending.status, cause in ending.err) == (2, True), ending.err


def test_a_proposed_shortcut_moves_no_machine_and_needs_its_cost_for_a_payback(tmp_path):
    today = plant(drawn(RECTANGLE), (5, 15, 75))
    today = replace(today, settings=replace(today.settings, price=1.0))
    write_project(with_shortcut_proposed(today, Shortcut(20, 60, 20)), tmp_path / "plant.dcflp")
    project = read_project(tmp_path / "plant.dcflp")
    comparison = Summary(project).comparison
    assert (comparison.before.travel, comparison.moved) == (today.evaluate().travel, 0)
    assert (comparison.loaded.saved, comparison.payback.periods) == (4 * 20, None)
    priced = replace(project, goal=replace(project.goal, build_cost=160.0))
    assert Summary(priced).comparison.payback.periods == 2


def test_no_machine_may_stand_on_a_shortcut():
    project = plant(drawn(RECTANGLE), (5, 15, 75), ("", "inside", ""))
    texts = [
        each.text for each in with_shortcuts(project, [Shortcut(17, 63, 20)]).evaluate().collisions
    ]
    assert texts == ["Mill collides with the shortcut from 17 to 63"]


def test_reversing_the_loop_leaves_feed_points_and_shortcuts_where_they_are():
    project = with_shortcuts(
        with_feeds(plant(drawn(RECTANGLE)), Mill=(-2, 3)), [Shortcut(20, 60, 20)]
    )
    turned = with_path_reversed(project.with_listed_kept())
    before, after = (each.placement.feed_points(each.layout) for each in (project, turned))
    assert after == pytest.approx(100 - before)
    assert turned.track.shortcuts == (Shortcut(40, 80, 20),)
    assert turned.baseline_evaluation.travel == project.evaluate().travel


def test_a_feed_point_outside_its_machine_is_refused():
    with pytest.raises(InputError, match="the outfeed of Mill is 4, which is outside the machine"):
        with_feeds(plant(drawn(RECTANGLE)), Mill=(0, 4))


def test_with_no_floor_the_best_shortcut_joins_the_busiest_pair(dcflp, files):
    best = dcflp("suggest", *files, "--track-length", 100, "--length", 7, "--json").json[
        "shortcuts"
    ][0]
    assert best == {"start": 5, "end": 72, "length": 7, "saving": 600}
    assert "one-way loop with a length" in dcflp("suggest", *files).err


def test_on_a_floor_each_suggestion_is_straight_and_clear_and_saves_what_it_says():
    project = load(SHOP)
    found, path, prints = suggest(project), project.floor_path, project.footprints().corners()
    things = [Polygon([(at.real, at.imag) for at in each]) for each in prints]
    things += [
        LineString([(at.real, at.imag) for at in each.points]) for each in project.floor.obstacles
    ]
    assert [each.saving for each in found] == sorted((each.saving for each in found), reverse=True)
    for shortcut, saving in found:
        ends = path.points(np.array([shortcut.start, shortcut.end]) / path.length)
        aisle = LineString([(at.real, at.imag) for at in ends]).buffer(1.199, cap_style="flat")
        assert shortcut.length == pytest.approx(abs(ends[1] - ends[0]))
        assert not any(map(aisle.intersects, things))
        proposal = with_shortcut_proposed(project, shortcut)
        assert Summary(proposal).comparison.loaded.saved == pytest.approx(saving)
    # The drawing's own cross aisle is one that could have been suggested.
    aisle = [path.locate(complex(150.5, y))[0] * path.length for y in (76, 54)]
    built = with_shortcuts(project, [Shortcut(*aisle, 22)])
    assert found[0].saving >= project.evaluate().travel - built.evaluate().travel > 0


def test_a_wall_leaves_no_room_for_a_shortcut():
    project = plant(drawn(RECTANGLE), (5, 15, 75), obstacles=[column(15 + 10j, 19)])
    best = suggest(project)[0]
    assert (
        best.saving
        < suggest(replace(project, floor=replace(project.floor, obstacles=())))[0].saving
    )


def edge_length(edge, nodes):
    start, end = nodes[edge["startNodeId"]], nodes[edge["endNodeId"]]
    if (curve := edge["vehicleTypeEdgeProperties"][0].get("trajectory")) is None:
        return abs(end - start)
    points = np.array([complex(each["x"], each["y"]) for each in curve["controlPoints"]])
    assert points[[0, -1]] == pytest.approx([start, end])
    along = np.linspace(0, 1, 2000)[:, None]
    parts = np.hstack([(1 - along) ** 2, 2 * along * (1 - along), along**2])
    parts *= [each["weight"] for each in curve["controlPoints"]]
    return np.abs(np.diff(parts @ points / parts.sum(axis=1))).sum()


def lif_travel(document, project):
    [layout] = document["layouts"]
    nodes = {each["nodeId"]: complex(*each["nodePosition"].values()) for each in layout["nodes"]}
    graph = nx.MultiDiGraph()
    for edge in layout["edges"]:
        graph.add_edge(edge["startNodeId"], edge["endNodeId"], weight=edge_length(edge, nodes))
    stops = {each["stationName"]: each["interactionNodeIds"] for each in layout["stations"]}
    apart, names = dict(nx.all_pairs_dijkstra_path_length(graph)), project.names
    rides = [[apart[stops[one][-1]][stops[other][0]] for other in names] for one in names]
    return (project.flows * rides).sum()


def off_floor(project, **track):
    return replace(project, floor=type(project.floor)(), track=replace(project.track, **track))


def in_feet(project):
    return replace(project, settings=replace(project.settings, length_unit="ft"))


LIF_CASES = {
    "floor": lambda fed: with_shortcuts(
        fed, [Shortcut(12, 40, 30), Shortcut(60, 20, 25, (15 + 9j,))]
    ),
    "feet": in_feet,
    "reversed": with_path_reversed,
    "circle": lambda fed: off_floor(fed, shortcuts=(Shortcut(16, 40, 23), Shortcut(45, 2, 30))),
    "racetrack": lambda fed: off_floor(fed, shortcuts=(Shortcut(16, 70, 4), Shortcut(70, 16, 4))),
    "two-way": lambda fed: off_floor(fed, kind="two-way"),
    "row": lambda fed: off_floor(fed, kind="row"),
    "packed": lambda fed: off_floor(fed, placement="packed"),
    "shop": lambda _: with_feeds(load(SHOP), Furnace=(-5.5, 5.5)),
}


@pytest.mark.parametrize("name", LIF_CASES)
def test_the_shortest_ways_in_a_lif_file_give_our_travel(tmp_path, name):
    """`LIF_SCHEMA` may name the JSON schema that VDMA publishes, to check the file against."""
    fed = with_feeds(plant(drawn(RECTANGLE, radius=3), (5, 15, 75)), Mill=(-2, 3), Saw=(2, -1))
    project = LIF_CASES[name](fed)
    export(project, tmp_path / "plant.lif.json")
    document = json.loads((tmp_path / "plant.lif.json").read_bytes())
    metres = 0.3048 if name == "feet" else 1
    assert lif_travel(document, project) == pytest.approx(metres * project.evaluate().travel)
    schema = Path(os.environ.get("LIF_SCHEMA", SHOP.parents[3] / "shared" / "lif" / "LIF.schema"))
    if schema.exists():
        jsonschema.validate(document, json.loads(schema.read_bytes()))


def test_a_lif_file_needs_a_known_unit_and_shortcuts_that_are_long_enough(tmp_path):
    project = plant(drawn(RECTANGLE))
    unknown = replace(project, settings=replace(project.settings, length_unit="paces"))
    for each, cause in (
        (unknown, "'paces'"),
        (with_shortcuts(project, [Shortcut(20, 60, 5)]), "20 m apart"),
    ):
        with pytest.raises(InputError, match=cause):
            export(each, tmp_path / "plant.lif.json")
    assert not list(tmp_path.iterdir())
