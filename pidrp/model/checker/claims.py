"""Compare what a plan's tables state with what its decisions lead to."""

import datetime as dt
import math

import polars as pl

from pidrp.model.checker.ledger import Ledger
from pidrp.model.checker.midnight import MINUTES_TOLERANCE

COST_TOLERANCE = 0.005
RELATIVE_TOLERANCE = 1e-9
FLOAT_NOISE = 1e-14
ROW_KEYS = {
    "routes": ("route_id",),
    "stops": ("route_id", "site_id"),
    "inventory": ("site_id", "product"),
    "shortages": ("site_id", "product"),
}
# A plan stored before `routes` had these columns reads them as empty, which claims nothing.
OPTIONAL_COLUMNS = ("trip", "weight", "start_minute", "end_minute")


def compare_claims(ledger: Ledger) -> None:
    # A plan without an inventory table gives its decisions only, and need not list the rest.
    is_full = not ledger.plan.inventory.is_empty()
    for table in ROW_KEYS:
        must_be_complete = not ledger.plan.stops.is_empty() if table == "stops" else is_full
        _compare_rows(ledger, table, must_be_complete)
    _compare_dates(ledger)
    _compare_timestamps(ledger)
    if is_full or not ledger.plan.costs.is_empty():
        _compare_costs(ledger)


def _compare_rows(ledger: Ledger, table: str, must_be_complete: bool) -> None:
    names, truth = ROW_KEYS[table], ledger.expected[table]
    key = ["period", *names]
    stated = ledger.rows(table, *(name for name in key if name != "product"))
    columns = [
        name
        for name in truth.columns
        if name in stated and name not in key
        if not (table == "routes" and name in OPTIONAL_COLUMNS and stated[name].is_null().all())
    ]
    stated = stated.select(*key, pl.col(columns).cast(pl.Float64, strict=False), listed=True)
    rows = stated.join(
        truth.with_row_index("row"), key, "full", suffix="_true", nulls_equal=True, coalesce=True,
        maintain_order="left_right",
    )  # fmt: skip

    is_listed = pl.col("listed").is_not_null()
    is_due = pl.col("row").is_not_null() & pl.col("row").is_first_distinct()
    faults = {"surplus": ~is_due, "lacking": ~is_listed & must_be_complete}
    faults |= {f"wrong {name}": is_listed & is_due & ~_agrees(ledger, name) for name in columns}
    rows = rows.with_columns(**faults).filter(pl.any_horizontal(list(faults)))
    for row in rows.iter_rows(named=True):
        what = ", ".join(repr(row[name]) for name in names if row[name] is not None)
        if row["surplus"] or row["lacking"]:
            fault = "has a surplus" if row["surplus"] else "lacks the"
            ledger.report("tables", row["period"], f"{table} {fault} row for {what}")
        for name in (name for name in columns if row[f"wrong {name}"]):
            values = f"is {row[name]}, but should be {row[f'{name}_true']}"
            ledger.report("tables", row["period"], f"{table}.{name} of {what} {values}")


def _agrees(ledger: Ledger, column: str) -> pl.Expr:
    claimed, true = pl.col(column), pl.col(f"{column}_true")
    # A day that is just in time may start that much earlier or later, by rounding alone.
    tolerance = 2 * MINUTES_TOLERANCE if "minute" in column else ledger.tolerance
    tolerance += _clock_noise(ledger).get(column, 0)
    is_close = (claimed - true).abs() <= tolerance + RELATIVE_TOLERANCE * true.abs()
    return claimed.eq_missing(true) | is_close.fill_null(False)


def _clock_noise(ledger: Ledger) -> dict[str, float]:
    """A trip's minutes are the difference of two times, and as rough as the larger is."""
    latest = ledger.expected["routes"]["end_minute"].fill_null(0).to_numpy().max(initial=0)
    minutes = FLOAT_NOISE * float(latest)
    dearest = max((kind.cost_per_minute for kind in ledger.problem.fleet), default=0)
    return {"minutes": minutes, "cost": dearest * minutes}


def _compare_dates(ledger: Ledger) -> None:
    dates = dict(enumerate(ledger.problem.dates, 1))
    leads = {"date": 0, "start_date": ledger.problem.lead_time_days}
    for table, frame in ledger.plan.tables.items():
        for column in (name for name in leads if name in frame and "period" in frame):
            for period, date in frame.select("period", column).unique().iter_rows():
                if period in dates and date != dates[period] - dt.timedelta(days=leads[column]):
                    ledger.report("tables", period, f"{table}.{column} is wrongly {date}")


def _compare_timestamps(ledger: Ledger) -> None:
    """At each timestamp, the local clock must show the stated minute, or have just skipped it."""
    problem, stops = ledger.problem, ledger.plan.stops
    midnight = pl.lit(dt.datetime.combine(problem.start_date, dt.time()))

    def shown(moment: pl.Expr) -> pl.Expr:
        local = moment.dt.convert_time_zone(problem.timezone).dt.replace_time_zone(None)
        return (local - midnight).dt.total_seconds() - 86_400 * (pl.col("period") - 1)

    for event in ("arrival", "start", "departure"):
        time, minute = f"{event}_time", f"{event}_minute"
        if minute not in stops or not isinstance(stops.schema.get(time), pl.Datetime):
            continue
        due, moment = 60 * pl.col(minute), pl.col(time)
        skipped = due.is_between(shown(moment - pl.duration(seconds=1)), shown(moment))
        wrong = stops.filter((shown(moment) - due).abs() > 1, ~skipped)
        for period, stamp, stated in wrong.select("period", time, minute).iter_rows():
            ledger.report("tables", period, f"stops.{time} is {stamp}, not minute {stated:g}")


def _compare_costs(ledger: Ledger) -> None:
    rows = ledger.rows("costs", "amount").rows(named=True)
    claims = [("the plan", sum(row["amount"] for row in rows), sum(ledger.costs.values()))]
    claims += [
        (row["component"], row["amount"], ledger.costs[row["component"]])
        for row in rows
        if row.get("component") in ledger.costs
    ]
    tolerance = COST_TOLERANCE + _clock_noise(ledger)["cost"] * ledger.expected["routes"].height
    for name, claimed, true in claims:
        if not math.isclose(claimed, true, rel_tol=RELATIVE_TOLERANCE, abs_tol=tolerance):
            ledger.report("cost", None, f"{name} is said to cost {claimed:.2f}, not {true:.2f}")
