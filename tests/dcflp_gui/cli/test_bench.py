import csv

import pytest

import dcflp_gui


@pytest.fixture
def results(tmp_path):
    return tmp_path / "results.csv"


@pytest.fixture
def bench(dcflp, results):
    def call(*arguments):
        return dcflp("bench", "-o", results, "--instances", "plant-16", "--no-plots", *arguments)

    return call


def lines(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def test_a_study_writes_rows_tables_and_plots(bench, results, qapp):
    ending = bench("--methods", "vns,bnb", "--plots")
    assert ending.status == 0 and "Summary" in ending.out
    project = dcflp_gui.generate("plant", 16)
    assert [line["status"] for line in lines(results)] == ["feasible", "optimal"]
    for line in lines(results):
        order = [project.names.index(name) for name in line["layout"].split()]
        assert project.problem().cost(order) == float(line["cost"])
    assert {path.name for path in results.parent.glob("*.png")} == {
        "results-gap.png",
        "results-proof.png",
    }
    assert "| plant-16 | 16 |" in bench("--tables-only", "--markdown").out


def test_a_line_cut_short_is_run_again_and_a_false_one_is_found(bench, results):
    bench("--methods", "vns", "--seeds", "0-1")
    results.write_bytes(results.read_bytes()[:-9])
    assert "has 1" in bench("--methods", "vns", "--seeds", "0-1").err
    assert [line["seed"] for line in lines(results)] == ["0", "1"]
    results.write_text(results.read_text().replace(f",{lines(results)[0]['cost']},", ",5.0,", 1))
    ending = bench("--tables-only")
    assert ending.status == 1 and "not 5" in ending.err


def test_a_failure_is_a_row_and_the_study_goes_on(bench, results):
    for extra in ([], ["--retry"]):
        assert bench("--methods", "sdp-conic,vns", *extra).status == 1
        errors = {line["method"]: line["error"] for line in lines(results)}
        assert len(lines(results)) == 2
        assert "at most 15 machines" in errors["sdp-conic"] and not errors["vns"]


def test_another_file_is_left_alone(bench, results):
    results.write_text("from,to,trips")
    assert bench().status == 2
    assert results.read_text() == "from,to,trips"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--methods", "magic"], "--methods has 'magic'"),
        (["--seeds", "3-1"], "--seeds has '3-1'"),
        (["--sizes", "big"], "--sizes is 'big'"),
        (["--sizes", "90-"], "none of the chosen"),
        (["--instances", "P15"], "need their FOLDER"),
        (["--time-limit", "-1"], "time limit"),
        (["--jobs", "0"], "--jobs is 0"),
    ],
)
def test_bad_choices_are_refused_before_anything_is_written(bench, results, arguments, cause):
    ending = bench(*arguments)
    assert ending.status == 2 and cause in ending.err
    assert not results.exists()


def test_the_catalogue_is_listed(dcflp):
    out = dcflp("bench", "--list", "--instances", "P15").out
    assert "8284" in out and "Amaral" in out and "P17" not in out


def test_generate_saves_the_project_that_python_gives(dcflp, tmp_path):
    path = tmp_path / "plant.dcflp"
    assert dcflp("generate", "plant", 12, "--seed", 4, "-o", path).status == 0
    assert dcflp_gui.load(path) == dcflp_gui.generate("plant", 12, 4)


def test_a_hall_needs_no_folder_and_is_judged_by_its_money(dcflp, results):
    options = ("--instances", "hall-15-both", "--methods", "memetic", "--time-limit", "0")
    assert dcflp("bench", "-o", results, "--no-plots", *options).status == 0
    (line,) = lines(results)
    # The optimum, and today's layout.
    assert 2668.17 <= round(float(line["cost"]), 2) <= 3593.37
