"""Rewrite the options in ``command-line.md`` from the help: ``python -m docs.make_reference``."""

from pathlib import Path
from typing import Any

import typer

from dcflp_gui.cli.app import COMMANDS, program
from dcflp_gui.files.flags import HelpSection

PAGE = Path(__file__).resolve().parent / "command-line.md"
HEADING = "## All options"
INTRODUCTION = (
    "These tables are made from `--help`. The options of `bench` are under "
    "[Studies](studies.md#choosing-the-runs)."
)


def table_row(option: Any, context: typer.Context) -> str:
    usage, meaning = option.get_help_record(context)
    flags = ", ".join(f"`{flag}`" for flag in option.opts)
    flags += "".join(f" (or `{opposite}`)" for opposite in option.secondary_opts)
    value = "" if option.is_flag else usage.rpartition(" ")[2].strip("<>")
    cells = f"{flags} {value}".strip(), " ".join(meaning.split())
    escaped = (cell.replace("|", r"\|").replace("*", r"\*") for cell in cells)
    return f"| {' | '.join(escaped)} |"


def table(title: str, rows: list[str], remark: str = "") -> str:
    lines = [f"### {title}", "", *([remark, ""] if remark else []), "| option | meaning |"]
    return "\n".join([*lines, "| --- | --- |", *rows])


def options_text() -> str:
    """A table of each command's own options, and then one for each group that commands share."""
    group: Any = program("--help")
    tables, shared = [], {section: dict[str, list[str]]() for section in HelpSection}
    for name in (name for name in COMMANDS if name != "bench"):
        command, own = group.commands[name], []
        context = typer.Context(command)
        for option in (each for each in command.params if each.param_type_name == "option"):
            if option.rich_help_panel in (None, HelpSection.PROOF):
                own.append(table_row(option, context))
            else:
                rows = shared[option.rich_help_panel].setdefault(name, [])
                rows.append(table_row(option, context))
        if own:
            tables.append(table(f"Options of {name}", own))
    readers = shared[HelpSection.PLANT].keys()
    for section, by_command in shared.items():
        if by_command:
            names = ", ".join(f"`{name}`" for name in by_command)
            remark = "" if by_command.keys() == readers else f"These are for {names}."
            rows = list(dict.fromkeys(row for rows in by_command.values() for row in rows))
            tables.append(table(f"Shared options: {section.lower()}", rows, remark))
    return "\n\n".join([HEADING, INTRODUCTION, *tables]) + "\n"


def main() -> None:
    written = PAGE.read_text(encoding="utf-8").partition(HEADING)[0]
    PAGE.write_text(written + options_text(), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
