"""Branch and bound on the 3-cycle relaxation, and the integer programs for HiGHS."""
