"""Read a VRPLIB file's entries and sections, and check each on its own line.

The `vrplib` package would do, but it names no line, and it drops the rows' numbers unread.
"""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from pidrp.benchmarks.formats.lines import MAX_SITES, Lines
from pidrp.model.arrays import Floats

MAX_VEHICLES = 100_000
KEYWORD = re.compile(r"[A-Za-z_]+\s*:.*|[A-Za-z_]+_SECTION|EOF", re.IGNORECASE)
TEXTS = (
    "NAME", "COMMENT", "TYPE", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE", "BEST_KNOWN",
)  # fmt: skip
# Each is one number for all, or a section with a row for each.
BY_NODE = ("DEMAND", "SERVICE_TIME", "RELEASE_TIME")
BY_VEHICLE = (
    "CAPACITY", "DISTANCE", "VEHICLES_FIXED_COST", "VEHICLES_UNIT_DISTANCE_COST",
    "VEHICLES_MAX_DURATION", "VEHICLES_MAX_RELOADS", "VEHICLES_RELOAD_DEPOT", "VEHICLES_DEPOT",
)  # fmt: skip
TRIANGLES: dict[str, Callable[[int], Any]] = {
    "LOWER_ROW": lambda n: np.tril_indices(n, -1),
    "LOWER_DIAG_ROW": np.tril_indices,
    "UPPER_ROW": lambda n: np.triu_indices(n, 1),
    "UPPER_DIAG_ROW": np.triu_indices,
}


class Sections:
    """`values` holds each entry and section by its name, without the ending _SECTION."""

    def __init__(self, lines: Lines) -> None:
        self._lines = lines
        self.values: dict[str, Any] = {}
        while lines.peek() and lines.peek()[0].upper() != "EOF":
            line = " ".join(lines.take("an entry"))
            if not KEYWORD.fullmatch(line):
                raise lines.fault(f"expected 'KEY: value' or a section, but found {line[:40]!r}")
            key, _, text = (part.strip() for part in line.partition(":"))
            name = key.upper().removesuffix("_SECTION")
            if name in self.values and name != "COMMENT":
                raise lines.fault(f"{name} is given twice")
            is_entry = name == key.upper()
            self.values[name] = self._entry(name, text) if is_entry else self._section(name)

    def _entry(self, name: str, text: str) -> str | float:
        lines = self._lines
        if name == "EDGE_WEIGHT_TYPE" and text.upper() not in ("EUC_2D", "EXPLICIT"):
            raise lines.fault(f"{name} is {text[:40]!r}; expected EUC_2D or EXPLICIT")
        if name in TEXTS:
            return f"{self.values.get(name, '')} {text}".strip()
        if name in ("DIMENSION", "VEHICLES"):
            least, most = (1, MAX_SITES) if name == "DIMENSION" else (0, MAX_VEHICLES)
            return lines.to_count(name, lines.to_numbers([text])[0], least, most)
        if name in (*BY_NODE, *BY_VEHICLE):
            return self._amount(name, [text])
        raise lines.fault(f"{name[:40]} is unknown, or a rule that pidrp does not have")

    def _section(self, name: str) -> Any:
        lines = self._lines
        if name in ("NODE_COORD", "DISPLAY_DATA"):
            return self._rows(name, "DIMENSION", 2, lines.to_numbers)
        if name == "TIME_WINDOW":
            return self._rows(name, "DIMENSION", 2, lines.to_window)
        if name in (*BY_NODE, *BY_VEHICLE):
            size = "DIMENSION" if name in BY_NODE else "VEHICLES"
            width = None if name == "VEHICLES_RELOAD_DEPOT" else 1
            return self._rows(name, size, width, lambda words: self._amount(name, words))
        if name == "VEHICLES_ALLOWED_CLIENTS":
            return self._rows(name, "VEHICLES", None, self._sites)
        if name == "EDGE_WEIGHT":
            return self._matrix()
        if name == "DEPOT":
            while self._has_row():
                self._require_depot([word for word in lines.take("a depot") if word != "-1"])
            return 1
        raise lines.fault(f"{name[:40]}_SECTION is unknown, or a rule that pidrp does not have")

    def _rows(
        self, name: str, size: str, width: int | None, read: Callable[[list[str]], Any]
    ) -> list[Any]:
        """Rows may come in any order, and are returned in that of their numbers."""
        lines, count, rows = self._lines, self._size(size), {}
        while self._has_row():
            label, *words = lines.take(f"a row of {name}_SECTION", width and 1 + width)
            number = lines.to_count("the row's number", lines.to_numbers([label])[0], 1, count)
            if number in rows:
                raise lines.fault(f"{name}_SECTION has row {number} twice")
            rows[number] = read(words)
            if name == "DEMAND" and number == 1 and rows[number]:
                raise lines.fault("node 1 is the depot, and can have no demand")
        if missing := [number for number in range(1, count + 1) if number not in rows]:
            raise lines.fault(f"{name}_SECTION ends without row {missing[0]}; {size} is {count}")
        return [rows[number] for number in sorted(rows)]

    def _amount(self, name: str, words: list[str]) -> float:
        if name.endswith("_DEPOT"):
            self._require_depot(words)
            return len(words)
        [amount] = self._lines.to_amounts(name, words)
        if name == "VEHICLES_MAX_RELOADS":
            return self._lines.to_count(name, amount, 0, amount)
        return amount

    def _sites(self, words: list[str]) -> frozenset[int]:
        lines, count = self._lines, self._size("DIMENSION")
        return frozenset(lines.to_count("a node", n, 1, count) - 1 for n in lines.to_numbers(words))

    def _matrix(self) -> Floats:
        lines, n = self._lines, self._size("DIMENSION")
        layout = self.values.get("EDGE_WEIGHT_FORMAT", "missing").upper()
        if layout not in (layouts := ("FULL_MATRIX", *TRIANGLES)):
            raise lines.fault(f"EDGE_WEIGHT_FORMAT is {layout[:40]}; expected {', '.join(layouts)}")
        weights = []
        while self._has_row():
            weights += lines.to_amounts("a distance", lines.take("distances"))
        cells = TRIANGLES[layout](n) if layout in TRIANGLES else None
        if len(weights) != (expected := len(cells[0]) if cells else n * n):
            raise lines.fault(f"{layout} needs {expected} distances, but has {len(weights)}")
        if cells is None:
            return np.reshape(weights, (n, n))
        matrix = np.zeros((n, n))
        matrix[cells] = matrix.T[cells] = weights
        return matrix

    def _require_depot(self, words: list[str]) -> None:
        if any(node != 1 for node in self._lines.to_numbers(words)):
            raise self._lines.fault("pidrp plans from one depot, which must be node 1")

    def _size(self, name: str) -> int:
        if name not in self.values:
            raise self._lines.fault(f"{name} must come before this section")
        return int(self.values[name])

    def _has_row(self) -> bool:
        return bool(words := self._lines.peek()) and not KEYWORD.fullmatch(" ".join(words))
