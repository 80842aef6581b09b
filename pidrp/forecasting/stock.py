"""Estimate today's stock from an older reading."""

import datetime as dt

import polars as pl

from pidrp.forecasting.history import KEYS, join, keyed
from pidrp.model.arrays import MAX_DECIMALS
from pidrp.model.problem.frames import Frame
from pidrp.model.problem.frames.table import Table


def roll_forward(
    readings: Frame,
    plan_date: dt.date,
    *,
    demand: Frame,
    deliveries: Frame | None,
    plant_id: str,
    arrivals: Frame | None = None,
    extras: Frame | None = None,
) -> pl.DataFrame:
    """Return each pair's latest reading, carried through the days since to `plan_date`.

    `deliveries` leave the plant, and `arrivals` (`date`, `product`, `quantity`) reach it. Of
    several `demand` rows for one day the first counts. Demand that finds no stock is lost.
    `extras` are the part of the deliveries that never enters a customer's stock.
    """
    table = Table("inventory", readings)
    stock = keyed(table, "on_hand").filter(pl.col("date") <= plan_date)
    stock = stock.sort("date").unique(KEYS, keep="last").sort(KEYS)
    oldest = stock["date"].min()

    def since_oldest(name: str, frame: Frame | None) -> pl.DataFrame:
        rows = keyed(Table(name, frame), "quantity")
        return rows.filter(pl.col("date").is_between(oldest, plan_date, closed="left"))

    at_plant, outward = {"site_id": pl.lit(plant_id)}, {"quantity": -pl.col("quantity")}
    delivered = since_oldest("deliveries", deliveries)
    used = since_oldest("demand", demand).unique([*KEYS, "date"], keep="first")
    flows = [delivered, delivered.with_columns(**at_plant, **outward), used.with_columns(**outward)]
    flows.append(since_oldest("extras", extras).with_columns(**outward))
    if not (arrived := Table("arrivals", arrivals).frame).is_empty():
        flows.append(since_oldest("arrivals", arrived.with_columns(**at_plant)))
    net = pl.concat(flows).group_by(*KEYS, "date").agg(pl.col("quantity").sum()).sort("date")

    for (date,), day in net.group_by("date", maintain_order=True):
        change = pl.col("quantity").fill_null(0) * (pl.col("date") <= date)
        on_hand = (pl.col("on_hand") + change).clip(0).round(MAX_DECIMALS)
        stock = join(stock, day.drop("date")).with_columns(on_hand=on_hand).drop("quantity")
    stock = stock.with_columns(date=plan_date)
    return stock if "product" in table.frame else stock.drop("product")
