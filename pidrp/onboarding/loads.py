"""Make trucks that are measured in kg or m3 fit quantities that are counted in units."""

from collections import defaultdict

from pidrp.config.text import literal
from pidrp.onboarding.assignment import Match, is_router
from pidrp.onboarding.columns import LIMITS, measured_column
from pidrp.onboarding.draft import Draft
from pidrp.onboarding.units import counts_pallets, measure_of, scaled, unit_of
from pidrp.onboarding.vocabulary import plain_words

ONLY_PRODUCT = "goods"
_EACH = {"unit", "per", "each"}


def settle_loads(draft: Draft, matches: dict[str, Match]) -> None:
    """Give each product a `size` and a `weight`, in the units of the fleet's limits."""
    limits = matches["fleet"].columns if "fleet" in matches else {}
    goods = matches.get("demand") or matches.get("orders")
    quantity = goods.columns.get("quantity", "") if goods else ""
    of_lines = _measure_orders(draft, matches["orders"], limits) if is_router(matches) else set()
    if limits and not measure_of(limits["capacity"]) and "size" not in of_lines:
        unit = quantity if is_router(matches) else "sales and stock"
        draft.note("fleet", f"{limits['capacity']} is in the unit of {unit}")
    for name, limit in LIMITS.items():
        header = limits.get(limit, "")
        measure = measure_of(header) or ("weight" if header and name == "weight" else None)
        is_given = "products" in matches and matches["products"].columns.get(name) == name
        if not measure or is_given or name in of_lines:
            continue
        is_alike = measure_of(quantity) == measure and _factor(quantity, header, measure) == 1
        if name == "size" and is_alike:
            draft.note("fleet", f"{header} is in the unit of {quantity}")
        elif source := _from_products(matches, name, header, measure) or _from_lines(
            matches, name, header, measure
        ):
            draft.note("products", f"{name} is {source}, in the unit of {header}")
            room = matches["sites"].columns.get("storage_capacity") if "sites" in matches else None
            if name == "size" and room and measure_of(room) != measure:
                draft.to_edit.append(f"sites: {room} is read in the unit of {header}; convert it")
        else:
            effect = "each unit counts as 1 of it" if name == "size" else "it limits nothing"
            draft.to_edit.append(
                f"products: give each its {name} in the unit of {header}; until then {effect}"
            )


def _measure_orders(draft: Draft, orders: Match, limits: dict[str, str]) -> set[str]:
    """Give the lines the `size` and `weight` that they state, and return which those are."""
    table, quantity = orders.table, orders.columns["quantity"]
    for name, limit in LIMITS.items():
        header = limits.get(limit, "")
        measure = "weight" if name == "weight" else measure_of(header)
        if counts_pallets(header) and not measure:
            own = next((h for h in table.columns if h in table.numeric and counts_pallets(h)), None)
        else:
            own = measured_column(table, measure) if measure else None
        if not own or orders.columns.get(name) == name != own:
            continue
        factor = _factor(own, header, measure) if measure else 1
        sql = scaled(table.sql(own), factor)
        if is_each := own != quantity and bool(_EACH & set(plain_words(own))):
            sql += f" * {orders.sql('quantity')}"
        needs_query = factor != 1 or is_each or own in set(orders.columns.values()) - {name}
        is_plain_room = name == "size" and own == quantity and factor == 1
        if is_plain_room or (needs_query and not table.is_file):
            continue
        orders.columns[name] = own
        if needs_query:
            orders.expressions[name] = sql
        whole = f"{own} times {quantity}" if is_each else own
        draft.note(
            "orders", f"a line's {name} is {whole}" + f", in the unit of {header}" * bool(header)
        )
    return orders.columns.keys() & LIMITS


def _factor(header: str, limit: str, measure: str) -> float:
    given, wanted = unit_of(header, measure), unit_of(limit, measure)
    return given.size / wanted.size if given and wanted else 1


def _from_products(matches: dict[str, Match], name: str, limit: str, measure: str) -> str | None:
    products = matches.get("products")
    if not products or products.clauses or not (header := measured_column(products.table, measure)):
        return None
    factor = _factor(header, limit, measure)
    if factor != 1 and not products.table.is_file:
        return None
    products.columns[name] = header
    if factor != 1 or list(products.columns.values()).count(header) > 1:
        products.expressions[name] = scaled(products.table.sql(header), factor)
    return header


def _from_lines(matches: dict[str, Match], name: str, limit: str, measure: str) -> str | None:
    demand, products = matches.get("demand"), matches.get("products")
    if not demand or demand.is_grid or not demand.table.is_file:
        return None
    header, quantity = measured_column(demand.table, measure), demand.sql("quantity")
    if not header or (products and products.table is not demand.table):
        return None
    if not products:
        products = matches["products"] = Match(demand.tables, {})
        if "product" in demand.columns:
            products.columns["product"] = demand.columns["product"]
        else:
            products.expressions["product"] = literal(ONLY_PRODUCT)
        products.also_uses[demand.table] = {demand.columns["quantity"]}
        products.clauses = [f"WHERE {quantity} > 0", "GROUP BY ALL ORDER BY ALL"]
    column = demand.table.sql(header)
    if is_per_unit := _is_per_unit(demand, header):
        amount = f"avg({column})"
    else:
        amount = f"sum({column}) / sum({quantity}) FILTER ({column} IS NOT NULL)"
    amount = scaled(amount, _factor(header, limit, measure))
    products.columns[name] = header
    # A size must be above 0, and exports round small ones down to it.
    products.expressions[name] = f"greatest({amount}, 1e-9)" if name == "size" else amount
    return f"the mean {header}" + f" per {demand.columns['quantity']}" * (not is_per_unit)


def _is_per_unit(demand: Match, header: str) -> bool:
    """A line's total changes with its quantity; a unit's weight does not."""
    if header == demand.columns["quantity"]:
        return False
    if _EACH & set(plain_words(header)):
        return True
    cells = demand.table.columns
    products = cells.get(demand.columns.get("product", ""), [""] * len(cells[header]))
    seen = defaultdict(set)
    for product, *line in zip(
        products, cells[header], cells[demand.columns["quantity"]], strict=True
    ):
        seen[product].add(tuple(line))
    is_steady = all(len({amount for amount, _ in lines}) == 1 for lines in seen.values())
    return is_steady and any(len(lines) > 1 for lines in seen.values())
