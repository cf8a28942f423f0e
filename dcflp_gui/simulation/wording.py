"""A simulation's result in words, the same in the window, the terminal and the report."""

from dataclasses import asdict

from dcflp_gui.project.project import Project
from dcflp_gui.project.records import MAX_VEHICLES, PRECISION, Fleet, Simulation, Sizing
from dcflp_gui.project.simulation import chosen_demand, former_question_text, limit_text, wait_text
from dcflp_gui.project.units import hours_warning
from dcflp_gui.project.wording import (
    counted,
    digits_text,
    layout_phrase,
    number_text,
    percent_text,
    period_text,
    travel_text,
)
from dcflp_gui.simulation.loop import Loop, most_jammed

FLEET_HEADINGS = ("Layout", "Vehicles", "Can carry", "Mean wait", "95 % wait at most", "Blocked")
DEMAND_HEADINGS = ("Demand", *FLEET_HEADINGS[1:])


def verdict(project: Project, simulation: Simulation) -> list[str]:
    """The answer to what was asked, and then what bears on it. The layout must have a result."""
    sizing, fleet = simulation.layout, simulation.fleet
    assert sizing is not None and project.vehicles is not None
    sentences = []
    if not sizing.is_complete:
        sentences.append("The simulation ended before it had the whole answer.")
        sentences.append(_best_so_far_text(sizing, simulation.settings.max_wait))
    if fleet and simulation.settings.vehicles:
        sentences.append(_given_fleet_text(project, sizing, fleet))
    if sizing.bottleneck is not None:
        sentences.append(_no_fleet_text(project, sizing.lower_estimate))
    else:
        sentences += _search_sentences(project, sizing)
        sentences.append(f"The lower estimate is {digits_text(sizing.lower_estimate)}.")
    if (baseline := simulation.baseline) and baseline.is_complete and project.named_baseline:
        sentences.append(_baseline_text(project.named_baseline.name, baseline))
    if name := chosen_demand(project):
        sentences.append(f"This is for the demand {name}.")
    elif fleet and fleet.demand is not None:
        name = demand_name(project, fleet)
        sentences.append(f"The figures are for the demand {name}, in which loads wait longest.")
    sentences.append(former_question_text(project, simulation))
    sentences.append(hours_warning(project.vehicles, project.settings.period))
    return [each for each in sentences if each]


def is_satisfactory(simulation: Simulation) -> bool:
    """Whether the answer is a fleet that keeps up within the limit on the wait."""
    return simulation.fleet is not None and simulation.fleet.meets(simulation.settings.max_wait)


def demand_name(project: Project, fleet: Fleet) -> str | None:
    """The demand that the fleet's figures are for, if the project has several."""
    return chosen_demand(project) if fleet.demand is None else project.demands.names[fleet.demand]


def facts(project: Project, fleet: Fleet) -> list[tuple[str, str]]:
    """Labels and figures. Waits and queues that only grow are not given."""
    settings = project.settings
    period = period_text(settings)
    shares = ", ".join(
        f"{percent_text(share)} {name}" for name, share in asdict(fleet.shares).items()
    )
    if fleet.keeps_up:
        rough = "" if fleet.mean_wait.is_within(PRECISION) else " (needs more time for ± 3 %)"
        waiting = [
            ("Mean wait", wait_text(fleet.mean_wait) + rough),
            ("95 % wait at most", wait_text(fleet.wait_95)),
        ]
    else:
        waiting = [("Waits and queues", "grow without end")]
    return [
        ("Vehicles", digits_text(fleet.vehicles)),
        ("Can carry", f"{_capacity_text(fleet)} of the load"),
        *waiting,
        ("Vehicle time", shares),
        ("Delivered", f"{_count_text(fleet.delivered)} loads {period}"),
        ("Loaded travel", f"{travel_text(fleet.loaded_travel, settings.length_unit)} {period}"),
        ("Simulated", f"{_count_text(fleet.hours)} hours in {counted(fleet.runs, 'run')}"),
    ]


def fleet_rows(project: Project, simulation: Simulation) -> list[tuple[str, ...]]:
    """A row under `FLEET_HEADINGS` for each fleet that was simulated, with its demand."""
    named = (("This layout", simulation.layout), (baseline_name(project), simulation.baseline))
    return [
        _row(name if fleet.demand is None else f"{name} ({demand_name(project, fleet)})", fleet)
        for name, sizing in named
        if sizing
        for fleet in sizing.fleets
    ]


def demand_rows(project: Project, simulation: Simulation) -> list[tuple[str, ...]]:
    """A row under `DEMAND_HEADINGS` for the answer in each of several demands."""
    fleets = simulation.layout.by_demand if simulation.layout else ()
    return [_row(demand_name(project, fleet) or "", fleet) for fleet in fleets]


def queues(project: Project, fleet: Fleet) -> list[tuple[str, int]]:
    """Each machine where loads waited, with the longest queue there, from the longest down."""
    pairs = zip(project.names, fleet.longest_queues, strict=False)
    return sorted((pair for pair in pairs if pair[1]), key=lambda pair: -pair[1])


def queues_text(project: Project, fleet: Fleet) -> str:
    pairs = queues(project, fleet)
    return ", ".join(f"{name}\N{NO-BREAK SPACE}{digits_text(longest)}" for name, longest in pairs)


def baseline_name(project: Project) -> str:
    return project.named_baseline.name if project.named_baseline else ""


def assumptions(project: Project) -> str:
    """What the model takes for granted, with the project's settings."""
    settings, unit = project.simulation.settings, project.settings.length_unit
    calls = "at even intervals" if settings.even_calls else "at random"
    factor = f"{number_text(settings.peak_factor)} times " if settings.peak_factor != 1 else ""
    distance = number_text(settings.min_distance, unit) if settings.min_distance else "no distance"
    room = settings.loads_per_vehicle
    handling = "stands in a siding" if settings.sidings else "blocks those behind it"
    ways = _shortcuts_text(room) if project.track.shortcuts else ""
    return (
        f"Loads call {calls}, at {factor}the rates of the flows, all within the available share of "
        f"the period's hours. Vehicles circulate, cannot overtake, and keep {distance}. Each "
        f"carries {'one load' if room == 1 else f'up to {room} loads'}, takes the first that it "
        f"meets, and {handling} while it handles one. {ways}A fleet keeps up if it carries more "
        "than the load while loads are always waiting. A wait lasts from the call to the start of "
        f"the pick-up; ± gives its 95 % interval. The seed is {settings.seed}."
    )


def _shortcuts_text(room: int) -> str:
    if room == 1:
        choice = (
            "A loaded vehicle takes the shortest way. An empty one takes the shortest way to the "
            "load that has waited longest, and stays on the main track if none waits."
        )
    else:
        choice = (
            "A vehicle takes a shortcut only if that is the shortest way for every load on board "
            "and, while it has room, to the load that has waited longest."
        )
    return (
        f"{choice} At the end of a shortcut it takes the first gap in the traffic. It waits for "
        "room on a full shortcut, but stays on the main track where that would cause a gridlock. "
    )


def _row(name: str, fleet: Fleet) -> tuple[str, ...]:
    return (
        name,
        digits_text(fleet.vehicles),
        _capacity_text(fleet),
        wait_text(fleet.mean_wait) if fleet.keeps_up else "grows",
        wait_text(fleet.wait_95) if fleet.keeps_up else "grows",
        percent_text(fleet.shares.blocked),
    )


def _in_every_demand(project: Project, sizing: Sizing) -> str:
    is_for_one = not project.demands or chosen_demand(project) or sizing.for_mean
    return "" if is_for_one else " in every demand"


def _given_fleet_text(project: Project, sizing: Sizing, fleet: Fleet) -> str:
    count, where = counted(fleet.vehicles, "vehicle"), _in_every_demand(project, sizing)
    keep, do = ("keeps", "does") if fleet.vehicles == 1 else ("keep", "do")
    if not fleet.keeps_up:
        return f"{count} {do} not keep up{where}."
    if sizing.max_wait is None:
        return f"{count} {keep} up."
    joint = "with" if fleet.meets(sizing.max_wait) else "but not with"
    return f"{count} {keep} up, {joint} {limit_text(sizing.max_wait)}{where}."


def _best_so_far_text(sizing: Sizing, max_wait: float) -> str:
    """What an unfinished search has found. With several demands it may have tried only one."""
    good = [each.vehicles for each in sizing.fleets if each.meets(max_wait) and each.demand is None]
    if not good:
        return ""
    return f"Of the fleets tried, the least with {limit_text(max_wait)} is {good[0]}."


def _search_sentences(project: Project, sizing: Sizing) -> list[str]:
    """The recommended fleet comes first. One that merely keeps up is not put forward."""
    least, where = sizing.least, _in_every_demand(project, sizing)
    if least is None:
        return []
    found = sizing.fleet_of(sizing.least_for_wait or sizing.knee)
    if found is None or sizing.max_wait is None:
        return [f"The least fleet that keeps up{where} is {counted(least, 'vehicle')}."]
    limit, count = limit_text(sizing.max_wait) + where, counted(found.vehicles, "vehicle")
    if sizing.knee:
        sentences = [
            f"The recommended fleet is {count}, as more hardly shorten the wait.",
            f"No fleet was found with {limit}.",
        ]
    else:
        longest = found.mean_wait.value + (found.mean_wait.margin or 0.0)
        close = "" if longest < sizing.max_wait else ", by too little to be sure"
        sentences = [f"The least fleet with {limit} is {count}{close}."]
    if least < found.vehicles:
        sentences.append(f"A fleet of {least} keeps up, but its loads wait longer.")
    return sentences


def _baseline_text(name: str, sizing: Sizing) -> str:
    if sizing.least_for_wait:
        needed = f"it takes {sizing.least_for_wait} to meet the limit"
    elif sizing.knee:
        needed = f"no fleet meets the limit, and more than {sizing.knee} hardly help"
    else:
        needed = f"it takes {sizing.least} to keep up" if sizing.least else "no fleet keeps up"
    return f"With {layout_phrase(name)}, {needed}."


def _no_fleet_text(project: Project, lower_estimate: int) -> str:
    loop = most_jammed(Loop.for_each_demand(project, project.layout))
    (machine, share), most = loop.bottleneck, loop.most_vehicles
    name = project.names[machine]
    if loop.demand_index is not None:
        name += f", in the demand {project.demands.names[loop.demand_index]}"
    sidings = loop.settings.sidings
    use = "passing vehicles take the track" if sidings else "vehicles take the station"
    cure = "A shorter least distance" if sidings else "Sidings, shorter handling times"
    if share >= 1:
        return (
            f"No fleet can carry the load. The bottleneck is {name}: {use} there for "
            f"{percent_text(share)} of the time. {cure} or another layout may help."
        )
    if most == MAX_VEHICLES:
        fleets = f"No fleet of up to {most} vehicles, the most that can be simulated, keeps up"
    else:
        fleets = (
            f"No fleet can carry the load: at most {counted(most, 'vehicle')} can move on the loop"
        )
        if lower_estimate <= most:
            fleets += ", and they get in each other's way"
    return (
        f"{fleets}. The lower estimate is {digits_text(lower_estimate)}. The bottleneck is "
        f"{name}: {use} there for at least {percent_text(share)} of the time."
    )


def _capacity_text(fleet: Fleet) -> str:
    percent, margin = 100 * fleet.capacity.value, 100 * (fleet.capacity.margin or 0.0)
    return f"{digits_text(percent, 1)} ± {digits_text(margin, 1)} %"


def _count_text(amount: float) -> str:
    return digits_text(amount) if amount >= 100 else number_text(amount)
