"""Past a limit, or at a fault near the top, the refusal comes before the rest is read."""

import pytest

from dcflp_gui.files import limits
from dcflp_gui.importing import sources

MOVES = "From,To,Trips\nA,B,1\n"


@pytest.fixture
def longest_split(monkeypatch):
    """The length of the longest text that has been split into cells."""
    monkeypatch.setattr(sources, "BEGINNINGS", (50_000,))
    lengths, split = [], sources.read_delimited

    def measured(text, *others):
        lengths.append(len(text))
        return split(text, *others)

    monkeypatch.setattr(sources, "read_delimited", measured)
    return lambda: max(lengths)


@pytest.mark.parametrize(
    ("headings", "row", "cause"),
    [
        ("From,To,Trips", lambda n: f"A,B,{'x' if n == 2001 else 1}", "'x'"),
        ("From,To,Trips", lambda n: f"M{n},M{n + 1},1", "limit of 2,000"),
        ("Part,Qty,Route", lambda n: f"P{n},{-1 if n == 2001 else 1},A>B", "negative"),
    ],
)
def test_a_fault_near_the_top_is_refused_unread(read, longest_split, headings, row, cause):
    text = "\n".join([headings, *map(row, range(2, 100_000))])
    with pytest.raises(ValueError, match=f"row 2001 .*{cause}"):
        read(text)
    assert longest_split() < len(text) / 5


def test_a_long_machine_list_is_refused_unread(read, longest_split):
    machines = "Machine,Length\n" + "".join(f"M{number},2.50\n" for number in range(130_000))
    with pytest.raises(ValueError, match=r"row 2002 .*limit of 2,000"):
        read(MOVES, machines=machines)
    assert longest_split() < len(machines) / 5


def test_the_end_of_a_long_text_may_settle_its_beginning(read, longest_split):
    text = "From;To;Trips\nA;B;1,200\n" + "Lathe;Washer;1\n" * 20_000 + "B;A;2,5\n"
    assert read(text).project.flows[0, 1] == 1.2


def test_too_many_rules_are_refused(read):
    rows = [f"apart,A,B,{1 + number / 1e5}" for number in range(limits.MAX_RULES + 1)]
    with pytest.raises(ValueError, match="10,001 rules are more than the limit of 10,000"):
        read(MOVES, rules="\n".join(["Rule,Machine,Other,Value", *rows]))


@pytest.mark.parametrize(
    "text",
    [
        "Part,Route\nP,A>B>A\nQ,B>A\n",
        "Part,Op,Machine\nP,1,A\nP,2,B\nP,3,A\nQ,1,B\nQ,2,A\n",
        "Part,2026,2027,Route\nP,1,2,A>B>A\n",
    ],
)
def test_too_many_routing_steps_are_refused(read, monkeypatch, text):
    monkeypatch.setattr(limits, "MAX_ROUTING_STEPS", 4)
    with pytest.raises(ValueError, match="limit of 4 steps"):
        read(text)
