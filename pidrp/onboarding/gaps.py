"""Stand in for what exports seldom hold: costs, limits, the trucks, and lines with no stock."""

import math
from collections.abc import Mapping

import polars as pl

from pidrp.config.text import first_few
from pidrp.feeds.schema import load_contracts
from pidrp.onboarding.assignment import Match, is_router
from pidrp.onboarding.draft import Draft
from pidrp.onboarding.survey import Survey

CORE_FEEDS = ("sites", "demand", "inventory", "fleet")
# The example fleet carries three busy days at once, so that it hides no fault behind shortages.
EXAMPLE_DAYS, SITES_PER_TRUCK, EXAMPLE_SPEED = 3, 10, 50
DAYS_OF_ROOM, ROOM_FOR_UNKNOWN_DEMAND = 30, 10**9
_FLEET_FILE = "feeds/fleet.csv"


def add_templates(draft: Draft, matches: Mapping[str, Match]) -> None:
    """Give each feed that no file matched an empty one, so that the workspace loads."""
    for feed in ("sites", "fleet") if is_router(matches) else CORE_FEEDS:
        if feed not in matches:
            path, contract = f"feeds/{feed}.csv", load_contracts("feeds")[feed]
            names = [name for name, column in contract.columns.items() if column.required]
            names += ["latitude", "longitude"] * (feed == "sites")
            draft.set(f"feeds.{feed}", "path", path)
            draft.files[path] = f"{','.join(names)}\n".encode()
            if feed != "fleet":
                draft.missing.append(
                    f"{feed}, with {', '.join(names)}: fill in {path}, or set `path`"
                )
    if (
        "demand" in matches
        and "inventory" not in matches
        and "order" in matches["demand"].table.said
    ):
        why = f"{matches['demand'].table} is a history of sales"
        draft.note(
            "demand", f'{why}; if its orders are still to be delivered, call it "open orders"'
        )


def fill_fleet(draft: Draft, matches: Mapping[str, Match], survey: Survey) -> None:
    if "fleet" not in matches:
        count = max(2, math.ceil(survey.sites.height / SITES_PER_TRUCK))
        capacity = _rounded_up(EXAMPLE_DAYS * survey.daily_demand / count)
        header = "vehicle_type,count,capacity,cost_per_distance,fixed_cost,speed"
        draft.files[_FLEET_FILE] = (
            f"{header}\ntruck,{count},{capacity},1,0,{EXAMPLE_SPEED}\n".encode()
        )
        draft.to_edit.append(
            f"{_FLEET_FILE}: your trucks; it has {count} examples of {capacity} units"
        )
        return
    columns = matches["fleet"].columns
    if "count" not in columns:
        draft.assume("feeds.fleet", "defaults.count", 1, "each row is one truck")
    if "cost_per_distance" not in columns:
        draft.leave_to_edit("feeds.fleet", "defaults.cost_per_distance", 1, "the cost per km")
    times = {"window_start", "window_end", "shift_start", "shift_end"}
    has_windows = any(times & match.columns.keys() for match in matches.values())
    has_windows |= any(times & row.keys() for row in draft.config.feeds.sites.added_rows)
    has_minutes = "distances" in matches and "minutes" in matches["distances"].columns
    if has_windows and not has_minutes and "speed" not in columns:
        draft.leave_to_edit("feeds.fleet", "defaults.speed", EXAMPLE_SPEED, "km per hour")


def fill_sites(draft: Draft, matches: Mapping[str, Match], survey: Survey, plant: str) -> None:
    is_added = plant not in survey.sites["site_id"]
    keeps_stock = not is_router(matches)
    if keeps_stock and (is_added or survey.sites["storage_capacity"].has_nulls()):
        stock = float(survey.inventory["on_hand"].sum())
        room = _rounded_up(survey.largest_size * (DAYS_OF_ROOM * survey.daily_demand + stock))
        room = room if survey.daily_demand else max(room, ROOM_FOR_UNKNOWN_DEMAND)
        why = "where no storage capacity is given, there is room for anything"
        draft.assume("feeds.sites", "defaults.storage_capacity", room, why)
    if keeps_stock and (is_added or survey.sites["holding_cost"].has_nulls()):
        meaning = "the cost of keeping one unit for a day"
        draft.leave_to_edit("feeds.sites", "defaults.holding_cost", 0.02, meaning)
    if not matches["sites"].is_placed and "distances" not in matches:
        draft.missing.append(
            f"where the sites are: add latitude and longitude to {matches['sites'].table}, "
            "or give a table of distances"
        )


def fill_stock(draft: Draft, survey: Survey, plant: str) -> None:
    listed = set(survey.sites["site_id"]) | {plant}
    sold = survey.demand.select("site_id", "product").unique()
    needed = pl.concat([sold, sold.with_columns(site_id=pl.lit(plant))])
    unread = needed.join(survey.inventory, ["site_id", "product"], how="anti", nulls_equal=True)
    lacking = (set(unread["site_id"]) & listed) | (listed - set(survey.inventory["site_id"]))
    if lacking:
        why = f"what the list leaves out has no stock, as at {_some(lacking)}"
        draft.assume("feeds.inventory", "missing_is_zero", True, why)
    else:
        why = "a reading that is missing on some night is estimated, with a warning"
        draft.assume("feeds.inventory", "estimate_missing", True, why)
    for feed, rows in ("demand", survey.demand), ("inventory", survey.inventory):
        found = set(rows["site_id"])
        # If most are unknown, or differ by their zeros, the ids are at fault and must be mended.
        strangers, bare = found - listed, {site.lstrip("0") for site in listed}
        if 0 < 2 * len(strangers) < len(found) and bare.isdisjoint(
            s.lstrip("0") for s in strangers
        ):
            why = f"the rows of {_some(strangers)}, which the site list lacks, are left out"
            draft.assume(f"contracts.{feed}.known_site", "severity", "warning", why)


def fill_production(draft: Draft, matches: Mapping[str, Match]) -> None:
    if is_router(matches) or _buys_everything(draft, matches):
        return
    if "receipts" in matches and "production_days" not in matches:
        draft.assumed.append("the plant lives on its receipts; if it produces, add [production]")
        return
    draft.leave_to_edit(
        "production", "setup_cost", 0, "per batch; with 0, the plant is simply refilled"
    )
    why = "a batch is ready at once, in any amount; add daily_capacity if the line has a limit"
    draft.assume("production", "lead_time_days", 0, why)


def _buys_everything(draft: Draft, matches: Mapping[str, Match]) -> bool:
    """A product with a supplier's lead time is bought, unless the list says what is made."""
    products = matches.get("products")
    if not products or products.columns.keys() & {"purchase_lead_days", "made"} != {
        "purchase_lead_days"
    }:
        return False
    header, section = products.columns["purchase_lead_days"], "feeds.products"
    if all(products.table.columns[header]):
        draft.assume(section, "defaults.made", False, f"all have a {header}, so all are bought")
        if "setup_cost" not in products.columns:
            draft.leave_to_edit(section, "defaults.setup_cost", 0, "the cost of placing a purchase")
        return True
    if products.table.is_file:
        products.expressions["made"] = f"{products.table.sql(header)} IS NULL"
        draft.note("products", f"those with a {header} are bought, and the others made")
    else:
        draft.to_edit.append(f"products: write a `query` that sets `made` to no beside a {header}")
    return False


def _rounded_up(quantity: float) -> int:
    step = 10 ** int(math.log10(max(quantity, 1)))
    return int(max(math.ceil(quantity / step), 1) * step)


def _some(sites: set[str]) -> str:
    return first_few(sorted(sites), 3)
