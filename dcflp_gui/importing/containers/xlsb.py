"""Excel's binary workbook. calamine reads the values.

No library tells which of its rows are hidden or how a number is shown, and calamine takes the
memory for the whole used range. So the records are walked first, as MS-XLSB specifies them.
"""

import io
import posixpath
import struct
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.limits import check_unpacked_size
from dcflp_gui.importing.containers.builder import WorkbookBuilder, formatted

ROW, BLANK, SHARED_CELL, SHARED_TEXT, FORMAT, STYLE, COLUMNS = 0, 1, 7, 19, 44, 47, 60
SHEET, CELL_STYLES = 156, 617
CELLS, ERRORS = range(1, 12), (3, 11)
# The first seven kinds of cell again, without the column: it is the next one.
SHORT_CELLS = range(12, 19)
HIDDEN_ROW = 0x10


def read_xlsb(
    archive: zipfile.ZipFile, content: bytes, builder: WorkbookBuilder, feedback: Feedback
) -> None:
    """Give the builder the workbook's sheets."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    def read(member: str) -> bytes:
        return archive.read(member) if member in archive.namelist() else b""

    formats, members = _formats(read("xl/styles.bin")), _sheet_members(archive)
    texts = _records(read("xl/sharedStrings.bin"))
    sizes = [len(body) for kind, body in texts if kind == SHARED_TEXT]
    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
        for entry in book.sheets_metadata:
            if entry.typ != SheetTypeEnum.WorkSheet:
                continue
            builder.start(entry.name)
            styles = _walk(read(members[entry.name]), sizes, builder, feedback)
            sheet = book.get_sheet_by_name(entry.name, load_merged_cells=True)
            rows = sheet.to_python(skip_empty_area=False)
            for (row, column), style in feedback.through(styles.items(), len(styles)):
                if row < len(rows) and column < len(rows[row]):
                    builder.put(row, column, formatted(rows[row][column], formats.get(style, "")))
            for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
                builder.merged.append((range(top, bottom + 1), left))
            builder.finish(hidden=entry.visible != SheetVisibleEnum.Visible)


def _walk(
    data: bytes, sizes: list[int], builder: WorkbookBuilder, feedback: Feedback
) -> dict[tuple[int, int], int]:
    """Give the builder the errors and hidden lines, and return the style of each other cell."""
    styles = {}
    row = column = copied = 0
    for kind, body in feedback.through(_records(data), len(data) // 14):
        if kind in SHORT_CELLS:
            kind, body = kind - len(CELLS), struct.pack("<I", column + 1) + body
        if kind in CELLS:
            column, style = struct.unpack_from("<II", body)
            if kind in ERRORS:
                builder.put(row, column, "#ERROR")
            elif kind != BLANK:
                builder.make_room(row + 1, column + 1)
                styles[row, column] = style & 0xFFFFFF
            copied += sizes[struct.unpack_from("<I", body, 8)[0]] if kind == SHARED_CELL else 0
        elif kind == ROW:
            row, column = struct.unpack_from("<I", body)[0], -1
            if body[11] & HIDDEN_ROW:
                builder.hidden_rows.append(range(row, row + 1))
        elif kind == COLUMNS and body[16] & 1:
            first, last = struct.unpack_from("<II", body)
            builder.hidden_columns.append(range(first, last + 1))
    check_unpacked_size(copied, builder.file)
    return styles


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Type and size come first, with seven bits to a byte."""
    at = 0
    while at < len(data):
        head = []
        for most in (2, 4):
            value = 0
            for shift in range(0, 7 * most, 7):
                value, at = value | (data[at] & 0x7F) << shift, at + 1
                if data[at - 1] < 0x80:
                    break
            head.append(value)
        yield head[0], data[at : at + head[1]]
        at += head[1]


def _text(body: bytes, at: int) -> tuple[str, int]:
    """The text that starts here, and where it ends."""
    end = at + 4 + 2 * max(struct.unpack_from("<i", body, at)[0], 0)
    return body[at + 4 : end].decode("utf-16-le", "replace"), end


def _sheet_members(archive: zipfile.ZipFile) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    members = {}
    for kind, body in _records(archive.read("xl/workbook.bin")):
        if kind == SHEET:
            link, end = _text(body, 8)
            members[_text(body, end)[0]] = posixpath.join("/xl", targets.get(link, ""))[1:]
    return members


def _formats(styles: bytes) -> dict[int, str]:
    """The number format of each cell style."""
    codes: dict[int, str] = {}
    used: list[int] = []
    for kind, body in _records(styles):
        if kind == FORMAT:
            codes[int.from_bytes(body[:2], "little")] = _text(body, 2)[0]
        elif kind == CELL_STYLES:
            used.clear()
        elif kind == STYLE:
            used.append(int.from_bytes(body[2:4], "little"))
    return {index: codes.get(key, "") for index, key in enumerate(used)}
