"""`dcflp generate`: make an instance from a kind, a size and a seed."""

from pathlib import Path
from typing import Annotated

import typer

from dcflp_gui.cli import terminal
from dcflp_gui.cli.output_files import PROJECT_ENDING
from dcflp_gui.study import generator
from solvers import InputError


def generate(
    kind: Annotated[str, typer.Argument(metavar="KIND", help=f"{', '.join(generator.KINDS)}.")],
    size: Annotated[int, typer.Argument(metavar="SIZE", help="The number of machines.")],
    *,
    seed: Annotated[int, typer.Option(metavar="N", help="Another seed, another instance.")] = 1,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="PROJECT", help="Where to save it.")
    ],
) -> None:
    """Make up an instance. The same kind, size and seed always give the same one."""
    from dcflp_gui.files.project_file import write_project

    if output.suffix.lower() != PROJECT_ENDING:
        raise InputError(
            f"-o {output}: a project ends in {PROJECT_ENDING}; `export` writes other formats"
        )
    write_project(generator.generate(kind, size, seed), output)
    terminal.tell(f"Saved {output}")
