"""`pidrp backtest`: replan night after night on history."""

import datetime as dt
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import click

from pidrp.cli.options import Command, day_option, number_option, solver_options, workspace_argument

MOST_NIGHTS = 366
LARGEST_FORECAST_ERROR = 2


def _chance(name: str, help: str) -> Callable[[Command], Command]:
    return click.option(name, type=click.FloatRange(0, 1), metavar="CHANCE", help=help)


@click.command("backtest")
@workspace_argument
@day_option("--from", "start", help="First night. Default: that of the earliest stock reading.")
@number_option("--nights", "How many nights to play.", least=1, most=MOST_NIGHTS, required=True)
@click.option(
    "--forecast-error",
    type=click.FloatRange(0, LARGEST_FORECAST_ERROR),
    default=0.0,
    metavar="SHARE",
    help="Plan on demand that is off by this share, such as 0.2. Drawn from the seed.",
)
@click.option("--disrupt", is_flag=True, help="Play all four disruptions below, at usual chances.")
@_chance("--lost-trucks", "That a truck is off the road on a day.")
@_chance("--missed-deliveries", "That a planned delivery does not arrive.")
@_chance("--rush-orders", "That a customer sends an order for the same day, per day.")
@_chance("--wrong-readings", "That a customer's stock reading is wrong.")
@solver_options
def command(
    folder: Path,
    start: dt.date | None,
    nights: int,
    forecast_error: float,
    disrupt: bool,
    **flags: Any,
) -> None:
    """Replan night after night on history; publish nothing.

    Sets the result beside reorder points, fixed delivery days and perfect foresight. With
    [forecast], each night sees only the sales before it. The solver's limits apply to each night.
    Disruptions are drawn from the seed, and are the same for every column.
    """
    from rich.table import Column, Table

    from pidrp.backtest import USUAL_DISRUPTIONS, Disruptions, backtest
    from pidrp.backtest.comparison import comparison, verdict
    from pidrp.backtest.loading import earliest_reading, load_scenario
    from pidrp.cli.display import console, progress_bar
    from pidrp.config import load_workspace
    from pidrp.report.wording import counted, percent

    workspace = load_workspace(folder)
    chances = USUAL_DISRUPTIONS if disrupt else Disruptions()
    given = {name: flags.pop(name) for name in asdict(chances)}
    chances = replace(chances, **{name: p for name, p in given.items() if p is not None})
    settings = workspace.solver_settings(**flags)
    with progress_bar() as progress:
        progress("Reading the feeds", 0, None)
        first_night = start or earliest_reading(workspace)
        scenario = load_scenario(workspace, first_night, nights)
        scenario = scenario.with_forecast_error(forecast_error, settings.seed)
        scenario = scenario.with_disruptions(chances, settings.seed)
        result = backtest(scenario, settings, progress)

    forecast = "forecasts from the sales before each" if scenario.forecasts else "exact forecasts"
    if forecast_error:
        forecast = f"forecast error {percent(forecast_error)}"
    console.print(f"{counted(nights, 'night')} from {first_night}, {forecast}")
    if played := [f"{name.replace('_', ' ')} {p:g}" for name, p in asdict(chances).items() if p]:
        console.print(f"Chances a day: {', '.join(played)}")
    console.print()
    header, *rows = comparison(result)
    columns = (Column(title, justify="right", overflow="fold") for title in header[1:])
    table = Table("", *columns, box=None, pad_edge=False)
    for row in rows:
        table.add_row(*row)
    console.print(table)
    console.print(f"\n{verdict(result)} The rules were tuned on the same nights.")
    for rule in result.rules:
        console.print(rule.describe(has_line=bool(scenario.history.is_supplied.any())))
    if nights < scenario.rules.horizon_days:
        console.print("Note: so few nights favour putting off deliveries; play two horizons.")
