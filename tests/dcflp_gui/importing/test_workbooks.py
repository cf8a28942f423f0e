import datetime
import io
import zipfile
from dataclasses import replace
from email.message import EmailMessage
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter

from dcflp_gui.files import limits
from dcflp_gui.files.examples import GEARBOX
from dcflp_gui.files.exporters import workbook as exporter
from dcflp_gui.files.exporters.monitor import Cancelled, ProgressMonitor
from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.limits import MAX_FILE_BYTES, MEGABYTE
from dcflp_gui.files.project_file import read_project
from dcflp_gui.importing.sources import open_source
from dcflp_gui.project.parts import Machine, PlacementRule, Settings
from dcflp_gui.project.project import Project
from solvers import Rule

MOVES = [["From", "To", "Trips"], ["Saw", "Mill", 3], ["Mill", "Oven", 4]]
FLOWS = {("Saw", "Mill"): 3, ("Mill", "Oven"): 4}
SAMPLES = Path(__file__).resolve().parents[2] / "samples"
SHEET = "xl/worksheets/sheet1.xml"


def xlsx(finish=lambda workbook, sheet: None, **sheets):
    content = io.BytesIO()
    options = {"in_memory": True, "default_date_format": "yyyy-mm-dd"}
    with xlsxwriter.Workbook(content, options) as workbook:
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        finish(workbook, sheet)
    return content.getvalue()


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def edited(content, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    assert old in members[SHEET]
    return zipped(members | {SHEET: members[SHEET].replace(old, new)})


def ods(rows):
    def cell(value):
        if str(value).startswith("<"):
            return value
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return (
            f"<table:table-cell office:value-type={kind}>"
            f"<text:p>{value}</text:p></table:table-cell>"
        )

    filler = '<table:table-cell table:number-columns-repeated="16000"/>'
    body = "".join(
        f"<table:table-row>{''.join(map(cell, row))}{filler}</table:table-row>" for row in rows
    )
    body += f'<table:table-row table:number-rows-repeated="1048000">{filler}</table:table-row>'
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Moves">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )


HABITS = [MOVES[0], [7, "Säge", 3.5], ["Säge", 12, 4], ["Säge", "Oven", 100]]
SHOWN = {("007", "Säge"): 3.5, ("Säge", "M-12"): 4}


def xlsx_with_habits():
    def finish(workbook, sheet):
        sheet.write("A2", 7, workbook.add_format({"num_format": "000"}))
        sheet.write("B3", 12, workbook.add_format({"num_format": '"M-"00'}))
        sheet.write("C3", 4, workbook.add_format({"num_format": "000"}))
        sheet.set_row(3, options={"hidden": True})

    return xlsx(finish, Moves=HABITS)


def ods_with_habits():
    with zipfile.ZipFile(io.BytesIO(ods(HABITS))) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    rows = members["content.xml"].replace(">7<", ">007<").replace(">12<", ">M-12<")
    before, _, last = rows.rpartition("<table:table-row>")
    hidden = '<table:table-row table:visibility="filter">'
    return zipped(members | {"content.xml": before + hidden + last})


PAGE = """<html><head><meta charset="windows-1252"><style>td {color: red}</style></head><body>
<h1>Moves &amp; more</h1><table><tr><th>From<th>To<th>Trips
<tr><td x:num="7">007<td>S&auml;ge</td><td x:num="3.5">4</td></tr>
<tr><td rowspan=2><b>Sä</b>ge</td><td>M-12</td><td>&nbsp;4<br></td></tr>
<tr style="display: none"><td>Oven</td><td>100</td></tr></table></body></html>"""
XML = """<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
 xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Styles>
<Style ss:ID="a"><NumberFormat ss:Format="000"/></Style>
<Style ss:ID="b"><NumberFormat ss:Format="\\M\\-00"/></Style></Styles>
<Worksheet ss:Name="Moves"><Table><Row ss:Index="2">{0}From{1}{0}To{1}{0}Trips{1}</Row>
<Row><Cell ss:StyleID="a">{2}7{1}{0}Säge{1}
<Cell>{2}3.5</Data><Comment><Data>counted</Data></Comment></Cell></Row>
<Row><Cell ss:MergeDown="1"><Data ss:Type="String">Säge{1}
<Cell ss:StyleID="b">{2}12{1}<Cell ss:Formula="=2+2">{2}4{1}</Row>
<Row ss:Hidden="1"><Cell ss:Index="2"><Data ss:Type="String">Oven{1}<Cell>{2}100{1}</Row>
</Table></Worksheet></Workbook>""".format(
    '<Cell><Data ss:Type="String">', "</Data></Cell>", '<Data ss:Type="Number">'
)


def web_archive():
    message = EmailMessage()
    message["MIME-Version"] = "1.0"
    message.add_related(PAGE, subtype="html", charset="cp1252", cte="quoted-printable")
    return message.as_bytes()


CONTAINERS = {
    "xlsx": xlsx_with_habits,
    "ods": ods_with_habits,
    "xls": lambda: SAMPLES / "habits.xls",
    "xlsb": lambda: SAMPLES / "habits.xlsb",
    "html": lambda: PAGE.encode("cp1252"),
    "html, only the table": lambda: PAGE[PAGE.index("<table") :].encode("utf-16"),
    "mhtml": web_archive,
    "xml": lambda: XML,
}


@pytest.mark.parametrize("container", CONTAINERS)
def test_names_are_as_shown_and_hidden_rows_are_asked_about(read, flows_of, advice, container):
    content = CONTAINERS[container]()
    with pytest.raises(ValueError, match="hidden") as refusal:
        read(content)
    readings = [flows_of(read(content, **dict([each])).project) for each in advice(refusal.value)]
    assert readings == [SHOWN, SHOWN | {("Säge", "Oven"): 100}]


def test_a_hidden_machine_that_the_flows_name_leaves_no_doubt(read):
    rows = [["Machine", "Length"], ["A", 2], ["B", 3]]
    machines = xlsx(lambda _, sheet: sheet.set_row(2, options={"hidden": True}), List=rows)
    assert read("From,To,Trips\nA,B,1\n", machines=machines).project.lengths.tolist() == [2, 3]
    with pytest.raises(ValueError, match="--hidden-rows"):
        read("From,To,Trips\nA,A,1\n", machines=machines)


def test_hidden_rows_and_columns_of_a_chart_can_be_left_out(read, flows_of):
    def finish(_, sheet):
        sheet.set_row(3, options={"hidden": True})
        sheet.set_column("D:D", options={"hidden": True})

    rows = [["", "A", "B", "C"], ["A", 0, 1, 2], ["B", 3, 0, 4], ["C", 5, 6, 0]]
    with pytest.raises(ValueError, match=r"row 4 .* and column D"):
        read(xlsx(finish, Data=rows))
    project = read(xlsx(finish, Data=rows), hidden_rows="skip").project
    assert flows_of(project) == {("A", "B"): 1, ("B", "A"): 3}


@pytest.mark.parametrize(
    ("code", "name"),
    [
        ("0000", "0042"),
        ("00\\-00", "00-42"),
        ('"WC "0', "WC 42"),
        ("[Red]000;\\-000", "042"),
        ('0 "pcs"', "42"),
        ("0.00", "42"),
        ("#,##0", "42"),
    ],
)
def test_only_a_format_that_makes_names_changes_one(read, code, name):
    def finish(workbook, sheet):
        sheet.write("A2", 42, workbook.add_format({"num_format": code}))

    assert read(xlsx(finish, Data=MOVES)).project.names[0] == name


def test_a_sheet_of_distances_is_not_offered_as_flows(read, flows_of):
    distances = [["", "Saw", "Mill"], ["Saw", 0, 9], ["Mill", 9, 0]]
    assert flows_of(read(xlsx(Distances=distances, Data=MOVES)).project) == FLOWS
    with pytest.raises(ValueError, match=r"'North'.*'South'") as refusal:
        read(xlsx(Costs=distances, North=MOVES[:2], South=MOVES))
    assert "Costs" not in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (XML.replace("</Table>", ""), "damaged"),
        (XML.replace("<Workbook", '<!DOCTYPE a [<!ENTITY b "c">]><Workbook'), "no spreadsheet"),
        (XML.replace('ss:Index="2"', 'ss:Index="900000000"'), "limit"),
        ("<table><tr>" + '<td colspan="1000">a' * 17, "limit"),
        ('<?xml version="1.0"?><log/>', "no spreadsheet"),
    ],
    ids=lambda text: text[:10],
)
def test_faulty_markup_is_refused(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_a_merged_cell_holds_for_each_of_its_rows(read, flows_of):
    rows = [MOVES[0], ["", "Mill", 3], ["", "Oven", 4]]
    first = xlsx(lambda _, sheet: sheet.merge_range("A2:A3", "Saw"), Data=rows)
    merged = (
        '<table:table-cell office:value-type="string" '
        'table:number-rows-spanned="2"><text:p>Saw</text:p></table:table-cell>'
    )
    second = ods([MOVES[0], [merged, "Mill", 3], ["<table:covered-table-cell/>", "Oven", 4]])
    for content in (first, second):
        assert flows_of(read(content).project) == {("Saw", "Mill"): 3, ("Saw", "Oven"): 4}


def test_an_old_excel_workbook_is_read_with_merged_and_error_cells(read, samples, flows_of):
    project = read(samples / "old-excel.xls", sheet="Moves").project
    assert flows_of(project) == {("Säge", "Mill"): 3, ("Säge", "101"): 4.5}
    assert project.lengths.tolist() == [2.5, 4, 8]
    with pytest.raises(ValueError, match=r"'Broken', row 2 \(cell C2\).*#DIV/0!"):
        read(samples / "old-excel.xls", sheet="Broken")


def test_numbers_and_dates_as_names_become_their_text(read):
    rows = [MOVES[0], [101, datetime.date(2024, 5, 1), 3], ["101", 1.5, 4]]
    assert read(xlsx(Data=rows)).project.names == ["101", "2024-05-01", "1.5"]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ('<c r="C2" t="e"><f>1/0</f><v>#DIV/0!</v></c>', "#DIV/0!"),
        ('<c r="C2"><f>1+2</f><v></v></c>', "never calculated"),
        ('<c r="C2"><f>2*5</f><v>0</v></c>', "never calculated"),
        ('<c r="C2" t="b"><v>1</v></c>', "TRUE"),
    ],
)
def test_a_cell_without_a_number_does_not_pass_for_one(read, cell, message):
    with pytest.raises(ValueError, match=rf"sheet 'Data', row 2 \(cell C2\).*{message}"):
        read(edited(xlsx(Data=MOVES), '<c r="C2"><v>3</v></c>', cell))


def test_a_calculated_formula_is_its_result(read, flows_of):
    content = edited(xlsx(Data=MOVES), "<v>3</v>", "<f>1+2</f><v>3</v>")
    assert flows_of(read(content).project) == FLOWS


def test_a_formula_that_a_spreadsheet_has_calculated_may_be_0(read):
    content = edited(xlsx(Data=MOVES), "<v>3</v>", "<f>1-1</f><v>0</v>")
    calculated = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(calculated, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b' fullCalcOnLoad="1"', b""))
    assert read(calculated.getvalue()).project.flows[0, 1] == 0


def test_of_two_sheets_with_flows_the_user_chooses(read, flows_of):
    content = xlsx(North=MOVES[:2], South=MOVES)
    with pytest.raises(ValueError, match=r"'North'.*'South'.*--sheet"):
        read(content)
    assert flows_of(read(content, sheet="south").project) == FLOWS
    with pytest.raises(ValueError, match=r"no sheet 'Sout'.*mean 'South'"):
        read(content, sheet="Sout")


def test_the_lengths_do_not_turn_trips_into_fractions(read):
    content = xlsx(
        Data=[MOVES[0], ["A", "B", "1,200"]], List=[["Name", "Length"], ["A", "2,5"], ["B", 3]]
    )
    with pytest.raises(ValueError, match="--decimal"):
        read(content)


def test_a_nameless_chart_whose_edges_may_be_empty_needs_its_range(read):
    content = xlsx(Data=[["", 4, 5], ["", "", 6]])
    with pytest.raises(ValueError, match="--range"):
        read(content)
    assert read(content, range="A1:C3").project.flows.tolist() == [[0, 4, 5], [0, 0, 6], [0, 0, 0]]


def test_a_false_claim_of_size_is_ignored(read, flows_of):
    content = edited(xlsx(Data=MOVES), 'ref="A1:C3"', 'ref="A1:XFD1048576"')
    assert flows_of(read(content).project) == FLOWS


def test_a_small_workbook_with_a_huge_range_is_refused(read):
    far = xlsx(lambda _, sheet: sheet.write(1_048_575, 16_383, 1), Data=MOVES)
    wide = (
        '<table:table-cell office:value-type="float" office:value="1" '
        'table:number-columns-repeated="900000000"/>'
    )
    for content in (far, ods([[wide]])):
        with pytest.raises(ValueError, match="limit of 500 MB"):
            read(content)


def test_a_small_workbook_that_unpacks_to_a_huge_one_is_refused(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 5 * MEGABYTE)
    content = io.BytesIO()
    with (
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open(SHEET, "w") as member,
    ):
        for _ in range(6):
            member.write(bytes(MEGABYTE))
    with pytest.raises(ValueError, match="limit of 5 MB"):
        read(content.getvalue())


def test_the_limits_on_size_and_machines_are_stated(read, tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(ValueError, match="limit of 50 MB"):
        read(tmp_path / "large.csv")
    with pytest.raises(ValueError, match="limit of 16,384 columns"):
        read("a," * 20_000)
    with pytest.raises(ValueError, match="limit of 2,000"):
        read("From,To,Trips\n" + "".join(f"M{k},M{k + 1},1\n" for k in range(2000)))


def test_a_damaged_workbook_is_refused(read, samples):
    for content in (xlsx(Data=MOVES)[:900], (samples / "old-excel.xls").read_bytes()[:900]):
        with pytest.raises(ValueError, match="damaged"):
            read(content)


def awkward_plant(names):
    machines = tuple(
        Machine(name, k + 0.125, "Cell", "#aabbcc", "a note") for k, name in enumerate(names)
    )
    flows = np.arange(len(names) ** 2, dtype=float).reshape(len(names), -1) / 8
    return Project(machines, flows, settings=Settings(length_unit="ft", clearance=0.5))


@pytest.mark.parametrize(
    "project",
    [
        replace(
            read_project(GEARBOX.path),
            order=(2, 0, 1, 3, 4, 5, 6, 8, 7),
            rules=(PlacementRule(Rule("apart", 5, 6, 9)),),
        ),
        awkward_plant(
            ["=1+1", "<b>Saw</b>", "007", "7", "Total", "Length", "'-x", "旋盤", "NA", "Clearance"]
        ),
        awkward_plant(["From", "To", "Trips"]),
        awkward_plant(["1", "2", "3"]),
        awkward_plant(["Only"]),
        Project(
            (Machine("Saw"), *(Machine(name, work_centre="M", share=0.5) for name in ("M", "M 2"))),
            np.array([[0, 3.0, 5], [0, 0, 0], [0, 0, 0]]),
        ),
    ],
)
def test_an_exported_workbook_is_the_same_plant(read, tmp_path, project):
    exporter.write(project, tmp_path / "plant.xlsx", ProgressMonitor())
    again = read(tmp_path / "plant.xlsx").project
    assert again.machines == project.machines
    assert again.fingerprint == project.fingerprint
    assert again.settings.length_unit == project.settings.length_unit


@pytest.mark.parametrize("container", ["xlsx", "ods", "html", "xml"])
def test_reading_shows_progress_and_can_be_cancelled(tmp_path, container):
    content, shares = CONTAINERS[container](), []
    (path := tmp_path / "book").write_bytes(
        content.encode() if isinstance(content, str) else content
    )
    with pytest.raises(Cancelled):
        open_source(path, None, Feedback(shares.append, lambda: any(shares)))


def test_an_error_and_an_uncalculated_formula_in_ods_are_no_0(read):
    error = (
        '<table:table-cell xmlns:calcext="urn:calcext" office:value-type="float" office:value="0" '
        'calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell>'
    )
    for cell, message in ((error, "#ERROR"), ('<table:table-cell table:formula="=1"/>', "never")):
        with pytest.raises(ValueError, match=f"C2.*{message}"):
            read(ods([MOVES[0], ["A", "B", cell]]))


def test_a_bill_of_materials_is_no_demand(read):
    routes = [["Part", "Route"], ["Leg", "Saw > Oil"]]
    for parts in (
        [["Parent", "Part", "Qty"], ["Stool", "Leg", 3]],
        [["Part", "Qty/stool"], ["Leg", 3]],
    ):
        assert read(xlsx(Routes=routes, Parts=parts)).project.flows.sum() == 1
