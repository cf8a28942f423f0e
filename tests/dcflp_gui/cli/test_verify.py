import gzip
import json

import pytest


def test_a_certificate_is_written_beside_the_answer_and_verified(dcflp, samples, tmp_path):
    path = tmp_path / "proof.json.gz"
    plant = [samples / "chart.csv", "--machines", samples / "machines.csv", "--clearance", 0.1]
    plant += ["--rules", samples / "rules.csv"]
    solved = dcflp("solve", *plant, "--certificate", path, "--json")
    file = json.loads(gzip.decompress(path.read_bytes()))
    assert (solved.status, solved.json["status"]) == (0, "optimal")
    assert file["rules"] and file["cost"] == solved.json["cost"]
    assert file["cost"] == dcflp("solve", *plant, "--json").json["cost"]
    verified = dcflp("verify", path)
    assert verified.status == 0 and verified.out.strip() in solved.err
    assert "under its rules" in verified.out


def test_a_bound_is_said_to_be_one(dcflp, symmetric_file, tmp_path):
    path, plant = tmp_path / "proof.json", [symmetric_file(70), "--variant", "random"]
    solved = dcflp("solve", *plant, "--time-limit", 0.3, "--certificate", path, "--json")
    assert (solved.status, solved.json["status"]) == (0, "feasible")
    assert json.loads(path.read_text())["lower_bound"] == solved.json["lower_bound"]
    verified = dcflp("verify", path)
    assert verified.status == 2 and verified.out.startswith("Only a bound is proven")


def test_what_is_no_certificate_is_refused(dcflp, gearbox, tmp_path):
    for path in (gearbox, tmp_path, tmp_path / "missing.json"):
        ending = dcflp("verify", path)
        assert (ending.status, ending.out) == (2, "") and f"{path}: Refused" in ending.err


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("proof.json", ["--goal", "peak"], "goal travel"),
        ("proof.json", ["--track-kind", "two-way"], "packed one-way loop"),
        ("proof.json", ["--track-kind", "row"], "packed one-way loop"),
        ("proof.json", ["--method", "sdp"], "auto or bnb"),
        ("proof.dcflp", [], "for projects"),
        ("missing/proof.json", [], "no such folder"),
    ],
)
def test_a_certificate_that_cannot_be_had_is_refused(
    name, options, cause, dcflp, gearbox, tmp_path
):
    ending = dcflp("solve", gearbox, "--certificate", tmp_path / name, *options)
    assert (ending.status, ending.out) == (2, "") and cause in ending.err
    assert not list(tmp_path.glob("*proof*"))


def test_a_missing_certificate_is_said_to_be_missing(dcflp, tmp_path):
    assert "there is no such file" in dcflp("verify", tmp_path / "missing.json").err


def test_a_certificate_is_held_against_a_project(dcflp, samples, tmp_path):
    proof, own, other = (tmp_path / name for name in ("proof.json", "own.dcflp", "other.dcflp"))
    plant = [samples / "chart.csv", "--machines", samples / "machines.csv", "--clearance", 0.1]
    dcflp("solve", *plant, "-o", other)
    dcflp("solve", *plant, "--rules", samples / "rules.csv", "--certificate", proof, "-o", own)
    assert "--project" in dcflp("verify", proof).err
    ending = dcflp("verify", proof, "--project", own)
    assert ending.status == 0 and "and about its current layout. Proven" in ending.out
    ending = dcflp("verify", proof, "--project", other)
    assert (ending.status, ending.out) == (2, "") and "in its rules" in ending.err
