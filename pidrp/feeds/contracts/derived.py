"""The rows for those checks that SQL is unfit for. The others are in `sql/staging/checks/`."""

from collections.abc import Callable
from functools import partial

import numpy as np
import polars as pl

from pidrp.errors import InputError
from pidrp.feeds.contracts import consistency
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
    gaps = {
        "mirrored": roads.mirrored,
        "estimated": roads.estimated,
        "missing": roads.missing,
        "untimed": roads.untimed,
    }
    for name, pairs in gaps.items() if len(ids) else ():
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
            return (
                None
                if listed == NO_TYPES or parse_vehicle_types(listed, names)
                else "it names none"
            )
        except InputError as error:
            return str(error)

    query = "SELECT _file, _line, vehicle_types FROM sites WHERE vehicle_types IS NOT NULL"
    sites: pl.DataFrame = staged.connection.sql(query).pl()
    causes = [cause(listed) for listed in sites["vehicle_types"]]
    return sites.with_columns(cause=pl.Series(causes, dtype=pl.String))


# Each gets the name of the feed that is being checked.
DERIVED: dict[str, Callable[[StagedFeeds, str], pl.DataFrame]] = {
    "odd_units": consistency.odd_units,
    "product_spellings": partial(consistency.spellings, column="product", master="products"),
    "site_spellings": partial(consistency.spellings, column="site_id", master="sites"),
    "twin_ids": consistency.twin_ids,
    "road_gaps": road_gaps,
    "vehicle_access": vehicle_access,
}
