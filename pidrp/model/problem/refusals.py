"""What makes a problem's arguments contradict each other."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, get_args

import numpy as np

from pidrp.errors import InputError
from pidrp.model.problem.fields import StorageLimit
from pidrp.model.problem.items import PLANT
from pidrp.model.problem.roads import sites_off_the_map

if TYPE_CHECKING:
    from pidrp.model.problem import Problem


def refuse_contradictions(problem: "Problem") -> None:
    _require_driving_times(problem)
    if problem.storage_limit not in get_args(StorageLimit):
        choices = " or ".join(get_args(StorageLimit))
        raise InputError(f"storage_limit is {problem.storage_limit!r}; expected {choices}")
    if not len(problem.site_ids) == len(problem.site_names) == problem.n_sites:
        raise InputError(f"site_ids and site_names need {problem.n_sites} entries, one per site")
    if problem.coordinates is not None and problem.coordinates.shape != (problem.n_sites, 2):
        raise InputError(f"coordinates need the shape ({problem.n_sites}, 2)")
    at_plant = slice(problem.n_products)
    if problem.demand[at_plant].any() or not np.isnan(problem.orders[at_plant]).all():
        raise InputError(f"the plant {problem.site_ids[PLANT]!r} can have no demand or orders")
    refuse_repeats("site", problem.site_ids)
    _refuse_oversized_units(problem)
    for site in sites_off_the_map(problem.distance):
        raise InputError(
            f"the distances put site {problem.site_ids[site]!r} at 0 from all other sites, which "
            "would serve it for free; give its real distances, or inf where there is no road"
        )


def refuse_repeats(kind: str, names: Iterable[str | None]) -> None:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"{kind} {repeated[0]!r} appears more than once")


def _require_driving_times(problem: "Problem") -> None:
    for vehicle in problem.fleet if problem.minutes is None else ():
        needs = {
            "has max_minutes": vehicle.max_minutes < math.inf,
            "has a shift": vehicle.has_shift,
            "has a cost_per_minute": vehicle.cost_per_minute > 0,
            "must keep time windows": problem.has_windows,
        }
        if vehicle.speed is None and any(needs.values()):
            raise InputError(
                f"vehicle type {vehicle.name!r} {max(needs, key=needs.__getitem__)}, but "
                "driving times are unknown: give it a speed, or give the distances a minutes "
                "column"
            )


def _refuse_oversized_units(problem: "Problem") -> None:
    # What only extra lines name is no stock, and such a line is just missed.
    is_stocked = (problem.item_site != PLANT) & (problem.item_capacity > 0)
    for index in np.unique(problem.item_product[is_stocked]) if problem.fleet else ():
        product = problem.products[index]
        # A unit of size 1 is only the measure of capacity, and may be carried in parts.
        roomy = [v for v in problem.fleet if product.size == 1 or product.size <= v.capacity]
        if not roomy:
            raise InputError(
                f"a unit of product {product.id!r} has size {product.size:g}, more than the "
                f"capacity of any truck ({max(v.capacity for v in problem.fleet):g})"
            )
        if product.weight > (most := max(vehicle.max_weight for vehicle in roomy)):
            raise InputError(
                f"a unit of product {product.id!r} has weight {product.weight:g}, more than "
                f"the max_weight of any truck with room for it ({most:g})"
            )
