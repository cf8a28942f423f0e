"""Semidefinite bounds: one relaxation, one certificate, and three methods to find multipliers.

`relaxation` states the problem, `separation` finds violated cuts, `certificate` turns multipliers
into a bound, and `rounding` turns Z into layouts. The methods are `low_rank` (with `factored` for
its iteration and `gradient` for its kernels), `bundle` (with `elliptope`) and `conic`. `stars`
holds the cuts of rows, and `tree` branches on the low-rank bound.
"""
