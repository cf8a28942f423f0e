"""The ``.dcflp`` project file: readable JSON with a format version. See docs/file-format.md."""

import gzip
import io
import json
import re
import zlib
from contextlib import suppress
from pathlib import Path

from dcflp_gui.files import lazy_json
from dcflp_gui.files.limits import (
    MAX_FILE_BYTES,
    MEGABYTE,
    check_file_size,
    check_machine_count,
    check_unpacked_size,
    read_bytes,
)
from dcflp_gui.files.project_migrations import FORMAT_VERSION, Document, migrated
from dcflp_gui.project.project import Project
from solvers import InputError
from solvers.atomic import atomic_write

PROJECT_SUFFIX = ".dcflp"
GZIP_MARK = b"\x1f\x8b"
# More than the pairs of the largest plant, and than a file of plain text has room for.
MAX_FLOW_ENTRIES = 5_000_000
# A cause may quote a name, which may be as long as the file.
LONGEST_CAUSE = 400


def is_project_file(path: Path) -> bool:
    return path.suffix.lower() == PROJECT_SUFFIX


def read_project(path: Path) -> Project:
    return parse_project(read_bytes(path), str(path))


def parse_project(content: bytes, place: str) -> Project:
    """The project in a file of any version so far. `place` names the file in errors."""
    # pydantic takes long to import, and a run on a table does without it.
    from pydantic import ValidationError

    from dcflp_gui.files.project_conversion import from_stored
    from dcflp_gui.files.project_schema import StoredProject, first_fault

    # Raised outside the handler, so that the error does not hold on to what was read.
    with suppress(MemoryError):
        document = migrated(_document(content, place))
        _check_limits(document, place)
        try:
            return from_stored(StoredProject.model_validate(document))
        except ValidationError as error:
            cause = first_fault(error)
        except InputError as error:
            cause = str(error)
        except RecursionError:
            cause = "its lists are nested too deeply"
        raise _damaged(place, cause)
    raise InputError(f"{place}: the project is too large for this computer's free memory")


def write_project(project: Project, path: Path) -> None:
    """Save the project so that it opens again, or else leave the old file as it is."""
    from dcflp_gui.files.project_conversion import to_stored

    document = to_stored(project).model_dump(exclude_none=True)
    content = _readable(document).encode(errors="replace")
    check_unpacked_size(len(content), f"{path} cannot be written")
    if len(content) > MAX_FILE_BYTES:
        content = gzip.compress(content, mtime=0)
        check_file_size(len(content), f"{path} cannot be written")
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
    foreign = InputError(f"{place}: this is not a DCFLP project file")
    text = _unzipped(content, place) if content.startswith(GZIP_MARK) else content
    try:
        document = lazy_json.parse(text)
    except lazy_json.MalformedJson as error:
        if b'"format' not in text and not re.match(rb"\s*{", text):
            raise foreign from None
        where = f"at line {error.line}"
        raise InputError(f"{place}: the project is damaged or cut short {where}") from None
    except lazy_json.TooManyKeys:
        raise _damaged(place, f"it has more than {lazy_json.MAX_KEYS:,} keys") from None
    if not isinstance(document, dict) or "format_version" not in document:
        raise foreign
    if document.get("format", "dcflp") != "dcflp":
        raise foreign
    version = document["format_version"]
    if type(version) is not int or version < 1:
        shown = "a list" if isinstance(version, lazy_json.LazyList) else repr(version)
        raise _damaged(place, f"{shown} is no format version")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{place}: the project has format version {version}, from a newer DCFLP. This one "
            f"reads up to version {FORMAT_VERSION}: update the program to open it"
        )
    return document


def _check_limits(document: Document, place: str) -> None:
    machines, flows = document.get("machines"), document.get("flows")
    if isinstance(machines, lazy_json.LazyList):
        check_machine_count(len(machines), place)
    if isinstance(flows, lazy_json.LazyList) and len(flows) > MAX_FLOW_ENTRIES:
        raise InputError(
            f"{place}: {len(flows):,} listed flows are more than the limit of {MAX_FLOW_ENTRIES:,}"
        )


def _damaged(place: str, cause: str) -> InputError:
    if len(cause) > LONGEST_CAUSE:
        cause = f"{cause[: LONGEST_CAUSE // 2]} ... {cause[-LONGEST_CAUSE // 2 :]}"
    return InputError(f"{place}: the project is damaged: {cause}")


def _unzipped(content: bytes, place: str) -> bytearray:
    text = bytearray()
    try:
        # The size that gzip states can be false, so the first pass counts and keeps nothing.
        with gzip.open(io.BytesIO(content)) as stream:
            while stream.read(MEGABYTE):
                check_unpacked_size(stream.tell(), place)
            stream.seek(0)
            while piece := stream.read(MEGABYTE):
                text += piece
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{place}: the project is damaged or cut short") from None
    return text
