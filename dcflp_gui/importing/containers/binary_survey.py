"""The survey of an xlsb workbook. Its records are those of Microsoft's specification MS-XLSB."""

import struct
from collections.abc import Iterator
from enum import IntEnum

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.importing.containers.cell_formats import naming_styles
from dcflp_gui.importing.containers.findings import SheetFindings
from dcflp_gui.importing.containers.sheet import Area


class _Record(IntEnum):
    ROW = 0
    SHARED_TEXT = 19
    FORMAT = 44
    STYLE = 47
    COLUMNS = 60
    SHEET = 156
    MERGED = 176
    CELL_STYLES = 617


_CELLS, _NUMBERS, _ERRORS, _SHARED_CELL = range(1, 12), (2, 5, 9), (3, 11), 7
# These are the first seven kinds of cell again, without the column: it is the next one.
_SHORT_CELLS = range(12, 19)
_ERROR_TEXTS = {7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 42: "#N/A"}
_BLANK_CELL, _HIDDEN_ROW = 1, 0x10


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


def sheet_links(workbook: bytes) -> dict[str, str]:
    """By the name of each sheet, the id of the link to its part."""
    links = {}
    for kind, body in _records(workbook):
        if kind == _Record.SHEET:
            link, end = _text(body, 8)
            links[_text(body, end)[0]] = link
    return links


def styles_of(styles: bytes) -> dict[int, str]:
    """The cell styles that make names."""
    codes: dict[int, str] = {}
    used: list[int] = []
    for kind, body in _records(styles):
        if kind == _Record.FORMAT:
            codes[int.from_bytes(body[:2], "little")] = _text(body, 2)[0]
        elif kind == _Record.CELL_STYLES:
            used.clear()
        elif kind == _Record.STYLE:
            used.append(int.from_bytes(body[2:4], "little"))
    return naming_styles(codes, used)


def text_sizes(shared: bytes) -> list[int]:
    """The bytes that each shared text takes."""
    return [len(body) for kind, body in _records(shared) if kind == _Record.SHARED_TEXT]


def survey_sheet(
    data: bytes, found: SheetFindings, styles: dict[int, str], sizes: list[int], feedback: Feedback
) -> int:
    """Fill in the findings, and give the bytes that the shared texts take once they are copied."""
    row = column = copied = 0
    for kind, body in feedback.through(_records(data), len(data) // 14):
        if kind in _SHORT_CELLS:
            kind, body = kind - len(_CELLS), struct.pack("<I", column) + body
        if kind in _CELLS:
            column = struct.unpack_from("<I", body)[0] + 1
            _survey_cell(kind, body, row, found, styles)
            copied += sizes[struct.unpack_from("<I", body, 8)[0]] if kind == _SHARED_CELL else 0
        elif kind == _Record.ROW:
            row, column = struct.unpack_from("<I", body)[0], 0
            found.hidden_rows += [range(row, row + 1)] if body[11] & _HIDDEN_ROW else []
        elif kind == _Record.COLUMNS and body[16] & 1:
            first, last = struct.unpack_from("<II", body)
            found.hidden_columns.append(range(first, last + 1))
        elif kind == _Record.MERGED:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            found.merged.append(Area(top, left, bottom, right))
    return copied


def _survey_cell(
    kind: int, body: bytes, row: int, found: SheetFindings, styles: dict[int, str]
) -> None:
    if kind == _BLANK_CELL:
        return
    column, style = struct.unpack_from("<II", body)
    found.rows, found.columns = max(found.rows, row + 1), max(found.columns, column + 1)
    if kind in _ERRORS:
        found.overrides[row, column] = _ERROR_TEXTS.get(body[8], "#ERROR")
    elif kind in _NUMBERS and style & 0xFFFFFF in styles:
        found.formats[row, column] = styles[style & 0xFFFFFF]
