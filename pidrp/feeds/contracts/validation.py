"""Check the staged feeds against their contracts, finding every fault in one pass."""

import datetime as dt
from collections.abc import Iterator, Mapping
from functools import partial

from pidrp.config.text import identifier
from pidrp.errors import InputError
from pidrp.feeds.contracts.derived import DERIVED
from pidrp.feeds.contracts.messages import Place, Row, rule_results
from pidrp.feeds.contracts.rules import contract_rules, workspace_rules
from pidrp.feeds.results import FeedStatistics, RuleResult, ValidationReport
from pidrp.feeds.schema import Rule
from pidrp.feeds.spellings.blanks import NO_VALUE
from pidrp.feeds.spellings.dates import YEARS
from pidrp.feeds.sql import staging_sql
from pidrp.feeds.staging.night import describe_night
from pidrp.feeds.staging.staged import StagedFeed, StagedFeeds

# A rule's `value_set` may name one of these.
_VALUE_SETS = {
    "$site_ids": "SELECT site_id FROM sites WHERE site_id IS NOT NULL",
    "$plant_ids": "SELECT site_id FROM sites WHERE site_id IS NOT NULL AND kind = 'plant'",
    "$vehicle_types": "SELECT vehicle_type FROM fleet WHERE vehicle_type IS NOT NULL",
    "$products": "SELECT product FROM products WHERE product IS NOT NULL",
}
# Rows without their product repeat keys and leave gaps, which is the same fault again.
_FOLLOW_FROM_NO_PRODUCT = {"unique_key", "every_customer_and_day", "every_site", "has_history"}


def validate(
    staged: StagedFeeds, plan_date: dt.date, previous: Mapping[str, FeedStatistics] | None = None
) -> ValidationReport:
    """Check the feeds for a plan from `plan_date`. `previous` is from the last good run."""
    if plan_date.year not in YEARS:
        raise InputError(f"the plan date is {plan_date}; expected {YEARS[0]} to {YEARS[-1]}")
    own_rules = workspace_rules(staged.config)
    describe_night(staged, plan_date)
    _describe_sizes(staged, previous or {})
    unusable = {
        n for n, feed in staged.feeds.items() if not (feed.is_whole and feed.statistics.rows)
    }
    results: list[RuleResult] = []
    for name in staged.config.feeds.sources:
        feed = staged.feeds[name]
        rules = _shipped_rules(staged, feed) | own_rules.get(name, {})
        applicable = {n: rule for n, rule in rules.items() if _applies(rule, feed, unusable)}
        checked: list[RuleResult] = []
        locate = partial(_locate, staged, feed)
        for table, group in _batches(staged, feed, applicable):
            suite = {n: _with_values(rule, staged) for n, rule in group.items()}
            checked += rule_results(staged.connection, table, suite, name, locate)
        failed = {result.rule for result in checked if result.fault_count}
        if "site_limit" in failed:
            # Looking for every pair of that many sites could take hours.
            unusable.add(name)
        if "product_named" in failed:
            checked = [result for result in checked if result.rule not in _FOLLOW_FROM_NO_PRODUCT]
        results += feed.log.results(name) + checked
    return ValidationReport(tuple(results), staged.statistics)


def _shipped_rules(staged: StagedFeeds, feed: StagedFeed) -> dict[str, Rule]:
    present = feed.present
    if "product" in present and not feed.contract.columns["product"].required:
        # A key with a blank is never taken for a duplicate, so a blank column must stay out of it.
        named = f"FROM {feed.contract.name} WHERE product IS NOT NULL LIMIT 1"
        present -= set() if staged.connection.sql(named).fetchall() else {"product"}
    rules = contract_rules(feed.contract, present)
    if feed.source.has_transactions:
        rules.pop("unique_key", None)
    return rules


def _describe_sizes(staged: StagedFeeds, previous: Mapping[str, FeedStatistics]) -> None:
    connection = staged.connection
    connection.execute("DELETE FROM sizes")
    for feed, now in staged.statistics.items():
        if before := previous.get(feed):
            if now.products.keys() & before.products:
                # Products come and go. One that is still in stock may have been cut off the upload.
                stocked = connection.sql("SELECT DISTINCT product FROM readings WHERE is_current")
                gone = before.products.keys() - now.products - {p for (p,) in stocked.fetchall()}
                new = now.products.keys() - before.products
                now, before = now.without(new), before.without(gone)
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
    return not rule.is_about_columns and bool(rule.columns) and feed.present.issuperset(rule.shown)


def _batches(
    staged: StagedFeeds, feed: StagedFeed, rules: dict[str, Rule]
) -> Iterator[tuple[str, dict[str, Rule]]]:
    """Yield each table that is to be checked, with its rules. The next one replaces it."""
    name, connection = feed.contract.name, staged.connection

    def checked(query: str) -> int:
        connection.execute(f"CREATE OR REPLACE TEMPORARY TABLE checked AS {query}")
        return len(connection.table("checked"))

    for query in dict.fromkeys(rule.rows for rule in rules.values()):
        group = {rule_name: rule for rule_name, rule in rules.items() if rule.rows == query}
        if query in DERIVED:
            connection.register("derived", DERIVED[query](staged, name).to_arrow())
            if checked("FROM derived"):
                yield "checked", group
        elif query:
            if checked(staging_sql(f"checks/{query}", contract=feed.contract)):
                yield "checked", group
        else:
            if about := {n: group.pop(n) for n in list(group) if group[n].is_about_columns}:
                checked(f"SELECT {', '.join(map(identifier, feed.given))} FROM {name} LIMIT 0")
                yield "checked", about
            yield name, group


def _with_values(rule: Rule, staged: StagedFeeds) -> Rule:
    query = _VALUE_SETS.get(str(rule.arguments.get("value_set")))
    if query is None:
        return rule
    values = [value for (value,) in staged.connection.sql(query).fetchall()]
    # Great Expectations refuses an empty set, and no staged id is empty.
    return rule.model_copy(update={"value_set": values or [""]})


def _locate(
    staged: StagedFeeds, feed: StagedFeed, row: Row, columns: list[str], value: str | None
) -> Place:
    if row.get("_file") is None:
        plant = getattr(feed.source, "plant", None) if columns == ["kind"] else None
        unknown = plant and f'it is "{plant}" now, and no site has that id'
        return Place(feed.source.path, None, ", ".join(columns) or None, unknown)
    context = feed.contexts[row["_file"]]
    headers = ", ".join(context.headers.get(column, column) for column in columns)
    hint = staged.connection.execute(
        "SELECT any_value(hint) FROM hints WHERE feed = ? AND _file = ? AND name = ? AND text = ?",
        [feed.contract.name, row["_file"], ", ".join(columns), value],
    ).fetchall()[0][0]
    advice = [hint]
    column = feed.contract.columns.get(", ".join(columns))
    if column and column.is_numeric and value in ("", *NO_VALUE):
        defaults = context.setting(f"defaults = {{ {columns[0]} = ... }}")
        advice.append(f"if such cells stand for one value, set {defaults}")
    if value == "" and row["_line"] == context.last_line:
        advice.append(context.footer_advice)
    return Place(context.path, row["_line"], headers or None, "; ".join(filter(None, advice)))
