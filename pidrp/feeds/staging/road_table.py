"""The `distances` feed as matrices, with its gaps mirrored or estimated."""

import numpy as np
import polars as pl

from pidrp.feeds.sql import staging_sql
from pidrp.feeds.staging.staged import StagedFeeds
from pidrp.model.arrays import Bools, Floats
from pidrp.model.problem.geography import euclidean_distances, great_circle_km
from pidrp.model.problem.roads import missing_roads

# A distance of 0 may be a rounded one up to this share of the median road.
NEXT_DOOR = 0.1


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
            self.distance[origin, destination] = distance
            self.minutes[origin, destination] = minutes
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
        if not self.missing.any():
            return
        if (self.first_rows < 0).all():
            self.why_not_estimated = "no row has two sites of the sites feed, so check the ids"
            return
        on_globe = sites["latitude"].count() >= sites["x"].count()
        if on_globe:
            straight = great_circle_km(sites.select("longitude", "latitude").to_numpy())
        else:
            straight = euclidean_distances(sites.select("x", "y").to_numpy())
        usual_detour = staged.config.plan.detour_factor if on_globe else 1
        self._estimate(straight, ~blank & ~no_road & (self.distance > 0), usual_detour)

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

    def _estimate(self, straight: Floats, is_road: Bools, detour: float) -> None:
        """Scale the straight line as the known roads do, so that their unit does not matter."""
        known = is_road & (straight > 0)
        if known.any():
            detour = float(np.median(self.distance[known] / straight[known]))
        elif is_road.any():
            self.why_not_estimated = (
                "they would be estimated if the sites had coordinates, those of a known road too"
            )
            return
        self.why_not_estimated = "with coordinates for both sites, they would be estimated"
        guess = (detour * straight).round(4)
        # A site whose only distances are false zeros stays off the map, for the contract to name.
        near = NEXT_DOOR * np.median(self.distance[known]) if known.any() else 0
        is_false = (self.distance == 0) & (guess > near)
        is_lost = is_false.any(axis=1) & ~(self.distance > 0).any(axis=1)
        guess[is_lost] = guess[:, is_lost] = 0

        self.estimated = self.missing & ~np.isnan(straight)
        self.missing &= ~self.estimated
        self.distance[self.estimated] = guess[self.estimated]
        if (timed := known & np.isfinite(self.minutes)).any():
            pace = np.median(self.minutes[timed] / self.distance[timed])
            untimed = self.estimated & np.isnan(self.minutes)
            self.minutes[untimed] = (pace * self.distance[untimed]).round(4)
        elif not known.any():
            # Only pairs without a road were given, so their minutes say nothing of speed.
            self.minutes[:] = np.nan
