"""Options that several commands share, declared once and listed under headings in the help."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

Command = Callable[..., Any]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


def option(metavar: str, text: str) -> Any:
    """A flag that takes a value."""
    return typer.Option(metavar=metavar, help=text)


def with_options(**groups: Callable[..., object]) -> Callable[[Command], Command]:
    """Replace each named parameter of a command by the options of its group.

    A group is a function whose parameters are typer options. The command gets what it returns.
    A group may have groups of its own.
    """
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def expanded(**values: Any) -> Any:
            for name, group in groups.items():
                values[name] = group(**{member: values.pop(member) for member in members[name]})
            return command(**values)

        own_parameters = inspect.signature(command).parameters
        # Groups that it takes as ``**keywords`` come last.
        listed = {name: own for name, own in own_parameters.items() if own.kind != own.VAR_KEYWORD}
        parameters = [
            member.replace(kind=inspect.Parameter.KEYWORD_ONLY)
            for name in {**listed, **members}
            for member in (members[name].values() if name in members else [listed[name]])
        ]
        # typer reads both.
        expanded.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        expanded.__annotations__ = {member.name: member.annotation for member in parameters}
        return expanded

    return decorate


def headed(heading: str) -> Callable[[Command], Command]:
    """List the options of a group under this heading, unless they have one already."""

    def decorate(group: Command) -> Command:
        for parameter in inspect.signature(group).parameters.values():
            for flag in getattr(parameter.annotation, "__metadata__", ()):
                flag.rich_help_panel = flag.rich_help_panel or heading
        return group

    return decorate


class SectionedCommand(TyperCommand):
    """typer itself shows the headings only as rich's boxes."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for parameter in self.get_params(ctx):
            usual = "Arguments" if parameter.param_type_name == "argument" else "Options"
            if record := parameter.get_help_record(ctx):
                heading = getattr(parameter, "rich_help_panel", None) or usual
                sections.setdefault(heading, []).append(record)
        for heading, records in sections.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records)
