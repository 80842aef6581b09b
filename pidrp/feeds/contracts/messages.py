"""Put each failed rule of a table into words: the place, the value, and what was expected."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator, Mapping
from string import Template
from typing import Any, NamedTuple

from duckdb import DuckDBPyConnection

from pidrp.feeds.contracts.expectations import Failure, evaluate
from pidrp.feeds.contracts.rules import UNREAD
from pidrp.feeds.faults import Fault
from pidrp.feeds.results import RuleResult
from pidrp.feeds.schema import Rule
from pidrp.feeds.spellings.ids import exported_alike


class Place(NamedTuple):
    """Where a fault is. `hint` is what staging knows about a value that it could not read."""

    file: str
    line: int | None
    column: str | None
    hint: str | None = None


Row = Mapping[str, Any]
# Finds the place from a row, the columns shown and their value.
Locate = Callable[[Row, list[str], str | None], Place]


def rule_results(
    database: DuckDBPyConnection, table: str, rules: Mapping[str, Rule], feed: str, locate: Locate
) -> Iterator[RuleResult]:
    failures = evaluate(database, table, rules, feed)
    for name, rule in rules.items():
        assert rule.severity != "off"
        failure = failures.get(name)
        sample = tuple(_sample(rule, failure, locate)) if failure else ()
        yield RuleResult(feed, name, rule.severity, failure.fault_count if failure else 0, sample)


def _sample(rule: Rule, failure: Failure, locate: Locate) -> Iterator[Fault]:
    for row in failure.rows.iter_rows(named=True):
        values = [row.get(column + UNREAD) or as_text(row[column]) for column in rule.shown]
        yield _fault(rule, row, rule.shown, ", ".join(values) if values else None, locate)
    if failure.rows.is_empty():
        # The contracts' own words for a whole table need no figure beside them.
        value = None if rule.fixed or failure.observed is None else as_text(failure.observed)
        yield _fault(rule, {}, [] if rule.is_about_columns else rule.columns, value, locate)


def as_text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, list):
        return ", ".join(map(as_text, value))
    if isinstance(value, dt.datetime) and value.time() == dt.time.min:
        return str(value.date())
    return "" if value is None else str(value)


def _fault(rule: Rule, row: Row, columns: list[str], value: str | None, locate: Locate) -> Fault:
    file, line, column, hint = locate(row, columns, value)
    if value and not hint and rule.expect.endswith("to_be_in_set"):
        hint = _lookalike(value, map(str, rule.arguments["value_set"]))
    terms = {name: as_text(term) for name, term in {**rule.arguments, **row}.items()}
    expected = Template(rule.expected).safe_substitute(terms) if rule.expected else _spelled(rule)
    expected = f"{expected}; {hint}" if hint else expected
    return Fault(file=file, line=line, column=column, value=value, expected=expected)


def _spelled(rule: Rule) -> str:
    """Describe a rule that brings no words of its own, by its expectation and arguments."""
    words = rule.expect.removeprefix("expect_").replace("_", " ")
    shown = {k: v for k, v in rule.arguments.items() if rule.is_about_columns or "column" not in k}
    arguments = [f"{key} {as_text(value)}" for key, value in shown.items()]
    return f"{words} ({', '.join(arguments)})" if arguments else words


def _lookalike(value: str, known: Iterable[str]) -> str | None:
    """Suggest the ids that a hand or a spreadsheet could have turned into this one."""
    alike = sorted(name for name in known if exported_alike(name) == exported_alike(value))[:3]
    if not alike:
        return None
    lost_zeros = any(name.startswith("0") and name.endswith(value) for name in alike)
    advice = " Leading zeros may have been lost: export the column as text" * lost_zeros
    return f"did you mean {' or '.join(alike)}?{advice}"
