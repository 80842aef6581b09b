"""Search in a process of its own, so that a stuck search can be ended without its Dask worker."""

import pickle
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from pidrp import solver
from pidrp.config.operations import WatchdogConfig
from pidrp.errors import PidrpError
from pidrp.model.plan import Plan
from pidrp.model.problem import Problem
from pidrp.model.settings import Replanning, SolverSettings
from pidrp.pipeline.supervision.time_limits import SolverWatch
from pidrp.pipeline.supervision.watchdog import Watchdog


def search(
    problem: Problem,
    settings: SolverSettings,
    replanning: Replanning | None,
    limits: WatchdogConfig,
) -> Plan:
    with TemporaryDirectory(prefix="pidrp-") as folder:
        answer = Path(folder) / "answer"
        process = subprocess.run(
            [sys.executable, "-P", "-m", __name__, answer],
            input=pickle.dumps((problem, settings, replanning, limits)),
            stderr=subprocess.PIPE,
        )
        errors = process.stderr.decode(errors="replace")
        sys.stderr.write(errors)
        if process.returncode:
            last_words = errors.strip().rpartition("\n")[2].removeprefix("Error: ")
            raise PidrpError(f"{last_words or 'the search died'} (exit code {process.returncode})")
        result: Plan | PidrpError = pickle.loads(answer.read_bytes())
    if isinstance(result, PidrpError):
        raise result
    return result


def _answer(request: bytes) -> Plan | PidrpError:
    problem, settings, replanning, limits = pickle.loads(request)
    with Watchdog() as watchdog:
        watch = SolverWatch(watchdog, limits, settings)
        try:
            return solver.route(solver.allocate(problem, settings, replanning, watch), watch)
        except PidrpError as error:
            return error


if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(pickle.dumps(_answer(sys.stdin.buffer.read())))
