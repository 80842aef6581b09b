"""From feed files to a Problem: snapshot, ingest, validate, build."""

import datetime as dt
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from pidrp.config import Workspace
from pidrp.feeds.contracts.expectations import validating_aside
from pidrp.feeds.contracts.published import validate_published
from pidrp.feeds.contracts.validation import validate
from pidrp.feeds.faults import Fault
from pidrp.feeds.readers.preview import Preview, preview
from pidrp.feeds.results import CONTRACT_RESULTS_SCHEMA, FeedStatistics, ValidationReport
from pidrp.feeds.roads import snapshot_feeds
from pidrp.feeds.sources.snapshot import feed_files
from pidrp.feeds.sources.store import Snapshot, SnapshotFile
from pidrp.feeds.staging.loading import ingest
from pidrp.feeds.staging.night import (
    build_problem,
    demand_history,
    estimated_pairs,
    listed_receipts,
    planned_orders,
    stock_readings,
    stocked_pairs,
    tonights_frames,
)
from pidrp.feeds.staging.staged import StagedFeeds

__all__ = [
    "CONTRACT_RESULTS_SCHEMA",
    "Fault",
    "FeedStatistics",
    "Preview",
    "Snapshot",
    "SnapshotFile",
    "StagedFeeds",
    "ValidationReport",
    "build_problem",
    "demand_history",
    "estimated_pairs",
    "feed_files",
    "ingest",
    "listed_receipts",
    "planned_orders",
    "preview",
    "read_feeds",
    "snapshot_feeds",
    "stock_readings",
    "stocked_pairs",
    "tonights_frames",
    "validate",
    "validate_published",
    "validating_aside",
]


@contextmanager
def read_feeds(
    workspace: Workspace, plan_date: dt.date, previous: Mapping[str, FeedStatistics] | None = None
) -> Iterator[tuple[StagedFeeds, ValidationReport]]:
    """Stage and validate a workspace's feeds, leaving nothing behind."""
    with TemporaryDirectory(prefix="pidrp-") as store:
        staged = ingest(snapshot_feeds(workspace, Path(store)), Path(store), workspace.config)
    with staged:
        yield staged, validate(staged, plan_date, previous)
