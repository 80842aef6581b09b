"""Make a list of open orders the `orders` feed: its lines, their kind, and their hours."""

from pidrp.config.text import literal
from pidrp.feeds.schema import load_contracts
from pidrp.onboarding.assignment import Match, is_router
from pidrp.onboarding.columns import match_columns
from pidrp.onboarding.draft import Draft
from pidrp.onboarding.open_orders import finished, status_column
from pidrp.onboarding.reading import joined_relation
from pidrp.onboarding.tables import SOURCE

_SECTION = "feeds.orders"
_WINDOW = ("window_start", "window_end")
# What each is taken to mean, since a header such as "Penalty" leaves that open.
_MEANINGS = {
    "order_id": "lines with the same {} travel together",
    "latest_date": "a line may come on any day up to its {}",
    "late_cost": "{} is paid for each day that a line is late",
    "shortage_cost": "{} is the price of missing a whole line",
    "note": "{} is a note for the driver",
}


def settle_orders(draft: Draft, matches: dict[str, Match]) -> None:
    if not (orders := matches.get("orders")):
        return
    columns = orders.columns
    draft.note(
        "orders", *(text.format(columns[n]) for n, text in _MEANINGS.items() if n in columns)
    )
    _leave_out_finished(draft, orders)
    if is_router(matches):
        why = (
            f"{orders.table} has orders still to deliver, and no file has stock: "
            "they are only routed, from a source that has what is ordered"
        )
        draft.assume(_SECTION, "defaults.kind", "extra", why)
    elif "kind" not in columns:
        _tell_kinds_apart(draft, orders, matches)
    _take_windows(draft, orders, matches)


def _leave_out_finished(draft: Draft, orders: Match) -> None:
    table = orders.table
    if not (status := status_column(table)):
        return
    done = finished(table, status)
    which = f"the lines whose {status} is {' or '.join(done)}"
    if not table.is_file:
        draft.to_edit.append(f"orders: write a `query` that leaves out {which}")
        return
    listed = ", ".join(map(literal, done))
    orders.clauses.append(f"WHERE coalesce({table.sql(status)}, '') NOT IN ({listed})")
    orders.also_uses[table] = {status}
    draft.note("orders", f"{which} are left out")


def _tell_kinds_apart(draft: Draft, orders: Match, matches: dict[str, Match]) -> None:
    """An order can enter a customer's stock only where that stock is known."""
    stock = matches.get("inventory")
    kept = (matches[feed].values("site_id") for feed in ("demand", "inventory") if feed in matches)
    if not set(orders.values("site_id")).difference(*kept):
        draft.note("orders", "an order is that day's whole delivery of its product")
    elif stock and stock.table.is_file and orders.table.is_file and stock.table.relation == SOURCE:
        stocked = f"SELECT stock.{stock.sql('site_id')}::TEXT"
        stocked += f" FROM {joined_relation(draft, orders, stock.table)} AS stock"
        site = f"orders.{orders.sql('site_id')}::TEXT"
        orders.expressions["kind"] = f"if({site} IN ({stocked}), 'exact', 'extra')"
        why = f"an order is that day's whole delivery for a customer in {stock.table}"
        draft.note("orders", f"{why}, and enters no stock for the others")
    else:
        why = "some who order have no stock, so all orders come on top of the planned deliveries"
        draft.assume(_SECTION, "defaults.kind", "extra", why)


def _take_windows(draft: Draft, orders: Match, matches: dict[str, Match]) -> None:
    """A window belongs to a site and a day, but many a list has one on each order."""
    table, sites = orders.table, matches.get("sites")
    found = match_columns(table, load_contracts("feeds")["windows"], {})
    times = {n: found[n] for n in _WINDOW if n in found and found[n] not in orders.columns.values()}
    if len(times) < 2 or "windows" in matches or not table.is_file:
        return
    if sites and sites.table is table:
        sites.columns = {n: h for n, h in sites.columns.items() if n not in times}
    is_daily = "date" in orders.columns and "latest_date" not in orders.columns
    key = {name: orders.columns[name] for name in ("site_id", "date")[: 1 + is_daily]}
    given = " OR ".join(f"{table.sql(header)} IS NOT NULL" for header in times.values())
    first = f"row_number() OVER (PARTITION BY {', '.join(map(table.sql, key.values()))}) = 1"
    matches["windows"] = Match([table], key | times, clauses=[f"WHERE {given}", f"QUALIFY {first}"])
    whose = f"a customer's first order{' of the day' * is_daily}"
    draft.note("windows", f"{' and '.join(times.values())} of {whose} are its window")
