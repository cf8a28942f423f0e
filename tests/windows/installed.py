"""The installer's life under Wine, as a user would see it. `.ci/windows` runs these in order.

They run on Linux, and use the window through the keyboard. Screenshots go into dist/screenshots.
"""

import json
import os
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
[INSTALLER], [ZIP] = (list(ROOT.glob(f"dist/dcflp-*.{ending}")) for ending in ("exe", "zip"))
HOME = Path(os.environ["WINEPREFIX"], "drive_c", "users", os.environ["USER"])
DOCUMENTS = HOME / "Documents"
PROGRAM = HOME / "AppData/Local/Programs/DCFLP"
DATA = HOME / "AppData/Local/dcflp"
SETTINGS = HOME / "AppData/Roaming/dcflp"
MENU_ENTRY = HOME / "AppData/Roaming/Microsoft/Windows/Start Menu/Programs/DCFLP.lnk"
EXAMPLES = PROGRAM / "Lib/site-packages/dcflp_gui/resources/examples"
# Users save projects in the oddest places.
STRAYS = {PROGRAM / "mine.dcflp", EXAMPLES / "mine.dcflp"}
STILL_OPEN = 3


def run(*command, **options):
    """The output goes through files, because Wine's helpers would hold a pipe open."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        streams = {"stdout": output, "stderr": errors}
        done = subprocess.run(command, cwd=DOCUMENTS, timeout=600, **streams, **options)
        output.seek(0)
        errors.seek(0)
        done.stdout, done.stderr = (
            file.read().decode(errors="replace") for file in (output, errors)
        )
    return done


def on_windows(path):
    return run("winepath", "--windows", path).stdout.strip()


def dcflp(*arguments, folder=PROGRAM, compiles=False, **variables):
    done = run("wine", folder / "dcflp.com", *arguments, env=os.environ | variables)
    assert done.returncode == 0, done.stderr
    assert ("Compiling" in done.stderr) == compiles
    return done.stdout


def solve(*arguments, **options):
    return json.loads(dcflp("solve", *arguments, "--json", **options))


def start(path):
    """As by a double click."""
    run("wine", "start", on_windows(path), check=True)


def wait_until(condition, seconds=300):
    end = time.monotonic() + seconds
    while not (found := condition()):
        if time.monotonic() > end:
            screenshot("failure")
            pytest.fail("waited in vain; see dist/screenshots/failure.png")
        time.sleep(0.1)
    return found


def windows(title):
    return run("xdotool", "search", "--onlyvisible", "--name", title).stdout.split()


def press(title, *keys, how="key"):
    """Wait for the window with this title, and press the keys in it."""
    window = wait_until(lambda: windows(title))[0]
    run("xdotool", "windowactivate", "--sync", window, how, *keys, check=True)


def screenshot(name, title=""):
    wait_until(lambda: not title or windows(title))
    time.sleep(2)
    (ROOT / "dist/screenshots").mkdir(exist_ok=True)
    run("import", "-window", "root", ROOT / f"dist/screenshots/{name}.png", check=True)


def wait_for_the_end():
    wait_until(lambda: "dcflp.exe" not in run("wine", "tasklist").stdout)


def files(folder):
    return {path for path in folder.rglob("*") if path.is_file()}


def last_run(path):
    return json.loads(path.read_text(encoding="utf-8"))["last_run"]


def is_registered(key):
    return run("wine", "reg", "query", rf"HKCU\Software\{key}").returncode == 0


@pytest.fixture(scope="module", autouse=True)
def before():
    """The user's files before anything was installed."""
    return files(HOME)


def test_an_old_version_installs_through_its_pages(tmp_path):
    (tmp_path / "old" / "Lib").mkdir(parents=True)
    (tmp_path / "old" / "Lib" / "outdated.py").touch()
    art, old = ROOT / "build/windows", tmp_path / "old.exe"
    names = {"PROGRAM": tmp_path / "old", "VERSION": "0.0.1", "PICTURES": art, "OUTPUT": old}
    definitions = [f"-D{name}={value}" for name, value in names.items()]
    run("makensis", *definitions, ROOT / "resources/windows/installer.nsi", check=True)
    start(old)
    screenshot("installer", "DCFLP Setup")
    press("DCFLP Setup", "Return")
    wait_until(MENU_ENTRY.exists)
    screenshot("installed")
    press("DCFLP Setup", "alt+r", "Return")
    wait_until(lambda: not windows("DCFLP Setup"))
    assert (PROGRAM / "Lib" / "outdated.py").exists()
    EXAMPLES.mkdir(parents=True)
    for stray in STRAYS:
        shutil.copy(ROOT / "resources/examples/gearbox.dcflp", stray)


def test_the_new_version_replaces_it_silently():
    began = time.monotonic()
    assert run("wine", INSTALLER, "/S").returncode == 0
    seconds, installed = time.monotonic() - began, files(PROGRAM)
    size = sum(path.stat().st_size for path in installed)
    print(f"\ninstalled {len(installed)} files, {size / 1e6:.0f} MB, in {seconds:.0f} s")
    assert PROGRAM / "Lib" / "outdated.py" not in installed and installed > STRAYS
    assert list(PROGRAM.glob("licences/pyside6*/LGPL-3"))
    assert all(files(folder) for folder in PROGRAM.glob("licences/*/"))
    assert not (EXAMPLES.parent / "windows").exists()
    # Windows allows 259 letters in all, and the folder takes 40 and the user's name.
    assert max(len(str(path.relative_to(PROGRAM))) for path in installed) < 190


def test_the_start_menu_leads_to_a_proof_which_is_saved():
    shutil.copy(EXAMPLES / "gearbox.dcflp", DOCUMENTS)
    began = time.monotonic()
    start(MENU_ENTRY)
    press("^Untitled .+ DCFLP", "ctrl+o")
    press("^Open$", "gearbox.dcflp", how="type")
    press("^Open$", "Return")
    press("^gearbox.dcflp .+ DCFLP", "F5")
    wait_until(lambda: windows(r"\* .+ DCFLP"))
    seconds = time.monotonic() - began
    screenshot("window")
    press("DCFLP", "ctrl+s")
    press("^gearbox.dcflp .+ DCFLP", "ctrl+q")
    wait_for_the_end()
    proof = last_run(DOCUMENTS / "gearbox.dcflp")
    assert proof["lower_bound"] == pytest.approx(proof["value"])
    print(f"\n{seconds:.1f} s from the Start menu to a layout, proven in {proof['seconds']:.1f} s")


def test_the_shop_is_solved_and_exported():
    shop = solve(on_windows(EXAMPLES / "shop.dcflp"), "-o", "Łódź.dcflp")
    assert shop["cost"] < shop["baseline_cost"] and shop["lower_bound"] > 0
    dcflp("export", "Łódź.dcflp", "-o", "shop.pdf")
    assert "Surf grinder" in run("pdftotext", "shop.pdf", "-").stdout


def test_other_formats_are_written_and_read():
    for ending in ("dxf", "xlsx", "html"):
        dcflp("export", "gearbox.dcflp", "-o", f"gearbox.{ending}")
    assert "Gear hobber" in dcflp("evaluate", "gearbox.xlsx")
    (DOCUMENTS / "moves.csv").write_text("From;To;Trips\nSaw;Mill;1.234,5\nMill;Saw;2.000,0\n")
    assert solve("moves.csv")["peak_load"] == 2000
    assert "旋盤" in dcflp("evaluate", on_windows(ROOT / "tests/samples/version-1.dcflp"))


def test_the_exact_methods_agree_whatever_other_python_there_is():
    dcflp("generate", "random", "6", "-o", "6.dcflp")
    methods = ("auto", "ilp", "sdp-conic")
    results = [solve("6.dcflp", "--method", name, PYTHONHOME="C:\\Other") for name in methods]
    assert {(each["status"], each["cost"]) for each in results} == {("optimal", results[0]["cost"])}


def test_the_general_exact_method_proves_more_machines_than_can_be_enumerated():
    dcflp("generate", "plant", "16", "-o", "16.dcflp")
    track = ("--track-kind", "row", "--stations", "16", "--track-length", "200")
    result = solve("16.dcflp", *track, "--max-moves", "2", "--method", "bnb", "--time-limit", "300")
    assert result["status"] == "optimal"


def test_ctrl_c_stops_a_run_and_its_child(tmp_path):
    dcflp("generate", "random", "70", "-o", "70.dcflp")
    command = ["solve", "70.dcflp", "--json", "--method", "ilp", "--time-limit", "3000"]
    with (tmp_path / "result").open("w") as output:
        command = ["wine", PROGRAM / "dcflp.com", *command]
        solver = subprocess.Popen(command, cwd=DOCUMENTS, stdout=output)
    wait_until(lambda: "python.exe" in run("wine", "tasklist").stdout)
    solver.send_signal(signal.SIGINT)
    solver.wait(60)
    assert len(json.loads((tmp_path / "result").read_text())["order"]) == 70
    assert "python.exe" not in run("wine", "tasklist").stdout


def test_a_double_click_reopens_a_project():
    # Unlike Windows, Wine looks only at the file types of all users.
    for name in (".dcflp", "DCFLP.Project"):
        keys = (rf"{hive}\Software\Classes\{name}" for hive in ("HKCU", "HKLM"))
        run("wine", "reg", "copy", *keys, "/s", "/f", check=True)
    start(DOCUMENTS / "Łódź.dcflp")
    screenshot("shop", "dcflp .+ DCFLP")
    press("DCFLP", "ctrl+q")
    wait_for_the_end()


def test_nothing_ends_a_program_with_unsaved_work():
    start(DOCUMENTS / "70.dcflp")
    press("70.dcflp .+ DCFLP", "F5")
    wait_until(lambda: windows(r"\* .+ DCFLP"))
    press("DCFLP", "shift+F5")
    wait_until(lambda: list(DATA.glob("recovery/*.dcflp")))
    screenshot("stopped")
    installed = files(PROGRAM)
    assert run("wine", INSTALLER, "/S").returncode == STILL_OPEN
    # `_?=` must be the last word, and unquoted.
    in_place = f"_?={on_windows(PROGRAM)}".split(" ")
    assert run("wine", PROGRAM / "uninstall.exe", "/S", *in_place).returncode == STILL_OPEN
    assert files(PROGRAM) >= installed
    run("wine", "taskkill", "/f", "/im", "dcflp.exe")
    wait_for_the_end()


def test_a_failed_start_shows_a_box_and_leaves_a_log():
    library = PROGRAM / "Lib/site-packages/PySide6/Qt6Widgets.dll"
    hidden = library.rename(library.with_suffix(".hidden"))
    start(MENU_ENTRY)
    screenshot("failed start", "^DCFLP$")
    press("^DCFLP$", "Return")
    wait_for_the_end()
    hidden.rename(library)
    assert "DLL load failed" in (DATA / "Logs/dcflp.log").read_text(encoding="utf-8")


def test_only_an_older_processor_compiles():
    assert not list(DATA.rglob("*.nbc"))
    without_avx2 = {"NPY_DISABLE_CPU_FEATURES": "X86_V3", "NUMBA_CPU_NAME": "nehalem"}
    options = {"compiles": True, "NUMBA_CPU_FEATURES": "+sse4.2", **without_avx2}
    result = solve("16.dcflp", "--method", "tabu", **options)
    assert result["cost"] < result["baseline_cost"] and list(DATA.rglob("*.nbc"))


def test_the_uninstaller_leaves_projects_settings_and_unsaved_work_and_nothing_else(before):
    unsaved = files(DATA / "recovery")
    kept = files(DOCUMENTS) | STRAYS | unsaved | {SETTINGS / "dcflp.ini"}
    keys = (r"Classes\.dcflp", r"Microsoft\Windows\CurrentVersion\Uninstall\DCFLP")
    assert unsaved and all(map(is_registered, keys))
    run("wine", PROGRAM / "uninstall.exe", "/S")
    wait_until(lambda: not any(map(is_registered, keys)))
    # NSIS leaves its uninstaller's copy in the temporary folder.
    assert {path for path in files(HOME) - before if ".tmp/" not in str(path)} == kept


def test_the_zip_runs_from_any_folder():
    folder = DOCUMENTS / "R&D Größe"
    run("unzip", "-q", ZIP, "-d", folder, check=True)
    assert solve("70.dcflp", "--time-limit", "1", folder=folder / "DCFLP")["cost"] > 0


def test_both_downloads_have_at_most_200_megabytes():
    for download in (INSTALLER, ZIP):
        print(f"\n{download.name}: {download.stat().st_size / 1e6:.0f} MB")
        assert download.stat().st_size <= 200e6
