import sys

import pytest

from dcflp_gui.system import packages
from dcflp_gui.system.packages import SetupError
from dcflp_gui.system.qt import require_qt

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Qt is self-contained elsewhere")


@pytest.fixture
def damaged_library(tmp_path, monkeypatch):
    """An empty file that the loader finds before the real library, on a pretended Debian."""
    library = tmp_path / "libxkbcommon.so.0"
    library.touch()
    monkeypatch.setenv("LD_LIBRARY_PATH", str(tmp_path))
    monkeypatch.setattr(packages, "is_debian_like", lambda: True)
    monkeypatch.setattr(packages, "is_root", lambda: False)
    return library


@pytest.mark.parametrize(
    ("library", "package"),
    [
        ("libxcb-cursor.so.0", "libxcb-cursor0"),
        ("libEGL.so.1", "libegl1"),
        ("libxkbcommon-x11.so.0", "libxkbcommon-x11-0"),
        ("libdbus-1.so.3", "libdbus-1-3"),
        ("libgthread-2.0.so.0", "libglib2.0-0"),
    ],
)
def test_a_library_leads_to_its_debian_package(library, package):
    assert packages.debian_package(library) == package


def test_without_the_right_to_install_the_command_is_named(damaged_library):
    with pytest.raises(SetupError, match=r"sudo apt-get install -y libxkbcommon0\n"):
        require_qt(window=False, may_install=True)


def test_on_another_system_than_debian_the_library_is_named(damaged_library, monkeypatch):
    monkeypatch.setattr(packages, "is_debian_like", lambda: False)
    with pytest.raises(SetupError, match=r"missing: libxkbcommon\.so\.0\. Use your system's"):
        require_qt(window=False, may_install=True)


def test_what_is_missing_is_installed_where_that_is_allowed(damaged_library, monkeypatch):
    installed = []

    def install(names):
        installed.extend(names)
        damaged_library.unlink()
        return True

    monkeypatch.setattr(packages, "try_to_install", install)
    with pytest.raises(SetupError):
        require_qt(window=False, may_install=False)
    assert installed == []
    require_qt(window=False, may_install=True)
    assert installed == ["libxkbcommon0"]


def test_a_computer_without_fonts_is_told_so(tmp_path, monkeypatch):
    (tmp_path / "fonts.conf").write_text("<fontconfig/>")
    monkeypatch.setenv("FONTCONFIG_FILE", str(tmp_path / "fonts.conf"))
    with pytest.raises(SetupError, match="no font"):
        require_qt(window=False, may_install=False)


def test_a_platform_that_would_abort_qt_gives_a_message(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "imaginary")
    with pytest.raises(SetupError, match="imaginary"):
        require_qt(window=True, may_install=False)
