import numpy as np
import pytest

from dcflp_gui.files.project_file import write_project
from dcflp_gui.project.parts import Machine
from dcflp_gui.project.project import Project

OPTIMUM = "Receiving,Saw,Mill,Lathe,Gear hobber,Washer,Shipping,Furnace,Grinder"
ODD_NAMES = ["Saw, large", "[red]Mill", "Lathe\x1b[2J", "旋盤"]


@pytest.fixture
def odd_plant(tmp_path):
    path = tmp_path / "odd.dcflp"
    write_project(Project(tuple(map(Machine, ODD_NAMES)), np.triu(np.ones((4, 4)))), path)
    return path


def test_json_gives_cost_length_and_the_load_after_each_machine(dcflp, gearbox):
    assert dcflp("evaluate", gearbox, "--order", OPTIMUM, "--json").json == {
        "order": OPTIMUM.split(","),
        "positions": [0, 3.25, 6.75, 10.6, 14, 16.9, 20, 26, 31.5],
        "cost": 152675,
        "peak_load": 5569,
        "moved": 6,
        "baseline_cost": 173606,
        "assumptions": [],
        "loop_length": 35,
        "loads": [5569] * 6 + [2753] * 3,
    }


def test_without_an_order_the_file_s_layout_is_taken(dcflp, gearbox):
    assert "173,606 m" in dcflp("evaluate", gearbox).out


def test_clearance_adds_to_every_length(dcflp, gearbox):
    answer = dcflp("evaluate", gearbox, "--clearance", "0.5", "--json").json
    assert answer["loop_length"] == 35 + 9 * 0.5


@pytest.mark.parametrize(
    ("order", "cause"),
    [
        (OPTIMUM.replace("Grinder", "Grindr"), "did you mean 'Grinder'"),
        (OPTIMUM.replace("Grinder", "saw"), "Saw more than once"),
        (OPTIMUM.replace(",Grinder", ""), "lacks Grinder"),
    ],
)
def test_a_faulty_order_is_refused(dcflp, gearbox, order, cause):
    ending = dcflp("evaluate", gearbox, "--order", order)
    assert ending.status == 2
    assert cause in ending.err


@pytest.mark.parametrize("saw", ["saw, LARGE", '"Saw, large"'])
def test_a_name_in_an_order_may_hold_a_comma(dcflp, odd_plant, saw):
    order = f"旋盤, {saw},[red]Mill,{ODD_NAMES[2]}"
    answer = dcflp("evaluate", odd_plant, "--order", order, "--json").json
    assert answer["order"] == [ODD_NAMES[3], *ODD_NAMES[:3]]


def test_names_are_printed_as_text_and_cannot_steer_the_terminal(dcflp, odd_plant):
    out = dcflp("evaluate", odd_plant).out
    assert "[red]Mill" in out and "旋盤" in out
    assert "\x1b" not in out


def test_the_saving_comes_with_its_money_and_its_warning(dcflp, gearbox):
    lines = dcflp("evaluate", gearbox, "--order", OPTIMUM).out.splitlines()
    facts = dict(" ".join(line.split()).split(": ", 1) for line in lines if ": " in line)
    assert facts["Cost of moving"] == "23,500 €"
    assert facts["Loaded travel"] == "152,675 m per month, 12.1 % less than “As-is”"
    assert facts["Money saved"] == "418.62 € per month"
    assert facts["Warning"].endswith("vehicles would drive 5.4 % further.")
    assert facts["Vehicles, at least"].startswith("2 (busy 94 % of the time)")
