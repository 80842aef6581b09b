"""What goes wrong in a backtest. It is drawn beforehand, so that every policy meets the same."""

from dataclasses import astuple, dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from pidrp.errors import InputError
from pidrp.model.arrays import MAX_VALUE, Bools, Floats, Ints, checked_number
from pidrp.model.diagnosis.limits import delivery_limits
from pidrp.model.problem import PLANT, Problem
from pidrp.model.problem.order_lines import OrderLine
from pidrp.model.quantities import floor_to_grid

# A wrong reading is the real stock times one of these.
MISREADINGS = 0, 0.5, 2, 10
RUSH_DAYS_OF_DEMAND = 2


@dataclass(frozen=True, kw_only=True)
class Disruptions:
    """Each is a chance per day: for a truck, a customer, a customer, and a customer's product."""

    lost_trucks: float = 0
    missed_deliveries: float = 0
    rush_orders: float = 0
    wrong_readings: float = 0

    def __post_init__(self) -> None:
        for field, chance in zip(fields(self), astuple(self), strict=True):
            if checked_number(field.name, chance) > 1:
                raise InputError(f"{field.name} is {chance}; expected a chance from 0 to 1")


# Those of `pidrp backtest --disrupt`.
USUAL_DISRUPTIONS = Disruptions(
    lost_trucks=0.05, missed_deliveries=0.03, rush_orders=0.005, wrong_readings=0.005
)


class Mishaps(NamedTuple):
    """One day's. The planner learns of the first two that night, and of the others never."""

    lost_trucks: Ints  # by vehicle type
    rush_orders: tuple[OrderLine, ...]
    receives_nothing: Bools  # by site
    reading_factor: Floats  # by item


def draw_mishaps(history: Problem, nights: int, chances: Disruptions, seed: int) -> list[Mishaps]:
    """Each night and kind has its own stream, so more nights or kinds leave the others alone."""
    can_be_served = delivery_limits(history).reachable & (history.vehicle_counts > 0)[:, None]
    can_be_served = can_be_served.any(axis=0) & ~history.closed & ~history.closed[PLANT]
    can_be_served[PLANT] = False
    drawn = []
    for night in range(nights):
        trucks, rush, missed, readings = (
            np.random.default_rng([seed, night, kind]) for kind in range(len(Mishaps._fields))
        )
        rushes = (rush.random(history.n_sites) < chances.rush_orders) & can_be_served[:, night]
        orders = (_rush_order(history, int(site), night, rush) for site in np.flatnonzero(rushes))
        is_misread = readings.random(history.n_items) < chances.wrong_readings
        factors = readings.choice(MISREADINGS, history.n_items)
        drawn.append(
            Mishaps(
                lost_trucks=trucks.binomial(history.vehicle_counts[:, night], chances.lost_trucks),
                rush_orders=tuple(filter(None, orders)),
                receives_nothing=missed.random(history.n_sites) < chances.missed_deliveries,
                reading_factor=np.where(is_misread & (history.item_site != PLANT), factors, 1),
            )
        )
    return drawn


def _rush_order(
    history: Problem, site: int, night: int, generator: np.random.Generator
) -> OrderLine | None:
    """Some days' demand of a product on top or, where there is no demand, its first line again."""
    site_id, date = history.site_ids[site], history.dates[night]
    order_id, items = f"rush {date} {site_id}", history.items_of([site])
    # Only the days so far, which a longer backtest shares.
    daily = history.demand[items, : night + 1].mean(axis=1)
    if not daily.any():
        own = np.flatnonzero((history.lines.site == site) & history.lines.is_open)
        if not len(own):
            return None
        line = int(own[history.lines.due[own].argmin()])
        again = replace(history.order_lines[line], kind="extra", date=date, latest_date=None)
        if not history.demand.any():  # The plant may have only what was ordered before.
            size, weight = history.lines.load[line].tolist()
            again = replace(again, quantity=0, size=size, weight=weight)
        return replace(again, order_id=order_id)
    chosen = generator.choice(len(items), p=daily / daily.sum())
    product = history.item_product[items[chosen]]
    wished = RUSH_DAYS_OF_DEMAND * daily[chosen, None]
    quantity = float(-floor_to_grid(-wished, history.product_decimals[product])[0])
    price = float(quantity * history.shortage_cost[items[chosen]])
    return OrderLine(
        site_id=site_id,
        date=date,
        quantity=quantity,
        product=history.product_ids[product],
        order_id=order_id,
        kind="extra",
        shortage_cost=price if price <= MAX_VALUE else None,
    )
