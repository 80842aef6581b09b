"""Which runs there were, and which plan was in force when."""

import datetime as dt
import json
from typing import Any

import polars as pl

from pidrp.warehouse.layout import Warehouse
from pidrp.warehouse.tables import conformed, empty_table, read_table, read_together

RunRow = dict[str, Any]
# A batch arrives within the horizon of the plan that started it, and no horizon is longer.
LONGEST_LEAD_TIME_DAYS = 366


class History:
    """The `runs` table, read from the Parquet files and never from the catalog."""

    def __init__(self, warehouse: Warehouse, runs: list[RunRow] | None = None) -> None:
        self.warehouse = warehouse
        if runs is None:
            files = [warehouse.table(run_id, "runs") for run_id in warehouse.run_ids()]
            runs = read_together("runs", files).to_dicts()
        self.runs = sorted(runs, key=lambda run: (run["run_number"], run["started_at"]))

    def table(self, run_id: str, name: str) -> pl.DataFrame:
        """One run's table in this version's columns; empty if the run has none of that name."""
        path, empty = self.warehouse.table(run_id, name), empty_table(name)
        return conformed(read_table(path), empty.schema) if path.exists() else empty

    def intakes(self, run_id: str) -> pl.DataFrame:
        """One run's batches and purchases, with the columns of `production`."""
        made = self.table(run_id, "production")
        bought = self.table(run_id, "purchases").rename({"order_date": "start_date"})
        return pl.concat([made, bought.select(made.columns)])

    def in_force(self, on: dt.date = dt.date.max) -> RunRow | None:
        """The newest published run of the latest plan date, among plan dates up to `on`."""
        succession = self._succession(on)
        return succession[-1] if succession else None

    def plans_in_force(self, first: dt.date, end: dt.date) -> list[tuple[RunRow, dt.date]]:
        """Each plan in force on a day from `first` until before `end`, and the day it gave way."""
        plans = []
        until = end
        for run in reversed(self._succession(end)):
            if run["plan_date"] < until and first < until:
                plans.append((run, until))
                until = run["plan_date"]
        return plans[::-1]

    def started_batches(self, plan_date: dt.date) -> pl.DataFrame:
        """Batches started and purchases ordered before `plan_date`, that arrive on it or later.

        What was started on a day is what the plan in force on that day said. The rows are those of
        `production`, with the `run_id` that ordered each.
        """
        found = [empty_table("production")]
        first = plan_date - dt.timedelta(days=LONGEST_LEAD_TIME_DAYS)
        for run, until in self.plans_in_force(first, plan_date):
            if (plan_date - until).days < _lead_time_days(run):
                batches = self.intakes(run["run_id"])
                under_way = pl.col("start_date") < until, pl.col("date") >= plan_date
                found.append(batches.filter(*under_way))
        return pl.concat(found).sort("date", "start_date", maintain_order=True)

    def delivered_orders(self, first: dt.date, end: dt.date) -> pl.DataFrame:
        """The rows of `order_status` that came from `first` until before `end`.

        What came on a day is what the plan in force on that day said.
        """
        found = [empty_table("order_status")]
        for run, until in self.plans_in_force(first, end):
            came = pl.col("date").is_between(first, until, closed="left")
            found.append(self.table(run["run_id"], "order_status").filter(came))
        return pl.concat(found)

    def _succession(self, until: dt.date) -> list[RunRow]:
        """The plans that took force, in order. A backfill behind a newer date's plan never did."""
        succession: list[RunRow] = []
        for run in self.runs:
            if run["status"] != "published" or run["plan_date"] > until:
                continue
            if not succession or run["plan_date"] >= succession[-1]["plan_date"]:
                succession.append(run)
        return succession


def _lead_time_days(run: RunRow) -> int:
    """A bound, which spares reading the batches and purchases of a year's runs."""
    if run["configuration"] is None:
        return LONGEST_LEAD_TIME_DAYS
    config = json.loads(run["configuration"])
    if "products" in config.get("feeds", {}):  # any of which may be bought
        return int(config["plan"]["horizon_days"])
    return int(config.get("production", {}).get("lead_time_days", 0))
