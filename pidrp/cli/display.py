"""What the commands show: a progress bar, and a plan's summary."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as ProgressBar
from rich.table import Table

from pidrp.model.plan import Plan
from pidrp.model.settings import Progress
from pidrp.report.wording import lower_bound_in_words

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


def print_plan(plan: Plan, frozen_days: bool = False) -> None:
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
    if bound := lower_bound_in_words(plan, frozen_days):
        console.print(f"Lower bound: {bound}", style="dim")
    if plan.shortages.height:
        lost, sites = plan.shortages["quantity"].sum(), plan.shortages["site_id"].n_unique()
        console.print(f"Lost demand: {lost:,.10g} units at {sites} site(s)", style="yellow")
    for message in plan.exceptions["message"].head(MOST_EXCEPTIONS_SHOWN):
        console.print(message, style="yellow")
    if (more := plan.exceptions.height - MOST_EXCEPTIONS_SHOWN) > 0:
        console.print(f"... and {more} more in the exceptions table", style="yellow")
    for note in plan.notes:
        console.print(f"Note: {note}")
