"""Every source of demands gives the same two, and they survive a project file."""

import json
import warnings
from dataclasses import replace

import numpy as np
import pytest
import xlsxwriter

import dcflp_gui
from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.files.project_file import read_project, write_project
from dcflp_gui.importing.importer import Importer
from dcflp_gui.importing.loading import read_input
from dcflp_gui.importing.merging import Target
from dcflp_gui.overrides import options_from_keywords
from solvers import InputError

EXPECTED = {
    "2026": {("Saw", "Mill"): 10, ("Mill", "Drill"): 4},
    "2027": {("Saw", "Mill"): 3, ("Mill", "Drill"): 20},
}
MOVES = ["From,To,Trips\nSaw,Mill,10\nMill,Drill,4\n", "From,To,Trips\nSaw,Mill,3\nMill,Drill,20\n"]
CHARTS = [
    f",Saw,Mill,Drill\nSaw,0,{one},0\nMill,0,0,{other}\nDrill,0,0,0\n"
    for one, other in ((10, 4), (3, 20))
]
ROUTES = "Product,Route\nShaft,Saw > Mill\nHub,Mill > Drill\n"
AMOUNTS = ["Product,Quantity\nShaft,10\nHub,4\n", "Product,Quantity\nShaft,3\nHub,20\n"]
BY_YEAR = (
    "Year,From,To,Trips\n2026,Saw,Mill,10\n2027,Saw,Mill,3\n2026,Mill,Drill,4\n2027,Mill,Drill,20\n"
)
SOURCES = {
    "column": ("Year", BY_YEAR),
    "years with a decimal": ("Year", BY_YEAR.replace("6,", "6.0,").replace("7,", "7.0,")),
    "grouped column": (
        "Year",
        "Year,From,To,Trips\n2026,Saw,Mill,10\n,Mill,Drill,4\n2027,Saw,Mill,3\n,Mill,Drill,20\n",
    ),
    "routings": (
        "Year",
        "Year,Product,Quantity,Route\n2026,Shaft,10,Saw > Mill\n2026,Hub,4,Mill > Drill\n"
        "2027,Shaft,3,Saw > Mill\n2027,Hub,20,Mill > Drill\n",
    ),
    "operations": (
        "Year",
        "Year,Product,Operation,Machine,Quantity\n"
        + "".join(
            f"{year},{product},10,{one},{amount}\n{year},{product},20,{other},{amount}\n"
            for year, flows in EXPECTED.items()
            for product, ((one, other), amount) in zip(("Shaft", "Hub"), flows.items(), strict=True)
        ),
    ),
    "stacked lists": ("titles", f"2026\n{MOVES[0]}\n2027\n{MOVES[1]}"),
    "stacked charts": ("titles", f"2026\n{CHARTS[0]}\n2027\n{CHARTS[1]}"),
    "quantity columns": (
        "columns",
        "Product,Route,2026,2027\nShaft,Saw > Mill,10,3\nHub,Mill > Drill,4,20\n",
    ),
    "trip columns": ("columns", "From,To,2026,2027\nSaw,Mill,10,3\nMill,Drill,4,20\n"),
    "sheets of moves": ("sheets", {"2026": MOVES[0], "2027": MOVES[1]}),
    "sheets of charts": ("sheets", {"2026": CHARTS[0], "Notes": "By sales", "2027": CHARTS[1]}),
    "sheets of quantities": ("sheets", {"Routes": ROUTES, "2026": AMOUNTS[0], "2027": AMOUNTS[1]}),
    "list of products by year": (
        "Year",
        {
            "Routes": ROUTES,
            "Demand": "Product,Year,Quantity\nShaft,2026,10\nShaft,2027,3\nHub,2026,4\nHub,2027,20",
        },
    ),
    "list of products with columns": (
        "columns",
        {"Routes": ROUTES, "Demand": "Product,2026,2027\nShaft,10,3\nHub,4,20"},
    ),
}


@pytest.fixture
def written(tmp_path):
    def write(content, stem="flows"):
        if isinstance(content, str):
            (path := tmp_path / f"{stem}.csv").write_text(content)
            return path
        with xlsxwriter.Workbook(
            path := tmp_path / f"{stem}.xlsx", {"strings_to_numbers": 1}
        ) as book:
            for name, text in content.items():
                sheet = book.add_worksheet(name)
                for row, line in enumerate(text.splitlines()):
                    sheet.write_row(row, 0, line.split(","))
        return path

    return write


def read(path, **options):
    return read_input(path, options_from_keywords(**options))


def flows_of(project):
    names = project.names
    return {
        name: {(names[i], names[j]): amount for i, j, amount in zip(*demand.trips, strict=True)}
        for name, demand in zip(project.demands.names, project.each_demand, strict=True)
    }


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("is_told", [False, True])
def test_a_file_is_split_into_its_demands(written, source, is_told):
    by, content = SOURCES[source]
    loaded = read(written(content), demands_by=by if is_told else None)
    assert list(flows_of(loaded.project).items()) == list(EXPECTED.items())
    assert "--demands-by" not in " ".join(loaded.warnings)


@pytest.mark.parametrize(
    "content",
    [
        "Scenario,Year,From,To,Trips\nLow,2026,A,B,1\nLow,2027,A,B,2\nHigh,2027,A,B,3\n",
        "Scenario,Year,Part,Qty,Route\nLow,2026,P,1,A>B\nLow,2027,P,2,A>B\nHigh,2027,P,3,A>B\n",
        {
            "Low": "Year,From,To,Trips\n2026,A,B,1\n2027,A,B,2",
            "High": "Year,From,To,Trips\n2027,A,B,3",
        },
        "Low\nYear,From,To,Trips\n2026,A,B,1\n2027,A,B,2\n\nHigh\nYear,From,To,Trips\n2027,A,B,3",
        "Scenario,From,To,2026,2027\nLow,A,B,1,2\nHigh,A,B,0,3\n",
    ],
)
def test_each_year_of_each_scenario_is_a_demand(written, content):
    demands = flows_of(read(written(content)).project)
    trips = {flows["A", "B"]: set(name.split()) for name, flows in demands.items() if flows}
    assert (trips[1], trips[2]) == ({"Low", "2026"}, {"Low", "2027"})
    assert trips.keys() == {1, 2, 3} and "High" in trips[3]


def test_only_the_rows_that_count_make_demands(written):
    content = BY_YEAR + "2028,Saw,Mill,1\nSource: the sales plan,,,\n"
    assert read(written(content)).project.demands.names == ["2026", "2027", "2028"]
    assert flows_of(read(written(content), pick="Year=2026,Year=2027").project) == EXPECTED
    assert not read(written(content), pick="Year=2026").project.demands


@pytest.mark.parametrize(
    "content",
    [
        "Flows 2026\nFrom,To,Trips\nA,B,1\nFrom,To,Trips\nA,B,2\n",
        "Flows\nFrom,To,Trips\nA,B,1\n\nNote: counted by hand\nA,B,2\n",
        "Case ID,Week,Resource,Timestamp,Qty\n7,1,A,2025-01-03 10:00,3\n7,2,B,2025-01-07 10:00,3\n",
    ],
)
def test_pages_notes_and_dates_make_no_demands(written, content):
    project = read(written(content)).project
    assert (len(project.demands), project.flows.sum()) == (0, 3)


def test_too_many_periods_can_be_added_together(written, advice):
    path = written("Week,From,To,Trips\n" + "".join(f"{week},A,B,1\n" for week in range(1, 105)))
    with pytest.raises(InputError, match="104 demands") as refusal:
        read(path)
    assert read(path, **dict(advice(refusal.value, split=True))).project.flows.sum() == 104


def test_of_two_lists_of_quantities_that_name_no_periods_the_user_chooses(written, advice):
    path = written({"Routes": ROUTES, "Sales": AMOUNTS[0], "Orders": AMOUNTS[1]})
    with pytest.raises(InputError, match=r"'Sales'.*'Orders'") as refusal:
        read(path)
    assert read(path, **dict(advice(refusal.value))).project.flows.sum() == 14
    assert len(read(path, **dict(advice(refusal.value, split=True))).project.demands) == 2


@pytest.mark.parametrize(
    "quarter", ["From,To,Trips\nSaw,Mill,2.5\nMill,Drill,1\n", "Part,Qty\nShaft,2.5\nHub,1\n"]
)
@pytest.mark.parametrize("span", ["Q2=0.25", ["q2=1/4"], {"Q2": 0.25}])
def test_a_demand_of_another_size_must_say_what_it_covers(written, quarter, span):
    year, further = written({"Routes": ROUTES, "Demand": AMOUNTS[0]}), {"Q2": written(quarter, "q")}
    with pytest.raises(InputError, match=r"Q2 has 3.5 trips.* 14.*--demand-span Q2=S"):
        read(year, demand=further)
    scaled = flows_of(read(year, demand=further, demand_span=span).project)
    assert scaled["Q2"] == scaled["Base"] == EXPECTED["2026"]
    assert read(year, demand=further, demand_span="Q2=1").project.each_demand[1].total == 3.5
    quarters = flows_of(read(year, demand=further, demand_span="Base=4").project)
    assert quarters["Q2"] == quarters["Base"]


def test_new_quantities_for_a_quarter_leave_the_direct_flows_as_they_are(written, tmp_path):
    plant = read(written({"Routes": ROUTES, "Demand": AMOUNTS[0]})).project
    write_project(replace(plant, direct_flows=np.eye(3, k=-2)), path := tmp_path / "plant.dcflp")
    further = {"Q2": written("Part,Qty\nShaft,2.5\nHub,1\n", "q")}
    demands = flows_of(read(path, demand=further, demand_span="Q2=0.25").project)
    assert demands["Q2"] == demands["Base"] == EXPECTED["2026"] | {("Drill", "Saw"): 1}


def test_a_file_of_quantities_may_add_several_demands(written):
    years = written("Product,2026,2027\nShaft,10,3\nHub,4,20", "years")
    project = read(written({"Routes": ROUTES, "Demand": AMOUNTS[0]}), demand={"X": years}).project
    assert flows_of(project) == {"Base": EXPECTED["2026"], **EXPECTED}


@pytest.mark.parametrize(
    ("first", "second"),
    [(MOVES[0], CHARTS[1]), ({"Routes": ROUTES, "Demand": AMOUNTS[0]}, AMOUNTS[1])],
)
def test_further_files_follow_the_base(written, first, second):
    further = [f"2027={written(second, 'more')}"]
    project = read(written(first), demand=further, weights="3,1").project
    assert flows_of(project) == {"Base": EXPECTED["2026"], "2027": EXPECTED["2027"]}
    assert project.flows[0, 1] == (3 * 10 + 3) / 4


def test_a_machine_that_only_one_demand_visits_is_shared_and_named(written):
    more = written("From,To,Trips\nSaw,Press,5\nPress,Mill,5\n", "more")
    loaded = read(written(MOVES[0]), demand={"Later": more})
    assert loaded.project.names == ["Saw", "Mill", "Drill", "Press"]
    assert any("New in the project" in each and "Press" in each for each in loaded.warnings)
    machines = written("Machine,Length\nSaw,1\nMill,2\nDrill,3\n", "machines")
    with pytest.raises(InputError, match=r"more\.csv.*'Press' is not in the machine list"):
        read(written(MOVES[0]), machines=machines, demand={"Later": more})


def test_a_demand_with_no_flows_is_kept_and_named(written):
    loaded = read(written(BY_YEAR + "2028,Saw,Mill,0\n"), demands_by="year")
    assert flows_of(loaded.project)["2028"] == {}
    assert any("no flows in 2028" in note for note in loaded.notes)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"weights": "1,2,3"}, "has 3, and there are 2 demands: 2026 and 2027"),
        ({"weights": "0,0"}, "all zero"),
        ({"weights": "1,-1"}, "weight of 2027"),
        ({"weights": "1,nan"}, "weight of 2027"),
        ({"weights": "1;2"}, "write it as numbers"),
        ({"demands_by": "Yaer"}, "no column 'Yaer'"),
        ({"demands_by": "sheets"}, "needs several sheets"),
        ({"demand_span": "2028=2"}, "'2028', which is none of the demands: 2026 and 2027"),
        ({"demand_span": "2026=0"}, "--demand-span of 2026"),
        ({"demand_span": "2026=nan"}, "--demand-span of 2026"),
        ({"demand_span": "0.25"}, "NAME=S"),
        ({"demand": "moves.csv"}, "NAME=FILE"),
        ({"demand": "2027=moves.csv"}, "already a demand named 2027"),
    ],
)
def test_options_that_do_not_fit_are_refused(written, options, cause):
    with pytest.raises(InputError, match=cause):
        read(written(BY_YEAR), **{"demands_by": "Year"} | options)


@pytest.mark.parametrize(
    ("count", "size", "cause"), [(101, 2, "limit of 100"), (100, 501, "50,000")]
)
def test_too_many_demands_are_refused(written, count, size, cause):
    rows = [f"Case {each % count},M{each % size},M{(each + 1) % size},1" for each in range(600)]
    with pytest.raises(InputError, match=cause):
        read(written("\n".join(["Scenario,From,To,Trips", *rows])), demands_by="Scenario")


@pytest.mark.parametrize("source", ["column", "routings"])
def test_demands_are_saved_whichever_is_on_screen(written, tmp_path, source):
    with warnings.catch_warnings(action="ignore"):
        project = dcflp_gui.load(written(SOURCES[source][1]), demands_by="Year", weights=[2, 1])
    write_project(project.showing(1), path := tmp_path / "plant.dcflp")
    again = read_project(path)
    assert again == project
    assert again.fingerprint == project.fingerprint == project.showing(1).fingerprint
    assert [each["weight"] for each in json.loads(path.read_text())["demands"]] == [2, 1]


def test_the_same_mean_of_other_demands_has_another_fingerprint(written):
    project = read(written(BY_YEAR), demands_by="Year").project
    assert np.array_equal(project.shown.flows, project.flows)
    assert project.shown.fingerprint != project.fingerprint


@pytest.mark.parametrize("by", ["titles", "columns", "sheets", "To"])
def test_headings_with_no_rows_are_refused_whatever_the_split(written, by):
    with pytest.raises(InputError):
        read(written("From/To,Receiving,Saw,Lathe,Mill,Gear"), demands_by=by)


NAMESAKES = "Machine,Length,Work centre\nSaw,2,\nLathe,3,Lathe\nLathe 2,3,Lathe\n"


def test_a_work_centre_that_is_called_after_a_machine_is_shared_as_in_a_typed_routing(
    read, flows_of
):
    text = "From,To,Trips\nSaw,Lathe,10\nSaw,Lathe 2,1\n"
    project = read(text, machines=NAMESAKES).project
    assert flows_of(project) == {("Saw", "Lathe"): 5, ("Saw", "Lathe 2"): 5 + 1}


def test_new_quantities_leave_such_a_work_centre_shared(read, flows_of, tmp_path):
    project = read("Part,Qty,Route\nHub,10,Saw > Lathe\n", machines=NAMESAKES).project
    (later := tmp_path / "later.csv").write_text("Part,Qty\nHub,12\n")
    importer = Importer(ImportOptions(), Feedback(), {})
    both = importer.read(later, Target(project, as_demand="Later"))
    assert flows_of(both.for_demand(1)) == {("Saw", "Lathe"): 6, ("Saw", "Lathe 2"): 6}
