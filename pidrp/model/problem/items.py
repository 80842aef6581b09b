"""Items: the (site, product) pairs that exist, and arrays laid out by them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pidrp.errors import InputError
from pidrp.model.arrays import Floats, Ints, as_numbers, checked_array, checked_counts, read_only

PLANT = 0
MAX_PRODUCTS = 1_000
MAX_ITEM_DAYS = 1_200_000


@dataclass(frozen=True)
class ItemLayout:
    """`pairs` has a row of site and product per item, sorted.

    `given_order` finds each item among the caller's own pairs, and is None if there were none.
    """

    n_sites: int
    n_products: int
    n_days: int
    pairs: Ints
    given_order: Ints | None = None

    def arrange(
        self, name: str, values: ArrayLike, days: tuple[int, ...], allowed: dict[str, bool]
    ) -> Floats:
        """Take one number, or values by the caller's pairs, by site, or by site and product."""
        array = as_numbers(name, values)
        shape, dense = (len(self.pairs), *days), (self.n_sites, self.n_products, *days)
        if not array.ndim or (self.n_products == 1 and array.shape != dense):
            return checked_array(name, array, shape, **allowed)
        array = checked_array(name, array, array.shape, **allowed)
        if self.given_order is not None and array.shape in (shape[:1], shape):
            array = array[self.given_order]
        elif array.shape in (dense[:1], dense[:2], dense):
            array = array[tuple(self.pairs.T[: array.ndim])]
        else:
            expected = dense if self.given_order is None else shape
            raise InputError(
                f"{name} has shape {array.shape}; expected {expected} or a single number"
            )
        return checked_array(name, array, shape, **allowed)


def lay_out_items(
    demand: ArrayLike,
    n_products: int,
    pairs: ArrayLike | None,
    n_sites: int | None,
    stocks: Sequence[Floats],
) -> ItemLayout:
    """Number the items. Without `pairs`, those with demand or an entry in `stocks` exist."""
    try:
        shape = np.shape(demand)
    except ValueError:
        shape = ()
    is_dense = len(shape) == 3 and shape[1] == n_products
    if not (is_dense or (len(shape) == 2 and (n_products == 1 or pairs is not None))) or 0 in shape:
        raise InputError(
            "demand needs a row for each site, the plant first, and a column per day"
            if n_products == 1
            else f"demand needs the shape (sites, {n_products} products, days), or `pairs`"
        )
    if n_products == 1:
        every_site = np.column_stack([np.arange(shape[0]), np.zeros(shape[0], dtype=np.int64)])
        if pairs is not None and not np.array_equal(pairs, every_site):
            raise InputError("with one product, pairs must list every site in order")
        return ItemLayout(shape[0], 1, shape[-1], every_site)

    stocked = np.zeros((shape[0], n_products) if is_dense else (0, 0), dtype=bool)
    for values in (as_numbers("demand", demand), *stocks) if is_dense else ():
        if values.shape == shape or (pairs is None and values.shape == shape[:2]):
            stocked |= (values != 0).reshape(*shape[:2], -1).any(axis=2)
    if pairs is None:
        stocked[PLANT] = True
        layout = ItemLayout(shape[0], n_products, shape[-1], np.argwhere(stocked))
    else:
        layout = _from_pairs(pairs, shape[0] if is_dense else n_sites, n_products, shape[-1])
        if is_dense and stocked[tuple(layout.pairs.T)].sum() < stocked.sum():
            raise InputError("there is demand or stock for a site and product outside `pairs`")
    refuse_too_many(n_products, len(layout.pairs), layout.n_days)
    read_only(layout.pairs)
    return layout


def refuse_too_many(n_products: int, n_items: int, n_days: int) -> None:
    if n_products > MAX_PRODUCTS:
        raise InputError(f"there are {n_products:,} products, above the limit of {MAX_PRODUCTS:,}")
    if n_products > 1 and n_items * n_days > MAX_ITEM_DAYS:
        raise InputError(
            f"{n_items:,} pairs of site and product over {n_days} days are above the limit of "
            f"{MAX_ITEM_DAYS:,} pairs × days; shorten the horizon, or group slow sellers"
        )


def _from_pairs(given: ArrayLike, n_sites: int | None, n_products: int, n_days: int) -> ItemLayout:
    numbers = as_numbers("pairs", given)
    if numbers.ndim != 2 or numbers.shape[1] != 2 or not len(numbers):
        raise InputError("pairs needs a row of two indexes, site and product, for each item")
    pairs = checked_counts("pairs", numbers, numbers.shape)
    n_sites = n_sites or int(pairs[:, 0].max()) + 1
    if len(unknown := pairs[(pairs >= (n_sites, n_products)).any(axis=1)]):
        raise InputError(
            f"pairs has {unknown[0].tolist()}, but there are {n_sites} sites "
            f"and {n_products} products"
        )
    _, order = np.unique(pairs[:, 0] * n_products + pairs[:, 1], return_index=True)
    if len(order) < len(pairs):
        raise InputError(f"pairs has {np.delete(pairs, order, axis=0)[0].tolist()} more than once")
    if np.count_nonzero(pairs[:, 0] == PLANT) < n_products:
        raise InputError("pairs must list every product for the plant, site 0")
    return ItemLayout(n_sites, n_products, n_days, pairs[order], order)
