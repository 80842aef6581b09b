"""Lot sizing's (l, S) cuts: what is needed before the next supply must be in stock, or is lost."""

from typing import NamedTuple

import numpy as np

from pidrp.model.arrays import Floats, Ints
from pidrp.solver.mip.program import Mip
from pidrp.solver.tuning.mip import LONGEST_COVER

Owned = tuple[Ints, Ints]  # the supply's row that each row belongs to, and rows of variables by day


class Supply(NamedTuple):
    """A row for each thing that is supplied, a product or an item, and a column per day."""

    need: Floats
    free: Floats  # comes without a decision; the opening stock counts on the first day
    largest: Floats
    switch: Ints  # the variables that allow a supply: setups or visits


def add_cover_cuts(mip: Mip, supply: Supply, lost: Owned, closing: Owned) -> None:
    n_days = supply.need.shape[1]
    for length in range(1, min(LONGEST_COVER, n_days) + 1):
        days = np.arange(length)[:, None] + np.arange(n_days - length + 1)
        # Each by offset, row and first day.
        need, free, largest = (table[:, days].swapaxes(0, 1) for table in supply[:3])
        switch, losses = (table[:, days].swapaxes(0, 1) for table in (supply.switch, lost[1]))
        from_day_on = need[::-1].cumsum(axis=0)[::-1]
        uncovered = from_day_on[0] - free.sum(axis=0)
        cover = np.minimum(np.minimum(from_day_on, largest), uncovered.clip(0))
        rows = mip.rows(
            uncovered.shape, (cover, switch), at_least=np.where(uncovered > 0, uncovered, -np.inf)
        )
        mip.extend(rows[lost[0]], (1, losses))
        mip.extend(rows[closing[0], 1:], (1, closing[1][:, : n_days - length]))
