"""Runs the tests on all cores, off the screen, and away from the user's own settings and data."""

import gc
import os
import tempfile
from pathlib import Path

import hypothesis
import pytest

from dcflp_gui.__main__ import OBJECTS_BETWEEN_COLLECTIONS

ROOT = Path(__file__).resolve().parents[1]
# What platformdirs and Qt read to find the user's folders, on Linux, macOS and Windows.
USER_FOLDER_VARIABLES = {
    "XDG_CONFIG_HOME": "config",
    "XDG_DATA_HOME": "data",
    "XDG_STATE_HOME": "state",
    "WIN_PD_OVERRIDE_APPDATA": "config",
    "WIN_PD_OVERRIDE_LOCAL_APPDATA": "data",
}

os.environ["QT_QPA_PLATFORM"] = "offscreen"
if "WINDIR" in os.environ:  # Or the offscreen platform finds no font on Windows.
    os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ["WINDIR"], "Fonts")))
# Set before NumPy is imported. Idle BLAS threads spin, and take the cores from the other workers.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
# As in the program: importing the tests makes many objects, and hardly any garbage.
gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
# Compiling the kernels takes longer than the tests do, so their cache outlives the run.
os.environ.setdefault("DCFLP_CACHE_DIR", str(ROOT / ".test_cache"))
# No test depends on the clock or on chance.
hypothesis.settings.register_profile(
    "steady",
    deadline=None,
    derandomize=True,
    suppress_health_check=[hypothesis.HealthCheck.too_slow],
)
hypothesis.settings.load_profile("steady")


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers(config):
    """All cores run the whole suite. Tests that are named by their path start sooner on one."""
    return 0 if config.args_source == pytest.Config.ArgsSource.ARGS else None


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes(config):
    """Compile the kernels before the workers start. Otherwise each would compile them all."""
    from solvers.runtime.precompile import fill_cache, is_cached

    files = sorted(path.relative_to(ROOT) for path in (ROOT / "solvers").rglob("*.py"))
    modules = [".".join(file.with_suffix("").parts) for file in files]
    if not is_cached(modules):
        config.get_terminal_writer().line("Compiling the solvers, which happens once ...")
        fill_cache(modules, should_stop=lambda: False)


@pytest.fixture(scope="session", autouse=True)
def garbage_collector(qapp):
    """As in the window. pytest-qt runs the event loop around each test, so its timer fires."""
    from dcflp_gui.views.app import collect_garbage_on_this_thread

    collect_garbage_on_this_thread(qapp)


@pytest.fixture(scope="session")
def user_folders(tmp_path_factory):
    """A folder of their own, since pytest lists its whole base folder to number a new one."""
    return tmp_path_factory.mktemp("users")


@pytest.fixture(autouse=True)
def user_folder(user_folders, monkeypatch):
    """An empty folder for each test, which stands in for the user's settings and data."""
    from PySide6.QtCore import QSettings

    folder = Path(tempfile.mkdtemp(dir=user_folders))
    for variable, name in USER_FOLDER_VARIABLES.items():
        monkeypatch.setenv(variable, str(folder / name))
    # The native format would be the registry on Windows.
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    for settings_format in (QSettings.Format.IniFormat, QSettings.Format.NativeFormat):
        QSettings.setPath(settings_format, QSettings.Scope.UserScope, str(folder / "config"))
    return folder


@pytest.fixture
def rough_waits(monkeypatch):
    """Fewer and shorter runs, to test which fleet is chosen where no wait is near the limit."""
    monkeypatch.setattr("dcflp_gui.simulation.trials.PRECISION", 0.15)
    monkeypatch.setattr("dcflp_gui.simulation.trials.LEAST_RUNS", 3)
    monkeypatch.setattr("dcflp_gui.simulation.trials.LONGEST_WARM_UP", 1024)


@pytest.fixture
def cluster(tmp_path):
    """Two Dask workers on this computer, each in a process of its own."""
    import distributed

    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path),
    ) as started:
        yield started
