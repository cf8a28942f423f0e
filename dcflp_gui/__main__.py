"""The `dcflp` command, which ``python -m dcflp_gui`` runs too."""

import gc
import sys
from pathlib import Path

from dcflp_gui.system import windows
from dcflp_gui.system.exits import Exit

# Importing numba makes some hundred thousand objects and hardly any garbage. At Python's usual
# threshold, searching them again and again takes a tenth of a short command's time.
OBJECTS_BETWEEN_COLLECTIONS = 50_000


def main(*, may_install: bool = False) -> int:
    """Run the command line. With `may_install`, missing system libraries may be installed."""
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    try:
        windows.prepare_libraries()
        # Imported here, so that Ctrl-C in the first moments shows no traceback either.
        from dcflp_gui.cli.app import run

        return run(sys.argv[1:], may_install=may_install)
    except KeyboardInterrupt:
        return Exit.INTERRUPTED
    except Exception as failure:
        from dcflp_gui.system.failures import report_fatal

        # The table of commands may be what could not be imported.
        first = sys.argv[1] if sys.argv[1:] else "window"
        report_fatal(failure, in_box=first == "window" or bool(Path(first).suffix))
        return Exit.FAILURE
    finally:
        # Or Python would search them all several more times as it ends, for a quarter second.
        gc.freeze()


if __name__ == "__main__":
    sys.exit(main())
