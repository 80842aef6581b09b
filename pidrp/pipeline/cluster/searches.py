"""What planning on a Dask cluster adds: the connection, the best of several plans, the tally."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from prefect.futures import PrefectFuture
from prefect_dask.task_runners import DaskTaskRunner

from pidrp.errors import InputError, PidrpError
from pidrp.model.plan import Plan
from pidrp.pipeline.announcing.outcome import reason_for
from pidrp.pipeline.cluster.ranking import best_of
from pidrp.pipeline.inputs.solve_request import SolveRequest
from pidrp.pipeline.stages.run import Run

CONNECT_SECONDS = 15
FIRST_WORKER_SECONDS = 600

logger = logging.getLogger(__name__)


@contextmanager
def connect(scheduler: str) -> Iterator[DaskTaskRunner]:
    with DaskTaskRunner(address=scheduler, client_kwargs={"timeout": CONNECT_SECONDS}) as cluster:
        try:
            cluster.client.wait_for_workers(1, FIRST_WORKER_SECONDS)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot use the Dask scheduler at {scheduler}: {error}") from None
        yield cluster


def result_by(deadline: float, search: Any) -> Plan:
    """Wait for a future of Prefect's or Dask's until `deadline`, on the monotonic clock."""
    try:
        plan: Plan = search.result(timeout=max(deadline - time.monotonic(), 1))
    except TimeoutError:
        raise PidrpError("the Dask cluster did not return the search in time") from None
    return plan


def best_plan(
    run: Run, request: SolveRequest, searches: Sequence[PrefectFuture[Plan]], deadline: float
) -> Plan:
    plans: list[Plan] = []
    errors: list[Exception] = []
    with run.timing("search", extra_seconds=deadline - time.monotonic()):
        for search in searches:
            try:
                plans.append(result_by(deadline, search))
            except Exception as error:
                errors.append(error)
    if not plans:
        raise errors[0]
    for failure in errors:
        logger.warning("One search of run %s failed: %s", run.run_id, reason_for(failure))
    return best_of(plans, request)


class WorkspaceTally:
    """How each workspace fared. One that fails does not stop the others."""

    def __init__(self, folders: Sequence[str]) -> None:
        self._lines = dict.fromkeys(folders, "")
        self._exit_codes: list[int] = []

    @contextmanager
    def catching(self, folder: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self._lines[folder] = reason_for(error)
            self._exit_codes.append(error.exit_code if isinstance(error, PidrpError) else 1)

    def published(self, folder: str, run_id: str, plan: Plan) -> None:
        seed = plan.record and plan.record.seed
        self._lines[folder] = f"published run {run_id}, cost {plan.total_cost:,.2f}, seed {seed}"

    def summary(self) -> str:
        """Return a line per workspace; if any failed, raise them with the lowest exit code."""
        lines = "\n".join(f"{folder}: {line}" for folder, line in self._lines.items())
        if not self._exit_codes:
            return lines
        count = f"{len(self._exit_codes)} of {len(self._lines)}"
        error = PidrpError(f"{count} workspaces got no new plan\n{lines}")
        error.exit_code = min(self._exit_codes)
        raise error
