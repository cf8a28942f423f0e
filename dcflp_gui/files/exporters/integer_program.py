"""The integer program as an LP or MPS file, for other solvers."""

import shutil
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.project.project import Project
from solvers import Goal, InputError, Problem, SolverError, Status, solve
from solvers.model.goal import GOALS
from solvers.model.packing import exact_packing, survives_packing
from solvers.model.problem import with_fallback
from solvers.model.room import has_room_of_its_own
from solvers.runtime.children import ChildError, work_in_child

# At this size the program has 313,698 rows, and PuLP needs about half a gigabyte to state it.
MAX_MACHINES = 100
# PuLP tells no progress, so the bar follows the clock: about this long for each machine cubed.
SECONDS_A_CUBE = 5e-6
# Some readers refuse lines of more than 255 characters.
LONGEST_COMMENT = 200
# Regret is stated against each demand's least cost. Together they are sought for this long.
OPTIMA_SECONDS = 30.0


def check_size(machines: int) -> None:
    if machines > MAX_MACHINES:
        raise InputError(
            f"LP and MPS files grow with the cube of the machines, so their limit is "
            f"{MAX_MACHINES} machines; this plant has {machines:,}"
        )


def write(project: Project, path: Path, monitor: ProgressMonitor) -> None:
    """Write the integer program from a child process, because PuLP cannot be interrupted."""
    ending, problem = path.suffix.lower(), stated_problem(project.problem())
    usual, started = 1 + SECONDS_A_CUBE * len(project.machines) ** 3, time.monotonic()

    def tell_progress() -> bool:
        """Never asks to stop, since `reach` raises when the export is cancelled."""
        monitor.reach(1 - 0.2 ** ((time.monotonic() - started) / usual))
        return False

    notes: list[str] = []
    if problem.goal.name == "regret":
        problem, notes = _with_least_costs(problem, tell_progress)
    # On Windows, a virus scanner may still hold a file when the folder is to go.
    with tempfile.TemporaryDirectory(prefix="dcflp-", ignore_cleanup_errors=True) as folder:
        stated = Path(folder, f"program{ending}")
        try:
            work_in_child(__name__, (problem, str(stated)), lambda *_: None, tell_progress)
        except ChildError as error:
            if isinstance(error.__cause__, OSError):  # Told like any other write that fails.
                raise error.__cause__ from None
            raise SolverError(
                "stating the integer program failed; is memory or disk full?"
            ) from error
        mark = "\\" if ending == ".lp" else "*"
        with path.open("wb") as file, stated.open("rb") as program:
            for line in [*_key(project, problem), *notes]:
                file.write(f"{mark} {line[:LONGEST_COMMENT]}\n".encode("ascii"))
            shutil.copyfileobj(program, file)


def stated_problem(problem: Problem) -> Problem:
    """The packed problem that the file states, or else a refusal.

    The program knows only the order of the machines. Free track and even stations can often be put
    that way.
    """
    placement = problem.placement
    if problem.cells:
        raise InputError(
            "LP and MPS files cannot state a plant of cells: their program orders machines round "
            "a single one-way loop"
        )
    if placement.kind.two_way:
        raise InputError(
            f"LP and MPS files cannot state a {placement.kind.label.lower()}: their program "
            "orders machines round a one-way loop"
        )
    if has_room_of_its_own(placement, problem.hall):
        raise InputError(
            "LP and MPS files cannot state sides or a floor: their program has only the order of "
            "the machines, and here each one's room matters"
        )
    if placement.has_own_ways:
        raise InputError(
            "LP and MPS files cannot state feed points or shortcuts: in their program, loads ride "
            "from centre to centre along the loop"
        )
    if not placement.has_positions:
        return problem
    if exact_packing(problem) is None:
        problem = with_fallback(problem)
    if not survives_packing(problem):
        raise InputError(
            "LP and MPS files state money, regret and a limit on the moves only on a packed "
            "one-way loop: their program has only the order of the machines, and here their "
            "positions matter"
        )
    packing = exact_packing(problem)
    if packing is None:
        raise InputError(
            "LP and MPS files cannot state this track: their program has only the order of the "
            "machines, and here their positions matter, through rules, blocks or uneven stations"
        )
    return replace(packing.packed, lengths=packing.packed.lengths * packing.unit)


def work(send: Callable[[str, object], None], problem: Problem, target: str) -> None:
    """In the child process: state the program, and write it to `target`."""
    from solvers.loop.exact.ilp_model import full_program

    model = full_program(problem).model
    # PuLP leaves the objective's constant out of both formats, and solvers differ on its sign in
    # MPS. As the cost of a variable that is fixed at 1, it means the same to all of them.
    one = model.add_variable("constant", lowBound=1, upBound=1)
    model.objective.addterm(one, model.objective.constant)
    model.objective.constant = 0
    model.addConstraint(one == 1, "constant_is_one")
    if target.endswith(".lp"):
        model.writeLP(target)
    else:
        model.writeMPS(target)


def _with_least_costs(problem: Problem, stop: Callable[[], bool]) -> tuple[Problem, list[str]]:
    """The problem with all that regret is measured against, and a comment on each demand."""
    least_costs, notes = [], []
    for number, demand in enumerate(problem.each_demand, start=1):
        alone = replace(problem, flows=demand.flows, demands=(), goal=Goal())
        result = solve(alone, time_limit=OPTIMA_SECONDS / len(problem.each_demand), stop=stop)
        if result.cost is None:
            raise InputError(
                "regret is stated against each demand's least cost, "
                "but no layout was found that obeys the rules"
            )
        least_costs.append(result.cost)
        standing = "proven" if result.status == Status.OPTIMAL else "the best found, not proven"
        notes.append(f"least cost of demand {number}: {result.cost:.15g} ({standing})")
    return replace(problem, goal=replace(problem.goal, least_costs=tuple(least_costs))), notes


def _key(project: Project, problem: Problem) -> list[str]:
    goal, has_gap = problem.goal, problem.size > len(project.machines)
    further = {
        "surplus_d is the most that a first part of the order sends out, less what it takes in, "
        "in demand d.": goal.counts_peak or goal.counts_driving,
        "vehicles_k is 1 if k is a binary digit of the number of vehicles.": (
            goal.counts_driving and goal.vehicle_price and goal.vehicles
        ),
        "moved_i is 1 if machine i may stand elsewhere than in the baseline.": goal.counts_moves,
    }
    label = GOALS[goal.name].label.lower()
    return [
        f"A one-way loop layout. The optimum is the {label} of the best layout.",
        f"x_i_j is 1 if machine i comes before machine j, clockwise from {project.origin + 1}.",
        *(line for line, applies in further.items() if applies),
        *(f"machine {number}: {name!a}" for number, name in enumerate(project.names, start=1)),
        *([f"machine {problem.size} stands for the track that stays empty"] if has_gap else []),
    ]
