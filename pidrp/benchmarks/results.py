"""results.csv: a row per solve, kept as soon as it is known."""

import csv
import io
from collections.abc import Iterator
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

from pidrp.errors import InputError, writing_to
from pidrp.warehouse.files import write_atomically

BASELINE = "baseline"


@dataclass(frozen=True)
class Result:
    """`run` stands for the file's content and all that shapes the solve."""

    instance: str
    method: str
    cost: float | None
    lower_bound: float | None
    seconds: float
    run: str
    settings: str
    conventions: str
    error: str = ""
    family: str = ""


class ResultLog:
    def __init__(self, folder: Path) -> None:
        self._path = folder / "results.csv"
        with writing_to(folder):
            folder.mkdir(parents=True, exist_ok=True)
        self.known = {result.run: result for result in self._read()}

    def keep(self, result: Result) -> None:
        self.known[result.run] = result
        text = io.StringIO()
        writer = csv.DictWriter(text, [field.name for field in fields(Result)])
        writer.writeheader()
        writer.writerows(map(asdict, self.known.values()))
        with writing_to(self._path.parent):
            write_atomically(self._path, text.getvalue().encode())

    def _read(self) -> Iterator[Result]:
        if not self._path.exists():
            return
        try:
            with self._path.open(newline="", encoding="utf-8-sig") as file:
                for row in csv.DictReader(file):
                    numbers = ("cost", "lower_bound", "seconds")
                    parsed: dict[str, Any] = {n: float(row[n]) if row[n] else None for n in numbers}
                    yield Result(**(dict[str, Any](row) | parsed))
        except (KeyError, TypeError, ValueError, csv.Error):
            raise InputError(f"{self._path} is not a benchmark log; choose another --out") from None
