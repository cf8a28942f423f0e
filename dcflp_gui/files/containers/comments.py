"""Comments in a text of numbers, as programs and their authors write them."""

import re

from dcflp_gui.files.containers.sheet import Row

_START = re.compile(r"\s*(?://|/\*|[#%!](?![A-Z/0]{2,}[!?]?(?:$|[,;\t]))(?![\d,;]))")
# After numbers only: #2 may be part of a name, 5 % a share, and #REF! a spreadsheet's error.
_AT_THE_END = re.compile(
    r"(?:^ ?\d+|\d[ ,;\t]{1,40}[-+\d.]{1,40})[,;]?(?P<comment>\s*(?://|/\*)|"
    r"\s+[#%!](?: +\S|[A-Z]?[a-z])|#(?: |[a-z]))"
)
_NUMBERS = re.compile(r"[-+\d.,;|eExX\s]*")


def starts_a_comment(line: str) -> bool:
    """Whether the whole line is one."""
    return bool(_START.match(line))


def is_comment(row: Row) -> bool:
    """Whether the row is such a line, which was left in one piece."""
    return len(row) == 1 and starts_a_comment(str(row[0]))


def uncommented(line: str) -> str:
    """The line without a comment that follows its numbers."""
    found = _AT_THE_END.search(line) if any(sign in line for sign in "/#%!") else None
    if found is None or re.search(r'["@]|[^\W\d].*[,;\t].*[^\W\deExX]', line[: found.start()]):
        return line
    return line[: found.start("comment")] + "\n"


def holds_only_numbers(line: str) -> bool:
    """But for separators, and an x on the diagonal."""
    return bool(_NUMBERS.fullmatch(line))
