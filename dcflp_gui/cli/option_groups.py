"""Turning a command's parameters into typer's options, and listing them in sections of the help.

A parameter of a command is annotated with an `Option`, or it stands for a group of options. A group
is a dataclass whose fields are declared in the same way, or an `OptionGroup` in the annotation.
"""

import functools
import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, is_dataclass, replace
from inspect import Parameter
from types import NoneType
from typing import Annotated, Any, get_args, get_type_hints

import typer
from typer.core import TyperCommand

from dcflp_gui.files.flags import HelpSection, Option, declared_options, flag_of

AsJson = Annotated[bool, Option("Print one JSON object.", spellings=("--json",))]


@dataclass(frozen=True)
class OptionGroup:
    """Several options that reach a command as one value, which `build` makes of them."""

    build: Callable[..., object]
    parameters: Sequence[Parameter]


def fields_as_options(
    settings: Any, section: HelpSection | None = None, /, **options: Option
) -> list[Parameter]:
    """Options with the names, types and defaults of the fields of a dataclass.

    A class that declares no options itself is given them here, by the names of its fields.
    """
    types, parameters = get_type_hints(settings), inspect.signature(settings).parameters
    section = getattr(settings, "section", section)
    return [
        parameters[name].replace(
            annotation=Annotated[types[name], replace(option, section=option.section or section)]
        )
        for name, option in (options or declared_options(settings)).items()
    ]


def changes_to(settings: type, /, **options: Option) -> OptionGroup:
    """Options for settings that a project keeps. Each that is not given is None."""
    parameters = []
    for parameter in fields_as_options(settings, **options):
        kind, option = get_args(parameter.annotation)
        if kind is not bool and parameter.default is not None:
            option = replace(option, help=f"{option.help}  [default: {parameter.default:g}]")
        parameters.append(parameter.replace(annotation=Annotated[kind, option], default=None))
    return OptionGroup(dict, parameters)


def for_typer(command: Callable[..., object]) -> Callable[..., object]:
    """The same command with one parameter for each option, as typer needs it."""
    whole = OptionGroup(command, list(inspect.signature(command).parameters.values()))

    @functools.wraps(command)
    def flat_command(**values: Any) -> object:
        return _built(whole, values)

    parameters = [each.replace(kind=Parameter.KEYWORD_ONLY) for each in _flattened(whole)]
    # typer reads both.
    flat_command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    flat_command.__annotations__ = {each.name: each.annotation for each in parameters}
    return flat_command


def _group_of(parameter: Parameter) -> OptionGroup | None:
    kind = parameter.annotation
    if isinstance(kind, type) and is_dataclass(kind):
        parameters = dict(inspect.signature(kind).parameters)
        parameters |= {option.name: option for option in fields_as_options(kind)}
        return OptionGroup(kind, list(parameters.values()))
    return next((each for each in get_args(kind) if isinstance(each, OptionGroup)), None)


def _built(group: OptionGroup, values: Mapping[str, Any]) -> object:
    arguments = {}
    for parameter in group.parameters:
        inner = _group_of(parameter)
        arguments[parameter.name] = _built(inner, values) if inner else values[parameter.name]
    return group.build(**arguments)


def _flattened(group: OptionGroup) -> Iterator[Parameter]:
    for parameter in group.parameters:
        if inner := _group_of(parameter):
            yield from _flattened(inner)
        elif any(isinstance(each, Option) for each in get_args(parameter.annotation)):
            yield _typer_option(parameter)
        else:
            yield parameter


def _typer_option(parameter: Parameter) -> Parameter:
    declared, option = get_args(parameter.annotation)
    kinds = [kind for kind in get_args(declared) or [declared] if kind is not NoneType]
    # An option that takes several types in Python parses the text of the command line itself.
    kind = kinds[0] if len(kinds) == 1 else str
    flag = typer.Option(
        *(option.spellings or [flag_of(parameter.name)]),
        metavar=option.metavar or "|".join(option.choices) or None,
        help=f"{option.help} Repeatable." if option.repeatable else option.help,
        rich_help_panel=option.section,
    )
    return parameter.replace(annotation=Annotated[list[str] if option.repeatable else kind, flag])


class SectionedCommand(TyperCommand):
    """Lists the options in their sections, which typer itself shows only as rich's boxes."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {section: [] for section in HelpSection}
        for parameter in self.get_params(ctx):
            is_argument = parameter.param_type_name == "argument"
            usual = HelpSection.ARGUMENTS if is_argument else HelpSection.OPTIONS
            if record := parameter.get_help_record(ctx):
                sections[getattr(parameter, "rich_help_panel", None) or usual].append(record)
        for section, records in sections.items():
            if records:
                with formatter.section(section):
                    formatter.write_dl(records)
