"""One solve of one instance file, in this process or beside others."""

import json
import multiprocessing
import signal
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pidrp.benchmarks.conventions import Instance, Overrides
from pidrp.benchmarks.instances import load_instance
from pidrp.benchmarks.results import BASELINE, Result
from pidrp.errors import NoPlanError, writing_to
from pidrp.model.plan import Plan
from pidrp.model.settings import Progress, SolverSettings
from pidrp.solver import solve


@dataclass(frozen=True)
class Job:
    """`unsolved` is the job's row of results.csv, but for the outcome."""

    file: Path
    overrides: Overrides
    unsolved: Result
    out: Path

    def run(self, progress: Progress = lambda *_: None) -> Result:
        row, instance = self.unsolved, load_instance(self.file, self.overrides)
        started = time.monotonic()
        try:
            plan = self._solve(instance, progress)
        except NoPlanError as error:
            return replace(row, seconds=round(time.monotonic() - started, 2), error=str(error))
        seconds = plan.record.seconds if plan.record else time.monotonic() - started
        with writing_to(self.out):
            plan.write(self.out / "plans" / f"{row.instance}-{row.method}-{row.run}")
        cost = round(plan.total_cost, 6)
        return replace(row, cost=cost, lower_bound=plan.lower_bound, seconds=round(seconds, 2))

    def _solve(self, instance: Instance, progress: Progress) -> Plan:
        settings: dict[str, Any] = json.loads(self.unsolved.settings)
        if self.unsolved.method != BASELINE:
            return solve(instance.problem, progress=progress, **settings)
        from pidrp.benchmarks.baseline import solve_baseline, solve_with_pyvrp

        rival = solve_with_pyvrp if instance.is_routing else solve_baseline
        return rival(instance.problem, SolverSettings(**settings), progress)


def run_side_by_side(jobs: Sequence[Job], at_once: int) -> Iterator[Result]:
    """In processes, since PyVRP's main loop holds the GIL. Results come as they finish."""
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(at_once, context, _leave_ctrl_c_to_the_parent) as pool:
        try:
            for future in as_completed([pool.submit(job.run) for job in jobs]):
                yield future.result()
        except BaseException:
            for process in set(multiprocessing.active_children()) - others:
                process.kill()
            raise


def _leave_ctrl_c_to_the_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
