"""Names that a workbook stores as numbers, and only shows as 007 or M-07 by a cell format."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from dcflp_gui.importing.containers.sheet import Cell, Shown

_PIECE = re.compile(r'"([^"]*)"|\\(.)|\[[^]]*\]|[_*].|([0#])|([-/ :()A-Z])|(.)', re.DOTALL)
_CODE = re.compile(r"0\d+|[^\W\d_][^\d]{0,20}\d+")


@lru_cache(maxsize=1024)
def _pieces(code: str) -> tuple[str | int, ...]:
    """The texts and digits of a format for whole numbers. A digit is 1 if it is always written."""
    pieces: list[str | int] = []
    for quoted, escaped, digit, plain, other in _PIECE.findall(code.partition(";")[0]):
        if other or plain in tuple("DEHMSY"):
            return ()
        pieces += [int(digit == "0")] if digit else filter(None, [quoted + escaped + plain])
    return tuple(pieces)


def makes_names(code: str) -> bool:
    """Whether it writes leading zeros, or letters before the number. A unit after it is no name."""
    pieces = _pieces(code)
    digits = [index for index, piece in enumerate(pieces) if isinstance(piece, int)]
    before = "".join(map(str, pieces[: digits[0]])) if digits else ""
    return pieces.count(1) > 1 or any(map(str.isalpha, before))


def naming_styles(codes: Mapping[int, str], styles: Sequence[int]) -> dict[int, str]:
    """By the index of a cell style, its format if that makes names. `styles` has their ids."""
    used = ((index, codes.get(each, "")) for index, each in enumerate(styles))
    return {index: code for index, code in used if makes_names(code)}


def formatted(cell: Cell, code: str) -> Cell:
    """The cell as a format that makes names shows it."""
    if isinstance(cell, str) or not (cell.is_integer() and 0 <= cell < 1e15):
        return cell
    pieces, digits, texts = _pieces(code), str(int(cell)), []
    first = next(index for index, piece in enumerate(pieces) if isinstance(piece, int))
    for index, piece in reversed(list(enumerate(pieces))):
        if isinstance(piece, str):
            texts.append(piece)
        else:
            own, digits = (digits, "") if index == first else (digits[-1:], digits[:-1])
            texts.append(own or "0" * piece)
    return _shown("".join(reversed(texts)), cell)


def looks_like_a_code(text: str) -> bool:
    """For containers that store what a cell shows, and not its format."""
    return bool(_CODE.fullmatch(text))


def displayed(cell: Cell, text: str) -> Cell:
    """The cell as this text, if that has the same digits."""
    digits = re.sub(r"\D", "", text).lstrip("0") or "0"
    return cell if isinstance(cell, str) or digits != f"{cell:.15g}" else _shown(text, cell)


def _shown(text: str, number: float) -> Cell:
    shown = Shown(" ".join(text.split()))
    shown.number = number
    return number if shown == f"{number:.15g}" else shown
