"""The ``.dcflp`` project file: readable JSON with a format version. See docs/file-format.md."""

import gzip
import io
import json
import re
import reprlib
import zlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from dcflp_gui.files.limits import (
    MAX_FILE_BYTES,
    MEGABYTE,
    check_file_size,
    check_machine_count,
    check_rule_count,
    check_step_count,
    check_unpacked_size,
    read_bytes,
)
from dcflp_gui.files.project_migrations import (
    FORMAT_VERSION,
    Document,
    migrated,
    with_results_for_its_hall,
)
from dcflp_gui.project.project import Project
from dcflp_gui.project.sources import found_from, relative_to
from solvers import InputError
from solvers.runtime.atomic import atomic_write

PROJECT_SUFFIX = ".dcflp"
GZIP_MARK = b"\x1f\x8b"
# A small gzip file can hold a flood of `{}`, which takes 25 times its text in memory. So the parts
# of the JSON are counted before it is read. For each: its mark, its limit, and about the most bytes
# that one takes. 100 demands of 40,000 flows, a million routings and the largest drawing all fit.
JSON_PARTS = {
    "objects": ("{", 2_500_000, 1000),
    "lists": ("[", 8_000_000, 200),
    "keys": (":", 10_000_000, 150),
    "entries": (",", 25_000_000, 100),
}
# A cause may quote a name, which may be as long as the file.
LONGEST_CAUSE = 400
# Projects of earlier versions were saved with any number of rules and steps, and must still open.
FIRST_VERSION_WITH_RULE_AND_STEP_LIMITS = 3


def is_project_file(path: Path) -> bool:
    """Whether the file's name ends in ``.dcflp``, in any letter case."""
    return path.suffix.lower() == PROJECT_SUFFIX


def read_project(path: Path) -> Project:
    """Open a project file. Raises an `InputError` that names the place and cause of a fault."""
    project = parse_project(read_bytes(path), str(path))
    sources = found_from(path, project.sources)
    return replace(project, sources=sources) if sources else project


def parse_project(content: bytes, place: str) -> Project:
    """The project in a file of any version so far. `place` names the file in errors."""
    # pydantic takes long to import, and a run on a table does without it.
    from dcflp_gui.files.project_format import from_document

    # Raised outside the handler, so that the error does not hold on to what was read.
    with suppress(MemoryError):
        document = _document(content, place)
        is_older, document = document["format_version"] < FORMAT_VERSION, migrated(document)
        try:
            project = from_document(document)
            return with_results_for_its_hall(project) if is_older else project
        except InputError as error:
            cause = str(error)
        raise _damaged(place, cause)
    raise InputError(f"{place}: the project is too large for this computer's free memory")


def write_project(project: Project, path: Path) -> None:
    """Save the project so that it opens again, or else leave the old file as it is."""
    from dcflp_gui.files.project_format import to_document, without_stale_results

    place = f"{path} cannot be written"
    project = replace(without_stale_results(project), sources=relative_to(path, project.sources))
    document = to_document(project, place)
    _check_rules_and_steps(document, place)
    content = _readable(document).encode(errors="replace")
    check_unpacked_size(len(content), place)
    _check_parts(content, place)
    if len(content) > MAX_FILE_BYTES:
        content = gzip.compress(content, mtime=0)
        check_file_size(len(content), place)
    with atomic_write(path) as temporary:
        temporary.write_bytes(content)


def _readable(document: Document) -> str:
    """JSON with a line for each machine, flow, rule and so on, which also compares well."""
    one_line = json.JSONEncoder(ensure_ascii=False).encode
    sections = []
    for key, value in document.items():
        if value and isinstance(value, list) and not isinstance(value[0], str):
            text = "[\n    " + ",\n    ".join(map(one_line, value)) + "\n  ]"
        else:
            text = one_line(value)
        sections.append(f'  "{key}": {text}')
    return "{\n" + ",\n".join(sections) + "\n}\n"


def _document(content: bytes, place: str) -> Document:
    """The JSON object of a project in a version that this program knows."""
    from pydantic_core import from_json

    foreign = InputError(f"{place}: this is not a DCFLP project file")
    text = _unzipped(content, place) if content.startswith(GZIP_MARK) else content
    if (encoding := json.detect_encoding(text)) != "utf-8":  # As Notepad may save it.
        text = text.decode(encoding, "replace").encode()
    # Out of memory, pydantic's compiled core aborts the process. Asking for the memory beforehand
    # raises an error instead, and costs nothing while the pages stay untouched.
    bytes(_check_parts(text, place))
    try:
        document = from_json(text)
    except ValueError as error:
        if b'"format' not in text and not re.match(rb"\s*{", text):
            raise foreign from None
        cause, _, where = str(error).rpartition(" at ")
        raise InputError(
            f"{place}: the project is damaged or cut short at {where}: {cause}"
        ) from None
    if not isinstance(document, dict) or "format_version" not in document:
        raise foreign
    if document.get("format", "dcflp") != "dcflp":
        raise foreign
    version = document["format_version"]
    if type(version) is not int or version < 1:
        shown = "a list" if isinstance(version, list) else reprlib.repr(version)
        raise _damaged(place, f"{shown} is no format version")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{place}: the project has format version {version}, from a newer DCFLP. This one "
            f"reads up to version {FORMAT_VERSION}: update the program to open it"
        )
    if isinstance(machines := document.get("machines"), list):
        check_machine_count(len(machines), place)
    if version >= FIRST_VERSION_WITH_RULE_AND_STEP_LIMITS:
        _check_rules_and_steps(document, place)
    return document


def _check_rules_and_steps(document: Document, place: str) -> None:
    """Refuse too many of either. What has a wrong type counts as none, and is refused later."""

    def entries(part: object, key: str) -> list[object]:
        value = part.get(key) if isinstance(part, dict) else None
        return value if isinstance(value, list) else []

    check_rule_count(len(entries(document, "rules")), f"{place}: rules")
    demands = [document, *entries(document, "demands")]
    routings = (routing for demand in demands for routing in entries(demand, "routings"))
    check_step_count(sum(len(entries(each, "steps")) for each in routings), f"{place}: routings")


def _check_parts(text: bytes, place: str) -> int:
    """Refuse JSON with too many parts. Return about the most memory that reading it takes."""
    unescaped = text.replace(b"\\\\", b"").replace(b'\\"', b"")
    counts = dict.fromkeys(JSON_PARTS, 0)
    starts_in_quotes = False
    for start in range(0, len(unescaped), MEGABYTE):
        piece = np.frombuffer(unescaped[start : start + MEGABYTE], dtype=np.uint8)
        # A mark after an odd number of quotes is part of a name or a note.
        in_quotes = np.logical_xor.accumulate(piece == ord('"')) ^ starts_in_quotes
        starts_in_quotes = in_quotes[-1]
        for parts, (mark, limit, _) in JSON_PARTS.items():
            counts[parts] += int(np.count_nonzero((piece == ord(mark)) & ~in_quotes))
            if counts[parts] > limit:
                raise InputError(f"{place}: its JSON has more than the limit of {limit:,} {parts}")
    return 2 * len(text) + sum(counts[parts] * size for parts, (_, _, size) in JSON_PARTS.items())


def _damaged(place: str, cause: str) -> InputError:
    if len(cause) > LONGEST_CAUSE:
        cause = f"{cause[: LONGEST_CAUSE // 2]} ... {cause[-LONGEST_CAUSE // 2 :]}"
    return InputError(f"{place}: the project is damaged: {cause}")


def _unzipped(content: bytes, place: str) -> bytes:
    try:
        # The size that gzip states can be false, so the first pass counts and keeps nothing.
        with gzip.open(io.BytesIO(content)) as stream:
            while stream.read(MEGABYTE):
                check_unpacked_size(stream.tell(), place)
            stream.seek(0)
            return stream.read()
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{place}: the project is damaged or cut short") from None
