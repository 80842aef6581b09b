"""Make trucks that are measured in kg or m3 fit quantities that are counted in units."""

from collections import defaultdict

from pidrp.config.text import literal
from pidrp.onboarding.assignment import Match
from pidrp.onboarding.columns import LIMITS, measured_column
from pidrp.onboarding.draft import Draft
from pidrp.onboarding.units import measure_of, scaled, unit_of
from pidrp.onboarding.vocabulary import plain_words

ONLY_PRODUCT = "goods"


def settle_loads(draft: Draft, matches: dict[str, Match]) -> None:
    """Give each product a `size` and a `weight`, in the units of the fleet's limits."""
    limits = matches["fleet"].columns if "fleet" in matches else {}
    quantity = matches["demand"].columns.get("quantity", "") if "demand" in matches else ""
    if limits and not measure_of(limits["capacity"]):
        draft.note("fleet", f"{limits['capacity']} is in the unit of sales and stock")
    for name, limit in LIMITS.items():
        header = limits.get(limit, "")
        measure = measure_of(header) or ("weight" if header and name == "weight" else None)
        is_given = "products" in matches and matches["products"].columns.get(name) == name
        if not measure or is_given:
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
    if {"unit", "per", "each"} & set(plain_words(header)):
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
