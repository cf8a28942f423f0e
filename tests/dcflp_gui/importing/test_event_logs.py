"""Two cases that pass three machines, as MES and process-mining tools log them."""

from datetime import datetime

import pytest

# Neither the rows nor the texts of these times are in the order of time.
EVENTS = [
    ("W2", "Coat", datetime(2025, 4, 1, 9, 5), 7),
    ("W1", "Coat", datetime(2025, 4, 2, 8, 0), 20),
    ("W2", "Punch", datetime(2025, 3, 31, 23, 30), 7),
    ("W1", "Punch", datetime(2025, 3, 28, 13, 15), 20),
    ("W1", "Shear", datetime(2025, 3, 28, 9, 45), 20),
]
ONCE = {("Shear", "Punch"): 1, ("Punch", "Coat"): 2}
WEIGHTED = {("Shear", "Punch"): 20, ("Punch", "Coat"): 27}


def log(headings, row):
    """Case `c`, machine `m`, time `t`, quantity `q`, line `n`, and seconds `s` since 1970."""
    rows = [
        row.format(c=c, m=m, t=t, q=q, n=n, s=int((t - datetime(1970, 1, 1)).total_seconds()))
        for n, (c, m, t, q) in enumerate(EVENTS)
    ]
    return "\n".join([headings, *rows]) + "\n"


@pytest.mark.parametrize(
    ("headings", "row"),
    [
        ("case:concept:name,concept:name,time:timestamp", "{c},{m},{t}+01:00"),
        (
            ",concept:name,org:resource,lifecycle:transition,time:timestamp,case:concept:name",
            "{n},work {n},{m},complete,{t},{c}",
        ),
        (
            "Case ID,Activity,Resource,Start Timestamp,Complete Timestamp,Variant",
            "{c},work {n},{m},{t},{t},Variant 1",
        ),
        ("case_id,activity,timestamp,cost", "{c},{m},{t},{q}"),
        ("CaseID;ActivityName;EventTime", "{c};{m};{t}"),
        ("idcase,activity,resource,startdatetime,enddatetime", "{c},work,{m},{t},{t}"),
        ("_CASE_KEY,ACTIVITY_EN,EVENTTIME,_SORTING", "{c},{m},{t},{n}"),
        ("Lot ID,Equipment ID,Operator,Track In Time,Track Out Time", "{c},{m},U{n},{t},{t}"),
        ("LOT,EQP_ID,TXN_TIME", "{c},{m},{t}"),
        ("Serial Number,Station,Scanned at,Result", "{c},{m},{t},PASS"),
        ("Work order,Part,Work center,Date,Time", "{c},Hub,{m},{t:%d.%m.%Y},{t:%H:%M}"),
        ("Job,Machine,Start,End", "{c},{m},{t},{t}"),
        ("Job,Machine,Finished", "{c},{m},{t}"),
        ("Order,Operation,Machine,Start time", "{c},at {m},{m},{t}"),
        ("Part,Machine,Timestamp", "{c},{m},{t}"),
        ("Pallet ID,Location,Time", "{c},{m},{t}"),
        ("Container ID,Resource,TxnDate", "{c},{m},{t}"),
        ("Tag,Station,Read time", "{c},{m},{t}"),
        ("Auftrag;Arbeitsplatz;Rückmeldedatum;Uhrzeit", "{c};{m};{t:%d.%m.%Y};{t:%H:%M:%S}"),
        ("Auftragsnr.;Maschine;Datum;Uhrzeit", "{c};{m};{t:%d.%m.%y};{t:%H:%M}"),
        ("Prod Order,M/C,Clock In", "{c},{m},{t}"),
        ("AUFNR;ARBPL;ISDD;ISDZ", "{c};{m};{t:%Y%m%d};{t:%H%M%S}"),
        ("Ordre de fabrication;Poste;Date de début", "{c};{m};{t:%d/%m/%Y %Hh%M}"),
        ("工单号,设备名称,开始时间", "{c},{m},{t:%Y年%m月%d日 %H:%M}"),
        ("case,activity,timestamp", "{c},{m},{s}"),
        ("case,activity,timestamp", "{c},{m},{s}000"),
    ],
    ids=lambda text: text[:40],
)
def test_the_events_of_a_case_are_put_in_time_order(read, flows_of, headings, row):
    loaded = read(log(headings, row))
    assert flows_of(loaded.project) == ONCE
    assert len(loaded.warnings) == 1, "only that of the lengths"


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%dT%H:%M:%S.000Z",
        "%Y/%m/%d %H:%M:%S.000",
        "%d.%m.%Y %H:%M",
        "%d.%m.%y %H:%M",
        "%d/%m/%Y %H:%M",
        "%d-%m-%Y:%H.%M",
        "%m/%d/%Y %I:%M %p",
        "%m/%d/%y %I:%M:%S%p",
        "%d-%b-%Y %H:%M",
        "%d-%b-%y %I.%M.%S %p",
        "%B %d, %Y %I:%M %p",
        "%a, %d %b %Y %H:%M:%S GMT",
        "%a %b %d %H:%M:%S CET %Y",
        "%H:%M %d/%m/%Y",
        "%Y%m%d%H%M%S",
        "%Y%m%d %H%M",
        "%Y-%m-%d %H:%M:%S UTC",
        "%Y-%m-%d-%H.%M.%S.000000",
    ],
)
def test_any_usual_spelling_of_dates_is_understood(read, flows_of, spelling):
    text = log("Case;Activity;Timestamp", f"{{c}};{{m}};{{t:{spelling}}}")
    assert flows_of(read(text).project) == ONCE


@pytest.mark.parametrize(
    ("headings", "row"),
    [
        ("Case ID,Activity,Timestamp,Quantity", "{c},{m},{t},{q}"),
        ("Order,Machine,Start,Order qty,Scrap qty", "{c},{m},{t},{q},{n}"),
        (
            "Case ID,Activity,Resource,Start Timestamp,Complete Timestamp,Span,Work Order  Qty,"
            "Part Desc.,Worker ID,Report Type,Qty Completed,Qty Rejected,Qty for MRB,Rework",
            "{c},Work at {m},{m},{t},{t},001:1{n},{q},Hub,ID{n},S,{n},0,0,",
        ),
    ],
)
def test_a_quantity_weights_its_case(read, flows_of, headings, row):
    assert flows_of(read(log(headings, row)).project) == WEIGHTED


def test_the_quantities_of_cases_may_be_in_another_file(read, flows_of):
    text = log("Case ID,Activity,Timestamp", "{c},{m},{t}")
    assert flows_of(read(text, quantities="Case ID,Qty\nW1,20\nW2,7\n").project) == WEIGHTED


def test_day_and_month_are_asked_for_only_where_it_matters(read, flows_of, advice):
    text = "Case,Activity,Timestamp\n1,Shear,03/04/2025 08:00\n1,Punch,04/03/2025 08:00\n"
    with pytest.raises(ValueError, match="the day and which the month") as refusal:
        read(text)
    plants = [flows_of(read(text, **dict([each])).project) for each in advice(refusal.value)]
    assert plants == [{("Punch", "Shear"): 1}, {("Shear", "Punch"): 1}]
    assert flows_of(read(text.replace("04/03", "03/05")).project) == {("Shear", "Punch"): 1}


def test_time_zones_count(read, flows_of):
    text = "Case,Activity,Time\n1,Punch,2025-03-03T08:00-05:00\n1,Shear,2025-03-03T09:00+01:00\n"
    assert flows_of(read(text).project) == {("Shear", "Punch"): 1}


def test_visits_that_overlap_are_no_way_back(read, flows_of):
    events = ["Shear,start", "Punch,start", "Shear,complete", "Punch,complete"]
    rows = "".join(f"1,{event},2025-03-03 0{hour}:00\n" for hour, event in enumerate(events))
    assert flows_of(read("Case,Activity,Lifecycle,Time\n" + rows).project) == {
        ("Shear", "Punch"): 1
    }


def test_a_time_that_is_none_is_refused_with_its_cell(read):
    with pytest.raises(ValueError, match=r"C7.*'soon' is no date"):
        read(log("Case,Activity,Timestamp", "{c},{m},{t}") + "W2,Shear,soon\n")


def test_many_cases_with_one_way_become_one_routing(read, flows_of):
    rows = "".join(f"{case},Shear,2025-03-03\n{case},Coat,2025-03-04\n" for case in range(300))
    project = read("Case,Activity,Date\n" + rows).project
    assert (flows_of(project), len(project.routings)) == ({("Shear", "Coat"): 300}, 1)


@pytest.mark.parametrize("separator", [",", ";"])
@pytest.mark.parametrize("headings", ["a,b,c,d", ",thing,where,moment"])
def test_a_log_with_unknown_headings_is_not_cut_at_its_spaces(read, flows_of, headings, separator):
    text = log(headings, "{n},{c},big {m} 1,{t}").replace(",", separator)
    with pytest.raises(ValueError, match=r"and D .*--columns"):
        read(text)
    with pytest.raises(ValueError, match="case=B,machine=C,time=LETTER"):
        read(text, columns="case=B,machine=C")
    plant = flows_of(read(text, columns="case=B,machine=C,time=D").project)
    assert plant == {(f"big {one} 1", f"big {other} 1"): n for (one, other), n in ONCE.items()}


def test_a_close_call_between_a_log_and_routings_is_refused(read, flows_of, advice):
    text = log("Order,Machine,Created", "{c},{m},{t}")
    with pytest.raises(ValueError, match=r"'Created'.*another order") as refusal:
        read(text)
    by_time, by_rows = (
        flows_of(read(text, **options).project)
        for options in (dict(advice(refusal.value)[:-1]), dict(advice(refusal.value)[-1:]))
    )
    assert (by_rows, by_time) == ({("Coat", "Punch"): 2, ("Punch", "Shear"): 1}, ONCE)


def test_a_number_that_stays_with_each_case_is_offered_as_its_quantity(read, flows_of, advice):
    text = log("Order,Machine,Actual start,Badge,Yield", "{c},{m},{t},{s},{q}")
    loaded = read(text)
    assert flows_of(loaded.project) == ONCE
    assert flows_of(read(text, **dict(advice(loaded.warnings[0]))).project) == WEIGHTED


@pytest.mark.parametrize("heading", ["Activity", "Operation"])
def test_resources_that_each_do_several_activities_are_asked_about(read, advice, heading):
    text = f"Case,{heading},Resource,Time\n1,Cut,Ann,08:00\n1,Weld,Bo,09:00\n2,Cut,Bo,10:00\n"
    text += "2,Weld,Ann,11:00\n"
    with pytest.raises(ValueError, match="may be workers") as refusal:
        read(text)
    plants = [read(text, **dict([each])).project.names for each in advice(refusal.value)]
    assert plants == [["Cut", "Weld"], ["Ann", "Bo"]]
    assert read(text, machines="Name\nAnn\nBo\n").project.names == ["Ann", "Bo"]


@pytest.mark.parametrize(("first", "last"), [("Start", "End"), ("[START]", "[END]"), ("▶", "■")])
def test_the_events_that_a_tool_puts_round_each_case_are_no_machines(read, first, last):
    steps = (first, "Cut", "Finish", "Pack", last)
    rows = [f"{case},{name},0{hour}:00" for case in "12" for hour, name in enumerate(steps)]
    loaded = read("\n".join(["Case,Activity,Time", *rows[:-1]]))  # The last case is still open.
    assert loaded.project.names == ["Cut", "Finish", "Pack"]
    assert first in loaded.warnings[0]


def test_the_start_and_the_end_of_each_visit_are_events_of_a_machine(read, flows_of):
    events = ["Saw,Start", "Saw,End", "Mill,Start", "Mill,End"]
    rows = "".join(f"1,{event},0{hour}:00\n" for hour, event in enumerate(events))
    assert flows_of(read("Case,Machine,Event,Time\n" + rows).project) == {("Saw", "Mill"): 1}
