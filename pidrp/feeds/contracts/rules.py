"""A contract's full set of rules: what its columns imply, what it lists, and a workspace's own."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from pydantic import ValidationError

from pidrp.config import Config
from pidrp.config.suggestions import did_you_mean, suggest_or_list
from pidrp.errors import InputError
from pidrp.feeds.schema import Column, Contract, Rule, holds_minutes, load_contracts

# Staging keeps text that does not fit its column's type in a twin with this suffix.
UNREAD = "__unread"
_OURS_ALONE = {"rows", "needs", "show", "fixed"}
_THRESHOLDS = ["min_value", "max_value", "mostly"]
_EXPECTED_BY_TYPE = {
    "text": "a value",
    "number": "a number",
    "whole": "a whole number",
    "date": "a date, such as 2027-03-08",
    "weekdays": "names of weekdays, such as Sat Sun",
    "time": "a time of day, such as 6:30 or 6:30 PM",
    "boolean": "yes or no",
}


def contract_rules(contract: Contract, present: Collection[str]) -> dict[str, Rule]:
    """Return the shipped rules for a table that has the `present` columns."""
    rules: dict[str, Rule] = {}
    for name, column in contract.columns.items():
        if name in present:
            rules |= dict(_column_rules(name, column))
    if key := [name for name in contract.key if name in present or contract.columns[name].required]:
        rules["unique_key"] = _key_rule(key, contract)
    return rules | contract.rules


def workspace_rules(config: Config) -> dict[str, dict[str, Rule]]:
    """Return, by feed, the rules that `[contracts]` changes or adds."""
    contracts = load_contracts("feeds")
    for feed in config.contracts.keys() - contracts:
        raise InputError(f"unknown key contracts.{feed}{suggest_or_list(feed, contracts)}")
    return {
        feed: {name: _own_rule(contracts[feed], name, rule) for name, rule in rules.items()}
        for feed, rules in config.contracts.items()
    }


def _column_rules(name: str, column: Column) -> Iterator[tuple[str, Rule]]:
    expected = " or ".join(column.choices) or _EXPECTED_BY_TYPE[column.type]
    if holds_minutes(name):
        expected = "a number of minutes or a duration such as 0:20"
    if column.lenient:
        if column.type != "text":
            yield f"{name}_valid", _lenient_rule(name, column, expected)
        return
    if column.needs_value:
        rule = _fixed("expect_column_values_to_not_be_null", expected, column=name)
        of_some = {"rows": "stocking_sites", "show": name} if column.of_stock else {}
        yield f"{name}_valid", rule.model_copy(update=of_some)
    elif column.type != "text":
        rule = _fixed(
            "expect_column_values_to_be_null", f"{expected}, or nothing", column=name + UNREAD
        )
        yield f"{name}_valid", rule.model_copy(update={"show": name})
    if column.is_numeric:
        limits = {"min_value": column.min, "max_value": None if column.infinite else column.max}
        expected = f"a number from $min_value to {column.max:.12g}"
        rule = _fixed("expect_column_values_to_be_between", expected, column=name, **limits)
        yield f"{name}_in_range", rule


def _lenient_rule(name: str, column: Column, expected: str) -> Rule:
    """Staging has left unread what is out of range, too."""
    limits = f" from {column.min:g} to {column.max:.12g}" if column.is_numeric else ""
    expected += (
        f"{limits}, so this counts as blank; if the column means something else, set "
        f'`columns.{name} = ""` for this feed'
    )
    rule = _fixed("expect_column_values_to_be_null", expected, column=name + UNREAD)
    return rule.model_copy(update={"severity": "warning", "fixed": False, "show": name})


def _key_rule(key: list[str], contract: Contract) -> Rule:
    expected = f"one row per {' and '.join(key)}, but this is a duplicate"
    if contract.adds_up:
        expected += (
            f'; if such rows add up, set `rows = "transactions"` under [feeds.{contract.name}]'
        )
    if len(key) == 1:
        return _fixed("expect_column_values_to_be_unique", expected, column=key[0])
    arguments = {"column_list": key, "ignore_row_if": "any_value_is_missing"}
    return _fixed("expect_compound_columns_to_be_unique", expected, **arguments)


def _fixed(expect: str, expected: str, **arguments: Any) -> Rule:
    return Rule(expect=expect, expected=expected, fixed=True, **arguments)


def _own_rule(contract: Contract, name: str, settings: Mapping[str, Any]) -> Rule:
    key = f"contracts.{contract.name}.{name}"
    shipped = contract_rules(contract, contract.columns)
    base = shipped.get(name)
    if base and base.fixed:
        raise InputError(f"{key} cannot be changed; to be stricter, add a rule with a new name")
    if "expect" in settings:
        # A workspace may have had the name before we did.
        base = None
    elif not base:
        hint = did_you_mean(name, shipped) or "; a new rule needs `expect`"
        raise InputError(f"unknown rule {key}{hint}")

    allowed = ["severity", *_THRESHOLDS] if base else settings.keys() - _OURS_ALONE
    for unknown in settings.keys() - set(allowed):
        raise InputError(f"unknown key {key}.{unknown}{did_you_mean(unknown, allowed)}")
    if not isinstance(settings.get("column_list", []), list):
        raise InputError(f"{key}.column_list: expected a list of columns")
    try:
        rule = Rule(**(base.model_dump() if base else {}) | dict(settings))
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{key}.{first['loc'][0]}: {first['msg']}") from None
    for column in map(str, [] if base else rule.columns):
        if column not in contract.columns:
            hint = suggest_or_list(column, contract.columns)
            raise InputError(f"{key}: the feed has no column {column}{hint}")
    return rule
