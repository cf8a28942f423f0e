from dataclasses import replace

import numpy as np
import pytest

from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.files.project_file import read_project
from dcflp_gui.project.optimization import RunSettings, record_run
from dcflp_gui.project.parts import Machine, PlacementRule
from dcflp_gui.project.project import Project
from dcflp_gui.reports.formats import ExportOptions, export
from dcflp_gui.reports.report import compose
from dcflp_gui.reports.sections import alternatives
from solvers import Rule, solve
from tests.plants import GEARBOX_FOR_TRAVEL

ODD_NAMES = ("=1+1", "<b>Saw</b>", "A & B", "Токарный", "旋盤", "<r>x</r>", "007", "'@x", "Deflash")
# Those of samples/rules.csv.
RULES = (
    Rule("apart", 5, 6, 9),
    Rule("next", 1, 2),
    Rule("position", 8, value=9),
    Rule("before", 3, 5),
)


def with_sections(project, *names):
    return replace(project, report=replace(project.report, sections=names))


def written_section(project, name):
    """The blocks of one section of the report."""
    report = compose(with_sections(project, name), ExportOptions(), ProgressMonitor())
    return report.sections[0].blocks


def optimize(project):
    return record_run(project, solve(project.problem()), RunSettings())


@pytest.fixture(scope="session")
def as_is():
    """The gearbox cell as it stands: 173,606 m."""
    return read_project(GEARBOX_FOR_TRAVEL)


@pytest.fixture(scope="session")
def optimized(as_is):
    """Its optimum, by enumeration: 152,675 m."""
    return optimize(as_is)


@pytest.fixture(scope="session")
def ruled(as_is):
    """The as-is layout under rules, of which it breaks the first."""
    return replace(as_is, rules=tuple(map(PlacementRule, RULES)))


@pytest.fixture(scope="session")
def optimized_under_rules(ruled):
    return optimize(ruled)


@pytest.fixture(scope="session")
def oddly_named(optimized):
    machines = zip(optimized.machines, ODD_NAMES, strict=True)
    return replace(
        optimized,
        machines=tuple(replace(machine, name=name) for machine, name in machines),
        settings=replace(optimized.settings, title="<script>R & D</script>"),
    )


@pytest.fixture
def random_plant(monkeypatch):
    for name in ("SMALL_PLANT_SECONDS", "LARGE_PLANT_SECONDS"):
        monkeypatch.setattr(alternatives, name, 0.05)
    monkeypatch.setattr(alternatives, "TRADE_OFF_SECONDS", 0.05)

    def make(size):
        generator = np.random.default_rng(size)
        lengths = generator.integers(10, 60, size) / 10
        machines = tuple(Machine(f"M{index:03}", length) for index, length in enumerate(lengths))
        flows = generator.integers(1, 90, (size, size)) * (generator.random((size, size)) < 0.2)
        return Project(machines, flows / 4, order=tuple(generator.permutation(size).tolist()))

    return make


@pytest.fixture
def exported(qapp, tmp_path):
    def write(project, ending, options=None):
        path = tmp_path / f"plant{ending}"
        export(project, path, options)
        return path

    return write
