"""A layout's figures, its goal and its limits, as expressions and rows of its program.

A figure is at least the layout's true one, and can be made equal to it.
"""

import math
from collections import defaultdict
from functools import cached_property
from itertools import chain, combinations, pairwise

import numpy as np

from solvers.mip.arrangement import TRACK, Arrangement, Point
from solvers.mip.program import MOST_CELLS, Grid, Linear, common_unit, total
from solvers.mip.rides import Rides
from solvers.model.demand import Demand
from solvers.model.goal import IDLE_WORKLOAD, PEAK_TOLERANCE

# CP-SAT can try so many values for the vehicles on an edge.
FEW_VEHICLES = 2**11
# A loop gets a zone for each so many machines. In a smaller plant than the least, or with more rows
# than the most, the zones cost more time than they save.
MACHINES_A_ZONE = 6
LEAST_ZONED_MACHINES = 32
MOST_ZONE_ROWS = 10_000


class Figures:
    """Adds the goal to an `arrangement`. Its `value` is the largest of its `parts`."""

    def __init__(self, arrangement: Arrangement) -> None:
        self.arrangement, self.problem = arrangement, arrangement.problem
        self.program, self.kind = arrangement.program, arrangement.placement.kind
        self._rides, self._flow_grid = Rides(arrangement), Grid()
        problem, goal, travel = self.problem, self.problem.goal, self._rides.travel
        self.travel = Linear() if goal.name == "peak" else travel(problem.demand)
        if goal.name == "peak":
            self.parts = self._loads
            self.value = self._largest(self.parts, self._flow_grid)
        elif goal.name == "regret":
            both = zip(problem.each_demand, goal.least_costs, strict=True)
            self.parts = [travel(demand) * (1 / least) - 1 for demand, least in both if least]
            self.value = self._largest(self.parts, Grid(is_exact=False))
        else:
            self.value = self._money() if goal.name == "money" else self.travel
            self.parts = [self.value]
        if goal.max_peak is not None:
            for load in self._loads:
                self.program.require(goal.max_peak - load, give=goal.max_peak * PEAK_TOLERANCE)
        if goal.max_moves is not None:
            self.program.require(total(self._unmoved) + (goal.max_moves - problem.size))
        self._strengthen()
        arrangement.grid.is_exact &= not self._splits_gaps

    @property
    def leaves_slivers(self) -> bool:
        """Whether CP-SAT can take minutes to find a whole point between the rounded rows.

        It can if an optimum lies between the grid's points, or if empty travel is a linear program
        of its own, unless that is a circulation of few vehicles.
        """
        problem = self.problem
        if not problem.goal.counts_driving or problem.placement.drives_laps:
            return self._splits_gaps
        flows = [at for each in problem.each_demand for at in (each.total, *each.trips.amounts)]
        return self.kind.two_way or common_unit(flows, FEW_VEHICLES) is None

    @property
    def _splits_gaps(self) -> bool:
        """Regret, or a vehicle where loads ride both ways, can pay for a machine at any spot."""
        goal = self.problem.goal
        prices_fleet = goal.counts_driving and bool(goal.prices.vehicle) and self.kind.two_way
        return (goal.name == "regret" or prices_fleet) and not self.arrangement.grid.is_discrete

    def _largest(self, parts: list[Linear], grid: Grid) -> Linear:
        most = max((self.program.range_of(part)[1] for part in parts), default=0.0)
        largest = self.program.variable(max(most, 0.0), grid)
        for part in parts:
            self.program.require(largest - part)
        return largest

    @cached_property
    def _loads(self) -> list[Linear]:
        """Of all demands. The largest is the peak."""
        demands = self.problem.each_demand
        return [load for demand in demands for load in chain(*self._rides.loads(demand))]

    @cached_property
    def _unmoved(self) -> list[Linear]:
        problem = self.problem
        homes = zip(problem.homes.tolist(), problem.homes_inside.tolist(), strict=True)
        return [
            Linear(0) if math.isnan(home) else self.arrangement.stands_at(machine, home, inside)
            for machine, (home, inside) in enumerate(homes)
        ]

    def _money(self) -> Linear:
        problem, prices = self.problem, self.problem.goal.prices
        moving = zip(self._unmoved, problem.move_costs.tolist(), strict=True)
        money = self.travel * prices.travel + total(~stays * cost for stays, cost in moving)
        if not prices.count_driving:
            return money
        driven = [self._driven(demand) for demand in problem.each_demand]
        mean = total(each * share for each, share in zip(driven, problem.shares, strict=True))
        money += mean * prices.driven
        return money + self._vehicles(driven) * prices.vehicle if prices.vehicle else money

    def _driven(self, demand: Demand) -> Linear:
        """On a one-way loop, the vehicles are a circulation that is nowhere less than the load."""
        if self.kind.two_way:
            return self._rides.travel(demand) + self._empty_travel(demand)
        program, ways, loads = self.program, self._rides.ways, self._rides.loads(demand)
        if not ways.shortcuts:
            return self._largest(loads[0], self._flow_grid) * ways.length
        # Each load and each empty trip passes an edge at most once.
        passing = [program.variable(2 * demand.total, self._flow_grid) for _ in loads]
        for vehicles, own in zip(passing, loads, strict=True):
            for load in own:
                program.require(vehicles - load)
        count = len(ways.junctions)
        arriving = [passing[(arc - 1) % count] - passing[arc] for arc in range(count)]
        for vehicles, (start, end) in zip(passing[count:], ways.links.tolist(), strict=True):
            arriving[start] -= vehicles
            arriving[end] += vehicles
        for balance in arriving:
            program.equate(balance, 0)
        return total(each * length for each, length in zip(passing, ways.edge_lengths, strict=True))

    def _empty_travel(self, demand: Demand) -> Linear:
        """The transportation problem that brings vehicles back, by complementary slackness.

        Vehicles go only where a potential rises by the whole ride. The cost is then a sum of
        potentials, which is linear.
        """
        program, rides, grid = self.program, self._rides, self.arrangement.grid
        surplus, noise = defaultdict[Point, float](float), 1e-14 * demand.total
        for source, target, amount in zip(*(each.tolist() for each in demand.trips), strict=True):
            surplus[rides.outfeeds[source]] += amount
            surplus[rides.infeeds[target]] -= amount
        senders, receivers = (
            [point for point, each in surplus.items() if sign * each > noise] for sign in (1, -1)
        )
        points = senders + receivers
        longest = self.arrangement.length + float(np.ptp(self.problem.placement.feeds))
        potentials = {point: program.variable(longest, grid) for point in points}
        returns: dict[Point, list[Linear]] = {point: [] for point in points}
        for sender in senders:
            for receiver in receivers:
                most = min(surplus[sender], -surplus[receiver])
                vehicles, is_used = program.variable(most, self._flow_grid), program.variable()
                program.require(is_used * most - vehicles)
                rise, ride = potentials[sender] - potentials[receiver], rides.ride(receiver, sender)
                program.require(rise - ride, is_used)
                program.imply(ride - rise)
                returns[sender].append(vehicles)
                returns[receiver].append(vehicles)
        give = len(surplus) * noise
        for point in points:
            program.equate(total(returns[point]), abs(surplus[point]), give=give)
        empty = total(potentials[point] * surplus[point] for point in points)
        # The distance from any one point is such a potential too, and so gives a bound.
        for centre in points:
            bound = total(rides.ride(centre, at) * surplus[at] for at in points if at != centre)
            program.imply(empty - bound, give=give * longest)
            program.imply(empty + bound, give=give * longest)
        return empty

    def _vehicles(self, driven: list[Linear]) -> Linear:
        program, problem = self.program, self.problem
        data = problem.goal.vehicles
        assert data is not None
        workloads = [
            each * data.workload(1.0, 0.0) + data.workload(0.0, demand.total)
            for each, demand in zip(driven, problem.each_demand, strict=True)
        ]
        most = math.ceil(max(program.range_of(each)[1] for each in workloads))
        vehicles = program.variable(most, None if most < MOST_CELLS else Grid(is_exact=False))
        for workload in workloads:
            program.require(vehicles - workload, give=IDLE_WORKLOAD)
        return vehicles

    def _strengthen(self) -> None:
        """Add rows that tie the rides to the order, and both to the machines that stay."""
        arrangement, program, two_way = self.arrangement, self.program, self.kind.two_way
        give, length = 4 * arrangement.slack, arrangement.length
        keeps_order = not two_way and arrangement.turned is arrangement.positions
        if keeps_order and self.problem.goal.counts_moves:
            self._state_zones()
        arrangement.state_transitivity()
        is_in_file = two_way and not arrangement.placement.has_both_sides
        for (start, end), ride in self._rides.main_rides.items():
            machines = start.machine, end.machine
            if start.machine != end.machine and (arrangement.has_all_pairs or is_in_file):
                spacing = max(arrangement.spacing(*machines) - abs(start.offset - end.offset), 0.0)
                least = arrangement.in_file(*machines) * spacing
                program.imply(ride - least, give=give)
                if not two_way:
                    program.imply(length - least - ride, give=give)
        if two_way and arrangement.is_small:
            self._state_triangles()
        if not self.problem.goal.counts_moves:
            return
        if keeps_order:
            self._keep_todays_order()
        else:
            self._keep_todays_rides()

    def _state_zones(self) -> None:
        """Cut a one-way loop into zones, and compare each end of a trip with their borders.

        By transitivity, a trip into an earlier zone then takes a lap. That ties the laps to the
        positions far more tightly than the rows of a single comparison do.
        """
        trips, homes = list(self._rides.main_rides), self.problem.homes
        homes = np.unique(homes[~np.isnan(homes)])
        count = min(len(homes) // MACHINES_A_ZONE, MOST_ZONE_ROWS // (len(trips) or 1))
        if self.problem.size < LEAST_ZONED_MACHINES or count < 2:
            return
        zones = np.array_split(homes, count)
        borders = [float(one[-1] + other[0]) / 2 for one, other in pairwise(zones)]
        for point in dict.fromkeys(chain(*trips)):
            self._place_in_zones(point, borders)

    def _place_in_zones(self, point: Point, borders: list[float]) -> None:
        """The point lies between the ends of its zone, and at its home if it stays."""
        arrangement, program, give = self.arrangement, self.program, 4 * self.arrangement.slack
        beyond = [~arrangement.not_after(point, Point(TRACK, each)) for each in borders]
        zones = list(pairwise([0.0, *borders, arrangement.length]))
        starts, ends, home = [], [], self._home(point)
        for (start, end), (reached, left) in zip(
            zones, pairwise([Linear(1), *beyond, Linear(0)]), strict=True
        ):
            program.imply(is_here := reached - left)
            starts.append(is_here * start)
            ends.append(is_here * end)
            if start + give < home < end - give:
                starts.append(self._staying(point) * (home - start))
                ends.append(self._staying(point) * (home - end))
        program.imply(arrangement.position_of(point) - total(starts), give=give)
        program.imply(total(ends) - arrangement.position_of(point), give=give)

    def _state_triangles(self) -> None:
        """No ride is longer than a detour, and of any three machines two stand in one file.

        Without these rows, a machine costs nothing until the search has chosen its ways round.
        """
        arrangement, rides = self.arrangement, {}
        for (start, end), ride in self._rides.main_rides.items():
            if start.is_centre and end.is_centre:
                rides[start.machine, end.machine] = rides[end.machine, start.machine] = ride
        for three in combinations(arrangement.machines, 3):
            pairs = list(combinations(three, 2))
            self.program.imply(total(arrangement.in_file(*pair) for pair in pairs) - 1)
            if all(pair in rides for pair in pairs):
                way_round = total(rides[pair] for pair in pairs)
                for pair in pairs:
                    self.program.imply(way_round - rides[pair] * 2, give=6 * arrangement.slack)

    def _keep_todays_rides(self) -> None:
        """Between two machines that stay, a ride is as long as it is today."""
        give, length = 4 * self.arrangement.slack, self.arrangement.length
        for (start, end), ride in self._rides.main_rides.items():
            offset = self._home(end) - self._home(start)
            if give < abs(offset) < self.kind.lap(length) - give:
                today = float(self.kind.distance(offset, length))
                self.program.imply(ride - (self._staying(start, end) - 1) * today, give=give)

    def _keep_todays_order(self) -> None:
        """Points that stay keep their order. Two trips from one to an earlier one take a lap."""
        known, give = self.arrangement.comparisons, 4 * self.arrangement.slack

        def is_before(one: Point, other: Point) -> bool:
            first, second = self._home(one), self._home(other)
            return give < first < second - give and second < self.arrangement.length - give

        for (one, other), literal in known.items():
            if is_before(one, other) or is_before(other, one):
                as_today = literal if is_before(one, other) else ~literal
                self.program.imply(as_today + 1 - self._staying(one, other))
        trips = [each for each in self._rides.main_rides if each in known]
        targets = defaultdict(list)
        for start, end in trips:
            targets[start].append(end)
        for start, middle in trips:
            for end in targets[middle]:
                if (start, end) not in known and is_before(end, start):
                    forwards = known[start, middle] + known[middle, end]
                    self.program.imply(3 - forwards - self._staying(start, end))

    def _home(self, point: Point) -> float:
        """Where it is today. NaN for a machine that has no position in the baseline."""
        home = point.offset + (0.0 if point.machine == TRACK else self.problem.homes[point.machine])
        return float(home % self.arrangement.length if self.kind.closed else home)

    def _staying(self, *points: Point) -> Linear:
        """How many of them stay where they are today."""
        return total(1 if each.machine == TRACK else self._unmoved[each.machine] for each in points)
