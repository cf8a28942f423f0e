"""The ``.dcflp`` project file: readable JSON with a format version. See docs/file-format.md."""

import gzip
import io
import json
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from dcflp_gui.files.atomic import atomic_write
from dcflp_gui.files.limits import (
    MAX_FILE_BYTES,
    MEGABYTE,
    check_file_size,
    check_unpacked_size,
    read_bytes,
)
from dcflp_gui.project.project import Project
from solvers import InputError

PROJECT_SUFFIX = ".dcflp"
GZIP_MARK = b"\x1f\x8b"

Document = dict[str, Any]

# The first turns a document of version 1 into one of version 2, and so on.
MIGRATIONS: tuple[Callable[[Document], Document], ...] = ()
FORMAT_VERSION = len(MIGRATIONS) + 1


def is_project_file(path: Path) -> bool:
    return path.suffix.lower() == PROJECT_SUFFIX


def read_project(path: Path) -> Project:
    return parse_project(read_bytes(path), str(path))


def parse_project(content: bytes, place: str) -> Project:
    # pydantic takes long to import, and a run on a table does without it.
    from pydantic import ValidationError

    from dcflp_gui.files.project_schema import StoredProject, from_stored

    document = _document(content, place)
    for migrate in MIGRATIONS[document["format_version"] - 1 :]:
        document = migrate(document)
    try:
        # Only from JSON does pydantic build dataclasses and still refuse true or "4" as a number.
        return from_stored(StoredProject.model_validate_json(json.dumps(document)))
    except ValidationError as error:
        first = error.errors()[0]
        steps = (f"entry {step + 1}" if isinstance(step, int) else step for step in first["loc"])
        cause = f"{', '.join(steps)}: {first['msg'].removeprefix('Value error, ')}"
    except InputError as error:
        cause = str(error)
    raise InputError(f"{place}: the project is damaged: {cause}")


def write_project(project: Project, path: Path) -> None:
    """Save the project so that it opens again, or else leave the old file as it is."""
    from dcflp_gui.files.project_schema import to_stored

    stored = to_stored(project, FORMAT_VERSION)
    document = stored.model_dump(exclude_none=True)
    if project.last_run is not None:
        # Its fields have no defaults, so those that are None must be written too.
        document |= stored.model_dump(include={"last_run"})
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
    if content.startswith(GZIP_MARK):
        content = _unzipped(content, place)
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:
        if b'"format' not in content and not content.lstrip().startswith(b"{"):
            raise foreign from None
        where = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(f"{place}: the project is damaged or cut short{where}") from None
    if not isinstance(document, dict) or "format_version" not in document:
        raise foreign
    if document.get("format", "dcflp") != "dcflp":
        raise foreign
    version = document["format_version"]
    if type(version) is not int or version < 1:
        raise InputError(f"{place}: the project is damaged: {version!r} is no format version")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{place}: the project has format version {version}, from a newer DCFLP. This one "
            f"reads up to version {FORMAT_VERSION}: update the program to open it"
        )
    return document


def _unzipped(content: bytes, place: str) -> bytes:
    try:
        # The size that gzip states can be false, so the first pass counts and keeps nothing.
        with gzip.open(io.BytesIO(content)) as stream:
            while stream.read(MEGABYTE):
                check_unpacked_size(stream.tell(), place)
        return gzip.decompress(content)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{place}: the project is damaged or cut short") from None
