"""What the commands show: a progress bar, and a plan's summary."""

from collections.abc import Iterator
from contextlib import contextmanager

import polars as pl
from rich.console import Console
from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as ProgressBar
from rich.table import Table

from pidrp.model.plan import Plan
from pidrp.model.problem import Problem, Rule
from pidrp.model.settings import Progress
from pidrp.report.orders import order_counts
from pidrp.report.wording import common_unit, day, listed, lower_bound_in_words, quantity

MOST_EXCEPTIONS_SHOWN = 5

# Markup and emoji codes are off, because site names are the user's text.
console = Console(markup=False, emoji=False, highlight=False, soft_wrap=True)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Yield a progress callback that draws on standard error, when that is a terminal."""
    errors = Console(stderr=True)
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[best]}"),
    )
    with ProgressBar(
        *columns, console=errors, transient=True, disable=not errors.is_terminal
    ) as bar:
        task = bar.add_task("Starting", total=1, best="")

        def show(phase: str, done: float, best_cost: float | None) -> None:
            best = "" if best_cost is None else f"best {best_cost:,.0f}"
            bar.update(task, description=phase, completed=done, best=best)

        yield show


def print_plan(problem: Problem, plan: Plan, frozen_days: bool = False) -> None:
    """Print the cost and its parts, the size of the plan, and whatever needs attention."""
    costs = Table(box=None, show_header=False, pad_edge=False)
    costs.add_column()
    costs.add_column(justify="right")
    costs.add_row("Total cost", f"{plan.total_cost:,.2f}", style="bold")
    for component, amount in plan.costs.iter_rows():
        if amount:
            costs.add_row(f"  {component.replace('_', ' ')}", f"{amount:,.2f}")
    console.print(costs)

    console.print(
        f"Batches: {plan.production.height}, routes: {plan.routes.height}, "
        f"stops: {plan.stops.height}"
    )
    if problem.uses(Rule.PEAK_COST):
        out = dict(plan.routes.group_by("date").agg(pl.n_unique("truck_id")).rows())
        counts = [out.get(date, 0) for date in problem.dates]
        console.print(f"Trucks out by day: {', '.join(map(str, counts))}; peak {max(counts)}")
    if problem.order_lines:
        orders = order_counts(plan)
        console.print(f"Orders: {orders}", style="yellow" if orders.missed else None)
    if plan.purchases.height:
        console.print(f"To buy: {listed(_purchases(problem, plan))}")
    if bound := lower_bound_in_words(plan, frozen_days):
        console.print(f"Lower bound: {bound}", style="dim")
    if plan.shortages.height:
        lost, sites = plan.shortages["quantity"].sum(), plan.shortages["site_id"].n_unique()
        amount = quantity(float(lost), common_unit(problem))
        console.print(f"Lost demand: {amount} at {sites} site(s)", style="yellow")
    for message in plan.exceptions["message"].head(MOST_EXCEPTIONS_SHOWN):
        console.print(message, style="yellow")
    if (more := plan.exceptions.height - MOST_EXCEPTIONS_SHOWN) > 0:
        console.print(f"... and {more} more in the exceptions table", style="yellow")
    for note in plan.notes:
        console.print(f"Note: {note}")


def _purchases(problem: Problem, plan: Plan) -> Iterator[str]:
    for row in plan.purchases.sort("order_date", maintain_order=True).iter_rows(named=True):
        product = problem.products[problem.product_ids.index(row["product"])]
        name = f" of {product.name or product.id}" if product.id else ""
        yield f"{quantity(row['quantity'], product.unit)}{name} by {day(row['order_date'])}"
