"""Several products and the clock, from one night to the next."""

import datetime as dt
import json

import polars as pl

from pidrp.warehouse import load_run
from tests.flows.support import Depot

NINTH = dt.date(2027, 3, 9)


def test_products_and_times_are_published_carried_over_and_replayed(
    tmp_path, endpoint, prefect_api
):
    depot = Depot(tmp_path / "depot", endpoint, "products_and_clock")
    depot.edit("pidrp.toml", "horizon_days = 4", "horizon_days = 3\nfrozen_days = 1")
    depot.edit("pidrp.toml", '"UTC"', '"Asia/Kolkata"')
    depot.edit("pidrp.toml", "lead_time_days = 0", "lead_time_days = 1")
    depot.configure("[contracts.inventory.fresh_stock]\nmax_value = 1")
    output = depot.run()
    first = load_run(depot.warehouse)
    assert f"stops: {first.plan.stops.height}" in output
    assert first.plan.stops.height < first.plan.deliveries.height
    assert depot.sql("SELECT count(*) FROM current_site_products") == [(first.problem.n_items,)]

    loads = json.loads(depot.pidrp("query", "tomorrows_loads", "--format", "json").output)
    stops = first.plan.stops.filter(date=NINTH)
    starts = {"{:02}:{:02}".format(*divmod(int(minute), 60)) for minute in stops["start_minute"]}
    assert {row["service_starts"] for row in loads} == starts != set()

    depot.run(day=9)
    second = load_run(depot.warehouse)
    columns = "site_id", "product", "opening", "received"
    stock = [run.plan.inventory.filter(date=NINTH).select(columns) for run in (first, second)]
    assert stock[0].equals(stock[1])
    under_way = first.plan.production.filter(date=NINTH)["product", "quantity"]
    assert second.started_batches["product", "quantity"].rows() == under_way.rows() != []
    assert second.plan_changes.filter(pl.col("date") == NINTH).is_empty()
    assert "identical" in depot.pidrp("replay", second.run_id).output
