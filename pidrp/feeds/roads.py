"""Add the `distances` feed of `[roads]` to a snapshot: OSRM's, for the sites of that snapshot."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
import pyarrow as pa

from pidrp.config import Config, Workspace
from pidrp.config.remote import RoadsConfig
from pidrp.config.text import first_few
from pidrp.errors import InputError
from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.schema import load_contracts
from pidrp.feeds.sources import snapshot as sources
from pidrp.feeds.sources.databases import write_batches
from pidrp.feeds.sources.store import Snapshot, SnapshotFile, keep
from pidrp.feeds.staging.loading import ingest
from pidrp.model.arrays import Bools, Floats
from pidrp.model.problem.geography import great_circle_km
from pidrp.remote.osrm import NoSegmentError, Osrm
from pidrp.remote.road_cache import RoadTable, road_table
from pidrp.remote.server import RemoteError
from pidrp.remote.urls import resolve

FEED = "distances"
CACHE_FOLDER = "roads"
# For the stretches that OSRM has no road for, where no other pair shows a speed.
FALLBACK_MINUTES_PER_KM = 1.5
SITES_PER_BATCH = 100
_AFRESH = f"after loading another map, delete warehouse/{CACHE_FOLDER}"


def snapshot_feeds(workspace: Workspace, store: Path) -> Snapshot:
    """Copy every feed into `store`. A source that fails is a fault of its feeds, and no error."""
    snapshot = sources.snapshot_feeds(workspace, store)
    if roads := workspace.config.roads:
        return (*snapshot, _snapshot_roads(workspace, roads, snapshot, store))
    return snapshot


def _snapshot_roads(
    workspace: Workspace, roads: RoadsConfig, snapshot: Snapshot, store: Path
) -> SnapshotFile:
    config, url = workspace.config, resolve(roads.osrm_url)
    if url is None or url.scheme not in ("http", "https"):
        raise InputError(f"roads.osrm_url: expected {roads.osrm_url} to hold an http address")
    osrm = Osrm(url, roads, config.remote)
    try:
        ids, points = _places(config, snapshot, store)
        table = _road_table(osrm, ids, points, workspace.warehouse / CACHE_FOLDER)
    except UnreadableError as error:
        return SnapshotFile(feed=FEED, path=osrm.service, fault=str(error))
    except RemoteError as error:
        fault = f"an OSRM server that answers ({error})"
        return SnapshotFile(feed=FEED, path=osrm.service, fault=fault)
    is_far = table.snap_meters > roads.max_snap_meters
    km, minutes = _driven(table, is_far, config.plan.detour_factor)
    file = keep(store, FEED, osrm.service, partial(write_batches, _batches(ids, km, minutes)))
    warnings = (*_far_sites(ids, table, roads), *_cut_off_sites(ids, km))
    return replace(file, warnings=warnings)


def _places(config: Config, snapshot: Snapshot, store: Path) -> tuple[list[str], Floats]:
    """Stage the sites alone, and return their ids with longitude and latitude."""
    others = dict.fromkeys(config.feeds.sources.keys() - {"sites"})
    alone = config.model_copy(update={"feeds": config.feeds.model_copy(update=others)})
    with ingest(snapshot, store, alone) as staged:
        sites, is_whole = staged.frame("sites"), staged.feeds["sites"].is_whole
    assert sites is not None
    sites = sites.drop_nulls("site_id").unique("site_id", keep="first", maintain_order=True)
    most = load_contracts("feeds")["sites"].rules["site_limit"].arguments["max_value"]
    if not is_whole or not 1 < sites.height <= most:
        raise UnreadableError("a sites feed that passes, to ask OSRM about")
    on_globe = (pl.col("longitude").abs() <= 180) & (pl.col("latitude").abs() <= 90)
    if unplaced := sites.remove(on_globe)["site_id"].to_list():
        raise UnreadableError(f"latitude and longitude for [roads] of {_sites(unplaced)}")
    return sites["site_id"].to_list(), sites.select("longitude", "latitude").to_numpy()


def _road_table(osrm: Osrm, ids: list[str], points: Floats, cache: Path) -> RoadTable:
    try:
        return road_table(osrm, points, cache)
    except NoSegmentError:
        with osrm.connected():
            refused = [ids[site] for site in np.flatnonzero(osrm.has_no_road(points))]
        if not refused:
            raise
        raise UnreadableError(
            f"a road near {_sites(refused)}, but OSRM finds none (NoSegment); check the "
            "coordinates, the map and the server's --default-radius"
        ) from None


def _driven(table: RoadTable, is_far: Bools, detour_factor: float) -> tuple[Floats, Floats]:
    """Return km and minutes. Where OSRM has moved a site, its way there is not free."""
    km, minutes = table.meters.astype(float) / 1000, table.seconds.astype(float) / 60
    is_route = np.isfinite(km) & np.isfinite(minutes)
    total_km = km[is_route].sum()
    pace = minutes[is_route].sum() / total_km if total_km else FALLBACK_MINUTES_PER_KM

    off_road = np.where(is_far, table.snap_meters / 1000 * detour_factor, 0)
    km += off_road[:, None] + off_road
    minutes += pace * (off_road[:, None] + off_road)
    # Sites beyond the map's edge, or at either side of a road, may be snapped to one spot.
    straight = great_circle_km(table.points)
    is_estimated = (is_far[:, None] & is_far) | (km < straight / 2)
    km[is_estimated] = detour_factor * straight[is_estimated]
    minutes[is_estimated] = pace * km[is_estimated]
    km[~is_route] = minutes[~is_route] = np.inf
    return km.round(4), minutes.round(4)


def _far_sites(ids: list[str], table: RoadTable, roads: RoadsConfig) -> Iterator[str]:
    for site in np.flatnonzero(table.snap_meters > roads.max_snap_meters):
        yield (
            f"site {ids[site]} within {roads.max_snap_meters:,g} m of a road, but it is "
            f"{table.snap_meters[site] / 1000:,.1f} km from one, so that stretch is estimated; "
            f"check its coordinates, and {_AFRESH}"
        )


def _cut_off_sites(ids: list[str], km: Floats) -> Iterator[str]:
    """Name the worst site, then the worst among the rest, until every gap has been told."""
    gaps = np.isinf(km) | np.isinf(km.T)
    np.fill_diagonal(gaps, False)
    counts = gaps.sum(axis=1)
    while counts[site := counts.argmax()]:
        others = [ids[other] for other in np.flatnonzero(gaps[site])]
        yield (
            f"a route both ways between site {ids[site]} and {_sites(others)}, so no truck is sent "
            f"where there is none; check its coordinates, and {_AFRESH}"
        )
        counts -= gaps[site]
        gaps[site] = gaps[:, site] = counts[site] = 0


def _sites(ids: list[str]) -> str:
    return f"site{'s' * (len(ids) > 1)} {first_few(ids, 5)}"


def _batches(ids: list[str], km: Floats, minutes: Floats) -> Iterator[pa.RecordBatch]:
    names, sites = pa.array(ids), np.arange(len(ids))
    for first in sites[::SITES_PER_BATCH]:
        start, end = np.nonzero(sites[first : first + SITES_PER_BATCH, None] != sites)
        start += first
        ends = {"from_site_id": names.take(start), "to_site_id": names.take(end)}
        yield pa.record_batch(ends | {"distance": km[start, end], "minutes": minutes[start, end]})
