"""A matrix without names, as programs write it and people type it."""

import pytest

MATRIX = [[0, 120, 6], [0, 0, 300], [12, 0, 0]]
ROWS = "0 120 6\n0 0 300\n12 0 0\n"
DISTANCES = "0 4 9\n4 0 5\n9 5 0\n"
SPELLINGS = {
    "size": "3\n" + ROWS,
    "size, gap, commas": "3\n\n" + ROWS.replace(" ", ","),
    "size, padded by a spreadsheet": "3;;\n" + ROWS.replace(" ", ";"),
    "size, tabs": "3\r\n" + ROWS.replace(" ", "\t").replace("\n", "\t\r\n"),
    "size twice": "3 3\n" + ROWS,
    "size with a name": "n = 3\n" + ROWS,
    "size with a comment": "3 # machines\n" + ROWS,
    "size, uneven": "  3\n\n  0 120   6\n 0 0  300\n12    0 0\n",
    "size, rows wrapped": "3\n0 120 6 0 0\n300 12 0 0\n",
    "size, decimal commas": "3\n0;120,0;6\n0;0;300,0\n12;0;0\n",
    "size, dashes": "3\n- 120 6\n0 - 300\n12 0 -\n",
    "size as a setting": "DIMENSION : 3\n" + ROWS + "EOF\n",
    "size in words": "3 machines\n" + ROWS,
    "remarks in brackets": "0 120 6 (saw)\n0 0 300 (mill)\n12 0 0 (oven)\n",
    "a title of three words": "Weekly cart trips\n" + ROWS,
    "long titles": "Distance matrix of the hall\n" + DISTANCES + "What was counted in May\n" + ROWS,
    "uneven": "0 120  6\n0  0 300\n12 0   0\n",
    "uneven, like thousands": "0  120  6\n0  0 300\n12  0  0\n",
    "spaces and tabs": "0\t120 6\n0 0\t\t300\n 12 \t0 0 \n",
    "aligned right": "  0 120   6\n  0   0 300\n 12   0   0\n",
    "commas and spaces": "0, 120,  6\n0,0, 300\n12 , 0 ,0\n",
    "hashes": "# weekly cart trips\n0 120 6 # saw\n0 0 300 #Mill\n12 0 0  # oven, 2 shifts\n",
    "hashes, commas": "# trips, weekly, 2025\n0,120,6 # M1\n0,0,300# M2\n12,0,0, # M3\n",
    "hashes, tabs": "0\t120\t6\t# row 1\n0\t0\t300\t# row 2\n12\t0\t0\t# row 3\n",
    "hashes, numbers": "0 120 6 #1\n0 0 300 #2\n12 0 0 #3\n",
    "percent signs": "% 3 by 3\n0 120 6; % first\n0 0 300; % second\n12 0 0 % third\n",
    "slashes": "// 1 2 3\n0;120;6 // a;b\n0;0;300\n12;0;0//c\n",
    "stars": "/* flows */\n0 120 6 /* one */\n0 0 300\n12 0 0\n",
    "dashes": "-- flows\n0 120 6 -- one\n0 0 300 -- two\n12 0 0 -- three\n",
    "semicolons": "; flows\n0 120 6 ; one\n0 0 300 ; two\n12 0 0 ; three\n",
    "comments between": "# size\n3\n# flows\n0 120 6\n# 2 shifts\n0 0 300\n12 0 0\n# end\n",
    "brackets": "[[0, 120, 6],\n [0, 0, 300],\n [12, 0, 0]]\n",
    "distances first": "# distances\n" + DISTANCES + "# flows\n" + ROWS,
    "distances after": "3\n\nFlows\n" + ROWS + "\nDistances\n" + DISTANCES,
}


@pytest.mark.parametrize("case", SPELLINGS)
def test_every_spelling_gives_the_matrix(read, case):
    project = read(SPELLINGS[case]).project
    assert (project.names, project.flows.tolist()) == (["1", "2", "3"], MATRIX)
    assert project.lengths.tolist() == [1, 1, 1]
    listed = read(SPELLINGS[case], machines="Machine,Length\nSaw,2\nMill,3\nOven,4\n").project
    assert (listed.names, listed.flows.tolist()) == (["Saw", "Mill", "Oven"], MATRIX)


def test_a_benchmark_may_have_comments(read):
    project = read("# three\n3 // n\n2 3 4 # lengths\n" + ROWS).project
    assert (project.lengths.tolist(), project.flows.tolist()) == ([2, 3, 4], MATRIX)


def test_a_chart_with_names_may_have_uneven_spaces_and_comments(read):
    text = "  Saw Mill  Oven\nSaw 0 120  6 // new\nMill  0 0 300\nOven 12   0 0 # old\n"
    assert read(text).project.flows.tolist() == MATRIX


def test_a_benchmark_without_its_last_row_is_no_plain_matrix(read):
    with pytest.raises(ValueError, match="ends before the flow from machine 3"):
        read("3\n2 3 4\n0 120 6\n0 0 300\n")


@pytest.mark.parametrize("size", [2, 4])
def test_a_wrong_size_is_refused(read, size):
    with pytest.raises(ValueError, match=f"{size} (machines|lengths)"):
        read(f"{size}\n{ROWS}")


def test_of_two_matrices_without_titles_the_user_chooses(read, advice):
    text = f"3\n\n{ROWS}\n{DISTANCES}"
    with pytest.raises(ValueError, match="several tables") as refusal:
        read(text)
    assert read(text, **dict(advice(refusal.value))).project.flows.tolist() == MATRIX


def test_signs_of_comments_in_names_and_errors_stay(read):
    assert read("Trips,From,To\n3,Press #1,Press # 2\n4,7,#2\n").project.names == [
        *("Press #1", "Press # 2", "7", "#2")
    ]
    with pytest.raises(ValueError, match="#REF!"):
        read("0,1,#REF!\n2,0,3\n4,5,0\n")
