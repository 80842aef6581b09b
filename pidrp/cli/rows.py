"""Print rows as a table, as CSV or as JSON."""

import csv
import datetime as dt
import decimal
import json
import math
import sys
from collections.abc import Iterable, Sequence
from typing import Any

NUMBERS = (int, float, decimal.Decimal)


def print_table(columns: list[str], rows: Iterable[Sequence[Any]]) -> None:
    values = list(rows)
    numeric = [any(isinstance(row[n], NUMBERS) for row in values) for n in range(len(columns))]
    print_aligned(columns, values, numeric)
    print(f"({len(values)} row{'s' * (len(values) != 1)})")


def print_aligned(columns: list[str], rows: Iterable[Sequence[Any]], numeric: list[bool]) -> None:
    """Plain aligned columns, which never cut a value short, however narrow the terminal."""
    from rich.cells import cell_len

    cells = [[_cell(value) for value in row] for row in [columns, *rows]]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    for row in cells:
        gaps = (" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
        padded = (g + c if right else c + g for c, g, right in zip(row, gaps, numeric, strict=True))
        print("  ".join(padded).rstrip())


def _cell(value: Any) -> str:
    text = "" if value is None else f"{value:.14g}" if isinstance(value, float) else str(value)
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def print_csv(columns: list[str], rows: Iterable[Sequence[Any]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(rows)


def print_json(columns: list[str], rows: Iterable[Sequence[Any]]) -> None:
    # A join can return two columns of one name, and an object would keep only the last.
    keys = [f"{c}_{n}" if (n := columns[:i].count(c)) else c for i, c in enumerate(columns)]
    print("[", end="")
    for number, row in enumerate(rows):
        record = json.dumps(_plain(dict(zip(keys, row, strict=True))), ensure_ascii=False)
        print(",\n " * bool(number) + record, end="")
    print("]")


def _plain(value: Any) -> Any:
    """Return `value` in JSON's own types, which have no dates and no infinity."""
    match value:
        case dict():
            return {str(key): _plain(item) for key, item in value.items()}
        case list() | tuple():
            return [_plain(item) for item in value]
        case float() | decimal.Decimal():
            return float(value) if math.isfinite(value) else None
        case dt.date() | dt.time():
            return value.isoformat()
        case int() | None:
            return value
    return str(value)
