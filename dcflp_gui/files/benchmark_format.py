"""The format of the published instances: n, then n lengths, then an n x n matrix."""

import io
from collections.abc import Iterator
from itertools import chain

import numpy as np

from dcflp_gui.files.limits import check_machine_count
from dcflp_gui.project.parts import Machine
from dcflp_gui.project.project import Project
from solvers import InputError
from solvers.arrays import Floats
from solvers.problem import LARGEST_NUMBER, SMALLEST_NUMBER, number_fault

SEPARATORS = str.maketrans(",;", "  ")


def numbered_machines(lengths: list[float]) -> tuple[Machine, ...]:
    return tuple(Machine(str(number), length) for number, length in enumerate(lengths, start=1))


def read_benchmark(text: str, file: str) -> Project:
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
    filled, number = 0, first_number
    for number, words in chain([(first_number, rest)], lines):
        place = f"{file}, line {number}"
        if filled + len(words) > len(values):
            raise InputError(
                f"{place}: there is more than the {size} lengths and {size} x {size} flows "
                "that the first number announces"
            )
        values[filled : filled + len(words)] = _numbers(words, filled, size, place)
        filled += len(words)
    if filled < len(values):
        raise InputError(
            f"{file}, line {number}: the file ends before {_meaning(filled, size)}: "
            f"{size} machines need {len(values):,} numbers after the first, and it has {filled:,}"
        )
    return Project(numbered_machines(values[:size].tolist()), values[size:].reshape(size, size))


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(io.StringIO(text, newline=None), start=1):
        if words := line.translate(SEPARATORS).split():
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
