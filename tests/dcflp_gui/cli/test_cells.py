"""--cells, --choose-kinds and split. The plant is small enough to enumerate."""

import numpy as np
import pytest

import dcflp_gui
from solvers import Cell, Problem, Track
from tests.solvers.cells import cell_cases as cases

NAMES = list("ABCDEF")
LENGTHS = [2, 3, 1, 4, 2, 3]
MOVES = [(0, 1, 9), (1, 2, 7), (2, 0, 2), (2, 3, 4), (3, 4, 8), (4, 5, 3), (5, 1, 1), (4, 0, 2)]
MACHINES = "Machine,Length,Cell\nA,2,North\nB,3,North\nC,1,north\nD,4,South\nE,2,South\nF,3,Dock\n"
CELLS = "Cell,Kind,Frontage\nNorth,two-way,5\nSouth,Row,\nDock,,2.5\n"


@pytest.fixture
def plant(tmp_path, monkeypatch):
    """The arguments that name its flows and machines, in the working folder."""
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"{NAMES[source]},{NAMES[target]},{trips}\n" for source, target, trips in MOVES)
    for name, text in (("flows", f"From,To,Trips\n{rows}"), ("list", MACHINES), ("cells", CELLS)):
        (tmp_path / f"{name}.csv").write_text(text)
    return "flows.csv", "--machines", "list.csv"


def by_definition(main):
    flows = np.zeros((6, 6))
    for source, target, trips in MOVES:
        flows[source, target] = trips
    cells = [Cell([0, 1, 2], "two-way", 5), Cell([3, 4], "row"), Cell([5], "loop", 2.5)]
    return Problem(LENGTHS, flows, track=Track(main), cells=cells)


@pytest.mark.parametrize("main", cases.KINDS)
def test_solve_gives_the_optimum_and_each_cell(dcflp, plant, main):
    arguments = (*plant, "--cells", "cells.csv", "--track-kind", main)
    answer, problem = (
        dcflp("solve", *arguments, "--json", "-o", "a.dcflp").json,
        by_definition(main),
    )
    best = min(cases.cost(problem, *layout) for layout in cases.all_layouts(problem))
    assert (answer["cost"], answer["status"]) == (pytest.approx(best), "optimal")
    cells = answer["cells"]
    assert sum(cell["cost"] for cell in cells) + answer["between_cells"] == pytest.approx(best)
    assert all(cell["lower_bound"] == cell["cost"] for cell in cells)
    for key in ("order", "positions"):
        assert answer[key] == [each for cell in cells for each in cell[key]]
    gates = cases.centres([cell["frontage"] for cell in cells])
    assert [cell["position"] for cell in cells] == pytest.approx(gates - gates[0] * (main != "row"))
    assert dcflp("evaluate", "a.dcflp", "--json").json["cells"] == cells


def test_evaluate_agrees_with_a_plain_sum(dcflp, plant):
    answer = dcflp(
        "evaluate", *plant, "--cells", "cells.csv", "--order", "F,C,A,B,E,D", "--json"
    ).json
    layout = (2, 0, 1), [(2, 0, 1), (4, 3), (5,)]
    assert answer["cost"] == cases.cost(by_definition("loop"), *layout)
    assert answer["peak_load"] == cases.peak(by_definition("loop"), *layout)
    assert answer["loop_length"] == 5 + 3 + 2.5


def test_the_column_counts_only_with_the_option(dcflp, plant):
    assert "cells" not in dcflp("evaluate", *plant, "--json").json
    with pytest.warns(UserWarning):
        project = dcflp_gui.load(plant[0], machines=plant[2], cells="row")
    assert [(cell.name, cell.kind, cell.machines) for cell in project.problem().cells] == [
        ("North", "row", (0, 1, 2)),
        ("South", "row", (3, 4)),
        ("Dock", "row", (5,)),
    ]


def test_choosing_kinds_takes_the_cheapest_of_those_shown(dcflp, plant):
    answer = dcflp("solve", *plant, "--cells", "loop", "--choose-kinds", "--json").json
    for cell in answer["cells"]:
        assert cell["cost"] == min(each["cost"] for each in answer["kinds"][cell["name"]].values())
    assert answer["cost"] < dcflp("solve", *plant, "--cells", "loop", "--json").json["cost"]


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("cells", CELLS + "Spare,loop,3\n", "the cell Spare has no machines"),
        ("cells", CELLS.replace("South", "Suoth"), "D is in the cell 'South', which this table"),
        ("cells", CELLS.replace("Row", "star"), "'star' is no kind of track"),
        ("cells", CELLS.replace("2.5", "0"), "the frontage of Dock"),
        ("cells", CELLS + "north,row,1\n", "'north' is listed twice"),
        ("list", MACHINES.replace("E,2,South", "E,2,"), "E is in no cell"),
        ("list", MACHINES.replace("Cell", "Note"), "a column Cell"),
        ("rules", "Rule,Machine,Other\nnext,A,D\n", "different cells"),
    ],
)
def test_bad_cells_are_named(dcflp, plant, tmp_path, file, text, message):
    (tmp_path / f"{file}.csv").write_text(text)
    ending = dcflp(
        "solve", *plant, "--cells", "cells.csv", *["--rules", "rules.csv"] * (file == "rules")
    )
    assert ending.status == 2 and message in ending.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("solve", "--track-length", 50), "no free track"),
        (("solve", "--stations", 8), "no free track, stations"),
        (("solve", "--max-moves", 2), "do not work with cells"),
        (("solve", "--goal", "money", "--price", 1, "--move-cost", 1), "do not work with cells"),
        (("simulate", "--speed", 1, "--period-hours", 8), "this plant has cells"),
        (("export", "-o", "model.lp"), "cannot state a plant of cells"),
    ],
)
def test_what_needs_one_track_refuses_cells(dcflp, plant, arguments, message):
    ending = dcflp(arguments[0], *plant, "--cells", "loop", *arguments[1:])
    assert ending.status == 2 and message in ending.err


def test_split_compares_with_the_baseline_on_its_own_track(dcflp, gearbox):
    """As it is, on one loop, the gearbox plant needs 173,606 m."""
    arguments = "split", gearbox, "--into", 3
    answer, text = dcflp(*arguments, "--json").json, dcflp(*arguments).out
    rise = answer["cost"] / 173606 - 1
    assert (answer["baseline_cost"], answer["moved"]) == (173606, 9)
    assert f"{100 * rise:.1f} % more than “As-is”" in text
    assert "saved" not in text


def test_found_cells_are_a_proposal_and_leave_the_baseline(dcflp, gearbox, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    dcflp("split", gearbox, "--into", 3, "-o", "three.dcflp")
    dcflp("split", "three.dcflp", "--into", 2, "-o", "two.dcflp")
    project = dcflp_gui.load("two.dcflp")
    assert (project.baseline, project.baseline_evaluation.travel) == ("As-is", 173606)
    assert "saved" not in dcflp("evaluate", "three.dcflp").out


def test_split_holds_machines_and_shows_each_number_of_cells(dcflp, plant):
    arguments = (*plant, "--into", 2, "--max-cell-size", 3, "--cells", "row", "--hold", "A,D")
    ending = dcflp("split", *arguments, "--json", "-o", "a.dcflp")
    cells = {cell["name"]: cell for cell in ending.json["cells"]}
    assert "A" in cells["North"]["order"] and "D" in cells["South"]["order"]
    assert [(cell["kind"], len(cell["order"])) for cell in cells.values()] == [("row", 3)] * 2
    assert "heuristic" in ending.err and not ending.json["grouping_is_proven"]
    assert dcflp("solve", "a.dcflp", "--json").json["cost"] == ending.json["cost"]
    counts = dcflp("split", *plant, "--into", 3, "--json").json["by_count"]
    assert [(each["cells"], each["transfers"] > 0) for each in counts] == [
        (1, False),
        (2, True),
        (3, True),
    ]
