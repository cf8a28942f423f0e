"""A run against a second model that steps through every second, and what must always hold."""

import math
from collections import deque
from dataclasses import replace
from itertools import islice, pairwise

import numpy as np
import pytest

from dcflp_gui.project.track_settings import TrackSettings
from dcflp_gui.simulation.model import SimulationRun, calls, calls_in_proportion
from dcflp_gui.simulation.replay import Replay

LENGTHS = [4, 8, 2, 10, 6, 12, 4, 14]
CENTRES = [0, 6, 11, 17, 25, 34, 42, 51]
LAP = 60


def waits_second_by_second(arrivals, count, gap, room, pick_up, set_down):
    positions = [-number * LAP // count for number in range(count)]
    free_at, cargoes = [0] * count, [[] for _ in range(count)]
    queues, due, waits = {centre: deque() for centre in CENTRES}, deque(arrivals), []
    for now in range(10**6):
        while due and due[0][0] == now:
            _, source, target = due.popleft()
            queues[CENTRES[source]].append((now, CENTRES[target]))
        for number, cargo in enumerate(cargoes):
            here = positions[number] % LAP
            if free_at[number] > now:
                continue
            if here in cargo:
                cargo.remove(here)
                free_at[number] = now + set_down
            elif len(cargo) < room and queues.get(here):
                called, target = queues[here].popleft()
                cargo.append(target)
                waits.append(now - called)
                free_at[number] = now + pick_up
        wanted = [at + (free_at[number] <= now) for number, at in enumerate(positions)]
        for number in [*range(count)] * 2:
            wanted[number] = min(wanted[number], wanted[number - 1] + LAP * (number == 0) - gap)
        positions = wanted
        if len(waits) == len(arrivals):
            return waits


@pytest.mark.parametrize("seed", range(24))
def test_each_wait_is_that_of_a_model_that_steps_through_every_second(plant, loop_of, seed):
    random = np.random.default_rng(seed)
    count, gap, room = (
        int(random.choice(each)) for each in ([1, 2, 3, 5, 6], [1, 3, 6], [1, 1, 3])
    )
    pick_up, set_down = random.integers(1, 15, 2).tolist()
    times = np.cumsum(random.integers(0, random.choice([12, 40, 120]), 150)).tolist()
    arrivals = [(time, *random.choice(8, 2, replace=False).tolist()) for time in times]
    project = plant(LENGTHS, {(0, 1): 1}, pick_up, set_down)
    loop = loop_of(project, min_distance=gap, loads_per_vehicle=room)
    second = round(1 / loop.tick_seconds)
    run = SimulationRun(loop, count, iter([(time * second, *ends) for time, *ends in arrivals]))
    run.environment.run()
    expected = waits_second_by_second(arrivals, count, gap, room, pick_up, set_down)
    assert sorted(run.statistics.waits) == sorted(wait * second for wait in expected)
    assert run.statistics.delivered == len(arrivals)


@pytest.mark.parametrize("sidings", [False, True])
@pytest.mark.parametrize(("count", "distance", "room"), [(4, 0, 1), (5, 2.5, 1), (6, 5, 3)])
def test_no_load_is_lost_and_no_vehicle_passes_another(
    gearbox, loop_of, sidings, count, distance, room
):
    loop = loop_of(gearbox, sidings=sidings, min_distance=distance, loads_per_vehicle=room)
    made = list(islice(calls(loop, 0), 400))
    run = SimulationRun(loop, count, iter(made))
    vehicles, before, then = run.traffic.vehicles, run.traffic.positions(0), 0
    while run.environment.peek() < math.inf:
        run.environment.step()
        on_board = [len(vehicle.cargo) for vehicle in vehicles]
        assert (
            run.statistics.called
            == sum(map(len, run.queues)) + sum(on_board) + run.statistics.delivered
        )
        assert max(on_board) <= room
        positions = run.traffic.positions(run.now)
        assert all(0 <= b - a <= run.now - then for a, b in zip(before, positions, strict=True))
        before, then = positions, run.now
        line = positions
        if sidings:
            on_track = (
                at for at, each in zip(positions, vehicles, strict=True) if each.halt is None
            )
            line = sorted((at % loop.lap for at in on_track), reverse=True)
        ring = [*line, line[0] - loop.lap] if line else []
        assert all(ahead - behind >= loop.gap for ahead, behind in pairwise(ring))
    rides = [
        (loop.stations[target] - loop.stations[source]) % loop.lap for _, source, target in made
    ]
    assert (run.statistics.delivered, len(run.statistics.waits), run.statistics.travel) == (
        400,
        400,
        sum(rides),
    )


@pytest.mark.parametrize("sidings", [False, True])
def test_all_time_is_driving_handling_or_being_blocked(gearbox, loop_of, sidings):
    loop = loop_of(gearbox, sidings=sidings, min_distance=3)
    run = SimulationRun(loop, 4, islice(calls(loop, 0), 300))
    start = run.traffic.positions(0)
    run.environment.run()
    driven = sum(run.traffic.positions(run.now)) - sum(start)
    assert run.traffic.blocked > 0
    assert driven + run.statistics.handling + run.traffic.blocked == 4 * run.now


def test_events_go_by_loads_and_not_by_laps(plant, loop_of):
    """One load in an hour is one in 60 laps."""
    loop = loop_of(plant(LENGTHS, {(0, 5): 0.5, (3, 1): 0.5}, 5, 5))
    run, events = SimulationRun(loop, 6, islice(calls(loop, 0), 100)), 0
    while run.environment.peek() < math.inf:
        run.environment.step()
        events += 1
    assert events < 100 * 8


def test_the_same_loads_call_on_every_layout(gearbox, loop_of):
    def by_machine(project):
        made = islice(calls(loop_of(project), 3), 50)
        return [(time, project.order[start], project.order[end]) for time, start, end in made]

    assert by_machine(gearbox) == by_machine(gearbox.with_order(gearbox.order[::-1]))


def test_each_flow_calls_at_its_own_even_interval(plant, loop_of):
    loop = loop_of(plant(LENGTHS, {(0, 5): 36, (3, 1): 10}), even_calls=True)
    made = list(islice(calls(loop, 0), 3000))
    for station, seconds in ((0, 100), (3, 360)):
        times = [time * loop.tick_seconds for time, source, _ in made if source == station]
        assert np.diff(times) == pytest.approx(seconds)


def test_calls_in_proportion_keep_to_the_flows_shares(plant, loop_of):
    loop = loop_of(plant(LENGTHS, {(0, 5): 3, (3, 1): 1}))
    sources = [source for _, source, _ in islice(calls_in_proportion(loop), 4096)]
    assert sources.count(3) == pytest.approx(1024, abs=2)


@pytest.mark.parametrize("origin", [0, 1])
def test_machines_that_face_each_other_share_a_stop(plant, loop_of, origin):
    """M0 faces M1, and M2 faces M3, 8 further on. Only the loads from M1 to M2 ride."""
    project = plant([2] * 4, {(1, 0): 5, (1, 2): 5, (2, 3): 5}, 1, 1)
    project = replace(project, track=TrackSettings("loop", "free", 20.0, sides="both"))
    layout = project.placement.layout(range(4), [2, 2, 10, 10], ["outside", "inside"] * 2)
    project = project.with_layout(layout).with_origin(origin)
    loop = loop_of(project)
    assert loop.feeds.tolist() == [[0, 0, 1, 1]] * 2
    assert len(Replay(loop, 1).moment.queues) == 4
    made = list(islice(calls_in_proportion(loop), 384))
    run = SimulationRun(loop, 1, iter(made))
    run.environment.run()
    assert run.statistics.delivered == len(made)
    travel = run.statistics.travel * loop.tick_length * 15 / len(made)
    assert travel == pytest.approx(project.evaluate().travel, rel=0.02)
