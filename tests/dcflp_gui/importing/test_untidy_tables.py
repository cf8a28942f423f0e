"""One plant of three machines, as many different people might have saved it."""

import pytest

PLANT = {("Saw", "Mill"): 1200, ("Saw", "Oven"): 5, ("Mill", "Oven"): 30, ("Oven", "Mill"): 7}
LIST = "Machine,Length\nSaw,2.5\nMill,4\nOven,8\n"
MOVES = "Saw,Mill,1200\nSaw,Oven,5\nMill,Oven,30\nOven,Mill,7\n"
BODY = "Saw,0,1200,5\nMill,0,0,30\nOven,0,7,0\n"
CHART = ",Saw,Mill,Oven\n" + BODY
TURNED = ",Saw,Mill,Oven\nSaw,0,0,0\nMill,1200,0,7\nOven,5,30,0\n"
ROUTES = (
    "P1,2399,2,Saw{0}Mill\nP2,5,,Saw{0}Oven\nP3,70,10,Mill{0}Oven{0}Mill\nP4,23,1,Mill{0}Oven\n"
)

TWINS = {
    "chart, rows in another order": ",Saw,Mill,Oven\nOven,0,7,0\nSaw,0,1200,5\nMill,0,0,30\n",
    "chart, x on the diagonal": "From/To,Saw,Mill,Oven\nSaw,x,1200,5\nMill,–,x,30\nOven,,7,x\n",
    "chart, diagonal in words": ",Saw,Mill,Oven\nSaw,n/a,1200,5\nMill,,n/a,30\nOven,,7,n/a\n",
    "chart, short rows": ",Saw,Mill,Oven\nSaw,,1200,5\nMill,,,30\nOven,,7\n",
    "chart, case and spaces": ",SAW, mill ,Oven\xa0\n" + BODY,
    "chart, titles of the sides": ",,To,,\n,,Saw,Mill,Oven\nFrom,Saw,0,1200,5\n"
    ",Mill,0,0,30\n,Oven,0,7,0\n",
    "chart, To over a From row": "To,Saw,Mill,Oven\nFrom,,,\n" + BODY,
    "chart, turned": "To \\ From" + TURNED,
    "chart, turned pivot table": "Sum of Trips,From,,\nTo" + TURNED,
    "chart, pivot table": "Sum of Trips,Column Labels,,\nRow Labels,Mill,Oven,Grand Total\n"
    "Mill,,30,30\nOven,7,,7\nSaw,1200,5,1205\nGrand Total,1207,35,1242\n",
    "chart, totals of any name": ",Saw,Mill,Oven,Ges.\nSaw,0,1200,5,1205\nMill,0,0,30,30\n"
    "Oven,0,7,0,7\nGes.,0,1207,35,1242\n",
    "chart, totals of no name": ",Saw,Mill,Oven,\nSaw,0,1200,5,1205\nMill,0,0,30,30\n"
    "Oven,0,7,0,7\n,0,1207,35,1242\n",
    "chart, Out and In": ",Saw,Mill,Oven,Out\nSaw,0,1200,5,1205\nMill,0,0,30,30\n"
    "Oven,0,7,0,7\nIn,0,1207,35,\n",
    "chart, totals first": ",Total,Saw,Mill,Oven\nTotal,1242,0,1207,35\nSaw,1205,0,1200,5\n"
    "Mill,30,0,0,30\nOven,7,0,7,0\n",
    "chart, totals past a gap": ",Saw,Mill,Oven,,Sum\nSaw,0,1200,5,,1205\nMill,0,0,30,,30\n"
    "Oven,0,7,0,,7\n\nSum,0,1207,35\n",
    "chart, empty rows": "Plant 2\n\n,Saw,Mill,Oven\n\nSaw,0,1200,5\n\nMill,0,0,30\n\n\n"
    "Oven,0,7,0\n\nHours,8\n",
    "chart, footnotes": CHART + "Counted in May\nDate:,2024\nPrepared by,J. Smith\n",
    "chart, notes column": ",Saw,Mill,Oven,Comment\nSaw,0,1200,5,2 shifts\nMill,0,0,30,\n"
    "Oven,0,7,0,old\n",
    "chart, numbered columns": ",1,2,3\n" + BODY,
    "chart, numbers and names": "No,Name,1,2,3\n1,Saw,0,1200,5\n2,Mill,0,0,30\n3,Oven,0,7,0\n",
    "chart, numbers over names": ",,1,2,3\n,,Saw,Mill,Oven\n1,Saw,0,1200,5\n2,Mill,0,0,30\n"
    "3,Oven,0,7,0\n",
    "chart, short forms across": ",SW,ML,OV\n" + BODY,
    "chart, names across only": "Saw,Mill,Oven\n0,1200,5\n0,0,30\n0,7,0\n",
    "chart, names down only": BODY,
    "chart, names on the right": "Oven,Mill,Saw,From/To\n5,1200,0,Saw\n30,0,0,Mill\n0,7,0,Oven\n",
    "chart, no corner": "Saw,Mill,Oven\n" + BODY,
    "chart, aligned with spaces": "      Saw  Mill  Oven\nSaw     0  1200     5\n"
    "Mill    0     0    30\nOven    0     7     0\n",
    "chart, Markdown": "| | Saw | Mill | Oven |\n|---|--:|--:|--:|\n| Saw | | 1200 | 5 |\n"
    "| Mill | | | 30 |\n| Oven | | 7 | |\n",
    "chart, a year as title": "2024\n" + CHART,
    "chart, distances below": "Trips\n"
    + CHART
    + "\nDistances\n,Saw,Mill,Oven\nSaw,0,3,9\nMill,3,0,6\nOven,9,6,0\n",
    "chart, distances beside": "Flow,Saw,Mill,Oven,,Distance,Saw,Mill,Oven\n"
    "Saw,0,1200,5,,Saw,0,3,9\n"
    "Mill,0,0,30,,Mill,3,0,6\nOven,0,7,0,,Oven,9,6,0\n",
    "chart, spaces in thousands": ";Saw;Mill;Oven\nSaw;;1\u202f200;5\nMill;;;30\nOven;;7;\n",
    "chart, Swiss thousands": ";Saw;Mill;Oven\nSaw;;1'200.00;5\nMill;;;30\nOven;;7;\n",
    "chart, quoted thousands": CHART.replace("1200", '"1,200"'),
    "moves, snake case": "from_machine,to_machine,trips_per_day\n" + MOVES,
    "moves, camel case": "SourceStation,TargetStation,FlowPerWeek\n" + MOVES,
    "moves, German": "Quelle;Senke;Fahrten/Monat\n" + MOVES.replace(",", ";"),
    "moves, French": "Poste de départ;Poste d'arrivée;Nombre de trajets\n"
    + MOVES.replace(",", ";"),
    "moves, reversed columns": "Loads,Destination,Origin\n1200,Mill,Saw\n5,Oven,Saw\n"
    "30,Oven,Mill\n7,Mill,Oven\n",
    "moves, other numbers": "No.,From,To,Distance (m),Weight (kg),Pallets per day,Cost\n"
    "1,Saw,Mill,3,9,1200,1\n"
    "2,Saw,Oven,9,9,5,1\n3,Mill,Oven,6,9,30,1\n4,Oven,Mill,6,9,7,1\n",
    "moves, valid from": "Valid from,Valid to,From,To,Qty\n"
    + "".join(f"May,June,{line}\n" for line in MOVES.split()),
    "moves, load size": "From,To,Quantity,Pcs per pallet\nSaw,Mill,2399,2\nSaw,Oven,5,\n"
    "Mill,Oven,300,10\nOven,Mill,2.1,0.3\n",
    "moves, units row": "From,To,Trips\n,,[1/day]\n" + MOVES,
    "moves, two rows of headings": "From,To,\nMachine,Machine,Trips\n" + MOVES,
    "moves, subtotals": "From,To,Trips\nSaw,Mill,1200\nSaw,Oven,5\nSaw Total,,1205\n"
    "Mill,Oven,30\nOven,Mill,7\nTotal,,1242\n",
    "moves, Italian": "A,Da,Viaggi\nMill,Saw,1200\nOven,Saw,5\nOven,Mill,30\nMill,Oven,7\n",
    "moves, parts an hour": "From,To,Parts/hour\n" + MOVES,
    "moves, under the year": "From,To,2024\n" + MOVES,
    "moves, bare total": "From,To,Trips\n" + MOVES + ",,1242\n",
    "moves, sections": "From,To,Trips\nHall 1\nSaw,Mill,1200\nSaw,Oven,5\n\nHall 2\n"
    "From,To,Trips\nMill,Oven,30\nOven,Mill,7\n",
    "moves, once merged": "From,To,Trips\nSaw,Mill,1200\n,Oven,5\nMill,Oven,30\n,Saw,0\n"
    "Oven,Mill,7\n",
    "moves, another table below": "From,To,Trips\n" + MOVES + "\nShift,Hours\nEarly,8\nLate,7.5\n",
    "moves, export details": "Report:,Moves\nDate:,2024-05-01\nFrom:,May,To:,June\n\n"
    "From,To,Trips\n" + MOVES,
    "moves, spaces": "From To Trips\n" + MOVES.replace(",", " "),
    "moves, declared separator": "sep=;\nFrom;To;Trips\n" + MOVES.replace(",", ";"),
    "moves, empty column": "From,,To,,Trips\n" + MOVES.replace(",", ",,"),
    "routes, arrows": "Item,Annual demand,Units per load,Sequence\n" + ROUTES.format(" → "),
    "routes, dashes": "Part no,Volume,Batch size,Routing\n" + ROUTES.format("-"),
    "routes, semicolons": "Part,Qty,Transfer batch,Route\n" + ROUTES.format("; "),
    "routes, loose headings": "Model,Order qty,Pieces in a box,Machines\n" + ROUTES.format(">"),
    "routes, ordinals": "Part,Qty,Pallet,First op,Second op,Third op\n" + ROUTES.format(","),
    "routes, spaces": "Part,Qty,Lot size,Route\n" + ROUTES.format(" "),
    "routes, German": "Teil;Jahresmenge;Stück/Behälter;Arbeitsfolge\n"
    + ROUTES.replace(",", ";").format(", "),
    "routes, one heading for all steps": "Part,Qty,Load,Route,,\n" + ROUTES.format(","),
    "routes, numbered steps": "Part,Qty,Load size,1,2,3\n" + ROUTES.format(","),
    "routes, numbers under a heading": "Part,Qty,Load size,Operations,,\n,,,1,2,3\n"
    + ROUTES.format(","),
    "routes, one heading merged across the steps": "Part,Qty,Load size,Route,Route,Route\n"
    + ROUTES.format(","),
    "routes, operations and a total": "Part,Qty,Load size,Op10,Op20,Op30\n"
    + ROUTES.format(",")
    + "Total,2497\n",
    "routes, zeros for no step": "Part,Qty,M1,M2,M3\nA,1200,Saw,Mill,0\nB,5,Saw,Oven,0\n"
    "C,7,Mill,Oven,Mill\nD,23,Mill,Oven,0\n",
    "routes, times between": "Part,Qty,Machine 1,Time 1,Machine 2,Time 2\n"
    "A,1200,Saw,1,Mill,2\nB,5,Saw,1,Oven,2\n"
    "C,30,Mill,1,Oven,2\nD,7,Oven,1,Mill,2\n",
    "work plan, shuffled": "Material,Op.,Description,Work ctr,Setup time,Qty\n"
    "A,0100,mill,Mill,5,1200\nB,10,cut,Saw,5,5\n"
    "A,0020,cut,Saw,5,1200\nB,20,heat,Oven,5,5\nC,3,mill,Mill,5,7\nC,1,mill,Mill,5,7\n"
    "C,2,heat,Oven,5,7\nD,1,a,Mill,5,23\nD,2,b,Oven,5,23\n",
    "work plan, first rows only": "Part,Qty,Operation,Machine\nA,1200,Cut,Saw\n,,Face,Mill\n"
    "\nB,5,Cut,Saw\n,,Heat,Oven\n\n"
    "C,30,Face,Mill\n,,Heat,Oven\n\nD,7,Heat,Oven\n,,Face,Mill\n",
    "work plan, a row for the part": "Part,Qty,Step,Machine\nA,1200,,\n,,1,Saw\n,,2,Mill\n"
    "B,5,,\n,,1,Saw\n,,2,Oven\n\n"
    "C,30,,\n,,1,Mill\n,,2,Oven\n\nD,7,,\n,,1,Oven\n,,2,Mill\n",
    "work plan, quantities below": "Part,Seq,Resource\nA,1,Saw\nA,2,Mill\nB,1,Saw\n"
    "B,2,Oven\nC,1,Mill\nC,2,Oven\nD,1,Oven\n"
    "D,2,Mill\n\nPart,Demand,Load size\nD,7,1\nC,60,2\nB,5,1\nA,1200,1\n",
}
NAMELESS = {
    "spaces": "0 1200 5\n0 0 30\n0 7 0\n",
    "title and note": "Flows in May\n\n0,1200,5\n0,0,30\n0,7,0\n\nSource: count\n",
    "blanks": ",1200,5\n,,30\n,7,\n",
    "dashes": "-\t1200\t5\n-\t-\t30\n-\t7\t-\n",
    "decimal commas": "0,0 1200,0 5,0\n0,0 0,0 30,0\n0,0 7,0 0,0\n",
    "totals": "0,1200,5,1205\n0,0,30,30\n0,7,0,7\n0,1207,35,1242\n",
    "numbered": ",1,2,3\n1,0,1200,5\n2,0,0,30\n3,0,7,0\n",
}
LISTS = {
    "no headings": "Saw,2.5\nMill,4\nOven,8\n",
    "unknown headings": "Berendezés;Méret\nSaw;2,5\nMill;4\nOven;8\n",
    "numbers and names": "ID,Description,Width,Length,Cost\n1,Saw,1,2.5,9\n2,Mill,1,4,9\n"
    "3,Oven,1,8,9\n",
    "length first": "Len [m]\tStation\n2.5\tSaw\n4\tMill\n8\tOven\n",
    "units in the cells": "Machine;Size\nSaw;2,5 m\nMill;4 m\nOven;8m\n",
    "total and note": LIST + "Total,14.5\nNote: all lengths in metres\n",
    "sideways": "Hall 2\nMachine;Saw;Mill;Oven;Total\nWidth;1;1;2\nLength (m);2,5;4;8;14,5\n",
    "sideways, with remarks": "Name,Saw,Mill,Oven,Remarks\nLength,2.5,4,8,checked\n",
    "total out of date": LIST + "Total,12\n",
    "two rows of headings": "Machine,Dimensions,\n,Width,Length\nSaw,1,2.5\nMill,1,4\nOven,1,8\n",
    "units row": "Machine,Length\n,m\nSaw,2.5\n\nMill,4\nOven,8\n\nShift,Hours\nEarly,8\n",
    "compound headings": "Maschinenname;Maschinenbreite;Maschinenlänge\nSaw;1;2,5\n"
    "Mill;1;4\nOven;1;8\n",
    "spaces": "Saw 2.5\nMill 4\nOven 8\n",
}
REFUSED = {
    "chart, direction": ("To/From" + CHART, "--columns from=rows"),
    "chart, a row twice": (CHART + "Mill,1,0,0\n", "A5.*'Mill' is listed twice, first in A3"),
    "chart, typo on one side": (CHART.replace(",Oven\n", ",Ovenn\n"), "'Oven' has no column"),
    "chart, a cell too many": (CHART.replace("1200", "1,200"), "E2.*too many cells"),
    "chart, a cell too few": (
        "x Saw Mill Oven\nSaw 0 12 5\nMill 0 30\nOven 0 7 0\n",
        "row 3.*ends too early",
    ),
    "chart, row without name": (CHART.replace("Mill,0", ",0"), "A3.*no name"),
    "chart, not a number": (CHART.replace("30", "NaN"), "D3.*Mill to Oven is 'NaN'"),
    "chart, too large": (CHART.replace("30", "1e999"), "D3.*finite"),
    "chart, two marks": (";A;B;C\nA;;1,5;2.5\nB;;;1,200\nC;;;\n", "two ways.*--decimal"),
    "chart, two of them": (CHART + "\n" + TURNED, "several tables.*--range"),
    "nameless, not square": ("0,1,2,3\n4,0,5,6\n7,8,0,9\n", "3 rows of 4"),
    "nameless, text": ("0 1 2\n4 0 abc\n7 8 0\n", "C2.*'abc'"),
    "moves, split number": ("From,To,Trips\n" + MOVES.replace("1200", "1,200"), "C2.*1,200"),
    "moves, no target": ("From,To,Trips\n" + MOVES + "Saw,,3\n", "B6.*missing"),
    "moves, no source": ("From,To,Trips\n" + MOVES + ",Mill,3\n", "A6.*missing"),
    "moves, text after a gap": ("From,To,Trips\n" + MOVES + "\nSaw,Mill,many\n", "C7.*'many'"),
    "moves, unknown numbers": ("From,To,Early,Late\nA,B,1,2\n", "C .'Early'.*trips=LETTER"),
    "moves, only other numbers": ("From,To,Weight (kg)\nA,B,3\n", "each row is one trip.*skip=C"),
    "moves, open quote": ('From,To,Trips\n"Saw,Mill,1\nMill,Saw,2\n', "row 2.*never closed"),
    "moves, headings only": ("From,To,Trips\n", "no rows"),
    "moves, error as name": ("From,To,Trips\nA,#REF!,1\n", "B2.*#REF!"),
    "routes, load size 0": ("Part,Qty,Load size,Route\nP,5,0,A>B\n", "C2.*load size of P"),
    "routes, no route": ("Part,Qty,Route\nP,5,A>B\nQ,7,\n", "C3.*no route"),
    "work plan, step twice": ("Part,Op,Machine,Qty\nP,10,A,5\nP,10,B,5\n", "B3.*operation 10"),
    "work plan, two quantities": (
        "Part,Op,Machine,Qty\nP,10,A,5\nP,20,B,6\n",
        "D3.*6 in D3, but 5",
    ),
    "prose": ("Dear all,\nplease find the flows attached.\n", "--table-kind"),
    "web page": ("<html><table></table></html>", "HTML"),
}


@pytest.mark.parametrize("case", TWINS)
def test_untidy_flows_give_the_clean_plant(read, flows_of, case):
    assert flows_of(read(TWINS[case], machines=LIST).project) == PLANT
    alone = read(TWINS[case]).project
    assert flows_of(alone) == PLANT
    assert len(alone.machines) == 3


@pytest.mark.parametrize("case", NAMELESS)
def test_a_chart_without_names_follows_the_machine_list(read, flows_of, case):
    assert flows_of(read(NAMELESS[case], machines=LIST).project) == PLANT


@pytest.mark.parametrize("case", LISTS)
def test_untidy_machine_lists_give_the_clean_lengths(read, case):
    project = read(CHART, machines=LISTS[case]).project
    assert project.names == ["Saw", "Mill", "Oven"]
    assert project.lengths.tolist() == [2.5, 4, 8]


@pytest.mark.parametrize("case", REFUSED)
def test_faults_and_ambiguities_are_refused_with_place_and_cause(read, case):
    text, message = REFUSED[case]
    with pytest.raises(ValueError, match=f"flows.csv.*{message}"):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LIST.replace("2.5", "2,5"), "B2.*2,5"),
        (LIST.replace("Mill,4", "Mill,"), "B3.*length of Mill is missing"),
        (LIST.replace("2.5", "2500 mm").replace("4", "4 m"), "B3.*one unit"),
        ("Machine,Width\nSaw,1\nMill,1\nOven,1\n", "--columns length="),
        (CHART, "no list of machines"),
    ],
)
def test_faulty_machine_lists_are_refused(read, text, message):
    with pytest.raises(ValueError, match=f"machines.csv.*{message}"):
        read(CHART, machines=text)


@pytest.mark.parametrize(
    "text",
    [
        "Machine,Length,Saw,Mill,Oven\nSaw,2.5,0,1200,5\nMill,4,0,0,30\nOven,8,0,7,0\n",
        CHART + "Length,2.5,4,8\n",
        LIST + "\n" + CHART,
        CHART + "\n" + LIST,
        "From,To,Trips,,Machine,Length\nSaw,Mill,1200,,Saw,2.5\nSaw,Oven,5,,Mill,4\n"
        "Mill,Oven,30,,Oven,8\nOven,Mill,7\n",
    ],
)
def test_lengths_are_found_beside_the_flows(read, flows_of, text):
    project = read(text).project
    assert flows_of(project) == PLANT
    assert project.lengths.tolist() == [2.5, 4, 8]


def test_an_empty_last_row_and_first_column_belong_to_a_nameless_chart(read, flows_of):
    assert flows_of(read(",4,5\n,,6\n,,\n").project) == {
        ("1", "2"): 4,
        ("1", "3"): 5,
        ("2", "3"): 6,
    }


@pytest.mark.parametrize(("first", "last"), [("Source", "Sink"), ("Line 1", "Cut to length")])
def test_a_machine_on_one_side_of_a_chart_may_sound_like_a_heading(read, flows_of, first, last):
    project = read(f",Saw,Mill,{last}\n{first},4,,\nSaw,,4,\nMill,,,4\n").project
    assert flows_of(project) == {(first, "Saw"): 4, ("Saw", "Mill"): 4, ("Mill", last): 4}


def test_the_machine_list_says_where_names_with_dashes_end(read, flows_of):
    project = read(
        "Part,Qty,Route\nP,3,CNC-1-CNC-2-Saw\n", machines="Name\nCNC-1\nCNC-2\nSaw\n"
    ).project
    assert flows_of(project) == {("CNC-1", "CNC-2"): 3, ("CNC-2", "Saw"): 3}


@pytest.mark.parametrize("lengths", ["2.5\n4\n", "Length\n2.5\n4\n"])
def test_a_column_of_numbers_gives_the_lengths_of_a_nameless_chart(read, lengths):
    assert read("0,1\n2,0\n", machines=lengths).project.lengths.tolist() == [2.5, 4]


def test_codes_with_dashes_stay_whole_between_spaces(read, flows_of):
    project = read("Part,Quantity,Route\nP,3,M-1 M-2 CNC-3\nQ,4,M-2 M-1\n").project
    assert flows_of(project) == {("M-1", "M-2"): 3, ("M-2", "CNC-3"): 3, ("M-2", "M-1"): 4}


def test_a_route_split_at_a_sign_that_names_may_hold_is_pointed_out(read):
    text = "Part,Quantity,Route\nP,3,Saw-Heat-treat\n"
    assert any("split at each '-'" in notice for notice in read(text).notices)
    assert not any("at each" in notice for notice in read(text.replace("w-", "w>")).notices)


@pytest.mark.parametrize(
    ("listed", "message"),
    [
        ("Name,Saw,Mill,Oven\nLength,2,0,8\n", "C2.*length of Mill"),
        ("Name,Saw,Mill,saw\nLength,2,4,8\n", "D1.*twice"),
    ],
)
def test_a_fault_in_a_sideways_list_is_named_by_its_cell(read, listed, message):
    with pytest.raises(ValueError, match=message):
        read(CHART, machines=listed)


def test_the_longest_machine_may_be_called_sum(read):
    listed = "Machine,Length\nSum,4\nSaw,3\nMill,3\nOven,3\n"
    project = read("From,To,Trips\nSaw,Sum,2\nSum,Mill,5\n", machines=listed).project
    assert project.names == ["Sum", "Saw", "Mill", "Oven"]
    assert (project.flows[1, 0], project.flows[0, 2]) == (2, 5)


@pytest.mark.parametrize("headings", ["", "Honnét,Merre,Darab\n", "A,B,C\n", "Hall 2\n\n"])
def test_a_list_without_known_headings_is_asked_about(read, flows_of, headings):
    with pytest.raises(ValueError, match=r"The columns are A .*, B .* and C .*--columns"):
        read(headings + MOVES)
    for options in ({"columns": "from=A,to=B,trips=C"}, {"table_kind": "moves"}):
        assert flows_of(read(headings + MOVES, **options).project) == PLANT


def test_a_first_move_is_not_taken_for_headings(read):
    assert read("Source,Sink,5\nSink,Saw,2\n", table_kind="moves").project.flows.sum() == 7
    assert read("Saw,Mill\nMill,Oven\n", columns="from=A,to=B").project.flows.sum() == 2


def test_a_range_is_read_to_its_last_row(read):
    text = "From,To,Trips\n" + MOVES + "\nShift,Hours\nEarly,8\n"
    assert read(text).project.names == ["Saw", "Mill", "Oven"]
    assert "Early" in read(text, range="A1:C8").project.names


@pytest.mark.parametrize(
    ("text", "listed", "message"),
    [
        ("From,To,Trips\nHall,Hall,3\n", None, "the only machine is 'Hall'"),
        (
            "Part,Site,Location\nA,1,North\nB,1,South\nB,1,South\n",
            None,
            "'Location'.*more than one",
        ),
        ("From,To,Trips\n2.5,9.5,1\n9.5,14.25,3\n", None, "look like figures"),
        ("Part,Machine,Op\nA,1,Saw\nA,2,Mill\nA,3,Oven\n", LIST, "numbered 1 to 3"),
        ("Part,Route,Lots\nA,Saw>Mill,4\n", None, "holds the quantity.*skip=C"),
    ],
)
def test_a_reading_that_gives_no_likely_plant_is_asked_about(read, text, listed, message):
    with pytest.raises(ValueError, match=message):
        read(text, **({"machines": listed} if listed else {}))


def test_x_and_y_may_be_negative_and_come_in_pairs(read):
    listed = "Machine,Length,X [mm],Y [mm]\nSaw,2,-1500,0\nMill,3,20.5,-7\nOven,4,,\n"
    machines = read(CHART, machines=listed).project.machines
    assert [(each.x, each.y) for each in machines] == [(-1500, 0), (20.5, -7), (None, None)]
    with pytest.raises(ValueError, match=r"D3.*Mill has only one of X and Y"):
        read(CHART, machines=listed.replace("-7", ""))


def test_a_column_of_move_costs_can_be_named(read):
    listed = "Machine,Length,Rigging\nSaw,2,400\nMill,3,0\nOven,4,9\n"
    assert read(CHART, machines=listed, columns="move_cost=C").project.machines[0].move_cost == 400


def test_flows_may_use_the_codes_of_the_machine_list(read):
    machines = "Name,Code,Length\nSaw,M1,2\nMill,M2,3\n"
    assert read("From,To,Trips\nM2,M1,4\n", machines=machines).project.names == ["M1", "M2"]


def test_the_machine_list_can_settle_the_decimal_mark(read):
    loaded = read("Von;Nach;Fahrten\nA;B;1.200\n", machines="Name;Länge\nA;2,5\nB;3\n")
    assert loaded.project.flows[0, 1] == 1200
    assert any("'1.200' is read as 1200, because '2,5'" in notice for notice in loaded.notices)


@pytest.mark.parametrize(("decimal", "value"), [("point", 1200), ("comma", 1.2)])
def test_the_option_settles_the_decimal_mark(read, decimal, value):
    assert read("From\tTo\tTrips\nA\tB\t1,200\n", decimal=decimal).project.flows[0, 1] == value


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("To/From" + TURNED, {"columns": "from=columns"}),
        (TURNED + "\n" + CHART, {"range": "A6:D9"}),
        ("From,To,Early,Late\n" + MOVES.replace("\n", ",1\n"), {"columns": "trips=Early"}),
        (
            "x,y,z\nMill,Saw,1200\nOven,Saw,5\nOven,Mill,30\nMill,Oven,7\n",
            {"columns": "from=B,to=A,trips=C"},
        ),
        (
            "k,l,m,n,o,p\n" + ROUTES.format(","),
            {"columns": "product=A,quantity=B,load-size=C,step=D:F"},
        ),
        ("1 2 1200\n1 3 5\n2 3 30\n3 2 7\n", {"table_kind": "moves"}),
    ],
)
def test_options_correct_what_is_recognised(read, flows_of, text, options):
    assert flows_of(read(text, machines=LIST, **options).project) == PLANT


def test_all_that_is_skipped_is_named(read):
    text = "Hall 2\n\nFrom,To,Trips,Driver\nSaw,Mill,3,Kim\nTotal,,3,\nMill,Oven,4,Kim\n\n"
    text += "Shift,Hours\n"
    said = " ".join(read(text).notices)
    for skipped in ("A1 'Hall 2'", "D ('Driver')", "row 5 ('Total')", "A8 'Shift'", "length 1"):
        assert skipped in said


def test_names_that_look_alike_are_pointed_out(read):
    said = " ".join(read("From,To,Trips\nGrinder,Lathe 1,3\nLathe 2,Grindr,4\n").notices)
    assert "'Grinder' / 'Grindr'" in said
    assert "'Lathe 1' /" not in said


def test_a_formula_guard_is_taken_off_and_another_apostrophe_is_not(read):
    assert read("From,To,Trips\n'=1+1,'t Hek,3\n").project.names == ["=1+1", "'t Hek"]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Säge", "Fräse", "Größe 2"]),
        ("cp1252", ["Recepción", "Almacén", "Baño"]),
        ("cp1252", ["Ébavurage", "Contrôle", "Four à 900 °C"]),
        ("cp1250", ["Piła", "Myjnia części", "Wysyłka"]),
        ("cp1250", ["Příjem", "Bruska", "Pračka"]),
        ("cp1251", ["Пила", "Печь", "Мойка"]),
        ("cp1253", ["Πριόνι", "Τόρνος", "Φούρνος"]),
        ("cp1254", ["Fırın", "Taşlama", "Giriş"]),
        ("cp850", ["Säge", "Fräse", "Härteofen"]),
        ("mac-roman", ["Säge", "Fräse", "Härteofen"]),
        ("cp932", ["旋盤", "フライス盤", "洗浄機"]),
        ("cp949", ["선반", "밀링", "세척기"]),
        ("gbk", ["车床", "铣床", "清洗机"]),
        ("utf-16", ["Säge", "旋盤", "Пила"]),
        ("utf-16-le", ["Säge", "旋盤", "Пила"]),
        ("utf-8-sig", ["Säge", "旋盤", "Пила"]),
    ],
)
@pytest.mark.parametrize("plain_rows", [0, 2000])
def test_names_survive_their_encoding(read, encoding, names, plain_rows):
    rows = "A;B;1\r\n" * plain_rows + "{0};{1};3\r\n{1};{2};4\r\n".format(*names)
    assert read(f"From;To;Trips\r\n{rows}".encode(encoding)).project.names[-3:] == names


def test_a_wrong_encoding_is_refused_with_its_line(read):
    with pytest.raises(ValueError, match=r"line 2.*--encoding"):
        read("From,To\nSäge,Ofen\n".encode("cp1252"), encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "machines"),
    [
        ("Part,Qty,Step 1,Step 2,Step 3\nP,1,A,B,C\n\nQ,2,D,E,\nR,3,F,G,\n", 7),
        ("Product,Quantity,Op,Machine\nP,4,1,A\n\n,,2,B\n,,3,C\n", 3),
        ("From,To,Trips\nA,B,1\n\n101,102,3\n102,103,4\n", 5),
        ("From,To,Trips\nA,B,1\n\nC,D,\nE,F,\nG,H,4\n", 8),
    ],
)
def test_an_empty_row_does_not_end_a_list(read, text, machines):
    assert len(read(text).project.machines) == machines


def test_a_first_row_that_may_be_a_record_is_not_dropped_unsaid(read):
    loaded = read("P1,Saw>Mill\nP2,Wash>Dry\n", columns="product=A,route=B")
    assert any("'P1', is taken for headings" in warning for warning in loaded.warnings)
    loaded = read("Honnét,Merre,Darab\n" + MOVES, table_kind="moves", machines=LIST)
    assert not loaded.warnings, "a word above numbers is a heading"


def test_the_times_under_routings_of_numbered_machines_can_be_left_out(read, flows_of, advice):
    text = "Part,Step 1,Step 2\nA,1,2\nB,2,3\n\nSeconds\nA,45,80\nB,30,16\n"
    with pytest.raises(ValueError, match="another table follows row 3") as refusal:
        read(text)
    project = read(text, **dict(advice(refusal.value)[-1:])).project
    assert flows_of(project) == {("1", "2"): 1, ("2", "3"): 1}
