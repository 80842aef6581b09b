"""The flags that override a benchmark family's conventions."""

from dataclasses import fields
from typing import TYPE_CHECKING, Any

import click

from pidrp.cli.options import number_option, together

if TYPE_CHECKING:
    from pidrp.benchmarks.conventions import Overrides

convention_options = together(
    click.option(
        "--customer-holding/--no-customer-holding",
        default=None,
        help="Charge the file's holding cost at customers. Default: not for Boudia's.",
    ),
    number_option(
        "--vehicles", "Fleet size. Default: the file's, but 1 for Archetti's 14 customers."
    ),
    number_option("--lead-time-days", "Production lead time. Default: 1 for Boudia's, else 0."),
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


def split_flags(flags: dict[str, Any]) -> tuple["Overrides", dict[str, Any]]:
    """Return the convention flags, and the solver flags that were given."""
    from pidrp.benchmarks.conventions import Overrides

    overrides = {field.name: flags.pop(field.name) for field in fields(Overrides)}
    return Overrides(**overrides), {name: flag for name, flag in flags.items() if flag is not None}
