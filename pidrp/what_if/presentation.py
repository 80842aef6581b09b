"""The comparison for people: tables in words, and the HTML page."""

import datetime as dt
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import polars as pl

from pidrp.model.plan import COST_COMPONENTS
from pidrp.model.settings import SolverSettings
from pidrp.pipeline.supervision.time_limits import time_limit
from pidrp.report.rendering import render
from pidrp.report.wording import counted, money, number, percent
from pidrp.what_if.scenarios import Scenario

Formats = dict[str, Callable[[Any], str]]


class Section(NamedTuple):
    title: str
    headers: list[str]
    rows: list[list[str]]
    is_figure: list[bool]


def sections(comparison: pl.DataFrame) -> list[Section]:
    cost: Formats = {
        "total_cost": money,
        "difference": lambda amount: f"{amount:+,.2f}" if amount else "–",
        "scatter": lambda amount: "?" if amount is None else money(amount),
        "verdict": str,
    }
    components = (name for name in COST_COMPONENTS if name in comparison)
    parts: Formats = {name: money for name in components if comparison[name].abs().sum()}
    counts = ["missed_orders", "late_orders", "trucks", "truck_days", "routes", "batches"]
    counts = [name for name in (*counts, "purchases", "closing_stock") if name in comparison]
    counts += ["exceptions"] * bool(comparison["exceptions"].sum())
    service: Formats = {"fill_rate": percent, **dict.fromkeys(counts, number)}
    return [
        _section("Cost", comparison, cost),
        _section("Cost by component", comparison, parts),
        _section("Service and work", comparison, service),
    ]


def effort_in_words(tries: Sequence[SolverSettings]) -> str:
    first = tries[0]
    if first.method == "exact":
        return "Each was solved by the exact method."
    seconds = time_limit(first)
    limits = [f"{seconds:g} s"] if seconds else []
    limits += [] if first.iterations is None else [counted(first.iterations, "shake")]
    effort = f"Each is the best of {counted(len(tries), 'search', 'searches')}"
    effort += f" of {' or '.join(limits)}."
    if len(tries) == 1:
        return f"{effort} One search cannot tell a saving from chance: raise --seeds."
    return (
        f"{effort} Scatter is the range of their costs. A difference counts only if it exceeds "
        "the scenario's scatter and tonight's together."
    )


def page(
    comparison: pl.DataFrame, scenarios: Sequence[Scenario], plan_date: dt.date, effort: str
) -> bytes:
    return render(
        "what_if.html",
        plan_date=plan_date,
        effort=effort,
        sections=sections(comparison),
        scenarios=scenarios,
        bars=_bars(comparison),
    )


def _section(title: str, comparison: pl.DataFrame, formats: Formats) -> Section:
    formats = {"scenario": str, **formats}
    headers = [name.replace("_", " ").capitalize() for name in formats]
    rows = [[show(row[name]) for name, show in formats.items()] for row in comparison.to_dicts()]
    return Section(title, headers, rows, [show is not str for show in formats.values()])


def _bars(comparison: pl.DataFrame) -> list[dict[str, Any]]:
    """Each scenario's difference, and the scatter that it must exceed, in percent of the chart."""
    scatter = pl.col("scatter").fill_null(0)
    bars = comparison.with_columns(noise=scatter + scatter.first()).slice(1)
    reach = max([*bars["difference"].abs(), *bars["noise"]]) or 1
    return bars.with_columns(
        length=50 * pl.col("difference") / reach, band=50 * pl.col("noise") / reach
    ).to_dicts()
