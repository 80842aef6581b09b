"""The reasons for a shortage, as they are stored and as a planner reads them."""

from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

Reasons = NDArray[np.object_]


class Reason(StrEnum):
    CLOSED = "closed"
    OUT_OF_REACH = "out_of_reach"
    STORAGE = "storage_too_small"
    TRUCKS = "truck_capacity"
    SUPPLY = "production_or_stock"
    FIRM_ORDER = "firm_order"
    FROZEN_DAY = "frozen_day"
    DEARER = "dearer_to_serve"
    NONE_BETTER_FOUND = "none_better_found"


IN_WORDS: dict[str, str] = {
    Reason.CLOSED: "the site or the plant is closed, and the stock does not last until it reopens",
    Reason.OUT_OF_REACH: "no truck that may stop there can get there and back in time",
    Reason.STORAGE: "the site cannot store what it needs",
    Reason.TRUCKS: "the trucks cannot carry enough",
    Reason.SUPPLY: "the plant has too little production or stock",
    Reason.FIRM_ORDER: "a firm order fixes the day's delivery",
    Reason.FROZEN_DAY: "the trips or the batches that could serve it are frozen",
    Reason.DEARER: "serving it costs more than losing it",
    Reason.NONE_BETTER_FOUND: "no limit explains it, and a longer search may serve it",
}
