"""Benchmark results in words and as a table."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from rich import box
from rich.table import Column, Table

from pidrp.benchmarks.one_day import USUAL_ROUNDING
from pidrp.benchmarks.reference import InstanceSet, set_of
from pidrp.benchmarks.results import BASELINE, Result


class SetSummary(NamedTuple):
    """The gaps are means of each instance's ratio, less 1, so that large ones weigh no more."""

    group: InstanceSet
    method: str
    costs: list[float]
    tried: int
    seconds: float
    gap: float | None
    against_baseline: float | None


def describe(result: Result, references: Mapping[str, float]) -> str:
    line = f"{result.instance:<22} {result.method:<8}"
    if result.cost is None:
        return f"{line} {result.error}"
    line += f" {result.cost:>14,.2f} {result.seconds:>7.1f} s"
    if reference := references.get(result.instance):
        line += f" {result.cost / reference - 1:>+8.2%} against {reference:,.10g}"
    return line


def summarise(results: Sequence[Result], references: Mapping[str, float]) -> list[SetSummary]:
    groups: dict[tuple[InstanceSet, str], list[Result]] = defaultdict(list)
    for result in results:
        is_routing = result.family in USUAL_ROUNDING
        group = InstanceSet(result.family) if is_routing else set_of(result.instance)
        groups[group, result.method].append(result)
    rivals = {r.instance: r.cost for r in results if r.method == BASELINE and r.cost}
    summaries = [
        SetSummary(
            group,
            method,
            costs=[result.cost for result in members if result.cost is not None],
            tried=len(members),
            seconds=fmean(result.seconds for result in members),
            gap=_mean_gap(members, references),
            against_baseline=None if method == BASELINE else _mean_gap(members, rivals),
        )
        for (group, method), members in groups.items()
    ]
    return sorted(summaries, key=lambda row: (row.group.name, row.method == BASELINE))


def summary_table(results: Sequence[Result], references: Mapping[str, float]) -> Table:
    sets = summarise(results, references)
    rows = [_set_row(summary) for summary in sets]
    for method in dict.fromkeys(summary.method for summary in sets):
        if len(own := [summary for summary in sets if summary.method == method]) > 1:
            rows.append(_overall_row(own))
    headers = [header for header in rows[0] if any(row.get(header) for row in rows)]
    columns = (Column(h, justify="left" if h in ("Set", "Method") else "right") for h in headers)
    table = Table(*columns, box=box.SIMPLE, collapse_padding=True, pad_edge=False)
    for row in rows:
        table.add_row(*(row.get(header, "") for header in headers))
    return table


def _set_row(summary: SetSummary) -> dict[str, str]:
    group, costs = summary.group, summary.costs
    return {
        "Set": group.name,
        "Method": summary.method,
        "Solved": f"{len(costs)}/{summary.tried}",
        "Mean cost": f"{fmean(costs):,.0f}" if costs else "",
        "Seconds": f"{summary.seconds:.1f}",
        "Mean gap": _mean_percent([summary.gap]),
        "Against\nbaseline": _mean_percent([summary.against_baseline]),
        # A set's mean says nothing about a part of the set.
        "Best 2015\nmean": f"{group.best_mean:,}" if len(costs) == group.size else "",
    }


def _overall_row(sets: Sequence[SetSummary]) -> dict[str, str]:
    return {
        "Set": "Mean of sets",
        "Method": sets[0].method,
        "Solved": f"{sum(len(one.costs) for one in sets)}/{sum(one.tried for one in sets)}",
        "Mean gap": _mean_percent(one.gap for one in sets),
        "Against\nbaseline": _mean_percent(one.against_baseline for one in sets),
    }


def _mean_gap(results: Iterable[Result], others: Mapping[str, float]) -> float | None:
    gaps = [
        result.cost / others[result.instance] - 1
        for result in results
        if result.cost is not None and result.instance in others
    ]
    return fmean(gaps) if gaps else None


def _mean_percent(gaps: Iterable[float | None]) -> str:
    known = [gap for gap in gaps if gap is not None]
    return f"{fmean(known):+.2%}" if known else ""
