"""See through layouts that no feed has: coordinates in one cell, and a column per product."""

import re
from collections.abc import Sequence
from dataclasses import replace

from pidrp.config.text import identifier, literal
from pidrp.feeds.readers.headers import plain_header
from pidrp.feeds.schema import load_contracts
from pidrp.onboarding.columns import header_score
from pidrp.onboarding.tables import SOURCE, Table, column_sql, is_date, mostly
from pidrp.onboarding.vocabulary import meanings_of, plain_words, understand

_DEGREES = r"[-+]?\d{1,3}[.,]\d+\s*°?\s*"
_PLACE = re.compile(
    rf"(?i)(?:(?:srid=\d+;)?point\s*|geo:)?[(\[]?\s*{_DEGREES}[NS]?[\s,;/|]+{_DEGREES}[EW]?\s*[)\]]?"
)
_LONGITUDE_FIRST = re.compile(r"(?i)(lon|lng).*lat|geometry|geojson")
# What may stand beside a product in the header of its stock, as in "Stock Cola (cases)".
_BESIDE_A_PRODUCT = {"stock", "quantity", "unit", "available", "product", "sales"}


def reshaped(tables: Sequence[Table]) -> list[Table]:
    tables = [_with_coordinates_apart(table) if table.is_file else table for table in tables]
    products = _product_spellings(tables)
    found = []
    for table in tables:
        long = _by_product(table, products) if table.is_file else None
        # A list of stores with their stock is both.
        found += [table] * (not long or _is_placed(table)) + ([long] if long else [])
    return found


def _is_placed(table: Table) -> bool:
    return "latitude" in meanings_of(*table.numeric)


def _with_coordinates_apart(table: Table) -> Table:
    if _is_placed(table):
        return table
    for header, texts in table.values.items():
        if mostly(map(_PLACE.fullmatch, texts)):
            table = _split(table, header)
    return table


def _split(table: Table, header: str) -> Table:
    places = list(filter(_PLACE.fullmatch, table.values[header]))
    number = r"-?\d+(?:\.\d+)?" if "." in places[0] else r"-?\d+(?:,\d+)?"
    number = r"-?\d+[.,]\d+" if "=" in places[0] else number
    firsts = (abs(float(re.findall(number, text)[0].replace(",", "."))) for text in places)
    is_turned = "point" in places[0].lower() or _LONGITUDE_FIRST.search(header) or max(firsts) > 90
    names = ("longitude", "latitude") if is_turned else ("latitude", "longitude")
    owner = "depot " * ("plant" in meanings_of(header))
    columns, derived = dict(table.columns), dict(table.derived)
    for at, name in enumerate(names):
        sql = f"regexp_extract_all({column_sql(header)}, {literal(number)})[{at + 1}]"
        sql = f"{sql}::DOUBLE" if "." in places[0] else f"replace({sql}, ',', '.')::DOUBLE"
        minus = r"\d[\s°]*" + ("[Ss]" if name == "latitude" else "[Ww]")
        if any(re.search(minus, text) for text in places):
            sql += f" * if(regexp_matches({column_sql(header)}, '{minus}'), -1, 1)"
        columns[owner + name] = [
            "-" * bool(re.search(minus, cell)) + [*re.findall(number, cell), "", ""][at]
            for cell in table.columns[header]
        ]
        derived[owner + name] = sql
    del columns[header]
    note = f"{header} of {table} holds {names[0]}, then {names[1]}, as in {places[0]}"
    return replace(table, columns=columns, derived=derived, notes=(*table.notes, note))


def _product_spellings(tables: Sequence[Table]) -> dict[str, str]:
    """Return each product's id, by that id and by its name, both in plain spelling."""
    contracts, found = load_contracts("feeds"), dict[str, str]()
    # Of a product's code and its name, the sales decide which is the id.
    for table in sorted(tables, key=lambda table: "product" not in table.topics):
        contract = contracts["products" if "product" in table.topics else "demand"]
        scores = {h: header_score(h, contract, "product") for h in table.columns}
        if not any(scores.values()):
            continue
        ids = table.columns[max(scores, key=scores.__getitem__)]
        for header, cells in table.columns.items():
            is_name = meanings_of(header) in ({"name"}, {"product", "name"})
            if scores[header] or is_name:
                own = {plain_header(c): id_ for c, id_ in zip(cells, ids, strict=True) if c and id_}
                found = {text: own.get(plain_header(id_), id_) for text, id_ in found.items()} | own
    return found


def _product_in(header: str, products: dict[str, str]) -> str | None:
    words = plain_words(header)
    spans = ((start, end) for start in range(len(words)) for end in range(len(words), start, -1))
    for start, end in spans:
        rest = understand(" ".join(words[:start] + words[end:]))
        is_plain = rest.meanings <= _BESIDE_A_PRODUCT and not rest.unknown_words
        is_plain &= not any(map(str.isdigit, words[:start] + words[end:]))
        if is_plain and (product := products.get("".join(words[start:end]))):
            return product
    return products.get(plain_header(header))


def _by_product(table: Table, known: dict[str, str]) -> Table | None:
    """Return the table with a row for each cell, if it has a column for each product."""
    values = {text for texts in table.values.values() for text in texts}
    if "distance" in table.topics or sum(map(is_date, table.columns)) > 1:
        return None
    candidates = [h for h in table.columns if h in table.numeric or not table.values[h]]
    products = {h: product for h in candidates if (product := _product_in(h, known))}
    # A square table of distances has its headers down the side too.
    if len(products) > 1 and set(products) <= values and not table.topics & {"stock", "sales"}:
        return None
    said = meanings_of(*table.numeric - products.keys())
    has_amounts = said & {"stock", "quantity", "sales", "unit"}
    is_open = table.topics & {"stock", "sales"} and not has_amounts
    if is_open and not _is_placed(table) and all(h == p for h, p in products.items()):
        # Those that have not sold, or that no other file names.
        others = (h for h in candidates[candidates[:1] == list(table.columns)[:1] :])
        products |= {h: h for h in others if _is_nameless(h) and h not in table.counters}
    if len(products) < 2 or len(set(products.values())) < len(products):
        return None
    kept = [header for header in table.columns if header not in products]
    if not kept or any(header_score(h, load_contracts("feeds")["demand"], "product") for h in kept):
        return None
    is_stock = _is_placed(table) or "stock" in meanings_of(*products)
    amount = "on_hand" if is_stock or "stock" in table.topics else "quantity"
    height = len(table.columns[kept[0]])
    columns = {
        h: table.columns[h] * len(products)
        for h in kept
        if h not in table.derived or not _is_placed(table)
    }
    columns["product"] = [product for product in products.values() for _ in range(height)]
    columns[amount] = [cell for header in products for cell in table.columns[header]]
    if all(header == product for header, product in products.items()) and not _is_placed(table):
        # So that tomorrow's new product is read too.
        spread = f"COLUMNS(* EXCLUDE ({', '.join(map(column_sql, kept))}))"
    else:
        spread = ", ".join(f"{column_sql(h)} AS {identifier(p)}" for h, p in products.items())
    listed = ", ".join(h if h == p else f"{h} for {p}" for h, p in products.items())
    return replace(
        table,
        columns=columns,
        derived={},
        relation=f"(UNPIVOT {SOURCE} ON {spread} INTO NAME product VALUE {amount})",
        notes=(f"{table} has a column for each product: {listed}",),
        spread=tuple(products),
    )


def _is_nameless(header: str) -> bool:
    """Not "Total", which is a word that we know."""
    phrase = understand(header)
    return header.isdigit() or (phrase.unknown_words > 0 and phrase.meanings <= {"unit"})
