"""Plain help, with a command's options under headings."""

import inspect
from collections.abc import Callable
from typing import Any

from typer.core import TyperCommand

from dcflp_gui.cli.option_groups import Command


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
