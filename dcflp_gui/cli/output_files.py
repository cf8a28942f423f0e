"""Checking where a command will write, before it spends time on a result."""

import contextlib
from pathlib import Path

from dcflp_gui.files.atomic import atomic_write
from dcflp_gui.files.options import ImportOptions
from solvers import InputError

PROJECT_ENDING = ".dcflp"


class _OnlyTrying(Exception):
    """Leaves `atomic_write` before it replaces anything."""


def check_output(output: Path, file: Path, options: ImportOptions) -> None:
    with contextlib.suppress(_OnlyTrying), atomic_write(output):
        raise _OnlyTrying
    # A project may be saved over itself: nothing in it is lost.
    if output.suffix.lower() != PROJECT_ENDING and output.exists():
        for source in (file, *options.files):
            if source.exists() and output.samefile(source):
                raise InputError(f"{output} is the input, and would be lost: choose another name")
