"""When a deployment's nights fall due, by the schedules that Prefect holds for it."""

import asyncio
import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from prefect.client.schemas import FlowRun
from prefect.client.schemas.responses import DeploymentResponse
from pydantic import TypeAdapter

from pidrp.config import Workspace

ONE_DAY = dt.timedelta(days=1)
# An evening's run is still of use the next morning. Any later, the feeds have moved on.
PAST_MIDNIGHT_GRACE = dt.timedelta(hours=12)
# No night that may still run was due longer ago.
LOOKBACK = 2 * ONE_DAY
CRON_RESOLUTION = dt.timedelta(seconds=1)


def _plain(time: dt.datetime) -> dt.datetime:
    """Prefect's times are Pendulum's, whose methods differ."""
    return dt.datetime.fromtimestamp(time.timestamp(), dt.UTC)


@dataclass(frozen=True)
class DueRun:
    """A run that was to start at `time`, with these parameters of the flow."""

    time: dt.datetime
    parameters: dict[str, Any]

    @classmethod
    def of(cls, flow_run: FlowRun) -> "DueRun":
        assert flow_run.expected_start_time
        return cls(_plain(flow_run.expected_start_time), flow_run.parameters)


class Timetable:
    """The schedules of one deployment that plan one workspace. A paused one has no nights."""

    def __init__(
        self, deployment: DeploymentResponse, workspace: Workspace, now: dt.datetime
    ) -> None:
        self.deployment, self.workspace, self.now = deployment, workspace, now
        self.today = self.date_of(now)
        self._schedules = [
            (entry.schedule, parameters)
            for entry in deployment.schedules
            if entry.active and not deployment.paused
            if self.is_ours(parameters := deployment.parameters | (entry.parameters or {}))
        ]

    def is_ours(self, parameters: dict[str, Any]) -> bool:
        return Path(parameters.get("workspace", "")).resolve() == self.workspace.folder

    def date_of(self, time: dt.datetime) -> dt.date:
        return time.astimezone(self.workspace.timezone).date()

    def plan_date(self, due: DueRun) -> dt.date:
        given = due.parameters.get("plan_date")
        return dt.date.fromisoformat(str(given)[:10]) if given else self.date_of(due.time)

    def is_old(self, time: dt.datetime) -> bool:
        """Whether the night that was due at `time` is past planning."""
        if (date := self.date_of(time)) >= self.today:
            return False
        overtaken = self.latest is not None and self.date_of(self.latest.time) > date
        return overtaken or self.now - time > PAST_MIDNIGHT_GRACE

    def has_night(self, date: dt.date) -> bool:
        midnight = dt.datetime.combine(date, dt.time(), self.workspace.timezone)
        first = self._first_from(midnight)
        return first is not None and self.date_of(first.time) == date

    @cached_property
    def latest(self) -> DueRun | None:
        """The last run to have fallen due. Prefect's schedules only look ahead, so this bisects."""
        latest, low, high = None, self.now - LOOKBACK, self.now
        while high - low > CRON_RESOLUTION / 2:
            middle = low + (high - low) / 2
            found = self._first_from(middle)
            if found and found.time <= self.now:
                latest, low = found, middle
            else:
                high = middle
        return latest

    def _first_from(self, start: dt.datetime) -> DueRun | None:
        # Slow to import, and a run that starts on time does without.
        from prefect.server.schemas.schedules import SCHEDULE_TYPES

        coming = []
        for schedule, parameters in self._schedules:
            rule = TypeAdapter(SCHEDULE_TYPES).validate_python(schedule.model_dump())
            for time in asyncio.run(rule.get_dates(n=1, start=start)):
                coming.append(DueRun(_plain(time), parameters))
        return min(coming, key=lambda due: due.time, default=None)
