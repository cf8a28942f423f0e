"""Starts the program from a checkout. On first use it installs the libraries into .venv.

python main.py          the window
python main.py test     the tests; further arguments go to pytest
python main.py ...      whatever `dcflp ...` takes; see --help
"""

import os
import signal
import subprocess
import sys
from pathlib import Path

OLDEST_PYTHON = (3, 11)
ROOT = Path(__file__).resolve().parent
# With worksteal, neighbouring tests mostly run in one process and share their fixtures.
ON_ALL_CORES = ("--numprocesses=auto", "--maxprocesses=6", "--dist=worksteal")


def main() -> int:
    """Set up .venv if need be, and run the command with its Python."""
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("Error: this needs Python 3.11 or newer, and has " + sys.version.split()[0])
    from dcflp_gui.__main__ import main as run_command
    from dcflp_gui.system import console
    from dcflp_gui.system.environment import Environment
    from dcflp_gui.system.exits import Exit
    from dcflp_gui.system.packages import SetupError

    console.prepare_streams()
    environment = Environment(ROOT)
    try:
        if not environment.is_ready:
            with console.visible():
                environment.install()
        elif environment.is_running:
            return run_tests() if sys.argv[1:2] == ["test"] else run_command(may_install=True)
        # On Windows, python.exe would open the console that pythonw.exe was chosen to avoid.
        python = environment.program("pythonw" if console.is_windowed() else "python")
        return hand_over([str(python), *sys.argv])
    except (SetupError, OSError) as error:
        console.report_failure(str(error))
        return Exit.FAILURE
    except KeyboardInterrupt:
        console.say("Interrupted. Run the same command to start again.")
        return Exit.INTERRUPTED


def run_tests() -> int:
    """Run pytest with the arguments after `test`."""
    from dcflp_gui.system.qt import require_qt

    require_qt(window=False, may_install=True)
    os.chdir(ROOT)
    return hand_over([sys.executable, "-m", "pytest", *ON_ALL_CORES, *sys.argv[2:]])


def hand_over(command: "list[str]") -> int:
    """Let `command` take this process's place, so that signals and the exit status are its own."""
    if sys.platform != "win32":
        os.execv(command[0], command)
    # Windows cannot replace a process. Ctrl-C reaches both, and is the child's to act on.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main())
