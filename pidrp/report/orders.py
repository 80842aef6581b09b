"""What becomes of each order line, and of the orders as a whole."""

from typing import NamedTuple

import polars as pl

from pidrp.model.diagnosis.reasons import IN_WORDS, Reason
from pidrp.model.plan import Plan
from pidrp.report.wording import counted

_LINE = "line", "site_id", "product", "due_date"
# Where a shortage's words would not fit an order.
_WHY_MISSED = IN_WORDS | {
    Reason.CLOSED: "the site or the plant is closed on its days",
    Reason.STORAGE: "the site has no room for it",
    Reason.DEARER: "bringing it costs more than missing it, or would displace a dearer one",
}
_WHY_LATE = _WHY_MISSED | {
    Reason.CLOSED: "the site or the plant is closed until then",
    Reason.DEARER: "bringing it sooner saves nothing against its late_cost",
    Reason.NONE_BETTER_FOUND: "no limit explains it, and a longer search may bring it sooner",
}
_AS_SOON_AS_IT_MAY = "the plan has no earlier day on which its order may come"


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


def with_reasons_in_words(order_status: pl.DataFrame) -> pl.DataFrame:
    reason = pl.col("reason")
    return order_status.with_columns(
        reason_in_words=pl.when(pl.col("date").is_null())
        .then(reason.replace(_WHY_MISSED))
        .when(pl.col("days_late") > 0)
        .then(reason.replace(_WHY_LATE).fill_null(_AS_SOON_AS_IT_MAY))
    )


def line_outcomes(plan: Plan) -> pl.DataFrame:
    """A row per line, the missed first and then the late. `missed` is null where all comes."""
    is_missed = pl.col("date").is_null()
    return (
        with_reasons_in_words(plan.order_status)
        .group_by(_LINE, maintain_order=True)
        .agg(
            pl.first("order_id", "kind", "latest_date", "ordered_quantity", "note"),
            pl.max("date", "days_late"),
            route_ids=pl.col("route_id").drop_nulls(),
            why_late=pl.col("reason_in_words").filter(~is_missed).first(),
            why_missed=pl.col("reason_in_words").filter(is_missed).first(),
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
