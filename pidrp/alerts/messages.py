"""What each alert says: what happened, a few of the rows, and which plan is in force."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, zip_longest
from typing import Literal

import polars as pl

from pidrp.config.text import printable
from pidrp.feeds.results import ValidationReport
from pidrp.model.diagnosis.reasons import IN_WORDS
from pidrp.model.plan import CUT_SHORT, Plan

AlertKind = Literal[
    "rejected", "failed", "crashed", "shortages", "cut_short", "copy_failed", "missed", "test"
]
FAULTS_PER_RULE = 3
MOST_DETAIL_LINES = 16
LONGEST_LINE = 400
SHORTEST_DETAIL = 20
MORE = "... and more in the run's report"


@dataclass(frozen=True, kw_only=True)
class PlanInForce:
    run_id: str
    plan_date: dt.date


@dataclass(frozen=True, kw_only=True)
class Night:
    """The run that an alert is about. `in_force` is the plan in force now that it has ended."""

    workspace: str
    plan_date: dt.date
    run_id: str | None
    in_force: PlanInForce | None


@dataclass(frozen=True)
class Alert:
    """Plain text, which may quote the feeds. `details` are lines, the most important first."""

    kind: AlertKind
    title: str
    summary: str
    details: tuple[str, ...] = ()
    status: str = ""
    run_id: str | None = None

    @property
    def body(self) -> str:
        return next(self.bodies())

    def bodies(self) -> Iterator[str]:
        """The whole text, then ever shorter ones: for services that limit a message's length."""
        run = f"Run: {self.run_id}\n" if self.run_id else ""
        for count in range(min(len(self.details), MOST_DETAIL_LINES), 0, -1):
            shown = [*self.details[:count], *[MORE] * (count < len(self.details))]
            yield _paragraphs(self.summary, "\n".join(shown), run + self.status)
        if not self.details:
            yield _paragraphs(self.summary, run + self.status)
        # In a text message, the title alone must say what happened.
        cause = " ".join(line.strip() for line in self.details[:2]) or self.summary
        for length in range(len(cause), SHORTEST_DETAIL, -1):
            yield f"{_cut(cause, length)}\n{self.status}".strip()
        last = self.status or self.summary
        yield from (_cut(last, length) for length in range(len(last), 0, -1))

    @property
    def markdown(self) -> str:
        """The alert in a code fence that nothing inside it can close."""
        text = f"{self.title}\n\n{self.body}"
        fence = "`" * max(3, 1 + max(map(len, re.findall("`+", text)), default=0))
        return f"{fence}text\n{text}\n{fence}"


def rejected_alert(night: Night, report: ValidationReport) -> Alert:
    summary = f"The feeds have {report.fault_count('blocking'):,} fault(s), so no plan was made."
    details = list(report.lines("blocking", FAULTS_PER_RULE))
    return _alert("rejected", "feeds rejected", night, summary, details)


def failed_alert(night: Night, reason: str) -> Alert:
    summary = "The run failed, and published nothing."
    return _alert("failed", "run failed", night, summary, reason.splitlines())


def crashed_alert(night: Night, reason: str) -> Alert:
    summary = "The run was stopped before it could finish, and published nothing."
    return _alert("crashed", "run crashed", night, summary, reason.splitlines())


def copy_failed_alert(night: Night, place: str, reason: str) -> Alert:
    summary = f"The plan was published, but not copied to {place}. The next run copies it."
    return _alert("copy_failed", "copy failed", night, _one_line(summary), reason.splitlines())


def missed_alert(night: Night, dates: Sequence[dt.date]) -> Alert:
    span = f"{dates[0]} to {dates[-1]}" if len(dates) > 1 else str(dates[0])
    count = f"{len(dates)} night{'s' * (len(dates) > 1)}"
    summary = f"{count} passed without a run: {span}. Old nights are skipped."
    title = _one_line(f"pidrp {night.workspace}: {count} missed for {span}")
    details = (_one_line(", ".join(map(str, dates))),) * (len(dates) > 2)
    return Alert("missed", title, summary, details, _in_force(night))


def plan_alert(night: Night, plan: Plan) -> Alert | None:
    """The one alert of a published plan, if it needs any."""
    missed = plan.order_status.filter(pl.col("date").is_null())
    notes = [note for note in plan.notes if note != CUT_SHORT]
    if plan.shortages.height or missed.height:
        alert = shortage_alert(night, plan.shortages, missed, notes)
        return replace(alert, summary=f"{alert.summary} {CUT_SHORT}") if plan.cut_short else alert
    if plan.cut_short:
        summary = f"The plan was published, but may be far dearer than it need be. {CUT_SHORT}"
        return _alert("cut_short", "search cut short", night, summary, notes)
    return None


def shortage_alert(
    night: Night,
    shortages: pl.DataFrame,
    missed_orders: pl.DataFrame | None = None,
    notes: Sequence[str] = (),
) -> Alert:
    """Describe a published plan's `shortages`, and the rows of `order_status` that it misses."""
    losses = [_lost_demand(shortages)] if shortages.height else []
    if missed_orders is not None and missed_orders.height:
        losses.append(_missed_orders(missed_orders))
    summary = f"The plan was published, with {', and '.join(words for words, _ in losses)}."
    # In turns, so that a long list of one kind does not push the other out of the message.
    details = filter(None, chain(*zip_longest(*(lines for _, lines in losses))))
    event = "plan has shortages" if shortages.height else "plan misses orders"
    return _alert("shortages", event, night, summary, [*notes, *details])


def _missed_orders(missed: pl.DataFrame) -> tuple[str, list[str]]:
    """A few words for all, and a line for each, the most urgent first."""
    lines = []
    for row in missed.sort("latest_date", "site_id", maintain_order=True).iter_rows(named=True):
        names = {"order": row["order_id"], "product": row["product"]}
        what = "".join(f", {label} {name}" for label, name in names.items() if name is not None)
        part = f"{row['quantity']:,.10g} of {row['ordered_quantity']:,.10g} " * bool(
            row["quantity"]
        )
        why = f": {IN_WORDS.get(row['reason'], row['reason'])}" if row["reason"] else ""
        lines.append(f"Site {row['site_id']}{what}: {part}missed, due on {row['due_date']}{why}")
    return (
        f"{missed.height:,} order line(s) missed at {missed['site_id'].n_unique()} site(s)",
        lines,
    )


def _lost_demand(shortages: pl.DataFrame) -> tuple[str, list[str]]:
    """A few words for all, and a line for each site and product, the most urgent first."""
    if "product" not in shortages:
        shortages = shortages.with_columns(product=pl.lit(None, pl.String))
    items = (
        shortages.sort("date")
        .group_by("site_id", "product")
        .agg(pl.first("date"), pl.sum("quantity"), pl.first("reason"))
        .sort("date", "quantity", "site_id", "product", descending=[False, True, False, False])
    )
    products = items["product"].n_unique()
    summary = (
        f"shortages of {items['quantity'].sum():,.10g} units "
        f"{f'of {products} products ' * (products > 1)}at {items['site_id'].n_unique()} site(s)"
    )
    details = [
        f"Site {site_id}{f', product {product}' * (product is not None)}: {quantity:,.10g} short, "
        f"first on {date}: {IN_WORDS.get(reason, reason)}"
        for site_id, product, date, quantity, reason in items.iter_rows()
    ]
    return summary, details


def trial_alert(workspace: str) -> Alert:
    body = "This is a test. Alerts about this workspace will arrive here."
    return Alert("test", _one_line(f"pidrp {workspace}: test alert"), body)


def _alert(kind: AlertKind, event: str, night: Night, summary: str, details: list[str]) -> Alert:
    title = _one_line(f"pidrp {night.workspace}: {event} for {night.plan_date}")
    # One line more than is ever shown, by which the body knows that there are more.
    lines = tuple(map(_one_line, details[: MOST_DETAIL_LINES + 1]))
    return Alert(kind, title, summary, lines, _in_force(night), night.run_id)


def _paragraphs(*texts: str) -> str:
    return "\n\n".join(filter(None, texts))


def _in_force(night: Night) -> str:
    plan = night.in_force
    if plan is None:
        return "No plan is in force."
    if plan.run_id == night.run_id:
        return "This plan is now in force."
    days = (night.plan_date - plan.plan_date).days
    age = f"{days} day{'s' * (days != 1)} old" if days >= 0 else "newer than this run"
    return f"The plan for {plan.plan_date} remains in force: run {plan.run_id}, {age}."


def _one_line(text: str) -> str:
    return _cut(printable(text), LONGEST_LINE)


def _cut(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"
