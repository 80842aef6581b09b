"""The pieces of the SQL that `init` writes. Headers and ids stay text in it."""

import re
from functools import cache

import duckdb

from pidrp.config.text import identifier

# In a table's `relation`, this stands for its file. No header holds it.
SOURCE = "\0"


def column_sql(header: str) -> str:
    is_plain = re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", header) and header.lower() not in _keywords()
    return header if is_plain else identifier(header)


def select_sql(columns: dict[str, str], relation: str, *clauses: str) -> str:
    listed = (sql if sql == name else f"{sql} AS {name}" for name, sql in columns.items())
    return "\n".join(["SELECT\n    " + ",\n    ".join(listed), f"FROM {relation}", *clauses])


@cache
def _keywords() -> frozenset[str]:
    with duckdb.connect() as database:
        words = database.sql("FROM duckdb_keywords()").fetchall()
    return frozenset(word for word, category in words if category != "unreserved")
