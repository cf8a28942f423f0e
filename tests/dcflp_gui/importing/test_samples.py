import subprocess
import sys
import warnings

import pytest

import dcflp_gui
from dcflp_gui.files.examples import EXAMPLES, GEARBOX
from dcflp_gui.files.project_file import read_project
from dcflp_gui.overrides import options_from_keywords
from dcflp_gui.project.notices import notices
from solvers import Rule

# Receiving, Saw, Mill, Lathe, Gear hobber, Washer, Shipping, Furnace, Grinder.
OPTIMUM = [0, 1, 3, 2, 4, 7, 8, 5, 6]


@pytest.mark.parametrize(
    ("flows", "machines"),
    [
        ("chart.csv", "machines.csv"),
        ("chart-german.csv", "machines-german.csv"),
        ("workbook.xlsx", None),
        ("chart-bare.txt", "machines.csv"),
        ("moves.csv", "machines.csv"),
        ("routings.csv", "machines.csv"),
        ("routings-one-cell.csv", "machines.csv"),
        ("routings-one-step-a-row.csv", "machines.csv"),
    ],
)
def test_each_good_sample_is_the_gearbox_cell(read, samples, flows, machines):
    project = read(
        samples / flows, **({"machines": samples / machines} if machines else {})
    ).project
    assert project.problem().cost(OPTIMUM) == 152675
    assert (project.flows == read_project(GEARBOX.path).flows).all()


@pytest.mark.parametrize(
    ("flows", "machines", "message"),
    [
        ("bad/chart-negative.csv", "machines.csv", "F4.*from Lathe to Gear hobber.*negative"),
        ("bad/chart-text.csv", "machines.csv", "D3.*from Saw to Lathe is 'about 1200'"),
        ("bad/chart-typo.csv", "machines.csv", "'Grindr' is not in.*mean 'Grinder'"),
        ("bad/chart-ambiguous.tsv", "machines.csv", "'1,200'.*1.2 or 1200.*--decimal"),
        ("chart.csv", "bad/machines-zero-length.csv", "B5.*length of Mill"),
        ("chart.csv", "bad/machines-twice.csv", "'Saw' is listed twice"),
    ],
)
def test_each_bad_sample_is_refused_with_its_cause(read, samples, flows, machines, message):
    with pytest.raises(ValueError, match=message):
        read(samples / flows, machines=samples / machines)


def test_load_takes_the_flags_as_keywords_and_warns_of_notices(samples):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        project = dcflp_gui.load(str(samples / "chart.csv"), clearance=0.5, table_kind="chart")
    assert project.problem().lengths.tolist() == [1.5] * 9
    assert any("length 1" in str(warning.message) for warning in said)


def test_load_does_not_import_qt(samples):
    script = (
        "import sys, dcflp_gui; dcflp_gui.load(sys.argv[1]); assert 'PySide6' not in sys.modules"
    )
    command = [sys.executable, "-c", script, samples / "workbook.xlsx"]
    subprocess.run(command, cwd=samples.parents[1], check=True, capture_output=True)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_each_example_opens_with_nothing_odd_in_it(example):
    project = read_project(example.path)
    assert project.flows.any()
    assert notices(project) == []


def test_rules_are_added_to_a_project(read, samples):
    project = read(GEARBOX.path, rules=samples / "rules.csv").project
    assert project.active_rules == (
        Rule("apart", 5, 6, 9),
        Rule("next", 1, 2),
        Rule("position", 8, value=9),
        Rule("before", 3, 5),
    )


@pytest.mark.parametrize(
    "text",
    [
        "Our rules\n\nWert;Regel;Maschine;Andere\n;Origin; mill;\n\n9,5;APART;Furnace;grinder\n",
        "Type,Machine A,Machine B,Distance (m)\norigin,Mill,-,-\napart,Furnace,Grinder,9.5\n",
        "Rule,Machine 1,Machine 2,Value,Note\norigin,Mill\n# hot\n"
        "apart,Furnace,Grinder,9.5 m,heat\n",
        "origin,Mill\napart,Furnace,Grinder,9.5\n",
    ],
)
def test_an_untidy_rules_table_sets_origin_and_rules(read, text):
    project = read(GEARBOX.path, rules=text).project
    assert project.order == (3, 4, 5, 6, 7, 8, 0, 1, 2)
    assert project.active_rules == (Rule("apart", 5, 6, 9.5),)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("origin,Saw,,", "one origin, and row 2"),
        ("next,Saw,Lath,", "'Lath' is not.*'Lathe'"),
        ("position,Saw,,10", "place 10 is beyond the loop"),
        ("at,Saw,,35.5", "beyond the loop"),
        ("apart,Saw,Mill,", "needs a value"),
        ("\nbefore,Sow,,", "'Sow' is not"),
        ("before,Saw,,", "needs a second machine"),
        ("within,Saw,Mill,far", "'far', which is not a number"),
        ("befor,Saw,Mill,", "is no rule.*'before'"),
        ("next,,,", "needs a machine"),
    ],
)
def test_a_faulty_rule_is_refused_with_row_and_cause(read, row, message):
    number = 3 + row.count("\n")
    with pytest.raises(ValueError, match=f"rules.csv, row {number}.*{message}"):
        read(GEARBOX.path, rules=f"Rule,Machine,Other,Value\norigin,Mill,,\n{row}\n")


TWO_MACHINES = {"content": "From,To,Trips\nA,B,1\n", "machines": "Name,Length\nA,1\nB,2\n"}


@pytest.mark.parametrize(
    "rules",
    [
        "Rule,Machine,Other,Value\nside,A,inside,\nfixed,B,outside,4\n",
        "Rule,Machine,Other,Value,Side\nside,A,,inside,\nfixed,B,,4,outside\n",
        "Regel;Maschine;Seite;Wert\nSeite;A;innen;\nfest;B;außen;4\n",
        "side,A,inside\nfixed,B,outside,4\n",
    ],
)
def test_a_rule_may_name_a_side(read, rules):
    track = options_from_keywords(track_length=10, sides="both").overrides
    project = read(**TWO_MACHINES, rules=rules, overrides=track).project
    assert project.stated_rules == (
        Rule("side", 0, side="inside"),
        Rule("fixed", 1, value=4, side="outside"),
    )


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("side,A,inside", "stays on the outside.*--sides both"),
        ("fixed,A,inside", "stays on the outside.*--sides both"),
        ("side,A,left", "'left' is no side"),
        ("side,A,", "needs a side"),
    ],
)
def test_a_side_that_a_machine_cannot_take_is_refused(read, row, message):
    with pytest.raises(ValueError, match=f"rules.csv, row 2.*{message}"):
        read(**TWO_MACHINES, rules=f"Rule,Machine,Side\n{row}\n")


def test_two_stations_may_face_each_other(read, tmp_path):
    text = "Station,Position,Side\nN,2,inside\nS,2,outside\nE,5,\n"
    (stations := tmp_path / "stations.csv").write_text(text)
    options = options_from_keywords(stations=stations, track_length=8).overrides
    track = read(**TWO_MACHINES, overrides=options).project.track
    assert track.sides == "both"
    assert [(each.name, each.side) for each in track.stations] == [
        *(("S", "outside"), ("N", "inside"), ("E", ""))
    ]
    for fault, message in (("outside", "row 3.*at 2 too"), ("left", "C2.*'left' is no side")):
        stations.write_text(text.replace("inside", fault))
        with pytest.raises(ValueError, match=message):
            read(**TWO_MACHINES, overrides=options)
