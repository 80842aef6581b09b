"""Open the staging database, and fill in the SQL of `sql/staging/`."""

from functools import cache
from types import MappingProxyType
from typing import Any

import duckdb
import polars as pl
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from pidrp.bundled import bundled_path

OFFLINE = MappingProxyType({"autoinstall_known_extensions": False})


def connect() -> duckdb.DuckDBPyConnection:
    connection = duckdb.connect(config={**OFFLINE, "temp_directory": ""})
    connection.execute("SET enable_progress_bar = false")
    connection.execute(staging_sql("setup"))
    return connection


def insert(connection: duckdb.DuckDBPyConnection, table: str, rows: pl.DataFrame) -> None:
    connection.register("batch", rows.to_arrow())
    connection.execute(f"INSERT INTO {table} BY NAME FROM batch")
    connection.unregister("batch")


def staging_sql(template: str, **contract_terms: Any) -> str:
    """Render a template. It gets names from the contracts; users' text travels as parameters."""
    return _templates().get_template(f"{template}.sql").render(contract_terms)


@cache
def _templates() -> Environment:
    loader = FileSystemLoader(bundled_path("sql", "staging"))
    return Environment(loader=loader, undefined=StrictUndefined)
