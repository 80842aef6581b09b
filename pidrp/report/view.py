"""A published run, laid out once for everything that shows it."""

import json
from collections import Counter
from functools import cached_property

import polars as pl

from pidrp.errors import InputError
from pidrp.model.plan.decisions import made_by_product, stock_of
from pidrp.report import wording
from pidrp.report.demand import DemandView
from pidrp.report.routes import Route, has_time_of_day, routes_of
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
        self.room_is_units = bool((self.problem.size == 1).all())
        self.has_time_of_day = has_time_of_day(self.problem)

    @cached_property
    def routes(self) -> list[Route]:
        return routes_of(self.problem, self.plan)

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

    def amount(self, units: float, product: int) -> str:
        """Name the product only where there are several."""
        name = f" of {self.product_names[product]}" if self.has_products else ""
        return wording.number(units) + name

    def time(self, minute: float) -> str:
        return wording.clock(minute) if self.has_time_of_day else f"+{wording.hours(minute)}"

    @property
    def frozen_days(self) -> int:
        """The leading days that were kept from the previous plan."""
        if self.stored.previous is None:
            return 0
        wanted = json.loads(self.stored.run["configuration"])["plan"]["frozen_days"]
        covered = set(self.stored.previous.inventory["date"].unique())
        return sum(date in covered for date in self.dates[:wanted])

    @property
    def distance_unit(self) -> str:
        """Only distances that we worked out from latitudes and longitudes are known to be km."""
        feeds = self.stored.run_inputs["feed"].to_list()
        return " km" if self.problem.geographic and "distances" not in feeds else ""
