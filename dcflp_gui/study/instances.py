"""The instances of a study, and choosing them by name, pattern, group and size.

They are generated, or found in a folder by their names and checked by their content.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from dcflp_gui.files import options
from dcflp_gui.importing.instance_formats import directed
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import names_text
from dcflp_gui.resource_files import resource_path
from dcflp_gui.study.catalogue import VARIANT_SEED, Entry, catalogue, entry_of
from dcflp_gui.study.generator import KINDS, generate
from solvers import InputError, Problem, Track
from solvers.model.evaluation import evaluate
from solvers.model.placements import FreeTrack
from solvers.model.track import BOTH_SIDES, INSIDE, OUTSIDE

THESIS_VARIANTS = options.VARIANTS
_TURRET = "turret"

GENERATED = "generated"
# The collections that the files come from give most of them no ending.
_ENDINGS = ("", ".txt", ".dat", ".mtx", ".lop", ".dcflp")
_EMPTY_SLOT = "-"
# A layout lists the outside, this mark and the inside. On free track a machine is NAME@POSITION.
_OTHER_SIDE, _AT = "/", "@"
# The built halls are our own, and come with the program.
HALLS = resource_path("benchmarks", "halls")

Chosen = TypeVar("Chosen")
GROUPS = {
    "rows": ("rows",),
    "graphs": ("graphs",),
    "large": ("large",),
    "further": ("further",),
    "halls": ("halls",),
    "thesis": ("rows", "graphs"),
    "all": ("rows", "graphs", "large", "further", "halls"),
}
GENERATED_SIZES = (15, 30, 60)


def kind_of(variant: str) -> str:
    """The variant's name without the number of slots that a turret's has, as in ``turret-100``."""
    return _TURRET if variant.startswith(_TURRET) else variant


def _loop(project: Project, variant: str, seed: int) -> Problem:
    return Problem(project.lengths, directed(project.flows, variant, seed))


def _row(project: Project, variant: str, seed: int) -> Problem:
    return Problem(project.lengths, np.triu(project.flows), track=Track("row"))


def _both_sides(project: Project, variant: str, seed: int) -> Problem:
    """A double row has track enough for any gaps that could pay."""
    length = None if variant == "corridor" else float(np.sum(project.lengths))
    return replace(_row(project, variant, seed), track=Track("row", length, sides=BOTH_SIDES))


def _hall(project: Project, variant: str, seed: int) -> Problem:
    return project.problem()


def _turret(project: Project, variant: str, seed: int) -> Problem:
    track = Track("two-way").with_even_stations(int(variant.removeprefix(f"{_TURRET}-")))
    return Problem(np.ones(len(project.names)), np.triu(project.flows), track=track)


def _ordering(project: Project, variant: str, seed: int) -> Problem:
    """A linear ordering problem as a loop, with one more station that balances the flows.

    The best loop, cut at that station, is the best order. Each unit of the matrix that an order
    loses costs one lap.
    """
    flows = np.pad(np.maximum(project.flows - project.flows.T, 0), (0, 1))
    surplus = flows.sum(axis=0) - flows.sum(axis=1)
    flows[:, -1], flows[-1] = np.maximum(surplus, 0), np.maximum(-surplus, 0)
    return Problem(np.ones(len(flows)), flows)


VARIANTS: Mapping[str, Callable[[Project, str, int], Problem]] = {
    **dict.fromkeys(THESIS_VARIANTS, _loop),
    "row": _row,
    "corridor": _both_sides,
    "double-row": _both_sides,
    _TURRET: _turret,
    "ordering": _ordering,
    "hall": _hall,
}


class Identity(NamedTuple):
    """What makes two runs be of the same instance. Only the random variant has a seed."""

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
        """The goal's value for a layout in the form that `named` gives: travel, or money."""
        placement, stations = self.problem.placement, self.problem.track.stations
        places = [at for at, word in enumerate(layout) if word not in (_EMPTY_SLOT, _OTHER_SIDE)]
        words = [layout[place].partition(_AT) for place in places]
        if sorted(name for name, _, _ in words) != sorted(self.names):
            raise InputError("the layout does not list each machine once")
        if len(layout) > max(len(stations), len(places) + placement.has_both_sides):
            raise InputError("the layout has more places than the track")
        positions = [stations[place].position for place in places] if stations else None
        if isinstance(placement, FreeTrack):
            try:
                positions = [float(position) for _, _, position in words]
            except ValueError:
                raise InputError("the layout does not give each machine a position") from None
        sides = [INSIDE if _OTHER_SIDE in layout[:place] else OUTSIDE for place in places]
        order = [self._indices[name] for name, _, _ in words]
        figures = evaluate(
            self.problem,
            placement.layout(order, positions, sides if placement.has_both_sides else None),
        )
        if not figures.is_allowed:
            raise InputError("the layout does not fit the track, or breaks a rule")
        return figures.value

    def named(
        self, order: Sequence[int], positions: Sequence[float], sides: Sequence[str] | None = None
    ) -> tuple[str, ...]:
        """A layout as names, from the first machine of a loop or the widest gap of a turret."""
        names, stations = [self.names[machine] for machine in order], self.problem.track.stations
        first = names.index(self.names[0]) if self.problem.placement.kind.closed else 0
        if isinstance(self.problem.placement, FreeTrack):
            names = [f"{name}{_AT}{at:.15g}" for name, at in zip(names, positions, strict=True)]
        if sides is not None:
            outside, inside = (
                [name for name, its_side in zip(names, sides, strict=True) if its_side == side]
                for side in (OUTSIDE, INSIDE)
            )
            return (*outside, _OTHER_SIDE, *inside)
        if not stations:
            return (*names[first:], *names[:first])
        slots = np.searchsorted([station.position for station in stations], positions)
        first = int(((slots - np.roll(slots, 1)) % len(stations)).argmax())
        by_slot = dict(zip(((slots - slots[first]) % len(stations)).tolist(), names, strict=True))
        return tuple(by_slot.get(slot, _EMPTY_SLOT) for slot in range(max(by_slot) + 1))


def generated_instance(kind: str, size: int, seed: int) -> Instance:
    # With a baseline, a run would go on after its proof to spare moves.
    project = replace(generate(kind, size, seed), has_machine_list=False)
    identity = Identity(f"{kind}-{size}", GENERATED, seed)
    return Instance(identity, tuple(project.names), project.problem())


class Folder:
    """The catalogue's instances that lie in a folder, at any depth, and the built halls."""

    def __init__(self, path: Path) -> None:
        if not path.is_dir():
            raise InputError(f"{path} is not a folder")
        self.path = path
        self._files: dict[str, list[Path]] = {}
        self._projects: dict[str, Project] = {}
        names = {entry.name.casefold(): entry.name for entry in catalogue()}
        for file in (*sorted(path.rglob("*")), *HALLS.iterdir()):
            stem = file.stem if file.suffix.lower() in _ENDINGS else file.name
            if (name := names.get(stem.casefold())) and file.is_file():
                self._files.setdefault(name, []).append(file)

    def __contains__(self, name: str) -> bool:
        return name in self._files

    def instance(self, identity: Identity) -> Instance:
        name, variant, seed = identity
        entry = entry_of(name, variant)
        if entry is None or name not in self:
            raise InputError(f"{self.path} has no file of the instance {name}")
        if name not in self._projects:
            self._projects[name] = _read_checked(self._files[name], entry)
        project = self._projects[name]
        problem = VARIANTS[kind_of(variant)](project, variant, seed or 0)
        added = range(len(project.names) + 1, problem.size + 1)
        return Instance(identity, (*project.names, *map(str, added)), problem)


def _read_checked(files: Iterable[Path], entry: Entry) -> Project:
    """Read the first of the files that has the entry's checksum.

    The checksum is of the numbers, so separators and the file format make no difference.
    """
    from dcflp_gui.importing.loading import ImportOptions, read_input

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


@dataclass(frozen=True)
class Selection:
    """The instances that the user has asked for. `words` are names, patterns or groups.

    With no `variants`, an instance has those of the thesis, or failing these, all of its own.
    """

    words: Sequence[str]
    sizes: range
    variants: Sequence[str]
    variant_seeds: Sequence[int]

    @property
    def has_only_halls(self) -> bool:
        """Whether it needs no folder, though it is from the catalogue."""
        return all(word.casefold().startswith("hall") for word in self.words) or (
            list(self.variants) == ["hall"]
        )

    def entries(self) -> list[Entry]:
        names: set[str] = set()
        for word in self.words:
            named = {entry.name for entry in catalogue() if _means(word, entry)}
            if not named:
                raise InputError(
                    f"'{word}' is no instance of the catalogue, which --list shows, and none of "
                    f"the groups {', '.join(GROUPS)}"
                )
            names |= named
        loops = {entry.name for entry in catalogue() if entry.variant in THESIS_VARIANTS}
        chosen = [
            entry
            for entry in catalogue()
            if entry.name in names
            and kind_of(entry.variant)
            in (self.variants or (THESIS_VARIANTS if entry.name in loops else VARIANTS))
        ]
        if not chosen:
            raise InputError(
                f"none of the chosen instances has the variant {' or '.join(self.variants)}; "
                "--list shows those that each has"
            )
        return self._not_empty([entry for entry in chosen if entry.size in self.sizes])

    def from_folder(self, folder: Folder) -> tuple[list[Instance], list[str]]:
        """The instances, and the names that a group or pattern takes in but the folder lacks."""
        entries = self.entries()
        missing = list(dict.fromkeys(e.name for e in entries if e.name not in folder))
        words = {word.casefold() for word in self.words}
        named = [name for name in missing if name.casefold() in words]
        if named or not any(entry.name in folder for entry in entries):
            raise InputError(
                f"{folder.path} has no file of {names_text(named or missing)}; the manual's page "
                "on studies says where the files come from"
            )
        instances = [
            folder.instance(Identity(entry.name, entry.variant, seed))
            for entry in entries
            if entry.name in folder
            for seed in (self.variant_seeds if entry.variant == "random" else [None])
        ]
        return instances, missing

    def generated(self) -> list[Instance]:
        """The generated instances with such names as ``plant-200``, one for each variant seed."""
        chosen = dict.fromkeys(pair for word in self.words for pair in _kinds_and_sizes(word))
        fitting = self._not_empty([(kind, size) for kind, size in chosen if size in self.sizes])
        return [generated_instance(*pair, seed) for pair in fitting for seed in self.variant_seeds]

    def _not_empty(self, chosen: list[Chosen]) -> list[Chosen]:
        if not chosen:
            raise InputError(
                f"none of the chosen instances has {self.sizes.start} to {self.sizes.stop - 1} "
                "machines"
            )
        return chosen


def _means(word: str, entry: Entry) -> bool:
    word = word.casefold()
    return entry.group in GROUPS.get(word, ()) or fnmatchcase(entry.name.casefold(), word)


def _kinds_and_sizes(word: str) -> Iterable[tuple[str, int]]:
    word = word.casefold()
    if (named := re.fullmatch(r"(.+)-(\d{1,9})", word)) and named[1] in KINDS:
        return [(named[1], int(named[2]))]
    pairs = [
        (kind, size)
        for size in GENERATED_SIZES
        for kind in KINDS
        if word in ("all", kind) or fnmatchcase(f"{kind}-{size}", word)
    ]
    if not pairs:
        raise InputError(
            f"'{word}' is no generated instance such as plant-40 (the kinds are "
            f"{', '.join(KINDS)}); the catalogue's instances need their FOLDER"
        )
    return pairs
