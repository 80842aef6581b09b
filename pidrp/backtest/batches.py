"""The plant's side of a rule: start each batch as late as its buffer allows."""

import numpy as np

from pidrp.backtest.orders import Outlook
from pidrp.model.arrays import Floats
from pidrp.model.quantities import floor_to_grid


def batches_to_start(
    outlook: Outlook, orders: Floats, buffer_days: float, batch_days: int
) -> Floats:
    """By product, for the `orders` of `batch_days` days. What cannot wait gets the line first.

    A purchase is a batch that takes no line, and has a lead time of its own.
    """
    problem, batches = outlook.problem, np.zeros(outlook.problem.n_products)
    for lead in np.unique(problem.lead_days[problem.is_supplied]).tolist():
        batches += _arriving_on(lead, outlook, orders, buffer_days, batch_days, batches)
    return batches


def _arriving_on(
    arrival: int,
    outlook: Outlook,
    orders: Floats,
    buffer_days: float,
    batch_days: int,
    sooner: Floats,
) -> Floats:
    problem = outlook.problem
    plant, days = slice(problem.n_products), outlook.night + np.arange(arrival, problem.n_days)
    batches = np.zeros(problem.n_products)
    if not len(days):
        return batches
    flow = (problem.product_receipts - orders).cumsum(axis=1)
    position = (problem.opening_stock[plant, None] + flow)[:, arrival:]
    daily = np.bincount(problem.item_product, outlook.mean_day)
    lacking = problem.safety_stock[plant, arrival:] + buffer_days * daily[:, None] - position

    # On later days, each product counts on the share of the line that its demand takes.
    most, work = outlook.limits.most_made[:, days], daily * problem.line_use * problem.is_made
    share = np.divide(work, work.sum(), out=np.ones_like(work), where=work > 0)
    later = np.pad((most * share[:, None])[:, 1:].cumsum(axis=1), ((0, 0), (1, 0)))
    needed = (lacking - later).max(axis=1) * (most[:, 0] > 0) * (problem.lead_days == arrival)
    wanted = np.maximum(needed, lacking[:, :batch_days].max(axis=1))

    stored = (position[:, 0] + sooner).clip(0)
    shelf = np.minimum(problem.item_capacity[plant] - position[:, 0], most[:, 0])
    room = problem.storage_capacity[0] - problem.size @ stored
    line = outlook.limits.line_capacity[days[0]]
    due = np.flatnonzero(needed > 0)
    due = due[np.argsort(position[due, 0] / np.maximum(daily[due], 1e-9))]
    for target in needed, wanted:
        for product in due:
            setup = 0 if batches[product] else problem.setup_use[product]
            use, size = problem.line_use[product], problem.size[product]
            # What is shipped on the day of arrival takes no room.
            passing = max(-position[product, 0] - batches[product], 0)
            more = min(target[product], shelf[product]) - batches[product]
            more = min(more, max(room, 0) / size + passing, (line - setup) / use if use else more)
            if more > 0 and setup <= line:
                batches[product] += more
                line -= setup + use * more
                room -= size * max(more - passing, 0)
    return floor_to_grid(batches, problem.product_decimals)
