"""The flags of the track. Costs are sums by the definition, and optima come from enumeration."""

import re
from itertools import permutations

import pytest

import dcflp_gui
from dcflp_gui.files.project_file import write_project
from dcflp_gui.resource_files import resource_path

LENGTHS = {"A": 2, "B": 4, "C": 1, "D": 3}
FLOWS = {("A", "C"): 7, ("C", "B"): 5, ("B", "D"): 3, ("D", "C"): 2, ("A", "D"): 1}
STATIONS = {"In": 0, "Two": 3, "Three": 9, "Four": 11, "Out": 17}
KINDS = ["loop", "two-way", "row"]


def cost(kind, length, positions):
    def way(offset):
        ahead = offset % length
        return {"loop": ahead, "two-way": min(ahead, length - ahead), "row": abs(offset)}[kind]

    return sum(flow * way(positions[b] - positions[a]) for (a, b), flow in FLOWS.items())


def positions_of(answer):
    return dict(zip(answer["order"], answer["positions"], strict=True))


@pytest.fixture
def write(tmp_path):
    def write(name, *lines):
        (tmp_path / name).write_text("\n".join(lines), encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def plant(write):
    """The arguments for the plant, whose machine list may get one more column."""

    def plant(heading="Note", *cells):
        moves = write(
            "moves.csv", "From,To,Trips", *(f"{a},{b},{n}" for (a, b), n in FLOWS.items())
        )
        cells = cells or [""] * 4
        rows = [
            f"{name},{n},{cell}" for (name, n), cell in zip(LENGTHS.items(), cells, strict=True)
        ]
        return [moves, "--machines", write("machines.csv", f"Machine,Length,{heading}", *rows)]

    return plant


@pytest.fixture
def docks(write):
    """Only Three takes B."""
    rows = [f"{name},{at},{'' if name == 'Three' else 3}" for name, at in STATIONS.items()]
    table = write("stations.csv", "Station,Position,Max length", *rows)
    return ["--stations", table, "--track-length", 20]


@pytest.mark.parametrize("kind", KINDS)
def test_a_table_of_stations_gives_the_optimum_of_enumeration(dcflp, plant, docks, kind):
    answer = dcflp("solve", *plant(), *docks, "--track-kind", kind, "--json").json
    layouts = [dict(zip("ABCD", at, strict=True)) for at in permutations(STATIONS.values(), 4)]
    best = min(cost(kind, 20, each) for each in layouts if each["B"] == 9)
    assert answer["cost"] == cost(kind, 20, positions_of(answer)) == answer["lower_bound"] == best
    assert (answer["status"], answer["loop_length"]) == ("optimal", 20)
    assert answer["positions"] == sorted(answer["positions"])


@pytest.mark.parametrize(("flags", "step"), [([], 1), (["--track-length", 12], 2)])
def test_even_stations_are_one_apart_or_share_the_length(dcflp, plant, flags, step):
    answer = dcflp(
        "evaluate", *plant(), "--stations", 6, *flags, "--order", "C,-,A,B,-,D", "--json"
    )
    assert positions_of(answer.json) == {"C": 0, "A": 2 * step, "B": 3 * step, "D": 5 * step}
    assert answer.json["cost"] == cost("loop", 6 * step, positions_of(answer.json))


def test_no_machine_stands_on_a_stretch_that_is_blocked_across_zero(dcflp, plant):
    flags = ["--track-length", 20, "--blocked", "18-3", "--blocked", "8-10"]
    ending = dcflp("solve", *plant(), *flags, "--json")
    for name, centre in positions_of(ending.json).items():
        start, end = centre - LENGTHS[name] / 2, centre + LENGTHS[name] / 2
        assert 3 <= start < end <= 8 or 10 <= start < end <= 18
    assert ending.json["cost"] == cost("loop", 20, positions_of(ending.json))
    assert "A stands on the blocked stretch from 18 to 3 m" in ending.err


def test_positions_are_evaluated_in_the_order_given(dcflp, plant):
    flags = ["--track-kind", "two-way", "--track-length", 30, "--order", "D,A,B,C"]
    answer = dcflp("evaluate", *plant(), *flags, "--positions", "28,2,10,20", "--json").json
    assert (answer["order"], answer["positions"]) == (list("DABC"), [28, 2, 10, 20])
    assert answer["cost"] == cost("two-way", 30, positions_of(answer))
    # From A to B ride only the 3 trips from B back to D, which is 12 away that way round.
    assert (answer["loads"][1], answer["peak_load"]) == (3, 11)


@pytest.mark.parametrize(
    ("baseline", "moved"), [("A,-,B,C,D", 0), ("A,C,B,-,D", 1), ("none", None)]
)
def test_moves_count_against_the_baseline(dcflp, plant, docks, baseline, moved):
    flags = ["--baseline", baseline, "--order", "A,-,B,C,D", "--json"]
    assert dcflp("evaluate", *plant(), *docks, *flags).json["moved"] == moved


def test_the_list_s_stations_are_the_baseline_even_if_one_is_too_short(dcflp, plant, docks):
    ending = dcflp("evaluate", *plant("Station", "out", "In", "Two", "Four"), *docks, "--json")
    assert positions_of(ending.json) == {"B": 0, "C": 3, "D": 11, "A": 17}
    assert ending.json["moved"] == 0
    assert "in which B is 1 m too long for station In" in ending.err


def test_the_list_s_positions_count_on_free_track_only(dcflp, plant):
    listed = plant("Position (m)", 5, 12, 1, 18.5)
    free = dcflp("evaluate", *listed, "--track-length", 20, "--json").json
    assert positions_of(free) == {"A": 5, "B": 12, "C": 1, "D": 18.5}
    assert dcflp("evaluate", *listed, "--json").json["positions"] == [0, 3, 5.5, 7.5]


def test_a_position_in_words_is_in_the_way_of_free_track_only(dcflp, plant):
    listed = plant("Position", "Hall 1", "Hall 1", "Hall 2", "Hall 2")
    assert dcflp("evaluate", *listed).status == 0
    assert "the position of A" in dcflp("evaluate", *listed, "--track-length", 20).err


@pytest.mark.parametrize("other", ["Description", "Name", "Machine"])
def test_station_heads_the_name_where_the_flows_use_it(write, plant, other):
    rows = [f"{name},Machine {name},{length}" for name, length in LENGTHS.items()]
    moves = plant()[0]
    with pytest.warns(UserWarning):
        project = dcflp_gui.load(
            moves, machines=write("list.csv", f"Station,{other},Length", *rows)
        )
    assert [(each.name, each.station) for each in project.machines] == [(n, "") for n in "ABCD"]


@pytest.mark.parametrize(
    ("column", "message"),
    [
        (("Station", "In", "Tree", "Two", "Out"), "no such station. The stations are In, Two"),
        (("Station", "In", "Three", "In", "Out"), "A and C share station In"),
    ],
)
def test_a_list_that_no_plant_can_follow_is_refused(dcflp, plant, docks, column, message):
    ending = dcflp("solve", *plant(*column), *docks)
    assert ending.status == 2 and message in ending.err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--track-length", 8.5], "1.5 m too little"),
        (["--stations", 3], "1 too few"),
        (["--stations", 0], "1 to 4,000 stations"),
        (["--stations", "2.5"], "neither a whole number nor a file"),
        (
            ["--track-length", 14, "--blocked", "3-4", "--blocked", "7-8", "--blocked", "11-0"],
            "too",
        ),
        (["--blocked", "1-2"], "--track-length"),
        (["--track-length", 20, "--blocked", "5"], "FROM-TO"),
        (["--track-length", 20, "--track-kind", "row", "--blocked", "18-2"], "backwards"),
        (["--track-kind", "ring"], "the kinds are loop, two-way, row"),
        (["--baseline", "A,-,B,C,D"], "empty station"),
    ],
)
def test_a_track_that_cannot_be_is_bad_input(dcflp, plant, flags, message):
    ending = dcflp("solve", *plant(), *flags)
    assert ending.status == 2 and message in ending.err


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["Station,Position", "a,0", "b,"], "B3): the position is missing"),
        (["Station,Position", "a,0", "b,0"], "row 2 is at 0 too"),
        (["Station,Position", "a,0", "A,1"], "listed twice"),
        (["Station,Position", "a,0", "b,-1"], "the position of station b"),
        (["Station,Position,Max length", "a,0,0"], "the max length of station a"),
        (["Station,Position", "a,0", "b,25"], "station b is at 25, and the loop is 20 long"),
        (["From,To,Trips", "a,b,1"], "not a table of stations"),
    ],
)
def test_a_bad_table_of_stations_names_place_and_cause(dcflp, plant, write, rows, message):
    ending = dcflp("solve", *plant(), "--stations", write("s.csv", *rows), "--track-length", 20)
    assert ending.status == 2 and message in ending.err


def test_stations_on_a_loop_need_its_length_and_on_a_row_do_not(dcflp, plant, docks):
    assert "--track-length" in dcflp("solve", *plant(), *docks[:2]).err
    assert dcflp("solve", *plant(), *docks[:2], "--track-kind", "row").status == 0


def test_a_saved_project_keeps_track_layout_and_proof(dcflp, plant, docks, tmp_path):
    saved = tmp_path / "plant.dcflp"
    solved = dcflp("solve", *plant(), *docks, "--track-kind", "two-way", "-o", saved, "--json").json
    again = dcflp("evaluate", saved, "--json").json
    assert (again["cost"], again["positions"]) == (solved["cost"], solved["positions"])
    assert "Proven optimal" in dcflp("export", saved, "-o", tmp_path / "layout.csv").err


def test_the_table_of_stations_is_not_written_over(dcflp, plant, docks):
    assert "would be lost" in dcflp("export", *plant(), *docks, "-o", docks[1]).err


def test_compare_gives_the_optimum_of_each_kind(dcflp, plant, docks):
    layouts = [dict(zip("ABCD", at, strict=True)) for at in permutations(STATIONS.values(), 4)]
    best = {kind: min(cost(kind, 20, at) for at in layouts if at["B"] == 9) for kind in KINDS}
    answer = dcflp("compare", *plant(), *docks, "--json").json
    assert {track["kind"]: track["cost"] for track in answer["tracks"]} == best


def test_compare_follows_the_peak_and_its_limit_but_not_the_moves(dcflp, plant):
    least = [
        dcflp("solve", *plant(), "--goal=peak", "--track-kind", kind, "--json").json["value"]
        for kind in KINDS
    ]
    ending = dcflp("compare", *plant(), "--goal=peak", "--max-moves=0", "--json")
    assert [track["value"] for track in ending.json["tracks"]] == least
    assert "the least peak load" in ending.err and "do not compare across tracks" in ending.err
    assert "Peak load" in dcflp("compare", *plant(), "--goal=peak").out
    tracks = dcflp("compare", *plant(), "--max-peak", min(least), "--json").json["tracks"]
    assert [track["cost"] is None for track in tracks] == [peak > min(least) for peak in least]
    assert f"can be met is a peak load of {least[0]:g}" in tracks[0]["result"]


def test_symmetric_flows_on_a_one_way_loop_offer_the_other_kinds(dcflp, symmetric_file):
    assert "--track-kind two-way" in dcflp("evaluate", symmetric_file(5)).err
    assert "--variant" not in dcflp("evaluate", symmetric_file(5), "--track-kind", "row").err


def test_machines_that_no_sharing_out_fits_between_blocks_are_bad_input(dcflp, write):
    """Of 4, 4, 3, 3 and 2, no part is 7.5 to 8.5 long with the rest at most 7.5."""
    flows = write("plant.txt", "5", "4 4 3 3 2", *["0 1 0 2 0"] * 5)
    flags = ["--track-kind", "row", "--track-length", 17, "--blocked", "8.5-9.5"]
    ending = dcflp("solve", flows, *flags)
    assert ending.status == 2 and "take only 15 m: 1 m too little" in ending.err


@pytest.mark.parametrize(
    "track", [("--track-kind", "row"), ("--track-length", 50), ("--stations", 12)], ids=str
)
def test_track_options_make_a_proposal_where_the_baseline_is_kept(dcflp, gearbox, track):
    answer = dcflp("evaluate", gearbox, *track, "--json").json
    assert (answer["baseline_cost"], answer["moved"]) == (173606, 9)


def test_track_options_describe_today_s_plant_where_the_baseline_is_as_listed(dcflp, tmp_path):
    project = dcflp_gui.generate("plant", 6)
    write_project(project, tmp_path / "listed.dcflp")
    answer = dcflp("evaluate", tmp_path / "listed.dcflp", "--track-kind", "row", "--json").json
    assert answer["baseline_cost"] == answer["cost"] != project.evaluate().travel
    assert answer["moved"] == 0


def test_another_track_pays_back_only_once_its_cost_is_given(dcflp, gearbox):
    """The best row saves 51,923 m a month at 0.02. The moves cost 26,200, and the track 10,000."""
    arguments = ("solve", gearbox, "--track-kind", "row")
    text = dcflp(*arguments).out
    assert "Pays back" not in text and "No payback is claimed" in text
    assert "34.9 months" in dcflp(*arguments, "--build-cost", 10000).out


@pytest.mark.parametrize("example", ["tool-turret", "two-way-turret"])
def test_a_turret_has_tools_and_slots_in_answers_and_in_the_whole_report(
    dcflp, qapp, tmp_path, monkeypatch, example
):
    for name in ("EXACT_SECONDS", "SMALL_PLANT_SECONDS", "TRADE_OFF_SECONDS"):
        monkeypatch.setattr(f"dcflp_gui.reports.sections.alternatives.{name}", 0.1)
    turret, solved = resource_path("examples", f"{example}.dcflp"), tmp_path / "turret.dcflp"
    report, briefly = tmp_path / "turret.html", ("--time-limit", 0.2)
    endings = [
        dcflp("solve", turret, *briefly, "-o", solved),
        dcflp("trade-off", turret, *briefly),
        dcflp("compare", turret, *briefly),
        dcflp("plan", turret, *briefly, "--price", 1, "--move-cost", 1),
        dcflp("export", solved, "--sections", "all", "-o", report),
    ]
    assert [ending.status for ending in endings] == [0] * 5
    texts = [*(ending.out for ending in endings), report.read_text(encoding="utf-8")]
    assert "Tool" in texts[0]
    assert re.findall(r"(?i).{0,40}(?:machine|station|vehicle).{0,40}", "\n".join(texts)) == []
