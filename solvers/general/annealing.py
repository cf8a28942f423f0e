"""Simulated annealing on any track, for any goal, within the rules and limits.

A walk makes random `moves` on the machines' `poses`. It lowers ``energy + sum(weight[r] *
penalty[r])``, where the energy is the goal's value in the walk's units. The penalties are adaptive:
the weight of a rule or limit rises for as long as it stays broken, and so does that of machines
that overlap. A move is made if it raises the sum by at most ``-temperature * log(u)``, with u
uniform in (0, 1].
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numba
import numpy as np

from solvers.general.footprints import collisions, draw_footprint, new_footprints
from solvers.general.moves import random_move
from solvers.general.poses import (
    Poses,
    Site,
    count_places,
    enter_rooms,
    layout_of,
    overlaps,
    poses_of,
    price_conditions,
    site_of,
)
from solvers.general.rides import Network, feed_point, main_ride, place_stops, ride
from solvers.general.scoring import (
    DRIVEN,
    MOVES,
    MOVING,
    PEAK,
    REGRET,
    TRAVEL,
    VEHICLES,
    WORKLOAD,
    Scoring,
    score_moves,
    score_trips,
    scoring_of,
    weighted,
)
from solvers.model.evaluation import evaluate
from solvers.model.layout import Layout
from solvers.model.numbers import Floats, Longs, Table
from solvers.model.packing import lined_up
from solvers.model.problem import Problem, staying_layout
from solvers.model.rules import BREACH
from solvers.runtime.kernels import kernel
from solvers.runtime.random_stream import random_below, seeded_state
from solvers.runtime.run import Run
from solvers.schedule import Schedule, next_walk_moves

# The penalties that follow those of the conditions.
OVERLAP, COLLISION, OVERLOAD, OVERMOVED = -4, -3, -2, -1
# Temperatures and weights are in units of a mean machine's traffic over one spacing. A walk from a
# good layout starts somewhere between warm and hot, so that some walks mend it and some remake it.
HOT, WARM, COLD = 1.0, 0.03, 0.008
GROWTH, DECAY = 1.05, 0.998
WEIGHT_RANGE = (0.05, 1e7)
# The first walk has this many moves for each pair of machines, and each later one twice as many.
FIRST_MOVES = 30
MOST_FIRST_MOVES = 100_000
# Dear moves freeze a walk early. Its temperatures are raised by a factor, its stiffness, which is
# so many times the energy of the mean move cost, from 1 up to a limit.
STIFFNESS, MOST_STIFFNESS = 3.0, 10.0
# The fewest and the most machines in a part of the plant, and the moves and stages of its walk.
PART_SIZES, PART_MOVES, PART_STAGES = (5, 16), 5_000, 5
# Stop is looked at after about this many machines placed and flows priced: hundredths of a second.
SLICE_WORK = 10_000_000
# The kernel's value is far nearer to the true one than this share.
NEAR_TIE = 1e-6
# So many turns of a guiding order are tried on a loop.
MOST_TURNS = 48
# Where the goal is not travel, this share of the travel leads the walk across its plateaus.
TRAVEL_SHARE = 0.05
# A few moves are long ones, far above a usual move in energy, so under a limit on moves a walk is
# up to this much hotter. It starts with up to this weight on the limit: a large plant melts under
# a light one, and a small plant cannot trade one move for another under a heavy one.
MOST_HEAT, MOST_MOVE_WEIGHT = 24.0, 100.0
# A walk that aims at one vehicle fewer prices the workload at no more than so many times its worth.
STEEPEST_WORKLOAD = 20.0


class State(NamedTuple):
    """Poses, and all that follows from them."""

    poses: Poses
    footprints: Table
    penalties: Floats
    figures: Floats  # Those of `scoring`.
    culprits: Longs  # Two machines that are in each other's way, or -1.


def _state_of(site: Site, layout: Layout) -> State:
    """A state that has yet to be priced."""
    footprints, penalties = new_footprints(site.floor), np.zeros(len(site.conditions) - OVERLAP)
    figures, culprits = np.zeros(MOVES + 1), np.full(2, -1, dtype=np.int64)
    return State(poses_of(site, layout), footprints, penalties, figures, culprits)


class Annealer:
    """Anneals on one thread. `rule_weights` show, after a walk, which rules were hard to obey."""

    def __init__(self, run: Run, generator: np.random.Generator) -> None:
        self.run, self._generator, problem = run, generator, run.problem
        self._site, self._scoring = site_of(problem), scoring_of(problem)
        self._weights = np.ones(len(problem.rules) - OVERLAP)
        self.rule_weights = self._weights[: len(problem.rules)]
        self._moves = min(FIRST_MOVES * (problem.size + 2) ** 2, MOST_FIRST_MOVES)
        self._energies = _energies(problem, self._scoring, self._site.spacing)
        moving = self._energies[MOVING] * problem.move_costs.mean()
        stiffness = min(max(STIFFNESS * moving, 1.0), MOST_STIFFNESS)
        self._stiffness = float(stiffness) if problem.goal.max_moves is None else 1.0
        amounts = self._scoring.amounts
        self._mean_flow = float(amounts.mean()) if len(amounts) else 1.0
        self._guide: Layout | None = None
        self._walks = 0

    def follow(self, order: Sequence[int] | Longs) -> None:
        """Let the next walk start from this order, turned and mirrored as suits the track best."""
        problem, placement, least = self.run.problem, self.run.problem.placement, math.inf
        turns = min(problem.size, MOST_TURNS) if placement.kind.closed else 1
        for way in (1, -1) if placement.kind.two_way else (1,):
            for share in np.arange(turns) / turns:
                if self.run.over:
                    return
                machines = np.array(order[::way])
                layouts = [lined_up(placement, np.roll(machines, int(share * problem.size)))]
                if share and placement.has_positions:
                    unturned = lined_up(placement, machines)
                    layouts.append(placement.turned_by(unturned, share * placement.length))
                for state in map(self._priced, layouts):
                    energy = self._energies @ state.figures + problem.size * state.penalties.sum()
                    if energy < least:
                        least, self._guide = energy, layout_of(problem, state.poses)
        self.run.offer_layout(self._guide)
        if problem.goal.max_moves is not None and 2 * problem.goal.max_moves <= problem.size:
            self._guide = None

    def walk(self, should_end: Callable[[], bool]) -> None:
        """One walk from hot or warm to cold. The next is twice as long, if the time allows.

        Where moves are dear, the parts of a large plant bear little on each other, and one walk
        seldom gets them all right. So as many moves again go into short walks, each of which melts
        one part of the best layout.
        """
        run, began = self.run, self.run.seconds
        start, hottest, coldest = self._start()
        self._cool(self._site, start, Schedule(hottest, coldest, self._moves), should_end)
        has_parts = self._stiffness > 1 and run.problem.size > PART_SIZES[1]
        short = Schedule(2 * HOT, self._stiffness * WARM, PART_MOVES, PART_STAGES)
        for _ in range(self._moves // PART_MOVES if has_parts else 0):
            if (best := run.layout) is None or should_end():
                break
            self._cool(self._site._replace(focus=self._draw_part(best)), best, short, should_end)
        if not should_end():
            self._moves = next_walk_moves(self._moves, run.seconds - began, run.seconds_left)

    def _draw_part(self, layout: Layout) -> Longs:
        """The machines that stand nearest to a random one."""
        apart = np.abs(layout.positions - self._generator.choice(layout.positions))
        nearest = np.argsort(np.minimum(apart, self._site.lap - apart)).astype(np.int64)
        return nearest[: self._generator.integers(*PART_SIZES)]

    def _cool(
        self, site: Site, start: Layout, schedule: Schedule, should_end: Callable[[], bool]
    ) -> None:
        """Make the schedule's moves from this layout, and offer the best that they reach."""
        run = self.run
        energies = self._aim_at_fleet() if self._scoring.prices[VEHICLES] else self._energies
        now, trial, best = (_state_of(site, start) for _ in range(3))
        levels, stream = np.full(2, math.inf), seeded_state(self._generator)
        self._weights[:] = 1.0
        if run.problem.goal.max_moves is not None:
            energies = energies / MOST_HEAT ** self._generator.uniform(0.3, 1)
            self._weights[OVERMOVED] = MOST_MOVE_WEIGHT ** self._generator.random()
        work = 40 * run.problem.size + len(site.partners) + 400
        work += 4 * len(self._scoring.amounts) + 20 * self._scoring.demands.size
        work *= 1 + self._scoring.network.junctions // 4
        offered, since_offer = levels.tolist(), 0
        for temperature, count in schedule.steps(should_end, SLICE_WORK // work):
            settings = (energies, self._mean_flow, temperature, count, stream)
            _try_moves(site, self._scoring, now, trial, best, self._weights, levels, *settings)
            since_offer += count
            # Evaluating a large layout takes longer than a step, so that is done once a stage.
            if since_offer >= schedule.moves // schedule.stages and levels.tolist() != offered:
                self._offer(best)
                offered, since_offer = levels.tolist(), 0
        if levels.tolist() != offered:
            self._offer(best)

    def _offer(self, state: State) -> None:
        """Hand the state to the run, unless it is plainly worse than what that has.

        With several shortcuts, the kernel can overrate the empty travel.
        """
        run, value = self.run, self._scoring.prices @ state.figures
        is_overrated = run.problem.goal.counts_driving and len(run.problem.track.shortcuts) > 1
        if is_overrated or value <= run.value + NEAR_TIE * (run.value + 1):
            run.offer_layout(layout_of(run.problem, state.poses))

    def _aim_at_fleet(self) -> Floats:
        """The energies of the next walk, whose slope leads to the steps of whole vehicles.

        Half of the walks price the workload as if vehicles could be divided. The others pay only
        for workload beyond a target: the best layout's vehicles, or one fewer.
        """
        energies, generator, target = self._energies.copy(), self._generator, 0.0
        if generator.integers(2) and (layout := self.run.layout) is not None:
            best, fewer = evaluate(self.run.problem, layout), generator.integers(2)
            target = float((best.vehicles or 0) - fewer)
            excess = (best.workload or 0.0) - target if fewer else generator.random()
            energies[WORKLOAD] *= generator.uniform(1, 2) / max(excess, 1 / STEEPEST_WORKLOAD)
        self._scoring = self._scoring._replace(least_workload=target)
        return energies

    def _start(self) -> tuple[Layout, float, float]:
        """The guide, the best layout, today's or any; and the first and the last temperature."""
        problem, generator, layout = self.run.problem, self._generator, self.run.layout
        self._walks += 1
        if self._guide is not None:
            guide, self._guide = self._guide, None
            return guide, WARM, COLD
        warmth = math.exp(generator.uniform(math.log(WARM), math.log(HOT)))
        warmth, goes_on = min(self._stiffness * warmth, HOT), self._walks % 2
        if problem.goal.counts_moves and not goes_on and (today := staying_layout(problem)):
            return today, warmth, self._stiffness * COLD
        # A walk too short to order a melted layout only mends.
        can_melt = self._moves >= FIRST_MOVES * problem.size**2
        if layout is not None and (goes_on or not can_melt):
            return layout, warmth if can_melt or problem.goal.counts_moves else WARM, COLD
        return lined_up(problem.placement, generator.permutation(problem.size)), HOT, COLD

    def _priced(self, layout: Layout) -> State:
        """The layout with each machine in its room, and with all its figures and penalties."""
        now, trial = _state_of(self._site, layout), _state_of(self._site, layout)
        walk = (now, trial, trial, self._weights, np.full(2, -math.inf), self._energies)
        _try_moves(self._site, self._scoring, *walk, self._mean_flow, 1.0, 0, np.zeros(1, np.int64))
        return now


def _energies(problem: Problem, scoring: Scoring, spacing: float) -> Floats:
    """What a unit of each figure adds to the energy: about 1 for a usual machine's usual move."""
    unit = 2 * problem.demand.total / problem.size * spacing or 1.0
    energies, prices = np.zeros(MOVES + 1), scoring.prices
    energies[TRAVEL] = TRAVEL_SHARE / unit
    if price := prices[TRAVEL] + prices[DRIVEN] + prices[VEHICLES] * scoring.driving:
        energies[:] = prices / (price * unit)
        energies[WORKLOAD], energies[VEHICLES] = energies[VEHICLES], 0.0
    elif prices[MOVING]:
        energies[MOVING] = 1 / (scoring.move_costs.mean() or 1.0)
    if prices[PEAK] and len(scoring.amounts):
        energies[PEAK] = 1 / scoring.amounts.mean()
        energies[TRAVEL] *= problem.size * spacing / problem.loop_length / math.sqrt(problem.size)
    if prices[REGRET]:
        energies[REGRET] = scoring.least_mean / unit
    return energies


_PROBLEM = Problem([1.0], [[0.0]])
_EXAMPLE = site_of(_PROBLEM)
SITE, SCORING = numba.typeof(_EXAMPLE), numba.typeof(scoring_of(_PROBLEM))
STATE = numba.typeof(_state_of(_EXAMPLE, _PROBLEM.placement.layout([0])))
_WHOLES, _REALS, _REAL = numba.int64[::1], numba.float64[::1], numba.float64


@kernel(allocates=False, forceinline=True)
def _trip(network: Network, positions: Floats, source: int, target: int, has_stops: bool) -> float:
    """How far a load rides from one machine to another."""
    start, end = positions[np.uint64(source)], positions[np.uint64(target)]
    if not has_stops:
        return main_ride(network, start, end)
    outfeed = feed_point(network, source, start)
    return ride(network, outfeed, feed_point(network, len(positions) + target, end))


@kernel(allocates=False, forceinline=True, fastmath={"reassoc", "contract", "nsz"})
def _change_in_trips(
    site: Site, network: Network, before: Floats, after: Floats, has_stops: bool
) -> float:
    """The change in travel, from the moved machines' flows. A moved pair is met twice."""
    change, least = 0.0, site.slack / 16
    for machine in range(len(before)):
        if abs(after[machine] - before[machine]) <= least:
            continue
        own = site.machines[machine]
        for entry in range(own.first_partner, own.partners_stop):
            partner, gain = site.partners[np.uint64(entry)], 0.0
            other = partner.machines
            # Between centres, it is quicker to price a flow of 0 than to look for it.
            if not has_stops or partner.sent:
                ridden = _trip(network, before, machine, other, has_stops)
                gain += partner.sent * (_trip(network, after, machine, other, has_stops) - ridden)
            if not has_stops or partner.received:
                ridden = _trip(network, before, other, machine, has_stops)
                gain += partner.received * (
                    _trip(network, after, other, machine, has_stops) - ridden
                )
            has_stayed = abs(after[np.uint64(other)] - before[np.uint64(other)]) <= least
            change += gain if has_stayed else gain / 2
    return change


@kernel(allocates=False)
def _travel_change(site: Site, network: Network, before: Floats, after: Floats) -> float:
    """Each case gets a loop of its own, so that the plain one is compiled with no branches."""
    if len(network.stops):
        return _change_in_trips(site, network, before, after, True)
    return _change_in_trips(site, network, before, after, False)


@kernel(allocates=False)
def _whole_travel(site: Site, network: Network, positions: Floats) -> float:
    travel, has_stops = 0.0, len(network.stops) > 0
    for machine in range(len(positions)):
        own = site.machines[machine]
        for partner in site.partners[own.first_partner : own.partners_stop]:
            travel += partner.sent * _trip(network, positions, machine, partner.machines, has_stops)
    return travel


@kernel(allocates=False)
def _price_collisions(site: Site, now: State, trial: State, is_new: bool) -> None:
    """Fill in the trial's footprints and their penalty; unless it `is_new`, from what changed."""
    floor, before, after, count = site.floor, now.poses, trial.poses, 0
    for machine in range(len(after)):
        trial.footprints[machine] = now.footprints[machine]
        position, side = after.positions[machine], after.sides[machine]
        if is_new or position != before.positions[machine] or side != before.sides[machine]:
            draw_footprint(floor, trial.footprints, machine, position, side)
            after.movers[count], count = machine, count + 1
    total, changed = 0.0 if is_new else now.penalties[COLLISION], after.movers[:count]
    if total:
        total -= collisions(floor, now.footprints, changed, site.spacing, now.culprits)
    total += collisions(floor, trial.footprints, changed, site.spacing, trial.culprits)
    # Each collision counts at least 1, so anything less is rounding.
    trial.penalties[COLLISION] = total if total > 0.5 else 0.0


@kernel(allocates=False, forceinline=True)
def _price_rules(site: Site, state: State, needs_places: bool) -> None:
    poses, penalties, culprits = state.poses, state.penalties, state.culprits
    depth = overlaps(site, poses, culprits)
    penalties[OVERLAP] = BREACH + depth if depth else 0.0
    if needs_places or len(site.conditions):
        count_places(site, poses)
        price_conditions(site, poses, penalties)


@kernel(allocates=False, forceinline=True)
def _price_goal(scoring: Scoring, state: State, mean_flow: float) -> None:
    """Fill in the figures, whose travel is set, and the penalties of the limits."""
    poses, figures = state.poses, state.figures
    score_moves(scoring, poses.positions, poses.sides, poses.places, figures)
    if len(scoring.amounts):
        positions, places, stops = poses.positions, poses.places, scoring.network.stops
        if len(stops):
            place_stops(scoring.network, positions)
            positions, places = stops.positions, stops.places
        score_trips(scoring, positions, places, figures)
    overload = (figures[PEAK] - scoring.max_peak) / mean_flow
    overmoved = figures[MOVES] - scoring.max_moves
    state.penalties[OVERLOAD] = BREACH + overload if overload > 0 else 0.0
    state.penalties[OVERMOVED] = overmoved if overmoved > 0 else 0.0


@kernel(allocates=False)
def _copy(source: State, target: State) -> None:
    """All but the footprints."""
    for machine in range(len(source.poses)):
        target.poses[machine] = source.poses[machine]
    for row in range(len(source.penalties)):
        target.penalties[row] = source.penalties[row]
    for figure in range(len(source.figures)):
        target.figures[figure] = source.figures[figure]
    target.culprits[0], target.culprits[1] = source.culprits[0], source.culprits[1]


@kernel(
    numba.void(
        *(SITE, SCORING, STATE, STATE, STATE, _REALS, _REALS),
        *(_REALS, _REAL, _REAL, numba.int64, _WHOLES),
    ),
    allocates=False,
)
def _try_moves(
    site: Site,
    scoring: Scoring,
    now: State,
    trial: State,
    best: State,
    weights: Floats,
    levels: Floats,
    energies: Floats,
    mean_flow: float,
    temperature: float,
    moves: int,
    stream: Longs,
) -> None:
    """Try so many moves at one temperature, and keep the `best` state that has no penalty.

    `levels` holds the value and the travel of `best`. The first step prices the state afresh, after
    bringing each machine into its room. A trial is priced part by part, the cheapest first, for as
    long as it may still be taken.
    """
    size, has_floor = len(now.poses), len(site.floor.pieces) > 0
    penalties, figures, allowed = trial.penalties, trial.figures, np.inf
    for count in range(moves + 1):
        _copy(now, trial)
        if count:
            random_move(site, trial.poses, now.penalties, now.culprits, stream)
            figures[TRAVEL] += _travel_change(
                site, scoring.network, now.poses.positions, trial.poses.positions
            )
        else:
            enter_rooms(site, trial.poses)
            figures[TRAVEL] = _whole_travel(site, scoring.network, trial.poses.positions)
        if energies[TRAVEL] * figures[TRAVEL] <= allowed:
            penalties[COLLISION] = penalties[OVERLOAD] = penalties[OVERMOVED] = 0.0
            _price_rules(site, trial, len(scoring.amounts) > 0)
        left = allowed - weighted(weights, penalties)
        if energies[TRAVEL] * figures[TRAVEL] <= left and len(scoring.homes) + len(scoring.amounts):
            _price_goal(scoring, trial, mean_flow)
        left = allowed - weighted(weights, penalties) - weighted(energies, figures)
        if left >= 0 and has_floor:
            _price_collisions(site, now, trial, count == 0)
        if weights[COLLISION] * penalties[COLLISION] <= left:
            if not penalties[OVERLAP] + penalties[COLLISION]:
                trial.culprits[0] = -1
            _copy(trial, now)
            for machine in range(size if has_floor else 0):
                now.footprints[machine] = trial.footprints[machine]
            value, travel = weighted(scoring.prices, figures), figures[TRAVEL]
            is_better = value < levels[0] or (value == levels[0] and travel < levels[1])
            if is_better and weighted(weights, penalties) == 0:
                levels[0], levels[1] = value, travel
                _copy(now, best)
        if count % (2 * size + 1) == 1:
            for row in range(len(weights)):
                weight = weights[row] * (GROWTH if now.penalties[row] else DECAY)
                weights[row] = min(max(weight, WEIGHT_RANGE[0]), WEIGHT_RANGE[1])
        allowed = weighted(weights, now.penalties) + weighted(energies, now.figures)
        allowed -= temperature * np.log((1 + random_below(stream, 2**30)) / 2**30)
