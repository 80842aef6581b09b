"""Runs of different versions differ in their columns and tables, and none may get lost."""

import polars as pl
import pytest

from pidrp.warehouse import load_run
from pidrp.warehouse.catalog import swap_catalog
from pidrp.warehouse.history import History
from tests.warehouse.small_runs import day, publish, read, write_plan


def rewrite(warehouse, run_id, table, change):
    path = warehouse.table(run_id, table)
    changed = change(pl.read_parquet(path.read_bytes()))
    with path.open("wb") as file:
        changed.write_parquet(file)


@pytest.mark.parametrize("later_version_at", [0, 1, 2])
@pytest.mark.sweep(quick=1)
def test_columns_and_tables_of_a_later_version_show_beside_ours(warehouse, later_version_at):
    for night in range(3):
        run = write_plan(warehouse, day(8 + night), 10)
        if night == later_version_at:
            run.add_table("breaks", pl.DataFrame({"minutes": [45]}))
        run.commit(History(warehouse), "published")
        if night == later_version_at:
            for table in "deliveries", "production", "runs":
                rewrite(warehouse, run.run_id, table, lambda rows: rows.with_columns(lot=7))
    swap_catalog(History(warehouse))

    expected = [(7 if night == later_version_at else None,) for night in range(3)]
    assert read(warehouse, "SELECT lot FROM deliveries ORDER BY run_id") == expected
    assert read(warehouse, "SELECT lot FROM runs ORDER BY run_id") == expected
    assert read(warehouse, "SELECT lot FROM current_deliveries") == expected[-1:]
    assert read(warehouse, "SELECT minutes FROM breaks") == [(45,)]
    assert len(read(warehouse, "FROM current_breaks")) == (later_version_at == 2)
    assert History(warehouse).started_batches(day(10)).height == 2
    assert load_run(warehouse.folder).plan.deliveries["quantity"].to_list() == [10]


def test_a_column_that_no_run_has_reads_null_in_its_place(warehouse):
    run_id = publish(warehouse, day(8))
    whole = read(warehouse, "DESCRIBE routes")
    rewrite(warehouse, run_id, "routes", lambda rows: rows.drop("truck_id", "trip"))
    swap_catalog(History(warehouse))
    assert read(warehouse, "DESCRIBE routes") == read(warehouse, "DESCRIBE current_routes") == whole
    assert read(warehouse, "SELECT load, truck_id FROM current_routes") == [(10, None)]


@pytest.mark.parametrize("content", ["", "[]", '{"layouts": [], "runs": {"x": [0, 5]}}'])
@pytest.mark.sweep(quick=1)
def test_a_damaged_index_of_columns_is_made_again(warehouse, content):
    publish(warehouse, day(8))
    warehouse.column_index.write_text(content)
    publish(warehouse, day(9))
    assert read(warehouse, "SELECT count(*) FROM deliveries") == [(2,)]
