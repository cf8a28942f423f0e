import datetime
import io
import zipfile
from dataclasses import replace

import numpy as np
import pytest
import xlsxwriter

from dcflp_gui.files.examples import GEARBOX
from dcflp_gui.files.exporters import workbook as exporter
from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.files.limits import MAX_FILE_BYTES, MEGABYTE
from dcflp_gui.files.project_file import read_project
from dcflp_gui.project.parts import Machine, PlacementRule, Settings
from dcflp_gui.project.project import Project
from solvers import Rule

MOVES = [["From", "To", "Trips"], ["Saw", "Mill", 3], ["Mill", "Oven", 4]]
FLOWS = {("Saw", "Mill"): 3, ("Mill", "Oven"): 4}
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
        ('<c r="C2" t="b"><v>1</v></c>', "TRUE"),
    ],
)
def test_a_cell_without_a_number_does_not_pass_for_one(read, cell, message):
    with pytest.raises(ValueError, match=rf"sheet 'Data', row 2 \(cell C2\).*{message}"):
        read(edited(xlsx(Data=MOVES), '<c r="C2"><v>3</v></c>', cell))


def test_a_calculated_formula_is_its_result(read, flows_of):
    content = edited(xlsx(Data=MOVES), "<v>3</v>", "<f>1+2</f><v>3</v>")
    assert flows_of(read(content).project) == FLOWS


def test_of_two_sheets_with_flows_the_user_chooses(read, flows_of):
    content = xlsx(May=MOVES[:2], June=MOVES)
    with pytest.raises(ValueError, match=r"'May'.*'June'.*--sheet"):
        read(content)
    assert flows_of(read(content, sheet="june").project) == FLOWS
    with pytest.raises(ValueError, match=r"no sheet 'Juni'.*mean 'June'"):
        read(content, sheet="Juni")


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


def test_a_small_workbook_that_unpacks_to_a_huge_one_is_refused(read):
    content = io.BytesIO()
    with (
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open(SHEET, "w") as member,
    ):
        for _ in range(501):
            member.write(bytes(MEGABYTE))
    with pytest.raises(ValueError, match="limit of 500 MB"):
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
    ],
)
def test_an_exported_workbook_is_the_same_plant(read, tmp_path, project):
    exporter.write(project, tmp_path / "plant.xlsx", ProgressMonitor())
    again = read(tmp_path / "plant.xlsx").project
    assert again.machines == project.machines
    assert again.fingerprint == project.fingerprint
    assert again.settings.length_unit == project.settings.length_unit
