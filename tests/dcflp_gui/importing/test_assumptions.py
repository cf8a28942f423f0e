"""A guess is kept in the project until data settles it, and a doubt is the user's to settle."""

import pytest

from dcflp_gui.files.project_file import write_project
from dcflp_gui.importing.loading import read_input
from dcflp_gui.overrides import options_from_keywords

LIST = "Machine,Length\nSaw,2\nMill,1\nOven,4\n"
MOVES = "From,To,Trips\nSaw,Mill,10\nMill,Oven,8\n"
UNCOUNTED = "From,To\nSaw,Mill\nMill,Oven\n" + "Saw,Oven\n" * 8
ROUTES = "Part,Route\nInput shaft,Saw > Mill\nHub,Mill > Oven\n"


@pytest.fixture
def amended(tmp_path):
    """Save a project, and open it with these options. Texts of several lines are files."""

    def amended(project, **options):
        write_project(project, path := tmp_path / "plant.dcflp")
        for name, text in options.items():
            (file := tmp_path / f"{name}.csv").write_text(text)
            options[name] = {"Later": file} if name == "demand" else file
        return read_input(path, options_from_keywords(**options)).project

    return amended


def texts(project):
    return [each.text for each in project.standing_assumptions]


@pytest.mark.parametrize(
    ("flows", "quantities", "words"),
    [
        (ROUTES, None, "each product counts once"),
        (ROUTES, "Part,Qty\nHub,4\n", "make no trips: Input shaft"),
        (ROUTES, "Part,Qty\nHub,4\nInput shaft,\n", "make no trips: Input shaft"),
        (ROUTES, "Part,Qty\nHub,4\nInput shaft,2\nLid,9\n", "no routing are left out: Lid"),
        (ROUTES, "Part,Qty\nHub,4\nInput shaft,2\nHub,9\n", "listed twice"),
        (UNCOUNTED, None, "each move counts as one"),
        (MOVES + "Oven,Saw,\n", None, "count as 0"),
        ("Row Labels,Mill,Oven,(blank)\nMill,,8,4\nSaw,10,,\n", None, "name no machine"),
        ("Part,Op,Machine,Qty\nA,1,Saw,3\nA,2,,3\nA,3,Mill,3\n", None, "with no machine"),
        ("Year,Part,Qty,Route\n2026,A,1,Saw>Mill\n2027,A,,Saw>Mill\n", None, "Demand 2027: "),
    ],
)
def test_a_guess_is_kept_as_a_sentence_for_a_report(read, flows, quantities, words):
    options = {"quantities": quantities} if quantities else {}
    loaded = read(flows, machines=LIST, **options)
    (text,) = texts(loaded.project)
    assert words in text and text[0].isupper() and text.endswith(".")
    assert "--" not in text and ".csv" not in text and len(loaded.warnings) == 1


def test_lengths_that_are_made_up_are_no_metres_until_they_are_given(read, amended):
    project = read(MOVES).project
    assert project.settings.length_unit == "units"
    assert texts(project) == ["No length was given for the machines, so length 1 is assumed."]
    for machines, unit in ((LIST, "m"), (LIST.replace("Length", "Length (ft)"), "ft")):
        given = amended(project, machines=machines)
        assert (given.settings.length_unit, given.assumptions) == (unit, ())


def test_a_new_machine_has_an_assumed_length(read, amended):
    project = amended(read(MOVES, machines=LIST).project, flows=MOVES + "Oven,Press,1\n")
    assert texts(project) == ["No length was given for Press, so length 1 is assumed."]
    assert project.settings.length_unit == "m"


def test_lengths_in_another_unit_are_refused(read, amended):
    project = read(MOVES, machines=LIST).project
    with pytest.raises(ValueError, match="in mm, and the project's in m"):
        amended(project, machines=LIST.replace("Length", "Length (mm)"))


def test_new_flows_settle_what_was_assumed_of_the_old_ones(read, amended):
    project = read(UNCOUNTED).project
    assert len(texts(project)) == 2
    assert texts(amended(project, flows=MOVES)) == texts(project)[:1]


def test_each_demand_keeps_its_own_assumptions(read, amended):
    project = amended(read(UNCOUNTED, machines=LIST).project, demand=MOVES + "Oven,Saw,\n")
    assert [text.partition(":")[0] for text in texts(project)] == ["Demand Base", "Demand Later"]
    assert texts(amended(project, flows=MOVES)) == texts(project)[1:]


@pytest.mark.parametrize("spelling", ["Input shafts", "Inputshaft", "Imput shaft", "Input-Shaft"])
def test_a_product_that_the_quantities_spell_otherwise_is_a_doubt(read, flows_of, advice, spelling):
    files = {"machines": LIST, "quantities": f"Part,Qty\n{spelling},10\nHub,8\n"}
    with pytest.raises(ValueError, match=f"'Input shaft' / '{spelling}'") as refusal:
        read(ROUTES, **files)
    same, different = (read(ROUTES, **files, **dict([each])) for each in advice(refusal.value))
    assert (flows_of(same.project), same.warnings) == (flows_of(read(MOVES).project), ())
    assert flows_of(different.project) == {("Mill", "Oven"): 8}
    assert len(texts(different.project)) == 2


def test_a_product_whose_operations_spell_it_in_two_ways_is_a_doubt(read, flows_of):
    text = "Part,Op,Machine,Qty\nShaft,10,Saw,5\nShafts,20,Mill,5\nShaft,30,Oven,5\n"
    with pytest.raises(ValueError, match="'Shaft' / 'Shafts'"):
        read(text)
    project = read(text, similar_products="same").project
    assert flows_of(project) == {("Saw", "Mill"): 5, ("Mill", "Oven"): 5}


def test_products_that_are_whole_or_only_numbered_alike_are_no_doubt(read):
    pair = "Part,Op,Machine\nArm LH,1,Saw\nArm LH,2,Mill\nArm RH,1,Saw\nArm RH,2,Oven\n"
    assert len(read(pair).project.routings) == 2
    numbered = "Part,Route\nP-100,Saw > Mill\nP-101,Mill > Oven\n"
    assert read(numbered, quantities="Part,Qty\nP-100,3\nP-102,4\n").project.flows.sum() == 3


def test_a_bad_move_cost_is_refused_once_there_is_a_price(tmp_path):
    (flows := tmp_path / "flows.csv").write_text("From,To,Trips\nA,B,1\n")
    (machines := tmp_path / "list.csv").write_text("Machine,Length,Move cost\nA,1,5\nB,1,tbd\n")
    assert "not used" in read_input(flows, options_from_keywords(machines=machines)).warnings[0]
    with pytest.raises(ValueError, match="move cost of B is 'tbd'"):
        read_input(flows, options_from_keywords(machines=machines, price=1))


@pytest.mark.parametrize(
    ("heading", "period"),
    [
        *((each, "year") for each in ("Annual qty", "Qty per year", "Jahresmenge", "Menge p.a.")),
        *((each, "year") for each in ("Qty/yr", "Quantité annuelle", "Demand (pcs/a)")),
        ("MonthlyDemand", "month"),
        ("Stück pro Woche", "week"),
        ("units_per_shift", "shift"),
        *((each, "") for each in ("Qty", "Semi-annual qty", "Order qty", "Demand 2026")),
    ],
)
def test_the_heading_of_the_quantities_gives_the_period(read, heading, period):
    routes = f"Part,{heading},Route\nHub,4,Saw > Mill\n"
    listed = f"Part,{heading}\nHub,4\nInput shaft,2\n"
    for loaded in (read(routes), read(ROUTES, quantities=listed)):
        assert loaded.project.flows.max() == 4
        assert loaded.project.settings.period == period


def test_figures_that_are_added_up_are_no_longer_for_the_period_of_their_heading(read):
    text = "Month,From,To,Trips per month\nJan,Saw,Mill,1\nFeb,Saw,Mill,2\n"
    assert read(text).project.settings.period == "month"
    assert read(text, demands_by="none").project.settings.period == ""


def test_new_flows_give_a_project_its_period_and_never_change_one(read, amended, tmp_path):
    daily, weekly = (MOVES.replace("Trips", f"Trips/{each}") for each in ("day", "week"))
    project = amended(read(MOVES, machines=LIST).project, flows=daily)
    assert project.settings.period == "day"
    write_project(project, path := tmp_path / "daily.dcflp")
    (flows := tmp_path / "weekly.csv").write_text(weekly)
    loaded = read(path, flows=flows)
    assert loaded.project.settings.period == "day"
    assert "per week, and the project's period is “day”" in loaded.warnings[0]
