"""Sales of the customers of the `plain` workspace."""

import datetime as dt

import polars as pl

SITES = ["0017", "017", "0230", "A-4", "1e3"]


def sales(until, days=42):
    """Steady sales on the days before that day of March 2027."""
    dates = [dt.date(2027, 3, until) - dt.timedelta(days=back) for back in range(days, 0, -1)]
    rows = [(s, d, 10 + n + d.toordinal() % 3) for n, s in enumerate(SITES) for d in dates]
    return pl.DataFrame(rows, ["site_id", "date", "quantity"], orient="row")
