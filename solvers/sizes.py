"""The numbers of machines up to which each exact method is used."""

# The 3-cycle relaxation has a column for each pair of machines.
BRANCH_AND_BOUND_MACHINES = 500
# The semidefinite relaxation has a row and a column for each pair.
SDP_MACHINES = 120
# The proof for a two-way loop takes four times as long with each machine.
TWO_WAY_MACHINES = 18
# Any track is enumerated up to this size.
ENUMERATED_MACHINES = 14
# Up to this size, the mixed-integer program has rows for every two and every three machines.
SMALL_MACHINES = 12
# The proof for both sides of a row has a table with a number for each set of machines.
DOUBLE_ROW_MACHINES = 25
