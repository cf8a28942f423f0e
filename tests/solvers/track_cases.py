"""Small problems on every kind of track, and their optimum straight from the definitions.

Nothing here uses the solvers' geometry. Lengths are even and all other figures whole, so on free
track some optimum has whole positions, and trying all of those is a complete search.
"""

import functools
import itertools

import numpy as np

from solvers import InputError, Problem, Rule, Station, Track

KINDS = ("loop", "two-way", "row")
PLACEMENTS = ("packed", "free", "blocked", "even", "stations")
RULES = ("position", "at", "fixed", "before", "next", "adjacent", "apart", "within")


def random_problem(seed, kind, placement, rules=0, size=None):
    """The first of this seed's problems whose machines can fit."""
    generator = np.random.default_rng([seed, KINDS.index(kind), PLACEMENTS.index(placement)])
    while True:
        try:
            problem = _drawn(generator, kind, placement, rules, size)
        except InputError:
            continue
        if size or len(all_layouts(problem)):
            return problem


def _drawn(generator, kind, placement, rules, size):
    def whole(low, high):
        return int(generator.integers(low, high + 1))

    size = size or whole(2, 4 if placement in ("free", "blocked") else 5)
    lengths = 2 * generator.integers(1, 3, size)
    flows = generator.integers(1, 9, (size, size)) * (generator.random((size, size)) < 0.6)
    length = int(lengths.sum()) + whole(0, 7) * (placement != "packed")
    track = Track(kind, None if placement == "packed" else length)
    if placement == "blocked":
        length += 3 + 14 * (size > 9)  # Nothing here can tell whether a large plant fits.
        starts = [whole(0, length - 1) for _ in range(whole(1, 2))]
        track = Track(kind, length, [(start, (start + whole(1, 3)) % length) for start in starts])
    elif placement == "even":
        count = size + whole(0, 2)
        length = 3 * count
        track = Track(kind, length).with_even_stations(count)
    elif placement == "stations":
        spots = generator.choice(length, min(size + whole(0, 2), length), replace=False)
        stations = [Station(int(spot), (None, None, 3)[whole(0, 2)]) for spot in spots]
        track = Track(kind, length, stations=stations)
    chosen = [Rule("origin", whole(0, size - 1))]
    for _ in range(rules):
        name = RULES[whole(0, len(RULES) - 1)]
        machine, other = generator.choice(size, 2, replace=False).tolist()
        spot = whole(0, length)
        if track.stations and name == "fixed":
            spot = track.stations[whole(0, len(track.stations) - 1)].position
        place = whole(1, len(track.stations) or size)
        value = {"position": place, "at": spot, "fixed": spot}.get(name)
        distance = whole(1, length // 2 + 1) if name in ("apart", "within") else None
        chosen.append(Rule(name, machine, *((other, distance) if value is None else (None, value))))
    return Problem(lengths, flows, chosen, track)


def all_layouts(problem):
    """A row of positions, by machine, for each layout that fits the track."""
    return _all_layouts(problem.track, tuple(problem.lengths), problem.origin).copy()


@functools.lru_cache(maxsize=1024)
def _all_layouts(track, lengths, origin):
    """Each check of a problem asks for them several times, and so does each of its goals."""
    lengths, size = np.array(lengths), len(lengths)
    problem = Problem(lengths, np.zeros((size, size)), track=track)
    if track.stations:
        spots = [station.position for station in track.stations]
        rows = np.array(list(itertools.permutations(spots, size)))
    elif track.length:
        grid = np.arange(track.length)
        rows = np.stack(np.meshgrid(*[grid] * size), axis=-1).reshape(-1, size)
        for i, j in itertools.combinations(range(size), 2):  # Most overlap, and leave early.
            rows = rows[np.abs(rows[:, i] - rows[:, j]) >= (lengths[i] + lengths[j]) / 2 - 1e-9]
    else:
        orders = np.array(list(itertools.permutations(range(size))))
        rows = np.empty(orders.shape)
        np.put_along_axis(rows, orders, lengths[orders].cumsum(axis=1) - lengths[orders] / 2, 1)
        if track.kind != "row":
            rows = (rows - rows[:, [origin]]) % lengths.sum()
    return rows[fits(problem, rows)]


def _length(problem):
    return problem.track.length or problem.lengths.sum()


def _apart(problem, one, other):
    direct = np.abs(one - other)
    if problem.track.kind == "row":
        return direct
    length = _length(problem)
    direct = direct % length
    return np.minimum(direct, length - direct)


def ride(problem, source, target):
    if problem.track.kind == "loop":
        return (target - source) % _length(problem)
    return _apart(problem, source, target)


def fits(problem, rows):
    track, halves, good = problem.track, problem.lengths / 2, np.ones(len(rows), dtype=bool)
    for i, j in itertools.combinations(range(problem.size), 2):
        least = 1e-6 if track.stations else halves[i] + halves[j] - 1e-9
        good &= _apart(problem, rows[:, i], rows[:, j]) >= least
    if track.stations:
        takes = [
            (rows == station.position) & (problem.lengths <= (station.max_length or np.inf))
            for station in track.stations
        ]
        return good & np.any(takes, axis=0).all(axis=1)
    if track.kind == "row":
        good &= ((rows >= halves - 1e-9) & (rows + halves <= _length(problem) + 1e-9)).all(axis=1)
    for start, end in track.blocked:
        half = (end - start) % track.length / 2
        good &= (_apart(problem, rows, start + half) >= halves + half - 1e-9).all(axis=1)
    return good


def costs(problem, rows):
    return sum(
        (problem.flows[i, j] * ride(problem, rows[:, i], rows[:, j]) for i, j in pairs(problem)),
        np.zeros(len(rows)),
    )


def pairs(problem):
    return np.argwhere(problem.flows).tolist()


def obeys(problem, rule, rows):
    track, size = problem.track, problem.size
    ranks = rows.argsort(axis=1).argsort(axis=1)
    places = ranks
    if track.stations:
        places = np.searchsorted([station.position for station in track.stations], rows)
    elif track.kind != "row":
        places = (ranks - ranks[:, [problem.origin]]) % size
    one, other, value = rule.machine, rule.machines[-1], rule.value or 0

    def follows(first, second):
        step = ranks[:, second] - ranks[:, first]
        return (step if track.kind == "row" else step % size) == 1

    return {
        "origin": np.ones(len(rows), dtype=bool),
        "position": places[:, one] == value - 1,
        "at": _apart(problem, rows[:, one], value) <= problem.lengths[one] / 2 + 1e-9,
        "fixed": _apart(problem, rows[:, one], value) <= 1e-9,
        "before": places[:, one] < places[:, other],
        "next": follows(one, other),
        "adjacent": follows(one, other) | follows(other, one),
        "apart": _apart(problem, rows[:, one], rows[:, other]) >= value - 1e-9,
        "within": ride(problem, rows[:, one], rows[:, other]) <= value + 1e-9,
    }[rule.kind]


def allowed_layouts(problem, rules=None):
    rows = all_layouts(problem)
    for rule in problem.rules if rules is None else rules:
        rows = rows[obeys(problem, rule, rows)]
    return rows


def positions_of(result):
    """The result's layout as one row of positions, by machine."""
    row = np.empty((1, len(result.order)))
    row[0, list(result.order)] = result.positions
    return row


def check_layout(problem, result):
    """It fits, obeys the rules, costs what it says, and lists the machines from place 1."""
    row = positions_of(result)
    assert fits(problem, row).all()
    assert all(obeys(problem, rule, row).all() for rule in problem.rules)
    assert np.isclose(costs(problem, row)[0], result.cost, rtol=1e-9)
    counts_from_origin = problem.track.kind != "row" and not problem.track.stations
    assert result.order[0] == problem.origin or not counts_from_origin
    assert np.count_nonzero(np.diff(result.positions) < 0) <= counts_from_origin


def check_against_enumeration(problem, result):
    rows = allowed_layouts(problem)
    if not len(rows):
        assert result.status == "infeasible"
        conflict = [problem.rules[index] for index in result.conflict]
        assert not len(allowed_layouts(problem, conflict))
        for left_out in range(len(conflict) * result.conflict_is_minimal):
            assert len(allowed_layouts(problem, conflict[:left_out] + conflict[left_out + 1 :]))
        return
    assert result.status == "optimal"
    check_layout(problem, result)
    assert np.isclose(result.cost, costs(problem, rows).min(), rtol=1e-9)
    assert result.lower_bound == result.cost
