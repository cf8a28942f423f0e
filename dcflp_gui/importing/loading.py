"""The one way in: any file that the program reads, with its options, becomes a project."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from dcflp_gui.files.examples import point_to_example
from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.files.project_file import is_project_file, read_project
from dcflp_gui.importing import refreshing
from dcflp_gui.importing.importer import Importer
from dcflp_gui.importing.merging import Target
from dcflp_gui.project.notices import has_symmetric_flows, notices
from dcflp_gui.project.project import Project
from solvers import InputError

__all__ = ["ImportOptions", "Loaded", "read_input"]


@dataclass(frozen=True)
class Loaded:
    """A project, with `notes` on how it was read and `warnings` of what may make results wrong."""

    project: Project
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def notices(self) -> tuple[str, ...]:
        """The notes, and then the warnings."""
        return (*self.notes, *(f"Warning: {warning}" for warning in self.warnings))


def read_input(
    path: Path, options: ImportOptions, progress: Callable[[float], None] | None = None
) -> Loaded:
    """Read a project or import a file. `progress` is given the share that is done, from 0 to 1."""
    point_to_example(path)
    feedback = Feedback(progress)
    importer = Importer(options, feedback, {})
    if is_project_file(path) and options.refresh:
        project = _refreshed(read_project(path), str(path), options, feedback)
    elif is_project_file(path):
        project = importer.amend(read_project(path), str(path))
    elif options.refresh:
        raise InputError(f"{path}: --refresh reads a project's data again, and this is no project")
    elif options.flows is not None:
        raise InputError(f"{path}: --flows gives new flows to a project, and this is none")
    else:
        project = importer.read(path)
    found = notices(project)
    if has_symmetric_flows(project):
        found[0] += (
            " If loads can ride both ways, use --track-kind two-way or --track-kind row. Or else "
            "give the flows a direction with --variant one-way or --variant random."
        )
    return Loaded(
        project,
        (*feedback.notes, *filter(None, [feedback.change]), *found),
        tuple(feedback.warnings),
    )


def _refreshed(project: Project, name: str, options: ImportOptions, feedback: Feedback) -> Project:
    """The project with each of its sources read again, and then with the other options.

    The files and the ways of reading that are given hold for the first source of flows.
    """
    if not project.sources:
        raise InputError(f"{name}: {refreshing.NO_SOURCES} Give new flows with --flows")
    ways = refreshing.ways_of_reading(options)
    files = {each: path for each in ("machines", "quantities") if (path := getattr(options, each))}
    first = next((each for each in project.sources if each.demands), project.sources[0])
    for source in project.sources:
        file, own = Path(source.file), refreshing.options_of(source)
        if source is first:
            file, own = options.flows or file, replace(own, **files, **ways)
        elif source.machines and source.machines == first.machines:
            own = replace(own, machines=options.machines or own.machines)
        # Where the user gives spans, they are applied at the end, and need not be asked for.
        span = source.spans[0] if source.spans and options.given("demand_span") else None
        target = Target(project, span=span, refreshes=source)
        try:
            project = Importer(own, feedback, {}).read(file, target)
        except refreshing.ColumnsChanged as question:
            by_place = refreshing.BY_PLACE if source is first else ()
            answers = {name: ways[name] for name in by_place if name in ways}
            if not (answers or options.accept_columns):
                advice = ", or say what they hold with --columns" if source is first else ""
                raise InputError(f"{question}{advice}") from None
            target = target._replace(refreshes=replace(source, columns=()))
            own = replace(refreshing.without_places(own), **answers)
            project = Importer(own, feedback, {}).read(file, target)
        feedback.note(f"{file}: {feedback.change or 'Nothing is refreshed.'}")
        feedback.change = ""
    rest = ImportOptions(
        rules=options.rules, clearance=options.clearance, overrides=options.overrides
    )
    return Importer(rest, feedback, {}).amend(project, name)
