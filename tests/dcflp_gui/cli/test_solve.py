import signal
import subprocess
import sys
from pathlib import Path

import pytest

from dcflp_gui import load

ROOT = Path(__file__).parents[3]
OPTIMUM = [
    "Receiving",
    "Saw",
    "Mill",
    "Lathe",
    "Gear hobber",
    "Washer",
    "Shipping",
    "Furnace",
    "Grinder",
]


def test_json_is_one_object_with_the_fixed_keys(dcflp, gearbox):
    """The optimum is the one found by enumerating all layouts of the gearbox cell."""
    ending = dcflp("solve", gearbox, "--json")
    answer = ending.json
    assert ending.status == 0
    assert answer.pop("seconds") >= 0
    assert answer == {
        "order": OPTIMUM,
        "positions": [0, 3.25, 6.75, 10.6, 14, 16.9, 20, 26, 31.5],
        "loop_length": 35,
        "cost": 152675,
        "peak_load": 5569,
        "moved": 6,
        "baseline_cost": 173606,
        "assumptions": [],
        "goal": "travel",
        "value": 152675,
        "lower_bound": 152675,
        "gap": 0,
        "status": "optimal",
        "method": "auto",
    }


def test_text_gives_the_saving_and_the_proof(dcflp, gearbox):
    out = dcflp("solve", gearbox).out
    assert all(part in out for part in ("152,675 m", "12.1 % less", "Proven optimal"))


def test_a_heuristic_claims_no_bound(dcflp, gearbox):
    answer = dcflp("solve", gearbox, "--method", "vns", "--json").json
    assert (answer["lower_bound"], answer["gap"], answer["status"]) == (None, None, "feasible")


def test_the_saved_project_holds_the_layout_and_its_proof(dcflp, gearbox, tmp_path):
    dcflp("solve", gearbox, "-o", tmp_path / "best.dcflp")
    saved = load(tmp_path / "best.dcflp")
    assert [saved.names[machine] for machine in saved.order] == OPTIMUM
    assert saved.valid_run.lower_bound == 152675


def test_symmetric_flows_get_a_notice_beside_the_json(dcflp, symmetric_file):
    ending = dcflp("solve", symmetric_file(5), "--json")
    assert "--variant" in ending.err
    assert len(ending.json["order"]) == 5


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--method", "magic"], "magic"),
        (["--time-limit", "-1"], "time limit"),
        (["--time-limit", "nan"], "time limit"),
        (["--threads", "0"], "threads"),
        (["--seed", "x"], "--seed"),
        (["--variant", "two-way"], "--variant"),
        (["--clearance", "-1"], "clearance"),
        (["-o", "result.pdf"], ".dcflp"),
        (["-o", "nowhere/result.dcflp"], "no such folder"),
    ],
)
def test_a_bad_option_is_refused_with_its_cause(dcflp, gearbox, arguments, cause):
    ending = dcflp("solve", gearbox, "--json", *arguments)
    assert (ending.status, ending.out) == (2, "")
    assert cause in ending.err


@pytest.mark.parametrize("content", [None, "", "3\n1 1 1\n0 1", "2\n1 1\n0 -1\n-1 0"])
def test_a_bad_file_gets_one_message_that_names_it(dcflp, tmp_path, content):
    path = tmp_path / "plant.txt"
    if content is not None:
        path.write_text(content)
    ending = dcflp("solve", path)
    assert (ending.status, ending.out) == (2, "")
    assert ending.err.count("Error") == 1
    assert "plant.txt" in ending.err


@pytest.mark.skipif(sys.platform == "win32", reason="a process cannot be sent Ctrl-C there")
def test_a_long_run_shows_progress_and_ctrl_c_prints_the_best_so_far(symmetric_file):
    command = [sys.executable, "-m", "dcflp_gui", "solve", symmetric_file(140), "--json"]
    command += ["--variant", "random", "--time-limit", "600", "--threads", "1"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=ROOT, **pipes) as process:
        try:
            progress = next(line for line in process.stderr if "gap" in line)
            process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=60)
        finally:
            process.kill()
    assert "cost" in progress and "bound" in progress
    assert process.returncode == 0
    assert '"status": "feasible"' in out
    assert "Stopped" in err and "Traceback" not in err
