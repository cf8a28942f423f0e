"""A simulation's result in words, the same in the window, the terminal and the report."""

from dataclasses import asdict, replace

from dcflp_gui.project.project import Project
from dcflp_gui.project.simulated import chosen_demand
from dcflp_gui.project.simulation import MAX_VEHICLES, PRECISION, Estimate, Fleet, Simulation
from dcflp_gui.project.wording import (
    digits_text,
    layout_phrase,
    number_text,
    percent_text,
    period_text,
    travel_text,
)
from dcflp_gui.simulation.loop import Loop

FLEET_HEADINGS = ("Layout", "Vehicles", "Can carry", "Mean wait", "95 % wait at most", "Blocked")


def vehicles_text(count: int) -> str:
    return f"{digits_text(count)} vehicle{'s' * (count != 1)}"


def wait_text(wait: Estimate) -> str:
    """106 ± 3 s, or 8.42 ± 0.21 s."""
    decimals = 0 if wait.value >= 100 else 1 if wait.value >= 10 else 2
    margin = "" if wait.margin is None else f" ± {digits_text(wait.margin, decimals)}"
    return f"{digits_text(wait.value, decimals)}{margin} s"


def verdict(project: Project, simulation: Simulation) -> list[str]:
    """The answer to what was asked, in a few sentences. There must be a result for the layout."""
    sizing, fleet, settings = simulation.layout, simulation.fleet, simulation.settings
    assert sizing is not None
    sentences = []
    if settings.vehicles and fleet:
        verb = ("does not keep", "do not keep", "keeps", "keep")
        keeps = verb[2 * fleet.keeps_up + (fleet.vehicles > 1)]
        sentences.append(f"{vehicles_text(fleet.vehicles)} {keeps} up.")
    if sizing.least:
        sentences.append(f"The least fleet that keeps up is {vehicles_text(sizing.least)}.")
    if sizing.bottleneck is not None:
        sentences.append(_no_fleet_text(project, sizing.bottleneck))
    else:
        sentences.append(f"The lower estimate is {digits_text(sizing.lower_estimate)}.")
        sentences += _wait_sentences(simulation)
    if not sizing.is_complete:
        sentences.append("The simulation ended before it had the whole answer.")
    if (baseline := simulation.baseline) and baseline.is_complete and project.named_baseline:
        name = layout_phrase(project.named_baseline.name)
        needed = f"it takes {baseline.least} to keep" if baseline.least else "no fleet keeps"
        sentences.append(f"With {name}, {needed} up.")
    return sentences + _demand_sentences(project)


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
    runs = f"{digits_text(fleet.runs)} run{'s' * (fleet.runs > 1)}"
    return [
        ("Vehicles", digits_text(fleet.vehicles)),
        ("Can carry", f"{_capacity_text(fleet)} of the load"),
        *waiting,
        ("Vehicle time", shares),
        ("Delivered", f"{_count_text(fleet.delivered)} loads {period}"),
        ("Loaded travel", f"{travel_text(fleet.loaded_travel, settings.length_unit)} {period}"),
        ("Simulated", f"{_count_text(fleet.hours)} hours in {runs}"),
    ]


def fleet_rows(project: Project, simulation: Simulation) -> list[tuple[str, ...]]:
    """A row under `FLEET_HEADINGS` for each fleet that was simulated."""
    named = (("This layout", simulation.layout), (baseline_name(project), simulation.baseline))
    return [
        (
            name,
            digits_text(fleet.vehicles),
            _capacity_text(fleet),
            wait_text(fleet.mean_wait) if fleet.keeps_up else "grows",
            wait_text(fleet.wait_95) if fleet.keeps_up else "grows",
            percent_text(fleet.shares.blocked),
        )
        for name, sizing in named
        if sizing
        for fleet in sizing.fleets
    ]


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
    factor = f"{number_text(settings.peak_factor)} times " * (settings.peak_factor != 1)
    distance = number_text(settings.min_distance, unit) if settings.min_distance else "no distance"
    room = settings.loads_per_vehicle
    handling = "stands in a siding" if settings.sidings else "blocks those behind it"
    return (
        f"Loads call {calls}, at {factor}the rates of the flows, all within the available share of "
        f"the period's hours. Vehicles circulate, cannot overtake, and keep {distance}. Each "
        f"carries {'one load' if room == 1 else f'up to {room} loads'}, takes the first that it "
        f"meets, and {handling} while it handles one. A fleet keeps up if it carries more than the "
        "load while loads are always waiting. A wait lasts from the call to the start of the "
        f"pick-up; ± gives its 95 % interval. The seed is {settings.seed}."
    )


def _demand_sentences(project: Project) -> list[str]:
    """A fleet for the mean may be too small for the busiest demand."""
    if not project.demands:
        return []
    if name := chosen_demand(project):
        return [f"This is for the demand {name}."]
    loop = Loop.of(project, project.layout)
    loops = [replace(loop, demand=demand) for demand in project.each_demand]
    name, busiest = max(
        zip(project.demands.names, loops, strict=True), key=lambda pair: pair[1].busy_vehicles
    )
    return [
        f"This is for the weighted mean of the demands. The busiest, {name}, has a lower estimate "
        f"of {digits_text(busiest.lower_estimate)}, and can be simulated on its own."
    ]


def _wait_sentences(simulation: Simulation) -> list[str]:
    sizing, wait, given = simulation.layout, simulation.settings.max_wait, simulation.fleet
    if sizing is None or wait is None:
        return []
    limit = f"a mean wait of at most {number_text(wait, 's')}"
    sentences = []
    if simulation.settings.vehicles and given:
        meets = given.keeps_up and given.mean_wait.value <= wait
        sentences.append(f"The fleet of {given.vehicles} {'has' if meets else 'misses'} {limit}.")
    if found := sizing.fleet_of(sizing.least_for_wait):
        close = "" if found.mean_wait.excludes(wait) else ", by too little to be sure"
        sentences.append(f"The least with {limit} is {vehicles_text(found.vehicles)}{close}.")
    elif sizing.is_complete and sizing.least and not simulation.settings.vehicles:
        best = min(sizing.fleets, key=lambda fleet: fleet.mean_wait.value)
        sentences.append(
            f"No fleet was found with {limit}: the shortest was {wait_text(best.mean_wait)}, "
            f"with {vehicles_text(best.vehicles)}."
        )
    return sentences


def _no_fleet_text(project: Project, machine: int) -> str:
    loop = Loop.of(project, project.layout)
    share, most = loop.bottleneck[1], loop.most_vehicles
    name = project.names[machine]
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
        fleets = f"No fleet can carry the load: at most {vehicles_text(most)} can move on the loop"
        fleets += ", and they get in each other's way" * (loop.lower_estimate <= most)
    return (
        f"{fleets}. The lower estimate is {digits_text(loop.lower_estimate)}. The bottleneck is "
        f"{name}: {use} there for at least {percent_text(share)} of the time."
    )


def _capacity_text(fleet: Fleet) -> str:
    percent, margin = 100 * fleet.capacity.value, 100 * (fleet.capacity.margin or 0.0)
    return f"{digits_text(percent, 1)} ± {digits_text(margin, 1)} %"


def _count_text(amount: float) -> str:
    return digits_text(amount) if amount >= 100 else number_text(amount)
