"""Run rules through Great Expectations. No other module imports it."""

import os
import threading
import warnings
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import polars as pl
from duckdb import DuckDBPyRelation

from pidrp.config.suggestions import did_you_mean
from pidrp.errors import InputError
from pidrp.feeds.faults import MAX_FAULTS_KEPT
from pidrp.feeds.schema import Rule
from pidrp.feeds.sql import identifier

# Great Expectations keeps its context in a global.
_ONE_AT_A_TIME = threading.RLock()
_SEVERITIES = {"blocking": "critical", "warning": "warning"}


class Outcome(NamedTuple):
    """A rule on rows gives the first that fail; a rule on a whole table, what it observed."""

    fault_count: int = 0
    rows: Sequence[int] = ()
    observed: Any = None


def preload() -> None:
    """Do the slow import now, so that it can overlap with other waiting."""
    with _ONE_AT_A_TIME:
        _batch_definition()


def evaluate(
    table: pl.DataFrame | DuckDBPyRelation, rules: Mapping[str, Rule], feed: str
) -> dict[str, Outcome]:
    with _ONE_AT_A_TIME:
        definition = _batch_definition()
        from great_expectations import ExpectationSuite

        expectations = [_expectation(rule, feed, name) for name, rule in rules.items()]
        frame = _as_pandas(table, rules.values())
        results = definition.get_batch({"dataframe": frame}).validate(
            ExpectationSuite(name=feed, expectations=expectations),
            result_format={"result_format": "SUMMARY", "partial_unexpected_count": MAX_FAULTS_KEPT},
        )
    by_rule = {result.expectation_config.meta["rule"]: result for result in results.results}
    return {name: _outcome(by_rule[name], f"contracts.{feed}.{name}") for name in rules}


def _as_pandas(table: pl.DataFrame | DuckDBPyRelation, rules: Collection[Rule]) -> Any:
    """Draw only the columns that the rules read, since a feed may have millions of rows."""
    names = sorted({column for rule in rules for column in rule.columns}) or table.columns[:1]
    if any("row_condition" in rule.arguments for rule in rules):
        names = table.columns
    if isinstance(table, pl.DataFrame):
        return table.select(names).to_pandas()
    drawn = table.select(", ".join(map(identifier, names))).to_arrow_table()
    return drawn.to_pandas(date_as_object=False)


@cache
def _batch_definition() -> Any:
    os.environ.setdefault("GX_ANALYTICS_ENABLED", "false")
    import great_expectations as gx
    from great_expectations.data_context.types.base import ProgressBarsConfig

    # pandas warns of groups in a rule's regular expression, where they do no harm.
    warnings.filterwarnings("ignore", "This pattern is interpreted", module="great_expectations")
    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    asset = context.data_sources.add_pandas("staging").add_dataframe_asset("rows")
    return asset.add_batch_definition_whole_dataframe("all")


def _expectation(rule: Rule, feed: str, name: str) -> Any:
    from great_expectations.expectations import registry

    key = f"contracts.{feed}.{name}"
    known = registry.list_registered_expectation_implementations()
    if rule.expect not in known:
        hint = did_you_mean(rule.expect, known)
        raise InputError(f"{key}: Great Expectations has no {rule.expect}{hint}")
    kind: Any = registry.get_expectation_impl(rule.expect)
    for unknown in rule.arguments.keys() - kind.__fields__:
        hint = did_you_mean(unknown, [*kind.__fields__, "expected"])
        raise InputError(f"unknown key {key}.{unknown}{hint}")
    ours = {"severity": _SEVERITIES[rule.severity], "meta": {"rule": name}}
    try:
        return kind(**rule.arguments | ours)
    except (ValueError, TypeError) as error:
        raise InputError(f"{key}: {' '.join(str(error).split())}") from None


def _outcome(result: Any, key: str) -> Outcome:
    if result.success:
        return Outcome()
    details = result.result
    if not details:
        # A rule that could not be run has the exception either here, or one level down by metric.
        for info in (result.exception_info, *result.exception_info.values()):
            if hasattr(info, "get") and (message := info.get("exception_message")):
                raise InputError(f"{key} cannot be checked: {message}")
    return Outcome(
        details.get("unexpected_count") or 1,
        details.get("partial_unexpected_index_list") or [],
        details.get("observed_value"),
    )
