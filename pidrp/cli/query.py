"""`pidrp query`: read-only SQL over the warehouse."""

from pathlib import Path

import click

from pidrp.bundled import bundled_path
from pidrp.cli.options import format_option, workspace_argument
from pidrp.cli.rows import print_csv, print_json, print_table

EXAMPLES = {path.stem: path for path in sorted(bundled_path("sql", "examples").glob("*.sql"))}
FETCH_ROWS = 10_000


@click.command("query", epilog=f"In place of SQL, name an example: {', '.join(EXAMPLES)}.")
@workspace_argument
@click.argument("sql")
@format_option
def command(folder: Path, sql: str, form: str) -> None:
    """Run read-only SQL over the published plans."""
    from pidrp.warehouse.layout import WAREHOUSE_FOLDER, Warehouse
    from pidrp.warehouse.query import query

    text = EXAMPLES[sql].read_text() if sql in EXAMPLES else sql
    with query(Warehouse(folder / WAREHOUSE_FOLDER), text) as result:
        columns = [column[0] for column in result.description]
        rows = (row for some in iter(lambda: result.fetchmany(FETCH_ROWS), []) for row in some)
        {"table": print_table, "csv": print_csv, "json": print_json}[form](columns, rows)
