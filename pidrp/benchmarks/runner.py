"""Solve many instance files, and go on from the results that are already known."""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from pidrp.benchmarks.conventions import Instance, Overrides
from pidrp.benchmarks.formats import is_instance
from pidrp.benchmarks.instances import load_instance
from pidrp.benchmarks.jobs import Job, run_side_by_side
from pidrp.benchmarks.results import BASELINE, Result, ResultLog
from pidrp.benchmarks.solutions import best_known_cost
from pidrp.errors import InputError
from pidrp.model.settings import Progress


def instance_files(paths: Iterable[Path]) -> list[Path]:
    """Expand the folders, and put instance2 before instance10."""
    files = []
    for path in paths:
        found = list(filter(is_instance, path.rglob("*"))) if path.is_dir() else [path]
        if not found:
            raise InputError(f"{path} holds no .prp, .dat, .vrp or Solomon .txt file")
        files += found
    return sorted(set(files), key=lambda f: re.sub(r"\d+", lambda n: n[0].zfill(12), str(f)))


@dataclass(frozen=True, kw_only=True)
class Protocol:
    """How each file is solved. Results of another `version` of the solver are not reused."""

    methods: Sequence[str]
    settings: dict[str, Any]
    overrides: Overrides
    version: str
    at_once: int = 1

    def __post_init__(self) -> None:
        if BASELINE in self.methods and not find_spec("pyvrp"):
            raise InputError("the baseline needs PyVRP: install pidrp with the extra [baseline]")


class Runner:
    def __init__(self, files: Sequence[Path], protocol: Protocol, out: Path) -> None:
        """Reads every file, since a bad one should stop the run now, not hours from now."""
        self._protocol, self._out = protocol, out
        self._log = ResultLog(out)
        self._jobs: list[Job] = []
        self.best_known: dict[str, float] = {}
        for file in files:
            instance = load_instance(file, protocol.overrides)
            self._jobs += [self._job(file, instance, method) for method in protocol.methods]
            if cost := best_known_cost(file, instance):
                self.best_known[file.stem] = cost

    def run(self, progress: Progress, *, again: bool = False) -> Iterator[Result]:
        """With `again`, only the baseline's known results are reused."""
        waiting = []
        for job in self._jobs:
            known = self._log.known.get(job.unsolved.run)
            if known and not (again and known.method != BASELINE):
                yield replace(known, family=job.unsolved.family)
            else:
                waiting.append(job)
        for result in self._solve(waiting, progress):
            self._log.keep(result)
            yield result

    def _solve(self, jobs: list[Job], progress: Progress) -> Iterator[Result]:
        if self._protocol.at_once > 1:
            progress("Solving", 0, None)
            for done, result in enumerate(run_side_by_side(jobs, self._protocol.at_once), 1):
                progress("Solving", done / len(jobs), None)
                yield result
            return
        for number, job in enumerate(jobs):

            def show(phase: str, done: float, best: float | None, at: int = number) -> None:
                progress(f"{jobs[at].file.stem}: {phase}", (at + done) / len(jobs), best)

            yield job.run(show)

    def _job(self, file: Path, instance: Instance, method: str) -> Job:
        protocol = self._protocol
        # PyVRP searches on one core, and so does the routing literature.
        one_core = {"workers": 1} if instance.is_routing or protocol.at_once > 1 else {}
        settings = json.dumps(one_core | protocol.settings, sort_keys=True)
        facts = f"{protocol.version}{file.stem}{method}{settings}{instance.conventions}"
        row = Result(
            instance=file.stem,
            method=method,
            cost=None,
            lower_bound=None,
            seconds=0,
            run=hashlib.sha256(facts.encode() + file.read_bytes()).hexdigest()[:12],
            settings=settings,
            conventions=instance.conventions,
            family=instance.family,
        )
        return Job(file, protocol.overrides, row, self._out)
