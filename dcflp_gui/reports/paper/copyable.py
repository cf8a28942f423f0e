"""Mending the table in a PDF that tells readers which letter each glyph is.

Where a font draws several characters with one glyph, Qt names the lowest. A space would be copied
as a tab, and a common Chinese character as the radical that looks like it, and a search would
find neither.
"""

import re
import unicodedata

TAB = 0x9
KANGXI_RADICALS = range(0x2F00, 0x2FD6)

_TABLE = re.compile(rb"beginbfrange\n.*?endbfrange", re.DOTALL)
# A line gives the first and the last glyph, and then the first character or a list of all.
_CHARACTERS = re.compile(rb"^(<\w{4}> <\w{4}> )(.*)$", re.MULTILINE)
_CODE = re.compile(rb"<([0-9A-Fa-f]{4})>")


def with_copyable_text(pdf: bytes) -> bytes:
    """Each code is replaced by one as long, so that the file's offsets stay right."""
    return _TABLE.sub(lambda table: _CHARACTERS.sub(_mended_line, table[0]), pdf)


def _mended_line(line: re.Match[bytes]) -> bytes:
    return line[1] + _CODE.sub(_usual_code, line[2])


def _usual_code(found: re.Match[bytes]) -> bytes:
    code = int(found[1], 16)
    if code == TAB:
        code = ord(" ")
    elif code in KANGXI_RADICALS:
        code = ord(unicodedata.normalize("NFKC", chr(code)))
    return b"<%04X>" % code
