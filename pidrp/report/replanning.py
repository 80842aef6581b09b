"""How a run was bound by the plan before it: what was frozen, and what a change weighed."""

import datetime as dt
import json
from collections import defaultdict
from functools import cached_property
from typing import Any

import polars as pl

from pidrp.model.plan import Plan
from pidrp.model.settings import Freeze, Replanning
from pidrp.warehouse import StoredRun
from pidrp.warehouse.history import RunRow

# A truck's day, its type and its `truck_id`.
Truck = tuple[dt.date, str, int]
_TRUCK = "date", "vehicle_type", "truck_id"


class PreviousPlan:
    """Without one, nothing is frozen and no change has a price."""

    def __init__(self, stored: StoredRun, dates: list[dt.date]) -> None:
        self._plan = stored.previous or Plan()
        rules, line = (_section(stored.run, name) for name in ("plan", "production"))
        covered = set(self._plan.inventory["date"].unique())
        self.freeze: Freeze = Replanning(
            previous=self._plan,
            frozen_days=rules.get("frozen_days", 0),
            rescue_trips=rules.get("rescue_trips", False),
            production_frozen_days=line.get("frozen_days"),
        ).freeze(len(covered.intersection(dates)))
        self.dates = covered
        self.change_cost: float = rules.get("change_cost", 0)
        self.batch_change_cost: float = line.get("change_cost", 0)

    @cached_property
    def _routes(self) -> dict[dt.date, dict[int, set[str]]]:
        """The ids of each route's sites, by day and `route_id`."""
        routes: dict[dt.date, dict[int, set[str]]] = defaultdict(lambda: defaultdict(set))
        for date, route_id, site_id in self._plan.deliveries["date", "route_id", "site_id"].rows():
            routes[date][route_id].add(site_id)
        return routes

    def visits(self, site_id: str, date: dt.date) -> bool:
        return any(site_id in sites for sites in self._routes[date].values())

    def has_trip(self, date: dt.date, route_id: int, site_ids: set[str], kept: set[int]) -> bool:
        """Under its own number, or under a lost truck's. `kept` are tonight's numbers that day."""
        return any(
            bool(site_ids & sites)
            if number == route_id
            else number not in kept and site_ids <= sites
            for number, sites in self._routes[date].items()
        )

    def intake(self, product_id: str | None, date: dt.date) -> float:
        """The batch or the purchase that was to arrive on that day."""
        is_own = pl.col("product").is_null() | pl.col("product").eq_missing(product_id)
        return float(self._plan.intakes.filter(is_own, date=date)["quantity"].sum())


def truck_numbers(stored: StoredRun, routes: pl.DataFrame) -> dict[Truck, int]:
    """Number each day's trucks of a type. One that a frozen day keeps also keeps its number."""
    runs, run = {run["run_id"]: run for run in stored.history.runs}, stored.run
    # Tonight's first, back to a plan that was free on tonight's first day.
    plans = [(routes, _first_free_day(run))]
    while plans[-1][1] > stored.run["plan_date"] and run["previous_run_id"] in runs:
        run = runs.pop(run["previous_run_id"])
        plans.append((stored.history.table(run["run_id"], "routes"), _first_free_day(run)))
    if len(plans) == 1 and stored.previous:
        plans.append((stored.previous.routes, dt.date.min))

    numbers: dict[Truck, int] = {}
    for table, first_free_day in reversed(plans):
        earlier = {truck: number for truck, number in numbers.items() if truck[0] < first_free_day}
        trucks = table.with_columns(pl.col("truck_id").fill_null(pl.col("route_id"))).select(_TRUCK)
        numbers = _numbered(sorted(set(trucks.rows())), earlier)
    return numbers


def _numbered(trucks: list[Truck], earlier: dict[Truck, int]) -> dict[Truck, int]:
    """A truck that joins those that are kept does not take the number of one that dropped out."""
    numbers = {truck: earlier[truck] for truck in trucks if truck in earlier}
    highest = dict.fromkeys((truck[:2] for truck in numbers), 0)
    for truck, number in earlier.items():
        if truck[:2] in highest:
            highest[truck[:2]] = max(highest[truck[:2]], number)
    for truck in trucks:
        if truck not in numbers:
            numbers[truck] = highest[truck[:2]] = highest.get(truck[:2], 0) + 1
    return numbers


def _first_free_day(run: RunRow) -> dt.date:
    """Versions that knew no rescue trips gave a frozen day's trucks new ids."""
    date: dt.date = run["plan_date"]
    rules = _section(run, "plan")
    return date + dt.timedelta(rules["frozen_days"] if "rescue_trips" in rules else 0)


def _section(run: RunRow, name: str) -> dict[str, Any]:
    return dict(json.loads(run["configuration"] or "{}").get(name) or {})
