"""The instances of a study: found in a folder by name and checked by content, or generated."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from dcflp_gui.files.variants import directed
from dcflp_gui.project.project import Project
from dcflp_gui.study.generator import generate
from dcflp_gui.study.library import VARIANT_SEED, Entry, catalogue, entry_of
from solvers import InputError, Problem

GENERATED = "generated"
# The collections that the files come from give most of them no ending.
_ENDINGS = ("", ".txt", ".dat", ".mtx")


class Identity(NamedTuple):
    """Costs can be compared only within one identity. One-way instances have no seed."""

    instance: str
    variant: str
    variant_seed: int | None

    @property
    def entry(self) -> Entry | None:
        """The catalogue's entry, if its costs hold for these coin flips."""
        holds = self.variant_seed in (None, VARIANT_SEED)
        return entry_of(self.instance, self.variant) if holds else None

    def __str__(self) -> str:
        return " ".join(str(part) for part in self if part is not None)


@dataclass(frozen=True)
class Instance:
    identity: Identity
    names: tuple[str, ...]
    problem: Problem

    @cached_property
    def _indices(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.names)}

    def cost(self, layout: Sequence[str]) -> float:
        if sorted(layout) != sorted(self.names):
            raise InputError("the layout does not list each machine once")
        return self.problem.cost([self._indices[name] for name in layout])


def generated_instance(kind: str, size: int, seed: int) -> Instance:
    project = generate(kind, size, seed)
    identity = Identity(f"{kind}-{size}", GENERATED, seed)
    return Instance(identity, tuple(project.names), project.problem())


class Folder:
    """The catalogue's instances that lie in a folder, at any depth."""

    def __init__(self, path: Path) -> None:
        if not path.is_dir():
            raise InputError(f"{path} is not a folder")
        self.path = path
        self._files: dict[str, list[Path]] = {}
        self._projects: dict[str, Project] = {}
        names = {entry.name.casefold(): entry.name for entry in catalogue()}
        for file in sorted(path.rglob("*")):
            name = names.get(file.stem.casefold())
            if name and file.suffix.lower() in _ENDINGS and file.is_file():
                self._files.setdefault(name, []).append(file)

    def __contains__(self, name: str) -> bool:
        return name in self._files

    def instance(self, identity: Identity) -> Instance:
        name, variant, seed = identity
        entry = entry_of(name, variant)
        if entry is None or name not in self:
            raise InputError(f"{self.path} has no file of the instance {name}")
        if name not in self._projects:
            self._projects[name] = _genuine(self._files[name], entry)
        project = self._projects[name]
        problem = Problem(project.lengths, directed(project.flows, variant, seed or 0))
        return Instance(identity, tuple(project.names), problem)


def _genuine(files: Iterable[Path], entry: Entry) -> Project:
    """The checksum is of the numbers, so separators and the file format make no difference."""
    from dcflp_gui.files.loading import ImportOptions, read_input

    faults = []
    for file in files:
        try:
            project = read_input(file, ImportOptions()).project
        except InputError as error:
            faults.append(str(error))
            continue
        if project.fingerprint == entry.checksum:
            return project
        faults.append(f"{file} is not the catalogue's {entry.name}: its lengths or flows differ")
    raise InputError("; ".join(faults))
