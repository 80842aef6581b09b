"""Stock readings that are far from what the last night's, its deliveries and the sales leave."""

import datetime as dt

import polars as pl

from pidrp.feeds import Fault, StagedFeeds, estimated_pairs, stock_readings
from pidrp.feeds.results import RuleResult
from pidrp.pipeline.inputs.old_readings import ITEM, movements_since, rolled_forward
from pidrp.warehouse.history import History

# Far is more than each of these: days of use, a share of the larger figure, and a few units,
# which a slow seller can lose to one unforeseen customer.
DAYS_OF_USE, SHARE, UNITS = 2, 0.5, 5
# After a longer pause, too much has happened that no plan knows of.
MOST_DAYS_APART = 7


def odd_readings(staged: StagedFeeds, plan_date: dt.date, history: History) -> RuleResult:
    faults = tuple(
        Fault(
            file=str(staged.feeds["inventory"].source.path),
            column="on_hand",
            value=f"{read:.10g}",
            expected=f"about {expected:.10g} for {f'product {product} at ' * bool(product)}site "
            f"{site_id}, from its {last:.10g} on {since}, its deliveries and its sales",
        )
        for site_id, product, read, expected, last, since in _far(staged, plan_date, history)
    )
    return RuleResult("inventory", "follows_last_reading", "warning", len(faults), faults)


def _far(staged: StagedFeeds, plan_date: dt.date, history: History) -> list[tuple[object, ...]]:
    run = history.in_force(on=plan_date - dt.timedelta(days=1))
    if run is None or (plan_date - run["plan_date"]).days > MOST_DAYS_APART:
        return []
    planned = history.table(run["run_id"], "inventory").group_by(ITEM)
    last = planned.agg(
        pl.min("date"), on_hand=pl.col("opening").min_by("date"), use=pl.mean("consumed")
    )
    movements = movements_since(run["plan_date"], plan_date, history)
    expected = rolled_forward(staged, plan_date, movements, last.drop("use"))
    rows = stock_readings(staged, plan_date).filter(date=plan_date)
    rows = rows.join(estimated_pairs(staged, plan_date), on=ITEM, how="anti", nulls_equal=True)
    for other, suffix in (expected, "_expected"), (last, "_last"):
        rows = rows.join(other, on=ITEM, suffix=suffix, nulls_equal=True)
    read, due = pl.col("on_hand"), pl.col("on_hand_expected")
    allowed = pl.max_horizontal(DAYS_OF_USE * pl.col("use"), SHARE * pl.max_horizontal(read, due))
    far = rows.filter((read - due).abs() > allowed.clip(UNITS)).sort(ITEM)
    return far.select(*ITEM, read, due, "on_hand_last", "date_last").rows()
