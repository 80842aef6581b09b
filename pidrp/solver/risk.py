"""The expected cost of forecast error, as prices on closing stock. See docs/forecasts.md."""

from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import MAX_VALUE, Bools, Floats, Ints, ratio
from pidrp.model.diagnosis.limits import line_capacity, units_made
from pidrp.model.problem import PLANT, Problem, Rule
from pidrp.model.problem.prices import lone_trip_prices
from pidrp.model.quantities import floor_to_grid
from pidrp.model.rules.shortage_risk import ForecastError, summed_error
from pidrp.model.settings import Freeze

# Each tier costs the search some speed.
RISK_TIERS = 4
# What a stop costs, as a share of a trip of its own: on a planned route, and brought forward.
STOP_SHARE, RESCUE_SHARE = 0.17, 0.25
# The correlation between the errors of two sites on one day.
TOGETHERNESS = 0.15
# A unit that the plant lacks cuts a delivery short. That costs this many times bringing a unit.
CUT_DELIVERY = 3
# The top tier ends where the chance of running short is in this range.
TAIL = 0.002, 0.25
# A lost unit counts for at most this many rescues per standard deviation, or days of holding it.
MOST_RESCUES, MOST_HOLDING = 100, 1000
# However cheap a rescue is, the day's own error remains.
LEAST_HOLDING = 10


class StockTiers(NamedTuple):
    """By item, day and tier. Each unit of closing stock below a tier's level costs its price.

    Tier 0 is the stated safety stock. The levels of the others rise, and lie on the product's grid.
    """

    levels: Floats
    prices: Floats


class _Supply(NamedTuple):
    """By item: the days between two lots, and the price of a lot too early and of a unit short."""

    cycle: Floats
    rescue: Floats
    shortage: Floats


def stock_tiers(problem: Problem, freeze: Freeze | None = None) -> StockTiers:
    """Price the risk for a plan that is made again each night, beyond its frozen days."""
    stated = StockTiers(problem.safety_stock[..., None], problem.safety_stock_cost[..., None])
    if not problem.uses(Rule.RISK):
        return stated
    mean, std = _daily_use(problem)
    supply = _supply(problem, mean.mean(axis=1))

    days = np.arange(problem.n_days)
    delay = _delay(problem, freeze or Freeze())
    answered = _last_decision(problem, delay)
    cycle = supply.cycle.round().astype(np.int64)[:, None]
    first = np.minimum(answered, np.maximum(days + 1 - cycle - delay, 0))
    error, unanswered = _error_since(std, first), _error_since(std, answered)

    holding = problem.holding_cost[:, None]
    rescue = ratio(supply.rescue[:, None], error)
    most = np.maximum(MOST_RESCUES * rescue, MOST_HOLDING * holding)
    price = np.minimum(supply.shortage[:, None], np.where(most > 0, most, 1))
    # The part of the error that shows in time is met by a rescue, where that is cheaper.
    rescue = np.clip(rescue, LEAST_HOLDING * holding, price)
    late = ratio(unanswered, error)
    price = np.minimum(price**late * rescue ** (1 - late), MAX_VALUE)

    risk = _expected_shortage(problem, _sum_since(mean, first), error, price)
    return StockTiers(*(np.concatenate(parts, axis=2) for parts in zip(stated, risk, strict=True)))


def _daily_use(problem: Problem) -> tuple[Floats, Floats]:
    """The mean and error by item and day. The plant feels its customers' errors a day later."""
    mean, std = problem.demand.copy(), problem.demand_std.copy()
    totals = np.zeros((3, problem.n_products, problem.n_days))
    for total, values in zip(totals, (mean, std, std**2), strict=True):
        np.add.at(total, problem.item_product, values)
    variance = TOGETHERNESS * totals[1] ** 2 + (1 - TOGETHERNESS) * totals[2]
    mean[: problem.n_products] = totals[0]
    std[: problem.n_products, 1:] = np.sqrt(variance[:, :-1])
    return mean, std


def _supply(problem: Problem, daily: Floats) -> _Supply:
    """Lots are economic order quantities, as far as the storage allows."""
    site, product, plant = problem.item_site, problem.item_product, slice(problem.n_products)
    trip = lone_trip_prices(problem)[site]
    holding = np.bincount(site, daily * problem.holding_cost)[site]
    room = np.bincount(site, daily * problem.size[product])[site]
    lot, rescue = STOP_SHARE * trip, RESCUE_SHARE * trip
    holding[plant] = (daily * problem.holding_cost)[plant]
    lot[plant] = np.where(problem.is_supplied, problem.setup_cost, np.inf)
    rescue[plant] = RESCUE_SHARE * problem.setup_cost
    cycle = np.minimum.reduce(
        [
            np.sqrt(ratio(2 * lot, holding, np.inf)),
            ratio(problem.storage_capacity[site], room, np.inf) - 1,
            ratio(problem.item_capacity, daily, np.inf) - 1,
        ]
    ).clip(1, problem.n_days)

    # A product's share of a stop is that of the room it takes.
    stops = np.where(
        site == PLANT, 0, ratio(daily * problem.size[product], room) * STOP_SHARE * trip / cycle
    )
    shortage = problem.shortage_cost.copy()
    cheapest = np.full(problem.n_products, np.inf)
    np.minimum.at(cheapest, product[site != PLANT], shortage[site != PLANT])
    bringing = ratio(np.bincount(product, stops), daily[plant])
    shortage[plant] = np.minimum(CUT_DELIVERY * bringing, cheapest / 2)
    return _Supply(cycle, rescue, shortage)


def _delay(problem: Problem, freeze: Freeze) -> Ints:
    """By item, the days from the last word on a lot to its arrival."""
    delay = np.full((problem.n_items, 1), freeze.days)
    bought = np.maximum(problem.lead_days, freeze.days)
    delay[: problem.n_products, 0] = np.where(
        problem.is_bought, bought, freeze.line_days + problem.lead_days
    )
    return delay


def _last_decision(problem: Problem, delay: Ints) -> Ints:
    """By item and day, the last morning whose stock reading can still change that day's stock."""
    can_ship = problem.vehicle_counts.any(axis=0) & ~problem.closed[PLANT]
    is_free: Bools = can_ship & ~problem.closed[problem.item_site] & np.isnan(problem.orders)
    spare = line_capacity(problem) - problem.setup_use[:, None]
    is_free[: problem.n_products] = units_made(problem, spare) > 0
    decided = np.maximum(np.arange(problem.n_days) - delay, 0)
    return np.maximum.accumulate(decided * is_free, axis=1)


def _sum_since(values: Floats, first: Ints) -> Floats:
    totals = values.cumsum(axis=1)
    sums: Floats = np.maximum(totals - np.take_along_axis(totals - values, first, axis=1), 0)
    return sums


def _error_since(std: Floats, first: Ints) -> Floats:
    return summed_error(_sum_since(std, first), _sum_since(std**2, first))


def _expected_shortage(problem: Problem, mean: Floats, error: Floats, price: Floats) -> StockTiers:
    """Join points of the expected cost by straight lines, up to where holding costs more."""
    holding = problem.holding_cost[:, None]
    top = ForecastError(mean, error).margin_for(ratio(holding, price).clip(*TAIL))
    top = np.maximum(top, error / 2)
    room = problem.storage_capacity[problem.item_site] / problem.size[problem.item_product]
    top = np.minimum(top, np.minimum(np.minimum(room, problem.item_capacity), MAX_VALUE)[:, None])

    steps = top[..., None] * np.linspace(0, 1, RISK_TIERS + 1)
    points = 0 - floor_to_grid(-steps, problem.product_decimals[problem.item_product])
    cost = ForecastError(mean[..., None], error[..., None]).expected_above(points)
    cost *= price[..., None]
    slopes = ratio(-np.diff(cost), np.diff(points))
    # Tiers that the grid has merged have no width, and take the slope of the next.
    slopes = np.maximum.accumulate(slopes.clip(0)[..., ::-1], axis=2)[..., ::-1]
    return StockTiers(points[..., 1:], 0 - np.diff(slopes, append=0))
