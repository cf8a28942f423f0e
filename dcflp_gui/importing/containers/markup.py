"""Tables in HTML and XML, which many programs export under the ending xls, and those of ods."""

import email
import re
from itertools import product
from typing import IO, Any

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.limits import MEGABYTE
from dcflp_gui.importing.containers.builder import (
    UNCALCULATED,
    WorkbookBuilder,
    displayed,
    formatted,
)
from dcflp_gui.importing.containers.sheet import Cell, Sheet, tidy
from dcflp_gui.importing.containers.text import decode
from solvers import InputError

_MARKUP = re.compile(r"\s*(<[?!\w]|mime-version:|\{\s*\")", re.IGNORECASE)
_PAGE = re.compile(r"<(!doctype html|html|head|body|table)[\s>]", re.IGNORECASE)
_WORKBOOK = re.compile(r"<(\w+:)?Workbook[\s>]")
_HIDDEN = re.compile(r"display\s*:\s*none|visibility\s*:\s*collapse", re.IGNORECASE)
_BREAKS = ("br", "p", "div", "li")
_TEXT_BEFORE = "string(preceding::text()[normalize-space()][1][not(ancestor::table)])"
# What a file is shows within this many characters.
HEAD = 4096
# HTML caps the spans too.
WIDEST_SPAN = 1000


def is_markup(text: str) -> bool:
    """Whether it is HTML, XML or JSON. A table may well start with a name such as <b>Saw</b>."""
    head = text[:HEAD].lstrip()
    is_document = _PAGE.search(head) or _WORKBOOK.search(head) or head[:2] in ("<?", "<!")
    return bool(_MARKUP.match(head) and (is_document or head[0] != "<"))


def read_markup(text: str, file: str, feedback: Feedback) -> list[Sheet]:
    """Its sheets. Markup that holds none is refused."""
    from lxml import etree

    text, builder = text.lstrip(), WorkbookBuilder(file)
    head = text[:HEAD]
    if head.startswith("{") and '"format_version"' in head[:200]:
        raise InputError(f"{file}: this is a project and no table. Open it, with the ending .dcflp")
    if head.lower().startswith("mime-version"):
        text = head = _pages_of_archive(text, file)
    try:
        if _PAGE.search(head) and not (_WORKBOOK.search(head) and "<html" not in head.lower()):
            _read_page(feedback.watched(text.encode(errors="replace")), builder, feedback)
        elif _WORKBOOK.search(head) and "<!ENTITY" not in text:
            _read_xml_workbook(feedback.watched(text.encode(errors="replace")), builder)
    except InputError:
        raise
    except (etree.LxmlError, ValueError) as error:
        raise InputError(f"{file}: the HTML or XML is damaged ({error})") from None
    if not any(sheet.rows for sheet in builder.sheets):
        raise InputError(
            f"{file}: this is HTML, XML or JSON with no spreadsheet or table in it. Save the table "
            "as CSV or xlsx"
        )
    return builder.sheets


def _pages_of_archive(text: str, file: str) -> str:
    """Excel's "single file web page", as SAP exports it, is a mail with a page for each sheet."""
    parts = email.message_from_bytes(text.encode("utf-8", "replace")).walk()
    pages = (
        each.get_payload(decode=True) for each in parts if each.get_content_subtype() == "html"
    )
    joined = "\n".join(decode(page, file, None)[0] for page in pages if isinstance(page, bytes))
    return re.sub("(?i)</(html|body)>", "", joined)


def _read_page(stream: IO[bytes], builder: WorkbookBuilder, feedback: Feedback) -> None:
    """One sheet, with the tables one under the other, each under the text that stands before it."""
    from lxml import etree

    parser = etree.HTMLParser(encoding="utf-8", remove_comments=True)
    while chunk := stream.read(MEGABYTE // 4):
        parser.feed(chunk)
    if (page := parser.close()) is None or page.find(".//td") is None:
        return
    etree.strip_elements(page, "script", "style", "title", "xml", with_tail=False)
    for element in page.iter(*_BREAKS):
        element.tail = f" {element.tail or ''}"
    row = 0
    # For each column, the row in which the cell that reaches down from above has ended.
    free_from: dict[int, int] = {}
    for element in page.iter("table", "tr"):
        feedback.advance()
        if element.tag == "table":
            row, free_from = row + bool(row), {}
            if title := element.xpath("string(caption)") or element.xpath(_TEXT_BEFORE):
                builder.put(row, 0, str(title))
                row += 1
        elif element.find(".//table") is None:
            _read_page_row(element, row, free_from, builder)
            row += 1
    builder.finish()


def _read_page_row(
    line: Any, row: int, free_from: dict[int, int], builder: WorkbookBuilder
) -> None:
    def span(cell: Any, name: str) -> int:
        return max(int(text[:9]), 1) if (text := cell.get(name, "")).isdecimal() else 1

    if "hidden" in line.attrib or _HIDDEN.search(line.get("style", "")):
        builder.hidden_rows.append(range(row, row + 1))
    column = 0
    for cell in line.iterchildren("td", "th"):
        while free_from.get(column, 0) > row:
            column += 1
        builder.put(row, column, _page_value(cell))
        end = column + min(span(cell, "colspan"), WIDEST_SPAN)
        builder.make_room(row + 1, end)
        if (down := span(cell, "rowspan")) > 1:
            builder.merged.append((range(row, row + down), column))
            free_from |= dict.fromkeys(range(column, end), row + down)
        column = end


def _page_value(cell: Any) -> Cell:
    """Excel and LibreOffice give the number beside its text, which may be rounded or a date."""
    text, stored = tidy("".join(cell.itertext())), cell.get("x:num") or cell.get("sdval") or ""
    is_plain = re.fullmatch(r"-?\d+(\.\d+)?", stored) and re.fullmatch(r"-?[\d., ']+", text)
    is_date = len(re.findall(r"\d\.\d\d?\b", text)) > 1
    return displayed(float(stored), text) if is_plain and not is_date else text


def _attributes(element: Any) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _elements(stream: IO[bytes], *names: str, encoding: str | None = None) -> Any:
    """The name, attributes and element for each with one of the names, once it is complete."""
    from lxml import etree

    tags = [f"{{*}}{name}" for name in names]
    for _, element in etree.iterparse(stream, tag=tags, encoding=encoding, resolve_entities=False):
        yield element.tag.rpartition("}")[2], _attributes(element), element
        element.clear()


def _read_xml_workbook(stream: IO[bytes], builder: WorkbookBuilder) -> None:
    """The XML spreadsheet of Excel 2003."""

    def place(own: dict[str, str], before: range, span: str) -> range:
        """An element stands at its index, or after the one before, and may take further places."""
        start = max(int(own.get("Index", before.stop + 1)), 1) - 1
        return range(start, start + 1 + max(int(own.get(span, 0)), 0))

    formats: dict[str, str] = {}
    column_styles: list[tuple[range, str]] = []
    rows = columns = range(0)
    for tag, own, element in _elements(
        stream, "Style", "Column", "Row", "Worksheet", encoding="utf-8"
    ):
        if tag == "Style":
            for each in element.iterchildren("{*}NumberFormat"):
                formats[own.get("ID", "")] = _attributes(each).get("Format", "")
        elif tag == "Column":
            columns = place(own, columns, "Span")
            column_styles.append((columns, own.get("StyleID", "")))
            builder.hidden_columns += [columns] if own.get("Hidden") == "1" else []
        elif tag == "Row":
            rows, cells = place(own, rows, "Span"), range(0)
            builder.hidden_rows += [rows] if own.get("Hidden") == "1" else []
            for cell in element.iterchildren("{*}Cell"):
                own = _attributes(cell)
                cells = place(own, cells, "MergeAcross")
                usual = (style for span, style in column_styles if cells.start in span)
                cell_format = formats.get(own.get("StyleID") or next(usual, ""), "")
                builder.put(rows.start, cells.start, formatted(_xml_value(cell, own), cell_format))
                if down := int(own.get("MergeDown", 0)):
                    builder.merged.append((range(rows.start, rows.start + down + 1), cells.start))
        else:
            builder.name = own.get("Name", "")
            builder.finish(hidden="Hidden" in element.findtext(".//{*}Visible", ""))
            builder.start("")
            rows, columns, column_styles = range(0), range(0), []


def _xml_value(cell: Any, own: dict[str, str]) -> Cell:
    if (data := cell.find("{*}Data")) is None:
        return UNCALCULATED if "Formula" in own else ""
    text, kind = "".join(data.itertext()).strip(), _attributes(data).get("Type")
    if kind == "Number" and re.fullmatch(r"[-+]?[\d.]+([eE][-+]?\d+)?", text):
        return float(text)
    if kind == "Boolean":
        return "TRUE" if text == "1" else "FALSE"
    return _moment(text.removeprefix("1899-12-31T")) if kind == "DateTime" else text


def _moment(text: str) -> str:
    return text.removesuffix(".000").removesuffix("T00:00:00").replace("T", " ")


def read_ods(stream: IO[bytes], builder: WorkbookBuilder) -> None:
    """Give the builder the sheets in the content of an ods file.

    Rows and cells that are alike are written once, with the number of their repeats.
    """

    def place(own: dict[str, str], before: range, lines: str) -> range:
        return range(before.stop, before.stop + int(own.get(f"number-{lines}-repeated", 1)))

    hidden_styles = set()
    rows = columns = range(0)
    for tag, own, element in _elements(stream, "style", "table-column", "table-row", "table"):
        is_hidden = own.get("visibility", "visible") != "visible"
        if tag == "style":
            if any(_attributes(each).get("display") == "false" for each in element.iter("{*}*")):
                hidden_styles.add(own.get("name"))
        elif tag == "table-column":
            columns = place(own, columns, "columns")
            builder.hidden_columns += [columns] if is_hidden else []
        elif tag == "table-row":
            rows, cells = place(own, rows, "rows"), range(0)
            builder.hidden_rows += [rows] if is_hidden else []
            for cell in element.iterchildren("{*}table-cell", "{*}covered-table-cell"):
                own = _attributes(cell)
                cells = place(own, cells, "columns")
                if (value := _ods_value(cell, own)) != "":
                    builder.make_room(rows.stop, cells.stop)
                    for row, column in product(rows, cells):
                        builder.put(row, column, value)
                if (down := int(own.get("number-rows-spanned", 1))) > 1:
                    builder.merged.append((range(rows.start, rows.start + down), cells.start))
        else:
            builder.name = own.get("name", "")
            builder.finish(hidden=own.get("style-name", "") in hidden_styles)
            builder.start("")
            rows = columns = range(0)


def _ods_value(cell: Any, own: dict[str, str]) -> Cell:
    paragraphs = cell.findall("{*}p")
    for space in (each for paragraph in paragraphs for each in paragraph.iter("{*}s", "{*}tab")):
        space.text = " "
    text = " ".join("".join(each.itertext()) for each in paragraphs)
    # LibreOffice states an error in an attribute of its own, which has the same name and is last.
    kind = own.get("value-type")
    if kind == "error":
        return "#ERROR"
    if kind in ("float", "percentage", "currency") and "value" in own:
        return displayed(float(own["value"]), text)
    if kind == "date":
        return _moment(own.get("date-value", text))
    if kind == "boolean":
        return own.get("boolean-value", text).upper()
    if kind is None and "formula" in own and not paragraphs:
        return UNCALCULATED
    return own.get("string-value") or text
