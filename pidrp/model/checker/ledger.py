"""What the checker has worked out so far, and what it has found wrong."""

from typing import NamedTuple

import numpy as np
import polars as pl

from pidrp.errors import InputError
from pidrp.model.arrays import Floats, Ints
from pidrp.model.plan import Plan, cost_components
from pidrp.model.problem import Problem

# What a sum of floats may be off by, as a share of it.
SUM_ROUNDING = 1e-14
_IDS = ("site_id", "product", "route_id", "truck_id", "vehicle_type", "rule")


class Violation(NamedTuple):
    rule: str
    message: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


class Ledger:
    """Periods count from 1, and days from 0. Arrays are by item or product, and day."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.problem = problem
        self.plan = plan
        self.violations: list[Violation] = []
        self.costs = dict.fromkeys(cost_components(problem), 0.0)
        # What enters a customer's stock; extra orders only leave the plant's.
        self.delivered = np.zeros((problem.n_items, problem.n_days))
        self.made, self.bought, self.extras = np.zeros((3, problem.n_products, problem.n_days))
        # What the plan's own tables should hold.
        self.expected: dict[str, pl.DataFrame] = {}
        # Far below the smallest quantity, and above the rounding error of the largest.
        largest = problem.demand.sum() + problem.opening_stock.max() + problem.receipts.sum()
        self.tolerance = max(1e-7, 1e-15 * float(largest))
        self._exceptions = self._read_exceptions()

    def report(self, rule: str, period: int | None, message: str) -> None:
        where = "" if period is None else f"period {period}: "
        self.violations.append(Violation(rule, where + message))

    def with_margin(self, limit: Floats | float, per_unit: Floats) -> Floats:
        """Return a limit on room, weight or line time, plus what rounding may add to its use."""
        smallest = per_unit.min(where=per_unit > 0, initial=1)
        return np.asarray(limit * (1 + SUM_ROUNDING) + self.tolerance * smallest)

    def name(self, item: int) -> str:
        site_id = self.problem.site_ids[self.problem.item_site[item]]
        return f"site {site_id!r}{self.naming_product(self.problem.item_product[item])}"

    def naming_product(self, product: int) -> str:
        several = self.problem.n_products > 1
        return f" (product {self.problem.product_ids[product]!r})" if several else ""

    def owned_up(self, rule: str, day: int, site: int, product: int | None) -> list[float]:
        """The quantities that `exceptions` lists. Without a product, those of the whole site."""
        ids = self.problem.product_ids
        name = ids[product or 0] if product is not None or len(ids) == 1 else None
        return self._exceptions.get((rule, day + 1, self.problem.site_ids[site], name), [])

    def _read_exceptions(self) -> dict[tuple[str, int, str, str | None], list[float]]:
        rows = self.rows("exceptions", "rule", "period", "site_id")
        stated = pl.col("quantity") if "quantity" in rows else pl.lit(None)
        rows = rows.with_columns(quantity=stated.cast(pl.Float64, strict=False).fill_null(np.nan))
        listed = rows.group_by("rule", "period", "site_id", "product").agg("quantity")
        return {row[:-1]: row[-1] for row in listed.iter_rows()}

    def is_among(self, true: float, stated: list[float], scale: float) -> bool:
        """`scale` is the largest term of the sum that `true` comes from."""
        return any(abs(each - true) <= self.tolerance + SUM_ROUNDING * scale for each in stated)

    def rows(self, table: str, *needed: str) -> pl.DataFrame:
        """Return the rows of one of the plan's tables that are complete and within the horizon.

        Ids come as text, and `product` is filled in where the problem has only one.
        """
        frame = self.plan.tables[table]
        if missing := [name for name in needed if name not in frame]:
            if frame.height:
                raise InputError(f"the plan's {table} table has no column {missing[0]!r}")
            frame = pl.DataFrame(schema=dict.fromkeys(needed, pl.Float64))
        frame = frame.with_columns(pl.selectors.float().fill_nan(None))
        frame = frame.with_columns(_as_text(frame[name]) for name in _IDS if name in frame)
        ids = self.problem.product_ids
        only = pl.lit(ids[0] if len(ids) == 1 else None, pl.String)
        is_named = "product" in frame and ids[0] is not None
        frame = frame.with_columns(product=pl.col("product").fill_null(only) if is_named else only)

        is_blank = pl.any_horizontal(pl.col(needed).is_null())
        for row in frame.filter(is_blank).iter_rows(named=True):
            self.report("malformed", None, f"{table} has a row with an empty value: {row}")
        frame = frame.filter(~is_blank)
        if "period" not in needed:
            return frame
        period = pl.col("period").cast(pl.Float64, strict=False).fill_null(0)
        is_planned = period.is_between(1, self.problem.n_days) & (period % 1 == 0)
        for outside in frame.filter(~is_planned)["period"]:
            self.report("horizon", outside, f"{table} has a row outside the horizon")
        return frame.filter(is_planned).with_columns(period.cast(pl.Int64))

    def products_of(self, table: str, rows: pl.DataFrame) -> Ints:
        """Return each row's product, or -1. A row that moves nothing need not name one."""
        if self.problem.product_ids[0] is None:
            return np.zeros(rows.height, dtype=np.int64)
        products = positions(rows["product"], self.problem.product_ids)
        moved = rows.filter(pl.Series(products < 0), pl.col("quantity") != 0)
        if moved.height and "product" not in self.plan.tables[table]:
            raise InputError(f"the plan's {table} table has no column 'product'")
        for period, product in moved.select("period", "product").iter_rows():
            self.report("unknown_product", period, f"{table} has the unknown product {product!r}")
        return products

    def check_quantities(self, table: str, days: Ints, products: Ints, amounts: Floats) -> None:
        problem = self.problem
        # A plain problem's unit is only a measure, which someone else's plan may divide.
        is_counted = (problem.product_decimals == 0) & problem.has_product_rules
        is_split = (products >= 0) & is_counted[products]
        is_split &= np.abs(amounts - amounts.round()) > 1e-7
        for rule, broken in ("negative_quantity", amounts < 0), ("whole_units", is_split):
            for row in np.flatnonzero(broken):
                quantity = f"{amounts[row]:.12g}{self.naming_product(products[row])}"
                self.report(rule, days[row] + 1, f"{table} has a quantity of {quantity}")


def positions(ids: pl.Series, known: tuple[str | None, ...]) -> Ints:
    """Return where each id stands among the known ones, or -1."""
    found = ids.replace_strict(known, range(len(known)), default=-1, return_dtype=pl.Int64)
    return found.cast(pl.Int64).fill_null(-1).to_numpy()


def _as_text(ids: pl.Series) -> pl.Series:
    text = ids.cast(pl.String)
    return text.str.strip_suffix(".0") if ids.dtype.is_float() else text
