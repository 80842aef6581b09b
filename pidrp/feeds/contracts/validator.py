"""Run rules through Great Expectations. No other module imports it.

Run as a script, this answers pickled requests on its standard input. It imports little of pidrp,
so that such a process is ready by the time that the feeds are staged.
"""

import datetime as dt
import gc
import os
import pickle
import sys
import warnings
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from typing import Any

from pidrp.errors import InputError

# By rule: the name of its expectation, its severity and its arguments.
Suite = Mapping[str, tuple[str, str, dict[str, Any]]]
# By rule that failed: the count of faults, the first rows that have one, and the value observed.
Failures = dict[str, tuple[int, list[int], Any]]

_SEVERITIES = {"blocking": "critical", "warning": "warning"}


def failures(table: Any, suite: Suite, feed: str, most_rows: int) -> Failures:
    """Check an Arrow table."""
    definition = batch_definition()
    from great_expectations import ExpectationSuite

    days = {field.name for field in table.schema if str(field.type).startswith("date")}
    expectations = [
        _expectation(feed, name, expect, severity, _comparable(arguments, days))
        for name, (expect, severity, arguments) in suite.items()
    ]
    results = definition.get_batch({"dataframe": table.to_pandas(date_as_object=False)}).validate(
        ExpectationSuite(name=feed, expectations=expectations),
        result_format={"result_format": "SUMMARY", "partial_unexpected_count": most_rows},
    )
    by_rule = {result.expectation_config.meta["rule"]: result for result in results.results}
    return {
        name: _failure(by_rule[name], f"contracts.{feed}.{name}")
        for name in suite
        if not by_rule[name].success
    }


def _comparable(arguments: dict[str, Any], days: set[str]) -> dict[str, Any]:
    """Give a rule's dates the type that pandas has for ours."""
    is_dated = str(arguments.get("column")) in days

    def converted(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(converted, value))
        if is_dated and isinstance(value, str):
            with suppress(ValueError):
                return dt.datetime.fromisoformat(value).replace(tzinfo=None)
        return value

    bounds = arguments.keys() & {"min_value", "max_value", "value_set"}
    return arguments | {key: converted(arguments[key]) for key in bounds}


@cache
def batch_definition() -> Any:
    os.environ.setdefault("GX_ANALYTICS_ENABLED", "false")
    import great_expectations as gx
    from great_expectations.data_context.types.base import ProgressBarsConfig

    # pandas warns of groups in a rule's regular expression, where they do no harm.
    warnings.filterwarnings("ignore", "This pattern is interpreted", module="great_expectations")
    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    asset = context.data_sources.add_pandas("staging").add_dataframe_asset("rows")
    return asset.add_batch_definition_whole_dataframe("all")


def _expectation(
    feed: str, name: str, expect: str, severity: str, arguments: dict[str, Any]
) -> Any:
    from great_expectations.expectations import registry

    key = f"contracts.{feed}.{name}"
    known = registry.list_registered_expectation_implementations()
    if expect not in known:
        raise InputError(f"{key}: Great Expectations has no {expect}{_hint(expect, known)}")
    kind: Any = registry.get_expectation_impl(expect)
    for unknown in arguments.keys() - kind.__fields__:
        hint = _hint(unknown, [*kind.__fields__, "expected"])
        raise InputError(f"unknown key {key}.{unknown}{hint}")
    ours = {"severity": _SEVERITIES[severity], "meta": {"rule": name}}
    try:
        return kind(**arguments | ours)
    except (ValueError, TypeError) as error:
        raise InputError(f"{key}: {' '.join(str(error).split())}") from None


def _hint(word: str, known: list[str]) -> str:
    from pidrp.config.suggestions import did_you_mean

    return did_you_mean(word, known)


def _failure(result: Any, key: str) -> tuple[int, list[int], Any]:
    details = result.result
    if not details:
        # A rule that could not be run has the exception either here, or one level down by metric.
        for info in (result.exception_info, *result.exception_info.values()):
            if hasattr(info, "get") and (message := info.get("exception_message")):
                raise InputError(f"{key} cannot be checked: {message}")
    return (
        details.get("unexpected_count") or 1,
        list(map(int, details.get("partial_unexpected_index_list") or [])),
        details.get("observed_value"),
    )


def _serve() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a stray print must not spoil an answer
    # The import makes a million lasting objects, and sweeping them costs a second.
    gc.disable()
    batch_definition()
    gc.freeze()
    gc.enable()
    with suppress(EOFError):
        while True:
            try:
                answer: Failures | InputError = failures(*pickle.load(sys.stdin.buffer))
            except InputError as error:
                answer = error
            pickle.dump(answer, answers)
            answers.flush()


if __name__ == "__main__":
    _serve()
