"""The rows for those checks that SQL is unfit for. The others are in `sql/staging/checks/`."""

from collections.abc import Callable
from functools import partial

import numpy as np
import polars as pl

from pidrp.errors import InputError
from pidrp.feeds.contracts.order_loads import oversized_orders
from pidrp.feeds.readers.context import UNIT
from pidrp.feeds.readers.headers import plain_header
from pidrp.feeds.spellings.ids import exported_alike, typed_alike
from pidrp.feeds.spellings.units import is_unit, read_unit
from pidrp.feeds.sql import staging_sql
from pidrp.feeds.staging.road_table import RoadTable
from pidrp.feeds.staging.staged import StagedFeeds
from pidrp.model.problem.roads import sites_off_the_map
from pidrp.model.problem.spellings import NO_TYPES, parse_vehicle_types


def road_gaps(staged: StagedFeeds, _feed: str) -> pl.DataFrame:
    """For each site, how many roads from it lack something, and where the first of them leads."""
    roads = RoadTable(staged)
    ids = pl.Series(roads.site_ids, dtype=pl.String)
    is_off_the_map = np.isin(np.arange(len(ids)), sites_off_the_map(roads.distance))
    columns = {"site_id": ids, "is_off_the_map": pl.Series(is_off_the_map.astype(int))}
    for name in ("mirrored", "estimated", "missing", "untimed") if len(ids) else ():
        pairs = getattr(roads, name)
        columns[name] = pl.Series(pairs.sum(axis=1))
        columns[f"first_{name}"] = ids.gather(pairs.argmax(axis=1))
    return pl.DataFrame(columns).with_columns(
        _file=pl.Series(roads.first_rows[:, 0]).replace(-1, None),
        _line=pl.Series(roads.first_rows[:, 1]).replace(-1, None),
        why_not_estimated=pl.lit(roads.why_not_estimated),
    )


def vehicle_access(staged: StagedFeeds, _feed: str) -> pl.DataFrame:
    """The sites that list vehicle types, each with what is wrong with its list."""
    fleet = staged.connection.sql("SELECT vehicle_type FROM fleet WHERE vehicle_type IS NOT NULL")
    names = [name for (name,) in fleet.fetchall()]

    def cause(listed: str) -> str | None:
        try:
            is_clear = listed == NO_TYPES or parse_vehicle_types(listed, names)
        except InputError as error:
            return str(error)
        return None if is_clear else "it names none"

    query = "SELECT _file, _line, vehicle_types FROM sites WHERE vehicle_types IS NOT NULL"
    sites: pl.DataFrame = staged.connection.sql(query).pl()
    causes = [cause(listed) for listed in sites["vehicle_types"]]
    return sites.with_columns(cause=pl.Series(causes, dtype=pl.String))


def twin_ids(staged: StagedFeeds, feed: str) -> pl.DataFrame:
    """The ids of a list, each with an earlier `twin`. Here 007 and 7 are meant to be two."""
    (column,) = staged.feeds[feed].contract.key
    query = f"""SELECT DISTINCT ON ({column}) _file, _line, {column} FROM {feed}
        WHERE {column} IS NOT NULL ORDER BY _file, _line"""
    return _with_twins(staged.connection.sql(query).pl(), column, typed_alike)


def spellings(staged: StagedFeeds, feed: str, column: str, master: str) -> pl.DataFrame:
    """A feed's ids in use, each with a `twin` that is listed, or else is the more usual."""
    feeds = [
        name
        for name, other in staged.feeds.items()
        if column in other.contract.columns and name != master
    ]
    query = staging_sql("ids_in_use", column=column, master=master, feeds=feeds)
    ids = _with_twins(staged.connection.sql(query).pl(), column, exported_alike)
    return ids.filter(feed=feed, is_checked_elsewhere=False)


def _with_twins(rows: pl.DataFrame, column: str, alike: Callable[[str], str]) -> pl.DataFrame:
    keys = pl.Series([alike(name) for name in rows[column]], dtype=pl.String)
    first = pl.col(column).first().over("key")
    twins = rows.with_columns(key=keys).with_columns(twin=first)
    return twins.filter(pl.col("twin") != pl.col(column))


def odd_units(staged: StagedFeeds, feed: str) -> pl.DataFrame:
    """A feed's rows in another unit than is usual for their product, one for each unit."""
    rows: pl.DataFrame = staged.connection.sql(staging_sql("units_in_use")).pl()
    units = [read_unit(text) for text in rows[UNIT]]
    schema = dict.fromkeys(["measure", "name"], pl.String)
    rows = rows.hstack(pl.DataFrame(units, schema, orient="row"))
    # A column of that name may as well hold a business unit, or the number of a tank.
    is_of_units = pl.Series([is_unit(text) for text in rows[UNIT]], dtype=pl.Boolean)
    rows = rows.with_columns(is_unit=is_of_units).filter(pl.col("is_unit").any().over("feed"))
    converted = [name for name in rows["feed"].unique() if _may_be_converted(staged, name)]
    rows = rows.with_columns(
        pl.when(~pl.col("feed").is_in(converted)).then("measure"),
        share=pl.col("rows").sum().over("product", "name"),
    ).sort("share", descending=True, maintain_order=True)
    usual = pl.col(UNIT, "feed", "measure", "name").first().over("product")
    rows = rows.with_columns(usual.name.prefix("usual_"))
    is_sure = (pl.col("measure") == pl.col("usual_measure")).fill_null(False)
    return (
        rows.filter(pl.col("name") != pl.col("usual_name"), feed=feed)
        .with_columns(
            usual=pl.col(f"usual_{UNIT}"),
            item=pl.coalesce("product " + pl.col("product"), pl.lit("the product")),
            surely_differs=is_sure.cast(pl.Int32),
            may_differ=(~is_sure).cast(pl.Int32),
        )
        .sort("_file", "_line")
    )


def _may_be_converted(staged: StagedFeeds, name: str) -> bool:
    """Beside a `base_quantity`, the unit is only the one that was ordered in."""
    feed = staged.feeds[name]
    header = plain_header(feed.source.columns.get(feed.contract.adds_up or "", ""))
    return bool(feed.source.query) or header not in ("", "quantity", "qty", "onhand", "menge")


# Each gets the name of the feed that is being checked.
DERIVED: dict[str, Callable[[StagedFeeds, str], pl.DataFrame]] = {
    "odd_units": odd_units,
    "oversized_orders": oversized_orders,
    "product_spellings": partial(spellings, column="product", master="products"),
    "site_spellings": partial(spellings, column="site_id", master="sites"),
    "twin_ids": twin_ids,
    "road_gaps": road_gaps,
    "vehicle_access": vehicle_access,
}
