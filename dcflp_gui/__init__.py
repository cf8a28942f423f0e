"""The loop designer: its document, files, reports, window and command line.

`load` is the public interface. Submodules are internal and may change.
"""

import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dcflp_gui.project.project import Project

__all__ = ["load"]


def load(path: str | os.PathLike[str], **options: Any) -> "Project":
    """Read a project or any importable file. The result has `names` and `problem()`.

    The options are the command line's flags with underscores, such as ``machines="list.csv"`` or
    ``variant_seed=2``. Bad input raises a `ValueError`, and notices arrive as warnings.
    """
    # Imported here so that starting the program does not wait for NumPy.
    from dcflp_gui.files.loading import ImportOptions, read_input

    loaded = read_input(Path(path), ImportOptions(**options))
    for notice in loaded.notices:
        warnings.warn(notice, stacklevel=2)
    return loaded.project
