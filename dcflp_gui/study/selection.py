"""Which instances a study runs on: by name, pattern, group and size."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import TypeVar

from dcflp_gui.project.wording import names_text
from dcflp_gui.study.catalogue import Entry, catalogue
from dcflp_gui.study.generator import KINDS
from dcflp_gui.study.instances import (
    THESIS_VARIANTS,
    VARIANTS,
    Folder,
    Identity,
    Instance,
    generated_instance,
    kind_of,
)
from solvers import InputError

Chosen = TypeVar("Chosen")

GROUPS = {
    "rows": ("rows",),
    "graphs": ("graphs",),
    "large": ("large",),
    "further": ("further",),
    "thesis": ("rows", "graphs"),
    "all": ("rows", "graphs", "large", "further"),
}
GENERATED_SIZES = (15, 30, 60)


@dataclass(frozen=True)
class Choice:
    """`words` are names, shell-style patterns or groups.

    With no `variants`, an instance has those of the thesis, or failing these, all of its own.
    """

    words: Sequence[str]
    sizes: range
    variants: Sequence[str]
    variant_seeds: Sequence[int]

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
