"""Writing to the terminal: answers on standard output, all else on standard error."""

import errno
import json
import re
import sys
from collections.abc import Mapping, Sequence

from dcflp_gui.system import console

# A name from a file must not be able to move the cursor or recolour the terminal.
_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def answer(text: str = "") -> None:
    try:
        print(_harmless(text), flush=True)
    except OSError as error:
        # What Windows says of a pipe whose reader has gone. For a broken pipe, typer ends quietly.
        if sys.platform == "win32" and error.errno == errno.EINVAL:
            raise BrokenPipeError(errno.EPIPE, "Broken pipe") from None
        raise


def tell(text: str) -> None:
    console.say(_harmless(text))


def tell_failure(cause: str) -> None:
    console.report_failure(_harmless(cause))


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
