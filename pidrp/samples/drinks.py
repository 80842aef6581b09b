"""The demo's products, who stocks them, and what sells on any day."""

import datetime as dt
import math
from typing import Any

import numpy as np

from pidrp.samples.files import as_rows
from pidrp.samples.network import WEEKLY_PATTERN, Store

PRODUCTS = as_rows(
    "product name size weight made setup_cost setup_use unit purchase_lead_days",
    (
        ("COLA", "Cola", 1, 9, "yes", 600, 500, "case", None),
        ("LEMON", "Lemonade", 1.5, 13, "yes", 450, 500, "case", None),
        ("TONIC", "Tonic water", 0.5, 7, "yes", 350, 800, "case", None),
        ("SPRING", "Spring water", 1.25, 12.5, "no", 80, 0, "case", 2),
    ),
)
# Each product's part of a store's sales, and which stores have it: all, or all but every nth.
SHARES = {"COLA": 0.45, "LEMON": 0.2, "TONIC": 0.25, "SPRING": 0.2}
LEFT_OUT_BY_EVERY = {"TONIC": 2, "SPRING": 3}
OWN_NOISE, SHARED_NOISE = 0.18, 0.06
# Warm and cold spells lift and lower all stores together.
SPELL_DAYS, SPELL_SIZE = 45, 0.08


def usual_sales(stores: list[Store]) -> dict[tuple[str, str], float]:
    """Cases a day, by the site and product of each pair that exists."""
    return {
        (store.site_id, product): share * store.daily_demand
        for number, store in enumerate(stores, 1)
        for product, share in SHARES.items()
        if product not in LEFT_OUT_BY_EVERY or number % LEFT_OUT_BY_EVERY[product]
    }


def sales_on(stores: list[Store], date: dt.date) -> list[dict[str, Any]]:
    """The same date always gives the same sales."""
    usual, generator = usual_sales(stores), np.random.default_rng(date.toordinal())
    spell = 1 + SPELL_SIZE * math.sin(math.tau * date.toordinal() / SPELL_DAYS)
    level = WEEKLY_PATTERN[date.weekday()] * spell * generator.normal(1, SHARED_NOISE)
    luck = generator.gamma(OWN_NOISE**-2, OWN_NOISE**2, len(usual)).tolist()
    return [
        {"site_id": site, "product": product, "date": date, "quantity": round(cases * level * own)}
        for ((site, product), cases), own in zip(usual.items(), luck, strict=True)
    ]
