"""Compare forecasting methods on rolling origins, over days 1 to 7. Prints Markdown tables.

`--libraries` needs statsforecast, mlforecast and lightgbm, which pidrp does not install.
"""

import argparse
import datetime as dt
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import polars as pl
from forecast_trades import TRADES, read_sales, sales_of
from printing import print_table

import pidrp
from pidrp.model.arrays import Floats

HORIZON, FIRST_ORIGIN = 7, 400
# As many as pidrp fits its level and pattern to.
LIBRARY_DAYS = 364
NINTH_DECILE = 1.28
# From complete history, sorted by series and date, to `quantity` and perhaps `std` in that order.
Method = Callable[[pl.DataFrame, dt.date], pl.DataFrame]


def by_series(rows: pl.DataFrame) -> Floats:
    return rows["quantity"].to_numpy().reshape(-1, rows["date"].n_unique())


def same_weekdays(history: pl.DataFrame, start: dt.date, weeks: int = 4) -> pl.DataFrame:
    means = by_series(history)[:, -7 * weeks :].reshape(-1, weeks, 7).mean(axis=1)
    return pl.DataFrame({"quantity": means.ravel()})


def long_form(history: pl.DataFrame, start: dt.date) -> Any:
    recent = history.filter(pl.col("date") >= start - dt.timedelta(LIBRARY_DAYS))
    series = pl.struct("site_id", "product").rle_id()
    return recent.select(unique_id=series, ds="date", y="quantity").to_pandas()


def statistical(model: str, history: pl.DataFrame, start: dt.date) -> pl.DataFrame:
    from statsforecast import StatsForecast, models

    fitter = StatsForecast([getattr(models, model)(season_length=7, alias="quantity")], freq="D")
    return pl.from_pandas(fitter.forecast(df=long_form(history, start), h=HORIZON))


def boosted_trees(history: pl.DataFrame, start: dt.date) -> pl.DataFrame:
    from lightgbm import LGBMRegressor
    from mlforecast import MLForecast
    from mlforecast.lag_transforms import RollingMean, SeasonalRollingMean
    from mlforecast.target_transforms import LocalStandardScaler

    fitter = MLForecast(
        {"quantity": LGBMRegressor(objective="l1", n_estimators=200, verbose=-1, n_jobs=1)},
        freq="D",
        lags=[1, 2, 7, 14],
        lag_transforms={
            1: [RollingMean(7), RollingMean(28)],
            7: [SeasonalRollingMean(7, 4), SeasonalRollingMean(7, 8)],
        },
        date_features=["dayofweek", "dayofyear"],
        target_transforms=[LocalStandardScaler()],
    )
    return pl.from_pandas(fitter.fit(long_form(history, start)).predict(HORIZON))


OWN: dict[str, Method] = {
    "Mean of the last four same weekdays": same_weekdays,
    "Mean of the last eight same weekdays": partial(same_weekdays, weeks=8),
    "`pidrp.forecast`": partial(pidrp.forecast, horizon_days=HORIZON),
}
LIBRARIES: dict[str, Method] = {
    "statsforecast Theta": partial(statistical, "Theta"),
    "mlforecast LightGBM": boosted_trees,
    "statsforecast AutoETS": partial(statistical, "AutoETS"),
}


def score(method: Method, sales: pl.DataFrame, every: int) -> tuple[float, float | None, float]:
    """The weighted absolute error, the band's coverage, and CPU milliseconds per series."""
    sales = sales.sort("site_id", "product", "date")
    parts, seconds = [], 0.0
    for start in sales["date"].unique().sort()[FIRST_ORIGIN:-HORIZON:every]:
        began = time.process_time()
        made = method(sales.filter(pl.col("date") < start), start)
        seconds += time.process_time() - began
        actual = sales.filter(pl.col("date").is_between(start, start + dt.timedelta(HORIZON - 1)))
        parts.append(made.with_columns(actual=actual["quantity"]))
    rows = pl.concat(parts)
    mean, sold = rows["quantity"].clip(0).to_numpy(), rows["actual"].to_numpy()
    covered = None
    if "std" in rows:
        covered = float(np.mean(sold <= mean + NINTH_DECILE * rows["std"].to_numpy()))
    return np.abs(mean - sold).sum() / sold.sum(), covered, 1000 * seconds * HORIZON / rows.height


def compared(methods: dict[str, Method], sales: pl.DataFrame, every: int) -> list[list[str]]:
    scores = {}
    for name, method in methods.items():
        scores[name] = score(method, sales, every)
        print(f"{name}: {scores[name][0]:.1%}", file=sys.stderr)
    baseline = next(iter(scores.values()))[0]
    return [
        [
            name,
            f"{error:.1%}",
            f"{error / baseline - 1:+.1%}",
            f"{covered:.1%}" if covered else "–",
            f"{milliseconds:.1f}",
        ]
        for name, (error, covered, milliseconds) in scores.items()
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sales", help="site_id, product, date and quantity, a row for every day")
    parser.add_argument("--every", type=int, default=5, help="days between two origins")
    parser.add_argument("--libraries", action="store_true")
    arguments = parser.parse_args()
    header = "Error", "Against four weekdays", "Covered", "CPU ms per series"
    methods = OWN | LIBRARIES if arguments.libraries else OWN
    rows = compared(methods, read_sales(arguments.sales), arguments.every)
    print_table("Real sales", ("Method", *header), rows)
    if not arguments.libraries:
        rows = [
            [name, *compared(OWN, sales_of(name), arguments.every)[-1][1:-1]] for name in TRADES
        ]
        print_table("Generated sales", ("Trade", *header[:-1]), rows)


if __name__ == "__main__":
    main()
