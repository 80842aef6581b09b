"""Plan many workspaces, or several seeds of each, on a Dask cluster.

Only the searches go to the cluster. Reading, locking and publishing stay here, so the workers need
no access to the workspaces, and a lost worker costs only the searches that it had begun.
"""

import datetime as dt
from contextlib import ExitStack
from dataclasses import replace

import cloudpickle
import nightly
from prefect import flow, task
from prefect.cache_policies import NO_CACHE

from pidrp import solver
from pidrp.model.plan import Plan
from pidrp.model.settings import Method, SolverSettings
from pidrp.pipeline.cluster import WorkspaceTally, best_plan, connect
from pidrp.pipeline.run_context import open_run
from pidrp.pipeline.solve_request import SolveRequest
from pidrp.pipeline.tasks import record_crash

# Prefect sends the flow along with each task, and a worker cannot import this folder.
cloudpickle.register_pickle_by_value(nightly)


@task(cache_policy=NO_CACHE, persist_result=False)
def search(request: SolveRequest, settings: SolverSettings) -> Plan:
    return solver.route(solver.allocate(request.problem, settings, request.replanning))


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
    flags = {"method": method, "time_limit": time_limit, "iterations": iterations}
    tally = WorkspaceTally(workspaces)
    with connect(scheduler) as cluster, ExitStack() as all_runs:
        started = []
        for folder in workspaces:
            with tally.catching(folder), ExitStack() as held:
                opening = open_run(folder, plan_date, None, seed=seed, workers=workers, **flags)
                run = held.enter_context(opening)
                request = nightly.prepare(run)
                tries = [replace(run.settings, seed=run.settings.seed + n) for n in range(seeds)]
                searches = [
                    cluster.submit(search, {"request": request, "settings": settings})
                    for settings in tries
                ]
                # The run stays open, and its workspace locked, until its searches are back.
                still_held = all_runs.enter_context(held.pop_all())
                started.append((folder, still_held, run, request, searches))

        for folder, held, run, request, searches in started:
            with tally.catching(folder), held:
                plan = best_plan(run, request, searches)
                nightly.publish(run, request, plan)
                tally.published(folder, run.run_id, plan)
    return tally.summary()
