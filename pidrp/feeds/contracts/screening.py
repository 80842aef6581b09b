"""Find the rows that may break a column's own rules, before Great Expectations judges them.

It works on pandas frames, where years of history would take it half a minute and gigabytes, and it
takes 15 ms to set up each rule, of which a night has hundreds.
"""

import math
from collections.abc import Iterable

from pidrp.config.text import identifier
from pidrp.feeds.schema import Rule


def suspicion(rule: Rule, table: str) -> str | None:
    """Return SQL that holds for every row that breaks `rule`, or None if all rows must be seen."""
    if not rule.columns or not (rule.fixed or (rule.rows and _has_plain_limits(rule))):
        return None
    columns = ", ".join(map(identifier, rule.columns))
    match rule.expect:
        case "expect_column_values_to_not_be_null":
            return f"{columns} IS NULL"
        case "expect_column_values_to_be_null":
            return f"{columns} IS NOT NULL"
        case "expect_column_values_to_be_between":
            beyond = [
                f"{columns} {side}{'=' * rule.arguments.get(f'strict_{end}', False)} {bound}"
                for side, end in (("<", "min"), (">", "max"))
                if (bound := rule.arguments.get(f"{end}_value")) is not None
            ]
            # To pandas NaN is no value, so it breaks another rule of its column.
            return any_of([*beyond, f"isnan({columns})"])
        case "expect_compound_columns_to_be_unique" | "expect_column_values_to_be_unique":
            repeated = f"SELECT hash({columns}) FROM {table} GROUP BY ALL HAVING count(*) > 1"
            return f"hash({columns}) IN ({repeated})"
    return None


def _has_plain_limits(rule: Rule) -> bool:
    """Anything else that a workspace has set is for Great Expectations to judge."""
    limits = (rule.arguments.get(key, 0) for key in ("min_value", "max_value"))
    are_numbers = all(type(limit) in (int, float) and math.isfinite(limit) for limit in limits)
    return are_numbers and "mostly" not in rule.arguments


def any_of(conditions: Iterable[str]) -> str:
    return " OR ".join(f"({condition})" for condition in conditions)
