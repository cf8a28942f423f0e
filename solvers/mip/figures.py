"""A layout's figures, its goal and its limits, as expressions and rows of its program.

A figure is at least the layout's true one, and can be made equal to it.
"""

import math
from functools import cache, cached_property
from itertools import permutations

import numpy as np

from solvers.mip.arrangement import SMALL_MACHINES, Arrangement
from solvers.mip.program import MOST_CELLS, Grid, Linear, total
from solvers.model.demand import Demand
from solvers.model.goal import IDLE_WORKLOAD, PEAK_TOLERANCE


class Figures:
    """Adds the goal to an `arrangement`. Its `value` is the largest of its `parts`."""

    def __init__(self, arrangement: Arrangement) -> None:
        self.arrangement, self.problem = arrangement, arrangement.problem
        self.program, self.kind = arrangement.program, arrangement.placement.kind
        self._flow_grid = Grid()
        self._rides: dict[tuple[int, int], Linear] = {}
        self._shares = cache(self._shares_on_stretches)
        problem, goal = self.problem, self.problem.goal
        self.travel = Linear() if goal.name == "peak" else self._travel(problem.demand)
        if goal.name == "peak":
            self.parts = [load for demand in problem.each_demand for load in self._loads(demand)]
            self.value = self._largest(self.parts, self._flow_grid)
        elif goal.name == "regret":
            both = zip(problem.each_demand, goal.least_costs, strict=True)
            self.parts = [self._travel(demand) * (1 / least) - 1 for demand, least in both if least]
            self.value = self._largest(self.parts, Grid(is_exact=False))
        else:
            self.value = self._money() if goal.name == "money" else self.travel
            self.parts = [self.value]
        if goal.max_peak is not None:
            for load in (load for demand in problem.each_demand for load in self._loads(demand)):
                self.program.require(goal.max_peak - load, give=goal.max_peak * PEAK_TOLERANCE)
        if goal.max_moves is not None:
            self.program.require(total(self._unmoved) + (goal.max_moves - problem.size))
        self._strengthen()
        # Regret, or a vehicle where loads ride both ways, can pay for any position of a machine.
        prices_fleet = goal.counts_driving and bool(goal.prices.vehicle) and self.kind.two_way
        self.splits_gaps = (
            goal.name == "regret" or prices_fleet
        ) and not arrangement.grid.is_discrete
        arrangement.grid.is_exact &= not self.splits_gaps

    def ride(self, source: int, target: int) -> Linear:
        """How far a load rides from one machine to another."""
        if self.kind.two_way and source > target:
            source, target = target, source
        if (source, target) not in self._rides:
            way = self._shorter_way if self.kind.two_way else self.arrangement.onwards
            self._rides[source, target] = way(source, target)
        return self._rides[source, target]

    def _shorter_way(self, one: int, other: int) -> Linear:
        arrangement, program = self.arrangement, self.program
        offset, longest = arrangement.turned[other] - arrangement.turned[one], arrangement.length
        if self.kind.closed:
            forwards, backwards = (arrangement.decision(one, other) for _ in range(2))
            program.require(1 - forwards - backwards)
            program.imply(1 - forwards - arrangement.ahead[one, other])
            program.imply(1 - backwards - arrangement.ahead[other, one])
            offset, longest = offset + (forwards - backwards) * longest, longest / 2
        way = program.variable(longest, arrangement.grid)
        program.require(way - offset)
        program.require(way + offset)
        if self.problem.goal.counts_driving:
            # The bounds on empty travel need it to be no longer than it is.
            is_forwards = program.variable()
            program.imply(offset - way, is_forwards)
            program.imply(offset * -1 - way, ~is_forwards)
        return way

    def _travel(self, demand: Demand) -> Linear:
        trips = zip(*(column.tolist() for column in demand.trips), strict=True)
        return total(self.ride(source, target) * amount for source, target, amount in trips)

    def _largest(self, parts: list[Linear], grid: Grid) -> Linear:
        most = max((self.program.range_of(part)[1] for part in parts), default=0.0)
        largest = self.program.variable(max(most, 0.0), grid)
        for part in parts:
            self.program.require(largest - part)
        return largest

    def _loads(self, demand: Demand) -> list[Linear]:
        """The load on the stretch after each machine."""
        trips = [
            (self._shares(*(sorted(ends) if self.kind.two_way else ends)), amount)
            for *ends, amount in zip(*(column.tolist() for column in demand.trips), strict=True)
        ]
        machines = self.arrangement.machines
        return [total(shares[machine] * amount for shares, amount in trips) for machine in machines]

    def _shares_on_stretches(self, source: int, target: int) -> list[Linear]:
        """The share of a trip that rides over the stretch after each machine."""
        arrangement, program = self.arrangement, self.program
        not_after, machines = arrangement.not_after, arrangement.machines
        if not self.kind.closed:
            return [self._differ(not_after(source, at), not_after(target, at)) for at in machines]
        comes_round = ~not_after(source, target)
        clockwise = [not_after(source, at) - not_after(target, at) + comes_round for at in machines]
        if not self.kind.two_way:
            return clockwise
        # Where both ways are equally long, half of the loads take each.
        excess = arrangement.onwards(source, target) - arrangement.length / 2
        is_longer, is_not_shorter = (arrangement.decision(source, target) for _ in range(2))
        program.require(is_not_shorter - is_longer)
        program.require(excess, is_longer, is_strict=True)
        program.require(excess * -1, ~is_longer, give=arrangement.slack)
        program.require(excess, is_not_shorter, give=arrangement.slack)
        program.require(excess * -1, ~is_not_shorter, is_strict=True)
        return [
            (self._differ(each, is_longer) + self._differ(each, is_not_shorter)) * 0.5
            for each in clockwise
        ]

    def _differ(self, one: Linear, other: Linear) -> Linear:
        """A literal that is 1 if one of the two is 1 and the other 0."""
        literal = self.program.variable()
        self.program.require(literal - one + other)
        self.program.require(literal + one - other)
        return literal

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
        if self.kind.two_way:
            return self._travel(demand) + self._empty_travel(demand)
        return self._largest(self._loads(demand), self._flow_grid) * self.arrangement.length

    def _empty_travel(self, demand: Demand) -> Linear:
        """The transportation problem that brings vehicles back, by complementary slackness.

        Vehicles go only where a potential rises by the whole ride. The cost is then a sum of
        potentials, which is linear.
        """
        program, length, surplus = self.program, self.arrangement.length, demand.surplus
        noise = 1e-14 * demand.total
        senders, receivers = (np.flatnonzero(sign * surplus > noise).tolist() for sign in (1, -1))
        machines, grid = senders + receivers, self.arrangement.grid
        potentials = {machine: program.variable(length, grid) for machine in machines}
        returns: dict[int, list[Linear]] = {machine: [] for machine in machines}
        for sender in senders:
            for receiver in receivers:
                most = float(min(surplus[sender], -surplus[receiver]))
                vehicles, is_used = program.variable(most, self._flow_grid), program.variable()
                program.require(is_used * most - vehicles)
                rise, ride = potentials[sender] - potentials[receiver], self.ride(receiver, sender)
                program.require(rise - ride, is_used)
                program.imply(ride - rise)
                returns[sender].append(vehicles)
                returns[receiver].append(vehicles)
        for machine in machines:
            own = float(abs(surplus[machine]))
            program.equate(total(returns[machine]), own, give=self.problem.size * noise)
        empty = total(potentials[machine] * surplus[machine] for machine in machines)
        # The distance from any one machine is such a potential too, and so gives a bound.
        for centre in machines:
            rides = (self.ride(centre, each) * surplus[each] for each in machines if each != centre)
            bound, give = total(rides), self.problem.size * noise * length
            program.imply(empty - bound, give=give)
            program.imply(empty + bound, give=give)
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
        """Add rows that tie the rides to the order, and to the machines that stay."""
        arrangement, program, rides = self.arrangement, self.program, self._rides
        give, length, homes = 4 * arrangement.slack, arrangement.length, self.problem.homes
        is_small = self.problem.size <= SMALL_MACHINES
        for (source, target), ride in rides.items():
            least = arrangement.in_file(source, target) * arrangement.spacing(source, target)
            program.imply(ride - least, give=give)
            if not self.kind.two_way:
                program.imply(length - least - ride, give=give)
            offset = homes[target] - homes[source]
            if self.problem.goal.counts_moves and abs(offset) > give:
                stay = self._unmoved[source], self._unmoved[target]
                today = float(self.kind.distance(math.fmod(offset, self.kind.lap(length)), length))
                program.imply(ride - (total(stay) - 1) * today, give=give)
        if is_small and (self.problem.goal.counts_peak or not self.kind.two_way):
            arrangement.forbid_cycles(set(permutations(arrangement.machines, 2)))
        elif not self.kind.two_way:
            sources, targets, _ = self.problem.demand.trips
            arrangement.forbid_cycles(set(zip(sources.tolist(), targets.tolist(), strict=True)))
