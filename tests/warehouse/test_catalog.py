import shutil
import subprocess
import sys

import pytest

from pidrp import InputError
from pidrp.errors import WorkspaceBusyError
from pidrp.warehouse.history import History
from pidrp.warehouse.layout import Warehouse
from pidrp.warehouse.lock import locked
from pidrp.warehouse.pending import PendingRun
from pidrp.warehouse.tables import ALL_SCHEMAS
from tests.commands import invoke
from tests.warehouse.small_runs import day, publish, read

ANALYST = """
import sys, duckdb
catalog = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "True")
print("open", flush=True)
for sql in sys.stdin:
    print(catalog.execute(sql).fetchall(), flush=True)
"""
HOLDER = """
import sys, pathlib
from pidrp.warehouse.layout import Warehouse
from pidrp.warehouse.lock import locked
with locked(Warehouse(pathlib.Path(sys.argv[1]))):
    print("open", flush=True)
    input()
"""


@pytest.fixture
def start():
    processes = []

    def start(script, *arguments):
        command = [sys.executable, "-c", script, *map(str, arguments)]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        processes.append(subprocess.Popen(command, text=True, bufsize=1, **pipes))
        assert processes[-1].stdout.readline() == "open\n"
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.communicate()


def ask(analyst, sql):
    print(sql, file=analyst.stdin)
    return analyst.stdout.readline().strip()


def pidrp(command, warehouse, *arguments):
    return invoke(command, warehouse.folder.parent, *arguments)


def test_every_table_has_its_columns_before_and_after_the_first_plan(warehouse):
    def columns():
        names = [prefix + table for table in ALL_SCHEMAS for prefix in ("", "current_")]
        return {name: read(warehouse, f"DESCRIBE {name}") for name in names}

    PendingRun.begin(warehouse, day(8)).commit(History(warehouse), "failed")
    before = columns()
    assert read(warehouse, "FROM current_deliveries") == []
    publish(warehouse, day(8))
    assert columns() == before
    assert {described[0][0] for described in before.values()} == {"run_id"}


def test_a_reading_analyst_keeps_the_old_plan_and_blocks_nothing(warehouse, start):
    publish(warehouse, day(8), 10)
    analyst = start(ANALYST, warehouse.catalog, True)
    for date in 9, 10:
        publish(warehouse, day(date), 20)
    assert ask(analyst, "SELECT quantity FROM current_deliveries") == "[(10.0,)]"
    assert read(warehouse, "SELECT quantity FROM current_deliveries") == [(20,)]


def test_a_writing_analyst_cannot_harm_the_next_catalog(warehouse, start):
    publish(warehouse, day(8), 10)
    analyst = start(ANALYST, warehouse.catalog, False)
    assert "0017" in pidrp("query", warehouse, "FROM current_deliveries").output
    publish(warehouse, day(9), 20)
    assert ask(analyst, "DELETE FROM current_deliveries") == "[(1,)]"
    assert ask(analyst, "DROP VIEW deliveries") == "[]"
    analyst.kill()
    analyst.wait()
    assert read(warehouse, "SELECT quantity FROM current_deliveries") == [(20,)]
    assert read(warehouse, "SELECT count(*) FROM deliveries") == [(2,)]


def test_publishing_needs_no_symbolic_links(warehouse, monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr("pathlib.Path.symlink_to", refuse)
    for quantity in 10, 20:
        publish(warehouse, day(8), quantity)
    assert not warehouse.catalog.is_symlink()
    assert read(warehouse, "SELECT quantity FROM current_deliveries") == [(20,)]


def test_the_catalog_is_rebuilt_from_parquet_alone(warehouse):
    run_id = publish(warehouse, day(8))
    for path in list(warehouse.folder.rglob("*")):
        if path.suffix != ".parquet" and not path.is_dir():
            path.unlink()
    assert pidrp("rebuild", warehouse).exit_code == 0
    assert read(warehouse, "SELECT run_id FROM current_deliveries") == [(run_id,)]


@pytest.mark.parametrize("keep_links", [True, False])
def test_a_copy_stands_on_its_own(warehouse, tmp_path, keep_links):
    publish(warehouse, day(8))
    copy = Warehouse(shutil.copytree(warehouse.folder, tmp_path / "b/warehouse", keep_links))
    shutil.rmtree(warehouse.folder)

    assert read(copy, "SELECT site_id FROM current_deliveries") == [("0017",)]
    assert "0017" in pidrp("query", copy, "FROM deliveries").output
    publish(copy, day(9))
    assert read(copy, "SELECT count(*) FROM deliveries") == [(2,)]


def test_a_newer_format_is_refused(warehouse):
    publish(warehouse, day(8))
    (warehouse.folder / "format.json").write_text('{"version": 99}')
    with pytest.raises(InputError, match=r"version 99.*upgrade pidrp"):
        Warehouse(warehouse.folder)
    assert pidrp("query", warehouse, "FROM runs").exit_code == 2


def test_the_lock_ends_with_its_process(warehouse, start):
    publish(warehouse, day(8))
    holder = start(HOLDER, warehouse.folder)
    with pytest.raises(WorkspaceBusyError), locked(warehouse):
        pass
    assert pidrp("rebuild", warehouse).exit_code == 5
    holder.kill()
    holder.wait()
    assert pidrp("rebuild", warehouse).exit_code == 0
