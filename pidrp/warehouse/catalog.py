"""Build the DuckDB catalog from the Parquet files, and swap it in."""

import glob
import secrets
import shutil
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from string import Template

import duckdb
import polars as pl

from pidrp import __version__
from pidrp.bundled import bundled_path
from pidrp.config.text import identifier, literal
from pidrp.warehouse.columns import ColumnIndex
from pidrp.warehouse.files import move, sync
from pidrp.warehouse.history import History
from pidrp.warehouse.layout import CATALOG_NAME, OFFLINE, Warehouse
from pidrp.warehouse.tables import ALL_SCHEMAS, describe_columns, empty_table

# Clients as old as DuckDB 1.0 can open this version.
OLD_CLIENTS = {"storage_compatibility_version": "v1.0.0"}


def write_catalog(history: History, path: Path) -> ColumnIndex:
    """Write a new catalog of the runs in `history`, with every table and column that any has."""
    warehouse, in_force = history.warehouse, history.in_force()
    index = ColumnIndex(warehouse, (run["run_id"] for run in history.runs))
    with duckdb.connect(path, config=OFFLINE | OLD_CLIENTS) as catalog:
        catalog.execute("BEGIN")
        for table in dict.fromkeys([*ALL_SCHEMAS, *index.files]):
            known = empty_table(table) if table in ALL_SCHEMAS else None
            if table == "runs":
                catalog.register("run_rows", _run_rows(history))
                catalog.execute(_sql("table.sql", name=table, rows="FROM run_rows"))
            else:
                rows = _rows(catalog, known, index.files[table])
                catalog.execute(_sql("view.sql", name=identifier(table), rows=rows))
            current = f"FROM {identifier(table)} WHERE false"
            if in_force and (file := warehouse.table(in_force["run_id"], table)).exists():
                current = f"({current}) UNION ALL BY NAME {_read([str(file)])}"
            catalog.execute(_sql("table.sql", name=identifier(f"current_{table}"), rows=current))
        catalog.execute(_sql("forecast_errors.sql"))
        origin = {"folder": literal(str(warehouse.folder)), "version": literal(__version__)}
        catalog.execute(_sql("origin.sql", **origin))
        catalog.execute("COMMIT")
        # Closing would checkpoint too, but would keep quiet about a full disk.
        catalog.execute("CHECKPOINT")
    return index


def swap_catalog(history: History, ticket: Path | None = None) -> None:
    """Show readers the runs in `history`, by one rename that also takes `ticket` away.

    The catalog's path is a link. DuckDB keeps its write-ahead log beside the link's target, so the
    edits of an analyst who has an older catalog open can never be replayed onto a newer one.
    """
    warehouse = history.warehouse
    _remove_old_catalogs(warehouse)
    folder = warehouse.catalogs / secrets.token_hex(4)
    folder.mkdir(parents=True)
    catalog, link = folder / CATALOG_NAME, folder / "link"
    write_catalog(history, catalog).save()
    sync(folder)
    sync(warehouse.catalogs)
    try:
        link.symlink_to(catalog.relative_to(warehouse.folder))
    except (OSError, NotImplementedError):
        link = catalog  # this file system has no links
    if ticket:
        move(link, ticket)
    warehouse.catalog.with_name(f"{CATALOG_NAME}.wal").unlink(missing_ok=True)
    move(ticket or link, warehouse.catalog)


def _remove_old_catalogs(warehouse: Warehouse) -> None:
    live = warehouse.catalog.resolve().parent
    for folder in warehouse.catalogs.glob("*"):
        if folder != live:
            shutil.rmtree(folder, ignore_errors=True)


def _sql(template: str, **parts: str) -> str:
    return Template(bundled_path("sql", "catalog", template).read_text()).substitute(parts)


def _run_rows(history: History) -> pl.DataFrame:
    """From memory, since reading the files again would take longer than all else."""
    known = empty_table("runs")
    rows = pl.DataFrame(history.runs, schema_overrides=known.schema, infer_schema_length=None)
    return pl.concat([known, rows], how="diagonal_relaxed")


def _rows(
    catalog: duckdb.DuckDBPyConnection, known: pl.DataFrame | None, files: list[tuple[str, str]]
) -> str:
    """Select the `known` columns, then any others. A file that lacks a column reads NULL.

    DuckDB's own `union_by_name` would open every file each time that the view is named.
    """
    alike = groupby(files, key=lambda file: file[0])
    parts = [_read([path for _, path in group]) for _, group in alike]
    if known is not None and not (files and files[0][0] == describe_columns(known.schema)):
        empty = catalog.from_arrow(known)
        columns = zip(empty.columns, empty.types, strict=True)
        nulls = ", ".join(f"NULL::{kind} AS {identifier(name)}" for name, kind in columns)
        parts.insert(0, f"(SELECT {nulls} WHERE false)")
    return " UNION ALL BY NAME ".join(parts)


def _read(paths: Sequence[str]) -> str:
    # Paths are absolute because DuckDB resolves others against the reader's working directory.
    listed = ", ".join(literal(glob.escape(path)) for path in paths)
    return f"SELECT * FROM read_parquet([{listed}], hive_partitioning = false)"
