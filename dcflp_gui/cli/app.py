"""The table of commands, and how their failures become one message and an exit status."""

import difflib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated

import typer

from dcflp_gui.cli import terminal
from dcflp_gui.cli.bench import bench
from dcflp_gui.cli.compare import compare
from dcflp_gui.cli.demands import demands
from dcflp_gui.cli.evaluate import evaluate
from dcflp_gui.cli.export import export
from dcflp_gui.cli.generate import generate
from dcflp_gui.cli.help_sections import SectionedCommand
from dcflp_gui.cli.invocation import Invocation, program_words
from dcflp_gui.cli.plan import plan
from dcflp_gui.cli.simulate import simulate
from dcflp_gui.cli.solve import solve
from dcflp_gui.cli.split import split
from dcflp_gui.cli.trade_off import trade_off
from dcflp_gui.cli.uncertainty import uncertainty
from dcflp_gui.cli.verify import verify
from dcflp_gui.cli.window import window
from dcflp_gui.system import console
from dcflp_gui.system.exits import Exit
from dcflp_gui.system.packages import SetupError
from dcflp_gui.version import __version__
from solvers import InputError, SolverError

COMMANDS: dict[str, Callable[..., None]] = {
    "window": window,
    "solve": solve,
    "evaluate": evaluate,
    "trade-off": trade_off,
    "simulate": simulate,
    "compare": compare,
    "demands": demands,
    "uncertainty": uncertainty,
    "plan": plan,
    "split": split,
    "verify": verify,
    "export": export,
    "generate": generate,
    "bench": bench,
}
_OWN_OPTIONS = ("--help", "-h", "--version")

app = typer.Typer(
    add_completion=False,
    # Plain help and errors: rich's boxes would break paths and names across lines.
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100},
    subcommand_metavar="[FILE | COMMAND ...]",
)
for _name, _command in COMMANDS.items():
    # The whole first sentence, which would otherwise be cut off at the end of its line.
    _summary = (_command.__doc__ or "").partition(". ")[0].removesuffix(".")
    app.command(_name, cls=SectionedCommand, short_help=f"{_summary}.")(_command)


def _print_version(asked: bool) -> None:
    if asked:
        terminal.answer(f"dcflp {__version__}")
        raise typer.Exit


@app.callback()
def _describe(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Design loop and row layouts. With no command, open the window on FILE or on an example."""


def run(arguments: Sequence[str], *, may_install: bool = False) -> int:
    """Carry out a command line, and return its exit status."""
    console.prepare_streams()
    try:
        app(
            _with_command(list(arguments)),
            prog_name=" ".join(program_words()),
            obj=Invocation(may_install),
        )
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
    if first in COMMANDS or first in _OWN_OPTIONS:
        return arguments
    if first.isalpha() and not Path(first).exists():
        near = difflib.get_close_matches(first.lower(), COMMANDS, n=1)
        hint = f"did you mean '{near[0]}'?" if near else f"the commands are {', '.join(COMMANDS)}"
        raise InputError(f"'{first}' is neither a command nor a file; {hint}")
    return ["window", *arguments]
