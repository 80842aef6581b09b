"""Tell a list of orders that are still to be delivered from a history of sales."""

import datetime as dt
import re
from collections.abc import Mapping

from pidrp.onboarding.dates import FORTNIGHT, WEEK, dates_in
from pidrp.onboarding.tables import Table
from pidrp.onboarding.vocabulary import bundled, meanings_of, plain_words


def is_open(table: Table, columns: Mapping[str, str], today: dt.date) -> bool:
    """`columns` are its headers, were it the feed of orders."""
    if _says("open", _name(table)):
        return True
    is_of_sales = "order" not in table.topics and bool(table.topics & {"sales", "forecast"})
    is_of_orders = "order" in table.said or "delivery" in table.topics or "latest_date" in columns
    is_of_orders |= "reference" in meanings_of(columns.get("order_id", ""))
    if is_of_sales or not is_of_orders or is_history(table, columns, today):
        return False
    dates = _dates(table, columns, today)
    # Files of one past day, or with date ranges, are how people try a router out.
    return len(dates) < 2 or dates[-1] >= today or "latest_date" in columns


def is_history(table: Table, columns: Mapping[str, str], today: dt.date) -> bool:
    if _says("open", _name(table)):
        return False
    if _says("past", _name(table)) or _says("past", columns.get("quantity", "")):
        return True
    # Such as an invoice's number or date, on every line.
    marks = (h for h in table.columns if _says("past", h) and meanings_of(h) & {"id", "date"})
    if any(all(table.columns[h]) for h in marks if "site" not in meanings_of(h)):
        return True
    if status := status_column(table):
        return len(finished(table, status)) == len(table.values[status])
    dates = _dates(table, columns, today)
    if not dates or (dates[-1] - dates[0]).days <= FORTNIGHT:
        return False
    return not (dates[len(dates) // 2] >= today and (dates[0] - today).days <= WEEK)


def status_column(table: Table) -> str | None:
    """A column that marks some orders as delivered or cancelled."""
    named = (header for header in table.columns if "status" in meanings_of(header))
    return next((header for header in named if finished(table, header)), None)


def finished(table: Table, status: str) -> list[str]:
    return sorted(
        text for text in table.values[status] if _says("finished", text) and not _says("open", text)
    )


def _name(table: Table) -> str:
    return table.sheet if table.sheet and meanings_of(table.sheet) else table.path.stem


def _says(kind: str, text: str) -> bool:
    stems = "|".join(bundled("headers.yaml")["orders"][kind].split())
    return any(re.match(stems, word) for word in plain_words(text))


def _dates(table: Table, columns: Mapping[str, str], today: dt.date) -> list[dt.date]:
    return dates_in(table.values.get(columns.get("date", ""), []), today)
