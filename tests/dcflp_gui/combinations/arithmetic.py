"""The manual's definitions in plain arithmetic, with nothing from the program.

A layout is a dictionary: each machine's centre by its name, and each cell's on the main track.
"""

import itertools
from dataclasses import dataclass, field

SLACK = 1e-7
# Free track has endless layouts. Those that are tried can only refute a claim of optimality.
SAMPLES = 150


@dataclass
class Track:
    """`stations` has the longest machine that each position takes. On a floor it has `corners`."""

    kind: str
    length: float
    is_packed: bool = True
    blocked: tuple | None = None
    stations: dict = field(default_factory=dict)
    corners: tuple = ()

    @property
    def is_loop(self):
        return self.kind != "row"

    def between(self, start, end):
        """The shorter way round, or along the row."""
        way = abs(end - start)
        return min(way, self.length - way) if self.is_loop else way

    def distance(self, start, end):
        return (end - start) % self.length if self.kind == "loop" else self.between(start, end)

    def share(self, start, end, spot):
        """How much of a flow passes this spot."""
        if not self.is_loop:
            return float(min(start, end) < spot < max(start, end))
        ahead = (end - start) % self.length
        passes = (spot - start) % self.length < ahead
        if self.kind == "two-way" and abs(2 * ahead - self.length) < SLACK:
            return 0.5
        return float(passes == (self.kind == "loop" or 2 * ahead < self.length))

    def load_after(self, stop, rides):
        spot = stop + 1e-5
        return sum(trips * self.share(start, end, spot) for start, end, trips in rides)


def _packed(rooms, *, centred):
    """Side by side from position 0, which is the first one's centre or else its start."""
    ends = itertools.accumulate(rooms.values())
    shift = next(iter(rooms.values())) / 2 * centred
    return {name: end - rooms[name] / 2 - shift for name, end in zip(rooms, ends, strict=True)}


def _packings(rooms, track):
    """On a loop the first is the origin."""
    for order in itertools.permutations(rooms):
        if not track.is_loop or order[0] == next(iter(rooms)):
            yield _packed({name: rooms[name] for name in order}, centred=track.is_loop)


@dataclass
class Plant:
    """A rule is its kind, machine, other machine and value. A cell is its track and machines."""

    lengths: dict
    clearance: float = 0
    track: Track | None = None
    demands: dict = field(default_factory=dict)
    weights: dict = field(default_factory=dict)
    cells: dict = field(default_factory=dict)
    frontages: dict = field(default_factory=dict)
    rules: list = field(default_factory=list)
    baseline: dict | None = None
    move_costs: dict | None = None
    goal: str = "travel"
    price: float = 1
    horizon: float = 1
    max_peak: float | None = None
    max_moves: int | None = None

    def room(self, name):
        return self.lengths[name] + self.clearance

    def add_cell(self, cell, kind, frontage, members):
        self.cells[cell] = Track(kind, sum(map(self.room, members))), members
        self.frontages[cell] = frontage
        self.track = Track(self.track.kind, sum(self.frontages.values()))

    def cell_of(self, name):
        return next((cell for cell, (_, own) in self.cells.items() if name in own), None)

    def track_of(self, name):
        return self.cells[self.cell_of(name)][0] if self.cells else self.track

    def layouts(self, chance):
        """All that fit, as listed first; on free track, a sample."""
        track, rooms = self.track, {name: self.room(name) for name in self.lengths}
        if self.cells:
            parts = [list(_packings(self.frontages, track))]
            for _, members in self.cells.values():
                orders = itertools.permutations(members)
                parts.append([_packed({m: rooms[m] for m in o}, centred=False) for o in orders])
            for chosen in itertools.product(*parts):
                yield {name: at for part in chosen for name, at in part.items()}
        elif track.is_packed:
            yield from _packings(rooms, track)
        elif track.stations:
            chosen = itertools.permutations(track.stations, len(rooms))
            yield from filter(self.fits, (dict(zip(rooms, each, strict=True)) for each in chosen))
        else:
            yield from [self.baseline] if self.baseline else []
            drawn = (self._drawn(rooms, chance) for _ in range(100 * SAMPLES))
            yield from itertools.islice(filter(self.fits, drawn), SAMPLES)

    def _drawn(self, rooms, chance):
        layout, end = {}, chance.randrange(self.track.length if self.track.is_loop else 4)
        for name in chance.sample(list(rooms), len(rooms)):
            end += chance.choice((0, 0, 0, 1, 2, 3)) + rooms[name]
            centre = round(end - rooms[name] / 2, 6)
            layout[name] = round(centre % self.track.length, 6) if self.track.is_loop else centre
        return layout

    def fits(self, layout):
        for (name, length), corner in itertools.product(self.lengths.items(), self.track.corners):
            if self.track.between(layout[name], corner) < length / 2 - SLACK:
                return False
        if stations := self.track.stations:
            taken = [self._station(layout[name]) for name in self.lengths]
            limits = zip(self.lengths.values(), taken, strict=True)
            return len(set(taken) - {None}) == len(taken) and all(
                length <= stations[at] for length, at in limits
            )
        for name in self.lengths:
            track, half, at = self.track_of(name), self.room(name) / 2, layout[name]
            others = [(layout[each], self.room(each) / 2) for each in self._mates(name)]
            others.remove((at, half))
            if track.blocked:
                start, end = track.blocked
                others.append(((start + end) / 2, (end - start) / 2))
            margin = half if self.cells or not track.is_loop else 0
            if not margin - SLACK <= at <= track.length - margin + SLACK or any(
                track.between(at, there) < half + other - SLACK for there, other in others
            ):
                return False
        return True

    def _station(self, position):
        return next((at for at in self.track.stations if abs(at - position) < SLACK), None)

    def _mates(self, name):
        return self.cells[self.cell_of(name)][1] if self.cells else list(self.lengths)

    def order(self, layout, name):
        """The machines that share a track with this one, from place 1."""
        order = sorted(self._mates(name), key=layout.get)
        if self.track.is_loop and not (self.cells or self.track.stations):
            origin = order.index(next(iter(self.lengths)))
            return order[origin:] + order[:origin]
        return order

    def place(self, layout, name):
        if self.track.stations:
            return list(self.track.stations).index(self._station(layout[name])) + 1
        return self.order(layout, name).index(name) + 1

    def obeys(self, layout, rule):
        kind, one, other, value = rule
        track, order = self.track_of(one), self.order(layout, one)
        neighbours = list(itertools.pairwise(order + order[: track.is_loop]))
        half = (self.lengths[one] if self.track.stations else self.room(one)) / 2
        return {
            "position": lambda: self.place(layout, one) == value,
            "at": lambda: track.between(layout[one], value) <= half + SLACK,
            "fixed": lambda: track.between(layout[one], value) <= SLACK,
            "before": lambda: order.index(one) < order.index(other),
            "next": lambda: (one, other) in neighbours,
            "adjacent": lambda: (one, other) in neighbours or (other, one) in neighbours,
            "apart": lambda: track.between(layout[one], layout[other]) >= value - SLACK,
            "within": lambda: track.distance(layout[one], layout[other]) <= value + SLACK,
        }[kind]()

    def rides(self, layout, demand):
        """Start, end and trips, by cell. None stands for the main track, or the only one."""
        rides = {cell: [] for cell in (*self.cells, None)}
        for (one, other), trips in self.demands[demand].items():
            here, there = self.cell_of(one), self.cell_of(other)
            if here == there:
                rides[here].append((layout[one], layout[other], trips))
            else:
                rides[here].append((layout[one], 0, trips))
                rides[None].append((layout[here], layout[there], trips))
                rides[there].append((0, layout[other], trips))
        return rides

    def _track(self, cell):
        return self.track if cell is None else self.cells[cell][0]

    def costs(self, layout, cells=None):
        """By demand, on all tracks or on those of these `cells`."""
        return {
            demand: sum(
                trips * self._track(cell).distance(start, end)
                for cell, rides in self.rides(layout, demand).items()
                if cells is None or cell in cells
                for start, end, trips in rides
            )
            for demand in self.demands
        }

    def cost(self, layout, cells=None):
        weighted = (self.weights[name] * cost for name, cost in self.costs(layout, cells).items())
        return sum(weighted) / sum(self.weights.values())

    def peak(self, layout, demands=None):
        return max(
            self._track(cell).load_after(stop, rides)
            for demand in demands or self.demands
            for cell, rides in self.rides(layout, demand).items()
            for stop in {0, *(at for ride in rides for at in ride[:2])}
        )

    def moved(self, before, after):
        return [n for n in self.lengths if self.track_of(n).between(before[n], after[n]) > SLACK]

    def moving_cost(self, before, after):
        return sum(self.move_costs[name] for name in self.moved(before, after))

    def follows_rules(self, layout):
        return all(self.obeys(layout, rule) for rule in self.rules)

    def meets_limits(self, layout, before=None, demands=None):
        moves = len(self.moved(before or self.baseline, layout))
        return (self.max_moves is None or moves <= self.max_moves) and (
            self.max_peak is None or self.peak(layout, demands) <= self.max_peak + SLACK
        )

    def value(self, layout, least_costs):
        if self.goal == "regret":
            return max(cost / least_costs[name] - 1 for name, cost in self.costs(layout).items())
        if self.goal == "money":
            travel = self.price * self.horizon * self.cost(layout)
            return travel + self.moving_cost(self.baseline, layout)
        return self.peak(layout) if self.goal == "peak" else self.cost(layout)
