"""Where a project's data came from, so that the next export can be read in the same way."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from dcflp_gui.project.parts import name_key
from solvers import InputError
from solvers.model.numbers import checked_number


@dataclass(frozen=True)
class DataSource:
    """One import: its `file`, any files of `machines` and `quantities`, and its `options`.

    `columns` has the headings that were read. `demands` names those that came from it, which a
    machine list has none of, and `spans` the periods that the figures of each cover. If it
    `gives_machines`, their lengths are read again too. A project holds absolute paths, and its file
    holds them relative to itself.
    """

    file: str
    machines: str | None = None
    quantities: str | None = None
    options: tuple[tuple[str, str], ...] = ()
    columns: tuple[str, ...] = ()
    demands: tuple[str, ...] = ()
    spans: tuple[float, ...] = ()
    gives_machines: bool = False

    def __post_init__(self) -> None:
        if len(self.spans) != len(self.demands):
            raise InputError("a source needs one span for each of its demands")
        for span in self.spans:
            checked_number("the span of a demand", span, zero_allowed=False)
        if "\0" in f"{self.file}{self.machines}{self.quantities}":
            raise InputError("the path of a source holds a character that no path can")

    def with_paths(self, change: Callable[[str], str]) -> "DataSource":
        """The source with each of its paths changed."""
        machines, quantities = (path and change(path) for path in (self.machines, self.quantities))
        return replace(self, file=change(self.file), machines=machines, quantities=quantities)


def absolute(path: Path) -> str:
    """The path as a project holds it. The disk is not asked, as it may be a server's."""
    return os.path.normpath(path.absolute())


def relative_to(project_file: Path, sources: Sequence[DataSource]) -> tuple[DataSource, ...]:
    """The sources as this file holds them. Only a path on another drive stays absolute."""

    def relative(path: str) -> str:
        try:
            return Path(os.path.relpath(path, absolute(project_file.parent))).as_posix()
        except ValueError:
            return path

    return tuple(source.with_paths(relative) for source in sources)


def found_from(project_file: Path, sources: Sequence[DataSource]) -> tuple[DataSource, ...]:
    """The sources of this file, as the project holds them."""
    folder = project_file.parent
    return tuple(source.with_paths(lambda path: absolute(folder / path)) for source in sources)


def with_spans(sources: Sequence[DataSource], spans: Mapping[str, float]) -> tuple[DataSource, ...]:
    """The sources once some demands have been scaled. `spans` is by the `name_key` of a demand."""

    def scaled(source: DataSource) -> tuple[float, ...]:
        both = zip(source.demands, source.spans, strict=True)
        return tuple(span * spans.get(name_key(name), 1.0) for name, span in both)

    return tuple(replace(source, spans=scaled(source)) for source in sources)
