"""The demo's network with one product, known demand and no time of day, for measurements."""

import datetime as dt
import random
from collections.abc import Sequence
from pathlib import Path

from pidrp.config import Workspace
from pidrp.samples import network
from pidrp.samples.files import Rows, write_workspace
from pidrp.samples.network import PLANT_ID, USUAL_STORES, WEEKLY_PATTERN, Store

# A backtest of four weeks and more still sees a whole horizon on its last night.
DAYS_OF_DEMAND = 60
DAILY_NOISE = 0.08
OF_THE_FULL_DEMO = {
    *("window_start", "window_end", "vehicle_types", "address"),
    *("max_weight", "shift_start", "shift_end", "max_trips", "cost_per_minute"),
}
LONGEST_ROUTE_MINUTES = 540, 480


def write_plain_demo(folder: Path, first_date: dt.date, customers: int = USUAL_STORES) -> Workspace:
    """Write the workspace, with its stock read on `first_date` and its demand from then on."""
    stores, generator = network.new_stores(customers)
    stock = {PLANT_ID: 4 * sum(store.daily_demand for store in stores)}
    stock |= {store.site_id: store.on_hand for store in stores}
    safety_stocks = [0, *(store.daily_demand for store in stores)]
    feeds: dict[str, Rows] = {
        "sites": _plain(network.site_rows(stores), "safety_stock", safety_stocks),
        "demand": _demand(stores, first_date, generator),
        "inventory": [{"site_id": s, "date": first_date, "on_hand": n} for s, n in stock.items()],
        "fleet": _plain(network.fleet_rows(customers), "max_minutes", LONGEST_ROUTE_MINUTES),
    }
    feeds |= network.one_off_events(stores, first_date, customers)
    return write_workspace(folder, Path(__file__).with_suffix(".toml"), feeds)


def _plain(rows: Rows, column: str, values: Sequence[int]) -> Rows:
    """The demo's rows without its further rules, and with these `values` in `column`."""
    return [
        {name: row[name] for name in row if name not in OF_THE_FULL_DEMO} | {column: value}
        for row, value in zip(rows, values, strict=True)
    ]


def _demand(stores: list[Store], first: dt.date, generator: random.Random) -> Rows:
    dates = [first + dt.timedelta(days=day) for day in range(DAYS_OF_DEMAND)]
    return [
        {
            "site_id": store.site_id,
            "date": date,
            "quantity": round(
                store.daily_demand
                * WEEKLY_PATTERN[date.weekday()]
                * generator.gauss(1, DAILY_NOISE)
            ),
        }
        for store in stores
        for date in dates
    ]
