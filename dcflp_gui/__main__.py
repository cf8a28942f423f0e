"""The `dcflp` command, which ``python -m dcflp_gui`` runs too."""

import sys

from dcflp_gui.system.exits import Exit


def main(*, may_install: bool = False) -> int:
    """Run the command line. With `may_install`, missing system libraries may be installed."""
    try:
        # Imported here, so that Ctrl-C in the first moments shows no traceback either.
        from dcflp_gui.cli.app import run

        return run(sys.argv[1:], may_install=may_install)
    except KeyboardInterrupt:
        return Exit.INTERRUPTED


if __name__ == "__main__":
    sys.exit(main())
