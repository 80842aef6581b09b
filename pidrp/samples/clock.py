"""The demo's opening hours, shifts, access and weight limits."""

from pidrp.samples import network
from pidrp.samples.files import Rows
from pidrp.samples.network import Store

# Town centres take goods only before the shoppers come.
WINDOWS = {
    "High Street": ("6:00", "10:00"),
    "Market Place": ("6:00", "11:00"),
    "Retail Park": ("7:00", "17:00"),
    "Station Road": ("10:00", "15:00"),
    "Riverside": ("8:00", "13:00"),
}
PLANT_WINDOW = "5:00", "19:00"
SATURDAY_AT_RETAIL_PARKS = "7:00", "11:00"
SMALL_TRUCK = "7.5t box"
TOO_NARROW_FOR_LARGE_TRUCKS = "Market Place"
MAX_WEIGHTS = {"18t rigid": 10_500, SMALL_TRUCK: 4_000}


def site_rows(stores: list[Store]) -> Rows:
    """The forecast's own uncertainty takes the place of a safety stock."""
    rows = [dict(row) for row in network.site_rows(stores)]
    for row, street in zip(rows, [None, *(store.street for store in stores)], strict=True):
        del row["safety_stock"]
        window = WINDOWS.get(street, ("", "")) if street else PLANT_WINDOW
        row["window_start"], row["window_end"] = window
        row["vehicle_types"] = SMALL_TRUCK if street == TOO_NARROW_FOR_LARGE_TRUCKS else ""
    return rows


def window_rows(stores: list[Store]) -> Rows:
    start, end = SATURDAY_AT_RETAIL_PARKS
    return [
        {"site_id": store.site_id, "weekday": "Sat", "window_start": start, "window_end": end}
        for store in stores
        if store.street == "Retail Park"
    ]


def fleet_rows(customers: int) -> Rows:
    day = {"shift_start": "5:00", "shift_end": "18:00", "max_minutes": 660, "max_trips": 2}
    return [
        {**row, **day, "max_weight": MAX_WEIGHTS[row["vehicle_type"]], "cost_per_minute": 0.2}
        for row in network.fleet_rows(customers)
    ]
