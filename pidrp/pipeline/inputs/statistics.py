"""The feeds' sizes, which each run keeps for the next to compare with."""

import datetime as dt
import json
from dataclasses import asdict

from pidrp.feeds import FeedStatistics
from pidrp.warehouse.history import History
from pidrp.warehouse.pending import PendingRun

STATISTICS_FILE = "feed_statistics.json"


def keep_statistics(pending: PendingRun, statistics: dict[str, FeedStatistics]) -> None:
    sizes = {feed: asdict(size) for feed, size in statistics.items()}
    pending.add_file(STATISTICS_FILE, json.dumps(sizes))


def previous_statistics(history: History, plan_date: dt.date) -> dict[str, FeedStatistics]:
    """The sizes behind the plan that a run for `plan_date` starts from, if there is one."""
    previous = history.in_force(on=plan_date)
    stored = previous and history.warehouse.runs / previous["run_id"] / STATISTICS_FILE
    sizes = json.loads(stored.read_bytes()) if stored and stored.exists() else {}
    return {feed: FeedStatistics(**size) for feed, size in sizes.items()}
