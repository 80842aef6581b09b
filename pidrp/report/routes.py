"""A plan's routes as a dispatcher sees them: trucks, trips, stops, drops and local times."""

import datetime as dt
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import polars as pl

from pidrp.model.plan import Plan
from pidrp.model.plan.decisions import trips_of
from pidrp.model.problem import PLANT, Problem
from pidrp.model.problem.clock import local_timestamp
from pidrp.model.problem.resources import VehicleType
from pidrp.model.rules.openings import stretches
from pidrp.model.rules.timetable import StopTimes
from pidrp.model.rules.trips import Trip, drops_of, stop_rooms
from pidrp.report.replanning import Truck
from pidrp.report.wording import number

Span = tuple[float, float]


class OrderPart(NamedTuple):
    """What one stop brings of an order line. `line` is None for a bare firm order.

    A parcel has no `product`. `load` is its room and weight, where the line states its own.
    """

    line: int | None
    order_id: str | None
    product: int | None
    quantity: float
    ordered: float
    kind: str
    days_late: int
    note: str | None
    load: tuple[float, float] | None


class Stop(NamedTuple):
    """`drops` has the units by the index of each product that is unloaded.

    `stocked` is the part of them that enters the site's stock, which extra orders do not.
    """

    site: int
    drops: dict[int, float]
    stocked: dict[int, float]
    room: float
    orders: tuple[OrderPart, ...]
    window: Span | None
    times: StopTimes | None

    @property
    def units(self) -> float:
        return round(math.fsum(self.drops.values()), 9)

    @property
    def ordered_units(self) -> float:
        return round(math.fsum(p.quantity for p in self.orders if p.product is not None), 9)

    @property
    def parcels(self) -> list[OrderPart]:
        """The lines that no quantity of a product stands for."""
        return [part for part in self.orders if part.product is None or not part.quantity]

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys(part.note for part in self.orders if part.note))

    @property
    def order_ids(self) -> list[str]:
        return list(dict.fromkeys(part.order_id for part in self.orders if part.order_id))


class Route(NamedTuple):
    """Trip number `trip` of the `trips` of a truck, whose name `truck` is unique on its day."""

    route_id: int
    day: int
    date: dt.date
    vehicle: VehicleType
    truck: str
    trip: int
    trips: int
    load: float
    weight: float
    distance: float
    minutes: float | None
    cost: float
    start: float | None
    departure: float | None
    end: float | None
    stops: tuple[Stop, ...]

    @property
    def sites(self) -> list[int]:
        return [stop.site for stop in self.stops]

    @property
    def tour(self) -> list[int]:
        return [PLANT, *self.sites, PLANT]

    @property
    def goods(self) -> dict[int, float]:
        """The units to load, by product."""
        products = sorted({product for stop in self.stops for product in stop.drops})
        return {p: round(sum(stop.drops.get(p, 0) for stop in self.stops), 9) for p in products}

    @property
    def weight_in_words(self) -> str:
        _, most = self.vehicle.load_limits
        return number(self.weight, 1) + (f" of {number(most)}" if most < math.inf else "")


def routes_of(problem: Problem, plan: Plan, numbers: Mapping[Truck, int]) -> list[Route]:
    """Runs that were stored without trucks and times have a truck per route, and no times."""
    loading = problem.service_minutes[PLANT] + problem.minutes_per_unit[PLANT] * pl.col("load")
    loaded = pl.col("start_minute") + loading
    table = _on_the_clock(plan.routes.with_columns(departure_minute=loaded), problem).with_columns(
        pl.col("truck_id").fill_null(pl.col("route_id")),
        pl.col("trip").fill_null(1),
        pl.col("weight").fill_null(0),
    )
    trucks = table.select("date", "vehicle_type", "truck_id").rows()
    trips, orders = Counter(trucks), _orders_by_stop(problem, plan)
    timed = _on_the_clock(plan.stops, problem).drop_nulls("arrival_minute")
    rows = timed.select("route_id", "stop_number", *(f"{e}_minute" for e in StopTimes._fields))
    times = {(route, stop): StopTimes(*minutes) for route, stop, *minutes in rows.iter_rows()}
    as_stored = "route_id", "date", "trip", "load", "weight", "distance", "minutes", "cost"
    return [
        Route(
            day=trip.day,
            vehicle=problem.fleet[trip.vehicle],
            truck=f"{row['vehicle_type']} #{numbers[truck]}",
            trips=trips[truck],
            start=row["start_minute"],
            departure=row["departure_minute"],
            end=row["end_minute"],
            stops=tuple(_stops(problem, trip, row["route_id"], times, orders)),
            **{name: row[name] for name in as_stored},
        )
        for trip, truck, row in zip(trips_of(problem, plan), trucks, table.to_dicts(), strict=True)
    ]


def window_of(problem: Problem, site: int, day: int) -> Span | None:
    span = float(problem.window_start[site, day]), float(problem.window_end[site, day])
    return None if span == (0, math.inf) else span


def _window_at(problem: Problem, trip: Trip, site: int, times: StopTimes | None) -> Span | None:
    """The window in which the stop is served, which around midnight may be another day's."""
    own = window_of(problem, site, trip.day)
    if not (own and times and problem.crosses_midnight):
        return own
    windows = [
        window
        for stretch in stretches(problem, trip.day, trip.vehicle, [site])
        for window in zip(stretch.opens[:, 0].tolist(), stretch.closes[:, 0].tolist(), strict=True)
        if not math.isnan(window[0])
    ]
    return min(windows, key=lambda span: max(span[0] - times.start, times.start - span[1], 0))


def _stops(
    problem: Problem,
    trip: Trip,
    route_id: int,
    times: dict[tuple[int, int], StopTimes],
    orders: dict[tuple[int, str], list[OrderPart]],
) -> Iterator[Stop]:
    quantities, rooms = drops_of(problem, trip), stop_rooms(problem, trip)
    for place, (site, room) in enumerate(zip(trip.sites, rooms, strict=True), 1):
        items = range(*problem.first_item[site : site + 2])
        stocked = {int(problem.item_product[i]): quantities[i] for i in items if quantities[i]}
        parts, drops = tuple(orders[route_id, problem.site_ids[site]]), dict(stocked)
        for part in parts:
            if part.kind == "extra" and part.product is not None and part.quantity:
                drops[part.product] = round(drops.get(part.product, 0) + part.quantity, 9)
        served = times.get((route_id, place))
        window = _window_at(problem, trip, site, served)
        yield Stop(
            site, dict(sorted(drops.items())), stocked, round(room, 9), parts, window, served
        )


def _orders_by_stop(problem: Problem, plan: Plan) -> dict[tuple[int, str], list[OrderPart]]:
    """By `route_id` and `site_id`."""
    lines, parts = problem.lines, defaultdict(list)
    products = {product_id: index for index, product_id in enumerate(problem.product_ids)}
    for row in plan.order_status.drop_nulls("route_id").iter_rows(named=True):
        line = None if row["line"] is None else row["line"] - 1
        load = None
        if line is not None and lines.has_measures[line]:
            room, weight = (lines.load[line] * lines.share(line, row["quantity"])).tolist()
            load = room, weight
        parts[row["route_id"], row["site_id"]].append(
            OrderPart(
                line=line,
                product=products.get(row["product"]),
                ordered=row["ordered_quantity"],
                load=load,
                **{n: row[n] for n in ("order_id", "quantity", "kind", "days_late", "note")},
            )
        )
    return parts


def has_time_of_day(problem: Problem) -> bool:
    """Without a window or a shift, a plan's minutes only count from the first loading."""
    return problem.has_windows or any(vehicle.has_shift for vehicle in problem.fleet)


def _on_the_clock(table: pl.DataFrame, problem: Problem) -> pl.DataFrame:
    """Move a time that the clock skips in spring to where the plan's timestamps have it."""
    if not has_time_of_day(problem):
        return table

    def shown(column: str) -> pl.Expr:
        moment = local_timestamp(pl.col("date"), pl.col(column), problem.timezone)
        since_midnight = moment.dt.replace_time_zone(None) - pl.col("date").cast(pl.Datetime("us"))
        return (since_midnight.dt.total_seconds() / 60).alias(column)

    return table.with_columns(shown(name) for name in table.columns if name.endswith("_minute"))
