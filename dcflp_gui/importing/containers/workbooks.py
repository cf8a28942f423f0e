"""The sheets of xlsx, xls, xlsb and ods workbooks."""

import io
import re
import warnings
import zipfile
from functools import cache, lru_cache
from typing import Any

from dcflp_gui.files.exporters.monitor import Cancelled
from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.limits import check_unpacked_size
from dcflp_gui.importing.containers.builder import UNCALCULATED, WorkbookBuilder, formatted
from dcflp_gui.importing.containers.markup import read_ods
from dcflp_gui.importing.containers.sheet import MAX_COLUMNS, Sheet, column_index
from dcflp_gui.importing.containers.xlsb import read_xlsb
from solvers import InputError

ZIP_MARK = b"PK\x03\x04"
COMPOUND_FILE_MARK = b"\xd0\xcf\x11\xe0"
# The name of the stream in which a protected xlsx is wrapped.
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_YES = ("1", "true")
_column_of = lru_cache(maxsize=MAX_COLUMNS)(column_index)


def is_workbook(content: bytes) -> bool:
    """By content, since many an exported "xls" is really text."""
    return content.startswith((ZIP_MARK, COMPOUND_FILE_MARK))


def read_workbook(content: bytes, file: str, feedback: Feedback) -> list[Sheet]:
    """Its sheets. Whatever is wrong with the bytes becomes an `InputError`."""
    builder = WorkbookBuilder(file)
    feedback.begin_stage(0.0, 0.6)
    try:
        if content.startswith(ZIP_MARK):
            _read_zipped(feedback.watched(content), builder, feedback)
        elif _ENCRYPTED in content:
            raise InputError(f"{file}: the workbook has a password. Save a copy without one")
        else:
            _read_xls(content, builder, feedback)
    except (InputError, Cancelled, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        # On damaged bytes the libraries raise all kinds, and a panic in Rust is no Exception.
        cause = " ".join(str(error.__cause__ or error).split())[:200]
        raise InputError(
            f"{file}: the workbook is damaged or protected ({cause}). If a spreadsheet opens it, "
            "save it from there as xlsx"
        ) from None
    if not builder.sheets:
        raise InputError(f"{file}: this is no workbook that can be read. Save it as xlsx or ods")
    return builder.sheets


def _read_zipped(stream: io.BytesIO, builder: WorkbookBuilder, feedback: Feedback) -> None:
    with zipfile.ZipFile(stream) as archive:
        check_unpacked_size(sum(each.file_size for each in archive.infolist()), builder.file)
        members = archive.namelist()
        if "content.xml" in members:
            with archive.open("content.xml") as member:
                read_ods(member, builder)
        elif "xl/workbook.bin" in members:
            read_xlsb(archive, stream.getvalue(), builder, feedback)
        elif "xl/workbook.xml" in members:
            # A script that writes formulas stores 0 for each, and asks the spreadsheet to
            # calculate. openpyxl reports that flag as set also where it is absent.
            flag = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
            _read_xlsx(stream, builder, awaits_calculation=bool(flag))


def _read_xlsx(stream: io.BytesIO, builder: WorkbookBuilder, *, awaits_calculation: bool) -> None:
    """openpyxl's parser of a sheet is called directly.

    Its public ways either hide which rows are hidden or hold every cell as an object, and each
    gives a formula or its value but never both.
    """
    import openpyxl
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    @cache
    def format_of(style: int) -> str:
        return str(ReadOnlyCell(book.worksheets[0], 1, 1, None, style_id=style).number_format)

    class Parser(WorkSheetParser):  # type: ignore[misc]
        def parse_cell(self, element: Any) -> None:
            kind, place, style = element.get("t"), element.get("r"), int(element.get("s") or 0)
            # Most cells are one plain number or text, which openpyxl takes apart at great cost.
            is_plain = place and len(element) == 1 and (only := element[0]).tag != FORMULA_TAG
            if is_plain and kind == "s" and only.text:
                value = self.shared_strings[int(only.text)]
            elif is_plain and kind == "inlineStr" and len(only) == 1 and not len(only[0]):
                value = only[0].text
            elif is_plain and kind in (None, "n") and only.text and style not in self.date_formats:
                value = float(only.text)
            else:
                cell = super().parse_cell(element)
                value, row, place = cell["value"], cell["row"], None
                is_missing = value is None or (awaits_calculation and value == 0)
                # A formula whose result is text may well give an empty one.
                if is_missing and kind != "str" and element.find(FORMULA_TAG) is not None:
                    value = UNCALCULATED
            if place:
                letters = place.rstrip("0123456789")
                row, self.col_counter = int(place[len(letters) :]), _column_of(letters) + 1
            if row < 1 or self.col_counter < 1:
                raise ValueError(f"there is no cell {element.get('r')}")
            value = formatted(value, format_of(style)) if style and value is not None else value
            builder.put(row - 1, self.col_counter - 1, value)

    warnings.filterwarnings("ignore", module="openpyxl")  # They are about what it could not save.
    book = openpyxl.load_workbook(stream, read_only=True, keep_links=False)
    dates = (book.epoch, book._date_formats, book._timedelta_formats)
    for sheet in book.worksheets:
        builder.start(sheet.title)
        with sheet._get_source() as source:
            parser = Parser(source, sheet._shared_strings, True, *dates)
            for number, _ in parser.parse():
                line = parser.row_dimensions.pop(str(number), {})
                if line.get("hidden") in _YES or line.get("ht") == "0":
                    builder.hidden_rows.append(range(number - 1, number))
        for line in parser.column_dimensions.values():
            if line.get("hidden") in _YES:
                builder.hidden_columns.append(range(int(line["min"]) - 1, int(line["max"])))
        for area in parser.merged_cells.mergeCell if parser.merged_cells else ():
            builder.merged.append((range(area.min_row - 1, area.max_row), area.min_col - 1))
        builder.finish(hidden=sheet.sheet_state != "visible")


def _read_xls(content: bytes, builder: WorkbookBuilder, feedback: Feedback) -> None:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    )
    codes = {key: each.format_str or "" for key, each in book.format_map.items()}
    formats = {index: codes.get(style.format_key, "") for index, style in enumerate(book.xf_list)}

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR")
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return formatted(cell.value, formats.get(cell.xf_index, ""))

    def hidden(lines: dict[int, Any]) -> list[range]:
        return [range(line, line + 1) for line, info in lines.items() if info.hidden]

    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        builder.start(sheet.name)
        for row in feedback.through(range(sheet.nrows), sheet.nrows, max(sheet.ncols, 1)):
            for column, cell in enumerate(sheet.row(row)):
                builder.put(row, column, value(cell))
        builder.merged = [(range(top, end), left) for top, end, left, _ in sheet.merged_cells]
        builder.hidden_rows = hidden(sheet.rowinfo_map)
        builder.hidden_columns = hidden(sheet.colinfo_map)
        builder.finish(hidden=bool(sheet.visibility))
        book.unload_sheet(index)
