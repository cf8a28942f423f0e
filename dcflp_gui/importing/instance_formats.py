"""The formats of published instances: the benchmark format, and Matrix Market graphs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.limits import check_machine_count
from dcflp_gui.importing.containers.text import is_comment, lines_of, uncommented
from dcflp_gui.importing.tables.headings import names_a_period
from dcflp_gui.importing.tables.numbers import is_nothing, is_number
from dcflp_gui.importing.tables.table import Flows, Table, numbered_flows
from solvers import InputError
from solvers.model.numbers import LARGEST_NUMBER, SMALLEST_NUMBER, Floats, number_fault
from solvers.model.problem import MAX_MACHINES

SEPARATORS = str.maketrans(",;", "  ")
BANNER = "%%matrixmarket"


def looks_like_benchmark(text: str) -> bool:
    """Whether as many numbers follow the first as that asks for, on any lines."""
    lines = _lines(text)
    count, *rest = next(lines, (0, [""]))[1]
    if not (count.isascii() and count.isdigit() and len(count) < 5 and all(map(is_number, rest))):
        return False
    size, following = int(count), [words for _, words in islice(lines, 2)]
    if size > MAX_MACHINES or not all(
        is_number(word) for words in following for word in words[:50]
    ):
        return size > MAX_MACHINES and not rest and all(is_number(each[0]) for each in following)
    return size > 0 and sum(len(words) for _, words in _lines(text)) == 1 + size + size * size


def starts_with_a_count(text: str, tables: Sequence[Table]) -> bool:
    """Whether the text starts with a number on its own, which none of the `tables` has as its size.

    Its matrix may then be wrapped into other lines, or it is a benchmark instance with a fault.
    """
    _, words = next(_lines(text), (0, []))
    if len(words) != 1 or not is_number(words[0]) or names_a_period(words[0]):
        return False
    sized = (each for each in tables if each.across and str(len(each.rows)) == words[0])
    for table in (each for each in sized if each.rows[-1] - each.rows[0] < 2 * len(each.rows) - 1):
        # A first row of flows starts on the diagonal, and so does the line after the lengths.
        first, second = (table.sheet.across(row, table.across) for row in table.rows[:2])
        return is_nothing(second[0]) and not any(map(is_nothing, first))
    return True


def read_benchmark(text: str, file: str, feedback: Feedback) -> Flows:
    """The number of machines, their lengths if there are any, and the flows."""
    lines = _lines(text)
    first_number, (count, *rest) = next(lines, (1, [""]))
    if not (count.isascii() and count.isdigit() and len(count) < 19 and int(count) > 0):
        raise InputError(
            f"{file}, line {first_number}: the number of machines is '{count[:40]}': "
            "it must be a whole number from 1"
        )
    size = int(count)
    check_machine_count(size, f"{file}, line {first_number}")
    values = np.zeros(size + size * size)
    filled, number = size * _lacks_lengths(text, size, f"{file}, line {first_number}"), first_number
    has_lengths = not filled
    for number, words in chain([(first_number, rest)], lines):
        place = f"{file}, line {number}"
        feedback.advance(filled / len(values))
        if filled + len(words) > len(values):
            raise InputError(
                f"{place}: there is more than the {size} lengths and {size} x {size} flows "
                "that the first number announces. If this is no benchmark instance, choose the "
                "flows with --range"
            )
        values[filled : filled + len(words)] = _numbers(words, filled, size, place)
        filled += len(words)
    if filled < len(values):
        raise InputError(
            f"{file}, line {number}: the file ends before {_meaning(filled, size)}: "
            f"{size} machines need {len(values):,} numbers after the first, and it has {filled:,}"
        )
    flows = numbered_flows(values[size:].reshape(size, size), file)
    if has_lengths:
        return replace(flows, lengths=values[:size].tolist())
    return replace(flows, nameless=True)


def _lacks_lengths(text: str, size: int, place: str) -> bool:
    """Whether a matrix follows the first number at once. It starts with a 0, as no length does."""
    words = (word for _, line in _lines(text) for word in line)
    if list(islice(words, 2))[1:] not in (["0"], ["0.0"]):
        return False
    count = 1 + sum(1 for _ in words)
    if count not in (size * size, size + size * size):
        raise InputError(
            f"{place}: {size} machines need {size * size:,} flows, with or without {size} lengths "
            f"before them, but {count:,} numbers follow"
        )
    return count == size * size


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(lines_of(text), start=1):
        words = uncommented(line).translate(SEPARATORS).split()
        if words and not is_comment(line):
            yield number, words


def _numbers(words: list[str], first: int, size: int, place: str) -> Floats:
    """The numbers of a line whose first is the file's `first` after n, counted from 0."""
    try:
        values = np.array(words, dtype=np.float64)
        doubtful = ~((values >= SMALLEST_NUMBER) & (values <= LARGEST_NUMBER))
        doubtful &= (values != 0) | (np.arange(first, first + len(words)) < size)
    except ValueError:
        values, doubtful = np.zeros(len(words)), np.ones(len(words), dtype=bool)
    for offset in np.flatnonzero(doubtful).tolist():
        index, word = first + offset, words[offset]
        try:
            value = float(word)
        except ValueError:
            cause = f"is '{word[:40]}', which is not a number"
            raise InputError(f"{place}: {_meaning(index, size)} {cause}") from None
        on_diagonal = index >= size and (index - size) % (size + 1) == 0
        fault = number_fault(value, zero_allowed=index >= size)
        if fault and not (on_diagonal and np.isfinite(value)):
            raise InputError(f"{place}: {_meaning(index, size)} is {word}: {fault}")
    return values


def _meaning(index: int, size: int) -> str:
    row, column = divmod(index, size)
    if row == 0:
        return f"the length of machine {column + 1}"
    return f"the flow from machine {row} to machine {column + 1}"


def looks_like_matrix_market(text: str) -> bool:
    """By its banner."""
    return BANNER in text.lstrip()[:40].lower()


def read_matrix_market(text: str, file: str, feedback: Feedback) -> Flows:
    """SciPy's reader is not used: on a stray null byte, it ends the whole process."""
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


def directed(weights: Floats, variant: str, seed: int) -> Floats:
    """The variants of a symmetric instance give each pair of machines one direction.

    ``one-way`` sends each pair from the lower index to the higher; ``random`` turns half.
    """
    upper = np.triu(weights, 1)
    if variant == "one-way":
        return upper
    # NumPy keeps the stream of RandomState fixed, so a seed identifies an instance for good.
    turned = np.random.RandomState(seed).random_sample(weights.shape) < 0.5
    flows: Floats = upper * ~turned + (upper * turned).T
    return flows


class TextFormat(NamedTuple):
    """A format that is no table."""

    title: str
    fits: Callable[[str], bool]
    read: Callable[[str, str, Feedback], Flows]


TEXT_FORMATS = {
    "matrix-market": TextFormat(
        "a Matrix Market graph", looks_like_matrix_market, read_matrix_market
    ),
    "benchmark": TextFormat("a benchmark instance", looks_like_benchmark, read_benchmark),
}
