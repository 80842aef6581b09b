"""The `distances` feed as matrices, with its gaps filled as far as that is safe."""

import numpy as np
import polars as pl

from pidrp.feeds.sql import staging_sql
from pidrp.feeds.staging.staged import StagedFeeds
from pidrp.model.arrays import Bools, Floats
from pidrp.model.geography import euclidean_distances, great_circle_km
from pidrp.model.roads import missing_roads

# More gaps than this are an export that went wrong. A small network may still lack a few pairs.
MOST_ESTIMATED_SHARE = 0.1
FEW_ROADS = 6


class RoadTable:
    """`distance` and `minutes` are by site and site, and NaN where nothing is known.

    `mirrored`, `estimated`, `missing` and `untimed` mark pairs. `first_rows` has, by site, the file
    and line of its first row, or -1.
    """

    def __init__(self, staged: StagedFeeds) -> None:
        query = (
            "SELECT DISTINCT ON (site_id) * FROM sites WHERE site_id IS NOT NULL ORDER BY site_id"
        )
        sites = staged.connection.sql(query).pl()
        self.site_ids: list[str] = sites["site_id"].to_list()
        self.distance, self.minutes = np.full((2, sites.height, sites.height), np.nan)
        self.first_rows = np.full((sites.height, 2), -1)
        for batch in staged.connection.sql(staging_sql("roads")).to_arrow_reader(1_000_000):
            origin, destination, distance, minutes, *place = map(np.asarray, batch.columns)
            self.distance[origin, destination], self.minutes[origin, destination] = (
                distance,
                minutes,
            )
            found, first = np.unique(origin, return_index=True)
            is_new = self.first_rows[found, 0] < 0
            self.first_rows[found[is_new]] = np.column_stack(place)[first[is_new]]
        self.is_timed = not np.isnan(self.minutes).all()
        np.fill_diagonal(self.distance, 0)
        np.fill_diagonal(self.minutes, 0)

        blank = np.isnan(self.distance)
        no_road = missing_roads(np.where(blank, 0, self.distance))
        self.untimed: Bools = self.is_timed & np.isnan(self.minutes) & ~blank & ~no_road
        self.mirrored: Bools = blank & ~blank.T
        np.copyto(self.distance, self.distance.T, where=self.mirrored)
        np.copyto(self.minutes, self.minutes.T, where=self.mirrored & np.isnan(self.minutes))
        self.missing: Bools = blank & blank.T
        self.estimated: Bools = np.zeros_like(blank)
        self.why_not_estimated = ""
        if self.missing.any():
            self._estimate(_straight_lines(sites), ~blank & ~no_road)

    def frame(self) -> pl.DataFrame:
        """Return a row for each direction of each pair."""
        ids = pl.Series(self.site_ids)
        origin, destination = np.nonzero(~np.eye(len(ids), dtype=bool))
        return pl.DataFrame(
            {
                "from_site_id": ids.gather(origin),
                "to_site_id": ids.gather(destination),
                "distance": self.distance[origin, destination],
                "minutes": pl.Series(self.minutes[origin, destination], nan_to_null=True),
            }
        )

    def _estimate(self, straight: Floats, is_road: Bools) -> None:
        """Scale the straight line as the known roads do, so that their unit does not matter."""
        known = is_road & (straight > 0) & (self.distance > 0)
        pairs = len(straight) * (len(straight) - 1)
        most = int(max(MOST_ESTIMATED_SHARE * pairs, min(FEW_ROADS, pairs / 3)))
        if self.missing.sum() > most or not known.any():
            self.why_not_estimated = f"up to {most:,} in all are estimated from coordinates"
            return
        self.why_not_estimated = "with coordinates for both sites, a few would be estimated"
        self.estimated = self.missing & ~np.isnan(straight)
        self.missing &= ~self.estimated
        detour = np.median(self.distance[known] / straight[known])
        self.distance[self.estimated] = (detour * straight[self.estimated]).round(4)
        if (timed := known & np.isfinite(self.minutes)).any():
            pace = np.median(self.minutes[timed] / self.distance[timed])
            untimed = self.estimated & np.isnan(self.minutes)
            self.minutes[untimed] = (pace * self.distance[untimed]).round(4)


def _straight_lines(sites: pl.DataFrame) -> Floats:
    if sites["latitude"].count() >= sites["x"].count():
        return great_circle_km(sites.select("longitude", "latitude").to_numpy())
    return euclidean_distances(sites.select("x", "y").to_numpy())
