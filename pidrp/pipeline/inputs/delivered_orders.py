"""Order lines that are still in the feed, though the plan of an earlier day delivered them."""

import datetime as dt

import polars as pl

from pidrp.feeds import Fault, StagedFeeds, planned_orders
from pidrp.feeds.faults import MAX_FAULTS_KEPT
from pidrp.feeds.results import RuleResult
from pidrp.warehouse.history import History

# What a line is known by. Its quantity, prices and `latest_date` may have been changed since.
_ORDER = ["order_id", "site_id", "date"]
_IDENTITY = [*_ORDER, "product"]


def read_delivered(
    staged: StagedFeeds, plan_date: dt.date, history: History
) -> pl.DataFrame | None:
    """The rows of `order_status` that may concern tonight's lines; None if there are none."""
    oldest = min(planned_orders(staged, plan_date)["date"], default=plan_date)
    delivered = history.delivered_orders(oldest, plan_date).filter(pl.col("due_date") >= oldest)
    return delivered if delivered.height else None


def undelivered(staged: StagedFeeds, plan_date: dt.date, delivered: pl.DataFrame) -> pl.DataFrame:
    """The `orders` feed without them."""
    return _matched(staged, plan_date, delivered).filter(pl.col("delivered_on").is_null())


def delivered_warning(staged: StagedFeeds, plan_date: dt.date, history: History) -> RuleResult:
    delivered = read_delivered(staged, plan_date, history)
    lines = [] if delivered is None else _matched(staged, plan_date, delivered).to_dicts()
    faults = [
        Fault(
            file=staged.feeds["orders"].contexts[line["_file"]].path,
            line=line["_line"],
            value=line["order_id"],
            expected=f"an open order, but the plan for {line['delivered_on']} delivered it "
            f"({line['brought']:.10g} of {line['ordered_quantity']:.10g}), so it is left out; "
            f"to have it brought again, set its date to {plan_date} or later",
        )
        for line in lines
        if line["delivered_on"]
    ]
    sample = tuple(faults[:MAX_FAULTS_KEPT])
    return RuleResult("orders", "not_yet_delivered", "warning", len(faults), sample)


def _matched(staged: StagedFeeds, plan_date: dt.date, delivered: pl.DataFrame) -> pl.DataFrame:
    """Tonight's lines, with `delivered_on` where one has come. Each delivery settles one line."""
    lines = planned_orders(staged, plan_date).with_row_index("place")
    come = (
        delivered.group_by(
            "run_id", "line", "order_id", "site_id", "product", "due_date", maintain_order=True
        )
        .agg(
            pl.first("ordered_quantity", "note"),
            delivered_on=pl.first("date"),
            quantity=pl.first("ordered_quantity"),
            brought=pl.sum("quantity"),
        )
        .rename({"due_date": "date"})
        .with_row_index("delivery")
    )
    turn, found, left = pl.int_range(pl.len()), [], lines
    # Among lines that are known by the same, those that are quite unchanged are paired first.
    # A line without a product bears the name of a night's sole product, and none beside several.
    is_unnamed = pl.col("product").is_null()
    for key, of_mine, of_theirs in (
        ([*_IDENTITY, "quantity", "note"], True, True),
        (_IDENTITY, True, True),
        ([*_ORDER, "quantity"], is_unnamed, True),
        ([*_ORDER, "quantity"], True, is_unnamed),
    ):
        sides = left.filter(of_mine), come.filter(of_theirs)
        mine, theirs = (rows.with_columns(turn=turn.over(key)) for rows in sides)
        pairs = mine.join(theirs, on=[*key, "turn"], nulls_equal=True)
        found.append(pairs.select("place", "delivered_on", "brought", "ordered_quantity"))
        left = left.join(pairs, on="place", how="anti", maintain_order="left")
        come = come.join(pairs, on="delivery", how="anti", maintain_order="left")
    return lines.join(pl.concat(found), on="place", how="left", maintain_order="left")
