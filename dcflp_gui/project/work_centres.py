"""Work centres: machines that share a code, and with it the trips that are sent to that code.

Trips begin and end at a stop, which is a machine or a whole work centre. A machine's stop is its
index. That of a work centre is negative: the complement (``~``) of its first machine's index.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, product
from typing import Self

import numpy as np

from dcflp_gui.project.parts import Machine, Routing, name_key
from dcflp_gui.project.wording import names_text
from solvers import InputError
from solvers.model.numbers import Floats, without_noise

# Three shares of 33 % are taken for thirds.
ROUNDED_SHARE = 0.011


@dataclass(frozen=True)
class WorkCentres:
    """The work centres of these machines. A machine with no code is one of its own."""

    machines: tuple[Machine, ...] = ()

    def __bool__(self) -> bool:
        """Whether any work centre has several machines."""
        return bool(self.shared)

    @cached_property
    def by_code(self) -> dict[str, list[int]]:
        """The machines of each code, by its `name_key`."""
        members: dict[str, list[int]] = {}
        for index, machine in enumerate(self.machines):
            if machine.work_centre:
                members.setdefault(name_key(machine.work_centre), []).append(index)
        return members

    @cached_property
    def shared(self) -> dict[int, list[int]]:
        """For each machine that shares its work centre, all the machines of that."""
        return {each: own for own in self.by_code.values() if len(own) > 1 for each in own}

    @cached_property
    def shares(self) -> list[float]:
        """Each machine's part of its work centre's trips. Those with no share divide the rest."""
        shares = [1.0] * len(self.machines)
        for members in self.by_code.values():
            own = [self.machines[each] for each in members]
            stated, blanks = _stated(own)
            for index, machine in zip(members, own, strict=True):
                if machine.share is None:
                    shares[index] = without_noise(1 - stated) / blanks
                else:
                    shares[index] = machine.share if blanks else machine.share / stated
        return shares

    @cached_property
    def sharing(self) -> tuple[tuple[int, int, float], ...]:
        """A value that is equal for two sets of work centres if they share out trips alike."""
        return tuple((each, own[0], self.shares[each]) for each, own in self.shared.items())

    def check(self) -> None:
        """Refuse shares that do not add up."""
        groups = [[self.machines[each] for each in own] for own in self.by_code.values()]
        for machines in groups:
            if not _add_up(machines):
                raise InputError(_fault_of_shares(machines))
        for machine in self.machines:
            if machine.share not in (None, 1) and not machine.work_centre:
                raise InputError(f"{machine.name} has a share, and no work centre to share with")

    def members(self, machine: int) -> list[int]:
        """The machines of this one's work centre."""
        return self.shared.get(machine) or [machine]

    def stop_of(self, machine: int) -> int:
        """The stop of this machine's work centre."""
        return ~self.shared[machine][0] if machine in self.shared else machine

    def parts(self, stop: int) -> list[tuple[int, float]]:
        """The machines of a stop, each with its share of the trips."""
        if stop >= 0:
            return [(stop, 1.0)]
        return [(each, self.shares[each]) for each in self.shared[~stop]]

    def name_of(self, stop: int) -> str:
        """The name of a machine, or the code of a work centre."""
        return self.machines[stop].name if stop >= 0 else self.machines[~stop].work_centre

    @cached_property
    def named(self) -> dict[str, int]:
        """The stop for each name and code, by its `name_key`.

        A work centre may be called after one of its machines. Any other machine keeps its name.
        """
        stops = {name_key(machine.name): index for index, machine in enumerate(self.machines)}
        for code, members in self.by_code.items():
            if stops.get(code, members[0]) in members:
                stops[code] = self.stop_of(members[0])
        return stops

    def stops(self, routing: Routing) -> Sequence[int]:
        """Where each step of the routing goes."""
        if not self:
            return routing.steps
        steps = enumerate(routing.steps)
        return [each if step in routing.pinned else self.stop_of(each) for step, each in steps]

    def through(self, routing: Routing, stops: Sequence[int]) -> Routing:
        """The routing with these stops for its steps."""
        pinned = frozenset(step for step, stop in enumerate(stops) if stop in self.shared)
        return replace(routing, steps=tuple(map(machine_of, stops)), pinned=pinned)

    def legs(self, source: int, target: int) -> Iterator[tuple[int, int, float]]:
        """The pairs of machines that serve a trip between two stops, each with its share.

        Two steps in a row at one work centre are no trip, unless both name their machines.
        """
        if source >= 0 and target >= 0:
            if source != target:
                yield source, target, 1.0
        elif machine_of(source) not in self.members(machine_of(target)):
            for (one, out), (other, into) in product(self.parts(source), self.parts(target)):
                yield one, other, out * into

    def legs_of(self, routing: Routing) -> Iterator[tuple[int, int, float]]:
        """The `legs` of all the routing's steps."""
        for source, target in pairwise(self.stops(routing)):
            yield from self.legs(source, target)

    def with_routed(self, direct: Floats, routings: Sequence[Routing]) -> Floats:
        """The sum of these flows and the routings' trips. With no routings it is the same array."""
        if not routings:
            return direct
        totals: dict[tuple[int, int], float] = defaultdict(float)
        for routing in routings:
            trips = routing.trips
            for pair in pairwise(self.stops(routing)):
                totals[pair] += trips
        flows = direct.copy()
        for pair, trips in totals.items():
            for source, target, share in self.legs(*pair):
                flows[source, target] += trips * share
        flows.setflags(write=False)
        return flows

    def spread(self, flows: Floats, stops: Sequence[int]) -> Floats:
        """The flows between the machines, from those whose rows and columns are these stops."""
        centres = np.array([self.stop_of(machine_of(stop)) for stop in stops])
        is_centre = np.array(stops) < 0
        is_no_trip = (centres[:, None] == centres) & (is_centre[:, None] | is_centre)
        flows = np.where(is_no_trip, 0.0, flows)
        for _ in ("sources", "targets"):
            rows = np.zeros((len(self.machines), flows.shape[1]))
            for row, stop in zip(flows, stops, strict=True):
                for machine, share in self.parts(stop):
                    rows[machine] += share * row
            flows = np.ascontiguousarray(rows.T)
        return flows

    def edited(self, machines: Iterable[Machine]) -> Self:
        """The work centres after an edit of the machines, with shares that still add up.

        A machine that changes its work centre leaves its share behind. Shares that the edit has not
        touched give way to those that it has, and to newcomers.
        """
        after = list(machines)
        untouched = set()
        for index, (old, new) in enumerate(zip(self.machines, after, strict=True)):
            if new.share is None or new.share != old.share:
                continue
            if name_key(old.work_centre) == name_key(new.work_centre):
                untouched.add(index)
            else:
                after[index] = replace(new, share=None)
        for members in WorkCentres(tuple(after)).by_code.values():
            own = [after[each] for each in members]
            yielding = [each for each in members if each in untouched]
            stated, blanks = _stated(own)
            held, _ = _stated([after[each] for each in yielding])
            rest = 1 - (stated - held) - blanks / len(own)
            if rest < 0 or _add_up(own):
                continue
            for each in yielding:
                part = (after[each].share or 0.0) / held if held else 1 / len(yielding)
                after[each] = replace(after[each], share=without_noise(part * rest))
        return replace(self, machines=tuple(after))

    def stops_after(self, edited: "WorkCentres") -> list[int]:
        """For each machine, the stop that takes over its trips once the machines are `edited`.

        The trips of a work centre stay with the machines that keep its code. The stop is the
        machine itself where its work centre has the same machines and shares as before.
        """
        stops = []
        for index, machine in enumerate(self.machines):
            members, code = self.members(index), name_key(machine.work_centre)
            keeping = (at for at in members if name_key(edited.machines[at].work_centre) == code)
            stop = edited.stop_of(next(keeping, index))
            stops.append(index if edited.parts(stop) == self.parts(self.stop_of(index)) else stop)
        return stops


NO_WORK_CENTRES = WorkCentres()


def machine_of(stop: int) -> int:
    """The machine itself, or the first one of a work centre."""
    return stop if stop >= 0 else ~stop


def share_text(share: float) -> str:
    """A share as a percentage, such as "33.3 %"."""
    return f"{100 * share:.4g} %"


def _stated(machines: Sequence[Machine]) -> tuple[float, int]:
    """The sum of the shares that are given, and the number of machines that have none."""
    shares = [machine.share for machine in machines if machine.share is not None]
    return math.fsum(shares), len(machines) - len(shares)


def _add_up(machines: Sequence[Machine]) -> bool:
    stated, blanks = _stated(machines)
    return stated < 1 - 1e-9 if blanks else abs(stated - 1) <= ROUNDED_SHARE


def _fault_of_shares(machines: Sequence[Machine]) -> str:
    given = [f"{each.name} {share_text(each.share)}" for each in machines if each.share is not None]
    blank = [each.name for each in machines if each.share is None]
    outcome = f"which leaves nothing for {names_text(blank)}" if blank else "and not to 100 %"
    return (
        f"the shares of the work centre {machines[0].work_centre} ({names_text(given)}) add up to "
        f"{share_text(_stated(machines)[0])}, {outcome}"
    )
