"""Bytes as text, and CSV, TSV or plain text as a sheet."""

import codecs
import csv
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from itertools import chain, islice
from typing import Any

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.formula_guard import unguarded
from dcflp_gui.files.limits import MAX_CELLS, check_cell_count
from dcflp_gui.importing.containers.sheet import MAX_COLUMNS, Row, Sheet, tidy
from solvers import InputError

# What spreadsheets write. chardet chooses among these.
ENCODINGS = (
    *("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256"),
    *("cp1257", "cp874", "cp932", "cp949", "gb18030", "big5", "mac-roman", "cp850", "cp866"),
    *("utf-8-sig", "utf-16-le", "utf-16-be", "utf-32", "iso8859-2", "euc-jp", "ascii"),
)
_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
_PLAIN_LINES = re.compile(rb"(?:\A|\n)[\x01-\x7f]*(?:\n|\Z)")
SAMPLE_LINES, SAMPLE_CHARACTERS = 120, 200_000

# The less likely a sign is to be part of a name or a number, the earlier it stands.
SIGNS, ALIGNED = "\t;|,", "  "
# Names and small numbers repeat, and sharing them keeps a long list small in memory.
MOST_SHARED_TEXTS = 100_000
_DECLARATION = re.compile(r'"?sep=([^"\w])"?[;,\t]*$', re.IGNORECASE)
# The fence and the ruled lines of a table that was copied from a page or a printed report.
_DECORATION = re.compile(r"```\w*\s*$|[|+: ]*[-=]{3}[-=|+: ]*\s*$")
# Neither #REF! nor the name #2 is a comment. "n = 3" and "3 machines" only announce a matrix.
_COMMENT_LINE = re.compile(
    r"\s*(?://|/\*|(?:--|;) +[^\W\d]|[#%!](?![A-Z/0]{2,}[!?]?(?:$|[,;\t]))(?![\d,;])"
    r"|(?:[a-zA-Z_]+ *[=:] *\d+|\d+ +[a-z]{4,}|EOF)\s*$)"
)
_COMMENT = re.compile(r"//|/\*|#(?![A-Z/0]{2})|[%!] +\S|-- +\S| ; +[^\W\d]| \(")
_NUMBERS = re.compile(r"(?:[^\W\d]\w*[ \t])?[-+\d.,;|eExX\s]*")
_TWO_NUMBERS = re.compile(r"(?:^|[ \t])[\d.,]+ [\d.,]+(?:[ \t]|$)")
_END = "\0end"


def decode(content: bytes, file: str, encoding: str | None) -> tuple[str, str]:
    """The text and its encoding.

    A byte-order mark overrules `encoding`, so that one option can serve several files.
    """
    if encoding is None and b"\0" not in content[:4096]:
        # Most files are UTF-8, and chardet would refuse one with a few stray control characters.
        with suppress(UnicodeDecodeError):
            return content.decode("utf-8-sig"), "utf-8"
    if encoding is None or content.startswith(_MARKS):
        import chardet

        # Plain lines say nothing of the encoding, and would drown a few names with accents.
        sample = _PLAIN_LINES.sub(b"\n", content)
        guesses = chardet.detect_all(sample, ignore_threshold=True, include_encodings=ENCODINGS)
        if (encoding := max(guesses, key=_likelihood)["encoding"]) is None:
            raise InputError(
                f"{file}: this is neither text nor a workbook (xlsx, xlsb, xls or ods)"
            )
        encoding = codecs.lookup(encoding).name.replace("ascii", "utf-8").removesuffix("-sig")
    try:
        return content.decode(encoding).removeprefix("\ufeff"), encoding
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise InputError(
            f"{file}, line {line}: this is not {encoding} text. Choose another --encoding"
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            f"--encoding is '{encoding}', which is unknown. Usual are utf-8, utf-16 and cp1252"
        ) from None


def _likelihood(guess: Mapping[str, Any]) -> float:
    """A few accents among numbers fit many code pages, of which the Western is the most common."""
    return float(guess["confidence"]) * (1.5 if guess["encoding"] == "Windows-1252" else 1.0)


def lines_of(text: str) -> Iterator[str]:
    """Lines with any ending, without a second copy of a large text."""
    return (line[0] for line in re.finditer(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+", text))


def is_comment(line: str) -> bool:
    """Whether the whole line is a comment in a text of numbers."""
    return bool(_COMMENT_LINE.match(line))


def uncommented(line: str) -> str:
    """A line of numbers without the comment after them, and without brackets around them."""
    if (comment := _COMMENT.search(line)) and _NUMBERS.fullmatch(line, 0, comment.start()):
        line = line[: comment.start()].rstrip(",; \t") + "\n"
    if array := re.fullmatch(r"\s*(?:\w+ *= *)?[\[{]+([-+\d.,eE\s]*+)[\]}]*+[,;]?\s*", line):
        return f"{array[1].strip()}\n"
    return line


def read_delimited(
    text: str, file: str, feedback: Feedback, count_headings: Callable[[Row], int]
) -> Sheet:
    """The text as a sheet. `count_headings` says how many cells of a row are known headings."""
    sample = list(islice(lines_of(text[:SAMPLE_CHARACTERS]), SAMPLE_LINES))
    data = [uncommented(line) for line in sample if line.strip() and not is_comment(line)]
    lines: Iterable[str] = lines_of(text)
    if _are_numbers(data) and data != [line for line in sample if line.strip()]:
        lines = map(_with_comment_as_title, lines)
    if declared := _DECLARATION.match(sample[0].rstrip("\r\n")) if sample else None:
        separator, lines = declared[1], chain([""], islice(lines, 1, None))
    else:
        separator = _separator(data, count_headings)
    count = max(text.count("\n"), text.count("\r")) + 1
    check_cell_count(count, 1, file)
    width = max((line.count(separator) for line in sample), default=0) + 1
    rows = _rows(feedback.through(lines, count, width), separator, file)
    return Sheet(file, _with_corner(rows), separator=separator)


def _are_numbers(lines: list[str]) -> bool:
    return 2 * sum(bool(_NUMBERS.fullmatch(line)) for line in lines) > len(lines)


def _with_comment_as_title(line: str) -> str:
    """NumPy writes the headings of a list behind a #, so these stay as they are."""
    if not is_comment(line):
        return uncommented(line)
    if re.fullmatch(r"# ?\w+([,;\t]\w+)+\s*", line):
        return line
    return '"{}"\n'.format(" ".join(line.replace('"', "'").split()))


def _separator(sample: list[str], count_headings: Callable[[Row], int]) -> str:
    """Of the signs that most lines have, the one that shows headings, or else the least usual.

    `csv.Sniffer` needs as many signs in each line, and so fails on titles and ragged routings.
    """
    lines = [re.sub(r'"[^"]*"', "x", line).strip(" \r\n") for line in sample]
    counts = {sign: sum(sign in line for line in lines) for sign in SIGNS}
    spaced = [line for line in lines if " " in line]
    words = [word for line in lines for word in line.split() if "," in word]
    if 2 * len(spaced) > len(lines) and all(re.fullmatch(r"[\d.]+,\d+", word) for word in words):
        counts[","] = 0  # They are decimal commas.
    if _are_numbers(lines) and any(re.search(r"\d +(?!\d{3}\b)\d", line) for line in lines):
        counts["\t"] = 0  # They only align the numbers, as spaces do.
    signs = [sign for sign in SIGNS if 2 * counts[sign] > max(*counts.values(), len(spaced) / 2)]

    def headings(sign: str) -> int:
        rows = (line.split(sign, 100) for line in lines[:40] if sign in line)
        return max((count for count in map(count_headings, rows) if count > 1), default=0)

    if signs:
        return max(signs, key=headings)
    # One column of names is not split at the spaces in them.
    has_numbers = 2 * sum(bool(re.search(r" [-\d]", line)) for line in spaced) > len(lines)
    is_one_column = bool(lines) and " " not in lines[0] and count_headings(lines[:1]) == 1
    if is_one_column and max(len(line.split()) for line in lines) < 4:
        return "\t"
    if 2 * sum(ALIGNED in line for line in lines) > len(lines):
        return " " if any(map(_TWO_NUMBERS.search, lines)) else ALIGNED
    return " " if has_numbers or headings(" ") else "\t"


def _cell(raw: str) -> str:
    text = tidy(unguarded(raw))
    # This is how exports keep a spreadsheet from eating leading zeros.
    is_wrapped = text[:2] == '="' and text[-1] == '"' and text.count('"') == 2
    return text[2:-1] if is_wrapped else text


def _rows(lines: Iterable[str], separator: str, file: str) -> list[Row]:
    def prepared() -> Iterator[str]:
        cells = 0
        for number, line in enumerate(lines, start=1):
            if line[:1] in "`|+:-= " and _DECORATION.match(line):
                line = ""
            elif separator == ALIGNED:
                line = re.sub(r" {2,}|\t", "\t", line.strip())
            elif separator == " ":
                line = " ".join(line.split(None, MAX_COLUMNS + 1))
            columns = line.count(delimiter)
            cells += columns + 1
            if columns > MAX_COLUMNS or cells > MAX_CELLS:
                raise InputError(
                    f"{file}, line {number:,}: the table is beyond the limit of "
                    f"{MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells"
                )
            yield line
        yield _END

    delimiter = "\t" if separator == ALIGNED else separator
    cell = lru_cache(MOST_SHARED_TEXTS)(_cell)
    rows: list[Row] = []
    raw: list[str] = []
    try:
        for raw in csv.reader(prepared(), delimiter=delimiter, skipinitialspace=True):
            rows.append(tuple(map(cell, raw)))
    except csv.Error:
        raise InputError(
            f"{file}, row {len(rows) + 1}: a cell is too long, or its quotation mark is not closed"
        ) from None
    if raw != [_END]:
        raise InputError(f"{file}, row {len(rows)}: a quotation mark is opened and never closed")
    return rows[:-1]


def _with_corner(rows: list[Row]) -> list[Row]:
    """Put back the empty corner of a chart, which R and text aligned with spaces leave out."""
    for index, row in enumerate(rows[:SAMPLE_LINES]):
        below = rows[index + 1 : index + 1 + len(row)]
        if len(below) == len(row) > 1 and {len(each) for each in below} == {len(row) + 1}:
            if {each[0] for each in below} == set(row):
                rows[index] = ("", *row)
            break
    return rows
