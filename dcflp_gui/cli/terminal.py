"""Writing to the terminal: answers on standard output, all else on standard error."""

import io
import json
import re
import sys
from collections.abc import Mapping, Sequence

# A name from a file must not be able to move the cursor or recolour the terminal.
_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def tolerate_any_text() -> None:
    """Where the output's encoding lacks a letter of a name, escape it rather than fail."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def answer(text: str = "") -> None:
    print(_harmless(text), flush=True)


def tell(text: str) -> None:
    print(_harmless(text), file=sys.stderr, flush=True)


def answer_json(content: Mapping[str, object]) -> None:
    answer(json.dumps(content, allow_nan=False))


def answer_facts(facts: Sequence[tuple[str, str]]) -> None:
    answer_table([(f"{label}:", text) for label, text in facts], "<<")


def answer_table(rows: Sequence[Sequence[str]], alignment: str) -> None:
    """Columns, each aligned by its ``<`` or ``>``. Nothing is wrapped or cut, however long."""
    from rich.cells import cell_len

    cells = [[_harmless(cell.replace("\n", " ")) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]

    def padded(cell: str, width: int, side: str) -> str:
        space = " " * (width - cell_len(cell))
        return cell + space if side == "<" else space + cell

    answer("\n".join("  ".join(map(padded, row, widths, alignment)).rstrip() for row in cells))


def _harmless(text: str) -> str:
    return _CONTROLS.sub(lambda found: repr(found[0])[1:-1], text)
