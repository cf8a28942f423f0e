"""CSV has no text type, so a name that a spreadsheet would run gets an apostrophe in front."""

import re

# A name that already looks guarded gets one more, so that taking one off always restores it.
_RUNS = re.compile(r"'*(\s*[=+\-@＝＋－＠]|[\t\r\n])")


def guarded(text: str) -> str:
    return f"'{text}" if _RUNS.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _RUNS.match(text) else text
