"""The rows of `orders`: bare quantities by day, and lines that say more."""

import datetime as dt
from typing import Any, NamedTuple

import polars as pl

from pidrp.model.problem.frames.table import Horizon, Table
from pidrp.model.problem.order_lines import OrderLine

_OPTIONAL: dict[str, Any] = {
    **dict.fromkeys(["order_id", "kind", "note"], pl.String),
    "latest_date": pl.Date,
    **dict.fromkeys(["late_cost", "shortage_cost", "size", "weight"], pl.Float64),
}


class Orders(NamedTuple):
    """Those that may come within the horizon."""

    bare: Table
    stocked: Table  # the lines that enter a site's stock
    extra: Table
    lines: list[OrderLine]


def read_orders(orders: Table, horizon: Horizon) -> Orders:
    columns = {
        "site_id": orders.column("site_id", pl.String),
        "date": orders.column("date", pl.Date),
    }
    for name, kind in ({"product": pl.String, "quantity": pl.Float64} | _OPTIONAL).items():
        columns[name] = orders.column(name, kind, optional=True)
    rows = pl.DataFrame(columns).with_columns(
        pl.col("product", "order_id", "note").replace("", None),
        pl.col("kind").str.strip_chars().str.to_lowercase().replace("", None),
    )
    end = horizon.start + dt.timedelta(days=horizon.n_days)
    rows = rows.filter(
        pl.col("date") < end, pl.max_horizontal("date", "latest_date") >= horizon.start
    )
    says_more = pl.any_horizontal(pl.col(list(_OPTIONAL)).is_not_null())
    lines, is_extra = rows.filter(says_more), pl.col("kind").eq_missing("extra")
    # Only a line with measures of its own can do without a quantity.
    Table(orders.name, rows.filter(pl.col("size").is_null(), pl.col("weight").is_null())).numbers(
        "quantity"
    )
    return Orders(
        Table(orders.name, rows.filter(~says_more)),
        Table(orders.name, lines.filter(~is_extra)),
        Table(orders.name, lines.filter(is_extra)),
        [
            OrderLine(**{name: value for name, value in row.items() if value is not None})
            for row in lines.iter_rows(named=True)
        ],
    )
