import itertools
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import dcflp_gui
from dcflp_gui.importing.loading import ImportOptions, read_input
from dcflp_gui.study import catalogue
from dcflp_gui.study.instances import Folder, Identity, Selection, kind_of
from dcflp_gui.study.results import Key, Setup, StudyRow, write_rows
from dcflp_gui.study.study import BestKnown
from dcflp_gui.study.tables import summary_tables
from dcflp_gui.study.thesis_tables import instance_tables
from dcflp_gui.study.update_catalogue import update_catalogue
from dcflp_gui.study.workers import Task, perform
from solvers import InputError

TRIANGLE = Identity("P15", "one-way", None)


def row_of(identity, cost, bound=None, layout="", seed=0, method="vns"):
    key = Key(identity, Setup(method, "", 1.0, 1, True), seed)
    return StudyRow(key, 3, "feasible", "1", cost, bound, 0.5, tuple(layout))


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """A catalogue whose P15 is three machines of length 1, with flows 1-2 of 5 and 2-3 of 2.

    One-way, the order 123 costs 5 + 2 = 7, and 132 costs twice that.
    """
    folder = tmp_path / "instances"
    (folder / "deep").mkdir(parents=True)
    file = folder / "deep" / "p15.txt"
    file.write_text("3\n1 1 1\n0 5 0\n5 0 2\n0 2 0\n")
    with pytest.warns(UserWarning):
        checksum = dcflp_gui.load(file).fingerprint
    entry = replace(
        catalogue.entry_of("P15", "one-way"),
        checksum=checksum,
        cost=14.0,
        lower_bound=None,
        layout=("1", "3", "2"),
        reference_cost=None,
    )
    monkeypatch.setattr("dcflp_gui.study.instances.entry_of", lambda *_: entry)
    catalogue.write_catalogue([entry], tmp_path / "catalogue.csv")
    return file


def test_the_catalogue_is_whole_and_agrees_with_the_references():
    entries = dcflp_gui.catalogue()
    kinds = Counter(kind_of(entry.variant) for entry in entries)
    single_file = {"one-way": 87, "random": 87, "row": 99, "turret": 85, "ordering": 8}
    assert kinds == single_file | {"corridor": 77, "double-row": 48, "hall": 8}
    for entry in entries:
        if kind_of(entry.variant) not in single_file and not entry.layout:
            assert entry.reference_cost and entry.cost is None
            continue
        machines = [word.split("@")[0] for word in entry.layout if word not in ("-", "/")]
        numbers = range(entry.size) if entry.variant == "hall" else range(1, entry.size + 1)
        assert sorted(int(name.removeprefix("M")) for name in machines) == list(numbers)
        known = BestKnown()[Identity(entry.name, entry.variant, 1)]
        assert known.bound.value <= known.cost.value <= entry.cost
    assert catalogue.entry_of("P15", "one-way").published["optimum"] == 8284


@pytest.mark.parametrize(
    ("words", "sizes", "count"),
    [(["thesis"], (1, 2001), 80), (["rows"], (49, 81), 35), (["akv-6*", "large"], (1, 2001), 11)],
)
def test_instances_are_chosen_by_group_pattern_and_size(words, sizes, count):
    assert len(Selection(words, range(*sizes), ["random"], [1]).entries()) == count


def test_an_instance_has_the_variants_of_the_thesis_unless_it_lacks_them_or_others_are_named():
    def chosen(word, *variants):
        return [entry.variant for entry in Selection([word], range(999), variants, [1]).entries()]

    assert chosen("sko49-1") == ["one-way", "random"]
    assert chosen("sko49-1", "row", "turret") == ["row", "turret-60"]
    assert chosen("S-13") == ["turret-20", "turret-30"]
    with pytest.raises(InputError, match="none of the chosen instances has the variant ordering"):
        chosen("P15", "ordering")


def solved(instance):
    row = perform(Task(instance, Setup("auto", "", 30.0, 1, True), 3))
    assert (row.status, instance.cost(row.layout)) == ("optimal", row.cost)
    return row


@pytest.mark.parametrize(("variant", "worst"), [("row", 12), ("turret-3", 7), ("turret-5", 12)])
def test_rows_and_turrets_count_each_pair_once(stand_in, variant, worst):
    """With 2 in the middle the cost is 5 + 2. In the order 132, 1 and 2 are two apart, or one."""
    instance = Folder(stand_in.parents[1]).instance(Identity("P15", variant, None))
    assert (solved(instance).cost, instance.cost("132")) == (7, worst)


@pytest.mark.parametrize(
    ("variant", "layout"), [("corridor", "1 3 / 2"), ("double-row", "1@1 3@2 / 2@1")]
)
def test_a_layout_on_both_sides_lists_one_side_and_then_the_other(stand_in, variant, layout):
    """1 stands opposite 2, and 3 is one further on."""
    instance = Folder(stand_in.parents[1]).instance(Identity("P15", variant, None))
    assert solved(instance).cost == instance.cost(layout.split()) == 2


@pytest.mark.parametrize(
    ("layout", "fault"), [("1@1 2@1 / 3@1", "does not fit"), ("1 2 / 3", "a position")]
)
def test_a_double_row_that_cannot_be_built_has_no_cost(stand_in, layout, fault):
    instance = Folder(stand_in.parents[1]).instance(Identity("P15", "double-row", None))
    with pytest.raises(InputError, match=fault):
        instance.cost(layout.split())


def test_the_halls_come_with_the_program_and_their_layouts_cost_what_is_listed(tmp_path):
    for entry in Selection(["halls"], range(99), [], [1]).entries():
        instance = Folder(tmp_path).instance(Identity(entry.name, "hall", None))
        assert instance.cost(entry.layout) == pytest.approx(entry.cost)


def test_a_turret_s_layout_has_its_empty_slots(stand_in):
    instance = Folder(stand_in.parents[1]).instance(Identity("P15", "turret-6", None))
    assert instance.named([1, 2, 0], [0, 2, 5]) == tuple("12-3")
    assert instance.cost("12-3") == 5 + 2 * 2
    with pytest.raises(InputError, match="more places than the track"):
        instance.cost("12----3")


def test_the_best_loop_of_a_linear_ordering_file_is_its_best_order(tmp_path, monkeypatch):
    matrix = np.random.default_rng(0).integers(0, 30, (6, 6))
    file = tmp_path / "t1d100.02.lop"
    file.write_text("6\n" + "".join(f" {' '.join(map(str, line))}\n" for line in matrix))
    checksum = read_input(file, ImportOptions()).project.fingerprint
    entry = replace(catalogue.entry_of("t1d100.02", "ordering"), checksum=checksum)
    monkeypatch.setattr("dcflp_gui.study.instances.entry_of", lambda *_: entry)
    layout = solved(Folder(tmp_path).instance(Identity("t1d100.02", "ordering", None))).layout
    cut = layout.index("7")
    order = [int(name) - 1 for name in layout[cut + 1 :] + layout[:cut]]

    def value(order):
        return np.triu(matrix[np.ix_(order, order)], 1).sum()

    assert value(order) == max(map(value, itertools.permutations(range(6))))


def test_an_order_s_shortfall_is_a_share_of_the_record():
    """A loop of 101 machines that costs 1,060 laps more loses 1,060 of the record's 105,947."""
    entry = catalogue.entry_of("t1d100.02", "ordering")
    row = row_of(Identity("t1d100.02", "ordering", None), entry.reference_cost + 1060 * 101)
    (table,) = instance_tables([row], BestKnown())
    assert table.body[0][-1] == "1.0005"


def test_a_file_is_known_by_its_numbers(stand_in):
    stand_in.write_text("3\n\n1,1,1\n1,5,0\n5,1,2\n0,2,1\n")
    assert Folder(stand_in.parents[1]).instance(TRIANGLE).cost("123") == 7
    stand_in.write_text("3\n1 1 1\n0 6 0\n6 0 2\n0 2 0\n")
    with pytest.raises(InputError, match=r"p15\.txt is not the catalogue's P15"):
        Folder(stand_in.parents[1]).instance(TRIANGLE)


def test_the_catalogue_takes_only_what_is_better_and_true(stand_in, tmp_path):
    folder, results, file = Folder(tmp_path), tmp_path / "r.csv", tmp_path / "catalogue.csv"
    write_rows([row_of(TRIANGLE, 6.0, layout="123")], results)
    with pytest.raises(InputError, match="the layout costs 7, not 6"):
        update_catalogue(folder, results, file)
    write_rows([row_of(TRIANGLE, 7.0, 6.0, "123"), row_of(TRIANGLE, 14.0, 2.0, "132", 1)], results)
    assert [update_catalogue(folder, results, file), update_catalogue(folder, results, file)] == [
        1,
        0,
    ]
    (entry,) = catalogue.read_catalogue(file)
    assert (entry.cost, entry.lower_bound, entry.layout) == (7, 6, ("1", "2", "3"))


@pytest.mark.parametrize(
    ("identity", "cost", "bound", "fault"),
    [
        (TRIANGLE, 8283, None, "below the proven bound 8284"),
        (TRIANGLE, 9000, 8285, "above the known cost 8284"),
        (Identity("P15", "random", 1), 8885, None, "below the proven bound 8886"),
        (Identity("P15", "random", 2), 100, None, ""),
        (Identity("P15", "random", 2), 100, 101, "its own layout"),
        (Identity("dwt_72", "random", 1), 233, None, ""),
    ],
)
def test_a_row_is_held_against_what_is_known_of_its_own_coin_flips(identity, cost, bound, fault):
    row = BestKnown().checked(row_of(identity, cost, bound), None)
    assert row.failed == bool(fault)
    assert fault in row.error


def test_tables_show_the_costs_of_the_thesis_only_where_the_instance_is_the_same():
    rows = [row_of(Identity("N25_01", *variant), 7000) for variant in (TRIANGLE[1:], ("random", 2))]
    one_way, random = (table.markdown() for table in instance_tables(rows, BestKnown()))
    assert "Table 6.2" in one_way and "6227" in one_way
    # 5921 is the thesis's random cost, and 5737 the optimum of variant seed 1.
    assert "5921" not in random and "5737" not in random and "thesis tabu: gap %" in random


def test_the_family_gap_uses_the_best_known_cost():
    """The run's own layout is poor, but its bound is 99 % of the optimum."""
    rows = [row_of(Identity("N40_1", "random", 1), 2e5, 0.99 * 147919.5, method="ilp")]
    families, summary = summary_tables(rows, BestKnown())
    assert families.body == [["N40", "1", "1.00", "0.83", "0.00"]]
    assert "0/1" in summary.body[0]
