"""Text that is a workbook or a web page, whatever the ending of its file."""

import codecs
import email
import re

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.importing.containers.sheet import Sheet
from dcflp_gui.importing.containers.web_page import read_web_page
from dcflp_gui.importing.containers.xml_workbook import read_xml_workbook
from solvers import InputError

_MARKUP = re.compile(
    r"\s*(<(\?xml|!doctype|!--|(html|head|body|meta|style|table|div|(\w+:)?workbook)[\s>])"
    r"|mime-version:|\{\s*\")",
    re.IGNORECASE,
)
_TABLE = re.compile(r"<(html|table)[\s>]", re.IGNORECASE)
_WORKBOOK = re.compile(r"<(\w+:)?Workbook[\s>]")
_DECLARED = re.compile(rb"""(?:charset|encoding)=["']?([\w-]+)""", re.IGNORECASE)
# What the file is shows within this many characters.
HEAD = 4096


def is_markup(text: str) -> bool:
    """Whether it is HTML, XML or JSON, and so no delimited text."""
    has_cells = text[:HEAD].lstrip().startswith("<") and _TABLE.search(text, 0, HEAD)
    return bool(has_cells or _MARKUP.match(text))


def declared_encoding(content: bytes) -> str | None:
    """The code page that a page names. UTF-8 shows itself, and is often claimed wrongly."""
    found = _DECLARED.search(content, 0, HEAD) if content[:HEAD].lstrip()[:1] == b"<" else None
    try:
        name = codecs.lookup(found[1].decode()).name if found else "utf"
        # As in browsers, these stand for the code pages that extend them.
        name = {"iso8859-1": "cp1252", "ascii": "cp1252", "gb2312": "gbk"}.get(name, name)
        content.decode(name)
    except (LookupError, ValueError):
        return None
    return None if name.startswith("utf") else name


def read_markup(text: str, file: str, feedback: Feedback) -> list[Sheet]:
    """Its sheets. Markup that holds none is refused."""
    head = text[:HEAD].lstrip()
    if head.startswith("{") and '"format_version"' in head[:200]:
        raise InputError(f"{file}: this is a project and no table. Open it, with the ending .dcflp")
    if head.lower().startswith("mime-version"):
        return read_web_page(_pages_of_archive(text.lstrip()), file, feedback)
    if _WORKBOOK.search(head) and not re.search("<html", head, re.IGNORECASE):
        return read_xml_workbook(text, file, feedback)
    if head.startswith("<") and (_TABLE.search(head) or not head.startswith("<?xml")):
        return read_web_page(text, file, feedback)
    raise InputError(
        f"{file}: this is XML or JSON, and no spreadsheet. Save the table as CSV or xlsx"
    )


def _pages_of_archive(text: str) -> str:
    """Excel's "single file web page", as SAP exports it, is a mail with a page for each sheet."""
    pages = []
    for part in email.message_from_bytes(text.encode("utf-8", "replace")).walk():
        content = part.get_payload(decode=True)
        if part.get_content_type() == "text/html" and isinstance(content, bytes):
            try:
                pages.append(content.decode())
            except UnicodeDecodeError:
                pages.append(content.decode(declared_encoding(content) or "cp1252", "replace"))
    return "\n".join(pages)
