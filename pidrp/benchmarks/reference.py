"""Published results to compare with. Their sources are listed in the benchmark documentation."""

import csv
import re
from pathlib import Path
from typing import NamedTuple

from pidrp.errors import InputError


class InstanceSet(NamedTuple):
    """`best_mean` is the best published mean cost up to 2015, over all `size` instances."""

    name: str
    pattern: str = ""
    size: int | None = None
    best_mean: float | None = None


SETS = (
    InstanceSet("B1", r"B_050_", 30, 346_878),
    InstanceSet("B2", r"B_100_", 30, 636_962),
    InstanceSet("B3", r"B_200_", 30, 876_761),
    InstanceSet("A1", r"A_014_", 480, 180_830),
    InstanceSet("A2", r"A_050_", 480, 587_973),
    InstanceSet("DIMACS small", r"S_abs"),
    InstanceSet("DIMACS large", r"L_abs"),
    InstanceSet("other"),
)


def set_of(instance: str) -> InstanceSet:
    return next(group for group in SETS if re.match(group.pattern, instance))


def read_references(path: Path | None = None) -> dict[str, float]:
    """Return a cost per instance: by default the paper's mean run, and DIMACS's best reported."""
    path = path or Path(__file__).with_name("published.csv")
    try:
        with path.open(newline="", encoding="utf-8-sig") as file:
            costs = {row["instance"]: float(row["cost"]) for row in csv.DictReader(file)}
    except (KeyError, TypeError, ValueError, csv.Error):
        raise InputError(f"{path} needs the columns instance and cost, a number") from None
    return {instance: cost for instance, cost in costs.items() if cost > 0}
