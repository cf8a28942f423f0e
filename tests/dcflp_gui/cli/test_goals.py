"""By enumeration, the gearbox cell has three best compromises: 173,606 m as it stands, with a peak
of 5,282; 162,651 m and 4,969 with Mill and Lathe swapped; and 152,675 m and 5,569 with six moves.
"""

import pytest


@pytest.mark.parametrize(
    ("flags", "value"),
    [
        (("--goal", "peak"), 4969),
        (("--max-peak", 5282), 162651),
        (("--max-moves", 5), 162651),
        (("--goal", "money"), 0.02 * 36 * 162651 + 900 + 1200),
    ],
)
def test_each_goal_and_limit_leads_to_the_swap(dcflp, gearbox, flags, value):
    answer = dcflp("solve", gearbox, *flags, "--json").json
    assert (answer["moved"], answer["status"]) == (2, "optimal")
    assert answer["value"] == answer["lower_bound"] == pytest.approx(value)


def test_a_saved_project_keeps_the_goal_and_its_proof(qapp, dcflp, gearbox, tmp_path):
    saved, page = tmp_path / "saved.dcflp", tmp_path / "page.html"
    dcflp("solve", gearbox, "--goal", "peak", "--max-moves", 3, "-o", saved)
    assert dcflp("export", saved, "-o", page).status == 0
    assert "with at most 3 moves, has a lower peak load" in page.read_text("utf-8")


@pytest.mark.parametrize("command", ["solve", "trade-off"])
def test_a_limit_that_cannot_be_met_is_told_with_the_least_that_can(dcflp, gearbox, command):
    ending = dcflp(command, gearbox, "--max-peak", 4000, "--json")
    assert (ending.status, ending.json["least_peak"]) == (3, 4969)
    assert "The least that can be met is a peak load of 4,969 trips" in ending.err


@pytest.mark.parametrize(
    ("arguments", "option"),
    [
        (("solve", "--goal", "money"), "--price"),
        (("solve", "--goal", "money", "--price", 1), "--move-cost"),
        (("solve", "--max-moves", 1, "--baseline", "none"), "--baseline"),
        (("trade-off", "--against", "moves", "--baseline", "none"), "--baseline"),
        (("trade-off", "--against", "money"), "--against"),
    ],
)
def test_a_refusal_names_the_option(dcflp, samples, arguments, option):
    ending = dcflp(arguments[0], samples / "chart.csv", *arguments[1:])
    assert ending.status == 2
    assert option in ending.err


def test_the_trade_off_lists_the_best_compromises(dcflp, gearbox):
    answer = dcflp("trade-off", gearbox, "--against", "moves", "--json").json
    points = [(each["moved"], each["cost"], each["status"]) for each in answer["points"]]
    assert points == [(0, 173606, "optimal"), (2, 162651, "optimal"), (6, 152675, "optimal")]
    assert answer["complete"]
    assert "With 2 moves you get 52.3 % of the gain" in dcflp("trade-off", gearbox).out


def test_driving_that_outweighs_the_saving_makes_it_an_extra_cost(dcflp, gearbox):
    """287 more laps of 35 m at 0.05 € are 502.25 €, against 418.62 € saved."""
    out = dcflp("solve", gearbox, "--driven-price", 0.05).out
    assert "Money saved" not in out
    assert all(part in out for part in ("83.63 € per month", "never", "--max-peak 5282"))


def test_regret_is_stated_as_a_share(dcflp, gearbox):
    flags = ("--demand", f"Same={gearbox}", "--goal", "regret")
    out = " ".join(dcflp("solve", gearbox, *flags).out.split())
    assert "Regret: 0.0 %" in out
    assert "Proven optimal" in out


def test_move_costs_come_from_the_machine_list_with_their_currency(dcflp, tmp_path):
    """Swapping B and C cuts the ride from 5 m to 2 m, which saves 3,000."""
    machines, flows = tmp_path / "machines.csv", tmp_path / "flows.csv"
    machines.write_text("Machine;Length;Move cost\nA;2;\nB;3;1.200,50 €\nC;2;EUR 300\n", "utf-8")
    flows.write_text("From,To,Trips\nA,C,100\n")
    flags = ("--machines", machines, "--goal", "money", "--price", 10, "--move-cost", 7, "--json")
    assert dcflp("solve", flows, *flags).json["value"] == 10 * 100 * 2 + 1200.5 + 300
