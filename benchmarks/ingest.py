"""Time and memory to snapshot, ingest and validate a long history of demand.

    python benchmarks/ingest.py [ROWS ...]

The target is five million rows in under 30 s and 2 GB, with time growing linearly. Each size runs
`pidrp validate` in a process of its own, so the figures include start-up and imports.
"""

import datetime as dt
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import duckdb

from pidrp.samples import write_plain_demo

USUAL_SIZES = (1_250_000, 2_500_000, 5_000_000)
CUSTOMERS = 2_000
PLAN_DATE = dt.date(2027, 3, 8)
TARGET_ROWS, TARGET_SECONDS, TARGET_BYTES = 5_000_000, 30, 2e9

# Quantities are unrounded forecasts, so that nearly every number is different.
HISTORY = """
    SELECT format('{:04}', 101 + i % $customers) AS site_id,
           $last_day - (i // $customers)::INTEGER AS date,
           (hash(i) % 200_000_000) / 1e6 AS quantity
    FROM range($rows) AS numbers(i)
"""


def measure(rows: int) -> tuple[float, float, float]:
    """Return the wall seconds, processor seconds and peak bytes of one validation."""
    with tempfile.TemporaryDirectory() as folder:
        workspace = write_plain_demo(Path(folder), PLAN_DATE, CUSTOMERS)
        last_day = PLAN_DATE + dt.timedelta(days=workspace.config.plan.horizon_days - 1)
        duckdb.execute("SET enable_progress_bar = false")
        history = duckdb.sql(
            HISTORY, params={"customers": CUSTOMERS, "last_day": last_day, "rows": rows}
        )
        history.write_csv(f"{folder}/feeds/demand.csv")

        command = [sys.executable, "-m", "pidrp", "validate", folder, "--date", str(PLAN_DATE)]
        started = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            output = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
    if status or f"{rows:,} rows" not in output:
        sys.exit(f"The feeds did not pass:\n{output}")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return seconds, usage.ru_utime + usage.ru_stime, peak


def main() -> None:
    print(f"{'rows':>10} {'wall s':>7} {'CPU s':>7} {'peak GB':>8}")
    for rows in [int(size) for size in sys.argv[1:]] or USUAL_SIZES:
        seconds, processor_seconds, peak = measure(rows)
        print(f"{rows:>10,} {seconds:>7.1f} {processor_seconds:>7.1f} {peak / 1e9:>8.2f}")
        if rows <= TARGET_ROWS and (seconds > TARGET_SECONDS or peak > TARGET_BYTES):
            sys.exit(f"Over the target of {TARGET_SECONDS} s and {TARGET_BYTES / 1e9:g} GB")


if __name__ == "__main__":
    main()
