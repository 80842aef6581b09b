"""What the files hold, once the readers of a real run have read them whole."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self

import polars as pl

from pidrp.config import Config
from pidrp.feeds import ingest
from pidrp.feeds.sources.files import copy_file
from pidrp.feeds.sources.store import keep
from pidrp.onboarding.assignment import Match

RECENT_DAYS = 56
_FEEDS = ("sites", "demand", "inventory")
_STOCK = "SELECT site_id, product, date, on_hand FROM inventory"


@dataclass(frozen=True)
class Survey:
    sites: pl.DataFrame
    demand: pl.DataFrame
    inventory: pl.DataFrame

    @classmethod
    def of(cls, config: Config, matches: Mapping[str, Match]) -> Self:
        """A feed without a match has no rows."""
        with TemporaryDirectory(prefix="pidrp-") as name:
            store, sources = Path(name), config.feeds.sources
            snapshot = tuple(
                keep(store, feed, str(table), partial(copy_file, table.path, "", sources[feed]))
                for feed in _FEEDS
                for table in (matches[feed].tables if feed in matches else ())
            )
            with ingest(snapshot, store, config) as staged:
                sites, demand = staged.frame("sites"), staged.frame("demand")
                # Not as a frame, which would leave out the readings that have no date.
                stock = staged.connection.sql(_STOCK).pl()
        assert sites is not None and demand is not None
        return cls(
            sites.drop_nulls("site_id"),
            demand.drop_nulls(["site_id", "date", "quantity"]),
            stock.drop_nulls("site_id"),
        )

    @property
    def demand_days(self) -> tuple[dt.date, dt.date] | None:
        days = self.demand["date"].unique().sort()
        return (days[0], days[-1]) if len(days) else None

    @property
    def daily_demand(self) -> float:
        """Of all sites together, on the busiest of the last days."""
        totals = self.demand.group_by("date").agg(pl.sum("quantity")).sort("date")
        return float(max(totals["quantity"].tail(RECENT_DAYS), default=0))
