"""A plan's routes as a dispatcher sees them: trucks, trips, stops, drops and local times."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from pidrp.model.plan import Plan
from pidrp.model.plan.decisions import trips_of
from pidrp.model.problem import PLANT, Problem
from pidrp.model.problem.clock import local_timestamp
from pidrp.model.problem.resources import VehicleType
from pidrp.model.rules.openings import stretches
from pidrp.model.rules.timetable import StopTimes
from pidrp.model.rules.trips import Trip
from pidrp.report.wording import number

Span = tuple[float, float]


class Stop(NamedTuple):
    """`drops` has the units by the index of each product that is unloaded."""

    site: int
    drops: dict[int, float]
    window: Span | None
    times: StopTimes | None

    @property
    def units(self) -> float:
        return round(math.fsum(self.drops.values()), 9)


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


def routes_of(problem: Problem, plan: Plan) -> list[Route]:
    """Runs that were stored without trucks and times have a truck per route, and no times."""
    loaded = pl.col("start_minute") + problem.service_minutes[PLANT]
    table = _on_the_clock(plan.routes.with_columns(departure_minute=loaded), problem).with_columns(
        pl.col("truck_id").fill_null(pl.col("route_id")),
        pl.col("trip").fill_null(1),
        pl.col("weight").fill_null(0),
    )
    trips = Counter(table["truck_id"])
    table = table.with_columns(number=pl.col("truck_id").rank("dense").over("date", "vehicle_type"))
    timed = _on_the_clock(plan.stops, problem).drop_nulls("arrival_minute")
    rows = timed.select("route_id", "stop_number", *(f"{e}_minute" for e in StopTimes._fields))
    times = {(route, stop): StopTimes(*minutes) for route, stop, *minutes in rows.iter_rows()}
    as_stored = "route_id", "date", "trip", "load", "weight", "distance", "minutes", "cost"
    return [
        Route(
            day=trip.day,
            vehicle=problem.fleet[trip.vehicle],
            truck=f"{row['vehicle_type']} #{row['number']}",
            trips=trips[row["truck_id"]],
            start=row["start_minute"],
            departure=row["departure_minute"],
            end=row["end_minute"],
            stops=tuple(_stops(problem, trip, row["route_id"], times)),
            **{name: row[name] for name in as_stored},
        )
        for trip, row in zip(trips_of(problem, plan), table.iter_rows(named=True), strict=True)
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
    problem: Problem, trip: Trip, route_id: int, times: dict[tuple[int, int], StopTimes]
) -> Iterator[Stop]:
    quantities = iter(trip.quantities)
    for place, site in enumerate(trip.sites, 1):
        products = problem.item_product[problem.first_item[site] : problem.first_item[site + 1]]
        drops = {product: units for product in products.tolist() if (units := next(quantities))}
        served = times.get((route_id, place))
        yield Stop(site, drops, _window_at(problem, trip, site, served), served)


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
