"""Comments in a text of numbers, as programs and their authors write them."""

import re

from dcflp_gui.importing.containers.sheet import Row

_START = re.compile(
    r"\s*(?://|/\*|(?:--|;) +[^\W\d]|[#%!](?![A-Z/0]{2,}[!?]?(?:$|[,;\t]))(?![\d,;])"
    r"|(?:[a-zA-Z_]+ *[=:] *\d+|\d+ +[a-z]{4,}|EOF)\s*$)"
)
# After numbers only: #2 may be part of a name, 5 % a share, and #REF! a spreadsheet's error.
_AT_THE_END = re.compile(
    r"(?:^ ?\d+|\d[ ,;\t]{1,40}[-+\d.]{1,40})(?P<comment>[,;]?(?:\s*(?://|/\*)"
    r"|\s+(?:[#%!]|--)(?: +[^\s-]|[A-Z]?[a-z])|#(?: |[a-z]))| +#\d| +; +[^\W\d][^;]*$)"
)
_LABELLED_ROW = re.compile(r"( *(?:[\d.]++[ ,;\t]++){2,}[\d.]++),? +[(#](?![A-Z/0]{2})[^,;\t]*")
_ARRAY_ROW = re.compile(r"\s*(?:\w+ *= *)?[\[{]+([-+\d.,eE\s]*+)[\]}]*+[,;]?\s*")
# This much of a line shows whether it is a record with names in it.
LOOKED_AT = 200
_NUMBERS = re.compile(r"[-+\d.,;|eExX\s]*")


def starts_a_comment(line: str) -> bool:
    """Whether the whole line is one."""
    return bool(_START.match(line))


def is_comment(row: Row) -> bool:
    """Whether the row is such a line, which was left in one piece."""
    return len(row) == 1 and starts_a_comment(str(row[0]))


def uncommented(line: str) -> str:
    """The line without a comment that follows its numbers, and without brackets around them."""
    marks = ("/", "#", "%", "!", "--", " ; ")
    found = _AT_THE_END.search(line) if any(mark in line for mark in marks) else None
    if found and not re.search(
        r'"|[^\W\d][^,;\t]*[,;\t].*[^\W\deExX]', line[: found.start()][:LOOKED_AT]
    ):
        line = line[: found.start("comment")] + "\n"
    if ("(" in line or "#" in line) and (labelled := _LABELLED_ROW.fullmatch(line)):
        return f"{labelled[1]}\n"
    if "[" in line or "{" in line:
        return f"{row[1].strip()}\n" if (row := _ARRAY_ROW.fullmatch(line)) else line
    return line


def holds_only_numbers(line: str) -> bool:
    """But for separators, and an x on the diagonal."""
    return bool(_NUMBERS.fullmatch(line))
