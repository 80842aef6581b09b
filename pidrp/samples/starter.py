"""The workspace of `pidrp init`: five shops, small enough to read and to overwrite."""

import datetime as dt
from pathlib import Path

from pidrp.config import Workspace
from pidrp.samples.files import as_rows, write_workspace
from pidrp.samples.steady import Scale, steady_settings

DAYS_OF_DEMAND = 14
# See `Scale.of`.
SCALE = Scale(trip=60, weekly_units=525, setup=200)
SITE_COLUMNS = (
    "site_id name kind latitude longitude storage_capacity holding_cost "
    "window_start window_end service_minutes"
)
SITES = (
    ("P1", "Burton plant", "plant", 52.807, -1.643, 2000, 0.02, "", "", 30),
    ("0101", "Derby", "customer", 52.922, -1.476, 200, 0.05, "6:00", "9:00", 15),
    ("0102", "Lichfield", "customer", 52.682, -1.826, 120, 0.05, "8:00", "12:00", 15),
    ("0103", "Tamworth", "customer", 52.634, -1.695, 150, 0.05, "8:00", "12:00", 15),
    ("0104", "Uttoxeter", "customer", 52.898, -1.866, 80, 0.05, "", "", 15),
    ("0105", "Loughborough", "customer", 52.772, -1.206, 160, 0.05, "7:00", "14:00", 15),
)
FLEET_COLUMNS = (
    "vehicle_type count capacity cost_per_distance speed shift_start shift_end max_trips"
)
FLEET = (("truck", 2, 300, 1.2, 50, "5:30", "15:00", 2),)
PLANT_STOCK = {("P1", "COLA"): 280, ("P1", "LEMON"): 120}
DAILY_DEMAND = {
    ("0101", "COLA"): 30,
    ("0101", "LEMON"): 15,
    ("0102", "COLA"): 15,
    ("0102", "LEMON"): 10,
    ("0103", "COLA"): 20,
    ("0103", "LEMON"): 10,
    ("0104", "COLA"): 15,
    ("0105", "COLA"): 25,
    ("0105", "LEMON"): 10,
}


def write_starter(folder: Path) -> Workspace:
    """Write a workspace whose feeds are good for today, in its time zone of UTC.

    It has only the four feeds that every plan needs, so nothing of the sample is left once the
    user's own files have taken their place.
    """
    today = dt.datetime.now(dt.UTC).date()
    dates = [today + dt.timedelta(days) for days in range(DAYS_OF_DEMAND)]
    stock = PLANT_STOCK | {pair: 2 * daily for pair, daily in DAILY_DEMAND.items()}
    feeds = {
        "sites": as_rows(SITE_COLUMNS, SITES),
        "demand": as_rows(
            "site_id product date quantity",
            ((*pair, date, daily) for pair, daily in DAILY_DEMAND.items() for date in dates),
        ),
        "inventory": as_rows(
            "site_id product date on_hand", ((*pair, today, units) for pair, units in stock.items())
        ),
        "fleet": as_rows(FLEET_COLUMNS, FLEET),
    }
    return write_workspace(
        folder, Path(__file__).with_name("starter.toml"), feeds, steady_settings(SCALE)
    )
