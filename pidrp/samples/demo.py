"""The demo: a generated network that uses most of the planning rules, and has only its sales."""

import datetime as dt
from pathlib import Path
from zoneinfo import ZoneInfo

import polars as pl

from pidrp.config import Workspace
from pidrp.errors import InputError
from pidrp.samples import network
from pidrp.samples.drinks import PRODUCTS, sales_on, usual_sales
from pidrp.samples.files import Rows, write_workspace
from pidrp.samples.network import PLANT_ID, USUAL_STORES, Store
from pidrp.samples.plain import write_plain_demo
from pidrp.samples.steady import Scale, steady_settings
from pidrp.samples.trade import split_off_traders, weekly_orders

DAYS_OF_SALES = 112
# An earlier stock count, from which a backtest can start.
DAYS_SINCE_STOCKTAKE = 28
PLANT_DAYS_OF_STOCK = 5
# A purchase of the bought-in product is due on the day of each stock count.
DAYS_IN_A_RECEIPT = 3
DAYS_BOOKED_AHEAD = 120
# Of the usual network; see `Scale.of`.
SCALE = Scale(trip=165, weekly_units=5700, setup=470, days_of_stock=4.3, horizon_days=14)
BOUGHT_IN, PROMOTED = "SPRING", "COLA"


def demo_today() -> dt.date:
    return dt.datetime.now(ZoneInfo("Europe/London")).date()


def write_demo(
    folder: Path, first_date: dt.date | None = None, customers: int = USUAL_STORES
) -> Workspace:
    """Write the network with one product and known demand, which `build_problem` takes as it is."""
    _require_empty(folder)
    return write_plain_demo(folder, first_date or demo_today(), customers)


def write_full_demo(
    folder: Path, first_date: dt.date | None = None, customers: int = USUAL_STORES
) -> Workspace:
    """Write the workspace of `pidrp demo`, with its sales up to and its stock on `first_date`."""
    _require_empty(folder)
    first = first_date or demo_today()
    stores, traders = split_off_traders(network.new_stores(customers)[0])
    booked = [first + dt.timedelta(d) for d in range(-DAYS_SINCE_STOCKTAKE, DAYS_BOOKED_AHEAD)]
    past = [first - dt.timedelta(days) for days in range(DAYS_OF_SALES, 0, -1)]
    events = network.one_off_events(stores, first, customers)
    feeds: dict[str, Rows] = events | {
        "sites": network.site_rows(stores + traders),
        "windows": network.window_rows(stores),
        "fleet": network.fleet_rows(customers),
        "products": PRODUCTS,
        "demand": [row for date in past for row in sales_on(stores, date)],
        "inventory": [*_stock(stores, past[-DAYS_SINCE_STOCKTAKE]), *_stock(stores, first)],
        "receipts": _receipts(stores, [booked[0], first]),
        "orders": [
            *weekly_orders(traders, booked),
            *(
                {**order, "product": PROMOTED, "quantity": order["quantity"] // 2}
                for order in events["orders"]
            ),
        ],
    }
    return write_workspace(
        folder, Path(__file__).with_name("demo.toml"), feeds, steady_settings(SCALE)
    )


def advance_stock(folder: Path, inventory: pl.DataFrame, date: dt.date) -> None:
    """Add the stock readings for `date`, as if a plan with this `inventory` had been carried out.

    The day before is added to the sales if they lack it. They differ from the forecast, and so
    the stock differs from the plan's.
    """
    eve, path = date - dt.timedelta(1), folder / "feeds" / "inventory.csv"
    earlier = _read(path).filter(pl.col("date") != str(date))
    key = [name for name in ("site_id", "product") if name in earlier]
    assumed = inventory.filter(date=eve).select(*key, "consumed")
    unforeseen = (pl.col("quantity").cast(pl.Float64) - pl.col("consumed")).fill_null(0)
    on_hand = (pl.col("opening") - unforeseen).clip(0).cast(pl.String).str.strip_suffix(".0")
    readings = (
        inventory.filter(date=date)
        .select(*key, "opening")
        .join(earlier, on=key, how="semi", maintain_order="left")  # Who orders sends no reading.
        .join(assumed, on=key, how="left", maintain_order="left")
        .join(record_sales(folder, eve), on=key, how="left", maintain_order="left")
        .select(*key, date=pl.lit(str(date)), on_hand=on_hand)
    )
    _write(path, pl.concat([earlier, readings]))


def close_orders(folder: Path, order_status: pl.DataFrame, date: dt.date) -> None:
    """End the date range of the orders that a plan delivered on `date`; a backtest needs them."""
    path, delivered = folder / "feeds" / "orders.csv", order_status.filter(date=date)["order_id"]
    if "order_id" in (orders := _read(path)):
        is_closed = pl.col("order_id").is_in(delivered.drop_nulls().to_list())
        latest = pl.when(is_closed).then(pl.lit(str(date))).otherwise("latest_date")
        _write(path, orders.with_columns(latest_date=latest))


def _require_empty(folder: Path) -> None:
    if folder.is_dir() and any(folder.iterdir()):
        raise InputError(f"{folder} is not empty; choose another folder")


def record_sales(folder: Path, date: dt.date) -> pl.DataFrame:
    path = folder / "feeds" / "demand.csv"
    sales = _read(path)
    if "product" in sales and str(date) not in sales["date"]:
        stores, _ = network.new_stores(sales["site_id"].n_unique())
        sales = pl.concat([sales, pl.DataFrame(sales_on(stores, date)).cast(pl.String)])
        _write(path, sales)
    return sales.filter(date=str(date))


def _stock(stores: list[Store], date: dt.date) -> Rows:
    days_of_stock = {store.site_id: store.on_hand / store.daily_demand for store in stores}
    at_plant = {(PLANT_ID, p["product"]): _daily_total(stores, p["product"]) for p in PRODUCTS}
    return [
        {"site_id": site, "product": product, "date": date, "on_hand": round(days * cases)}
        for (site, product), cases in (at_plant | usual_sales(stores)).items()
        for days in [days_of_stock.get(site, PLANT_DAYS_OF_STOCK)]
    ]


def _receipts(stores: list[Store], dates: list[dt.date]) -> Rows:
    cases = round(_daily_total(stores, BOUGHT_IN) * DAYS_IN_A_RECEIPT)
    return [{"product": BOUGHT_IN, "date": date, "quantity": cases} for date in dates]


def _daily_total(stores: list[Store], product: str) -> float:
    return sum(cases for (_, sold), cases in usual_sales(stores).items() if sold == product)


def _read(path: Path) -> pl.DataFrame:
    return pl.read_csv(path.read_bytes(), infer_schema=False)


def _write(path: Path, table: pl.DataFrame) -> None:
    path.write_text(table.write_csv(), encoding="utf-8")
