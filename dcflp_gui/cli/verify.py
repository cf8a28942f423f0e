"""`dcflp verify`: check a certificate."""

from pathlib import Path
from typing import Annotated

import typer

import solvers
from dcflp_gui.cli import terminal
from dcflp_gui.cli.progress_display import ProgressDisplay
from dcflp_gui.system.exits import Exit


def verify(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="From solve --certificate.")],
) -> None:
    """Check a certificate exactly. Exit status 0 only if it proves its layout optimal."""
    with ProgressDisplay() as display:
        verdict = solvers.verify(
            file, progress=lambda share: display.show(share, f"checking: {share:.0%}")
        )
    if verdict.is_refused:
        raise solvers.InputError(f"{file}: {verdict.text}")
    terminal.answer(verdict.text)
    if not verdict.is_optimal:
        raise typer.Exit(Exit.BAD_INPUT)
