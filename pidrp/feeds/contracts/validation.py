"""Check the staged feeds against their contracts, finding every fault in one pass."""

import datetime as dt
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from pidrp.errors import InputError
from pidrp.feeds.contracts.expectations import evaluate
from pidrp.feeds.contracts.messages import Place, describe
from pidrp.feeds.contracts.rules import contract_rules, workspace_rules
from pidrp.feeds.faults import Fault
from pidrp.feeds.results import FeedStatistics, RuleResult, ValidationReport
from pidrp.feeds.schema import Rule
from pidrp.feeds.sql import staging_sql
from pidrp.feeds.staging.dates import YEARS
from pidrp.feeds.staging.staged import StagedFeed, StagedFeeds

# A rule's `value_set` may name one of these.
_VALUE_SETS = {
    "$site_ids": "SELECT site_id FROM sites WHERE site_id IS NOT NULL",
    "$plant_ids": "SELECT site_id FROM sites WHERE site_id IS NOT NULL AND kind = 'plant'",
    "$vehicle_types": "SELECT vehicle_type FROM fleet WHERE vehicle_type IS NOT NULL",
}


def validate(
    staged: StagedFeeds, plan_date: dt.date, previous: Mapping[str, FeedStatistics] | None = None
) -> ValidationReport:
    """Check the feeds for a plan from `plan_date`. `previous` is from the last good run."""
    if plan_date.year not in YEARS:
        raise InputError(f"the plan date is {plan_date}; expected {YEARS[0]} to {YEARS[-1]}")
    own_rules = workspace_rules(staged.config)
    _describe_night(staged, plan_date, previous or {})
    unusable = {
        n for n, feed in staged.feeds.items() if not (feed.is_whole and feed.statistics.rows)
    }
    results: list[RuleResult] = []
    for name in staged.config.feeds.sources:
        feed = staged.feeds[name]
        rules = contract_rules(feed.contract, feed.present) | own_rules.get(name, {})
        applicable = {n: rule for n, rule in rules.items() if _applies(rule, feed, unusable)}
        checked = list(_check(staged, feed, applicable))
        failed = {result.rule for result in checked if result.fault_count}
        if "site_limit" in failed:
            # Looking for every pair of that many sites could take hours.
            unusable.add(name)
        if "one_product" in failed:
            # Several products repeat every key, which is the same fault again.
            checked = [result for result in checked if result.rule != "unique_key"]
        results += feed.log.results(name) + checked
    return ValidationReport(tuple(results), staged.statistics)


def _describe_night(
    staged: StagedFeeds, plan_date: dt.date, previous: Mapping[str, FeedStatistics]
) -> None:
    """Fill the tables `night` and `sizes`, which the queries of the checks read."""
    config, connection = staged.config, staged.connection
    last_day = plan_date + dt.timedelta(days=config.plan.horizon_days - 1)
    connection.execute("DELETE FROM night; DELETE FROM sizes")
    night = [plan_date, last_day, config.feeds.demand.missing_is_zero]
    connection.execute("INSERT INTO night VALUES (?, ?, ?)", night)
    for feed, now in staged.statistics.items():
        if before := previous.get(feed):
            sizes = [feed, now.rows, now.volume, before.rows, before.volume]
            connection.execute("INSERT INTO sizes VALUES (?, ?, ?, ?, ?)", sizes)


def _applies(rule: Rule, feed: StagedFeed, unusable: set[str]) -> bool:
    """Leave out the rules that could only repeat, in other words, that a feed is unusable."""
    if rule.severity == "off":
        return False
    if rule.rows:
        return unusable.isdisjoint([feed.contract.name, *rule.needs])
    if feed.is_whole:
        return True
    return bool(rule.columns) and feed.present.issuperset(
        [rule.show] if rule.show else rule.columns
    )


def _check(staged: StagedFeeds, feed: StagedFeed, rules: dict[str, Rule]) -> Iterator[RuleResult]:
    name, connection = feed.contract.name, staged.connection
    for query in dict.fromkeys(rule.rows for rule in rules.values()):
        suite = {n: _with_values(r, staged) for n, r in rules.items() if r.rows == query}
        table = name
        if query:
            sql = staging_sql(f"checks/{query}", feed=name)
            connection.execute(f"CREATE OR REPLACE TABLE checked AS {sql}")
            table = "checked"
            if not len(connection.table(table)):
                continue
        for rule_name, outcome in evaluate(connection.table(table), suite, name).items():
            rule = suite[rule_name]
            sample: tuple[Fault, ...] = ()
            if outcome.fault_count:
                failing = f"FROM {table} WHERE list_contains(?, rowid)"
                rows = connection.sql(failing, params=[outcome.rows]).pl()
                sample = describe(rule, outcome, rows, partial(_locate, staged, feed))
            assert rule.severity != "off"
            yield RuleResult(name, rule_name, rule.severity, outcome.fault_count, sample)


def _with_values(rule: Rule, staged: StagedFeeds) -> Rule:
    query = _VALUE_SETS.get(str(rule.arguments.get("value_set")))
    if query is None:
        return rule
    values = [value for (value,) in staged.connection.sql(query).fetchall()]
    # Great Expectations refuses an empty set, and no staged id is empty.
    return rule.model_copy(update={"value_set": values or [""]})


def _locate(
    staged: StagedFeeds,
    feed: StagedFeed,
    row: Mapping[str, Any],
    columns: list[str],
    value: str | None,
) -> Place:
    if row.get("_file") is None:
        return Place(feed.source.path, None, ", ".join(columns) or None)
    context = feed.contexts[row["_file"]]
    headers = ", ".join(context.headers.get(column, column) for column in columns)
    hint = staged.connection.execute(
        "SELECT any_value(hint) FROM hints WHERE feed = ? AND _file = ? AND name = ? AND text = ?",
        [feed.contract.name, row["_file"], ", ".join(columns), value],
    ).fetchall()[0][0]
    if value == "" and row["_line"] == context.last_line:
        hint = context.footer_advice
    return Place(context.path, row["_line"], headers or None, hint)
