"""Measure a night's time outside the solver, and a query, with little and with a year of history.

Usage: python benchmarks/overhead.py [--repeats N] [--embedded]
"""

import argparse
import compileall
import datetime as dt
import os
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import polars as pl

import pidrp
from pidrp.cli.launcher import set_prefect_defaults
from pidrp.samples import write_plain_demo
from pidrp.warehouse import load_run

CUSTOMERS, DAYS, RUNS_OF_HISTORY = 200, 20, 365
PLAN_DATE = dt.date(2027, 3, 8)
QUERY = "SELECT site_id, sum(quantity) FROM current_deliveries GROUP BY site_id"
BIN = Path(sys.executable).parent


def seconds(*command: object, **environment: str) -> float:
    start = time.perf_counter()
    arguments = [str(part) for part in command]
    subprocess.run(arguments, env=os.environ | environment, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def overhead(folder: Path, **environment: str) -> float:
    """The whole command, from the shell's point of view, less the solver's two stages."""
    flags = ["--date", PLAN_DATE, "--time-limit", 1]
    total = seconds(BIN / "pidrp", "run", folder, *flags, **environment)
    timings = load_run(folder / "warehouse").stage_timings
    return total - timings.filter(pl.col("stage").is_in(["allocate", "route"]))["seconds"].sum()


def add_history(folder: Path) -> None:
    """Copy the plan in force to each night of the year before it."""
    model = load_run(folder / "warehouse")
    for nights_ago in range(1, RUNS_OF_HISTORY + 1):
        shift = dt.timedelta(days=nights_ago)
        run_id = f"{PLAN_DATE - shift}-copied"
        for path in shutil.copytree(model.folder, model.folder.parent / run_id).glob("*.parquet"):
            table = pl.read_parquet(path).with_columns(
                pl.col(pl.Date) - shift, run_id=pl.lit(run_id)
            )
            if path.stem == "runs":
                table = table.with_columns(pl.col("run_number") * -nights_ago)
            table.write_parquet(path)
    seconds(BIN / "pidrp", "rebuild", folder)


@contextmanager
def prefect_server() -> Iterator[str]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [BIN / "prefect", "server", "start", "--host", "127.0.0.1", "--port", str(port)]
    with subprocess.Popen([*command, "--no-ui"], stdout=subprocess.DEVNULL) as server:
        try:
            while server.poll() is None:
                with socket.socket() as client:
                    if client.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.2)
            yield f"http://127.0.0.1:{port}/api"
        finally:
            server.terminate()


def main(scratch: Path, repeats: int, embedded: bool) -> None:
    os.environ.pop("PREFECT_API_URL", None)
    os.environ["PREFECT_HOME"] = str(scratch / "prefect")
    set_prefect_defaults()
    # As pip does when it installs. Where Python may write no bytecode, each run would compile.
    compileall.compile_dir(Path(pidrp.__file__).parent, quiet=1)
    young, old = scratch / "young", scratch / "old"
    write_plain_demo(young, PLAN_DATE, CUSTOMERS)
    config = young / "pidrp.toml"
    config.write_text(config.read_text().replace("horizon_days = 14", f"horizon_days = {DAYS}"))

    def compare(label: str, **environment: str) -> None:
        pairs = [
            [overhead(folder, **environment) for folder in (young, old)] for _ in range(repeats)
        ]
        little, year = map(statistics.median, zip(*pairs, strict=True))
        print(f"{label:16}{little:5.1f} s; after a year {year:5.1f} s ({year / little - 1:+.0%})")

    print(f"Time outside the solver, {CUSTOMERS} customers, {DAYS} days, median of {repeats}")
    with prefect_server() as url:
        overhead(young, PREFECT_API_URL=url)  # compiles the search
        add_history(shutil.copytree(young, old))
        compare("running server", PREFECT_API_URL=url)
    if embedded:
        compare("embedded server")
    times = [seconds(BIN / "pidrp", "query", old, QUERY) for _ in range(repeats)]
    print(f"pidrp query on current_deliveries after a year: {statistics.median(times):.2f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--embedded", action="store_true", help="also with the embedded server")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="pidrp-") as temporary:
        main(Path(temporary), options.repeats, options.embedded)
