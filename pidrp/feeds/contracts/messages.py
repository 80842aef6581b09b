"""Put a failed rule into words: the place, the value, and what was expected."""

import datetime as dt
from collections.abc import Callable, Iterable, Mapping
from string import Template
from typing import Any, NamedTuple

import polars as pl

from pidrp.feeds.contracts.expectations import Outcome
from pidrp.feeds.contracts.rules import UNREAD
from pidrp.feeds.faults import Fault
from pidrp.feeds.schema import Rule
from pidrp.feeds.spellings.ids import exported_alike


class Place(NamedTuple):
    """Where a fault is. `hint` is what staging knows about a value that it could not read."""

    file: str
    line: int | None
    column: str | None
    hint: str | None = None


# Finds the place from a row, the columns shown and their value.
Locate = Callable[[Mapping[str, Any], list[str], str | None], Place]


def describe(rule: Rule, outcome: Outcome, rows: pl.DataFrame, locate: Locate) -> tuple[Fault, ...]:
    """Return the sample of a failed rule, whose outcome pointed at `rows`."""
    if rows.is_empty():
        # The contracts' own words for a whole table need no figure beside them.
        value = None if rule.fixed or outcome.observed is None else as_text(outcome.observed)
        return (_fault(rule, {}, [] if rule.is_about_columns else rule.columns, value, locate),)
    shown = rule.shown
    return tuple(
        _fault(rule, row, shown, _value(row, shown), locate) for row in rows.iter_rows(named=True)
    )


def as_text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, list):
        return ", ".join(map(as_text, value))
    if isinstance(value, dt.datetime) and value.time() == dt.time.min:
        return str(value.date())
    return "" if value is None else str(value)


def _value(row: Mapping[str, Any], columns: list[str]) -> str | None:
    values = [row.get(column + UNREAD) or as_text(row[column]) for column in columns]
    return ", ".join(values) if values else None


def _fault(
    rule: Rule, row: Mapping[str, Any], columns: list[str], value: str | None, locate: Locate
) -> Fault:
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
