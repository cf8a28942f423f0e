"""Writing a file so that it is either whole or as it was."""

import errno
import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from solvers.errors import InputError

# Windows renames no file that is open, or onto one: access denied, sharing and lock violation.
_IN_USE_ON_WINDOWS = (5, 32, 33)
# A virus scanner or the indexer holds a new file for a moment. A spreadsheet holds it for good.
RETRY_SECONDS = (0.01, 0.03, 0.1, 0.3, 0.5)


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """Give a temporary path with the same ending, and rename it to `path` if the block succeeds.

    What the system refuses (a full disk, a read-only folder) is raised as an `InputError`. No
    `InputError` from the block names the temporary file.
    """
    # Through a link, it is the file behind it that is meant.
    target = Path(os.path.realpath(path))
    temporary = target.parent / f".dcflp-{secrets.token_hex(6)}{path.suffix}"

    def for_the_user(message: str) -> InputError:
        named = message.replace(str(temporary), str(path))
        return InputError(named.replace(temporary.name, path.name))

    try:
        # A rename asks only the folder for permission, and would replace a protected file.
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{path} cannot be written: it is read-only")
        if target.exists() and not target.is_file():
            raise InputError(f"{path} cannot be written: it is a folder or a device")
        # Not by `tempfile`, which on Windows tries almost for ever in a folder that denies it.
        temporary.touch(exist_ok=False)
        yield temporary
        _flush(temporary)
        with suppress(OSError):  # There may be no old file, or no permissions on this drive.
            shutil.copymode(target, temporary)
        _replace(temporary, target)
    except OSError as error:
        raise for_the_user(f"{path} cannot be written: {_cause(error, target)}") from error
    except InputError as error:
        if temporary.name not in str(error):
            raise
        raise for_the_user(str(error)) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def _flush(path: Path) -> None:
    # Windows flushes only a file that is open for writing.
    with path.open("rb+") as written:
        try:
            os.fsync(written.fileno())
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # Some network drives cannot.
                raise


def _replace(temporary: Path, target: Path) -> None:
    for pause in (*RETRY_SECONDS, None):
        try:
            temporary.replace(target)
            return
        except OSError as error:
            if pause is None or not _is_in_use(error):
                raise
            time.sleep(pause)


def _is_in_use(error: OSError) -> bool:
    return getattr(error, "winerror", None) in _IN_USE_ON_WINDOWS


def _cause(error: OSError, target: Path) -> str:
    if _is_in_use(error):
        return "it is open in another program, or protected. Close it there, or choose another name"
    with suppress(OSError):  # A folder that may not be entered cannot be asked either.
        if not target.parent.is_dir():
            return "no such folder"
    return error.strerror or str(error)
