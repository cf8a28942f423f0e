from dataclasses import replace

import numpy as np
import pytest

from dcflp_gui import load
from dcflp_gui.project.parts import Machine
from dcflp_gui.project.project import Project
from dcflp_gui.project.simulation import with_settings
from dcflp_gui.simulation.loop import Loop
from solvers import Vehicles
from tests.plants import GEARBOX_FOR_TRAVEL


@pytest.fixture(scope="session")
def gearbox():
    return load(GEARBOX_FOR_TRAVEL)


@pytest.fixture
def plant():
    """Makes a project whose flows are loads an hour, and whose vehicles drive 1 m/s."""

    def make(lengths, flows, pick_up=0.0, set_down=0.0, **settings):
        matrix = np.zeros((len(lengths), len(lengths)))
        for pair, amount in flows.items():
            matrix[pair] = amount
        machines = tuple(Machine(f"M{index}", length) for index, length in enumerate(lengths))
        project = replace(Project(machines, matrix), vehicles=Vehicles(1, pick_up, set_down, 1, 1))
        return with_settings(project, **settings)

    return make


@pytest.fixture
def loop_of():
    def make(project, **settings):
        project = with_settings(project, **settings)
        return Loop.of(project, project.layout)

    return make
