"""The sheets of xlsx, xlsb, ods and xls workbooks."""

import datetime
import io
import zipfile
from typing import Any

from dcflp_gui.files.feedback import Feedback, ImportCancelled
from dcflp_gui.files.limits import BYTES_A_CELL, check_unpacked_size
from dcflp_gui.importing.containers.cell_formats import naming_styles
from dcflp_gui.importing.containers.findings import SheetFindings
from dcflp_gui.importing.containers.sheet import Area, Cell, Sheet, tidy
from dcflp_gui.importing.containers.survey import Survey
from solvers import InputError

ZIP_MARK = b"PK\x03\x04"
COMPOUND_FILE_MARK = b"\xd0\xcf\x11\xe0"
# The name of the stream in which a protected xlsx is wrapped.
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


def is_workbook(content: bytes) -> bool:
    """By content, since many an exported "xls" is really text."""
    return content.startswith((ZIP_MARK, COMPOUND_FILE_MARK))


def read_workbook(content: bytes, file: str, feedback: Feedback) -> list[Sheet]:
    """Its sheets. Whatever is wrong with the bytes becomes an `InputError`."""
    try:
        if content.startswith(ZIP_MARK):
            return _read_zipped(content, file, feedback)
        if _ENCRYPTED in content:
            raise InputError(f"{file}: the workbook has a password. Save a copy without one")
        return _read_xls(content, file, feedback)
    except (InputError, ImportCancelled, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        # On damaged bytes the readers raise all kinds, and a panic in Rust is no Exception.
        raise InputError(f"{file}: the workbook is damaged or protected ({error})") from None


def _read_zipped(content: bytes, file: str, feedback: Feedback) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    feedback.begin_stage(0.0, 0.4)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        surveyed = Survey(archive, file, feedback).sheets
        # calamine refuses to list the merged cells of an ods file. The survey has found those.
        lists_merged = "content.xml" not in archive.namelist()
    if not surveyed:
        raise InputError(f"{file}: this is no workbook that can be read. Save it as xlsx or ods")
    feedback.begin_stage(0.4, 0.6)
    sheets = []
    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as workbook:
        for entry in workbook.sheets_metadata:
            if entry.typ != SheetTypeEnum.WorkSheet:
                continue
            stored = workbook.get_sheet_by_name(entry.name, load_merged_cells=lists_merged)
            found = surveyed.get(entry.name, SheetFindings())
            rows = _tidied(stored.to_python(skip_empty_area=False), feedback)
            spans = stored.merged_cell_ranges if lists_merged else []
            found.merged += [Area(*first, *last) for first, last in spans]
            hidden = entry.visible != SheetVisibleEnum.Visible
            sheets.append(found.sheet(file, entry.name, rows, hidden=hidden))
    return sheets


def _read_xls(content: bytes, file: str, feedback: Feedback) -> list[Sheet]:
    # Unlike calamine, xlrd tells error cells from empty ones, and takes no memory for gaps.
    import xlrd

    workbook = xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    )

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR")
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, workbook.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    codes = {key: each.format_str or "" for key, each in workbook.format_map.items()}
    styles = naming_styles(codes, [style.format_key for style in workbook.xf_list])
    sheets, cells = [], 0
    for index in range(workbook.nsheets):
        stored = workbook.sheet_by_index(index)
        cells += sum(map(stored.row_len, range(stored.nrows)))
        check_unpacked_size(cells * BYTES_A_CELL, file)
        numbers = feedback.through(range(stored.nrows), stored.nrows, max(stored.ncols, 1))
        rows = _tidied([list(map(value, stored.row(number))) for number in numbers], feedback)
        found = _xls_findings(stored, styles)
        sheets.append(found.sheet(file, stored.name, rows, hidden=bool(stored.visibility)))
        workbook.unload_sheet(index)
    return sheets


def _xls_findings(stored: Any, styles: dict[int, str]) -> SheetFindings:
    def hidden(lines: dict[int, Any]) -> list[range]:
        return [range(line, line + 1) for line, info in lines.items() if info.hidden]

    return SheetFindings(
        formats={
            (row, column): styles[cell.xf_index]
            for row in range(stored.nrows if styles else 0)
            for column, cell in enumerate(stored.row(row))
            if cell.xf_index in styles
        },
        merged=[Area(top, left, end - 1, left) for top, end, left, _ in stored.merged_cells],
        hidden_rows=hidden(stored.rowinfo_map),
        hidden_columns=hidden(stored.colinfo_map),
    )


class _Texts(dict[str, str]):
    def __missing__(self, raw: str) -> str:
        self[raw] = tidy(raw)
        return self[raw]


def _tidied(rows: list[list[Any]], feedback: Feedback) -> list[list[Cell]]:
    texts = _Texts()
    for row in feedback.through(rows, len(rows), max(len(rows[0]), 1) if rows else 1):
        row[:] = [
            cell if type(cell) is float else texts[cell] if type(cell) is str else _other(cell)
            for cell in row
        ]
    return rows


def _other(value: object) -> Cell:
    """Dates and truth values become text, so that none is taken for a number."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int):
        return float(value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    return str(value)
