import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from dcflp_gui.cli.app import run
from tests.plants import GEARBOX_FOR_TRAVEL


@dataclass
class Ending:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def dcflp(capsys):
    """Runs a command line in this process."""

    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        return Ending(status, *capsys.readouterr())

    return call


@pytest.fixture
def gearbox():
    return GEARBOX_FOR_TRAVEL


@pytest.fixture
def samples():
    return Path(__file__).parents[2] / "samples"


@pytest.fixture
def symmetric_file(tmp_path):
    """Writes a random instance in the benchmark format."""

    def write(size):
        generator = np.random.default_rng(size)
        upper = np.triu(generator.integers(1, 10, (size, size)), 1)
        rows = [[size], generator.integers(1, 10, size), *(upper + upper.T)]
        path = tmp_path / f"random-{size}.txt"
        path.write_text("\n".join(" ".join(map(str, row)) for row in rows))
        return path

    return write
