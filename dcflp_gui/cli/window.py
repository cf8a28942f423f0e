"""`dcflp [FILE]`: the window."""

from pathlib import Path
from typing import Annotated

import typer

from dcflp_gui.cli.invocation import command_text
from dcflp_gui.cli.plant_files import FILE_HELP, InputOptions
from dcflp_gui.system.exits import Exit
from dcflp_gui.system.failures import report_fatal
from dcflp_gui.system.packages import SetupError
from dcflp_gui.system.qt import NoDisplayError, require_qt
from solvers import InputError


def window(
    context: typer.Context,
    file: Annotated[Path | None, typer.Argument(metavar="[FILE]", help=FILE_HELP)] = None,
    *,
    options: InputOptions,
) -> None:
    """Open the window, on FILE or on its start page. This is the default command."""
    if file is not None and not file.exists():
        raise InputError(f"{file}: there is no such file")
    try:
        require_qt(window=True, may_install=context.obj.may_install)
    except NoDisplayError as error:
        from dcflp_gui.files.examples import GEARBOX

        example = command_text("solve", GEARBOX.path)
        raise SetupError(
            f"{error}. All other commands work without one. To solve the example, run:"
            f"\n\n    {example}\n"
        ) from None
    try:
        from dcflp_gui.views.app import run_window

        status = run_window(file, options)
    except Exception as failure:
        report_fatal(failure, in_box=True)
        status = Exit.FAILURE
    raise typer.Exit(status)
