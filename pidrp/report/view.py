"""A published run, laid out once for everything that shows it."""

from collections import Counter
from functools import cached_property

import numpy as np
import polars as pl

from pidrp.errors import InputError
from pidrp.model.arrays import MAX_DECIMALS, Bools, Ints
from pidrp.model.diagnosis.limits import Limits, delivery_limits
from pidrp.model.plan.decisions import made_by_product, stock_of, trips_of
from pidrp.model.problem import PLANT, Rule
from pidrp.model.rules.orders import Firm, firm_quantities, served_lines
from pidrp.report import wording
from pidrp.report.demand import DemandView
from pidrp.report.orders import lateness, line_outcomes
from pidrp.report.replanning import PreviousPlan, truck_numbers
from pidrp.report.routes import OrderPart, Route, has_time_of_day, routes_of
from pidrp.warehouse import StoredRun


class PlanView:
    def __init__(self, stored: StoredRun) -> None:
        if stored.plan is None or stored.problem is None:
            raise InputError(
                f"run {stored.run_id} has no plan: its status is {stored.run['status']}. "
                "`pidrp report` shows why."
            )
        self.stored = stored
        self.plan = stored.plan
        self.problem = stored.problem
        self.dates = self.problem.dates
        self.position = {site_id: site for site, site_id in enumerate(self.problem.site_ids)}
        self.stock = stock_of(self.problem, self.plan)
        self.made = made_by_product(self.problem, self.plan)
        self.has_products = self.problem.n_products > 1
        products = self.problem.products
        self.product_labels = [wording.label(each.name, each.id or "") for each in products]
        uses = Counter(each.name for each in products)
        # A name that two products share needs the id beside it.
        self.product_names = [
            each.name if each.name and uses[each.name] == 1 else label
            for each, label in zip(products, self.product_labels, strict=True)
        ]
        self.units = [each.unit for each in products]
        self.unit = wording.common_unit(self.problem)
        own_measures = self.problem.uses(Rule.LINE_MEASURES)
        self.room_is_units = bool((self.problem.size == 1).all()) and not own_measures
        self.has_time_of_day = has_time_of_day(self.problem)

    @cached_property
    def routes(self) -> list[Route]:
        return routes_of(self.problem, self.plan, truck_numbers(self.stored, self.plan.routes))

    @cached_property
    def previous(self) -> PreviousPlan:
        return PreviousPlan(self.stored, self.dates)

    @cached_property
    def rescue_trips(self) -> set[int]:
        """The ids of the routes that were added to a frozen day."""
        freeze, site_ids = self.previous.freeze, self.problem.site_ids
        frozen = [route for route in self.routes if route.day < freeze.days and freeze.rescue_trips]
        return {
            route.route_id
            for route in frozen
            if not self.previous.has_trip(
                route.date,
                route.route_id,
                {site_ids[site] for site in route.sites},
                kept={other.route_id for other in frozen if other.day == route.day},
            )
        }

    @cached_property
    def trucks_out(self) -> Ints:
        """By vehicle type and day."""
        out = np.zeros_like(self.problem.vehicle_counts)
        for route in self.routes:
            out[self.problem.fleet.index(route.vehicle), route.day] += route.trip == 1
        return out

    @cached_property
    def limits(self) -> Limits:
        return delivery_limits(self.problem)

    @cached_property
    def firm(self) -> Firm:
        trips = trips_of(self.problem, self.plan)
        return firm_quantities(self.problem, served_lines(self.problem, trips))

    @cached_property
    def order_lines(self) -> pl.DataFrame:
        return line_outcomes(self.plan)

    @cached_property
    def is_stocked(self) -> Bools:
        """By item. A customer's that only extra orders name has no stock to speak of."""
        problem, lines = self.problem, self.problem.lines
        has_flow = (problem.demand + self.stock.closing + problem.safety_stock).any(axis=1)
        orders_only = np.isin(problem.item_site, lines.site[lines.is_extra])
        is_idle = (orders_only | (problem.item_capacity == 0)) & ~has_flow
        return np.asarray(~is_idle | (problem.item_site == PLANT))

    @cached_property
    def has_customer_stock(self) -> bool:
        return bool(self.is_stocked[self.problem.n_products :].any())

    @cached_property
    def has_plant_stock(self) -> bool:
        """A router's source only has what is ordered."""
        problem = self.problem
        has_rules = problem.is_supplied.any() or problem.holding_cost[: problem.n_products].any()
        is_supplied = has_rules or problem.product_receipts.any()
        return bool(self.has_customer_stock or is_supplied or not problem.order_lines)

    @cached_property
    def demand(self) -> DemandView:
        return DemandView(self.stored, self.problem, self.plan)

    @cached_property
    def shortages(self) -> pl.DataFrame:
        """One row per site, product and reason, the earliest and largest first."""
        key = "site_id", "product", "reason", "proven"
        return (
            self.plan.shortages.group_by(key)
            .agg(pl.col("quantity").sum(), first=pl.col("date").min(), dates=pl.col("date").sort())
            .sort("first", -pl.col("quantity"), *key)
        )

    @cached_property
    def exceptions(self) -> pl.DataFrame:
        """The plan's exceptions by day, each with the names of its `site` and its `product`."""
        problem = self.problem
        sites = dict(zip(problem.site_ids, problem.site_names, strict=True))
        names = zip(problem.product_ids, self.product_names, strict=True)
        return self.plan.exceptions.sort("period", maintain_order=True).with_columns(
            site=pl.col("site_id").replace(sites),
            product=pl.col("product").replace({key: name for key, name in names if key}),
        )

    def product_index(self, product_id: str | None) -> int:
        return self.problem.product_ids.index(product_id) if self.has_products else 0

    def quantity(self, units: float, product: int, decimals: int = MAX_DECIMALS) -> str:
        return wording.quantity(units, self.units[product], decimals)

    def amount(self, units: float, product: int) -> str:
        """Name the product only where there are several."""
        name = f" of {self.product_names[product]}" if self.has_products else ""
        return self.quantity(units, product) + name

    def ordered_product(self, product_id: str | None) -> int | None:
        """Among several products, a parcel names none."""
        return None if self.has_products and product_id is None else self.product_index(product_id)

    def goods(self, units: float, product: int | None) -> str:
        """Of an order line, which may have only a size or a weight."""
        if product is None:
            return wording.counted(units, "parcel") if units else "a parcel"
        if units:
            return (
                self.amount(units, product)
                if self.has_products
                else wording.quantity(units, self.unit)
            )
        return "a parcel" + f" of {self.product_names[product]}" * self.has_products

    def order_in_words(self, part: OrderPart) -> str:
        """For a driver: whose goods these are, and whether they are all of the line."""
        facts = [self.goods(part.quantity, part.product)]
        if part.quantity < part.ordered:
            facts.append(f"of {wording.number(part.ordered)} ordered")
        if part.load:
            measures = zip(("room", "weight"), part.load, strict=True)
            facts += [f"{name} {wording.number(load, 3)}" for name, load in measures if load]
        if part.days_late:
            facts.append(lateness(part.days_late))
        return f"{f'Order {part.order_id}' if part.order_id else 'Ordered'}: {', '.join(facts)}"

    def time(self, minute: float) -> str:
        return wording.clock(minute) if self.has_time_of_day else f"+{wording.hours(minute)}"

    @property
    def distance_unit(self) -> str:
        """Only distances that we worked out from latitudes and longitudes are known to be km."""
        feeds = self.stored.run_inputs["feed"].to_list()
        return " km" if self.problem.geographic and "distances" not in feeds else ""
