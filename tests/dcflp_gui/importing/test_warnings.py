"""What may make a result wrong is a warning or a refusal, and its advice works."""

import pytest

LIST = "Machine,Length\nSaw,2\nMill,3\nOven,4\n"
FIRST = {("Saw", "Mill"): 10, ("Mill", "Oven"): 8}
ONE, OTHER = "Saw,Mill,10\nMill,Oven,8\n", "Saw,Mill,30\nOven,Saw,5\n"
CHART = ",Saw,Mill,Oven\nSaw,0,10,0\nMill,0,0,8\nOven,0,0,0\n"
DISTANCES = ",Saw,Mill,Oven\nSaw,0,3,9\nMill,3,0,6\nOven,9,6,0\n"


def labelled(heading, first, second):
    rows = [
        f"{label},{row}" for label, part in ((first, ONE), (second, OTHER)) for row in part.split()
    ]
    return "\n".join([f"{heading},From,To,Trips", *rows])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        *(
            (labelled(*words), words)
            for words in [
                ("Year", "2026", "2027"),
                ("Period", "1", "2"),
                ("Month", "Jan", "Feb"),
                ("Month", "2026-01", "2026-02"),
                ("Szenario", "Ist", "Plan 2030"),
                ("Variant", "A", "B"),
                ("Case", "Best case", "Worst case"),
                ("Planning year", "2026", "2027"),
                ("Scenario name", "Today", "New line"),
            ]
        ),
        (f"2026\nFrom,To,Trips\n{ONE}\n2027\nFrom,To,Trips\n{OTHER}", ("2026", "2027")),
        (f"Today\nFrom,To,Trips\n{ONE}New line\nFrom,To,Trips\n{OTHER}", ("Today", "New line")),
        (f"From,To,Trips\nVariant A\n{ONE}\nVariant B\n{OTHER}", ("Variant A", "Variant B")),
        (
            f"Plan A\n\nFrom,To,Trips\n{ONE}\n\nPlan B\n\nFrom,To,Trips\n{OTHER}",
            ("Plan A", "Plan B"),
        ),
        (
            f"Before\nFrom,To,Trips\n{ONE}Total,,18\n\nAfter\nFrom,To,Trips\n{OTHER}Total,,35",
            ("Before", "After"),
        ),
        (
            "Year,Part,Qty,Route\n2026,A,10,Saw>Mill\n2026,B,8,Mill>Oven\n2027,A,30,Saw>Mill\n",
            ("Year", "2026", "2027"),
        ),
        (
            "Now\nPart,Qty,Route\nA,10,Saw>Mill\nB,8,Mill>Oven\n\nLater\nPart,Qty,Route\n"
            "A,30,Saw>Mill\n",
            ("Now", "Later"),
        ),
        ("From,To,2026,2027\nSaw,Mill,10,30\nMill,Oven,8,0\n", ("2026", "2027")),
        ("Part,Price,2026,2027,Route\nA,3,10,30,Saw>Mill\nB,4,8,0,Mill>Oven\n", ("2026", "2027")),
    ],
)
def test_periods_and_scenarios_are_demands(read, flows_of, advice, text, words):
    loaded = read(text, machines=LIST)
    assert (loaded.project.demands.names, loaded.warnings) == (list(words[-2:]), ())
    assert flows_of(loaded.project.for_demand(0)) == FIRST
    added = read(text, machines=LIST, **dict(advice(" ".join(loaded.notes), split=True)))
    assert (flows_of(added.project)["Saw", "Mill"], added.warnings) == (40, ())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"From,To,Trips\nShaft\n{ONE}\nHub\n{OTHER}", "Shaft.*Hub.*--demands-by none"),
        (f"Now\n{CHART}\nLater\n{DISTANCES}", "Now.*Later"),
        (f"Now\nFrom,To,Trips\n{ONE}\nLater\nSource,Target,Loads\n{OTHER}", "Now.*Later"),
        (
            "Now,,,,Later\nFrom,To,Trips,,From,To,Trips\nSaw,Mill,10,,Saw,Mill,3\nMill,Oven,8\n",
            "Now.*Later",
        ),
        (f"Costs\n{CHART}", "'Costs'"),
    ],
)
def test_the_first_option_that_a_refusal_advises_works(read, flows_of, advice, text, words):
    with pytest.raises(ValueError, match=words) as refusal:
        read(text)
    assert flows_of(read(text, **dict(advice(refusal.value)[:1])).project) == FIRST


@pytest.mark.parametrize(
    "other",
    [
        "Distance matrix (m)\n" + DISTANCES,
        "Table 2: Distances between the machines, centre to centre\n\n" + DISTANCES,
        "Entfernungen" + DISTANCES,
        "Transport cost per trip\n" + DISTANCES,
        "Travel times [s]\n" + DISTANCES,
        "From-to distances\n" + DISTANCES,
        "Distances\nFrom,To,Value\nSaw,Mill,3\nMill,Oven,6\n",
    ],
)
def test_distances_and_costs_are_not_taken_for_flows(read, flows_of, other):
    with pytest.raises(ValueError, match="holds no flows"):
        read(other)
    assert flows_of(read(f"{other}\n\n{CHART}").project) == FIRST


@pytest.mark.parametrize(
    "text",
    [
        labelled("Forecast", "Low", "High"),
        labelled("When", "Q1", "Q2"),
        labelled("Plan", "Alpha", "Beta").replace("Oven,Saw", "Mill,Oven"),
    ],
)
def test_periods_under_an_unknown_heading_are_asked_about(read, flows_of, advice, text):
    with pytest.raises(ValueError, match="may be periods or scenarios") as refusal:
        read(text)
    split, added = (
        read(text, **dict([each])).project for each in advice(refusal.value, split=True)
    )
    assert (flows_of(split.for_demand(0)), flows_of(added)["Saw", "Mill"]) == (FIRST, 40)


def test_operations_under_two_titles_are_two_demands_and_no_versions(read, flows_of):
    text = (
        "Now\nPart,Op,Machine,Qty\nA,1,Saw,10\nA,2,Mill,10\nB,1,Mill,8\nB,2,Oven,8\n\n"
        "Later\nPart,Op,Machine,Qty\nA,1,Saw,30\nA,2,Mill,30\n"
    )
    project = read(text).project
    assert (project.demands.names, flows_of(project.for_demand(0))) == (["Now", "Later"], FIRST)


def test_a_title_that_may_be_about_costs_is_warned_of(read):
    assert "may hold something else" in read("Flows and costs\n" + CHART).warnings[0]
    assert not read("Cost centre 4711\n" + CHART, machines=LIST).warnings
    assert not read(f"Cost study\nFrom,To,Trips\n{ONE}", machines=LIST).warnings


def test_a_pick_that_fits_nothing_is_refused(read):
    text = labelled("Year", "2026", "2027")
    with pytest.raises(ValueError, match=r"'2028' is picked.*'2026' and '2027'"):
        read(text, pick="Year=2028")
    with pytest.raises(ValueError, match="--pick names 'Month'"):
        read(text, pick="Month=May")


@pytest.mark.parametrize(
    "text",
    [
        "Sum of Trips,To,,,\nFrom,Mill,Oven,(blank),Grand Total\nMill,,8,,8\nSaw,10,,,10\n"
        "(blank),,,,\nGrand Total,10,8,,18\n",
        "Werk;(Alle)\n\nSumme von Fahrten;Spaltenbeschriftungen\n"
        "Zeilenbeschriftungen;Mill;Oven;(Leer);Gesamtergebnis\nMill;;8;;8\nSaw;10;;;10\n(Leer)\n"
        "Gesamtergebnis;10;8;;18\n",
        "Sum - Trips,To,,,\nFrom,Mill,Oven,(empty),Total Result\nMill,,8,,8\nSaw,10,,,10\n"
        "(empty),,,,\nTotal Result,10,8,,18\n",
        "Somme de Flux;Étiquettes de colonnes\n"
        "Étiquettes de lignes;Mill;Oven;(vide);Total général\n"
        "Mill;;8;;8\nSaw;10;;;10\n(vide);;;;\nTotal général;10;8;;18\n",
        "From,Mill,Oven,All\nMill,0,8,8\nSaw,10,0,10\nAll,10,8,18\n",
        "From,To,Sum of Trips\nMill,Oven,8\nMill Total,,8\nSaw,Mill,10\n,Oven,0\nSaw Total,,10\n"
        "(blank),(blank),\n(blank) Total,,\nGrand Total,,18\n",
    ],
)
def test_a_pivot_table_is_read_without_its_blanks_and_totals(read, flows_of, text):
    project = read(text).project
    assert (flows_of(project), len(project.machines)) == (FIRST, 3)


def test_flows_that_a_pivot_table_has_for_no_machine_are_warned_of(read, flows_of):
    loaded = read("Row Labels,Mill,Oven,(blank)\nMill,,8,4\nSaw,10,,\n", machines=LIST)
    assert flows_of(loaded.project) == FIRST
    assert "belong to no machine" in loaded.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        ",Saw,Total,Oven\nSaw,0,10,0\nTotal,0,0,8\nOven,3,0,0\n",
        ",Oven,Saw,Total\nOven,0,3,0\nSaw,0,0,10\nTotal,8,0,0\n",
        ",Oven,Saw,Total\nOven,,3,\nSaw,,,10\nTotal,8,,\n",
        ",Saw,Total,Oven,Sum\nSaw,0,10,0,10\nTotal,0,0,8,8\nOven,3,0,0,3\nSum,3,10,8,21\n",
        "From,To,Trips\nSaw,Total,10\nTotal,Oven,8\nOven,Saw,3\n",
        "From,To,Trips\nSaw,Total,10\nTotal,Oven,8\nOven,Saw,3\nTotal,,21\n",
        "Part,Qty,Route\nA,10,Saw>Total\nB,8,Total>Oven\nC,3,Oven>Saw\nTotal,21,\n",
        "Part,Op,Machine,Qty\nA,1,Saw,10\nA,2,Total,10\nB,1,Total,8\nB,2,Oven,8\nC,1,Oven,3\n"
        "C,2,Saw,3\n",
    ],
)
@pytest.mark.parametrize("options", [{}, {"machines": LIST.replace("Mill", "Total")}])
def test_a_machine_may_be_called_total(read, flows_of, text, options):
    plant = {("Saw", "Total"): 10, ("Total", "Oven"): 8, ("Oven", "Saw"): 3}
    assert flows_of(read(text, **options).project) == plant


@pytest.mark.parametrize(
    "names", [["冲床", "焊接", "包装"], ["仓库", "打磨", "检验"], ["锻造", "电镀", "烘干"]]
)
def test_chinese_is_not_taken_for_korean(read, names):
    text = "From,To,Trips\n{0},{1},3\n{1},{2},4\n".format(*names)
    assert read(text.encode("gbk")).project.names == names


def test_the_rule_fixed_is_read_with_and_without_a_position(read):
    rules = "Rule,Machine,Position\nfixed,Mill,2.5\nFixed,Oven,\n"
    project = read(CHART, machines=LIST, rules=rules).project
    read_rules = [(each.rule.kind, each.rule.machine, each.rule.value) for each in project.rules]
    assert read_rules == [("fixed", 1, 2.5), ("fixed", 2, None)]


@pytest.mark.parametrize("options", [{}, {"machines": "Name\nSaw\nLathe\n"}])
def test_two_letters_that_changed_places_make_no_second_machine(read, options):
    with pytest.raises(ValueError, match="'Lahte' has no column, and 'Lathe' no row"):
        read(",Saw,Lathe\nSaw,0,4\nLahte,2,0\n", **options)
    assert "'Lathe' / 'Lahte'" in read("From,To,Trips\nSaw,Lathe,4\nLahte,Saw,2\n").warnings[0]


def test_a_list_that_is_told_to_be_routings_is_asked_for_its_machines(read):
    text = "Stage,From,To,Trips\nA,Saw,Mill,1\nA,Mill,Saw,8\n0,18,2,3\n4,7,22,1\n4,3,5,6\n"
    with pytest.raises(ValueError, match="product=A,machine=LETTER"):
        read(text, columns="product=A")
