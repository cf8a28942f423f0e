"""A file as it was when it was read or written, to tell whether another program has changed it."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from dcflp_gui.files.limits import MAX_FILE_BYTES


@dataclass(frozen=True)
class FileVersion:
    """`digest` is that of the content, and empty if that is not known.

    Times would not do: some drives keep them to two seconds, and cloud folders change them.
    """

    path: Path
    digest: str = ""

    @classmethod
    def of(cls, path: Path) -> Self:
        """The file as it is now."""
        try:
            if path.is_file() and path.stat().st_size <= MAX_FILE_BYTES:
                with path.open("rb") as stream:
                    return cls(path, hashlib.file_digest(stream, "sha256").hexdigest())
        except OSError:
            pass
        return cls(path)

    def is_on_disk(self) -> bool:
        """Whether the file is known to have this content still."""
        return bool(self.digest) and self.of(self.path) == self
