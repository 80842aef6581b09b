"""What is left to do once all feeds are typed: drop totals, name the product, add up lines."""

from pidrp.config.feeds import InventorySource
from pidrp.feeds.results import FeedStatistics
from pidrp.feeds.spellings.blanks import NO_VALUE
from pidrp.feeds.sql import staging_sql
from pidrp.feeds.staging.staged import StagedFeed, StagedFeeds
from pidrp.feeds.staging.totals import drop_totals

_FEEDS_BY_PRODUCT = ("demand", "inventory", "orders", "receipts", "site_products")


def settle(staged: StagedFeeds) -> None:
    for feed in staged.feeds.values():
        drop_totals(staged, feed)
    _name_the_only_product(staged)
    for feed in staged.feeds.values():
        _settle_rows(staged, feed)
        feed.statistics = _statistics(staged, feed)


def _statistics(staged: StagedFeeds, feed: StagedFeed) -> FeedStatistics:
    query = staging_sql("statistics", contract=feed.contract)
    ((rows, volume),) = staged.connection.sql(query).fetchall()
    if feed.contract.name != "demand":
        return FeedStatistics(rows, volume)
    by_product = """SELECT product, [count(*), coalesce(sum(quantity), 0)]::DOUBLE[]
        FROM demand WHERE product IS NOT NULL GROUP BY product ORDER BY product"""
    return FeedStatistics(rows, volume, dict(staged.connection.sql(by_product).fetchall()))


def _name_the_only_product(staged: StagedFeeds) -> None:
    """With one product no row needs to name it, and then all rows get its name."""
    query = staging_sql("product_names", feeds=[*_FEEDS_BY_PRODUCT, "products"])
    found = {feed: (count, first) for feed, count, first in staged.connection.sql(query).fetchall()}
    named = {feed: found[feed] for feed in _FEEDS_BY_PRODUCT if feed in found} or found
    if not named or any(count > 1 for count, _ in named.values()):
        return
    names = {feed: name for feed, (_, name) in named.items()}
    only = next(iter(names.values()))
    if len(set(names.values())) > 1:
        # One system's code and another's name: as two products, neither could be planned.
        if names.get("inventory", only) == only or found.keys() & {"products", "site_products"}:
            return
        inventory = staged.feeds["inventory"]
        inventory.log.add(
            "nothing_overlooked",
            file=inventory.source.path,
            column="product",
            value=names["inventory"],
            expected=f"{only}; each feed names one product, so they are taken to be the same",
        )
    for feed in _FEEDS_BY_PRODUCT[:-1]:
        update = f"UPDATE {feed} SET product = $1 WHERE product IS DISTINCT FROM $1"
        staged.connection.execute(update, [only])


def _settle_rows(staged: StagedFeeds, feed: StagedFeed) -> None:
    connection, contract = staged.connection, feed.contract
    if contract.adds_up:
        connection.execute(staging_sql("note_units", contract=contract))
    if isinstance(feed.source, InventorySource) and feed.source.estimate_missing:
        blank = "on_hand IS NULL AND list_contains(?, coalesce(on_hand__unread, ''))"
        connection.execute(f"DELETE FROM inventory WHERE {blank}", [["", *NO_VALUE]])
    if contract.name == "orders":
        connection.execute(staging_sql("measured_lines"))
    timed = f"FROM {contract.name} WHERE _second > 0 LIMIT 1"
    if has_times := bool(connection.sql(timed).fetchall()):
        zone = staged.config.plan.timezone
        connection.execute(staging_sql("local_days", contract=contract), [zone])
    if feed.source.has_transactions:
        connection.execute(staging_sql("transactions", contract=contract))
    elif has_times:
        connection.execute(staging_sql("last_readings"))
