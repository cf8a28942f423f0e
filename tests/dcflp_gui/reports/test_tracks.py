"""Reports and exports on each kind of track."""

import re
from dataclasses import replace

import pytest

import dcflp_gui
from dcflp_gui.files.examples import EXAMPLES
from dcflp_gui.files.project_file import read_project
from dcflp_gui.importing.loading import ImportOptions, read_input
from dcflp_gui.project.track_change import with_baseline_corrected, with_track
from dcflp_gui.project.track_settings import TrackSettings
from dcflp_gui.reports.tables import ReportTable
from solvers import InputError, Station, solve
from solvers.model.track import SIDES
from tests.dcflp_gui.reports.conftest import with_sections, written_section
from tests.dcflp_gui.reports.test_data_exports import cells, highs_optimum

STATIONS = tuple(
    Station(5.5 * number, 8 if number % 2 else None, f"={number}") for number in range(10)
)
TRACKS = {
    "row": TrackSettings("row"),
    "two-way": TrackSettings("two-way"),
    "blocked": TrackSettings("loop", "free", 60, ((58, 1.5), (28, 30))),
    "turret": TrackSettings("two-way", "stations", station_count=12),
    "docks": TrackSettings("loop", "stations", 60, stations=STATIONS),
    "docks in a row": TrackSettings("row", "stations", stations=STATIONS),
}


def text_of(path):
    return " ".join(re.sub("<[^>]*>", " ", path.read_text("utf-8")).split())


@pytest.mark.parametrize("name", TRACKS)
def test_the_workbook_brings_the_track_back(exported, as_is, name):
    project = with_track(as_is, TRACKS[name])
    again = read_input(exported(project, ".xlsx"), ImportOptions())
    assert again.project.track == project.track
    assert again.project.fingerprint == project.fingerprint
    assert not [note for note in again.notes if re.search("not used.*(Track|Stations)", note)]


def test_the_workbook_brings_back_where_the_list_has_the_machines(exported, as_is):
    conveyor = read_project(next(each for each in EXAMPLES if each.name == "conveyor").path)
    machines = [replace(each, position=5.0 + 8 * at) for at, each in enumerate(as_is.machines)]
    free = replace(as_is, machines=tuple(machines), track=TrackSettings("row", "free", 80))
    for project in (conveyor, free):
        again = read_input(exported(project, ".xlsx"), ImportOptions()).project
        assert again.layout_of(again.listed) == project.layout_of(project.listed)


def test_a_row_has_no_stretch_back_to_its_start(exported, as_is):
    project = with_track(as_is, TRACKS["row"])
    _, *rows = cells(exported(project, ".xlsx"), "Loads")
    assert len(rows) == 8
    assert sum(row[-1] for row in rows) == pytest.approx(project.problem().cost(project.order))


def test_the_report_lists_the_side_of_each_station(as_is):
    facing = [Station(8.0 * (at // 2), side=SIDES[at % 2]) for at in range(10)]
    project = with_track(as_is, TrackSettings("loop", "stations", 60, stations=tuple(facing)))
    tables = [block for block in written_section(project, "data") if isinstance(block, ReportTable)]
    stations = next(table for table in tables if table.fields[0].heading == "Station")
    assert [row[-1] for row in stations.rows] == ["outside", "inside"] * 5


def test_the_report_of_a_row_says_nothing_of_going_round(exported, optimized):
    text = text_of(exported(with_sections(with_track(optimized, TRACKS["row"]), "all"), ".html"))
    assert "9 machines on a row of 35 m" in text
    assert re.search("One-way loop 152,675 m [^A-Z]* Proven optimal", text)
    assert not re.findall(r"clockwise|\blaps|origin|forward", text)


def test_before_and_after_are_each_drawn_and_priced_on_their_own_track(qapp, optimized):
    row = with_track(optimized, TRACKS["row"])
    before, after = (panel for block in written_section(row, "layout") for panel in block.panels)
    assert "round the loop" in before.picture.description and "173,606 m" in before.detail
    assert "along the row" in after.picture.description


def test_a_workbook_does_not_put_the_baseline_on_the_proposal_s_track(exported, optimized):
    with pytest.warns(UserWarning) as notices:
        again = dcflp_gui.load(exported(with_track(optimized, TRACKS["row"]), ".xlsx"))
    assert any("stands on another track" in str(each.message) for each in notices)
    assert (again.track.kind, again.named_baseline) == ("row", None)


def test_the_report_names_stations(exported, optimized):
    docks = with_baseline_corrected(with_track(optimized, TRACKS["docks in a row"]))
    text = text_of(exported(with_sections(docks, "places", "data"), ".html"))
    assert "Station before" in text and "Empty stations: =9." in text and "Max length" in text


@pytest.mark.parametrize(
    "track", [TrackSettings("loop", "free", 50), TrackSettings("loop", "stations", 30, (), 12)]
)
def test_the_model_states_free_track_and_even_stations(exported, as_is, track):
    project = with_track(as_is, track)
    assert highs_optimum(exported(project, ".lp")) == pytest.approx(solve(project.problem()).cost)


@pytest.mark.parametrize("name", TRACKS)
def test_the_model_says_what_it_cannot_state(exported, as_is, name, tmp_path):
    with pytest.raises(InputError, match="cannot state"):
        exported(with_track(as_is, TRACKS[name]), ".mps")
    assert not list(tmp_path.iterdir())
