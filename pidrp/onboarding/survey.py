"""What the files hold, once the readers of a real run have read them whole."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self

import polars as pl

from pidrp.feeds import ingest
from pidrp.feeds.sources.files import copy_file
from pidrp.feeds.sources.store import keep
from pidrp.onboarding.assignment import Match
from pidrp.onboarding.draft import Draft
from pidrp.onboarding.reading import relative

RECENT_DAYS = 56
_FEEDS = ("sites", "demand", "inventory", "products", "orders")
_DEMAND = (
    "SELECT site_id, product, coalesce(date, if(?, ?::DATE, NULL)) AS date, quantity FROM demand"
)
_ORDERS = """
    SELECT site_id, coalesce(date, if(?, ?::DATE, NULL)) AS date, latest_date, quantity
    FROM orders
"""
_STOCK = "SELECT site_id, product, date, on_hand FROM inventory"


@dataclass(frozen=True)
class Survey:
    sites: pl.DataFrame
    demand: pl.DataFrame
    inventory: pl.DataFrame
    orders: pl.DataFrame
    largest_size: float

    @classmethod
    def of(cls, draft: Draft, matches: Mapping[str, Match], today: dt.date) -> Self:
        """A feed without a match has no rows."""
        with TemporaryDirectory(prefix="pidrp-") as name:
            store, config = Path(name), draft.config
            snapshot = tuple(
                keep(store, feed, path, partial(copy_file, file, "", source, is_joined=is_joined))
                for feed, source in config.feeds.sources.items()
                if feed in _FEEDS and feed in matches
                for path, file, is_joined in _files(draft.folder, matches[feed])
            )
            undated = {feed for feed, s in config.feeds.sources.items() if "date" in s.defaults}
            with ingest(snapshot, store, config) as staged:
                sites, products = staged.frame("sites"), staged.frame("products")
                # Not as frames, which would leave out the rows that have no date.
                demand = staged.connection.sql(_DEMAND, params=["demand" in undated, today]).pl()
                orders = staged.connection.sql(_ORDERS, params=["orders" in undated, today]).pl()
                stock = staged.connection.sql(_STOCK).pl()
        assert sites is not None
        return cls(
            sites.drop_nulls("site_id"),
            demand.drop_nulls(["site_id", "date", "quantity"]),
            stock.drop_nulls("site_id"),
            orders.drop_nulls(["site_id", "date", "quantity"]).with_columns(
                latest_date=pl.max_horizontal("date", "latest_date")
            ),
            max([1, *(() if products is None else products["size"].drop_nulls())]),
        )

    @property
    def selling(self) -> set[str]:
        return {*self.demand.filter(pl.col("quantity") > 0)["site_id"], *self.orders["site_id"]}

    @property
    def daily_demand(self) -> float:
        """Of all sites together, on the busiest of the last days; without sales, of orders."""
        rows = self.demand if self.demand.height else self.orders
        totals = rows.group_by("date").agg(pl.sum("quantity")).sort("date")
        return float(max(totals["quantity"].tail(RECENT_DAYS), default=0))


def _files(folder: Path, match: Match) -> Iterator[tuple[str, Path, bool]]:
    """Each file's name in the workspace, its place, and whether it is only joined."""
    for table in match.tables:
        yield relative(table.path, folder), table.path, False
    for path in match.joined_files:
        # The folder is not there yet, so no path can lead through it.
        yield path, (folder / path).resolve(), True
