"""Firm orders and order lines, as far as frozen trips leave them to the search."""

import numpy as np

from pidrp.model.arrays import Bools, Floats, Ints
from pidrp.model.problem.order_lines import NO_PRODUCT
from pidrp.model.rules.orders import MISSED, firm_quantities, served_lines
from pidrp.solver.encoding.records import records
from pidrp.solver.encoding.units import Units
from pidrp.solver.kernels.state import Records
from pidrp.solver.kernels.state.network import LINE, ORDER
from pidrp.solver.task import Task


def lay_out_orders(task: Task, units: Units, inflow: Floats) -> Records:
    firm = firm_quantities(task.problem, served_lines(task.problem, task.frozen))
    is_bound = ~np.isnan(firm.least)
    return records(
        is_bound.shape,
        ORDER,
        quantity=units.steps(np.nan_to_num(firm.least - inflow).clip(0)),
        exact=firm.is_exact,
        at_least=is_bound & ~firm.is_exact,
    )


def lines_to_decide(task: Task) -> Ints:
    """Site by site and order by order: those with least choice first, and the dearest lines."""
    problem, lines = task.problem, task.problem.lines
    is_loaded = served_lines(problem, task.frozen).day != MISSED
    left = lines.open[~np.isin(lines.group[lines.open], lines.group[is_loaded])]
    left = left[~lines.is_whole[left] | _fits_a_truck(task, left)]
    worth = np.bincount(lines.group, task.miss_prices)[lines.group]
    keys = -task.miss_prices, lines.group, -worth, lines.last - lines.first, lines.site
    return left[np.lexsort([key[left] for key in keys])]


def lay_out_lines(task: Task, units: Units, chosen: Ints) -> Records:
    problem, lines = task.problem, task.problem.lines
    has_goods = lines.product != NO_PRODUCT
    steps = (lines.quantity * units.product_steps[lines.product] * has_goods).round().astype(int)
    loads: dict[str, Ints] = {}
    for name, measure in ("load", units.room), ("weight", units.weight):
        per_step = measure.per_step[lines.product] if units.has_measures else name == "load"
        whole = (goods := steps * per_step).copy()
        whole[units.own_lines] = measure.per_step[problem.n_products :]
        loads |= {name: whole, f"added_{name}": whole - goods * ~lines.is_extra}
    starts = np.flatnonzero(np.diff(lines.group[chosen], prepend=-1))
    group = np.searchsorted(starts, np.arange(len(chosen)), side="right")
    own = "site", "first", "last", "due", "is_extra", "is_exact", "is_whole", "late_cost"
    fields = {name: getattr(lines, name) for name in own} | loads | {"item_number": lines.item}
    fields |= {"quantity": steps, "miss_price": task.miss_prices, "is_firm": np.isnan(lines.price)}
    return records(
        len(chosen),
        LINE,
        group=starts[group - 1],
        group_end=np.append(starts, len(chosen))[group],
        **{name: values[chosen] for name, values in fields.items()},
    )


def _fits_a_truck(task: Task, chosen: Ints) -> Bools:
    problem, lines = task.problem, task.problem.lines
    holds = (lines.load[chosen, None].round(9) <= problem.load_limits).all(axis=2)
    can_call = np.asarray((task.limits.reachable & (problem.vehicle_counts > 0)[:, None]).any(2))
    return np.asarray((holds & can_call.T[lines.site[chosen]]).any(axis=1))
