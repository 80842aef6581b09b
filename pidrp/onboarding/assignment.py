"""Which table is which feed."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pidrp.feeds.readers.headers import plain_header
from pidrp.feeds.schema import Contract, load_contracts
from pidrp.onboarding.columns import Ids, header_score, match_columns, shared_column
from pidrp.onboarding.open_orders import is_history, is_open
from pidrp.onboarding.tables import TIME_OF_DAY, Table, is_date
from pidrp.onboarding.vocabulary import bundled, meanings_of

# The columns without which a table is not that feed. For the others, a default can stand in.
_ESSENTIAL = {
    "sites": {"site_id"},
    "inventory": {"site_id", "on_hand"},
    "fleet": {"vehicle_type", "capacity"},
    "orders": {"site_id", "quantity"},
}
# The others look like these, so only their name tells.
_KNOWN_BY_COLUMNS = {"sites", "demand", "inventory", "fleet", "distances", "products", "windows"}
_PLACES = ({"latitude", "longitude"}, {"x", "y"})
_OF_SALES = {"sales", "delivery", "order"}
_NEVER_QUANTITIES = {"vehicle", "distance", "window", "barred"}
_NEVER_SITES = {"stock", "sales", "vehicle", "product", "barred"}
FEW_DAYS = 2


@dataclass
class Match:
    """`tables` have the same headers. A grid has a column for each date, or for each site.

    The rest is for a query: `expressions` has SQL by our name, and `clauses` follow its FROM,
    unless the whole `query` is given. `also_uses` has the headers that serve beside `columns`.
    """

    tables: list[Table]
    columns: dict[str, str]
    is_grid: bool = False
    expressions: dict[str, str] = field(default_factory=dict)
    clauses: list[str] = field(default_factory=list)
    query: str | None = None
    joined_files: list[str] = field(default_factory=list)
    also_uses: dict[Table, set[str]] = field(default_factory=dict)

    @property
    def table(self) -> Table:
        return self.tables[0]

    def values(self, name: str) -> list[str]:
        found = (table.values.get(self.columns.get(name, ""), []) for table in self.tables)
        return list(dict.fromkeys(text for texts in found for text in texts))

    def sql(self, name: str) -> str:
        return self.expressions.get(name) or self.table.sql(self.columns[name])

    @property
    def place(self) -> list[str]:
        """The headers of the coordinates."""
        return [self.columns[n] for pair in _PLACES for n in sorted(pair) if n in self.columns]

    @property
    def is_placed(self) -> bool:
        return any(pair <= self.columns.keys() for pair in _PLACES)


def assign(tables: Sequence[Table], today: dt.date) -> dict[str, Match]:
    """The sites come first, since their ids show which column of another table is the site."""
    contracts = load_contracts("feeds")
    ids: dict[str, set[str]] = {}
    matches: dict[str, Match] = {}

    def unused() -> list[Table]:
        return [t for t in tables if not any(t in match.tables for match in matches.values())]

    def take(feeds: Sequence[str], among: Sequence[Table], is_known: bool = False) -> None:
        while best := _best(
            [contracts[feed] for feed in feeds if feed not in matches],
            [table for table in unused() if table in among],
            ids,
            is_known,
        ):
            feed, match = best
            matches[feed] = match
            if feed == "demand":
                match.tables += [t for t in unused() if t in among and _continues(t, match.table)]
            link = "site_id" if feed == "sites" else "product"
            if link in match.columns and link not in ids:
                left = unused()
                if header := shared_column(match.table, contracts[feed], link, left, match.place):
                    kept = {n: h for n, h in match.columns.items() if h != header and n != link}
                    match.columns = {link: header} | kept
                ids[link] = set(match.values(link))

    take(["sites"], tables)
    as_orders = {t: m.columns for t in unused() if (m := _match(t, contracts["orders"], ids))}
    open_lists = [table for table, columns in as_orders.items() if is_open(table, columns, today)]
    take(["demand", "inventory"], [table for table in tables if table not in open_lists])
    if "inventory" not in matches and "sites" in matches:
        # A small firm keeps its stock in the store list.
        stock = _match(matches["sites"].table, contracts["inventory"], ids)
        if stock and "stock" in meanings_of(stock.columns["on_hand"]):
            matches["inventory"] = stock
    if "inventory" in matches:
        # Without sales, the orders are all that tells what the stock is used for.
        take(["demand"], open_lists)
    take(["orders"], open_lists, is_known=True)
    take(["orders"], [t for t, columns in as_orders.items() if not is_history(t, columns, today)])
    take([f for f in contracts if f not in ("sites", "demand", "inventory", "orders")], tables)
    if "demand" not in matches and "sites" in matches and not is_router(matches):
        sites = matches["sites"]
        if "inventory" not in matches and (orders := _orders_among_sites(sites, ids, today)):
            matches["orders"] = orders
        else:
            matches |= _other_orders(unused(), sites, contracts["demand"], ids)
    return matches


def is_router(matches: Mapping[str, Match]) -> bool:
    return "orders" in matches and not {"demand", "inventory"} & matches.keys()


def _orders_among_sites(sites: Match, ids: Ids, today: dt.date) -> Match | None:
    """One list may have each order beside its customer's place."""
    table, own_id = sites.table, sites.columns["site_id"]
    found = match_columns(table, load_contracts("feeds")["orders"], ids)
    taken = {header for name, header in sites.columns.items() if name != "note"}
    columns = {"site_id": own_id} | {
        name: header for name, header in found.items() if name != "site_id" and header not in taken
    }
    if "quantity" not in columns or not is_open(table, columns, today):
        return None
    sites.columns = {
        n: h for n, h in sites.columns.items() if h in taken or h not in found.values()
    }
    return Match([table], columns)


def _other_orders(
    tables: list[Table], sites: Match, contract: Contract, ids: Ids
) -> dict[str, Match]:
    """A distributor may list just tonight's orders, or each order beside its customer's place."""
    lists = [table for table in tables if table.topics & _OF_SALES]
    for table in [*lists, sites.table]:
        columns = match_columns(table, contract, ids)
        amount = columns.get("quantity", "")
        said = meanings_of(amount)
        is_free = table is not sites.table or (
            amount not in sites.columns.values()
            # Without dates, a customer's several rows may be of several days.
            and ("date" in columns) == table.repeats([sites.columns["site_id"]])
            and said & {*_OF_SALES, "quantity", "count", "weight"}
            and not said & {"stock", "max", "capacity"}
        )
        if amount and is_free and "site_id" in columns:
            return {"demand": Match([table], columns)}
    return {}


def _best(
    contracts: list[Contract], tables: list[Table], ids: Ids, is_known: bool
) -> tuple[str, Match] | None:
    """With `is_known`, the tables need no name that tells what they are."""
    scored = [
        (score, contract.name, match)
        for contract in contracts
        for table in tables
        if (match := _match(table, contract, ids))
        if (score := _score(match, contract, ids) + is_known) > 0
    ]
    return max(scored, key=lambda found: found[0])[1:] if scored else None


def _match(table: Table, contract: Contract, ids: Ids) -> Match | None:
    columns = match_columns(table, contract, ids)
    if contract.name == "sites":
        placed = Match([table], columns).is_placed
        if placed and table.columns and "site_id" not in columns:
            free = [header for header in table.columns if header not in columns.values()]
            columns["site_id"] = min(free or table.columns, key=table.counters.__contains__)
    if contract.name == "fleet" and "vehicle_type" in columns:
        _tell_trucks_apart(table, columns)
    if contract.name == "demand" and sum(map(is_date, table.columns)) > 1 and "site_id" in columns:
        return Match([table], {n: columns[n] for n in ("site_id", "product") if n in columns}, True)
    sites = ids.get("site_id", frozenset())
    if contract.name == "distances" and 2 * len(sites & table.columns.keys()) > len(sites):
        return Match([table], {}, True)
    required = {name for name, column in contract.columns.items() if column.required}
    essential = _ESSENTIAL.get(contract.name, required)
    return Match([table], columns) if essential <= columns.keys() else None


def _tell_trucks_apart(table: Table, columns: dict[str, str]) -> None:
    """A list with a row for each truck repeats its type, but not its number plate."""
    own = columns["vehicle_type"]
    if table.repeats([own]) and not is_listed_again(table, own, [columns.get("capacity", own)]):
        free = [h for h in table.columns if h not in columns.values() and all(table.columns[h])]
        free.sort(key=table.counters.__contains__)
        columns["vehicle_type"] = next((h for h in free if not table.repeats([h])), own)


def is_listed_again(table: Table, key: str, facts: Sequence[str]) -> bool:
    """Whether an id repeats with the same facts, as in an export with a row per day or route."""
    is_a_kind = "kind" in meanings_of(key) or meanings_of(key) == {"vehicle"}
    if not table.is_file or is_a_kind or not facts:
        return False
    return table.repeats([key]) and table.agrees(key, facts)


def _score(match: Match, contract: Contract, ids: Ids) -> float:
    """Above 0 if the table can be this feed, and the higher the more speaks for it."""
    feed, table = contract.name, match.table
    topics = set(bundled("headers.yaml").get(feed, {}).get("named", "").split())
    is_own_name = plain_header(feed) == plain_header(table.sheet or table.path.stem)
    is_named = is_own_name or bool(topics & table.topics)
    if feed not in _KNOWN_BY_COLUMNS and not is_named:
        return 0
    if feed in ("sites", "products") and table.repeats([match.columns[contract.key[0]]]):
        # A store listed twice is a fault to show, and no reason to overlook the list.
        return float(match.is_placed) + ("site" in table.topics) * match.is_placed
    headers = sum(header_score(header, contract, name) for name, header in match.columns.items())
    score = 1 + headers / len(contract.columns) + 2 * (is_named + is_own_name + match.is_grid)
    said = meanings_of(*table.columns)
    if feed == "sites":
        is_other = bool(_NEVER_SITES & table.topics or {"product", "quantity"} & said)
        return score + 5 if match.is_placed else score * (not is_other and len(match.columns) > 1)
    if feed in ("demand", "inventory"):
        if not (is_named or topics & said) and table.topics & _NEVER_QUANTITIES:
            return 0
        is_many_days = match.is_grid or _has_many_days(match)
        score += bool(topics & said) + (is_many_days == (feed == "demand"))
        is_other = is_many_days or bool(table.topics & _OF_SALES)
        return 0 if feed == "inventory" and is_other and "stock" not in table.said else score
    if feed == "products":
        is_sold = not ids.get("product", set()).isdisjoint(match.values("product"))
        return score * (is_named or is_sold or "product" in said)
    return score * (is_named or feed != "fleet" or "vehicle" in said)


def _has_many_days(match: Match) -> bool:
    """In its date column, or in another that dates sales."""
    table = match.table
    of_sales = (h for h in table.dated - table.numeric if meanings_of(h) & _OF_SALES)
    columns = [match.values("date"), *(table.values[header] for header in of_sales)]
    return any(len({TIME_OF_DAY.sub("", text) for text in texts}) > FEW_DAYS for texts in columns)


def _continues(table: Table, first: Table) -> bool:
    """Whether it is one more month of the same export."""
    is_alike = list(table.columns) == list(first.columns) and table.sheet == first.sheet
    # Names such as orders.csv and sales.csv keep two files apart; sales_mar.csv is no other topic.
    return is_alike and not (table.topics ^ first.topics) & {"order", "receipt", "stock"}
