"""A project remembers its files, and reads their next export in the same way."""

import json
import shutil
from dataclasses import replace

import pytest

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.project_file import read_project, write_project
from dcflp_gui.importing.importer import Importer
from dcflp_gui.importing.loading import ImportOptions, read_input
from dcflp_gui.importing.merging import Target
from dcflp_gui.importing.sources import Pasted
from dcflp_gui.overrides import options_from_keywords

MOVES = "From;To;Trips;Next year\nSaw;Mill;1;1,200\nMill;Oven;1;800\n"
LIST = "Machine,Length,Cell\nSaw,2,A\nMill,3,A\nOven,4,B\n"
ROUTES = "Part,Route\nHub,Saw > Mill\nLid,Mill > Oven\n"


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "plant" / "exports").mkdir(parents=True)
    for name, text in {"moves": MOVES, "list": LIST, "routes": ROUTES}.items():
        (folder / f"{name}.csv").write_text(text)
    return folder


def load(path, **options):
    return read_input(path, options_from_keywords(**options))


def saved(folder, file, **options):
    write_project(load(folder / file, **options).project, path := folder.parent / "plant.dcflp")
    return path


@pytest.fixture
def plant(folder):
    options = {"columns": "trips=D", "decimal": "point", "machines": folder / "list.csv"}
    return saved(folder, "moves.csv", **options)


def test_the_next_export_is_read_in_the_same_way_wherever_the_folder_is(plant, tmp_path, flows_of):
    assert str(tmp_path) not in plant.read_text()
    assert json.loads(plant.read_text())["sources"][0]["file"] == "exports/moves.csv"
    moved = shutil.move(plant.parent, tmp_path / "elsewhere")
    (moved / "exports" / "moves.csv").write_text(MOVES.replace("1,200", "1,500"))
    assert load(moved / plant.name).project.flows[0, 1] == 1200, "nothing is read unasked"
    loaded = load(moved / plant.name, refresh=True)
    assert flows_of(loaded.project) == {("Saw", "Mill"): 1500, ("Mill", "Oven"): 800}
    assert "Saw to Mill from 1,200 to 1,500" in " ".join(loaded.notes)


def test_an_unchanged_export_changes_nothing(plant):
    assert load(plant, refresh=True).project == read_project(plant)


def test_lengths_are_refreshed_and_places_are_kept(plant, folder):
    project = read_project(plant)
    machines = (replace(project.machines[0], cell="B"), *project.machines[1:])
    write_project(replace(project, machines=machines), plant)
    (folder / "list.csv").write_text(LIST.replace("Saw,2", "Saw,9") + "Kiln,5,B\n")
    refreshed = load(plant, refresh=True).project
    assert refreshed.lengths.tolist() == [9, 3, 4, 5]
    assert [machine.cell for machine in refreshed.machines] == ["B", "A", "B", "B"]


def test_an_export_under_another_name_is_remembered_in_its_place(plant, folder):
    (new := folder / "q2.csv").write_text(MOVES.replace("800", "7"))
    project = load(plant, refresh=True, flows=new).project
    assert (project.flows[1, 2], [each.file for each in project.sources]) == (7, [str(new)])


@pytest.mark.parametrize("columns", ["trips=D", "trips=Next year"])
def test_changed_columns_are_asked_about_again(folder, columns):
    plant = saved(folder, "moves.csv", columns=columns, decimal="point")
    (folder / "moves.csv").write_text("From;To;Trips;Distance;Plan\nSaw;Mill;1;30;5\n")
    with pytest.raises(
        ValueError, match=r"New: 'Distance' and 'Plan'. Gone: 'Next year'.*--columns"
    ):
        load(plant, refresh=True)
    assert load(plant, refresh=True, accept_columns=True).project.flows[0, 1] == 1
    write_project(load(plant, refresh=True, columns="trips=E").project, plant)
    assert load(plant, refresh=True).project.flows[0, 1] == 5


def test_rows_that_a_remembered_range_would_lose_are_asked_about(folder):
    plant = saved(folder, "moves.csv", range="A1:C3")
    (folder / "moves.csv").write_text(MOVES + "Oven;Saw;4;4\n")
    with pytest.raises(ValueError, match="rows under the range"):
        load(plant, refresh=True)
    assert load(plant, refresh=True, accept_columns=True).project.flows.sum() == 6


def test_each_demand_keeps_its_file_span_and_weight(folder):
    (year := folder / "year.csv").write_text("Part,Qty\nHub,40\nLid,20\n")
    (quarter := folder / "q2.csv").write_text("Part,Qty\nHub,10\nLid,5\n")
    options = {"demand": {"Q2": quarter}, "demand_span": ["Q2=0.25", "Base=2"], "scale": "Twice=2"}
    plant = saved(folder, "routes.csv", quantities=year, weights="3,2,1", **options)
    year.write_text("Part,Qty\nHub,80\nLid,20\n")
    quarter.write_text("Part,Qty\nHub,11\nLid,5\n")
    demands = load(plant, refresh=True).project.named_demands
    assert [(each.name, each.weight, each.routings[0].quantity) for each in demands] == [
        *(("Base", 3, 40), ("Q2", 2, 44), ("Twice", 1, 40))
    ]


def test_periods_come_and_go_with_the_export(folder):
    (folder / "years.csv").write_text("Year,From,To,Trips\n2026,A,B,1\n2027,A,B,2\n")
    plant = saved(folder, "years.csv", weights="1,5")
    (folder / "years.csv").write_text("Year,From,To,Trips\n2027,A,B,3\n2028,A,B,4\n")
    demands = load(plant, refresh=True).project.named_demands
    assert [(each.name, each.weight) for each in demands] == [("2027", 5), ("2028", 1)]


def test_a_machine_list_that_was_given_later_is_refreshed_too(folder):
    plant = saved(folder, "routes.csv")
    write_project(load(plant, machines=folder / "list.csv").project, plant)
    write_project(load(plant, flows=folder / "moves.csv").project, plant)
    (folder / "list.csv").write_text(LIST.replace("Saw,2", "Saw,9"))
    project = load(plant, refresh=True).project
    assert (project.lengths[0], project.routings, project.assumptions) == (9, (), ())


def test_what_cannot_be_refreshed_says_why(plant, folder, samples):
    with pytest.raises(ValueError, match="does not know of any file"):
        load(samples / "version-2.dcflp", refresh=True)
    with pytest.raises(ValueError, match="this is no project"):
        load(folder / "moves.csv", refresh=True)
    (folder / "moves.csv").unlink()
    with pytest.raises(ValueError, match=r"moves\.csv: there is no such file"):
        load(plant, refresh=True)


def test_machines_stay_where_they_stand_on_the_floor(plant, folder):
    project = read_project(plant)
    machines = tuple(replace(each, x=3.0, y=4.0, rotation=90.0) for each in project.machines)
    write_project(replace(project, machines=machines), plant)
    for options in ({"refresh": True}, {"flows": folder / "moves.csv"}):
        assert load(plant, **options).project.machines == machines


def test_flows_that_no_file_gives_again_are_not_overwritten(plant, folder):
    for origin, target in (
        (Pasted("From,To,Trips\nSaw,Oven,5\n"), Target(read_project(plant), only_flows=True)),
        (folder / "routes.csv", Target(read_project(plant))),
    ):
        project = Importer(ImportOptions(), Feedback(), {}).read(origin, target)
        assert [(each.file, each.demands) for each in project.sources] == [
            (str(folder / "list.csv"), ())
        ]


def test_a_demand_from_elsewhere_is_never_taken_over(folder):
    (folder / "years.csv").write_text("Year,From,To,Trips\n2026,A,B,1\n2027,A,B,2\n")
    plant = saved(folder, "years.csv", scale=["2028=5", "2029=6"])
    (folder / "years.csv").write_text("Year,From,To,Trips\n2028,A,B,3\n2029,A,B,4\n")
    loaded = load(plant, refresh=True)
    assert "2028 comes from elsewhere" in loaded.warnings[0]
    assert loaded.project == read_project(plant)


def test_a_quarter_in_place_of_a_year_is_pointed_out_and_can_be_scaled(folder):
    (year := folder / "year.csv").write_text("Part,Qty\nHub,40\nLid,20\n")
    plant = saved(folder, "routes.csv", quantities=year)
    year.write_text("Part,Qty\nHub,11\nLid,5\n")
    assert "--demand-span Base=S" in load(plant, refresh=True).warnings[0]
    loaded = load(plant, refresh=True, demand_span="Base=0.25")
    assert (loaded.project.flows.sum(), loaded.warnings) == (64, ())
    write_project(loaded.project, plant)
    assert load(plant, refresh=True).project == loaded.project
