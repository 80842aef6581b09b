"""Which products the frames name, and what the `products` frame says about them."""

from collections.abc import Iterable
from dataclasses import fields

import numpy as np
import polars as pl

from pidrp.errors import InputError
from pidrp.model.arrays import Ints
from pidrp.model.problem.frames.table import Table
from pidrp.model.problem.resources import Product
from pidrp.model.problem.spellings import parse_yes_no

_NUMERIC = float, float | None, int | None
_NUMBERS = [field.name for field in fields(Product) if field.type in _NUMERIC]


def read_products(master: Table, tables: Iterable[Table]) -> tuple[list[Product], Table]:
    """Return the products in use, sorted by id, and their rows of `master` in that order.

    A product that only `master` lists is left out: it may be one of thousands in a catalogue.
    """
    listed = set(master.unique_by("product").column("product", pl.String))
    used: set[str] = set()
    for table in tables:
        named = set(table.column("product", pl.String, optional=True).unique()) - {None, ""}
        if listed and (unknown := sorted(named - listed)):
            raise InputError(f"{table.name} has the product {unknown[0]!r}, which products lacks")
        used |= named
    if not (ids := sorted(used or listed)):
        return [Product(id=None)], Table(master.name, {"product": [None]})

    rows = pl.DataFrame({"product": ids})
    if listed:
        known = master.frame.with_columns(product=master.column("product", pl.String))
        rows = rows.join(known, on="product", how="left", maintain_order="left")
    master = Table(master.name, rows)
    columns = {name: master.column(name, pl.Float64, optional=True) for name in _NUMBERS}
    columns |= {name: master.column(name, pl.String, optional=True) for name in ("name", "unit")}
    columns["made"] = pl.Series(master.parsed("made", parse_yes_no, True))
    products = [
        Product(id=product, **{name: value for name, value in row.items() if value is not None})
        for product, row in zip(ids, pl.DataFrame(columns).iter_rows(named=True), strict=True)
    ]
    return products, master


def product_of_rows(table: Table, products: list[Product]) -> Ints:
    """With one product, no row needs to name it."""
    if len(products) == 1:
        return np.zeros(table.frame.height, dtype=np.int64)
    if blank := table.column("product", pl.String, optional=True).fill_null("").eq("").sum():
        raise InputError(
            f"{table.name} has {blank} row(s) without a product, but there are {len(products)} "
            "products, so every row needs one"
        )
    return table.positions("product", [str(product.id) for product in products])
