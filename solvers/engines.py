"""The searches that the table of methods chooses from.

Importing a module with kernels loads numba, and on a first run compiles them for many seconds. So
each search is imported inside a function here, and `import solvers` stays quick. The driver reads
these import statements, and has their modules compiled and loaded before it starts the clock.
"""

from solvers.runtime.run import Run

# The packed one-way loop.


def loop_portfolio(run: Run) -> None:
    """Branch and bound beside the layout search, and the semidefinite bound if the tree stalls."""
    from solvers.portfolio import search

    search(run)


def tabu(run: Run) -> None:
    """Tabu search."""
    from solvers.loop.heuristics.tabu import search

    search(run)


def vns(run: Run) -> None:
    """Variable neighbourhood search."""
    from solvers.loop.heuristics.vns import search

    search(run)


def memetic(run: Run) -> None:
    """Memetic search for least travel, and annealing under rules or for other goals."""
    from solvers.loop.search import search

    search(run)


def branch_and_bound(run: Run) -> None:
    """Branch and bound on the 3-cycle relaxation, or on a packing of cycles."""
    from solvers.loop.bnb import search

    search(run)


def sdp_low_rank(run: Run) -> None:
    """The semidefinite bound by a low-rank factor. It also takes a packed row."""
    from solvers.sdp.low_rank import search

    search(run)


def sdp_bundle(run: Run) -> None:
    """The semidefinite bound by the bundle method."""
    from solvers.sdp.bundle import search

    search(run)


def sdp_conic(run: Run) -> None:
    """The semidefinite bound by a conic solver."""
    import cvxpy  # noqa: F401 - It takes seconds to load, which the clock should not count.

    from solvers.sdp.conic import search

    search(run)


def integer_program(run: Run) -> None:
    """The integer program, solved by HiGHS."""
    from solvers.loop.ilp import search

    search(run)


# A packed row or two-way loop with the goal travel and no rules.


def row_proof(run: Run) -> None:
    """Branch and bound on the semidefinite relaxation of a row."""
    from solvers.sdp.row_proof import search

    search(run)


def row_portfolio(run: Run) -> None:
    """Quick bounds and then iterated local search, for a row that is too long for a proof."""
    from solvers.row import search
    from solvers.spectral import raise_spectral_bound

    raise_spectral_bound(run)
    search(run)


def row_local_search(run: Run) -> None:
    """Iterated local search on a row."""
    from solvers.row import restart_on_all_threads

    restart_on_all_threads(run)


def two_way_portfolio(run: Run) -> None:
    """A proof for a small two-way loop, and bounds with iterated local search for a large one."""
    from solvers.two_way.search import search

    search(run)


def two_way_local_search(run: Run) -> None:
    """Iterated local search on a two-way loop."""
    from solvers.two_way.local_search import search

    search(run)


# Both sides of a row, with the goal travel and no rules.


def double_row_portfolio(run: Run) -> None:
    """Beam search, and a proof for a small plant. The general method takes what they leave open."""
    from solvers.double_row.search import search
    from solvers.general.exact import search as general_search

    search(run, with_bounds=True)
    if not run.over:
        general_search(run)


def double_row_beam_search(run: Run) -> None:
    """Beam search, and then annealing if the lengths had to be rounded or the row is short."""
    from solvers.double_row.search import search
    from solvers.general.heuristic import search as general_search

    search(run, with_bounds=False)
    if not run.over:
        general_search(run)


# Any track and goal.


def subsets(run: Run) -> None:
    """Dynamic programming over the sets of machines that stand first. It has no kernels."""
    from solvers.subsets.search import search

    search(run)


def every_order(run: Run) -> None:
    """Price every order of a small packed loop. It has no kernels."""
    from solvers.general.listing import search

    search(run)


def general_annealing(run: Run) -> None:
    """Simulated annealing."""
    from solvers.general.heuristic import search

    search(run)


def general_proof(run: Run) -> None:
    """Enumeration of a small plant in single file, and else the mixed-integer program."""
    from solvers.general.exact import search

    search(run)


def interim(run: Run) -> None:
    """The search in NumPy that stands in while the kernels of another one compile."""
    from solvers.general.interim import search

    search(run)
