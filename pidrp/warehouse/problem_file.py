"""Store the exact problem that a run solved, as plain NumPy files."""

import datetime as dt
import hashlib
import io
import json
from dataclasses import asdict, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from pidrp.model.problem import Problem
from pidrp.model.problem.fields import MATRICES, RECORDS
from pidrp.warehouse.files import write_atomically

PROBLEM_FILE = "problem.npz"


def write_problem(problem: Problem, run_folder: Path, matrices: Path) -> None:
    given = problem.at_fixed_prices().arguments()
    for name in MATRICES:
        if given[name] is not None:
            given[name] = _share(given[name], matrices)
    arrays: dict[str, Any] = {name: v for name, v in given.items() if isinstance(v, np.ndarray)}
    rest = {name: value for name, value in given.items() if name not in arrays}
    buffer = io.BytesIO()
    np.savez_compressed(buffer, json=json.dumps(rest, default=_plain), **arrays)
    write_atomically(run_folder / PROBLEM_FILE, buffer.getvalue())


def read_problem(run_folder: Path, matrices: Path) -> Problem | None:
    if not (run_folder / PROBLEM_FILE).exists():
        return None
    with np.load(run_folder / PROBLEM_FILE) as stored:
        given = dict(stored)
    given |= json.loads(given.pop("json").item())
    for name in MATRICES:
        given[name] = given[name] and np.load(matrices / given[name])
    for name, record in RECORDS.items():
        if isinstance(value := given.get(name), list):
            given[name] = list(map(record.restore, value))
        elif value is not None:
            given[name] = record.restore(value)
    return Problem(**given)


def matrices_used(run_folder: Path) -> set[str]:
    if not (run_folder / PROBLEM_FILE).exists():
        return set()
    with np.load(run_folder / PROBLEM_FILE) as stored:
        given = json.loads(stored["json"].item())
    return {given[name] for name in MATRICES if given[name]}


def _share(matrix: Any, store: Path) -> str:
    buffer = io.BytesIO()
    np.save(buffer, matrix)
    path = store / f"{hashlib.sha256(buffer.getbuffer()).hexdigest()}.npy"
    if not path.exists():
        write_atomically(path, buffer.getvalue())
    return path.name


def _plain(value: Any) -> Any:
    if is_dataclass(value) and not isinstance(value, type):
        return asdict(value)
    if isinstance(value, dt.date):
        return value.isoformat()
    return np.asarray(value).tolist()
