"""A study under way: each row is checked and written as it arrives."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from pathlib import Path
from statistics import fmean

from dcflp_gui.study.checks import BestKnown
from dcflp_gui.study.instances import Instance
from dcflp_gui.study.results_file import append_row
from dcflp_gui.study.rows import Row, Setup
from dcflp_gui.study.task import Task
from dcflp_gui.study.workers import Workers


class Study:
    """The rows of a results file. Those that are there already are checked again."""

    def __init__(self, path: Path, rows: Iterable[Row], instances: Iterable[Instance]) -> None:
        self.path = path
        self.best_known = BestKnown()
        self._instances = {instance.identity: instance for instance in instances}
        self.rows = {row.key: self._checked(row) for row in rows}

    def unfinished(self, tasks: Iterable[Task]) -> list[Task]:
        return [task for task in tasks if task.key not in self.rows]

    def run(
        self,
        tasks: Sequence[Task],
        workers: Workers,
        report: Callable[[list[Row]], None],
        stopped: Callable[[], bool],
        compiling: Callable[[], None],
    ) -> None:
        """`report` gets the new rows, often none. Runs that a stop cuts short leave no row."""
        tasks = self.unfinished(tasks)
        if not workers.prepare(tasks, compiling, stopped):
            return
        with closing(workers.rows(tasks)) as batches:
            for batch in batches:
                # Ctrl-C may have ended a worker that was just starting, which is no failure.
                rows = [self._checked(row) for row in batch if not (row.failed and stopped())]
                for row in rows:
                    append_row(row, self.path)
                    self.rows[row.key] = row
                report(rows)
                if stopped():
                    return

    def seconds_left(self, tasks: Iterable[Task], slots: int) -> float:
        """A run is taken to last as long as those of its setup have, or else to its limit."""
        times: dict[Setup, list[float]] = defaultdict(list)
        for row in self.rows.values():
            if not row.failed:
                times[row.key.setup].append(row.seconds)
        means = {setup: fmean(seconds) for setup, seconds in times.items()}
        left = [means.get(task.setup, task.setup.time_limit) for task in self.unfinished(tasks)]
        return sum(left) / max(1, min(slots, len(left)))

    def _checked(self, row: Row) -> Row:
        return self.best_known.checked(row, self._instances.get(row.key.identity))
