"""Hand a table and its rules to Great Expectations, in this process or in a second one."""

import pickle
import subprocess
import sys
import threading
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import polars as pl
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from pidrp.config.text import identifier
from pidrp.errors import InputError
from pidrp.feeds.contracts import validator
from pidrp.feeds.contracts.screening import any_of, suspicion
from pidrp.feeds.faults import MAX_FAULTS_KEPT
from pidrp.feeds.schema import Rule

# Great Expectations keeps its context in a global, and the second process has one pair of pipes.
_ONE_AT_A_TIME = threading.RLock()
_second_processes: list[subprocess.Popen[bytes]] = []


class Failure(NamedTuple):
    """A rule on rows gives the first that fail; a rule on a whole table, what it observed."""

    fault_count: int
    rows: pl.DataFrame
    observed: Any


@contextmanager
def validating_aside() -> Iterator[None]:
    """Within this, rules run in a second process, whose slow import overlaps with other work."""
    if "great_expectations" in sys.modules:
        yield
        return
    process = subprocess.Popen(
        [sys.executable, "-P", validator.__file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,  # whatever ends it is met again, and told, in this process
        start_new_session=True,
    )
    _second_processes.append(process)
    try:
        yield
    finally:
        _second_processes.remove(process)
        process.kill()
        process.communicate()


def evaluate(
    database: DuckDBPyConnection, table: str, rules: Mapping[str, Rule], feed: str
) -> dict[str, Failure]:
    """Return the rules that fail. Those that SQL can screen are judged on its suspects alone."""
    conditions = {name: sql for name, rule in rules.items() if (sql := suspicion(rule, table))}
    others = {name: rule for name, rule in rules.items() if name not in conditions}
    failures = _judge(database.table(table), others, feed) if others else {}
    if conditions:
        query = f"FROM {table} WHERE {any_of(conditions.values())} ORDER BY rowid"
        database.execute(f"CREATE OR REPLACE TEMPORARY TABLE suspects AS {query}")
        if len(found := database.table("suspects")):
            failures |= _judge(found, {name: rules[name] for name in conditions}, feed)
    return failures


def _judge(table: DuckDBPyRelation, rules: Mapping[str, Rule], feed: str) -> dict[str, Failure]:
    suite = {name: (rule.expect, rule.severity, rule.arguments) for name, rule in rules.items()}
    request = _drawn(table, rules.values()), suite, feed, MAX_FAULTS_KEPT
    with _ONE_AT_A_TIME:
        answer = _ask(_second_processes[-1], request) if _second_processes else None
        if isinstance(answer, InputError):
            raise answer
        failures = validator.failures(*request) if answer is None else answer
    numbered = table.select("*, row_number() OVER () - 1 AS _at")
    return {
        name: Failure(count, numbered.filter(f"list_contains({rows}, _at)").pl(), observed)
        for name, (count, rows, observed) in failures.items()
    }


def _drawn(table: DuckDBPyRelation, rules: Collection[Rule]) -> Any:
    """Only the columns that the rules read, since a feed may have millions of rows."""
    names = sorted({column for rule in rules for column in rule.columns}) or table.columns[:1]
    if any("row_condition" in rule.arguments or rule.is_about_columns for rule in rules):
        names = table.columns
    return table.select(", ".join(map(identifier, names))).to_arrow_table()


def _ask(process: subprocess.Popen[bytes], request: Any) -> validator.Failures | InputError | None:
    """None if the process is lost, which must not cost the night its plan."""
    assert process.stdin and process.stdout
    answer: validator.Failures | InputError | None = None
    try:
        with suppress(OSError, EOFError, pickle.PickleError):
            if process.poll() is None:
                pickle.dump(request, process.stdin, pickle.HIGHEST_PROTOCOL)
                process.stdin.flush()
                answer = pickle.load(process.stdout)
    finally:
        if answer is None:  # a late answer would be taken for that to the next request
            process.kill()
            process.wait()
    return answer
