"""Plants of cells, and their figures by the definition. Nothing here uses the solvers' sums."""

from itertools import permutations, product

import numpy as np

from solvers import Cell, Problem, Track

KINDS = ("loop", "two-way", "row")


def random_plant(seed, sizes, **more):
    generator = np.random.default_rng(seed)
    size = sum(sizes)
    groups = np.split(generator.permutation(size), np.cumsum(sizes)[:-1])
    cells = [
        Cell(group, generator.choice(KINDS), generator.choice([None, 3.0, 7.5])) for group in groups
    ]
    flows = generator.integers(1, 20, (size, size)) * (generator.random((size, size)) < 0.45)
    lengths = generator.integers(2, 12, size) / 2
    return Problem(lengths, flows, track=Track(KINDS[seed % 3]), cells=cells, **more)


def planted(size, count, seed=0, stray=0.1):
    """Products visit machines of their own group, and a share of their steps goes astray."""
    generator = np.random.default_rng(seed)
    groups, flows = np.array_split(generator.permutation(size), count), np.zeros((size, size))
    for group in groups:
        for _ in range(max(len(group), 8)):
            visited = generator.choice(len(group), min(len(group), 6), replace=False)
            route = group[visited[np.argsort(visited + generator.normal(0, 1.5, len(visited)))]]
            amount = generator.integers(10, 60)
            np.add.at(flows, (route[:-1], route[1:]), amount)
            if generator.random() < 5 * stray:
                flows[route[-1], generator.integers(size)] += amount // 2
    return generator.integers(2, 7, size), flows, groups


def all_layouts(problem):
    """The order of the cells, and that of each cell's machines from its gate."""
    inner = [permutations(cell.machines) for cell in problem.cells]
    return product(permutations(range(len(problem.cells))), product(*inner))


def centres(lengths):
    return np.cumsum(lengths) - np.array(lengths) / 2


def way(kind, length, start, end):
    ahead = (end - start) % length
    return {"loop": ahead, "two-way": min(ahead, length - ahead), "row": abs(end - start)}[kind]


def legs(problem, main, orders, flows=None):
    """Each ride as track, kind, length, start, end and amount. The main track is -1."""
    at, home, lengths = {}, {}, [problem.lengths[list(order)] for order in orders]
    for cell, order in enumerate(orders):
        at |= dict(zip(order, centres(lengths[cell]), strict=True))
        home |= dict.fromkeys(order, cell)
    frontages = [problem.cells[cell].frontage or lengths[cell].sum() / 2 for cell in main]
    gates = dict(zip(main, centres(frontages), strict=True))
    tracks = [(cell, each.kind, lengths[cell].sum()) for cell, each in enumerate(problem.cells)]
    flows = problem.flows if flows is None else flows
    for source, target in np.argwhere(flows):
        first, second, amount = home[source], home[target], flows[source, target]
        if first == second:
            yield *tracks[first], at[source], at[target], amount
        else:
            yield *tracks[first], at[source], 0.0, amount
            yield -1, problem.track.kind, sum(frontages), gates[first], gates[second], amount
            yield *tracks[second], 0.0, at[target], amount


def cost(problem, main, orders):
    return sum(amount * way(*ride) for _, *ride, amount in legs(problem, main, orders))


def peak(problem, main, orders, flows=None):
    """The load just after each point at which a ride starts or ends."""
    rides = list(legs(problem, main, orders, flows))
    points = {(ride[0], end + 1e-6) for ride in rides for end in ride[3:5]}
    return max(
        sum(_load(point, *ride[1:]) for ride in rides if ride[0] == track)
        for track, point in points
    )


def _load(point, kind, length, start, end, amount):
    if kind == "row":
        return amount * (min(start, end) < point < max(start, end))
    ahead = (end - start) % length
    forwards = 1.0 if kind == "loop" else 0.5 if 2 * ahead == length else float(2 * ahead < length)
    return amount * (forwards if (point - start) % length < ahead else 1 - forwards)


def obeys(problem, orders, rule):
    cell, order = next(each for each in enumerate(orders) if rule.machine in each[1])
    kind, lengths = problem.cells[cell].kind, problem.lengths[list(order)]
    first, second = order.index(rule.machine), order.index(rule.machines[-1])
    at, length = centres(lengths), lengths.sum()
    follows = [
        (b - a) % len(order) == 1 if kind != "row" else b - a == 1
        for a, b in permutations((first, second))
    ]
    either = "row" if kind == "row" else "two-way"
    return {
        "position": lambda: first + 1 == rule.value,
        "before": lambda: first < second,
        "next": lambda: follows[0],
        "adjacent": lambda: any(follows),
        "apart": lambda: way(either, length, at[first], at[second]) >= rule.value,
        "within": lambda: way(kind, length, at[first], at[second]) <= rule.value,
        "at": lambda: way(either, length, at[first], rule.value) <= lengths[first] / 2,
    }[rule.kind]()


def layout_of(problem, order):
    home = {machine: cell for cell, each in enumerate(problem.cells) for machine in each.machines}
    main = tuple(dict.fromkeys(home[machine] for machine in order))
    return main, [tuple(each for each in order if home[each] == cell) for cell in range(len(main))]
