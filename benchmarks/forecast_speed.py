"""Time the forecast of many series with two years of history, and read its peak memory."""

import argparse
import datetime as dt
import resource
import time

import polars as pl
from forecast_trades import FIRST_DAY, TRADES, sales_of

import pidrp

START = FIRST_DAY + dt.timedelta(days=730)
SITES = 500


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--products", type=int, default=20, help=f"each at {SITES} sites")
    products = parser.parse_args().products
    history = pl.concat(
        sales_of(list(TRADES)[number % len(TRADES)], SITES, seed=number)
        .filter(pl.col("date") < START)
        .with_columns(product=pl.lit(str(number)))
        for number in range(products)
    )
    began = time.process_time()
    pidrp.forecast(history, START, 14)
    seconds = time.process_time() - began
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    print(
        f"{products * SITES:,} series: {seconds:.1f} CPU seconds, {gigabytes:.2f} GB with the input"
    )


if __name__ == "__main__":
    main()
