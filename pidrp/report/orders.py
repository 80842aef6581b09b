"""What becomes of each order line, and of the orders as a whole."""

from typing import NamedTuple

import polars as pl

from pidrp.model.plan import Plan
from pidrp.report.wording import counted

_LINE = "line", "site_id", "product", "due_date"


class OrderCounts(NamedTuple):
    """The lines of one `order_id` are one order. It is missed if any of it is, and else late."""

    total: int
    missed: int
    late: int

    @property
    def on_time(self) -> int:
        return self.total - self.missed - self.late

    def __str__(self) -> str:
        return f"{self.on_time:,} on time, {self.late:,} late, {self.missed:,} missed"


def line_outcomes(plan: Plan) -> pl.DataFrame:
    """A row per line, the missed first and then the late. `missed` is null where all comes."""
    is_missed = pl.col("date").is_null()
    return (
        plan.order_status.group_by(_LINE, maintain_order=True)
        .agg(
            pl.first("order_id", "kind", "latest_date", "ordered_quantity", "note"),
            pl.col("reason").drop_nulls().last(),
            pl.max("date", "days_late"),
            route_ids=pl.col("route_id").drop_nulls(),
            missed=pl.col("quantity").filter(is_missed).first(),
        )
        .sort(
            pl.col("missed").is_null(),
            pl.col("days_late").fill_null(0) == 0,
            "due_date",
            maintain_order=True,
        )
    )


def order_counts(plan: Plan) -> OrderCounts:
    lines = line_outcomes(plan).with_row_index()
    alone = pl.when(pl.col("order_id").is_null()).then("index")
    orders = lines.group_by("order_id", alone).agg(
        missed=pl.col("missed").is_not_null().any(), late=(pl.col("days_late") > 0).any()
    )
    late = orders["late"] & ~orders["missed"]
    return OrderCounts(orders.height, int(orders["missed"].sum()), int(late.sum()))


def lateness(days: int) -> str:
    return f"{counted(days, 'day')} late"
