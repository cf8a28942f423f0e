"""A demand with more or less of everything, or of some products."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from dcflp_gui.project.demands import NamedDemand
from dcflp_gui.project.parts import check_number, name_key
from dcflp_gui.project.wording import names_text
from solvers import InputError
from solvers.model.demand import Trips
from solvers.model.numbers import without_noise


def products_of(demands: Iterable[NamedDemand]) -> list[str]:
    """Each once, as it is first spelled."""
    names: dict[str, str] = {}
    for routing in (routing for demand in demands for routing in demand.routings):
        names.setdefault(name_key(routing.product), routing.product)
    return list(names.values())


def check_products(names: Iterable[str], products: list[str]) -> None:
    """Refuse a name that is none of the `products`."""
    keys = set(map(name_key, products))
    for name in (name for name in names if name_key(name) not in keys):
        there = f"There are {names_text(products, 8)}" if products else "There are no routings"
        raise InputError(f"there is no product named '{name}'. {there}")


def scaled(demand: NamedDemand, factor: float, by_product: Mapping[str, float]) -> NamedDemand:
    """`factor` is for the direct flows, and for the products that have none of their own."""
    check_products(by_product, products_of([demand]))
    for what, each in ((demand.name, factor), *by_product.items()):
        check_number(f"the factor for {what}", each, zero_allowed=True)
    factors = {name_key(product): each for product, each in by_product.items()}
    routings = tuple(
        replace(
            each,
            quantity=without_noise(each.quantity * factors.get(name_key(each.product), factor)),
        )
        for each in demand.routings
    )
    sources, targets, amounts = demand.direct
    count = len(amounts) if factor else 0
    direct = Trips(sources[:count], targets[:count], amounts[:count] * factor)
    for extreme in (direct.amounts.min(), direct.amounts.max()) if count else ():
        check_number("a scaled flow", float(extreme), zero_allowed=False)
    return replace(demand, direct=direct, routings=routings)
