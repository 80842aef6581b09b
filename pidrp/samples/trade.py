"""The demo's customers who keep their own stock, and what they order."""

import datetime as dt
import random
from collections.abc import Iterable
from dataclasses import replace

from pidrp.samples.files import Rows, as_rows
from pidrp.samples.network import Store

ONE_IN = 10
TRADES = "pub", "hotel", "sports club"
NOTES = "Cellar hatch at the back", "", "Ring half an hour ahead", "", "Take the empties back"
ORDERED = "COLA", "LEMON", "TONIC", "SPRING"
# An order is for Monday to Thursday, and may come up to so many days later.
ORDER_WEEKDAYS, DAYS_OF_GRACE = 4, 2
LATE_COST_PER_LINE = 2
COLUMNS = "site_id date quantity product order_id kind latest_date late_cost note"


def split_off_traders(customers: list[Store]) -> tuple[list[Store], list[Store]]:
    """The stores that the plant keeps stocked, and the last tenth, who order."""
    stocked = len(customers) - len(customers) // ONE_IN
    traders = [
        replace(
            each,
            name=f"{each.town} {TRADES[number % len(TRADES)]}"
            + (f" {number + 1}" if number >= len(TRADES) * ONE_IN else ""),
            street="Ring Road",
            storage_capacity=None,
            closed_weekdays="",
        )
        for number, each in enumerate(customers[stocked:])
    ]
    return customers[:stocked], traders


def weekly_orders(traders: list[Store], dates: Iterable[dt.date]) -> Rows:
    """Each orders on its own weekday. The same date always gives the same orders."""
    rows = []
    for date in dates:
        for number, trader in enumerate(traders):
            if number % ORDER_WEEKDAYS != date.weekday():
                continue
            order_id = f"SO-{date:%y%m%d}-{trader.site_id}"
            generator, latest = random.Random(order_id), date + dt.timedelta(DAYS_OF_GRACE)
            terms = order_id, "extra", latest, LATE_COST_PER_LINE, NOTES[number % len(NOTES)]
            for product in generator.sample(ORDERED, generator.randint(2, 3)):
                cases = round(trader.daily_demand * generator.uniform(0.4, 1))
                rows.append((trader.site_id, date, cases, product, *terms))
    return as_rows(COLUMNS, rows)
