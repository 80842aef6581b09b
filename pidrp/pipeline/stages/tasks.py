"""How a stage becomes a Prefect task, and what Prefect does when a run's process dies."""

import datetime as dt
import sys
from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar, cast

from prefect import Flow, State, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas import FlowRun

from pidrp.pipeline.stages.run import Run
from pidrp.pipeline.supervision.recovery import report_crash

P = ParamSpec("P")
R = TypeVar("R")


def stage(work: Callable[Concatenate[Run, P], R]) -> Callable[Concatenate[Run, P], R]:
    """Make a timed task. Its result stays in memory: the warehouse is the record."""

    @wraps(work)
    def timed(run: Run, /, *args: P.args, **kwargs: P.kwargs) -> R:
        with run.timing(work.__name__):
            return work(run, *args, **kwargs)

    as_task = task(cache_policy=NO_CACHE, persist_result=False, retries=0)
    return cast(Callable[Concatenate[Run, P], R], as_task(timed))


def record_crash(flow: Flow[..., Any], flow_run: FlowRun, state: State) -> None:
    """An `on_crashed` hook. Prefect calls it in the worker that watched the process."""
    if isinstance(sys.exception(), KeyboardInterrupt):
        return  # Ctrl-C in this very process, which has recorded it
    scheduled = flow_run.expected_start_time or dt.datetime.now(dt.UTC)
    given = flow_run.parameters
    for folder in given.get("workspaces") or [given["workspace"]]:
        report_crash(folder, str(flow_run.id), scheduled, state.message or "")
