"""What the explanations of a customer and of the plant have in common."""

from collections import defaultdict

import numpy as np
import polars as pl

from pidrp.model.arrays import Bools, Floats
from pidrp.model.diagnosis.reasons import IN_WORDS
from pidrp.report.routes import window_of
from pidrp.report.view import PlanView
from pidrp.report.wording import day, listed, window

# The outlook, then paragraphs by heading.
Explanation = tuple[str, dict[str, list[str]]]
# Half the smallest quantity that a problem can hold.
TOLERANCE = 5e-7


def first_day_below(levels: Floats, floor: Floats | float = 0, start: int = 0) -> int | None:
    """`levels` begins on day `start`."""
    below = np.flatnonzero(levels < floor - TOLERANCE)
    return start + int(below[0]) if below.size else None


def days_where(view: PlanView, chosen: Bools) -> str:
    return listed((day(view.dates[index]) for index in np.flatnonzero(chosen)), most=5)


def cause(reason: str, proven: bool) -> str:
    certainty = "This is proven." if proven else "This is not proven; no better plan was found."
    return f"{IN_WORDS.get(reason, reason)}. {certainty}"


def name_of(view: PlanView, item: int) -> str:
    return view.product_names[int(view.problem.item_product[item])]


def about(view: PlanView, items: list[int], item: int, text: str) -> str:
    """Where several items are explained, say which one a text is about."""
    return f"{name_of(view, item)}: {text[0].lower()}{text[1:]}" if len(items) > 1 else text


def rows_about(view: PlanView, table: pl.DataFrame, items: list[int]) -> pl.DataFrame:
    """The rows for the items' products, and those that name no product."""
    problem, product = view.problem, pl.col("product")
    ids = pl.Series([problem.product_ids[p] for p in problem.item_product[items]], dtype=pl.String)
    return table.filter(product.is_null() | product.is_in(ids.implode()))


def broken_commitments(view: PlanView, site: int, items: list[int]) -> list[str]:
    rows = view.plan.exceptions.filter(site_id=view.problem.site_ids[site])
    return rows_about(view, rows, items)["message"].to_list()


def days_of_need(
    view: PlanView, item: int, start: int = 0, until: int | None = None, received: float = 0
) -> tuple[int | None, int | None]:
    """The first day below safety stock, and the first one dry, with only `received` on `start`."""
    days = slice(start, until)
    levels = view.stock.opening[item, start] + received - view.problem.demand[item, days].cumsum()
    low = first_day_below(levels, view.problem.safety_stock[item, days], start)
    return low, first_day_below(levels, 0, start)


def next_receipt(view: PlanView, item: int, today: int) -> int:
    return next_day_with(view.stock.received[item], today)


def next_day_with(amounts: Floats, today: int) -> int:
    """The day after the last, if there is none."""
    later = np.flatnonzero(amounts[today + 1 :])
    return today + 1 + int(later[0]) if later.size else len(amounts)


def room_taken(view: PlanView, site: int, levels: Floats) -> Floats:
    """The room that the site's share of `levels`, which are by item and day, takes on each day."""
    items = view.problem.items_of([site])
    room: Floats = view.problem.size[view.problem.item_product[items]] @ levels[items]
    return room


def windows_in_words(view: PlanView, site: int) -> str | None:
    """The usual window, and the days that differ. None if there is none on any open day."""
    days_by_window = defaultdict(list)
    for index in np.flatnonzero(~view.problem.closed[site]).tolist():
        days_by_window[window_of(view.problem, site, index)].append(day(view.dates[index]))
    if not any(days_by_window):
        return None
    usual, *others = sorted(days_by_window, key=lambda span: -len(days_by_window[span]))
    texts = {span: window(span) if span else "at any time" for span in days_by_window}
    differing = [f"{texts[span]} on {listed(days_by_window[span])}" for span in others]
    return texts[usual] + (f", but {'; '.join(differing)}" if others else "")
