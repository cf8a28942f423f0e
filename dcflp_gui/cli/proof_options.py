"""The options of `solve` for a proof that others will check, or that takes long."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

import typer

from dcflp_gui.cli.help_sections import headed
from dcflp_gui.cli.output_files import PROJECT_ENDING, check_output
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.project.running import RunSettings
from solvers import InputError


@dataclass(frozen=True)
class ProofOptions:
    certificate: Path | None
    checkpoint: Path | None
    scheduler: str | None

    def checked(self, run: RunSettings, file: Path, options: ImportOptions) -> RunSettings:
        """The run's settings with these, once it is known that their files can be written."""
        for flag, path in (("--certificate", self.certificate), ("--checkpoint", self.checkpoint)):
            if path is not None:
                if path.suffix.lower() == PROJECT_ENDING:
                    raise InputError(f"{flag} {path}: that ending is for projects; use another")
                check_output(path, file, options)
        certify = self.certificate is not None
        return replace(run, certify=certify, checkpoint=self.checkpoint, scheduler=self.scheduler)


@headed("Proof")
def proof_options(
    certificate: Annotated[
        Path | None,
        typer.Option(metavar="OUT", help="Write a proof for `verify`; gzipped if OUT ends in .gz."),
    ] = None,
    checkpoint: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save the proof here as it goes, and go on from here."),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Share the proof with this Dask scheduler's workers."),
    ] = None,
) -> ProofOptions:
    """The option group."""
    return ProofOptions(certificate, checkpoint, scheduler)
