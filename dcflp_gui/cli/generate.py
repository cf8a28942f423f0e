"""`dcflp generate`: make an instance from a kind, a size and a seed."""

from pathlib import Path
from typing import Annotated

import typer

from dcflp_gui.cli.plant_files import OUTPUT_FLAGS, Force, ProjectOutput
from dcflp_gui.files.flags import Option
from dcflp_gui.study import generator


def generate(
    kind: Annotated[str, typer.Argument(metavar="KIND", help=f"{', '.join(generator.KINDS)}.")],
    size: Annotated[int, typer.Argument(metavar="SIZE", help="The number of machines.")],
    *,
    seed: Annotated[int, Option("Another seed, another instance.", "N")] = 1,
    output: Annotated[Path, Option("Where to save it.", "PROJECT", spellings=OUTPUT_FLAGS)],
    force: Force = False,
) -> None:
    """Make up an instance. The same kind, size and seed always give the same one."""
    ProjectOutput(output, force).save(generator.generate(kind, size, seed), None)
