"""The limits on what is read. Each is checked before the memory is taken."""

import zlib
from contextlib import suppress
from pathlib import Path

from solvers import InputError
from solvers.model.problem import MAX_MACHINES

MEGABYTE = 1024 * 1024
MAX_FILE_BYTES = 50 * MEGABYTE
MAX_UNPACKED_BYTES = 500 * MEGABYTE
# The workbook reader takes this much for each cell of the used range, empty or not.
BYTES_A_CELL = 32
MAX_CELLS = MAX_UNPACKED_BYTES // BYTES_A_CELL
MAX_RULES = 10_000
# Of all routings in all demands.
MAX_ROUTING_STEPS = 2_000_000


def read_bytes(path: Path) -> bytes:
    """The content of a file that exists, is not empty, and is within the limit."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder, not a file")
        check_file_size(path.stat().st_size, str(path))
        with path.open("rb") as file:
            # A pipe does not tell its size beforehand.
            content = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}") from None
    check_file_size(len(content), str(path))
    if not content or content.isspace():
        raise InputError(f"{path}: the file is empty")
    return content


def decompressed(data: bytes, most: int) -> bytes:
    """What zlib has packed, if that is whole and has at most this many bytes."""
    unpacker = zlib.decompressobj()
    with suppress(zlib.error):
        content = unpacker.decompress(data, most + 1)
        if unpacker.eof and len(content) <= most:
            return content
    raise InputError("the data cannot be unpacked")


def check_file_size(size: int, place: str) -> None:
    """Refuse a file of too many bytes. Here and below, `place` begins the message."""
    if size > MAX_FILE_BYTES:
        raise InputError(f"{place}: it is larger than the limit of {MAX_FILE_BYTES // MEGABYTE} MB")


def check_unpacked_size(size: int, place: str) -> None:
    """Refuse compressed content that unpacks to too many bytes."""
    if size > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES // MEGABYTE
        raise InputError(f"{place}: it unpacks to more than the limit of {limit} MB")


def check_machine_count(count: int, place: str) -> None:
    """Refuse more machines than the solvers take."""
    if count > MAX_MACHINES:
        raise InputError(f"{place}: {too_many_machines(count)}")


def too_many_machines(count: int) -> str:
    """The cause for which this many machines are refused."""
    return f"{count:,} machines are more than the limit of {MAX_MACHINES:,}"


def check_rule_count(count: int, place: str) -> None:
    """Refuse more placement rules than a project may have."""
    if count > MAX_RULES:
        raise InputError(f"{place}: {count:,} rules are more than the limit of {MAX_RULES:,}")


def check_step_count(count: int, place: str) -> None:
    """Refuse more routing steps than a project may have in all its demands."""
    if count > MAX_ROUTING_STEPS:
        raise InputError(
            f"{place}: the routings have more than the limit of {MAX_ROUTING_STEPS:,} steps"
        )


def check_cell_count(rows: int, columns: int, place: str) -> None:
    """Refuse a worksheet whose used range would take too much memory."""
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"{place}: {rows:,} rows of {columns:,} columns would unpack to more than the limit "
            f"of {MAX_UNPACKED_BYTES // MEGABYTE} MB ({MAX_CELLS:,} cells)"
        )
