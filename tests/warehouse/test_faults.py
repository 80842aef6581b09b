import os
import subprocess
import sys
from pathlib import Path

import pytest

from pidrp.warehouse.history import History
from pidrp.warehouse.layout import Warehouse
from pidrp.warehouse.lock import locked
from tests.warehouse.small_runs import day, publish, read, record_dead_runs

WHOLE_PLAN = """
    SELECT DISTINCT deliveries.quantity, load, production.quantity, plan_date
    FROM current_deliveries AS deliveries
    JOIN current_routes USING (run_id)
    JOIN current_production AS production USING (run_id)
    JOIN current_runs USING (run_id)
"""
OLD, NEW = [(10, 10, 10, day(8))], [(20, 20, 20, day(9))]


@pytest.mark.parametrize("fault", ["kill", "full"])
@pytest.mark.slow
def test_a_fault_at_any_step_leaves_one_whole_plan(warehouse, tmp_path, fault):
    publish(warehouse, day(8), 10)
    command = ["-m", "tests.warehouse.faulty_publisher", warehouse.folder, tmp_path / "out", fault]
    subprocess.run([sys.executable, *command], check=True, cwd=Path(__file__).parents[2])

    endings = []
    for folder in sorted((tmp_path / "out").iterdir(), key=lambda path: int(path.name)):
        struck = Warehouse(folder)
        seen = read(struck, WHOLE_PLAN)
        assert seen in (OLD, NEW)
        assert History(struck).in_force()["plan_date"] == seen[0][-1]

        with locked(struck):
            record_dead_runs(struck)
        assert read(struck, WHOLE_PLAN) == seen
        assert read(struck, "SELECT count(*) FROM deliveries") == [(1 + (seen == NEW),)]
        assert not list(struck.pending.iterdir())
        endings.append(read(struck, "SELECT list(status ORDER BY run_number) FROM runs")[0][0][1:])
        assert (endings[-1] == ["published"]) == (seen == NEW)

    # Only a run that died before it had written its own name leaves no record.
    assert endings[:2] == [[], []]
    assert [] not in endings[2:]
    assert endings.count(["failed"]) > 15
    assert endings.count(["published"]) > 1


def test_all_of_a_run_is_on_the_disk_before_readers_see_it(warehouse, monkeypatch):
    """A power cut keeps only what was synced."""
    synced_in_time = set()

    def fsync(descriptor):
        if not warehouse.catalog.exists():
            synced_in_time.add(os.fstat(descriptor).st_ino)

    monkeypatch.setattr(os, "fsync", fsync)
    folder = warehouse.runs / publish(warehouse, day(8))
    needed = [*folder.iterdir(), folder, warehouse.runs, warehouse.catalog.resolve().parent]
    assert [path for path in needed if path.stat().st_ino not in synced_in_time] == []
