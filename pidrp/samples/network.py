"""The demo's generated network: a plant, its stores and its trucks."""

import datetime as dt
import math
import random
from dataclasses import dataclass

from pidrp.samples.files import Rows, as_rows
from pidrp.samples.towns import PLANT_PLACE, STREETS, TOWNS

USUAL_STORES = 60
# From Monday: drinks sell towards the weekend.
WEEKLY_PATTERN = (0.8, 0.8, 0.9, 1.0, 1.3, 1.4, 0.8)
WEDNESDAY, THURSDAY = 2, 3
PLANT_ID = "P1"
PLANT_HOLDING_COST, STORE_HOLDING_COST = 0.03, 0.05
PLANT_MINUTES, STORE_MINUTES = 30, 20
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


@dataclass(frozen=True)
class Store:
    site_id: str
    name: str
    town: str
    street: str
    latitude: float
    longitude: float
    daily_demand: int
    storage_capacity: int | None
    on_hand: int
    closed_weekdays: str


def new_stores(count: int) -> tuple[list[Store], random.Random]:
    """Always the same stores, and the generator to draw whatever else from."""
    generator = random.Random(0)
    return [_new_store(number, generator) for number in range(count)], generator


def _new_store(number: int, generator: random.Random) -> Store:
    branch, place = divmod(number, len(TOWNS))
    town, (latitude, longitude) = list(TOWNS.items())[place]
    street = STREETS[(place + branch) % len(STREETS)]
    daily_demand = generator.randint(25, 85)
    days_of_room = generator.uniform(7, 10)
    return Store(
        site_id=f"{101 + number:04}",
        name=f"{town} {street}" + (f" {branch + 1}" if branch >= len(STREETS) else ""),
        town=town,
        street=street,
        latitude=round(latitude + generator.uniform(-0.02, 0.02), 4),
        longitude=round(longitude + generator.uniform(-0.03, 0.03), 4),
        daily_demand=daily_demand,
        storage_capacity=int(round(daily_demand * days_of_room, -1)),
        on_hand=round(daily_demand * generator.uniform(2.8, days_of_room - 1.5)),
        # Trucks are kept out of the market place on market day.
        closed_weekdays={"Market Place": "Sat", "High Street": "Tue"}.get(street, ""),
    )


def site_rows(stores: list[Store]) -> Rows:
    """The forecast's own uncertainty takes the place of a safety stock."""
    columns = (
        "site_id name kind latitude longitude storage_capacity holding_cost service_minutes "
        "closed_weekdays window_start window_end vehicle_types address"
    )
    plant = PLANT_ID, "Burton bottling plant", "plant", *PLANT_PLACE
    plant_terms = 400 * len(stores), PLANT_HOLDING_COST, PLANT_MINUTES, "Sun"
    rows: list[tuple[object, ...]] = [
        (*plant, *plant_terms, *PLANT_WINDOW, "", "1 Example Works, Burton")
    ]
    for number, store in enumerate(stores, 2):
        site = store.site_id, store.name, "customer", store.latitude, store.longitude
        window = WINDOWS.get(store.street, ("", ""))
        trucks = SMALL_TRUCK if store.street == TOO_NARROW_FOR_LARGE_TRUCKS else ""
        holding_cost = STORE_HOLDING_COST if store.storage_capacity else None
        terms = store.storage_capacity, holding_cost, STORE_MINUTES, store.closed_weekdays
        rows.append((*site, *terms, *window, trucks, f"{number} Example Street, {store.town}"))
    return as_rows(columns, rows)


def window_rows(stores: list[Store]) -> Rows:
    parks = (store.site_id for store in stores if store.street == "Retail Park")
    rows = ((site_id, "Sat", *SATURDAY_AT_RETAIL_PARKS) for site_id in parks)
    return as_rows("site_id weekday window_start window_end", rows)


def fleet_rows(customers: int) -> Rows:
    columns = "vehicle_type count capacity max_weight cost_per_distance fixed_cost speed"
    scale = customers / USUAL_STORES
    types = (
        ("18t rigid", math.ceil(4 * scale), 1200, 10_500, 1.1, 140, 50),
        (SMALL_TRUCK, math.ceil(3 * scale), 450, 4_000, 0.65, 70, 58),
    )
    day = {"shift_start": "5:00", "shift_end": "18:00", "max_minutes": 660, "max_trips": 2}
    return [{**row, **day, "cost_per_minute": 0.2} for row in as_rows(columns, types)]


def one_off_events(stores: list[Store], first: dt.date, customers: int) -> dict[str, Rows]:
    """A store is refitted, a large truck is in the workshop, and a store orders for a promotion."""
    promoted, refitted, truck = stores[0], stores[-1], fleet_rows(customers)[0]
    wednesday, thursday = _coming(WEDNESDAY, first), _coming(THURSDAY, first)
    return {
        "closures": [{"site_id": refitted.site_id, "date": wednesday}],
        "fleet_days": [
            {"vehicle_type": truck["vehicle_type"], "date": wednesday, "count": truck["count"] - 1}
        ],
        "orders": [
            {"site_id": promoted.site_id, "date": thursday, "quantity": 3 * promoted.daily_demand}
        ],
    }


def _coming(weekday: int, first: dt.date) -> dt.date:
    """Return the first such weekday that is at least three days away, beyond the frozen days."""
    return first + dt.timedelta(days=3 + (weekday - first.weekday() - 3) % 7)
