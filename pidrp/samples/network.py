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


@dataclass(frozen=True)
class Store:
    site_id: str
    name: str
    street: str
    latitude: float
    longitude: float
    daily_demand: int
    storage_capacity: int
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
    plant = {
        "site_id": PLANT_ID,
        "name": "Burton bottling plant",
        "kind": "plant",
        "latitude": PLANT_PLACE[0],
        "longitude": PLANT_PLACE[1],
        "storage_capacity": 400 * len(stores),
        "holding_cost": 0.03,
        "safety_stock": 0,
        "service_minutes": 30,
        "closed_weekdays": "Sun",
    }
    customers = [
        {
            "site_id": store.site_id,
            "name": store.name,
            "kind": "customer",
            "latitude": store.latitude,
            "longitude": store.longitude,
            "storage_capacity": store.storage_capacity,
            "holding_cost": 0.05,
            "safety_stock": store.daily_demand,
            "service_minutes": 20,
            "closed_weekdays": store.closed_weekdays,
        }
        for store in stores
    ]
    return [plant, *customers]


def fleet_rows(customers: int) -> Rows:
    columns = "vehicle_type count capacity cost_per_distance fixed_cost max_minutes speed"
    scale = customers / USUAL_STORES
    types = (
        ("18t rigid", math.ceil(4 * scale), 1200, 1.1, 140, 540, 50),
        ("7.5t box", math.ceil(3 * scale), 450, 0.65, 70, 480, 58),
    )
    return as_rows(columns, types)


def one_off_events(stores: list[Store], first: dt.date) -> dict[str, Rows]:
    """A store is refitted, a large truck is in the workshop, and a store orders for a promotion."""
    promoted, refitted, truck = stores[0], stores[-1], fleet_rows(len(stores))[0]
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
