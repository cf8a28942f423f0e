"""CSV, TSV and plain text as a sheet."""

import csv
import math
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.formula_guard import unguarded
from dcflp_gui.files.limits import MAX_CELLS, check_cell_count
from dcflp_gui.importing.containers.comments import (
    holds_only_numbers,
    starts_a_comment,
    uncommented,
)
from dcflp_gui.importing.containers.decoding import lines_of
from dcflp_gui.importing.containers.sheet import MAX_COLUMNS, Row, Sheet, tidy
from solvers import InputError

ALIGNED = "  "
# The less likely a sign is to be part of a name or a number, the earlier it is tried.
SEPARATORS = ("\t", ";", "|", ",", ALIGNED, " ")
# Above this recognisability, a table was found by its headings.
CLEARLY_A_TABLE = 4
SAMPLE_LINES = 120
SAMPLE_CHARACTERS = 400_000
# Names and small numbers repeat, and sharing them keeps a long list small in memory.
MOST_SHARED_TEXTS = 100_000

_DECLARATION = re.compile(r'"?sep=(.)"?[;,\t]*$', re.IGNORECASE)
# The fence and the ruled lines of a table that was copied from a page or a printed report.
_DECORATION = re.compile(r"```\w*\s*$|[|+: ]*[-=]{3}[-=|+: ]*\s*$")
# As a cell of their own or at its end. 1 200 is one number, and "Lathe 2" a name.
_TWO_NUMBERS = re.compile(r"(?:^| )(?:0|[\d.]+(?! \d{3}\b)) [\d.]+(?: |$)")
_END = "\0end"


def read_delimited(
    text: str, file: str, feedback: Feedback, recognisable: Callable[[Sheet], float]
) -> Sheet:
    """Split at the separator whose result is the most `recognisable` as a table."""
    sample = list(islice(lines_of(text[:SAMPLE_CHARACTERS]), SAMPLE_LINES))
    if any(line.count(sign) > MAX_COLUMNS for line in sample for sign in "\t;|,"):
        raise InputError(f"{file}: the table is beyond the limit of {MAX_COLUMNS:,} columns")
    declared = _DECLARATION.match(sample[0].rstrip("\r\n")) if sample else None
    lines: Iterable[str] = lines_of(text)
    if cleaned := _without_comments(sample):
        sample, lines = list(map(cleaned, sample)), map(cleaned, lines)
    separator = declared[1] if declared else _likeliest_separator(sample, file, recognisable)
    if declared:
        lines = chain([""], islice(lines, 1, None))
    count = max(text.count("\n"), text.count("\r")) + 1
    check_cell_count(count, 1, file)
    width = max(line.count(separator) for line in sample) + 1 if sample else 1
    rows = _rows(feedback.through(lines, count, width), separator, file)
    return Sheet(file, _with_corner(rows), separator=separator)


def _without_comments(sample: list[str]) -> Callable[[str], str] | None:
    """If there are comments, what drops those after numbers and makes one cell of the others."""
    data = [line for line in sample if line.strip() and not starts_a_comment(line)]
    plain = list(map(uncommented, data))
    is_matrix = bool(plain) and all(map(holds_only_numbers, plain))
    if plain == data and not (is_matrix and any(map(starts_a_comment, sample))):
        return None

    def may_be_headings(line: str) -> bool:
        """NumPy writes the headings of a list behind a #."""
        widths = ((line.count(sign), plain[-1].count(sign)) for sign in "\t;,")
        return any(0 < own == usual != len(plain) - 1 for own, usual in widths)

    def cleaned(line: str) -> str:
        if not starts_a_comment(line):
            return uncommented(line)
        is_one_cell = is_matrix and not may_be_headings(line)
        return '"{}"\n'.format(" ".join(line.replace('"', "'").split())) if is_one_cell else line

    return cleaned


def _likeliest_separator(
    sample: list[str], file: str, recognisable: Callable[[Sheet], float]
) -> str:
    lines = [re.sub(r'"[^"]*"', "x", line).strip(" \r\n") for line in sample if line.strip()]
    lines = [line for line in lines if line != "x"] or lines

    def merit(separator: str) -> tuple[float, bool]:
        share = sum(separator in line for line in lines) / max(len(lines), 1)
        # Spaces also stand inside names, so they count only where most lines split at them.
        spaces = not separator.strip(" ")
        if share <= 0.5 * spaces:
            return -1, False
        try:
            rows = _rows(sample, separator, file, whole=False)
        except InputError:
            return -1, False
        clarity = recognisable(Sheet(file, _with_corner(rows), separator=separator))
        return clarity, share > 0.5 and not spaces

    merits = {separator: merit(separator) for separator in SEPARATORS if separator.strip(" ")}
    if max(merits.values())[0] <= CLEARLY_A_TABLE:
        least = _clarity_asked_of_spaces(lines)
        spaced = {each: merit(each) for each in _spacings(lines)} if least < math.inf else {}
        merits |= {each: found for each, found in spaced.items() if found[0] > least}
    best = max(merits, key=merits.__getitem__)
    # One column of names is not split at the spaces in them.
    return best if merits[best][0] > 0 or (merits[best][0] == 0 and best.strip(" ")) else "\t"


def _spacings(lines: list[str]) -> tuple[str, ...]:
    """Where one space stands between two numbers, wider gaps are only there to align them."""
    is_grid = len({len(line.split()) for line in lines if holds_only_numbers(line)}) == 1
    is_grid &= 2 * sum(map(holds_only_numbers, lines)) > len(lines)
    return (" ",) if is_grid or any(map(_TWO_NUMBERS.search, lines[1:])) else (ALIGNED, " ")


def _clarity_asked_of_spaces(lines: list[str]) -> float:
    """Where a sign fits, spaces separate only under known headings that lack the sign."""
    if all(map(holds_only_numbers, lines)):
        return 0
    # A comma in 2,5 is no sign of anything.
    lines = [re.sub(r"(?<![^ ])[\d.]+,\d+(?![^ ])", "0", line) for line in lines]
    for sign in ",;":
        if 2 * sum(sign in line for line in lines) > len(lines):
            first = next((line for line in lines if len(re.split(f"[ {sign}]+", line)) > 2), sign)
            return math.inf if sign in first else CLEARLY_A_TABLE
    return 0


class _Cells(dict[str, str]):
    def __missing__(self, raw: str) -> str:
        text = tidy(unguarded(raw))
        if text[:2] == '="' and text[-1] == '"' and text.count('"') == 2:
            text = text[2:-1]  # How exports keep a spreadsheet from eating leading zeros.
        if len(self) < MOST_SHARED_TEXTS:
            self[raw] = text
        return text


def _rows(lines: Iterable[str], separator: str, file: str, *, whole: bool = True) -> list[Row]:
    def prepared() -> Iterator[str]:
        cells = 0
        for number, line in enumerate(lines, start=1):
            if line[:1] in "`|+:-= " and _DECORATION.match(line):
                line = ""
            elif separator == ALIGNED:
                line = re.sub(r" {2,}|\t", "\t", line.strip())
            elif separator == " ":
                line = line.strip().replace("\t", " ")
            columns = (
                line.count(delimiter) if separator != " " else len(line.split(None, MAX_COLUMNS))
            )
            cells += columns + 1
            if columns > MAX_COLUMNS or cells > MAX_CELLS:
                raise InputError(
                    f"{file}, line {number:,}: the table is beyond the limit of "
                    f"{MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells"
                )
            yield line
        yield _END

    delimiter = "\t" if separator == ALIGNED else separator
    cell = _Cells().__getitem__
    rows: list[Row] = []
    raw: list[str] = []
    try:
        for raw in csv.reader(prepared(), delimiter=delimiter, skipinitialspace=True):
            rows.append(tuple(map(cell, raw)))
    except csv.Error:
        raise InputError(
            f"{file}, row {len(rows) + 1}: a cell is too long, or its quotation mark is not closed"
        ) from None
    if whole and raw != [_END]:
        raise InputError(f"{file}, row {len(rows)}: a quotation mark is opened and never closed")
    return rows[:-1]


def _with_corner(rows: list[Row]) -> list[Row]:
    """Put back the empty corner of a chart, which R and text aligned with spaces leave out."""
    for index, row in enumerate(rows[:SAMPLE_LINES]):
        below = rows[index + 1 : index + 1 + len(row)]
        if (
            len(row) > 1
            and len(below) == len(row)
            and {len(each) for each in below} == {len(row) + 1}
        ):
            if {each[0] for each in below} == set(row):
                rows[index] = ("", *row)
            break
    return rows
