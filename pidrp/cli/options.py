"""Arguments and flags that several commands share."""

from collections.abc import Callable
from functools import partial, reduce
from pathlib import Path
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])

MAX_SEEDS = 1000
FILE = click.Path(dir_okay=False, path_type=Path)
FOLDER = click.Path(file_okay=False, path_type=Path)

workspace_argument = click.argument("folder", metavar="DIR", type=FOLDER)
run_option = click.option("--run", "run_id", metavar="ID", help="Default: the plan in force.")
day_option = partial(
    click.option,
    type=click.DateTime(["%Y-%m-%d"]),
    metavar="YYYY-MM-DD",
    callback=lambda _context, _option, value: value and value.date(),
)
date_option = day_option(
    "--date", "plan_date", help="First planned day. Default: today in the workspace's time zone."
)
format_option = click.option(
    "--format", "form", type=click.Choice(["table", "csv", "json"]), default="table"
)


def together(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    return lambda command: reduce(lambda inner, option: option(inner), reversed(options), command)


def number_option(
    name: str, help: str, least: int = 0, most: int | None = None, **more: Any
) -> Callable[[Command], Command]:
    return click.option(name, type=click.IntRange(least, most), metavar="N", help=help, **more)


def seeds_option(default: int, help: str) -> Callable[[Command], Command]:
    return number_option("--seeds", help, 1, MAX_SEEDS, default=default)


# Each is None when left out.
solver_options = together(
    click.option(
        "--method", type=click.Choice(["default", "paper", "exact"]), help="How to solve."
    ),
    click.option(
        "--time-limit",
        type=click.FloatRange(0, min_open=True),
        metavar="SECONDS",
        help="Stop after this long.",
    ),
    number_option(
        "--iterations", "Stop after N shakes per worker; gives the same plan every time."
    ),
    number_option("--seed", "Seed of the search."),
    number_option("--workers", "Threads to search with.", least=1),
)
