"""Nights that start from sales history, and from stock readings that are not today's."""

import datetime as dt
import json

import polars as pl

from pidrp.warehouse import load_run
from tests.flows.test_nightly import next_night, shorten_horizon
from tests.pipeline.history import SITES, sales


def test_a_night_plans_from_history_and_is_replayed(depot, endpoint):
    shorten_horizon(depot)
    depot.configure("[forecast]")
    feed = depot.folder / "feeds/demand.csv"
    own = pl.DataFrame({"site_id": ["0017"], "date": [dt.date(2027, 3, 9)], "quantity": [33]})
    pl.concat([sales(until=8), own]).write_csv(feed)
    depot.run()

    first = load_run(depot.warehouse)
    assert "forecast" in first.stage_timings["stage"]
    assert "published.forecasts" in first.contract_results["feed"]
    complete = json.loads((depot.warehouse / "openlineage.jsonl").read_text().splitlines()[-1])
    assert {"forecasts", "demand_history"} <= {table["name"] for table in complete["outputs"]}
    assert first.forecasts.height == 3 * len(SITES)
    assert first.forecasts.filter(source="feed")["site_id", "date", "quantity"].rows() == own.rows()
    assert first.problem.demand.sum() == first.forecasts["quantity"].sum()
    assert first.problem.demand_std.any() and not first.plan.inventory["shortage_risk"].has_nulls()

    sales(until=9).write_csv(feed)
    next_night(depot, 9)
    depot.run(day=9)
    errors = depot.sql("""
        SELECT site_id, days_ahead, quantity, actual, error FROM forecast_errors ORDER BY site_id
    """)
    sold = dict(sales(until=9).filter(date=dt.date(2027, 3, 8))["site_id", "quantity"].rows())
    assumed = first.forecasts.filter(date=dt.date(2027, 3, 8))["site_id", "quantity"].rows()
    assert errors == sorted((s, 1, q, sold[s], q - sold[s]) for s, q in assumed)
    [accuracy] = json.loads(depot.pidrp("query", "forecast_accuracy", "--format", "json").output)
    missed = sum(abs(error) for *_, error in errors) / sum(sold.values())
    assert (accuracy["forecasts"], accuracy["percent_error"]) == (5, round(100 * missed, 1))
    assert "identical" in depot.pidrp("replay", first.run_id).output


def test_an_old_reading_is_rolled_forward_and_replayed_without_the_run_behind_it(depot):
    shorten_horizon(depot)
    depot.configure("[contracts.inventory.fresh_stock]\nmax_value = 2")
    depot.run()
    first = load_run(depot.warehouse)
    depot.run(day=10)

    second = load_run(depot.warehouse)
    opening = [
        run.plan.inventory.filter(date=dt.date(2027, 3, 10))["site_id", "opening"].rows()
        for run in (first, second)
    ]
    assert (
        opening[0]
        == opening[1]
        != first.plan.inventory.filter(period=1)["site_id", "opening"].rows()
    )
    first.folder.rename(depot.folder / "pruned")
    assert "identical" in depot.pidrp("replay", second.run_id).output
