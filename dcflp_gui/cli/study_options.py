"""The options that say which runs a study consists of."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from dcflp_gui.files.options import LARGEST_VARIANT_SEED
from dcflp_gui.study.choosing import GROUPS, Choice
from dcflp_gui.study.instances import Instance
from dcflp_gui.study.library import VARIANT_SEED
from dcflp_gui.study.rows import Setup
from dcflp_gui.study.task import Task
from dcflp_gui.study.variants import THESIS_VARIANTS, VARIANTS
from solvers import METHODS, InputError
from solvers.methods import RELAXATIONS
from solvers.model.problem import MAX_MACHINES, is_packed_loop
from solvers.solve import check_settings

DEFAULT_METHODS = ("tabu", "vns", "auto")
DEFAULT_SECONDS = 30.0
# These leave most of the promised minute for a first compile.
QUICK_SECONDS = 1.0
QUICK_SIZES = "-30"
MOST_SEEDS = 10_000

Words = list[str] | None


def _list_option(name: str, text: str) -> Any:
    return typer.Option(f"--{name}s", f"--{name}", metavar="LIST", help=text)


@dataclass(frozen=True)
class StudyOptions:
    """An option group. A list is separated by commas, and its flag may be repeated."""

    quick: Annotated[
        bool, typer.Option("--quick", help="Up to 30 machines, 1 s a run: ends within a minute.")
    ] = False
    instances: Annotated[
        Words,
        _list_option(
            "instance",
            f"Names, patterns such as 'AKV-*', or groups: {', '.join(GROUPS)}. With no FOLDER, "
            "KIND or KIND-SIZE.  [default: thesis]",
        ),
    ] = None
    sizes: Annotated[
        str | None, typer.Option(metavar="A-B", help="Only so many machines: 49-80, -36 or 40-.")
    ] = None
    variants: Annotated[
        Words, _list_option("variant", f"Of {', '.join(VARIANTS)}.  [default: one-way,random]")
    ] = None
    variant_seeds: Annotated[
        Words, _list_option("variant-seed", "Seeds of the coins or the generator.  [default: 1]")
    ] = None
    methods: Annotated[
        Words,
        _list_option("method", f"Of {', '.join(METHODS)}.  [default: {','.join(DEFAULT_METHODS)}]"),
    ] = None
    seeds: Annotated[Words, _list_option("seed", "Such as 0,1 or 0-9.  [default: 0]")] = None
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Seconds a run.  [default: 30]")
    ] = None
    threads: Annotated[int, typer.Option(metavar="N", help="Cores for each run.")] = 1
    relaxation: Annotated[
        str, typer.Option(metavar="R", help=f"For the sdp methods: {' or '.join(RELAXATIONS)}.")
    ] = "strong"
    shuffle: Annotated[bool, typer.Option(help="Hide the order of the file from the method.")] = (
        True
    )

    def choice(self, default_group: str) -> Choice:
        """A variant that is not the thesis's is run on all the instances that have it."""
        variants = _among("--variants", _words(self.variants), VARIANTS)
        return Choice(
            _words(self.instances)
            or [default_group if set(variants) <= set(THESIS_VARIANTS) else "all"],
            _sizes(self.sizes or (QUICK_SIZES if self.quick and not self.instances else "-")),
            variants,
            _seeds("--variant-seeds", self.variant_seeds) or [VARIANT_SEED],
        )

    def tasks(self, instances: Iterable[Instance]) -> list[Task]:
        """Unless methods are named, those for the one-way loop leave out the other tracks."""
        methods = _among("--methods", _words(self.methods), METHODS)
        seeds = _seeds("--seeds", self.seeds) or [0]
        usual_seconds = QUICK_SECONDS if self.quick else DEFAULT_SECONDS
        seconds = usual_seconds if self.time_limit is None else self.time_limit
        check_settings(seconds, 0, self.threads)
        _among("--relaxation", [self.relaxation], RELAXATIONS)
        setups = [
            Setup(
                method,
                self.relaxation if METHODS[method].takes_relaxation else "",
                seconds,
                self.threads,
                self.shuffle,
            )
            for method in methods or DEFAULT_METHODS
        ]
        return [
            Task(one, setup, seed)
            for one in instances
            for setup in setups
            if methods or is_packed_loop(one.problem) or not setup.is_heuristic
            for seed in seeds
        ]


def _words(given: Words) -> list[str]:
    return list(dict.fromkeys(",".join(given or ()).replace(",", " ").split()))


def _among(flag: str, words: Sequence[str], choices: Collection[str]) -> Sequence[str]:
    for word in words:
        if word not in choices:
            raise InputError(f"{flag} has '{word}': it must be one of {', '.join(choices)}")
    return words


def _seeds(flag: str, given: Words) -> list[int]:
    seeds: list[int] = []
    for word in _words(given):
        found = re.fullmatch(r"(\d{1,10})(?:-(\d{1,10}))?", word)
        span = range(int(found[1]), int(found[2] or found[1]) + 1) if found else range(0)
        if not span or span[-1] > LARGEST_VARIANT_SEED or len(span) > MOST_SEEDS:
            raise InputError(
                f"{flag} has '{word}': give whole numbers from 0 to {LARGEST_VARIANT_SEED}, or a "
                f"range such as 0-9 of at most {MOST_SEEDS:,}"
            )
        seeds += span
    return list(dict.fromkeys(seeds))


def _sizes(text: str) -> range:
    found = re.fullmatch(r"(\d{0,9})(-?)(\d{0,9})", text.strip())
    if not found:
        raise InputError(f"--sizes is '{text}': give a number of machines or a range such as 49-80")
    first, dash, last = found.groups()
    return range(int(first or 1), int((last if dash else first) or MAX_MACHINES) + 1)
