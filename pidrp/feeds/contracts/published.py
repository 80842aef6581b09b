"""Check a plan's tables against their contracts, before they go live."""

from collections.abc import Iterator, Mapping

import duckdb
import polars as pl

from pidrp.feeds.contracts.messages import Place, Row, rule_results
from pidrp.feeds.contracts.rules import UNREAD, contract_rules
from pidrp.feeds.faults import Fault
from pidrp.feeds.results import RuleResult, ValidationReport
from pidrp.feeds.schema import Column, Contract, load_contracts


def validate_published(tables: Mapping[str, pl.DataFrame]) -> ValidationReport:
    """Check each of `tables` that has a contract. Its results carry the feed `published.<name>`."""
    contracts = load_contracts("published")
    with duckdb.connect() as database:
        results = (_check(database, contracts[n], tables[n]) for n in tables if n in contracts)
        return ValidationReport(tuple(result for of_table in results for result in of_table))


def _check(
    database: duckdb.DuckDBPyConnection, contract: Contract, table: pl.DataFrame
) -> Iterator[RuleResult]:
    feed = f"published.{contract.name}"
    wrong = tuple(
        Fault(file=contract.name, column=name, expected=f"a column of type {column.type}")
        for name, column in contract.columns.items()
        if name not in table or not _has_type(table[name], column)
    )
    yield RuleResult(feed, "required_columns", "blocking", len(wrong), wrong)
    if wrong or (table.is_empty() and "not_empty" not in contract.rules):
        return

    def locate(row: Row, columns: list[str], _value: str | None) -> Place:
        return Place(contract.name, row.get("_line"), ", ".join(columns) or None)

    # The columns are typed already, so none has unread text.
    rules = {
        name: rule
        for name, rule in contract_rules(contract, contract.columns).items()
        if not any(column.endswith(UNREAD) for column in rule.columns)
    }
    # A key with a null is never taken for a duplicate, and an unnamed product is null.
    unnamed = pl.col([name for name in contract.key if not contract.columns[name].required])
    table = table.with_columns(unnamed.fill_null("")).with_row_index("_line", offset=1)
    database.register("given", table.to_arrow())
    database.execute("CREATE OR REPLACE TABLE checked AS FROM given")
    yield from rule_results(database, "checked", rules, feed, locate)


def _has_type(values: pl.Series, column: Column) -> bool:
    if column.is_numeric:
        return values.dtype.is_integer() if column.type == "whole" else values.dtype.is_float()
    return values.dtype == {"date": pl.Date, "boolean": pl.Boolean}.get(column.type, pl.String)
