"""Run a scenario's SQL in a database that holds a copy of the feeds, and can reach nothing else."""

from collections.abc import Mapping

import duckdb
import polars as pl

from pidrp.config.text import identifier
from pidrp.errors import InputError
from pidrp.feeds.sandbox import sealed_database

SQL_SECONDS = 60
CHANGING_STATEMENTS = {"UPDATE", "INSERT", "DELETE", "MERGE_INTO", "CREATE", "ALTER", "DROP"}


def run_sql(sql: str, tables: Mapping[str, pl.DataFrame]) -> dict[str, pl.DataFrame]:
    """Return `tables` as `sql` leaves them. One that it drops is left out."""
    with sealed_database(SQL_SECONDS) as database:
        try:
            for name, table in tables.items():
                database.from_arrow(table.to_arrow()).create(identifier(name))
            for statement in _statements(database, sql):
                database.execute(statement)
            left = {name.lower() for (name,) in database.execute("SHOW TABLES").fetchall()}
            return {n: database.sql(f"FROM {identifier(n)}").pl() for n in tables if n in left}
        except duckdb.InterruptException:
            raise InputError(f"its SQL was stopped after {SQL_SECONDS} s") from None
        except duckdb.PermissionException:
            raise InputError("its SQL may use the feeds' tables, but no file or server") from None
        except (duckdb.Error, pl.exceptions.PolarsError) as error:
            raise InputError(f"its SQL failed: {error}") from None


def _statements(database: duckdb.DuckDBPyConnection, sql: str) -> list[duckdb.Statement]:
    statements = database.extract_statements(sql)
    for statement in statements:
        if statement.type.name not in CHANGING_STATEMENTS:
            raise InputError(
                "expected SQL that changes the feeds, such as UPDATE, INSERT or DELETE, "
                f"but found {statement.query.strip()}"
            )
    return statements
