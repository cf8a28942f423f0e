"""Writing a file so that it is either whole or as it was."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from solvers import InputError


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """Give a temporary path with the same ending, and rename it to `path` if the block succeeds.

    What the system refuses (a full disk, a read-only folder) is raised as an `InputError`.
    """
    # Through a link, it is the file behind it that is meant.
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".dcflp-{secrets.token_hex(6)}{path.suffix}")
    try:
        # A rename asks only the folder for permission, and would replace a protected file.
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{path} cannot be written: it is read-only")
        if target.exists() and not target.is_file():
            raise InputError(f"{path} cannot be written: it is a folder or a device")
        temporary.touch(exist_ok=False)
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        with suppress(OSError):  # There may be no old file, or no permissions on this drive.
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        cause = (error.strerror or str(error)) if target.parent.is_dir() else "no such folder"
        raise InputError(f"{path} cannot be written: {cause}") from error
    finally:
        with suppress(OSError):
            temporary.unlink()
