"""Feed points and shortcuts: against a second model, the layout's figures, and what must hold."""

import heapq
import math
from collections import deque
from dataclasses import replace
from itertools import combinations, count, islice

import networkx as nx
import numpy as np
import pytest

from dcflp_gui import simulate
from dcflp_gui.project.simulation import fingerprint
from dcflp_gui.project.track_settings import TrackSettings
from dcflp_gui.simulation import wording
from dcflp_gui.simulation.model import SimulationRun, calls
from dcflp_gui.simulation.traffic import MAIN_TRACK
from dcflp_gui.simulation.trials import Trial, capacity
from solvers import InputError, Shortcut
from tests.solvers.way_cases import Network, graph_of

LAP = 100.0
CENTRES = np.array([0.0, 14, 30, 47, 64, 82])
NETWORKS = {
    "two-way aisle": [(20, 70, 12), (70, 20, 12)],
    "shortest aisle, with lanes apart": [(20, 71, 6), (70, 21, 6)],
    "at stations": [(14, 64, 7), (82, 30, 9), (47, 0, 6)],
    "into one junction": [(5, 60, 8), (35, 60, 6), (62, 55, 6), (5, 90, 20)],
}


def carry_on():
    pass


@pytest.fixture
def shop(plant):
    """Makes six machines of 8 m on a loop of 100 m, with these shortcuts and feed points."""

    def make(shortcuts, feeds=None, flows=None, handling=(6, 4)):
        pairs = [(one, other) for one in range(6) for other in range(6) if one != other]
        flows = flows or {pair: 1 + (3 * pair[0] + pair[1] ** 2) % 7 for pair in pairs}
        project = plant([8] * 6, flows, *handling)
        machines = project.machines
        if feeds is not None:
            both = zip(machines, *feeds.tolist(), strict=True)
            machines = tuple(replace(each, infeed=at, outfeed=out) for each, at, out in both)
        links = tuple(Shortcut(*each) for each in shortcuts)
        track = TrackSettings("loop", "free", LAP, shortcuts=links)
        project = replace(project, machines=machines, track=track)
        return project.with_layout(project.placement.layout(range(6), CENTRES))

    return make


def waits_from_node_to_node(graph, first, arrivals, fleet, room, handling, sidings):
    """Vehicles of no length, with an event at every node. Without sidings they queue at each."""
    ways = dict(nx.all_pairs_dijkstra_path(graph, weight="length"))
    spots = sorted(node for node in graph if not isinstance(node, str))
    queues, lines = {node: deque() for node in graph}, {node: deque() for node in graph}
    events, numbers, waits = [], count(), []

    def plan(time, *event):
        heapq.heappush(events, (time, next(numbers), *event))

    def serve(now, node, cargo):
        if node in cargo:
            cargo.remove(node)
            return plan(now + handling[1], serve, node, cargo)
        if queues[node] and len(cargo) < room:
            called, target = queues[node].popleft()
            waits.append(now - called)
            cargo.append(target)
            return plan(now + handling[0], serve, node, cargo)
        waiting = [(queue[0][0], at) for at, queue in queues.items() if queue]
        goals = [*cargo, min(waiting)[1]] if waiting and len(cargo) < room else cargo
        steps = {ways[node][goal][1] for goal in goals}
        main = min(graph[node], key=lambda step: str(step).startswith("shortcut"))
        step = steps.pop() if len(steps) == 1 else main
        plan(now + graph[node][step]["length"], arrive, step, cargo)
        if not sidings:
            lines[node].popleft()
            if lines[node]:
                serve(now, node, lines[node][0])

    def arrive(now, node, cargo):
        lines[node].append(cargo)
        if sidings or len(lines[node]) == 1:
            serve(now, node, cargo)

    for time, source, target in arrivals:
        plan(time, lambda now, at, goal: queues[at].append((now, goal)), source, target)
    for number in range(fleet):
        ahead = {spot: (spot - first + number * LAP / fleet) % LAP for spot in spots}
        plan(min(ahead.values()), arrive, min(ahead, key=ahead.get), [])
    while len(waits) < len(arrivals):
        time, _, action, *details = heapq.heappop(events)
        action(time, *details)
    return waits


@pytest.mark.parametrize("seed", range(16))
def test_each_wait_is_that_of_a_model_with_an_event_at_every_node(shop, loop_of, seed):
    """Lengths and times have many digits, so that no two things happen at once."""
    random = np.random.default_rng(seed)
    fleet, room = int(random.choice([1, 2, 4, 5])), int(random.choice([1, 1, 3]))
    ends, feeds = random.uniform(0, LAP, 4).round(5), random.uniform(-4, 4, (2, 6)).round(5)
    pairs = [ends[:2], ends[1::-1], ends[2:]]
    shortcuts = [(*pair.tolist(), round(random.uniform(1, 15), 5)) for pair in pairs]
    handling, sidings = random.uniform(1, 15, 2).round(5).tolist(), seed % 2
    project = shop(shortcuts, feeds, handling=handling)
    loop = loop_of(project, loads_per_vehicle=room, sidings=sidings, peak_factor=fleet / 3)
    made = list(islice(calls(loop, 0), 100))
    run = SimulationRun(loop, fleet, iter(made))
    run.environment.run()

    points = ((CENTRES + feeds) % LAP).ravel().tolist()
    at = dict(zip(loop.feeds.ravel().tolist(), points, strict=True))
    arrivals = [(time * loop.tick_seconds, at[source], at[target]) for time, source, target in made]
    graph = graph_of("loop", LAP, points, shortcuts)
    expected = waits_from_node_to_node(graph, points[6], arrivals, fleet, room, handling, sidings)
    waits = np.sort(run.statistics.waits) * loop.tick_seconds
    assert waits == pytest.approx(sorted(expected), abs=0.01)


class Map:
    """Distances in ticks between places, each of which is a track and the ticks along it."""

    def __init__(self, loop):
        self.lap = loop.lap
        self.links = [(loop.stations[a], loop.stations[b], ticks) for a, b, ticks in loop.links]
        graph = graph_of("loop", loop.lap, [0], self.links)
        self.apart = dict(nx.all_pairs_dijkstra_path_length(graph, weight="length"))
        self.junctions = {end for link in self.links for end in link[:2]}

    def distance(self, one, other):
        """The shortest way from one place to the other."""
        if one[0] == other[0] and (one[0] == MAIN_TRACK or one[1] <= other[1]):
            direct = (other[1] - one[1]) % self.lap
        else:
            direct = math.inf
        if one[0] == MAIN_TRACK:
            exits = [(at, (at - one[1]) % self.lap) for at in self.junctions]
        else:
            exits = [(self.links[one[0]][1], self.links[one[0]][2] - one[1])]
        if other[0] == MAIN_TRACK:
            entries = [(at, (other[1] - at) % self.lap) for at in self.junctions]
        else:
            entries = [(self.links[other[0]][0], other[1])]
        return min(direct, *(a + self.apart[x][y] + b for x, a in exits for y, b in entries))


def watch(loop, fleet, made):
    """Run to the end, and look at all vehicles after each event and at least every half gap.

    In that time, none could get through another without being seen too near to it.
    """
    run, plan = SimulationRun(loop, fleet, iter(made)), Map(loop)
    traffic, now = run.traffic, 0
    before = traffic.whereabouts(0)
    while (due := run.environment.peek()) < math.inf:
        step = min(due - now, loop.gap // 2)
        now += step
        if now == due:
            run.environment.step()
        places = traffic.whereabouts(now)
        assert all(plan.distance(*move) <= step for move in zip(before, places, strict=True))
        before = places
        if loop.settings.sidings:
            places = [
                at for at, each in zip(places, traffic.vehicles, strict=True) if each.halt is None
            ]
        for one, other in combinations(places, 2):
            assert min(plan.distance(one, other), plan.distance(other, one)) >= loop.gap
        assert now < made[-1][0] + 20 * len(made) * loop.lap, "the vehicles are stuck"
    return run


@pytest.mark.parametrize("sidings", [False, True])
@pytest.mark.parametrize(("fleet", "room"), [(5, 2), (16, 1)])
@pytest.mark.parametrize("network", NETWORKS)
def test_vehicles_never_jump_keep_their_distance_and_deliver_all(
    shop, loop_of, network, fleet, room, sidings
):
    """16 is the largest fleet that is allowed."""
    settings = {"loads_per_vehicle": room, "sidings": sidings, "peak_factor": fleet / 2}
    loop = loop_of(shop(NETWORKS[network]), min_distance=3, **settings)
    run = watch(loop, fleet, list(islice(calls(loop, 0), 20)))
    assert run.statistics.delivered == 20


def test_a_gridlock_sends_a_vehicle_round_the_main_track(shop, loop_of):
    """Each lane of the aisle holds one vehicle, and the next one waits across the other's exit."""
    flows = {(1, 5): 300, (4, 2): 300}
    project = shop([(20, 70, 6), (70, 20, 6)], flows=flows, handling=(1, 1))
    loop = loop_of(project, min_distance=3, peak_factor=10)
    made = list(islice(calls(loop, 0), 300))
    run = SimulationRun(loop, 16, iter(made))
    run.environment.run()
    shortest = sum({1: 24, 4: 22}[loop.feeds[1].tolist().index(call[1])] for call in made)
    assert run.statistics.delivered == 300
    assert run.statistics.travel * loop.tick_length > shortest + 40


def test_a_queue_across_the_junction_lets_the_shortcut_in(shop, loop_of):
    """M3 has more loads than it can hand over, so its queue of vehicles never ends."""
    project = shop([(5, 45, 10)], flows={(3, 4): 400, (0, 4): 20}, handling=(20, 1))
    loop = loop_of(project, min_distance=3)
    run = SimulationRun(loop, 14, calls(loop, 0))
    longest = 0
    while run.statistics.called < 600:
        run.environment.step()
        crossing = [each for each in run.traffic.vehicles if each.shortcut != MAIN_TRACK]
        longest = max([longest, *(run.now - each.entered for each in crossing if not each.halt)])
    assert 0 < longest * loop.tick_seconds < 14 * (20 + 3) + 10


FEEDS = np.array([[-4, 0, 2, -3, 4, 0], [4, 0, -2, 3, 4, 1]], dtype=float)


@pytest.mark.parametrize("shortcuts", [[], [(20, 70, 12), (85, 33, 9)]])
@pytest.mark.parametrize("settings", [{}, {"sidings": True, "min_distance": 2}])
def test_travel_and_the_lower_estimate_are_the_layouts(shop, loop_of, shortcuts, settings):
    project = shop(shortcuts, FEEDS)
    network = Network("loop", LAP, *(CENTRES + FEEDS), project.flows, shortcuts)
    loop = loop_of(project, **settings)
    seconds = network.driven() + 10 * project.flows.sum()
    assert loop.busy_vehicles == pytest.approx(seconds / 3600)
    assert loop.work @ loop.demand.trips.amounts == pytest.approx(seconds)
    trial = Trial(loop, 5, carry_on)
    trial.add_run(carry_on)
    assert trial.fleet().loaded_travel == pytest.approx(network.travel(), rel=0.005)
    assert trial.capacity.value <= 5 / loop.busy_vehicles * 1.005


def test_empty_vehicles_come_back_by_a_shortcut(shop, loop_of):
    """A trip has 16 m loaded, 5 + 10 + 4 m empty, and 10 s of handling."""
    loop = loop_of(shop([(35, 10, 10)], flows={(1, 2): 40}))
    assert capacity(loop, 1, carry_on).value == pytest.approx(3600 / 45 / 40, rel=0.002)


def test_the_bottleneck_is_a_stop_and_not_a_machine(shop, loop_of):
    """M1 takes in 6 s and sends out 4 s a load, 300 times an hour: at one stop, or at two."""
    flows = {(0, 1): 150, (5, 1): 150, (1, 2): 150, (1, 3): 150}
    apart = np.array([[0, -4, 0, 0, 0, 0], [0, 4, 0, 0, 0, 0]])
    assert loop_of(shop([], flows=flows)).bottleneck == (1, pytest.approx(300 * 10 / 3600))
    assert loop_of(shop([], apart, flows)).bottleneck == (1, pytest.approx(300 * 6 / 3600))


@pytest.mark.usefixtures("rough_waits")
def test_loads_that_ride_nothing_and_take_no_time_still_wait_for_a_vehicle(shop):
    project = shop([(20, 70, 12)], flows={(0, 1): 5}, handling=(0, 0))
    machines = replace(project.machines[0], outfeed=4), replace(project.machines[1], infeed=-4)
    project = replace(project, machines=(*machines, *project.machines[2:]))
    project = project.with_layout(project.placement.layout(range(6), [0, 8, *CENTRES[2:]]))
    fleet = simulate(project, vehicles=1).fleet
    assert fleet.keeps_up and fleet.loaded_travel == 0


def test_what_leaves_no_room_to_merge_is_refused(shop, loop_of):
    with pytest.raises(InputError, match=r"from 20 to 70 is too short .* at most 2\.5"):
        loop_of(shop([(20, 70, 5)]), min_distance=3)
    with pytest.raises(InputError, match="room for 16 to move and merge"):
        loop_of(shop([(20, 70, 6)]), min_distance=3, vehicles=17)


def test_feed_points_and_shortcuts_outdate_a_result_and_are_among_the_assumptions(shop):
    projects = [shop([]), shop([], FEEDS), shop([(20, 70, 12)]), shop([(20, 70, 13)])]
    assert len({fingerprint(each, each.layout) for each in projects}) == 4
    zeros = shop([], 0 * FEEDS)
    assert fingerprint(zeros, zeros.layout) == fingerprint(projects[0], projects[0].layout)
    states_the_rule = ["waited longest" in wording.assumptions(each) for each in projects]
    assert states_the_rule == [False, False, True, True]
