"""Installing system packages where that is possible, and naming the command where it is not."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence

from dcflp_gui.system.console import say

# Debian names a library's package after its file, but for these.
_IRREGULAR_PACKAGES = {
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgthread-2.0.so.0": "libglib2.0-0",
    "libgcc_s.so.1": "libgcc-s1",
    "libz.so.1": "zlib1g",
}
# Right after a first boot, the system's own updater often holds the package lock.
_APT = ("apt-get", "-qq", "-o", "DPkg::Lock::Timeout=300")


class SetupError(Exception):
    """The computer lacks something. The message says what, and how to mend it."""


def debian_package(library: str) -> str:
    """The package of a shared library: libxcb-icccm.so.4 is in libxcb-icccm4."""
    if library in _IRREGULAR_PACKAGES:
        return _IRREGULAR_PACKAGES[library]
    name, _, version = library.lower().partition(".so.")
    return name + ("-" if re.search(r"\d$", name) else "") + version


def is_debian_like() -> bool:
    return sys.platform == "linux" and shutil.which("apt-get") is not None


def is_root() -> bool:
    return hasattr(os, "geteuid") and os.geteuid() == 0


def advice(packages: Sequence[str]) -> str:
    """A sentence that tells the user how to install these Debian packages."""
    names = " ".join(packages)
    if not is_debian_like():
        return f"Use your system's package manager; Debian's names are: {names}"
    apt = "apt-get" if is_root() else "sudo apt-get"
    return f"To install what it needs, run:\n\n    {apt} update && {apt} install -y {names}\n"


def try_to_install(packages: Sequence[str]) -> bool:
    """Install Debian packages if this process has the right to. Returns whether it did."""
    if not (is_root() and is_debian_like()):
        return False
    say(f"Installing system packages: {' '.join(packages)}")

    def succeeds(*command: str) -> bool:
        environment = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
        # Failures go to standard error. The rest is a page of dpkg's steps.
        nothing = subprocess.DEVNULL
        done = subprocess.run(command, stdin=nothing, stdout=nothing, env=environment)
        return done.returncode == 0

    # One unreachable source fails the update, though the others may have all that is needed.
    succeeds(*_APT, "update")
    install = (*_APT, "install", "-y", "--no-install-recommends", *packages)
    # After an interrupted install, apt does nothing until dpkg has finished it.
    return succeeds(*install) or (succeeds("dpkg", "--configure", "-a") and succeeds(*install))
