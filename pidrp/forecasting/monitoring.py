"""Notice forecasts that keep missing the sales on the same side."""

import polars as pl

from pidrp.forecasting.history import KEYS, keyed, listed
from pidrp.model.problem.frames import Frame
from pidrp.model.problem.frames.table import Table

FEWEST_DAYS = 5
# A bias counts from this share of the sales, for a product's total and for one site.
PRODUCT_BIAS, SITE_BIAS = 0.15, 0.3
# And from this many standard errors; more for sites, since there are so many of them.
PRODUCT_ERRORS, SITE_ERRORS = 3, 4.5


def drift(errors: Frame) -> list[str]:
    """Return a line per product whose total drifts, and one for the sites of the other products.

    `errors` has a row per series and day, with `quantity` (the forecast) and `actual`.
    """
    table = Table("forecast errors", errors)
    rows = keyed(table, "quantity", "actual").drop_nulls(["quantity", "actual"])
    totals = rows.group_by("product", "date").agg(pl.col("quantity", "actual").sum())
    products = _biased(totals, ["product"], PRODUCT_BIAS, PRODUCT_ERRORS)
    lines = [
        f"over the last {days} days, the forecast{f' of product {name}' * (name is not None)} "
        f"came to {quantity:,.0f} and the sales to {actual:,.0f}"
        for name, days, quantity, actual in products["product", "days", "quantity", "actual"].rows()
    ]
    rows = rows.join(products, on="product", how="anti", nulls_equal=True)
    if (sites := _biased(rows, KEYS, SITE_BIAS, SITE_ERRORS)).height:
        lines.append(f"the forecast keeps missing by over {SITE_BIAS:.0%} for {listed(sites)}")
    return lines


def _biased(rows: pl.DataFrame, keys: list[str], share: float, errors: float) -> pl.DataFrame:
    """The largest first. A holiday or a spike adds as much to the scatter as to the bias."""
    error = pl.col("quantity") - pl.col("actual")
    sums = rows.group_by(keys).agg(
        pl.col("quantity", "actual").sum(), days=pl.len(), scatter=error.std() * pl.len().sqrt()
    )
    return sums.filter(
        pl.col("days") >= FEWEST_DAYS,
        error.abs() > share * pl.col("actual"),
        error.abs() > errors * pl.col("scatter"),
    ).sort(-error.abs(), *keys)
