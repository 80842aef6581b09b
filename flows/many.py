"""Plan many workspaces, or several seeds of each, on a Dask cluster.

Only the searches go to the cluster. Reading, locking and publishing stay here, so the workers need
no access to the workspaces, and a lost worker costs only the searches that it had begun.
"""

import datetime as dt
import time
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import cloudpickle
import nightly
from prefect import flow, task
from prefect.cache_policies import NO_CACHE

from pidrp.config.operations import WatchdogConfig
from pidrp.model.plan import Plan
from pidrp.model.settings import Method, SolverSettings
from pidrp.pipeline.announcing.no_start import alerting_on_no_start
from pidrp.pipeline.cluster import isolated_search
from pidrp.pipeline.cluster.searches import WorkspaceTally, best_plan, connect
from pidrp.pipeline.inputs.solve_request import SolveRequest
from pidrp.pipeline.stages.run_context import flow_watchdog, open_run
from pidrp.pipeline.stages.tasks import record_crash
from pidrp.pipeline.supervision.time_limits import cluster_seconds

# Prefect sends the flow along with each task, and a worker cannot import this folder.
cloudpickle.register_pickle_by_value(nightly)


@task(cache_policy=NO_CACHE, persist_result=False)
def search(request: SolveRequest, settings: SolverSettings, limits: WatchdogConfig) -> Plan:
    return isolated_search.search(request.problem, settings, request.replanning, limits)


@flow(name="pidrp-many", on_crashed=[record_crash], persist_result=False, retries=0)
def many(
    workspaces: list[str],
    scheduler: str,
    seeds: int = 1,
    plan_date: dt.date | None = None,
    method: Method | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
) -> str:
    """Publish each workspace's best plan of `seeds` searches, and return a line about each."""
    flags: dict[str, Any] = {"method": method, "time_limit": time_limit, "iterations": iterations}
    flags |= {"seed": seed, "workers": workers}
    tally = WorkspaceTally(workspaces)
    with ExitStack() as all_runs:
        with alerting_on_no_start(workspaces, plan_date):
            cluster = all_runs.enter_context(connect(scheduler))
            watchdog = all_runs.enter_context(flow_watchdog())
        started = []
        for folder in workspaces:
            with tally.catching(folder), ExitStack() as held:
                run = held.enter_context(open_run(watchdog, folder, plan_date, None, **flags))
                request = nightly.prepare(run)
                given = {"request": request, "limits": run.workspace.config.watchdog}
                tries = [replace(run.settings, seed=run.settings.seed + n) for n in range(seeds)]
                searches = [cluster.submit(search, given | {"settings": one}) for one in tries]
                # The run stays open, and its workspace locked, until its searches are back.
                still_held = all_runs.enter_context(held.pop_all())
                started.append((folder, still_held, run, request, searches))

        limits = [(run.settings, run.workspace.config.watchdog) for _, _, run, _, _ in started]
        deadline = time.monotonic() + cluster_seconds(limits * seeds)
        for folder, held, run, request, searches in started:
            with tally.catching(folder), held:
                plan = best_plan(run, request, searches, deadline)
                nightly.publish(run, request, plan)
                tally.published(folder, run.run_id, plan)
    return tally.summary()
