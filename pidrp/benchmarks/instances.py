"""Read a benchmark instance under the conventions that make its cost comparable."""

import warnings
from os import PathLike
from pathlib import Path
from typing import Any

from pidrp.benchmarks.conventions import Instance, Overrides
from pidrp.benchmarks.formats import parse_instance
from pidrp.benchmarks.formats.routing_file import RoutingFile
from pidrp.benchmarks.multi_day import multi_day_instance
from pidrp.benchmarks.one_day import RELEASE_TIMES_DROPPED, one_day_instance
from pidrp.errors import InputError
from pidrp.model.problem import Problem
from pidrp.model.problem.fields import taking


@taking(Overrides)
def read_instance(path: str | PathLike[str], **overrides: Any) -> Problem:
    """Read a `.prp`, DIMACS, VRPLIB or Solomon file. Keywords override its family's conventions.

    Three conventions contradict the files: Boudia's customers hold stock for free, Archetti's
    14-customer instances have a single vehicle, and Pessoa's fleets are priced in cents.

    VRPLIB and Solomon files become one-day problems, with sites numbered from the depot's 0 as in
    a `.sol` file. Release times are dropped, with a warning.
    """
    instance = load_instance(Path(path), Overrides(**overrides))
    if RELEASE_TIMES_DROPPED in instance.conventions:
        warnings.warn(f"{path}: {RELEASE_TIMES_DROPPED}", stacklevel=2)
    return instance.problem


def load_instance(path: Path, overrides: Overrides | None = None) -> Instance:
    file, overrides = parse_instance(path), overrides or Overrides()
    try:
        if isinstance(file, RoutingFile):
            return one_day_instance(file, overrides)
        return multi_day_instance(file, overrides)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
