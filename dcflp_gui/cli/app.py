"""The table of commands, and how their failures become one message and an exit status."""

import difflib
import functools
import importlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated

import typer

from dcflp_gui.cli import terminal
from dcflp_gui.cli.invocation import Invocation, program_words
from dcflp_gui.cli.option_groups import SectionedCommand, for_typer
from dcflp_gui.system import console
from dcflp_gui.system.exits import Exit
from dcflp_gui.system.packages import SetupError
from dcflp_gui.version import __version__
from solvers import InputError, SolverError

# Each command with its module, in which it is a function of the same name, with _ for -.
COMMANDS = {
    "window": "window",
    "solve": "solve",
    "evaluate": "evaluate",
    "trade-off": "alternatives",
    "simulate": "simulate",
    "compare": "alternatives",
    "suggest": "alternatives",
    "demands": "demands",
    "uncertainty": "demands",
    "plan": "demands",
    "split": "alternatives",
    "verify": "solve",
    "export": "export",
    "generate": "bench",
    "bench": "bench",
}
_HELP = ("--help", "-h")


@functools.cache
def program(first: str) -> Callable[..., object]:
    """Build the program with only the command that is asked for, since importing all is slow."""
    app = typer.Typer(
        add_completion=False,
        # Plain help and errors: rich's boxes would break paths and names across lines.
        rich_markup_mode=None,
        context_settings={"help_option_names": list(_HELP), "max_content_width": 100},
        subcommand_metavar="[FILE | COMMAND ...]",
    )
    app.callback()(_describe)
    for name in (name for name in COMMANDS if first in (name, *_HELP)):
        module = importlib.import_module(f"dcflp_gui.cli.{COMMANDS[name]}")
        command = getattr(module, name.replace("-", "_"))
        # The whole first sentence, which would otherwise be cut off at the end of its line.
        summary = (command.__doc__ or "").partition(". ")[0].removesuffix(".")
        app.command(name, cls=SectionedCommand, short_help=f"{summary}.")(for_typer(command))
    return typer.main.get_command(app)


def _print_version(asked: bool) -> None:
    if asked:
        terminal.answer(f"dcflp {__version__}")
        raise typer.Exit


def _describe(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Design loop and row layouts. With no command, open the window."""


def run(arguments: Sequence[str], *, may_install: bool = False) -> int:
    """Carry out a command line, and return its exit status."""
    console.prepare_streams()
    try:
        words = _with_command(list(arguments))
        program(words[0])(words, prog_name=" ".join(program_words()), obj=Invocation(may_install))
    except SystemExit as ending:
        return int(ending.code or 0)
    except InputError as error:
        terminal.tell_failure(str(error))
        return Exit.BAD_INPUT
    except (SetupError, SolverError, OSError, ModuleNotFoundError) as error:
        terminal.tell_failure(str(error))
        return Exit.FAILURE
    except MemoryError:
        terminal.tell_failure("this computer has too little free memory for that.")
        return Exit.FAILURE
    return Exit.SUCCESS


def _with_command(arguments: list[str]) -> list[str]:
    """`dcflp FILE` is short for `dcflp window FILE`."""
    first = arguments[0] if arguments else ""
    if first in (*COMMANDS, *_HELP, "--version"):
        return arguments
    if first.isalpha() and not Path(first).exists():
        near = difflib.get_close_matches(first.lower(), COMMANDS, n=1)
        hint = f"did you mean '{near[0]}'?" if near else f"the commands are {', '.join(COMMANDS)}"
        raise InputError(f"'{first}' is neither a command nor a file; {hint}")
    return ["window", *arguments]
