"""The benchmark format, Matrix Market graphs, and their variants."""

import numpy as np
import pytest

INSTANCE = "3\n2,4,6\n\n1\t5\t7\n5 1 9\n7, 9, 1,\n"
BANNER = "%%MatrixMarket matrix coordinate real general\n% a remark\n"


def test_one_way_sends_each_pair_from_the_lower_number(read):
    project = read(INSTANCE, variant="one-way").project
    assert (project.names, project.lengths.tolist()) == (["1", "2", "3"], [2, 4, 6])
    assert project.flows.tolist() == [[0, 5, 7], [0, 0, 9], [0, 0, 0]]


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_random_turns_the_pairs_that_the_seed_says(read, seed):
    coins = np.random.RandomState(seed).random_sample((3, 3))
    flows = read(INSTANCE, variant="random", variant_seed=seed).project.flows
    for (i, j), weight in {(0, 1): 5, (0, 2): 7, (1, 2): 9}.items():
        assert (flows[i, j], flows[j, i]) == ((0, weight) if coins[i, j] < 0.5 else (weight, 0))


def test_symmetric_flows_get_a_notice_that_names_the_option(read):
    assert any("costs the same" in each and "--variant" in each for each in read(INSTANCE).notices)


def test_line_breaks_do_not_matter(read):
    assert read(" ".join(INSTANCE.split())).project == read(INSTANCE).project


def test_each_stored_entry_of_a_graph_is_one_edge(read):
    project = read(BANNER + "3 3 4\n1 1 5\n2 1 -8.5\n1 2 3\n3 2 0\n", variant="one-way").project
    assert project.flows.tolist() == [[0, 1, 0], [0, 0, 1], [0, 0, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("3\n", "ends before the length of machine 1"),
        (INSTANCE[:-5], "line 6.*ends before the flow from machine 3 to machine 3"),
        (INSTANCE + "4\n", "line 7.*more than"),
        (INSTANCE.replace("4", "0"), "line 2.*length of machine 2.*greater than zero"),
        (INSTANCE.replace("5 1", "-5 1"), "line 5.*from machine 2 to machine 1.*negative"),
        (INSTANCE.replace("5 1", "five 1"), "line 5.*'five'"),
        (INSTANCE.replace("5 1", "nan 1"), "line 5.*finite"),
        (INSTANCE.replace("6", "inf"), "line 2.*finite"),
        ("2\nx y\n0 z\nz 0\n", "line 2.*'x'"),
        ("2.5\n1 2\n", "line 1.*whole number"),
        ("2001\n1 1 1\n", "limit of 2,000"),
        (BANNER + "900000000 900000000 1\n", "limit of 2,000"),
        (BANNER + "3 3 2\n1 2 1\n", "cut short"),
        (BANNER + "3 3 1\n1 4 1\n", "line 4.*outside"),
        (BANNER + "3 4 0\n", "square"),
    ],
)
def test_a_faulty_instance_is_refused_with_place_and_cause(read, text, message):
    with pytest.raises(ValueError, match=f"flows.csv.*{message}"):
        read(text)


def test_a_variant_of_directed_flows_is_refused(read):
    with pytest.raises(ValueError, match="already differ"):
        read("2\n1 1\n0 1\n2 0\n", variant="one-way")
