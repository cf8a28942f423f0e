"""Today's layout from a drawing: which outlines on a layer are machines, and which machines."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from dcflp_gui.importing.merging import with_assumed_lengths
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.project.floor import from_drawing, places
from dcflp_gui.project.floor.floor import Drawing, Outline, Underlay
from dcflp_gui.project.parts import Assumption, Machine
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import names_text
from solvers import InputError

# An outline is within another if this share of its area is.
WITHIN = 0.9
# A block that fills less than this share of the outline round it is only that outline's label.
LABEL_SHARE = 0.25


def with_machine_layer(project: Project, layer: str) -> Project:
    """Take today's layout from a layer, as the baseline and as the current layout.

    Outlines that are no listed machine become obstacles.
    """
    underlay = project.floor.underlay
    assert underlay is not None and underlay.drawing is not None
    if project.floor_path is None:
        raise InputError("the machines need the track first, to stand beside it")
    if not (found := _machine_outlines(project, layer)):
        raise InputError(f"the layer '{layer}' has no blocks and no closed outlines")
    owned, earlier = set(places.outline_owners(project).values()), _spare_obstacles(project)
    machines = tuple(
        _without_place(each) if index in owned else each
        for index, each in enumerate(project.machines)
    )
    project = from_drawing.with_obstacle_layer(project, layer, is_obstacle=False)
    underlay = replace(underlay, machine_layer=layer, machine_outlines=tuple(found))
    labels = outline_labels(underlay)
    obstacles = [each for each in project.floor.obstacles if each.points not in earlier]
    obstacles += [places.obstacle_of(each, labels[each], underlay.scale) for each in labels]
    floor = replace(project.floor, underlay=underlay, obstacles=tuple(obstacles))
    project = replace(project, machines=machines, floor=floor, baseline=None, has_machine_list=True)
    by_name = _matches(project, dict(zip(underlay.outlines, found.values(), strict=True)))
    return places.as_listed(with_pairs(project, by_name))


def with_names_matched(project: Project) -> Project:
    """After an import: new machines take the free outlines that bear their names."""
    underlay = project.floor.underlay
    if underlay is None or not underlay.machine_layer or project.floor_path is None:
        return project
    owners = places.outline_owners(project)
    found = _machine_outlines(project, underlay.machine_layer)
    both = zip(underlay.machine_outlines, underlay.outlines, strict=True)
    free = {each: found.get(index, each) for index, each in both if each not in owners}
    waiting = places.unplaced_machines(project)
    matches = {each: own for each, own in _matches(project, free).items() if each in waiting}
    return with_pairs(project, {machine: each for each, machine in owners.items()} | matches)


def with_pairs(project: Project, pairs: Mapping[int, Outline]) -> Project:
    """These machines stand in these outlines, which are then no obstacles."""
    floor = project.floor
    assert floor.underlay is not None
    taken = {places.obstacle_of(each, "-", floor.underlay.scale).points for each in pairs.values()}
    obstacles = tuple(each for each in floor.obstacles if each.points not in taken)
    placed = places.with_outlines(
        replace(project, floor=replace(floor, obstacles=obstacles)), pairs
    )
    guessed = (each.names for each in placed.standing_assumptions if each.about == "lengths")
    short = {key_of(each.name) for each in placed.machines if each.length == 1}
    if unmeasured := [name for names in guessed for name in names if key_of(name) in short]:
        placed = with_assumed_lengths(placed, unmeasured)
    assumptions = [each for each in placed.standing_assumptions if each.about != "places"]
    if names := [placed.names[each] for each in places.unplaced_machines(placed)]:
        text = (
            f"The drawing does not show {names_text(names)}, so today's figures assume a free "
            "place for each."
        )
        assumptions.append(Assumption(text, "places", tuple(names)))
    return replace(placed, assumptions=tuple(assumptions))


def spare_outlines(project: Project) -> dict[Outline, str]:
    """The outlines that are only in the drawing, and stand as obstacles, with their labels."""
    if (underlay := project.floor.underlay) is None:
        return {}
    obstacles = {each.points for each in project.floor.obstacles}
    return {
        outline: label
        for outline, label in outline_labels(underlay).items()
        if places.obstacle_of(outline, label, underlay.scale).points in obstacles
    }


def free_outlines(project: Project) -> dict[Outline, str]:
    """The outlines that a machine may be paired with, with their labels.

    Beside the spare ones, those are the outlines of machines that nothing visits: such a machine
    may have got its name from the drawing, while the flows call it otherwise.
    """
    is_idle = (project.flows + project.flows.T).sum(axis=0) == 0
    owners = places.outline_owners(project) if project.flows.any() else {}
    idle = {each: project.names[owner] for each, owner in owners.items() if is_idle[owner]}
    return spare_outlines(project) | idle


def outline_labels(underlay: Underlay) -> dict[Outline, str]:
    """A name for each machine's outline: the first that is its alone, or else a numbered one."""
    outlines = underlay.outlines
    counts = Counter(key for each in outlines for key in set(map(key_of, each.names)))
    labels, taken = {}, {key for key, count in counts.items() if count == 1}
    for outline in outlines:
        written = outline.attributes + outline.texts
        names = [name for name in written or outline.names if key_of(name) and name[0] != "*"]
        label = next((name for name in names if counts[key_of(name)] == 1), "")
        if not label:
            stem = names[0] if names else underlay.machine_layer
            numbered = (f"{stem} {number}" for number in range(1, len(taken) + 2))
            label = next(each for each in numbered if key_of(each) not in taken)
            taken.add(key_of(label))
        labels[outline] = label
    return labels


def proposed_machine_layer(project: Project) -> str:
    """The layer whose outlines name the most listed machines, or else have the most names."""
    underlay = project.floor.underlay
    if underlay is None or underlay.drawing is None:
        return ""
    names: dict[str, set[str]] = defaultdict(set)
    labelled, keys = Counter[str](), set(map(key_of, project.names))
    for outline in underlay.drawing.outlines:
        names[outline.layer].update(map(key_of, outline.names))
        labelled[outline.layer] += bool(outline.names)

    def rank(layer: str) -> tuple[bool, int, int]:
        # One outline round the whole hall has all the names too, but only one place.
        listed, own = len(names[layer] & keys), labelled[layer]
        return layer != underlay.track_layer, min(listed, own), min(len(names[layer]), own)

    return max(names, key=rank, default="")


def _without_place(machine: Machine) -> Machine:
    return replace(machine, x=None, y=None, rotation=None, position=None, side="")


def _spare_obstacles(project: Project) -> set[tuple[complex, ...]]:
    underlay = project.floor.underlay
    assert underlay is not None
    return {places.obstacle_of(each, "-", underlay.scale).points for each in underlay.outlines}


def _matches(project: Project, named: Mapping[Outline, Outline]) -> dict[int, Outline]:
    """The outline of each machine that exactly one names. `named` has each with all its names.

    An attribute counts before a text, and that before the block's name.
    """
    machines = {key_of(name): index for index, name in enumerate(project.names)}
    claims: dict[tuple[int, int], dict[int, list[Outline]]] = defaultdict(lambda: defaultdict(list))
    for outline, each in named.items():
        for kind, names in enumerate((each.attributes, each.texts, (each.block,))):
            listed = dict.fromkeys(machines[key] for key in map(key_of, names) if key in machines)
            for rank, machine in enumerate(listed):
                claims[kind, rank][machine].append(outline)
    matches: dict[int, Outline] = {}
    taken: set[Outline] = set()
    doubted: set[int] = set()
    for rank_of_claim in sorted(claims):
        for machine, outlines in claims[rank_of_claim].items():
            free = [each for each in outlines if each not in taken]
            if len(free) > 1:
                doubted.add(machine)
            elif free and machine not in matches and machine not in doubted:
                matches[machine] = free[0]
                taken.add(free[0])
    return matches


def _machine_outlines(project: Project, layer: str) -> dict[int, Outline]:
    """By index, the outlines on a layer that are whole machines, with the texts of their parts.

    An outline within a machine is a part of it. One round several machines, or round the track, is
    a border and no machine.
    """
    import shapely

    underlay, path = project.floor.underlay, project.floor_path
    assert underlay is not None and underlay.drawing is not None and path is not None
    drawing: Drawing = underlay.drawing
    outlines = {index: each for index, each in enumerate(drawing.outlines) if each.layer == layer}
    if not outlines:
        return {}
    indices, corners = list(outlines), np.array([each.corners for each in outlines.values()])
    boxes = shapely.polygons(np.stack([corners.real, corners.imag], axis=-1))
    areas, tree = shapely.area(boxes), shapely.STRtree(boxes)
    track = shapely.linestrings(path.outline.real, path.outline.imag)
    track = shapely.transform(track, lambda points: points / underlay.scale)
    keys = set(map(key_of, project.names))
    keys &= {key_of(name) for each in outlines.values() for name in each.names}
    machines, dropped = {}, set(np.flatnonzero(shapely.covers(boxes, track)).tolist())
    for at in np.argsort(-areas, kind="stable").tolist():
        if at in dropped:
            continue
        outline, near = outlines[indices[at]], tree.query(boxes[at], "intersects")
        shared = shapely.area(shapely.intersection(boxes[at], boxes[near]))
        is_within = (shared >= WITHIN * areas[near]) & (areas[near] < areas[at])
        parts = {each: outlines[indices[each]] for each in near[is_within].tolist()}
        own = _name_of(outline, keys)
        others = {each: _name_of(part, keys) for each, part in parts.items()}
        others = {each: name for each, name in others.items() if name not in ("", own)}
        if not (outline.attributes or (keys and own)):
            blocks = [each for each in others if parts[each].block and not outline.block]
            is_zone = any(areas[each] >= LABEL_SHARE * areas[at] for each in blocks)
            if is_zone or len(set(others.values())) > 1:
                continue
        are_machines = others if keys and own else {}
        swallowed = [each for each in parts if each not in are_machines]
        dropped.update(swallowed)
        texts = (name for each in swallowed for name in parts[each].names)
        machines[indices[at]] = outline._replace(texts=(*outline.texts, *texts))
    return dict(sorted(machines.items()))


def _name_of(outline: Outline, listed: Collection[str]) -> str:
    """The key of the listed machine that it names. With none listed, that of what is written."""
    if not listed:
        return next(map(key_of, outline.attributes + outline.texts), "")
    return next((key for key in map(key_of, outline.names) if key in listed), "")
