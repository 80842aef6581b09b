"""Search each problem from the same seeds and with the same limits, here or on Dask."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace

from pidrp import solver
from pidrp.config.operations import WatchdogConfig
from pidrp.model.plan import Plan
from pidrp.model.settings import Progress, SolverSettings
from pidrp.pipeline.cluster import isolated_search
from pidrp.pipeline.inputs.solve_request import SolveRequest
from pidrp.pipeline.supervision.time_limits import cluster_seconds
from pidrp.what_if.scenarios import naming


def seeded(settings: SolverSettings, seeds: int) -> list[SolverSettings]:
    """The exact method proves its plan, so that a second seed could tell nothing."""
    count = 1 if settings.method == "exact" else seeds
    return [replace(settings, seed=settings.seed + n) for n in range(count)]


def search_here(
    requests: Mapping[str, SolveRequest], tries: Sequence[SolverSettings], progress: Progress
) -> dict[str, list[Plan]]:
    """The scenarios take turns, so that a machine that gets busy slows them all alike."""
    plans: dict[str, list[Plan]] = {name: [] for name in requests}
    turns = [(name, settings) for settings in tries for name in requests]
    for done, (name, settings) in enumerate(turns):

        def show(_: str, share: float, cost: float | None, n: int = done, of: str = name) -> None:
            progress(of, (n + share) / len(turns), cost)

        request = requests[name]
        with naming(name):
            allocation = solver.allocate(request.problem, settings, request.replanning, show)
            plans[name].append(solver.route(allocation, show))
    return plans


def search_on_dask(
    requests: Mapping[str, SolveRequest],
    tries: Sequence[SolverSettings],
    scheduler: str,
    limits: WatchdogConfig,
) -> dict[str, list[Plan]]:
    from pidrp.pipeline.cluster.searches import connect, result_by

    with connect(scheduler) as cluster:
        searches = {
            name: [
                cluster.client.submit(  # type: ignore[no-untyped-call]
                    isolated_search.search, r.problem, settings, r.replanning, limits, pure=False
                )
                for settings in tries
            ]
            for name, r in requests.items()
        }
        deadline = time.monotonic() + cluster_seconds(
            [(one, limits) for one in tries] * len(requests)
        )
        plans = {}
        for name, futures in searches.items():
            with naming(name):
                plans[name] = [result_by(deadline, future) for future in futures]
    return plans
