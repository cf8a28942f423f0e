"""Matrix Market files as graphs: each stored entry off the diagonal is an edge of weight 1."""

from collections.abc import Iterator

import numpy as np

from dcflp_gui.files.containers.decoding import lines_of
from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.limits import check_machine_count
from dcflp_gui.files.tables.table import Flows, numbered_flows
from solvers import InputError

BANNER = "%%matrixmarket"


def looks_like_matrix_market(text: str) -> bool:
    return text[:1000].lstrip().lower().startswith(BANNER)


def read_matrix_market(text: str, file: str, feedback: Feedback) -> Flows:
    """SciPy's reader is not used: it takes the memory that a header claims before any check."""
    banner = next(lines_of(text.lstrip()), "").lower().split()
    if banner[:1] == [BANNER] and "coordinate" not in banner:
        raise InputError(f"{file}, line 1: only Matrix Market's coordinate form holds a graph")
    lines = _content(text)
    number, words = next(lines, (1, []))
    size, columns, count = _whole_numbers(
        words, 3, f"{file}, line {number}", "rows columns entries"
    )
    check_machine_count(max(size, columns), f"{file}, line {number}")
    if size != columns or not size:
        raise InputError(
            f"{file}, line {number}: a graph is square, and this is {size} x {columns}"
        )
    edges = np.zeros((size, size))
    found = 0
    for number, words in feedback.through(lines, count):
        place = f"{file}, line {number}"
        row, column = _whole_numbers(words, 2, place, "row column")
        if not (0 < row <= size and 0 < column <= size):
            raise InputError(f"{place}: the entry {row} {column} is outside of {size} x {size}")
        edges[row - 1, column - 1] = edges[column - 1, row - 1] = 1.0
        found += 1
    if found != count:
        cause = "it is cut short" if found < count else "the two must agree"
        raise InputError(
            f"{file}: the header announces {count:,} entries, and there are {found:,}: {cause}"
        )
    feedback.note(
        f"{file}: a graph of {size:,} machines of length 1. Each entry is an edge of weight 1."
    )
    return numbered_flows(edges, file, [1.0] * size)


def _content(text: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(lines_of(text), start=1):
        if (words := line.split(maxsplit=3)) and not words[0].startswith("%"):
            yield number, words


def _whole_numbers(words: list[str], count: int, place: str, form: str) -> list[int]:
    first = words[:count]
    if len(first) < count or not all(word.isdecimal() and len(word) < 19 for word in first):
        raise InputError(f"{place}: '{' '.join(words)[:40]}' is not of the form '{form}'")
    return list(map(int, first))
