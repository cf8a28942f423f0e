"""Options that several commands share, declared once."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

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
