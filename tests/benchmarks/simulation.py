"""The simulation: how soon it finds a fleet, how it grows, and how right its answers are.

Times are processor seconds.
"""

import time
import tracemalloc
from dataclasses import replace

import numpy as np

import dcflp_gui
from dcflp_gui.files.examples import GEARBOX
from dcflp_gui.project.parts import Machine
from dcflp_gui.project.project import Project
from dcflp_gui.project.simulation import with_settings
from dcflp_gui.simulation.loop import Loop
from dcflp_gui.simulation.model import SimulationRun, calls
from dcflp_gui.simulation.trials import Trial, capacity
from solvers import Vehicles

GEARBOX_PLANT = dcflp_gui.load(GEARBOX.path)
SECONDS = 20


def carry_on():
    pass


def loop_of(project, **settings):
    project = with_settings(project, **settings)
    return Loop.of(project, project.layout)


def sixty(hours):
    vehicles = replace(GEARBOX_PLANT.vehicles, period_hours=hours)
    return replace(dcflp_gui.generate("plant", 60), vehicles=vehicles)


def fleets():
    print("plant          estimate  fleet  known after s  done after s  mean wait")
    for name, project in (
        ("gearbox", GEARBOX_PLANT),
        ("60", sixty(160)),
        ("60, busy", sixty(40)),
        ("60, sidings", with_settings(sixty(40), sidings=True)),
    ):
        started, known = time.process_time(), []

        def note(progress, known=known):
            if progress.simulation.fleet:
                known.append(time.process_time())

        def is_over(started=started):
            return time.process_time() > started + SECONDS

        simulation = dcflp_gui.simulate(project, progress=note, stop=is_over, time_limit=3600)
        done, fleet = time.process_time(), simulation.fleet
        print(
            f"{name:14} {simulation.layout.lower_estimate:8} {fleet.vehicles:6} "
            f"{min([*known, done]) - started:14.1f} {done - started:13.1f}  "
            f"{fleet.mean_wait.value:.0f} ± {fleet.mean_wait.margin or np.nan:.0f} s",
            flush=True,
        )


def growth():
    print("\n    loads  µs a load  peak kB")
    for runs in (5, 50):
        trial, started = Trial(loop_of(GEARBOX_PLANT), 3, carry_on), time.process_time()
        for _ in range(runs):
            trial.add_run(carry_on)
        pace = (time.process_time() - started) / trial.loads * 1e6
        trial = Trial(loop_of(GEARBOX_PLANT), 3, carry_on)
        tracemalloc.start()
        for _ in range(runs):
            trial.add_run(carry_on)
        print(f"{trial.loads:9,} {pace:10.0f} {tracemalloc.get_traced_memory()[1] / 1000:8.0f}")
        tracemalloc.stop()


def one_source():
    """The formula for one vehicle, with a lap of 30 s and 20 s of handling."""
    print("\nutilisation  formula  simulated")
    for utilisation in (0.3, 0.7, 0.9, 0.97):
        flows = np.array([[0, 3600 * utilisation / 50], [0, 0]])
        machines = (Machine("A", 10), Machine("B", 20))
        project = Project(machines, flows, vehicles=Vehicles(1, 12, 8, 1, 1))
        wait = dcflp_gui.simulate(project, vehicles=1).fleet.mean_wait
        formula = utilisation * 50 / (2 * (1 - utilisation)) + 15
        print(f"{utilisation:11} {formula:8.2f} {wait.value:10.2f}", flush=True)


def threshold():
    """Plain long runs at just under and just over the measured capacity."""
    print("\nloads still waiting after 150,000 calls, at 98 % and 102 % of the capacity")
    for name, project, size, settings in (
        ("gearbox, 3 vehicles", GEARBOX_PLANT, 3, {}),
        (
            "gearbox, 4, 3 m apart, 2 loads",
            GEARBOX_PLANT,
            4,
            {"min_distance": 3, "loads_per_vehicle": 2},
        ),
        ("60 machines, 12", sixty(160), 12, {}),
    ):
        most, waiting = capacity(loop_of(project, **settings), size, carry_on).value, []
        for share in (0.98, 1.02):
            loop = loop_of(project, peak_factor=share * most, **settings)
            run = SimulationRun(loop, size, calls(loop, 0))
            run.advance(150_000)
            waiting.append(sum(map(len, run.queues)))
        print(f"{name:32} {waiting[0]:6} {waiting[1]:6}", flush=True)


if __name__ == "__main__":
    fleets()
    growth()
    one_source()
    threshold()
