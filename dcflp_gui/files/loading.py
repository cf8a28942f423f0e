"""The one way in: any file that the program reads, with its options, becomes a project."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from dcflp_gui.files.benchmark_format import read_benchmark
from dcflp_gui.files.limits import read_bytes
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.files.project_file import is_project_file, parse_project
from dcflp_gui.files.variants import directed
from dcflp_gui.project.notices import has_symmetric_flows, notices
from dcflp_gui.project.parts import Settings
from dcflp_gui.project.project import Project
from solvers import InputError

__all__ = ["ImportOptions", "Loaded", "read_input"]


@dataclass(frozen=True)
class Loaded:
    """`notices` say what was taken for what, what was skipped, and what is odd in the data."""

    project: Project
    notices: tuple[str, ...]


def read_input(path: Path, options: ImportOptions) -> Loaded:
    content = read_bytes(path)
    if is_project_file(path):
        project = parse_project(content, str(path))
    else:
        project = read_benchmark(content.decode("utf-8-sig", errors="replace"), str(path))
        project = replace(project, settings=Settings(title=path.stem))
    if options.variant:
        if not np.array_equal(project.flows, project.flows.T):
            raise InputError(f"{path}: --variant is for symmetric flows, and these are directed")
        flows = directed(project.flows, options.variant, options.variant_seed)
        project = replace(project, direct_flows=flows, routings=())
    found = notices(project)
    if has_symmetric_flows(project):
        found[0] += " Give the flows a direction with --variant one-way or --variant random."
    if options.clearance is not None:
        project = replace(project, settings=replace(project.settings, clearance=options.clearance))
    return Loaded(project, tuple(found))
