"""Starts the program from a checkout, and sets up .venv on first use with what the command needs.

python main.py          the window, on an example
python main.py test     the tests; further arguments go to pytest
python main.py ...      whatever `dcflp ...` takes; see --help
"""

import os
import signal
import subprocess
import sys
from pathlib import Path

OLDEST_PYTHON = (3, 11)


def main() -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("Error: this needs Python 3.11 or newer, and has " + sys.version.split()[0])
    from dcflp_gui.system import console
    from dcflp_gui.system.environment import Environment
    from dcflp_gui.system.exits import Exit
    from dcflp_gui.system.installer import program
    from dcflp_gui.system.packages import SetupError

    console.prepare_streams()
    script = Path(__file__).resolve()
    environment = Environment(script.parent)
    try:
        if not environment.is_ready:
            environment.install()
        elif environment.is_running:
            return run(script.parent, sys.argv[1:])
        # On Windows, python.exe would open the console that pythonw.exe was chosen to avoid.
        python = program(environment.folder, "pythonw" if console.is_windowed() else "python")
        return hand_over([str(python), *sys.argv])
    except (SetupError, OSError, ModuleNotFoundError) as error:
        console.report_failure(str(error))
        return Exit.FAILURE
    except KeyboardInterrupt:
        console.say("Interrupted. Run the same command to start again.")
        return Exit.INTERRUPTED


def hand_over(command: "list[str]") -> int:
    """Let `command` take this process's place, so that signals and the exit status are its own."""
    if sys.platform != "win32":
        os.execv(command[0], command)
    # Windows cannot replace a process. Ctrl-C reaches both, and is the child's to act on.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def run(root: Path, arguments: "list[str]") -> int:
    if arguments[:1] != ["test"]:
        from dcflp_gui.__main__ import main as run_command

        return run_command(may_install=True)
    from dcflp_gui.system.environment import TEST_TOOLS
    from dcflp_gui.system.import_hook import OPTIONAL, provide
    from dcflp_gui.system.qt import require_qt

    provide(*OPTIONAL, TEST_TOOLS)
    require_qt(window=False, may_install=True)
    os.chdir(root)
    return hand_over([sys.executable, "-m", "pytest", *arguments[1:]])


if __name__ == "__main__":
    sys.exit(main())
