"""Find the orders that no truck can carry."""

from contextlib import suppress

import polars as pl

from pidrp.errors import InputError
from pidrp.feeds.sql import staging_sql
from pidrp.feeds.staging.staged import StagedFeeds
from pidrp.model.problem.spellings import parse_vehicle_types


def oversized_orders(staged: StagedFeeds, _feed: str) -> pl.DataFrame:
    """The lines of each such order. Which trucks may stop at a site takes Python to read."""
    connection = staged.connection
    fleet = connection.sql("SELECT vehicle_type FROM fleet WHERE vehicle_type IS NOT NULL")
    names = [name for (name,) in fleet.fetchall()]
    access: list[tuple[str | None, str]] = []
    for (listed,) in connection.sql("SELECT DISTINCT vehicle_types FROM sites").fetchall():
        with suppress(InputError):  # which the rules of `sites` report
            allowed = names if listed is None else parse_vehicle_types(listed, names)
            access += [(listed, name) for name in allowed]
    schema = dict.fromkeys(["vehicle_types", "vehicle_type"], pl.String)
    connection.register("access", pl.DataFrame(access, schema, orient="row").to_arrow())
    rows: pl.DataFrame = connection.sql(staging_sql("oversized_orders")).pl()
    connection.unregister("access")
    return rows
