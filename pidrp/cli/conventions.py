"""The flags that override a benchmark family's conventions."""

from typing import Any

import click

from pidrp.cli.options import Command

NAMES = (
    "customer_holding", "vehicles", "lead_time_days", "storage_limit", "rounding",
    "round_distances", "prices_in_cents",
)  # fmt: skip
_OPTIONS = (
    click.option(
        "--customer-holding/--no-customer-holding",
        default=None,
        help="Charge the file's holding cost at customers. Default: not for Boudia's.",
    ),
    click.option(
        "--vehicles",
        type=click.IntRange(0),
        metavar="N",
        help="Fleet size. Default: the file's, but 1 for Archetti's 14 customers.",
    ),
    click.option(
        "--lead-time-days",
        type=click.IntRange(0),
        metavar="N",
        help="Production lead time. Default: 1 for Boudia's, else 0.",
    ),
    click.option(
        "--storage-limit",
        type=click.Choice(["on_delivery", "end_of_day"]),
        help="When storage limits apply. Default: on_delivery for DIMACS, else end_of_day.",
    ),
    click.option(
        "--rounding",
        type=click.Choice(["nearest", "tenths", "none"]),
        help="Round distances to whole numbers, cut them to one decimal, or leave them. Default: "
        "none for mixed fleets and access rules, else tenths with time windows, else nearest.",
    ),
    click.option(
        "--round-distances/--no-round-distances",
        default=None,
        help="The same as --rounding nearest, or none.",
    ),
    click.option(
        "--prices-in-cents/--no-prices-in-cents",
        default=None,
        help="Divide a VRPLIB fleet's prices by 100. Default: only for Pessoa's.",
    ),
)


def convention_options(command: Command) -> Command:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def split_flags(flags: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the convention flags and the solver flags that were given."""
    given = {name: value for name, value in flags.items() if value is not None}
    return {name: given.pop(name) for name in NAMES if name in given}, given
